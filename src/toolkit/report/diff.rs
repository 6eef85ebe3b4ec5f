//! Differences between two runs, as unified diffs.

use std::time::Duration;

use similar::TextDiff;

use super::show::{self, ASIDE, BAD, GOOD, styled};
use crate::toolkit::running::run::Transcript;

const MOST_LINES: usize = 200;

/// The hunks that turn `old` into `new`.
pub fn hunks(old: &[u8], new: &[u8]) -> String {
    let (old, new) = (show::escape_lines(old), show::escape_lines(new));
    let diff = TextDiff::configure().timeout(Duration::from_secs(1)).diff_lines(&old, &new);
    let text = diff.unified_diff().context_radius(2).to_string();
    let mut shown: String = text.split_inclusive('\n').take(MOST_LINES).collect();
    if let hidden @ 1.. = text.lines().count().saturating_sub(MOST_LINES) {
        shown += &format!("... {} of diff not shown\n", show::count(hidden, "more line"));
    }
    shown
}

pub fn stream(
    title: &str,
    (old_name, old): (&str, &[u8]),
    (new_name, new): (&str, &[u8]),
) -> String {
    if old == new {
        return String::new();
    }
    format!("--- {title} ({old_name})\n+++ {title} ({new_name})\n{}", hunks(old, new))
}

/// Whichever of stdout, stderr and status differ.
pub fn transcripts(
    (old_name, old): (&str, &Transcript),
    (new_name, new): (&str, &Transcript),
) -> String {
    let mut text = stream("stdout", (old_name, &old.stdout), (new_name, &new.stdout));
    text += &stream("stderr", (old_name, &old.stderr), (new_name, &new.stderr));
    if old.status != new.status {
        text += &format!("status: {} ({old_name}), {} ({new_name})\n", old.status, new.status);
    }
    text
}

pub fn coloured(diff: &str) -> String {
    let colour = |line: &str| match line.as_bytes().first() {
        Some(b'-') => styled(BAD, line),
        Some(b'+') => styled(GOOD, line),
        Some(b'@') => styled(ASIDE, line),
        _ => line.to_owned(),
    };
    diff.lines().map(|line| colour(line) + "\n").collect()
}

/// A patch that makes the change to the file of this name, byte for byte.
pub fn patch(name: &str, old: &[u8], new: &[u8]) -> Vec<u8> {
    // One character for each byte, so that any encoding goes through.
    let [old, new] =
        [old, new].map(|bytes| bytes.iter().copied().map(char::from).collect::<String>());
    let [old, new] = [&old, &new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut text = String::new();
    for group in similar::group_diff_ops(
        similar::capture_diff_slices(similar::Algorithm::Patience, &old, &new),
        3,
    ) {
        text += &format!("{}\n", similar::udiff::UnifiedHunkHeader::new(&group));
        for change in group.iter().flat_map(|op| op.iter_changes(&old, &new)) {
            text += &format!(
                "{}{}{}",
                change.tag(),
                change.value(),
                if change.value().ends_with('\n') {
                    ""
                } else {
                    "\n\\ No newline at end of file\n"
                }
            );
        }
    }
    let head = if text.is_empty() { String::new() } else { format!("--- {name}\n+++ {name}\n") };
    head.bytes().chain(text.chars().map(|byte| byte as u8)).collect()
}
