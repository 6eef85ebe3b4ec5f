//! The process's own streams, as the machine's host.

use std::io::{self, Write};

use crate::dialect::Stream;
use crate::machine::Host;

use crate::system::stdio::{STDERR, STDOUT};
use crate::system::variable;

/// Says something on stderr, where a failure to say it has no remedy.
pub fn complain(message: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Whether a terminal may be sent colours.
pub fn wants_colour() -> bool {
    variable("NO_COLOR").is_none_or(|value| value.is_empty())
        && variable("TERM").is_none_or(|name| name != b"dumb")
}

pub struct System {
    pub allow_shell: bool,
}

impl Host for System {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        match stream {
            Stream::Stdout => { STDOUT }.write_all(bytes),
            Stream::Stderr => { STDERR }.write_all(bytes),
        }
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        self.allow_shell.then(|| crate::system::shell::command(command).status().map(drop))
    }
}
