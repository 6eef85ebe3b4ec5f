//! The tools of `dckit`. Each is driven by profiles, and nothing below this module knows of it.

pub mod analysis;
pub mod audit;
pub mod check;
pub mod compare;
pub mod differences;
pub mod error;
pub mod examples;
pub mod files;
pub mod hint;
pub mod port;
pub mod probe;
pub mod report;
pub mod running;
pub mod shell;
pub mod snap;
pub mod trace;
pub mod verdict;
