//! `dckit snap`: regression tests for a user's own scripts and commands.

mod calls;
pub mod format;

use serde::Serialize;

use crate::dialect::{DEFAULT_DIALECT, Profile};
use crate::toolkit::call::run::{Conditions, Outcome, Transcript};
use crate::toolkit::call::{Call, Seen};
use crate::toolkit::judge::real::{self, RealDc};
use crate::toolkit::judge::same_values;
use crate::toolkit::report::diff;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::show::{self, BAD, GOOD, styled};
use format::{Command, Run, Snapshot};

#[derive(Clone, Copy)]
pub struct Snap<'a> {
    pub program: Option<&'a dyn RealDc>,
    /// A dialect that is run in place of each recorded one.
    pub stand_in: Option<&'a Profile>,
    pub values_only: bool,
    pub conditions: Conditions,
}

/// Runs a command with a dc of this dialect, and gives what it printed and its calls.
pub type Launch<'a> = &'a dyn Fn(&Command, &Profile) -> Result<(Outcome, Vec<Seen>), ToolError>;

pub enum Subject<'a> {
    Script(Call),
    Command(Command, Launch<'a>),
}

/// What is pinned, and its snapshot.
pub struct Case<'a> {
    /// Safe to print.
    pub name: String,
    pub subject: Subject<'a>,
    pub snapshot: Option<Snapshot>,
    /// The dialects to run under, as a snapshot names them. Empty means those in the snapshot, or `gnu`.
    pub chosen: Vec<String>,
    pub bug_for_bug: bool,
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
    fn profile(&self, label: &str) -> Result<Profile, ToolError> {
        Ok((self.load)(label)?.reproducing(self.bug_for_bug))
    }

    fn recorded(&self, label: &str) -> Option<&Run> {
        self.snapshot.iter().flat_map(|snapshot| &snapshot.runs).find(|run| run.dialect == label)
    }
}

impl Snap<'_> {
    fn labels(&self, case: &Case) -> Result<Vec<String>, ToolError> {
        let mut labels: Vec<String> = match (&case.chosen[..], &case.snapshot) {
            ([], Some(snapshot)) => snapshot.runs.iter().map(|run| run.dialect.clone()).collect(),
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

    fn run(&self, case: &Case, label: &str) -> Result<(Outcome, Vec<Seen>), ToolError> {
        let profile = || match self.stand_in {
            Some(profile) => Ok(profile.clone().reproducing(case.bug_for_bug)),
            None => case.profile(label),
        };
        let place = format!("{} under {}", case.name, show::escape(label.as_bytes()));
        let refuse = |cause: &str| Err(ToolError::Usage(format!("{place}: {cause}")));
        let (outcome, calls) = match (&case.subject, self.program) {
            (Subject::Script(call), Some(program)) => {
                (real::run(program, call, self.conditions)?, Vec::new())
            }
            (Subject::Script(call), None) => {
                (call.run(&profile()?.rules, self.conditions), Vec::new())
            }
            (Subject::Command(..), Some(_)) => {
                return refuse("--with is for dc scripts, and this is a command");
            }
            (Subject::Command(command, launch), None) => launch(command, &profile()?)?,
        };
        if let Some(stop) = outcome.stopped {
            Err(ToolError::Stopped(place, stop))
        } else if outcome.skipped_shell {
            refuse("it has a `!` command, which needs --allow-shell")
        } else if matches!(case.subject, Subject::Command(..)) && calls.is_empty() {
            let Transcript { status, stderr, .. } = &outcome.transcript;
            refuse(&match stderr.trim_ascii_end() {
                said if *status != 0 => format!(
                    "the command never called dc; it failed with status {status}, and said `{}`",
                    show::excerpt(said, 200)
                ),
                _ => "the command never called dc; a call by a full path, such as /usr/bin/dc, is not seen".to_owned(),
            })
        } else {
            Ok((outcome, calls))
        }
    }

    /// The titles of a recorded run and a new one, in a diff.
    fn titles(&self, label: &str) -> [String; 2] {
        let name = |name: &str| show::escape(name.as_bytes());
        [
            format!("{}, recorded", name(label)),
            format!("{}, now", name(self.stand_in.map_or(label, Profile::name))),
        ]
    }

    fn changes(&self, label: &str, old: &Transcript, new: &Transcript) -> String {
        let [recorded, now] = self.titles(label);
        diff::transcripts((&recorded, old), (&now, new))
    }

    /// A snapshot holds bytes. A script's values are known exactly if its own dialect still prints them.
    fn value_changes(
        &self,
        case: &Case,
        label: &str,
        recorded: &Transcript,
        new: &Outcome,
    ) -> String {
        let mut old = Outcome::opaque(recorded.clone());
        if let Subject::Script(call) = &case.subject {
            real::recognise(&mut old, call, case.profile(label).ok().as_slice(), self.conditions);
        }
        if same_values(&old, new) {
            return String::new();
        }
        let [recorded, now] = self.titles(label);
        diff::stream("values", (&recorded, &old.values), (&now, &new.values))
    }

    /// Gives the snapshot to write too, unless it is unchanged.
    pub fn record(&self, case: &Case) -> Result<(State, String, Option<Snapshot>), ToolError> {
        let run = |dialect: String| {
            let (outcome, seen) = self.run(case, &dialect)?;
            Ok(Run { dialect, transcript: outcome.transcript, calls: calls::kept(&seen) })
        };
        let mut snapshot = Snapshot {
            bug_for_bug: case.bug_for_bug,
            recorded_from: self.program.map(|program| program.command().to_owned()),
            runs: self.labels(case)?.into_iter().map(run).collect::<Result<_, ToolError>>()?,
            ..Snapshot::default()
        };
        match &case.subject {
            Subject::Script(call) => snapshot.extended_names = call.extended_names,
            Subject::Command(command, _) => snapshot.command = Some(command.clone()),
        }
        let old = case.snapshot.as_ref();
        if old.is_some_and(|old| is_unchanged(old, &snapshot)) {
            return Ok((State::Unchanged, String::new(), None));
        }
        let mut detail = String::new();
        if old.is_some_and(|old| old.command != snapshot.command) {
            detail += "the command or its input is new\n";
        }
        for run in &snapshot.runs {
            let recorded = case.recorded(&run.dialect).map(|old| old.transcript.clone());
            detail += &self.changes(&run.dialect, &recorded.unwrap_or_default(), &run.transcript);
        }
        for Run { dialect, .. } in old.iter().flat_map(|old| &old.runs) {
            if !snapshot.runs.iter().any(|kept| kept.dialect == *dialect) {
                detail +=
                    &format!("the run under {} is removed\n", show::escape(dialect.as_bytes()));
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
            let (now, seen) = self.run(case, &label)?;
            let found = if self.values_only {
                self.value_changes(case, &label, &recorded.transcript, &now)
            } else {
                self.changes(&label, &recorded.transcript, &now.transcript)
            };
            if found.is_empty() {
                continue;
            }
            state = State::Changed;
            detail += &found;
            if !seen.is_empty() {
                let [old, new] = self.titles(&label);
                detail += &calls::first_change(
                    &recorded.calls,
                    &calls::kept(&seen),
                    [&old, &new],
                    self.values_only,
                );
            }
        }
        Ok((state, detail))
    }
}

fn is_unchanged(old: &Snapshot, new: &Snapshot) -> bool {
    let is_alike = |(old, new): (&Run, &Run)| {
        old.dialect == new.dialect
            && old.transcript == new.transcript
            && calls::are_alike(&old.calls, &new.calls)
    };
    old.extended_names == new.extended_names
        && old.bug_for_bug == new.bug_for_bug
        && old.command == new.command
        && old.runs.len() == new.runs.len()
        && old.runs.iter().zip(&new.runs).all(is_alike)
}
