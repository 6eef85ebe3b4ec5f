//! Values on the stack that a later `:` or `i` still changes. See the profile's `late_values`.

use crate::dialect::{LateValues, Op};
use crate::machine::compile::instruction::Action;
use crate::machine::compile::literal::typed_number;
use crate::machine::core::Machine;
use crate::machine::state::stack::Late;
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::syntax::{Kind, Token};

/// How many operands one of the commonest commands settles, if it does no more; else 0.
#[inline(always)]
fn settles_only(op: Op) -> usize {
    match op {
        Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder => 2,
        Op::Store => 1,
        _ => 0,
    }
}

/// Follows a command that was given a stack of `before` values: it settles its operands, or moves them.
#[inline(always)]
fn follow(late: &mut Vec<(usize, Late)>, op: Op, before: usize) {
    match settles_only(op) {
        _ if late.is_empty() => {}
        0 => follow_other(late, op, before),
        count => while late.pop_if(|(place, _)| *place + count >= before).is_some() {},
    }
}

fn follow_other(late: &mut Vec<(usize, Late)>, op: Op, before: usize) {
    let kept = before.saturating_sub(op.reach());
    let first = late.iter().rposition(|(place, _)| *place < kept).map_or(0, |last| last + 1);
    let is_element = |(_, late): &(usize, Late)| matches!(late, Late::Element(..));
    match op {
        Op::PrintStack => late.retain(is_element),
        Op::Print | Op::PrintBytesAndKeep if late[first..].iter().all(is_element) => {}
        Op::Duplicate => {
            late.extend(late.get(first).map(|(place, late)| (place + 1, late.clone())))
        }
        Op::Swap => {
            late[first..].reverse();
            late[first..].iter_mut().for_each(|(place, _)| *place = 2 * kept + 1 - *place);
        }
        _ => late.truncate(first),
    }
}

/// Follows typed numbers through the fast loop, which must [`list`](Self::list) the last when it ends.
pub struct TypedNumbers<'t> {
    late: &'t mut Vec<(usize, Late)>,
    /// The place of the last, or `NOWHERE`. Most are used at once, and need no listing.
    unlisted: usize,
    /// Its text, unless its value tells that.
    written: &'t [u8],
}

impl<'t> TypedNumbers<'t> {
    const NOWHERE: usize = usize::MAX;

    pub fn new(late: &'t mut Vec<(usize, Late)>) -> Self {
        Self { late, unlisted: Self::NOWHERE, written: &[] }
    }

    #[inline(always)]
    pub fn list(&mut self) {
        if self.unlisted != Self::NOWHERE {
            let late = if self.written.is_empty() {
                Late::Decimal
            } else {
                Late::Typed(self.written.into())
            };
            self.late.push((std::mem::replace(&mut self.unlisted, Self::NOWHERE), late));
        }
    }

    #[inline(always)]
    pub fn pushed(&mut self, place: usize, first_byte: u8, written: &'t [u8]) {
        self.list();
        self.unlisted = if matches!(first_byte, b'_' | b'[') { Self::NOWHERE } else { place };
        self.written = written;
    }

    #[inline(always)]
    pub fn performed(&mut self, op: Op, before: usize) {
        match settles_only(op) {
            0 => self.list(),
            _ => self.unlisted = Self::NOWHERE,
        }
        if op != Op::Load {
            follow(self.late, op, before);
        }
    }
}

impl Machine<'_> {
    /// Only the top level keeps such values: a call settles them, so a macro never meets one.
    pub fn dispatch_keeping_late_values(&mut self, action: Action) -> Attempt {
        if self.in_macro() {
            return self.dispatch(action);
        }
        let op = self.current.op();
        let before = self.stack.len;
        let index = (self.stack.values().last().filter(|_| op == Some(Op::LoadElement)))
            .and_then(Value::as_number)
            .map(|index| index.saturating_i64() as u32);
        let has_elements = std::mem::take(&mut self.stack.has_late_elements);
        let mut late = std::mem::take(&mut self.stack.late);
        self.dispatch(action)?;
        if self.in_macro() {
            late.clear();
        } else if let Some(op) = op {
            follow(&mut late, op, before);
        }
        let has_numbers = self.rules.registers.late_values == LateValues::ElementsAndNumbers;
        match (action, op) {
            (Action::Register(Op::LoadElement, slot), _) => {
                self.stack.has_late_elements = true;
                late.extend(index.map(|index| (before - 1, Late::Element(slot, index))));
            }
            (Action::Register(Op::StoreElement, _), _) if has_elements => self.work_out(&mut late),
            (Action::Push(_), _)
                if has_numbers
                    && self.current.byte != b'_'
                    && matches!(self.stack.values().last(), Some(Value::Number(_))) =>
            {
                late.push((before, Late::Typed(self.spelling(&self.current).into())))
            }
            (_, Some(Op::SetInputBase)) => self.work_out(&mut late),
            _ => {}
        }
        self.stack.has_late_elements =
            (self.stack.has_late_elements || has_elements) && !late.is_empty();
        self.stack.late = late;
        Ok(())
    }

    fn work_out(&mut self, late: &mut [(usize, Late)]) {
        for (place, late) in late {
            if let (Late::Decimal, Some(Value::Number(number))) =
                (&late, self.stack.values().get(*place))
            {
                *late = Late::Typed(number.to_string().into_bytes().into());
            }
            let value = match late {
                Late::Element(slot, index) => {
                    self.registers.array(*slot).map(|array| array.element(*index))
                }
                Late::Decimal => None,
                Late::Typed(text) => {
                    match self.lexer.token(&mut &text[..], 0, self.reading().lexer_setting(false)) {
                        Some(Token { kind: Kind::Number(numeral), .. }) => typed_number(
                            self.rules,
                            &numeral,
                            text,
                            &self.input_base,
                            &self.calculator.budget,
                        )
                        .ok()
                        .map(Value::Number),
                        _ => None,
                    }
                }
            };
            if let (Some(cell), Some(value)) = (self.stack.values_mut().get_mut(*place), value) {
                *cell = value;
            }
        }
    }
}
