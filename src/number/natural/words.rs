//! A natural number seen as 64-bit words, lowest first.

use std::cell::Cell;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

/// Work on shorter numbers takes no more time than a few commands do.
const COUNTED_WORDS: usize = 112;

thread_local! {
    static WORK: Cell<u64> = const { Cell::new(0) };
}

/// The words of this thread's long products and quotients, for limits on steps.
pub fn work_done() -> u64 {
    WORK.get()
}

pub fn count_work(words: usize) {
    if words >= COUNTED_WORDS {
        WORK.set(WORK.get().saturating_add(words as u64));
    }
}

#[inline]
pub fn word_count(value: &BigUint) -> usize {
    value.iter_u64_digits().len()
}

#[inline]
pub fn as_word(value: &BigUint) -> Option<u64> {
    (word_count(value) <= 1).then(|| value.iter_u64_digits().next().unwrap_or(0))
}

/// The words without the zeros at their top.
#[inline]
pub fn trimmed(mut words: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = words {
        words = rest;
    }
    words
}

/// num-bigint takes only half words.
pub fn from_words(words: &[u64]) -> BigUint {
    let halves: Vec<[u32; 2]> =
        words.iter().map(|&word| [word as u32, (word >> 32) as u32]).collect();
    BigUint::from_slice(halves.as_flattened())
}

/// `value mod 2^bits`.
pub fn low_bits(value: &BigUint, bits: u64) -> BigUint {
    let mut words: Vec<u64> = value.iter_u64_digits().take(bits.div_ceil(64) as usize).collect();
    if let Some(partial) = words.get_mut((bits / 64) as usize) {
        *partial &= (1 << (bits % 64)) - 1;
    }
    from_words(&words)
}

/// The base-2 logarithm, good to a part in 2^50.
pub fn log2(value: &BigUint) -> f64 {
    let dropped = value.bits().saturating_sub(64);
    (value >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64
}
