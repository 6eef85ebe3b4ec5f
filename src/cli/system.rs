//! The process's own streams, as the machine's host.

use std::ffi::OsString;
use std::io::{self, Write};
use std::os::unix::ffi::OsStringExt;

use crate::dialect::Stream;
use crate::machine::Host;

pub fn os_string(bytes: Vec<u8>) -> OsString {
    OsString::from_vec(bytes)
}

/// Ends the process as a closed pipe ends any filter: by the signal, and in silence.
pub fn end_on_closed_pipe(error: &io::Error) {
    if error.kind() == io::ErrorKind::BrokenPipe {
        // Should the signal not end the process, the caller reports the error.
        let _ = signal_hook::low_level::emulate_default_handler(signal_hook::consts::SIGPIPE);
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
            Stream::Stdout => io::stdout().write_all(bytes).and_then(|()| io::stdout().flush()),
            Stream::Stderr => io::stderr().write_all(bytes),
        }
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        self.allow_shell.then(|| crate::shell::command(command).status().map(drop))
    }
}
