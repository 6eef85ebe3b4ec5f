//! What the fast loop holds while it runs, and how it moves between macros.

use std::hint::cold_path;
use std::rc::Rc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use crate::dialect::{Limits, Op, Rules, TailLevel};
use crate::machine::compile::fuse::{FusedStep, Operands};
use crate::machine::compile::program::CodeTable;
use crate::machine::io::output::Output;
use crate::machine::state::calculator::Calculator;
use crate::machine::state::frames::Frame;
use crate::machine::state::place::BaseKey;
use crate::machine::state::registers::{Depths, Slot};
use crate::machine::state::value::{Text, Value};
use crate::number::Number;
use crate::syntax::Lexer;

/// What every step touches. It must stay in processor registers, so what is out of line gets it by [`HotState::lend`].
pub struct HotState<'v, 'm> {
    pub cells: &'v mut [Value],
    pub len: usize,
    pub slots: &'v mut [Option<Value>],
    pub ahead: Steps<'m>,
}

impl<'m> HotState<'_, 'm> {
    /// Hands a copy to code that is out of line, and takes it back. No value then has to outlast a
    /// call, which would keep it out of a processor register for the whole loop.
    #[inline(always)]
    pub fn lend(
        &mut self,
        work: WideStep<'m>,
        step: &FusedStep,
        around: &mut ColdState<'m, '_>,
    ) -> Option<()> {
        cold_path();
        let cells = std::mem::take(&mut self.cells);
        let slots = std::mem::take(&mut self.slots);
        let mut lent = Self { cells, len: self.len, slots, ahead: self.ahead.clone() };
        let result = work(&mut lent, step, around);
        *self = lent;
        result
    }
}

/// A step, or the part of one, that is out of line.
pub type WideStep<'m> = fn(&mut HotState<'_, 'm>, &FusedStep, &mut ColdState<'m, '_>) -> Option<()>;

/// What only some steps touch.
pub struct ColdState<'m, 'host> {
    pub program: &'m CodeTable,
    pub steps: &'m [FusedStep],
    pub key: BaseKey,
    pub callers: Vec<Frame>,
    pub links: u32,
    pub max_depth: usize,
    pub tail_level: TailLevel,
    pub attention: &'m AtomicBool,
    pub calculator: Calculator,
    /// By position in [`BINARY`].
    pub is_plain: [bool; 5],
    pub depths: &'m mut [Depths],
    /// The registers that have held a value.
    pub used: &'m [Slot],
    /// How many more values registers may store.
    pub spare: usize,
    pub max_index: u64,
    pub memory_cap: usize,
    /// `S`, `L` and `s` do only what the steps do.
    pub has_plain_registers: bool,
    pub pushes_move_strings: bool,
    pub rules: &'m Rules,
    pub limits: &'m Limits,
    pub lexer: &'m Lexer,
    pub output: &'m mut Output<'host>,
    pub input_base: &'m mut Number,
    pub output_base: &'m mut Number,
    pub precision_as_set: &'m mut i64,
    pub characters: &'m mut Vec<Option<Rc<Text>>>,
    pub recent_strings: &'m mut Vec<Option<Rc<Text>>>,
    pub warned: &'m [Op],
}

#[inline(always)]
pub fn slot(slots: &[Option<Value>], slot: Slot) -> Option<&Value> {
    slots.get(slot as usize)?.as_ref()
}

/// A result goes to an empty register only by the full commands.
#[inline(always)]
pub fn slot_mut(slots: &mut [Option<Value>], slot: Slot) -> Option<&mut Value> {
    slots.get_mut(slot as usize)?.as_mut()
}

#[inline(always)]
pub fn operands<'v>(
    form: Operands,
    step: &FusedStep,
    cells: &'v [Value],
    len: usize,
    slots: &'v [Option<Value>],
) -> Option<(&'v Value, &'v Value)> {
    let left = match form {
        Operands::Stack => cells.get(len.wrapping_sub(2)),
        Operands::Slots => slot(slots, step.left),
        _ => cells.get(len.wrapping_sub(1)),
    }?;
    let right = match form {
        Operands::Stack | Operands::TopTwice => cells.get(len.wrapping_sub(1)),
        _ => slot(slots, step.right),
    };
    Some((left, right?))
}

pub type Steps<'m> = std::slice::Iter<'m, FusedStep>;

impl<'m> ColdState<'m, '_> {
    #[inline(always)]
    pub fn call(
        &mut self,
        slots: &[Option<Value>],
        register: Slot,
        step: &FusedStep,
    ) -> Option<Steps<'m>> {
        let Some(Some(Value::Text(callee))) = slots.get(register as usize) else {
            return None;
        };
        self.enter(callee, step)
    }

    #[inline(always)]
    pub fn enter(&mut self, callee: &Text, step: &FusedStep) -> Option<Steps<'m>> {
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
    pub fn leave(&mut self) -> Option<Steps<'m>> {
        let caller = *self.callers.last().filter(|caller| caller.key == self.key)?;
        let steps = self.steps.get(caller.step as usize..)?;
        self.callers.pop();
        self.links = caller.links;
        Some(steps.iter())
    }

    #[inline(always)]
    pub fn is_level(&self, callee: &Text, address: usize) -> bool {
        match self.tail_level {
            TailLevel::UnlessSameText => {
                cold_path();
                !self.program.is_from(address, callee)
            }
            level => level == TailLevel::Always,
        }
    }
}
