//! The `dckit` program: reads the files that each tool needs, and prints what it finds.

mod auditing;
mod checking;
mod common;
mod dispatch;
mod finding_files;
mod fixing;
pub(super) mod options;
mod pinned;
mod porting;
mod progress;
mod project;
mod snapshots;

pub use dispatch::main;
