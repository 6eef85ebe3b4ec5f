//! Buffered output.

use std::io;

use super::host::Host;
use super::layout::{Figures, Line};
use crate::dialect::{Column, Layout, Stream};
use crate::machine::settings::{Buffering, Settings, StartClock};
use crate::machine::signals::Signals;
use crate::machine::trap::{Attempt, Trap};

const BUFFER_SIZE: usize = 32 << 10;

/// Timely output is written at once this many times, so that a short run starts no clock.
const WRITES_BEFORE_CLOCK: u32 = 12;

pub struct Output<'a> {
    is_timely: bool,
    /// Until the clock starts: the writes left, and whom it will call on.
    before_clock: Option<(u32, StartClock, Signals)>,
    pub host: Box<dyn Host + 'a>,
    pub width: usize,
    pub pending: Vec<u8>,
    /// How much of the line is taken, where the dialect counts that from one value to the next.
    pub column: usize,
    flush_at: usize,
    flushed: u64,
    pub values: Option<Vec<u8>>,
    failure: Option<io::Error>,
}

impl<'a> Output<'a> {
    pub fn new(host: Box<dyn Host + 'a>, layout: &Layout, settings: &Settings) -> Self {
        let width = match settings.width.unwrap_or(layout.width) {
            0 => usize::MAX,
            width => width as usize,
        };
        let before_clock = match settings.buffering {
            Buffering::Timely(start) => {
                Some((WRITES_BEFORE_CLOCK, start, settings.signals.clone()))
            }
            Buffering::Full | Buffering::None => None,
        };
        Self {
            is_timely: before_clock.is_some(),
            before_clock,
            host,
            width,
            pending: Vec::new(),
            flush_at: if matches!(settings.buffering, Buffering::Full) { BUFFER_SIZE } else { 0 },
            column: 0,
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
    pub fn end_print(&mut self) -> Attempt {
        if self.pending.len() <= self.flush_at {
            return Ok(());
        }
        match &mut self.before_clock {
            Some((0, start_clock, signals)) => {
                // With no clock, nothing may wait.
                self.flush_at = if start_clock(signals) { BUFFER_SIZE } else { 0 };
                self.before_clock = None;
            }
            Some((writes, ..)) => *writes -= 1,
            None => {}
        }
        self.flush()
    }

    /// Whether a short value may simply be added to `pending`.
    #[inline(always)]
    pub fn has_room(&self) -> bool {
        self.pending.len() < self.flush_at && self.values.is_none()
    }

    #[inline]
    pub fn count_columns(&mut self, text: &[u8]) {
        let last_line = text.iter().rposition(|&byte| byte == b'\n');
        self.column = last_line.map_or(self.column + text.len(), |end| text.len() - end - 1);
    }

    pub fn values(&self) -> &[u8] {
        self.values.as_deref().unwrap_or_default()
    }

    pub fn written(&self) -> u64 {
        self.flushed + self.pending.len() as u64
    }

    /// Adds to the output; `value` is the same without the dialect's layout.
    #[inline]
    pub fn emit(&mut self, laid_out: &[u8], value: &[u8]) -> Attempt {
        self.pending.extend_from_slice(laid_out);
        if let Some(values) = &mut self.values {
            values.extend_from_slice(value);
        }
        if self.pending.len() > BUFFER_SIZE { self.flush() } else { Ok(()) }
    }

    pub fn put_figures(&mut self, figures: &Figures, layout: &Layout, ends_line: bool) {
        let is_running = layout.column != Column::PerValue;
        let mut line =
            Line::new(&mut self.pending, self.width, layout.line_break.as_bytes(), self.column);
        figures.lay_out(layout, &mut line, ends_line || !is_running);
        self.column = if is_running { line.column } else { 0 };
        if let Some(values) = &mut self.values {
            figures.write_plainly(values);
        }
    }

    pub fn flush(&mut self) -> Attempt {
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

    pub fn message(&mut self, stream: Stream, bytes: &[u8]) -> Attempt {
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

    pub fn shell(&mut self, command: &[u8]) -> Attempt<Option<io::Result<()>>> {
        self.flush()?;
        Ok(self.host.shell(command))
    }
}
