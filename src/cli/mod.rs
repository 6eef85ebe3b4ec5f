//! The two programs' command lines.

mod arguments;
pub mod dc;
pub mod dckit;
pub mod entry;
mod invocation;
mod keyboard;
mod manual;
mod options;
mod system;
mod terminal;
mod tools;
