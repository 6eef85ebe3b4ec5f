//! The shell that `!` hands its commands to.

use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::process::Command;

use crate::dialect::Stream;
use crate::machine::Host;

/// The command ends at a NUL, as it would for the C library.
pub fn command(text: &[u8]) -> Command {
    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    let mut shell = Command::new("/bin/sh");
    shell.arg0("sh").arg("-c").arg("--").arg(OsStr::from_bytes(text));
    shell
}

/// Runs a command with no input, and gives its output to `host`.
pub fn run_into(text: &[u8], host: &mut impl Host) -> io::Result<()> {
    let output = command(text).output()?;
    host.write(Stream::Stdout, &output.stdout)?;
    host.write(Stream::Stderr, &output.stderr)
}
