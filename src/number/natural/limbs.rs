//! The radixes that a number's limbs can be in: whole words, or groups of digits. The lowest limb comes first.

use std::hint::select_unpredictable;

/// A transform takes each limb as so many pieces.
pub const PIECES: usize = 4;
/// Adding this to a float leaves the nearest integer in its low bits.
pub const ROUNDER: f64 = (3u64 << 51) as f64;

#[inline]
pub fn nearest(value: f64) -> i64 {
    (value + ROUNDER).to_bits().wrapping_sub(ROUNDER.to_bits()) as i64
}

pub trait Radix: Copy + PartialEq {
    fn largest_limb(self) -> u64;

    /// The schoolbook product. `out` is as long as the factors together.
    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]);

    /// The lowest limb of a sum, and the rest.
    fn limb_and_carry(self, sum: u128) -> (u64, u128);

    /// `limbs += by`, where `by` is no longer. Returns the carry.
    fn add(self, limbs: &mut [u64], by: &[u64]) -> bool;

    /// Takes each limb in turn, and then a zero, to pieces that are mostly centred on zero.
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES];

    /// Makes each limb in turn from pieces of up to 49 bits, with the carry from those before.
    fn to_limbs(self) -> impl FnMut([i64; PIECES]) -> u64;
}

/// 2^64.
#[derive(Clone, Copy, PartialEq)]
pub struct Binary;

impl Radix for Binary {
    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]) {
        out[..long.len()].fill(0);
        for (index, &factor) in short.iter().enumerate() {
            let (row, mut carry) = (&mut out[index..][..=long.len()], 0);
            for (place, &word) in row.iter_mut().zip(long) {
                (*place, carry) = word.carrying_mul_add(factor, *place, carry);
            }
            row[long.len()] = carry;
        }
    }

    fn largest_limb(self) -> u64 {
        u64::MAX
    }

    #[inline]
    fn limb_and_carry(self, sum: u128) -> (u64, u128) {
        (sum as u64, sum >> 64)
    }

    fn add(self, limbs: &mut [u64], by: &[u64]) -> bool {
        let mut carry = false;
        for (index, limb) in limbs.iter_mut().enumerate() {
            if index >= by.len() && !carry {
                break;
            }
            (*limb, carry) = limb.carrying_add(by.get(index).copied().unwrap_or(0), carry);
        }
        carry
    }

    /// Each piece is taken as signed, and lends the next what it borrowed.
    #[inline]
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES] {
        const HALVES: u64 = 0x8000_8000_8000_8000;
        let mut lent = false;
        move |word| {
            let sum;
            (sum, lent) = word.overflowing_add(HALVES + u64::from(lent));
            std::array::from_fn(|index| f64::from(((sum ^ HALVES) >> (16 * index)) as i16))
        }
    }

    #[inline]
    fn to_limbs(self) -> impl FnMut([i64; PIECES]) -> u64 {
        let mut carry = 0i64;
        move |pieces| {
            let (word, above) =
                pieces.into_iter().enumerate().fold((0, 0), |(word, above), (index, piece)| {
                    let sum = piece.wrapping_add(above);
                    (word | u64::from(sum as u16) << (16 * index), sum >> 16)
                });
            // Only this waits for the limb below.
            let sum = i128::from(word) + i128::from(carry);
            carry = above + (sum >> 64) as i64;
            sum as u64
        }
    }
}

/// As many digits of a small base as go in a limb. A quarter of them make a piece.
#[derive(Clone, Copy, PartialEq)]
pub struct DigitGroup {
    piece: u64,
    radix: u64,
    /// How many digits it has.
    pub length: usize,
    /// `2^128 / radix`.
    pub reciprocal: u128,
}

impl DigitGroup {
    /// With a larger piece, a column of a radix table could pass 128 bits.
    const MOST_PIECE: u64 = 17_000;
    pub const DECIMAL: Self = Self::work_out(10);

    /// The longest group in a base of 2 or more, unless the base is too large for a piece.
    #[inline]
    pub fn new(base: u64) -> Option<Self> {
        static COMMON: [DigitGroup; 15] =
            seq_macro::seq!(BASE in 2..=16 { [#(DigitGroup::work_out(BASE),)*] });
        (base <= Self::MOST_PIECE)
            .then(|| COMMON.get(base as usize - 2).copied().unwrap_or_else(|| Self::work_out(base)))
    }

    const fn work_out(base: u64) -> Self {
        let digits = Self::MOST_PIECE.ilog(base);
        let piece = base.pow(digits);
        let radix = piece.pow(PIECES as u32);

        Self {
            piece,
            radix,
            length: PIECES * digits as usize,
            reciprocal: u128::MAX / radix as u128,
        }
    }

    #[inline]
    pub const fn radix(self) -> u64 {
        self.radix
    }

    /// A limb and whether there is a carry, from less than twice the radix.
    #[inline]
    pub fn reduced(self, sum: u64) -> (u64, bool) {
        let carries = sum >= self.radix;
        (select_unpredictable(carries, sum.wrapping_sub(self.radix), sum), carries)
    }
}

impl Radix for DigitGroup {
    /// By columns, so that each has one carry.
    fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64]) {
        let mut carry = 0;
        for (column, limb) in out.iter_mut().enumerate() {
            let first = (column + 1).saturating_sub(long.len());
            let pairs = short[first..].iter().zip(long[..column + 1 - first].iter().rev());
            let sum: u128 = pairs.map(|(&a, &b)| u128::from(a) * u128::from(b)).sum();
            (*limb, carry) = self.limb_and_carry(sum + carry);
        }
    }

    fn largest_limb(self) -> u64 {
        self.radix - 1
    }

    #[inline]
    fn limb_and_carry(self, sum: u128) -> (u64, u128) {
        let halves = |both: u128| (both >> 64, u128::from(both as u64));
        let ((high, low), (upper, lower)) = (halves(sum), halves(self.reciprocal));
        // Less than the quotient by at most three.
        let rough = high * upper + ((high * lower) >> 64) + ((low * upper) >> 64);
        let left = (sum as u64).wrapping_sub((rough as u64).wrapping_mul(self.radix));
        let twice = 2 * u64::from(left >= 2 * self.radix);
        let (limb, once) = self.reduced(left - twice * self.radix);
        (limb, rough + u128::from(twice + u64::from(once)))
    }

    fn add(self, limbs: &mut [u64], by: &[u64]) -> bool {
        let (shared, above) = limbs.split_at_mut(by.len());
        let mut carry = false;
        for (limb, by) in shared.iter_mut().zip(by) {
            (*limb, carry) = self.reduced(*limb + by + u64::from(carry));
        }
        for limb in above {
            if !carry {
                break;
            }
            (*limb, carry) = self.reduced(*limb + 1);
        }
        carry
    }

    /// A quotient that is rounded, and need not be exact, leaves a remainder that is centred.
    #[inline]
    fn to_pieces(self) -> impl FnMut(u64) -> [f64; PIECES] {
        let (piece, square) = (self.piece as f64, (self.piece * self.piece) as i64);
        let [per_piece, per_square] = [piece, square as f64].map(f64::recip);
        move |limb| {
            let high = nearest(limb as i64 as f64 * per_square);
            let halves = [limb as i64 - high * square, high].map(|half| half as f64);
            let upper = halves.map(|half| half * per_piece + ROUNDER - ROUNDER);
            [halves[0] - upper[0] * piece, upper[0], halves[1] - upper[1] * piece, upper[1]]
        }
    }

    /// What the pieces carry is estimated in floating point, so that what is left fits in a word.
    #[inline]
    fn to_limbs(self) -> impl FnMut([i64; PIECES]) -> u64 {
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
