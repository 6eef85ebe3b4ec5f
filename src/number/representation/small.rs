//! Arithmetic that stays off the heap. `None` means that the result does not fit.

use ethnum::U256;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::number::arithmetic::product_scale;
use crate::number::limbs::by_word::digit_and_rest;
use crate::number::limbs::join;

/// `value / 10^scale`. The value is never `i128::MIN`, so it can always be negated.
#[derive(Clone, Copy)]
pub struct Small {
    pub value: i128,
    pub scale: u32,
}

const TENS: [u128; 39] = {
    let mut table = [1; 39];
    let mut exponent = 1;
    while exponent < table.len() {
        table[exponent] = table[exponent - 1] * 10;
        exponent += 1;
    }
    table
};

#[inline(always)]
pub fn ten_to(exponent: u64) -> Option<u128> {
    TENS.get(usize::try_from(exponent).ok()?).copied()
}

#[inline(always)]
fn product(a: u128, b: u128) -> Option<u128> {
    if (a | b) >> 64 == 0 {
        Some(u128::from(a as u64) * u128::from(b as u64))
    } else if a >> 64 != 0 && b >> 64 != 0 {
        None
    } else {
        a.checked_mul(b)
    }
}

#[inline(always)]
fn quotient(a: u128, b: u128) -> u128 {
    if (a | b) >> 64 == 0 { (a as u64 / b as u64).into() } else { a / b }
}

/// `a * b / divisor`, through 256 bits when the product needs them.
#[inline(always)]
fn product_over(a: u128, b: u128, divisor: u128) -> Option<u128> {
    match product(a, b) {
        Some(product) => Some(quotient(product, divisor)),
        None => long_product_over(a, b, divisor),
    }
}

fn long_product_over(a: u128, b: u128, divisor: u128) -> Option<u128> {
    let (low, high) = a.carrying_mul(b, 0);
    (high < divisor).then_some(())?;
    // Less its twos, a power of ten up to the 27th is a word.
    let twos = divisor.trailing_zeros() % 64;
    let Ok(word) = u64::try_from(divisor >> twos) else {
        return Some((U256::from_words(high, low) / U256::new(divisor)).as_u128());
    };
    let lower = |high: u64, low: u64| (join(high, low) >> twos) as u64;
    let middle = lower(high as u64, (low >> 64) as u64);
    let (upper, left) = digit_and_rest((high >> twos) as u64, middle, word);
    Some(join(upper, digit_and_rest(left, (low >> twos) as u64, word).0))
}

impl Small {
    #[inline(always)]
    pub fn new(negative: bool, magnitude: u128, scale: u32) -> Option<Self> {
        let value = i128::try_from(magnitude).ok()?;
        Some(Self { value: if negative { -value } else { value }, scale })
    }

    #[inline]
    pub fn from_magnitude(negative: bool, magnitude: &BigUint, scale: u32) -> Option<Self> {
        if magnitude.iter_u64_digits().len() > 2 {
            return None;
        }
        Self::new(negative, magnitude.to_u128()?, scale)
    }

    #[inline(always)]
    pub fn magnitude(self) -> u128 {
        self.value.unsigned_abs()
    }

    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.value == 0
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    #[inline(always)]
    fn value_at(self, scale: u32) -> Option<i128> {
        let magnitude = product(self.magnitude(), ten_to((scale - self.scale).into())?)?;
        Some(Self::new(self.value < 0, magnitude, scale)?.value)
    }

    /// Both values at the larger scale, and that scale.
    #[inline(always)]
    pub fn aligned(self, other: Self) -> Option<(i128, i128, u32)> {
        if self.scale == other.scale {
            Some((self.value, other.value, self.scale))
        } else if self.scale < other.scale {
            Some((self.value_at(other.scale)?, other.value, other.scale))
        } else {
            Some((self.value, other.value_at(self.scale)?, self.scale))
        }
    }

    pub fn truncated(self, scale: u32) -> Self {
        let value = ten_to((self.scale - scale).into()).map_or(0, |unit| self.value / unit as i128);
        Self { value, scale }
    }

    #[inline(always)]
    pub fn sum(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other)?;
        Some(Self { value: a.checked_add(b).filter(|&sum| sum != i128::MIN)?, scale })
    }

    #[inline(always)]
    pub fn product(self, other: Self, precision: u32) -> Option<Self> {
        let (scale, dropped) = product_scale(self.scale, other.scale, precision);
        let a = self.magnitude();
        let b = other.magnitude();
        let magnitude = match dropped {
            0 => product(a, b)?,
            dropped => product_over(a, b, ten_to(dropped)?)?,
        };
        Self::new((self.value < 0) != (other.value < 0), magnitude, scale)
    }

    /// The divisor is not zero.
    #[inline(always)]
    pub fn quotient(self, divisor: Self, scale: u32) -> Option<Self> {
        let a = self.magnitude();
        let b = divisor.magnitude();
        let have = u64::from(self.scale);
        let need = u64::from(scale) + u64::from(divisor.scale);
        let magnitude = if need >= have {
            product_over(a, ten_to(need - have)?, b)?
        } else {
            quotient(a, product(b, ten_to(have - need)?)?)
        };
        Self::new((self.value < 0) != (divisor.value < 0), magnitude, scale)
    }

    /// The quotient and the remainder of two integers that are not zero.
    #[inline(always)]
    pub fn both(self, divisor: Self) -> Option<[Self; 2]> {
        (self.scale | divisor.scale == 0 && !self.is_zero() && !divisor.is_zero()).then_some(())?;
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let whole = quotient(a, b);
        Some([
            Self::new(self.value ^ divisor.value < 0, whole, 0)?,
            Self::new(self.value < 0, a - whole * b, 0)?,
        ])
    }

    pub fn square_root(self, scale: u32) -> Option<Self> {
        let padding = (2 * u64::from(scale)).checked_sub(self.scale.into())?;
        Self::new(false, product(self.magnitude(), ten_to(padding)?)?.isqrt(), scale)
    }

    /// What is left by a quotient of `precision` decimals. The divisor is not zero.
    #[inline(always)]
    pub fn remainder(self, divisor: Self, precision: u32) -> Option<Self> {
        let step = Self { scale: divisor.scale.checked_add(precision)?, ..divisor };
        let (a, b, scale) = self.aligned(step)?;
        let a = a.unsigned_abs();
        let b = b.unsigned_abs();
        let left = if b & (b - 1) == 0 { a & (b - 1) } else { a - quotient(a, b) * b };
        Self::new(self.value < 0, left, scale)
    }
}
