//! A number on the heap. Its size is num-bigint's, but two kinds of long number put off working that out.

use std::cell::{Cell, OnceCell};
use std::fmt;

use num_bigint::BigUint;
use num_traits::Zero;

use super::budget::bits_of_digits;
use super::memory::Charge;
use super::natural::{Decimal, ProductTree, word_count};

/// Products by words are put off once so many have come in a row, on a number of so many words.
const DEFERRED_RUN: u8 = 40;
const DEFERRED_WORDS: usize = 132;

/// The struct, its reference counts and the allocator's headers.
const FIXED_BYTES: usize = size_of::<Big>() + 48;

/// The digits of a long number that was typed, or worked out from one.
pub struct Typed {
    pub digits: Decimal,
    /// How many more operations may be done on them. A long calculation is faster in binary.
    pub operations_left: u8,
}

#[derive(Default)]
pub struct Big {
    /// Made from `product` or `typed` when it is first needed.
    magnitude: OnceCell<BigUint>,
    product: Cell<Option<Box<ProductTree>>>,
    pub typed: Option<Box<Typed>>,
    pub negative: bool,
    pub scale: u32,
    /// For a zero, how many base-100 digits an old dc would have stored.
    pub zero_pairs: u16,
    /// Products by a word since any other change.
    word_products: u8,
    charge: Charge,
}

impl Big {
    #[inline]
    pub fn new(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        let charge = Charge::new(FIXED_BYTES + 8 * word_count(&magnitude));
        Self { magnitude: magnitude.into(), negative, scale, charge, ..Self::default() }
    }

    /// The digits are not zero.
    pub fn from_typed(negative: bool, typed: Typed, scale: u32) -> Self {
        // It may come to be held in binary as well.
        let charge = Charge::new(FIXED_BYTES + 2 * size_of_val(typed.digits.groups()));
        Self { typed: Some(Box::new(typed)), negative, scale, charge, ..Self::default() }
    }

    #[inline]
    pub fn magnitude(&self) -> &BigUint {
        self.magnitude.get_or_init(|| match (self.product.take(), &self.typed) {
            (Some(product), _) => product.evaluate(),
            (_, Some(typed)) => typed.digits.to_binary(),
            _ => BigUint::ZERO,
        })
    }

    /// Its digits, if it has yet to be converted and may still be worked on as it is.
    #[inline]
    pub fn only_typed(&self) -> Option<&Typed> {
        let is_usable =
            |typed: &&Typed| typed.operations_left > 0 && self.magnitude.get().is_none();
        self.typed.as_deref().filter(is_usable)
    }

    /// The number must then be given a new value.
    #[inline]
    pub fn take(&mut self) -> BigUint {
        self.magnitude();
        self.magnitude.take().unwrap_or_default()
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.magnitude.get().is_some_and(BigUint::is_zero)
    }

    /// The size from below, without finishing any work that was put off.
    #[inline]
    pub fn least_bits(&self) -> u64 {
        if let Some(magnitude) = self.magnitude.get() {
            return magnitude.bits();
        }
        let product = self.product.take();
        let bits = match (&product, &self.typed) {
            (Some(product), _) => product.bits(),
            (_, Some(typed)) => bits_of_digits(typed.digits.digit_count() - 1),
            _ => 0,
        };
        self.product.set(product);
        bits
    }

    /// Neither the factor nor the number is zero.
    pub fn multiply_by_word(&mut self, factor: u64) {
        if let Some(product) = self.product.get_mut() {
            product.include(factor);
        } else {
            let magnitude = self.take() * factor;
            self.typed = None;
            self.word_products = self.word_products.saturating_add(1);
            if self.word_products >= DEFERRED_RUN && word_count(&magnitude) >= DEFERRED_WORDS {
                self.product.set(Some(Box::new(ProductTree::new(magnitude))));
                // Once the product has been looked at, a new run must begin.
                self.word_products = 0;
            } else {
                self.magnitude = magnitude.into();
            }
        }
        let bytes = self.least_bits().div_ceil(8) as usize;
        self.charge.set(FIXED_BYTES + bytes);
    }
}

impl fmt::Debug for Big {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let sign = if self.negative { "-" } else { "" };
        write!(formatter, "{sign}{}e-{}", self.magnitude(), self.scale)
    }
}
