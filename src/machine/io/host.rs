//! What the machine's caller provides.

use std::io;

use crate::dialect::{Fault, Stream};

/// The machine's way out to the world.
pub trait Host {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Writes what a `!` command printed on stdout and on stderr.
    fn write_both(&mut self, [stdout, stderr]: &[Vec<u8>; 2]) -> io::Result<()> {
        self.write(Stream::Stdout, stdout)?;
        self.write(Stream::Stderr, stderr)
    }

    /// Runs a `!` command to its end. `None` refuses it.
    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>>;

    /// Follows each message. `text` starts at the command that drew it.
    fn reported(&mut self, _fault: Fault, _text: &[u8]) {}

    /// Follows an interrupt that stopped a macro.
    fn interrupted(&mut self) {}
}

impl<H: Host + ?Sized> Host for &mut H {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()> {
        (**self).write(stream, bytes)
    }

    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>> {
        (**self).shell(command)
    }

    fn reported(&mut self, fault: Fault, text: &[u8]) {
        (**self).reported(fault, text);
    }

    fn interrupted(&mut self) {
        (**self).interrupted();
    }
}
