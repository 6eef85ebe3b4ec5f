//! Decimal arithmetic and radix conversion. This module knows nothing of dialects, and is the only
//! user of num-bigint.

mod arithmetic;
mod budget;
mod digits;
mod form;
mod medium;
mod natural;
mod parse;
mod power;
mod tens;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Error, Result};
pub use digits::{Digits, FractionLength};
pub use form::number::Number;
pub use form::word::Word;
pub use natural::words_transformed;
