//! What `snap` says of one snapshot. Dialects that agree are shown once.

use serde::Serialize;

use super::format::grouped;
use crate::toolkit::call::run::{Outcome, Transcript};
use crate::toolkit::judge::same_values;
use crate::toolkit::report::diff;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::show::{self, BAD, GOOD, styled};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum State {
    Passed,
    Changed,
    Missing,
    Trouble,
    Created,
    Updated,
    Unchanged,
    New,
    Accepted,
    Rejected,
    Skipped,
}

impl State {
    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Self::Changed | Self::Missing | Self::Rejected | Self::Skipped => Verdict::Findings,
            Self::Trouble => Verdict::Trouble,
            _ => Verdict::Clean,
        }
    }
}

#[derive(Serialize)]
pub struct Report {
    pub script: String,
    pub state: State,
    /// The diff, or the cause of the trouble.
    pub detail: String,
}

impl Report {
    pub fn text(&self) -> String {
        let style = if self.state.verdict() == Verdict::Clean { GOOD } else { BAD };
        let detail =
            if self.state == State::Trouble { String::new() } else { diff::coloured(&self.detail) };
        format!("{} {}\n{detail}", styled(style, format!("{:9}", self.state.word())), self.script)
    }
}

/// Each once, and safe to print.
pub fn names<'a>(all: impl IntoIterator<Item = &'a String>) -> String {
    let mut seen = std::collections::BTreeSet::new();
    let distinct = all.into_iter().filter(|name| seen.insert(*name));
    show::list(&distinct.map(|name| show::escape(name.as_bytes())).collect::<Vec<_>>())
}

/// A recorded run and a new one, each with its dialect.
pub type Change<'a> = [(&'a String, &'a Outcome); 2];

/// Empty if nothing has changed.
pub fn changes(changes: &[Change], values_only: bool) -> String {
    let diff = |[(_, old), (_, new)]: &Change, old_title: &str, new_title: &str| match values_only {
        true if same_values(old, new) => String::new(),
        true => diff::stream("values", (old_title, &old.values), (new_title, &new.values)),
        false => diff::transcripts((old_title, &old.transcript), (new_title, &new.transcript)),
    };
    let shown = |(alike, _): (Vec<&Change>, String)| {
        let [old, new] = [0, 1].map(|side| names(alike.iter().map(|change| change[side].0)));
        diff(alike[0], &format!("{old}, recorded"), &format!("{new}, now"))
    };
    grouped(changes.iter().map(|change| (change, diff(change, "", ""))))
        .into_iter()
        .map(shown)
        .collect()
}

/// What was printed in runs that had no record.
pub fn first_runs(runs: impl Iterator<Item = (String, Transcript)>) -> String {
    let mut text = String::new();
    for (dialects, Transcript { stdout, stderr, status }) in grouped(runs) {
        let lines = |label: &str, bytes: &[u8]| {
            let labelled = |line| format!("  {label}{line}\n");
            diff::abridged(&show::escape_lines(bytes).lines().map(labelled).collect::<String>())
        };
        let nothing = if stdout.is_empty() && stderr.is_empty() { " nothing" } else { "" };
        text += &format!("under {}:{nothing}\n", names(&dialects));
        text += &(lines("", &stdout) + &lines("stderr: ", &stderr));
        if status != 0 {
            text += &format!("  status {status}\n");
        }
    }
    text
}

/// What a person may not want to pin.
pub fn warnings(runs: &[(String, Outcome)]) -> String {
    let under = |what: &str, holds: &dyn Fn(&Outcome) -> bool| {
        let dialects = names(runs.iter().filter(|(_, run)| holds(run)).map(|(name, _)| name));
        (!dialects.is_empty()).then(|| format!("warning: {what} under {dialects}\n"))
    };
    let first = &runs[0].1;
    let warnings = [
        under("it fails", &|run| run.transcript.status != 0),
        under("it writes an error", &|run| {
            run.fault.is_some() || !run.transcript.stderr.is_empty()
        }),
        under("the dialects disagree: it prints other values", &|run| !same_values(first, run))
            .or_else(|| {
                let what = "the dialects disagree: it has another layout, message or status";
                under(what, &|run| run.transcript != first.transcript)
            }),
    ];
    warnings.into_iter().flatten().collect()
}
