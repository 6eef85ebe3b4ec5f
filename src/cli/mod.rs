//! The two programs' command lines.

pub mod dc;
pub mod dckit;
pub mod entry;

mod keyboard;
mod manual;
mod options;
mod system;
mod terminal;
