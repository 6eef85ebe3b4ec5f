//! Arithmetic on slices of words, lowest first.
//!
//! num-bigint keeps its words to itself, allocates for every result and prepares a divisor anew each
//! time. So the loops are here, and numbers of up to some thousands of words go through them in
//! buffers that are kept.

pub mod by_word;
mod conversion;
mod divisor;
mod fourier;
#[cfg(target_arch = "x86_64")]
mod ifma;
mod lanes;
mod long_division;
mod modular;
mod multiply;
mod near;
mod processor;
mod radix;
mod reciprocal;
mod rows;
mod slices;
mod table;
mod words;

pub use conversion::{to_runs, to_words};
pub use divisor::Divisor;
pub use lanes::Lanes;
pub use long_division::{short_quotient, short_remainder};
pub use modular::modular_power;
pub use multiply::{power, product, product_by_word, short_product, words_multiplied};
pub use near::{near_division, near_quotient};
#[cfg(test)]
pub use processor::on_each_kind_of_processor;
pub use processor::with_wide_vectors;
pub use radix::{Radix, Run};
pub use slices::{
    bits, compare, join, multiply_by_word, short_sum, subtract_from, sum, sum_in_place, to_natural,
    trimmed,
};
pub use words::Words;

/// The longest number that is held as words: the product of two of 20,000 digits, and a little more.
pub const MOST_WORDS: usize = 2100;
