//! The process's streams, unbuffered. Those of `std` take a closed stream for an empty one.

use std::io::{self, Read, Write};
use std::os::fd::BorrowedFd;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

#[derive(Clone, Copy)]
pub struct Descriptor(pub BorrowedFd<'static>);

pub const STDIN: Descriptor = Descriptor(rustix::stdio::stdin());
pub const STDOUT: Descriptor = Descriptor(rustix::stdio::stdout());
pub const STDERR: Descriptor = Descriptor(rustix::stdio::stderr());

impl Read for Descriptor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(rustix::io::read(self.0, buffer)?)
    }
}

impl Write for Descriptor {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        Ok(rustix::io::write(self.0, bytes)?)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Leaves a seekable standard input just after what was used, for whoever reads it next.
pub fn give_back_input(bytes: usize) {
    if bytes > 0 {
        // A pipe or a terminal cannot be wound back.
        let _ = rustix::fs::seek(STDIN.0, rustix::fs::SeekFrom::Current(-(bytes as i64)));
    }
}

/// Waits for standard input. A read starts again after a signal, but this does not.
pub fn wait_for_input() -> io::Result<()> {
    Ok(poll(&mut [PollFd::new(&STDIN.0, PollFlags::IN)], None).map(drop)?)
}

/// Whether a read of standard input would surely find nothing.
pub fn input_is_spent() -> bool {
    let mut stream = [PollFd::new(&STDIN.0, PollFlags::IN)];
    let is_ready = poll(&mut stream, Some(&Timespec::default())).is_ok_and(|count| count > 0);
    is_ready && !rustix::io::ioctl_fionread(STDIN.0).is_ok_and(|waiting| waiting > 0)
}

/// The columns of the terminal on standard error. Never 0.
pub fn terminal_width() -> usize {
    let columns = rustix::termios::tcgetwinsize(STDERR.0).map_or(0, |size| size.ws_col);
    if columns == 0 { 80 } else { columns.into() }
}
