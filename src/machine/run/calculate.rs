//! The arithmetic commands, by the profile's rules.

use super::arguments::fits_narrowing;
use crate::dialect::{Conversion, Fault, NegativeExponent, Op, Operands, Power, RootScale};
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
        if present < count {
            if recovery.short_stack_loses.contains(&op) {
                self.stack.discard(present);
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
        let (operands, results, policy) = match op {
            Op::SquareRoot => (1, 1, recovery.failed_root),
            Op::ModularPower => (3, 1, recovery.failed_arithmetic),
            Op::DivideWithRemainder => (2, 2, recovery.failed_arithmetic),
            _ => (2, 1, recovery.failed_arithmetic),
        };
        if policy != Operands::Kept && !fault.is_fatal() {
            self.stack.discard(operands);
            if policy == Operands::Zeroed {
                (0..results).for_each(|_| self.stack.push(Value::ZERO));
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
        self.calculator.tidy(&mut result);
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
        let (op, calculator) = (Op::DivideWithRemainder, self.calculator);
        let [left, right] = self.numbers(op)?;
        let (mut quotient, mut remainder) = (left.clone(), left.clone());
        let outcome = calculator
            .apply(Op::Divide, &mut quotient, right)
            .and_then(|()| calculator.apply(Op::Remainder, &mut remainder, right));
        if let Err(error) = outcome {
            return Err(self.fail(op, error.into()));
        }
        (*left, *right) = (quotient, remainder);
        Ok(())
    }

    pub fn power(&mut self) -> Attempt {
        let [base, exponent] = self.numbers(Op::Power)?.map(|number| number.clone());
        let rules = &self.rules.arithmetic;
        let count = exponent.saturating_i64();
        if exponent.scale() > 0 && rules.exponent_must_be_whole
            || count < 0 && rules.negative_exponent == NegativeExponent::Fails
            || count.unsigned_abs() > self.limits.exponent.0
        {
            return Err(self.fail(Op::Power, Fault::BadExponent));
        }
        if exponent.scale() > 0 {
            self.report(Fault::FractionalExponent)?;
        }
        let result =
            if self.rules.arguments.conversion == Conversion::Narrowed && !fits_narrowing(count) {
                self.report(Fault::ExponentOverflow)?;
                Ok(Number::ONE)
            } else {
                self.raise(&base, &exponent.whole())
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

    fn raise(&self, base: &Number, exponent: &Number) -> number::Result<Number> {
        let rules = &self.rules.arithmetic;
        let (precision, budget) = (self.calculator.decimals(), &self.calculator.budget);
        let is_reciprocal = exponent.is_negative() && !exponent.is_zero();
        if is_reciprocal && rules.negative_exponent == NegativeExponent::ZeroUnlessUnit {
            return match base {
                Number::Int(1 | -1) => Ok(base.clone()),
                _ if base.is_zero() => Err(number::Error::DivideByZero),
                _ => Ok(Number::ZERO),
            };
        }
        let power = match rules.power {
            Power::Exact => base.power(exponent, precision, budget)?,
            Power::Stepwise => base.stepwise_power(exponent, precision, budget)?,
        };
        let keeps_sign = rules.negative_zero
            && power.is_zero()
            && base.is_negative()
            && !is_reciprocal
            && if base.is_zero() { *exponent == Number::ONE } else { exponent.low_byte() % 2 == 1 };
        Ok(if keeps_sign { Number::negative_zero(power.scale()) } else { power })
    }

    pub fn modular_power(&mut self) -> Attempt {
        let op = Op::ModularPower;
        let [base, exponent, modulus] = self.numbers(op)?.map(|number| number.clone());
        if modulus.is_zero() {
            return Err(self.fail(op, Fault::DivideByZero));
        }
        if exponent.is_negative() {
            return Err(self.fail(op, Fault::BadExponent));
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
        let (calculator, rule) = (self.calculator, self.rules.arithmetic.root_scale);
        let [number] = self.numbers(Op::SquareRoot)?;
        if number.is_negative() {
            return Err(self.fail(Op::SquareRoot, Fault::NegativeRoot));
        }
        if calculator.implied {
            // A quotient by one is the operand times 10^k.
            calculator.apply(Op::Divide, number, &Number::ONE)?;
        }
        let scale = match rule {
            RootScale::LargerUnlessTrivial
                if number.is_zero() || number.compare(&Number::ONE).is_eq() =>
            {
                0
            }
            RootScale::Precision => calculator.decimals(),
            _ => calculator.decimals().max(number.scale()),
        };
        number.square_root(scale, &calculator.budget)?;
        calculator.tidy(number);
        Ok(())
    }
}
