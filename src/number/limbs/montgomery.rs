//! Modular powers by Montgomery's method. A residue `x` is held as `x * R`, where `R` is 2 to the bits
//! in the modulus's words, so that a product is reduced with no division.

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::lanes::{self, GROUP_WORDS, Lanes};
use super::multiply::product;
use super::rows::Rows;
use super::slices::{add, compare, sized, subtract, to_natural, trimmed, wrapping_inverse};

struct Field {
    modulus: Vec<u64>,
    /// Of the modulus's negative, modulo 2^64.
    inverse: u64,
    /// Room for a product.
    wide: Vec<u64>,
    halves: Option<Halves>,
}

/// From this many words in the modulus, two half products in [`Lanes`] beat the rows of a reduction.
const HALVES_WORDS: usize = 16;

struct Halves {
    lanes: Lanes,
    /// Of the modulus's negative, modulo `R`.
    inverse: Vec<u64>,
    room: Vec<u64>,
}

impl Halves {
    /// As [`Field::reduce`].
    fn reduce(&mut self, out: &mut [u64], wide: &[u64], modulus: &[u64]) {
        let size = modulus.len();
        let skipped = (size - 2) / GROUP_WORDS * GROUP_WORDS;
        let multiple = &mut self.room[skipped..];
        self.lanes.multiply(out, &self.inverse, &wide[..size], 0);
        self.lanes.multiply(multiple, modulus, out, skipped);
        let mut carries = add(multiple, &wide[skipped..]);
        // The lower half is truly zero, so if it is not, it lacks only the carries from the words that were skipped.
        let (lower, upper) = multiple.split_at_mut(size - skipped);
        carries |= add(upper, &[u64::from(lower[lower.len() - 1] != 0)]);
        out.copy_from_slice(upper);
        if carries || compare(out, modulus).is_ge() {
            subtract(out, modulus);
        }
    }
}

impl Field {
    fn new(modulus: Vec<u64>) -> Self {
        let size = modulus.len();
        let inverse = wrapping_inverse(modulus[0]).wrapping_neg();
        let lanes = Lanes::new().filter(|_| (HALVES_WORDS..=lanes::MOST_WORDS).contains(&size));
        let halves = lanes.map(|lanes| {
            // The factors that reduce the number one are the inverse's words.
            let mut words = vec![0u64; size];
            words[0] = 1;
            for index in 0..size {
                let factor = words[index].wrapping_mul(inverse);
                Rows::new().add(&mut words[index..], &modulus, factor);
                words[index] = factor;
            }
            Halves { lanes, inverse: words, room: vec![0; 2 * size] }
        });
        Self { inverse, modulus, wide: vec![0; 2 * size], halves }
    }

    /// `a * b / R`, or `a * a / R`.
    fn multiply(&mut self, out: &mut [u64], a: &[u64], b: Option<&[u64]>) {
        let size = self.modulus.len();
        product(&mut self.wide, &a[..size], &b.unwrap_or(a)[..size]);
        if let Some(halves) = &mut self.halves {
            return halves.reduce(&mut out[..size], &self.wide, &self.modulus);
        }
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
    let mut field = Field::new(words);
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
