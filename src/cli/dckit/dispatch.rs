//! Starts the tool that was asked for.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};

use anstream::AutoStream;
use clap::Parser;

use super::common::{
    Done, colour, profile, profiles, profiles_or, trouble, write_exactly, write_json,
};
use super::options::{self, Tool, Tools};
use super::progress::Progress;
use super::snapshots::{self, Mode, snap};
use super::{auditing, checking, fixing, porting};
use crate::cli::manual;
use crate::dialect::Profile;
use crate::system::process::External;
use crate::system::stdio::STDOUT;
use crate::system::{files, interview, stand_in, threads};
use crate::toolkit::check::explain;
use crate::toolkit::compare::{self, Contender};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::tables;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::{probe, trace};

/// Runs `dckit` on the process's arguments and streams.
pub fn main(arguments: Vec<OsString>) -> u8 {
    if arguments.get(1).is_some_and(|word| word == stand_in::STAND_IN) {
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
        Tool::Fix(options) => fixing::fix(&options, out),
        Tool::Port(options) => porting::port(&options),
        Tool::Audit(options) => auditing::audit(&options),
        Tool::Probe(options) => probe(&options, out),
        Tool::Explain { code } => write_exactly(explain::explain(code.as_deref()).as_bytes()),
        Tool::Snap(options::Snap::Record(options)) => snapshots::record(options, out),
        Tool::Snap(options::Snap::Review(options)) => snap(&options, &Mode::Review, out),
        Tool::Snap(options::Snap::Test { snapshots, json, values, stand_ins }) => {
            snap(&snapshots, &Mode::Test { stand_ins: profiles(&stand_ins)?, values, json }, out)
        }
        Tool::Trace(options) => {
            let call = options.script.call(options.input.as_deref(), &options.running)?;
            let profile = profile(&options.dialect)?.reproducing(options.bug_for_bug);
            let watched = options.watch.into_iter().map(OsString::into_encoded_bytes).collect();
            let filter = trace::Filter { watched, depth: options.depth, last: options.last };
            Ok(trace::trace(&profile, &call, options.running.conditions(), &filter, out)?)
        }
        Tool::Dialects { keys: true, .. } => write_exactly(tables::key_reference().as_bytes()),
        Tool::Dialects { list: true, .. } => write_exactly(tables::list().as_bytes()),
        Tool::Dialects { names, .. } => {
            let (text, has_rows) =
                tables::dialects(&profiles_or(&names, Profile::compared_by_default)?);
            write_exactly(if has_rows { text.as_bytes() } else { b"no differences\n" })
        }
        Tool::Man { program, output: None } => write_exactly(&manual::page(program)?),
        Tool::Man { output: Some(folder), .. } => {
            files::create_folder(&folder).map_err(files::failure(&folder))?;
            files::write(&folder.join("dc.1"), &manual::page(options::Program::Dc)?)?;
            files::write(&folder.join("dckit.1"), &manual::page(options::Program::Dckit)?)?;
            Ok(Verdict::Clean)
        }
        Tool::Completions { shell, program } => write_exactly(&manual::completions(shell, program)),
    }
}

fn compare(options: options::Compare, out: &mut impl Write) -> Done {
    let profiles = profiles_or(&options.dialects, Profile::compared_by_default)?;
    let profiles: Vec<Profile> =
        profiles.into_iter().map(|profile| profile.reproducing(options.bug_for_bug)).collect();
    let programs = options
        .with
        .iter()
        .map(|command| External::new(command, options.timeout))
        .collect::<Result<Vec<_>, _>>()?;
    let call = options.script.call(options.input.as_deref(), &options.running)?;
    let conditions = options.running.conditions();
    // Shell commands of different runs must not race each other.
    let batches = profiles.chunks(if conditions.shell.is_some() { 1 } else { 2 });
    let mut runs: Vec<Contender> = batches
        .flat_map(|batch| {
            threads::each(batch, |profile| Contender::of_profile(profile, &call, conditions))
        })
        .collect();
    let mut problems = Vec::new();
    for program in &programs {
        match Contender::of_program(program, &call, conditions) {
            Ok(run) => runs.push(run),
            Err(problem) => problems.push(problem),
        }
    }
    let mut comparison = compare::compare(&call, runs, conditions, options.values);
    comparison.problems = problems;
    if options.json {
        write_json(&comparison.json())?;
    } else {
        out.write_all(comparison.text().as_bytes()).and_then(|()| out.flush())?;
    }
    comparison.problems.iter().for_each(|problem| _ = trouble(problem));
    Ok(comparison.verdict())
}

fn probe(options: &options::Probe, out: &mut impl Write) -> Done {
    let questions = probe::questions::questions();
    let progress = Progress::new();
    let answers = match (&options.answers, &options.command[..]) {
        _ if options.script => return write_exactly(probe::script::write(&questions).as_bytes()),
        (Some(path), _) => probe::script::read(&files::read(path)?, &questions)?,
        (None, words) => {
            let quoted = || shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default();
            let line = if let [line] = words { line.clone() } else { quoted() };
            let program = External::new(&line, options.timeout)?.anchored();
            interview::interview(&program, &questions, &|index| {
                progress.show(format_args!("asked {index} of {} scripts", questions.len()));
            })?
        }
    };
    let verdicts = probe::Verdicts::reach(&answers)?;
    drop(progress);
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
