//! Division by a divisor that has been prepared once. A short one takes [long division](super::long_division).
//! A long one takes Burnikel and Ziegler's halves, which leave most of the work to products. One that is used again and again may get a [`Reciprocal`].

use std::cell::{Cell, RefCell};

use super::lanes::Lanes;
use super::long_division::Leading;
use super::multiply::product;
use super::reciprocal::{self, Reciprocal};
use super::rows::Rows;
use super::slices::{add, bits, join, shift_into, sized, subtract, trimmed};
use super::{MOST_WORDS, by_word};

/// From this many words in the quotient, halves pay.
const HALVED_QUOTIENT_WORDS: usize = 24;
/// From this many words in the divisor, a quotient is estimated.
const ESTIMATED_WORDS: usize = 9;
/// From this many words in the divisor, and in the quotient, a reciprocal pays after so many uses.
const RECIPROCAL_DIVISOR_WORDS: usize = 12;
const RECIPROCAL_QUOTIENT_WORDS: usize = 8;
const RECIPROCAL_USES: u8 = 3;

/// From how many words in the divisor halves pay. For an estimate, it is twice as many.
#[inline(always)]
fn halved_divisor_words() -> usize {
    if Lanes::new().is_some() { 48 } else { 96 }
}

#[derive(Default)]
pub struct Divisor {
    /// The highest bit is set, unless there is only one word. A power of two is held as 1.
    normal: Vec<u64>,
    /// The divisor times 2 to this power is `normal`.
    shift: i32,
    leading: Leading,
    /// The last quotient was too near a whole number for an estimate. Exact divisions come in runs.
    was_exact: Cell<bool>,
    uses: Cell<u8>,
    reciprocal: RefCell<Option<Reciprocal>>,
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
        self.leading = Leading::new(&self.normal);
        self.shift = shift - twos as i32;
        (self.uses, self.reciprocal) = Default::default();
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
        if self.divide_by_reciprocal(room, true) {
            return room.split_at(size);
        }
        if size >= halved_divisor_words() {
            self.divide_by_halves(&self.normal, room, &mut vec![0; size]);
        } else {
            sized(
                size,
                #[inline(always)]
                |size| self.leading.divide::<false>(Rows::new(), &self.normal[..size], room),
            );
        }
        room.split_at(size)
    }

    /// As [`Reciprocal::divide`]. Returns whether it has done so.
    #[inline(always)]
    fn divide_by_reciprocal(&self, room: &mut [u64], is_wanted: bool) -> bool {
        let size = self.normal.len();
        let is_suited = (RECIPROCAL_DIVISOR_WORDS..=reciprocal::MOST_WORDS).contains(&size)
            && room.len() >= size + RECIPROCAL_QUOTIENT_WORDS;
        let Some(lanes) = is_suited.then(Lanes::new).flatten() else { return false };
        if self.uses.get() < RECIPROCAL_USES {
            self.uses.update(|uses| uses + 1);
            return false;
        }
        let divide =
            |power: &mut [u64]| self.divide_by_halves(&self.normal, power, &mut vec![0; size]);
        (self.reciprocal.borrow_mut())
            .get_or_insert_with(|| Reciprocal::new(lanes, size, room.len() - size, divide))
            .divide(&self.normal, room, is_wanted);
        true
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
            if self.divide_by_reciprocal(dividend, false)
                || length > size && self.estimate(&self.normal, dividend) && is_clear(dividend)
            {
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
        if size < 2 * halved_divisor_words() {
            return self.leading.divide::<true>(Rows::new(), normal, room);
        }
        if join(room[count + size - 1], room[count + size - 2]) == self.leading.top {
            return false;
        }
        let later = count.min(size) / 2;
        self.divide_by_halves(normal, &mut room[later..], &mut vec![0; size]);
        self.estimate(normal, &mut room[..later + size])
    }

    /// As [`Leading::divide`]. `spare` is as long as `normal`.
    fn divide_by_halves(&self, normal: &[u64], room: &mut [u64], spare: &mut [u64]) {
        let size = normal.len();
        let count = room.len() - size;
        if size < halved_divisor_words() || count < HALVED_QUOTIENT_WORDS {
            self.leading.divide::<false>(Rows::new(), normal, room);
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

    #[inline(never)]
    fn short_quotient<'r, const N: usize>(
        &self,
        room: &'r mut [u64],
        value: &[u64],
        normal: &[u64; N],
    ) -> &'r [u64] {
        // Of the words that a shift down drops, the highest still gives some bits.
        let dropped = (-self.shift.div_euclid(64)) as usize;
        if value.len() < N + dropped {
            return &[];
        }
        let skipped = dropped.min(1);
        let dividend = (&value[dropped - skipped..], self.shift.rem_euclid(64) as u32, skipped);
        self.leading.divide_by_few(normal, dividend, |place, digit| room[place] = digit);
        &room[..value.len() + 1 - dropped - N]
    }

    #[inline]
    pub fn quotient<'r>(&self, room: &'r mut [u64], value: &[u64]) -> &'r [u64] {
        trimmed(match self.normal[..] {
            [word] => by_word::quotient(room, value, word, self.shift.unsigned_abs()),
            [a, b] => self.short_quotient(room, value, &[a, b]),
            [a, b, c] => self.short_quotient(room, value, &[a, b, c]),
            [a, b, c, d] => self.short_quotient(room, value, &[a, b, c, d]),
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
        if self.normal.len() == 1 {
            let left = self.remainder(out, room, value);
            return (self.quotient(room, value), left);
        }
        let (left, quotient) = self.divide(room, value);
        let length = shift_into(out, left, -self.shift);
        (trimmed(quotient), &out[..length])
    }
}
