//! Change of radix by divide and conquer.

use std::cell::RefCell;
use std::rc::Rc;

use foldhash::HashMap;
use num_bigint::BigUint;
use num_traits::Zero;

use super::divide::Divisor;
use super::multiply::power;
use crate::number::limbs::{self, MOST_SPLIT_WORDS, to_natural};

/// Up to this many digits are joined a word at a time.
const JOINED_DIGITS: usize = 96;
/// How many powers of a radix are remembered, and the most digits in one.
const REMEMBERED: usize = 100;
const MOST_REMEMBERED_DIGITS: usize = 8192;

thread_local! {
    /// By radix and exponent.
    static UNITS: RefCell<HashMap<(u64, usize), Rc<Divisor>>> = RefCell::default();
}

/// The number with these digits, lowest first.
pub fn join(mut digits: Vec<BigUint>, radix: BigUint) -> BigUint {
    if radix.is_zero() {
        digits.truncate(1);
    }
    let mut unit = Divisor::new(&radix);
    while digits.len() > 1 {
        let pair_value = |pair: &[BigUint]| match pair {
            [low, high] => unit.times(high) + low,
            odd_one => odd_one[0].clone(),
        };
        digits = digits.chunks(2).map(pair_value).collect();
        if digits.len() > 1 {
            unit = unit.squared();
        }
    }
    digits.pop().unwrap_or_default()
}

/// Gathers digits, highest first, into words of `per_word` digits, lowest first.
#[inline]
pub fn pack(digits: &[u8], base: u64, per_word: usize) -> Vec<u64> {
    let singly = |run: &[u8]| run.iter().fold(0, |word, &digit| word * base + u64::from(digit));
    if base > 16 || digits.iter().fold(0, |bits, digit| bits | digit) >= 16 {
        return digits.rchunks(per_word).map(singly).collect();
    }
    // Eight digits become pairs, fours and one number, each step in all parts of a word at once.
    let by_eights = |run: &[u8]| {
        let (first, eights) = run.as_rchunks::<8>();
        eights.iter().fold(singly(first), |word, eight| {
            let eight = u64::from_le_bytes(*eight);
            let pairs = (eight * base + (eight >> 8)) & 0x00ff_00ff_00ff_00ff;
            let fours = (pairs * base.pow(2) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
            word * base.pow(8) + (fours & 0xffff) * base.pow(4) + (fours >> 32)
        })
    };
    digits.rchunks(per_word).map(by_eights).collect()
}

/// A leaf size of at most `most`, and the radix to that power, to twice that and so on, short of `count`.
/// Every step is nearly balanced, and numbers of about one length share their powers.
fn leaf_and_units(radix: u64, count: usize, most: usize) -> (usize, Vec<Rc<Divisor>>) {
    let levels = count.div_ceil(most).next_power_of_two().ilog2();
    let leaf = count.div_ceil(1 << levels).next_multiple_of(most / 16);
    let mut units: Vec<Rc<Divisor>> = Vec::new();
    UNITS.with_borrow_mut(|known| {
        if known.len() > REMEMBERED {
            known.clear();
        }
        for digits in (0..levels).map(|level| leaf << level) {
            let make = || {
                Rc::new(match units.last() {
                    Some(unit) => unit.squared(),
                    None => Divisor::new(&power(&radix.into(), digits as u64)),
                })
            };
            units.push(match digits {
                ..=MOST_REMEMBERED_DIGITS => {
                    Rc::clone(known.entry((radix, digits)).or_insert_with(make))
                }
                _ => make(),
            });
        }
    });
    (leaf, units)
}

/// As [`join`], from words to words.
pub fn join_words(digits: &[u64], radix: u64) -> Vec<u64> {
    if digits.len() <= JOINED_DIGITS || radix < 2 {
        return limbs::join(digits, radix);
    }
    let (leaf, units) = leaf_and_units(radix, digits.len(), JOINED_DIGITS);
    join_halves(digits, radix, leaf, &units).to_u64_digits()
}

fn join_halves(digits: &[u64], radix: u64, leaf: usize, units: &[Rc<Divisor>]) -> BigUint {
    let Some((unit, smaller)) = units.split_last().filter(|_| !digits.is_empty()) else {
        return to_natural(&limbs::join(digits, radix));
    };
    let (low, high) = digits.split_at(digits.len().min(leaf << smaller.len()));
    unit.times(&join_halves(high, radix, leaf, smaller)) + join_halves(low, radix, leaf, smaller)
}

/// The digits of a number, lowest first, perhaps with zeros above. The radix has 28 bits or more.
pub fn split(words: &[u64], radix: u64) -> Vec<u64> {
    let count = (limbs::bits(words) as f64 / (radix as f64).log2() + 1e-3) as usize + 1;
    if radix.is_power_of_two() {
        let word = |index: usize| u128::from(words.get(index).copied().unwrap_or(0));
        let digit = |bit: u64| {
            (word((bit / 64) as usize + 1) << 64 | word((bit / 64) as usize)) >> (bit % 64)
        };
        let bits = u64::from(radix.ilog2());
        return (0..count as u64).map(|place| digit(place * bits) as u64 & (radix - 1)).collect();
    }
    if words.len() <= MOST_SPLIT_WORDS {
        let mut digits = vec![0; count];
        limbs::split(words, radix, &mut digits);
        return digits;
    }
    let (leaf, units) = leaf_and_units(radix, count, MOST_SPLIT_WORDS);
    let mut digits = vec![0; leaf << units.len()];
    split_halves(&to_natural(words), radix, &units, &mut digits);
    digits.truncate(count);
    digits
}

fn split_halves(value: &BigUint, radix: u64, units: &[Rc<Divisor>], digits: &mut [u64]) {
    if value.is_zero() {
        return;
    }
    let Some((unit, smaller)) = units.split_last() else {
        return limbs::split(&value.to_u64_digits(), radix, digits);
    };
    let (high, low) = unit.div_rem(value);
    let (low_digits, high_digits) = digits.split_at_mut(digits.len() / 2);
    split_halves(&low, radix, smaller, low_digits);
    split_halves(&high, radix, smaller, high_digits);
}
