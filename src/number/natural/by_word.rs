//! A long number divided by a word, by Hensel's exact division.
//!
//! Long division waits on one machine division for each word. Here a remainder takes only products. Less
//! the remainders between them, four parts of the number then divide exactly, side by side, which also
//! takes only products.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::words::{from_words, word_count};

/// How many words a remainder takes in at a step, and how many parts are divided together.
const STEP: usize = 4;
const PARTS: usize = 4;
/// Below this many words, preparing the divisor costs more than it saves.
const LEAST_WORDS: usize = 64;
/// Keeps the weighted sum of a step within 128 bits.
const DIVISOR_LIMIT: u64 = 1 << 61;

fn is_worth_preparing(value: &BigUint, divisor: u64) -> bool {
    word_count(value) >= LEAST_WORDS && divisor < DIVISOR_LIMIT
}

pub fn remainder(value: &BigUint, divisor: u64) -> BigUint {
    if divisor.is_power_of_two() {
        (value.iter_u64_digits().next().unwrap_or(0) & (divisor - 1)).into()
    } else if is_worth_preparing(value, divisor) {
        Weights::new(divisor).remainder(0, &value.to_u64_digits()).into()
    } else {
        value % BigUint::from(divisor)
    }
}

pub fn quotient(value: Cow<BigUint>, divisor: u64) -> BigUint {
    let twos = divisor.trailing_zeros();
    match divisor >> twos {
        1 => value.into_owned() >> twos,
        odd if is_worth_preparing(&value, odd) => quotient_by_odd(&value, odd) >> twos,
        _ => value.into_owned() / divisor,
    }
}

fn quotient_by_odd(value: &BigUint, divisor: u64) -> BigUint {
    // Modulo 2^64. An odd number is its own inverse in three bits, and each of Newton's steps doubles them.
    let step = |rough: u64| rough.wrapping_mul(2u64.wrapping_sub(divisor.wrapping_mul(rough)));
    let inverse = (0..5).fold(divisor, |rough, _| step(rough));
    let weights = Weights::new(divisor);
    let length = word_count(value).div_ceil(PARTS);
    let mut words = Vec::with_capacity(PARTS * length);
    words.extend(value.iter_u64_digits());
    words.resize(PARTS * length, 0);
    let mut left = 0;
    let mut from_highest = words.rchunks_exact_mut(length);
    let mut parts: [_; PARTS] = std::array::from_fn(|_| {
        let part = &mut from_highest.next().unwrap_or_default()[..length];
        left = weights.remainder(left, part);
        (part, left)
    });
    for index in 0..length {
        for (part, owed) in &mut parts {
            let (exact, borrowed) = part[index].overflowing_sub(*owed);
            part[index] = exact.wrapping_mul(inverse);
            *owed = part[index].carrying_mul(divisor, 0).1 + u64::from(borrowed);
        }
    }
    from_words(&words)
}

/// What each word above a step's lowest is worth, modulo the divisor.
struct Weights {
    divisor: u128,
    of_word: [u64; STEP + 1],
}

impl Weights {
    fn new(divisor: u64) -> Self {
        let (divisor, mut weight) = (u128::from(divisor), 1);
        let of_word = std::array::from_fn(|_| {
            weight = (weight << 64) % divisor;
            weight as u64
        });
        Self { divisor, of_word }
    }

    /// Folds some words, and two above them, into two words with the same remainder.
    #[inline]
    fn fold<const N: usize>(&self, above: u128, words: &[u64; N]) -> u128 {
        let weighted =
            |index: usize, word: u64| u128::from(word) * u128::from(self.of_word[index - 1]);
        let own =
            (1..N).fold(u128::from(words[0]), |sum, index| sum + weighted(index, words[index]));
        own + weighted(N, above as u64) + weighted(N + 1, (above >> 64) as u64)
    }

    /// The remainder of some words, under higher ones that left `above`.
    fn remainder(&self, above: u64, words: &[u64]) -> u64 {
        let (steps, top) = words.as_chunks::<STEP>();
        let sum = top.iter().rfold(above.into(), |sum, &word| self.fold(sum, &[word]));
        (steps.iter().rfold(sum, |sum, step| self.fold(sum, step)) % self.divisor) as u64
    }
}
