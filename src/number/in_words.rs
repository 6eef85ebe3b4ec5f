//! The four operations and the remainder, on numbers that are held as words. Each leaves its operands
//! alone, and returns `None` if a number on the way would be too long, or if an operand has yet to be
//! [converted](Number::converted). Each is inline only as far as it takes to choose one function to call.

use std::cell::RefCell;

use super::arithmetic::{product_scale, quotient_shifts};
use super::budget::Budget;
use super::by_length;
use super::limbs::{Divisor, MOST_WORDS, by_word, compare, product, trimmed};
use super::representation::fresh::Fresh;
use super::representation::number::Number;
use super::representation::small::Small;
use super::scaling::{MOST_PLACES, Tens, suits_cut, words_of_places};

/// Past this many words, a remainder by `2^n - 1` is sooner found by sums than by division.
const FOLDED_WORDS: usize = 24;

/// A loop mostly divides by one number again and again.
#[derive(Default)]
struct LastDivisor {
    words: Vec<u64>,
    prepared: Divisor,
}

impl LastDivisor {
    #[inline(always)]
    fn prepared(&mut self, words: &[u64]) -> &Divisor {
        if compare(&self.words, words).is_ne() {
            words.clone_into(&mut self.words);
            self.prepared.prepare(words, 0);
        }
        &self.prepared
    }
}

struct Workspace {
    buffers: [Vec<u64>; 3],
    tens: Tens,
    divisor: LastDivisor,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::new(Workspace {
        buffers: [(); 3].map(|()| vec![0; MOST_WORDS + 4]),
        tens: Tens::default(),
        divisor: LastDivisor::default(),
    });
}

#[derive(Clone, Copy)]
struct Operand<'w> {
    words: &'w [u64],
    negative: bool,
    scale: u32,
}

#[inline(always)]
fn with_operands<T>(
    a: &Number,
    b: &Number,
    work: impl FnOnce(Operand, Operand) -> Option<T>,
) -> Option<T> {
    let (mut own, mut others) = ([0; 2], [0; 2]);
    work(
        Operand { words: a.ready_words(&mut own)?, negative: a.is_negative(), scale: a.scale() },
        Operand { words: b.ready_words(&mut others)?, negative: b.is_negative(), scale: b.scale() },
    )
}

/// `places` is the largest change of scale that `work` makes, and `longest` bounds its numbers. Near a
/// limit, the general operations say exactly what is refused.
#[inline(always)]
fn with_workspace<T>(
    places: u64,
    longest: impl FnOnce() -> usize,
    budget: &Budget,
    work: impl FnOnce(&mut Workspace) -> T,
) -> Option<T> {
    (places <= MOST_PLACES && budget.has_room_for(longest())).then_some(())?;
    Some(WORKSPACE.with_borrow_mut(work))
}

/// The scales are the same.
#[inline(always)]
fn aligned_sum(a: Operand, b: Operand, budget: &Budget) -> Option<Fresh> {
    // Written out for each sign, so that each goes straight to its table.
    if a.negative == b.negative {
        let (long, short) =
            if a.words.len() < b.words.len() { (b.words, a.words) } else { (a.words, b.words) };
        budget.has_room_for(long.len() + 1).then_some(())?;
        return Some(by_length::sum::<false>(long, short, a.negative, a.scale));
    }
    let (large, small) = if compare(a.words, b.words).is_lt() { (b, a) } else { (a, b) };
    budget.has_room_for(large.words.len() + 1).then_some(())?;
    Some(by_length::sum::<true>(large.words, small.words, large.negative, a.scale))
}

#[inline(never)]
fn scaled_sum(a: &Number, b: &Number, subtracts: bool, budget: &Budget) -> Option<Fresh> {
    with_operands(a, b, |a, b| {
        let scale = a.scale.max(b.scale);
        let [own, others] = [scale - a.scale, scale - b.scale].map(u64::from);
        with_workspace(
            own + others,
            || {
                (a.words.len() + words_of_places(own)).max(b.words.len() + words_of_places(others))
                    + 1
            },
            budget,
            #[inline(always)]
            |Workspace { buffers: [first, second, _], tens, .. }| {
                let (own, others) =
                    (tens.shift_up(first, a.words, own), tens.shift_up(second, b.words, others));
                aligned_sum(
                    Operand { words: own, negative: a.negative, scale },
                    Operand { words: others, negative: b.negative ^ subtracts, scale },
                    budget,
                )
            },
        )?
    })
}

#[inline(never)]
fn cut_product(
    a: &[u64],
    b: &[u64],
    negative: bool,
    (scale, dropped): (u32, u64),
    budget: &Budget,
) -> Option<Fresh> {
    suits_cut(a.len() + b.len(), dropped).then_some(())?;
    with_workspace(
        dropped,
        || a.len() + b.len(),
        budget,
        #[inline(always)]
        |Workspace { buffers: [exact, room, _], tens, .. }| {
            Fresh::copy((negative, scale), tens.shift_down(room, product(exact, a, b), dropped))
        },
    )
}

#[inline(never)]
fn any_quotient(a: &Number, b: &Number, precision: u32, budget: &Budget) -> Option<Fresh> {
    with_operands(a, b, |a, b| {
        let [padding, dropped] = quotient_shifts(a.scale, b.scale, precision);
        suits_cut(a.words.len(), dropped).then_some(())?;
        with_workspace(
            padding + dropped,
            || a.words.len() + words_of_places(padding),
            budget,
            #[inline(always)]
            |Workspace { buffers: [first, second, room], tens, divisor }| {
                let dividend = tens.shift_up(first, a.words, padding);
                let dividend = tens.shift_down(second, dividend, dropped);
                let negative = a.negative != b.negative;
                match by_length::division(true, dividend, b.words) {
                    Some(divide) => divide(dividend, b.words, negative, precision),
                    None => Fresh::copy(
                        (negative, precision),
                        divisor.prepared(b.words).quotient(room, dividend),
                    ),
                }
            },
        )
    })
}

#[inline(never)]
fn any_remainder(a: &Number, b: &Number, precision: u32, budget: &Budget) -> Option<Fresh> {
    with_operands(a, b, |a, b| {
        let step_scale = b.scale.checked_add(precision)?;
        let scale = a.scale.max(step_scale);
        let [own, others] = [scale - a.scale, scale - step_scale].map(u64::from);
        // A long divisor that is all ones is left to the general operation, which needs no division for it.
        if let [lower @ .., _] = b.words
            && lower.len() >= FOLDED_WORDS
            && lower.iter().all(|&word| word == u64::MAX)
        {
            return None;
        }
        with_workspace(
            own + others,
            || (a.words.len() + words_of_places(own)).max(b.words.len() + words_of_places(others)),
            budget,
            #[inline(always)]
            |Workspace { buffers: [first, second, room], tens, divisor }| {
                let dividend = tens.shift_up(first, a.words, own);
                let step = tens.shift_up(second, b.words, others);
                Fresh::new((a.negative, scale), step.len() + 1, |out| {
                    divisor.prepared(step).remainder(out, room, dividend)
                })
            },
        )
    })
}

impl Number {
    /// Whether these operations are the best way for the two: neither is worked on in decimal.
    #[inline(always)]
    pub fn suits_words(&self, other: &Self) -> bool {
        !(self.has_decimal_uses() | other.has_decimal_uses())
    }

    /// The sum, or the difference if it `subtracts`.
    #[inline(always)]
    pub fn sum_in_words(&self, other: &Self, subtracts: bool, budget: &Budget) -> Option<Fresh> {
        if self.scale() != other.scale() {
            return scaled_sum(self, other, subtracts, budget);
        }
        with_operands(
            self,
            other,
            #[inline(always)]
            |a, b| aligned_sum(a, Operand { negative: b.negative ^ subtracts, ..b }, budget),
        )
    }

    #[inline(always)]
    pub fn product_in_words(&self, other: &Self, precision: u32, budget: &Budget) -> Option<Fresh> {
        if let (Some(a), Some(b)) = (self.small(), other.small())
            && a.scale | b.scale == 0
        {
            budget.has_room_for(4).then_some(())?;
            return Some(by_length::product_of_pairs(
                a.magnitude(),
                b.magnitude(),
                a.value ^ b.value < 0,
            ));
        }
        with_operands(
            self,
            other,
            #[inline(always)]
            |a, b| {
                let (scale, dropped) = product_scale(a.scale, b.scale, precision);
                let (negative, a, b) = (a.negative != b.negative, a.words, b.words);
                if dropped > 0 {
                    return cut_product(a, b, negative, (scale, dropped), budget);
                }
                budget.has_room_for(a.len() + b.len()).then_some(())?;
                Some(by_length::product(a, b, negative, scale))
            },
        )
    }

    /// The quotient, or else the remainder. The divisor is not zero.
    #[inline(always)]
    pub fn division_in_words(
        &self,
        divisor: &Self,
        is_quotient: bool,
        precision: u32,
        budget: &Budget,
    ) -> Option<Fresh> {
        with_operands(
            self,
            divisor,
            #[inline(always)]
            |a, b| {
                let is_plain = precision.checked_add(b.scale) == Some(a.scale)
                    && budget.has_room_for(a.words.len());
                if is_plain
                    && let Some((quotient, left)) =
                        by_length::near_division(a.words, b.words, a.negative, a.scale)
                {
                    if !is_quotient {
                        return Some(left);
                    }
                    drop(left);
                    return Some(Fresh::copy(
                        (a.negative != b.negative, precision),
                        trimmed(&[quotient]),
                    ));
                }
                match by_length::division(is_quotient, a.words, b.words).filter(|_| is_plain) {
                    Some(divide) if is_quotient => {
                        Some(divide(a.words, b.words, a.negative != b.negative, precision))
                    }
                    Some(divide) => Some(divide(a.words, b.words, a.negative, a.scale)),
                    None if is_quotient => any_quotient(self, divisor, precision, budget),
                    None => any_remainder(self, divisor, precision, budget),
                }
            },
        )
    }

    /// What is left of an integer on the heap.
    #[inline(always)]
    pub fn remainder_by_word(&self, divisor: i64) -> Option<i64> {
        let Self::Big(big) = self else { return None };
        (big.scale == 0 && big.word_count() > 0 && divisor != 0).then_some(())?;
        let left = by_word::remainder(big.own_words(), divisor.unsigned_abs()) as i64;
        Some(if big.negative { -left } else { left })
    }

    /// The quotient and the remainder of two integers, by one division. The divisor is not zero.
    #[inline(never)]
    pub fn both_in_words(&self, divisor: &Self, budget: &Budget) -> Option<[Self; 2]> {
        with_operands(self.converted(), divisor.converted(), |a, b| {
            (a.scale == 0 && b.scale == 0).then_some(())?;
            if let (&[word], Some(divide)) = (b.words, by_length::division(true, a.words, b.words))
            {
                budget.has_room_for(a.words.len()).then_some(())?;
                let quotient = divide(a.words, b.words, a.negative != b.negative, 0);
                let left = a.words[0].wrapping_sub(quotient.lowest_word().wrapping_mul(word));
                return Some([quotient.into(), Small::new(a.negative, left.into(), 0)?.into()]);
            }
            if budget.has_room_for(a.words.len())
                && let Some((quotient, left)) =
                    by_length::near_division(a.words, b.words, a.negative, 0)
            {
                return Some([
                    Small::new(a.negative != b.negative, quotient.into(), 0)?.into(),
                    left.into(),
                ]);
            }
            with_workspace(
                0,
                || a.words.len() + b.words.len(),
                budget,
                |Workspace { buffers: [out, room, _], divisor, .. }| {
                    let (quotient, left) = divisor.prepared(b.words).both(out, room, a.words);
                    [
                        Self::from_words(a.negative != b.negative, quotient),
                        Self::from_words(a.negative, left),
                    ]
                },
            )
        })
    }
}
