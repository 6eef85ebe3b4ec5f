//! A number on the heap.

use std::cell::{Cell, OnceCell};
use std::fmt;

use num_bigint::BigUint;
use num_traits::Zero;

use crate::memory::Charge;
use crate::number::natural::{Numeral, Product};

/// Shorter numbers multiply by a word faster than the multiplication can be put off.
const DEFERRED_BITS: u64 = 64 * 64;

/// A magnitude that has not been worked out yet. It is far too large to be held inline.
enum Deferred {
    Product(Product),
    Numeral(Numeral),
}

impl Deferred {
    fn least_bits(&self) -> u64 {
        match self {
            Self::Product(product) => product.bits(),
            Self::Numeral(numeral) => numeral.bits(),
        }
    }

    #[cold]
    fn evaluate(self) -> BigUint {
        match self {
            Self::Product(product) => product.evaluate(),
            Self::Numeral(numeral) => numeral.evaluate(),
        }
    }
}

pub struct Big {
    /// Unset exactly while `deferred` is set.
    magnitude: OnceCell<BigUint>,
    deferred: Cell<Option<Box<Deferred>>>,
    pub(in crate::number) negative: bool,
    pub(in crate::number) scale: u32,
    /// Multiplications by a word since any other change. Deferring pays only in a run of them.
    word_products: u8,
    charge: Charge,
}

fn heap_bytes(bits: u64) -> usize {
    const BOX_AND_ALLOCATOR_HEADERS: usize = 112;
    (bits / 8) as usize + BOX_AND_ALLOCATOR_HEADERS
}

impl Big {
    #[inline]
    pub(in crate::number) fn new(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        let charge = Charge::new(heap_bytes(magnitude.bits()));
        Self {
            magnitude: magnitude.into(),
            deferred: Cell::new(None),
            negative,
            scale,
            word_products: 0,
            charge,
        }
    }

    pub(in crate::number) fn typed(negative: bool, numeral: Numeral, scale: u32) -> Self {
        let charge = Charge::new(heap_bytes(numeral.bits()));
        let deferred = Cell::new(Some(Box::new(Deferred::Numeral(numeral))));
        Self { magnitude: OnceCell::new(), deferred, negative, scale, word_products: 0, charge }
    }

    /// Answers from the typed digits, if they have not been converted yet.
    #[inline]
    pub(in crate::number) fn ask_numeral<T>(
        &self,
        question: impl FnOnce(&Numeral) -> T,
    ) -> Option<T> {
        let deferred = self.deferred.take()?;
        let answer = match &*deferred {
            Deferred::Numeral(numeral) => Some(question(numeral)),
            Deferred::Product(_) => None,
        };
        self.deferred.set(Some(deferred));
        answer
    }

    #[inline]
    pub(in crate::number) fn magnitude(&self) -> &BigUint {
        self.magnitude.get_or_init(|| {
            self.deferred.take().map_or(BigUint::ZERO, |deferred| deferred.evaluate())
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
        self.magnitude.take().unwrap_or_default()
    }

    #[inline]
    pub(in crate::number) fn put(&mut self, negative: bool, magnitude: BigUint, scale: u32) {
        self.charge.set(heap_bytes(magnitude.bits()));
        (self.negative, self.magnitude, self.scale, self.word_products) =
            (negative, magnitude.into(), scale, 0);
    }

    /// The size from below, without finishing deferred work.
    #[inline]
    pub(in crate::number) fn least_bits(&self) -> u64 {
        self.magnitude.get().map_or_else(
            || {
                let work = self.deferred.take();
                let bits = work.as_ref().map_or(0, |work| work.least_bits());
                self.deferred.set(work);
                bits
            },
            BigUint::bits,
        )
    }

    /// The factor is not zero.
    #[inline]
    pub(in crate::number) fn multiply_by_word(&mut self, factor: u64) {
        if let Some(Deferred::Product(product)) = self.deferred.get_mut().as_deref_mut() {
            product.include(factor);
        } else {
            let mut magnitude = self.take();
            if factor > 1 {
                magnitude *= factor;
            }
            self.word_products = (self.word_products + 1) % 4;
            if self.word_products == 0 && magnitude.bits() >= DEFERRED_BITS {
                self.deferred.set(Some(Box::new(Deferred::Product(Product::new(magnitude)))));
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
