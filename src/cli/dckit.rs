//! The `dckit` program: reads the files that each tool needs, and prints what it finds.

use std::ffi::{OsStr, OsString};
use std::io::{self, BufWriter, IsTerminal, Write};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use anstream::{AutoStream, ColorChoice};
use clap::Parser;
use serde_json::json;

use super::tools::{self, OneScript, Tool, Tools};
use super::{manual, system};
use crate::dialect::Profile;
use crate::stdio::STDOUT;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Script;
use crate::toolkit::report::{show, tables};
use crate::toolkit::running::external::External;
use crate::toolkit::snap::{self, Report, State};
use crate::toolkit::verdict::Verdict;
use crate::toolkit::{check, compare, files, port, trace};

type Done = Result<Verdict, ToolError>;

/// Runs `dckit` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    let tool = Tools::parse_from(arguments).tool;
    let stdout: Box<dyn Write> = Box::new(STDOUT);
    let mut out = BufWriter::new(AutoStream::new(stdout, colour(&io::stdout())));
    let done = run(tool, &mut out);
    let verdict =
        out.flush().map_err(ToolError::from).and(done).unwrap_or_else(|problem| trouble(&problem));
    verdict as u8
}

fn colour(stream: &impl IsTerminal) -> ColorChoice {
    if stream.is_terminal() && system::wants_colour() {
        ColorChoice::Always
    } else {
        ColorChoice::Never
    }
}

fn trouble(problem: &impl std::fmt::Display) -> Verdict {
    system::complain(format_args!("dckit: {problem}"));
    Verdict::Trouble
}

/// Past the stream that strips colours, which would take a script's own escapes too.
fn write_exactly(bytes: &[u8]) -> Done {
    { STDOUT }.write_all(bytes)?;
    Ok(Verdict::Clean)
}

fn write_json(value: &serde_json::Value) -> Done {
    write_exactly(format!("{value:#}\n").as_bytes())
}

fn run(tool: Tool, out: &mut impl Write) -> Done {
    match tool {
        Tool::Compare(options) => compare(options, out),
        Tool::Check(options) => check(options, out),
        Tool::Port(options) => port(options),
        Tool::Snap(tools::Snap::Record(snapshots)) => snap(snapshots, true, false, out),
        Tool::Snap(tools::Snap::Test { snapshots, json }) => snap(snapshots, false, json, out),
        Tool::Trace(options) => {
            let (script, input) = options.script.read_with(options.input.as_deref())?;
            Ok(trace::trace(
                &profile(&options.dialect)?,
                &script,
                options.running.conditions(&input),
                out,
            )?)
        }
        Tool::Dialects { keys: true, .. } => write_exactly(tables::key_reference().as_bytes()),
        Tool::Dialects { list: true, .. } => write_exactly(tables::list().as_bytes()),
        Tool::Dialects { names, .. } => {
            let (text, has_rows) = tables::dialects(&profiles_or_main(&names)?);
            write_exactly(if has_rows { text.as_bytes() } else { b"no differences\n" })
        }
        Tool::Man { program, output: None } => write_exactly(&manual::page(program)?),
        Tool::Man { output: Some(folder), .. } => {
            std::fs::create_dir_all(&folder).map_err(ToolError::file(&folder))?;
            files::write(&folder.join("dc.1"), &manual::page(tools::Program::Dc)?)?;
            files::write(&folder.join("dckit.1"), &manual::page(tools::Program::Dckit)?)?;
            Ok(Verdict::Clean)
        }
        Tool::Completions { shell, program } => write_exactly(&manual::completions(shell, program)),
    }
}

fn profile(name: &OsStr) -> Result<Profile, ToolError> {
    Ok(Profile::load(name)?)
}

fn profiles(names: &[OsString]) -> Result<Vec<Profile>, ToolError> {
    let mut profiles = Vec::new();
    for name in names {
        if name == "all" {
            let is_new =
                |new: &Profile| profiles.iter().all(|old: &Profile| old.name() != new.name());
            let others: Vec<Profile> = Profile::built_in().into_iter().filter(is_new).collect();
            profiles.extend(others);
        } else {
            profiles.push(profile(name)?);
        }
    }
    Ok(profiles)
}

fn profiles_or_main(names: &[OsString]) -> Result<Vec<Profile>, ToolError> {
    if names.is_empty() { Ok(Profile::compared_by_default()) } else { profiles(names) }
}

fn expression_script(expression: &OsStr) -> Script {
    Script::new("-e", expression.as_encoded_bytes().to_vec())
}

impl OneScript {
    fn read(&self) -> Result<Script, ToolError> {
        match &self.script {
            Some(path) => files::read_script(path),
            None => Ok(expression_script(self.expression.as_deref().unwrap_or_default())),
        }
    }

    fn read_input(&self, path: &Path) -> Result<Vec<u8>, ToolError> {
        if path == Path::new("-") && self.script.as_deref() == Some(path) {
            return Err(ToolError::Usage(
                "the script and --input cannot both be standard input".to_owned(),
            ));
        }
        files::read(path)
    }

    fn read_with(&self, input: Option<&Path>) -> Result<(Script, Vec<u8>), ToolError> {
        let input = input.map(|path| self.read_input(path)).transpose()?;
        Ok((self.read()?, input.unwrap_or_default()))
    }
}

fn compare(options: tools::Compare, out: &mut impl Write) -> Done {
    let profiles = profiles_or_main(&options.dialects)?;
    let programs = options
        .with
        .iter()
        .map(|command| External::new(command, options.timeout))
        .collect::<Result<Vec<_>, _>>()?;
    let (script, input) = options.script.read_with(options.input.as_deref())?;
    let comparison = compare::compare(
        &script,
        &profiles,
        &programs,
        options.running.conditions(&input),
        options.values,
    );
    if options.json {
        write_json(&comparison.json())?;
    } else {
        out.write_all(comparison.text().as_bytes()).and_then(|()| out.flush())?;
    }
    comparison.problems.iter().for_each(|problem| _ = trouble(problem));
    Ok(comparison.verdict())
}

fn check(options: tools::Check, out: &mut impl Write) -> Done {
    let (from, mut targets) = (profile(&options.from)?, profiles_or_main(&options.to)?);
    let is_survey = options.to.is_empty();
    if is_survey && !targets.iter().any(|target| target.name() == from.name()) {
        targets.insert(0, from.clone());
    }
    let expression = options.expression.as_deref().map(expression_script).map(Ok);
    let (mut verdict, mut reports, mut problems) = (Verdict::Clean, Vec::new(), Vec::new());
    for script in
        expression.into_iter().chain(options.scripts.iter().map(|path| files::read_script(path)))
    {
        let Ok(script) = script
            .inspect_err(|problem| problems.push(problem.to_string()))
            .map_err(|problem| verdict = trouble(&problem))
        else {
            continue;
        };
        let check =
            check::check(&script, &from, &targets, options.extended_names, port::mark_mendable);
        verdict = verdict.max(if is_survey { check.survey_verdict() } else { check.verdict() });
        if options.json {
            reports.push(check.json());
        } else {
            out.write_all(if is_survey { check.survey() } else { check.diagnostics() }.as_bytes())
                .and_then(|()| out.flush())?;
        }
    }
    if options.json {
        write_json(&json!({ "scripts": reports, "problems": problems }))?;
    }
    Ok(verdict)
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
    };
    identity(a).is_some_and(|file| Some(file) == identity(b))
}

fn port(options: tools::Port) -> Done {
    let output = options.output.filter(|path| path != Path::new("-"));
    let mut read: Vec<PathBuf> =
        options.script.script.iter().chain(&options.input).cloned().collect();
    read.iter_mut()
        .filter(|path| *path == Path::new("-"))
        .for_each(|path| *path = "/dev/stdin".into());
    if let Some(output) =
        output.as_ref().filter(|output| read.iter().any(|path| is_same_file(path, output)))
    {
        return Err(ToolError::unfit(
            output,
            "-o would replace a file that is being read; choose another name",
        ));
    }
    let (from, to) = (profile(&options.from)?, profile(&options.to)?);
    let input = |path: &PathBuf| {
        Ok(port::Input { name: show::path(path), bytes: options.script.read_input(path)? })
    };
    let inputs = options.input.iter().map(input).collect::<Result<Vec<_>, ToolError>>()?;
    let script = options.script.read()?;
    let request = port::Request {
        from: &from,
        to: &to,
        exact: options.exact,
        inputs: &inputs,
        conditions: options.running.conditions(b""),
    };
    let ported = port::port(&script, &request);
    match (&ported.text, output) {
        (Some(text), Some(path)) => files::write(&path, text)?,
        (Some(text), None) => drop(write_exactly(text)?),
        (None, _) => {}
    }
    AutoStream::new(io::stderr(), colour(&io::stderr()))
        .write_all(ported.report(&script).as_bytes())?;
    Ok(ported.verdict())
}

fn snap(options: tools::Snapshots, records: bool, json: bool, out: &mut impl Write) -> Done {
    let program = options
        .with
        .as_deref()
        .map(|command| External::new(command, options.timeout))
        .transpose()?;
    let snap = snap::Snap {
        profiles: &profiles(&options.dialects)?,
        program: program.as_ref(),
        conditions: options.running.conditions(b""),
    };
    let mut reports = Vec::new();
    for found in options.paths.iter().flat_map(|path| snap::scripts_in(path)) {
        let (path, result) = match found {
            Ok(path) => (path.clone(), if records { snap.record(&path) } else { snap.test(&path) }),
            Err(problem) => (problem.path().map(Path::to_owned).unwrap_or_default(), Err(problem)),
        };
        let (state, detail) =
            result.unwrap_or_else(|problem| (State::Trouble, problem.to_string()));
        let report = Report { script: show::path(&path), state, detail };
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
