//! What a value may be.

use std::collections::BTreeSet;

/// A string is known by the offset of its opening bracket.
pub type StringId = usize;

const MOST_CONSTANTS: usize = 6;

/// The default is no value at all, and joining only adds.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Guess {
    pub strings: BTreeSet<StringId>,
    /// Typed integers, clamped to a word.
    pub constants: BTreeSet<i64>,
    /// Some other number.
    pub number: bool,
    /// A string made as the script runs.
    pub built: bool,
    /// Anything: an argument from outside, or input.
    pub unknown: bool,
    /// A register that was never set.
    pub unset: bool,
}

impl Guess {
    pub fn constant(value: i64) -> Self {
        Self { constants: [value].into(), ..Self::default() }
    }

    pub fn number() -> Self {
        Self { number: true, ..Self::default() }
    }

    pub fn unknown() -> Self {
        Self { unknown: true, ..Self::default() }
    }

    pub fn join(&mut self, other: &Self) {
        self.strings.extend(&other.strings);
        for &constant in &other.constants {
            if self.constants.len() < MOST_CONSTANTS {
                self.constants.insert(constant);
            } else {
                self.number |= !self.constants.contains(&constant);
            }
        }
        self.number |= other.number;
        self.built |= other.built;
        self.unknown |= other.unknown;
        self.unset |= other.unset;
    }

    pub fn may_be_number(&self) -> bool {
        self.number || self.unset || !self.constants.is_empty()
    }

    pub fn may_be_string(&self) -> bool {
        self.built || !self.strings.is_empty()
    }

    pub fn is_number(&self) -> bool {
        self.may_be_number() && !self.may_be_string() && !self.unknown
    }

    pub fn is_string(&self) -> bool {
        self.may_be_string() && !self.may_be_number() && !self.unknown
    }

    /// Whether it is surely one of the typed integers, and all of them pass `test`.
    pub fn always(&self, test: impl Fn(i64) -> bool) -> bool {
        self.is_number()
            && !self.number
            && self.constants.iter().copied().chain(self.unset.then_some(0)).all(test)
    }

    pub fn only_constant(&self) -> Option<i64> {
        self.constants.first().copied().filter(|&first| self.always(|value| value == first))
    }

    pub fn only_string(&self) -> Option<StringId> {
        self.strings
            .first()
            .copied()
            .filter(|_| self.is_string() && !self.built && self.strings.len() == 1)
    }
}
