//! `dckit port`: rewrites a script for another dialect, and checks that it prints the same values.

mod arguments;
mod helpers;
mod quits;
mod request;
mod rewrite;
mod script;
mod shell;
mod survey;
#[cfg(test)]
mod tests;
mod verify;

pub use request::{Input, Request};
pub use script::{mark_mendable, port};
pub use shell::port_shell;
