//! `--with COMMAND`: a real dc on this machine.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::signals::DeferredSignals;
use crate::toolkit::call::Call;
use crate::toolkit::call::run::{Outcome, Stop, Transcript};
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
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        fs::write(path("script.dc"), script)?;
        fs::write(path("input"), input)?;
        let mut command = self.isolated(folder.path());
        command.arg(path("script.dc"));
        self.wait(command, folder.path(), max_output, &deferred)
    }

    /// It sees no start-up file and none of the user's `DC_` variables, as the tools do not.
    fn isolated(&self, home: &Path) -> Command {
        let mut command = Command::new(&self.words[0]);
        command.args(&self.words[1..]).env("HOME", home);
        for (name, _) in
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"DC_"))
        {
            command.env_remove(name);
        }
        command
    }

    /// The same, for running in another folder.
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
        let answer = fs::write(folder.join("input"), &call.input)
            .and_then(|()| self.wait(command, folder, 1 << 20, deferred));
        answer.map_err(|error| ToolError::Launch(self.command.clone(), error))
    }

    fn wait(
        &self,
        mut command: Command,
        folder: &Path,
        max_output: usize,
        deferred: &DeferredSignals,
    ) -> io::Result<Outcome> {
        let path = |name: &str| folder.join(name);
        let stdout = File::create(path("stdout"))?;
        let stderr = File::create(path("stderr"))?;
        command
            .stdin(File::open(path("input"))?)
            .stdout(stdout.try_clone()?)
            .stderr(stderr.try_clone()?)
            .process_group(0);
        let mut group = ProcessGroup(command.spawn()?);
        let started = Instant::now();
        let (status, stopped) = loop {
            let exit = group.0.try_wait()?;
            if stdout.metadata()?.len() + stderr.metadata()?.len() > max_output as u64 {
                break (1, Some(Stop::Output(max_output)));
            } else if let Some(exit) = exit {
                break (exit.code().unwrap_or_else(|| 128 + exit.signal().unwrap_or(0)), None);
            } else if started.elapsed().as_secs() >= self.timeout || deferred.is_pending() {
                break (1, Some(Stop::Seconds(self.timeout)));
            }
            std::thread::sleep(
                (started.elapsed() / 8)
                    .clamp(Duration::from_micros(200), Duration::from_millis(20)),
            );
        };
        drop(group);
        let transcript = Transcript {
            stdout: fs::read(path("stdout"))?,
            stderr: fs::read(path("stderr"))?,
            status,
        };
        Ok(Outcome { stopped, ..Outcome::opaque(transcript) })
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

/// A child that takes its own children with it.
struct ProcessGroup(Child);

impl Drop for ProcessGroup {
    fn drop(&mut self) {
        // These fail only if the processes have gone already.
        let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        let _ = self.0.wait();
    }
}
