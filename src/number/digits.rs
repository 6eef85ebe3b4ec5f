//! From a number to its digits, in any base.

use std::borrow::Cow;
use std::fmt;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::budget::{Budget, Result, bits_of_digits};
use super::eights::{leading_zeros, spelled_eight};
use super::limbs::Run;
use super::representation::decimal::Decimal;
use super::representation::number::Number;
use super::{large, limbs, tens};

/// The digits of a number's size as text, `width` characters to a digit: one up to base 16, else a
/// zero-padded decimal field. Zero is the single character `0`, whatever the width.
#[derive(Debug, PartialEq, Eq)]
pub struct Digits<Text = Vec<u8>> {
    pub width: usize,
    /// Empty for a size between 0 and 1.
    pub whole: Text,
    pub fraction: Text,
}

/// Past this many words, a table is faster than divisions.
const SHORT_WORDS: usize = 12;
/// Enough for such a number in base 6 and above.
const DIGITS_ROOM: usize = 320;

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
        if let Self::Int(10) = base {
            return Ok(self.decimal_digits());
        }
        let base = base.magnitude();
        let width = match base.to_u64() {
            Some(..=16) => 1,
            _ => tens::digit_count(&(&*base - 1u8)) as usize,
        };
        if scale == 0 {
            let whole = spell(&self.all_words(), &base, width, 0);
            return Ok(Digits { width, whole, fraction: Vec::new() });
        }
        let (whole, fraction) = tens::power(scale).div_rem(&self.magnitude());
        let (count, unit) = if let FractionLength::Exactly(count) = length {
            budget.admit((tens::log2(&base) * count as f64) as u64)?;
            (count, large::power(&base, count))
        } else {
            first_power_reaching(&base, scale)
        };
        let fraction = tens::shift_down(Cow::Owned(large::multiply(&fraction, &unit)), scale);
        let fraction = spell(&fraction.to_u64_digits(), &base, width, count as usize);
        Ok(Digits { width, whole: spell(&whole.to_u64_digits(), &base, width, 0), fraction })
    }

    /// The digits and point, with no zero before the point, of a number off the heap: an integer in a base
    /// from 2 to 16, or a short decimal that is not zero. They end where `room` does.
    #[inline(always)]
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

    /// The same as [`Number::digits`], with no allocation: for a number of a few words in decimal, or such an integer
    /// in a base from 2 to 16. It is not zero.
    #[inline(always)]
    pub fn digits_in<'r>(
        &self,
        base: i64,
        room: &'r mut [u8; DIGITS_ROOM],
    ) -> Option<Digits<&'r [u8]>> {
        let (mut own, mut runs, scale) = ([0; 2], [0; DIGITS_ROOM / 16], self.scale() as usize);
        let words =
            self.ready_words(&mut own).filter(|words| (1..=SHORT_WORDS).contains(&words.len()))?;
        room.fill(b'0');
        let length = if base == 10 {
            let runs = Run::DECIMAL.of_short(words, &mut runs)?;
            for (&run, place) in runs.iter().zip(room.as_chunks_mut::<16>().0.iter_mut().rev()) {
                let eights = [run / 100_000_000, run % 100_000_000].map(spelled_eight);
                place.copy_from_slice(eights.as_flattened());
            }
            16 * runs.len()
        } else {
            let base =
                u64::try_from(base).ok().filter(|base| (2..=16).contains(base) && scale == 0)?;
            let run = Run::new(base)?;
            let mut start = room.len();
            for &value in run.of_short(words, &mut runs)? {
                start = start.checked_sub(run.length)?;
                spell_run(value, base, run, &mut room[start..][..run.length]);
            }
            room.len() - start
        };
        let zeros = leading_zeros(&room[room.len() - length..]);
        let text = &room[room.len().checked_sub((length - zeros).max(scale))?..];
        let (whole, fraction) = text.split_at(text.len() - scale);
        Some(Digits { width: 1, whole, fraction })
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
            None => fitted(spell_in_decimal(&self.in_decimal()), 1, scale),
        };
        let fraction = whole.split_off(whole.len() - scale);
        Digits { width: 1, whole, fraction }
    }
}

/// The least `n` with `base^n >= 10^scale`, and that power.
fn first_power_reaching(base: &BigUint, scale: u64) -> (u64, BigUint) {
    let goal = tens::power(scale);
    let estimate = scale as f64 * std::f64::consts::LOG2_10 / tens::log2(base);
    let mut count = (estimate - 1e-3).ceil().max(0.0) as u64;
    let mut power = large::power(base, count);
    while &power >> scale < *goal.odd_part() {
        power *= base;
        count += 1;
    }
    (count, power)
}

/// At least `least` digits of `width` characters, and no other leading zeros.
fn spell(words: &[u64], base: &BigUint, width: usize, least: usize) -> Vec<u8> {
    let text = match base.to_u64().map(|base| (base, Run::new(base))) {
        Some((base, Some(run))) => spell_in_base(words, base, run, width),
        _ => {
            let field = |digit: &BigUint| {
                fitted(spell_in_decimal(&Decimal::from_words(&digit.to_u64_digits())), 1, width)
            };
            large::split(&limbs::to_natural(words), base).iter().rev().flat_map(field).collect()
        }
    };
    fitted(text, width, least)
}

fn fitted(mut text: Vec<u8>, width: usize, least: usize) -> Vec<u8> {
    let zeros = leading_zeros(&text);
    let length = (text.len() - zeros).next_multiple_of(width).max(least * width);
    if length <= text.len() {
        text.drain(..text.len() - length);
    } else {
        text.splice(..0, std::iter::repeat_n(b'0', length - text.len()));
    }
    text
}

const SYMBOLS: &[u8; 16] = b"0123456789ABCDEF";

/// Each run is cut into fours, and then all the fours are spelled together, which suits the processor's vectors.
fn spell_in_decimal(runs: &Decimal) -> Vec<u8> {
    let quarters =
        |half: u64| [half / 10_000, half % 10_000].map(|four| (four as u32).to_le_bytes());
    let fours = runs.iter().rev().map(|run| [run / 100_000_000, run % 100_000_000].map(quarters));
    let mut text = fours.collect::<Vec<_>>().into_flattened().into_flattened();
    limbs::with_wide_vectors(
        #[inline(always)]
        || {
            for four in &mut text {
                let value = u32::from_le_bytes(*four);
                let hundreds = (value * 5243) >> 19;
                let pairs = hundreds | (value - 100 * hundreds) << 16;
                let tens = (pairs * 103) >> 10 & 0x000f_000f;
                *four =
                    (tens | (pairs - 10 * tens) << 8 | u32::from_le_bytes([b'0'; 4])).to_le_bytes();
            }
        },
    );
    text.into_flattened()
}

/// Each digit of a run in turn. The run becomes a binary fraction, from which a multiplication brings up the next.
#[inline(always)]
fn digits_of_run(value: u64, base: u64, run: Run) -> impl FnMut() -> u64 {
    // The bits that a run has to spare keep the fraction between its value and the next.
    let mut fraction = (((u128::from(value) * run.reciprocal) >> 64) as u64).wrapping_add(2);
    move || {
        let digit;
        (fraction, digit) = fraction.carrying_mul(base, 0);
        digit
    }
}

/// For each base from 2 to 16, every pair of digits by its value.
static PAIRS: [[[u8; 2]; 256]; 15] = {
    let mut pairs = [[[0; 2]; 256]; 15];
    let mut index = 0;
    while index < 15 * 256 {
        let (base, value) = (index / 256 + 2, index % 256);
        pairs[base - 2][value] = [SYMBOLS[value / base % 16], SYMBOLS[value % base]];
        index += 1;
    }
    pairs
};

/// The base is at most 16.
#[inline(always)]
fn spell_run(value: u64, base: u64, run: Run, place: &mut [u8]) {
    let (pairs, mut next_pair) =
        (&PAIRS[base as usize - 2], digits_of_run(value, base * base, run));
    for four in place.as_chunks_mut::<4>().0 {
        four.as_chunks_mut().0.fill_with(|| pairs[next_pair() as usize % 256]);
    }
}

fn spell_in_base(words: &[u64], base: u64, run: Run, width: usize) -> Vec<u8> {
    let runs = large::split_into_runs(words, run);
    let mut text = vec![b'0'; runs.len() * run.length * width];
    for (&value, place) in runs.iter().rev().zip(text.chunks_exact_mut(run.length * width)) {
        if base <= 16 {
            spell_run(value, base, run, place);
            continue;
        }
        let mut next_digit = digits_of_run(value, base, run);
        for field in place.chunks_exact_mut(width) {
            let mut buffer = itoa::Buffer::new();
            let decimal = buffer.format(next_digit()).as_bytes();
            field[width - decimal.len()..].copy_from_slice(decimal);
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
