//! The process's streams, unbuffered. Those of `std` take a closed stream for an empty one.

use std::io::{self, Read, Write};
use std::os::fd::BorrowedFd;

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
