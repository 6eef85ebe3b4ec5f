//! A number on the heap.

use std::cell::{Cell, OnceCell};
use std::fmt;

use num_bigint::BigUint;
use num_traits::Zero;

use super::decimal::Decimal;
use super::small::Small;
use crate::number::large::{Product, word_count};
use crate::number::limbs::{self, MOST_WORDS, Words};
use crate::number::memory::Charge;

/// Multiplications by words are put off once so many have come in a row, on a number of so many words.
const DEFERRED_RUN: u8 = 40;
const DEFERRED_WORDS: usize = 132;

#[derive(Default)]
pub struct Big {
    /// Empty unless the size is from 1 to [`MOST_WORDS`] words, and was worked out as such.
    words: Words,
    /// A number that has no words has one of these.
    forms: OnceCell<Box<Forms>>,
    pub(in crate::number) negative: bool,
    pub(in crate::number) scale: u32,
    /// See [`Number::padded_zero`](super::number::Number::padded_zero).
    pub(in crate::number) zero_pairs: u16,
    /// Multiplications by a word since any other change. Deferring pays only in a run of them.
    word_products: u8,
    /// How many more operations may be done on its [`Decimal`] form.
    pub(in crate::number) decimal_uses: Cell<u8>,
}

/// Each is made from another when it is first needed.
#[derive(Default)]
struct Forms {
    magnitude: OnceCell<BigUint>,
    deferred: Cell<Option<Box<Product>>>,
    decimal: OnceCell<Decimal>,
    /// The words of a number that was made in decimal.
    converted: OnceCell<(Vec<u64>, Charge)>,
    /// For the magnitude, or for the product that will give it.
    charge: Cell<Charge>,
}

/// The forms, the number that has them, its counts and the allocator's headers.
const FIXED_BYTES: usize = size_of::<(Forms, Big)>() + 64;

impl Forms {
    fn charge_for(&self, bits: u64) {
        self.charge.set(Charge::new(bits.div_ceil(8) as usize + FIXED_BYTES));
    }
}

impl Big {
    fn forms(&self) -> &Forms {
        self.forms.get_or_init(|| {
            let forms = Box::<Forms>::default();
            forms.charge_for(0);
            forms
        })
    }

    #[inline(always)]
    pub(in crate::number) fn words(&self) -> Option<&[u64]> {
        if self.words.is_empty() { self.converted_words() } else { Some(&self.words) }
    }

    /// The same, but with no conversion, and so no call.
    #[inline(always)]
    pub(in crate::number) fn ready_words(&self) -> Option<&[u64]> {
        if self.words.is_empty() {
            std::hint::cold_path();
            return self.forms.get()?.converted.get().map(|(words, _)| &words[..]);
        }
        Some(&self.words)
    }

    /// Those that [`Big::put_words`] has left.
    #[inline(always)]
    pub(in crate::number) fn own_words(&self) -> &[u64] {
        &self.words
    }

    /// The same for a caller that knows how many there are.
    #[inline(always)]
    pub(in crate::number) fn first_words(&self, count: usize) -> Option<&[u64]> {
        self.words.first_words(count)
    }

    /// The same, unless there are none or it is being worked on in decimal.
    #[inline(always)]
    pub(in crate::number) fn plain_words(&self) -> Option<&[u64]> {
        (self.word_count() > 0 && self.decimal_uses.get() == 0).then_some(())?;
        self.first_words(self.word_count())
    }

    #[inline(always)]
    pub(in crate::number) fn capacity(&self) -> usize {
        self.words.capacity()
    }

    /// Whether a vacant number can take so many words without allocating.
    #[inline(always)]
    pub(in crate::number) fn has_room_for(&self, most: usize) -> bool {
        self.words.suits(most)
    }

    #[inline(always)]
    pub(in crate::number) fn word_count(&self) -> usize {
        self.words.len()
    }

    #[cold]
    #[inline(never)]
    fn converted_words(&self) -> Option<&[u64]> {
        if let Some(words) = self.ready_words() {
            return Some(words);
        }
        let forms = self.forms.get()?;
        let decimal = forms.decimal.get().filter(|decimal| decimal.len() <= MOST_WORDS)?;
        let convert = || {
            let words = decimal.to_words();
            let charge = Charge::new(size_of_val(&words[..]));
            (words, charge)
        };
        self.is_only_decimal().then(|| &forms.converted.get_or_init(convert).0[..])
    }

    pub(in crate::number) fn magnitude(&self) -> &BigUint {
        let forms = self.forms();
        forms.magnitude.get_or_init(|| {
            let magnitude = match (self.words(), forms.deferred.take(), forms.decimal.get()) {
                (Some(words), ..) => limbs::to_natural(words),
                (_, Some(product), _) => product.evaluate(),
                (.., Some(decimal)) => limbs::to_natural(&decimal.to_words()),
                _ => BigUint::ZERO,
            };
            forms.charge_for(magnitude.bits());
            magnitude
        })
    }

    #[inline]
    pub(in crate::number) fn decimal(&self) -> Option<&Decimal> {
        self.forms.get()?.decimal.get()
    }

    /// Remembers its decimal form, which `make` gives unless it has one.
    pub(in crate::number) fn keep_decimal(&self, uses: u8, make: impl FnOnce() -> Decimal) {
        self.decimal_uses.set(uses);
        self.forms().decimal.get_or_init(make);
    }

    /// Whether any work in binary would have to convert it first.
    pub(in crate::number) fn is_only_decimal(&self) -> bool {
        let has_binary =
            |forms: &Forms| forms.converted.get().is_some() || forms.magnitude.get().is_some();
        self.words.is_empty() && self.deferred_bits().is_none() && !has_binary(self.forms())
    }

    #[inline(always)]
    pub(in crate::number) fn is_zero(&self) -> bool {
        self.words.is_empty()
            && self
                .forms
                .get()
                .and_then(|forms| forms.magnitude.get())
                .is_some_and(BigUint::is_zero)
    }

    /// To be followed by [`Big::put`].
    #[inline]
    pub(in crate::number) fn take(&mut self) -> BigUint {
        self.magnitude();
        self.decimal_uses.set(0);
        self.forms.take().and_then(|forms| forms.magnitude.into_inner()).unwrap_or_default()
    }

    #[inline]
    pub(in crate::number) fn put(&mut self, negative: bool, magnitude: BigUint, scale: u32) {
        let count = word_count(&magnitude);
        if (1..=MOST_WORDS).contains(&count) {
            self.words.write(count, |words| {
                for (place, word) in words.iter_mut().zip(magnitude.iter_u64_digits()) {
                    *place = word;
                }
                words
            });
        } else {
            self.words = Words::default();
        }
        self.negative = negative;
        let bits = magnitude.bits();
        self.forms = Box::new(Forms { magnitude: magnitude.into(), ..Forms::default() }).into();
        self.forms().charge_for(bits);
        self.scale = scale;
        (self.zero_pairs, self.word_products) = (0, 0);
    }

    /// See [`Words::write`]. The number must be vacant.
    #[inline(always)]
    pub(in crate::number) fn put_words(
        &mut self,
        (negative, scale): (bool, u32),
        most: usize,
        work: impl FnOnce(&mut [u64]) -> &[u64],
    ) {
        self.words.write(most, work);
        (self.negative, self.scale, self.word_products) = (negative, scale, 0);
    }

    /// The number must be vacant.
    pub(in crate::number) fn put_decimal(
        &mut self,
        negative: bool,
        decimal: Decimal,
        scale: u32,
        uses: u8,
    ) {
        (self.words, self.negative, self.scale) = (Words::default(), negative, scale);
        self.word_products = 0;
        self.keep_decimal(uses, || decimal);
    }

    #[inline(always)]
    pub(in crate::number) fn has_forms(&self) -> bool {
        self.forms.get().is_some()
    }

    /// Leaves only the words. A number that has nothing else is vacant once nothing refers to it.
    #[cold]
    pub(super) fn forget_forms(&mut self) {
        self.forms.take();
        self.decimal_uses.set(0);
    }

    #[inline]
    pub(in crate::number) fn bits(&self) -> u64 {
        self.words().map_or_else(|| self.magnitude().bits(), limbs::bits)
    }

    fn deferred_bits(&self) -> Option<u64> {
        let deferred = &self.forms.get()?.deferred;
        let product = deferred.take()?;
        let bits = product.bits();
        deferred.set(Some(product));
        Some(bits)
    }

    /// The size from below, without finishing deferred work or converting.
    #[inline(always)]
    pub(in crate::number) fn least_bits(&self) -> u64 {
        if self.words.is_empty() { self.least_bits_of_forms() } else { limbs::bits(&self.words) }
    }

    #[inline(never)]
    fn least_bits_of_forms(&self) -> u64 {
        match self.decimal() {
            Some(decimal) if self.is_only_decimal() => decimal.least_bits(),
            _ => self.deferred_bits().unwrap_or_else(|| self.bits()),
        }
    }

    /// See [`Words::rewrite`]. The number must have no other form.
    #[inline(always)]
    pub(in crate::number) fn rewrite(
        &mut self,
        negative: bool,
        most: usize,
        work: impl FnOnce(&mut [u64]) -> &[u64],
    ) -> Option<()> {
        self.words.rewrite(most, work)?;
        (self.negative, self.word_products) = (negative, 0);
        Some(())
    }

    /// The same number off the heap, if its own words are that few.
    #[inline(always)]
    pub(in crate::number) fn small(&self) -> Option<Small> {
        let size = match *self.words {
            [] => 0,
            [low] => low.into(),
            // `Small::new` tests the highest bit too, but Rust 1.95 for PowerPC can compile that test away.
            [low, high] if high >> 63 == 0 => u128::from(high) << 64 | u128::from(low),
            _ => return None,
        };
        Small::new(self.negative, size, self.scale)
    }

    /// Neither the factor nor the number is zero.
    #[inline]
    pub(in crate::number) fn multiply_by_word(&mut self, factor: u64) {
        let mut run = self.word_products.saturating_add(1);
        let is_due = run >= DEFERRED_RUN && self.least_bits() >= 64 * DEFERRED_WORDS as u64;
        if !is_due && (1..MOST_WORDS).contains(&self.words.len()) {
            self.words.multiply_by_word(factor);
            if self.has_forms() {
                self.forget_forms();
            }
        } else if let Some(forms) = self.forms.get_mut()
            && let Some(product) = forms.deferred.get_mut()
        {
            product.include(factor);
            let bits = product.bits();
            forms.charge_for(bits);
            forms.decimal.take();
            self.decimal_uses.set(0);
            run = 0;
        } else if is_due {
            let product = Box::new(Product::new(self.take() * factor));
            self.forms().charge_for(product.bits());
            self.words = Words::default();
            self.forms().deferred.set(Some(product));
            // Once the product has been looked at, a new run must begin.
            run = 0;
        } else {
            let product = self.take() * factor;
            self.put(self.negative, product, self.scale);
        }
        self.word_products = run;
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
