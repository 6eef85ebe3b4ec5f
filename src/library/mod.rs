//! The public library.

pub mod runner;
pub mod session;
