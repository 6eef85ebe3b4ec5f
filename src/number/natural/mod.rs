//! Algorithms on natural numbers, layered over num-bigint where it does not scale.

mod divide;
mod modular;
mod multiply;
mod radix;
mod root;

use num_bigint::BigUint;

pub use divide::{Divisor, div_rem, over_word, quotient, remainder};
pub use modular::modular_power;
pub use multiply::{multiply, power, times_word};
pub use radix::{join, split};
pub use root::square_root;

#[inline]
fn word_count(value: &BigUint) -> usize {
    value.iter_u64_digits().len()
}

#[inline]
pub fn as_word(value: &BigUint) -> Option<u64> {
    (word_count(value) <= 1).then(|| value.iter_u64_digits().next().unwrap_or(0))
}

/// `value mod 2^bits`.
fn low_bits(value: &BigUint, bits: u64) -> BigUint {
    let mut halves: Vec<u32> = value.iter_u32_digits().take(bits.div_ceil(32) as usize).collect();
    if let Some(partial) = halves.get_mut((bits / 32) as usize) {
        *partial &= (1 << (bits % 32)) - 1;
    }
    BigUint::new(halves)
}
