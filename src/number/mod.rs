//! Decimal arithmetic and radix conversion. This module knows nothing of dialects, and is the only
//! user of num-bigint.

mod arithmetic;
mod big;
mod digits;
mod natural;
mod parse;
mod power;
mod small;
mod tens;
#[cfg(test)]
mod tests;
mod word;

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use crate::memory::{self, OutOfMemory};
use big::Big;
pub use digits::Digits;
use natural::Numeral;
pub use natural::words_transformed;
use small::Small;
pub use word::Word;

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
    /// Shared, and updated in place when unshared. Negative zero also takes this form.
    Big(Rc<Big>),
}

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    DivideByZero,
    TooManyDigits,
    OutOfMemory,
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

pub type Result<T = ()> = std::result::Result<T, Error>;

/// How large a result may be. Sizes are estimated from below, before the work is done.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    bits: u64,
    operand_bits: u64,
    memory: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self { bits: u64::MAX, operand_bits: u64::MAX, memory: usize::MAX };
    /// Refuses every operation that needs the heap.
    pub const INLINE_ONLY: Self = Self { bits: 0, operand_bits: 0, memory: 0 };

    pub fn new(digits: u64, memory: usize) -> Self {
        Self {
            bits: ((digits as f64 * std::f64::consts::LOG2_10) as u64).saturating_add(1),
            operand_bits: u64::MAX,
            memory,
        }
    }

    /// The same, but refusing results of more digits, and work on operands of more.
    pub fn briefer(self, digits: u64) -> Self {
        let bits = bits_of_digits(digits);
        Self { bits: self.bits.min(bits), operand_bits: bits, ..self }
    }

    #[inline]
    fn admit_operand(&self, operand: &Number) -> Result {
        if operand.rough_bits() > self.operand_bits { Err(Error::TooManyDigits) } else { Ok(()) }
    }

    #[inline]
    fn admit(&self, bits: u64) -> Result {
        if bits > self.bits {
            return Err(Error::TooManyDigits);
        }
        Ok(memory::admit((bits / 8) as usize + 1, self.memory)?)
    }
}

/// The bits that multiplying by `10^digits` adds, rounded down.
#[inline]
fn bits_of_digits(digits: u64) -> u64 {
    ((u128::from(digits) * 3_483_294) >> 20) as u64
}

fn checked_scale(scale: u64) -> Result<u32> {
    u32::try_from(scale).map_err(|_| Error::TooManyDigits)
}

impl From<i64> for Number {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl Number {
    pub const ZERO: Self = Self::Int(0);
    pub const ONE: Self = Self::Int(1);

    fn from_parts(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        match Small::from_magnitude(negative, &magnitude, scale) {
            Some(small) => small.into(),
            None => Self::boxed(negative, magnitude, scale),
        }
    }

    fn boxed(negative: bool, magnitude: BigUint, scale: u32) -> Self {
        Self::Big(Rc::new(Big::new(negative, magnitude, scale)))
    }

    /// A zero that prints with a sign and compares below zero.
    pub fn negative_zero(scale: u32) -> Self {
        Self::boxed(true, BigUint::ZERO, scale)
    }

    #[inline(always)]
    fn small(&self) -> Option<Small> {
        match *self {
            Self::Int(value) => Some(Small { value: value.into(), scale: 0 }),
            Self::Wide { scale, low, high } => {
                Some(Small { value: i128::from(high) << 64 | i128::from(low), scale })
            }
            Self::Big(_) => None,
        }
    }

    #[inline]
    fn magnitude(&self) -> Cow<'_, BigUint> {
        match self {
            Self::Big(big) => Cow::Borrowed(big.magnitude()),
            Self::Int(value) => Cow::Owned(value.unsigned_abs().into()),
            wide => Cow::Owned(wide.small().map_or(0, Small::magnitude).into()),
        }
    }

    #[inline]
    fn ask_numeral<T>(&self, question: impl FnOnce(&Numeral) -> T) -> Option<T> {
        if let Self::Big(big) = self { big.ask_numeral(question) } else { None }
    }

    /// Replaces the number with `change(magnitude)`, handing over the storage when it is unshared.
    #[inline]
    fn update(&mut self, scale: u32, change: impl FnOnce(Cow<BigUint>) -> (bool, BigUint)) {
        if let Self::Big(shared) = self
            && let Some(big) = Rc::get_mut(shared)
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

    #[inline]
    pub fn is_zero(&self) -> bool {
        match self {
            Self::Int(value) => *value == 0,
            Self::Wide { low, high, .. } => *low == 0 && *high == 0,
            Self::Big(big) => big.is_zero(),
        }
    }

    /// Whether an operation on this number can reuse its storage.
    #[inline]
    pub fn is_reusable(&self) -> bool {
        matches!(self, Self::Big(big) if Rc::strong_count(big) == 1)
    }

    /// The size of the integer in bits.
    #[inline]
    pub fn bits(&self) -> u64 {
        match self {
            Self::Big(big) => big.magnitude().bits(),
            small => u64::from(128 - small.small().map_or(0, Small::magnitude).leading_zeros()),
        }
    }

    /// The size from below, without finishing work that was put off.
    #[inline]
    pub fn rough_bits(&self) -> u64 {
        if let Self::Big(big) = self { big.least_bits() } else { self.bits() }
    }

    /// How many decimal digits the integer has; zero has one.
    pub fn digit_count(&self) -> u64 {
        match self.small() {
            Some(small) => small.magnitude().checked_ilog10().map_or(1, |log| u64::from(log) + 1),
            None => self
                .ask_numeral(Numeral::digit_count)
                .unwrap_or_else(|| tens::digit_count(&self.magnitude())),
        }
    }

    /// The integer part.
    pub fn whole(&self) -> Self {
        let mut whole = self.clone();
        whole.truncate(0);
        whole
    }

    /// The integer part, clamped to a word.
    pub fn saturating_i64(&self) -> i64 {
        match self.whole() {
            Self::Int(value) => value,
            whole if whole.is_zero() => 0,
            whole if whole.is_negative() => i64::MIN,
            _ => i64::MAX,
        }
    }

    /// The integer part modulo 256.
    pub fn low_byte(&self) -> u8 {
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
    fn relabel(&mut self, negative: bool, scale: u32) {
        if let Self::Big(shared) = self
            && let Some(big) = Rc::get_mut(shared).filter(|big| !big.is_zero())
        {
            (big.negative, big.scale) = (negative, scale);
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

    /// Drops the decimals past `scale`.
    pub fn truncate(&mut self, scale: u32) {
        let Some(dropped @ 1..) = self.scale().checked_sub(scale) else { return };
        if let Some(small) = self.small() {
            *self = small.truncated(scale).into();
        } else {
            let negative = self.is_negative();
            self.update(scale, |magnitude| (negative, tens::shift_down(magnitude, dropped.into())));
        }
    }

    /// Orders by value, whatever the scales.
    #[inline]
    pub fn compare(&self, other: &Self) -> Ordering {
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

    fn compare_sizes(&self, other: &Self) -> Ordering {
        if self.is_zero() || other.is_zero() {
            return other.is_zero().cmp(&self.is_zero());
        }
        let scale = self.scale().max(other.scale());
        let (mine, theirs) = (self.bits_at(scale), other.bits_at(scale));
        // `bits_at` is low by up to a millionth, and by two for rounding.
        if mine.abs_diff(theirs) > 2 + (mine.max(theirs) >> 20) {
            return mine.cmp(&theirs);
        }
        self.magnitude_at(scale).cmp(&other.magnitude_at(scale))
    }

    /// The bits that the integer would have at a larger scale, from below.
    #[inline]
    fn bits_at(&self, scale: u32) -> u64 {
        match self.bits() {
            0 => 0,
            bits => bits + bits_of_digits((scale - self.scale()).into()),
        }
    }

    #[inline]
    fn magnitude_at(&self, scale: u32) -> Cow<'_, BigUint> {
        tens::shift_up(self.magnitude(), (scale - self.scale()).into())
    }

    fn to_u64(&self) -> Option<u64> {
        self.whole().magnitude().to_u64()
    }
}

/// The same digits, sign and scale: `1.0` is not `1`. [`Number::compare`] goes by value.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.scale() == other.scale() && self.compare(other).is_eq()
    }
}

/// Decimal, in dc's manner: no zero before the point.
impl fmt::Display for Number {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let Digits { whole, fraction, .. } = self.decimal_digits();
        let sign = if self.is_negative() { "-" } else { "" };
        let point = if fraction.is_empty() { "" } else { "." };
        let text = |digits| String::from_utf8_lossy(digits);
        write!(formatter, "{sign}{}{point}{}", text(&whole), text(&fraction))
    }
}
