//! Zimmermann's recursive square root: one division and one square at half the size.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::divide::div_rem;
use super::multiply::multiply;
use super::words::low_bits;

pub fn square_root(value: &BigUint) -> BigUint {
    root_and_rest(value).0
}

fn root_and_rest(value: &BigUint) -> (BigUint, BigUint) {
    if let Some(small) = value.to_u128() {
        let root = small.isqrt();
        return (root.into(), (small - root * root).into());
    }
    // The top part keeps over half the bits, so the estimate is at most one too large.
    let quarter = (value.bits() - 1) / 4;
    let (high, rest) = root_and_rest(&(value >> (2 * quarter)));
    let lower_half = low_bits(value, 2 * quarter);
    let (low, rest) = div_rem(&((rest << quarter) + (&lower_half >> quarter)), &(&high << 1u8));
    let mut rest = (rest << quarter) + low_bits(&lower_half, quarter);
    let owed = multiply(&low, &low);
    let mut root = (high << quarter) + low;
    while rest < owed {
        rest += (&root << 1u8) - 1u8;
        root -= 1u8;
    }
    (root, rest - owed)
}
