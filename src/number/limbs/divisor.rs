//! Division by a divisor that has been prepared once. A short one takes Knuth's algorithm D, where each
//! word of the quotient comes from Möller and Granlund's reciprocal and not from a machine division.
//! A long one takes Burnikel and Ziegler's halves, which leave most of the work to products.

use std::cell::Cell;

use super::multiply::product;
use super::rows::Rows;
use super::slices::{add, bits, shift_into, sized, subtract, trimmed};
use super::{MOST_WORDS, by_word};

/// From this many words in the divisor, and in the quotient, halves pay.
const HALVED_DIVISOR_WORDS: usize = 96;
const HALVED_QUOTIENT_WORDS: usize = 24;
/// From this many words in the divisor a quotient is estimated, and from this many by halves.
const ESTIMATED_WORDS: usize = 9;
const HALVED_ESTIMATE_WORDS: usize = 180;

#[derive(Default)]
pub struct Divisor {
    /// The highest bit is set, unless there is only one word. A power of two is held as 1.
    normal: Vec<u64>,
    /// The divisor times 2 to this power is `normal`.
    shift: i32,
    /// Its two highest words.
    top: u128,
    /// `(2^192 - 1) / top - 2^64`.
    reciprocal: u64,
    /// The last quotient was too near a whole number for an estimate. Exact divisions come in runs.
    was_exact: Cell<bool>,
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

fn reciprocal(top: u128) -> u64 {
    let high = (top >> 64) as u64;
    let low = top as u64;
    // The reciprocal of the high word alone is a little too large.
    let mut guess = (join(!high, u64::MAX) / u128::from(high)) as u64;
    let overflows = |guess: u64| {
        let (_, carry) = low.carrying_mul(guess, 0);
        top.checked_add(u128::from(high) * u128::from(guess) + u128::from(carry)).is_none()
    };
    while overflows(guess) {
        guess -= 1;
    }
    guess
}

impl Divisor {
    /// Becomes `words * 2^twos`, which is not zero. With any twos it gives only quotients.
    pub fn prepare(&mut self, words: &[u64], twos: u32) {
        let one_word = match *words {
            [ref lower @ .., top]
                if top.is_power_of_two()
                    && lower.len() < MOST_WORDS
                    && trimmed(lower).is_empty() =>
            {
                Some((1, twos + bits(words) as u32 - 1))
            }
            [word] => Some((word, twos)),
            _ => None,
        };
        if let Some((word, twos)) = one_word {
            self.normal.clear();
            self.normal.push(word);
            self.shift = -(twos as i32);
            return;
        }
        let shift = words[words.len() - 1].leading_zeros() as i32;
        self.normal.resize(words.len() + 2, 0);
        let length = shift_into(&mut self.normal, words, shift);
        self.normal.truncate(length);
        self.top = join(self.normal[length - 1], self.normal[length - 2]);
        self.shift = shift - twos as i32;
        self.reciprocal = reciprocal(self.top);
    }

    /// Three words over `top`, where the higher two are less than it.
    #[inline(always)]
    fn digit_and_rest(&self, upper: u128, lowest: u64) -> (u64, u128) {
        let estimate = ((upper >> 64) * u128::from(self.reciprocal)).wrapping_add(upper);
        let digit = (estimate >> 64) as u64;
        let middle = (upper as u64).wrapping_sub(digit.wrapping_mul((self.top >> 64) as u64));
        let rest = join(middle, lowest)
            .wrapping_sub(u128::from(self.top as u64) * u128::from(digit))
            .wrapping_sub(self.top);
        // This goes either way at random, so it must not be a branch.
        let is_over = (rest >> 64) as u64 >= estimate as u64;
        let digit = digit.wrapping_add(u64::from(!is_over));
        let rest = rest.wrapping_add(std::hint::select_unpredictable(is_over, self.top, 0));
        if rest >= self.top {
            std::hint::cold_path();
            return (digit + 1, rest - self.top);
        }
        (digit, rest)
    }

    /// The shifted value, under a zero if its highest word is not less than the divisor's.
    #[inline(always)]
    fn dividend<'r>(&self, room: &'r mut [u64], value: &[u64]) -> &'r mut [u64] {
        let size = self.normal.len();
        let length = shift_into(room, value, self.shift);
        room[length] = 0;
        let needs_zero = length >= size && room[length - 1] >= self.normal[size - 1];
        &mut room[..length + usize::from(needs_zero)]
    }

    /// Returns the shifted remainder and the quotient. `room` has three words more than `value`.
    #[inline(never)]
    fn divide<'r>(&self, room: &'r mut [u64], value: &[u64]) -> (&'r [u64], &'r [u64]) {
        let size = self.normal.len();
        let room = self.dividend(room, value);
        if room.len() < size {
            return (room, &[]);
        }
        if size >= HALVED_DIVISOR_WORDS {
            self.divide_by_halves(&self.normal, room, &mut vec![0; size]);
        } else {
            sized(
                size,
                #[inline(always)]
                |size| self.divide_by_words::<false>(&self.normal[..size], room),
            );
        }
        room.split_at(size)
    }

    /// A quotient alone takes half the products, unless its last digit is left in doubt.
    #[inline(never)]
    fn long_quotient<'r>(&self, room: &'r mut [u64], value: &[u64]) -> &'r [u64] {
        let size = self.normal.len();
        // Each row that was cut short can have left one unit too many in the remainder's highest word.
        let is_clear =
            |left: &[u64]| left.get(size - 1).is_some_and(|&top| top > value.len() as u64 + 64);
        if !self.was_exact.get() {
            let dividend = self.dividend(room, value);
            let length = dividend.len();
            if length > size && self.estimate(&self.normal, dividend) && is_clear(dividend) {
                return &room[size..length];
            }
        }
        let (left, quotient) = self.divide(room, value);
        self.was_exact.set(!quotient.is_empty() && !is_clear(left));
        quotient
    }

    /// As [`Self::divide_by_halves`], but with only the remainder's two highest words. Returns whether it could.
    fn estimate(&self, normal: &[u64], room: &mut [u64]) -> bool {
        let count = room.len() - normal.len();
        let unneeded = normal.len().saturating_sub(count + 2);
        let (normal, room) = (&normal[unneeded..], &mut room[unneeded..]);
        let size = normal.len();
        if size < HALVED_ESTIMATE_WORDS {
            return self.divide_by_words::<true>(normal, room);
        }
        if join(room[count + size - 1], room[count + size - 2]) == self.top {
            return false;
        }
        let later = count.min(size) / 2;
        self.divide_by_halves(normal, &mut room[later..], &mut vec![0; size]);
        self.estimate(normal, &mut room[..later + size])
    }

    /// As [`Self::divide_by_words`]. `spare` is as long as `normal`.
    fn divide_by_halves(&self, normal: &[u64], room: &mut [u64], spare: &mut [u64]) {
        let size = normal.len();
        let count = room.len() - size;
        if size < HALVED_DIVISOR_WORDS || count < HALVED_QUOTIENT_WORDS {
            self.divide_by_words::<false>(normal, room);
            return;
        }
        if count >= size {
            self.divide_by_halves(normal, &mut room[count / 2..], spare);
            return self.divide_by_halves(normal, &mut room[..count / 2 + size], spare);
        }
        // The divisor's low words can only lower the quotient, and by two at most.
        let (low, high) = normal.split_at(size - count);
        let mut has_excess = false;
        if room[size..] == *high {
            has_excess = add(&mut room[low.len()..size], high);
            room[size..].fill(u64::MAX);
        } else {
            self.divide_by_halves(high, &mut room[low.len()..], spare);
        }
        let (left, quotient) = room.split_at_mut(size);
        let mut is_negative = subtract(left, product(spare, quotient, low)) && !has_excess;
        while is_negative {
            subtract(quotient, &[1]);
            is_negative = !add(left, normal);
        }
    }

    /// Leaves the remainder in the low words of `room`, and the quotient above. `normal` is the
    /// divisor or its high words, and is greater than as many of the highest words of `room`.
    /// If it `ESTIMATES`, it takes nothing from below the remainder's two highest words, and may fail.
    #[inline(always)]
    fn divide_by_words<const ESTIMATES: bool>(&self, normal: &[u64], room: &mut [u64]) -> bool {
        let (rows, size, length) = (Rows::new(), normal.len(), room.len());
        let mut upper = join(room[length - 1], room[length - 2]);
        for place in (0..length - size).rev() {
            let skipped = if ESTIMATES { (size - 2).saturating_sub(place) } else { 0 };
            let (normal, size) = (&normal[skipped..], size - skipped);
            let window = &mut room[place + skipped..][..size + 1];
            let mut digit = u64::MAX;
            let mut is_rare = upper == self.top;
            if is_rare && ESTIMATES {
                return false;
            }
            if is_rare {
                window[size - 1] = upper as u64;
                rows.subtract(&mut window[..size], normal, digit);
            } else {
                (digit, upper) = self.digit_and_rest(upper, window[size - 2]);
                let owed = rows.subtract(&mut window[..size - 2], normal, digit);
                (upper, is_rare) = upper.overflowing_sub(owed.into());
                if is_rare {
                    window[size - 1] = (upper >> 64) as u64;
                    window[size - 2] = upper as u64;
                    add(&mut window[..size], normal);
                    digit -= 1;
                }
            }
            if is_rare {
                upper = join(window[size - 1], window[size - 2]);
            }
            window[size] = digit;
        }
        room[size - 1] = (upper >> 64) as u64;
        room[size - 2] = upper as u64;
        upper < self.top
    }

    #[inline]
    pub fn quotient<'r>(&self, room: &'r mut [u64], value: &[u64]) -> &'r [u64] {
        trimmed(match self.normal[..] {
            [word] => by_word::quotient(room, value, word, self.shift.unsigned_abs()),
            _ if self.normal.len() >= ESTIMATED_WORDS => self.long_quotient(room, value),
            _ => self.divide(room, value).1,
        })
    }

    /// `out` has a word more than the divisor.
    #[inline]
    pub fn remainder<'o>(&self, out: &'o mut [u64], room: &mut [u64], value: &[u64]) -> &'o [u64] {
        if self.normal == [1] {
            let twos = self.shift.unsigned_abs() as usize;
            let out = &mut out[..value.len().min(twos / 64 + 1)];
            out.copy_from_slice(&value[..out.len()]);
            if let Some(partial) = out.get_mut(twos / 64) {
                *partial &= (1 << (twos % 64)) - 1;
            }
            return trimmed(out);
        }
        if let [word] = self.normal[..] {
            out[0] = by_word::remainder(value, word);
            return trimmed(&out[..1]);
        }
        let length = shift_into(out, self.divide(room, value).0, -self.shift);
        &out[..length]
    }

    /// The quotient and the remainder.
    pub fn both<'r, 'o>(
        &self,
        out: &'o mut [u64],
        room: &'r mut [u64],
        value: &[u64],
    ) -> (&'r [u64], &'o [u64]) {
        if let [word @ (2..)] = self.normal[..] {
            let quotient = self.quotient(room, value);
            let lowest = |words: &[u64]| words.first().copied().unwrap_or(0);
            out[0] = lowest(value).wrapping_sub(lowest(quotient).wrapping_mul(word));
            return (quotient, trimmed(&out[..1]));
        }
        if self.normal == [1] {
            let left = self.remainder(out, room, value);
            return (self.quotient(room, value), left);
        }
        let (left, quotient) = self.divide(room, value);
        let length = shift_into(out, left, -self.shift);
        (trimmed(quotient), &out[..length])
    }
}
