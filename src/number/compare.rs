//! Comparisons.

use std::cmp::Ordering;

use super::budget::bits_of_digits;
use super::form::Number;

impl Number {
    /// Orders by value, whatever the scales.
    pub fn compare(&self, other: &Self) -> Ordering {
        if let (Some(a), Some(b)) = (self.small(), other.small())
            && let Some((a, b, _)) = a.aligned(b)
        {
            return a.cmp(&b);
        }
        match (self.is_negative(), other.is_negative()) {
            (true, false) => Ordering::Less,
            (false, true) => Ordering::Greater,
            (false, false) => self.compare_sizes(other),
            (true, true) => other.compare_sizes(self),
        }
    }

    #[inline(never)]
    pub(super) fn compare_sizes(&self, other: &Self) -> Ordering {
        if self.is_zero() || other.is_zero() {
            return other.is_zero().cmp(&self.is_zero());
        }
        if self.scale() == other.scale() {
            return match (self.only_typed(), other.only_typed()) {
                (Some(a), Some(b)) => a.digits.compare(&b.digits),
                _ => self.magnitude().cmp(&other.magnitude()),
            };
        }
        let scale = self.scale().max(other.scale());
        let [mine, theirs] = [self, other]
            .map(|number| number.bits() + bits_of_digits((scale - number.scale()).into()));
        // Each is low by up to a millionth, and by two for rounding.
        if mine.abs_diff(theirs) > 2 + (mine.max(theirs) >> 20) {
            return mine.cmp(&theirs);
        }
        self.magnitude_at(scale).cmp(&other.magnitude_at(scale))
    }
}

/// Equal numbers have the same digits, sign and scale: `1.0` is not `1`. [`Number::compare`] goes by value.
impl PartialEq for Number {
    fn eq(&self, other: &Self) -> bool {
        self.scale() == other.scale() && self.compare(other).is_eq()
    }
}
