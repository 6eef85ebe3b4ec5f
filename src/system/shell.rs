//! The shell that `!` hands its commands to.

use std::io;

/// The command ends at a NUL, as it would for the C library.
#[cfg(unix)]
pub fn command(text: &[u8]) -> std::process::Command {
    use std::os::unix::ffi::OsStrExt;
    use std::os::unix::process::CommandExt;

    let text = text.split(|&byte| byte == 0).next().unwrap_or_default();
    let mut shell = std::process::Command::new("/bin/sh");
    // A blank keeps the command from being taken for an option. Not every sh takes `--` after `-c`.
    let blank: &[u8] = if let [b'-' | b'+', ..] = text { b" " } else { b"" };
    shell.arg0("sh").arg("-c").arg(std::ffi::OsStr::from_bytes(&[blank, text].concat()));
    shell
}

/// Runs a command with no input, and gives what it printed on stdout and on stderr.
#[cfg(unix)]
pub fn output(text: &[u8]) -> io::Result<[Vec<u8>; 2]> {
    command(text).output().map(|output| [output.stdout, output.stderr])
}

#[cfg(not(unix))]
pub fn output(_: &[u8]) -> io::Result<[Vec<u8>; 2]> {
    Err(io::ErrorKind::Unsupported.into())
}
