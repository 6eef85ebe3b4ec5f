//! A long number as it was typed, in decimal.
//!
//! Converting it to binary costs several products. Printing it, counting its digits and taking its
//! remainder by a word are linear in this form, so the conversion waits for an operation that needs it.

use num_bigint::BigUint;

use super::radix;

const DIGITS_PER_WORD: usize = 19;
const RADIX: u64 = 10u64.pow(DIGITS_PER_WORD as u32);
/// A shorter number converts in a few microseconds.
const LEAST_DIGITS: usize = 1000;

#[derive(Debug)]
pub struct Numeral {
    /// In [`RADIX`], lowest first. The last is not zero.
    words: Vec<u64>,
}

impl Numeral {
    /// Takes digits highest first, the first not zero. `None` if they are few, or not all decimal.
    pub fn new(digits: &[u8]) -> Option<Self> {
        let word = |run: &[u8]| run.iter().fold(0, |word, &digit| word * 10 + u64::from(digit));
        (digits.len() >= LEAST_DIGITS && digits.iter().copied().max() < Some(10))
            .then(|| Self { words: digits.rchunks(DIGITS_PER_WORD).map(word).collect() })
    }

    /// The digits in the largest power of ten that a word holds, lowest first.
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    pub fn digit_count(&self) -> u64 {
        let in_top_word = self.words.last().map_or(0, |top| top.ilog10() + 1);
        ((self.words.len() - 1) * DIGITS_PER_WORD) as u64 + u64::from(in_top_word)
    }

    /// The size from below.
    pub fn bits(&self) -> u64 {
        (self.words.len() as u64 - 1) * u64::from(RADIX.ilog2())
    }

    pub fn modulo(&self, divisor: u64) -> u64 {
        let step = |left: u128, &word: &u64| {
            (left * u128::from(RADIX) + u128::from(word)) % u128::from(divisor)
        };
        self.words.iter().rfold(0, step) as u64
    }

    pub fn evaluate(&self) -> BigUint {
        radix::join_words(&self.words, RADIX)
    }
}
