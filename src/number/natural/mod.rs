//! What num-bigint's natural numbers lack, and users would feel. docs/performance.md has the gain of each.
//!
//! Each group below uses only those before it.

mod recent;
mod words;

mod limbs;

mod fft;
mod short;

mod by_word;
mod multiply;

mod divide;
mod product_tree;
mod radix_table;

mod modular;
mod radix;
mod root;
pub mod tens;

mod decimal;

pub use decimal::Decimal;
#[cfg(test)]
pub use divide::Divisor;
pub use divide::{div_rem, quotient, remainder};
pub use limbs::{DigitGroup, Radix};
pub use modular::{modular_power, word_power};
pub use multiply::{multiply, power, product};
pub use product_tree::ProductTree;
pub use radix::{from_digits, from_groups, to_digits, to_groups};
pub use root::square_root;
#[cfg(test)]
pub use words::from_words;
pub use words::{log2, word_count, work_done};
