//! Arithmetic that stays off the heap. `None` means that the result does not fit.

use ethnum::U256;
use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::natural::tens::small_power;

/// `value / 10^scale`. The value is never `i128::MIN`, so it can always be negated.
#[derive(Clone, Copy)]
pub struct Small {
    pub value: i128,
    pub scale: u32,
}

#[inline]
fn product(a: u128, b: u128) -> Option<u128> {
    if (a | b) >> 64 == 0 {
        Some(u128::from(a as u64) * u128::from(b as u64))
    } else if a >> 64 != 0 && b >> 64 != 0 {
        None
    } else {
        a.checked_mul(b)
    }
}

#[inline]
fn quotient(a: u128, b: u128) -> u128 {
    if (a | b) >> 64 == 0 { (a as u64 / b as u64).into() } else { a / b }
}

/// `a * b / divisor`, through 256 bits when the product needs them.
#[inline]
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
    let (low, high) = (low >> twos | high.unbounded_shl(128 - twos), high >> twos);
    let (word, upper) = (u128::from(word), high << 64 | low >> 64);
    let first = upper / word;
    let second = ((upper - first * word) << 64 | u128::from(low as u64)) / word;
    Some(first << 64 | second)
}

impl Small {
    #[inline]
    pub fn new(negative: bool, magnitude: u128, scale: u32) -> Option<Self> {
        let value = i128::try_from(magnitude).ok()?;
        Some(Self { value: if negative { -value } else { value }, scale })
    }

    #[inline]
    pub fn from_magnitude(negative: bool, magnitude: &BigUint, scale: u32) -> Option<Self> {
        // `Self::new` tests the highest bit too, but Rust 1.95 for PowerPC can compile that test away.
        if magnitude.bits() > 127 {
            return None;
        }
        Self::new(negative, magnitude.to_u128()?, scale)
    }

    #[inline]
    pub fn magnitude(self) -> u128 {
        self.value.unsigned_abs()
    }

    #[inline]
    pub fn negated(self) -> Self {
        Self { value: -self.value, ..self }
    }

    #[inline]
    fn value_at(self, scale: u32) -> Option<i128> {
        let magnitude = product(self.magnitude(), small_power((scale - self.scale).into())?)?;
        Some(Self::new(self.value < 0, magnitude, scale)?.value)
    }

    /// Both values at the larger scale, and that scale.
    #[inline]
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
        let value =
            small_power((self.scale - scale).into()).map_or(0, |unit| self.value / unit as i128);
        Self { value, scale }
    }

    #[inline]
    pub fn sum(self, other: Self) -> Option<Self> {
        let (a, b, scale) = self.aligned(other)?;
        Some(Self { value: a.checked_add(b).filter(|&sum| sum != i128::MIN)?, scale })
    }

    #[inline]
    pub fn product(self, other: Self, scale: u32, dropped: u64) -> Option<Self> {
        let a = self.magnitude();
        let b = other.magnitude();
        let magnitude = match dropped {
            0 => product(a, b)?,
            dropped => product_over(a, b, small_power(dropped)?)?,
        };
        Self::new((self.value < 0) != (other.value < 0), magnitude, scale)
    }

    /// The divisor is not zero.
    #[inline]
    pub fn quotient(self, divisor: Self, scale: u32) -> Option<Self> {
        let a = self.magnitude();
        let b = divisor.magnitude();
        let have = u64::from(self.scale);
        let need = u64::from(scale) + u64::from(divisor.scale);
        let magnitude = if need >= have {
            // At 20 decimals the padding is 40, which no one power here covers.
            let first = (need - have).saturating_sub(38);
            product_over(product(a, small_power(first)?)?, small_power(need - have - first)?, b)?
        } else {
            quotient(a, product(b, small_power(have - need)?)?)
        };
        Self::new((self.value < 0) != (divisor.value < 0), magnitude, scale)
    }

    /// The quotient and the remainder of two integers that are not zero.
    #[inline]
    pub fn div_rem(self, divisor: Self) -> Option<[Self; 2]> {
        let (a, b) = (self.magnitude(), divisor.magnitude());
        let whole = quotient(a, b);
        Some([
            Self::new(self.value ^ divisor.value < 0, whole, 0)?,
            Self::new(self.value < 0, a - whole * b, 0)?,
        ])
    }

    pub fn square_root(self, scale: u32) -> Option<Self> {
        let padding = (2 * u64::from(scale)).checked_sub(self.scale.into())?;
        Self::new(false, product(self.magnitude(), small_power(padding)?)?.isqrt(), scale)
    }

    /// What is left by a quotient of `precision` decimals. The divisor is not zero.
    #[inline]
    pub fn remainder(self, divisor: Self, precision: u32) -> Option<Self> {
        let step = Self { scale: divisor.scale.checked_add(precision)?, ..divisor };
        let (a, b, scale) = self.aligned(step)?;
        let a = a.unsigned_abs();
        let b = b.unsigned_abs();
        let left = if b & (b - 1) == 0 { a & (b - 1) } else { a - quotient(a, b) * b };
        Self::new(self.value < 0, left, scale)
    }
}
