//! Modular powers.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::divide::remainder;
use super::multiply::multiply;
use super::words::as_word;

/// The exponent is at least one.
pub fn modular_power(base: &BigUint, exponent: &BigUint, modulus: &BigUint) -> BigUint {
    let base = remainder(Cow::Borrowed(base), modulus);
    if let (Some(base), Some(modulus)) = (as_word(&base), as_word(modulus)) {
        let product =
            |a: &u64, b: &u64| (u128::from(*a) * u128::from(*b) % u128::from(modulus)) as u64;
        return by_windows(base, exponent, 1, product).into();
    }
    // A product with a one-word base is nearly free, and a window would only lengthen it.
    let window =
        if as_word(&base).is_some() { 1 } else { (exponent.bits().ilog2() / 2).clamp(1, 6) };
    by_windows(base, exponent, window.into(), |a, b| remainder(Cow::Owned(multiply(a, b)), modulus))
}

/// Sliding-window exponentiation from the highest bit.
fn by_windows<T: Clone>(
    base: T,
    exponent: &BigUint,
    window: u64,
    product: impl Fn(&T, &T) -> T,
) -> T {
    let mut odd_powers = vec![base];
    if window > 1 {
        let square = product(&odd_powers[0], &odd_powers[0]);
        for index in 1..1 << (window - 1) {
            odd_powers.push(product(&odd_powers[index - 1], &square));
        }
    }
    let mut result = odd_powers[0].clone();
    let mut remaining = exponent.bits() - 1;
    while remaining > 0 {
        let lowest_set =
            (remaining.saturating_sub(window)..remaining).find(|&bit| exponent.bit(bit));
        let end = lowest_set.filter(|_| exponent.bit(remaining - 1)).unwrap_or(remaining - 1);
        let mut piece = 0;
        for bit in (end..remaining).rev() {
            result = product(&result, &result);
            piece = piece << 1 | usize::from(exponent.bit(bit));
        }
        if piece > 0 {
            result = product(&result, &odd_powers[piece / 2]);
        }
        remaining = end;
    }
    result
}
