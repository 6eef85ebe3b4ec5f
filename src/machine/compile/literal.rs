//! The value of a typed number.

use crate::dialect::{Rules, TypedFractions};
use crate::number::{self, Budget, Number};
use crate::syntax::Numeral;

#[inline]
pub fn typed_number(
    rules: &Rules,
    numeral: &Numeral,
    text: &[u8],
    base: &Number,
    budget: &Budget,
) -> number::Result<Number> {
    let arithmetic = &rules.arithmetic;
    let mut number = read(rules, &numeral.figures(text), base, budget)?;
    if numeral.negative {
        number.negate();
    }
    if number.is_zero() {
        // Where zero takes shortcuts, so does its conversion from another base.
        let is_converted = arithmetic.zero_operands.takes_shortcuts() && base.as_int() != Some(10);
        if is_converted
            || !arithmetic.zero_keeps_scale
            || arithmetic.typed_fractions == TypedFractions::ZeroIsWhole
        {
            return Ok(Number::ZERO);
        }
    }
    if !numeral.exponent.is_empty() {
        let exponent = &text[numeral.exponent.clone()];
        let digits = exponent.strip_prefix(b"_").unwrap_or(exponent);
        let size = read(rules, digits, base, budget)?.saturating_i64();
        number.shift_point(if digits.len() < exponent.len() { -size } else { size }, budget)?;
    }
    Ok(number)
}

#[inline]
fn read(rules: &Rules, digits: &[u8], base: &Number, budget: &Budget) -> number::Result<Number> {
    let clamped;
    let digits = if rules.syntax.clamps_digits {
        clamped = clamp(rules, digits, base);
        &clamped
    } else {
        digits
    };
    if rules.arithmetic.typed_fractions != TypedFractions::Exact {
        return Number::parse(digits, base, budget);
    }
    let significant =
        digits.len() - digits.iter().rev().take_while(|&&digit| digit == b'0').count();
    let is_odd_run = digits[..significant].ends_with(b".") && (digits.len() - significant) % 2 == 1;
    Number::parse_exactly(if is_odd_run { &digits[..significant] } else { digits }, base, budget)
}

/// Whether a number's value depends on the precision, and so cannot be worked out ahead.
pub fn depends_on_precision(rules: &Rules, figures: &[u8], base: &Number) -> bool {
    rules.arithmetic.typed_fractions == TypedFractions::AtPrecision
        && *base != Number::TEN
        && figures.contains(&b'.')
}

/// The value of such a number.
pub fn at_precision(
    figures: &[u8],
    negative: bool,
    base: &Number,
    precision: u32,
    budget: &Budget,
) -> number::Result<Number> {
    let typed = figures.iter().rev().take_while(|&&figure| figure != b'.').count();
    let zeros = vec![b'0'; (precision as usize).saturating_sub(typed)];
    let mut number = Number::parse(&[figures, &zeros].concat(), base, budget)?;
    if negative {
        number.negate();
    }
    Ok(number)
}

fn clamp(rules: &Rules, digits: &[u8], base: &Number) -> Vec<u8> {
    // A dialect that trims idle zeros and points sees a lone digit in `0A` and `A.` too.
    let trims = rules.arithmetic.typed_fractions == TypedFractions::ZeroIsWhole;
    let significant = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
    let trimmed = significant.strip_suffix(b".").unwrap_or(significant);
    if digits.len() == 1 || trims && trimmed.len() == 1 {
        return digits.to_vec();
    }
    let largest = b"0123456789ABCDEF"[base.saturating_i64().clamp(1, 16) as usize - 1];
    let clamped = |&digit: &u8| {
        if rules.clamps(digit) { digit.to_ascii_uppercase().min(largest) } else { digit }
    };
    digits.iter().map(clamped).collect()
}
