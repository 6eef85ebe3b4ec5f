//! What each command does to the guesses, by its signature.

use std::rc::Rc;

use super::guess::Guess;
use super::state::{STACK_MEMORY, State};
use super::walker::{DEEPEST, Walker, joined};
use crate::dialect::{Given, Names, Op, Precision, Use};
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
            (0..signature.takes.len()).rev().map(|depth| state.down(depth)).collect();
        let mut held = Guess::default();
        for name in &names {
            held.join(&match signature.names {
                Names::Array => {
                    state.arrays.get(name).cloned().map_or_else(Guess::unknown, |mut elements| {
                        // An element that was never set is zero, but hardly among strings.
                        if !elements.is_string() {
                            elements.join(&Guess::constant(0));
                        }
                        elements
                    })
                }
                Names::Nothing | Names::Register | Names::Macro => state.register(name),
            });
        }
        match (signature.names, operands.last_mut()) {
            (Names::Macro, _) => self.sharpen(offset, &mut held),
            (_, Some(top)) => self.sharpen(offset, top),
            _ => {}
        }
        let reads = signature.names == Names::Macro || signature.gives.contains(&Given::Held);
        let other = match signature.rest {
            Some(_) => state.whole_stack(),
            None if reads => held.clone(),
            None => state.down(1),
        };
        let seen = self.premises.observed.and_then(|observed| observed.sightings.get(&offset));
        let site = self.site(offset, state);
        site.saw_only_numbers =
            seen.is_some_and(|seen| seen.number && !seen.built && seen.strings.is_empty());
        site.top.join(operands.last().unwrap_or(&Guess::default()));
        site.other.join(&other);
        site.may_be_short |= state.sure_depth
            < match op {
                Op::PrintStack => 1,
                Op::Rotate => operands[0]
                    .only_constant()
                    .map_or(usize::MAX, |count| (count.unsigned_abs() as usize).saturating_add(1)),
                _ => 2,
            };
        site.may_take_floor |= op == Op::PopRegister
            && state.registers.get(names[0]).is_none_or(|stack| stack.len() < 2);
        if reads {
            self.mark(&held, |uses| uses.loaded = true);
        }
        for (value, used) in operands
            .iter()
            .zip(signature.takes)
            .chain(signature.rest.as_ref().map(|used| (&other, used)))
        {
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
        operands.iter().for_each(|_| _ = state.pop());
        for given in signature.gives {
            let result = match given {
                Given::Operand(index) => operands[*index].clone(),
                Given::Held if held.unset && self.found.names(&[Op::Store], names[0]) => {
                    let mut value = Guess { unset: false, ..held.clone() };
                    value.join(&Guess::constant(0));
                    value
                }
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
            state.push(result);
        }
        self.change(op, names.first().copied(), &operands, offset, state);
        match (signature.takes, signature.names) {
            ([Use::Executed], _) => Some((operands.remove(0), false)),
            (_, Names::Macro) => Some((held, names.len() < 2)),
            _ => None,
        }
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
            (Op::Clear, _) => state.forget_stack(),
            (Op::Rotate, _) => state.rotate(operands[0].only_constant()),
            (Op::PrintStack, _) if self.rules.output.stack_listing_has_registers => {
                self.list_registers(offset, state)
            }
            // A line of input is most often a few numbers.
            (Op::ReadLine, _) => {
                state.stack.iter_mut().for_each(|value| value.unknown = true);
                state.push(Guess::unknown());
            }
            (Op::Quit, _) => self.quit(Some(2), state),
            (Op::QuitLevels | Op::SkipToMark, _) => self.quit(operands[0].only_constant(), state),
            (Op::PopRegister, Some(name)) => drop(state.registers.get_mut(name).map(Vec::pop)),
            (Op::StoreElement, Some(name)) => {
                state.arrays.entry(name.clone()).or_default().join(&operands[0])
            }
            (Op::Store | Op::PushRegister, Some(name)) => {
                let stack = state.registers.entry(name.clone()).or_default();
                if op == Op::Store || stack.len() >= STACK_MEMORY {
                    stack.pop();
                } else if stack.is_empty() {
                    stack.push(Guess::unset());
                }
                stack.push(Guess { unset: false, ..operands[0].clone() });
                let deepest = self.found.register_depths.entry(name.clone()).or_default();
                *deepest = stack.len().max(*deepest);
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
        let ended = self.active.len().saturating_sub(
            levels.map_or(DEEPEST, |levels| levels.clamp(0, DEEPEST as i64) as usize),
        );
        for (_, early) in &mut self.active[ended..] {
            *early = Some(joined(early.take(), state.clone()));
        }
    }

    fn list_registers(&mut self, offset: usize, state: &State) {
        let is_first = !self.found.listings.contains_key(&offset);
        let listed = self.found.listings.entry(offset).or_default();
        listed.iter_mut().for_each(|(name, known)| known.join(&state.register(name)));
        for (name, value) in
            state.registers.iter().filter_map(|(name, stack)| Some((name, stack.last()?)))
        {
            listed
                .entry(name.clone())
                .or_insert_with(|| Guess { unset: value.unset || !is_first, ..value.clone() });
        }
    }
}
