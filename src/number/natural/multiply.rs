//! Products and powers.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{One, Zero};

#[inline]
pub fn times_word(value: Cow<BigUint>, word: u64) -> BigUint {
    value.into_owned() * word
}

pub fn multiply(a: &BigUint, b: &BigUint) -> BigUint {
    a * b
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
