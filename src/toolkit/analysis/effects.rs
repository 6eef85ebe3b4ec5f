//! What each command does to the guesses, by its signature.

use std::rc::Rc;

use super::guess::Guess;
use super::state::{Stack, State};
use super::walker::Walker;
use crate::dialect::{Given, Names, Op, Precision, TailLevel, Use};
use crate::syntax::{Kind, Name};

impl Walker<'_> {
    /// Returns what the command calls, if anything, and whether it may not.
    pub fn apply(
        &mut self,
        kind: &Kind,
        op: Op,
        offset: usize,
        state: &mut State,
    ) -> Option<(Guess, bool)> {
        let signature = op.signature();
        let names: Vec<&Name> = kind.names().collect();
        self.found.used.entry(op).or_default().extend(names.iter().copied().cloned());
        let mut operands: Vec<Guess> =
            (0..signature.takes.len()).rev().map(|depth| state.stack.down(depth)).collect();
        let mut held = Guess::default();
        names.iter().for_each(|name| held.join(&self.held(signature.names, name, state)));
        let reads = signature.names == Names::Macro || signature.gives.contains(&Given::Held);
        let other = match signature.rest {
            Some(_)
                if op == Op::Rotate
                    && let Some(count @ -64..=64) = operands[0].only_constant() =>
            {
                let mut moved = Guess::default();
                (1..=count.unsigned_abs() as usize)
                    .for_each(|depth| moved.join(&state.stack.down(depth)));
                moved
            }
            Some(_) => state.stack.any(),
            None if reads => held.clone(),
            None => state.stack.down(1),
        };
        let site = self.site(offset, state);
        site.top.join(operands.last().unwrap_or(&Guess::default()));
        site.other.join(&other);
        operands.iter().nth_back(2).inspect(|third| site.third.join(third));
        site.may_be_short |= state.stack.sure_depth
            < match op {
                Op::PrintStack => 1,
                Op::Rotate => operands[0]
                    .only_constant()
                    .map_or(usize::MAX, |count| (count.unsigned_abs() as usize).saturating_add(1)),
                _ => 2,
            };
        site.may_take_floor |=
            op == Op::PopRegister && state.register_mut(names[0]).sure_depth == 0;
        if reads {
            self.mark(&held, |uses| uses.loaded = true);
        }
        for (value, used) in operands
            .iter()
            .zip(signature.takes)
            .chain(signature.rest.as_ref().map(|used| (&other, used)))
        {
            if matches!(used, Use::Number | Use::Count) {
                self.found.operand_holes |= value.holes;
            }
            self.mark(value, |uses| match used {
                Use::Number | Use::Count => uses.as_number = true,
                Use::Measured => uses.consumed = true,
                Use::Printed => {
                    uses.printed = true;
                    uses.shown |= !matches!(op, Op::PrintBytes | Op::PrintBytesAndKeep);
                }
                Use::Stored => uses.stored = true,
                Use::Executed | Use::Moved => {}
            });
        }
        for operand in &mut operands {
            operand.is_unused = false;
            state.stack.pop();
        }
        for given in signature.gives {
            let result = match given {
                Given::Operand(index) => operands[*index].clone(),
                Given::Held => held.clone(),
                Given::Text => Guess::built(),
                Given::Number => self.result(op, &operands, state),
                Given::Integer => match op {
                    Op::InputBase => state.parameters.input_base.clone(),
                    Op::OutputBase => state.parameters.output_base.clone(),
                    Op::Precision => state.parameters.precision.clone(),
                    _ => Guess::number(false, op == Op::Truncate && operands[0].may_be_negative()),
                },
            };
            state.stack.push(result);
        }
        self.change(op, names.first().copied(), &operands, offset, state);
        match (signature.takes, signature.names) {
            ([Use::Executed], _) => Some((operands.remove(0), false)),
            // `d<a` only drops a value, since nothing is less than itself.
            _ if op == Op::IfLess && self.previous == Some(Op::Duplicate) && names.len() < 2 => {
                None
            }
            (_, Names::Macro) => Some((held, names.len() < 2)),
            _ => None,
        }
    }

    /// What a register holds, or an element of its array. One that nothing has set holds zero.
    fn held(&self, names: Names, name: &Name, state: &State) -> Guess {
        let (mut value, is_own) = if names == Names::Array {
            let elements = state.arrays.get(name).cloned().unwrap_or_default();
            // Nobody reads an element that was never set from among strings.
            let unset = !elements.is_string();
            (Guess { unset, ..elements }, state.arrays.contains_key(name) && !state.is_foreign)
        } else {
            (state.register(name), self.stores.contains_key(name))
        };
        // A register that the script never sets is left to its caller.
        value.unknown |= value.unset && !is_own;
        if value.unset && is_own && !value.may_be_string() {
            value.join(&Guess::constant(0));
        }
        value
    }

    /// What is known of an arithmetic result.
    fn result(&self, op: Op, operands: &[Guess], state: &State) -> Guess {
        let has_decimals = self.rules.arithmetic.precision == Precision::Decimals
            && !state.parameters.precision.is(0);
        // The top level runs once, so there the result of constants is one.
        if let [a, b] = operands
            && let (true, Some(a), Some(b)) =
                (self.active.is_empty(), a.only_constant(), b.only_constant())
            && let Some(value) = match op {
                Op::Add => a.checked_add(b),
                Op::Subtract => a.checked_sub(b),
                Op::Multiply if state.parameters.precision.is(0) || has_decimals => {
                    a.checked_mul(b)
                }
                Op::Power => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
                _ => None,
            }
            && a.unsigned_abs().max(b.unsigned_abs()) < i64::MAX as u64
        {
            return Guess::constant(value);
        }
        let any = |test: fn(&Guess) -> bool| operands.iter().any(test);
        let fraction = self.rules.syntax.fractions
            && match op {
                Op::Add
                | Op::Subtract
                | Op::Multiply
                | Op::Negate
                | Op::Absolute
                | Op::ShiftLeft => any(Guess::may_be_fraction),
                Op::Divide => has_decimals,
                Op::Power => {
                    operands[0].may_be_fraction() || has_decimals && operands[1].may_be_negative()
                }
                Op::SetScale | Op::ShiftRight => true,
                _ => has_decimals || any(Guess::may_be_fraction),
            };
        let negative = match op {
            Op::Subtract | Op::Negate => true,
            Op::SquareRoot | Op::Absolute => false,
            Op::Power | Op::Remainder | Op::ModularPower => operands[0].may_be_negative(),
            _ => any(Guess::may_be_negative),
        };
        let mut result = Guess::number(fraction, negative);
        result.scaled_zero &= op != Op::Add || negative || any(Guess::may_be_scaled_zero);
        result
    }

    /// What a command changes beside its operands.
    fn change(
        &mut self,
        op: Op,
        name: Option<&Name>,
        operands: &[Guess],
        offset: usize,
        state: &mut State,
    ) {
        let count = || {
            if operands[0].is_in(..) { operands[0].clone() } else { Guess::number(false, false) }
        };
        match (op, name) {
            (Op::SetPrecision, _) => Rc::make_mut(&mut state.parameters).precision = count(),
            (Op::SetInputBase, _) => Rc::make_mut(&mut state.parameters).input_base = count(),
            (Op::SetOutputBase, _) => Rc::make_mut(&mut state.parameters).output_base = count(),
            (Op::Clear, _) => state.stack = Stack::default(),
            (Op::Rotate, _) => state.stack.rotate(operands[0].only_constant()),
            (Op::PrintStack, _) => {
                state.stack.values.iter_mut().for_each(|value| value.is_unused = false);
                if self.rules.output.stack_listing_has_registers {
                    self.list_registers(offset, state);
                }
            }
            (Op::ReadLine, _) => self.run_unknown_code(state),
            (Op::Quit, _) => self.quit(Some(2), state),
            (Op::QuitLevels | Op::SkipToMark, _) => self.quit(operands[0].only_constant(), state),
            (Op::PopRegister, Some(name)) => state.register_mut(name).pop(),
            (Op::StoreElement, Some(name)) => {
                state.arrays.entry(name.clone()).or_default().join(&operands[0])
            }
            (Op::Store | Op::PushRegister, Some(name)) => {
                let stack = state.register_mut(name);
                let value = Guess { unset: false, ..operands[0].clone() };
                if op == Op::Store {
                    stack.replace_top(value);
                } else {
                    stack.push(value);
                }
                let deepest = self.found.register_depths.entry(name.clone()).or_default();
                *deepest = (stack.values.len() + 1).max(*deepest);
                let (places, held) = self.stores.entry(name.clone()).or_default();
                if places.len() < 2 {
                    places.insert(offset);
                }
                held.join(&operands[0]);
            }
            _ => {}
        }
    }

    fn quit(&mut self, levels: Option<i64>, state: &State) {
        // Where a tail call is no level, a quit can leave any number of macros.
        let levels = levels.filter(|_| self.rules.macros.tail_call_is_level != TailLevel::Never);
        let left = levels.map_or(usize::MAX, |levels| levels.max(0) as usize);
        self.active.iter_mut().rev().take(left).for_each(|frame| frame.quit.join(state));
    }

    fn list_registers(&mut self, offset: usize, state: &State) {
        let is_first = !self.found.listings.contains_key(&offset);
        let listed = self.found.listings.entry(offset).or_default();
        listed.iter_mut().for_each(|(name, known)| known.join(&state.register(name)));
        for (name, value) in
            state.registers.iter().filter_map(|(name, stack)| Some((name, stack.values.last()?)))
        {
            listed
                .entry(name.clone())
                .or_insert_with(|| Guess { unset: value.unset || !is_first, ..value.clone() });
        }
    }
}
