//! The two programs' command lines.

pub mod dc;
pub mod dckit;
mod manual;
mod options;
mod system;
mod terminal;
mod tools;
