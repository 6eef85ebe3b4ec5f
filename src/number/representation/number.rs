//! A number in whichever form holds it, and what does not depend on the form.

use std::borrow::Cow;
use std::cmp::Ordering;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::shared::Shared;
use super::small::Small;
use crate::number::budget::{Budget, Result, bits_of_digits, checked_scale};
use crate::number::large::word_count;
use crate::number::{Fresh, limbs, tens};

/// An integer and a decimal scale: the value is `integer / 10^scale`.
///
/// A number always has the first form that can hold it. Operations work in place, truncate toward
/// zero, and leave `self` unchanged when they fail.
#[derive(Clone, Debug)]
pub enum Number {
    /// Scale 0, within a machine word.
    Int(i64),
    /// Up to 127 bits. The halves are apart because an `i128` would pad every value to 32 bytes.
    Wide { scale: u32, low: u64, high: i64 },
    /// Shared, and updated in place when unshared. A negative or padded zero also takes this form.
    Big(Shared),
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl Number {
    pub const ZERO: Self = Self::Int(0);
    pub const ONE: Self = Self::Int(1);

    pub(in crate::number) fn from_parts(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        match Small::from_magnitude(negative, &magnitude, scale) {
            Some(small) => small.into(),
            None => Self::boxed(negative, magnitude, scale),
        }
    }

    pub(in crate::number) fn from_words(negative: bool, words: &[u64]) -> Self {
        if words.len() > limbs::MOST_WORDS {
            return Self::boxed(negative, limbs::to_natural(words), 0);
        }
        Fresh::copy((negative, 0), words).into()
    }

    pub(in crate::number) fn boxed(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        Self::Big(Shared::new(word_count(&magnitude), |big| big.put(negative, magnitude, scale)))
    }

    /// A zero that prints with a sign and compares below zero.
    pub fn negative_zero(scale: u32) -> Self {
        Self::boxed(true, BigUint::ZERO, scale)
    }

    /// A zero that remembers being stored as so many base-100 digits. Only [`historic`](crate::number::historic)
    /// arithmetic tells it from another zero.
    pub fn padded_zero(pairs: u16, scale: u32) -> Self {
        Self::Big(Shared::new(0, |big| {
            big.put(false, BigUint::ZERO, scale);
            big.zero_pairs = pairs;
        }))
    }

    pub fn zero_pairs(&self) -> u16 {
        match self {
            Self::Big(big) if big.is_zero() => big.zero_pairs,
            _ => 0,
        }
    }

    #[inline(always)]
    pub fn small(&self) -> Option<Small> {
        match *self {
            Self::Int(value) => Some(Small { value: value.into(), scale: 0 }),
            Self::Wide { scale, low, high } => {
                Some(Small { value: i128::from(high) << 64 | i128::from(low), scale })
            }
            Self::Big(_) => None,
        }
    }

    #[inline]
    pub(in crate::number) fn magnitude(&self) -> Cow<'_, BigUint> {
        match self {
            Self::Big(big) => Cow::Borrowed(big.magnitude()),
            Self::Int(value) => Cow::Owned(value.unsigned_abs().into()),
            wide => Cow::Owned(wide.small().map_or(0, Small::magnitude).into()),
        }
    }

    /// The size as words, unless it is long or a negative zero.
    #[inline(always)]
    pub(in crate::number) fn words<'w>(&'w self, room: &'w mut [u64; 2]) -> Option<&'w [u64]> {
        if let Self::Big(big) = self {
            return big.words();
        }
        let size = self.small()?.magnitude();
        *room = [size as u64, (size >> 64) as u64];
        Some(&room[..usize::from(size != 0) + usize::from(room[1] != 0)])
    }

    /// The same, unless the number has yet to be [converted](Self::converted).
    #[inline(always)]
    pub(in crate::number) fn ready_words<'w>(
        &'w self,
        room: &'w mut [u64; 2],
    ) -> Option<&'w [u64]> {
        match self {
            Self::Big(big) => big.ready_words(),
            small => small.words(room),
        }
    }

    /// Gives a number that was made in decimal its words, if it is not too long for that.
    #[inline(always)]
    pub(in crate::number) fn converted(&self) -> &Self {
        if let Self::Big(big) = self {
            big.words();
        }
        self
    }

    /// The size as words, however long.
    pub(in crate::number) fn all_words(&self) -> Cow<'_, [u64]> {
        match self {
            Self::Big(big) if let Some(words) = big.words() => words.into(),
            _ => self.magnitude().to_u64_digits().into(),
        }
    }

    /// Replaces the number with `change(magnitude)`, handing over the storage when it is unshared.
    #[inline]
    pub(in crate::number) fn update(
        &mut self,
        scale: u32,
        change: impl FnOnce(Cow<BigUint>) -> (bool, BigUint),
    ) {
        if let Self::Big(shared) = self
            && let Some(big) = shared.get_mut()
        {
            let (negative, magnitude) = change(Cow::Owned(big.take()));
            if let Some(small) = Small::from_magnitude(negative, &magnitude, scale) {
                *self = small.into();
            } else {
                big.put(negative, magnitude, scale);
            }
        } else {
            let (negative, magnitude) = change(self.magnitude());
            *self = Self::from_parts(negative, magnitude, scale);
        }
    }

    #[inline]
    pub fn scale(&self) -> u32 {
        match self {
            Self::Int(_) => 0,
            Self::Wide { scale, .. } => *scale,
            Self::Big(big) => big.scale,
        }
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Self::Int(value) | Self::Wide { high: value, .. } => *value < 0,
            Self::Big(big) => big.negative,
        }
    }

    #[inline(always)]
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Int(value) => *value == 0,
            Self::Wide { low, high, .. } => *low == 0 && *high == 0,
            Self::Big(big) => big.is_zero(),
        }
    }

    /// Whether an operation on this number can reuse its storage.
    #[inline(always)]
    pub fn is_reusable(&self) -> bool {
        matches!(self, Self::Big(big) if big.is_alone())
    }

    /// The size of the integer in bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Self::Big(big) => big.bits(),
            small => u64::from(128 - small.small().map_or(0, Small::magnitude).leading_zeros()),
        }
    }

    /// The size from below, without finishing work that was put off.
    #[inline(always)]
    pub fn rough_bits(&self) -> u64 {
        if let Self::Big(big) = self { big.least_bits() } else { self.bits() }
    }

    /// How many decimal digits the integer has; zero has one.
    pub fn digit_count(&self) -> u64 {
        match self.small() {
            Some(small) => {
                let size = small.magnitude();
                let log =
                    u64::try_from(size).map_or_else(|_| size.checked_ilog10(), u64::checked_ilog10);
                log.map_or(1, |log| u64::from(log) + 1)
            }
            None if let Some(decimal) = self.own_decimal() => decimal.digit_count(),
            None => (self.words(&mut [0; 2]).and_then(tens::clear_digit_count))
                .unwrap_or_else(|| tens::digit_count(&self.magnitude())),
        }
    }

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
        if let Self::Int(value) = self {
            return *value;
        }
        match self.whole() {
            Self::Int(value) => value,
            whole if whole.is_zero() => 0,
            whole if whole.is_negative() => i64::MIN,
            _ => i64::MAX,
        }
    }

    /// The integer part modulo 256.
    pub fn low_byte(&self) -> u8 {
        if let Self::Int(value) = self {
            return *value as u8;
        }
        let low = self.whole().magnitude().iter_u32_digits().next().unwrap_or(0) as u8;
        if self.is_negative() { low.wrapping_neg() } else { low }
    }

    /// The size of the integer part as big-endian bytes; zero is one byte.
    pub fn whole_bytes(&self) -> Vec<u8> {
        self.whole().magnitude().to_bytes_be()
    }

    pub fn negate(&mut self) {
        self.relabel(!self.is_negative(), self.scale());
    }

    /// Changes all but the digits. A zero loses its sign.
    pub(in crate::number) fn relabel(&mut self, negative: bool, scale: u32) {
        if let Self::Big(shared) = self
            && let Some(big) = shared.get_mut().filter(|big| !big.is_zero())
        {
            big.negative = negative;
            big.scale = scale;
        } else {
            self.update(scale, |magnitude| (negative, magnitude.into_owned()));
        }
    }

    /// Keeps the digits and moves the point, so that `scale` of them follow it.
    pub fn place_point(&mut self, scale: u32) {
        if let Some(small) = self.small() {
            *self = Small { scale, ..small }.into();
        } else {
            self.relabel(self.is_negative(), scale);
        }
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

    /// Whether any decimal is not zero.
    pub fn has_fraction(&self) -> bool {
        self.scale() > 0 && self.whole().compare(self).is_ne()
    }

    pub fn from_u64(value: u64) -> Self {
        Small { value: value.into(), scale: 0 }.into()
    }

    /// Drops the decimals past `scale`.
    pub fn truncate(&mut self, scale: u32) {
        let Some(dropped @ 1..) = self.scale().checked_sub(scale) else { return };
        if let Some(small) = self.small() {
            *self = small.truncated(scale).into();
        } else if let Some(cut) =
            self.converted().division_in_words(&Self::ONE, true, scale, &Budget::UNLIMITED)
        {
            *self = cut.into();
        } else {
            let negative = self.is_negative();
            self.update(scale, |magnitude| (negative, tens::shift_down(magnitude, dropped.into())));
        }
    }

    /// Orders by value, whatever the scales.
    #[inline(always)]
    pub fn compare(&self, other: &Self) -> Ordering {
        let is_past_word = |big: &Shared| big.scale == 0 && !big.is_zero();
        match (self, other) {
            (Self::Big(big), Self::Int(_)) if is_past_word(big) => {
                false.cmp(&big.negative).then(Ordering::Greater)
            }
            (Self::Int(_), Self::Big(big)) if is_past_word(big) => {
                big.negative.cmp(&false).then(Ordering::Less)
            }
            _ => self.compare_in_full(other),
        }
    }

    fn compare_in_full(&self, other: &Self) -> Ordering {
        if let (Some(a), Some(b)) = (self.as_word(), other.as_word())
            && let Some(order) = a.compare(b)
        {
            return order;
        }
        if let (Some(a), Some(b)) = (self.small(), other.small())
            && let Some((a, b, _)) = a.aligned(b)
        {
            return a.cmp(&b);
        }
        match (self.is_negative(), other.is_negative()) {
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
            (false, false) => self.compare_sizes(other),
            (true, true) => other.compare_sizes(self),
        }
    }

    #[inline(never)]
    pub(in crate::number) fn compare_sizes(&self, other: &Self) -> Ordering {
        if self.is_zero() || other.is_zero() {
            return other.is_zero().cmp(&self.is_zero());
        }
        if self.own_decimal().or(other.own_decimal()).is_some() {
            let whole_digits =
                |number: &Self| number.digit_count() as i64 - i64::from(number.scale());
            match (
                whole_digits(self).cmp(&whole_digits(other)),
                self.own_decimal().zip(other.own_decimal()),
            ) {
                (Ordering::Equal, Some((a, b))) if self.scale() == other.scale() => {
                    return a.compare(b);
                }
                (Ordering::Equal, _) => {}
                (order, _) => return order,
            }
        }
        if self.scale() == other.scale()
            && let (Some(own), Some(others)) = (self.words(&mut [0; 2]), other.words(&mut [0; 2]))
        {
            return limbs::compare(own, others);
        }
        let scale = self.scale().max(other.scale());
        let mine = self.bits_at(scale);
        let theirs = other.bits_at(scale);
        // `bits_at` is low by up to a millionth, and by two for rounding.
        if mine.abs_diff(theirs) > 2 + (mine.max(theirs) >> 20) {
            return mine.cmp(&theirs);
        }
        let subtracts = self.is_negative() == other.is_negative();
        match self
            .converted()
            .sum_in_words(other.converted(), subtracts, &Budget::UNLIMITED)
            .map(Self::from)
        {
            Some(gap) if gap.is_zero() => Ordering::Equal,
            Some(gap) if gap.is_negative() == self.is_negative() => Ordering::Greater,
            Some(_) => Ordering::Less,
            None => self.magnitude_at(scale).cmp(&other.magnitude_at(scale)),
        }
    }

    /// The bits that the integer would have at a larger scale, from below.
    #[inline]
    pub(in crate::number) fn bits_at(&self, scale: u32) -> u64 {
        match self.bits() {
            0 => 0,
            bits => bits + bits_of_digits((scale - self.scale()).into()),
        }
    }

    #[inline]
    pub(in crate::number) fn magnitude_at(&self, scale: u32) -> Cow<'_, BigUint> {
        tens::shift_up(self.magnitude(), (scale - self.scale()).into())
    }

    /// The size of the integer part, if it fits.
    pub fn to_u64(&self) -> Option<u64> {
        if let Self::Int(value) = self {
            return Some(value.unsigned_abs());
        }
        self.whole().magnitude().to_u64()
    }
}

/// The same digits, sign and scale: `1.0` is not `1`. [`Number::compare`] goes by value.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.scale() == other.scale() && self.compare(other).is_eq()
    }
}

impl From<Small> for Number {
    #[inline(always)]
    fn from(Small { value, scale }: Small) -> Self {
        match i64::try_from(value) {
            Ok(word) if scale == 0 => Self::Int(word),
            _ => Self::Wide { scale, low: value as u64, high: (value >> 64) as i64 },
        }
    }
}
