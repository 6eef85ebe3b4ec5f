//! Entering and leaving the fast loop.

use std::hint::cold_path;

use super::context::{Operating, Surroundings};
use crate::dialect::Op;
use crate::machine::compile::fuse::StepKind;
use crate::machine::core::Machine;
use crate::machine::run::arguments::most;
use crate::machine::state::calculator::BINARY;

impl Machine<'_> {
    /// Runs until the next instruction needs performing in full.
    #[inline]
    pub fn run_fast(&mut self) {
        let first = self.program.step_at(self.frames.next) as usize;
        let step = &self.program.fast[first];
        if step.start == self.frames.next && step.kind != StepKind::InFull {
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
        let mut around = Surroundings {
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
            has_plain_registers: !self.rules.registers.have_floor,
            pushes_move_strings: !self.rules.registers.push_keeps_string,
            elements_can_be_strings: !self
                .rules
                .arguments
                .refuse_strings
                .contains(&Op::StoreElement),
            printer: self.output.word_printer(&self.rules.output, &self.output_base),
        };
        let (cells, slots) = (&mut self.stack.cells[..room.stack], &mut self.registers.slots[..]);
        let mut operating =
            Operating { cells, len: self.stack.len, slots, ahead: around.steps[first..].iter() };
        // Every block ends in a step that jumps or gives up, so the steps never run out.
        while let Some(step) = operating.ahead.next() {
            if operating.step(step, &mut around).is_none() {
                cold_path();
                self.frames.next = step.start;
                break;
            }
        }
        (self.stack.len, self.frames.links, *self.frames.callers) =
            (operating.len, around.links, around.callers);
        self.registers.stored = self.registers.stored + room.stored - around.spare;
    }
}
