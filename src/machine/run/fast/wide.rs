//! The fast loop's arithmetic on everything but words. It is out of line, so that the loop's own
//! path stays short.

use std::cmp::Ordering;

use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, Target, arithmetic_parts};
use crate::machine::state::calculator::Calculator;
use crate::machine::state::registers::Slot;
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;
use crate::number::Number;

#[inline(always)]
pub fn number_mut(value: &mut Value) -> Option<&mut Number> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

#[inline(always)]
pub fn slot(slots: &[Option<Value>], slot: Slot) -> Option<&Value> {
    slots.get(slot as usize)?.as_ref()
}

/// A result goes to an empty register only by the full commands.
#[inline(always)]
fn slot_mut(slots: &mut [Option<Value>], slot: Slot) -> Option<&mut Value> {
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
    let down = |depth: usize| cells.get(len.wrapping_sub(depth));
    Some(match form {
        Operands::Stack => (down(2)?, down(1)?),
        Operands::StackAndSlot | Operands::CopyAndSlot => (down(1)?, slot(slots, step.right)?),
        Operands::Slots => (slot(slots, step.left)?, slot(slots, step.right)?),
        Operands::TopTwice => (down(1)?, down(1)?),
    })
}

/// An arithmetic step on short decimals, which touches nothing on the heap. Anything else goes on
/// to [`heap_arithmetic`]. Returns the stack's length.
#[inline(always)]
pub fn decimal_arithmetic<const CODE: u8>(
    step: &FusedStep,
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    calculator: &Calculator,
) -> Option<usize> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let (left, right) = operands(form, step, cells, len, slots)?;
    let words = left.as_number()?.as_word().zip(right.as_number()?.as_word());
    let Some(result) = words.and_then(
        #[inline(always)]
        |(left, right)| calculator.apply_to_words(op, left, right),
    ) else {
        return heap_arithmetic::<CODE>(step, cells, len, slots, calculator);
    };
    let base = len - form.popped();
    let cell = cells.get_mut(base)?;
    if target != Target::Stack {
        *slot_mut(slots, step.register)? = Value::Number(result.into());
    }
    if target != Target::Register {
        fill(cell, Value::Number(result.into()));
    }
    Some(base + usize::from(target != Target::Register))
}

/// An arithmetic step on numbers that are held as words. Anything else goes on to [`general_arithmetic`].
#[inline(always)]
fn heap_arithmetic<const CODE: u8>(
    step: &FusedStep,
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    calculator: &Calculator,
) -> Option<usize> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let (left, right) = operands(form, step, cells, len, slots)?;
    let Some(fresh) = calculator.apply_on_heap(op, left.as_number()?, right.as_number()?) else {
        return general_arithmetic::<CODE>(step, cells, len, slots, calculator);
    };
    let base = len - form.popped();
    let (cell, above) = cells.get_mut(base..)?.split_first_mut()?;
    let register =
        if target == Target::Stack { None } else { Some(slot_mut(slots, step.register)?) };
    // Written out twice, so that a long result goes straight from a processor register to its place.
    match fresh.long() {
        Ok(long) => put::<CODE>(long, cell, register),
        Err(fresh) => {
            let mut short = fresh.into();
            calculator.tidy(&mut short);
            put::<CODE>(short, cell, register)
        }
    }
    if form.popped() == 2 {
        set(&mut above[0], Number::ZERO);
    }
    Some(base + usize::from(target != Target::Register))
}

/// Puts a step's result in place. `cell` is that of its first operand, or the one above the stack.
#[inline(always)]
fn put<const CODE: u8>(result: Number, cell: &mut Value, register: Option<&mut Value>) {
    let (_, form, target) = const { arithmetic_parts(CODE) };
    let kept = match register {
        None => result,
        Some(register) if target == Target::Both => {
            set(register, result.clone());
            result
        }
        Some(register) => {
            set(register, result);
            Number::ZERO
        }
    };
    match form.popped() {
        0 if target == Target::Register => std::mem::forget(kept),
        0 => fill(cell, Value::Number(kept)),
        _ => set(cell, kept),
    }
}

/// An assignment with nothing out of line but the release of a last reference.
#[inline(always)]
fn set(place: &mut Value, number: Number) {
    std::mem::replace(place, Value::Number(number)).discard();
}

/// An arithmetic step on numbers of any kind, in place where it can be. Returns the stack's length.
#[inline(never)]
fn general_arithmetic<const CODE: u8>(
    step: &FusedStep,
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    calculator: &Calculator,
) -> Option<usize> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let base = len.checked_sub(form.popped()).filter(|&base| base < cells.len())?;
    let commutes = matches!(op, Op::Add | Op::Multiply);
    let apply = |left: &mut Value, right: &Value| {
        calculator.apply(op, number_mut(left)?, right.as_number()?).ok()
    };
    if target != Target::Stack {
        let old = slot_mut(slots, step.register)?;
        if let Some(place) = (base..len).find(|&place| old.shares_number_with(&cells[place])) {
            // `lf li1+ * sf`: with the register's copy gone, the operand can change in place.
            *old = Value::ZERO;
            let is_read = form == Operands::StackAndSlot && step.right == step.register;
            let done = (!is_read)
                .then(|| general_arithmetic::<CODE>(step, cells, len, slots, calculator))
                .flatten();
            if done.is_some() {
                return done;
            }
            *slot_mut(slots, step.register)? = cells[place].clone();
            is_read.then_some(())?;
        } else if commutes
            && step.right == step.register
            && old.as_number().is_some_and(Number::is_reusable)
        {
            // `li lf* sf` is `lf li* sf`.
            let is_done = match form {
                Operands::StackAndSlot | Operands::CopyAndSlot => {
                    apply(old, cells.get(len.checked_sub(1)?)?).map(|()| true)?
                }
                Operands::Slots if step.left != step.right => {
                    let [left, right] =
                        slots.get_disjoint_mut([step.left as usize, step.right as usize]).ok()?;
                    apply(right.as_mut()?, left.as_ref()?).map(|()| true)?
                }
                _ => false,
            };
            if is_done {
                cells[base] = if target == Target::Both {
                    slot(slots, step.register)?.clone()
                } else {
                    Value::ZERO
                };
                return Some(base + usize::from(target == Target::Both));
            }
        }
    }
    match form {
        Operands::Stack => {
            let [left, right] = cells.get_mut(base..len)? else { return None };
            if commutes && !left.as_number()?.is_reusable() && right.as_number()?.is_reusable() {
                apply(right, left)?;
                *left = vacate(right);
            } else {
                apply(left, right)?;
                *right = Value::ZERO;
            }
        }
        Operands::StackAndSlot => apply(&mut cells[base], slot(slots, step.right)?)?,
        Operands::TopTwice => {
            let right = cells[base].clone();
            apply(&mut cells[base], &right)?;
        }
        Operands::Slots
            if target != Target::Stack && step.register == step.left && step.left != step.right =>
        {
            let [left, right] =
                slots.get_disjoint_mut([step.left as usize, step.right as usize]).ok()?;
            let left = left.as_mut()?;
            apply(left, right.as_ref()?)?;
            if target == Target::Register {
                return Some(base);
            }
            fill(&mut cells[base], left.clone());
            return Some(base + 1);
        }
        Operands::Slots | Operands::CopyAndSlot => {
            let (left, right) = operands(form, step, cells, len, slots)?;
            let mut result = left.clone();
            apply(&mut result, right)?;
            fill(&mut cells[base], result);
        }
    }
    match target {
        Target::Stack => {}
        Target::Register => *slot_mut(slots, step.register)? = vacate(&mut cells[base]),
        Target::Both => *slot_mut(slots, step.register)? = cells[base].clone(),
    }
    Some(base + usize::from(target != Target::Register))
}

#[inline(never)]
pub fn general_comparison(second: &Value, top: &Value) -> Option<Ordering> {
    Some(top.as_number()?.compare(second.as_number()?))
}
