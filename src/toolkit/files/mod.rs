//! Reading the tools' inputs, and writing their results.

mod read;
pub mod script;

pub use read::*;
