//! From a number to its digits, in any base.

use std::borrow::Cow;
use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::budget::{Budget, Result, bits_of_digits};
use super::form::Number;
use super::natural::{self, Decimal, DigitGroup, tens};
use super::swar::spelled_eight;

/// The digits of a number's size as text, `width` characters to a digit: one up to base 16, else a
/// zero-padded decimal field. Zero is the single character `0`, whatever the width.
#[derive(Debug, PartialEq, Eq)]
pub struct Digits {
    pub width: usize,
    /// Empty for a size between 0 and 1.
    pub whole: Vec<u8>,
    pub fraction: Vec<u8>,
}

/// How many digits a fraction gets in a base other than ten.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FractionLength {
    /// The fewest that are as fine as the decimals.
    Enough,
    Exactly(u64),
}

impl Digits {
    fn zero() -> Self {
        Self { width: 1, whole: vec![b'0'], fraction: Vec::new() }
    }
}

impl Number {
    /// The digits in a base of size 2 or more.
    pub fn digits(&self, base: &Self, length: FractionLength, budget: &Budget) -> Result<Digits> {
        if self.is_zero() {
            return Ok(Digits::zero());
        }
        let scale = u64::from(self.scale());
        budget.admit(bits_of_digits(scale))?;
        if base.as_int() == Some(10) {
            return Ok(self.decimal_digits());
        }
        let base = base.magnitude();
        let width = match base.to_u64() {
            Some(..=16) => 1,
            _ => tens::digit_count(&(&*base - 1u8)) as usize,
        };
        if scale == 0 {
            let whole = spell(&self.magnitude(), &base, width, 0);
            return Ok(Digits { width, whole, fraction: Vec::new() });
        }
        let (whole, fraction) = natural::div_rem(self.magnitude(), tens::power(scale).value());
        let (count, unit) = if let FractionLength::Exactly(count) = length {
            budget.admit((natural::log2(&base) * count as f64) as u64)?;
            (count, natural::power(&base, count))
        } else {
            first_power_reaching(&base, scale)
        };
        let fraction = tens::shift_down(Cow::Owned(natural::multiply(&fraction, &unit)), scale);
        let fraction = spell(&fraction, &base, width, count as usize);
        Ok(Digits { width, whole: spell(&whole, &base, width, 0), fraction })
    }

    /// The digits and point, with no zero before the point, of a number off the heap: an integer in a base
    /// from 2 to 16, or a short decimal that is not zero. They end where `room` does.
    #[inline]
    pub fn short_digits<'r>(&self, base: i64, room: &'r mut [u8; 64]) -> Option<&'r [u8]> {
        let small = self.small()?;
        let mut start = room.len();
        let scale = small.scale as usize;
        if base == 10 {
            let mut buffer = itoa::Buffer::new();
            let text = match u64::try_from(small.magnitude()) {
                Ok(word) => buffer.format(word),
                Err(_) => buffer.format(small.magnitude()),
            };
            start -= text.len();
            room[start..].copy_from_slice(text.as_bytes());
            if scale > 0 {
                let point = (room.len() - 1).checked_sub(scale).filter(|_| small.value != 0)?;
                if start <= point {
                    room.copy_within(start..=point, start - 1);
                } else {
                    room[point..start].fill(b'0');
                }
                room[point] = b'.';
                start = point.min(start - 1);
            }
            return Some(&room[start..]);
        }
        let base = u64::try_from(base).ok().filter(|base| (2..=16).contains(base) && scale == 0)?;
        let mut word = u64::try_from(small.magnitude()).ok()?;
        loop {
            let higher =
                if base & (base - 1) == 0 { word >> base.trailing_zeros() } else { word / base };
            start -= 1;
            room[start] = SYMBOLS[(word - higher * base) as usize % 16];
            word = higher;
            if word == 0 {
                return Some(&room[start..]);
            }
        }
    }

    /// The integer part's size as that many ones.
    pub fn tally(&self, budget: &Budget) -> Result<Digits> {
        let count = self.saturating_i64().unsigned_abs();
        budget.admit(bits_of_digits(count.min(1 << 60)))?;
        let ones = || Digits { width: 1, whole: vec![b'1'; count as usize], fraction: Vec::new() };
        Ok(if count == 0 { Digits::zero() } else { ones() })
    }

    /// The integer part in a base below -1, as decimal fields that each start with `0` or `-`.
    pub fn signed_digits(&self, base: &Self, budget: &Budget) -> Result<Digits> {
        let digits = self.whole().digits(base, FractionLength::Enough, budget)?;
        if self.whole().is_zero() {
            return Ok(digits);
        }
        let width = tens::digit_count(&(&*base.magnitude() - 1u8)) as usize;
        let mut whole = Vec::new();
        for (place, field) in digits.whole.rchunks(digits.width).enumerate().rev() {
            let size = match field {
                [letter @ b'A'..=b'F'] => (letter - b'A' + 10).to_string(),
                _ => String::from_utf8_lossy(field).into_owned(),
            };
            let is_negative =
                self.is_negative() != (place % 2 == 1) && size.bytes().any(|digit| digit != b'0');
            whole.push(if is_negative { b'-' } else { b'0' });
            whole.extend(std::iter::repeat_n(b'0', width - size.len()).chain(size.bytes()));
        }
        Ok(Digits { width: width + 1, whole, fraction: Vec::new() })
    }

    pub(super) fn decimal_digits(&self) -> Digits {
        if self.is_zero() {
            return Digits::zero();
        }
        let scale = self.scale() as usize;
        let mut whole = match self.small() {
            Some(small) => {
                let mut buffer = itoa::Buffer::new();
                let text = buffer.format(small.magnitude()).as_bytes();
                let mut padded = vec![b'0'; scale.saturating_sub(text.len())];
                padded.extend_from_slice(text);
                padded
            }
            None => fitted(spell_in_decimal(&self.decimal_magnitude()), 1, scale),
        };
        let fraction = whole.split_off(whole.len() - scale);
        Digits { width: 1, whole, fraction }
    }
}

/// The least `n` with `base^n >= 10^scale`, and that power.
fn first_power_reaching(base: &BigUint, scale: u64) -> (u64, BigUint) {
    let goal = tens::power(scale);
    let estimate = scale as f64 * std::f64::consts::LOG2_10 / natural::log2(base);
    let mut count = (estimate - 1e-3).ceil().max(0.0) as u64;
    let mut power = natural::power(base, count);
    while &power >> scale < *goal.odd_part() {
        power *= base;
        count += 1;
    }
    (count, power)
}

/// At least `least` digits of `width` characters, and no other leading zeros.
fn spell(value: &BigUint, base: &BigUint, width: usize, least: usize) -> Vec<u8> {
    let text = match base.to_u64().map(|base| (base, DigitGroup::new(base))) {
        Some((base, Some(group))) => spell_in_base(value, base, group, width),
        _ => {
            let field = |digit| fitted(spell_in_decimal(&Decimal::from_binary(digit)), 1, width);
            let count = value.bits().div_ceil(base.bits() - 1) as usize;
            natural::to_digits(value.clone(), base, count).iter().flat_map(field).collect()
        }
    };
    fitted(text, width, least)
}

fn fitted(mut text: Vec<u8>, width: usize, least: usize) -> Vec<u8> {
    let zeros = text.iter().take_while(|&&digit| digit == b'0').count();
    let length = (text.len() - zeros).next_multiple_of(width).max(least * width);
    if length <= text.len() {
        text.drain(..text.len() - length);
    } else {
        text.splice(..0, std::iter::repeat_n(b'0', length - text.len()));
    }
    text
}

const SYMBOLS: &[u8; 16] = b"0123456789ABCDEF";

fn spell_in_decimal(digits: &Decimal) -> Vec<u8> {
    let halves = |group: &u64| [group / 100_000_000, group % 100_000_000].map(spelled_eight);
    let text: Vec<[[u8; 8]; 2]> = digits.groups().iter().rev().map(halves).collect();
    text.into_flattened().into_flattened()
}

fn spell_in_base(value: &BigUint, base: u64, group: DigitGroup, width: usize) -> Vec<u8> {
    let groups = natural::to_groups(value, group);
    let mut text = vec![b'0'; groups.len() * group.length * width];
    for (&limb, place) in groups.iter().rev().zip(text.chunks_exact_mut(group.length * width)) {
        // The group becomes a binary fraction, from which each product brings up the next digit. The bits
        // that it has to spare keep the fraction between its value and the next.
        let mut fraction = (((u128::from(limb) * group.reciprocal) >> 64) as u64).wrapping_add(2);
        for field in place.chunks_exact_mut(width) {
            let digit;
            (fraction, digit) = fraction.carrying_mul(base, 0);
            if base <= 16 {
                field[0] = SYMBOLS[digit as usize % 16];
            } else {
                let mut buffer = itoa::Buffer::new();
                let decimal = buffer.format(digit).as_bytes();
                field[width - decimal.len()..].copy_from_slice(decimal);
            }
        }
    }
    text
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
