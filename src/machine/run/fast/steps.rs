//! What each step does.

use std::cmp::Ordering;
use std::hint::cold_path;

use seq_macro::seq;

use super::arithmetic::arithmetic;
use super::context::{ColdState, HotState, WideStep, slot, slot_mut};
use super::wide;
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, StepKind, Target, arithmetic_parts};
use crate::machine::state::registers::{Depths, Level, Slot};
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;

#[inline(always)]
fn word_result(op: Op, left: i64, right: i64, is_plain: &[bool; 5]) -> Option<i64> {
    match op {
        Op::Add => left.checked_add(right),
        Op::Subtract => left.checked_sub(right),
        Op::Multiply if is_plain[2] => left.checked_mul(right),
        Op::Divide if is_plain[3] => left.checked_div(right),
        Op::Remainder if is_plain[4] => left.checked_rem(right),
        _ => None,
    }
}

impl<'m> HotState<'_, 'm> {
    #[inline(always)]
    pub(super) fn top(&self) -> Option<&Value> {
        self.cells.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn step(&mut self, step: &FusedStep, around: &mut ColdState<'m, '_>) -> Option<()> {
        seq!(N in 0..75 {
            match step.kind {
                #(StepKind::Arithmetic~N => self.arithmetic::<N>(step, around),)*
                StepKind::CompareStack => self.compare::<{ Operands::Stack as usize }>(step, around),
                StepKind::CompareStackAndSlot => self.compare::<{ Operands::StackAndSlot as usize }>(step, around),
                StepKind::CompareSlots => self.compare::<{ Operands::Slots as usize }>(step, around),
                StepKind::CompareCopyAndSlot => self.compare::<{ Operands::CopyAndSlot as usize }>(step, around),
                StepKind::CompareTopTwice => self.compare::<{ Operands::TopTwice as usize }>(step, around),
                StepKind::Load => self.load(step.register),
                StepKind::Store => self.either(wide::store::<false>, step, around, #[inline(always)] |this, _| this.store(step.register, false)),
                StepKind::CopyTo => self.either(wide::store::<true>, step, around, #[inline(always)] |this, _| this.store(step.register, true)),
                StepKind::Move => self.either(wide::move_value, step, around, #[inline(always)] |this, _| this.move_value(step.right, step.register)),
                StepKind::Duplicate => self.duplicate(),
                StepKind::Swap => self.swap(),
                StepKind::Depth => self.push(Value::int(self.len as i64)),
                StepKind::CallSlot => around.call(self.slots, step.register, step).map(|ahead| self.ahead = ahead),
                StepKind::CallTop => self.lend(wide::call_top, step, around),
                StepKind::Return => around.leave().map(|ahead| self.ahead = ahead),
                StepKind::LoadElement => self.either(wide::load_element::<false>, step, around, #[inline(always)] |this, around| this.load_element(step, false, around)),
                StepKind::LoadElementAtSlot => self.either(wide::load_element::<true>, step, around, #[inline(always)] |this, around| this.load_element(step, true, around)),
                StepKind::StoreElement => self.either(wide::store_element::<false>, step, around, #[inline(always)] |this, around| this.store_element(step, false, around)),
                StepKind::StoreElementAtSlot => self.either(wide::store_element::<true>, step, around, #[inline(always)] |this, around| this.store_element(step, true, around)),
                StepKind::PushRegister => self.push_register(step.register, around),
                StepKind::PopRegister => self.pop_register(step.register, around),
                StepKind::Print => self.lend(wide::print, step, around),
                StepKind::DivideWithRemainder => self.either(wide::divide_with_remainder, step, around, #[inline(always)] |this, around| this.divide_with_remainder(around)),
                StepKind::Command => self.lend(wide::command, step, around),
                StepKind::Quit => self.lend(wide::quit, step, around),
                StepKind::SetKnownBase => self.lend(wide::set_known_base, step, around),
                StepKind::InFull => None,
            }
        })
    }

    /// Tries the part of a step that takes no call, and then the rest.
    #[inline(always)]
    pub(super) fn either(
        &mut self,
        rest: WideStep<'m>,
        step: &FusedStep,
        around: &mut ColdState<'m, '_>,
        first: impl FnOnce(&mut Self, &mut ColdState<'m, '_>) -> Option<()>,
    ) -> Option<()> {
        if first(self, around).is_some() { Some(()) } else { self.lend(rest, step, around) }
    }

    #[inline(always)]
    fn divide_with_remainder(&mut self, around: &mut ColdState) -> Option<()> {
        let [left, right] = self.cells.get_mut(..self.len)?.last_chunk_mut()?;
        let (a, b) = (left.as_int_mut()?, right.as_int_mut()?);
        (*b > 0 && around.is_plain[3] && around.rules.reporting.deprecated.is_empty())
            .then_some(())?;
        (*a, *b) = (*a / *b, *a % *b);
        Some(())
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) -> Option<()> {
        fill(self.cells.get_mut(self.len)?, value);
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn words(&self, form: Operands, step: &FusedStep) -> Option<(i64, i64)> {
        let down = |depth: usize| self.cells.get(self.len.wrapping_sub(depth))?.as_int();
        let held = |register: Slot| slot(self.slots, register)?.as_int();
        Some(match form {
            Operands::Stack => (down(2)?, down(1)?),
            Operands::StackAndSlot | Operands::CopyAndSlot => (down(1)?, held(step.right)?),
            Operands::Slots => (held(step.left)?, held(step.right)?),
            Operands::TopTwice => (down(1)?, down(1)?),
        })
    }

    /// Succeeds only if the operands, the result and what it replaces are all words.
    #[inline(always)]
    fn word_arithmetic<const CODE: u8>(
        &mut self,
        step: &FusedStep,
        around: &ColdState,
    ) -> Option<usize> {
        let (op, form, target) = const { arithmetic_parts(CODE) };
        let (left, right) = self.words(form, step)?;
        let result = word_result(op, left, right, &around.is_plain)?;
        let base = self.len - form.popped();
        if target == Target::Stack {
            fill(self.cells.get_mut(base)?, Value::int(result));
            return Some(base + 1);
        }
        let old = slot_mut(self.slots, step.register)?.as_int_mut()?;
        if target == Target::Both {
            fill(self.cells.get_mut(base)?, Value::int(result));
        }
        *old = result;
        Some(base + usize::from(target == Target::Both))
    }

    #[inline(always)]
    pub(super) fn arithmetic<const CODE: u8>(
        &mut self,
        step: &FusedStep,
        around: &mut ColdState<'m, '_>,
    ) -> Option<()> {
        let Some(len) = self.word_arithmetic::<CODE>(step, around) else {
            return self.lend(arithmetic::<CODE>, step, around);
        };
        self.len = len;
        Some(())
    }

    #[inline(always)]
    fn compare<const FORM: usize>(
        &mut self,
        step: &FusedStep,
        around: &mut ColdState<'m, '_>,
    ) -> Option<()> {
        let form = const { Operands::ALL[FORM] };
        let Some((second, top)) = self.words(form, step) else {
            return self.lend(wide::compare::<FORM>, step, around);
        };
        self.branch(top.cmp(&second), step, around)?;
        self.len -= form.popped();
        Some(())
    }

    #[inline(always)]
    pub(super) fn branch(
        &mut self,
        ordering: Ordering,
        step: &FusedStep,
        around: &mut ColdState<'m, '_>,
    ) -> Option<()> {
        if step.relation.holds(ordering) {
            self.ahead = around.call(self.slots, step.register, step)?;
        } else if let Some(otherwise) = step.otherwise {
            self.ahead = around.call(self.slots, otherwise.get() - 1, step)?;
        } else if step.is_tail
            && let Some(caller) = around.leave()
        {
            self.ahead = caller;
        }
        Some(())
    }

    #[inline(always)]
    pub(super) fn load(&mut self, register: Slot) -> Option<()> {
        let cell = self.cells.get_mut(self.len)?;
        let held = slot(self.slots, register)?;
        match held.as_int() {
            Some(word) => fill(cell, Value::int(word)),
            None => {
                cold_path();
                fill(cell, held.clone());
            }
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    pub(super) fn duplicate(&mut self) -> Option<()> {
        let [top, cell] = self.cells.get_mut(self.len.checked_sub(1)?..)?.first_chunk_mut()?;
        match top.as_int() {
            Some(word) => fill(cell, Value::int(word)),
            None => {
                cold_path();
                fill(cell, top.clone());
            }
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    pub(super) fn store(&mut self, register: Slot, keeps: bool) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        let old = slot_mut(self.slots, register)?;
        if let (Some(old), Some(new)) = (old.as_int_mut(), top.as_int()) {
            *old = new;
        } else {
            cold_path();
            (!old.is_last_reference()).then_some(())?;
            *old = if keeps { top.clone() } else { vacate(top) };
        }
        self.len -= usize::from(!keeps);
        Some(())
    }

    /// `la sb`.
    #[inline(always)]
    fn move_value(&mut self, from: Slot, to: Slot) -> Option<()> {
        if let Some(word) = slot(self.slots, from)?.as_int()
            && let Some(old) = slot_mut(self.slots, to)?.as_int_mut()
        {
            *old = word;
            return Some(());
        }
        cold_path();
        (!slot(self.slots, to)?.is_last_reference()).then_some(())?;
        *slot_mut(self.slots, to)? = slot(self.slots, from)?.clone();
        Some(())
    }

    #[inline(always)]
    pub(super) fn swap(&mut self) -> Option<()> {
        let [second, top] = self.cells.get_mut(..self.len)?.last_chunk_mut()?;
        if let (Some(second), Some(top)) = (second.as_int_mut(), top.as_int_mut()) {
            std::mem::swap(second, top);
        } else {
            cold_path();
            std::mem::swap(second, top);
        }
        Some(())
    }

    /// The index that an array step takes.
    #[inline(always)]
    pub(super) fn index(&self, step: &FusedStep, at_slot: bool, around: &ColdState) -> Option<u32> {
        let index = if at_slot { slot(self.slots, step.right)? } else { self.top()? }.as_int()?;
        (index as u64 <= around.max_index).then_some(index as u32)
    }

    #[inline(always)]
    fn load_element(&mut self, step: &FusedStep, at_slot: bool, around: &ColdState) -> Option<()> {
        let index = self.index(step, at_slot, around)?;
        let array = around.depths.get(step.register as usize)?.array.as_ref();
        let word = array.map_or(Some(0), |array| array.dense_word(index))?;
        let base = self.len - usize::from(!at_slot);
        fill(self.cells.get_mut(base)?, Value::int(word));
        self.len = base + 1;
        Some(())
    }

    #[inline(always)]
    fn store_element(
        &mut self,
        step: &FusedStep,
        at_slot: bool,
        around: &mut ColdState,
    ) -> Option<()> {
        let index = self.index(step, at_slot, around)?;
        let base = self.len.wrapping_sub(2 - usize::from(at_slot));
        let word = self.cells.get(base).filter(|_| around.spare > 0)?.as_int()?;
        let array = around.depths.get_mut(step.register as usize)?.array.as_mut()?;
        around.spare -= usize::from(array.set_word(index, word)?);
        self.len = base;
        Some(())
    }

    #[inline(always)]
    fn push_register(&mut self, register: Slot, around: &mut ColdState) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        (around.pushes_move_strings || top.as_number().is_some()).then_some(())?;
        let place = self.slots.get_mut(register as usize)?;
        // A register with room on its stack has been pushed in full before, so it is counted.
        let has_room = |depths: &&mut Depths| depths.covered.len() < depths.covered.capacity();
        let depths = around.depths.get_mut(register as usize).filter(has_room)?;
        around.spare = around.spare.checked_sub(1)?;
        let array = if around.has_plain_registers { depths.array.take() } else { None };
        depths.covered.push(Level { value: place.replace(vacate(top)), array });
        self.len -= 1;
        Some(())
    }

    #[inline(always)]
    fn pop_register(&mut self, register: Slot, around: &mut ColdState) -> Option<()> {
        let cell = self.cells.get_mut(self.len)?;
        let place = self.slots.get_mut(register as usize).filter(|place| place.is_some())?;
        let keeps_array = !around.has_plain_registers;
        let depths = around
            .depths
            .get_mut(register as usize)
            .filter(|depths| keeps_array || depths.array.is_none())?;
        let uncovered = match depths.covered.pop() {
            Some(level) => {
                // Whichever array is left over is `None`, so there is nothing to drop.
                let unused = if keeps_array {
                    level.array
                } else {
                    std::mem::replace(&mut depths.array, level.array)
                };
                std::mem::forget(unused);
                around.spare += 1;
                level.value
            }
            None if around.has_plain_registers => None,
            None => return None,
        };
        fill(cell, std::mem::replace(place, uncovered)?);
        self.len += 1;
        Some(())
    }
}
