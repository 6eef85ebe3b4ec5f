//! `--with COMMAND`: a real dc on this machine.

use std::ffi::OsStr;
use std::fs;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::process::Command;

use super::child::{Limits, hide_dc_variables, run};
use super::signals::DeferredSignals;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::Outcome;
use crate::toolkit::judge::real::RealDc;
use crate::toolkit::report::error::ToolError;
use crate::toolkit::source::show;

#[derive(Clone, Debug)]
pub struct External {
    /// As the user wrote it.
    command: String,
    words: Vec<String>,
    timeout: u64,
}

impl External {
    /// The command is split into words as a shell would, but no shell runs it.
    pub fn new(command: &str, timeout: u64) -> Result<Self, ToolError> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let command = show::escape(command.as_bytes());
        let words = words.ok_or_else(|| {
            ToolError::Usage(format!(
                "--with '{command}': expected a program and its arguments, with quotes closed"
            ))
        })?;
        Ok(Self { command, words, timeout })
    }

    fn capture(&self, script: &[u8], input: &[u8], max_output: usize) -> io::Result<Outcome> {
        let deferred = DeferredSignals::begin();
        let folder = super::files::private_folder()?;
        let path = |name: &str| folder.path().join(name);
        fs::write(path("script.dc"), script)?;
        let mut command = self.isolated(folder.path());
        command.arg(path("script.dc"));
        run(command, input, Limits { seconds: self.timeout, max_output }, &deferred)
    }

    /// It sees no start-up file and none of the user's `DC_` variables, as the tools do not.
    fn isolated(&self, home: &Path) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env("HOME", home);
        hide_dc_variables(&mut command);
        command
    }

    /// This command with absolute paths, for running in another folder.
    pub fn anchored(mut self) -> Self {
        for word in self.words.iter_mut().filter(|word| word.contains(['/', '.'])) {
            let (option, name) = word.split_at(
                word.strip_prefix('-').and_then(|_| word.find('=')).map_or(0, |equals| equals + 1),
            );
            if let Some(full) = std::path::absolute(name).ok().filter(|full| full.is_file()) {
                *word = format!("{option}{}", full.display());
            }
        }
        self
    }

    /// The name that it may start its messages with.
    pub fn program(&self) -> &str {
        &self.words[0]
    }

    /// Runs it in `folder`, with these arguments and this standard input.
    pub fn ask(
        &self,
        call: &Call,
        folder: &Path,
        deferred: &DeferredSignals,
    ) -> Result<Outcome, ToolError> {
        let mut command = self.isolated(folder);
        command.args(call.arguments.iter().map(|word| OsStr::from_bytes(word))).current_dir(folder);
        command.envs(call.variables.iter().map(|(name, value)| (name, OsStr::from_bytes(value))));
        let limits = Limits { seconds: self.timeout, max_output: 1 << 20 };
        let answer = run(command, &call.input, limits, deferred);
        answer.map_err(|error| ToolError::Launch(self.command.clone(), error))
    }
}

impl RealDc for External {
    fn command(&self) -> &str {
        &self.command
    }

    fn run_file(
        &self,
        script: &[u8],
        input: &[u8],
        max_output: usize,
    ) -> Result<Outcome, ToolError> {
        self.capture(script, input, max_output)
            .map_err(|error| ToolError::Launch(self.command.clone(), error))
    }
}
