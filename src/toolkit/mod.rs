//! The logic of `dckit`'s tools. It takes and gives bytes, and nothing below it knows of it.
//!
//! Each shared part uses only those before it in this list. A tool uses them, and never another tool.

pub mod source;

pub mod profiles;

pub mod edit;

pub mod call;

pub mod report;

pub mod analysis;

pub mod extract;

pub mod judge;

pub mod rewrite;

pub mod lint;

// The tools.
pub mod audit;
pub mod check;
pub mod compare;
pub mod fix;
pub mod port;
#[cfg(feature = "cli")]
pub mod probe;
pub mod snap;
pub mod trace;
