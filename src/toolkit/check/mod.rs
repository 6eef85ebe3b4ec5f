//! `dckit check`: what will not carry over from one dialect to another.

pub mod explain;
mod report;
mod script;
mod shell;
mod silence;

#[cfg(test)]
pub use report::Standing;
pub use report::{Check, Style};
pub use script::Checker;
