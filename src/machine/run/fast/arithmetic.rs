//! The fast loop's arithmetic on everything but words. It is out of line, so that the loop's own
//! path stays short.

use std::hint::cold_path;

use super::context::{Operating, Surroundings, left_operand, operands, slot, slot_mut};
use crate::dialect::Op;
use crate::machine::compile::fuse::{FusedStep, Operands, Target, arithmetic_parts, operation_of};
use crate::machine::state::calculator::{BINARY, Calculator};
use crate::machine::state::stack::{fill, vacate};
use crate::machine::state::value::Value;
use crate::number::{Fresh, Number};

#[inline(always)]
pub fn number_mut(value: &mut Value) -> Option<&mut Number> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

#[inline(always)]
fn values<'s, const CODE: u8>(
    state: &'s Operating,
    step: &FusedStep,
) -> Option<(&'s Value, &'s Value)> {
    let (_, form, _) = const { arithmetic_parts(CODE) };
    operands(form, step, state.cells, state.len, state.slots)
}

/// A step whose operands are not both integers in words. Each function here passes on to the next what it
/// cannot do, and so is short enough to save few processor registers.
#[inline(always)]
pub fn wide_arithmetic<'m, const CODE: u8>(
    state: &mut Operating<'_, 'm>,
    step: &FusedStep,
    around: &mut Surroundings<'m, '_>,
) -> Option<()> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let may_be_in_place = matches!(op, Op::Add | Op::Subtract)
        && match form {
            Operands::Stack | Operands::StackAndSlot => true,
            Operands::Slots => target != Target::Stack,
            Operands::CopyAndSlot | Operands::TopTwice => false,
        };
    let Some(Value::Number(Number::Big(_))) =
        left_operand(form, step, state.cells, state.len, state.slots)
    else {
        return state.lend(inline_arithmetic::<CODE>, step, around);
    };
    let in_place =
        if form == Operands::Slots { sum_in_register::<CODE> } else { sum_on_stack::<CODE> };
    if may_be_in_place && state.lend(in_place, step, around).is_some() {
        return Some(());
    }
    state.lend(heap_arithmetic::<CODE>, step, around)
}

#[inline(never)]
fn inline_arithmetic<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    around: &mut Surroundings,
) -> Option<()> {
    let (op, ..) = const { arithmetic_parts(CODE) };
    let (left, right) = values::<CODE>(state, step)?;
    let (left, right) = (left.as_number()?, right.as_number()?);
    if let (Op::Multiply, Number::Wide { scale: 0, .. }, Number::Wide { scale: 0, .. }) =
        (op, left, right)
    {
        let product = around.calculator.apply_on_heap(op, left, right);
        return finish::<CODE>(product, state, step, &around.calculator);
    }
    if let (Some(left), Some(right)) = (left.as_word(), right.as_word())
        && let Some(result) = around.calculator.apply_to_words(op, left, right)
    {
        return put::<CODE, true>(result.into(), state, step);
    }
    match around.calculator.apply_off_heap(op, left, right) {
        Some(result) => put::<CODE, true>(result.into(), state, step),
        None => heap_arithmetic::<CODE>(state, step, around),
    }
}

/// A sum takes less time than finding storage for it would. So it goes where its left operand is, if it can.
#[inline(never)]
fn sum_on_stack<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    around: &mut Surroundings,
) -> Option<()> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let base = state.len.checked_sub(form.popped())?;
    let (left, above) = state.cells.get_mut(base..state.len)?.split_first_mut()?;
    let right = if form == Operands::Stack { above.first() } else { slot(state.slots, step.right) };
    (target == Target::Stack || slot(state.slots, step.register).is_some()).then_some(())?;
    number_mut(left)?.add_in_place(
        right?.as_number()?,
        op == Op::Subtract,
        &around.calculator.budget,
    )?;
    state.len = base + usize::from(target != Target::Register);
    if form == Operands::Stack {
        vacate(&mut above[0]).discard();
    }
    if target != Target::Stack {
        let result = if target == Target::Both { left.copy() } else { vacate(left) };
        std::mem::replace(slot_mut(state.slots, step.register)?, result).discard();
    }
    Some(())
}

/// The same for `la lb + sc`, where it goes straight into the register.
#[inline(never)]
fn sum_in_register<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    around: &mut Surroundings,
) -> Option<()> {
    let (op, _, target) = const { arithmetic_parts(CODE) };
    if step.register == step.left {
        cold_path();
        return add_to_register::<CODE>(state, step, around);
    }
    (target == Target::Register || state.len < state.cells.len()).then_some(())?;
    let places = [step.register, step.left, step.right].map(|slot| slot as usize);
    let [sum, left, right] = state.slots.get_disjoint_mut(places).ok()?;
    let (sum, left, right) = (heap_number(sum)?, heap_number(left)?, heap_number(right)?);
    let done = sum.become_sum([left, right], op == Op::Subtract, &around.calculator.budget);
    if target == Target::Both { done.and_then(|()| state.load(step.register)) } else { done }
}

#[inline(never)]
fn add_to_register<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    around: &mut Surroundings,
) -> Option<()> {
    let (op, _, target) = const { arithmetic_parts(CODE) };
    (target == Target::Register || state.len < state.cells.len()).then_some(())?;
    let [sum, term] =
        state.slots.get_disjoint_mut([step.left as usize, step.right as usize]).ok()?;
    heap_number(sum)?.add_in_place(
        term.as_ref()?.as_number()?,
        op == Op::Subtract,
        &around.calculator.budget,
    )?;
    if target == Target::Both { state.load(step.register) } else { Some(()) }
}

#[inline(always)]
fn heap_number(slot: &mut Option<Value>) -> Option<&mut Number> {
    if let Some(Value::Number(number @ Number::Big(_))) = slot { Some(number) } else { None }
}

#[inline(never)]
fn heap_arithmetic<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    around: &mut Surroundings,
) -> Option<()> {
    let (op, ..) = const { arithmetic_parts(CODE) };
    let (left, right) = values::<CODE>(state, step)?;
    let calculator = &around.calculator;
    if op == Op::Remainder
        && let Some(word) = right.as_int()
        && let Some(left) = calculator.remainder_by_word(left.as_number()?, word)
    {
        return put::<CODE, false>(left.into(), state, step);
    }
    let on_heap = const { ON_HEAP[operation_of(CODE)] };
    finish::<CODE>(on_heap(calculator, left, right), state, step, calculator)
}

#[inline(always)]
fn finish<const CODE: u8>(
    result: Option<Fresh>,
    state: &mut Operating,
    step: &FusedStep,
    calculator: &Calculator,
) -> Option<()> {
    match result.map(Fresh::long) {
        Some(Ok(long)) => put::<CODE, false>(long, state, step),
        Some(Err(fresh)) => put_short::<CODE>(fresh, state, step, calculator),
        None => last_resort::<CODE>(state, step, calculator),
    }
}

type OnHeap = fn(&Calculator, &Value, &Value) -> Option<Fresh>;

/// For each of [`BINARY`]; all its steps share one.
const ON_HEAP: [OnHeap; 5] = seq_macro::seq!(N in 0..5 { [#(on_heap::<N>,)*] });

#[inline(never)]
fn on_heap<const N: usize>(calculator: &Calculator, left: &Value, right: &Value) -> Option<Fresh> {
    match (left, right) {
        // Written out for this pair of kinds, so that they are not tested again.
        (Value::Number(left @ Number::Big(_)), Value::Number(right @ Number::Big(_))) => {
            calculator.apply_on_heap(BINARY[N], left, right)
        }
        _ => partly_on_heap::<N>(calculator, left, right),
    }
}

#[inline(never)]
fn partly_on_heap<const N: usize>(
    calculator: &Calculator,
    left: &Value,
    right: &Value,
) -> Option<Fresh> {
    calculator.apply_on_heap(BINARY[N], left.as_number()?, right.as_number()?)
}

#[inline(never)]
fn last_resort<const CODE: u8>(
    state: &mut Operating,
    step: &FusedStep,
    calculator: &Calculator,
) -> Option<()> {
    general_arithmetic::<CODE>(step, state.cells, state.len, state.slots, calculator)
        .map(|len| state.len = len)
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
    put::<CODE, false>(short, state, step)
}

/// Puts a step's result in the place of its operands, which need no dropping if they are `INLINE`.
#[inline(always)]
fn put<const CODE: u8, const INLINE: bool>(
    result: Number,
    state: &mut Operating,
    step: &FusedStep,
) -> Option<()> {
    let (_, form, target) = const { arithmetic_parts(CODE) };
    if form.popped() == 0 && target == Target::Register {
        return slot_mut(state.slots, step.register)
            .map(|register| set::<INLINE>(register, result));
    }
    let base = state.len - form.popped();
    let (cell, above) = state.cells.get_mut(base..)?.split_first_mut()?;
    let register =
        if target == Target::Stack { None } else { Some(slot_mut(state.slots, step.register)?) };
    state.len = base + usize::from(target != Target::Register);
    let (kept, stored) = match target {
        Target::Stack => (result, Number::ZERO),
        Target::Register => (Number::ZERO, result),
        Target::Both => (result.clone(), result),
    };
    if INLINE || form.popped() == 0 {
        fill(cell, Value::Number(kept));
    } else {
        set::<INLINE>(cell, kept);
    }
    if !INLINE && form.popped() == 2 {
        set::<INLINE>(&mut above[0], Number::ZERO);
    }
    if let Some(register) = register {
        set::<INLINE>(register, stored);
    }
    Some(())
}

/// An assignment with nothing out of line but the release of a last reference.
#[inline(always)]
fn set<const INLINE: bool>(place: &mut Value, number: Number) {
    match std::mem::replace(place, Value::Number(number)) {
        // A long result mostly takes the place of a long number.
        Value::Number(Number::Big(old)) if !INLINE => old.discard(),
        Value::Number(old @ (Number::Int(_) | Number::Wide { .. })) => std::mem::forget(old),
        old => {
            cold_path();
            old.discard();
        }
    }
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
