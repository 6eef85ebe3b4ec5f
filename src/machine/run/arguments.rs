//! Values taken as counts: bases, precision, indexes and levels.

use std::ops::RangeInclusive;

use crate::dialect::{Conversion, Fault, Limit, Op};
use crate::machine::core::Machine;
use crate::machine::state::value::{self, Value};
use crate::machine::trap::Attempt;
use crate::number::Number;

/// A narrowing conversion looks for overflow one digit too early, so 2^31 and 2^31 + 1 get through
/// and wrap around.
pub fn fits_narrowing(count: i64) -> bool {
    count.unsigned_abs() <= (1 << 31) + 1
}

/// The largest count that `limit` and a 32-bit integer allow.
pub fn most(limit: Limit) -> i64 {
    limit.0.min(i32::MAX as u64) as i64
}

impl Machine<'_> {
    /// The top value as an integer, left on the stack. A negative fraction counts as -1.
    pub fn integer_argument(&mut self, op: Op) -> Attempt<Number> {
        let arguments = &self.rules.arguments;
        let Some(top) = self.stack.values().last() else {
            let is_minus_one = arguments.missing_is_minus_one && op != Op::Rotate;
            return if is_minus_one { Ok(Number::int(-1)) } else { Err(Fault::StackEmpty.into()) };
        };
        if op == Op::Rotate {
            self.refuse_string(op, top)?;
        }
        let number = match top {
            Value::Number(number) => number.clone(),
            Value::Text(text) if self.rules.arithmetic.strings_are_numbers => {
                value::number_from_pairs(text.bytes(), &self.calculator.budget)?
            }
            Value::Text(_) if arguments.string_is_minus_one => Number::int(-1),
            Value::Text(_) => {
                self.stack.discard(self.rules.errors.string_operand_is_lost.into());
                return Err(Fault::NotANumber.into());
            }
        };
        let count = number.saturating_i64();
        let is_fraction = count == 0 && !number.is_zero();
        Ok(match arguments.conversion {
            Conversion::Narrowed if is_fraction || !fits_narrowing(count) => {
                self.report(Fault::IntegerOverflow)?;
                Number::int(-1)
            }
            Conversion::NarrowedToZero if count.unsigned_abs() > (1 << 27) + 1 => Number::ZERO,
            Conversion::Narrowed | Conversion::NarrowedToZero => Number::int((count as i32).into()),
            Conversion::Checked if number.is_negative() => {
                return Err(Fault::NegativeArgument.into());
            }
            Conversion::Checked if number.to_u64().is_none() => {
                return Err(Fault::ArgumentOverflow.into());
            }
            Conversion::Magnitude
                if !matches!(op, Op::SetPrecision | Op::StoreElement | Op::LoadElement) =>
            {
                Number::int(count.saturating_abs())
            }
            _ if is_fraction && number.is_negative() => Number::int(-1),
            _ => number.whole(),
        })
    }

    /// Pops the argument unless it is at fault and the profile keeps such.
    fn take_argument(&mut self, fault: Option<Fault>) -> Attempt {
        self.stack.discard((fault.is_none() || self.rules.errors.bad_argument_is_lost).into());
        fault.map_or(Ok(()), |fault| Err(fault.into()))
    }

    pub fn count_argument(
        &mut self,
        op: Op,
        range: RangeInclusive<i64>,
        too_low: Fault,
        too_high: Fault,
    ) -> Attempt<i64> {
        let count = self.integer_argument(op)?.saturating_i64();
        let fault = if count < *range.start() { too_low } else { too_high };
        self.take_argument((!range.contains(&count)).then_some(fault))?;
        Ok(count)
    }

    pub fn index_argument(&mut self, op: Op) -> Attempt<u32> {
        let range = 0..=most(self.limits.array_index);
        Ok(self.count_argument(op, range, Fault::NegativeIndex, Fault::IndexTooLarge)? as u32)
    }

    fn base_argument(
        &mut self,
        op: Op,
        may_be_low: bool,
        largest: Limit,
        [too_low, too_high]: [Fault; 2],
    ) -> Attempt<Number> {
        let base = self.integer_argument(op)?;
        let fault = match base.saturating_i64() {
            // Where only input bases are checked, a negative one is taken for a large one.
            ..0 if !may_be_low && self.rules.arguments.low_input_base_fails => Some(too_high),
            ..2 => (!may_be_low).then_some(too_low),
            size => (size as u64 > largest.0).then_some(too_high),
        };
        self.take_argument(fault)?;
        Ok(base)
    }

    pub fn set_input_base(&mut self) -> Attempt {
        let rules = &self.rules.arguments;
        let may_be_low = rules.bases_below_two && !rules.low_input_base_fails;
        let faults = [Fault::BadInputBase, Fault::InputBaseTooLarge];
        self.input_base =
            self.base_argument(Op::SetInputBase, may_be_low, rules.max_input_base, faults)?;
        self.program.use_base(&self.input_base);
        Ok(())
    }

    pub fn set_output_base(&mut self) -> Attempt {
        let rules = &self.rules.arguments;
        let faults = [Fault::BadOutputBase, Fault::OutputBaseTooLarge];
        self.output_base = self.base_argument(
            Op::SetOutputBase,
            rules.bases_below_two,
            rules.max_output_base,
            faults,
        )?;
        Ok(())
    }

    pub fn set_precision(&mut self) -> Attempt {
        let rules = &self.rules.arguments;
        let limit = self.limits.precision;
        let largest = if rules.conversion == Conversion::Checked {
            limit.0.min(i64::MAX as u64) as i64
        } else {
            most(limit)
        };
        let range = -i64::from(rules.precision_can_be_minus_one)..=largest;
        self.precision_as_set = self.count_argument(
            Op::SetPrecision,
            range,
            Fault::BadPrecision,
            Fault::PrecisionTooLarge,
        )?;
        self.calculator.precision = self.precision_as_set.clamp(0, i32::MAX.into()) as u32;
        Ok(())
    }
}
