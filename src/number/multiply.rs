//! Products. For factors of scales `a` and `b`, the scale is `min(a + b, max(precision, a, b))`.

use std::borrow::Cow;

use super::budget::{Budget, Result, bits_of_digits};
use super::form::Number;
use super::natural::{self, tens};

impl Number {
    #[inline]
    pub fn multiply(&mut self, other: &Self, precision: u32, budget: &Budget) -> Result {
        let exact = u64::from(self.scale()) + u64::from(other.scale());
        let scale = exact.min(precision.max(self.scale()).max(other.scale()).into()) as u32;
        let dropped = exact - u64::from(scale);
        if self.try_small(other, |a, b| a.product(b, scale, dropped)) {
            return Ok(());
        }
        self.multiply_big(other, scale, dropped, budget)
    }

    #[inline(never)]
    fn multiply_big(&mut self, other: &Self, scale: u32, dropped: u64, budget: &Budget) -> Result {
        let negative = self.is_negative() != other.is_negative();
        let bits = self.rough_bits() + other.rough_bits();
        budget.admit(bits.saturating_sub(bits_of_digits(dropped) + 2))?;
        if let (Some(word @ 1..), 0) = (other.word(), dropped) {
            if let Some(typed) = self.only_typed() {
                let operations_left = typed.operations_left - 1;
                *self =
                    Self::from_typed(negative, typed.digits.times(word), scale, operations_left);
                return Ok(());
            }
            if let Some(big) = self.big_mut().filter(|big| !big.is_zero()) {
                big.multiply_by_word(word);
                (big.negative, big.scale) = (negative, scale);
                return Ok(());
            }
        }
        let factor = other.magnitude();
        self.update(scale, |own| {
            let product = Cow::Owned(natural::product(own, &factor));
            (negative, tens::shift_down(product, dropped).into_owned())
        });
        Ok(())
    }
}
