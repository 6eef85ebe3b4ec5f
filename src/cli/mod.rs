//! The two programs' command lines.

pub mod dc;
mod options;
mod system;
