//! Powers: exact, truncated step by step, and modular.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::budget::{Budget, Error, Result};
use super::form::number::Number;
use super::form::small::Small;
use super::{natural, tens};

impl Number {
    /// The exact power cut to `min(a * e, max(precision, a))` decimals, or for a negative exponent
    /// its reciprocal to `precision`. Only the exponent's integer part counts.
    pub fn power(&self, exponent: &Self, precision: u32, budget: &Budget) -> Result<Self> {
        let exponent = exponent.whole();
        if exponent.is_zero() {
            return Ok(Self::ONE);
        }
        let negative = self.is_negative() && exponent.low_byte() % 2 == 1;
        let count = exponent.to_u64().unwrap_or(u64::MAX);
        let scale = if exponent.is_negative() {
            precision
        } else {
            let exact = u64::from(self.scale()).saturating_mul(count);
            exact.min(precision.max(self.scale()).into()) as u32
        };
        if self.is_zero() && exponent.is_negative() {
            return Err(Error::DivideByZero);
        }
        if let Some(small) = self.small().filter(|_| !exponent.is_negative())
            && u64::from(small.scale).checked_mul(count) == Some(scale.into())
            && let Some(size) =
                u32::try_from(count).ok().and_then(|n| small.magnitude().checked_pow(n))
            && let Some(power) = Small::new(negative, size, scale)
        {
            return Ok(power.into());
        }
        let size = self.power_size(count, exponent.is_negative(), scale, budget)?;
        Ok(Self::from_parts(negative, size, scale))
    }

    /// `|self|^count`, or its reciprocal, times `10^scale`.
    fn power_size(
        &self,
        count: u64,
        reciprocal: bool,
        scale: u32,
        budget: &Budget,
    ) -> Result<BigUint> {
        if self.is_zero() {
            return Ok(BigUint::ZERO);
        }
        let (base, base_scale) = self.without_trailing_zeros();
        let log_of_tens = |digits: f64| digits * std::f64::consts::LOG2_10;
        let exact_bits = tens::log2(&base) * count as f64;
        let point_bits = log_of_tens(f64::from(base_scale) * count as f64);
        let growth = if reciprocal { point_bits - exact_bits } else { exact_bits - point_bits };
        let result_bits = growth + log_of_tens(scale.into());
        let rounding_error = 2.0 + (exact_bits + point_bits) * 1e-14;
        if result_bits < -rounding_error {
            return Ok(BigUint::ZERO);
        }
        budget.admit(exact_bits.max(result_bits) as u64)?;
        let exact = natural::power(&base, count);
        let exact_scale = u64::from(base_scale).saturating_mul(count);
        let scale = u64::from(scale);
        Ok(if reciprocal {
            natural::quotient(
                tens::shift_up(Cow::Owned(BigUint::one()), exact_scale + scale),
                &exact,
            )
        } else {
            let padded = tens::shift_up(Cow::Owned(exact), scale.saturating_sub(exact_scale));
            tens::shift_down(padded, exact_scale.saturating_sub(scale))
        })
    }

    /// Spares a power the work on zeros, so that `1.000` to any exponent is cheap.
    fn without_trailing_zeros(&self) -> (Cow<'_, BigUint>, u32) {
        let Some(Small { mut value, mut scale }) = self.small() else {
            return (self.magnitude(), self.scale());
        };
        while scale > 0 && value % 10 == 0 {
            (value, scale) = (value / 10, scale - 1);
        }
        (Cow::Owned(value.unsigned_abs().into()), scale)
    }

    /// Squares and multiplies from the exponent's lowest bit, cutting each product as
    /// [`Number::multiply`] does. A negative exponent gives the reciprocal of that.
    pub fn stepwise_power(&self, exponent: &Self, precision: u32, budget: &Budget) -> Result<Self> {
        let exponent = exponent.whole();
        let count = exponent.to_u64().unwrap_or(u64::MAX);
        if u64::from(self.scale()).saturating_mul(count) <= precision.into() {
            // No product is cut.
            return self.power(&exponent, precision, budget);
        }
        if self.compare_sizes(&Self::ONE).is_gt() {
            let log =
                tens::log2(&self.magnitude()) - f64::from(self.scale()) * std::f64::consts::LOG2_10;
            // Truncation slows the growth, but not by half.
            budget.admit((log * count as f64 / 2.0) as u64)?;
        }
        let bits = exponent.magnitude();
        let (mut result, mut square) = (Self::ONE, self.clone());
        for bit in 0..bits.bits() {
            if bit > 0 {
                square.multiply(&square.clone(), precision, budget)?;
            }
            if bits.bit(bit) {
                result.multiply(&square, precision, budget)?;
            }
        }
        if exponent.is_negative() {
            let power = std::mem::replace(&mut result, Self::ONE);
            result.divide(&power, precision, budget)?;
        }
        Ok(result)
    }

    /// Squares and multiplies from the lowest bit, taking [`Number::remainder`] of each product.
    /// The exponent's sign and fraction are ignored.
    pub fn modular_power(
        &self,
        exponent: &Self,
        modulus: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Result<Self> {
        if modulus.is_zero() {
            return Err(Error::DivideByZero);
        }
        let exponent = exponent.whole();
        let bits = exponent.magnitude();
        if bits.is_zero() {
            return Ok(Self::ONE);
        }
        if precision == 0 && self.scale() == 0 && modulus.scale() == 0 {
            let size = natural::modular_power(&self.magnitude(), &bits, &modulus.magnitude());
            return Ok(Self::from_parts(self.is_negative() && bits.bit(0), size, 0));
        }
        let product_precision = precision.max(self.scale());
        let step = |value: &mut Self, factor: &Self| {
            value.multiply(factor, product_precision, budget)?;
            value.remainder(modulus, precision, budget)
        };
        let (mut result, mut square) = (Self::ONE, self.clone());
        for bit in 0..bits.bits() {
            if bit > 0 {
                let factor = square.clone();
                step(&mut square, &factor)?;
            }
            if bits.bit(bit) {
                step(&mut result, &square)?;
            }
        }
        Ok(result)
    }
}
