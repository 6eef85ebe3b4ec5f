//! `dckit snap`: regression tests for a user's own scripts and commands.

pub mod format;
mod report;

pub use report::{Report, State};

use crate::dialect::{DEFAULT_DIALECT, Profile};
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Conditions, Outcome, Transcript};
use crate::toolkit::judge::real::{self, RealDc};

use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;
use format::{Setup, Snapshot};
use report::names;

/// Runs a command with a dc of this dialect, and gives what it printed and whether it called dc.
pub type Launch<'a> = &'a dyn Fn(&Profile) -> Result<(Outcome, bool), ToolError>;

pub enum Subject<'a> {
    /// With the real dc that stands in for the dialect, if one does.
    Script(Call, Option<&'a dyn RealDc>),
    Command(Launch<'a>),
}

/// What is pinned, and its snapshot.
pub struct Case<'a> {
    /// Safe to print.
    pub name: String,
    pub subject: Subject<'a>,
    pub snapshot: Option<&'a Snapshot>,
    pub setup: &'a Setup,
    pub conditions: Conditions,
    /// The dialects to run under, as a snapshot names them. Empty means those in the snapshot, or `gnu`.
    pub chosen: Vec<String>,
    pub profile: &'a dyn Fn(&str) -> Result<Profile, ToolError>,
}

impl Case<'_> {
    fn recorded(&self, dialect: &str) -> Option<&Transcript> {
        self.snapshot?.run(dialect)
    }

    fn recorded_dialects(&self) -> impl Iterator<Item = &String> {
        self.snapshot.iter().flat_map(|snapshot| &snapshot.runs).map(|(dialect, _)| dialect)
    }

    fn dialects(&self) -> Result<Vec<String>, ToolError> {
        let mut dialects: Vec<String> = match (&self.chosen[..], self.snapshot) {
            ([], Some(_)) => self.recorded_dialects().cloned().collect(),
            ([], None) => vec![DEFAULT_DIALECT.to_owned()],
            (chosen, _) => chosen.to_vec(),
        };
        let mut seen = std::collections::BTreeSet::new();
        dialects.retain(|dialect| seen.insert(dialect.clone()));
        if matches!(self.subject, Subject::Script(_, Some(_))) && dialects.len() > 1 {
            let (name, dialects) = (&self.name, names(&dialects));
            return Err(ToolError::Usage(format!(
                "{name}: --with stands for one dialect; choose it with -d ({dialects})"
            )));
        }
        Ok(dialects)
    }

    fn run(&self, dialect: &str, stand_in: Option<&Profile>) -> Result<Outcome, ToolError> {
        let profile = || {
            let profile = stand_in.cloned().map_or_else(|| (self.profile)(dialect), Ok);
            profile.map(|profile| profile.reproducing(self.setup.bug_for_bug))
        };
        let place = format!("{} under {}", self.name, show::escape(dialect.as_bytes()));
        let (outcome, has_called_dc) = match &self.subject {
            Subject::Script(call, Some(real)) => (real::run(*real, call, self.conditions)?, true),
            Subject::Script(call, None) => (call.run(&profile()?.rules, self.conditions), true),
            Subject::Command(launch) => launch(&profile()?)?,
        };
        let Transcript { status, stderr, .. } = &outcome.transcript;
        let cause = match outcome.stopped {
            Some(stop) => return Err(ToolError::Stopped(place, stop)),
            None if outcome.skipped_shell => {
                "it has a `!` command, which needs --allow-shell".to_owned()
            }
            None if has_called_dc => return Ok(outcome),
            None if *status != 0 => format!(
                "the command never called dc; it failed with status {status}, and said `{}`",
                show::excerpt(stderr.trim_ascii_end(), 200)
            ),
            None => "the command never called dc; a call by a full path, such as /usr/bin/dc, is not seen".to_owned(),
        };
        Err(ToolError::Usage(format!("{place}: {cause}")))
    }

    /// How some runs differ from the record of a dialect, and so on for each dialect that has one.
    fn changes(&self, runs: &[(&String, &[(String, Outcome)])], values_only: bool) -> String {
        let recorded = |(dialect, _): &(&String, _)| {
            let mut old = Outcome::opaque(self.recorded(dialect)?.clone());
            // A snapshot holds bytes. A script's values are known exactly if its own dialect still prints them.
            if let (Subject::Script(call, _), true) = (&self.subject, values_only) {
                let own =
                    (self.profile)(dialect).map(|own| own.reproducing(self.setup.bug_for_bug));
                real::recognise(&mut old, call, own.ok().as_slice(), self.conditions);
            }
            Some(old)
        };
        let olds: Vec<Option<Outcome>> = runs.iter().map(recorded).collect();
        let mut changes = Vec::new();
        for ((dialect, news), old) in runs.iter().zip(&olds) {
            changes.extend(
                news.iter()
                    .filter_map(|(name, new)| Some([(*dialect, old.as_ref()?), (name, new)])),
            );
        }
        report::changes(&changes, values_only)
    }

    /// The new snapshot, and how it differs from the old. `None` if it does not.
    pub fn record(&self) -> Result<Option<(Snapshot, String)>, ToolError> {
        let run = |dialect: String| self.run(&dialect, None).map(|outcome| (dialect, outcome));
        let outcomes = self.dialects()?.into_iter().map(run).collect::<Result<Vec<_>, _>>()?;
        let new = Snapshot {
            setup: self.setup.clone(),
            recorded_from: match self.subject {
                Subject::Script(_, real) => real.map(|real| real.command().to_owned()),
                Subject::Command(_) => None,
            },
            runs: outcomes
                .iter()
                .map(|(name, run)| (name.clone(), run.transcript.clone()))
                .collect(),
            holds_calls: false,
        };
        let own: Vec<_> = outcomes.chunks(1).map(|run| (&run[0].0, run)).collect();
        let mut detail = self.changes(&own, false);
        let first = new.runs.iter().filter(|(dialect, _)| self.recorded(dialect).is_none());
        detail += &report::first_runs(first.cloned());
        let dropped = names(self.recorded_dialects().filter(|dialect| new.run(dialect).is_none()));
        if !dropped.is_empty() {
            detail += &format!("it is no longer pinned under {dropped}\n");
        }
        if self.snapshot.is_some_and(|old| old.setup != new.setup) {
            detail += "it is run with another command, input, library or option\n";
        }
        if self.snapshot.is_some_and(|old| old.holds_calls) {
            detail += "the calls of dc that it held are removed\n";
        }
        Ok((!detail.is_empty()).then(|| (new, detail + &report::warnings(&outcomes))))
    }

    /// Each of `stand_ins`, if there are any, is run in place of each recorded dialect.
    pub fn test(&self, stand_ins: &[Profile], values_only: bool) -> Result<Report, ToolError> {
        let (dialects, missing): (Vec<_>, Vec<_>) =
            self.dialects()?.into_iter().partition(|dialect| self.recorded(dialect).is_some());
        let run = |name: &str, stand_in| Ok((name.to_owned(), self.run(name, stand_in)?));
        let outcomes: Result<Vec<_>, ToolError> = match stand_ins {
            [] => dialects.iter().map(|dialect| run(dialect, None)).collect(),
            _ => stand_ins.iter().map(|profile| run(profile.name(), Some(profile))).collect(),
        };
        let outcomes = outcomes?;
        let held_to =
            |index| if stand_ins.is_empty() { &outcomes[index..=index] } else { &outcomes[..] };
        let runs: Vec<_> = dialects.iter().zip((0..dialects.len()).map(held_to)).collect();
        let mut detail = self.changes(&runs, values_only);
        let mut state = if detail.is_empty() { State::Passed } else { State::Changed };
        if !missing.is_empty() {
            detail +=
                &format!("no snapshot under {}; `dckit snap record` writes one\n", names(&missing));
            state = if state == State::Passed { State::Missing } else { state };
        }
        Ok(Report { script: self.name.clone(), state, detail })
    }
}
