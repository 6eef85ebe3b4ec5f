//! Scaling by powers of ten, with the large powers remembered.

use std::borrow::Cow;
use std::cell::RefCell;
use std::rc::Rc;

use num_bigint::BigUint;
use num_traits::Zero;

use super::divide::{Divisor, quotient};
use super::multiply::{self, multiply, product};
use super::recent::Recent;
use super::words::log2;
use crate::number::budget::bits_of_digits;

/// A longer power is better taken as its fives and a shift.
const MOST_PLAIN_DIGITS: u64 = 400;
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
                Some((known, power)) => power.odd_part() * multiply::power(&five, exponent - known),
                None => multiply::power(&five, exponent),
            };
            Rc::new(Divisor::from_odd_part(odd, exponent))
        }))
    })
}

/// A power of ten, if it fits in 128 bits.
#[inline]
pub fn small_power(exponent: u64) -> Option<u128> {
    static POWERS: [u128; 39] = seq_macro::seq!(N in 0..39 { [#(10u128.pow(N),)*] });
    POWERS.get(usize::try_from(exponent).ok()?).copied()
}

fn word_power(exponent: u64) -> Option<u64> {
    small_power(exponent)?.try_into().ok()
}

/// `value * 10^digits`.
#[inline(always)]
pub fn shift_up(value: Cow<BigUint>, digits: u64) -> Cow<BigUint> {
    if digits == 0 { value } else { Cow::Owned(times_power(value, digits)) }
}

fn times_power(value: Cow<BigUint>, digits: u64) -> BigUint {
    match word_power(digits) {
        _ if value.is_zero() => BigUint::ZERO,
        Some(word) => value.into_owned() * word,
        None if digits <= MOST_PLAIN_DIGITS => product(value, power(digits).value()),
        None => multiply(&value, power(digits).odd_part()) << digits,
    }
}

/// `value / 10^digits`.
#[inline(always)]
pub fn shift_down(value: Cow<BigUint>, digits: u64) -> Cow<BigUint> {
    if digits == 0 { value } else { Cow::Owned(over_power(value, digits)) }
}

fn over_power(value: Cow<BigUint>, digits: u64) -> BigUint {
    match word_power(digits) {
        _ if value.bits() <= bits_of_digits(digits) => BigUint::ZERO,
        Some(word) => quotient(value, &word.into()),
        None => power(digits).quotient(value),
    }
}

/// Zero has one.
pub fn digit_count(value: &BigUint) -> u64 {
    if value.is_zero() {
        return 1;
    }
    let log = log2(value) * std::f64::consts::LOG10_2;
    let nearest = (log + 0.5) as u64;
    if (log - nearest as f64).abs() > 1e-4 {
        return log as u64 + 1;
    }
    // It is too close to a power of ten for the logarithm to tell.
    nearest + u64::from(value >> nearest >= *power(nearest).odd_part())
}
