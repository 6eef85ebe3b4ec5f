//! The fast loop. Each step either does exactly what its commands would, or changes nothing and
//! returns `None`: errors, limits, output and compiling are all left to the full commands.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use seq_macro::seq;

use super::Machine;
use super::arguments::most;
use super::calculate::{BINARY, Calculator};
use super::control::Frame;
use super::fuse::{Fast, Operands, Target, arithmetic_parts, code};
use super::program::{Key, Program};
use super::registers::{Depths, Level, Slot};
use super::stack::{fill, vacate};
use super::value::{Text, Value};
use crate::dialect::{Op, TailLevel};
use crate::number::Number;

/// What every step touches. It must stay in processor registers, so nothing out of line borrows it.
struct Hot<'m> {
    cells: &'m mut [Value],
    len: usize,
    slots: &'m mut [Option<Value>],
    next: usize,
}

/// What only some steps touch.
struct Warm<'m> {
    program: &'m Program,
    key: Key,
    callers: &'m mut Vec<Frame>,
    links: u64,
    max_depth: usize,
    tail_level: TailLevel,
    interrupt: &'m AtomicBool,
    calculator: Calculator,
    /// By position in [`BINARY`].
    is_plain: [bool; 5],
    depths: &'m mut [Depths],
    /// How many more values registers may store.
    spare: usize,
    max_index: u64,
    memory_cap: usize,
}

impl Machine<'_> {
    /// Runs until the next instruction needs performing in full.
    pub(super) fn run_fast(&mut self) {
        if self.program.fast[self.frames.next as usize].code == code::IN_FULL {
            return;
        }
        let room = self.room();
        if self.stack.len >= room.stack {
            return;
        }
        let mut calculator = self.calculator;
        calculator.budget = room.budget;
        let mut warm = Warm {
            program: &self.program,
            key: self.program.key,
            callers: &mut self.frames.callers,
            links: self.frames.links,
            max_depth: room.depth,
            tail_level: self.rules.macros.tail_call_is_level,
            interrupt: &self.settings.interrupt,
            is_plain: BINARY.map(|op| calculator.is_plain(op)),
            calculator,
            depths: &mut self.registers.depths,
            spare: room.stored,
            max_index: most(self.limits.array_index) as u64,
            memory_cap: self.settings.safety.memory,
        };
        let (cells, slots) = (&mut self.stack.cells[..room.stack], &mut self.registers.slots[..]);
        let (len, next) = run(cells, self.stack.len, slots, self.frames.next as usize, &mut warm);
        (self.stack.len, self.frames.next, self.frames.links) = (len, next as u32, warm.links);
        self.registers.stored = self.registers.stored + room.stored - warm.spare;
    }
}

#[inline(never)]
fn run(
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    next: usize,
    warm: &mut Warm,
) -> (usize, usize) {
    let steps = &warm.program.fast[..];
    let mut hot = Hot { cells, len, slots, next };
    while let Some(step) = steps.get(hot.next) {
        let done = seq!(ARITHMETIC in 0..75 {
            match step.code {
                #(ARITHMETIC => hot.arithmetic::<ARITHMETIC>(step, warm),)*
                75 => hot.compare::<75>(step, warm),
                76 => hot.compare::<76>(step, warm),
                77 => hot.compare::<77>(step, warm),
                78 => hot.compare::<78>(step, warm),
                79 => hot.compare::<79>(step, warm),
                code::LOAD => slot(hot.slots, step.register).map(copy).and_then(|value| hot.push(value, 1)),
                code::STORE => hot.store(step.register, false),
                code::COPY_TO => hot.store(step.register, true),
                code::DUPLICATE => hot.top().map(copy).and_then(|value| hot.push(value, 1)),
                code::SWAP => hot.swap(),
                code::DEPTH => hot.push(Value::int(hot.len as i64), 1),
                code::CALL_SLOT => hot.call_slot(step, warm),
                code::CALL_TOP => hot.call_top(step, warm),
                code::RETURN => hot.return_to_caller(warm),
                code::LOAD_ELEMENT => hot.load_element(step, false, warm),
                code::LOAD_ELEMENT_AT_SLOT => hot.load_element(step, true, warm),
                code::STORE_ELEMENT => hot.store_element(step, false, warm),
                code::STORE_ELEMENT_AT_SLOT => hot.store_element(step, true, warm),
                code::PUSH_REGISTER => hot.push_register(step.register, warm),
                code::POP_REGISTER => hot.pop_register(step.register, warm),
                _ => None,
            }
        });
        if done.is_none() {
            break;
        }
    }
    (hot.len, hot.next)
}

#[inline(always)]
fn word(value: &Value) -> Option<i64> {
    if let Value::Number(Number::Int(word)) = value { Some(*word) } else { None }
}

#[inline(always)]
fn number_mut(value: &mut Value) -> Option<&mut Number> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

/// Copies a word without the jump table that a general clone needs.
#[inline(always)]
fn copy(value: &Value) -> Value {
    word(value).map_or_else(|| value.clone(), Value::int)
}

#[inline(always)]
fn slot(slots: &[Option<Value>], slot: Slot) -> Option<&Value> {
    slots.get(slot as usize)?.as_ref()
}

/// A register's first value is stored in full, which keeps count of those in use.
#[inline(always)]
fn slot_mut(slots: &mut [Option<Value>], slot: Slot) -> Option<&mut Value> {
    slots.get_mut(slot as usize)?.as_mut()
}

#[inline(always)]
fn assign_word(place: &mut Value, value: i64) {
    match place {
        Value::Number(Number::Int(old)) => *old = value,
        other => *other = Value::int(value),
    }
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

#[inline(always)]
fn operands<'v>(
    form: Operands,
    step: &Fast,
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

/// An arithmetic step on numbers of any kind, in place where it can be. Returns the stack's length.
#[inline(never)]
fn general_arithmetic<const CODE: u8>(
    step: &Fast,
    cells: &mut [Value],
    len: usize,
    slots: &mut [Option<Value>],
    calculator: &Calculator,
) -> Option<usize> {
    let (op, form, target) = const { arithmetic_parts(CODE) };
    let base = len.checked_sub(form.popped()).filter(|&base| base < cells.len())?;
    if target != Target::Stack {
        slot(slots, step.register)?;
    }
    let apply = |left: &mut Value, right: &Value| {
        calculator.apply(op, number_mut(left)?, right.as_number()?).ok()
    };
    match form {
        Operands::Stack => {
            let [left, right] = cells.get_mut(base..len)? else { return None };
            let commutes = matches!(op, Op::Add | Op::Multiply);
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
fn general_comparison(second: &Value, top: &Value) -> Option<std::cmp::Ordering> {
    Some(top.as_number()?.compare(second.as_number()?))
}

impl Warm<'_> {
    /// Enters `callee` from the step that ends before `after`. Returns where its code starts.
    #[inline(always)]
    fn call(&mut self, callee: &Value, is_tail: bool, after: usize) -> Option<usize> {
        let Value::Text(callee) = callee else { return None };
        let entry = callee.entry.get();
        if entry.key != self.key || self.interrupt.load(Relaxed) {
            return None;
        }
        if is_tail {
            self.links += u64::from(self.is_level(callee, after));
        } else if self.callers.len() < self.max_depth {
            self.callers.push(Frame { address: after as u32, key: self.key, links: self.links });
            self.links = 1;
        } else {
            return None;
        }
        Some(entry.address as usize)
    }

    #[inline(always)]
    fn is_level(&self, callee: &Text, after: usize) -> bool {
        match self.tail_level {
            TailLevel::UnlessSameText => !self.program.is_from(after, callee),
            level => level == TailLevel::Always,
        }
    }

    #[inline(always)]
    fn index(&self, value: &Value) -> Option<u32> {
        word(value).filter(|&index| index as u64 <= self.max_index).map(|index| index as u32)
    }
}

impl Hot<'_> {
    #[inline(always)]
    fn top(&self) -> Option<&Value> {
        self.cells.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    fn advance(&mut self, instructions: usize) -> Option<()> {
        self.next += instructions;
        Some(())
    }

    #[inline(always)]
    fn push(&mut self, value: Value, instructions: usize) -> Option<()> {
        fill(self.cells.get_mut(self.len)?, value);
        self.len += 1;
        self.advance(instructions)
    }

    #[inline(always)]
    fn arithmetic<const CODE: u8>(&mut self, step: &Fast, warm: &Warm) -> Option<()> {
        let (op, form, target) = const { arithmetic_parts(CODE) };
        let (left, right) = operands(form, step, self.cells, self.len, self.slots)?;
        if let (Some(left), Some(right)) = (word(left), word(right))
            && let Some(result) = word_result(op, left, right, &warm.is_plain)
        {
            let base = self.len - form.popped();
            match target {
                Target::Stack => fill(self.cells.get_mut(base)?, Value::int(result)),
                Target::Register => assign_word(slot_mut(self.slots, step.register)?, result),
                Target::Both => {
                    let cell = self.cells.get_mut(base)?;
                    assign_word(slot_mut(self.slots, step.register)?, result);
                    fill(cell, Value::int(result));
                }
            }
            self.len = base + usize::from(target != Target::Register);
        } else {
            self.len = general_arithmetic::<CODE>(
                step,
                self.cells,
                self.len,
                self.slots,
                &warm.calculator,
            )?;
        }
        self.advance(form.length() + 1 + target as usize)
    }

    #[inline(always)]
    fn compare<const CODE: u8>(&mut self, step: &Fast, warm: &mut Warm) -> Option<()> {
        let form = const { Operands::ALL[(CODE - code::COMPARE) as usize] };
        let (second, top) = operands(form, step, self.cells, self.len, self.slots)?;
        let (base, after) = (self.len - form.popped(), self.next + form.length() + 1);
        let mut branch = |ordering| match step.relation.holds(ordering) {
            true => warm.call(slot(self.slots, step.register)?, step.is_tail, after),
            false => Some(after),
        };
        if let (Some(second), Some(top)) = (word(second), word(top)) {
            self.next = branch(top.cmp(&second))?;
        } else {
            self.next = branch(general_comparison(second, top)?)?;
            self.cells[base..self.len].fill(Value::ZERO);
        }
        self.len = base;
        Some(())
    }

    #[inline(always)]
    fn store(&mut self, register: Slot, keeps: bool) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        let place = slot_mut(self.slots, register)?;
        match word(top) {
            Some(value) => assign_word(place, value),
            None => *place = if keeps { top.clone() } else { vacate(top) },
        }
        self.len -= usize::from(!keeps);
        self.advance(1 + usize::from(keeps))
    }

    #[inline(always)]
    fn swap(&mut self) -> Option<()> {
        match self.cells.get_mut(..self.len)?.last_chunk_mut()? {
            [Value::Number(Number::Int(second)), Value::Number(Number::Int(top))] => {
                std::mem::swap(second, top)
            }
            [second, top] => std::mem::swap(second, top),
        }
        self.advance(1)
    }

    #[inline(always)]
    fn call_slot(&mut self, step: &Fast, warm: &mut Warm) -> Option<()> {
        self.next = warm.call(slot(self.slots, step.register)?, step.is_tail, self.next + 2)?;
        Some(())
    }

    #[inline(always)]
    fn call_top(&mut self, step: &Fast, warm: &mut Warm) -> Option<()> {
        self.next = warm.call(self.top()?, step.is_tail, self.next + 1)?;
        self.len -= 1;
        self.cells[self.len] = Value::ZERO;
        Some(())
    }

    #[inline(always)]
    fn return_to_caller(&mut self, warm: &mut Warm) -> Option<()> {
        let caller = warm.callers.pop_if(|caller| caller.key == warm.key)?;
        (self.next, warm.links) = (caller.address as usize, caller.links);
        Some(())
    }

    #[inline(always)]
    fn load_element(&mut self, step: &Fast, at_slot: bool, warm: &Warm) -> Option<()> {
        let index =
            warm.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let array = warm.depths.get(step.register as usize)?.array.as_ref();
        let element = array.and_then(|array| array.get(index)).map_or(Value::ZERO, copy);
        self.len -= usize::from(!at_slot);
        self.push(element, 1 + usize::from(at_slot))
    }

    #[inline(always)]
    fn store_element(&mut self, step: &Fast, at_slot: bool, warm: &mut Warm) -> Option<()> {
        let index =
            warm.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let base = self.len.wrapping_sub(2 - usize::from(at_slot));
        let value = self.cells.get_mut(base).filter(|_| warm.spare > 0)?;
        let array = warm.depths.get_mut(step.register as usize)?.array.as_mut()?;
        let (element, is_new) = array.entry(index, warm.memory_cap).ok()?;
        match word(value) {
            Some(value) => assign_word(element, value),
            None => *element = vacate(value),
        }
        warm.spare -= usize::from(is_new);
        self.len = base;
        self.advance(1 + usize::from(at_slot))
    }

    #[inline(always)]
    fn push_register(&mut self, register: Slot, warm: &mut Warm) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        let place = self.slots.get_mut(register as usize)?;
        // A register with room on its stack has been pushed in full before, so it is counted.
        let has_room = |depths: &&mut Depths| depths.covered.len() < depths.covered.capacity();
        let depths = warm.depths.get_mut(register as usize).filter(has_room)?;
        warm.spare = warm.spare.checked_sub(1)?;
        depths
            .covered
            .push(Level { value: place.replace(vacate(top)), array: depths.array.take() });
        self.len -= 1;
        self.advance(1)
    }

    #[inline(always)]
    fn pop_register(&mut self, register: Slot, warm: &mut Warm) -> Option<()> {
        let cell = self.cells.get_mut(self.len)?;
        let place = self.slots.get_mut(register as usize).filter(|place| place.is_some())?;
        let depths =
            warm.depths.get_mut(register as usize).filter(|depths| depths.array.is_none())?;
        let level = depths.covered.pop()?;
        depths.array = level.array;
        fill(cell, std::mem::replace(place, level.value)?);
        warm.spare += 1;
        self.len += 1;
        self.advance(1)
    }
}
