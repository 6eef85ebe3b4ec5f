//! `dckit port`: reads the script and its inputs, and writes the result.

use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

use super::common::{Done, is_shell, profile, report_aside, write_exactly};
use super::options as tools;
use crate::toolkit::differences::migration::Route;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Listing;
use crate::toolkit::report::{diff, show};
use crate::toolkit::running::external::External;
use crate::toolkit::{files, port};

fn is_same_file(a: &Path, b: &Path) -> bool {
    let identity = |path: &Path| {
        path.metadata().ok().filter(std::fs::Metadata::is_file).map(|file| (file.dev(), file.ino()))
    };
    identity(if a == Path::new("-") { Path::new("/dev/stdin") } else { a })
        .is_some_and(|file| Some(file) == identity(b))
}

/// Where the result goes: nowhere for standard output, one file for all, or one for each.
fn outputs(options: &tools::Port) -> Result<Vec<PathBuf>, ToolError> {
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
        if scripts.iter().chain(&options.input).any(|path| is_same_file(path, output)) {
            return Err(ToolError::unfit(
                output,
                "-o would replace a file that is being read; choose another name",
            ));
        } else if outputs[..index].contains(output) {
            return Err(ToolError::unfit(output, "two of the scripts have this name"));
        }
    }
    Ok(outputs)
}

pub fn port(options: &tools::Port) -> Done {
    let outputs = outputs(options)?;
    let route = Route::new(&profile(&options.from)?, &profile(&options.to)?, false);
    let input = |path: &PathBuf| {
        Ok(port::Input { name: show::path(path), bytes: options.script.read_input(path)? })
    };
    let inputs = options.input.iter().map(input).collect::<Result<Vec<_>, ToolError>>()?;
    let program = options
        .with
        .as_deref()
        .map(|command| External::new(command, options.timeout))
        .transpose()?;
    let reserved: Vec<u8> =
        options.reserve.iter().flat_map(|names| names.as_encoded_bytes()).copied().collect();
    let request = port::Request {
        exact: options.exact,
        inputs: &inputs,
        reserved: &reserved,
        program: program.as_ref(),
        ..port::Request::new(&route, options.running.conditions(b""))
    };
    let mut script = options.script.read()?;
    let saved = script.as_saved().unwrap_or(&script.clean.text).to_vec();
    let path = options.script.scripts.first().map_or(Path::new("-e"), |path| path);
    let ported = if is_shell(options.language, path, &saved) {
        if options.script.scripts.len() > 1 {
            return Err(ToolError::unfit(path, "a shell script is ported by itself"));
        }
        script.clean = Listing::new(vec![(script.name.clone(), saved.clone())]);
        port::port_shell(&saved, &script.clean, path.parent().unwrap_or(path), &request)?
    } else {
        port::port(&script, &request)?
    };
    match (&ported.files, &outputs[..]) {
        (Some(parts), _) if options.diff => {
            let olds = if parts.len() > 1 {
                options
                    .script
                    .scripts
                    .iter()
                    .map(|path| files::read(path))
                    .collect::<Result<_, _>>()?
            } else {
                vec![saved]
            };
            for (((name, _), old), new) in script.clean.files.iter().zip(olds).zip(parts) {
                write_exactly(&diff::patch(name, &old, new))?;
            }
        }
        (Some(parts), []) => drop(write_exactly(&parts.concat())?),
        (Some(parts), [path]) => files::write(path, &parts.concat())?,
        (Some(parts), paths) => {
            paths.iter().zip(parts).try_for_each(|(path, part)| files::write(path, part))?
        }
        (None, _) => {}
    }
    report_aside(&ported.report(&script.name, &script.clean))?;
    Ok(ported.verdict())
}
