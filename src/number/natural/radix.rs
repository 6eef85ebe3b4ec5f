//! Change of radix, by divide and conquer with no division: parts of the number are converted from a table, and
//! then joined by products in the new radix. Each level of joins has one factor, whose transform is kept.

use std::borrow::Cow;
use std::cell::RefCell;

use num_bigint::BigUint;
use num_traits::Zero;

use super::divide::div_rem;
use super::fft::{Factor, MOST_PRODUCT_WORDS};
use super::limbs::{Binary, DigitGroup, Radix};
use super::multiply::{multiply, power};
use super::radix_table::Table;
use super::recent::Recent;
use super::words::{from_words, trimmed};

/// The most new limbs in a part that comes from a table. A product of two such numbers just fills a transform.
const LEAF_LIMBS: usize = 127;
const HIGHEST_LEVEL: u32 = (MOST_PRODUCT_WORDS / (2 * LEAF_LIMBS)).ilog2();
/// Up to this many parts are joined one by one, which spares the longest transform.
const MOST_PARTS: usize = 4;
/// How many conversions are remembered each way, and how many levels of each.
const REMEMBERED: usize = 6;
const REMEMBERED_LEVELS: usize = 8;

struct Conversion<R> {
    to: R,
    table: Table<R>,
    /// The old limbs in a part that comes from the table.
    leaf: usize,
    /// At each level, `from^(leaf << level)`.
    powers: Vec<Factor<R>>,
}

/// By the old radix and the new.
type Remembered<R> = Recent<(u128, R), Conversion<R>, REMEMBERED>;

thread_local! {
    static TO_GROUPS: RefCell<Remembered<DigitGroup>> = const { RefCell::new(Recent::new()) };
    static TO_WORDS: RefCell<Remembered<Binary>> = const { RefCell::new(Recent::new()) };
}

/// A number's groups of digits, lowest first.
pub fn to_groups(value: &BigUint, group: DigitGroup) -> Vec<u64> {
    let words = value.to_u64_digits();
    if group.radix().is_power_of_two() {
        return regrouped(&words, 64, group.radix().ilog2());
    }
    TO_GROUPS.with_borrow_mut(|known| convert(known, &words, 1 << 64, group))
}

/// The number that has these groups of digits, lowest first.
pub fn from_groups(groups: &[u64], group: DigitGroup) -> BigUint {
    from_words(&if group.radix().is_power_of_two() {
        regrouped(groups, group.radix().ilog2(), 64)
    } else {
        TO_WORDS.with_borrow_mut(|known| convert(known, groups, group.radix().into(), Binary))
    })
}

/// A number's lowest `count` digits, highest first, in a base that is too large for a [`DigitGroup`].
pub fn to_digits(value: BigUint, base: &BigUint, count: usize) -> Vec<BigUint> {
    if count <= 1 || value.is_zero() {
        return vec![value; count];
    }
    let (high, low) = div_rem(Cow::Owned(value), &power(base, count as u64 / 2));
    [to_digits(high, base, count - count / 2), to_digits(low, base, count / 2)].concat()
}

/// The number that has these digits, highest first, in any base at all.
pub fn from_digits(digits: &[u8], base: &BigUint) -> BigUint {
    if digits.len() <= 16 {
        return digits.iter().fold(BigUint::ZERO, |value, &digit| value * base + digit);
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    multiply(&from_digits(high, base), &power(base, low.len() as u64)) + from_digits(low, base)
}

/// Moves the bits from limbs of `from` bits into limbs of `to`.
fn regrouped(old: &[u64], from: u32, to: u32) -> Vec<u64> {
    let mut new = Vec::with_capacity(old.len() * from as usize / to as usize + 1);
    let (mut waiting, mut count) = (0u128, 0);
    for &limb in old {
        waiting |= u128::from(limb) << count;
        count += from;
        while count >= to {
            new.push(waiting as u64 & u64::MAX >> (64 - to));
            (waiting, count) = (waiting >> to, count - to);
        }
    }
    new.push(waiting as u64);
    new.truncate(trimmed(&new).len());
    new
}

fn convert<R: Radix>(known: &mut Remembered<R>, old: &[u64], from: u128, to: R) -> Vec<u64> {
    let conversion = known.get_or_make((from, to), |_| Conversion::new(from, to));
    let new = conversion.whole(old);
    conversion.powers.truncate(REMEMBERED_LEVELS);
    new
}

impl<R: Radix> Conversion<R> {
    fn new(from: u128, to: R) -> Self {
        let new_bits = LEAF_LIMBS as f64 * (to.largest_limb() as f64).log2();
        let leaf = (new_bits / (from as f64).log2()) as usize - 1;
        Self { to, table: Table::new(from, to), leaf, powers: Vec::new() }
    }

    fn whole(&mut self, old: &[u64]) -> Vec<u64> {
        // A transform would have too little to do.
        if old.len() <= self.leaf * 3 / 2 {
            return self.part(old, 0);
        }
        let parts = old.len().div_ceil(self.leaf * MOST_PARTS);
        let top = parts.next_power_of_two().ilog2().min(HIGHEST_LEVEL) as usize;
        for level in self.powers.len()..=top {
            let power = match self.powers.last() {
                Some(power) => power.multiply_add(power.limbs(), Vec::new()),
                None => self.part(&[&vec![0; self.leaf][..], &[1]].concat(), 0),
            };
            self.powers.push(Factor::new(self.to, power, LEAF_LIMBS << level));
        }
        self.part(old, top + 1)
    }

    fn part(&mut self, old: &[u64], levels: usize) -> Vec<u64> {
        let Some(level) = levels.checked_sub(1) else {
            let mut new = self.table.convert(old);
            new.truncate(trimmed(&new).len());
            return new;
        };
        old.chunks(self.leaf << level).rev().fold(Vec::new(), |high, part| {
            let low = self.part(part, level);
            self.powers[level].multiply_add(&high, low)
        })
    }
}
