//! Operations that leave their result in the storage of a number that nothing else refers to, and so take
//! no spare number and give none back. Each returns `None`, and changes nothing, if it cannot.

use std::hint::cold_path;

use seq_macro::seq;

use super::budget::Budget;
use super::limbs::{self, trimmed};
use super::representation::big::Big;
use super::representation::number::Number;

/// A second term of up to so many words has functions of its own.
const UNROLLED: usize = 32;
/// In place of such a length.
const ANY: usize = 0;

/// Whether `long - short` is negative, if the highest words settle that and leave it surely on the heap.
#[inline(always)]
fn is_clearly_negative(long: &[u64], short: &[u64]) -> Option<bool> {
    let [_, _, .., top] = *long else { return None };
    let other = short.get(long.len() - 1).copied().unwrap_or(0);
    (top.abs_diff(other) > 1).then_some(top < other)
}

fn add_to<const SUBTRACTS: bool, const N: usize>(sum: &mut Big, term: &[u64]) -> Option<()> {
    let term = if N == ANY { term } else { term.get(..N)? };
    let own = sum.first_words(sum.word_count()).filter(|own| own.len() >= term.len())?;
    if SUBTRACTS && is_clearly_negative(own, term)? {
        return sum.rewrite(
            !sum.negative,
            term.len(),
            #[inline(always)]
            |words| {
                limbs::subtract_from(words, term);
                trimmed(words)
            },
        );
    }
    sum.rewrite(
        sum.negative,
        own.len() + 1,
        #[inline(always)]
        |words| limbs::sum_in_place::<SUBTRACTS>(words, term),
    )
}

/// The sum or difference of two sizes, with this sign.
#[inline(always)]
fn sum_into<const SUBTRACTS: bool>(out: &mut Big, a: &Big, b: &Big, negative: bool) -> Option<()> {
    type Sum = fn(&mut Big, &Big, &Big, bool) -> Option<()>;
    let sums: &[Sum; UNROLLED + 1] = const { &seq!(N in 0..=32 { [#(sum_of::<SUBTRACTS, N>,)*] }) };
    let Some(sum) = sums.get(b.word_count()) else {
        cold_path();
        return sum_of::<SUBTRACTS, ANY>(out, a, b, negative);
    };
    sum(out, a, b, negative)
}

#[inline(never)]
fn sum_of<const SUBTRACTS: bool, const N: usize>(
    out: &mut Big,
    a: &Big,
    b: &Big,
    mut negative: bool,
) -> Option<()> {
    let mut short = if N == ANY { b.plain_words()? } else { b.first_words(N)? };
    if !(short.len()..=if N == ANY { usize::MAX } else { UNROLLED }).contains(&a.word_count()) {
        cold_path();
        if a.word_count() < short.len() {
            return sum_into::<SUBTRACTS>(out, b, a, negative != SUBTRACTS);
        }
        return sum_of::<SUBTRACTS, ANY>(out, a, b, negative);
    }
    let mut long = a.plain_words()?;
    if a.scale != b.scale || !out.has_room_for(long.len() + 1) {
        cold_path();
        return None;
    }
    if SUBTRACTS && is_clearly_negative(long, short)? {
        (long, short, negative) = (short, &long[..short.len()], !negative);
    }
    out.scale = a.scale;
    out.rewrite(
        negative,
        long.len() + 1,
        #[inline(always)]
        |out| match short.as_array::<N>() {
            Some(short) if N != ANY => limbs::short_sum::<SUBTRACTS, N>(out, long, short),
            _ => limbs::sum::<SUBTRACTS>(out, long, short),
        },
    )
}

impl Number {
    /// The number on the heap, if it is only words and may be written over.
    #[inline(always)]
    fn writable(&mut self) -> Option<&mut Big> {
        let Self::Big(shared) = self else { return None };
        shared.get_mut().filter(|big| !big.has_forms())
    }

    /// Adds or subtracts a number of the same scale that is no longer. The result is not zero.
    #[inline(always)]
    pub fn add_in_place(&mut self, other: &Self, subtracts: bool, budget: &Budget) -> Option<()> {
        type Sum = fn(&mut Big, &[u64]) -> Option<()>;
        static SUMS: [[Sum; 2]; UNROLLED + 1] =
            seq!(N in 0..=32 { [#([add_to::<false, N>, add_to::<true, N>],)*] });
        let sum = self.writable().filter(|sum| budget.allows_words(sum.word_count() + 1))?;
        let word;
        let (term, negative) = match other {
            Self::Big(other) if other.scale == sum.scale => (other.plain_words()?, other.negative),
            &Self::Int(value) if sum.scale == 0 => {
                word = [value.unsigned_abs()];
                (&word[..], value < 0)
            }
            _ => return None,
        };
        let sums = SUMS.get(term.len()).unwrap_or(&SUMS[ANY]);
        sums[usize::from(sum.negative != (negative != subtracts))](sum, term)
    }

    /// Becomes the sum or difference of two other numbers on the heap, of one scale. The result is not zero.
    #[inline(always)]
    pub fn become_sum(
        &mut self,
        [a, b]: [&Self; 2],
        subtracts: bool,
        budget: &Budget,
    ) -> Option<()> {
        // The result is no longer than the storage.
        let out = self.writable().filter(|out| budget.allows_words(out.capacity()))?;
        let (Self::Big(a), Self::Big(b)) = (a, b) else { return None };
        if a.negative == (b.negative != subtracts) {
            sum_into::<false>(out, a, b, a.negative)
        } else {
            sum_into::<true>(out, a, b, a.negative)
        }
    }

    /// Divides an integer by a positive word, and returns the remainder.
    #[inline(always)]
    pub fn divide_in_place(&mut self, divisor: i64) -> Option<i64> {
        let big = self.writable().filter(|big| big.scale == 0 && divisor > 0)?;
        let mut left = 0;
        big.rewrite(
            big.negative,
            big.word_count(),
            #[inline(always)]
            |words| {
                left = limbs::by_word::divide(words, divisor as u64) as i64;
                trimmed(words)
            },
        )?;
        let left = if big.negative { -left } else { left };
        if let Some(small) = big.small() {
            *self = small.into();
        }
        Some(left)
    }
}
