//! Modular powers, with no allocation for each product.
//!
//! Montgomery's method holds a residue `x` as `x * R`, where `R` is 2 to the bits in the modulus's words, so
//! that a product is reduced with no division. Where that is not possible, or no quicker, `R` is 1.

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::lanes::Lanes;
use super::multiply::product;
use super::rows::Rows;
use super::slices::{add, compare, sized, subtract, to_natural, trimmed, wrapping_inverse};

/// From this many words in the modulus, division in [`Lanes`] beats Montgomery's rows.
const DIVIDED_WORDS_WITH_LANES: usize = 16;

/// Every residue has as many words as the modulus.
struct Residues {
    modulus: Vec<u64>,
    /// For Montgomery's method: the inverse of the modulus's negative, modulo 2^64.
    inverse: Option<u64>,
    divisor: Divisor,
    /// The number that is to be reduced, of twice the length.
    wide: Vec<u64>,
    /// For a division: its room and its remainder.
    rooms: [Vec<u64>; 2],
}

impl Residues {
    fn new(modulus: Vec<u64>) -> Self {
        let size = modulus.len();
        let is_divided = modulus[0].is_multiple_of(2)
            || size >= DIVIDED_WORDS_WITH_LANES && Lanes::new().is_some();
        let inverse = (!is_divided).then(|| wrapping_inverse(modulus[0]).wrapping_neg());
        let mut divisor = Divisor::default();
        divisor.prepare(&modulus, 0);
        let rooms = [vec![0; 2 * size + 3], vec![0; size + 1]];
        Self { modulus, inverse, divisor, wide: vec![0; 2 * size], rooms }
    }

    /// `value * R`.
    fn enter(&mut self, out: &mut [u64], value: &[u64]) {
        let start = if self.inverse.is_some() { out.len() } else { 0 };
        self.wide.fill(0);
        self.wide[start..][..value.len()].copy_from_slice(value);
        self.divide(out, self.wide.len());
    }

    /// `a * b / R`. A square is cheaper when both slices are the same one.
    fn multiply(&mut self, out: &mut [u64], a: &[u64], b: &[u64]) {
        product(&mut self.wide, a, b);
        match self.inverse {
            Some(inverse) => sized(
                out.len(),
                #[inline(always)]
                |size| self.clear_lower_half(&mut out[..size], inverse),
            ),
            None => self.divide(out, self.wide.len()),
        }
    }

    /// `a * word`, for a word that is not in the residues' form.
    fn multiply_by_word(&mut self, out: &mut [u64], a: &[u64], word: u64) {
        let length = product(&mut self.wide, a, &[word]).len();
        self.divide(out, length);
    }

    /// Takes the remainder of so many words of the wide number.
    fn divide(&mut self, out: &mut [u64], length: usize) {
        let [room, left] = &mut self.rooms;
        let left = self.divisor.remainder(left, room, trimmed(&self.wide[..length]));
        let (lower, upper) = out.split_at_mut(left.len());
        lower.copy_from_slice(left);
        upper.fill(0);
    }

    /// Adds the multiple of the modulus that clears the wide number's lower half, and takes the upper.
    #[inline(always)]
    fn clear_lower_half(&mut self, out: &mut [u64], inverse: u64) {
        let (rows, size) = (Rows::new(), out.len());
        let (modulus, wide) = (&self.modulus[..size], &mut self.wide[..2 * size]);
        for (index, carry) in out.iter_mut().enumerate() {
            let factor = wide[index].wrapping_mul(inverse);
            *carry = rows.add(&mut wide[index..][..size], modulus, factor);
        }
        if add(out, &wide[size..]) || compare(out, modulus).is_ge() {
            subtract(out, modulus);
        }
    }
}

/// The base is less than the modulus, and the exponent is at least one. `steps` are the
/// exponent's bits from the highest, in windows: so many squarings, then a product with that odd power.
pub fn modular_power(
    base: &BigUint,
    modulus: &BigUint,
    window: u64,
    steps: impl Iterator<Item = (u64, usize)>,
) -> BigUint {
    let mut residues = Residues::new(modulus.to_u64_digits());
    let size = residues.modulus.len();
    let plain = base.to_u64_digits();
    let (mut result, mut spare) = (vec![0; size], vec![0; size]);
    residues.enter(&mut result, &plain);
    let mut odd_powers = result.clone();
    if window > 1 {
        residues.multiply(&mut spare, &result, &result);
        odd_powers.resize(size << (window - 1), 0);
        for start in (size..odd_powers.len()).step_by(size) {
            let (known, later) = odd_powers.split_at_mut(start);
            residues.multiply(&mut later[..size], &known[start - size..], &spare);
        }
    }
    for (squarings, piece) in steps {
        for _ in 0..squarings {
            residues.multiply(&mut spare, &result, &result);
            std::mem::swap(&mut result, &mut spare);
        }
        match (piece, &plain[..]) {
            (0, _) => continue,
            (1, &[word]) => residues.multiply_by_word(&mut spare, &result, word),
            _ => residues.multiply(&mut spare, &result, &odd_powers[piece / 2 * size..][..size]),
        }
        std::mem::swap(&mut result, &mut spare);
    }
    if residues.inverse.is_none() {
        return to_natural(&result);
    }
    let mut one = vec![0; size];
    one[0] = 1;
    residues.multiply(&mut spare, &result, &one);
    to_natural(&spare)
}
