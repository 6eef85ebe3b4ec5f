//! The running macros, and what a quit leaves of them.

use super::place::{Address, BaseKey};
use crate::dialect::Macros;
use crate::number::memory::MeteredVec;

/// A place in a macro. Macros that end by calling one another share a frame.
#[derive(Clone, Copy, Default)]
pub struct Frame {
    pub address: Address,
    /// The place to return to, as a step of the fast loop.
    pub step: u32,
    pub key: BaseKey,
    /// How many levels that chain of calls is. No count for `Q` reaches where this saturates.
    pub links: u32,
}

#[derive(Default)]
pub struct Frames {
    /// Where each running macro returns to. The first is the top level, whose key matches no code.
    pub callers: MeteredVec<Frame>,
    pub next: Address,
    pub links: u32,
}

impl Frames {
    #[inline]
    pub fn depth(&self) -> usize {
        self.callers.len()
    }

    /// The links of each running chain, from the innermost.
    pub fn chains(&self) -> impl Iterator<Item = u64> {
        let outer = self.callers.iter().skip(1).rev().map(|frame| frame.links);
        (self.depth() > 0).then_some(self.links).into_iter().chain(outer).map(u64::from)
    }

    pub fn abandon(&mut self) {
        self.callers.clear();
        if self.callers.capacity() > 1 << 16 {
            self.callers = MeteredVec::default();
        }
    }
}

/// What leaving some levels comes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unwinding {
    /// The running macro goes on, in a chain of this many links.
    CarriesOn(u64),
    /// This many frames end.
    Leaves(usize),
    /// There are not that many levels.
    Overshoots,
}

/// `chains` gives the links of each frame from the innermost. `levels` is at least one.
pub fn unwind(rules: &Macros, mut levels: u64, chains: impl Iterator<Item = u64>) -> Unwinding {
    for (outward, links) in chains.enumerate() {
        let weight = if outward == 0 || rules.outer_chains_count_in_full { links } else { 1 };
        if levels <= weight {
            let stops = outward > 0 || rules.quit_stops_own_chain;
            return if stops {
                Unwinding::Leaves(outward + 1)
            } else {
                Unwinding::CarriesOn(links - (levels - 1))
            };
        }
        levels -= weight;
    }
    Unwinding::Overshoots
}
