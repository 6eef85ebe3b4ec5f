//! Values on the stack that a later `:` or `i` still changes. See the profile's `late_values`.

use crate::dialect::{LateValues, Op};
use crate::machine::compile::instruction::Action;
use crate::machine::compile::literal::typed_number;
use crate::machine::core::Machine;
use crate::machine::state::stack::Late;
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::syntax::{Kind, Token};

impl Machine<'_> {
    /// Only the top level keeps such values: a call settles them, so the fast loop never meets one.
    pub fn dispatch_keeping_late_values(&mut self, action: Action) -> Attempt {
        if self.in_macro() {
            return self.dispatch(action);
        }
        let op = self.current.op();
        let before = self.stack.len;
        let index = self
            .stack
            .values()
            .last()
            .and_then(Value::as_number)
            .map(|index| index.saturating_i64() as u32);
        let mut late = std::mem::take(&mut self.stack.late);
        self.dispatch(action)?;
        let has_numbers = self.rules.registers.late_values == LateValues::ElementsAndNumbers;
        let kept = match op {
            _ if self.in_macro() => 0,
            Some(Op::PrintStack) => before,
            _ => before.saturating_sub(op.map_or(0, Op::reach)),
        };
        let operands = late.split_off(late.partition_point(|(place, _)| *place < kept));
        match (action, op) {
            (_, Some(Op::Print | Op::PrintBytesAndKeep)) => late
                .extend(operands.into_iter().filter(|(_, late)| matches!(late, Late::Element(..)))),
            (_, Some(Op::Duplicate)) => late.extend(
                operands
                    .into_iter()
                    .flat_map(|(place, late)| [(place, late.clone()), (place + 1, late)]),
            ),
            (_, Some(Op::Swap)) => late.extend(
                operands.into_iter().rev().map(|(place, late)| (2 * kept + 1 - place, late)),
            ),
            (_, Some(Op::PrintStack)) => late.retain(|(_, late)| matches!(late, Late::Element(..))),
            (Action::Register(Op::LoadElement, slot), _) => {
                self.stack.has_late_elements = true;
                late.extend(index.map(|index| (kept, Late::Element(slot, index))));
            }
            (Action::Register(Op::StoreElement, _), _) if self.stack.has_late_elements => {
                self.work_out(&late)
            }
            (Action::Push(_), _)
                if has_numbers
                    && self.current.byte != b'_'
                    && matches!(self.stack.values().last(), Some(Value::Number(_))) =>
            {
                late.push((before, Late::Typed(self.spelling(&self.current).into())))
            }
            (_, Some(Op::SetInputBase)) => self.work_out(&late),
            _ => {}
        }
        self.stack.has_late_elements &= !late.is_empty();
        self.stack.late = late;
        Ok(())
    }

    fn work_out(&mut self, late: &[(usize, Late)]) {
        for (place, late) in late {
            let value = match late {
                Late::Element(slot, index) => self
                    .registers
                    .array(*slot)
                    .map(|array| array.word(*index).map_or_else(Value::clone, Value::int)),
                Late::Typed(text) => {
                    match self.lexer.token(&mut &text[..], 0, self.lexer_setting(false)) {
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
