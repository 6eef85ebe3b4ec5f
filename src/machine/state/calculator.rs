//! The precision, and the arithmetic that depends on little else.

use crate::dialect::{Arithmetic, NegativeExponent, Op, Power, Precision, RootScale, ZeroOperands};
use crate::number::{self, Budget, Number};

/// The five operations that both the fast loop and the full commands use.
pub const BINARY: [Op; 5] = [Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Remainder];

#[derive(Clone, Copy)]
pub struct Calculator {
    pub precision: u32,
    pub budget: Budget,
    pub implied: bool,
    zero_keeps_scale: bool,
    zero_operands: ZeroOperands,
}

impl Calculator {
    pub fn new(rules: &Arithmetic, budget: Budget) -> Self {
        let implied = rules.precision == Precision::Implied;
        Self {
            precision: 0,
            budget,
            implied,
            zero_keeps_scale: rules.zero_keeps_scale,
            zero_operands: rules.zero_operands,
        }
    }

    /// The precision that results carry as decimals.
    #[inline(always)]
    pub fn decimals(&self) -> u32 {
        if self.implied { 0 } else { self.precision }
    }

    /// Whether `op` on two integers is the plain integer operation.
    pub fn is_plain(&self, op: Op) -> bool {
        match op {
            Op::Multiply => !self.implied || self.precision == 0,
            Op::Divide => self.precision == 0,
            Op::Remainder => self.decimals() == 0,
            _ => true,
        }
    }

    /// `op` is one of [`BINARY`]. A failure leaves `left` as it was.
    #[inline(never)]
    pub fn apply(&self, op: Op, left: &mut Number, right: &Number) -> number::Result {
        if self.zero_operands != ZeroOperands::Ordinary && self.takes_shortcut(op, left, right) {
            return Ok(());
        }
        match op {
            Op::Add => left.add(right, &self.budget)?,
            Op::Subtract => left.subtract(right, &self.budget)?,
            Op::Multiply => left.multiply(right, self.decimals(), &self.budget)?,
            Op::Divide => left.divide(right, self.precision, &self.budget)?,
            _ => left.remainder(right, self.decimals(), &self.budget)?,
        }
        if self.implied && self.precision > 0 {
            self.imply_point(op, left);
        }
        self.normalise_zero(left);
        Ok(())
    }

    /// Leaves the quotient in `left` and the remainder in `right`. A failure changes neither.
    #[inline]
    pub fn divide_with_remainder(&self, left: &mut Number, right: &mut Number) -> number::Result {
        if self.precision == 0 && left.divide_integers(right, &self.budget).is_some() {
            return Ok(());
        }
        let mut quotient = left.clone();
        let mut remainder = left.clone();
        self.apply(Op::Divide, &mut quotient, right)?;
        self.apply(Op::Remainder, &mut remainder, right)?;
        *left = quotient;
        *right = remainder;
        Ok(())
    }

    /// The exponent is whole.
    pub fn raise(
        &self,
        rules: &Arithmetic,
        base: &Number,
        exponent: &Number,
    ) -> number::Result<Number> {
        let precision = self.decimals();
        let budget = &self.budget;
        let is_reciprocal = exponent.is_negative() && !exponent.is_zero();
        if is_reciprocal && rules.negative_exponent == NegativeExponent::ZeroUnlessUnit {
            return match base.as_int() {
                Some(1 | -1) => Ok(base.clone()),
                _ if base.is_zero() => Err(number::Error::DivideByZero),
                _ => Ok(Number::ZERO),
            };
        }
        if rules.zero_operands.takes_shortcuts()
            && base.is_zero()
            && !exponent.is_zero()
            && !(is_reciprocal && rules.zero_reciprocal_fails)
        {
            let mut zero = Number::ZERO;
            zero.place_point(precision);
            return Ok(zero);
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

    /// The number is not negative.
    pub fn square_root(&self, rules: &Arithmetic, number: &mut Number) -> number::Result {
        if self.implied {
            // A quotient by one is the operand times 10^k.
            self.apply(Op::Divide, number, &Number::ONE)?;
        }
        let scale = match rules.root_scale {
            RootScale::LargerUnlessTrivial
                if number.is_zero() || number.compare(&Number::ONE).is_eq() =>
            {
                0
            }
            RootScale::LargerUnlessZero if number.is_zero() => 0,
            RootScale::LargerOrSameZero if number.is_zero() => number.scale(),
            RootScale::Precision => self.decimals(),
            _ => self.decimals().max(number.scale()),
        };
        number.square_root(scale, &self.budget)?;
        self.normalise_zero(number);
        Ok(())
    }

    /// Gives the result, if an operand of zero decides it.
    fn takes_shortcut(&self, op: Op, left: &mut Number, right: &Number) -> bool {
        let has_shortcuts = self.zero_operands.takes_shortcuts();
        let is_word = |number: &Number| matches!(number.as_int(), Some(1..1_000_000_000));
        match (self.zero_operands, op) {
            (ZeroOperands::DividendIsKept, Op::Divide | Op::Remainder) => {
                return left.is_zero() && !right.is_zero();
            }
            (_, Op::Add | Op::Subtract) if has_shortcuts && right.is_zero() => {}
            (_, Op::Add | Op::Subtract) if has_shortcuts && left.is_zero() => {
                *left = right.clone();
                if op == Op::Subtract {
                    left.negate();
                }
            }
            (ZeroOperands::Shortcuts, Op::Multiply) if left.is_zero() || right.is_zero() => {
                *left = Number::ZERO
            }
            (ZeroOperands::ShortcutsByWord, Op::Multiply)
                if left.is_zero() && is_word(right) || right.is_zero() && is_word(left) =>
            {
                *left = Number::ZERO
            }
            _ => return false,
        }
        true
    }

    fn imply_point(&self, op: Op, result: &mut Number) {
        match op {
            Op::Multiply => {
                result.place_point(result.scale().saturating_add(self.precision));
                result.truncate(0);
            }
            Op::Divide => result.place_point(0),
            _ => {}
        }
    }

    #[inline(always)]
    pub fn normalise_zero(&self, result: &mut Number) {
        if !self.zero_keeps_scale && result.is_zero() {
            *result = Number::ZERO;
        }
    }
}
