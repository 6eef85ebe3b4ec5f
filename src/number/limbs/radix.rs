//! The radixes that a number's words can be in. Each word is one digit, and the lowest comes first.

use std::hint::select_unpredictable;

use super::lanes::Lanes;
use super::multiply::product;
use super::slices;

/// A transform takes each digit as so many pieces.
pub const PIECES: usize = 4;
/// Adding this to a float leaves the nearest integer in its low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline(always)]
pub fn nearest(value: f64) -> i64 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

pub trait Radix: Copy + PartialEq {
    /// The longest factor for which [`Radix::multiply`] beats a transform that is half done.
    fn short_factor(self) -> usize;

    fn largest_digit(self) -> u64;

    /// Fills `out`, which is as long as the factors together. Neither is empty.
    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]);

    /// The lowest digit of a sum, and the rest.
    fn digit_and_carry(self, sum: u128) -> (u64, u128);

    /// `digits += by`, where `by` is no longer. Returns the carry.
    fn add(self, digits: &mut [u64], by: &[u64]) -> bool;

    /// Takes each digit in turn, and then a zero, to pieces that are mostly centred on zero.
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES];

    /// The way back, from pieces of up to 49 bits.
    fn to_digits(self) -> impl FnMut([i64; PIECES]) -> u64;
}

/// 2^64.
#[derive(Clone, Copy, PartialEq)]
pub struct Binary;

impl Radix for Binary {
    fn short_factor(self) -> usize {
        if Lanes::new().is_some() { 256 } else { 128 }
    }

    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]) {
        product(out, long, short);
    }

    fn largest_digit(self) -> u64 {
        u64::MAX
    }

    #[inline(always)]
    fn digit_and_carry(self, sum: u128) -> (u64, u128) {
        (sum as u64, sum >> 64)
    }

    fn add(self, digits: &mut [u64], by: &[u64]) -> bool {
        slices::add(digits, by)
    }

    /// Each piece is taken as signed, and lends the next what it borrowed.
    #[inline(always)]
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES] {
        const HALVES: u64 = 0x8000_8000_8000_8000;
        let mut lent = false;
        move |word| {
            let sum;
            (sum, lent) = word.overflowing_add(HALVES + u64::from(lent));
            std::array::from_fn(|index| f64::from(((sum ^ HALVES) >> (16 * index)) as i16))
        }
    }

    #[inline(always)]
    fn to_digits(self) -> impl FnMut([i64; PIECES]) -> u64 {
        let mut carry = 0i64;
        move |pieces| {
            let (word, above) =
                pieces.into_iter().enumerate().fold((0, 0), |(word, above), (index, piece)| {
                    let sum = piece.wrapping_add(above);
                    (word | u64::from(sum as u16) << (16 * index), sum >> 16)
                });
            // Only this waits for the digit below.
            let sum = i128::from(word) + i128::from(carry);
            carry = above + (sum >> 64) as i64;
            sum as u64
        }
    }
}

/// A run of the digits of a small base. It is the fourth power of a shorter run, which is a piece.
#[derive(Clone, Copy, PartialEq)]
pub struct Run {
    piece: u64,
    radix: u64,
    /// How many digits it has.
    pub length: usize,
    /// `2^128 / radix`.
    pub reciprocal: u128,
    /// The same for the radix with its highest bit set, less `2^64`.
    inverse: u64,
}

impl Run {
    /// With a larger piece, a column of a [`Table`](super::table::Table) could pass 128 bits.
    const MOST_PIECE: u64 = 17_000;
    pub const DECIMAL: Self = Self::work_out(10);

    /// The longest run in a base of 2 or more, unless the base is too large for a piece.
    #[inline]
    pub fn new(base: u64) -> Option<Self> {
        static COMMON: [Run; 15] = seq_macro::seq!(BASE in 2..=16 { [#(Run::work_out(BASE),)*] });
        (base <= Self::MOST_PIECE)
            .then(|| COMMON.get(base as usize - 2).copied().unwrap_or_else(|| Self::work_out(base)))
    }

    const fn work_out(base: u64) -> Self {
        let digits = Self::MOST_PIECE.ilog(base);
        let piece = base.pow(digits);
        let radix = piece.pow(PIECES as u32);
        let inverse = (u128::MAX / (radix << radix.leading_zeros()) as u128) as u64;
        Self {
            piece,
            radix,
            inverse,
            length: PIECES * digits as usize,
            reciprocal: u128::MAX / radix as u128,
        }
    }

    #[inline(always)]
    pub const fn radix(self) -> u64 {
        self.radix
    }

    /// The digits of a number, each word joining in turn those of the words above. `None` if they do not fit.
    /// Each division is Möller and Granlund's, on digits that are shifted up with the radix.
    #[inline(always)]
    pub fn of_short<'r>(self, words: &[u64], room: &'r mut [u64]) -> Option<&'r [u64]> {
        let bits = self.radix.leading_zeros();
        let normal = self.radix << bits;
        let divide = |shifted: u64, word: u64| {
            let both = u128::from(shifted) << 64 | u128::from(word) << bits;
            let estimate = (both >> 64) * u128::from(self.inverse) + both;
            let quotient = ((estimate >> 64) as u64).wrapping_add(1);
            let left = (both as u64).wrapping_sub(quotient.wrapping_mul(normal));
            let is_over = left > estimate as u64;
            let left = select_unpredictable(is_over, left.wrapping_add(normal), left);
            let quotient = quotient.wrapping_sub(is_over.into());
            if left >= normal {
                std::hint::cold_path();
                return (left - normal, quotient + 1);
            }
            (left, quotient)
        };
        let mut length = 0;
        for &word in words.iter().rev() {
            let mut carry = word;
            for digit in &mut room[..length] {
                (*digit, carry) = divide(*digit, carry);
            }
            while carry >= self.radix {
                (*room.get_mut(length)?, carry) = divide(0, carry);
                length += 1;
            }
            if carry != 0 {
                *room.get_mut(length)? = carry << bits;
                length += 1;
            }
        }
        room[..length].iter_mut().for_each(|digit| *digit >>= bits);
        Some(&room[..length])
    }

    /// A digit and whether there is a carry, from less than twice the radix.
    #[inline(always)]
    pub fn reduced(self, sum: u64) -> (u64, bool) {
        let carries = sum >= self.radix;
        (select_unpredictable(carries, sum.wrapping_sub(self.radix), sum), carries)
    }
}

impl Radix for Run {
    fn short_factor(self) -> usize {
        48
    }

    /// By columns, so that each has one carry.
    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]) {
        let mut carry = 0;
        for (column, digit) in out.iter_mut().enumerate() {
            let first = (column + 1).saturating_sub(long.len());
            let pairs = short[first..].iter().zip(long[..column + 1 - first].iter().rev());
            let sum: u128 = pairs.map(|(&a, &b)| u128::from(a) * u128::from(b)).sum();
            (*digit, carry) = self.digit_and_carry(sum + carry);
        }
    }

    fn largest_digit(self) -> u64 {
        self.radix - 1
    }

    #[inline(always)]
    fn digit_and_carry(self, sum: u128) -> (u64, u128) {
        let halves = |both: u128| (both >> 64, u128::from(both as u64));
        let ((high, low), (upper, lower)) = (halves(sum), halves(self.reciprocal));
        // Less than the quotient by at most three.
        let rough = high * upper + ((high * lower) >> 64) + ((low * upper) >> 64);
        let left = (sum as u64).wrapping_sub((rough as u64).wrapping_mul(self.radix));
        let twice = 2 * u64::from(left >= 2 * self.radix);
        let (digit, once) = self.reduced(left - twice * self.radix);
        (digit, rough + u128::from(twice + u64::from(once)))
    }

    fn add(self, digits: &mut [u64], by: &[u64]) -> bool {
        let (shared, above) = digits.split_at_mut(by.len());
        let mut carry = false;
        for (digit, by) in shared.iter_mut().zip(by) {
            (*digit, carry) = self.reduced(*digit + by + u64::from(carry));
        }
        for digit in above {
            if !carry {
                break;
            }
            (*digit, carry) = self.reduced(*digit + 1);
        }
        carry
    }

    /// A quotient that is rounded, and need not be exact, leaves a remainder that is centred.
    #[inline(always)]
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES] {
        let (piece, square) = (self.piece as f64, (self.piece * self.piece) as i64);
        let [per_piece, per_square] = [piece, square as f64].map(f64::recip);
        move |digit| {
            let high = nearest(digit as i64 as f64 * per_square);
            let halves = [digit as i64 - high * square, high].map(|half| half as f64);
            let upper = halves.map(|half| half * per_piece + ROUNDER - ROUNDER);
            [halves[0] - upper[0] * piece, upper[0], halves[1] - upper[1] * piece, upper[1]]
        }
    }

    /// What the pieces carry is estimated in floating point, so that what is left fits in a word.
    #[inline(always)]
    fn to_digits(self) -> impl FnMut([i64; PIECES]) -> u64 {
        let per_piece = (self.piece as f64).recip();
        let radix = self.radix as i64;
        let mut carry = 0i64;
        move |pieces| {
            let rough = nearest(
                pieces.into_iter().fold(0.0, |sum, piece| (sum + piece as f64) * per_piece),
            );
            let wrapped = pieces
                .into_iter()
                .rfold(0i64, |sum, piece| sum.wrapping_mul(self.piece as i64).wrapping_add(piece));
            let left = wrapped.wrapping_sub(rough.wrapping_mul(radix)).wrapping_add(carry);
            if left.unsigned_abs() >= self.radix {
                std::hint::cold_path();
                carry = rough.wrapping_add(left.div_euclid(radix));
                return left.rem_euclid(radix) as u64;
            }
            let borrow = left >> 63;
            carry = rough.wrapping_add(borrow);
            (left + (borrow & radix)) as u64
        }
    }
}
