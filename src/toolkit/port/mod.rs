//! `dckit port`: rewrites a script for other dialects, and checks that it does the same there.

mod script;
mod shell;
#[cfg(test)]
mod tests;

pub use script::port_script;
pub use shell::port_shell;

use crate::toolkit::report::finding::{self, Finding};
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::script::Listing;
use crate::toolkit::source::show::{BAD, GOOD, styled};

pub struct Port {
    /// One for each of the script's files; `None` if it could not be ported.
    pub files: Option<Vec<Vec<u8>>>,
    pub findings: Vec<Finding>,
    /// For the reader: what was renamed, what was verified and what could not be.
    pub remarks: Vec<String>,
    /// The judge has compared some output of the result with the original's.
    pub is_verified: bool,
    /// A call may still run otherwise, as a note says.
    pub has_doubts: bool,
}

impl Port {
    pub fn verdict(&self) -> Verdict {
        if self.files.is_some() && !self.has_doubts && !self.findings.iter().any(Finding::is_error)
        {
            Verdict::Clean
        } else {
            Verdict::Findings
        }
    }

    pub fn report(&self, name: &str, listing: &Listing) -> String {
        let mut text = finding::render_all(&self.findings, listing);
        self.remarks.iter().for_each(|remark| text += &format!("{remark}\n"));
        let verdict = match (self.verdict(), &self.files) {
            (Verdict::Clean, _) => styled(GOOD, "ported"),
            (_, Some(_)) => styled(BAD, "ported only in part"),
            (_, None) => styled(BAD, "not ported"),
        };
        text + &format!("{name}: {verdict}\n")
    }
}
