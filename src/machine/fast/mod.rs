//! The fast loop. Each step either does exactly what its commands would, or changes nothing and
//! returns `None`: errors, limits, output and compiling are all left to the full commands.

mod steps;
mod wide;

use std::hint::cold_path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::Machine;
use super::arguments::most;
use super::calculate::{BINARY, Calculator};
use super::control::Frame;
use super::fuse::{Code, Fast};
use super::output::WordPrinter;
use super::program::{Key, Program};
use super::registers::Depths;
use super::value::{Text, Value};
use crate::dialect::TailLevel;
use steps::word;

/// What every step touches. It must stay in processor registers, so nothing out of line borrows it.
struct Hot<'m> {
    cells: &'m mut [Value],
    len: usize,
    slots: &'m mut [Option<Value>],
    ahead: Steps<'m>,
}

/// What only some steps touch.
struct Warm<'m> {
    program: &'m Program,
    steps: &'m [Fast],
    key: Key,
    callers: Vec<Frame>,
    links: u32,
    max_depth: usize,
    tail_level: TailLevel,
    attention: &'m AtomicBool,
    calculator: Calculator,
    /// By position in [`BINARY`].
    is_plain: [bool; 5],
    depths: &'m mut [Depths],
    /// How many more values registers may store.
    spare: usize,
    max_index: u64,
    memory_cap: usize,
    printer: Option<WordPrinter<'m>>,
}

impl Machine<'_> {
    /// Runs until the next instruction needs performing in full.
    #[inline]
    pub(super) fn run_fast(&mut self) {
        let first = self.program.step_at(self.frames.next) as usize;
        let step = &self.program.fast[first];
        if step.start == self.frames.next && step.code != Code::InFull {
            self.run_steps(first);
        }
    }

    #[inline(never)]
    fn run_steps(&mut self, first: usize) {
        let room = self.room();
        if self.stack.len >= room.stack {
            return;
        }
        let mut calculator = self.calculator;
        calculator.budget = room.budget;
        let mut warm = Warm {
            program: &self.program,
            steps: &self.program.fast,
            key: self.program.key,
            callers: std::mem::take(&mut *self.frames.callers),
            links: self.frames.links,
            max_depth: room.depth,
            tail_level: self.rules.macros.tail_call_is_level,
            attention: &self.settings.signals.attention,
            is_plain: BINARY.map(|op| calculator.is_plain(op)),
            calculator,
            depths: &mut self.registers.depths,
            spare: room.stored,
            max_index: most(self.limits.array_index) as u64,
            memory_cap: self.settings.safety.memory,
            printer: self.output.word_printer(&self.rules.output, &self.output_base),
        };
        let (cells, slots) = (&mut self.stack.cells[..room.stack], &mut self.registers.slots[..]);
        let mut hot = Hot { cells, len: self.stack.len, slots, ahead: warm.steps[first..].iter() };
        // Every block ends in a step that jumps or gives up, so the steps never run out.
        while let Some(step) = hot.ahead.next() {
            if hot.step(step, &mut warm).is_none() {
                cold_path();
                self.frames.next = step.start;
                break;
            }
        }
        (self.stack.len, self.frames.links, *self.frames.callers) =
            (hot.len, warm.links, warm.callers);
        self.registers.stored = self.registers.stored + room.stored - warm.spare;
    }
}

type Steps<'m> = std::slice::Iter<'m, Fast>;

impl<'m> Warm<'m> {
    #[inline(always)]
    fn call(&mut self, slots: &[Option<Value>], step: &Fast) -> Option<Steps<'m>> {
        let Some(Some(Value::Text(callee))) = slots.get(step.register as usize) else {
            return None;
        };
        self.enter(callee, step)
    }

    #[inline(always)]
    fn enter(&mut self, callee: &Text, step: &Fast) -> Option<Steps<'m>> {
        let entry = callee.entry.get();
        if entry.key != self.key || self.attention.load(Relaxed) {
            return None;
        }
        let steps = self.steps.get(entry.step as usize..)?;
        if step.is_tail {
            self.links =
                self.links.saturating_add(self.is_level(callee, step.start as usize).into());
        } else if self.callers.len() < self.max_depth
            && self.callers.len() != self.callers.capacity()
        {
            // The test of capacity never fails, but spares this push its path for growing.
            self.callers.push(Frame {
                address: step.end,
                step: step.next,
                key: self.key,
                links: self.links,
            });
            self.links = 1;
        } else {
            return None;
        }
        Some(steps.iter())
    }

    /// Ends the running macro. Returns where its caller goes on.
    #[inline(always)]
    fn leave(&mut self) -> Option<Steps<'m>> {
        let caller = *self.callers.last().filter(|caller| caller.key == self.key)?;
        let steps = self.steps.get(caller.step as usize..)?;
        self.callers.pop();
        self.links = caller.links;
        Some(steps.iter())
    }

    #[inline(always)]
    fn is_level(&self, callee: &Text, address: usize) -> bool {
        match self.tail_level {
            TailLevel::UnlessSameText => {
                cold_path();
                !self.program.is_from(address, callee)
            }
            level => level == TailLevel::Always,
        }
    }

    #[inline(always)]
    fn index(&self, value: &Value) -> Option<u32> {
        word(value).filter(|&index| index as u64 <= self.max_index).map(|index| index as u32)
    }
}
