//! Reading the tools' inputs, and writing their results.

mod read;
mod replace;
pub mod script;
pub mod signals;

pub use read::*;
