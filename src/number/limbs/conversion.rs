//! Change of radix with no division: parts of the number are converted, and then joined by products in
//! the new radix. Each level of joins has one factor, whose transform is kept.

use std::cell::RefCell;

use super::fourier::{Factor, MOST_PRODUCT_WORDS};
use super::radix::{Binary, Radix, Run};
use super::slices::trimmed;
use super::table::Table;
use crate::number::recent::Recent;

/// The most new digits in a part that comes from a table. A product of two such numbers just fills a transform.
const LEAF_DIGITS: usize = 127;
const HIGHEST_LEVEL: u32 = (MOST_PRODUCT_WORDS / (2 * LEAF_DIGITS)).ilog2();
/// Up to this many parts are joined one by one, which spares the longest transform.
const MOST_PARTS: usize = 4;
/// How many conversions are remembered each way, and how many levels of each.
const REMEMBERED: usize = 6;
const REMEMBERED_LEVELS: usize = 8;

struct Conversion<R> {
    to: R,
    table: Table<R>,
    /// The old digits in such a part.
    leaf: usize,
    /// At each level, `from^(leaf << level)`.
    units: Vec<Factor<R>>,
    /// For two parts that are each half as long again.
    wide_unit: Option<Factor<R>>,
}

/// By the old radix and the new.
type Remembered<R> = Recent<(u128, R), Conversion<R>, REMEMBERED>;

thread_local! {
    static TO_RUNS: RefCell<Remembered<Run>> = const { RefCell::new(Recent::new()) };
    static TO_WORDS: RefCell<Remembered<Binary>> = const { RefCell::new(Recent::new()) };
}

/// A number's digits. `None` if a transform could not be trusted.
pub fn to_runs(words: &[u64], run: Run) -> Option<Vec<u64>> {
    TO_RUNS.with_borrow_mut(|known| convert(known, words, 1 << 64, run))
}

/// The way back.
pub fn to_words(digits: &[u64], run: Run) -> Option<Vec<u64>> {
    TO_WORDS.with_borrow_mut(|known| convert(known, digits, run.radix().into(), Binary))
}

fn convert<R: Radix>(
    known: &mut Remembered<R>,
    old: &[u64],
    from: u128,
    to: R,
) -> Option<Vec<u64>> {
    let conversion = known.get_or_make((from, to), |_| Conversion::new(from, to));
    let new = conversion.whole(old);
    conversion.units.truncate(REMEMBERED_LEVELS);
    new
}

impl<R: Radix> Conversion<R> {
    fn new(from: u128, to: R) -> Self {
        let new_bits = LEAF_DIGITS as f64 * (to.largest_digit() as f64).log2();
        let leaf = (new_bits / (from as f64).log2()) as usize - 1;
        Self { to, table: Table::new(from, to), leaf, units: Vec::new(), wide_unit: None }
    }

    fn whole(&mut self, old: &[u64]) -> Option<Vec<u64>> {
        // A transform would have too little to do.
        let wide_leaf = self.leaf * 3 / 2;
        if old.len() <= wide_leaf {
            return self.part(old, 0);
        }
        // Three parts would take three transforms.
        if (2 * self.leaf + 1..=2 * wide_leaf).contains(&old.len())
            && self.to.short_factor() < LEAF_DIGITS
        {
            if self.wide_unit.is_none() {
                self.wide_unit =
                    Some(Factor::new(self.to, self.worth(wide_leaf)?, LEAF_DIGITS * 3 / 2));
            }
            let [low, high] = [self.part(&old[..wide_leaf], 0)?, self.part(&old[wide_leaf..], 0)?];
            return self.wide_unit.as_ref()?.times_and_add(&high, low);
        }
        let parts = old.len().div_ceil(self.leaf * MOST_PARTS);
        let top = parts.next_power_of_two().ilog2().min(HIGHEST_LEVEL) as usize;
        for level in self.units.len()..=top {
            let unit = match self.units.last() {
                Some(unit) => unit.times_and_add(unit.digits(), Vec::new())?,
                None => self.worth(self.leaf)?,
            };
            self.units.push(Factor::new(self.to, unit, LEAF_DIGITS << level));
        }
        self.part(old, top + 1)
    }

    /// `from^place`.
    fn worth(&mut self, place: usize) -> Option<Vec<u64>> {
        self.part(&[&vec![0; place][..], &[1]].concat(), 0)
    }

    fn part(&mut self, old: &[u64], levels: usize) -> Option<Vec<u64>> {
        let Some(level) = levels.checked_sub(1) else {
            let mut new = self.table.convert(old);
            new.truncate(trimmed(&new).len());
            return Some(new);
        };
        old.chunks(self.leaf << level).rev().try_fold(Vec::new(), |high, part| {
            let low = self.part(part, level)?;
            self.units[level].times_and_add(&high, low)
        })
    }
}
