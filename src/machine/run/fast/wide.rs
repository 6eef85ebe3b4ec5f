//! The steps, and parts of steps, that make a call. Each is a [`WideStep`](super::context::WideStep).

use super::context::{ColdState, HotState, operands, slot, slot_mut};
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands};
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;

#[inline(never)]
pub fn compare<'m, const FORM: usize>(
    state: &mut HotState<'_, 'm>,
    step: &FusedStep,
    around: &mut ColdState<'m, '_>,
) -> Option<()> {
    let form = const { Operands::ALL[FORM] };
    let (second, top) = operands(form, step, state.cells, state.len, state.slots)?;
    state.branch(top.as_number()?.compare(second.as_number()?), step, around)?;
    for _ in 0..form.popped() {
        state.len -= 1;
        state.cells[state.len] = Value::ZERO;
    }
    Some(())
}

#[inline(never)]
pub fn store<const KEEPS: bool>(
    state: &mut HotState,
    step: &FusedStep,
    around: &mut ColdState,
) -> Option<()> {
    let top = state.cells.get_mut(state.len.wrapping_sub(1))?;
    let place = state.slots.get_mut(step.register as usize)?;
    // A register's very first value is stored in full, which lists it.
    (place.is_some() || around.spare > 0 && around.used.contains(&step.register)).then_some(())?;
    state.len -= usize::from(!KEEPS);
    *place = Some(if KEEPS { top.clone() } else { vacate(top) });
    Some(())
}

#[inline(never)]
pub fn move_value(state: &mut HotState, step: &FusedStep, _: &mut ColdState) -> Option<()> {
    *slot_mut(state.slots, step.register)? = slot(state.slots, step.right)?.clone();
    Some(())
}

#[inline(never)]
pub fn call_top<'m>(
    state: &mut HotState<'_, 'm>,
    step: &FusedStep,
    around: &mut ColdState<'m, '_>,
) -> Option<()> {
    let Value::Text(callee) = state.top()? else { return None };
    state.ahead = around.enter(callee, step)?;
    state.len -= 1;
    state.cells[state.len] = Value::ZERO;
    Some(())
}

#[inline(never)]
pub fn quit<'m>(
    state: &mut HotState<'_, 'm>,
    step: &FusedStep,
    around: &mut ColdState<'m, '_>,
) -> Option<()> {
    let next;
    (next, state.len) = around.quit(step, state.cells.get(..state.len)?)?;
    state.ahead = around.steps[next..].iter();
    Some(())
}

#[inline(never)]
pub fn set_known_base<'m>(
    state: &mut HotState<'_, 'm>,
    step: &FusedStep,
    around: &mut ColdState<'m, '_>,
) -> Option<()> {
    let base = state.top()?.as_int().filter(|&base| base == i64::from(step.left))?;
    (!around.would_warn(Op::SetInputBase)).then_some(())?;
    state.ahead = around.steps.get(step.next as usize..)?.iter();
    (*around.input_base, around.key) = (base.into(), step.right);
    state.len -= 1;
    Some(())
}

#[inline(never)]
pub fn load_element<const AT_SLOT: bool>(
    state: &mut HotState,
    step: &FusedStep,
    around: &mut ColdState,
) -> Option<()> {
    let index = state.index(step, AT_SLOT, around)?;
    let array = around.depths.get(step.register as usize)?.array.as_ref()?;
    let base = state.len - usize::from(!AT_SLOT);
    fill(state.cells.get_mut(base)?, array.element(index));
    state.len = base + 1;
    Some(())
}

#[inline(never)]
pub fn store_element<const AT_SLOT: bool>(
    state: &mut HotState,
    step: &FusedStep,
    around: &mut ColdState,
) -> Option<()> {
    let index = state.index(step, AT_SLOT, around)?;
    let base = state.len.wrapping_sub(2 - usize::from(AT_SLOT));
    let value = state.cells.get_mut(base).filter(|_| around.spare > 0)?;
    let array = around.depths.get_mut(step.register as usize)?.array.as_mut()?;
    let is_refused = value.as_number().is_none()
        && around.rules.arguments.refuse_strings.contains(&Op::StoreElement);
    (!is_refused).then_some(())?;
    around.spare -= usize::from(array.set(index, value, around.memory_cap).ok()?);
    state.len = base;
    Some(())
}

#[inline(never)]
pub fn print(state: &mut HotState, step: &FusedStep, around: &mut ColdState) -> Option<()> {
    around.print(step.op?, state.cells, state.len).map(|len| state.len = len)
}

#[inline(never)]
pub fn divide_with_remainder(
    state: &mut HotState,
    _: &FusedStep,
    around: &mut ColdState,
) -> Option<()> {
    around.command(Op::DivideWithRemainder, state.cells, state.len).map(drop)
}

#[inline(never)]
pub fn command(state: &mut HotState, step: &FusedStep, around: &mut ColdState) -> Option<()> {
    around.command(step.op?, state.cells, state.len).map(|len| state.len = len)
}
