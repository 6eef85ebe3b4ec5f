//! A long number as it was typed, in decimal.
//!
//! Converting it to binary costs several products. Printing it, counting its digits and arithmetic
//! with a word are linear in this form, so the conversion waits for an operation that needs it.

use std::cell::Cell;

use num_bigint::BigUint;

use super::radix;
use crate::number::budget::bits_of_digits;

const DIGITS_PER_WORD: usize = 19;
const RADIX: u64 = 10u64.pow(DIGITS_PER_WORD as u32);
/// A shorter number converts in a few microseconds.
const LEAST_DIGITS: usize = 1000;
/// Binary is faster for a long run of operations. So few also cannot wear a numeral down to nothing.
const MOST_STEPS: u8 = 16;

/// An operation with a word of at most 2^63. A factor or divisor is not zero.
#[derive(Clone, Copy)]
pub enum WordStep {
    Add(u64),
    Subtract(u64),
    Multiply(u64),
    Divide(u64),
}

#[derive(Debug)]
pub struct Numeral {
    /// In [`RADIX`], lowest first. The last is not zero.
    words: Vec<u64>,
    /// Operations on it, and on the numerals that it came from.
    steps: Cell<u8>,
}

impl Numeral {
    /// Takes digits highest first, the first not zero. `None` if they are few, or not all decimal.
    pub fn new(digits: &[u8]) -> Option<Self> {
        (digits.len() >= LEAST_DIGITS && digits.iter().copied().max() < Some(10))
            .then(|| Self { words: radix::pack(digits, 10, DIGITS_PER_WORD), steps: Cell::new(0) })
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
        bits_of_digits(self.digit_count() - 1)
    }

    /// `None` once it is time to convert.
    fn count_step(&self) -> Option<()> {
        (self.steps.get() < MOST_STEPS).then(|| self.steps.update(|steps| steps + 1))
    }

    pub fn modulo(&self, divisor: u64) -> Option<u64> {
        self.count_step()?;
        Some(self.words.iter().rfold(0, |left, &word| split(left, RADIX, word, divisor).1))
    }

    pub fn after(&self, step: WordStep) -> Option<Self> {
        self.count_step()?;
        let mut words = [&self.words[..], &[0]].concat();
        match step {
            WordStep::Add(addend) => multiply_and_add(&mut words, 1, addend),
            WordStep::Multiply(factor) => multiply_and_add(&mut words, factor, 0),
            WordStep::Subtract(mut owed) => {
                for word in &mut words {
                    (*word, owed) = word
                        .checked_sub(owed)
                        .map_or_else(|| (RADIX - owed + *word, 1), |left| (left, 0));
                }
            }
            WordStep::Divide(divisor) => {
                let mut left = 0;
                for word in words.iter_mut().rev() {
                    (*word, left) = split(left, RADIX, *word, divisor);
                }
            }
        }
        while words.pop_if(|word| *word == 0).is_some() {}
        Some(Self { words, steps: self.steps.clone() })
    }

    pub fn evaluate(&self) -> BigUint {
        radix::join_words(&self.words, RADIX)
    }
}

/// The quotient and remainder of `a * b + c`. The quotient fits in a word.
fn split(a: u64, b: u64, c: u64, divisor: u64) -> (u64, u64) {
    let (value, divisor) = (u128::from(a) * u128::from(b) + u128::from(c), u128::from(divisor));
    ((value / divisor) as u64, (value % divisor) as u64)
}

fn multiply_and_add(words: &mut [u64], factor: u64, mut carry: u64) {
    for word in words {
        (carry, *word) = split(*word, factor, carry, RADIX);
    }
}
