//! Long division that guesses each base-100 digit from the first few, and checks only the last guess.
//!
//! A guess before the last is never too high, since it divides by a little more than the divisor's
//! first digits. One that is too low leaves a remainder larger than the divisor, which the next digit
//! makes up for, unless that remainder has been cut to the divisor's length.

use num_bigint::BigUint;
use num_integer::Integer;
use num_traits::{ToPrimitive, Zero};

use super::{pair_count, power_of_ten};
use crate::number::natural;

/// The work is the product of the two lengths in pairs. More than this is too slow to imitate, and more
/// than fitted in the memory of the machines whose division slipped.
const MOST_WORK: u64 = 1 << 28;

/// How the last digit of a quotient is guessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LastGuess {
    /// From the remainder's first digits plus one, so that it is never too low.
    #[default]
    High,
    /// As `High`, but the one is added after they are scaled up to match a small lead.
    BarelyHigh,
    /// From those digits as they are.
    Plain,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Division {
    /// After each step but the last, the remainder is cut to the divisor's length.
    pub drops_carry: bool,
    pub last_guess: LastGuess,
    /// A root's first guess can have a first pair of 100.
    pub overfills_root: bool,
}

pub struct Quotient {
    pub quotient: BigUint,
    pub remainder: BigUint,
    /// The last guess was too high, and was taken back by one.
    pub was_corrected: bool,
}

/// The first digits of a divisor, against which the first three pairs of a remainder are guessed.
struct Lead {
    value: u64,
    /// What the remainder's pairs are multiplied by, to match a small lead that was scaled up.
    factor: u64,
}

impl Lead {
    fn of(divisor: &BigUint, length: u64) -> Self {
        let three_pairs = (divisor * 1_000_000u32 / power_of_ten(2 * length)).to_u64().unwrap_or(0);
        if three_pairs < 100_000 {
            Self { value: three_pairs * 8 / 100, factor: 8 }
        } else {
            Self { value: three_pairs / 100, factor: 1 }
        }
    }
}

pub fn exact(dividend: &BigUint, divisor: &BigUint) -> Quotient {
    let quotient = natural::quotient(std::borrow::Cow::Borrowed(dividend), divisor);
    let remainder = dividend - natural::multiply(&quotient, divisor);
    Quotient { quotient, remainder, was_corrected: false }
}

impl Division {
    /// The divisor is not zero.
    pub fn divide(self, dividend: &BigUint, divisor: &BigUint) -> Quotient {
        self.divide_by_pairs(dividend, divisor, pair_count(divisor))
    }

    /// The divisor is stored in `length` pairs.
    fn divide_by_pairs(self, dividend: &BigUint, divisor: &BigUint, length: u64) -> Quotient {
        let steps = (pair_count(dividend) + 1).saturating_sub(length);
        let lead = Lead::of(divisor, length);
        // The guesses see the whole of a short divisor, and only one that nearly fills its pairs has a carry.
        let is_safe = length <= 2 && (!self.drops_carry || lead.value < 9700);
        if steps == 0 || is_safe || steps * (length + steps / 8) > MOST_WORK {
            return exact(dividend, divisor);
        }
        let divisors_room = power_of_ten(2 * length);
        let first_three =
            |window: &BigUint| (window * 10_000u32 / &divisors_room).to_u64().unwrap_or(0);

        let (mut window, rest) = dividend.div_rem(&power_of_ten(2 * (steps - 1)));
        let mut pairs = if rest.is_zero() { Vec::new() } else { rest.to_radix_le(100) };
        pairs.resize(steps as usize - 1, 0);
        let mut quotient = BigUint::ZERO;
        for &pair in pairs.iter().rev() {
            let digit = first_three(&window) * lead.factor / (lead.value + 1);
            window -= divisor * digit;
            if self.drops_carry && window >= divisors_room {
                window %= &divisors_room;
            }
            window = window * 100u8 + pair;
            quotient = (quotient + digit) * 100u8;
        }
        let extra = match self.last_guess {
            LastGuess::High => lead.factor,
            LastGuess::BarelyHigh => 1,
            LastGuess::Plain => 0,
        };
        let mut digit = (first_three(&window) * lead.factor + extra) / lead.value;
        let was_corrected = divisor * digit > window;
        while divisor * digit > window {
            digit -= 1;
        }
        Quotient { quotient: quotient + digit, remainder: window - divisor * digit, was_corrected }
    }

    /// Newton's method from above, until it stops falling.
    pub fn square_root(self, square: &BigUint) -> BigUint {
        let Some(lower_pairs) = pair_count(square).checked_sub(1).map(|below| below / 2) else {
            return BigUint::ZERO;
        };
        let first = square / power_of_ten(4 * lower_pairs);
        let mut root = (first.sqrt() + 1u8) * power_of_ten(2 * lower_pairs);
        loop {
            let length = if self.overfills_root { lower_pairs + 1 } else { u64::MAX };
            let quotient =
                self.divide_by_pairs(square, &root, length.min(pair_count(&root))).quotient;
            let next: BigUint = (quotient + &root) >> 1;
            if next >= root {
                return root;
            }
            root = next;
        }
    }
}
