//! The precision, and the five operations that depend on little else.

use crate::dialect::{Arithmetic, Op, Precision, ZeroOperands};
use crate::number::{self, Budget, Number, Word};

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
    #[inline(always)]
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
        self.tidy(left);
        Ok(())
    }

    /// The same as [`Calculator::apply`], for decimals whose digits and result fit in a word.
    #[inline(always)]
    pub fn apply_to_words(&self, op: Op, left: Word, right: Word) -> Option<Word> {
        let result = match op {
            _ if self.implied => None,
            _ if self.zero_operands != ZeroOperands::Ordinary
                && (left.is_zero() || right.is_zero()) =>
            {
                None
            }
            Op::Add => left.sum(right),
            Op::Subtract => left.difference(right),
            Op::Multiply => left.product(right, self.precision),
            Op::Divide => left.quotient(right, self.precision),
            _ => None,
        };
        result.filter(|result| self.zero_keeps_scale || !result.is_zero())
    }

    /// Gives the result, if an operand of zero decides it.
    fn takes_shortcut(&self, op: Op, left: &mut Number, right: &Number) -> bool {
        match (self.zero_operands, op) {
            (ZeroOperands::DividendIsKept, Op::Divide | Op::Remainder) => {
                return left.is_zero() && !right.is_zero();
            }
            (ZeroOperands::Shortcuts, Op::Add | Op::Subtract) if right.is_zero() => {}
            (ZeroOperands::Shortcuts, Op::Add | Op::Subtract) if left.is_zero() => {
                *left = right.clone();
                if op == Op::Subtract {
                    left.negate();
                }
            }
            (ZeroOperands::Shortcuts, Op::Multiply) if left.is_zero() || right.is_zero() => {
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
    pub fn tidy(&self, result: &mut Number) {
        if !self.zero_keeps_scale && result.is_zero() {
            *result = Number::ZERO;
        }
    }
}
