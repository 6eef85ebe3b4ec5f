//! `dckit snap`: finds the scripts, the commands and the files beside them, and writes snapshots.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::common::{Done, profiles, trouble, write_json};
use super::options;
use super::progress::Progress;
use crate::dialect::{Profile, built_in_names};
use crate::system::child::Limits;
use crate::system::process::External;
use crate::system::{files, stand_in};
use crate::toolkit::call::Call;
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::snap::format::{Command, Snapshot, is_of_command};
use crate::toolkit::snap::{Case, Report, Snap, State, Subject};
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;

const SECONDS_FOR_A_DC: u64 = 5;
const SECONDS_FOR_A_COMMAND: u64 = 30;

#[derive(Default)]
pub struct Testing {
    pub json: bool,
    pub values: bool,
    pub stand_in: Option<Profile>,
}

enum Pinned {
    /// A script, whose snapshot is beside it.
    Script(PathBuf),
    /// The snapshot of a command, and the command to record there if the user has just given one.
    Command(PathBuf, Option<Command>),
}

fn ends_in(path: &Path, wanted: &str) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case(wanted))
}

fn holds_command(path: &Path) -> bool {
    ends_in(path, "snap") && files::read_regular(path).is_ok_and(|bytes| is_of_command(&bytes))
}

/// What a path stands for: itself, or every `.dc` file and every command's snapshot under it, and any script
/// that a snapshot has outlived.
fn pinned_at(path: &Path) -> Vec<Result<Pinned, ToolError>> {
    let fail = |problem: &str| vec![Err(files::unfit(path, problem))];
    if path == Path::new("-") {
        return fail("a snapshot lives beside its script, so standard input cannot have one");
    } else if holds_command(path) {
        return vec![Ok(Pinned::Command(path.to_owned(), None))];
    } else if !path.is_dir() {
        let script = if ends_in(path, "snap") { path.with_extension("") } else { path.to_owned() };
        if script != path && !script.exists() && !ends_in(&script, "dc") {
            // This gives the reason why it cannot be read.
            return vec![Ok(Pinned::Command(path.to_owned(), None))];
        }
        return vec![Ok(Pinned::Script(script))];
    }
    let pinned = |file: PathBuf| {
        let stem = file.with_extension("");
        if holds_command(&file) {
            Some(Ok(Pinned::Command(file, None)))
        } else if ends_in(&file, "snap") && ends_in(&stem, "dc") && stem.symlink_metadata().is_err()
        {
            Some(Err(files::unfit(&file, "its script is gone; restore that, or delete this")))
        } else {
            ends_in(&file, "dc").then_some(Ok(Pinned::Script(file)))
        }
    };
    let found: Vec<_> = crate::system::search::under(path)
        .into_iter()
        .filter_map(|file| file.map_or_else(|problem| Some(Err(problem)), pinned))
        .collect();
    if found.is_empty() {
        fail("no .dc scripts, and no snapshots of commands, in this folder")
    } else {
        found
    }
}

/// How a snapshot in `folder` names a profile, so that it is found from any working folder.
fn label(profile: &Profile, folder: &Path) -> String {
    let is_file = built_in_names().all(|name| name != profile.name());
    let path = is_file.then(|| files::relative(Path::new(profile.name()), folder)).flatten();
    path.map_or_else(|| profile.name().to_owned(), |path| path.to_string_lossy().into_owned())
}

fn read_snapshot(path: &Path) -> Result<Option<Snapshot>, ToolError> {
    if !path.exists() {
        return Ok(None);
    }
    let snapshot = Snapshot::read(&files::read_regular(path)?);
    snapshot
        .map(Some)
        .map_err(|cause| files::unfit(path, format!("cannot use this snapshot: {cause}")))
}

fn script_call(path: &Path, extended_names: bool) -> Result<Call, ToolError> {
    let script = Script::new(files::name(path), files::read_regular(path)?);
    let inputs = [path.with_added_extension("in"), path.with_extension("in")];
    let input = inputs.iter().find(|input| *input != path && input.exists());
    let input = input.map(|input| files::read_regular(input)).transpose()?.unwrap_or_default();
    Ok(Call { input, extended_names, ..Call::of_script(script) })
}

struct Runner<'a> {
    options: &'a options::Snapshots,
    snap: Snap<'a>,
    chosen: Vec<Profile>,
    records: bool,
}

impl Runner<'_> {
    /// A file that could have come from anywhere runs nothing unless the user allows it.
    fn stored_command(
        &self,
        path: &Path,
        snapshot: Option<&Snapshot>,
    ) -> Result<Command, ToolError> {
        let Some(command) = snapshot.and_then(|snapshot| snapshot.command.clone()) else {
            return Err(files::unfit(
                path,
                match snapshot {
                    Some(_) => "its script is gone; restore that, or delete this",
                    None => "no such snapshot; `dckit snap record NAME.snap -- COMMAND` makes one",
                },
            ));
        };
        if self.snap.conditions.shell.is_none() {
            let line =
                shlex::Quoter::new().allow_nul(true).join(command.words.iter().map(String::as_str));
            let line = show::escape(line.unwrap_or_default().as_bytes());
            return Err(files::unfit(
                path,
                format!("it runs the command `{line}`, which needs --allow-shell"),
            ));
        }
        Ok(command)
    }

    fn run(&self, pinned: Pinned) -> Result<(State, String), ToolError> {
        let (path, snapshot_path) = match &pinned {
            Pinned::Script(path) => (path, &path.with_added_extension("snap")),
            Pinned::Command(path, _) => (path, path),
        };
        let snapshot = read_snapshot(snapshot_path)?;
        let has_command = snapshot.as_ref().map(|snapshot| snapshot.command.is_some());
        let folder = files::folder_of(path);
        let launch = |command: &Command, profile: &Profile| {
            let seconds = self.options.timeout.unwrap_or(SECONDS_FOR_A_COMMAND);
            let limits = Limits { seconds, max_output: self.snap.conditions.max_output };
            let ran = stand_in::capture(&command.words, &command.input, folder, profile, limits);
            ran.map_err(|error| {
                let program = show::escape(command.words[0].as_bytes());
                let cause = crate::text::reason(&error);
                files::unfit(
                    path,
                    format!("cannot run `{program}` in the snapshot's folder: {cause}"),
                )
            })
        };
        let subject = match &pinned {
            Pinned::Script(_) if has_command == Some(true) => {
                return Err(files::unfit(
                    snapshot_path,
                    "this pins a command; name it, and not the script",
                ));
            }
            Pinned::Script(_) => {
                let is_recorded_so =
                    snapshot.as_ref().is_some_and(|snapshot| snapshot.extended_names);
                Subject::Script(script_call(
                    path,
                    self.options.running.extended_names || is_recorded_so,
                )?)
            }
            Pinned::Command(_, Some(_)) if has_command == Some(false) => {
                return Err(files::unfit(path, "this is a script's snapshot; choose another name"));
            }
            Pinned::Command(_, Some(given)) => Subject::Command(given.clone(), &launch),
            Pinned::Command(_, None) => {
                Subject::Command(self.stored_command(path, snapshot.as_ref())?, &launch)
            }
        };
        let load = |label: &str| {
            let is_path = label.to_ascii_lowercase().ends_with(".toml");
            let name = if is_path { folder.join(label) } else { label.into() };
            Profile::load(name)
                .map_err(|error| files::unfit(snapshot_path, ToolError::Profile(error)))
        };
        let chosen = self.chosen.iter().map(|profile| label(profile, folder)).collect();
        let bug_for_bug = self.options.bug_for_bug
            || snapshot.as_ref().is_some_and(|snapshot| snapshot.bug_for_bug);
        let name = files::name(path);
        let case = Case { name, subject, snapshot, chosen, bug_for_bug, load: &load };
        if !self.records {
            return self.snap.test(&case);
        }
        let (state, detail, snapshot) = self.snap.record(&case)?;
        if let Some(snapshot) = snapshot {
            let text = snapshot.write().map_err(|cause| files::unfit(snapshot_path, cause))?;
            if snapshot_path.is_symlink() {
                return Err(files::unfit(
                    snapshot_path,
                    "this is a link, and a snapshot is written only beside its script",
                ));
            }
            files::replace_together(&[(snapshot_path, text.as_bytes())])?;
        }
        Ok((state, detail))
    }
}

/// The words after `--` are a command if one snapshot comes before them. Otherwise they are more paths.
pub fn record(options: options::Record, out: &mut impl Write) -> Done {
    let options::Record { mut paths, command: words, input, snapshots } = options;
    let is_for_command = |path: &Path| {
        let stem = path.with_extension("");
        ends_in(path, "snap") && !(ends_in(&stem, "dc") && stem.exists())
    };
    if words.is_empty() || !matches!(&paths[..], [path] if is_for_command(path)) {
        let has_words = !words.is_empty();
        paths.extend(words.into_iter().map(PathBuf::from));
        if input.is_some() || has_words && !paths.iter().all(|path| path.exists()) {
            return Err(ToolError::Usage(
                "to pin a command, write `dckit snap record NAME.snap -- COMMAND`, with a NAME that is no dc script's".to_owned(),
            ));
        }
        return snap(&paths, None, &snapshots, None, out);
    }
    let words = words.into_iter().map(|word| word.into_string()).collect::<Result<_, _>>();
    let words = words.map_err(|word| {
        let word = show::escape(word.as_encoded_bytes());
        ToolError::Usage(format!("a snapshot keeps a command as UTF-8 text, and `{word}` is not"))
    })?;
    let input = input.map(|path| files::read(&path)).transpose()?.unwrap_or_default();
    snap(&paths, Some(Command { words, input }), &snapshots, None, out)
}

/// Records, unless it is testing. With a command, there is one path.
pub fn snap(
    paths: &[PathBuf],
    command: Option<Command>,
    options: &options::Snapshots,
    testing: Option<Testing>,
    out: &mut impl Write,
) -> Done {
    let records = testing.is_none();
    let Testing { json, values, stand_in } = testing.unwrap_or_default();
    let seconds = options.timeout.unwrap_or(SECONDS_FOR_A_DC);
    let program =
        options.with.as_deref().map(|command| External::new(command, seconds)).transpose()?;
    let snap = Snap {
        program: program.as_ref().map(|program| program as &dyn RealDc),
        stand_in: stand_in.as_ref(),
        values_only: values,
        conditions: options.running.conditions(),
    };
    let runner = Runner { options, snap, chosen: profiles(&options.dialects)?, records };
    let all: Vec<_> = match command {
        Some(command) => vec![Ok(Pinned::Command(paths[0].clone(), Some(command)))],
        None => paths.iter().flat_map(|path| pinned_at(path)).collect(),
    };
    let total = all.len();
    let progress = Progress::new();
    let mut reports = Vec::new();
    for found in all {
        let script = match &found {
            Ok(Pinned::Script(path) | Pinned::Command(path, _)) => files::name(path),
            Err(ToolError::File(name, _)) => name.clone(),
            Err(_) => String::new(),
        };
        progress.show(format_args!("{} of {total}: {script}", reports.len() + 1));
        let result = found.and_then(|pinned| runner.run(pinned));
        progress.erase();
        let (state, detail) =
            result.unwrap_or_else(|problem| (State::Trouble, problem.to_string()));
        let report = Report { script, state, detail };
        if !json {
            out.write_all(report.text().as_bytes()).and_then(|()| out.flush())?;
        }
        if state == State::Trouble {
            trouble(&report.detail);
        }
        reports.push(report);
    }
    let states: &[State] = match records {
        true => &[State::Created, State::Updated, State::Unchanged, State::Trouble],
        false => &[State::Passed, State::Changed, State::Missing, State::Trouble],
    };
    let counts = states.iter().map(|&state| {
        (state.word(), reports.iter().filter(|report| report.state == state).count())
    });
    if json {
        let summary: serde_json::Map<_, _> =
            counts.map(|(word, count)| (word, count.into())).collect();
        write_json(&json!({ "scripts": reports, "summary": summary }))?;
    } else {
        writeln!(
            out,
            "{}",
            counts.map(|(word, count)| format!("{count} {word}")).collect::<Vec<_>>().join(", ")
        )?;
    }
    Ok(reports.iter().map(|report| report.state.verdict()).max().unwrap_or_default())
}
