//! A long number divided by a word.
//!
//! Long division waits on one machine division for each word. Here a block of words takes one, for
//! its remainder; less that remainder the block divides exactly, which needs only multiplications.

use super::slices::{shift_into, wrapping_inverse};

const BLOCK: usize = 8;
/// Below this many words, preparing the divisor costs more than it saves.
const LEAST_WORDS: usize = 16;
/// Keeps the weighted sum of a block within 128 bits.
const DIVISOR_LIMIT: u64 = 1 << 60;

#[inline]
fn goes_by_blocks(words: &[u64], divisor: u64) -> bool {
    words.len() >= LEAST_WORDS && divisor < DIVISOR_LIMIT
}

/// Two words over one, where the higher is less than it.
#[inline(always)]
fn digit_and_rest(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    let digit = ((u128::from(high) << 64 | u128::from(low)) / u128::from(divisor)) as u64;
    (digit, low.wrapping_sub(digit.wrapping_mul(divisor)))
}

/// Divides in place, a word at a time, and returns the remainder.
#[inline]
pub fn divide_in_place(words: &mut [u64], divisor: u64) -> u64 {
    let mut left = 0;
    for word in words.iter_mut().rev() {
        (*word, left) = digit_and_rest(left, *word, divisor);
    }
    left
}

fn plain_remainder(words: &[u64], divisor: u64) -> u64 {
    words.iter().rfold(0, |left, &word| digit_and_rest(left, word, divisor).1)
}

pub fn remainder(words: &[u64], divisor: u64) -> u64 {
    if !goes_by_blocks(words, divisor) {
        return plain_remainder(words, divisor);
    }
    let weights = Weights::new(divisor);
    let (blocks, top) = words.as_chunks();
    blocks.iter().rfold(plain_remainder(top, divisor), |left, block| weights.remainder(left, block))
}

/// `value / (divisor * 2^twos)`, perhaps with zeros above. `room` has a word more than `value`.
pub fn quotient<'r>(room: &'r mut [u64], value: &[u64], divisor: u64, twos: u32) -> &'r [u64] {
    let length = shift_into(room, value, -((twos + divisor.trailing_zeros()) as i32));
    let words = &mut room[..length];
    match divisor >> divisor.trailing_zeros() {
        1 => {}
        odd if goes_by_blocks(words, odd) => divide_by_blocks(words, odd),
        odd => drop(divide_in_place(words, odd)),
    }
    words
}

fn divide_by_blocks(words: &mut [u64], odd: u64) {
    let weights = Weights::new(odd);
    let inverse = wrapping_inverse(odd);
    let (blocks, top) = words.as_chunks_mut();
    let mut left = divide_in_place(top, odd);
    for block in blocks.iter_mut().rev() {
        left = weights.remainder(left, block);
        let mut owed = left;
        for word in block {
            let (exact, borrowed) = word.overflowing_sub(owed);
            *word = exact.wrapping_mul(inverse);
            owed = word.carrying_mul(odd, 0).1 + u64::from(borrowed);
        }
    }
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
