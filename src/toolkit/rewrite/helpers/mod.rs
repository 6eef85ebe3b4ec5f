//! The macros that rewritten code calls. They are written in `library/`, whose README tells how.

mod catalogue;
mod prelude;
mod scope;

pub use prelude::{Helpers, Lack};
