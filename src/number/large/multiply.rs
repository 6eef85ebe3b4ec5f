//! Products and powers.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{One, Zero};

use super::words::word_count;
use crate::number::limbs::{self, product, to_natural};

/// With no more words than this in the shorter factor, num-bigint is done before they could be copied.
const DIRECT_WORDS: usize = 4;

#[inline]
pub fn times_word(value: Cow<BigUint>, word: u64) -> BigUint {
    value.into_owned() * word
}

/// A square is cheaper when both references are the same one.
pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    if word_count(a).min(word_count(b)) <= DIRECT_WORDS {
        return a * b;
    }
    let mut out = vec![0; word_count(a) + word_count(b)];
    let first = a.to_u64_digits();
    to_natural(if std::ptr::eq(a, b) {
        product(&mut out, &first, &first)
    } else {
        product(&mut out, &first, &b.to_u64_digits())
    })
}

/// The base's twos become a shift.
pub fn power(base: &BigUint, exponent: u64) -> BigUint {
    if exponent == 0 {
        return BigUint::one();
    }
    if base.is_zero() || base.is_one() {
        return base.clone();
    }
    let twos = base.trailing_zeros().unwrap_or(0);
    to_natural(&limbs::power(&(base >> twos).to_u64_digits(), exponent)) << (twos * exponent)
}
