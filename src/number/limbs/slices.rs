//! The loops over words. A slice that stands for a whole number has no zeros at its top.

use std::cmp::Ordering;

use num_bigint::BigUint;

#[inline(always)]
pub fn trimmed(mut words: &[u64]) -> &[u64] {
    while let [rest @ .., 0] = words {
        words = rest;
    }
    words
}

#[inline]
pub fn bits(words: &[u64]) -> u64 {
    words.last().map_or(0, |top| 64 * words.len() as u64 - u64::from(top.leading_zeros()))
}

#[inline]
pub fn compare(a: &[u64], b: &[u64]) -> Ordering {
    a.len().cmp(&b.len()).then_with(|| a.iter().rev().cmp(b.iter().rev()))
}

pub fn to_natural(words: &[u64]) -> BigUint {
    let mut halves = vec![0; 2 * words.len()];
    for (pair, &word) in halves.as_chunks_mut().0.iter_mut().zip(words) {
        *pair = [word as u32, (word >> 32) as u32];
    }
    BigUint::new(halves)
}

/// Modulo 2^64. An odd number is its own inverse in three bits, and each step doubles them.
pub fn wrapping_inverse(odd: u64) -> u64 {
    (0..5).fold(odd, |rough, _| rough.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(rough))))
}

/// A sum or a difference, by `step`, in `out`.
#[inline(always)]
pub fn combine<'o>(
    out: &'o mut [u64],
    long: &[u64],
    short: &[u64],
    step: impl Fn(u64, u64, bool) -> (u64, bool),
) -> &'o [u64] {
    let out = &mut out[..=long.len()];
    let mut carry = false;
    for (place, (&a, &b)) in out.iter_mut().zip(long.iter().zip(short)) {
        (*place, carry) = step(a, b, carry);
    }
    for (place, &word) in out[short.len()..].iter_mut().zip(&long[short.len()..]) {
        (*place, carry) = step(word, 0, carry);
    }
    out[long.len()] = carry.into();
    trimmed(out)
}

/// The same in place, on slices of one length. The last carry is dropped.
#[inline(always)]
pub fn adjust(words: &mut [u64], by: &[u64], step: impl Fn(u64, u64, bool) -> (u64, bool)) {
    let mut carry = false;
    for (place, &word) in words.iter_mut().zip(by) {
        (*place, carry) = step(*place, word, carry);
    }
}

/// Calls `work` with the size as a constant if it is small, so that the loops there are unrolled.
#[inline(always)]
pub fn sized<T>(size: usize, work: impl FnOnce(usize) -> T) -> T {
    match size {
        2 => work(2),
        3 => work(3),
        4 => work(4),
        5 => work(5),
        6 => work(6),
        7 => work(7),
        8 => work(8),
        _ => work(size),
    }
}

#[inline(never)]
pub fn product<'o>(out: &'o mut [u64], a: &[u64], b: &[u64]) -> &'o [u64] {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    sized(
        long.len(),
        #[inline(always)]
        |size| product_by_rows(out, &long[..size], short),
    )
}

#[inline(always)]
fn product_by_rows<'o>(out: &'o mut [u64], long: &[u64], short: &[u64]) -> &'o [u64] {
    let Some((&first, rest)) = short.split_first() else { return &[] };
    let out = &mut out[..long.len() + short.len()];
    let mut carry = 0;
    for (place, &word) in out.iter_mut().zip(long) {
        (*place, carry) = word.carrying_mul(first, carry);
    }
    out[long.len()] = carry;
    for (index, &factor) in rest.iter().enumerate() {
        let row = &mut out[index + 1..][..=long.len()];
        let mut carry = 0;
        for (place, &word) in row.iter_mut().zip(long) {
            (*place, carry) = word.carrying_mul_add(factor, *place, carry);
        }
        row[long.len()] = carry;
    }
    trimmed(out)
}

/// Returns what is still owed above the slices' length.
#[inline(always)]
pub fn subtract_product(words: &mut [u64], of: &[u64], factor: u64) -> u64 {
    let mut owed = 0;
    for (place, &word) in words.iter_mut().zip(of) {
        let (low, high) = word.carrying_mul(factor, owed);
        let borrowed;
        (*place, borrowed) = place.overflowing_sub(low);
        owed = high + u64::from(borrowed);
    }
    owed
}

/// Writes `words * 2^shift`, rounded down, and returns its length.
#[inline(always)]
pub fn shift_into(out: &mut [u64], words: &[u64], shift: i32) -> usize {
    let places = shift.div_euclid(64);
    let bits = shift.rem_euclid(64) as u32;
    let zeros = places.max(0) as usize;
    let dropped = (-places).max(0) as usize;
    let Some(kept) = words.get(dropped..) else { return 0 };
    let funnel = |high: u64, low: u64| {
        ((u128::from(high) << 64 | u128::from(low)) << (bits & 63) >> 64) as u64
    };
    let mut below = dropped.checked_sub(1).map_or(0, |index| words[index]);
    let out = &mut out[..=zeros + kept.len()];
    if zeros > 0 {
        out[0] = 0;
    }
    debug_assert!(zeros <= 1, "no divisor needs more");
    for (place, &word) in out[zeros..].iter_mut().zip(kept) {
        *place = funnel(word, below);
        below = word;
    }
    out[zeros + kept.len()] = funnel(0, below);
    trimmed(out).len()
}
