//! The four operations and the remainder. Each returns `None`, and changes nothing, if a number on
//! the way would be too long.

use std::cell::RefCell;

use num_bigint::BigUint;

use super::MOST_WORDS;
use super::divisor::Divisor;
use super::slices::{combine, compare, product};
use crate::number::budget::Budget;
use crate::number::representation::number::Number;

/// The largest change of scale: 64 words' worth.
const MOST_PLACES: u64 = 1233;

type Buffer = [u64; MOST_WORDS + 4];

struct PowerOfTen {
    words: Vec<u64>,
    divisor: Divisor,
}

/// By exponent, those that have been needed.
#[derive(Default)]
struct Tens(Vec<Option<Box<PowerOfTen>>>);

impl Tens {
    #[inline(always)]
    fn get(&mut self, places: u64) -> Option<&PowerOfTen> {
        if !matches!(self.0.get(places as usize), Some(Some(_))) {
            self.learn(places)?;
        }
        self.0[places as usize].as_deref()
    }

    #[cold]
    fn learn(&mut self, places: u64) -> Option<()> {
        let index = (places <= MOST_PLACES).then_some(places as usize)?;
        let fives = BigUint::from(5u8).pow(places as u32);
        let mut divisor = Divisor::default();
        divisor.prepare(&fives.to_u64_digits(), places as u32);
        self.0.resize_with(self.0.len().max(index + 1), || None);
        self.0[index] =
            Some(Box::new(PowerOfTen { words: (fives << places).to_u64_digits(), divisor }));
        Some(())
    }

    #[inline(always)]
    fn shift_up<'w>(
        &mut self,
        room: &'w mut Buffer,
        words: &'w [u64],
        places: u64,
    ) -> Option<&'w [u64]> {
        if places == 0 {
            return Some(words);
        }
        let unit = &self.get(places)?.words;
        (words.len() + unit.len() <= MOST_WORDS).then(|| product(room, words, unit))
    }

    #[inline(always)]
    fn shift_down<'w>(
        &mut self,
        room: &'w mut Buffer,
        words: &'w [u64],
        places: u64,
    ) -> Option<&'w [u64]> {
        Some(if places == 0 { words } else { self.get(places)?.divisor.quotient(room, words) })
    }
}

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
    buffers: Box<[Buffer; 3]>,
    tens: Tens,
    divisor: LastDivisor,
}

thread_local! {
    static WORKSPACE: RefCell<Workspace> = RefCell::new(Workspace {
        buffers: Box::new([[0; _]; 3]),
        tens: Tens::default(),
        divisor: LastDivisor::default(),
    });
}

impl Number {
    /// Replaces the number with the sign and words that `work` makes of its own words and `other`'s.
    #[inline(always)]
    fn in_words(
        &mut self,
        other: &Self,
        scale: u32,
        budget: &Budget,
        work: impl for<'w> FnOnce(&'w mut Workspace, &[u64], &[u64]) -> Option<(bool, &'w [u64])>,
    ) -> Option<()> {
        // Near a limit, the general operations say exactly what is refused.
        budget.admit(2 * 64 * MOST_WORDS as u64).ok()?;
        WORKSPACE.with_borrow_mut(
            #[inline(always)]
            |workspace| {
                let mut own = [0; 2];
                let mut others = [0; 2];
                let (negative, words) =
                    work(workspace, self.words(&mut own)?, other.words(&mut others)?)?;
                self.assign_words(negative, words, scale);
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
        let paddings = [scale - self.scale(), scale - other.scale()].map(u64::from);
        self.in_words(other, scale, budget, |Workspace { buffers, tens, .. }, a, b| {
            let [first, second, out] = &mut **buffers;
            let a = tens.shift_up(first, a, paddings[0])?;
            let b = tens.shift_up(second, b, paddings[1])?;
            if negative == other_negative {
                let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
                return (long.len() < MOST_WORDS)
                    .then(|| (negative, combine(out, long, short, u64::carrying_add)));
            }
            let (sign, large, small) =
                if compare(a, b).is_ge() { (negative, a, b) } else { (other_negative, b, a) };
            Some((sign, combine(out, large, small, u64::borrowing_sub)))
        })
    }

    pub(in crate::number) fn multiply_medium(
        &mut self,
        other: &Self,
        scale: u32,
        budget: &Budget,
    ) -> Option<()> {
        let dropped = u64::from(self.scale()) + u64::from(other.scale()) - u64::from(scale);
        let negative = self.is_negative() != other.is_negative();
        self.in_words(other, scale, budget, |Workspace { buffers, tens, .. }, a, b| {
            let [exact, room, _] = &mut **buffers;
            let exact = (a.len() + b.len() <= MOST_WORDS).then(|| product(exact, a, b))?;
            Some((negative, tens.shift_down(room, exact, dropped)?))
        })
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
        self.in_words(other, scale, budget, |Workspace { buffers, tens, divisor }, a, b| {
            let [first, second, room] = &mut **buffers;
            let a = tens.shift_up(first, a, padding)?;
            let a = tens.shift_down(second, a, dropped)?;
            Some((negative, divisor.prepared(b).quotient(room, a)))
        })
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
        let own_padding = scale - self.scale();
        self.in_words(other, scale, budget, |Workspace { buffers, tens, divisor }, a, b| {
            let [first, second, room] = &mut **buffers;
            let divisor = divisor.prepared(tens.shift_up(second, b, padding)?);
            Some((
                negative,
                divisor.remainder(second, room, tens.shift_up(first, a, own_padding.into())?),
            ))
        })
    }
}
