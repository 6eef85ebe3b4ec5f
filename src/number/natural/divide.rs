//! Division: num-bigint's, and by Newton's reciprocal for the longest numbers.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::by_word;
use super::multiply::multiply;
use super::short::{self, Short};
use super::words::{as_word, count_work, low_bits, word_count};

/// From this many bits in both divisor and quotient, a reciprocal pays for a single division.
const RECIPROCAL_BITS: u64 = 300 * 64;
/// From this many words, a divisor that is used again repays keeping its reciprocal.
const KEPT_RECIPROCAL_WORDS: usize = 100;
/// From this many bits, it pays to cut a divisor to the length of the quotient, or to fold by one that is all ones.
const LONG_BITS: u64 = 1024;
/// Extra bits that keep an estimated quotient within one of the true one.
const GUARD_BITS: u64 = 64;

pub fn quotient(value: Cow<BigUint>, divisor: &BigUint) -> BigUint {
    if let Some(word) = as_word(divisor) {
        by_word::quotient(value, word)
    } else if are_short(&value, divisor) {
        Short::new(&value).divide(&Short::new(divisor)).replacing(value)
    } else if let Some(quotient) = short_quotient(&value, divisor) {
        quotient
    } else if let Some(reciprocal) = Reciprocal::for_one_division(&value, divisor) {
        reciprocal.quotient(&value, divisor)
    } else {
        count_work(word_count(divisor));
        &*value / divisor
    }
}

fn are_short(value: &BigUint, divisor: &BigUint) -> bool {
    word_count(value).max(word_count(divisor)) <= short::MOST_WORDS
}

/// A quotient that is far shorter than the divisor, if their highest bits settle it.
fn short_quotient(value: &BigUint, divisor: &BigUint) -> Option<BigUint> {
    let kept = value.bits().saturating_sub(divisor.bits()) + GUARD_BITS;
    let dropped = divisor.bits().checked_sub(kept).filter(|&dropped| dropped >= LONG_BITS)?;
    let (quotient, left) = div_rem(Cow::Owned(value >> dropped), &(divisor >> dropped));
    (left >= quotient).then_some(quotient)
}

pub fn remainder(value: Cow<BigUint>, divisor: &BigUint) -> BigUint {
    let bits = divisor.bits();
    if let Some(word) = as_word(divisor) {
        by_word::remainder(&value, word)
    } else if divisor.trailing_zeros() == Some(bits - 1) {
        low_bits(&value, bits - 1)
    } else if are_short(&value, divisor) {
        let mut left = Short::new(&value);
        left.divide(&Short::new(divisor));
        left.replacing(value)
    } else if bits >= LONG_BITS && divisor.trailing_ones() == bits && value.bits() <= 4 * bits {
        // Modulo 2^n - 1, the n-bit pieces of a number add up to it.
        let mut value = value.into_owned();
        while value.bits() > bits {
            value = low_bits(&value, bits) + (value >> bits);
        }
        if value == *divisor { BigUint::ZERO } else { value }
    } else {
        div_rem(value, divisor).1
    }
}

pub fn div_rem(value: Cow<BigUint>, divisor: &BigUint) -> (BigUint, BigUint) {
    if let Some(word) = as_word(divisor) {
        let lowest = |value: &BigUint| value.iter_u64_digits().next().unwrap_or(0);
        let dividend = lowest(&value);
        let quotient = by_word::quotient(value, word);
        let left = dividend.wrapping_sub(lowest(&quotient).wrapping_mul(word));
        (quotient, left.into())
    } else if let Some(reciprocal) = Reciprocal::for_one_division(&value, divisor) {
        reciprocal.div_rem(&value, divisor)
    } else {
        count_work(word_count(divisor));
        value.div_rem(divisor)
    }
}

/// `2^(n + precision) / divisor` for a divisor of `n` bits, to within a few units.
struct Reciprocal {
    value: BigUint,
    precision: u64,
}

impl Reciprocal {
    /// Good for quotients of up to `quotient_bits` in one step.
    fn new(divisor: &BigUint, quotient_bits: u64) -> Self {
        let precision = quotient_bits + GUARD_BITS;
        Self { value: Self::newton(divisor, precision), precision }
    }

    /// `None` if it would not pay.
    fn for_one_division(value: &BigUint, divisor: &BigUint) -> Option<Self> {
        let quotient_bits = value.bits().checked_sub(divisor.bits())? + 1;

        // Two half-length steps cost less than one, since the reciprocal is half as long.
        let steps = (quotient_bits + divisor.bits() / 2).div_ceil(divisor.bits());
        (divisor.bits().min(quotient_bits) >= RECIPROCAL_BITS)
            .then(|| Self::new(divisor, quotient_bits.div_ceil(steps)))
    }

    fn newton(divisor: &BigUint, precision: u64) -> BigUint {
        let top = divisor >> divisor.bits().saturating_sub(precision + GUARD_BITS);
        if precision + GUARD_BITS < RECIPROCAL_BITS {
            return quotient(Cow::Owned(BigUint::one() << (top.bits() + precision)), &top);
        }
        let half = precision / 2 + GUARD_BITS;
        let rough = Self::newton(&top, half);
        let one = BigUint::one() << (top.bits() + half);
        let product = multiply(&top, &rough);
        let too_small = product <= one;
        let error = if too_small { one - product } else { product - one };
        let dropped = top.bits().saturating_sub(precision - half + GUARD_BITS);
        let step =
            multiply(&rough, &(error >> dropped)) >> (top.bits() + 2 * half - precision - dropped);
        let rough = rough << (precision - half);
        if too_small { rough + step } else { rough - step }
    }

    fn covers(&self, quotient_bits: u64) -> bool {
        quotient_bits + GUARD_BITS / 2 <= self.precision
    }

    /// The quotient with `GUARD_BITS / 4` bits of fraction, wrong by less than two in the last.
    fn estimate(&self, value: &BigUint, divisor: &BigUint) -> BigUint {
        let dropped = divisor.bits().saturating_sub(GUARD_BITS);
        let unused = self.precision.saturating_sub(value.bits().saturating_sub(dropped));
        let product = multiply(&(value >> dropped), &(&self.value >> unused));
        product >> (divisor.bits() + self.precision - dropped - unused - GUARD_BITS / 4)
    }

    /// The quotient with zeros for its low half, and what that leaves of the value.
    fn high_half(&self, value: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
        let half = (value.bits() - divisor.bits()) / 2;
        let (high, left) = self.div_rem(&(value >> half), divisor);
        (high << half, (left << half) + low_bits(value, half))
    }

    fn div_rem(&self, value: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
        let quotient_bits = value.bits().saturating_sub(divisor.bits());
        if !self.covers(quotient_bits) {
            let (high, rest) = self.high_half(value, divisor);
            let (low, left) = self.div_rem(&rest, divisor);
            return (high + low, left);
        }
        let mut quotient = self.estimate(value, divisor) >> (GUARD_BITS / 4);
        let mut product = multiply(&quotient, divisor);
        while product > *value {
            quotient -= 1u8;
            product -= divisor;
        }
        let mut left = value - product;
        while left >= *divisor {
            quotient += 1u8;
            left -= divisor;
        }
        (quotient, left)
    }

    /// Saves the second product unless the estimate is too near a whole number to trust.
    fn quotient(&self, value: &BigUint, divisor: &BigUint) -> BigUint {
        if !self.covers(value.bits().saturating_sub(divisor.bits())) {
            let (high, rest) = self.high_half(value, divisor);
            return high + self.quotient(&rest, divisor);
        }
        let estimate = self.estimate(value, divisor);
        let fraction = estimate.iter_u32_digits().next().unwrap_or(0) as u16;
        if (4..u16::MAX - 4).contains(&fraction) {
            return estimate >> (GUARD_BITS / 4);
        }
        self.div_rem(value, divisor).0
    }
}

/// A divisor that is used again and again. Its twos become a shift, and from the second long
/// division on, its odd part divides through a remembered reciprocal.
#[derive(Default)]
pub struct Divisor {
    odd: BigUint,
    twos: u64,
    value: OnceCell<BigUint>,
    is_used: Cell<bool>,
    reciprocal: OnceCell<Reciprocal>,
}

impl Divisor {
    pub fn from_odd_part(odd: BigUint, twos: u64) -> Self {
        Self { odd, twos, ..Self::default() }
    }

    pub fn odd_part(&self) -> &BigUint {
        &self.odd
    }

    pub fn value(&self) -> &BigUint {
        self.value.get_or_init(|| &self.odd << self.twos)
    }

    pub fn quotient(&self, value: Cow<BigUint>) -> BigUint {
        let high = value.into_owned() >> self.twos;
        let bits = self.odd.bits() + self.twos;
        if word_count(&self.odd).min(word_count(&high).saturating_sub(word_count(&self.odd)))
            < KEPT_RECIPROCAL_WORDS
            || high.bits() > 3 * bits
            || !self.is_used.replace(true)
        {
            return quotient(Cow::Owned(high), &self.odd);
        }
        let reciprocal =
            self.reciprocal.get_or_init(|| Reciprocal::new(&self.odd, bits + GUARD_BITS));
        reciprocal.quotient(&high, &self.odd)
    }
}
