//! `dckit port`: reads the script and its inputs, and writes the result.

use std::path::{Path, PathBuf};

use super::common::{Done, language_of, profile, profiles, report_aside, write_exactly};
use super::options;
use super::project::Project;
use crate::system::files::{self, Disk};
use crate::system::process::External;
use crate::toolkit::edit::patch::patch;
use crate::toolkit::judge::examination::{Examiner, Input};
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::lint::plan::{Goal, Purpose};
use crate::toolkit::port::{port_script, port_shell};
use crate::toolkit::report::error::ToolError;
use crate::toolkit::rewrite::Route;
use crate::toolkit::source::language::Language;
use crate::toolkit::source::script::Script;
use crate::toolkit::source::workspace::{File, Workspace};

/// Where the result goes: nowhere for standard output, one file for all, or one for each.
fn outputs(options: &options::Port) -> Result<Vec<PathBuf>, ToolError> {
    let scripts = &options.script.scripts;
    let outputs: Vec<PathBuf> = match options.output.as_ref().filter(|path| *path != Path::new("-"))
    {
        Some(folder) if folder.is_dir() && !scripts.is_empty() => scripts
            .iter()
            .map(|script| folder.join(script.file_name().unwrap_or_default()))
            .collect(),
        file => file.into_iter().cloned().collect(),
    };
    for (index, output) in outputs.iter().enumerate() {
        if outputs[..index].contains(output) {
            return Err(files::unfit(output, "two of the scripts have this name"));
        }
    }
    Ok(outputs)
}

/// Each file that makes the script, with its language.
fn read(options: &options::Port) -> Result<Vec<(File, Language)>, ToolError> {
    let mut read = Vec::new();
    if let Some(text) = &options.script.expression {
        let file = File { path: b"-e".to_vec(), bytes: text.as_encoded_bytes().into() };
        read.push((file, options.language.unwrap_or(Language::Dc)));
    }
    for path in &options.script.scripts {
        let bytes = files::read(path)?;
        let language = language_of(options.language, path, &bytes)?;
        if language != Language::Dc && options.script.scripts.len() > 1 {
            return Err(files::unfit(path, "a shell script is ported by itself"));
        }
        read.push((File { path: files::bytes(path).to_vec(), bytes: bytes.into() }, language));
    }
    Ok(read)
}

pub fn port(options: &options::Port) -> Done {
    let outputs = outputs(options)?;
    let project = Project::find()?;
    let from = profile(&project.source(&options.from))?;
    let route = Route::new(&from, &profiles(project.required_targets(&options.to)?)?, false);
    let input = |path: &PathBuf| {
        Ok(Input { name: files::name(path), bytes: options.script.read_input(path)? })
    };
    let mut examiner = Examiner::new(&from);
    examiner.inputs = options.input.iter().map(input).collect::<Result<_, ToolError>>()?;
    examiner.conditions = options.running.conditions();
    examiner.extended_names = options.running.extended_names;
    let program = options
        .with
        .as_deref()
        .map(|command| External::new(command, options.timeout))
        .transpose()?;
    let reserved: Vec<u8> =
        options.reserve.iter().flat_map(|names| names.as_encoded_bytes()).copied().collect();
    let goal =
        Goal { exact: options.exact, reserved: &reserved, ..Goal::new(&route, Purpose::Port) };
    let originals = read(options)?;
    let (ported, report) = match &originals[..] {
        [(original, language)] if *language != Language::Dc => {
            let mut workspace = Workspace::new(&Disk);
            let id = workspace.add(&original.path, original.bytes.to_vec());
            let ported = port_shell(
                &examiner.examine_file(&mut workspace, id, *language)?,
                &workspace,
                goal,
            );
            let report = ported.report(&original.name(), &original.listing());
            (ported, report)
        }
        _ => {
            let script = Script::joined(
                originals.iter().map(|(file, _)| (file.name(), file.bytes.to_vec())).collect(),
            );
            let ported = port_script(
                &script,
                &examiner,
                goal,
                program.as_ref().map(|program| program as &dyn RealDc),
            )?;
            let report = ported.report(&script.name, &script.clean);
            (ported, report)
        }
    };
    outputs.iter().try_for_each(|path| files::refuse_if_read(path))?;
    match (&ported.files, &outputs[..]) {
        (Some(parts), _) if options.diff => {
            for ((old, _), new) in originals.iter().zip(parts) {
                let name =
                    if old.path == b"-" { old.name().into_bytes() } else { old.path.clone() };
                write_exactly(&patch(&name, ["", ""], &old.bytes, new))?;
            }
        }
        (Some(parts), []) => drop(write_exactly(&parts.concat())?),
        (Some(parts), [path]) => files::write(path, &parts.concat())?,
        (Some(parts), paths) => {
            let files = paths.iter().zip(parts).map(|(path, part)| (&**path, &**part));
            files::replace_together(&files.collect::<Vec<_>>())?
        }
        (None, _) => {}
    }
    report_aside(&report)?;
    Ok(ported.verdict())
}
