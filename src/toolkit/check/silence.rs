//! Findings that the user has asked not to hear of.

use crate::toolkit::files::script::{Listing, Place};
use crate::toolkit::report::finding::Finding;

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
pub fn silence(findings: &mut Vec<Finding>, listing: &Listing, allowed: &[String]) {
    let text = String::from_utf8_lossy(&listing.text);
    let everywhere: Vec<&str> = codes_after("dckit: allow-file ", &text)
        .chain(allowed.iter().map(String::as_str))
        .collect();
    let has_marks = text.contains("dckit: allow ");
    findings.retain(|finding| {
        let (id, place) = (finding.code.id(), listing.place(finding.span.start));
        let nearby = || {
            listing.line_span(Place { line: (place.line - 1).max(1), ..place }).start
                ..listing.line_span(place).end
        };
        let is_marked = has_marks
            && codes_after("dckit: allow ", &String::from_utf8_lossy(&listing.text[nearby()]))
                .any(|code| code == id);
        !is_marked && !everywhere.contains(&&*id)
    });
}
