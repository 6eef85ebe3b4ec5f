//! Change of radix by divide and conquer.

use num_bigint::BigUint;
use num_traits::Zero;

use super::divide::Divisor;
use super::multiply::power;

/// Below this many digits, working a word at a time is the fastest.
const LEAF_DIGITS: usize = 24;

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
    let word = |run: &[u8]| run.iter().fold(0, |word, &digit| word * base + u64::from(digit));
    digits.rchunks(per_word).map(word).collect()
}

/// A leaf size, and how often it doubles to reach just `count` digits. That keeps every step balanced.
fn leaf_and_levels(count: usize) -> (usize, u32) {
    let levels = count.div_ceil(LEAF_DIGITS).next_power_of_two().ilog2();
    (count.div_ceil(1 << levels), levels)
}

/// As [`join`], for digits that are words.
pub fn join_words(digits: &[u64], radix: u64) -> BigUint {
    let run_value =
        |run: &[u64]| run.iter().rfold(BigUint::ZERO, |value, &word| value * radix + word);
    if digits.len() <= LEAF_DIGITS {
        return run_value(digits);
    }
    let (leaf, _) = leaf_and_levels(digits.len());
    join(digits.chunks(leaf).map(run_value).collect(), BigUint::from(radix).pow(leaf as u32))
}

/// The digits of `value`, lowest first, perhaps with zeros above. The radix has 32 bits or more.
pub fn split(value: &BigUint, radix: u64) -> Vec<u64> {
    let count = (value.bits() as f64 / (radix as f64).log2()) as usize + 1;
    let (leaf, levels) = leaf_and_levels(count);
    let mut units: Vec<Divisor> = Vec::new();
    for _ in 0..levels {
        units.push(match units.last() {
            Some(unit) => unit.squared(),
            None => Divisor::new(&power(&radix.into(), leaf as u64)),
        });
    }
    let mut digits = vec![0; leaf << levels];
    fill(value, radix, &units, &mut digits);
    digits
}

fn fill(value: &BigUint, radix: u64, units: &[Divisor], digits: &mut [u64]) {
    if value.is_zero() {
        return;
    }
    let Some((unit, smaller)) = units.split_last() else {
        return fill_leaf(value.to_u64_digits(), radix, digits);
    };
    let (high, low) = unit.div_rem(value);
    let (low_digits, high_digits) = digits.split_at_mut(digits.len() / 2);
    fill(&low, radix, smaller, low_digits);
    fill(&high, radix, smaller, high_digits);
}

fn fill_leaf(mut words: Vec<u64>, radix: u64, digits: &mut [u64]) {
    for digit in digits {
        for word in words.iter_mut().rev() {
            let current = u128::from(*digit) << 64 | u128::from(*word);
            *word = (current / u128::from(radix)) as u64;
            *digit = (current as u64).wrapping_sub(word.wrapping_mul(radix));
        }
        words.pop_if(|word| *word == 0);
    }
}
