//! The tools of `dckit`. Each is driven by profiles, and nothing below this module knows of it.

pub mod analysis;
pub mod check;
pub mod compare;
pub mod differences;
pub mod error;
pub mod files;
pub mod hint;
pub mod port;
pub mod report;
pub mod running;
pub mod snap;
pub mod trace;
pub mod verdict;
