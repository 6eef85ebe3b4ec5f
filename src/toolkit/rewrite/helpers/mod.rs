//! The macros that a port puts before the script. They are written in `library/`, whose README tells how.

mod catalogue;
mod prelude;

pub use prelude::{Helpers, Lack};
