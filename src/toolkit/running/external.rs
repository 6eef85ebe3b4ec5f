//! `--with COMMAND`: a real dc on this machine.

use crate::toolkit::analysis::Premises;
use std::fs::{self, File};
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Child, Command};
use std::time::{Duration, Instant};

use rustix::process::{Pid, Signal, kill_process_group};

use super::call::Call;
use super::run::{self, Conditions, Outcome, Stop, Transcript};
use crate::dialect::{Op, Profile};
use crate::system::signals::DeferredSignals;
use crate::text;
use crate::toolkit::analysis::analyse;
use crate::toolkit::error::ToolError;
use crate::toolkit::files::script::Script;
use crate::toolkit::report::show;

#[derive(Clone, Debug)]
pub struct External {
    /// As the user wrote it.
    pub command: String,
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

    /// Runs `COMMAND FILE`, with the input on its standard input.
    pub fn run(&self, script: &Script, conditions: Conditions) -> Result<Outcome, ToolError> {
        if !conditions.allow_shell && self.might_run_shell(script, conditions)? {
            let (name, command) = (&script.name, &self.command);
            return Err(ToolError::Usage(format!(
                "{name}: it or its input has a `!` command, so `{command}` was not run; --allow-shell allows it"
            )));
        }
        self.start(&script.clean.text, conditions)
    }

    /// Dialects differ on what `!` and `#` mean. If any would see a shell command here, a harmless
    /// script shows which of them the program reads like.
    fn might_run_shell(&self, script: &Script, conditions: Conditions) -> Result<bool, ToolError> {
        let input = Script::new("input", conditions.input.to_vec());
        let has_mark = script.clean.text.contains(&b'!') || input.clean.text.contains(&b'!');
        let sees_shell = |profile: &Profile| {
            let is_written = |script: &Script| {
                let analysis = analyse(
                    &profile.rules,
                    &script.clean.text,
                    Premises { extended_names: conditions.extended_names, ..Premises::default() },
                );
                let skips_first_line =
                    script.clean.text.starts_with(b"#!") && !profile.rules.has(Op::Comment);
                analysis.too_deep.is_some() || skips_first_line || analysis.uses(Op::Shell)
            };
            // A number can be a macro too, so only a run can clear a script that has no `!`.
            let may_build_code = has_mark || profile.rules.arithmetic.strings_are_numbers;
            has_mark && (is_written(script) || is_written(&input))
                || may_build_code && run::run(&profile.rules, script, conditions).skipped_shell
        };
        let mut profiles = Profile::built_in();
        profiles.retain(|profile| profile.rules.has(Op::Shell));
        let risks: Vec<bool> = profiles.iter().map(sees_shell).collect();
        if risks.iter().all(|&risk| risk == risks[0]) {
            return Ok(risks[0]);
        }
        let (probe, quiet) = (Script::new("probe", b"1p #2p\n".to_vec()), Conditions::DEFAULT);
        let answer = self.start(&probe.clean.text, quiet)?.transcript.stdout;
        let alike = profiles.iter().zip(risks).filter(|(profile, _)| {
            run::run(&profile.rules, &probe, quiet).transcript.stdout == answer
        });
        Ok(alike.map(|(_, risk)| risk).max().unwrap_or(true))
    }

    fn start(&self, script: &[u8], conditions: Conditions) -> Result<Outcome, ToolError> {
        self.capture(script, conditions)
            .map_err(|error| ToolError::Launch(self.command.clone(), error))
    }

    fn capture(&self, script: &[u8], conditions: Conditions) -> io::Result<Outcome> {
        let deferred = DeferredSignals::begin();
        let folder = tempfile::tempdir()?;
        let path = |name: &str| folder.path().join(name);
        fs::write(path("script.dc"), script)?;
        fs::write(path("input"), text::decode(conditions.input))?;
        let mut command = self.isolated(folder.path());
        command.arg(path("script.dc"));
        self.wait(command, folder.path(), conditions.max_output, &deferred)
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
        command.args(&call.arguments).envs(&call.variables).current_dir(folder);
        let answer = fs::write(folder.join("input"), &call.stdin)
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
        let (stdout, stderr) = (File::create(path("stdout"))?, File::create(path("stderr"))?);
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
        Ok(Outcome { transcript, stopped, ..Outcome::default() })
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
