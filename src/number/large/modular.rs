//! Modular powers, by sliding windows from the exponent's highest bit.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::divide::remainder;
use super::multiply::multiply;
use super::words::{as_word, word_count};
use crate::number::limbs;

/// Past this many words, products that are less than quadratic overtake the rows of a prepared modulus.
const PREPARED_WORDS: usize = 200;
/// From this many, folding by a modulus of all ones does.
const FOLDING_WORDS: usize = 32;
/// A shorter exponent does not repay preparing the modulus.
const PREPARED_EXPONENT_BITS: u64 = 4;

/// The exponent is at least one.
pub fn modular_power(base: &BigUint, exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let base = remainder(Cow::Borrowed(base), modulus);
    if let (Some(base), Some(modulus)) = (as_word(&base), as_word(modulus)) {
        let bits = (0..exponent.bits() - 1).rev().map(|bit| exponent.bit(bit));
        return word_power(base, bits, modulus).into();
    }
    // A product with a one-word base is nearly free, and a window would only lengthen it.
    let window = match exponent.bits() {
        _ if as_word(&base).is_some() => 1,
        ..24 => 1,
        24..80 => 3,
        80..240 => 4,
        240..672 => 5,
        672.. => 6,
    };
    let most_words =
        if modulus.trailing_ones() == modulus.bits() { FOLDING_WORDS } else { PREPARED_WORDS };
    if word_count(modulus) <= most_words && exponent.bits() >= PREPARED_EXPONENT_BITS {
        return limbs::modular_power(&base, modulus, window, windows(exponent, window));
    }
    let product = |a: &BigUint, b: &BigUint| remainder(Cow::Owned(multiply(a, b)), modulus);
    let mut odd_powers = vec![base];
    if window > 1 {
        let square = product(&odd_powers[0], &odd_powers[0]);
        for index in 1..1 << (window - 1) {
            odd_powers.push(product(&odd_powers[index - 1], &square));
        }
    }
    windows(exponent, window).fold(odd_powers[0].clone(), |result, (squarings, piece)| {
        let result = (0..squarings).fold(result, |result, _| product(&result, &result));
        if piece > 0 { product(&result, &odd_powers[piece / 2]) } else { result }
    })
}

/// `bits` are the exponent's, after its highest. The base is less than the modulus.
#[inline]
pub fn word_power(base: u64, bits: impl Iterator<Item = bool>, modulus: u64) -> u64 {
    let product = |a: u64, b: u64| match modulus >> 32 {
        0 => a * b % modulus,
        _ => (u128::from(a) * u128::from(b) % u128::from(modulus)) as u64,
    };
    bits.fold(base, |result, is_set| {
        let square = product(result, result);
        if is_set { product(square, base) } else { square }
    })
}

/// The bits after the highest, in runs: each one's length, and its value, which is odd or zero.
fn windows(exponent: &BigUint, window: u64) -> impl Iterator<Item = (u64, usize)> {
    let mut remaining = exponent.bits() - 1;
    std::iter::from_fn(move || {
        let highest = remaining.checked_sub(1)?;
        let lowest_set =
            (remaining.saturating_sub(window)..remaining).find(|&bit| exponent.bit(bit));
        let end = lowest_set.filter(|_| exponent.bit(highest)).unwrap_or(highest);
        let piece = (end..remaining)
            .rev()
            .fold(0, |piece, bit| piece << 1 | usize::from(exponent.bit(bit)));
        Some((std::mem::replace(&mut remaining, end) - end, piece))
    })
}
