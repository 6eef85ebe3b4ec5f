//! How a tool's work came out.

/// The worst of several decides the exit status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    #[default]
    Clean = 0,
    Findings = 1,
    Trouble = 2,
}
