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
