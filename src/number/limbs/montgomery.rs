//! Modular powers by Montgomery's method. A residue `x` is held as `x * R`, where `R` is 2 to the bits
//! in the modulus's words, so that a product is reduced with no division.

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::multiply::product;
use super::rows::Rows;
use super::slices::{add, compare, sized, subtract, to_natural, trimmed, wrapping_inverse};

struct Field {
    modulus: Vec<u64>,
    /// Of the modulus's negative, modulo 2^64.
    inverse: u64,
    /// Room for a product.
    wide: Vec<u64>,
}

impl Field {
    /// `a * b / R`, or `a * a / R`.
    fn multiply(&mut self, out: &mut [u64], a: &[u64], b: Option<&[u64]>) {
        let size = self.modulus.len();
        product(&mut self.wide, &a[..size], &b.unwrap_or(a)[..size]);
        sized(
            size,
            #[inline(always)]
            |size| self.reduce(&mut out[..size]),
        );
    }

    /// Adds the multiple of the modulus that clears the product's lower half, and takes the upper.
    #[inline(always)]
    fn reduce(&mut self, out: &mut [u64]) {
        let (rows, size) = (Rows::new(), out.len());
        let (modulus, wide) = (&self.modulus[..size], &mut self.wide[..2 * size]);
        for (index, carry) in out.iter_mut().enumerate() {
            let factor = wide[index].wrapping_mul(self.inverse);
            *carry = rows.add(&mut wide[index..][..size], modulus, factor);
        }
        if add(out, &wide[size..]) || compare(out, modulus).is_ge() {
            subtract(out, modulus);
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
    let inverse = wrapping_inverse(words[0]).wrapping_neg();
    let mut field = Field { inverse, modulus: words, wide: vec![0; 2 * size] };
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
