//! Entering and leaving the fast loop.

use crate::machine::Value;
use crate::machine::state::place::Address;
use std::hint::cold_path;

use super::context::{ColdState, HotState};
use crate::machine::compile::fuse::StepKind;
use crate::machine::core::Machine;
use crate::machine::run::arguments::most;
use crate::machine::state::calculator::BINARY;

/// Returns the stack's length, and the instruction that must be performed in full. It stands alone so
/// that nothing of the machine's takes up a processor register.
#[inline(never)]
fn follow_steps<'m>(
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    first: usize,
    around: &mut ColdState<'m, '_>,
) -> (usize, Address) {
    let mut operating = HotState { cells, len, slots, ahead: around.steps[first..].iter() };
    // Written out twice: with two jumps to the steps, and not one, integer loops are up to a tenth faster.
    loop {
        seq_macro::seq!(N in 0..2 {
            let Some(step) = operating.ahead.next() else { unreachable!("every block ends in a step that jumps or gives up") };
            if operating.step(step, around).is_none() {
                cold_path();
                return (operating.len, step.start);
            }
        });
    }
}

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
        let mut next = self.frames.next;
        self.with_fast_state(
            #[inline(always)]
            |operating, around| {
                (operating.len, next) =
                    follow_steps(operating.cells, operating.len, operating.slots, first, around);
            },
        );
        self.frames.next = next;
    }

    /// Lends the machine to a fast loop, unless it is too near a limit.
    #[inline(always)]
    pub(super) fn with_fast_state(
        &mut self,
        run: impl for<'m> FnOnce(&mut HotState<'m, 'm>, &mut ColdState<'m, '_>),
    ) {
        let room = self.room();
        if self.stack.len >= room.stack {
            return;
        }
        let mut calculator = self.calculator;
        calculator.budget = room.budget;
        let mut around = ColdState {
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
            used: &self.registers.used,
            spare: room.stored,
            max_index: most(self.limits.array_index) as u64,
            memory_cap: self.settings.safety.memory,
            has_plain_registers: !self.rules.registers.have_floor,
            pushes_move_strings: !self.rules.registers.push_keeps_string,
            rules: self.rules,
            limits: self.limits,
            lexer: &self.lexer,
            output: &mut self.output,
            input_base: &mut self.input_base,
            output_base: &mut self.output_base,
            precision_as_set: &mut self.precision_as_set,
            characters: &mut self.characters,
            recent_strings: &mut self.recent_strings,
            warned: &self.warned,
        };
        let cells = &mut self.stack.cells[..room.stack];
        let slots = &mut self.registers.slots[..];
        let mut operating = HotState { cells, len: self.stack.len, slots, ahead: [].iter() };
        run(&mut operating, &mut around);
        self.calculator.precision = around.calculator.precision;
        self.stack.len = operating.len;
        self.frames.links = around.links;
        *self.frames.callers = around.callers;
        self.registers.stored = self.registers.stored + room.stored - around.spare;
        self.program.key = around.key;
    }
}
