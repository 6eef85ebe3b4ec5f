//! The digits of a long number as it was typed, and the arithmetic that takes one pass over them.
//!
//! Converting a long number costs far more than adding to it. So a script that only reads such numbers, adds
//! them and prints the sum would otherwise be slower than on a dc that computes in decimal.

use std::cmp::Ordering;

use num_bigint::BigUint;

use super::limbs::{DigitGroup, Radix};
use super::radix::{from_groups, to_groups};
use super::words::trimmed;

const GROUP: DigitGroup = DigitGroup::DECIMAL;

/// Groups of sixteen digits. The lowest comes first, and the highest is not zero.
#[derive(Clone, Debug)]
pub struct Decimal(Vec<u64>);

impl Decimal {
    pub fn new(mut groups: Vec<u64>) -> Self {
        groups.truncate(trimmed(&groups).len());
        Self(groups)
    }

    pub fn from_binary(value: &BigUint) -> Self {
        Self(to_groups(value, GROUP))
    }

    pub fn to_binary(&self) -> BigUint {
        from_groups(&self.0, GROUP)
    }

    pub fn groups(&self) -> &[u64] {
        &self.0
    }

    pub fn digit_count(&self) -> u64 {
        let highest = self.0.last().map_or(0, |group| group.ilog10());
        (self.0.len().saturating_sub(1) * GROUP.length) as u64 + u64::from(highest) + 1
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        let by_groups = || self.0.iter().rev().cmp(other.0.iter().rev());
        self.0.len().cmp(&other.0.len()).then_with(by_groups)
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut sum = self.0.clone();
        sum.resize(sum.len().max(other.0.len()) + 1, 0);
        GROUP.add(&mut sum, &other.0);
        Self::new(sum)
    }

    /// `other` is no larger.
    pub fn minus(&self, other: &Self) -> Self {
        let mut has_enough = true;
        let difference = |(&own, &taken): (&u64, &u64)| {
            let group;
            (group, has_enough) =
                GROUP.reduced(own + GROUP.largest_limb() - taken + u64::from(has_enough));
            group
        };
        let padded = other.0.iter().chain(std::iter::repeat(&0));
        Self::new(self.0.iter().zip(padded).map(difference).collect())
    }

    pub fn times(&self, factor: u64) -> Self {
        let mut carry = 0;
        let product = |&group: &u64| {
            let low;
            (low, carry) = GROUP.limb_and_carry(u128::from(group) * u128::from(factor) + carry);
            low
        };
        Self::new(self.0.iter().chain(&[0, 0]).map(product).collect())
    }

    /// The divisor is not zero.
    pub fn div_rem(&self, divisor: u64) -> (Self, u64) {
        let mut quotient = self.0.clone();
        let mut left = 0;
        for group in quotient.iter_mut().rev() {
            let dividend = u128::from(left) * u128::from(GROUP.radix()) + u128::from(*group);
            *group = (dividend / u128::from(divisor)) as u64;
            left = (dividend as u64).wrapping_sub(group.wrapping_mul(divisor));
        }
        (Self::new(quotient), left)
    }
}
