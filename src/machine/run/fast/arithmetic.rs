//! The fast loop's arithmetic on everything but machine words. It is out of line, so that the loop's own
//! path stays short.

use super::context::{ColdState, HotState, operands, slot, slot_mut};
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, Target, arithmetic_parts};
use crate::machine::state::calculator::Calculator;
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;
use crate::number::Number;

/// An arithmetic step on numbers of any kind, in place where it can be.
#[inline(never)]
pub fn arithmetic<const CODE: u8>(
    state: &mut HotState,
    step: &FusedStep,
    around: &mut ColdState,
) -> Option<()> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let base = state.len.checked_sub(form.popped()).filter(|&base| base < state.cells.len())?;
    let calculator = &around.calculator;
    if target != Target::Stack {
        let old = slot(state.slots, step.register)?.as_number();
        let popped = || state.cells[base..state.len].iter().filter_map(Value::as_number);
        let is_operand = |old: &Number| popped().any(|operand| old.shares_storage_with(operand));
        if old.is_some_and(|old| old.is_reusable() || is_operand(old))
            && reuse_register(state, step, (op, form, target), calculator).is_some()
        {
            return Some(());
        }
    }
    operate(state, step, (op, form, target), calculator)
}

/// The stack has the operands and room for the result, and the target register is not empty.
#[inline(always)]
fn operate(
    state: &mut HotState,
    step: &FusedStep,
    (op, form, target): (Op, Operands, Target),
    calculator: &Calculator,
) -> Option<()> {
    let HotState { cells, len, slots, .. } = state;
    let base = *len - form.popped();
    match form {
        Operands::Stack => {
            let [left, right] = cells.get_mut(base..*len)? else { return None };
            if commutes(op) && !left.is_last_reference() && right.is_last_reference() {
                apply(calculator, op, right, left)?;
                *left = vacate(right);
            } else {
                apply(calculator, op, left, right)?;
                *right = Value::ZERO;
            }
        }
        Operands::StackAndSlot => {
            apply(calculator, op, &mut cells[base], slot(slots, step.right)?)?
        }
        Operands::TopTwice => {
            let right = cells[base].clone();
            apply(calculator, op, &mut cells[base], &right)?;
        }
        Operands::Slots | Operands::CopyAndSlot => {
            let (left, right) = operands(form, step, cells, *len, slots)?;
            let mut result = left.clone();
            apply(calculator, op, &mut result, right)?;
            fill(&mut cells[base], result);
        }
    }
    match target {
        Target::Stack => {}
        Target::Register => *slot_mut(slots, step.register)? = vacate(&mut cells[base]),
        Target::Both => *slot_mut(slots, step.register)? = cells[base].clone(),
    }
    *len = base + usize::from(target != Target::Register);
    Some(())
}

/// Works in the storage of the number that the result is to replace, if that is also an operand.
#[inline(never)]
fn reuse_register(
    state: &mut HotState,
    step: &FusedStep,
    (op, form, target): (Op, Operands, Target),
    calculator: &Calculator,
) -> Option<()> {
    let base = state.len - form.popped();
    let is_left = form == Operands::Slots && step.left == step.register;
    let is_right =
        !matches!(form, Operands::Stack | Operands::TopTwice) && step.right == step.register;
    // With the register's copy gone, an operand on the stack can change in place too, as in `lf li1+ * sf`.
    let mut old = vacate(slot_mut(state.slots, step.register)?);
    let shares = |cell: &Value| {
        old.as_number().zip(cell.as_number()).is_some_and(|(a, b)| a.shares_storage_with(b))
    };
    let done = match (is_left, is_right) {
        (true, false) => {
            slot(state.slots, step.right).and_then(|right| apply(calculator, op, &mut old, right))
        }
        (false, true) if commutes(op) => operands(form, step, state.cells, state.len, state.slots)
            .and_then(|(left, _)| apply(calculator, op, &mut old, left)),
        (false, false)
            if let Some(place) = (base..state.len).find(|&at| shares(&state.cells[at])) =>
        {
            drop(old);
            if operate(state, step, (op, form, target), calculator).is_some() {
                return Some(());
            }
            old = state.cells[place].clone();
            None
        }
        _ => None,
    };
    if done.is_some() {
        state.cells[base] = if target == Target::Both { old.clone() } else { Value::ZERO };
        state.len = base + usize::from(target == Target::Both);
    }
    *slot_mut(state.slots, step.register)? = old;
    done
}

fn commutes(op: Op) -> bool {
    matches!(op, Op::Add | Op::Multiply)
}

#[inline(always)]
fn apply(calculator: &Calculator, op: Op, left: &mut Value, right: &Value) -> Option<()> {
    calculator.apply(op, left.as_number_mut()?, right.as_number()?).ok()
}
