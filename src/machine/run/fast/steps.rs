//! What each step does.

use std::cmp::Ordering;
use std::hint::cold_path;

use seq_macro::seq;

use super::context::{Operating, Surroundings};
use super::wide::{general_comparison, operands, slot, wide_arithmetic};
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, StepKind, Target, arithmetic_parts};
use crate::machine::state::registers::{Depths, Level, Slot};
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;
use crate::number::Number;

#[inline(always)]
fn word(value: &Value) -> Option<i64> {
    value.as_int()
}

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

impl<'m> Operating<'_, 'm> {
    #[inline(always)]
    fn top(&self) -> Option<&Value> {
        self.cells.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    pub fn step(&mut self, step: &FusedStep, around: &mut Surroundings<'m, '_>) -> Option<()> {
        seq!(N in 0..75 {
            match step.kind {
                #(StepKind::Arithmetic~N => self.arithmetic::<N>(step, around)?,)*
                StepKind::CompareStack => self.compare::<{ Operands::Stack as usize }>(step, around)?,
                StepKind::CompareStackAndSlot => self.compare::<{ Operands::StackAndSlot as usize }>(step, around)?,
                StepKind::CompareSlots => self.compare::<{ Operands::Slots as usize }>(step, around)?,
                StepKind::CompareCopyAndSlot => self.compare::<{ Operands::CopyAndSlot as usize }>(step, around)?,
                StepKind::CompareTopTwice => self.compare::<{ Operands::TopTwice as usize }>(step, around)?,
                StepKind::Load => self.load(step.register)?,
                StepKind::Store => self.store(step.register, false, around)?,
                StepKind::CopyTo => self.store(step.register, true, around)?,
                StepKind::Move => self.move_value(step.right, step.register)?,
                StepKind::Duplicate => self.duplicate()?,
                StepKind::Swap => self.swap()?,
                StepKind::Depth => self.push(Value::int(self.len as i64))?,
                StepKind::CallSlot => self.ahead = around.call(self.slots, step.register, step)?,
                StepKind::CallTop => self.lend(|this| this.call_top(step, around))?,
                StepKind::Return => self.ahead = around.leave()?,
                StepKind::LoadElement => self.load_element(step, false, around)?,
                StepKind::LoadElementAtSlot => self.load_element(step, true, around)?,
                StepKind::StoreElement => self.store_element(step, false, around)?,
                StepKind::StoreElementAtSlot => self.store_element(step, true, around)?,
                StepKind::PushRegister => self.push_register(step.register, around)?,
                StepKind::PopRegister => self.pop_register(step.register, around)?,
                StepKind::Print => self.print(step.op?, around)?,
                StepKind::DivideWithRemainder => self.divide_with_remainder(around)?,
                StepKind::Command => self.command(step.op?, around)?,
                StepKind::Quit => self.lend(|this| {
                    let next;
                    (next, this.len) = around.quit(step, this.cells.get(..this.len)?)?;
                    this.ahead = around.steps[next..].iter();
                    Some(())
                })?,
                StepKind::SetKnownBase => self.lend(|this| this.set_known_base(step, around))?,
                StepKind::InFull => return None,
            }
        });
        Some(())
    }

    #[inline(always)]
    pub(super) fn print(&mut self, op: Op, around: &mut Surroundings) -> Option<()> {
        self.lend(|this| around.print(op, this.cells, this.len).map(|len| this.len = len))
    }

    #[inline(always)]
    pub(super) fn command(&mut self, op: Op, around: &mut Surroundings) -> Option<()> {
        self.lend(|this| around.command(op, this.cells, this.len).map(|len| this.len = len))
    }

    #[inline(always)]
    fn divide_with_remainder(&mut self, around: &mut Surroundings) -> Option<()> {
        match self.cells.get_mut(..self.len)?.last_chunk_mut()? {
            [Value::Number(Number::Int(a)), Value::Number(Number::Int(b @ 1..))]
                if around.is_plain[3] && !around.owes_warning(Op::DivideWithRemainder) =>
            {
                (*a, *b) = (*a / *b, *a % *b);
                Some(())
            }
            _ => self.command(Op::DivideWithRemainder, around),
        }
    }

    #[inline(always)]
    pub(super) fn push(&mut self, value: Value) -> Option<()> {
        fill(self.cells.get_mut(self.len)?, value);
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn words(&self, form: Operands, step: &FusedStep) -> Option<(i64, i64)> {
        let down = |depth: usize| word(self.cells.get(self.len.wrapping_sub(depth))?);
        let held = |slot: Slot| match self.slots.get(slot as usize) {
            Some(Some(Value::Number(Number::Int(word)))) => Some(*word),
            _ => None,
        };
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
        around: &Surroundings,
    ) -> Option<usize> {
        let (op, form, target) = const { arithmetic_parts(CODE) };
        let (left, right) = self.words(form, step)?;
        let result = word_result(op, left, right, &around.is_plain)?;
        let base = self.len - form.popped();
        if target == Target::Stack {
            fill(self.cells.get_mut(base)?, Value::int(result));
            return Some(base + 1);
        }
        let Some(Some(Value::Number(Number::Int(old)))) =
            self.slots.get_mut(step.register as usize)
        else {
            return None;
        };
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
        around: &Surroundings,
    ) -> Option<()> {
        match self.word_arithmetic::<CODE>(step, around) {
            Some(len) => self.len = len,
            None => self.lend(|this| wide_arithmetic::<CODE>(this, step, &around.calculator))?,
        }
        Some(())
    }

    #[inline(always)]
    fn compare<const FORM: usize>(
        &mut self,
        step: &FusedStep,
        around: &mut Surroundings<'m, '_>,
    ) -> Option<()> {
        let form = const { Operands::ALL[FORM] };
        if let Some((second, top)) = self.words(form, step) {
            self.branch(top.cmp(&second), step, around)?;
        } else {
            self.lend(|this| {
                // Were it captured, the loop would keep it in memory.
                let form = const { Operands::ALL[FORM] };
                let (second, top) = operands(form, step, this.cells, this.len, this.slots)?;
                this.branch(general_comparison(second, top)?, step, around)?;
                this.cells[this.len - form.popped()..this.len].fill(Value::ZERO);
                Some(())
            })?;
        }
        self.len -= form.popped();
        Some(())
    }

    #[inline(always)]
    fn branch(
        &mut self,
        ordering: Ordering,
        step: &FusedStep,
        around: &mut Surroundings<'m, '_>,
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
        match self.slots.get(register as usize)? {
            Some(Value::Number(Number::Int(word))) => fill(cell, Value::int(*word)),
            other => {
                cold_path();
                fill(cell, other.as_ref()?.copy());
            }
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    pub(super) fn duplicate(&mut self) -> Option<()> {
        let [top, cell] = self.cells.get_mut(self.len.checked_sub(1)?..)?.first_chunk_mut()?;
        match word(top) {
            Some(word) => fill(cell, Value::int(word)),
            None => {
                cold_path();
                fill(cell, top.copy());
            }
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    pub(super) fn store(
        &mut self,
        register: Slot,
        keeps: bool,
        around: &Surroundings,
    ) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        match (self.slots.get_mut(register as usize)?, top) {
            (Some(Value::Number(Number::Int(old))), Value::Number(Number::Int(new))) => *old = *new,
            (Some(old), top) if !old.is_last_reference() => {
                cold_path();
                let new = if keeps { top.copy() } else { vacate(top) };
                std::mem::replace(old, new).discard();
            }
            (Some(_), _) => self.lend(move |this| this.replace_register(register, keeps)),
            (None, _) => self.lend(move |this| {
                // A register's very first value is stored in full, which lists it.
                (around.spare > 0 && around.used.contains(&register))
                    .then(|| this.replace_register(register, keeps))
            })?,
        }
        self.len -= usize::from(!keeps);
        Some(())
    }

    /// `la sb`.
    #[inline(always)]
    fn move_value(&mut self, from: Slot, to: Slot) -> Option<()> {
        if let Some(word) = slot(self.slots, from)?.as_int()
            && let Some(Value::Number(Number::Int(old))) = self.slots.get_mut(to as usize)?
        {
            *old = word;
            return Some(());
        }
        cold_path();
        if slot(self.slots, to)?.is_last_reference() {
            self.lend(move |this| this.slots[to as usize] = this.slots[from as usize].clone());
        } else {
            let copy = slot(self.slots, from)?.copy();
            self.slots[to as usize].replace(copy)?.discard();
        }
        Some(())
    }

    #[inline(always)]
    fn replace_register(&mut self, register: Slot, keeps: bool) {
        let top = &mut self.cells[self.len - 1];
        self.slots[register as usize] = Some(if keeps { top.clone() } else { vacate(top) });
    }

    #[inline(always)]
    pub(super) fn swap(&mut self) -> Option<()> {
        match self.cells.get_mut(..self.len)?.last_chunk_mut()? {
            [Value::Number(Number::Int(second)), Value::Number(Number::Int(top))] => {
                std::mem::swap(second, top)
            }
            [second, top] => {
                cold_path();
                std::mem::swap(second, top);
            }
        }
        Some(())
    }

    #[inline(always)]
    fn call_top(&mut self, step: &FusedStep, around: &mut Surroundings<'m, '_>) -> Option<()> {
        let Value::Text(callee) = self.top()? else { return None };
        self.ahead = around.enter(callee, step)?;
        self.len -= 1;
        self.cells[self.len] = Value::ZERO;
        Some(())
    }

    #[inline(always)]
    fn set_known_base(
        &mut self,
        step: &FusedStep,
        around: &mut Surroundings<'m, '_>,
    ) -> Option<()> {
        let base = self.top()?.as_int().filter(|&base| base == i64::from(step.left))?;
        (!around.owes_warning(Op::SetInputBase)).then_some(())?;
        self.ahead = around.steps.get(step.next as usize..)?.iter();
        (*around.input_base, around.key) = (base.into(), step.right);
        self.len -= 1;
        Some(())
    }

    #[inline(always)]
    fn load_element(
        &mut self,
        step: &FusedStep,
        at_slot: bool,
        around: &Surroundings,
    ) -> Option<()> {
        let index =
            around.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let array = around.depths.get(step.register as usize)?.array.as_ref();
        let base = self.len - usize::from(!at_slot);
        let cell = self.cells.get_mut(base)?;
        match array.map_or(Some(0), |array| array.dense_word(index)) {
            Some(word) => fill(cell, Value::int(word)),
            None => self.lend(|this| {
                let element = array.map_or(Ok(0), |array| array.word(index));
                fill(&mut this.cells[base], element.map_or_else(Value::clone, Value::int))
            }),
        }
        self.len = base + 1;
        Some(())
    }

    #[inline(always)]
    fn store_element(
        &mut self,
        step: &FusedStep,
        at_slot: bool,
        around: &mut Surroundings,
    ) -> Option<()> {
        let index =
            around.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let base = self.len.wrapping_sub(2 - usize::from(at_slot));
        let value = self.cells.get_mut(base).filter(|_| around.spare > 0)?;
        let array = around.depths.get_mut(step.register as usize)?.array.as_mut()?;
        let is_new = match word(value).and_then(|word| array.set_word(index, word)) {
            Some(is_new) => is_new,
            None => {
                let rules = around.rules;
                let memory_cap = around.memory_cap;
                self.lend(|this| {
                    let value = &mut this.cells[base];
                    let is_refused = value.as_number().is_none()
                        && rules.arguments.refuse_strings.contains(&Op::StoreElement);
                    (!is_refused).then(|| array.set(index, value, memory_cap).ok())?
                })?
            }
        };
        around.spare -= usize::from(is_new);
        self.len = base;
        Some(())
    }

    #[inline(always)]
    fn push_register(&mut self, register: Slot, around: &mut Surroundings) -> Option<()> {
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
    fn pop_register(&mut self, register: Slot, around: &mut Surroundings) -> Option<()> {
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
