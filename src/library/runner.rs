//! The library's way to run a script.

use std::io::{self, Read, Write};

use crate::dialect::{Profile, Stream};
use crate::machine::{Host, Machine, Settings};

/// Runs scripts under one profile. Each run starts with an empty stack and registers.
///
/// The engine's safety limits apply at their defaults. No start-up file or environment variable is
/// read, and `!` commands are refused unless [`Runner::allow_shell`] says otherwise.
#[derive(Clone, Debug)]
pub struct Runner<'a> {
    profile: &'a Profile,
    settings: Settings,
    allow_shell: bool,
}

impl<'a> Runner<'a> {
    /// A runner with the dialect's own limits and the shell off.
    pub fn new(profile: &'a Profile) -> Self {
        Self { profile, settings: Settings::default(), allow_shell: false }
    }

    /// Lifts the dialect's historical limits, as `dc --no-limits` does.
    #[must_use]
    pub fn no_limits(mut self, lift: bool) -> Self {
        self.settings.no_limits = lift;
        self
    }

    /// Allows extended register names, as `dc -i` does, if the dialect has them.
    #[must_use]
    pub fn extended_names(mut self, allow: bool) -> Self {
        self.settings.extended_names = allow;
        self
    }

    /// Lets `!` run commands. They get no input, and their output joins the script's.
    #[must_use]
    pub fn allow_shell(mut self, allow: bool) -> Self {
        self.allow_shell = allow;
        self
    }

    /// Runs `script` as `dc -f` would, with `input` for `?` to read, and returns the exit status.
    ///
    /// # Errors
    ///
    /// Only a failure to write. The script's own errors are messages in the dialect's words.
    pub fn run(
        &self,
        script: impl Read,
        input: impl Read,
        stdout: impl Write,
        stderr: impl Write,
    ) -> io::Result<u8> {
        let mut host = Streams { stdout, stderr, allow_shell: self.allow_shell };
        let mut machine =
            Machine::new(&self.profile.rules, self.settings.clone(), Retrying(input), &mut host);
        machine.begin_file(Retrying(script));
        let ending = machine.run();
        machine.finish(ending)
    }
}

/// Retries a read that a signal cut short, which the machine would take for Ctrl-C.
struct Retrying<R>(R);

impl<R: Read> Read for Retrying<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match self.0.read(buffer) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }
}

/// A host that writes to the caller's streams.
pub(crate) struct Streams<O, E> {
    pub stdout: O,
    pub stderr: E,
    pub allow_shell: bool,
}

impl<O: Write, E: Write> Host for Streams<O, E> {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        let sink: &mut dyn Write = match stream {
            Stream::Stdout => &mut self.stdout,
            Stream::Stderr => &mut self.stderr,
        };
        sink.write_all(bytes)?;
        sink.flush()
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        self.allow_shell.then(|| {
            crate::system::shell::output(command).and_then(|printed| self.write_both(&printed))
        })
    }
}
