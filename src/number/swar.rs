//! Digits as text, eight at a time, by SIMD within a register: each step works in all the bytes of a word at once.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);

/// Eight digits of a base of up to 16, first in the lowest byte, become pairs, fours and one number.
/// Only the low four bits of each count.
#[inline]
pub fn value_of_eight(eight: u64, base: u64) -> u64 {
    let eight = eight & 0x0f0f_0f0f_0f0f_0f0f;
    let pairs = (eight * base + (eight >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * base.pow(2) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * base.pow(4) + (fours >> 32)
}

/// A high bit in the first byte that is no decimal digit, and none before it.
#[inline]
fn first_other(eight: u64) -> u64 {
    // A carry or a borrow starts only in a byte that is no digit, and spoils only those after it.
    let above_nine = eight.wrapping_add(u64::from_le_bytes([0x80 - b':'; 8]));
    (above_nine | eight.wrapping_sub(ZEROS)) & HIGH_BITS
}

#[inline]
pub fn are_decimals(eight: u64) -> bool {
    first_other(eight) == 0
}

/// How many decimal digits these bytes start with.
#[inline]
pub fn leading_decimals(eight: u64) -> usize {
    first_other(eight).trailing_zeros() as usize / 8
}

/// Eight decimal digits become fours, pairs and single digits.
#[inline]
pub fn spelled_eight(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 5243) >> 19 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    (tens | (pairs - 10 * tens) << 8 | ZEROS).to_le_bytes()
}
