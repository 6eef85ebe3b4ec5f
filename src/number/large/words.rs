//! A natural number seen as machine words.

use num_bigint::BigUint;

#[inline]
pub fn word_count(value: &BigUint) -> usize {
    value.iter_u64_digits().len()
}

#[inline]
pub fn as_word(value: &BigUint) -> Option<u64> {
    (word_count(value) <= 1).then(|| value.iter_u64_digits().next().unwrap_or(0))
}

/// `value mod 2^bits`.
pub fn low_bits(value: &BigUint, bits: u64) -> BigUint {
    let words = word_count(value).min(bits.div_ceil(64) as usize);
    let mut halves = vec![0; 2 * words];
    for (pair, word) in halves.as_chunks_mut().0.iter_mut().zip(value.iter_u64_digits()) {
        *pair = [word as u32, (word >> 32) as u32];
    }
    halves.truncate(bits.div_ceil(32) as usize);
    if let Some(partial) = halves.get_mut((bits / 32) as usize) {
        *partial &= (1 << (bits % 32)) - 1;
    }
    BigUint::new(halves)
}
