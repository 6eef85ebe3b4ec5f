//! Decimal arithmetic and radix conversion. This module knows nothing of dialects, and is the only
//! user of num-bigint.

mod arithmetic;
mod budget;
mod by_length;
mod digits;
pub mod eights;
pub mod historic;
mod in_decimal;
mod in_place;
mod in_words;
mod large;
mod limbs;
pub mod memory;
mod parse;
mod power;
mod recent;
mod representation;
mod scaling;
mod tens;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Error, Result, bits_of_digits};
pub use digits::{Digits, FractionLength};
pub use limbs::words_multiplied;
pub use representation::fresh::Fresh;
pub use representation::number::Number;
pub use representation::small::Small;
pub use representation::word::Word;
