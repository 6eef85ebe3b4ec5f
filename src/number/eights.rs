//! Digits as text, eight at a time: each step works in all the bytes of a word at once.

const ZEROS: u64 = u64::from_le_bytes([b'0'; 8]);
const HIGH_BITS: u64 = u64::from_le_bytes([0x80; 8]);

/// Eight digits of a base of up to 16, first in the lowest byte, become pairs, fours and one number.
/// Only the low four bits of each count.
#[inline(always)]
pub fn value_of_eight(eight: u64, base: u64) -> u64 {
    let eight = eight & 0x0f0f_0f0f_0f0f_0f0f;
    let pairs = (eight * base + (eight >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * base.pow(2) + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    (fours & 0xffff) * base.pow(4) + (fours >> 32)
}

/// A high bit in the first byte that is no decimal digit, and none before it.
#[inline(always)]
fn first_other(eight: u64) -> u64 {
    // A carry or a borrow starts only in a byte that is no digit, and spoils only those after it.
    let above_nine = eight.wrapping_add(u64::from_le_bytes([0x80 - b':'; 8]));
    (above_nine | eight.wrapping_sub(ZEROS)) & HIGH_BITS
}

#[inline(always)]
pub fn are_decimals(eight: u64) -> bool {
    first_other(eight) == 0
}

/// How many decimal digits these bytes start with.
#[inline(always)]
pub fn leading_decimals(eight: u64) -> usize {
    first_other(eight).trailing_zeros() as usize / 8
}

/// The value of the decimal digits from `at`, up to eight of them, and their count. The text has eight bytes or more.
#[inline(always)]
pub fn next_decimals(text: &[u8], at: usize) -> (u64, usize) {
    let eight = match text[at..].first_chunk() {
        Some(eight) => u64::from_le_bytes(*eight),
        None => {
            let last = u64::from_le_bytes(*text.last_chunk().expect("the text is long enough"));
            last.unbounded_shr(8 * (at + 8 - text.len()) as u32)
        }
    };
    if are_decimals(eight) {
        return (value_of_eight(eight, 10), 8);
    }
    let count = leading_decimals(eight);
    (value_of_eight(eight.unbounded_shl(64 - 8 * count as u32), 10), count)
}

/// Eight decimal digits become fours, pairs and single digits.
#[inline(always)]
pub fn spelled_eight(value: u64) -> [u8; 8] {
    let fours = (value / 10_000) | (value % 10_000) << 32;
    let hundreds = (fours * 5243) >> 19 & 0x0000_007f_0000_007f;
    let pairs = hundreds | (fours - 100 * hundreds) << 16;
    let tens = (pairs * 103) >> 10 & 0x000f_000f_000f_000f;
    (tens | (pairs - 10 * tens) << 8 | ZEROS).to_le_bytes()
}

#[inline(always)]
pub fn leading_zeros(text: &[u8]) -> usize {
    let (eights, rest) = text.as_chunks();
    for (index, eight) in eights.iter().enumerate() {
        if let others @ 1.. = u64::from_le_bytes(*eight) ^ ZEROS {
            return 8 * index + others.trailing_zeros() as usize / 8;
        }
    }
    8 * eights.len() + rest.iter().take_while(|&&digit| digit == b'0').count()
}
