//! The calls of dc that a snapshot keeps, and the first of them that answers otherwise.

use std::collections::BTreeMap;

use super::format::Answered;
use crate::toolkit::call::Seen;
use crate::toolkit::call::run::{Outcome, Transcript};
use crate::toolkit::judge::same_values;
use crate::toolkit::report::diff;
use crate::toolkit::source::show;

/// These keep a snapshot small enough to review.
const MOST_CALLS: usize = 1000;
const LONGEST_TEXT: usize = 400;

/// The start of a long text, and a checksum in place of the rest.
fn abridged(text: &[u8]) -> Vec<u8> {
    let Some((start, rest)) =
        text.split_at_checked(LONGEST_TEXT).filter(|(_, rest)| !rest.is_empty())
    else {
        return text.to_vec();
    };
    // FNV-1a. Snapshots hold it, so it must never change.
    let sum = rest
        .iter()
        .fold(0x811c_9dc5_u32, |sum, &byte| (sum ^ u32::from(byte)).wrapping_mul(0x0100_0193));
    [start, format!("... ({} more bytes, checksum {sum:08x})\n", rest.len()).as_bytes()].concat()
}

pub fn kept(calls: &[Seen]) -> Vec<Answered> {
    let answered = |Seen { call, answer, .. }: &Seen| Answered {
        call: call.command_line(|word| show::escape(&abridged(word))),
        answer: Transcript {
            stdout: abridged(&answer.stdout),
            stderr: abridged(&answer.stderr),
            status: answer.status,
        },
    };
    calls.iter().take(MOST_CALLS).map(answered).collect()
}

/// Whether two runs got the same answers. Calls in a pipeline come in any order, and may name temporary files.
pub fn are_alike(old: &[Answered], new: &[Answered]) -> bool {
    let answers = |calls: &[Answered]| {
        let mut answers: Vec<Transcript> = calls.iter().map(|call| call.answer.clone()).collect();
        answers.sort();
        answers
    };
    answers(old) == answers(new)
}

/// Says which call first answered otherwise. Each is held to the recorded one with the same text, or else to
/// the one in the same position. `names` are the titles of the two runs.
pub fn first_change(
    old: &[Answered],
    new: &[Answered],
    names: [&str; 2],
    values_only: bool,
) -> String {
    let mut by_text: BTreeMap<&str, Vec<&Answered>> = BTreeMap::new();
    for call in old {
        by_text.entry(&call.call).or_default().push(call);
    }
    let agree = |a: &Transcript, b: &Transcript| {
        a == b
            || values_only && same_values(&Outcome::opaque(a.clone()), &Outcome::opaque(b.clone()))
    };
    for (index, now) in new.iter().enumerate() {
        let candidates = by_text.get(&*now.call).cloned();
        let candidates = candidates.unwrap_or_else(|| old.get(index).into_iter().collect());
        if candidates.iter().any(|recorded| agree(&recorded.answer, &now.answer)) {
            continue;
        }
        let Some(recorded) = candidates.first() else {
            return format!("the first call of dc that was not recorded: {}\n", now.call);
        };
        let mut text = format!("the first call of dc that answered otherwise: {}\n", now.call);
        if recorded.call != now.call {
            text += &format!("in its place was: {}\n", show::escape(recorded.call.as_bytes()));
        }
        return text + &diff::transcripts((names[0], &recorded.answer), (names[1], &now.answer));
    }
    match old.get(new.len()) {
        Some(missed) => format!(
            "the first call of dc that is no longer made: {}\n",
            show::escape(missed.call.as_bytes())
        ),
        None if new.len() == MOST_CALLS => format!(
            "the first {MOST_CALLS} distinct calls of dc answered as recorded, and no more are kept\n"
        ),
        None => "every call of dc answered as recorded, so the change is elsewhere\n".to_owned(),
    }
}
