//! Products and powers.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::fourier;
use super::words::{low_bits, word_count};

/// From this many words, a square is worth its own loop.
const SQUARE_WORDS: usize = 12;
/// From this many words in the shorter factor, a transform beats num-bigint's product.
pub const FOURIER_WORDS: usize = 112;
/// Bounds a transform's memory to about 200 MB.
const LARGEST_FOURIER_WORDS: usize = (1 << 20) - 1;

#[inline]
pub fn times_word(value: Cow<BigUint>, word: u64) -> BigUint {
    value.into_owned() * word
}

/// A square is cheaper when both references are the same one.
#[inline]
pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    let (short, long) = if word_count(a) <= word_count(b) { (a, b) } else { (b, a) };
    match word_count(short) {
        FOURIER_WORDS.. => multiply_long(short, long),
        SQUARE_WORDS.. if std::ptr::eq(a, b) => square(&a.to_u64_digits()),
        _ => a * b,
    }
}

/// Column by column, taking each cross product once. num-bigint takes it twice.
fn square(words: &[u64]) -> BigUint {
    let mut halves = vec![0u32; 4 * words.len()];
    let mut carry = 0u128;
    for (column, halves) in halves.as_chunks_mut::<2>().0.iter_mut().enumerate() {
        let first = (column + 1).saturating_sub(words.len());
        let reach = &words[first..column + 1 - first];
        let (lower, upper) = reach.split_at(reach.len() / 2);
        let mut sum = 0u128;
        let mut overflow = 0u64;
        for (&a, &b) in lower.iter().zip(upper.iter().rev()) {
            let overflowed;
            (sum, overflowed) = sum.overflowing_add(u128::from(a) * u128::from(b));
            overflow += u64::from(overflowed);
        }
        overflow *= 2;
        let middle = if upper.len() > lower.len() { u128::from(upper[0]) } else { 0 };
        for addend in [sum, middle * middle, carry] {
            let overflowed;
            (sum, overflowed) = sum.overflowing_add(addend);
            overflow += u64::from(overflowed);
        }
        *halves = [sum as u32, (sum >> 32) as u32];
        carry = u128::from(overflow) << 64 | sum >> 64;
    }
    BigUint::new(halves)
}

fn multiply_long(short: &BigUint, long: &BigUint) -> BigUint {
    let few = word_count(short);
    let many = word_count(long);
    let half = many.div_ceil(2) as u64 * 64;
    let halves = |value: &BigUint| (value >> half, low_bits(value, half));
    if few + many <= LARGEST_FOURIER_WORDS
        && many <= 16 * few
        && let Some(product) = fourier::product(short, long)
    {
        return product;
    }
    let (high, low) = halves(long);
    if 2 * few <= many {
        return (multiply(short, &high) << half) + multiply(short, &low);
    }
    // Karatsuba's three products. Halving also shrinks the error of a transform that was not trusted.
    let (short_high, short_low) = halves(short);
    let top = multiply(&short_high, &high);
    let bottom = multiply(&short_low, &low);
    let middle = multiply(&(short_high + short_low), &(high + low)) - &top - &bottom;
    (((top << half) + middle) << half) + bottom
}

/// Works from the exponent's highest bit, so that the only large products are squares.
pub fn power(base: &BigUint, exponent: u64) -> BigUint {
    if exponent == 0 {
        return BigUint::one();
    }
    if base.is_zero() || base.is_one() {
        return base.clone();
    }
    let twos = base.trailing_zeros().unwrap_or(0);
    let odd = base >> twos;
    let mut result = odd.clone();
    for bit in (0..exponent.ilog2()).rev() {
        result = multiply(&result, &result);
        if exponent >> bit & 1 == 1 {
            result = multiply(&result, &odd);
        }
    }
    result << (twos * exponent)
}
