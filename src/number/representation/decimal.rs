//! A long number's size in decimal, sixteen digits to a word, and the arithmetic that takes one pass over it.

use std::cmp::Ordering;
use std::ops::Deref;

use crate::number::budget::bits_of_digits;
use crate::number::large;
use crate::number::limbs::{self, Divisor, Radix, Run};
use crate::number::memory::Charge;

pub const RUN_DIGITS: usize = 16;
const RUN: Run = Run::DECIMAL;

/// The lowest run comes first, and the highest is not zero.
pub struct Decimal {
    runs: Vec<u64>,
    _charge: Charge,
}

impl Deref for Decimal {
    type Target = [u64];

    fn deref(&self) -> &[u64] {
        &self.runs
    }
}

impl Decimal {
    pub fn new(mut runs: Vec<u64>) -> Self {
        runs.truncate(limbs::trimmed(&runs).len());
        Self { _charge: Charge::new(size_of_val(&runs[..])), runs }
    }

    pub fn from_words(words: &[u64]) -> Self {
        Self::new(large::split_into_runs(words, RUN))
    }

    pub fn to_words(&self) -> Vec<u64> {
        large::join_runs(self, RUN)
    }

    /// It is not zero.
    pub fn digit_count(&self) -> u64 {
        ((self.len() - 1) * RUN_DIGITS) as u64 + u64::from(self[self.len() - 1].ilog10()) + 1
    }

    pub fn least_bits(&self) -> u64 {
        bits_of_digits(self.digit_count() - 1)
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        limbs::compare(self, other)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let (long, short) = if self.len() >= other.len() { (self, other) } else { (other, self) };
        let mut sum = [long, &[0][..]].concat();
        RUN.add(&mut sum, short);
        Self::new(sum)
    }

    /// `other` is no larger.
    pub fn minus(&self, other: &Self) -> Self {
        let mut has_enough = true;
        let difference = |(&own, &taken): (&u64, &u64)| {
            let run;
            (run, has_enough) =
                RUN.reduced(own + RUN.largest_digit() - taken + u64::from(has_enough));
            run
        };
        Self::new(
            self.iter().zip(other.iter().chain(std::iter::repeat(&0))).map(difference).collect(),
        )
    }

    /// The factor is short, and not zero.
    pub fn times(&self, factor: &[u64]) -> Self {
        if let [run] = *factor {
            return self.times_run(run);
        }
        let mut product = vec![0; self.len() + factor.len()];
        RUN.multiply(&mut product, self, factor);
        Self::new(product)
    }

    fn times_run(&self, factor: u64) -> Self {
        let mut product = Vec::with_capacity(self.len() + 1);
        let (mut above, mut carry) = (0, false);
        product.extend(self.iter().map(|&run| {
            // The carry stays out of the division, so that no division waits for another.
            let (low, high) = RUN.digit_and_carry(u128::from(run) * u128::from(factor));
            let sum;
            (sum, carry) = RUN.reduced(low + above + u64::from(carry));
            above = high as u64;
            sum
        }));
        product.push(above + u64::from(carry));
        Self::new(product)
    }

    /// The quotient, and the remainder's words, by a few words that are not zero.
    pub fn over(&self, divisor: &[u64]) -> (Self, Vec<u64>) {
        if let [word] = *divisor {
            let (quotient, left) = self.over_word(word);
            return (quotient, vec![left]);
        }
        let mut prepared = Divisor::default();
        prepared.prepare(divisor, 0);
        let [mut dividend, mut left, mut room] =
            [1, 1, 4].map(|more| vec![0; divisor.len() + more]);
        let mut quotient = self.to_vec();
        for run in quotient.iter_mut().rev() {
            let (top, lower) = dividend.split_last_mut().expect("it has a word more");
            *top = limbs::multiply_by_word(lower, RUN.radix(), *run);
            let (digit, rest) = prepared.both(&mut left, &mut room, limbs::trimmed(&dividend));
            *run = digit.first().copied().unwrap_or(0);
            dividend.fill(0);
            dividend[..rest.len()].copy_from_slice(rest);
        }
        (Self::new(quotient), dividend)
    }

    fn over_word(&self, divisor: u64) -> (Self, u64) {
        let mut quotient = self.to_vec();
        let mut left = 0;
        for run in quotient.iter_mut().rev() {
            let dividend = u128::from(left) * u128::from(RUN.radix()) + u128::from(*run);
            *run = (dividend / u128::from(divisor)) as u64;
            left = (dividend as u64).wrapping_sub(run.wrapping_mul(divisor));
        }
        (Self::new(quotient), left)
    }

    /// Times `10^places`.
    pub fn shifted_up(&self, places: u64) -> Self {
        let zeros = vec![0; places as usize / RUN_DIGITS];
        Self::new(
            [&zeros[..], &self.times_run(10u64.pow(places as u32 % RUN_DIGITS as u32))].concat(),
        )
    }

    /// Over `10^places`.
    pub fn shifted_down(&self, places: u64) -> Self {
        let kept = self.get(places as usize / RUN_DIGITS..).unwrap_or_default();
        Self::new(kept.to_vec()).over_word(10u64.pow(places as u32 % RUN_DIGITS as u32)).0
    }
}
