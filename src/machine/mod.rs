//! Runs commands: the stack, registers, macro frames and limits. All I/O goes through the caller's
//! [`Host`] and readers.
//!
//! Every command has one full definition, reached through [`Machine::perform`]. [`Machine::run`]
//! adds a fast loop for the common cases, which hands back any command that it cannot finish.

mod arguments;
mod array;
mod calculate;
mod commands;
mod compile;
mod control;
mod fast;
mod fuse;
mod layout;
mod limits;
mod output;
mod program;
mod reader;
mod registers;
mod report;
mod signals;
mod source;
mod stack;
#[cfg(test)]
mod tests;
mod value;

use std::io::{self, Read};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use crate::dialect::{Fault, Limits, Rules, Stream};
use crate::memory::OutOfMemory;
use crate::number::{self, Number};
use crate::syntax::Lexer;
use calculate::Calculator;
pub use compile::typed_number;
use control::Frames;
pub use control::{Unwinding, unwind};
pub use limits::Safety;
pub use output::Buffering;
use output::Output;
use program::Program;
pub use program::{Action, Instruction};
use reader::Reader;
use registers::Registers;
pub use signals::Signals;
use stack::Stack;
pub use value::{Value, looks_like_number, number_from_pairs};

/// The machine's way out to the world.
pub trait Host {
    fn write(&mut self, stream: Stream, bytes: &[u8]) -> io::Result<()>;

    /// Runs a `!` command to its end. `None` refuses it.
    fn shell(&mut self, command: &[u8]) -> Option<io::Result<()>>;

    /// Follows each message. `text` starts at the command that drew it.
    fn reported(&mut self, _fault: Fault, _text: &[u8]) {}

    /// Follows an interrupt that stopped a macro.
    fn interrupted(&mut self) {}
}

/// What the caller chooses beside the dialect.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub extended_names: bool,
    pub no_limits: bool,
    pub raw_input: bool,
    pub safety: Safety,
    /// Replaces the profile's output width.
    pub width: Option<u32>,
    /// Stands for `{program}` in messages; `dc` if absent.
    pub program: Option<Vec<u8>>,
    pub buffering: Buffering,
    /// A safety limit stops the running macros, and not the whole run.
    pub survive_limits: bool,
    pub signals: Signals,
    /// Keep a copy of the printed values without their layout, for [`Machine::values`].
    pub keep_values: bool,
}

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
enum Trap {
    Fault(Fault),
    Quit,
    /// The run must end, and the reason has been given.
    Fatal,
    Interrupted,
    /// The error waits in the output.
    WriteFailed,
}

type Outcome<T = ()> = Result<T, Trap>;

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

pub struct Machine<'a> {
    rules: &'a Rules,
    limits: &'a Limits,
    settings: Settings,
    lexer: Lexer,

    stack: Stack,
    registers: Registers,
    calculator: Calculator,
    input_base: Number,
    output_base: Number,

    program: Program,
    frames: Frames,
    /// The command being performed, for its messages.
    current: Instruction,

    /// Standard input, which `?` reads.
    input: Reader<'a>,
    source: source::Source<'a>,
    output: Output<'a>,
    had_error: bool,
    last_fault: Option<Fault>,
}

impl<'a> Machine<'a> {
    pub fn new(
        rules: &'a Rules,
        mut settings: Settings,
        input: impl Read + 'a,
        host: &'a mut dyn Host,
    ) -> Self {
        settings.raw_input |= rules.input.raw;
        let limits = if settings.no_limits { &Limits::LIFTED } else { &rules.limits };
        Self {
            rules,
            limits,
            lexer: Lexer::new(rules, settings.extended_names),
            stack: Stack::default(),
            registers: Registers::new(),
            calculator: Calculator::new(&rules.arithmetic, settings.safety.budget(limits)),
            input_base: Number::Int(10),
            output_base: Number::Int(10),
            program: Program::new(),
            frames: Frames::default(),
            current: Instruction::default(),
            input: Reader::new(Box::new(input), settings.raw_input),
            source: source::Source::default(),
            output: Output::new(host, &rules.output, &settings),
            had_error: false,
            last_fault: None,
            settings,
        }
    }

    /// Runs the source last begun to its end.
    pub fn run(&mut self) -> Result<(), Halt> {
        loop {
            if self.in_macro() {
                self.run_fast();
            }
            let Some(instruction) = self.fetch()? else { return Ok(()) };
            self.perform(instruction)?;
        }
    }

    /// The next command of the source, or `None` at its end. It must be performed before the next
    /// is fetched.
    #[inline]
    pub fn fetch(&mut self) -> Result<Option<Instruction>, Halt> {
        loop {
            let fetched =
                if self.in_macro() { self.next_in_macro() } else { self.next_in_source() };
            match fetched {
                Ok(None) if self.source.is_finished() && !self.in_macro() => return Ok(None),
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(trap) => self.handle(trap)?,
            }
        }
    }

    #[inline]
    pub fn perform(&mut self, instruction: Instruction) -> Result<(), Halt> {
        self.current = instruction;
        if let Err(trap) = self.attend().and_then(|()| self.dispatch(instruction.action)) {
            self.handle(trap)?;
        }
        self.check_limits().or_else(|trap| self.handle(trap))
    }

    #[inline]
    fn attend(&mut self) -> Outcome {
        let signals = &self.settings.signals;
        if signals.attention.load(Relaxed) && signals.attention.swap(false, SeqCst) {
            self.output.flush()?;
            if signals.take_interrupt() {
                return Err(Trap::Interrupted);
            }
        }
        Ok(())
    }

    /// Flushes the output and gives the exit status of a run whose last source ended as `ending`.
    pub fn finish(&mut self, ending: Result<(), Halt>) -> io::Result<u8> {
        let status = match ending {
            Err(Halt::WriteFailed(error)) => return Err(error),
            Err(Halt::Exit(status)) => status,
            Err(Halt::Interrupted) => 128 + 2,
            Ok(()) => self.status(),
        };
        self.output.flush().map_err(|_| self.output.take_failure())?;
        Ok(status)
    }

    fn status(&self) -> u8 {
        if self.had_error { self.rules.status.after_error } else { 0 }
    }

    /// The stack, from the bottom.
    pub fn stack(&self) -> &[Value] {
        self.stack.values()
    }

    /// How many macros are running. A chain of tail calls is one.
    pub fn depth(&self) -> usize {
        self.frames.depth()
    }

    #[inline]
    fn in_macro(&self) -> bool {
        self.depth() > 0
    }

    /// What a fetched instruction's register holds.
    pub fn register(&self, instruction: &Instruction) -> Option<&Value> {
        let Action::Register(_, slot) = instruction.action else { return None };
        self.registers.get(slot)
    }

    /// The latest error since this was last asked.
    pub fn take_fault(&mut self) -> Option<Fault> {
        self.last_fault.take()
    }

    /// Everything printed so far, laid out alike in all dialects. See [`Settings::keep_values`].
    pub fn values(&self) -> &[u8] {
        self.output.values()
    }

    /// Bytes of output and messages so far.
    pub fn written(&self) -> u64 {
        self.output.written()
    }
}
