//! The way to each command's full definition, and those of the commands that only move values.

use crate::dialect::{Fault, LeadingZero, Op};
use crate::machine::compile::instruction::Action;
use crate::machine::compile::literal::at_precision;
use crate::machine::core::Machine;
use crate::machine::state::array::Array;
use crate::machine::state::calculator::Calculator;
use crate::machine::state::registers::{Slot, TYPED};
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::number::Number;

impl Machine<'_> {
    #[inline]
    pub fn dispatch(&mut self, action: Action) -> Attempt {
        self.stack.make_room(self.settings.safety.memory)?;
        match action {
            Action::Push(slot) => {
                self.stack.push(self.registers.get(slot).cloned().unwrap_or(Value::ZERO))
            }
            Action::Convert(slot, negative) => {
                let Some(Value::Text(figures)) = self.registers.get(slot) else { return Ok(()) };
                let Calculator { precision, budget, .. } = self.calculator;
                return self.give(at_precision(
                    figures.bytes(),
                    negative,
                    &self.input_base,
                    precision,
                    &budget,
                )?);
            }
            Action::Command(op) => return self.command(op, TYPED, None),
            Action::Register(op, slot) => return self.command(op, slot, None),
            Action::Either(op, slot, otherwise) => return self.command(op, slot, Some(otherwise)),
            Action::Shell(slot) => return self.command(Op::Shell, slot, None),
            Action::Fail(fault) => return Err(fault.into()),
            Action::Return | Action::Continue | Action::Spill | Action::SpillIfDigit => {}
        }
        Ok(())
    }

    #[inline]
    pub fn pop(&mut self) -> Attempt<Value> {
        Ok(self.stack.pop().ok_or(Fault::StackEmpty)?)
    }

    pub fn give(&mut self, number: impl Into<Number>) -> Attempt {
        self.stack.push(Value::Number(number.into()));
        Ok(())
    }

    /// `slot` is the register that the command names, or the text of a shell command.
    #[inline]
    fn command(&mut self, op: Op, slot: Slot, otherwise: Option<Slot>) -> Attempt {
        if self.output.is_waiting() && self.may_take_long(op) {
            self.output.flush()?;
        }
        if self.rules.reporting.deprecated.contains(&op)
            && self.stack.len >= op.signature().takes.len()
            && !self.warned.contains(&op)
        {
            self.warned.push(op);
            self.report(Fault::Deprecated)?;
        }
        let arguments = &self.rules.arguments;
        match op {
            Op::Add | Op::Subtract | Op::Multiply | Op::Divide | Op::Remainder => self.binary(op),
            Op::DivideWithRemainder => self.divide_with_remainder(),
            Op::Power => self.power(),
            Op::ModularPower => self.modular_power(),
            Op::SquareRoot => self.square_root(),
            Op::Negate => self.change(op, Number::negate),
            Op::Absolute => self.change(op, |number| {
                if number.is_negative() {
                    number.negate()
                }
            }),
            Op::Truncate => self.change(op, |number| number.truncate(0)),
            Op::IsZero => self.change(op, |number| *number = i64::from(number.is_zero()).into()),
            Op::SetScale => {
                self.move_point(op, |number, places, budget| number.rescale(places, budget))
            }
            Op::ShiftLeft => self
                .move_point(op, |number, places, budget| number.shift_point(places.into(), budget)),
            Op::ShiftRight => self.move_point(op, |number, places, budget| {
                number.shift_point(-i64::from(places), budget)
            }),
            Op::IsEqual | Op::IsLess | Op::IsGreater | Op::IsNotLess | Op::IsNotGreater => {
                let relation = op.signature().relation.unwrap_or_default();
                self.test(op, |second, top| relation.holds(top.compare(second)))
            }
            Op::And => self.test(op, |second, top| !second.is_zero() && !top.is_zero()),
            Op::Or => self.test(op, |second, top| !second.is_zero() || !top.is_zero()),

            Op::Print => self.print(Self::print_top),
            Op::PrintInline => self.print(Self::print_inline),
            Op::PrintBytesAndKeep => self.print(Self::print_bytes_and_keep),
            Op::PrintBytes => self.print(Self::print_bytes),
            Op::PrintStack => self.print(Self::print_stack),
            Op::PrintToStderr => self.print_to_stderr(),

            Op::Clear => {
                self.stack.clear();
                Ok(())
            }
            Op::Drop => self.pop().map(drop),
            Op::Duplicate => {
                self.stack.push(self.stack.values().last().ok_or(Fault::StackEmpty)?.clone());
                Ok(())
            }
            Op::Swap => {
                self.stack.values_mut().last_chunk_mut::<2>().ok_or(Fault::StackEmpty)?.swap(0, 1);
                Ok(())
            }
            Op::Rotate => self.rotate(),
            Op::Depth => self.give(self.stack.len as i64),

            Op::SetInputBase => self.set_input_base(),
            Op::SetOutputBase => self.set_output_base(),
            Op::SetPrecision => self.set_precision(),
            Op::InputBase => self.give(self.input_base.clone()),
            Op::OutputBase => self.give(self.output_base.clone()),
            Op::Precision => self.give(self.precision_as_set),
            Op::MaxInputBase => self.give(Number::from_u64(arguments.max_input_base.0)),
            Op::MaxOutputBase => self.give(Number::from_u64(arguments.max_output_base.0)),
            Op::MaxPrecision => {
                self.give(Number::from_u64(self.limits.precision.0.min(u64::MAX - 1)))
            }
            Op::LineLength => self.give(i64::try_from(self.output.width).unwrap_or(0)),
            Op::HasExtendedNames => self.give(i64::from(self.settings.extended_names)),
            Op::HasLeadingZeros => {
                self.give(i64::from(self.rules.output.leading_zero == LeadingZero::Always))
            }

            Op::Random => self.random(),
            Op::RandomBelow => self.random_below(),
            Op::SetSeed => self.set_seed(),
            Op::Seed => self.give(Number::from_u64(self.seed)),
            Op::MaxRandom => self.give(Number::from_u64(u64::MAX)),

            Op::Length => self.measure(op, Self::length_of),
            Op::Scale => self.measure(op, Self::scale_of),
            Op::IsNumber => self.measure(op, |_, value| value.as_number().is_some().into()),
            Op::IsString => self.measure(op, |_, value| value.as_number().is_none().into()),
            Op::ToCharacter => self.make_character(),

            Op::Store => self.store(slot),
            Op::Load => self.load(slot),
            Op::PushRegister => self.push_register(slot),
            Op::PopRegister => self.pop_register(slot),
            Op::StoreElement => self.store_element(slot),
            Op::LoadElement => self.load_element(slot),
            Op::RegisterDepth => self.give(self.registers.depth(slot) as i64),
            Op::ArrayLength => {
                self.give(self.registers.array(slot).map_or(0, Array::extent).max(1) as i64)
            }

            Op::Execute => self.execute(),
            Op::IfGreater
            | Op::IfLess
            | Op::IfEqual
            | Op::IfNotGreater
            | Op::IfNotLess
            | Op::IfNotEqual => self.conditional(op, slot, otherwise),
            Op::ReadLine => self.read_line(),
            Op::Quit => self.quit(),
            Op::QuitLevels => self.quit_levels(),
            Op::CallDepth => self.give(1 + self.frames.chains().sum::<u64>() as i64),
            Op::SkipToMark => self.skip_to_mark(),
            Op::Shell => self.shell(slot),
            Op::Withdrawn => Err(Fault::WithdrawnCommand.into()),
            Op::Mark | Op::Comment | Op::None => Ok(()),
        }
    }

    #[inline]
    fn print(&mut self, command: impl FnOnce(&mut Self) -> Attempt) -> Attempt {
        command(self).and_then(|()| self.output.end_print())
    }

    /// A positive count brings that value up to the top; a negative one sends the top down there.
    fn rotate(&mut self) -> Attempt {
        let count = self.integer_argument(Op::Rotate)?.saturating_i64();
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
