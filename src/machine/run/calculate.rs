//! The arithmetic commands, by the profile's rules.

use super::arguments::fits_narrowing;
use crate::dialect::{Conversion, Fault, ModularPower, NegativeExponent, Op, Operands};
use crate::machine::core::Machine;
use crate::machine::state::value::{self, Value};
use crate::machine::trap::{Attempt, Trap};
use crate::number::{self, Number};

impl Machine<'_> {
    /// The top `N` values as numbers, deepest first. If they are not, the stack is left as the
    /// profile says for a failed `op`.
    #[inline]
    pub fn numbers<const N: usize>(&mut self, op: Op) -> Attempt<[&mut Number; N]> {
        let are_numbers =
            |values: &[Value; N]| values.iter().all(|value| value.as_number().is_some());
        if !self.stack.values().last_chunk().is_some_and(are_numbers) {
            self.make_numbers(op, N)?;
        }
        let values: &mut [Value; N] =
            self.stack.values_mut().last_chunk_mut().ok_or(Fault::StackEmpty)?;
        Ok(values.each_mut().map(|value| match value {
            Value::Number(number) => number,
            Value::Text(_) => unreachable!("checked or converted above"),
        }))
    }

    #[cold]
    fn make_numbers(&mut self, op: Op, count: usize) -> Attempt {
        let recovery = &self.rules.errors;
        let present = count.min(self.stack.len);
        let is_touched = present == count || recovery.short_stack_negates.contains(&op);
        if self.rules.arithmetic.strings_are_numbers && is_touched {
            for value in self.stack.values_mut().iter_mut().rev().take(present) {
                if let Value::Text(text) = value {
                    *value = Value::Number(value::number_from_pairs(
                        text.bytes(),
                        &self.calculator.budget,
                    )?);
                }
            }
        }
        let is_text_on_top = matches!(self.stack.values().last(), Some(Value::Text(_)));
        if present < count && !(recovery.type_before_depth && is_text_on_top) {
            if recovery.short_stack_loses.contains(&op) {
                self.stack.discard(present);
            } else if recovery.short_stack_zeroes.contains(&op) {
                self.stack.values_mut().fill(Value::ZERO);
            } else if let Some(Value::Number(top)) = self.stack.values_mut().last_mut()
                && recovery.short_stack_negates.contains(&op)
            {
                top.negate();
            }
            return Err(Fault::StackEmpty.into());
        }
        let string = self
            .stack
            .values()
            .iter()
            .rev()
            .take(count)
            .position(|value| value.as_number().is_none());
        let Some(depth) = string else { return Ok(()) };
        let is_root = op == Op::SquareRoot;
        if recovery.string_operand_is_lost || is_root && recovery.failed_root == Operands::Lost {
            self.stack.discard(depth + 1);
        }
        Err(if is_root { Fault::RootOfString } else { Fault::NotANumber }.into())
    }

    /// Leaves the stack as the profile says for an `op` that has no result.
    #[cold]
    fn fail(&mut self, op: Op, fault: Fault) -> Trap {
        let recovery = &self.rules.errors;
        let signature = op.signature();
        let operands = signature.takes.len();
        let results = signature.gives.len();
        let policy =
            if op == Op::SquareRoot { recovery.failed_root } else { recovery.failed_arithmetic };
        if policy != Operands::Kept && !fault.is_fatal() {
            let scale = |depth| {
                self.stack
                    .values()
                    .iter()
                    .nth_back(depth)
                    .and_then(Value::as_number)
                    .map_or(0, Number::scale)
            };
            let precision = self.calculator.decimals();
            let scales = [precision, scale(1).max(precision.saturating_add(scale(0)))];
            self.stack.discard(operands);
            for &scale in scales[usize::from(op == Op::Remainder)..].iter().take(results) {
                let mut zero = Number::ZERO;
                zero.place_point(if policy == Operands::ZeroedToScale { scale } else { 0 });
                if matches!(policy, Operands::Zeroed | Operands::ZeroedToScale) {
                    self.stack.push(Value::Number(zero));
                }
            }
        }
        match (fault, op) {
            (Fault::DivideByZero, Op::Remainder | Op::ModularPower) => {
                Fault::RemainderByZero.into()
            }
            _ => fault.into(),
        }
    }

    fn replace_operands(&mut self, count: usize, mut result: Number) {
        self.calculator.normalise_zero(&mut result);
        self.stack.discard(count);
        self.stack.push(Value::Number(result));
    }

    #[inline]
    pub fn binary(&mut self, op: Op) -> Attempt {
        let calculator = self.calculator;
        let [left, right] = self.numbers(op)?;
        calculator.apply(op, left, right).map_err(|error| self.fail(op, error.into()))?;
        self.stack.discard(1);
        Ok(())
    }

    pub fn divide_with_remainder(&mut self) -> Attempt {
        let op = Op::DivideWithRemainder;
        let calculator = self.calculator;
        let [left, right] = self.numbers(op)?;
        calculator.divide_with_remainder(left, right).map_err(|error| self.fail(op, error.into()))
    }

    pub fn power(&mut self) -> Attempt {
        let [base, exponent] = self.numbers(Op::Power)?.map(|number| number.clone());
        let rules = &self.rules.arithmetic;
        let count = exponent.saturating_i64();
        let is_fraction = if rules.zero_decimals_are_whole {
            exponent.has_fraction()
        } else {
            exponent.scale() > 0
        };
        if is_fraction && rules.exponent_must_be_whole {
            if self.rules.errors.bad_exponent_is_lost {
                self.stack.discard(1);
                return Err(Fault::NotAnInteger.into());
            }
            return Err(self.fail(Op::Power, Fault::NotAnInteger));
        }
        if count < 0 && rules.negative_exponent == NegativeExponent::Fails {
            return Err(self.fail(Op::Power, Fault::BadExponent));
        }
        if count.unsigned_abs() > self.limits.exponent.0 {
            if self.rules.errors.bad_exponent_is_lost {
                self.stack.discard(2);
                return Err(Fault::ExponentTooLarge.into());
            }
            return Err(self.fail(Op::Power, Fault::ExponentTooLarge));
        }
        if self.rules.arguments.conversion == Conversion::Checked
            && !base.is_zero()
            && exponent.to_u64().is_none()
        {
            return Err(self.fail(Op::Power, Fault::ArgumentOverflow));
        }
        if is_fraction {
            self.report(Fault::FractionalExponent)?;
        }
        let result = if matches!(
            self.rules.arguments.conversion,
            Conversion::Narrowed | Conversion::NarrowedToZero
        ) && !fits_narrowing(count)
        {
            self.report(Fault::ExponentOverflow)?;
            Ok(Number::ONE)
        } else {
            self.calculator.raise(rules, &base, &exponent.whole())
        };
        match result {
            Ok(power) => self.replace_operands(2, power),
            Err(number::Error::DivideByZero) if !rules.zero_reciprocal_fails => {
                self.replace_operands(2, Number::ZERO)
            }
            Err(error) => return Err(self.fail(Op::Power, error.into())),
        }
        Ok(())
    }

    pub fn modular_power(&mut self) -> Attempt {
        let op = Op::ModularPower;
        let [base, exponent, modulus] = self.numbers(op)?.map(|number| number.clone());
        if modulus.is_zero() {
            return Err(self.fail(op, Fault::DivideByZero));
        }
        let rule = self.rules.arithmetic.modular_power;
        let operands = [&base, &exponent, &modulus];
        let is_scaled = operands.iter().any(|operand| operand.scale() > 0);
        if rule == ModularPower::Unscaled && is_scaled {
            return Err(self.fail(op, Fault::NotAnInteger));
        }
        if exponent.is_negative() {
            return Err(self.fail(op, Fault::BadExponent));
        }
        if rule != ModularPower::Decimal {
            if rule == ModularPower::UnscaledAfterSign && is_scaled
                || operands.iter().any(|operand| operand.has_fraction())
            {
                return Err(self.fail(op, Fault::NotAnInteger));
            }
            let power = base.whole().modular_power(
                &exponent,
                &modulus.whole(),
                0,
                &self.calculator.budget,
            )?;
            self.replace_operands(3, power);
            return Ok(());
        }
        let warnings = [Fault::FractionalBase, Fault::FractionalExponent, Fault::FractionalModulus];
        for (operand, warning) in [&base, &exponent, &modulus].into_iter().zip(warnings) {
            if operand.scale() > 0 {
                self.report(warning)?;
            }
        }
        let power = base.modular_power(
            &exponent,
            &modulus,
            self.calculator.decimals(),
            &self.calculator.budget,
        )?;
        self.replace_operands(3, power);
        Ok(())
    }

    pub fn square_root(&mut self) -> Attempt {
        let calculator = self.calculator;
        let rules = &self.rules.arithmetic;
        let [number] = self.numbers(Op::SquareRoot)?;
        if number.is_negative() {
            return Err(self.fail(Op::SquareRoot, Fault::NegativeRoot));
        }
        Ok(calculator.square_root(rules, number)?)
    }
}
