//! The fast loop's arithmetic on everything but words. It is out of line, so that the loop's own
//! path stays short.

use std::cmp::Ordering;

use super::context::Operating;
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, Target, arithmetic_parts};
use crate::machine::state::calculator::Calculator;
use crate::machine::state::registers::Slot;
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;
use crate::number::{Fresh, Number};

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

/// An arithmetic step on numbers that are off the heap or held as words. Anything else goes on to
/// [`general_arithmetic`].
#[inline(always)]
pub fn wide_arithmetic<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    calculator: &Calculator,
) -> Option<()> {
    let (op, form, _) = const { arithmetic_parts(CODE) };
    let (left, right) = operands(form, step, state.cells, state.len, state.slots)?;
    let (left, right) = (left.as_number()?, right.as_number()?);
    // Each pair of kinds is written out, so that it is not tested again.
    let fresh = match (left, right) {
        (Number::Big(_), Number::Big(_)) => calculator.apply_on_heap(op, left, right),
        (Number::Big(_), _) | (_, Number::Big(_)) => calculator.apply_on_heap(op, left, right),
        (Number::Wide { scale: 0, .. }, Number::Wide { scale: 0, .. }) if op == Op::Multiply => {
            calculator.apply_on_heap(op, left, right)
        }
        _ => {
            if let (Some(left), Some(right)) = (left.as_word(), right.as_word())
                && let Some(result) = calculator.apply_to_words(op, left, right)
            {
                return put::<CODE>(result.into(), state, step);
            }
            if let Some(result) = calculator.apply_off_heap(op, left, right) {
                return put::<CODE>(result, state, step);
            }
            None
        }
    };
    match fresh.map(Fresh::long) {
        Some(Ok(long)) => put::<CODE>(long, state, step),
        Some(Err(fresh)) => put_short::<CODE>(fresh, state, step, calculator),
        None => general_arithmetic::<CODE>(step, state.cells, state.len, state.slots, calculator)
            .map(|len| state.len = len),
    }
}

#[inline(never)]
fn put_short<const CODE: u8>(
    fresh: Fresh,
    state: &mut Operating,
    step: &FusedStep,
    calculator: &Calculator,
) -> Option<()> {
    let mut short = fresh.into();
    calculator.tidy(&mut short);
    put::<CODE>(short, state, step)
}

/// Puts a step's result in the place of its operands.
#[inline(always)]
fn put<const CODE: u8>(result: Number, state: &mut Operating, step: &FusedStep) -> Option<()> {
    let (_, form, target) = const { arithmetic_parts(CODE) };
    let base = state.len - form.popped();
    let (cell, above) = state.cells.get_mut(base..)?.split_first_mut()?;
    let register =
        if target == Target::Stack { None } else { Some(slot_mut(state.slots, step.register)?) };
    state.len = base + usize::from(target != Target::Register);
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
    if form.popped() == 2 {
        set(&mut above[0], Number::ZERO);
    }
    Some(())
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
