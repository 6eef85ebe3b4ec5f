//! Where a number ends.

use super::token::{Bytes, Kind, Numeral, Plain, Scanned, Setting, is_space, malformed, skip};
use crate::dialect::{Continuation, Fault, LoneSign, Op, Points, Syntax};
use crate::number::swar::{are_decimals, leading_decimals, value_of_eight};

/// So many digits that have arrived are tested at once.
const RUN: usize = 16;

#[inline]
fn is_digit(byte: u8) -> bool {
    matches!(byte, b'0'..=b'9' | b'A'..=b'F')
}

#[inline]
pub fn scan(syntax: &Syntax, text: &mut impl Bytes, start: usize, setting: Setting) -> Scanned {
    let mut negative = text.get(start) == Some(b'_');
    let mut first = start + usize::from(negative);
    if negative {
        if syntax.blanks_after_sign {
            let crosses_lines = syntax.lone_sign != LoneSign::Fails;
            first = skip(text, first, |byte| is_space(byte) || crosses_lines && byte == b'\n');
        }
        let is_lone = !text.get(first).is_some_and(|byte| is_digit(byte) || byte == b'.');
        match syntax.lone_sign {
            LoneSign::Negates if is_lone => return (Kind::Command(Op::Negate), start + 1, false),
            LoneSign::Fails if is_lone => return malformed(Fault::BadToken, text, first),
            LoneSign::TakesNextByte if is_lone && setting.in_macro && text.get(first).is_some() => {
                let zero = Numeral {
                    negative,
                    digits: first..first,
                    is_broken: false,
                    exponent: first..first,
                };
                return (Kind::Number(zero), first + 1, false);
            }
            _ => {}
        }
    }
    if text.get(first) == Some(b'.') {
        let is_allowed = match syntax.points {
            Points::Any | Points::SecondIsDropped => true,
            Points::BeforeDigit => text.get(first + 1).is_some_and(is_digit),
            Points::BeforeDecimalDigit => {
                text.get(first + 1).is_some_and(|byte| byte.is_ascii_digit())
            }
        };
        if !is_allowed {
            return malformed(Fault::UnknownCommand, text, first);
        }
    }
    let lowercase = syntax.lowercase_digits && setting.base_above_ten;
    let is_wanted = |byte: u8| is_digit(byte) || lowercase && byte.is_ascii_hexdigit();
    let mut end = first;
    let mut has_point = false;
    let mut is_broken = false;
    let next = loop {
        let runs = text.arrived().get(end..).unwrap_or_default().as_chunks::<RUN>().0.iter();
        end += RUN
            * runs
                .take_while(|run| run.iter().fold(true, |all, &byte| all & is_digit(byte)))
                .count();
        let last = end + RUN;
        while end < last && text.get(end).is_some_and(is_wanted) {
            end += 1;
        }
        match text.get(end) {
            Some(byte) if is_wanted(byte) => {}
            Some(b'.') if syntax.fractions && !has_point => (has_point, end) = (true, end + 1),
            Some(b'_') if syntax.lone_sign == LoneSign::Anywhere => {
                negative = true;
                is_broken = true;
                end += 1;
            }
            Some(b'\\') if let Some(after) = past_break(syntax.continuation, text, end + 1) => {
                is_broken = true;
                end = after;
            }
            next => break next,
        }
    };
    let mut numeral = Numeral { negative, digits: first..end, is_broken, exponent: end..end };
    match next {
        Some(b'.') if syntax.points == Points::SecondIsDropped => end += 1,
        Some(b'e') if syntax.exponents => {
            let digits = end + 1 + usize::from(text.get(end + 1) == Some(b'_'));
            numeral.exponent = end + 1..skip(text, digits, is_digit);
            end = numeral.exponent.end;
            if end == digits {
                return malformed(Fault::UnknownCommand, text, end);
            }
            if text.get(end) == Some(b'\\') {
                end = past_break(syntax.continuation, text, end + 1).unwrap_or(end);
            }
        }
        _ => {}
    }
    (Kind::Number(numeral), end, next.is_none())
}

/// Whether any dialect takes this byte as more of a decimal number.
#[inline(always)]
fn may_go_on(byte: u8) -> bool {
    matches!(byte, b'A'..=b'F' | b'.' | b'_' | b'\\' | b'e')
}

/// The most digits in a plain number.
pub const PLAIN_DIGITS: usize = 18;

/// A short decimal number that every dialect reads alike, and its length.
#[inline(always)]
pub fn plain(syntax: &Syntax, text: &[u8]) -> Option<(Plain, usize)> {
    let first = usize::from(text[0] == b'_');
    // A longer number shows itself within this much.
    let text = &text[..text.len().min(PLAIN_DIGITS + 2)];
    let mut digits = 0i64;
    let mut end = first;
    let mut point = None;
    while let Some(eight) = text[end..].first_chunk().map(|eight| u64::from_le_bytes(*eight))
        && are_decimals(eight)
    {
        digits = digits * 100_000_000 + value_of_eight(eight, 10) as i64;
        end += 8;
    }
    loop {
        match *text.get(end)? {
            digit @ b'0'..=b'9' => {
                digits = digits.wrapping_mul(10).wrapping_add((digit - b'0').into())
            }
            b'.' if point.is_none() && syntax.fractions => point = Some(end),
            byte if may_go_on(byte) => return None,
            _ => break,
        }
        end += 1;
    }
    let scale = point.map_or(0, |point| end - point - 1) as u32;
    // Dialects differ over a zero with a sign, and some drop a fraction that is all zeros.
    let is_odd = digits == 0 && (end > 1 || text[0] != b'0')
        || point.is_some_and(|point| {
            text[point + 1..end].iter().all(|&digit| digit == b'0')
                && (scale == 0 || scale % 2 == 1)
        });
    (end - first <= PLAIN_DIGITS && !is_odd)
        .then(|| (Plain::Number { digits: if first > 0 { -digits } else { digits }, scale }, end))
}

/// The length of a decimal number with no sign, however long, that every dialect reads alike unless it is zero.
#[inline]
pub fn long_plain(syntax: &Syntax, text: &[u8]) -> Option<usize> {
    let past_digits = |mut end: usize| loop {
        let eight = u64::from_le_bytes(*text[end..].first_chunk()?);
        if !are_decimals(eight) {
            break Some(end + leading_decimals(eight));
        }
        end += 8;
    };
    let mut end = past_digits(0)?;
    if text[end] == b'.' && syntax.fractions {
        let fraction = end + 1;
        end = past_digits(fraction)
            .filter(|&end| text[fraction..end].iter().any(|&digit| digit != b'0'))?;
    }
    (end > 0 && !may_go_on(text[end])).then_some(end)
}

/// Where the number goes on, if the backslash before `index` continues it.
fn past_break(rule: Continuation, text: &mut impl Bytes, index: usize) -> Option<usize> {
    match rule {
        Continuation::None => None,
        Continuation::AnyByte => text.get(index).map(|_| index + 1),
        _ if text.get(index) != Some(b'\n') => None,
        Continuation::Newline => Some(index + 1),
        Continuation::NewlineAndBlanks => Some(skip(text, index + 1, is_space)),
    }
}

impl Numeral {
    /// The digits and the point alone.
    #[inline]
    pub fn figures<'t>(&self, text: &'t [u8]) -> std::borrow::Cow<'t, [u8]> {
        let written = &text[self.digits.clone()];
        if !self.is_broken {
            return written.into();
        }
        let mut is_escaped = false;
        let is_figure = |byte: &u8| {
            let was_escaped = std::mem::take(&mut is_escaped);
            is_escaped = !was_escaped && *byte == b'\\';
            !was_escaped && (byte.is_ascii_hexdigit() || *byte == b'.')
        };
        written.iter().copied().filter(is_figure).collect()
    }
}
