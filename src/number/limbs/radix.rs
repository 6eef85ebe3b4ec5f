//! The radixes that a number's words can be in. Each word is one digit, and the lowest comes first.

use std::hint::select_unpredictable;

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
    fn largest_digit(self) -> u64;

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
    /// `2^128 / radix`.
    pub reciprocal: u128,
}

impl Run {
    /// With a larger piece, a column of a [`Table`](super::table::Table) could pass 128 bits.
    const MOST_PIECE: u64 = 17_000;
    pub const DECIMAL: Self = Self::new(10).unwrap();

    /// The longest run in a base of 2 or more, unless the base is too large for a piece.
    pub const fn new(base: u64) -> Option<Self> {
        if base > Self::MOST_PIECE {
            return None;
        }
        let piece = base.pow(Self::MOST_PIECE.ilog(base));
        let radix = piece.pow(PIECES as u32);
        Some(Self { piece, radix, reciprocal: u128::MAX / radix as u128 })
    }

    #[inline(always)]
    pub const fn radix(self) -> u64 {
        self.radix
    }

    /// A digit and whether there is a carry, from less than twice the radix.
    #[inline(always)]
    pub fn reduced(self, sum: u64) -> (u64, bool) {
        let carries = sum >= self.radix;
        (select_unpredictable(carries, sum.wrapping_sub(self.radix), sum), carries)
    }
}

impl Radix for Run {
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
