//! How a dialect takes dc's arguments and environment. `dc` obeys this, and the tools judge calls by it.

pub mod arguments;
mod plan;
mod run;

pub use plan::{Invocation, Source};
