//! A long number divided by a word.
//!
//! Long division waits on one machine division for each word. Here a block of words takes one, for
//! its remainder; less that remainder the block divides exactly, which needs only multiplications.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::words::word_count;
use crate::number::limbs::wrapping_inverse;

const BLOCK: usize = 8;
/// Below this many words, preparing the divisor costs more than it saves.
const LEAST_WORDS: usize = 40;
/// Keeps the weighted sum of a block within 128 bits.
const DIVISOR_LIMIT: u64 = 1 << 60;

#[inline]
fn goes_by_blocks(value: &BigUint, divisor: u64) -> bool {
    word_count(value) >= LEAST_WORDS && divisor < DIVISOR_LIMIT
}

#[inline]
pub fn over_word(value: Cow<BigUint>, divisor: u64) -> BigUint {
    let twos = divisor.trailing_zeros();
    match divisor >> twos {
        1 => value.into_owned() >> twos,
        odd if goes_by_blocks(&value, odd) => over_odd_word(&value, odd) >> twos,
        _ => value.into_owned() / divisor,
    }
}

#[inline]
pub fn modulo_word(value: &BigUint, divisor: u64) -> BigUint {
    if !goes_by_blocks(value, divisor) {
        return value % divisor;
    }
    let weights = Weights::new(divisor);
    let words = whole_blocks(value);
    words.as_chunks().0.iter().rev().fold(0, |left, block| weights.remainder(left, block)).into()
}

fn over_odd_word(value: &BigUint, divisor: u64) -> BigUint {
    let weights = Weights::new(divisor);
    let inverse = wrapping_inverse(divisor);
    let words = whole_blocks(value);
    let mut halves = vec![0; 2 * words.len()];
    let places = halves.as_chunks_mut::<2>().0.as_chunks_mut::<BLOCK>().0;
    let mut left = 0;
    for (block, places) in words.as_chunks().0.iter().zip(places).rev() {
        left = weights.remainder(left, block);
        let mut owed = left;
        for (word, place) in block.iter().zip(places) {
            let (exact, borrowed) = word.overflowing_sub(owed);
            let digit = exact.wrapping_mul(inverse);
            owed = ((u128::from(digit) * u128::from(divisor)) >> 64) as u64 + u64::from(borrowed);
            *place = [digit as u32, (digit >> 32) as u32];
        }
    }
    BigUint::new(halves)
}

fn whole_blocks(value: &BigUint) -> Vec<u64> {
    let length = word_count(value).next_multiple_of(BLOCK);
    let mut words = Vec::with_capacity(length);
    words.extend(value.iter_u64_digits());
    words.resize(length, 0);
    words
}

/// What each word above a block's lowest is worth, modulo the divisor.
struct Weights {
    divisor: u128,
    of_word: [u64; BLOCK],
}

impl Weights {
    fn new(divisor: u64) -> Self {
        let divisor = u128::from(divisor);
        let mut weight = 1;
        let of_word = std::array::from_fn(|_| {
            weight = (weight << 64) % divisor;
            weight as u64
        });
        Self { divisor, of_word }
    }

    /// Of a block, under higher words that left `above`.
    #[inline]
    fn remainder(&self, above: u64, block: &[u64; BLOCK]) -> u64 {
        let weighted = (block[1..].iter().chain([&above]).zip(self.of_word))
            .map(|(&word, weight)| u128::from(word) * u128::from(weight));
        ((u128::from(block[0]) + weighted.sum::<u128>()) % self.divisor) as u64
    }
}
