//! Modular powers by Montgomery's method. A residue `x` is held as `x * R`, where `R` is 2 to the bits
//! in the modulus's words, so that a product is reduced with no division.

use std::ops::Range;

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::slices::{adjust, compare, product, sized, to_natural, trimmed, wrapping_inverse};

/// A sum of products, in three words.
#[derive(Clone, Copy, Default)]
struct Column {
    low: u128,
    high: u64,
}

impl Column {
    #[inline(always)]
    fn add(&mut self, other: Self) {
        let carry;
        (self.low, carry) = self.low.overflowing_add(other.low);
        self.high += other.high + u64::from(carry);
    }

    #[inline(always)]
    fn add_product(&mut self, a: u64, b: u64) {
        self.add(Self { low: u128::from(a) * u128::from(b), high: 0 });
    }

    /// The first of `a` with the last of `b`, and so on.
    #[inline(always)]
    fn add_products(&mut self, a: &[u64], b: &[u64]) {
        a.iter().zip(b.iter().rev()).for_each(|(&a, &b)| self.add_product(a, b));
    }

    /// The products that fall in one column of `a * b`, or of `a * a`.
    #[inline(always)]
    fn add_column(&mut self, a: &[u64], b: Option<&[u64]>, words: Range<usize>) {
        let a = &a[words.clone()];
        if let Some(b) = b {
            return self.add_products(a, &b[words]);
        }
        // Each product of two different words comes twice.
        let mut cross = Self::default();
        let (lower, upper) = a.split_at(a.len() / 2);
        cross.add_products(lower, upper);
        self.add(Self { low: cross.low << 1, high: cross.high << 1 | (cross.low >> 127) as u64 });
        if upper.len() > lower.len() {
            self.add_product(upper[0], upper[0]);
        }
    }

    #[inline(always)]
    fn take_word(&mut self) -> u64 {
        let word = self.low as u64;
        *self = Self { low: u128::from(self.high) << 64 | self.low >> 64, high: 0 };
        word
    }
}

struct Field {
    modulus: Vec<u64>,
    /// Of the modulus's negative, modulo 2^64.
    inverse: u64,
}

impl Field {
    /// `a * b / R`, or `a * a / R`, a column at a time.
    #[inline(always)]
    fn multiply_sized(&self, size: usize, out: &mut [u64], a: &[u64], b: Option<&[u64]>) {
        let modulus = &self.modulus[..size];
        let out = &mut out[..size];
        let a = &a[..size];
        // `out` first holds the multiple of the modulus that clears the lower half.
        let mut sum = Column::default();
        for place in 0..size {
            sum.add_column(a, b, 0..place + 1);
            sum.add_products(&out[..place], &modulus[1..place + 1]);
            out[place] = (sum.low as u64).wrapping_mul(self.inverse);
            sum.add_product(out[place], modulus[0]);
            sum.take_word();
        }
        for first in 1..size + 1 {
            sum.add_column(a, b, first..size);
            sum.add_products(&out[first..], &modulus[first..]);
            out[first - 1] = sum.take_word();
        }
        if sum.low != 0 || compare(out, modulus).is_ge() {
            adjust(out, modulus, u64::borrowing_sub);
        }
    }

    fn multiply(&self, out: &mut [u64], a: &[u64], b: Option<&[u64]>) {
        match b {
            None => sized(
                self.modulus.len(),
                #[inline(always)]
                |size| self.multiply_sized(size, out, a, None),
            ),
            _ => sized(
                self.modulus.len(),
                #[inline(always)]
                |size| self.multiply_sized(size, out, a, b),
            ),
        }
    }
}

/// The modulus is odd, the base is less than it, and the exponent is at least one. `steps` are the
/// exponent's bits from the highest, in windows: so many squarings, then a product with that odd power.
pub fn modular_power(
    base: &BigUint,
    modulus: &BigUint,
    window: u64,
    steps: impl Iterator<Item = (u64, usize)>,
) -> BigUint {
    let words = modulus.to_u64_digits();
    let size = words.len();
    let mut divisor = Divisor::default();
    divisor.prepare(&words, 0);
    let field = Field { inverse: wrapping_inverse(words[0]).wrapping_neg(), modulus: words };
    let mut room = vec![0; 2 * size + 3];
    let mut reduce = |out: &mut Vec<u64>, value: &[u64]| {
        out.resize(size + 1, 0);
        let length = divisor.remainder(out, &mut room, value).len();
        out.truncate(length);
        out.resize(size, 0);
    };
    let plain = base.to_u64_digits();
    let mut result = Vec::new();
    let mut spare = vec![0; size + 1];
    reduce(&mut result, trimmed(&[&spare[..size], &plain].concat()));
    let mut odd_powers = result.clone();
    if window > 1 {
        field.multiply(&mut spare, &result, None);
        odd_powers.resize(size << (window - 1), 0);
        for start in (size..odd_powers.len()).step_by(size) {
            let (known, next) = odd_powers.split_at_mut(start);
            field.multiply(next, &known[start - size..], Some(&spare));
        }
    }
    for (squarings, piece) in steps {
        for _ in 0..squarings {
            field.multiply(&mut spare, &result, None);
            std::mem::swap(&mut result, &mut spare);
        }
        if piece == 1 && plain.len() == 1 {
            spare.resize(size + 1, 0);
            let multiple = product(&mut spare, &result[..size], &plain);
            reduce(&mut result, multiple);
        } else if piece > 0 {
            field.multiply(&mut spare, &result, Some(&odd_powers[piece / 2 * size..]));
            std::mem::swap(&mut result, &mut spare);
        }
    }
    let mut one = vec![0; size];
    one[0] = 1;
    field.multiply(&mut spare, &result, Some(&one));
    to_natural(&spare[..size])
}
