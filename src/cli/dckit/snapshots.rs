//! `dckit snap`: runs what is pinned, and tests, records or reviews its snapshots.

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use serde_json::json;

use super::common::{Done, profiles, trouble, write_json};
use super::options;
use super::pinned::{self, Pinned, ends_in};
use super::progress::Progress;
use super::project::Projects;
use crate::dialect::{Profile, built_in_names};
use crate::system::child::Limits;
use crate::system::process::External;
use crate::system::{files, stand_in};
use crate::toolkit::call::Call;
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::snap::format::{Command, Setup, Snapshot};
use crate::toolkit::snap::{Case, Report, State, Subject};
use crate::toolkit::source::script::Script;
use crate::toolkit::source::show;

const SECONDS_FOR_A_DC: u64 = 5;
const SECONDS_FOR_A_COMMAND: u64 = 30;

pub enum Mode {
    Test {
        stand_ins: Vec<Profile>,
        values: bool,
        json: bool,
    },
    /// With the command to pin in the one path, if the user has just given one.
    Record(Option<Command>),
    Review,
}

/// How a snapshot in `folder` names a file, so that it is found from any working folder.
fn path_from(folder: &Path, file: &Path) -> String {
    let path = files::relative(file, folder).unwrap_or_else(|| file.to_owned());
    path.to_string_lossy().into_owned()
}

fn script_call(path: &Path, libraries: &[PathBuf], setup: &Setup) -> Result<Call, ToolError> {
    let mut parts = Vec::new();
    for library in libraries.iter().filter(|own| files::identity(own) != files::identity(path)) {
        parts.push((files::name(library), files::read_regular(library)?));
    }
    parts.push((files::name(path), files::read_regular(path)?));
    // The machine passes over a `#!` line only where its text starts.
    for (_, bytes) in &mut parts[1..] {
        bytes.drain(..crate::syntax::shebang_length(&mut &bytes[..]));
    }
    let inputs = [path.with_added_extension("in"), path.with_extension("in")];
    let input = inputs.iter().find(|input| *input != path && input.exists());
    let input = input.map(|input| files::read_regular(input)).transpose()?.unwrap_or_default();
    let extended_names = setup.extended_names;
    Ok(Call { input, extended_names, ..Call::of_script(Script::joined(parts)) })
}

struct Runner<'a> {
    options: &'a options::Snapshots,
    mode: &'a Mode,
    chosen: Vec<Profile>,
    projects: &'a Projects,
}

impl Runner<'_> {
    /// A file that could have come from anywhere runs nothing unless the user allows it.
    fn command(&self, pinned: &Pinned, old: Option<&Snapshot>) -> Result<Option<Command>, String> {
        let stored = old.map(|old| old.setup.command.as_ref());
        Err(match (self.mode, stored) {
            (_, Some(Some(_))) if !pinned.is_command => {
                "this pins a command; name it, and not the script".to_owned()
            }
            _ if !pinned.is_command => return Ok(None),
            _ if self.options.with.is_some() || !self.options.load.is_empty() => {
                "--with and --load are for dc scripts, and this pins a command".to_owned()
            }
            (Mode::Record(Some(_)), Some(None)) => {
                "this is a script's snapshot; choose another name".to_owned()
            }
            (Mode::Record(Some(given)), _) => return Ok(Some(given.clone())),
            (_, None) => {
                "no such snapshot; `dckit snap record NAME.snap -- COMMAND` makes one".to_owned()
            }
            (_, Some(None)) => "its script is gone; restore that, or delete this".to_owned(),
            (_, Some(stored)) if self.options.running.allow_shell => return Ok(stored.cloned()),
            (_, Some(Some(Command { words, .. }))) => {
                let line =
                    shlex::Quoter::new().allow_nul(true).join(words.iter().map(|word| &**word));
                let line = show::escape(line.unwrap_or_default().as_bytes());
                format!("it runs the command `{line}`, which needs --allow-shell")
            }
        })
    }

    /// What the flags say, and otherwise what the snapshot remembers.
    fn setup(&self, pinned: &Pinned, snapshot: Option<&Snapshot>) -> Result<Setup, ToolError> {
        let options::Snapshots { running, load, bug_for_bug, timeout, .. } = self.options;
        let old = snapshot.map(|snapshot| snapshot.setup.clone()).unwrap_or_default();
        let command = self.command(pinned, snapshot);
        let libraries = load.iter().map(|library| path_from(pinned.folder(), library));
        Ok(Setup {
            command: command.map_err(|cause| files::unfit(&pinned.snapshot_path(), cause))?,
            libraries: if load.is_empty() { old.libraries } else { libraries.collect() },
            extended_names: running.extended_names || old.extended_names,
            bug_for_bug: *bug_for_bug || old.bug_for_bug,
            max_steps: running.max_steps.or(old.max_steps),
            max_output: running.max_output.or(old.max_output),
            timeout: timeout.or(old.timeout),
        })
    }

    /// Gives the snapshot that could be written too, unless this is a test or nothing has changed.
    fn run(&self, pinned: &Pinned) -> Result<(Report, Option<Snapshot>), ToolError> {
        let (path, folder) = (&pinned.path, pinned.folder());
        let snapshot = pinned.snapshot()?;
        let setup = &self.setup(pinned, snapshot.as_ref())?;
        let conditions = self.options.running.conditions_or(setup.max_steps, setup.max_output);
        let seconds = setup.timeout.unwrap_or(SECONDS_FOR_A_DC);
        let real =
            self.options.with.as_ref().map(|line| External::new(line, seconds)).transpose()?;
        let subject = match &setup.command {
            Some(Command { words, input }) => Subject::Command(&move |profile| {
                let seconds = setup.timeout.unwrap_or(SECONDS_FOR_A_COMMAND);
                let limits = Limits { seconds, max_output: conditions.max_output };
                stand_in::capture(words, input, folder, profile, limits).map_err(|error| {
                    let failure = ToolError::Launch(show::escape(words[0].as_bytes()), error);
                    files::unfit(path, format!("in the snapshot's folder, {failure}"))
                })
            }),
            None => {
                let libraries = match &self.options.load[..] {
                    [] => &pinned.libraries(self.projects)?,
                    given => given,
                };
                let real = real.as_ref().map(|real| real as &dyn RealDc);
                Subject::Script(script_call(path, libraries, setup)?, real)
            }
        };
        let profile = &|name: &str| {
            let is_path = name.to_ascii_lowercase().ends_with(".toml");
            Profile::load(if is_path { folder.join(name) } else { name.into() })
                .map_err(|error| files::unfit(&pinned.snapshot_path(), ToolError::Profile(error)))
        };
        let label = |profile: &Profile| match built_in_names().any(|name| name == profile.name()) {
            true => profile.name().to_owned(),
            false => path_from(folder, profile.name().as_ref()),
        };
        let (name, snapshot) = (files::name(path), snapshot.as_ref());
        let chosen = self.chosen.iter().map(label).collect();
        let case = Case { name, subject, snapshot, setup, conditions, chosen, profile };
        if let Mode::Test { stand_ins, values, .. } = self.mode {
            return Ok((case.test(stand_ins, *values)?, None));
        }
        let (new, detail) = case.record()?.unzip();
        let state = match (self.mode, snapshot) {
            _ if new.is_none() => State::Unchanged,
            (Mode::Review, None) => State::New,
            (Mode::Review, Some(_)) => State::Changed,
            (_, None) => State::Created,
            (_, Some(_)) => State::Updated,
        };
        Ok((Report { script: case.name, state, detail: detail.unwrap_or_default() }, new))
    }
}

fn write(pinned: &Pinned, snapshot: &Snapshot) -> Result<(), ToolError> {
    let path = &pinned.snapshot_path();
    let text = snapshot.write().map_err(|cause| files::unfit(path, cause))?;
    if path.is_symlink() {
        let cause = "this is a link, and a snapshot is written only beside its script";
        return Err(files::unfit(path, cause));
    }
    files::replace_together(&[(path, text.as_bytes())])
}

/// `None` for "quit", and at the end of the input.
fn ask(out: &mut impl Write) -> io::Result<Option<State>> {
    loop {
        write!(out, "accept, reject, skip or quit? [a/r/s/q] ").and_then(|()| out.flush())?;
        let answer = io::stdin().lines().next().transpose()?.unwrap_or_else(|| "q".to_owned());
        match &*answer.trim().to_lowercase() {
            "a" | "accept" => return Ok(Some(State::Accepted)),
            "r" | "reject" => return Ok(Some(State::Rejected)),
            "s" | "skip" => return Ok(Some(State::Skipped)),
            "q" | "quit" => return Ok(None),
            _ => {}
        }
    }
}

/// The words after `--` are a command if one snapshot comes before them. Otherwise they are more paths.
pub fn record(options: options::Record, out: &mut impl Write) -> Done {
    let options::Record { command: words, input, mut snapshots } = options;
    let paths = &mut snapshots.paths;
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
        return snap(&snapshots, &Mode::Record(None), out);
    }
    let words = words.into_iter().map(|word| word.into_string()).collect::<Result<_, _>>();
    let words = words.map_err(|word| {
        let word = show::escape(word.as_encoded_bytes());
        ToolError::Usage(format!("a snapshot keeps a command as UTF-8 text, and `{word}` is not"))
    })?;
    let input = input.map(|path| files::read(&path)).transpose()?.unwrap_or_default();
    snap(&snapshots, &Mode::Record(Some(Command { words, input })), out)
}

pub fn snap(options: &options::Snapshots, mode: &Mode, out: &mut impl Write) -> Done {
    if matches!(mode, Mode::Review) && !(io::stdin().is_terminal() && io::stdout().is_terminal()) {
        return Err(ToolError::Usage(
            "`snap review` needs a terminal, so nothing is changed; `snap test` shows the changes, and `snap record` accepts them all".to_owned(),
        ));
    }
    let projects = &Projects::default();
    let top = [projects.above(Path::new("."))?.top()];
    let paths = if options.paths.is_empty() { &top[..] } else { &options.paths };
    let all = match mode {
        Mode::Record(Some(_)) => vec![Ok(Pinned { path: paths[0].clone(), is_command: true })],
        _ => pinned::find(paths, &options.load, projects),
    };
    let runner = Runner { options, mode, chosen: profiles(&options.dialects)?, projects };
    let json = matches!(mode, Mode::Test { json: true, .. });
    let (total, progress) = (all.len(), Progress::new());
    let mut reports = Vec::new();
    for found in all {
        let script = match &found {
            Ok(pinned) => files::name(&pinned.path),
            Err(ToolError::File(name, _)) => name.clone(),
            Err(_) => String::new(),
        };
        progress.show(format_args!("{} of {total}: {script}", reports.len() + 1));
        let mut has_quit = false;
        let result = found.and_then(|pinned| {
            let (mut report, new) = runner.run(&pinned)?;
            progress.erase();
            if matches!(report.state, State::New | State::Changed) && matches!(mode, Mode::Review) {
                out.write_all(report.text().as_bytes())?;
                let answer = ask(out)?;
                has_quit = answer.is_none();
                report.state = answer.unwrap_or(State::Skipped);
            }
            if let Some(new) =
                new.filter(|_| !matches!(report.state, State::Rejected | State::Skipped))
            {
                write(&pinned, &new)?;
            }
            Ok(report)
        });
        progress.erase();
        let failed = |problem: ToolError| Report {
            script,
            state: State::Trouble,
            detail: problem.to_string(),
        };
        let report = result.unwrap_or_else(failed);
        if !json && !matches!(mode, Mode::Review) {
            out.write_all(report.text().as_bytes()).and_then(|()| out.flush())?;
        }
        if report.state == State::Trouble {
            trouble(&report.detail);
        }
        reports.push(report);
        if has_quit {
            break;
        }
    }
    summarise(&reports, mode, out)
}

fn summarise(reports: &[Report], mode: &Mode, out: &mut impl Write) -> Done {
    let states: &[State] = match mode {
        Mode::Test { .. } => &[State::Passed, State::Changed, State::Missing],
        Mode::Record(_) => &[State::Created, State::Updated, State::Unchanged],
        Mode::Review => &[State::Accepted, State::Rejected, State::Skipped, State::Unchanged],
    };
    let counts = states.iter().chain([&State::Trouble]).map(|&state| {
        (state.word(), reports.iter().filter(|report| report.state == state).count())
    });
    if matches!(mode, Mode::Test { json: true, .. }) {
        let summary: serde_json::Map<_, _> =
            counts.map(|(word, count)| (word, count.into())).collect();
        write_json(&json!({ "scripts": reports, "summary": summary }))?;
    } else {
        let counts: Vec<String> = counts.map(|(word, count)| format!("{count} {word}")).collect();
        writeln!(out, "{}", counts.join(", "))?;
    }
    Ok(reports.iter().map(|report| report.state.verdict()).max().unwrap_or_default())
}
