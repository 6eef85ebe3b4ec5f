//! The engine's safety limits, and a dialect's table sizes.

use crate::dialect::{Fault, Limit, Op};
use crate::machine::core::Machine;
use crate::machine::state::value::Value;
use crate::machine::trap::Attempt;
use crate::number::{Budget, Number, memory};

/// How far the fast loop may go before some limit needs a closer look.
pub struct Headroom {
    pub stack: usize,
    pub depth: usize,
    /// New array elements and covered values.
    pub stored: usize,
    pub budget: Budget,
}

/// What a dialect with small tables has in them.
#[derive(Default)]
pub struct Census {
    pub count: usize,
    pub bytes: usize,
    pub largest: usize,
}

/// The most values that a run of commands done at once holds on the way.
const PASSING_VALUES: usize = 2;
/// The most that a number of up to 127 bits takes, at two digits a byte.
const SHORT_BYTES: usize = 20;
/// Where a dialect counts the bytes of its values, the fast loop makes none of more.
const SMALL_BYTES: usize = 64;

/// Any one operation on numbers of fewer digits takes a few milliseconds at most.
const BRIEF_DIGITS: u64 = 20_000;

fn pairs_of_digits(number: &Number) -> usize {
    if number.is_zero() { 0 } else { number.digit_count().div_ceil(2) as usize }
}

fn cap(limit: Limit) -> usize {
    usize::try_from(limit.0).unwrap_or(usize::MAX)
}

impl Machine<'_> {
    #[inline]
    pub fn counts_live_values(&self) -> bool {
        self.limits.live_values.min(self.limits.live_bytes) != Limit::NONE
    }

    pub fn census(&self) -> Census {
        self.census_by(pairs_of_digits)
    }

    /// A quicker census, which takes each short number to be as long as such a number can be.
    fn rough_census(&self) -> Census {
        self.census_by(|number| {
            if number.rough_bits() < 128 { SHORT_BYTES } else { pairs_of_digits(number) }
        })
    }

    #[inline(always)]
    fn census_by(&self, number_size: impl Fn(&Number) -> usize) -> Census {
        let mut census = Census::default();
        let size = |value: &Value| match value {
            Value::Text(text) => text.bytes().len(),
            Value::Number(number) => number_size(number),
        };
        let mut include = |size: usize| {
            census.count += 1;
            census.bytes += size;
            census.largest = census.largest.max(size);
        };
        for value in self.stack.values() {
            include(size(value));
        }
        for (_, value) in self.registers.iter() {
            include(size(value));
        }
        for text in self.running_texts() {
            include(text.bytes().len());
        }
        census
    }

    /// Whether printed output should not be kept waiting for this command.
    pub fn may_take_long(&self, op: Op) -> bool {
        let number = |depth| self.number_at(depth);
        let digits =
            |depth| number(depth).map_or(0, |n| n.rough_bits() / 3 + u64::from(n.scale()) + 1);
        let size = match op {
            Op::Power => digits(1)
                .saturating_mul(number(0).map_or(0, |count| count.saturating_i64().unsigned_abs())),
            // Its cost is cubic.
            Op::ModularPower => digits(0).max(digits(1)).max(digits(2)) * 40,
            _ => digits(0).max(digits(1)),
        };
        size.max(self.calculator.precision.into()) > BRIEF_DIGITS
    }

    /// Follows every command that is performed in full.
    #[inline]
    pub fn check_limits(&self) -> Attempt {
        if !self.limits.stack.allows(self.stack.len) {
            return Err(Fault::StackFull.into());
        }
        if self.counts_live_values() {
            let census = self.rough_census();
            if !self.limits.live_values.allows(census.count) {
                return Err(Fault::TooManyValues.into());
            }
            if !self.limits.live_bytes.allows(census.bytes)
                && !self.limits.live_bytes.allows(self.census().bytes)
            {
                return Err(Fault::OutOfSpace.into());
            }
        }
        if self.stack.len + self.registers.stored > self.settings.safety.values {
            return Err(Fault::ValueLimit.into());
        }
        Ok(memory::admit(0, self.settings.safety.memory)?)
    }

    pub fn admit_frame(&mut self) -> Attempt {
        let depth = self.depth() + 1;
        if !self.limits.nesting.allows(depth) {
            return Err(Fault::NestingTooDeep.into());
        }
        if depth > self.settings.safety.depth {
            return Err(Fault::DepthLimit.into());
        }
        Ok(self.frames.callers.reserve_for(depth, self.settings.safety.memory)?)
    }

    #[inline]
    pub fn room(&self) -> Headroom {
        let safety = &self.settings.safety;
        let unstored = safety.values.saturating_sub(self.registers.stored);
        let stack = cap(self.limits.stack)
            .min(unstored)
            .saturating_sub(PASSING_VALUES)
            .min(self.stack.cells.len());
        let mut room = Headroom {
            stack,
            depth: cap(self.limits.nesting).min(safety.depth).min(self.frames.callers.capacity()),
            stored: unstored.saturating_sub(stack + PASSING_VALUES),
            budget: self.calculator.budget,
        };
        if self.output.may_keep_waiting() {
            room.budget = room.budget.briefer(BRIEF_DIGITS);
        }
        if self.counts_live_values() {
            // The fast loop then makes nothing larger than that or than what is there, so a count bounds the bytes.
            let census = self.rough_census();
            let fitting = cap(self.limits.live_bytes) / census.largest.max(SMALL_BYTES);
            let spare = fitting
                .min(cap(self.limits.live_values))
                .checked_sub(census.count + PASSING_VALUES);
            room.stack = spare.map_or(0, |spare| room.stack.min(self.stack.len + spare / 2));
            room.depth = room.depth.min(self.depth() + spare.unwrap_or(0) / 2);
            room.stored = 0;
            // Sizes are estimated from below, by a digit or two.
            room.budget = room.budget.briefer(2 * SMALL_BYTES as u64 - 4);
        }
        room
    }
}
