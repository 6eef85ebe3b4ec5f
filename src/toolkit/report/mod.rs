//! Findings, diffs, tables and errors, as text that is safe to print.

pub mod diff;
pub mod error;
pub mod finding;
pub mod silence;
pub mod tables;
pub mod verdict;
