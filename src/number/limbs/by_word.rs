//! A long number divided by a word.
//!
//! Long division waits on one machine division for each word. Here a remainder takes only products. Less
//! the remainders between them, four parts of the number then divide exactly, side by side, which also
//! takes only products.

use std::cell::Cell;

use super::slices::{shift_into, wrapping_inverse};

/// How many words a remainder takes in at a step, and how many parts are divided together.
const STEP: usize = 4;
const PARTS: usize = 4;
/// Below this many words, preparing the divisor costs more than it saves.
const LEAST_WORDS: usize = 16;
/// Keeps the weighted sum of a step within 128 bits.
const DIVISOR_LIMIT: u64 = 1 << 61;

#[inline]
fn goes_by_products(words: &[u64], divisor: u64) -> bool {
    words.len() >= LEAST_WORDS && divisor < DIVISOR_LIMIT
}

/// Two words over one, where the higher is less than it.
#[inline(always)]
pub fn digit_and_rest(high: u64, low: u64, divisor: u64) -> (u64, u64) {
    let digit = ((u128::from(high) << 64 | u128::from(low)) / u128::from(divisor)) as u64;
    (digit, low.wrapping_sub(digit.wrapping_mul(divisor)))
}

/// Divides in place, a word at a time, and returns the remainder.
#[inline]
fn divide_in_place(words: &mut [u64], divisor: u64) -> u64 {
    let mut left = 0;
    for word in words.iter_mut().rev() {
        (*word, left) = digit_and_rest(left, *word, divisor);
    }
    left
}

#[inline]
pub fn remainder(words: &[u64], divisor: u64) -> u64 {
    if divisor.is_power_of_two() {
        return words.first().map_or(0, |lowest| lowest & (divisor - 1));
    }
    if goes_by_products(words, divisor) {
        return Weights::new(divisor).remainder(0, words);
    }
    words.iter().rfold(0, |left, &word| digit_and_rest(left, word, divisor).1)
}

/// Divides in place, and returns the remainder.
#[inline]
pub fn divide(words: &mut [u64], divisor: u64) -> u64 {
    if !divisor.is_power_of_two() && !goes_by_products(words, divisor) {
        return divide_in_place(words, divisor);
    }
    let Some(&lowest) = words.first() else { return 0 };
    let twos = divisor.trailing_zeros();
    if twos > 0 {
        shift_down(words, twos);
    }
    if divisor >> twos > 1 {
        divide_in_parts(words, divisor >> twos);
    }
    lowest.wrapping_sub(words[0].wrapping_mul(divisor))
}

/// By 1 to 63 bits.
fn shift_down(words: &mut [u64], bits: u32) {
    for index in 1..words.len() {
        words[index - 1] = words[index - 1] >> bits | words[index] << (64 - bits);
    }
    words[words.len() - 1] >>= bits;
}

/// `value / (divisor * 2^twos)`, perhaps with zeros above. `room` has a word more than `value`.
#[inline]
pub fn quotient<'r>(room: &'r mut [u64], value: &[u64], divisor: u64, twos: u32) -> &'r [u64] {
    if twos == 0 && !divisor.is_power_of_two() && !goes_by_products(value, divisor) {
        let (words, mut left) = (&mut room[..value.len()], 0);
        for (digit, &word) in words.iter_mut().zip(value).rev() {
            (*digit, left) = digit_and_rest(left, word, divisor);
        }
        return words;
    }
    let length = shift_into(room, value, -((twos + divisor.trailing_zeros()) as i32));
    let words = &mut room[..length];
    divide(words, divisor >> divisor.trailing_zeros());
    words
}

fn divide_in_parts(words: &mut [u64], odd: u64) {
    let weights = Weights::new(odd);
    let inverse = weights.inverse;
    let length = words.len() / PARTS;
    let (first, words) = words.split_at_mut(length);
    let (second, words) = words.split_at_mut(length);
    let (third, words) = words.split_at_mut(length);
    let (fourth, top) = words.split_at_mut(length);
    let mut left = divide_in_place(top, odd);
    let mut parts = [fourth, third, second, first].map(|part| {
        left = weights.remainder(left, part);
        (part, left)
    });
    for index in 0..length {
        for (part, owed) in &mut parts {
            let (exact, borrowed) = part[index].overflowing_sub(*owed);
            part[index] = exact.wrapping_mul(inverse);
            *owed = part[index].carrying_mul(odd, 0).1 + u64::from(borrowed);
        }
    }
}

/// What each word above a step's lowest is worth, modulo the divisor.
#[derive(Clone, Copy)]
struct Weights {
    divisor: u64,
    /// Modulo 2^64, if the divisor is odd.
    inverse: u64,
    of_word: [u64; STEP + 1],
}

impl Weights {
    /// A loop mostly divides by one number again and again.
    fn new(divisor: u64) -> Self {
        thread_local! {
            static LAST: Cell<Option<Weights>> = const { Cell::new(None) };
        }
        LAST.get().filter(|last| last.divisor == divisor).unwrap_or_else(|| {
            let weights = Self::work_out(divisor);
            LAST.set(Some(weights));
            weights
        })
    }

    fn work_out(divisor: u64) -> Self {
        let mut weight = 1 % divisor;
        let of_word = std::array::from_fn(|_| {
            weight = digit_and_rest(weight, 0, divisor).1;
            weight
        });
        Self { divisor, inverse: wrapping_inverse(divisor), of_word }
    }

    /// Some words under two higher ones, folded into two with the same remainder.
    #[inline(always)]
    fn fold<const N: usize>(&self, above: u128, words: &[u64; N]) -> u128 {
        let weighted =
            |index: usize, word: u64| u128::from(word) * u128::from(self.of_word[index - 1]);
        let own =
            (1..N).fold(u128::from(words[0]), |sum, index| sum + weighted(index, words[index]));
        own + weighted(N, above as u64) + weighted(N + 1, (above >> 64) as u64)
    }

    /// Of some words, under higher ones that left `above`.
    #[inline(never)]
    fn remainder(&self, above: u64, words: &[u64]) -> u64 {
        let (steps, top) = words.as_chunks::<STEP>();
        let sum = top.iter().rfold(above.into(), |sum, &word| self.fold(sum, &[word]));
        let sum = steps.iter().rfold(sum, |sum, step| self.fold(sum, step));
        (sum % u128::from(self.divisor)) as u64
    }
}
