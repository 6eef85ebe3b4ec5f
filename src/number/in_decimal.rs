//! Long numbers near where they are read or printed.
//!
//! A change of radix costs as much as a long product, and a sum or an operation with a short number far less. So a
//! long number that is typed stays in decimal until it is needed in binary, one that is printed keeps its
//! digits, and for a few operations those digits are worked on as they are. A table of factorials, or a
//! long column of sums, then converts nothing.

use std::ops::Deref;

use super::arithmetic::{product_scale, quotient_shifts};
use super::budget::{Budget, Result, bits_of_digits};
use super::representation::big::Big;
use super::representation::decimal::{Decimal, RUN_DIGITS};
use super::representation::fresh::Fresh;
use super::representation::number::Number;
use super::representation::shared::Shared;

/// A number of fewer runs is converted in less time than its decimal form would take to keep.
pub const LEAST_RUNS: usize = 32;
/// How many operations away from being read or printed a number keeps its decimal form. It bounds the
/// work that is wasted on a number that is never printed.
pub const USES: u8 = 8;

/// A decimal form, which is a number's own or has been made for the moment.
pub enum Form<'n> {
    Own(&'n Decimal),
    Made(Decimal),
}

impl Deref for Form<'_> {
    type Target = Decimal;

    fn deref(&self) -> &Decimal {
        match self {
            Self::Own(decimal) => decimal,
            Self::Made(decimal) => decimal,
        }
    }
}

impl Form<'_> {
    fn padded(self, places: u64) -> Self {
        if places == 0 { self } else { Self::Made(self.shifted_up(places)) }
    }
}

/// Whether a pass over `long` with this factor or divisor takes less time than a conversion.
fn is_far_shorter(short: &Decimal, long: &Decimal) -> bool {
    short.len() == 1 || (2..LEAST_RUNS).contains(&short.len()) && long.len() >= 8 * short.len()
}

fn cut(decimal: Decimal, places: u64) -> Decimal {
    if places == 0 { decimal } else { decimal.shifted_down(places) }
}

impl Number {
    pub(super) fn from_decimal(negative: bool, decimal: Decimal, scale: u32, uses: u8) -> Self {
        if decimal.len() >= LEAST_RUNS {
            return Self::Big(Shared::new(0, |big| {
                big.put_decimal(negative, decimal, scale, uses)
            }));
        }
        Fresh::copy((negative, scale), &decimal.to_words()).into()
    }

    fn big(&self) -> Option<&Big> {
        if let Self::Big(big) = self { Some(big) } else { None }
    }

    #[inline(always)]
    pub(super) fn has_decimal_uses(&self) -> bool {
        matches!(self, Self::Big(big) if big.decimal_uses.get() > 0)
    }

    pub(super) fn own_decimal(&self) -> Option<&Decimal> {
        self.big()?.decimal()
    }

    fn is_long(&self) -> bool {
        self.rough_bits() >= bits_of_digits((LEAST_RUNS * RUN_DIGITS) as u64)
    }

    /// Whether it is too short to keep its digits, and has no more decimals than such a number could have.
    #[inline]
    pub fn is_soon_printed(&self) -> bool {
        !self.is_long() && (self.scale() as usize) < LEAST_RUNS * RUN_DIGITS
    }

    /// For a number that is about to be printed in decimal, and that may be worked on afterwards.
    pub fn keep_digits(&self) {
        if let Some(big) = self.big().filter(|big| big.decimal().is_some() || self.is_long()) {
            big.keep_decimal(USES, || Decimal::from_words(&self.all_words()));
        }
    }

    pub(super) fn in_decimal(&self) -> Form<'_> {
        self.own_decimal()
            .map_or_else(|| Form::Made(Decimal::from_words(&self.all_words())), Form::Own)
    }

    /// `None` if that would take a long conversion.
    fn readily_in_decimal(&self) -> Option<Form<'_>> {
        // Only the binary operations know of a zero with a sign or with padding.
        let is_odd_zero = || self.big().is_some_and(Big::is_zero);
        (self.own_decimal().is_some() || !self.is_long() && !is_odd_zero())
            .then(|| self.in_decimal())
    }

    /// Does an operation in decimal, in binary, or in both if the operands have both. `in_decimal` gives
    /// the sign and size, from operands that gain at most `padding` digits.
    #[inline(never)]
    fn in_either(
        &mut self,
        other: &Self,
        (scale, padding): (u32, u64),
        budget: &Budget,
        in_decimal: impl FnOnce(Form, Form) -> Option<(bool, Decimal)>,
        in_binary: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let operands = [&*self, other];
        let bigs = || operands.into_iter().filter_map(Self::big);
        let longest = self.rough_bits().max(other.rough_bits());
        budget.admit_operand(longest)?;
        let uses = bigs().map(|big| big.decimal_uses.get().saturating_sub(1)).max().unwrap_or(0);
        bigs().for_each(|big| big.decimal_uses.update(|uses| uses.saturating_sub(1)));
        let bits = longest + bits_of_digits(padding);
        // To spare a short operand its conversion, a long result must not be given one.
        let skips_binary = bigs().any(|big| big.is_only_decimal() && 2 * big.least_bits() >= bits);
        // Near a limit, the binary operations say exactly what is refused.
        let result = (budget.admit(bits + bits / 1024 + 128).ok())
            .and_then(|()| in_decimal(self.readily_in_decimal()?, other.readily_in_decimal()?));
        match result {
            Some((negative, size)) if skips_binary => {
                *self = Self::from_decimal(negative, size, scale, uses)
            }
            result => {
                in_binary(self)?;
                if let (Some(big), Some((_, size))) = (self.big(), result)
                    && size.len() >= LEAST_RUNS
                {
                    big.keep_decimal(uses, || size);
                }
            }
        }
        Ok(())
    }

    pub(super) fn add_in_either(
        &mut self,
        other: &Self,
        other_negative: bool,
        budget: &Budget,
    ) -> Result {
        let (negative, scale) = (self.is_negative(), self.scale().max(other.scale()));
        let [own, others] = [scale - self.scale(), scale - other.scale()].map(u64::from);
        let sum = |a: Form, b: Form| {
            let (a, b) = (a.padded(own), b.padded(others));
            Some(match a.compare(&b) {
                _ if negative == other_negative => (negative, a.plus(&b)),
                order if order.is_ge() => (negative, a.minus(&b)),
                _ => (other_negative, b.minus(&a)),
            })
        };
        self.in_either(other, (scale, own + others), budget, sum, |this| {
            this.add_in_binary(other, other_negative, budget)
        })
    }

    pub(super) fn multiply_in_either(
        &mut self,
        other: &Self,
        scale: u32,
        budget: &Budget,
    ) -> Result {
        let (_, dropped) = product_scale(self.scale(), other.scale(), scale);
        let negative = self.is_negative() != other.is_negative();
        let product = |a: Form, b: Form| {
            let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
            is_far_shorter(&short, &long).then(|| (negative, cut(long.times(&short), dropped)))
        };
        self.in_either(other, (scale, 0), budget, product, |this| {
            this.multiply_in_binary(other, scale, budget)
        })
    }

    pub(super) fn divide_in_either(
        &mut self,
        divisor: &Self,
        scale: u32,
        budget: &Budget,
    ) -> Result {
        let [padding, dropped] = quotient_shifts(self.scale(), divisor.scale(), scale);
        let negative = self.is_negative() != divisor.is_negative();
        let quotient = |a: Form, b: Form| {
            is_far_shorter(&b, &a)
                .then(|| (negative, cut(a.padded(padding).over(&divisor.all_words()).0, dropped)))
        };
        self.in_either(divisor, (scale, padding), budget, quotient, |this| {
            this.divide_in_binary(divisor, scale, budget)
        })
    }

    pub(super) fn remainder_in_either(
        &mut self,
        divisor: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Result {
        let (negative, scale) = (self.is_negative(), self.scale());
        // A short result needs no digits, so decimal pays only by sparing a conversion.
        let pays = self.big().is_some_and(Big::is_only_decimal)
            && precision.checked_add(divisor.scale()) == Some(scale);
        let remainder = |a: Form, b: Form| {
            (pays && is_far_shorter(&b, &a))
                .then(|| (negative, Decimal::from_words(&a.over(&divisor.all_words()).1)))
        };
        self.in_either(divisor, (scale, 0), budget, remainder, |this| {
            this.remainder_in_binary(divisor, precision, budget)
        })
    }
}
