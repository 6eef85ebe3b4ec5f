//! Quotients and remainders.

use num_bigint::BigUint;

use super::budget::{Budget, Error, Result, bits_of_digits, checked_scale};
use super::form::Number;
use super::natural::{self, tens};

impl Number {
    /// The scale is `precision`.
    #[inline]
    pub fn divide(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        if divisor.is_zero() {
            return Err(Error::DivideByZero);
        }
        if self.try_small(divisor, |a, b| a.quotient(b, precision)) {
            return Ok(());
        }
        self.divide_big(divisor, precision, budget)
    }

    #[inline(never)]
    fn divide_big(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        budget.admit_operand(self.rough_bits())?;
        let have = u64::from(self.scale());
        let need = u64::from(precision) + u64::from(divisor.scale());
        let negative = self.is_negative() != divisor.is_negative();
        if let (Some(typed), Some(word), true) = (self.only_typed(), divisor.word(), have == need) {
            let (quotient, _) = typed.digits.div_rem(word);
            *self = Self::from_typed(negative, quotient, precision, typed.operations_left - 1);
            return Ok(());
        }
        if !self.is_zero() {
            let padded = self.bits() + bits_of_digits(need.saturating_sub(have));
            budget.admit(padded.saturating_sub(divisor.bits()))?;
        }
        let divisor = divisor.magnitude();
        self.update(precision, |own| {
            let padded = tens::shift_up(own, need.saturating_sub(have));
            (
                negative,
                natural::quotient(tens::shift_down(padded, have.saturating_sub(need)), &divisor),
            )
        });
        Ok(())
    }

    /// `x - (x / y) * y` exactly, with the quotient taken to `precision` decimals.
    #[inline]
    pub fn remainder(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        if divisor.is_zero() {
            return Err(Error::DivideByZero);
        }
        if self.try_small(divisor, |a, b| a.remainder(b, precision)) {
            return Ok(());
        }
        self.remainder_big(divisor, precision, budget)
    }

    #[inline(never)]
    fn remainder_big(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        // What is left is less than the divisor times the quotient's last place.
        let step_scale = checked_scale(u64::from(precision) + u64::from(divisor.scale()))?;
        let scale = self.scale().max(step_scale);
        let step_padding = u64::from(scale - step_scale);
        budget.admit(self.bits_at(scale).max(divisor.bits() + bits_of_digits(step_padding)))?;
        let negative = self.is_negative();
        let padding = u64::from(scale - self.scale());
        if negative && self.is_zero() {
            *self = Self::negative_zero(scale);
            return Ok(());
        }
        if let (Some(typed), Some(word), 0) =
            (self.only_typed(), divisor.word(), padding + step_padding)
        {
            *self = Self::from_parts(negative, typed.digits.div_rem(word).1.into(), scale);
            return Ok(());
        }
        let step = tens::shift_up(divisor.magnitude(), step_padding);
        self.update(scale, |own| {
            (negative, natural::remainder(tens::shift_up(own, padding), &step))
        });
        Ok(())
    }

    /// Leaves the whole quotient here and the remainder in `divisor`, by one division. `None`, and no change,
    /// unless both are integers that are not zero, and within the budget.
    pub fn divide_integers(&mut self, divisor: &mut Self, budget: &Budget) -> Option<()> {
        let is_plain = |number: &Self| number.scale() == 0 && !number.is_zero();
        (is_plain(self) && is_plain(divisor)).then_some(())?;
        if let (Some(a), Some(b)) = (self.small(), divisor.small()) {
            [*self, *divisor] = a.div_rem(b)?.map(Self::from);
            return Some(());
        }
        budget.admit(self.rough_bits().max(divisor.rough_bits())).ok()?;
        let negative = self.is_negative();
        let mut left = BigUint::ZERO;
        self.update(0, |own| {
            let quotient;
            (quotient, left) = natural::div_rem(own, &divisor.magnitude());
            (negative != divisor.is_negative(), quotient)
        });
        *divisor = Self::from_parts(negative, left, 0);
        Some(())
    }
}
