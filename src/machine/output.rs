//! Buffered output, and the printing commands.

use std::io;

use super::layout::Figures;
use super::value::{self, Value};
use super::{Host, Machine, Outcome, Settings, Signals, Trap};
use crate::dialect::{Fault, Layout, NumberAsBytes, Stream};
use crate::number::Number;

const BUFFER_SIZE: usize = 32 << 10;
/// The most characters in a word, with its sign.
const WORD_WIDTH: usize = 20;

/// How long printed output may wait.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Buffering {
    /// Until there is a bufferful.
    #[default]
    Full,
    /// The same, but not while the machine goes on computing for long.
    Timely,
    None,
}

/// Timely output is written at once this many times, so that a short run starts no clock.
const WRITES_BEFORE_CLOCK: u32 = 12;

pub struct Output<'a> {
    is_timely: bool,
    /// Until the clock starts: the writes left, and whom it will call on.
    before_clock: Option<(u32, Signals)>,
    pub(super) host: &'a mut dyn Host,
    width: usize,
    pending: Vec<u8>,
    flush_at: usize,
    flushed: u64,
    values: Option<Vec<u8>>,
    failure: Option<io::Error>,
}

impl<'a> Output<'a> {
    pub fn new(host: &'a mut dyn Host, layout: &Layout, settings: &Settings) -> Self {
        let width = match settings.width.unwrap_or(layout.width) {
            0 => usize::MAX,
            width => width as usize,
        };
        let is_timely = settings.buffering == Buffering::Timely;
        Self {
            is_timely,
            before_clock: is_timely.then(|| (WRITES_BEFORE_CLOCK, settings.signals.clone())),
            host,
            width,
            pending: Vec::new(),
            flush_at: if settings.buffering == Buffering::Full { BUFFER_SIZE } else { 0 },
            flushed: 0,
            values: settings.keep_values.then(Vec::new),
            failure: None,
        }
    }

    /// Whether there is output that must not wait for a long operation.
    #[inline]
    pub fn is_waiting(&self) -> bool {
        self.is_timely && !self.pending.is_empty()
    }

    /// Whether there can be such output while the fast loop runs.
    #[inline]
    pub fn may_keep_waiting(&self) -> bool {
        self.is_timely && self.flush_at > 0
    }

    /// Ends a printing command.
    #[inline]
    pub(super) fn settle(&mut self) -> Outcome {
        if self.pending.len() <= self.flush_at {
            return Ok(());
        }
        match &mut self.before_clock {
            Some((0, signals)) => {
                // With no clock, nothing may wait.
                self.flush_at = if signals.start_clock() { BUFFER_SIZE } else { 0 };
                self.before_clock = None;
            }
            Some((writes, _)) => *writes -= 1,
            None => {}
        }
        self.flush()
    }

    /// A short way to print words, if each is one line of decimal digits.
    #[inline]
    pub fn word_printer<'p>(
        &'p mut self,
        layout: &'p Layout,
        base: &Number,
    ) -> Option<WordPrinter<'p>> {
        let is_plain =
            matches!(base, Number::Int(10)) && self.width >= WORD_WIDTH && self.values.is_none();
        is_plain.then_some(WordPrinter {
            pending: &mut self.pending,
            flush_at: self.flush_at,
            layout,
        })
    }

    pub fn values(&self) -> &[u8] {
        self.values.as_deref().unwrap_or_default()
    }

    pub fn written(&self) -> u64 {
        self.flushed + self.pending.len() as u64
    }

    /// Adds to the output; `value` is the same without the dialect's layout.
    #[inline]
    pub(super) fn emit(&mut self, laid_out: &[u8], value: &[u8]) -> Outcome {
        self.pending.extend_from_slice(laid_out);
        if let Some(values) = &mut self.values {
            values.extend_from_slice(value);
        }
        if self.pending.len() > BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub(super) fn flush(&mut self) -> Outcome {
        if self.pending.is_empty() {
            return Ok(());
        }
        let written = self.host.write(Stream::Stdout, &self.pending);
        self.flushed += self.pending.len() as u64;
        self.pending.clear();
        written.map_err(|error| {
            self.failure = Some(error);
            Trap::WriteFailed
        })
    }

    pub fn take_failure(&mut self) -> io::Error {
        self.failure.take().unwrap_or_else(|| io::ErrorKind::Other.into())
    }

    pub(super) fn message(&mut self, stream: Stream, bytes: &[u8]) -> Outcome {
        if stream == Stream::Stdout {
            self.pending.extend_from_slice(bytes);
            return self.flush();
        }
        self.flush()?;
        self.flushed += bytes.len() as u64;
        match self.host.write(stream, bytes) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.failure = Some(error);
                Err(Trap::WriteFailed)
            }
            // There is nowhere left to say that a message could not be written.
            _ => Ok(()),
        }
    }

    pub(super) fn shell(&mut self, command: &[u8]) -> Outcome<Option<io::Result<()>>> {
        self.flush()?;
        Ok(self.host.shell(command))
    }
}

pub struct WordPrinter<'p> {
    pending: &'p mut Vec<u8>,
    flush_at: usize,
    layout: &'p Layout,
}

impl WordPrinter<'_> {
    /// Does what `p` does, unless the output is due to be flushed.
    #[cold]
    #[inline(never)]
    pub fn print(&mut self, word: i64) -> Option<()> {
        if self.pending.len() >= self.flush_at {
            return None;
        }
        if !self.layout.indent.is_empty() {
            self.pending.extend_from_slice(self.layout.indent.as_bytes());
        }
        if self.layout.sign_column && word >= 0 {
            self.pending.push(b' ');
        }
        self.pending.extend_from_slice(itoa::Buffer::new().format(word).as_bytes());
        self.pending.push(b'\n');
        Some(())
    }
}

impl Machine<'_> {
    fn print_figures(&mut self, figures: &Figures) -> Outcome {
        figures.lay_out(&self.rules.output, self.output.width, &mut self.output.pending);
        if let Some(values) = &mut self.output.values {
            figures.write_plainly(values);
        }
        self.output.emit(b"", b"")
    }

    #[inline]
    fn print_number(&mut self, number: &Number) -> Outcome {
        let budget = self.settings.safety.own_budget();
        self.print_figures(&Figures::new(
            number,
            &self.output_base,
            self.rules.output.fraction_digits,
            &budget,
        )?)
    }

    #[inline]
    fn print_value(&mut self, value: &Value) -> Outcome {
        match value {
            Value::Number(number) => self.print_number(number),
            Value::Text(text)
                if self.rules.arithmetic.strings_are_numbers
                    && value::looks_like_number(text.bytes()) =>
            {
                self.print_number(&value::number_from_pairs(text.bytes(), &self.calculator.budget)?)
            }
            Value::Text(text) => self.output.emit(text.bytes(), text.bytes()),
        }
    }

    #[inline]
    fn print_line(&mut self, indent: &[u8], value: &Value) -> Outcome {
        if !indent.is_empty() {
            self.output.pending.extend_from_slice(indent);
        }
        self.print_value(value)?;
        self.output.emit(b"\n", b"\n")
    }

    #[inline]
    pub(super) fn print_top(&mut self) -> Outcome {
        let top = self.stack.values().last().ok_or(Fault::StackEmpty)?.clone();
        self.print_line(self.rules.output.indent.as_bytes(), &top)
    }

    pub(super) fn print_inline(&mut self) -> Outcome {
        let top = self.pop()?;
        self.print_value(&top)
    }

    pub(super) fn print_bytes(&mut self) -> Outcome {
        let bytes = match (self.pop()?, self.rules.output.number_as_bytes) {
            (Value::Text(text), _) => return self.output.emit(text.bytes(), text.bytes()),
            (Value::Number(number), NumberAsBytes::AllBytes) => number.whole_bytes(),
            (Value::Number(number), NumberAsBytes::LowByte) => vec![number.low_byte()],
            (Value::Number(number), NumberAsBytes::DigitPairs) => {
                let (rule, budget) = (self.rules.output.fraction_digits, self.calculator.budget);
                return self.print_figures(&Figures::new(
                    &number.whole(),
                    &Number::Int(100),
                    rule,
                    &budget,
                )?);
            }
        };
        self.output.emit(&bytes, &bytes)
    }

    pub(super) fn print_stack(&mut self) -> Outcome {
        for index in (0..self.stack.len).rev() {
            self.print_line(
                self.rules.output.indent.as_bytes(),
                &self.stack.values()[index].clone(),
            )?;
        }
        if self.rules.output.stack_listing_has_registers {
            let listed: Vec<_> =
                self.registers.iter().map(|(slot, value)| (slot, value.clone())).collect();
            for (slot, value) in listed {
                let label = [b"\"", &self.registers.name(slot)[..], b"\" "].concat();
                self.output.emit(&label, &label)?;
                self.print_line(b"", &value)?;
            }
        }
        Ok(())
    }
}
