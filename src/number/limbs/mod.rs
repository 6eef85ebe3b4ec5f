//! Numbers of a few to some dozens of words: cryptography and fixed-point work.
//!
//! At these sizes num-bigint spends longer on allocating and on preparing a divisor than on the
//! arithmetic. Here the work is done on slices of words, lowest first, in buffers that are kept.

mod divisor;
mod montgomery;
mod operations;
mod slices;

pub use montgomery::modular_power;
pub use slices::{bits, compare, to_natural, wrapping_inverse};

/// The longest number that is held as words: the product of two of 4,096 bits, and a little more.
pub const MOST_WORDS: usize = 132;
