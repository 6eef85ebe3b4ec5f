//! Sums and differences. The scale is the larger of the two.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::budget::{Budget, Result, bits_of_digits};
use super::form::{LEAST_TYPED_DIGITS, Number};
use super::natural::tens;
use super::small::Small;

impl Number {
    #[inline]
    pub fn add(&mut self, other: &Self, budget: &Budget) -> Result {
        if self.try_small(other, Small::sum) {
            return Ok(());
        }
        self.add_big(other, other.is_negative(), budget)
    }

    #[inline]
    pub fn subtract(&mut self, other: &Self, budget: &Budget) -> Result {
        if self.try_small(other, |a, b| a.sum(b.negated())) {
            return Ok(());
        }
        self.add_big(other, !other.is_negative(), budget)
    }

    #[inline(never)]
    fn add_big(&mut self, other: &Self, other_negative: bool, budget: &Budget) -> Result {
        let scale = self.scale().max(other.scale());
        let negative = self.is_negative();
        budget.admit(self.bits_at(scale).max(other.bits_at(scale)))?;
        if let Some(sum) = self.typed_sum(other, other_negative) {
            *self = sum;
            return Ok(());
        }
        if negative && other_negative && self.is_zero() && other.is_zero() {
            *self = Self::negative_zero(scale);
            return Ok(());
        }
        let padding = scale - self.scale();
        let term = other.magnitude_at(scale);
        self.update(scale, |own| {
            let own = tens::shift_up(own, padding.into());
            if negative == other_negative {
                (negative, sum(own, term))
            } else if own >= term {
                (negative, own.into_owned() - &*term)
            } else {
                (other_negative, &*term - own.into_owned())
            }
        });
        Ok(())
    }

    /// The sum in decimal, if that spares a long conversion and takes none.
    #[inline]
    fn typed_sum(&self, other: &Self, other_negative: bool) -> Option<Self> {
        let operations_left = |term: &Self| Some(term.only_typed()?.operations_left - 1);
        let operations_left = operations_left(self).max(operations_left(other))?;
        let is_ready = |term: &Self| {
            term.big().is_some_and(|big| big.typed.is_some())
                || term.rough_bits() <= bits_of_digits(LEAST_TYPED_DIGITS as u64)
        };
        (self.scale() == other.scale() && is_ready(self) && is_ready(other)).then_some(())?;
        let (a, b) = (self.decimal_magnitude(), other.decimal_magnitude());
        let (negative, digits) = if self.is_negative() == other_negative {
            (other_negative, a.plus(&b))
        } else if a.compare(&b).is_ge() {
            (!other_negative, a.minus(&b))
        } else {
            (other_negative, b.minus(&a))
        };
        Some(Self::from_typed(negative, digits, self.scale(), operations_left))
    }
}

fn sum(a: Cow<BigUint>, b: Cow<BigUint>) -> BigUint {
    match (a, b) {
        (Cow::Owned(owned), other) | (other, Cow::Owned(owned)) => owned + &*other,
        (a, b) => &*a + &*b,
    }
}
