//! A number on the heap.

use std::cell::{Cell, OnceCell};
use std::fmt;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::number::large::{Product, word_count};
use crate::number::limbs::{self, MOST_WORDS};
use crate::number::memory::Charge;

/// Multiplications by words are put off once so many have come in a row, on a number of so many words.
const DEFERRED_RUN: u8 = 8;
const DEFERRED_WORDS: usize = 132;

pub struct Big {
    /// Empty unless the size is from 1 to [`MOST_WORDS`] words, and after a deferred product.
    words: Vec<u64>,
    /// Made from `words` or `deferred` when it is first needed.
    magnitude: OnceCell<BigUint>,
    deferred: Cell<Option<Box<Product>>>,
    pub(in crate::number) negative: bool,
    pub(in crate::number) scale: u32,
    /// See [`Number::padded_zero`](super::number::Number::padded_zero).
    pub(in crate::number) zero_pairs: u16,
    /// Multiplications by a word since any other change. Deferring pays only in a run of them.
    word_products: u8,
    charge: Charge,
}

fn heap_bytes(bits: u64) -> usize {
    const COUNTS_AND_ALLOCATOR_HEADERS: usize = 64;
    let copies = if bits <= 64 * MOST_WORDS as u64 { 2 } else { 1 };
    copies * (bits / 8) as usize + size_of::<Big>() + COUNTS_AND_ALLOCATOR_HEADERS
}

impl Big {
    /// To be followed by [`Big::put`] or [`Big::put_words`].
    #[inline(always)]
    pub(super) fn vacant() -> Self {
        let (words, magnitude, deferred, charge) = Default::default();
        Self {
            words,
            magnitude,
            deferred,
            negative: false,
            scale: 0,
            zero_pairs: 0,
            word_products: 0,
            charge,
        }
    }

    #[inline(always)]
    pub(in crate::number) fn words(&self) -> Option<&[u64]> {
        Some(&self.words[..]).filter(|words| !words.is_empty())
    }

    #[inline]
    pub(in crate::number) fn magnitude(&self) -> &BigUint {
        self.magnitude.get_or_init(|| match self.deferred.take() {
            Some(product) => product.evaluate(),
            None => limbs::to_natural(&self.words),
        })
    }

    #[inline]
    pub(in crate::number) fn is_zero(&self) -> bool {
        self.magnitude.get().is_some_and(BigUint::is_zero)
    }

    /// To be followed by [`Big::put`].
    #[inline]
    pub(in crate::number) fn take(&mut self) -> BigUint {
        self.magnitude();
        self.words.clear();
        self.magnitude.take().unwrap_or_default()
    }

    #[inline]
    pub(in crate::number) fn put(&mut self, negative: bool, magnitude: BigUint, scale: u32) {
        self.charge.set(heap_bytes(magnitude.bits()));
        let count = word_count(&magnitude);
        if count <= MOST_WORDS {
            limbs::written(&mut self.words, count, |words| {
                for (place, word) in words.iter_mut().zip(magnitude.iter_u64_digits()) {
                    *place = word;
                }
                words
            });
        } else {
            self.words = Vec::new();
        }
        self.negative = negative;
        self.magnitude = magnitude.into();
        self.scale = scale;
        self.word_products = 0;
    }

    /// `write` leaves at most [`MOST_WORDS`] words and returns the sign. The number must be vacant.
    #[inline(always)]
    pub(in crate::number) fn put_words(
        &mut self,
        scale: u32,
        write: impl FnOnce(&mut Vec<u64>) -> bool,
    ) {
        self.negative = write(&mut self.words);
        self.charge.set(heap_bytes(64 * self.words.len() as u64));
        self.scale = scale;
    }

    /// Forgets the value, but keeps the words' storage.
    #[inline(always)]
    pub(super) fn vacate(&mut self) {
        self.magnitude.take();
        self.deferred.get_mut().take();
        (self.zero_pairs, self.word_products) = (0, 0);
        self.charge.set(0);
    }

    #[inline]
    pub(in crate::number) fn bits(&self) -> u64 {
        self.words().map_or_else(|| self.magnitude().bits(), limbs::bits)
    }

    /// The size from below, without finishing deferred work.
    #[inline]
    pub(in crate::number) fn least_bits(&self) -> u64 {
        let Some(product) = self.deferred.take() else { return self.bits() };
        let bits = product.bits();
        self.deferred.set(Some(product));
        bits
    }

    /// Neither the factor nor the number is zero.
    #[inline]
    pub(in crate::number) fn multiply_by_word(&mut self, factor: u64) {
        let run = self.word_products.saturating_add(1);
        self.word_products = run;
        let room = if run < DEFERRED_RUN { MOST_WORDS } else { DEFERRED_WORDS };
        if (1..room).contains(&self.words.len()) {
            let above = limbs::multiply_by_word(&mut self.words, factor, 0);
            if above != 0 {
                self.words.push(above);
            }
            self.magnitude = OnceCell::new();
        } else if let Some(product) = self.deferred.get_mut() {
            product.include(factor);
            // Once the product has been looked at, a new run must begin.
            self.word_products = 0;
        } else if run < DEFERRED_RUN {
            self.magnitude = (self.take() * factor).into();
        } else {
            let product = Product::new(self.take() * factor);
            self.deferred.set(Some(Box::new(product)));
        }
        let bits = self.least_bits();
        self.charge.set(heap_bytes(bits));
    }
}

impl fmt::Debug for Big {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(
            formatter,
            "{}{}e-{}",
            if self.negative { "-" } else { "" },
            self.magnitude(),
            self.scale
        )
    }
}
