//! What the tools' command lines share: dialects, scripts and output.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};

use super::options::{OneScript, Running};
use crate::cli::streams;
use crate::dialect::Profile;
use crate::system::files;
use crate::system::stdio::STDOUT;
use crate::toolkit::call::Call;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::report::verdict::Verdict;
use crate::toolkit::source::language::{self, Language};
use crate::toolkit::source::script::Script;

pub type Done = Result<Verdict, ToolError>;

pub fn colour(stream: &impl IsTerminal) -> ColorChoice {
    if stream.is_terminal() && streams::wants_colour() {
        ColorChoice::Always
    } else {
        ColorChoice::Never
    }
}

pub fn trouble(problem: &impl std::fmt::Display) -> Verdict {
    streams::complain(format_args!("dckit: {problem}"));
    Verdict::Trouble
}

/// A report, where standard output is taken.
pub fn report_aside(text: &str) -> io::Result<()> {
    AutoStream::new(io::stderr(), colour(&io::stderr())).write_all(text.as_bytes())
}

/// Past the stream that strips colours, which would take a script's own escapes too.
pub fn write_exactly(bytes: &[u8]) -> Done {
    { STDOUT }.write_all(bytes)?;
    Ok(Verdict::Clean)
}

pub fn write_json(value: &serde_json::Value) -> Done {
    write_exactly(format!("{value:#}\n").as_bytes())
}

pub fn profile(name: &OsStr) -> Result<Profile, ToolError> {
    Ok(Profile::load(name)?)
}

pub fn profiles(names: &[OsString]) -> Result<Vec<Profile>, ToolError> {
    let mut profiles: Vec<Profile> = Vec::new();
    for name in names {
        let mut group = match name.to_str() {
            Some("all") => Profile::built_in(),
            Some("current") => Profile::current(),
            _ => {
                profiles.push(profile(name)?);
                continue;
            }
        };
        group.retain(|new| profiles.iter().all(|old| old.name() != new.name()));
        profiles.extend(group);
    }
    Ok(profiles)
}

pub fn profiles_or(
    names: &[OsString],
    default: fn() -> Vec<Profile>,
) -> Result<Vec<Profile>, ToolError> {
    if names.is_empty() { Ok(default()) } else { profiles(names) }
}

/// The language of a file that the user has named.
pub fn language_of(
    chosen: Option<Language>,
    path: &Path,
    bytes: &[u8],
) -> Result<Language, ToolError> {
    match chosen {
        Some(chosen) => Ok(chosen),
        None => language::of_named_file(files::bytes(path), bytes)
            .map_err(|cause| ToolError::File(files::name(path), cause)),
    }
}

impl OneScript {
    pub fn read(&self) -> Result<Script, ToolError> {
        files::read_script(&self.scripts, self.expression.as_deref())
    }

    pub fn read_input(&self, path: &Path) -> Result<Vec<u8>, ToolError> {
        if path == Path::new("-") && self.scripts.iter().any(|script| script == path) {
            return Err(ToolError::Usage(
                "the script and --input cannot both be standard input".to_owned(),
            ));
        }
        files::read(path)
    }

    /// The script as a call, with what `?` reads.
    pub fn call(&self, input: Option<&Path>, running: &Running) -> Result<Call, ToolError> {
        let input = input.map(|path| self.read_input(path)).transpose()?.unwrap_or_default();
        Ok(Call { input, extended_names: running.extended_names, ..Call::of_script(self.read()?) })
    }
}
