//! `dckit snap`: regression tests for a user's own scripts.

pub mod format;

use serde::Serialize;

use crate::dialect::{DEFAULT_DIALECT, Profile};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Transcript};
use crate::toolkit::judge::real::{self, RealDc};
use crate::toolkit::judge::same_values;
use crate::toolkit::report::diff;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::show::{self, BAD, GOOD, styled};
use format::Snapshot;

#[derive(Clone, Copy)]
pub struct Snap<'a> {
    pub program: Option<&'a dyn RealDc>,
    /// A dialect that is run in place of each recorded one.
    pub stand_in: Option<&'a Profile>,
    pub values_only: bool,
    pub conditions: Conditions,
}

/// A script, and what is kept beside it.
pub struct Case<'a> {
    /// Safe to print.
    pub name: String,
    pub call: Call,
    pub snapshot: Option<Snapshot>,
    /// The dialects to run under, as a snapshot names them. Empty means those in the snapshot, or `gnu`.
    pub chosen: Vec<String>,
    pub load: &'a dyn Fn(&str) -> Result<Profile, ToolError>,
}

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
}

impl State {
    pub fn word(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn verdict(self) -> Verdict {
        match self {
            Self::Changed | Self::Missing => Verdict::Findings,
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

impl Case<'_> {
    fn recorded(&self, label: &str) -> Option<&Transcript> {
        let mut runs = self.snapshot.iter().flat_map(|snapshot| &snapshot.runs);
        runs.find(|(known, _)| known == label).map(|(_, transcript)| transcript)
    }
}

impl Snap<'_> {
    fn labels(&self, case: &Case) -> Result<Vec<String>, ToolError> {
        let mut labels: Vec<String> = match (&case.chosen[..], &case.snapshot) {
            ([], Some(snapshot)) => snapshot.runs.iter().map(|(label, _)| label.clone()).collect(),
            ([], None) => vec![DEFAULT_DIALECT.to_owned()],
            (chosen, _) => chosen.to_vec(),
        };
        let mut seen = std::collections::BTreeSet::new();
        labels.retain(|label| seen.insert(label.clone()));
        if self.program.is_some() && labels.len() > 1 {
            let labels = show::escape(labels.join(", ").as_bytes());
            return Err(ToolError::Usage(format!(
                "{}: --with stands for one dialect; choose it with -d ({labels})",
                case.name
            )));
        }
        Ok(labels)
    }

    fn run(&self, case: &Case, label: &str) -> Result<Outcome, ToolError> {
        let outcome = match (self.program, self.stand_in) {
            (Some(program), _) => real::run(program, &case.call, self.conditions)?,
            (_, Some(profile)) => case.call.run(&profile.rules, self.conditions),
            _ => case.call.run(&(case.load)(label)?.rules, self.conditions),
        };
        let place = format!("{} under {}", case.name, show::escape(label.as_bytes()));
        match outcome.stopped {
            Some(stop) => Err(ToolError::Stopped(place, stop)),
            None if outcome.skipped_shell => Err(ToolError::Usage(format!(
                "{place}: it has a `!` command, which needs --allow-shell"
            ))),
            None => Ok(outcome),
        }
    }

    /// A snapshot holds bytes. Their values are known exactly if its own dialect still prints them.
    fn value_changes(
        &self,
        case: &Case,
        label: &str,
        recorded: &Transcript,
        now: &Outcome,
    ) -> String {
        let mut old = Outcome::opaque(recorded.clone());
        real::recognise(&mut old, &case.call, (case.load)(label).ok().as_slice(), self.conditions);
        if same_values(&old, now) {
            return String::new();
        }
        let name = |name: &str| show::escape(name.as_bytes());
        let new_label = name(self.stand_in.map_or(label, Profile::name));
        diff::stream(
            "values",
            (&format!("{}, recorded", name(label)), &old.values),
            (&format!("{new_label}, now"), &now.values),
        )
    }

    /// Gives the snapshot to write too, unless it is unchanged.
    pub fn record(&self, case: &Case) -> Result<(State, String, Option<Snapshot>), ToolError> {
        let run = |label: String| self.run(case, &label).map(|outcome| (label, outcome.transcript));
        let snapshot = Snapshot {
            extended_names: case.call.extended_names,
            recorded_from: self.program.map(|program| program.command().to_owned()),
            runs: self.labels(case)?.into_iter().map(run).collect::<Result<_, _>>()?,
        };
        let old = case.snapshot.as_ref();
        if old.is_some_and(|old| {
            old.runs == snapshot.runs && old.extended_names == snapshot.extended_names
        }) {
            return Ok((State::Unchanged, String::new(), None));
        }
        let mut detail = String::new();
        for (label, transcript) in &snapshot.runs {
            detail +=
                &changes(label, case.recorded(label).unwrap_or(&Transcript::default()), transcript);
        }
        for (label, _) in old.iter().flat_map(|old| &old.runs) {
            if !snapshot.runs.iter().any(|(kept, _)| kept == label) {
                detail += &format!("the run under {} is removed\n", show::escape(label.as_bytes()));
            }
        }
        Ok((if old.is_some() { State::Updated } else { State::Created }, detail, Some(snapshot)))
    }

    pub fn test(&self, case: &Case) -> Result<(State, String), ToolError> {
        let mut state = State::Passed;
        let mut detail = String::new();
        for label in self.labels(case)? {
            let Some(recorded) = case.recorded(&label) else {
                detail += &format!(
                    "no snapshot under {}; `dckit snap record` writes one\n",
                    show::escape(label.as_bytes())
                );
                state = if state == State::Passed { State::Missing } else { state };
                continue;
            };
            let now = self.run(case, &label)?;
            let found = if self.values_only {
                self.value_changes(case, &label, recorded, &now)
            } else {
                changes(&label, recorded, &now.transcript)
            };
            if !found.is_empty() {
                state = State::Changed;
                detail += &found;
            }
        }
        Ok((state, detail))
    }
}

fn changes(label: &str, old: &Transcript, new: &Transcript) -> String {
    let label = show::escape(label.as_bytes());
    diff::transcripts((&format!("{label}, recorded"), old), (&format!("{label}, now"), new))
}
