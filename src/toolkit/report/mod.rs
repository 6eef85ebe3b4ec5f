//! Findings, diffs and tables, as text that is safe to print.

pub mod diff;
pub mod finding;
pub mod keys;
pub mod show;
pub mod tables;
