//! The fast loop. Each step either does exactly what its commands would, or changes nothing and
//! returns `None`: errors, limits, output and compiling are all left to the full commands.

use std::cmp::Ordering;
use std::hint::cold_path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use seq_macro::seq;

use super::Machine;
use super::arguments::most;
use super::calculate::{BINARY, Calculator};
use super::control::Frame;
use super::fuse::{Code, Fast, Operands, Target, arithmetic_parts};
use super::output::WordPrinter;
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
    ahead: Steps<'m>,
}

/// What only some steps touch.
struct Warm<'m> {
    program: &'m Program,
    steps: &'m [Fast],
    key: Key,
    callers: Vec<Frame>,
    links: u32,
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
    printer: Option<WordPrinter<'m>>,
}

impl Machine<'_> {
    /// Runs until the next instruction needs performing in full.
    #[inline]
    pub(super) fn run_fast(&mut self) {
        let first = self.program.step_at(self.frames.next) as usize;
        let step = &self.program.fast[first];
        if step.start == self.frames.next && step.code != Code::InFull {
            self.run_steps(first);
        }
    }

    #[inline(never)]
    fn run_steps(&mut self, first: usize) {
        let room = self.room();
        if self.stack.len >= room.stack {
            return;
        }
        let mut calculator = self.calculator;
        calculator.budget = room.budget;
        let mut warm = Warm {
            program: &self.program,
            steps: &self.program.fast,
            key: self.program.key,
            callers: std::mem::take(&mut *self.frames.callers),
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
            printer: self.output.word_printer(&self.rules.output, &self.output_base),
        };
        let (cells, slots) = (&mut self.stack.cells[..room.stack], &mut self.registers.slots[..]);
        let mut hot = Hot { cells, len: self.stack.len, slots, ahead: warm.steps[first..].iter() };
        // Every block ends in a step that jumps or gives up, so the steps never run out.
        while let Some(step) = hot.ahead.next() {
            if hot.step(step, &mut warm).is_none() {
                cold_path();
                self.frames.next = step.start;
                break;
            }
        }
        (self.stack.len, self.frames.links, *self.frames.callers) =
            (hot.len, warm.links, warm.callers);
        self.registers.stored = self.registers.stored + room.stored - warm.spare;
    }
}

#[inline(always)]
fn word(value: &Value) -> Option<i64> {
    if let Value::Number(Number::Int(word)) = value { Some(*word) } else { None }
}

#[inline(always)]
fn number_mut(value: &mut Value) -> Option<&mut Number> {
    if let Value::Number(number) = value { Some(number) } else { None }
}

/// Out of line, so that the loop's own path for words stays short.
#[cold]
#[inline(never)]
fn copy_into(vacant: &mut Value, value: &Value) {
    fill(vacant, value.clone());
}

#[cold]
#[inline(never)]
fn move_into(place: &mut Value, cell: &mut Value, keeps: bool) {
    *place = if keeps { cell.clone() } else { vacate(cell) };
}

#[cold]
#[inline(never)]
fn discard(cells: &mut [Value]) {
    cells.fill(Value::ZERO);
}

/// Stores the value in `cell`, which is vacant afterwards unless it `keeps` a copy.
#[inline(always)]
fn assign(place: &mut Value, cell: &mut Value, keeps: bool) {
    match (place, cell) {
        (Value::Number(Number::Int(old)), Value::Number(Number::Int(new))) => *old = *new,
        (place, cell) => move_into(place, cell, keeps),
    }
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

/// An arithmetic step on short decimals, which touches nothing on the heap. Anything else goes on
/// to [`general_arithmetic`]. Returns the stack's length.
#[inline(never)]
fn decimal_arithmetic<const CODE: u8>(
    step: &Fast,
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
        return general_arithmetic::<CODE>(step, cells, len, slots, calculator);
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
fn general_comparison(second: &Value, top: &Value) -> Option<Ordering> {
    Some(top.as_number()?.compare(second.as_number()?))
}

type Steps<'m> = std::slice::Iter<'m, Fast>;

impl<'m> Warm<'m> {
    #[inline(always)]
    fn call(&mut self, slots: &[Option<Value>], step: &Fast) -> Option<Steps<'m>> {
        let Some(Some(Value::Text(callee))) = slots.get(step.register as usize) else {
            return None;
        };
        self.enter(callee, step)
    }

    #[inline(always)]
    fn enter(&mut self, callee: &Text, step: &Fast) -> Option<Steps<'m>> {
        let entry = callee.entry.get();
        if entry.key != self.key || self.interrupt.load(Relaxed) {
            return None;
        }
        let steps = self.steps.get(entry.step as usize..)?;
        if step.is_tail {
            self.links =
                self.links.saturating_add(self.is_level(callee, step.start as usize).into());
        } else if self.callers.len() < self.max_depth
            && self.callers.len() != self.callers.capacity()
        {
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
    fn leave(&mut self) -> Option<Steps<'m>> {
        let caller = *self.callers.last().filter(|caller| caller.key == self.key)?;
        let steps = self.steps.get(caller.step as usize..)?;
        self.callers.pop();
        self.links = caller.links;
        Some(steps.iter())
    }

    #[inline(always)]
    fn is_level(&self, callee: &Text, address: usize) -> bool {
        match self.tail_level {
            TailLevel::UnlessSameText => {
                cold_path();
                !self.program.is_from(address, callee)
            }
            level => level == TailLevel::Always,
        }
    }

    #[inline(always)]
    fn index(&self, value: &Value) -> Option<u32> {
        word(value).filter(|&index| index as u64 <= self.max_index).map(|index| index as u32)
    }
}

impl<'m> Hot<'m> {
    #[inline(always)]
    fn top(&self) -> Option<&Value> {
        self.cells.get(self.len.wrapping_sub(1))
    }

    #[inline(always)]
    fn step(&mut self, step: &Fast, warm: &mut Warm<'m>) -> Option<()> {
        seq!(N in 0..75 {
            match step.code {
                #(Code::Arithmetic~N => self.arithmetic::<N>(step, warm)?,)*
                Code::CompareStack => self.compare(Operands::Stack, step, warm)?,
                Code::CompareStackAndSlot => self.compare(Operands::StackAndSlot, step, warm)?,
                Code::CompareSlots => self.compare(Operands::Slots, step, warm)?,
                Code::CompareCopyAndSlot => self.compare(Operands::CopyAndSlot, step, warm)?,
                Code::CompareTopTwice => self.compare(Operands::TopTwice, step, warm)?,
                Code::Load => self.load(step.register)?,
                Code::Store => self.store(step.register, false)?,
                Code::CopyTo => self.store(step.register, true)?,
                Code::Duplicate => self.duplicate()?,
                Code::Swap => self.swap()?,
                Code::Depth => self.push_depth()?,
                Code::CallSlot => self.ahead = warm.call(self.slots, step)?,
                Code::CallTop => self.call_top(step, warm)?,
                Code::Return => self.ahead = warm.leave()?,
                Code::LoadElement => self.load_element(step, false, warm)?,
                Code::LoadElementAtSlot => self.load_element(step, true, warm)?,
                Code::StoreElement => self.store_element(step, false, warm)?,
                Code::StoreElementAtSlot => self.store_element(step, true, warm)?,
                Code::PushRegister => self.push_register(step.register, warm)?,
                Code::PopRegister => self.pop_register(step.register, warm)?,
                Code::Print => warm.printer.as_mut()?.print(word(self.top()?)?)?,
                Code::InFull => return None,
            }
        });
        Some(())
    }

    #[inline(always)]
    fn push_depth(&mut self) -> Option<()> {
        fill(self.cells.get_mut(self.len)?, Value::int(self.len as i64));
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn words(&self, form: Operands, step: &Fast) -> Option<(i64, i64)> {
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
    fn word_arithmetic<const CODE: u8>(&mut self, step: &Fast, warm: &Warm) -> Option<usize> {
        let (op, form, target) = const { arithmetic_parts(CODE) };
        let (left, right) = self.words(form, step)?;
        let result = word_result(op, left, right, &warm.is_plain)?;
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
    fn arithmetic<const CODE: u8>(&mut self, step: &Fast, warm: &Warm) -> Option<()> {
        self.len = match self.word_arithmetic::<CODE>(step, warm) {
            Some(len) => len,
            None => {
                cold_path();
                decimal_arithmetic::<CODE>(
                    step,
                    self.cells,
                    self.len,
                    self.slots,
                    &warm.calculator,
                )?
            }
        };
        Some(())
    }

    #[inline(always)]
    fn compare(&mut self, form: Operands, step: &Fast, warm: &mut Warm<'m>) -> Option<()> {
        if let Some((second, top)) = self.words(form, step) {
            self.branch(top.cmp(&second), step, warm)?;
        } else {
            cold_path();
            let (second, top) = operands(form, step, self.cells, self.len, self.slots)?;
            self.branch(general_comparison(second, top)?, step, warm)?;
            discard(&mut self.cells[self.len - form.popped()..self.len]);
        }
        self.len -= form.popped();
        Some(())
    }

    #[inline(always)]
    fn branch(&mut self, ordering: Ordering, step: &Fast, warm: &mut Warm<'m>) -> Option<()> {
        if step.relation.holds(ordering) {
            self.ahead = warm.call(self.slots, step)?;
        } else if step.is_tail
            && let Some(caller) = warm.leave()
        {
            self.ahead = caller;
        }
        Some(())
    }

    #[inline(always)]
    fn load(&mut self, register: Slot) -> Option<()> {
        let cell = self.cells.get_mut(self.len)?;
        match self.slots.get(register as usize)? {
            Some(Value::Number(Number::Int(word))) => fill(cell, Value::int(*word)),
            other => copy_into(cell, other.as_ref()?),
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn duplicate(&mut self) -> Option<()> {
        let [top, cell] = self.cells.get_mut(self.len.checked_sub(1)?..)?.first_chunk_mut()?;
        match word(top) {
            Some(word) => fill(cell, Value::int(word)),
            None => copy_into(cell, top),
        }
        self.len += 1;
        Some(())
    }

    #[inline(always)]
    fn store(&mut self, register: Slot, keeps: bool) -> Option<()> {
        let top = self.cells.get_mut(self.len.wrapping_sub(1))?;
        assign(slot_mut(self.slots, register)?, top, keeps);
        self.len -= usize::from(!keeps);
        Some(())
    }

    #[inline(always)]
    fn swap(&mut self) -> Option<()> {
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
    fn call_top(&mut self, step: &Fast, warm: &mut Warm<'m>) -> Option<()> {
        let Value::Text(callee) = self.top()? else { return None };
        self.ahead = warm.enter(callee, step)?;
        self.len -= 1;
        discard(&mut self.cells[self.len..=self.len]);
        Some(())
    }

    #[inline(always)]
    fn load_element(&mut self, step: &Fast, at_slot: bool, warm: &Warm) -> Option<()> {
        let index =
            warm.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let array = warm.depths.get(step.register as usize)?.array.as_ref();
        let base = self.len - usize::from(!at_slot);
        let cell = self.cells.get_mut(base)?;
        match array.map_or(Ok(0), |array| array.word(index)) {
            Ok(word) => fill(cell, Value::int(word)),
            Err(other) => copy_into(cell, other),
        }
        self.len = base + 1;
        Some(())
    }

    #[inline(always)]
    fn store_element(&mut self, step: &Fast, at_slot: bool, warm: &mut Warm) -> Option<()> {
        let index =
            warm.index(if at_slot { slot(self.slots, step.right)? } else { self.top()? })?;
        let base = self.len.wrapping_sub(2 - usize::from(at_slot));
        let value = self.cells.get_mut(base).filter(|_| warm.spare > 0)?;
        let array = warm.depths.get_mut(step.register as usize)?.array.as_mut()?;
        let is_new = match word(value).and_then(|word| array.set_word(index, word)) {
            Some(is_new) => is_new,
            None => {
                cold_path();
                array.set(index, value, warm.memory_cap).ok()?
            }
        };
        warm.spare -= usize::from(is_new);
        self.len = base;
        Some(())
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
        Some(())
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
        Some(())
    }
}
