//! From typed digits to a number, in any base.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::budget::{Budget, Result, checked_scale};
use super::form::Number;
use super::natural::{self, Decimal, DigitGroup, Radix};
use super::small::Small;
use super::swar::value_of_eight;

/// How many operations a long number may be given in decimal, after it is typed.
const TYPED_OPERATIONS: u8 = 8;

/// A hexadecimal digit of either case keeps its value whatever the base.
#[inline]
fn digit_value(digit: u8) -> u8 {
    (digit & 0xf) + if digit > b'9' { 9 } else { 0 }
}

/// The digits before the point, and those after it.
type Parts<'t> = (&'t [u8], &'t [u8]);

fn digit_values((whole, fraction): Parts) -> Vec<u8> {
    let mut digits = [whole, fraction].concat();
    digits.iter_mut().for_each(|digit| *digit = digit_value(*digit));
    digits
}

fn split_at_point(text: &[u8]) -> Parts<'_> {
    match memchr::arch::all::memchr::One::new(b'.').find(text) {
        Some(point) => (&text[..point], &text[point + 1..]),
        None => (text, &[]),
    }
}

impl Number {
    /// Reads hexadecimal digits with at most one point. The fraction is cut to as many decimals as
    /// it has digits. The base is any integer.
    #[inline]
    pub fn parse(text: &[u8], base: &Self, budget: &Budget) -> Result<Self> {
        if base.as_int() == Some(10) && text.len() <= 18 {
            let mut value = 0i64;
            let mut scale = 0;
            for (index, &byte) in text.iter().enumerate() {
                match byte {
                    b'.' => scale = (text.len() - index - 1) as u32,
                    digit => value = value * 10 + i64::from(digit_value(digit)),
                }
            }
            return Ok(Small { value: value.into(), scale }.into());
        }
        Self::parse_in_any_base(split_at_point(text), base, budget)
    }

    fn parse_in_any_base(text: Parts, base: &Self, budget: &Budget) -> Result<Self> {
        if base.as_int() == Some(10)
            && let Some(number) = Self::parse_decimal(text, budget)
        {
            return Ok(number);
        }
        if let (Some(base @ 2..=16), (whole, [])) = (base.as_int(), text)
            && whole.len() <= 15
        {
            return Ok(whole
                .iter()
                .fold(0, |value, &digit| value * base + i64::from(digit_value(digit)))
                .into());
        }
        Self::parse_to_scale(text, base, checked_scale(text.1.len() as u64)?, budget)
    }

    /// The common case: only decimal digits, and far from any limit.
    fn parse_decimal((whole, fraction): Parts, budget: &Budget) -> Option<Self> {
        let scale = u32::try_from(fraction.len()).ok()?;
        budget.admit(4 * (whole.len() + fraction.len()) as u64).ok()?;
        let are_decimal = |digits: &[u8]| digits.iter().fold(0, |bits, digit| bits | digit) < b'@';
        (are_decimal(whole) && are_decimal(fraction)).then_some(())?;
        let digits =
            if scale == 0 { Cow::Borrowed(whole) } else { [whole, fraction].concat().into() };
        let group = DigitGroup::DECIMAL;
        let groups = digits.rchunks(group.length).map(|digits| value_of_group(digits, 10));
        // So many digits always fit in 127 bits.
        if digits.len() <= 38 {
            let join = |value, low| value * i128::from(group.radix()) + i128::from(low);
            return Some(Small { value: groups.rfold(0, join), scale }.into());
        }
        Some(Self::from_typed(false, Decimal::new(groups.collect()), scale, TYPED_OPERATIONS))
    }

    /// As [`Number::parse`], but with as many more decimals as make the fraction exact, if any do.
    pub fn parse_exactly(text: &[u8], base: &Self, budget: &Budget) -> Result<Self> {
        let parts = split_at_point(text);
        let typed = parts.1.len() as u64;
        if typed == 0 || matches!(base.as_int(), Some(10 | -1..=1)) {
            return Self::parse(text, base, budget);
        }
        // The denominator has fewer twos, and fewer fives, than bits.
        let enough = checked_scale(typed * base.bits())?;
        let mut number = Self::parse_to_scale(parts, base, enough, budget)?;
        let (numerator, denominator) = Self::parse_ratio(parts, base, budget)?;
        let mut product = number.clone();
        product.multiply(&denominator, enough, budget)?;
        let mut too_few = typed as u32 - 1;
        let mut scale = enough;
        if product.compare(&numerator).is_ne() {
            scale = typed as u32;
        }
        while scale - too_few > 1 {
            let middle = too_few.midpoint(scale);
            let mut cut = number.clone();
            cut.truncate(middle);
            *if cut.compare(&number).is_eq() { &mut scale } else { &mut too_few } = middle;
        }
        number.truncate(scale);
        Ok(number)
    }

    fn parse_to_scale(text: Parts, base: &Self, scale: u32, budget: &Budget) -> Result<Self> {
        let (whole, fraction) = text;
        if fraction.is_empty() || base.is_zero() {
            return Self::from_digits(digit_values((whole, &[])), base, budget);
        }
        if base.as_int() == Some(10) {
            let mut number = Self::from_digits(digit_values(text), base, budget)?;
            number.place_point(scale);
            return Ok(number);
        }
        let (mut number, denominator) = Self::parse_ratio(text, base, budget)?;
        number.divide(&denominator, scale, budget)?;
        Ok(number)
    }

    fn parse_ratio(text: Parts, base: &Self, budget: &Budget) -> Result<(Self, Self)> {
        let numerator = Self::from_digits(digit_values(text), base, budget)?;
        Ok((numerator, base.power(&Self::int(text.1.len() as i64), 0, budget)?))
    }

    /// The integer with these digits, highest first. A digit may be larger than the base.
    pub fn from_digits(mut digits: Vec<u8>, base: &Self, budget: &Budget) -> Result<Self> {
        let size = base.magnitude();
        let significant = digits.len() - digits.iter().take_while(|&&digit| digit == 0).count();
        if !size.is_zero() {
            budget.admit((natural::log2(&size) * significant.saturating_sub(1) as f64) as u64)?;
        }
        digits.drain(..digits.len() - significant);

        if !base.is_negative() {
            return Ok(evaluate(&digits, &size));
        }
        let mut odd_places = vec![0; digits.len()];
        for place in (0..digits.len()).rev().skip(1).step_by(2) {
            odd_places[place] = std::mem::take(&mut digits[place]);
        }
        let mut number = evaluate(&digits, &size);
        number.subtract(&evaluate(&odd_places, &size), budget)?;
        Ok(number)
    }
}

fn evaluate(digits: &[u8], base: &BigUint) -> Number {
    let small = base.to_u64().filter(|&base| base >= 2);
    let magnitude = match small.zip(small.and_then(DigitGroup::new)) {
        Some((base, group)) => natural::from_groups(&pack(digits, base, group), group),
        None => natural::from_digits(digits, base),
    };
    Number::from_parts(false, magnitude, 0)
}

/// Gathers digits, highest first, into groups, lowest first.
fn pack(digits: &[u8], base: u64, group: DigitGroup) -> Vec<u64> {
    let length = group.length;
    if base > 16 || u64::from(digits.iter().fold(0, |most, &digit| digit.max(most))) >= base {
        let mut carry = 0;
        let carried = |digits: &[u8]| {
            let value =
                digits.iter().fold(0, |sum, &digit| sum * u128::from(base) + u128::from(digit));
            let digit;
            (digit, carry) = group.limb_and_carry(value + carry);
            digit
        };
        return digits.rchunks(length).chain([&[][..]]).map(carried).collect();
    }
    digits.rchunks(length).map(|digits| value_of_group(digits, base)).collect()
}

/// The value of digits that fit in a word, in a base of up to 16. Only the low four bits of each count.
#[inline]
fn value_of_group(digits: &[u8], base: u64) -> u64 {
    let (first, eights) = digits.as_rchunks::<8>();
    let first = first.iter().fold(0, |sum, &digit| sum * base + u64::from(digit & 0xf));
    eights.iter().fold(first, |sum, eight| {
        sum * base.pow(8) + value_of_eight(u64::from_le_bytes(*eight), base)
    })
}
