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

#[inline(always)]
fn step<const SUBTRACTS: bool>(a: u64, b: u64, carry: bool) -> (u64, bool) {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::x86_64::{_addcarry_u64, _subborrow_u64};
        let mut out = 0;
        let carry =
            (if SUBTRACTS { _subborrow_u64 } else { _addcarry_u64 })(carry.into(), a, b, &mut out);
        (out, carry != 0)
    }
    #[cfg(not(target_arch = "x86_64"))]
    if SUBTRACTS { a.borrowing_sub(b, carry) } else { a.carrying_add(b, carry) }
}

/// `out = a ± b`, on slices of one length. An operand that is not given is `out`. Returns the carry.
#[inline(always)]
fn carry_chain<const SUBTRACTS: bool>(
    out: &mut [u64],
    a: Option<&[u64]>,
    b: Option<&[u64]>,
) -> bool {
    let length = out.len();
    let (a, b) = (a.map(|a| &a[..length]), b.map(|b| &b[..length]));
    // The carry stays in the processor's flag only within a run of a fixed length.
    let mut chain = if length >= LONG_RUN { long_runs::<SUBTRACTS>(out, a, b) } else { (0, false) };
    chain = carry_run::<SUBTRACTS, 16>(out, a, b, chain);
    chain = carry_run::<SUBTRACTS, 8>(out, a, b, chain);
    chain = carry_run::<SUBTRACTS, 4>(out, a, b, chain);
    chain = carry_run::<SUBTRACTS, 2>(out, a, b, chain);
    carry_run::<SUBTRACTS, 1>(out, a, b, chain).1
}

const LONG_RUN: usize = 32;

/// Leaves fewer than [`LONG_RUN`] words. Returns how many are done, and the carry.
#[inline(always)]
fn long_runs<const SUBTRACTS: bool>(
    out: &mut [u64],
    a: Option<&[u64]>,
    b: Option<&[u64]>,
) -> (usize, bool) {
    type Run = [u64; LONG_RUN];
    /// Out of line, its addresses need no index, which some processors take longer over.
    #[inline(never)]
    fn run<const SUBTRACTS: bool>(
        out: &mut Run,
        a: Option<&Run>,
        b: Option<&Run>,
        carry: bool,
    ) -> bool {
        let chain = (0, carry);
        match (a, b) {
            (Some(a), Some(b)) => carry_run::<SUBTRACTS, LONG_RUN>(out, Some(a), Some(b), chain).1,
            (Some(a), None) => carry_run::<SUBTRACTS, LONG_RUN>(out, Some(a), None, chain).1,
            (None, Some(b)) => carry_run::<SUBTRACTS, LONG_RUN>(out, None, Some(b), chain).1,
            (None, None) => carry_run::<SUBTRACTS, LONG_RUN>(out, None, None, chain).1,
        }
    }
    let (mut done, mut carry) = (0, false);
    for out in out.as_chunks_mut().0 {
        let [a, b] = [a, b].map(|words| words?[done..].first_chunk());
        (done, carry) = (done + LONG_RUN, run::<SUBTRACTS>(out, a, b, carry));
    }
    (done, carry)
}

/// Goes on by `COUNT` words from those that are done, if so many are left.
#[inline(always)]
#[expect(clippy::manual_map, reason = "a closure here is not always inlined")]
fn carry_run<const SUBTRACTS: bool, const COUNT: usize>(
    out: &mut [u64],
    a: Option<&[u64]>,
    b: Option<&[u64]>,
    (done, mut carry): (usize, bool),
) -> (usize, bool) {
    let Some(out) = out[done..].first_chunk_mut::<COUNT>() else { return (done, carry) };
    let a = if let Some(a) = a { Some(&a[done..][..COUNT]) } else { None };
    let b = if let Some(b) = b { Some(&b[done..][..COUNT]) } else { None };
    for (index, out) in out.iter_mut().enumerate() {
        let a = if let Some(a) = a { a[index] } else { *out };
        let b = if let Some(b) = b { b[index] } else { *out };
        (*out, carry) = step::<SUBTRACTS>(a, b, carry);
    }
    (done + COUNT, carry)
}

/// Passes a carry up through `words`, and returns what is left of it.
#[inline(always)]
fn pass_up<const SUBTRACTS: bool>(words: &mut [u64], mut carry: bool) -> bool {
    for word in words {
        if !carry {
            break;
        }
        (*word, carry) = step::<SUBTRACTS>(*word, 0, true);
    }
    carry
}

/// `out = long ± short`, where `out` is as long as `long`. Returns the carry.
#[inline(always)]
pub fn combine<const SUBTRACTS: bool>(out: &mut [u64], long: &[u64], short: &[u64]) -> bool {
    let (shared, above) = out.split_at_mut(short.len());
    let carry = carry_chain::<SUBTRACTS>(shared, Some(long), Some(short));
    if above.is_empty() {
        return carry;
    }
    above.copy_from_slice(&long[short.len()..]);
    pass_up::<SUBTRACTS>(above, carry)
}

/// `long ± short`, which is not negative. `out` has a word more than `long`.
#[inline(always)]
pub fn sum<'o, const SUBTRACTS: bool>(
    out: &'o mut [u64],
    long: &[u64],
    short: &[u64],
) -> &'o [u64] {
    let carry = combine::<SUBTRACTS>(&mut out[..long.len()], long, short);
    finished_sum::<SUBTRACTS>(out, carry)
}

/// The same where `short` has `N` words, and `long` few more.
#[inline(always)]
pub fn short_sum<'o, const SUBTRACTS: bool, const N: usize>(
    out: &'o mut [u64],
    long: &[u64],
    short: &[u64; N],
) -> &'o [u64] {
    let mut carry = carry_run::<SUBTRACTS, N>(&mut out[..N], Some(long), Some(short), (0, false)).1;
    for index in N..long.len() {
        (out[index], carry) = step::<SUBTRACTS>(long[index], 0, carry);
    }
    finished_sum::<SUBTRACTS>(out, carry)
}

/// The same where `long` is in all but the last of `words`.
#[inline(always)]
pub fn sum_in_place<'w, const SUBTRACTS: bool>(words: &'w mut [u64], short: &[u64]) -> &'w [u64] {
    let length = words.len() - 1;
    let (shared, above) = words[..length].split_at_mut(short.len());
    let carry = pass_up::<SUBTRACTS>(above, carry_chain::<SUBTRACTS>(shared, None, Some(short)));
    finished_sum::<SUBTRACTS>(words, carry)
}

#[inline(always)]
fn finished_sum<const SUBTRACTS: bool>(out: &mut [u64], carry: bool) -> &[u64] {
    let length = out.len() - 1;
    if SUBTRACTS {
        return trimmed(&out[..length]);
    }
    out[length] = 1;
    &out[..length + usize::from(carry)]
}

/// `words = from - words`, on slices of one length. Returns the borrow.
#[inline]
pub fn subtract_from(words: &mut [u64], from: &[u64]) -> bool {
    carry_chain::<true>(words, Some(from), None)
}

/// `words += by`, where `by` is no longer. Returns the carry.
#[inline]
pub fn add(words: &mut [u64], by: &[u64]) -> bool {
    let (shared, above) = words.split_at_mut(by.len());
    pass_up::<false>(above, carry_chain::<false>(shared, None, Some(by)))
}

/// `words -= by`, where `by` is no longer. Returns the borrow.
#[inline]
pub fn subtract(words: &mut [u64], by: &[u64]) -> bool {
    let (shared, above) = words.split_at_mut(by.len());
    pass_up::<true>(above, carry_chain::<true>(shared, None, Some(by)))
}

/// `words = words * factor + carry`. Returns the word that goes above.
#[inline]
pub fn multiply_by_word(words: &mut [u64], factor: u64, mut carry: u64) -> u64 {
    for word in words {
        (*word, carry) = word.carrying_mul(factor, carry);
    }
    carry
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

#[inline(always)]
pub fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
}

/// The higher of two words, after both are shifted up by fewer than 64 bits.
#[inline(always)]
pub fn funnel(high: u64, low: u64, bits: u32) -> u64 {
    (join(high, low) << (bits % 64) >> 64) as u64
}

/// Writes `words * 2^shift`, rounded down, and returns its length. The shift is less than 64.
#[inline(always)]
pub fn shift_into(out: &mut [u64], words: &[u64], shift: i32) -> usize {
    let places = shift.div_euclid(64);
    let bits = shift.rem_euclid(64) as u32;
    let dropped = (-places).max(0) as usize;
    let Some(kept) = words.get(dropped..) else { return 0 };
    let funnel = |high: u64, low: u64| high << bits | low >> 1 >> (63 - bits);
    let below = dropped.checked_sub(1).map_or(0, |index| words[index]);
    let out = &mut out[..kept.len() + 1];
    out[0] = funnel(kept.first().copied().unwrap_or(0), below);
    for (place, &[low, high]) in out[1..].iter_mut().zip(kept.array_windows()) {
        *place = funnel(high, low);
    }
    if let Some(&top) = kept.last() {
        out[kept.len()] = funnel(0, top);
    }
    trimmed(out).len()
}
