//! Algorithms on num-bigint's natural numbers, where its own do not scale.

mod divide;
mod modular;
mod multiply;
mod product;
mod radix;
mod root;
mod words;

#[cfg(test)]
pub use divide::div_rem;
pub use divide::{Divisor, quotient, remainder};
pub use modular::{modular_power, word_power};
pub use multiply::{multiply, power, times_word};
pub use product::Product;
pub use radix::{join, join_runs, split, split_into_runs};
pub use root::square_root;
pub use words::{as_word, word_count};
