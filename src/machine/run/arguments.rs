//! Values taken as counts: bases, precision, indexes and levels.

use std::ops::RangeInclusive;

use crate::dialect::{Conversion, Fault, Limit};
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
    pub fn integer_argument(&mut self) -> Attempt<Number> {
        let arguments = &self.rules.arguments;
        let number = match self.stack.values().last().ok_or(Fault::StackEmpty)? {
            Value::Number(number) => number.clone(),
            Value::Text(text) if self.rules.arithmetic.strings_are_numbers => {
                value::number_from_pairs(text.bytes(), &self.calculator.budget)?
            }
            Value::Text(_) if arguments.string_is_minus_one => Number::Int(-1),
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
                Number::Int(-1)
            }
            Conversion::Narrowed => Number::Int((count as i32).into()),
            Conversion::Truncated if is_fraction && number.is_negative() => Number::Int(-1),
            Conversion::Truncated => number.whole(),
        })
    }

    /// Pops the argument unless it is at fault and the profile keeps such.
    fn take_argument(&mut self, fault: Option<Fault>) -> Attempt {
        self.stack.discard((fault.is_none() || self.rules.errors.bad_argument_is_lost).into());
        fault.map_or(Ok(()), |fault| Err(fault.into()))
    }

    pub fn count_argument(
        &mut self,
        range: RangeInclusive<i64>,
        too_low: Fault,
        too_high: Fault,
    ) -> Attempt<i64> {
        let count = self.integer_argument()?.saturating_i64();
        let fault = if count < *range.start() { too_low } else { too_high };
        self.take_argument((!range.contains(&count)).then_some(fault))?;
        Ok(count)
    }

    pub fn index_argument(&mut self) -> Attempt<u32> {
        let range = 0..=most(self.limits.array_index);
        Ok(self.count_argument(range, Fault::NegativeIndex, Fault::IndexTooLarge)? as u32)
    }

    pub fn base_argument(&mut self, largest: Limit, fault: Fault) -> Attempt<Number> {
        let base = self.integer_argument()?;
        let size = base.saturating_i64();
        let allowed =
            if size < 2 { self.rules.arguments.bases_below_two } else { size as u64 <= largest.0 };
        self.take_argument((!allowed).then_some(fault))?;
        Ok(base)
    }
}
