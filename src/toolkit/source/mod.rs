//! The user's files: their language, places in them, and their bytes as text that is safe to print.

pub mod language;
pub mod script;
pub mod show;
pub mod workspace;
