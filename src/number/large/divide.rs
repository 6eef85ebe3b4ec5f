//! Division: on words, or by a reciprocal.

use std::borrow::Cow;
use std::cell::{Cell, OnceCell};

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::One;

use super::multiply::multiply;
use super::words::{low_bits, word_count};
use crate::number::limbs::{self, to_natural};

/// With no more words than this in the dividend, num-bigint is done before they could be copied.
const DIRECT_WORDS: usize = 8;
/// From this many words in the divisor, a remembered reciprocal pays: for a quotient, and with its remainder.
const REMEMBERED_FOR_QUOTIENT: usize = 120;
const REMEMBERED_FOR_QUOTIENT_WITH_LANES: usize = 40;
const REMEMBERED_FOR_BOTH: usize = 400;
/// From this many bits in both divisor and quotient, a reciprocal pays for a single division.
const RECIPROCAL_BITS: u64 = 900 * 64;
/// Extra bits that keep an estimated quotient within one of the true one.
const GUARD_BITS: u64 = 64;

/// Gives `work` the prepared divisor, room for a remainder and for a quotient, and the dividend.
fn on_words<T>(
    value: &BigUint,
    divisor: &BigUint,
    work: impl FnOnce(&limbs::Divisor, [&mut [u64]; 2], &[u64]) -> T,
) -> T {
    let mut prepared = limbs::Divisor::default();
    prepared.prepare(&divisor.to_u64_digits(), 0);
    let mut room = vec![0; word_count(divisor) + word_count(value) + 4];
    work(&prepared, room.split_at_mut(word_count(divisor) + 1).into(), &value.to_u64_digits())
}

pub fn quotient(value: &BigUint, divisor: &BigUint) -> BigUint {
    if word_count(value) <= DIRECT_WORDS || value < divisor {
        return value / divisor;
    }
    if let Some(reciprocal) = Reciprocal::for_one_division(value, divisor) {
        return reciprocal.quotient(value, divisor);
    }
    on_words(value, divisor, |divisor, [_, room], value| to_natural(divisor.quotient(room, value)))
}

pub fn remainder(value: Cow<BigUint>, divisor: &BigUint) -> BigUint {
    let bits = divisor.bits();
    if divisor.trailing_zeros() == Some(bits - 1) {
        low_bits(&value, bits - 1)
    } else if word_count(divisor) == 1 {
        on_words(&value, divisor, |divisor, [out, room], value| {
            to_natural(divisor.remainder(out, room, value))
        })
    } else if divisor.trailing_ones() == bits && value.bits() <= 4 * bits {
        // Modulo 2^n - 1, the n-bit pieces of a number add up to it.
        let mut value = value.into_owned();
        while value.bits() > bits {
            value = low_bits(&value, bits) + (value >> bits);
        }
        if value == *divisor { BigUint::ZERO } else { value }
    } else {
        div_rem(&value, divisor).1
    }
}

pub fn div_rem(value: &BigUint, divisor: &BigUint) -> (BigUint, BigUint) {
    if word_count(value) <= DIRECT_WORDS || value < divisor {
        return value.div_rem(divisor);
    }
    if let Some(reciprocal) = Reciprocal::for_one_division(value, divisor) {
        return reciprocal.div_rem(value, divisor);
    }
    on_words(value, divisor, |divisor, [out, room], value| {
        let (quotient, left) = divisor.both(out, room, value);
        (to_natural(quotient), to_natural(left))
    })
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

    /// `None` if it would not pay. The value is no less than the divisor.
    fn for_one_division(value: &BigUint, divisor: &BigUint) -> Option<Self> {
        let quotient_bits = value.bits() - divisor.bits() + 1;
        // Two half-length steps cost less than one, since the reciprocal is half as long.
        let steps = (quotient_bits + divisor.bits() / 2).div_ceil(divisor.bits());
        (divisor.bits().min(quotient_bits) >= RECIPROCAL_BITS)
            .then(|| Self::new(divisor, quotient_bits.div_ceil(steps)))
    }

    fn newton(divisor: &BigUint, precision: u64) -> BigUint {
        let top = divisor >> divisor.bits().saturating_sub(precision + GUARD_BITS);
        if precision + GUARD_BITS < RECIPROCAL_BITS {
            return quotient(&(BigUint::one() << (top.bits() + precision)), &top);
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
pub struct Divisor {
    odd: BigUint,
    twos: u64,
    used: Cell<bool>,
    reciprocal: OnceCell<Reciprocal>,
}

impl Divisor {
    pub fn new(value: &BigUint) -> Self {
        let twos = value.trailing_zeros().unwrap_or(0);
        Self::from_odd_part(value >> twos, twos)
    }

    pub fn from_odd_part(odd: BigUint, twos: u64) -> Self {
        Self { odd, twos, used: Cell::new(false), reciprocal: OnceCell::new() }
    }

    pub fn odd_part(&self) -> &BigUint {
        &self.odd
    }

    pub fn bits(&self) -> u64 {
        self.odd.bits() + self.twos
    }

    pub fn squared(&self) -> Self {
        Self::from_odd_part(multiply(&self.odd, &self.odd), 2 * self.twos)
    }

    pub fn times(&self, factor: &BigUint) -> BigUint {
        multiply(factor, &self.odd) << self.twos
    }

    fn reciprocal(&self, least_words: usize) -> Option<&Reciprocal> {
        (word_count(&self.odd) >= least_words && self.used.replace(true)).then(|| {
            self.reciprocal.get_or_init(|| Reciprocal::new(&self.odd, self.bits() + GUARD_BITS))
        })
    }

    pub fn quotient(&self, value: &BigUint) -> BigUint {
        let high = value >> self.twos;
        let least_words = limbs::Lanes::new()
            .map_or(REMEMBERED_FOR_QUOTIENT, |_| REMEMBERED_FOR_QUOTIENT_WITH_LANES);
        match self.reciprocal(least_words) {
            Some(reciprocal) if high.bits() <= 3 * self.bits() => {
                reciprocal.quotient(&high, &self.odd)
            }
            _ => quotient(&high, &self.odd),
        }
    }

    pub fn div_rem(&self, value: &BigUint) -> (BigUint, BigUint) {
        let high = value >> self.twos;
        let (quotient, left) = match self.reciprocal(REMEMBERED_FOR_BOTH) {
            Some(reciprocal) => reciprocal.div_rem(&high, &self.odd),
            None => div_rem(&high, &self.odd),
        };
        (quotient, (left << self.twos) + low_bits(value, self.twos))
    }
}
