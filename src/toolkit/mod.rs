//! The tools of `dckit`. Each is driven by profiles, and nothing below this module knows of it.

mod analysis;
pub mod check;
pub mod compare;
mod diff;
pub mod external;
pub mod files;
pub mod finding;
pub mod hint;
mod keys;
pub mod port;
mod replace;
pub mod run;
pub mod script;
pub mod show;
mod signals;
pub mod snap;
pub mod tables;
pub mod trace;

/// How a tool's work came out. The worst of several decides the exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    #[default]
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}
