//! Arithmetic as the old programs did it, on base-100 digits, with the slips that this brought.
//! Nothing here runs unless it is asked for, and the right arithmetic knows nothing of it.

mod division;
mod stored;
#[cfg(test)]
mod tests;

pub use division::{Division, LastGuess};
pub use stored::{Slips, Stored};

use num_bigint::BigUint;
use num_traits::Zero;

use super::natural::tens;

/// How many base-100 digits a size has. Zero has none.
fn pair_count(size: &BigUint) -> u64 {
    if size.is_zero() { 0 } else { tens::digit_count(size).div_ceil(2) }
}

fn power_of_ten(digits: u64) -> BigUint {
    tens::shift_up(std::borrow::Cow::Owned(1u8.into()), digits).into_owned()
}
