//! The four operations and the remainder: inline where the result fits, else on the heap.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::budget::{Budget, Error, Result, bits_of_digits, checked_scale};

use super::representation::number::Number;
use super::representation::small::Small;
use super::{large, tens};

/// For factors of these scales: the product's, and how many decimals it loses to have that.
#[inline(always)]
pub fn product_scale(a: u32, b: u32, precision: u32) -> (u32, u64) {
    let exact = u64::from(a) + u64::from(b);
    let scale = exact.min(precision.max(a).max(b).into());
    (scale as u32, exact - scale)
}

/// For operands of these scales: how many decimals the dividend must gain, or else lose.
#[inline(always)]
pub fn quotient_shifts(dividend: u32, divisor: u32, precision: u32) -> [u64; 2] {
    let (have, need) = (u64::from(dividend), u64::from(precision) + u64::from(divisor));
    [need.saturating_sub(have), have.saturating_sub(need)]
}

impl Number {
    #[inline(always)]
    fn try_small(
        &mut self,
        other: &Self,
        operation: impl FnOnce(Small, Small) -> Option<Small>,
    ) -> bool {
        if let (Some(a), Some(b)) = (self.small(), other.small())
            && let Some(result) = operation(a, b)
        {
            // What it replaces is not on the heap, so there is nothing to drop.
            std::mem::forget(std::mem::replace(self, result.into()));
            return true;
        }
        false
    }

    /// The scale is the larger of the two.
    #[inline(always)]
    pub fn add(&mut self, other: &Self, budget: &Budget) -> Result {
        if self.try_small(other, Small::sum) {
            return Ok(());
        }
        self.add_big(other, other.is_negative(), budget)
    }

    #[inline(always)]
    pub fn subtract(&mut self, other: &Self, budget: &Budget) -> Result {
        if self.try_small(
            other,
            #[inline(always)]
            |a, b| a.sum(b.negated()),
        ) {
            return Ok(());
        }
        self.add_big(other, !other.is_negative(), budget)
    }

    #[inline(always)]
    fn add_big(&mut self, other: &Self, other_negative: bool, budget: &Budget) -> Result {
        if self.has_decimal_uses() | other.has_decimal_uses() {
            return self.add_in_either(other, other_negative, budget);
        }
        self.add_in_binary(other, other_negative, budget)
    }

    #[inline(never)]
    pub(super) fn add_in_binary(
        &mut self,
        other: &Self,
        other_negative: bool,
        budget: &Budget,
    ) -> Result {
        if let Some(sum) = self.converted().sum_in_words(
            other.converted(),
            other_negative != other.is_negative(),
            budget,
        ) {
            *self = sum.into();
            return Ok(());
        }
        let scale = self.scale().max(other.scale());
        let negative = self.is_negative();
        let padding = scale - self.scale();
        budget.admit(self.bits_at(scale).max(other.bits_at(scale)))?;
        if negative && other_negative && self.is_zero() && other.is_zero() {
            *self = Self::negative_zero(scale);
            return Ok(());
        }
        let addend = other.magnitude_at(scale);
        self.update(scale, |own| {
            let own = tens::shift_up(own, padding.into());
            if negative == other_negative {
                (negative, sum(own, addend))
            } else if own >= addend {
                (negative, own.into_owned() - &*addend)
            } else {
                (other_negative, addend.into_owned() - &*own)
            }
        });
        Ok(())
    }

    /// See [`product_scale`].
    #[inline(always)]
    pub fn multiply(&mut self, other: &Self, precision: u32, budget: &Budget) -> Result {
        let (scale, _) = product_scale(self.scale(), other.scale(), precision);
        if self.try_small(
            other,
            #[inline(always)]
            |a, b| a.product(b, scale),
        ) {
            return Ok(());
        }
        if self.has_decimal_uses() | other.has_decimal_uses() {
            return self.multiply_in_either(other, scale, budget);
        }
        self.multiply_in_binary(other, scale, budget)
    }

    #[inline(never)]
    pub(super) fn multiply_in_binary(
        &mut self,
        other: &Self,
        scale: u32,
        budget: &Budget,
    ) -> Result {
        let (_, dropped) = product_scale(self.scale(), other.scale(), scale);
        let negative = self.is_negative() != other.is_negative();
        if let Some(word @ 1..) =
            other.small().and_then(|small| u64::try_from(small.magnitude()).ok())
            && let Self::Big(shared) = self
            && let Some(big) = shared.get_mut().filter(|big| dropped == 0 && !big.is_zero())
        {
            budget.admit(big.least_bits() + u64::from(word.ilog2()))?;
            big.multiply_by_word(word);
            big.negative = negative;
            big.scale = scale;
            return Ok(());
        }
        if let Some(product) = self.converted().product_in_words(other.converted(), scale, budget) {
            *self = product.into();
            return Ok(());
        }
        budget.admit((self.bits() + other.bits()).saturating_sub(bits_of_digits(dropped) + 2))?;
        let factor = other.magnitude();
        self.update(scale, |own| {
            let product = match (large::as_word(&own), large::as_word(&factor)) {
                (_, Some(word)) => large::times_word(own, word),
                (Some(word), _) => large::times_word(factor, word),
                _ => large::multiply(&own, &factor),
            };
            (negative, tens::shift_down(Cow::Owned(product), dropped))
        });
        Ok(())
    }

    /// The scale is `precision`.
    #[inline(always)]
    pub fn divide(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        if divisor.is_zero() {
            return Err(Error::DivideByZero);
        }
        if self.try_small(
            divisor,
            #[inline(always)]
            |a, b| a.quotient(b, precision),
        ) {
            return Ok(());
        }
        if self.has_decimal_uses() {
            return self.divide_in_either(divisor, precision, budget);
        }
        self.divide_in_binary(divisor, precision, budget)
    }

    pub(super) fn divide_in_binary(
        &mut self,
        divisor: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Result {
        if let Some(quotient) =
            self.converted().division_in_words(divisor.converted(), true, precision, budget)
        {
            *self = quotient.into();
            return Ok(());
        }
        let [padding, dropped] = quotient_shifts(self.scale(), divisor.scale(), precision);
        budget.admit_operand(self.rough_bits())?;
        let negative = self.is_negative() != divisor.is_negative();
        if !self.is_zero() {
            budget.admit((self.bits() + bits_of_digits(padding)).saturating_sub(divisor.bits()))?;
        }
        let divisor = divisor.magnitude();
        self.update(precision, |own| {
            let own = match dropped {
                0 => tens::shift_up(own, padding),
                _ => Cow::Owned(tens::shift_down(own, dropped)),
            };
            (negative, large::quotient(&own, &divisor))
        });
        Ok(())
    }

    /// `x - (x / y) * y` exactly, with the quotient taken to `precision` decimals.
    #[inline(always)]
    pub fn remainder(&mut self, divisor: &Self, precision: u32, budget: &Budget) -> Result {
        if divisor.is_zero() {
            return Err(Error::DivideByZero);
        }
        if self.try_small(
            divisor,
            #[inline(always)]
            |a, b| a.remainder(b, precision),
        ) {
            return Ok(());
        }
        if self.has_decimal_uses() {
            return self.remainder_in_either(divisor, precision, budget);
        }
        self.remainder_in_binary(divisor, precision, budget)
    }

    pub(super) fn remainder_in_binary(
        &mut self,
        divisor: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Result {
        if let Some(left) =
            self.converted().division_in_words(divisor.converted(), false, precision, budget)
        {
            *self = left.into();
            return Ok(());
        }
        // What is left is less than the divisor times the quotient's last place.
        let step_scale = checked_scale(u64::from(precision) + u64::from(divisor.scale()))?;
        let scale = self.scale().max(step_scale);
        let step_padding = u64::from(scale - step_scale);
        budget.admit(self.bits_at(scale).max(divisor.bits() + bits_of_digits(step_padding)))?;
        let negative = self.is_negative();
        let padding = scale - self.scale();
        if negative && self.is_zero() {
            *self = Self::negative_zero(scale);
            return Ok(());
        }
        let step = tens::shift_up(divisor.magnitude(), step_padding);
        self.update(scale, |own| {
            (negative, large::remainder(tens::shift_up(own, padding.into()), &step))
        });
        Ok(())
    }

    /// The root to exactly `scale` decimals. The sign is ignored.
    pub fn square_root(&mut self, scale: u32, budget: &Budget) -> Result {
        let have = u64::from(self.scale());
        let need = 2 * u64::from(scale);
        let padding = need.saturating_sub(have);
        let dropped = have.saturating_sub(need);
        if let Some(root) = self.small().and_then(|small| small.square_root(scale)) {
            *self = root.into();
            return Ok(());
        }
        if !self.is_zero() {
            budget.admit((self.bits() + bits_of_digits(padding)) / 2)?;
        }
        self.update(scale, |own| {
            let square = tens::shift_down(tens::shift_up(own, padding), dropped);
            (false, large::square_root(&square))
        });
        Ok(())
    }
}

fn sum(a: Cow<BigUint>, b: Cow<BigUint>) -> BigUint {
    match (a, b) {
        (Cow::Owned(a), Cow::Owned(b)) => a + b,
        (Cow::Owned(owned), Cow::Borrowed(other)) | (Cow::Borrowed(other), Cow::Owned(owned)) => {
            if large::as_word(&owned).is_some() {
                other + &owned
            } else {
                owned + other
            }
        }
        (Cow::Borrowed(a), Cow::Borrowed(b)) => a + b,
    }
}
