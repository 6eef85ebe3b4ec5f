//! The four operations and the remainder, on numbers that are held as words. Each leaves its operands
//! alone, and returns `None` if a number on the way would be too long.

use std::cell::RefCell;

use super::arithmetic::{product_scale, quotient_shifts};
use super::budget::Budget;
use super::limbs::{
    Divisor, MOST_PLACES, MOST_WORDS, Tens, Words, combine, compare, product, trimmed,
    words_of_places,
};
use super::representation::number::Number;
use super::representation::shared::Shared;
use super::representation::small::Small;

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

/// A result on the heap, which may yet be short enough to leave it. Unlike a number, it is passed in a
/// processor register.
pub struct Fresh(Shared);

impl Fresh {
    /// `write` leaves at most [`MOST_WORDS`] words, and returns the sign.
    #[inline(always)]
    pub(super) fn new(scale: u32, write: impl FnOnce(&mut Words) -> bool) -> Self {
        Self(Shared::new(
            #[inline(always)]
            |big| big.put_words(scale, write),
        ))
    }

    /// The number, if it surely stays on the heap.
    #[inline(always)]
    pub fn long(self) -> Result<Number, Self> {
        if self.0.own_words().len() > 2 { Ok(Number::Big(self.0)) } else { Err(self) }
    }
}

impl From<Fresh> for Number {
    #[inline]
    fn from(Fresh(big): Fresh) -> Self {
        let size = match *big.own_words() {
            [] => 0,
            [low] => low.into(),
            [low, high] => u128::from(high) << 64 | u128::from(low),
            _ => return Self::Big(big),
        };
        Small::new(big.negative, size, big.scale).map_or(Self::Big(big), Self::from)
    }
}

#[derive(Clone, Copy)]
struct Operand<'w> {
    words: &'w [u64],
    negative: bool,
    scale: u32,
}

impl<'w> Operand<'w> {
    #[inline(always)]
    fn new(number: &'w Number, room: &'w mut [u64; 2]) -> Option<Self> {
        Some(match number {
            Number::Big(big) => {
                let big = &**big;
                Self { words: big.words()?, negative: big.negative, scale: big.scale }
            }
            _ => Self {
                words: number.words(room)?,
                negative: number.is_negative(),
                scale: number.scale(),
            },
        })
    }
}

/// Near a limit, the general operations say exactly what is refused.
#[inline(always)]
fn admit(words: usize, budget: &Budget) -> Option<()> {
    (words <= MOST_WORDS).then_some(())?;
    budget.admit(64 * words as u64).ok()
}

/// `places` is the largest change of scale that `work` makes, and `longest` bounds its numbers.
#[inline(always)]
fn with_workspace(
    (scale, places): (u32, u64),
    longest: impl FnOnce() -> usize,
    budget: &Budget,
    work: impl FnOnce(&mut Workspace, &mut Words) -> bool,
) -> Option<Fresh> {
    (places <= MOST_PLACES).then_some(())?;
    admit(longest(), budget)?;
    Some(WORKSPACE.with_borrow_mut(
        #[inline(always)]
        |workspace| {
            Fresh::new(
                scale,
                #[inline(always)]
                |out| work(workspace, out),
            )
        },
    ))
}

/// Takes no notice of the scales. Returns the sign.
#[inline(always)]
fn write_sum(out: &mut Words, a: Operand, b: Operand) -> bool {
    if a.negative == b.negative {
        let (long, short) = if a.words.len() >= b.words.len() { (a, b) } else { (b, a) };
        let length = long.words.len();
        out.write(
            length + 1,
            #[inline(always)]
            |out| {
                let carry = combine::<false>(&mut out[..length], long.words, short.words);
                out[length] = 1;
                &out[..length + usize::from(carry)]
            },
        );
        return a.negative;
    }
    let (large, small) = if compare(a.words, b.words).is_ge() { (a, b) } else { (b, a) };
    out.write(
        large.words.len(),
        #[inline(always)]
        |out| {
            combine::<true>(out, large.words, small.words);
            trimmed(out)
        },
    );
    large.negative
}

#[inline(never)]
fn scaled_sum(a: &Operand, b: &Operand, budget: &Budget) -> Option<Fresh> {
    let scale = a.scale.max(b.scale);
    let [own, others] = [scale - a.scale, scale - b.scale].map(u64::from);
    with_workspace(
        (scale, own + others),
        || (a.words.len() + words_of_places(own)).max(b.words.len() + words_of_places(others)) + 1,
        budget,
        |Workspace { buffers: [first, second, _], tens, .. }, out| {
            let a = Operand { words: tens.shift_up(first, a.words, own), ..*a };
            let b = Operand { words: tens.shift_up(second, b.words, others), ..*b };
            write_sum(out, a, b)
        },
    )
}

#[inline(never)]
fn cut_product(
    a: &[u64],
    b: &[u64],
    negative: bool,
    (scale, dropped): (u32, u64),
    budget: &Budget,
) -> Option<Fresh> {
    with_workspace(
        (scale, dropped),
        || a.len() + b.len(),
        budget,
        |Workspace { buffers: [exact, room, _], tens, .. }, out| {
            out.copy(tens.shift_down(room, product(exact, a, b), dropped));
            negative
        },
    )
}

impl Number {
    /// Whether these operations are the best way for the two: one is on the heap, neither is zero,
    /// and neither is worked on in decimal.
    #[inline(always)]
    pub fn suits_words(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Big(a), Self::Big(b)) => a.decimal_uses.get() | b.decimal_uses.get() == 0,
            (Self::Big(big), small) | (small, Self::Big(big)) => {
                big.decimal_uses.get() == 0 && !small.is_zero()
            }
            _ => false,
        }
    }

    /// The sum, or the difference if it `subtracts`.
    #[inline(never)]
    pub fn sum_in_words(&self, other: &Self, subtracts: bool, budget: &Budget) -> Option<Fresh> {
        let (mut own, mut others) = ([0; 2], [0; 2]);
        let (a, mut b) = (Operand::new(self, &mut own)?, Operand::new(other, &mut others)?);
        b.negative ^= subtracts;
        if a.scale != b.scale {
            return scaled_sum(&{ a }, &{ b }, budget);
        }
        admit(a.words.len().max(b.words.len()) + 1, budget)?;
        Some(Fresh::new(
            a.scale,
            #[inline(always)]
            |out| write_sum(out, a, b),
        ))
    }

    #[inline(never)]
    pub fn product_in_words(&self, other: &Self, precision: u32, budget: &Budget) -> Option<Fresh> {
        let (mut own, mut others) = ([0; 2], [0; 2]);
        let (a, b) = (Operand::new(self, &mut own)?, Operand::new(other, &mut others)?);
        let (scale, dropped) = product_scale(a.scale, b.scale, precision);
        let (negative, a, b) = (a.negative != b.negative, a.words, b.words);
        if dropped > 0 {
            return cut_product(a, b, negative, (scale, dropped), budget);
        }
        admit(a.len() + b.len(), budget)?;
        Some(Fresh::new(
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
        ))
    }

    /// The divisor is not zero.
    #[inline(never)]
    pub fn quotient_in_words(
        &self,
        divisor: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Option<Fresh> {
        let (mut own, mut others) = ([0; 2], [0; 2]);
        let (a, b) = (Operand::new(self, &mut own)?, Operand::new(divisor, &mut others)?);
        let [padding, dropped] = quotient_shifts(a.scale, b.scale, precision);
        with_workspace(
            (precision, padding + dropped),
            || a.words.len() + words_of_places(padding),
            budget,
            #[inline(always)]
            |Workspace { buffers: [first, second, room], tens, divisor }, out| {
                let dividend = tens.shift_up(first, a.words, padding);
                let dividend = tens.shift_down(second, dividend, dropped);
                out.copy(divisor.prepared(b.words).quotient(room, dividend));
                a.negative != b.negative
            },
        )
    }

    /// The quotient and the remainder of two integers, by one division. The divisor is not zero.
    #[inline(never)]
    pub fn both_in_words(&self, divisor: &Self, budget: &Budget) -> Option<[Self; 2]> {
        let (mut own, mut others) = ([0; 2], [0; 2]);
        let (a, b) = (Operand::new(self, &mut own)?, Operand::new(divisor, &mut others)?);
        (a.scale == 0 && b.scale == 0).then_some(())?;
        admit(a.words.len() + b.words.len(), budget)?;
        WORKSPACE.with_borrow_mut(|Workspace { buffers: [out, room, _], divisor, .. }| {
            let (quotient, left) = divisor.prepared(b.words).both(out, room, a.words);
            Some([
                Self::from_words(a.negative != b.negative, quotient),
                Self::from_words(a.negative, left),
            ])
        })
    }

    /// The divisor is not zero.
    #[inline(never)]
    pub fn remainder_in_words(
        &self,
        divisor: &Self,
        precision: u32,
        budget: &Budget,
    ) -> Option<Fresh> {
        let (mut own, mut others) = ([0; 2], [0; 2]);
        let (a, b) = (Operand::new(self, &mut own)?, Operand::new(divisor, &mut others)?);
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
            (scale, own + others),
            || (a.words.len() + words_of_places(own)).max(b.words.len() + words_of_places(others)),
            budget,
            #[inline(always)]
            |Workspace { buffers: [first, second, room], tens, divisor }, out| {
                let dividend = tens.shift_up(first, a.words, own);
                let step = tens.shift_up(second, b.words, others);
                out.write(step.len() + 1, |out| {
                    divisor.prepared(step).remainder(out, room, dividend)
                });
                a.negative
            },
        )
    }
}
