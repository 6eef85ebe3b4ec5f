//! The full definition of each command, or the way to it.

use super::arguments::most;
use crate::dialect::{Fault, Op};
use crate::machine::compile::instruction::Action;
use crate::machine::core::Machine;
use crate::machine::state::registers::Slot;
use crate::machine::state::value::Value;
use crate::machine::trap::{Attempt, Trap};

impl Machine<'_> {
    #[inline]
    pub fn dispatch(&mut self, action: Action) -> Attempt {
        self.stack.make_room(self.settings.safety.memory)?;
        match action {
            Action::Push(slot) => {
                self.stack.push(self.registers.get(slot).cloned().unwrap_or(Value::ZERO))
            }
            Action::Command(op) => return self.command(op),
            Action::Register(op, slot) => return self.register_command(op, slot),
            Action::Shell(slot) => return self.shell(slot),
            Action::Fail(fault) => return Err(fault.into()),
            Action::Return | Action::Continue | Action::Spill | Action::SpillIfDigit => {}
        }
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Attempt<Value> {
        Ok(self.stack.pop().ok_or(Fault::StackEmpty)?)
    }

    #[inline]
    fn command(&mut self, op: Op) -> Attempt {
        if self.output.is_waiting() && self.may_take_long(op) {
            self.output.flush()?;
        }
        let arguments = &self.rules.arguments;
        match op {
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder => {
                self.binary(op)?
            }
            Op::DivideWithRemainder => self.divide_with_remainder()?,
            Op::Power => self.power()?,
            Op::ModularPower => self.modular_power()?,
            Op::SquareRoot => self.square_root()?,

            Op::Print => self.print(Self::print_top)?,
            Op::PrintInline => self.print(Self::print_inline)?,
            Op::PrintBytes => self.print(Self::print_bytes)?,
            Op::PrintStack => self.print(Self::print_stack)?,

            Op::Clear => self.stack.clear(),
            Op::Duplicate => {
                self.stack.push(self.stack.values().last().ok_or(Fault::StackEmpty)?.clone())
            }
            Op::Swap => {
                self.stack.values_mut().last_chunk_mut::<2>().ok_or(Fault::StackEmpty)?.swap(0, 1)
            }
            Op::Rotate => self.rotate()?,
            Op::Depth => self.stack.push(Value::int(self.stack.len as i64)),

            Op::SetInputBase => {
                self.input_base =
                    self.base_argument(arguments.max_input_base, Fault::BadInputBase)?;
                self.program.use_base(&self.input_base);
            }
            Op::SetOutputBase => {
                self.output_base =
                    self.base_argument(arguments.max_output_base, Fault::BadOutputBase)?
            }
            Op::SetPrecision => {
                let range = 0..=most(self.limits.precision);
                self.calculator.precision =
                    self.count_argument(range, Fault::BadPrecision, Fault::BadPrecision)? as u32;
            }
            Op::InputBase => self.stack.push(Value::Number(self.input_base.clone())),
            Op::OutputBase => self.stack.push(Value::Number(self.output_base.clone())),
            Op::Precision => self.stack.push(Value::int(self.calculator.precision.into())),

            Op::Length => {
                let length = match self.pop()? {
                    Value::Number(number) => number.digit_count() as i64,
                    Value::Text(text) => text.bytes().len() as i64,
                };
                self.stack.push(Value::int(length));
            }
            Op::Scale => {
                let scale = self.pop()?.as_number().map_or(0, |number| number.scale());
                self.stack.push(Value::int(scale.into()));
            }
            Op::ToCharacter => self.make_character()?,

            Op::Execute => self.execute()?,
            Op::ReadLine => self.read_line()?,
            Op::Quit => self.quit()?,
            Op::QuitLevels => self.quit_levels()?,
            _ => unreachable!("the lexer gives {op:?} a token of its own kind"),
        }
        Ok(())
    }

    #[inline]
    fn print(&mut self, command: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        command(self).and_then(|()| self.output.settle())
    }

    #[inline]
    fn register_command(&mut self, op: Op, slot: Slot) -> Attempt {
        if let Some(relation) = op.relation() {
            return self.conditional(op, relation, slot);
        }
        let memory_cap = self.settings.safety.memory;
        let pushed = match op {
            Op::Load => self.register_value(slot)?,
            Op::PopRegister => self.registers.pop(slot).ok_or(Fault::EmptyRegister)?,
            Op::LoadElement => {
                let index = self.index_argument()?;
                self.registers
                    .array(slot)
                    .map_or(Ok(0), |array| array.word(index))
                    .map_or_else(Value::clone, Value::int)
            }
            Op::StoreElement => return self.store_element(slot),
            _ => {
                let value = self.stack.pop().ok_or(Fault::NothingToStore)?;
                match op {
                    Op::Store => drop(self.registers.set(slot, value)),
                    _ => self.registers.push(slot, value, memory_cap)?,
                }
                return Ok(());
            }
        };
        self.stack.push(pushed);
        Ok(())
    }

    #[inline]
    pub fn register_value(&self, slot: Slot) -> Attempt<Value> {
        match self.registers.get(slot) {
            Some(value) => Ok(value.clone()),
            None if self.rules.errors.array_hides_register
                && self.registers.array(slot).is_some() =>
            {
                Err(Fault::RegisterWithoutValue.into())
            }
            None => Ok(Value::ZERO),
        }
    }

    fn store_element(&mut self, slot: Slot) -> Attempt {
        let recovery = &self.rules.errors;
        if self.stack.len < 2 && !recovery.short_stack_loses.contains(&Op::StoreElement) {
            return Err(Fault::StackEmpty.into());
        }
        let index = self.index_argument();
        if let Err(Trap::Fault(Fault::NegativeIndex | Fault::IndexTooLarge)) = index
            && recovery.bad_argument_is_lost
            && recovery.bad_index_loses_value
        {
            self.pop()?;
        }
        let (index, value) = (index?, self.pop()?);
        Ok(self.registers.set_element(slot, index, value, self.settings.safety.memory)?)
    }

    /// A positive count brings that value up to the top; a negative one sends the top down there.
    fn rotate(&mut self) -> Attempt {
        let count = self.integer_argument()?.saturating_i64();
        self.stack.discard(1);
        let values = self.stack.values_mut();
        // The one count whose size is no 32-bit integer moves nothing.
        let size = (count as i32).checked_abs().unwrap_or(0);
        let start = values.len().saturating_sub(size as usize);
        match &mut values[start..] {
            [] => {}
            moved if count > 0 => moved.rotate_left(1),
            moved => moved.rotate_right(1),
        }
        Ok(())
    }

    fn make_character(&mut self) -> Attempt {
        let byte = match self.stack.values().last() {
            Some(Value::Text(text)) => text.bytes().first().copied().unwrap_or(0),
            _ => self.integer_argument()?.low_byte(),
        };
        self.stack.discard(1);
        self.stack.push(Value::text(vec![byte]));
        Ok(())
    }

    fn shell(&mut self, slot: Slot) -> Attempt {
        let Some(Value::Text(command)) = self.registers.get(slot) else { return Ok(()) };
        match self.output.shell(command.bytes())? {
            None => Err(Fault::ShellRefused.into()),
            Some(Err(error)) => self.report_io(Fault::ShellFailed, b"", &error),
            Some(Ok(())) => {
                self.print(|this| this.output.emit(this.rules.output.after_shell.as_bytes(), b""))
            }
        }
    }
}
