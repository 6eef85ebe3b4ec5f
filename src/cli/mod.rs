//! The two programs' command lines.

pub mod dc;
pub mod dckit;

mod explain_errors;
mod hint;
mod keyboard;
mod manual;
mod options;
mod streams;
mod terminal;

pub use crate::system::entry::hold_closed_streams;
