//! The four operations and the remainder. Each returns `None`, and changes nothing, if a number on
//! the way would be too long.

use std::cell::RefCell;

use super::MOST_WORDS;
use super::divisor::Divisor;
use super::multiply::product;
use super::scaling::{MOST_PLACES, Tens, words_of_places};
use super::slices::{add, combine, compare};
use super::words::Words;
use crate::number::budget::Budget;
use crate::number::representation::number::Number;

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

/// Near a limit, the general operations say exactly what is refused.
#[inline(always)]
fn admit(words: usize, budget: &Budget) -> Option<()> {
    (words <= MOST_WORDS).then_some(())?;
    budget.admit(64 * words as u64).ok()
}

/// Of two signs and sizes. Returns the sign.
#[inline(always)]
fn sum(out: &mut Words, a: (bool, &[u64]), b: (bool, &[u64])) -> bool {
    if a.0 == b.0 {
        let (long, short) = if a.1.len() >= b.1.len() { (a.1, b.1) } else { (b.1, a.1) };
        out.write(
            long.len() + 1,
            #[inline(always)]
            |out| combine::<false>(out, long, short),
        );
        return a.0;
    }
    let (large, small) = if compare(a.1, b.1).is_ge() { (a, b) } else { (b, a) };
    out.write(
        large.1.len() + 1,
        #[inline(always)]
        |out| combine::<true>(out, large.1, small.1),
    );
    large.0
}

impl Number {
    /// Replaces the number with what `work` writes from its own words and `other`'s; `work` returns the sign.
    /// `places` is its largest change of scale, and `longest` bounds its numbers, given the operands' lengths.
    #[inline(always)]
    fn in_words(
        &mut self,
        other: &Self,
        (scale, places): (u32, u64),
        budget: &Budget,
        longest: impl FnOnce(usize, usize) -> usize,
        work: impl FnOnce(&mut Workspace, &mut Words, &[u64], &[u64]) -> bool,
    ) -> Option<()> {
        (places <= MOST_PLACES).then_some(())?;
        WORKSPACE.with_borrow_mut(
            #[inline(always)]
            |workspace| {
                let (mut own, mut others) = ([0; 2], [0; 2]);
                let (a, b) = (self.words(&mut own)?, other.words(&mut others)?);
                admit(longest(a.len(), b.len()), budget)?;
                *self = Self::written(
                    scale,
                    #[inline(always)]
                    |out| work(workspace, out, a, b),
                );
                Some(())
            },
        )
    }

    pub(in crate::number) fn add_medium(
        &mut self,
        other: &Self,
        other_negative: bool,
        budget: &Budget,
    ) -> Option<()> {
        let negative = self.is_negative();
        let scale = self.scale().max(other.scale());
        if self.scale() == other.scale() {
            let (mut own, mut others) = ([0; 2], [0; 2]);
            let b = other.words(&mut others)?;
            let length = self.words(&mut own)?.len();
            admit(length.max(b.len()) + 1, budget)?;
            if negative == other_negative
                && length >= b.len()
                && self.change_words(
                    #[inline(always)]
                    |words| add(words, b).into(),
                )
            {
                return Some(());
            }
            let a = self.words(&mut own)?;
            *self = Self::written(
                scale,
                #[inline(always)]
                |out| sum(out, (negative, a), (other_negative, b)),
            );
            return Some(());
        }
        let [own, others] = [scale - self.scale(), scale - other.scale()].map(u64::from);
        self.in_words(
            other,
            (scale, own + others),
            budget,
            |a, b| (a + words_of_places(own)).max(b + words_of_places(others)) + 1,
            |Workspace { buffers: [first, second, _], tens, .. }, out, a, b| {
                let a = tens.shift_up(first, a, own);
                let b = tens.shift_up(second, b, others);
                sum(out, (negative, a), (other_negative, b))
            },
        )
    }

    pub(in crate::number) fn multiply_medium(
        &mut self,
        other: &Self,
        scale: u32,
        budget: &Budget,
    ) -> Option<()> {
        let dropped = u64::from(self.scale()) + u64::from(other.scale()) - u64::from(scale);
        let negative = self.is_negative() != other.is_negative();
        if dropped == 0 {
            let (mut own, mut others) = ([0; 2], [0; 2]);
            let (a, b) = (self.words(&mut own)?, other.words(&mut others)?);
            admit(a.len() + b.len(), budget)?;
            *self = Self::written(
                scale,
                #[inline(always)]
                |out| {
                    out.write(
                        a.len() + b.len(),
                        #[inline(always)]
                        |out| product(out, a, b),
                    );
                    negative
                },
            );
            return Some(());
        }
        self.in_words(
            other,
            (scale, dropped),
            budget,
            |a, b| a + b,
            |Workspace { buffers: [exact, room, _], tens, .. }, out, a, b| {
                out.copy(tens.shift_down(room, product(exact, a, b), dropped));
                negative
            },
        )
    }

    /// The dividend gains `padding` decimals, or loses `dropped`. The divisor is not zero.
    pub(in crate::number) fn divide_medium(
        &mut self,
        other: &Self,
        [padding, dropped]: [u64; 2],
        scale: u32,
        budget: &Budget,
    ) -> Option<()> {
        let negative = self.is_negative() != other.is_negative();
        self.in_words(
            other,
            (scale, padding + dropped),
            budget,
            |a, _| a + words_of_places(padding),
            |Workspace { buffers: [first, second, room], tens, divisor }, out, a, b| {
                let a = tens.shift_up(first, a, padding);
                let a = tens.shift_down(second, a, dropped);
                out.copy(divisor.prepared(b).quotient(room, a));
                negative
            },
        )
    }

    /// The divisor, which is not zero, gains `padding` decimals.
    pub(in crate::number) fn remainder_medium(
        &mut self,
        other: &Self,
        padding: u64,
        scale: u32,
        budget: &Budget,
    ) -> Option<()> {
        let negative = self.is_negative();
        let own = u64::from(scale - self.scale());
        // A long divisor that is all ones is left to the general operation, which needs no division for it.
        if let Some([lower @ .., _]) = other.words(&mut [0; 2])
            && lower.len() >= FOLDED_WORDS
            && lower.iter().all(|&word| word == u64::MAX)
        {
            return None;
        }
        self.in_words(
            other,
            (scale, padding.max(own)),
            budget,
            |a, b| (a + words_of_places(own)).max(b + words_of_places(padding)),
            |Workspace { buffers: [first, second, room], tens, divisor }, out, a, b| {
                let (a, b) = (tens.shift_up(first, a, own), tens.shift_up(second, b, padding));
                out.write(b.len() + 1, |out| divisor.prepared(b).remainder(out, room, a));
                negative
            },
        )
    }
}
