//! What the caller chooses beside the dialect.

use super::signals::Signals;
use crate::dialect::Limits;
use crate::number::Budget;

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub extended_names: bool,
    pub no_limits: bool,
    pub raw_input: bool,
    pub safety: Safety,
    /// Replaces the profile's output width.
    pub width: Option<u32>,
    /// Stands for `{program}` in messages; `dc` if absent.
    pub program: Option<Vec<u8>>,
    pub buffering: Buffering,
    /// A safety limit stops the running macros, and not the whole run.
    pub survive_limits: bool,
    pub signals: Signals,
    /// An error that would end the run loses only the rest of its line of standard input.
    pub interactive: bool,
    /// Where the random numbers start.
    pub seed: u64,
    /// Keep a copy of the printed values without their layout, for [`Machine::values`].
    pub keep_values: bool,
}

/// Starts calling for the machine's attention at short intervals. Returns whether it could.
pub type StartClock = fn(&Signals) -> bool;

/// How long printed output may wait.
#[derive(Clone, Copy, Debug, Default)]
pub enum Buffering {
    /// Until there is a bufferful.
    #[default]
    Full,
    /// Until there is a bufferful, but not while the machine goes on computing for long.
    Timely(StartClock),
    None,
}

/// Limits far above real use, which turn a runaway script into a message.
#[derive(Clone, Copy, Debug)]
pub struct Safety {
    /// Decimal digits in one number.
    pub digits: u64,
    /// Nested macros. Tail calls do not nest.
    pub depth: usize,
    /// Values on the stack, on register stacks and in arrays.
    pub values: usize,
    /// Bytes that values and frames hold in all.
    pub memory: usize,
}

impl Safety {
    pub const DEFAULT: Self =
        Self { digits: 100_000_000, depth: 10_000_000, values: 50_000_000, memory: 2 << 30 };

    /// The most digits that can arise in a dialect's space, with room for a product's surplus.
    fn digits_in_space(limits: &Limits) -> u64 {
        limits.live_bytes.0.saturating_mul(2).saturating_add(2)
    }

    /// Whether the dialect runs out of space before a number reaches the digit limit.
    pub(super) fn is_above(&self, limits: &Limits) -> bool {
        Self::digits_in_space(limits) < self.digits
    }

    pub(super) fn own_budget(&self) -> Budget {
        Budget::new(self.digits, self.memory)
    }

    pub(super) fn budget(&self, limits: &Limits) -> Budget {
        Budget::new(self.digits.min(Self::digits_in_space(limits)), self.memory)
    }
}

impl Default for Safety {
    fn default() -> Self {
        Self::DEFAULT
    }
}
