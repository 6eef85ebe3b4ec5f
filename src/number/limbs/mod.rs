//! Arithmetic on slices of words, lowest first.
//!
//! num-bigint keeps its words to itself, allocates for every result and prepares a divisor anew each
//! time. So the loops are here, and numbers of up to some thousands of words go through them in
//! buffers that are kept.

mod by_word;
mod conversion;
mod divisor;
mod fourier;
mod montgomery;
mod multiply;
mod radix;
mod rows;
mod scaling;
mod slices;
mod table;
mod words;

pub use conversion::{to_runs, to_words};
pub use divisor::Divisor;
pub use montgomery::modular_power;
pub use multiply::{power, product, words_multiplied};
pub use radix::{Radix, Run};
#[cfg(test)]
pub use rows::with_each_kind_of_row;
pub use rows::with_wide_vectors;
pub use scaling::{MOST_PLACES, Tens, words_of_places};
pub use slices::{bits, combine, compare, multiply_by_word, to_natural, trimmed};
pub use words::Words;

/// The longest number that is held as words: the product of two of 20,000 digits, and a little more.
pub const MOST_WORDS: usize = 2100;
