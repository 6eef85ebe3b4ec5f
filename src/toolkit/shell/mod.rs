//! Where a shell script calls dc, what it gives it, and the way back to the script's own bytes.
//! Nothing is run.

mod feeds;
mod find;
pub mod program;
pub mod text;
mod words;

pub use find::{ShellCall, Stdin, Word, find, is_shell};
