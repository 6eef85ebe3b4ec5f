//! Algorithms on natural numbers, layered over num-bigint where it does not scale.

mod by_word;
mod divide;
mod fourier;
mod modular;
mod multiply;

mod product;
mod radix;
mod root;
mod words;

pub use by_word::over_word;
pub use divide::{Divisor, div_rem, quotient, remainder};
pub use fourier::words_transformed;
pub use modular::{modular_power, word_power};
pub use multiply::{multiply, power, times_word};

pub use product::Product;
pub use radix::{join, join_words, pack, split};
pub use root::square_root;

pub use words::{as_word, word_count};
