//! Changes of sign and of scale, and a number's integer part.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::budget::{Budget, Result, bits_of_digits, checked_scale};
use super::form::{Form, Number};
use super::natural::tens;
use super::small::Small;

impl Number {
    /// The integer part.
    #[inline]
    pub fn whole(&self) -> Self {
        let mut whole = self.clone();
        if self.scale() > 0 {
            whole.truncate(0);
        }
        whole
    }

    /// The integer part, clamped to a word.
    #[inline]
    pub fn saturating_i64(&self) -> i64 {
        if let Some(value) = self.as_int() {
            return value;
        }
        match self.whole() {
            Self(Form::Int(value)) => value,
            whole if whole.is_zero() => 0,
            whole if whole.is_negative() => i64::MIN,
            _ => i64::MAX,
        }
    }

    /// The size of the integer part, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        self.whole().word()
    }

    /// The integer part modulo 256.
    pub fn low_byte(&self) -> u8 {
        if let Some(value) = self.as_int() {
            return value as u8;
        }
        let low = self.whole().magnitude().iter_u32_digits().next().unwrap_or(0) as u8;
        if self.is_negative() { low.wrapping_neg() } else { low }
    }

    /// The size of the integer part as big-endian bytes; zero is one byte.
    pub fn whole_bytes(&self) -> Vec<u8> {
        self.whole().magnitude().to_bytes_be()
    }

    /// Whether any decimal is not zero.
    pub fn has_fraction(&self) -> bool {
        self.scale() > 0 && self.whole().compare(self).is_ne()
    }

    pub fn negate(&mut self) {
        self.set_sign_and_scale(!self.is_negative(), self.scale());
    }

    /// Keeps the digits and moves the point, so that `scale` of them follow it.
    pub fn place_point(&mut self, scale: u32) {
        self.set_sign_and_scale(self.is_negative(), scale);
    }

    /// Cuts or pads the decimals to exactly `scale`.
    pub fn rescale(&mut self, scale: u32, budget: &Budget) -> Result {
        self.truncate(scale);
        let mut zero = Self::ZERO;
        zero.place_point(scale);
        self.add(&zero, budget)
    }

    /// Multiplies by `10^places`, with the scale that much less or more. A zero gains no decimals.
    pub fn shift_point(&mut self, places: i64, budget: &Budget) -> Result {
        let scale = i64::from(self.scale()).saturating_sub(places);
        if scale < 0 {
            self.rescale(checked_scale(places as u64)?, budget)?;
        }
        if places > 0 || !self.is_zero() {
            self.place_point(checked_scale(scale.max(0) as u64)?);
        }
        Ok(())
    }

    /// Drops the decimals past `scale`.
    pub fn truncate(&mut self, scale: u32) {
        let Some(dropped @ 1..) = self.scale().checked_sub(scale) else { return };
        if let Some(small) = self.small() {
            *self = small.truncated(scale).into();
        } else {
            let negative = self.is_negative();
            self.update(scale, |own| {
                (negative, tens::shift_down(own, dropped.into()).into_owned())
            });
        }
    }

    /// Keeps the digits. A zero loses its sign.
    pub(super) fn set_sign_and_scale(&mut self, negative: bool, scale: u32) {
        if let Some(small) =
            self.small().and_then(|own| Small::new(negative, own.magnitude(), scale))
        {
            *self = small.into();
        } else if let Some(big) = self.big_mut().filter(|big| !big.is_zero()) {
            (big.negative, big.scale) = (negative, scale);
        } else {
            self.update(scale, |own| (negative, own.into_owned()));
        }
    }

    /// The bits that the integer would have at a larger scale, from below.
    #[inline]
    pub(super) fn bits_at(&self, scale: u32) -> u64 {
        match self.rough_bits() {
            0 => 0,
            bits => bits + bits_of_digits((scale - self.scale()).into()),
        }
    }

    /// The size that the integer would have at a larger scale.
    #[inline]
    pub(super) fn magnitude_at(&self, scale: u32) -> Cow<'_, BigUint> {
        tens::shift_up(self.magnitude(), (scale - self.scale()).into())
    }
}
