//! Modular powers.

use num_traits::Zero;

use super::budget::{Budget, Error, Result};
use super::form::Number;
use super::natural;

impl Number {
    /// Squares and multiplies from the lowest bit, taking [`Number::remainder`] of each product.
    /// The exponent's sign and fraction are ignored.
    pub fn modular_power(
        &self,
        exponent: &Self,
        modulus: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Result<Self> {
        if modulus.is_zero() {
            return Err(Error::DivideByZero);
        }
        if let (Some(base @ 0..), Some(exponent @ 1..), Some(modulus @ 1..), 0) =
            (self.as_int(), exponent.as_int(), modulus.as_int(), precision)
        {
            let bits = (0..exponent.ilog2()).rev().map(|bit| exponent >> bit & 1 == 1);
            return Ok(Self::int(
                natural::word_power((base % modulus) as u64, bits, modulus as u64) as i64,
            ));
        }
        let exponent = exponent.whole();
        let bits = exponent.magnitude();
        if bits.is_zero() {
            return Ok(Self::ONE);
        }
        if precision == 0 && self.scale() == 0 && modulus.scale() == 0 {
            let size = natural::modular_power(&self.magnitude(), &bits, &modulus.magnitude());
            return Ok(Self::from_parts(self.is_negative() && bits.bit(0), size, 0));
        }
        let product_precision = precision.max(self.scale());
        self.power_by_steps(&bits, |value, factor| {
            value.multiply(factor, product_precision, budget)?;
            value.remainder(modulus, precision, budget)
        })
    }
}
