//! `dckit snap`: regression tests for a user's own scripts.

pub mod format;

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::error::ToolError;
use super::files;
use super::files::script::Script;
use super::report::diff;
use super::report::show::{self, BAD, GOOD, styled};
use super::running::external::External;
use super::running::run::{self, Conditions, Outcome, Transcript};
use super::verdict::Verdict;
use crate::dialect::{DEFAULT_DIALECT, Profile, built_in_names};
use format::Snapshot;

pub struct Snap<'a> {
    /// Empty means those in each snapshot, or `gnu` for a new one.
    pub profiles: &'a [Profile],
    pub program: Option<&'a External>,
    /// A dialect that is run in place of each recorded one.
    pub stand_in: Option<&'a Profile>,
    pub values_only: bool,
    pub conditions: Conditions<'a>,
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

/// The scripts that a path stands for: itself, or every `.dc` file under it, and any that a snapshot
/// has outlived.
pub fn scripts_in(path: &Path) -> Vec<Result<PathBuf, ToolError>> {
    let fail = |problem: &str| vec![Err(ToolError::unfit(path, problem))];
    if path == Path::new("-") {
        return fail("a snapshot lives beside its script, so standard input cannot have one");
    }
    if !path.is_dir() {
        let is_snapshot = path.extension().is_some_and(|ending| ending == "snap");
        return vec![Ok(if is_snapshot { path.with_extension("") } else { path.to_owned() })];
    }
    let ends_in = |path: &Path, wanted: &str| {
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted))
    };
    let script_for = |file: PathBuf| {
        let stem = file.with_extension("");
        if ends_in(&file, "snap") && ends_in(&stem, "dc") && stem.symlink_metadata().is_err() {
            return Some(Err(ToolError::unfit(
                &file,
                "its script is gone; restore that, or delete this",
            )));
        }
        ends_in(&file, "dc").then_some(Ok(file))
    };
    let found: Vec<_> = files::under(path)
        .filter_map(|file| file.map_or_else(|problem| Some(Err(problem)), script_for))
        .collect();
    if found.is_empty() { fail("no .dc scripts in this folder") } else { found }
}

/// A script with the files beside it.
struct Case {
    script: Script,
    input: Vec<u8>,
    folder: PathBuf,
    snapshot_path: PathBuf,
    snapshot: Option<Snapshot>,
}

impl Case {
    fn open(path: &Path) -> Result<Self, ToolError> {
        let script = Script::new(show::path(path), files::read_regular(path)?);
        let inputs = [path.with_added_extension("in"), path.with_extension("in")];
        let input = inputs
            .iter()
            .find(|input| *input != path && input.exists())
            .map(|input| files::read_regular(input))
            .transpose()?;
        let snapshot_path = path.with_added_extension("snap");
        let damaged =
            |cause| ToolError::unfit(&snapshot_path, format!("cannot use this snapshot: {cause}"));
        let snapshot = match snapshot_path.exists() {
            true => Some(Snapshot::read(&files::read_regular(&snapshot_path)?).map_err(damaged)?),
            false => None,
        };
        let folder = path
            .parent()
            .filter(|folder| *folder != Path::new(""))
            .unwrap_or(Path::new("."))
            .to_owned();
        Ok(Self { script, input: input.unwrap_or_default(), folder, snapshot_path, snapshot })
    }

    /// How the snapshot names a profile, so that it is found from any working folder.
    fn label(&self, profile: &Profile) -> String {
        let relative = || {
            pathdiff::diff_paths(
                Path::new(profile.name()).canonicalize().ok()?,
                self.folder.canonicalize().ok()?,
            )
        };
        let path = built_in_names().all(|name| name != profile.name()).then(relative).flatten();
        path.map_or_else(|| profile.name().to_owned(), |path| path.to_string_lossy().into_owned())
    }

    fn profile(&self, label: &str) -> Result<Profile, ToolError> {
        let name = if label.to_ascii_lowercase().ends_with(".toml") {
            self.folder.join(label)
        } else {
            label.into()
        };
        Profile::load(name)
            .map_err(|error| ToolError::unfit(&self.snapshot_path, ToolError::Profile(error)))
    }

    fn recorded(&self, label: &str) -> Option<&Transcript> {
        self.snapshot
            .iter()
            .flat_map(|snapshot| &snapshot.runs)
            .find(|(known, _)| known == label)
            .map(|(_, transcript)| transcript)
    }
}

impl Snap<'_> {
    fn labels(&self, case: &Case) -> Result<Vec<String>, ToolError> {
        let mut labels: Vec<String> = match (self.profiles, &case.snapshot) {
            ([], Some(snapshot)) => snapshot.runs.iter().map(|(label, _)| label.clone()).collect(),
            ([], None) => vec![DEFAULT_DIALECT.to_owned()],
            (chosen, _) => chosen.iter().map(|profile| case.label(profile)).collect(),
        };
        let mut seen = std::collections::BTreeSet::new();
        labels.retain(|label| seen.insert(label.clone()));
        if self.program.is_some() && labels.len() > 1 {
            return Err(ToolError::Usage(format!(
                "{}: --with stands for one dialect; choose it with -d ({})",
                case.script.name,
                show::escape(labels.join(", ").as_bytes())
            )));
        }
        Ok(labels)
    }

    fn extended_names(&self, case: &Case) -> bool {
        self.conditions.extended_names
            || case.snapshot.as_ref().is_some_and(|snapshot| snapshot.extended_names)
    }

    fn run(&self, case: &Case, label: &str) -> Result<Outcome, ToolError> {
        let conditions = Conditions {
            input: &case.input,
            extended_names: self.extended_names(case),
            ..self.conditions
        };
        let outcome = match (self.program, self.stand_in) {
            (Some(program), _) => program.run(&case.script, conditions)?,
            (_, Some(profile)) => run::run(&profile.rules, &case.script, conditions),
            _ => run::run(&case.profile(label)?.rules, &case.script, conditions),
        };
        let place = format!("{} under {}", case.script.name, show::escape(label.as_bytes()));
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
        let own = Snap { program: None, stand_in: None, ..*self }
            .run(case, label)
            .ok()
            .filter(|own| own.transcript.stdout == recorded.stdout);
        let (old, new) = match (own, self.program) {
            (Some(own), None) => (own.values, &now.values),
            (_, None)
                if show::without_layout(&recorded.stdout) != show::without_layout(&now.values) =>
            {
                (recorded.stdout.clone(), &now.values)
            }
            (_, Some(_))
                if show::without_layout(&recorded.stdout)
                    != show::without_layout(&now.transcript.stdout) =>
            {
                (recorded.stdout.clone(), &now.transcript.stdout)
            }
            _ => return String::new(),
        };
        let name = |name: &str| show::escape(name.as_bytes());
        diff::stream(
            "values",
            (&format!("{}, recorded", name(label)), &old),
            (&format!("{}, now", name(self.stand_in.map_or(label, Profile::name))), new),
        )
    }

    pub fn record(&self, path: &Path) -> Result<(State, String), ToolError> {
        let case = Case::open(path)?;
        let run =
            |label: String| self.run(&case, &label).map(|outcome| (label, outcome.transcript));
        let snapshot = Snapshot {
            extended_names: self.extended_names(&case),
            recorded_from: self.program.map(|program| program.command.clone()),
            runs: self.labels(&case)?.into_iter().map(run).collect::<Result<_, _>>()?,
        };
        let old = case.snapshot.as_ref();
        if old.is_some_and(|old| {
            old.runs == snapshot.runs && old.extended_names == snapshot.extended_names
        }) {
            return Ok((State::Unchanged, String::new()));
        }
        let mut detail = String::new();
        for (label, transcript) in &snapshot.runs {
            detail +=
                &changes(label, case.recorded(label).unwrap_or(&Transcript::default()), transcript);
        }
        for (label, _) in old
            .iter()
            .flat_map(|old| &old.runs)
            .filter(|(label, _)| !snapshot.runs.iter().any(|(kept, _)| kept == label))
        {
            detail += &format!("the run under {} is removed\n", show::escape(label.as_bytes()));
        }
        files::write(
            &case.snapshot_path,
            snapshot
                .write()
                .map_err(|cause| ToolError::unfit(&case.snapshot_path, cause))?
                .as_bytes(),
        )?;
        Ok((if old.is_some() { State::Updated } else { State::Created }, detail))
    }

    pub fn test(&self, path: &Path) -> Result<(State, String), ToolError> {
        let case = Case::open(path)?;
        let (mut state, mut detail) = (State::Passed, String::new());
        for label in self.labels(&case)? {
            let Some(recorded) = case.recorded(&label) else {
                detail += &format!(
                    "no snapshot under {}; `dckit snap record` writes one\n",
                    show::escape(label.as_bytes())
                );
                state = if state == State::Passed { State::Missing } else { state };
                continue;
            };
            let now = self.run(&case, &label)?;
            let found = if self.values_only {
                self.value_changes(&case, &label, recorded, &now)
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
