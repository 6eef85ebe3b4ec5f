//! Products and powers: num-bigint's, and from there on by FFT.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::fft;
use super::short::{self, Short};
use super::words::{count_work, from_words, low_bits, word_count};

/// From this many words in the shorter factor, an FFT beats num-bigint's product.
const FFT_WORDS: usize = 112;
/// A factor that is this many times as long as the other is taken in halves.
const MOST_IMBALANCE: usize = 16;

/// A square is cheaper when both references are the same one.
#[inline]
pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    let (short, long) = if word_count(a) <= word_count(b) { (a, b) } else { (b, a) };
    if word_count(short) < FFT_WORDS { a * b } else { multiply_long(short, long) }
}

/// [`multiply`], in the storage of `a` if that helps.
#[inline]
pub fn product(a: Cow<BigUint>, b: &BigUint) -> BigUint {
    if word_count(&a) + word_count(b) > short::MOST_WORDS {
        return multiply(&a, b);
    }
    Short::new(&a).times(&Short::new(b)).replacing(a)
}

fn multiply_long(short: &BigUint, long: &BigUint) -> BigUint {
    let (few, many) = (word_count(short), word_count(long));
    count_work(few + many);
    if few + many <= fft::MOST_PRODUCT_WORDS && many <= MOST_IMBALANCE * few {
        let other = (!std::ptr::eq(short, long)).then(|| short.to_u64_digits());
        if let Some(product) = fft::multiply(&long.to_u64_digits(), other.as_deref()) {
            return from_words(&product);
        }
    }
    let half = many.div_ceil(2) as u64 * 64;
    let halves = |value: &BigUint| (value >> half, low_bits(value, half));
    let (high, low) = halves(long);
    if 2 * few <= many {
        return (multiply(short, &high) << half) + multiply(short, &low);
    }
    // Karatsuba's three products. Halving also shrinks the error of an FFT that was not trusted.
    let (short_high, short_low) = halves(short);
    let (top, bottom) = (multiply(&short_high, &high), multiply(&short_low, &low));
    let middle = multiply(&(short_high + short_low), &(high + low)) - &top - &bottom;
    (((top << half) + middle) << half) + bottom
}

/// Squares from the exponent's highest bit, so that the only large products are squares. The base's twos become a shift.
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
