//! Modular powers of whole numbers, by square and multiply. num-bigint's Montgomery method is no faster.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::divide::remainder;
use super::multiply::multiply;
use super::short::{self, Short};
use super::words::{as_word, count_work, word_count};

/// The exponent is at least one.
pub fn modular_power(base: &BigUint, exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let base = remainder(Cow::Borrowed(base), modulus);
    let bits = (0..exponent.bits() - 1).rev().map(|bit| exponent.bit(bit));
    if let (Some(base), Some(modulus)) = (as_word(&base), as_word(modulus)) {
        return word_power(base, bits, modulus).into();
    }
    if 2 * word_count(modulus) <= short::MOST_WORDS {
        let modulus = Short::new(modulus);
        let power = square_and_multiply(&Short::new(&base), bits, |a, b| {
            let mut product = a.times(b);
            product.divide(&modulus);
            product
        });
        return power.replacing(Cow::Owned(base));
    }
    count_work(word_count(modulus).saturating_mul(exponent.bits() as usize));
    square_and_multiply(&base, bits, |a, b| remainder(Cow::Owned(multiply(a, b)), modulus))
}

/// `bits` are the exponent's, after its highest. The base is less than the modulus.
#[inline]
pub fn word_power(base: u64, bits: impl Iterator<Item = bool>, modulus: u64) -> u64 {
    square_and_multiply(&base, bits, |&a, &b| match modulus >> 32 {
        0 => a * b % modulus,
        _ => (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64,
    })
}

fn square_and_multiply<T: Clone>(
    base: &T,
    bits: impl Iterator<Item = bool>,
    product: impl Fn(&T, &T) -> T,
) -> T {
    bits.fold(base.clone(), |result, is_set| {
        let square = product(&result, &result);
        if is_set { product(&square, base) } else { square }
    })
}
