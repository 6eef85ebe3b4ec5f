//! From typed digits to a number, in any base.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::budget::{Budget, Result, checked_scale};
use super::eights::{next_decimals, value_of_eight};
use super::in_decimal::{LEAST_RUNS, USES};
use super::limbs::{self, Radix, Run};
use super::representation::decimal::{Decimal, RUN_DIGITS};
use super::representation::fresh::Fresh;
use super::representation::number::Number;
use super::representation::small::{self, Small};
use super::{large, tens};

const LONG_TEXT: usize = LEAST_RUNS * RUN_DIGITS;

/// A hexadecimal digit of either case keeps its worth whatever the base.
#[inline]
fn worth(digit: u8) -> u8 {
    (digit & 0xf) + if digit > b'9' { 9 } else { 0 }
}

#[inline(always)]
fn ten_to(count: usize) -> u64 {
    small::ten_to(count as u64).unwrap_or(0) as u64
}

/// The digits before the point, and those after it.
type Parts<'t> = (&'t [u8], &'t [u8]);

fn worths((whole, fraction): Parts) -> Vec<u8> {
    let mut digits = [whole, fraction].concat();
    digits.iter_mut().for_each(|digit| *digit = worth(*digit));
    digits
}

fn split_at_point(text: &[u8]) -> Parts<'_> {
    // Asking what vectors the processor has would slow a short run.
    let point = match text.len() {
        ..LONG_TEXT => memchr::arch::all::memchr::One::new(b'.').find(text),
        _ => memchr::memchr(b'.', text),
    };
    match point {
        Some(point) => (&text[..point], &text[point + 1..]),
        None => (text, &[]),
    }
}

impl Number {
    /// Reads hexadecimal digits with at most one point. The fraction is cut to as many decimals as
    /// it has digits. The base is any integer.
    #[inline]
    pub fn parse(text: &[u8], base: &Self, budget: &Budget) -> Result<Self> {
        if let Self::Int(10) = base
            && text.len() <= 18
        {
            let mut value = 0i64;
            let mut scale = 0;
            for (index, &byte) in text.iter().enumerate() {
                match byte {
                    b'.' => scale = (text.len() - index - 1) as u32,
                    digit => value = value * 10 + i64::from(worth(digit)),
                }
            }
            return Ok(Small { value: value.into(), scale }.into());
        }
        if let Self::Int(10) = base
            && let Some(number) = Self::parse_decimal(text, budget)
        {
            return Ok(number);
        }
        Self::parse_in_any_base(split_at_point(text), base, budget)
    }

    fn parse_in_any_base(text: Parts, base: &Self, budget: &Budget) -> Result<Self> {
        if let (&Self::Int(base @ 2..=16), (whole, [])) = (base, text)
            && whole.len() <= 15
        {
            return Ok(whole
                .iter()
                .fold(0, |value, &digit| value * base + i64::from(worth(digit)))
                .into());
        }
        Self::parse_to_scale(text, base, checked_scale(text.1.len() as u64)?, budget)
    }

    /// The common case: only decimal digits, and far from any limit. The text has eight bytes or more.
    #[inline(never)]
    fn parse_decimal(text: &[u8], budget: &Budget) -> Option<Self> {
        if text.len() >= LONG_TEXT {
            return Self::parse_into_runs(split_at_point(text), budget);
        }
        let most = text.len() / RUN_DIGITS + 2;
        budget.has_room_for(most).then_some(())?;
        let (mut at, mut scale) = (0, 0);
        let fresh = Fresh::new((false, 0), most, |words| {
            let mut length = 0;
            while at < text.len() {
                let (mut run, mut count) = next_decimals(text, at);
                if count == 8 {
                    let (low, more) = next_decimals(text, at + 8);
                    (run, count) = (run * ten_to(more) + low, 8 + more);
                }
                words[length] = limbs::multiply_by_word(&mut words[..length], ten_to(count), run);
                length += usize::from(words[length] != 0);
                at += count;
                match text.get(at) {
                    _ if count == RUN_DIGITS => {}
                    Some(b'.') => (at, scale) = (at + 1, text.len() - at - 1),
                    _ => break,
                }
            }
            &words[..length]
        });
        (at == text.len()).then(|| fresh.with_scale(scale as u32).into())
    }

    fn parse_into_runs((whole, fraction): Parts, budget: &Budget) -> Option<Self> {
        let scale = u32::try_from(fraction.len()).ok()?;
        budget.admit(4 * (whole.len() + fraction.len()) as u64).ok()?;
        let are_decimal = |digits: &[u8]| digits.iter().fold(0, |bits, digit| bits | digit) < b'@';
        (are_decimal(whole) && are_decimal(fraction)).then_some(())?;
        let digits =
            if scale == 0 { Cow::Borrowed(whole) } else { [whole, fraction].concat().into() };
        let (first, runs) = digits.as_rchunks::<RUN_DIGITS>();
        let runs = runs.iter().rev().map(|digits| run_of(digits, 10)).chain([run_of(first, 10)]);
        Some(Self::from_decimal(false, Decimal::new(runs.collect()), scale, USES))
    }

    /// As [`Number::parse`], but with as many more decimals as make the fraction exact, if any do.
    pub fn parse_exactly(text: &[u8], base: &Self, budget: &Budget) -> Result<Self> {
        let parts = split_at_point(text);
        let typed = parts.1.len() as u64;
        if typed == 0 || matches!(base, Self::Int(10 | -1..=1)) {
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
            return Self::from_digits(worths((whole, &[])), base, budget);
        }
        if let Self::Int(10) = base {
            let mut number = Self::from_digits(worths(text), base, budget)?;
            number.place_point(scale);
            return Ok(number);
        }
        let (mut number, denominator) = Self::parse_ratio(text, base, budget)?;
        number.divide(&denominator, scale, budget)?;
        Ok(number)
    }

    fn parse_ratio(text: Parts, base: &Self, budget: &Budget) -> Result<(Self, Self)> {
        let numerator = Self::from_digits(worths(text), base, budget)?;
        Ok((numerator, base.power(&Self::Int(text.1.len() as i64), 0, budget)?))
    }

    /// The integer with these digits, highest first. A digit may be larger than the base.
    pub fn from_digits(mut digits: Vec<u8>, base: &Self, budget: &Budget) -> Result<Self> {
        let size = base.magnitude();
        let significant = digits.len() - digits.iter().take_while(|&&digit| digit == 0).count();
        if !size.is_zero() {
            budget.admit((tens::log2(&size) * significant.saturating_sub(1) as f64) as u64)?;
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
    let Some((base, run)) = small.and_then(|base| Some((base, Run::new(base)?))) else {
        let digits = digits.iter().rev().map(|&digit| digit.into()).collect();
        return Number::from_parts(false, large::join(digits, base.clone()), 0);
    };
    Number::from_words(false, &large::join_runs(&pack(digits, base, run), run))
}

/// Gathers digits, highest first, into runs, lowest first.
fn pack(digits: &[u8], base: u64, run: Run) -> Vec<u64> {
    let per_run = run.length;
    if base > 16 || u64::from(digits.iter().fold(0, |most, &digit| digit.max(most))) >= base {
        let mut carry = 0;
        let carried = |digits: &[u8]| {
            let value =
                digits.iter().fold(0, |sum, &digit| sum * u128::from(base) + u128::from(digit));
            let digit;
            (digit, carry) = run.digit_and_carry(value + carry);
            digit
        };
        return digits.rchunks(per_run).chain([&[][..]]).map(carried).collect();
    }
    digits.rchunks(per_run).map(|digits| run_of(digits, base)).collect()
}

/// The value of digits that fit in a word, in a base of up to 16. Only the low four bits of each count.
#[inline(always)]
fn run_of(digits: &[u8], base: u64) -> u64 {
    let (first, eights) = digits.as_rchunks::<8>();
    let first = first.iter().fold(0, |sum, &digit| sum * base + u64::from(digit & 0xf));
    eights.iter().fold(first, |sum, eight| {
        sum * base.pow(8) + value_of_eight(u64::from_le_bytes(*eight), base)
    })
}
