//! Scaling by powers of ten, with the large powers remembered.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::{ToPrimitive, Zero};

use super::budget::bits_of_digits;
use super::large::{self, Divisor};
use super::recent::Recent;
use super::representation::small;

/// A script works at a few scales at a time, and one entry can be as large as a number.
const REMEMBERED: usize = 12;

thread_local! {
    static POWERS: RefCell<Recent<u64, Rc<Divisor>, REMEMBERED>> = const { RefCell::new(Recent::new()) };
}

pub fn power(exponent: u64) -> Rc<Divisor> {
    POWERS.with_borrow_mut(|powers| {
        Rc::clone(powers.get_or_make(exponent, |others| {
            // A scale that creeps up is served from its neighbour in linear time.
            let near =
                others.iter().find(|(known, _)| (1..200).contains(&exponent.wrapping_sub(*known)));
            let five = BigUint::from(5u8);
            let odd = match near {
                Some((known, power)) => power.odd_part() * large::power(&five, exponent - known),
                None => large::power(&five, exponent),
            };
            Rc::new(Divisor::from_odd_part(odd, exponent))
        }))
    })
}

fn word_power(exponent: u64) -> Option<u64> {
    small::ten_to(exponent)?.try_into().ok()
}

/// `value * 10^digits`.
#[inline]
pub fn shift_up(value: Cow<BigUint>, digits: u64) -> Cow<BigUint> {
    if digits == 0 || value.is_zero() {
        return value;
    }
    Cow::Owned(match word_power(digits) {
        Some(unit) => large::times_word(value, unit),
        None => large::multiply(&value, power(digits).odd_part()) << digits,
    })
}

/// `value / 10^digits`.
#[inline]
pub fn shift_down(value: Cow<BigUint>, digits: u64) -> BigUint {
    if digits == 0 {
        value.into_owned()
    } else if value.bits() <= bits_of_digits(digits) {
        BigUint::ZERO
    } else if let Some(unit) = word_power(digits) {
        large::quotient(&value, &unit.into())
    } else {
        power(digits).quotient(&value)
    }
}

/// The base-2 logarithm, good to a part in 2^50.
pub fn log2(value: &BigUint) -> f64 {
    let dropped = value.bits().saturating_sub(64);
    (value >> dropped).to_f64().unwrap_or(1.0).log2() + dropped as f64
}

/// The digits in a number with this logarithm, unless it is too close to a power of ten to tell.
fn digits_by_logarithm(log2: f64) -> Result<u64, u64> {
    let log = log2 * std::f64::consts::LOG10_2;
    let nearest = (log + 0.5) as u64;
    if (log - nearest as f64).abs() > 1e-4 { Ok(log as u64 + 1) } else { Err(nearest) }
}

/// The digits in a number of two words or more, if its top words settle that.
pub fn clear_digit_count(words: &[u64]) -> Option<u64> {
    let [lower @ .., next, top] = words else { return None };
    let high = *top as f64 * 2f64.powi(64) + *next as f64;
    digits_by_logarithm(high.log2() + 64.0 * lower.len() as f64).ok()
}

pub fn digit_count(value: &BigUint) -> u64 {
    if value.is_zero() {
        return 1;
    }
    digits_by_logarithm(log2(value)).unwrap_or_else(|exponent| {
        exponent + u64::from(value >> exponent >= *power(exponent).odd_part())
    })
}
