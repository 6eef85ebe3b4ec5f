//! `dckit snap`: finds the scripts and the files beside them, and writes snapshots.

use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::common::{Done, profiles, trouble, write_json};
use super::options;
use crate::dialect::{Profile, built_in_names};
use crate::system::files;
use crate::system::process::External;
use crate::toolkit::call::Call;
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::snap::format::Snapshot;
use crate::toolkit::snap::{Case, Report, Snap, State};
use crate::toolkit::source::script::Script;

#[derive(Default)]
pub struct Testing {
    pub json: bool,
    pub values: bool,
    pub stand_in: Option<Profile>,
}

/// The scripts that a path stands for: itself, or every `.dc` file under it, and any that a snapshot
/// has outlived.
fn scripts_in(path: &Path) -> Vec<Result<PathBuf, ToolError>> {
    let fail = |problem: &str| vec![Err(files::unfit(path, problem))];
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
            return Some(Err(files::unfit(
                &file,
                "its script is gone; restore that, or delete this",
            )));
        }
        ends_in(&file, "dc").then_some(Ok(file))
    };
    let found: Vec<_> = files::under(path, false)
        .filter_map(|file| file.map_or_else(|problem| Some(Err(problem)), script_for))
        .collect();
    if found.is_empty() { fail("no .dc scripts in this folder") } else { found }
}

/// How a snapshot in `folder` names a profile, so that it is found from any working folder.
fn label(profile: &Profile, folder: &Path) -> String {
    let is_file = built_in_names().all(|name| name != profile.name());
    let path = is_file.then(|| files::relative(Path::new(profile.name()), folder)).flatten();
    path.map_or_else(|| profile.name().to_owned(), |path| path.to_string_lossy().into_owned())
}

fn run_case(
    path: &Path,
    snap: Snap,
    chosen: &[Profile],
    extended_names: bool,
    records: bool,
) -> Result<(State, String), ToolError> {
    let script = Script::new(files::name(path), files::read_regular(path)?);
    let inputs = [path.with_added_extension("in"), path.with_extension("in")];
    let input = inputs
        .iter()
        .find(|input| *input != path && input.exists())
        .map(|input| files::read_regular(input))
        .transpose()?;
    let snapshot_path = &path.with_added_extension("snap");
    let damaged = |cause| files::unfit(snapshot_path, format!("cannot use this snapshot: {cause}"));
    let snapshot = match snapshot_path.exists() {
        true => Some(Snapshot::read(&files::read_regular(snapshot_path)?).map_err(damaged)?),
        false => None,
    };
    let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
    let load = |label: &str| {
        let name = if label.to_ascii_lowercase().ends_with(".toml") {
            folder.join(label)
        } else {
            label.into()
        };
        Profile::load(name).map_err(|error| files::unfit(snapshot_path, ToolError::Profile(error)))
    };
    let extended_names =
        extended_names || snapshot.as_ref().is_some_and(|snapshot| snapshot.extended_names);
    let case = Case {
        name: script.name.clone(),
        call: Call { input: input.unwrap_or_default(), extended_names, ..Call::of_script(script) },
        snapshot,
        chosen: chosen.iter().map(|profile| label(profile, folder)).collect(),
        load: &load,
    };
    if !records {
        return snap.test(&case);
    }
    let (state, detail, snapshot) = snap.record(&case)?;
    if let Some(snapshot) = snapshot {
        files::write(
            snapshot_path,
            snapshot.write().map_err(|cause| files::unfit(snapshot_path, cause))?.as_bytes(),
        )?;
    }
    Ok((state, detail))
}

/// Records, unless it is testing.
pub fn snap(options: options::Snapshots, testing: Option<Testing>, out: &mut impl Write) -> Done {
    let records = testing.is_none();
    let Testing { json, values, stand_in } = testing.unwrap_or_default();
    let program = options
        .with
        .as_deref()
        .map(|command| External::new(command, options.timeout))
        .transpose()?;
    let chosen = profiles(&options.dialects)?;
    let snap = Snap {
        program: program.as_ref().map(|program| program as &dyn RealDc),
        stand_in: stand_in.as_ref(),
        values_only: values,
        conditions: options.running.conditions(),
    };
    let mut reports = Vec::new();
    for found in options.paths.iter().flat_map(|path| scripts_in(path)) {
        let script = match &found {
            Ok(path) => files::name(path),
            Err(ToolError::File(name, _)) => name.clone(),
            Err(_) => String::new(),
        };
        let result = found.and_then(|path| {
            run_case(&path, snap, &chosen, options.running.extended_names, records)
        });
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
