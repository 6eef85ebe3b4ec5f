//! A number as the old programs stored it: base-100 digits, negative in hundreds' complement with a
//! mark for the sign, and one byte for the scale.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;
use num_traits::{One, Signed, ToPrimitive, Zero};

use super::division::{self, Division};
use super::{pair_count, power_of_ten};
use crate::number::budget::{Error, Result};
use crate::number::{Number, natural};

/// The slips to make. With none, each operation gives the right answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slips {
    /// A negative product or power is cut by dropping pairs of its complement, which rounds it down.
    pub cuts_products_down: bool,
    /// So is a negative dividend, and what is cut off any dividend can be read past its end.
    pub cuts_dividends_down: bool,
    /// Only the second of those, and with the dividend's sign set aside.
    pub reads_past_dividend: bool,
    /// A zero keeps the pairs that arithmetic gives it.
    pub keeps_zero_pairs: bool,
    /// A scale is a signed byte.
    pub scale_wraps: bool,
    /// So is the scale of a product, or of the power under a reciprocal, before it is cut.
    pub exact_scale_wraps: bool,
    /// A power is cut to its scale before its reciprocal is taken.
    pub cuts_before_reciprocal: bool,
    /// An exponent of zero counts as -1 when the scale is worked out.
    pub zeroth_power_has_scale: bool,
    /// A quotient whose last digit was corrected gets no scale. The digits that are guessed at are those of
    /// a divisor that is lengthened, where others shorten the dividend.
    pub correction_loses_point: bool,
    /// `None` is exact.
    pub division: Option<Division>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stored {
    digits: BigInt,
    scale: i64,
    /// How many pairs it has, if it is zero.
    zero_pairs: u64,
}

fn signed_byte(scale: i64) -> i64 {
    (scale as i8).into()
}

fn ten_to(digits: i64) -> BigInt {
    power_of_ten(digits.unsigned_abs()).into()
}

impl Stored {
    fn new(digits: BigInt, scale: i64) -> Self {
        Self { digits, scale, zero_pairs: 0 }
    }

    /// Where scales wrap, a number holds a negative one as its byte.
    pub fn of(number: &Number, slips: Slips) -> Self {
        let sign = if number.is_negative() { Sign::Minus } else { Sign::Plus };
        let scale = number.scale().into();
        Self {
            digits: BigInt::from_biguint(sign, number.magnitude().into_owned()),
            scale: if slips.scale_wraps { signed_byte(scale) } else { scale },
            zero_pairs: number.zero_pairs().into(),
        }
    }

    pub fn into_number(self, slips: Slips) -> Number {
        let wraps = slips.scale_wraps || self.scale < 0;
        let scale = if wraps { (self.scale as u8).into() } else { self.scale as u32 };
        if slips.keeps_zero_pairs && self.zero_pairs > 0 && self.digits.is_zero() {
            return Number::padded_zero(self.zero_pairs.try_into().unwrap_or(u16::MAX), scale);
        }
        let (sign, size) = self.digits.into_parts();
        Number::from_parts(sign == Sign::Minus, size, scale)
    }

    /// The pairs of its size.
    fn pairs(&self) -> u64 {
        if self.digits.is_zero() { self.zero_pairs } else { pair_count(self.digits.magnitude()) }
    }

    /// The pairs of a negative number's complement, without the mark.
    pub fn complement_pairs(&self) -> u64 {
        pair_count(&(self.digits.magnitude() - 1u8))
    }

    /// The highest of those.
    pub fn first_complement_pair(&self) -> Option<u8> {
        let below = self.complement_pairs().checked_sub(1)?;
        self.digits.div_floor(&ten_to(2 * below as i64)).mod_floor(&100.into()).to_u8()
    }

    fn padded(&self, places: i64) -> Self {
        Self {
            digits: &self.digits * ten_to(places),
            scale: self.scale + places,
            zero_pairs: self.zero_pairs + places as u64 / 2,
        }
    }

    /// The same value with a scale that is not negative.
    pub fn unwrapped(&self) -> Self {
        self.padded((-self.scale).max(0))
    }

    /// Drops whole pairs, and then divides by ten if one more digit must go.
    fn cut(&self, places: i64, rounds_down: bool) -> Self {
        let pairs = places as u64 / 2;
        let unit = ten_to(2 * pairs as i64);
        let is_rounded =
            rounds_down && self.digits.is_negative() && pairs <= self.complement_pairs();
        let digits = if is_rounded { self.digits.div_floor(&unit) } else { &self.digits / unit };
        let scale = self.scale - places;
        if places % 2 == 1 {
            return Self::new(digits / 10, scale);
        }
        let zero_pairs = if self.digits.is_zero() { self.zero_pairs } else { 0 };
        Self { digits, scale, zero_pairs: zero_pairs.saturating_sub(pairs) }
    }

    fn cut_to(self, scale: i64, slips: Slips) -> Self {
        if self.scale > scale {
            self.cut(self.scale - scale, slips.cuts_products_down)
        } else {
            self
        }
    }

    pub fn negated(self) -> Self {
        Self { digits: -self.digits, ..self }
    }

    pub fn sum(&self, other: &Self) -> Self {
        let scale = self.scale.max(other.scale);
        let [a, b] = [self, other].map(|term| term.padded(scale - term.scale).digits);
        Self::new(a + b, scale)
    }

    pub fn product(&self, other: &Self, precision: u32, slips: Slips) -> Self {
        let sign = self.digits.sign() * other.digits.sign();
        let size = natural::multiply(self.digits.magnitude(), other.digits.magnitude());
        let mut product = Self::new(BigInt::from_biguint(sign, size), self.scale + other.scale);
        if sign == Sign::NoSign && self.pairs() > 0 && other.pairs() > 0 {
            // Changing the sign of a zero takes a pair off.
            let is_negated = self.digits.is_negative() || other.digits.is_negative();
            product.zero_pairs = self.pairs() + other.pairs() - 1 - u64::from(is_negated);
        }
        if slips.exact_scale_wraps {
            product.scale = signed_byte(product.scale);
        }
        product.cut_to(self.scale.max(other.scale).max(precision.into()), slips)
    }

    /// The quotient to `precision` decimals, and the remainder.
    pub fn divided(&self, divisor: &Self, precision: u32, slips: Slips) -> Result<[Self; 2]> {
        if divisor.digits.is_zero() {
            return Err(Error::DivideByZero);
        }
        let precision = i64::from(precision);
        let excess = self.scale - precision - divisor.scale;
        if excess > 0 && slips.correction_loses_point {
            return self.divided(&divisor.padded(excess), precision as u32, slips);
        }
        let dividend = match excess {
            ..=0 => self.padded(-excess),
            _ => self.cut(excess, slips.cuts_dividends_down),
        };
        let [top, bottom] = [&dividend, divisor].map(|number| number.digits.magnitude());
        let result = match slips.division {
            Some(division) => division.divide(top, bottom),
            None => division::exact(top, bottom),
        };
        let sign = dividend.digits.sign();
        let quotient = BigInt::from_biguint(sign * divisor.digits.sign(), result.quotient);
        let mut quotient = Self::new(quotient, precision);
        let mut remainder = Self::new(BigInt::from_biguint(sign, result.remainder), dividend.scale);
        if dividend.digits.is_zero() && dividend.pairs() < divisor.pairs() {
            remainder.zero_pairs = dividend.zero_pairs;
        }
        if excess > 0 {
            let dropped = if slips.cuts_dividends_down {
                self.dropped_digits(excess)
            } else if slips.reads_past_dividend {
                let size = Self::new(self.digits.abs(), self.scale).dropped_digits(excess);
                if self.digits.is_negative() { -size } else { size }
            } else {
                &self.digits % ten_to(excess)
            };
            remainder = Self::new(remainder.padded(excess).digits + dropped, self.scale);
        }
        if result.was_corrected && slips.correction_loses_point {
            // The divisor is added back at its own scale, and not at the remainder's.
            let step = BigInt::from_biguint(sign, bottom.clone());
            let surplus = Self::new(&step * ten_to(precision) - step, dividend.scale);
            remainder = remainder.sum(&surplus);
            quotient.scale = 0;
        }
        Ok([quotient, remainder])
    }

    /// What [`Stored::cut`] takes off, as it is added back to a remainder.
    fn dropped_digits(&self, places: i64) -> BigInt {
        let pairs = places / 2;
        let stored = if self.digits.is_negative() { self.complement_pairs() } else { self.pairs() };
        let held = pairs.min(stored as i64);
        let mut dropped = self.digits.mod_floor(&ten_to(2 * held));
        // A sign's mark, and all that is read past the end, count as a pair of -1.
        dropped -= (held..pairs).map(|place| ten_to(2 * place)).sum::<BigInt>();
        if places % 2 == 1 {
            // Only the first byte of the last digit's complement is kept.
            let last = self.cut(2 * pairs, true).digits % 10;
            let byte = if last < -BigInt::one() { last + 100 } else { last };
            dropped += byte * ten_to(2 * pairs);
        }
        dropped
    }

    /// The right power has been worked out, so this one is not too large.
    pub fn power(&self, exponent: &Self, precision: u32, slips: Slips) -> Result<Self> {
        let count = exponent.digits.magnitude().to_u32().ok_or(Error::TooManyDigits)?;
        let is_negative = self.digits.is_negative() && count % 2 == 1;
        let size = match count {
            0 => BigUint::one(),
            _ if self.digits.is_zero() => BigUint::ZERO,
            _ => natural::power(self.digits.magnitude(), count.into()),
        };
        let digits = BigInt::from_biguint(if is_negative { Sign::Minus } else { Sign::Plus }, size);
        let mut power = Self::new(digits, self.scale * i64::from(count));
        if self.digits.is_zero() && self.zero_pairs > 0 {
            power.zero_pairs = u64::from(count) * (self.zero_pairs - 1) + 1;
        }
        if exponent.pairs() == 0 && slips.zeroth_power_has_scale {
            power.scale = -self.scale;
        }
        if !exponent.digits.is_negative() || slips.cuts_before_reciprocal {
            power = power.cut_to(self.scale.max(precision.into()), slips);
        } else if slips.exact_scale_wraps {
            power.scale = signed_byte(power.scale);
        }
        if exponent.digits.is_negative() { power.reciprocal(precision, slips) } else { Ok(power) }
    }

    pub fn reciprocal(&self, precision: u32, slips: Slips) -> Result<Self> {
        let [quotient, _] = Self::new(BigInt::one(), 0).divided(self, precision, slips)?;
        Ok(quotient)
    }

    /// The root to `scale` decimals, which is at least half of its own. It is not negative.
    pub fn square_root(&self, scale: u32, slips: Slips) -> Self {
        let square = self.padded((2 * i64::from(scale) - self.scale).max(0)).digits.into_parts().1;
        let root = match slips.division {
            Some(division) => division.square_root(&square),
            None => natural::square_root(&square),
        };
        Self::new(root.into(), scale.into())
    }
}
