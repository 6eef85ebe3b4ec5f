//! From typed digits to a number, in any base.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::budget::{Budget, Result, checked_scale};

use super::representation::number::Number;
use super::representation::small::Small;
use super::{large, tens};

/// A hexadecimal digit of either case keeps its worth whatever the base.
#[inline]
fn worth(digit: u8) -> u8 {
    (digit & 0xf) + if digit > b'9' { 9 } else { 0 }
}

/// The digits before the point, and those after it.
type Parts<'t> = (&'t [u8], &'t [u8]);

fn worths((whole, fraction): Parts) -> Vec<u8> {
    let mut digits = [whole, fraction].concat();
    digits.iter_mut().for_each(|digit| *digit = worth(*digit));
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
        let text = split_at_point(text);
        Self::parse_to_scale(text, base, checked_scale(text.1.len() as u64)?, budget)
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
    // Leaves room in a word for digits of up to 255.
    const WORD_LIMIT: u64 = 1 << 55;
    let Some(small_base) = base.to_u64().filter(|&base| base <= WORD_LIMIT) else {
        let digits = digits.iter().rev().map(|&digit| digit.into()).collect();
        return Number::from_parts(false, large::join(digits, base.clone()), 0);
    };
    let per_word = WORD_LIMIT.ilog(small_base.max(2));
    let words = large::pack(digits, small_base, per_word as usize);
    Number::from_words(false, &large::join_words(&words, small_base.pow(per_word)))
}
