//! The process's own streams, as the machine's host.

use std::io::{self, Write};

use crate::dialect::Stream;
use crate::machine::Host;
use crate::system::stdio::{STDERR, STDIN, STDOUT};

/// Leaves a seekable standard input just after what was used, for whoever reads it next.
pub fn give_back_input(bytes: usize) {
    if bytes > 0 {
        // A pipe or a terminal cannot be wound back.
        let _ = rustix::fs::seek(STDIN.0, rustix::fs::SeekFrom::Current(-(bytes as i64)));
    }
}

/// Says something on stderr, where a failure to say it has no remedy.
pub fn complain(message: impl std::fmt::Display) {
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// Whether a terminal may be sent colours.
pub fn wants_colour() -> bool {
    std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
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
