//! Products and long division of numbers of a few words, on the stack. At this size num-bigint spends most
//! of its time on the five vectors that it allocates for them.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::limbs::{Binary, Radix};
use super::words::{trimmed, word_count};

/// The most words in a product or a dividend.
pub const MOST_WORDS: usize = 15;

/// The words past `length` are zero. Long division needs one of them.
#[derive(Clone, Default)]
pub struct Short {
    words: [u64; MOST_WORDS + 1],
    length: usize,
}

impl Short {
    #[inline]
    pub fn new(value: &BigUint) -> Self {
        let mut short = Self { length: word_count(value), ..Self::default() };
        short.words.iter_mut().zip(value.iter_u64_digits()).for_each(|(own, word)| *own = word);
        short
    }

    /// The number, in the storage of `old` if that is owned.
    #[inline]
    pub fn replacing(&self, old: Cow<BigUint>) -> BigUint {
        let mut value = if let Cow::Owned(value) = old { value } else { BigUint::ZERO };
        let halves = self.words.map(|word| [word as u32, (word >> 32) as u32]);
        value.assign_from_slice(halves[..self.length].as_flattened());
        value
    }

    #[inline]
    pub fn times(&self, other: &Self) -> Self {
        let mut product = Self::default();
        let out = &mut product.words[..self.length + other.length];
        Binary.multiply(out, &self.words[..self.length], &other.words[..other.length]);
        product.length = trimmed(out).len();
        product
    }

    /// Knuth's algorithm D. Returns the quotient and leaves the remainder. The divisor has two words or more.
    pub fn divide(&mut self, divisor: &Self) -> Self {
        let mut quotient = Self::default();
        let divisor = &divisor.words[..divisor.length];
        let top = divisor.len() - 1;
        // Only the words that estimate a digit are shifted, so that the divisor's highest bit is set.
        let shift = divisor[top].leading_zeros();
        let shifted = |words: &[u64], index: usize| {
            let below = words.get(index.wrapping_sub(1)).copied().unwrap_or(0);
            u128::from(words[index] << shift | below.unbounded_shr(64 - shift))
        };
        let (first, second) = (shifted(divisor, top), shifted(divisor, top - 1));
        let places = self.length.saturating_sub(top);
        for place in (0..places).rev() {
            let part = &mut self.words[place..][..top + 2];
            let highest = shifted(part, top + 1) << 64 | shifted(part, top);
            let mut digit = (highest / first).min(u64::MAX.into());
            let mut left = highest - digit * first;
            while left >> 64 == 0 && digit * second > (left << 64 | shifted(part, top - 1)) {
                (digit, left) = (digit - 1, left + first);
            }
            let mut owed = 0;
            for (word, by) in part.iter_mut().zip(divisor) {
                let (low, high) = by.carrying_mul(digit as u64, owed);
                owed = high + u64::from(*word < low);
                *word = word.wrapping_sub(low);
            }
            if std::mem::take(&mut part[top + 1]) < owed {
                Binary.add(&mut part[..=top], divisor);
                digit -= 1;
            }
            quotient.words[place] = digit as u64;
        }
        self.length = trimmed(&self.words[..self.length]).len();
        quotient.length = trimmed(&quotient.words[..places]).len();
        quotient
    }
}
