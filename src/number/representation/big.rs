//! A number on the heap.

use std::cell::{Cell, OnceCell};
use std::fmt;

use num_bigint::BigUint;
use num_traits::Zero;
use smallvec::SmallVec;

use crate::number::large::{Product, word_count};
use crate::number::limbs::{self, MOST_WORDS};
use crate::number::memory::Charge;

/// So many words need no allocation of their own: a product of three numbers of 256 bits.
const INLINE_WORDS: usize = 12;

pub struct Big {
    /// Empty unless the size is from 1 to [`MOST_WORDS`] words.
    words: SmallVec<[u64; INLINE_WORDS]>,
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
    const COUNTS_AND_ALLOCATOR_HEADERS: usize = 48;
    let copies = if bits <= 64 * MOST_WORDS as u64 { 2 } else { 1 };
    copies * (bits / 8) as usize + size_of::<Big>() + COUNTS_AND_ALLOCATOR_HEADERS
}

impl Big {
    /// To be followed by [`Big::put`] or [`Big::put_words`].
    #[inline(always)]
    pub(in crate::number) fn vacant() -> Self {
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
        if word_count(&magnitude) <= MOST_WORDS {
            self.words.extend(magnitude.iter_u64_digits());
        }
        self.negative = negative;
        self.magnitude = magnitude.into();
        self.scale = scale;
        self.word_products = 0;
    }

    /// No product is deferred, and there are from 1 to [`MOST_WORDS`] words.
    #[inline(always)]
    pub(in crate::number) fn put_words(&mut self, negative: bool, words: &[u64], scale: u32) {
        self.charge.set(heap_bytes(64 * words.len() as u64));
        if self.words.spilled() {
            self.words.clear();
            self.words.extend_from_slice(words);
        } else {
            self.words = SmallVec::from_slice(words);
        }
        self.negative = negative;
        self.magnitude = OnceCell::new();
        self.scale = scale;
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

    /// The factor is not zero, and the number is too long to be held as words.
    #[inline]
    pub(in crate::number) fn multiply_by_word(&mut self, factor: u64) {
        if let Some(product) = self.deferred.get_mut() {
            product.include(factor);
        } else {
            let mut magnitude = self.take();
            if factor > 1 {
                magnitude *= factor;
            }
            self.word_products = (self.word_products + 1) % 4;
            if self.word_products == 0 {
                self.deferred.set(Some(Box::new(Product::new(magnitude))));
            } else {
                self.magnitude = magnitude.into();
            }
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
