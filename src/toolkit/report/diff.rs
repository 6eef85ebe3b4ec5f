//! Differences between two runs, as unified diffs.

use similar::TextDiff;

use crate::toolkit::call::run::Transcript;
use crate::toolkit::source::show::{self, ASIDE, BAD, GOOD, styled};

const MOST_LINES: usize = 200;
/// A diff takes quadratic time, so only this many lines are compared after the first that differs.
const MOST_COMPARED: usize = 3000;

/// The hunks that turn `old` into `new`.
pub fn hunks(old: &[u8], new: &[u8]) -> String {
    let old = show::escape_lines(old);
    let new = show::escape_lines(new);
    let same = old
        .split_inclusive('\n')
        .zip(new.split_inclusive('\n'))
        .take_while(|(a, b)| a == b)
        .count();
    let start =
        |text: &str| text.split_inclusive('\n').take(same + MOST_COMPARED).collect::<String>();
    let old = start(&old);
    let new = start(&new);
    let diff = TextDiff::from_lines(&old, &new);
    abridged(&diff.unified_diff().context_radius(2).to_string())
}

/// No more lines than a person would read.
pub fn abridged(text: &str) -> String {
    let mut shown: String = text.split_inclusive('\n').take(MOST_LINES).collect();
    if let hidden @ 1.. = text.lines().count().saturating_sub(MOST_LINES) {
        shown += &format!("... {} not shown\n", show::count(hidden, "more line"));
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
