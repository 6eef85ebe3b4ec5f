//! Decimal arithmetic and radix conversion. This module knows nothing of dialects, and is the only
//! user of num-bigint.
//!
//! Each group below uses only those before it.

mod budget;
pub mod memory;
pub mod swar;

mod natural;

// A number, and the forms that hold it.
mod big;
mod form;
mod small;

// One file for each operation.
mod add;
mod compare;
mod digits;
mod divide;
mod modular_power;
mod multiply;
mod parse;
mod power;
mod root;
mod scale;

pub mod historic;
#[cfg(test)]
mod tests;

pub use budget::{Budget, Error, Result, bits_of_digits};
pub use digits::{Digits, FractionLength};
pub use form::Number;
pub use natural::work_done;
