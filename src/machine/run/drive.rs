//! The cycle of fetching a command and performing it.

use crate::dialect::LateValues;
use std::io;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

use crate::machine::compile::instruction::{Action, Instruction};
use crate::machine::core::Machine;
use crate::machine::trap::{Attempt, Halt, Trap};

impl Machine<'_> {
    /// Runs the source last begun to its end.
    pub fn run(&mut self) -> Result<(), Halt> {
        let ending = self.run_until_trap();
        self.allows_fast_loop = false;
        ending
    }

    fn run_until_trap(&mut self) -> Result<(), Halt> {
        loop {
            // The fast loops know only plain values and the right arithmetic.
            self.allows_fast_loop = self.defects.is_none()
                && self.stack.carried.is_empty()
                && self.call_sites.is_none();
            if self.allows_fast_loop && self.in_macro() {
                self.run_fast();
                match self.next_in_macro() {
                    Ok(Some(instruction)) => self.perform(instruction)?,
                    Ok(None) => {}
                    Err(trap) => self.handle(trap)?,
                }
                continue;
            }
            if self.allows_fast_loop {
                self.run_typed();
            }
            let Some(instruction) = self.fetch()? else { return Ok(()) };
            self.perform(instruction)?;
        }
    }

    /// The next command of the running macros, or `None` once they have all ended.
    pub fn fetch_in_macros(&mut self) -> Result<Option<Instruction>, Halt> {
        while self.in_macro() {
            match self.next_in_macro() {
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(trap) => self.handle(trap)?,
            }
        }
        Ok(None)
    }

    /// The next command of the source, or `None` at its end. It must be performed before the next
    /// is fetched.
    #[inline]
    pub fn fetch(&mut self) -> Result<Option<Instruction>, Halt> {
        loop {
            let fetched =
                if self.in_macro() { self.next_in_macro() } else { self.next_in_source() };
            match fetched {
                Ok(None) if self.source.is_finished && !self.in_macro() => return Ok(None),
                Ok(None) => {}
                Ok(found) => return Ok(found),
                Err(trap) => self.handle(trap)?,
            }
        }
    }

    #[inline]
    pub fn perform(&mut self, instruction: Instruction) -> Result<(), Halt> {
        self.current = instruction;
        if let Err(trap) = self.handle_signals().and_then(|()| match self.defects {
            None => self.dispatch_without_defects(instruction.action),
            Some(_) => self.dispatch_bug_for_bug(instruction.action),
        }) {
            self.handle(trap)?;
        }
        self.check_limits().or_else(|trap| self.handle(trap))
    }

    #[inline]
    pub fn dispatch_without_defects(&mut self, action: Action) -> Attempt {
        match self.rules.registers.late_values {
            _ if self.rules.registers.array_is_value => self.dispatch_carrying_arrays(action),
            LateValues::None => self.dispatch(action),
            _ => self.dispatch_keeping_late_values(action),
        }
    }

    #[inline]
    fn handle_signals(&mut self) -> Attempt {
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

    pub fn status(&self) -> u8 {
        if self.had_error && !self.rules.errors.end_run { self.rules.status.after_error } else { 0 }
    }
}
