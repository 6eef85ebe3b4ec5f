//! Starts the tool that was asked for.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::Path;

use anstream::AutoStream;
use clap::Parser;
use serde_json::json;

use super::common::{
    Done, colour, profile, profiles, profiles_or_main, trouble, write_exactly, write_json,
};
use super::options::{self as tools, Tool, Tools};
use super::{auditing, checking, porting};
use crate::cli::manual;
use crate::dialect::Profile;
use crate::system::stdio::STDOUT;
use crate::toolkit::check::explain;
use crate::toolkit::error::ToolError;
use crate::toolkit::probe;
use crate::toolkit::report::{show, tables};
use crate::toolkit::running::external::External;
use crate::toolkit::snap::{self, Report, State};
use crate::toolkit::verdict::Verdict;
use crate::toolkit::{compare, files, trace};

/// Runs `dckit` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    if arguments.get(1).is_some_and(|word| word == crate::toolkit::audit::notes::STAND_IN) {
        return auditing::stand_in(&arguments[2..]);
    }
    let tool = Tools::parse_from(arguments).tool;
    let stdout: Box<dyn Write> = Box::new(STDOUT);
    let mut out = BufWriter::new(AutoStream::new(stdout, colour(&io::stdout())));
    let done = run(tool, &mut out);
    let verdict =
        out.flush().map_err(ToolError::from).and(done).unwrap_or_else(|problem| trouble(&problem));
    verdict as u8
}

fn run(tool: Tool, out: &mut impl Write) -> Done {
    match tool {
        Tool::Compare(options) => compare(options, out),
        Tool::Check(options) => checking::check(&options, out),
        Tool::Port(options) => porting::port(&options),
        Tool::Audit(options) => auditing::audit(&options),
        Tool::Probe(options) => probe(&options, out),
        Tool::Explain { code } => write_exactly(explain::explain(code.as_deref()).as_bytes()),
        Tool::Snap(tools::Snap::Record(snapshots)) => snap(snapshots, None, out),
        Tool::Snap(tools::Snap::Test { snapshots, json, values, stand_in }) => {
            let stand_in = stand_in.as_deref().map(profile).transpose()?;
            snap(snapshots, Some(Testing { json, values, stand_in }), out)
        }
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

fn probe(options: &tools::Probe, out: &mut impl Write) -> Done {
    let questions = probe::questions::questions();
    let answers = match (&options.answers, &options.command[..]) {
        _ if options.script => return write_exactly(probe::script::write(&questions).as_bytes()),
        (Some(path), _) => probe::script::read(&files::read(path)?, &questions)?,
        (None, words) => {
            let quoted = || shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
            let line = if let [line] = words { line.clone() } else { quoted() };
            probe::answers::Answers::from_program(
                &External::new(&line, options.timeout)?.anchored(),
                &questions,
            )?
        }
    };
    let verdicts = probe::Verdicts::reach(&answers)?;
    if let Some(path) = &options.output {
        files::write(path, verdicts.profile().as_bytes())?;
    }
    if options.json {
        write_json(&verdicts.json())?;
    } else {
        out.write_all(verdicts.text().as_bytes())?;
    }
    Ok(Verdict::Clean)
}

#[derive(Default)]
struct Testing {
    json: bool,
    values: bool,
    stand_in: Option<Profile>,
}

/// Records, unless it is testing.
fn snap(options: tools::Snapshots, testing: Option<Testing>, out: &mut impl Write) -> Done {
    let (records, Testing { json, values, stand_in }) =
        (testing.is_none(), testing.unwrap_or_default());
    let program = options
        .with
        .as_deref()
        .map(|command| External::new(command, options.timeout))
        .transpose()?;
    let snap = snap::Snap {
        profiles: &profiles(&options.dialects)?,
        program: program.as_ref(),
        stand_in: stand_in.as_ref(),
        values_only: values,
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
