//! A run of multiplications by words, put off until the result is needed.
//!
//! Done one at a time, n such multiplications pass over the growing number n times. Gathered, they
//! form a balanced tree of a few large products.

use num_bigint::BigUint;

use super::multiply::multiply;

#[derive(Debug)]
pub struct ProductTree {
    /// Each is at least twice as long as the next.
    parts: Vec<BigUint>,
    /// The latest factors, while they fit in a word.
    word: u64,
    /// At most the bits of the product of the parts.
    bits: u64,
}

impl ProductTree {
    pub fn new(first: BigUint) -> Self {
        Self { bits: first.bits(), parts: vec![first], word: 1 }
    }

    /// The product's size, from below.
    pub fn bits(&self) -> u64 {
        self.bits
    }

    pub fn include(&mut self, factor: u64) {
        if let Some(word) = self.word.checked_mul(factor) {
            self.word = word;
            return;
        }
        let mut part = BigUint::from(std::mem::replace(&mut self.word, factor));
        self.bits += part.bits().saturating_sub(1);
        while let Some(last) = self.parts.pop_if(|last| last.bits() < 2 * part.bits()) {
            part = multiply(&last, &part);
        }
        self.parts.push(part);
    }

    pub fn evaluate(mut self) -> BigUint {
        let shortest = self.parts.pop().unwrap_or_default();
        let start = if self.word == 1 { shortest } else { shortest * self.word };
        self.parts.iter().rfold(start, |product, part| multiply(part, &product))
    }
}
