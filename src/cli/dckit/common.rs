//! What the tools' command lines share: dialects, scripts and output.

use std::ffi::{OsStr, OsString};
use std::io::{self, IsTerminal, Write};
use std::path::Path;

use anstream::{AutoStream, ColorChoice};

use super::options::{Language, OneScript};
use crate::cli::system;
use crate::dialect::Profile;
use crate::system::stdio::STDOUT;
use crate::toolkit::error::ToolError;
use crate::toolkit::files;
use crate::toolkit::files::script::Script;
use crate::toolkit::verdict::Verdict;

pub type Done = Result<Verdict, ToolError>;

pub fn colour(stream: &impl IsTerminal) -> ColorChoice {
    if stream.is_terminal() && system::wants_colour() {
        ColorChoice::Always
    } else {
        ColorChoice::Never
    }
}

pub fn trouble(problem: &impl std::fmt::Display) -> Verdict {
    system::complain(format_args!("dckit: {problem}"));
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
        if name == "all" {
            let mut others = Profile::built_in();
            others.retain(|new| profiles.iter().all(|old| old.name() != new.name()));
            profiles.extend(others);
        } else {
            profiles.push(profile(name)?);
        }
    }
    Ok(profiles)
}

pub fn profiles_or_main(names: &[OsString]) -> Result<Vec<Profile>, ToolError> {
    if names.is_empty() { Ok(Profile::compared_by_default()) } else { profiles(names) }
}

pub fn is_shell(chosen: Option<Language>, path: &Path, bytes: &[u8]) -> bool {
    chosen.map_or_else(
        || crate::toolkit::shell::is_shell(path, bytes),
        |language| language == Language::Shell,
    )
}

pub fn expression_script(expression: &OsStr) -> Script {
    Script::new("-e", expression.as_encoded_bytes().to_vec())
}

impl OneScript {
    pub fn read(&self) -> Result<Script, ToolError> {
        self.expression
            .as_deref()
            .map_or_else(|| files::read_script(&self.scripts), |text| Ok(expression_script(text)))
    }

    pub fn read_input(&self, path: &Path) -> Result<Vec<u8>, ToolError> {
        if path == Path::new("-") && self.scripts.iter().any(|script| script == path) {
            return Err(ToolError::Usage(
                "the script and --input cannot both be standard input".to_owned(),
            ));
        }
        files::read(path)
    }

    pub fn read_with(&self, input: Option<&Path>) -> Result<(Script, Vec<u8>), ToolError> {
        let input = input.map(|path| self.read_input(path)).transpose()?;
        Ok((self.read()?, input.unwrap_or_default()))
    }
}
