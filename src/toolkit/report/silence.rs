//! Findings that the user has asked not to hear of.

use crate::toolkit::report::finding::Finding;
use crate::toolkit::source::script::{Listing, Place};

/// The codes that follow `mark` in `text`.
fn codes_after<'t>(mark: &'t str, text: &'t str) -> impl Iterator<Item = &'t str> {
    let words = |rest: &'t str| {
        rest.split([' ', ',', ']', '\n'])
            .filter(|word| !word.is_empty())
            .take_while(|word| word.starts_with("DC"))
    };
    text.split(mark).skip(1).flat_map(words)
}

/// `dckit: allow CODES` holds for its own line and the next, and `dckit: allow-file CODES` for all.
pub struct Silencer<'l> {
    listing: &'l Listing,
    everywhere: Vec<String>,
    has_marks: bool,
}

impl<'l> Silencer<'l> {
    pub fn new(listing: &'l Listing, allowed: &[String]) -> Self {
        let text = String::from_utf8_lossy(&listing.text);
        let everywhere = codes_after("dckit: allow-file ", &text)
            .map(str::to_owned)
            .chain(allowed.iter().cloned())
            .collect();
        Self { listing, everywhere, has_marks: text.contains("dckit: allow ") }
    }

    pub fn silence(&self, findings: &mut Vec<Finding>) {
        let listing = self.listing;
        findings.retain(|finding| {
            let id = finding.code.id();
            let place = listing.place(finding.span.start);
            let nearby = || {
                listing.line_span(Place { line: (place.line - 1).max(1), ..place }).start
                    ..listing.line_span(place).end
            };
            let is_marked = self.has_marks
                && codes_after("dckit: allow ", &String::from_utf8_lossy(&listing.text[nearby()]))
                    .any(|code| code == id);
            !is_marked && !self.everywhere.contains(&id)
        });
    }
}
