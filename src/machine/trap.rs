//! The ways in which a command, and a run, end early.

use std::io;

use crate::dialect::Fault;
use crate::number;
use crate::number::memory::OutOfMemory;

/// Why the machine stopped before the end of its source.
#[derive(Debug)]
pub enum Halt {
    /// The run is over, by `q` or a fatal error, with this status.
    Exit(u8),
    WriteFailed(io::Error),
    /// The macros were stopped. The machine can go on.
    Interrupted,
}

/// How a command ends early.
#[derive(Clone, Copy, Debug)]
pub enum Trap {
    Fault(Fault),
    Quit,
    /// The run must end, and the reason has been given.
    Fatal,
    Interrupted,
    /// The error waits in the output.
    WriteFailed,
}

pub type Attempt<T = ()> = Result<T, Trap>;

impl From<Fault> for Trap {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

impl From<OutOfMemory> for Trap {
    fn from(_: OutOfMemory) -> Self {
        Fault::MemoryLimit.into()
    }
}

impl From<number::Error> for Fault {
    fn from(error: number::Error) -> Self {
        match error {
            number::Error::DivideByZero => Self::DivideByZero,
            number::Error::TooManyDigits => Self::DigitLimit,
            number::Error::OutOfMemory => Self::MemoryLimit,
        }
    }
}

impl From<number::Error> for Trap {
    fn from(error: number::Error) -> Self {
        Fault::from(error).into()
    }
}
