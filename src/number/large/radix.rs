//! Change of radix by divide and conquer. This serves any radix, where [`limbs::Run`] serves small bases.

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::divide::Divisor;
use crate::number::limbs::{self, Run};

/// The number with these digits, lowest first. A digit may be larger than the radix.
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

/// The digits of a number, lowest first and with no zeros above, in a radix of 2 or more.
pub fn split(value: &BigUint, radix: &BigUint) -> Vec<BigUint> {
    let mut units = vec![Divisor::new(radix)];
    while let Some(unit) = units.last().filter(|unit| 2 * (unit.bits() - 1) < value.bits()) {
        units.push(unit.squared());
    }
    let mut digits = vec![value.clone()];
    for unit in units.iter().rev() {
        let halves = digits.iter().map(|part| unit.div_rem(part));
        digits = halves.flat_map(|(high, low)| [low, high]).collect();
        while digits.pop_if(|digit| digit.is_zero()).is_some() {}
    }
    digits
}

/// As [`join`], from runs to words.
pub fn join_runs(digits: &[u64], run: Run) -> Vec<u64> {
    if run.radix().is_power_of_two() {
        return regrouped(digits, run.radix().ilog2(), 64);
    }
    limbs::to_words(digits, run).unwrap_or_else(|| {
        join(digits.iter().map(|&digit| digit.into()).collect(), run.radix().into()).to_u64_digits()
    })
}

/// As [`split`], from words to runs.
pub fn split_into_runs(words: &[u64], run: Run) -> Vec<u64> {
    if run.radix().is_power_of_two() {
        return regrouped(words, 64, run.radix().ilog2());
    }
    limbs::to_runs(words, run).unwrap_or_else(|| {
        let digits = split(&limbs::to_natural(words), &run.radix().into());
        digits.iter().filter_map(BigUint::to_u64).collect()
    })
}

/// The same bits, from so many in a digit to so many.
fn regrouped(old: &[u64], from: u32, to: u32) -> Vec<u64> {
    let mut new = Vec::with_capacity(old.len() * from as usize / to as usize + 1);
    let (mut waiting, mut count) = (0u128, 0);
    for &digit in old {
        waiting |= u128::from(digit) << count;
        count += from;
        while count >= to {
            new.push(waiting as u64 & u64::MAX >> (64 - to));
            (waiting, count) = (waiting >> to, count - to);
        }
    }
    new.push(waiting as u64);
    new.truncate(limbs::trimmed(&new).len());
    new
}
