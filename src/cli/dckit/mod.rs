//! The `dckit` program: reads the files that each tool needs, and prints what it finds.

mod auditing;
mod checking;
mod common;
mod dispatch;
pub(super) mod options;
mod porting;

pub use dispatch::main;
