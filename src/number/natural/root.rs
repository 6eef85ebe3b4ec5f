//! Square roots by Newton's method. Each step is one quotient, and doubles the bits that are known.

use std::borrow::Cow;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::divide::quotient;
use super::multiply::multiply;

/// With so many bits more than it needs, a root is seldom in doubt.
const GUARD_BITS: u64 = 16;

pub fn square_root(value: &BigUint) -> BigUint {
    let fine = near_root(&(value << (2 * GUARD_BITS)), 0);
    let root = &fine >> GUARD_BITS;
    let is_in_doubt = fine.trailing_zeros().is_some_and(|zeros| zeros >= GUARD_BITS);
    if is_in_doubt && multiply(&root, &root) > *value { root - 1u8 } else { root }
}

/// Less than one from the root of `value / 4^dropped`.
fn near_root(value: &BigUint, dropped: u64) -> BigUint {
    let bits = value.bits() - 2 * dropped;
    if bits <= 128 {
        return (value >> (2 * dropped)).to_u128().unwrap_or(0).isqrt().into();
    }
    // The rough root has over half the bits, so the step leaves an error of less than one.
    let gained = (bits - 1) / 4;
    let rough = near_root(value, dropped + gained);
    quotient(Cow::Owned(value >> (2 * dropped + gained + 1)), &rough) + (rough << (gained - 1))
}
