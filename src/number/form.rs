//! A number in whichever form holds it, and what can be read from it.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::BigUint;

use super::big::{Big, Typed};
use super::natural::{Decimal, tens};
use super::small::Small;

/// A shorter number is converted to binary in little more time than it takes to read.
pub const LEAST_TYPED_DIGITS: usize = 2000;

/// An integer and a decimal scale: the value is `integer / 10^scale`.
///
/// Operations work in place, truncate toward zero, and leave `self` unchanged when they fail.
#[derive(Debug)]
pub struct Number(pub(super) Form);

/// A number always has the first form that can hold it.
#[derive(Debug)]
pub(super) enum Form {
    /// Scale 0, within a machine word.
    Int(i64),
    /// Up to 127 bits. The halves are apart because an `i128` would pad every value to 32 bytes.
    Small { scale: u32, low: u64, high: i64 },
    /// Shared, and updated in place when unshared. A negative or padded zero also takes this form.
    Big(Rc<Big>),
}

/// Written out so that the fast loop has it inline.
impl Clone for Number {
    #[inline(always)]
    fn clone(&self) -> Self {
        Self(match self.0 {
            Form::Int(value) => Form::Int(value),
            Form::Small { scale, low, high } => Form::Small { scale, low, high },
            Form::Big(ref big) => Form::Big(Rc::clone(big)),
        })
    }
}

impl From<i64> for Number {
    #[inline]
    fn from(value: i64) -> Self {
        Self::int(value)
    }
}

impl From<Small> for Number {
    #[inline]
    fn from(Small { value, scale }: Small) -> Self {
        Self(match i64::try_from(value) {
            Ok(word) if scale == 0 => Form::Int(word),
            _ => Form::Small { scale, low: value as u64, high: (value >> 64) as i64 },
        })
    }
}

impl From<Big> for Number {
    #[inline]
    fn from(big: Big) -> Self {
        Self(Form::Big(Rc::new(big)))
    }
}

impl Number {
    pub const ZERO: Self = Self::int(0);
    pub const ONE: Self = Self::int(1);
    pub const TEN: Self = Self::int(10);

    #[inline]
    pub const fn int(value: i64) -> Self {
        Self(Form::Int(value))
    }

    /// `digits / 10^scale`.
    #[inline]
    pub fn decimal(digits: i64, scale: u32) -> Self {
        Small { value: digits.into(), scale }.into()
    }

    pub fn from_u64(value: u64) -> Self {
        Small { value: value.into(), scale: 0 }.into()
    }

    /// A zero that prints with a sign and compares below zero.
    pub fn negative_zero(scale: u32) -> Self {
        Big::new(true, BigUint::ZERO, scale).into()
    }

    /// A zero that remembers being stored as so many base-100 digits. Only [`historic`](crate::number::historic)
    /// arithmetic tells it from another zero.
    pub fn padded_zero(pairs: u16, scale: u32) -> Self {
        let mut zero = Big::new(false, BigUint::ZERO, scale);
        zero.zero_pairs = pairs;
        zero.into()
    }

    #[inline]
    pub(super) fn from_parts(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        match Small::from_magnitude(negative, &magnitude, scale) {
            Some(small) => small.into(),
            None => Big::new(negative, magnitude, scale).into(),
        }
    }

    pub(super) fn from_typed(
        negative: bool,
        digits: Decimal,
        scale: u32,
        operations_left: u8,
    ) -> Self {
        if digits.digit_count() < LEAST_TYPED_DIGITS as u64 {
            return Self::from_parts(negative, digits.to_binary(), scale);
        }
        Big::from_typed(negative, Typed { digits, operations_left }, scale).into()
    }

    /// The number, if it has no decimals and fits in a machine word.
    #[inline]
    pub fn as_int(&self) -> Option<i64> {
        if let Form::Int(value) = self.0 { Some(value) } else { None }
    }

    /// [`Number::as_int`], to be changed in place.
    #[inline]
    pub fn as_int_mut(&mut self) -> Option<&mut i64> {
        if let Form::Int(value) = &mut self.0 { Some(value) } else { None }
    }

    #[inline]
    pub(super) fn small(&self) -> Option<Small> {
        match self.0 {
            Form::Int(value) => Some(Small { value: value.into(), scale: 0 }),
            Form::Small { scale, low, high } => {
                Some(Small { value: i128::from(high) << 64 | i128::from(low), scale })
            }
            Form::Big(_) => None,
        }
    }

    #[inline]
    pub(super) fn big(&self) -> Option<&Big> {
        if let Form::Big(big) = &self.0 { Some(big) } else { None }
    }

    /// `None` unless it is on the heap, and nothing else refers to it.
    #[inline]
    pub(super) fn big_mut(&mut self) -> Option<&mut Big> {
        if let Form::Big(big) = &mut self.0 { Rc::get_mut(big) } else { None }
    }

    #[inline]
    pub(super) fn only_typed(&self) -> Option<&Typed> {
        self.big()?.only_typed()
    }

    /// The size of the integer.
    #[inline(always)]
    pub(super) fn magnitude(&self) -> Cow<'_, BigUint> {
        match &self.0 {
            Form::Big(big) => Cow::Borrowed(big.magnitude()),
            Form::Int(value) => Cow::Owned(value.unsigned_abs().into()),
            Form::Small { .. } => Cow::Owned(self.small().map_or(0, Small::magnitude).into()),
        }
    }

    /// The size of the integer, if it fits in a word.
    #[inline]
    pub(super) fn word(&self) -> Option<u64> {
        self.small()?.magnitude().try_into().ok()
    }

    /// The size of the integer in decimal.
    pub(super) fn decimal_magnitude(&self) -> Cow<'_, Decimal> {
        match self.big().and_then(|big| big.typed.as_ref()) {
            Some(typed) => Cow::Borrowed(&typed.digits),
            None => Cow::Owned(Decimal::from_binary(&self.magnitude())),
        }
    }

    /// Does an operation off the heap, and returns whether the operands and the result allowed that.
    #[inline(always)]
    pub(super) fn try_small(
        &mut self,
        other: &Self,
        operation: impl FnOnce(Small, Small) -> Option<Small>,
    ) -> bool {
        if let (Some(a), Some(b)) = (self.small(), other.small())
            && let Some(result) = operation(a, b)
        {
            // What it replaces is not on the heap, so there is nothing to drop.
            std::mem::forget(std::mem::replace(self, result.into()));
            return true;
        }
        false
    }

    /// Replaces the number with the sign and size that `change` makes of its size, whose storage is handed
    /// over if it is unshared.
    #[inline(always)]
    pub(super) fn update(
        &mut self,
        scale: u32,
        change: impl FnOnce(Cow<BigUint>) -> (bool, BigUint),
    ) {
        let own = match self.big_mut() {
            Some(big) => Cow::Owned(big.take()),
            None => self.magnitude(),
        };
        let (negative, magnitude) = change(own);
        match (Small::from_magnitude(negative, &magnitude, scale), self.big_mut()) {
            (Some(small), _) => *self = small.into(),
            (_, Some(big)) => *big = Big::new(negative, magnitude, scale),
            _ => *self = Big::new(negative, magnitude, scale).into(),
        }
    }

    /// Whether an operation on this number can reuse its storage.
    #[inline]
    pub fn is_reusable(&self) -> bool {
        matches!(&self.0, Form::Big(big) if Rc::strong_count(big) == 1)
    }

    #[inline]
    pub fn shares_storage_with(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Form::Big(a), Form::Big(b)) if Rc::ptr_eq(a, b))
    }

    #[inline]
    pub fn scale(&self) -> u32 {
        match &self.0 {
            Form::Int(_) => 0,
            Form::Small { scale, .. } => *scale,
            Form::Big(big) => big.scale,
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match &self.0 {
            Form::Int(value) | Form::Small { high: value, .. } => *value < 0,
            Form::Big(big) => big.negative,
        }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        match &self.0 {
            Form::Int(value) => *value == 0,
            Form::Small { low, high, .. } => *low == 0 && *high == 0,
            Form::Big(big) => big.is_zero(),
        }
    }

    /// See [`Number::padded_zero`].
    pub fn zero_pairs(&self) -> u16 {
        self.big().map_or(0, |big| big.zero_pairs)
    }

    /// The size of the integer in bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        self.big().map_or_else(|| self.rough_bits(), |big| big.magnitude().bits())
    }

    /// [`Number::bits`] or a little less, in constant time.
    #[inline(always)]
    pub fn rough_bits(&self) -> u64 {
        match self.big() {
            Some(big) => big.least_bits(),
            None => u64::from(128 - self.small().map_or(0, Small::magnitude).leading_zeros()),
        }
    }

    /// How many decimal digits the integer has; zero has one.
    pub fn digit_count(&self) -> u64 {
        match (self.small(), self.only_typed()) {
            (Some(small), _) => {
                let size = small.magnitude();
                let log =
                    u64::try_from(size).map_or_else(|_| size.checked_ilog10(), u64::checked_ilog10);
                log.map_or(1, |log| u64::from(log) + 1)
            }
            (_, Some(typed)) => typed.digits.digit_count(),
            _ => tens::digit_count(&self.magnitude()),
        }
    }
}
