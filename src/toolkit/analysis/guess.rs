//! What a value may be.

use std::rc::Rc;

/// A string is known by the offset of its opening bracket.
pub type StringId = usize;

/// The default is no value at all, and joining only adds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guess {
    /// In order.
    pub(super) strings: Option<Rc<[StringId]>>,
    pub(super) least: i64,
    pub(super) most: i64,
    /// Known integers, clamped to a word. The least and the most are kept.
    pub(super) constant: bool,
    /// Some other number.
    pub number: bool,
    /// That number may have decimals, be negative, or be a zero with decimals.
    pub fraction: bool,
    pub negative: bool,
    pub scaled_zero: bool,
    /// A string made as the script runs.
    pub built: bool,
    /// Anything: an argument from outside, or input.
    pub unknown: bool,
    /// A register that the script has not set.
    pub unset: bool,
    /// A bit for each hole that it may be the value of.
    pub(super) holes: u64,
    /// A number that the top level typed, and that nothing has looked at yet.
    pub(super) is_unused: bool,
}

impl Guess {
    pub fn constant(value: i64) -> Self {
        Self { constant: true, least: value, most: value, ..Self::default() }
    }

    pub fn number(fraction: bool, negative: bool) -> Self {
        Self { number: true, fraction, negative, scaled_zero: fraction, ..Self::default() }
    }

    pub fn string(id: StringId) -> Self {
        Self { strings: Some([id].into()), ..Self::default() }
    }

    pub fn built() -> Self {
        Self { built: true, ..Self::default() }
    }

    pub fn unknown() -> Self {
        Self { unknown: true, ..Self::default() }
    }

    pub fn strings(&self) -> &[StringId] {
        self.strings.as_deref().unwrap_or_default()
    }

    /// The least and the most of the known integers.
    pub fn constants(&self) -> impl Iterator<Item = i64> + use<> {
        [self.least, self.most].into_iter().take(if self.constant { 2 } else { 0 })
    }

    pub fn join(&mut self, other: &Self) {
        self.is_unused &= other.is_unused;
        if other.strings().iter().any(|id| self.strings().binary_search(id).is_err()) {
            let mut all = [self.strings(), other.strings()].concat();
            all.sort_unstable();
            all.dedup();
            self.strings = Some(all.into());
        }
        for constant in other.constants() {
            (self.least, self.most) = if self.constant {
                (self.least.min(constant), self.most.max(constant))
            } else {
                (constant, constant)
            };
            self.constant = true;
        }
        self.number |= other.number;
        self.fraction |= other.fraction;
        self.negative |= other.negative;
        self.scaled_zero |= other.scaled_zero;
        self.built |= other.built;
        self.unknown |= other.unknown;
        self.unset |= other.unset;
        self.holes |= other.holes;
    }

    /// Whether something shows that it may be a number.
    pub fn may_be_number(&self) -> bool {
        self.number || self.constant
    }

    pub fn may_be_string(&self) -> bool {
        self.built || self.strings.is_some()
    }

    pub fn may_be_fraction(&self) -> bool {
        self.fraction || self.unknown
    }

    pub fn may_be_scaled_zero(&self) -> bool {
        self.scaled_zero || self.unknown
    }

    pub fn may_be_negative(&self) -> bool {
        self.negative || self.unknown || self.constant && self.least < 0
    }

    pub fn may_be_zero(&self) -> bool {
        self.number || self.unknown || self.constant && self.least <= 0 && self.most >= 0
    }

    pub fn is_number(&self) -> bool {
        self.may_be_number() && !self.may_be_string() && !self.unknown
    }

    pub fn is_string(&self) -> bool {
        self.may_be_string() && !self.may_be_number() && !self.unknown && !self.unset
    }

    /// Whether it is surely a known integer in this range.
    pub fn is_in(&self, range: impl std::ops::RangeBounds<i64>) -> bool {
        self.is_number() && !self.number && self.constants().all(|value| range.contains(&value))
    }

    pub fn only_constant(&self) -> Option<i64> {
        self.is_in(self.least..=self.least).then_some(self.least)
    }

    pub fn is(&self, value: i64) -> bool {
        self.only_constant() == Some(value)
    }

    pub fn only_string(&self) -> Option<StringId> {
        match self.strings() {
            [id] if self.is_string() && !self.built => Some(*id),
            _ => None,
        }
    }
}
