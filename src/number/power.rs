//! Powers: exact, or truncated step by step.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::One;

use super::budget::{Budget, Error, Result};
use super::form::Number;
use super::natural::{self, tens};
use super::small::Small;

/// With these bits to spare, a last digit is in doubt about once in 2^60 times, unless the power is exact.
const GUARD_BITS: u64 = 68;
/// A bounded power takes a full product for each bit, so it pays only if the exact one is this much longer.
const BOUNDED_GAIN: f64 = 16.0;
/// A power of ten is remembered if it has no more zeros than this.
const MOST_ZEROS: i64 = 40_000;
/// A larger count may stand for an exponent that did not fit.
const MOST_BOUNDED_COUNT: u64 = 1 << 63;

/// `(numerator / denominator)^count * 10^scale`, rounded down, if working to `bits` bits settles it.
///
/// Each cut lowers a value by less than a part in `2^(bits - 1)`. A square doubles the error so far, so
/// there are fewer than `3 * count` such parts in all, and the true power is less than `2^(4 - bits) * count` above.
fn bounded_power(
    [numerator, denominator]: [&BigUint; 2],
    count: u64,
    scale: u32,
    bits: u64,
) -> Option<BigUint> {
    let padding = (bits + denominator.bits()).saturating_sub(numerator.bits());
    let base = natural::quotient(Cow::Owned(numerator << padding), denominator);
    let mut low = base.clone();
    let mut twos = -i128::from(padding);
    for bit in (0..count.ilog2()).rev() {
        low = natural::multiply(&low, &low);
        twos *= 2;
        if count >> bit & 1 == 1 {
            low = natural::multiply(&low, &base);
            twos -= i128::from(padding);
        }
        let excess = low.bits().saturating_sub(bits);
        low >>= excess;
        twos += i128::from(excess);
    }
    let dropped = u64::try_from(-twos).ok()?;
    let high = &low + ((&low * count) >> (bits - 4)) + 1u8;
    let [low, high] =
        [low, high].map(|bound| &*tens::shift_up(Cow::Owned(bound), scale.into()) >> dropped);
    (low == high).then_some(low)
}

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
        let bits = self.bits().saturating_mul(count);
        if let Some(small) = self.small().filter(|_| !exponent.is_negative())
            && bits.saturating_sub(count) < 128
            && let Ok(count) = u32::try_from(count)
            && let Some(exact_scale) = small.scale.checked_mul(count)
            && let Some(size) = small.magnitude().checked_pow(count)
            && let Some(exact) = Small::new(negative, size, exact_scale)
        {
            return Ok(exact.truncated(scale).into());
        }
        if let Some(zeros) = self.zeros_in_power_of_ten(&exponent, scale) {
            let mut power = Self::int((zeros >= 0).into());
            power.rescale(zeros.max(0) as u32, budget)?;
            power.set_sign_and_scale(negative, scale);
            return Ok(power);
        }
        if exponent.as_int() == Some(2) && !self.is_zero() {
            let mut square = self.clone();
            square.multiply(self, precision, budget)?;
            return Ok(square);
        }
        let size = self.power_size(count, exponent.is_negative(), scale, budget)?;
        Ok(Self::from_parts(negative, size, scale))
    }

    /// A power of 10, 100, .1 or the like is a one and so many zeros, at that scale. Scripts work out `10 K^` and its
    /// reciprocal in their inner loops. `None` for any other base, or for more zeros than a change of scale has ready.
    fn zeros_in_power_of_ten(&self, exponent: &Self, scale: u32) -> Option<i64> {
        let (base, count) = (self.small()?, exponent.as_int()?);
        let own = base.magnitude().trailing_zeros();
        (tens::small_power(own.into())? == base.magnitude()).then_some(())?;
        let log = i64::from(own) - i64::from(base.scale);
        log.checked_mul(count)?.checked_add(scale.into()).filter(|&zeros| zeros <= MOST_ZEROS)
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
        let exact_bits = natural::log2(&base) * count as f64;
        let point_bits = log_of_tens(f64::from(base_scale) * count as f64);
        let growth = if reciprocal { point_bits - exact_bits } else { exact_bits - point_bits };
        let result_bits = growth + log_of_tens(scale.into());
        let rounding_error = 2.0 + (exact_bits + point_bits) * 1e-14;
        if result_bits < -rounding_error {
            return Ok(BigUint::ZERO);
        }
        // Most of a long exact power would be cut off.
        let mut bits = ((result_bits + rounding_error) as u64)
            .saturating_add(GUARD_BITS + u64::from(count.ilog2()));
        while (bits as f64) < exact_bits.max(point_bits) / BOUNDED_GAIN
            && count < MOST_BOUNDED_COUNT
        {
            budget.admit(bits)?;
            let unit = tens::shift_up(Cow::Owned(BigUint::one()), base_scale.into());
            let ratio = if reciprocal { [&*unit, &*base] } else { [&*base, &*unit] };
            if let Some(size) = bounded_power(ratio, count, scale, bits) {
                return Ok(size);
            }
            bits *= 2;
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
            tens::shift_down(padded, exact_scale.saturating_sub(scale)).into_owned()
        })
    }

    /// Spares a power the work on zeros, so that `1.000` to any exponent is cheap.
    fn without_trailing_zeros(&self) -> (Cow<'_, BigUint>, u32) {
        let Some(Small { mut value, mut scale }) = self.small() else {
            return (self.magnitude(), self.scale());
        };
        while scale > 0 && value % 10 == 0 {
            value /= 10;
            scale -= 1;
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
            let log = natural::log2(&self.magnitude())
                - f64::from(self.scale()) * std::f64::consts::LOG2_10;
            // Truncation slows the growth, but not by half.
            budget.admit((log * count as f64 / 2.0) as u64)?;
        }
        let mut result = self.power_by_steps(&exponent.magnitude(), |value, factor| {
            value.multiply(factor, precision, budget)
        })?;
        if exponent.is_negative() {
            let power = std::mem::replace(&mut result, Self::ONE);
            result.divide(&power, precision, budget)?;
        }
        Ok(result)
    }

    /// Squares and multiplies from the exponent's lowest bit, with `multiply` for each product.
    pub(super) fn power_by_steps(
        &self,
        exponent: &BigUint,
        multiply: impl Fn(&mut Self, &Self) -> Result,
    ) -> Result<Self> {
        let (mut result, mut square) = (Self::ONE, self.clone());
        for bit in 0..exponent.bits() {
            if bit > 0 {
                let factor = square.clone();
                multiply(&mut square, &factor)?;
            }
            if exponent.bit(bit) {
                multiply(&mut result, &square)?;
            }
        }
        Ok(result)
    }
}
