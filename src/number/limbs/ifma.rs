//! Products on processors with AVX-512 IFMA, which multiplies eight pairs of 52-bit digits at once.
//!
//! The factors are cut into such digits. Each column of their product is then a sum that fits in a word, so
//! that there are no carries until the end.

#![expect(unsafe_code, reason = "see docs/performance.md for the gain")]

use std::arch::x86_64::*;
use std::cell::RefCell;

use super::lanes::{GROUP_WORDS, MOST_WORDS};

const BITS: usize = 52;
const LARGEST_DIGIT: u64 = (1 << BITS) - 1;
const LANES: usize = 8;
/// The digits in [`GROUP_WORDS`].
const GROUP: usize = 2 * LANES;
const MOST_DIGITS: usize = MOST_WORDS / GROUP_WORDS * GROUP;

#[repr(C, align(64))]
struct Workspace {
    /// The digits of each factor, with a vector of zeros below and above.
    factors: [[u64; MOST_DIGITS + 2 * LANES]; 2],
    product: [u64; 2 * MOST_DIGITS],
}

thread_local! {
    static WORKSPACE: RefCell<Box<Workspace>> =
        RefCell::new(Box::new(Workspace { factors: [[0; _]; 2], product: [0; _] }));
}

/// See [`Lanes::multiply`](super::lanes::Lanes::multiply).
#[target_feature(enable = "avx512f,avx512ifma")]
pub fn multiply(out: &mut [u64], long: &[u64], short: &[u64], skipped: usize) {
    let lowest = skipped / GROUP_WORDS * GROUP;
    WORKSPACE.with_borrow_mut(|workspace| {
        let Workspace { factors: [first, second], product } = &mut **workspace;
        let product = &mut product[..out.len().div_ceil(GROUP_WORDS) * GROUP];
        let first = cut(first, long);
        if std::ptr::eq(long, short) {
            carry(product, |column| columns_of_square(first, lowest + column));
        } else {
            let second = cut(second, short);
            carry(product, |column| columns(first, second, lowest + column, usize::MAX));
        }
        pack(out, product);
    });
}

/// As many of the words as a vector holds, with zeros above. Even an empty slice should point into memory that is
/// in use: the processor is very slow to ignore any other.
#[inline]
#[target_feature(enable = "avx512f")]
fn load(words: &[u64]) -> __m512i {
    // SAFETY: the mask leaves out every lane past the slice's end, and those are not read.
    unsafe { _mm512_maskz_loadu_epi64(lanes_in(words), words.as_ptr().cast()) }
}

#[inline]
#[target_feature(enable = "avx512f")]
fn store(words: &mut [u64], vector: __m512i) {
    // SAFETY: the same, and those are not written.
    unsafe { _mm512_mask_storeu_epi64(words.as_mut_ptr().cast(), lanes_in(words), vector) }
}

#[inline(always)]
fn lanes_in(words: &[u64]) -> __mmask8 {
    ((1u32 << words.len().min(LANES)) - 1) as __mmask8
}

#[inline]
#[target_feature(enable = "avx512f")]
fn vector_of(lane: impl Fn(usize) -> usize) -> __m512i {
    load(&std::array::from_fn::<_, LANES, _>(|index| lane(index) as u64))
}

#[inline]
#[target_feature(enable = "avx512f")]
fn each(word: u64) -> __m512i {
    _mm512_set1_epi64(word as i64)
}

/// Returns the digits, between their zeros.
#[inline]
#[target_feature(enable = "avx512f")]
fn cut<'r>(room: &'r mut [u64], words: &[u64]) -> &'r [u64] {
    let (groups, _) = room[LANES..].as_chunks_mut::<GROUP>();
    for (digits, words) in groups.iter_mut().zip(words.chunks(GROUP_WORDS)) {
        let (low, high) = words.split_at(words.len().min(LANES));
        let [low, high] = [load(low), load(high)];
        for (half, digits) in digits.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let start = |lane: usize| (half * LANES + lane) * BITS;
            let word = |above: usize| {
                _mm512_permutex2var_epi64(low, vector_of(|lane| start(lane) / 64 + above), high)
            };
            let lower = _mm512_srlv_epi64(word(0), vector_of(|lane| start(lane) % 64));
            let upper = _mm512_sllv_epi64(word(1), vector_of(|lane| 64 - start(lane) % 64));
            store(digits, _mm512_and_si512(_mm512_or_si512(lower, upper), each(LARGEST_DIGIT)));
        }
    }
    let written = LANES + words.len().div_ceil(GROUP_WORDS) * GROUP;
    room[written..][..LANES].fill(0);
    &room[..(64 * words.len()).div_ceil(BITS) + 2 * LANES]
}

/// For a vector of columns, the sums of their products' low halves and of their high ones.
type Sums = [__m512i; 2];

#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn with_products([low, high]: Sums, lanes: __mmask8, a: __m512i, b: __m512i) -> Sums {
    [_mm512_mask_madd52lo_epu64(low, lanes, a, b), _mm512_mask_madd52hi_epu64(high, lanes, a, b)]
}

/// The columns from `first` on, counting only the digits of `b` below `limit`.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn columns(a: &[u64], b: &[u64], first: usize, limit: usize) -> Sums {
    let zero = [_mm512_setzero_si512(); 2];
    let start = (first + 2 * LANES + 1).saturating_sub(a.len());
    let end = (first + LANES).min(b.len() - 2 * LANES).min(limit);
    if start >= end {
        return zero;
    }
    let digits = &b[LANES + start..LANES + end];
    let mut rest = &a[first + LANES + 1 - end..first + 2 * LANES - start];
    // Two sums side by side, so that neither waits for its last product.
    let (mut even, mut odd) = (zero, zero);
    let (pairs, last) = digits.as_chunks::<2>();
    for &[one, next] in pairs {
        let Some(window) = rest.last_chunk::<{ LANES + 1 }>() else { break };
        even = with_products(even, !0, load(&window[1..]), each(one));
        odd = with_products(odd, !0, load(window), each(next));
        rest = &rest[..rest.len() - 2];
    }
    if let [digit] = *last {
        even = with_products(even, !0, load(&rest[..LANES]), each(digit));
    }
    [_mm512_add_epi64(even[0], odd[0]), _mm512_add_epi64(even[1], odd[1])]
}

/// Takes each product of two different digits once, and doubles their sum.
#[inline]
#[target_feature(enable = "avx512f,avx512ifma")]
fn columns_of_square(digits: &[u64], first: usize) -> Sums {
    let mut sums = columns(digits, digits, first, first / 2);
    let middle =
        digits.get(first / 2 + LANES / 2..).and_then(<[u64]>::first_chunk::<{ LANES / 2 + LANES }>);
    let Some(middle) = middle else {
        return sums;
    };
    for step in 0..LANES / 2 {
        let (window, digit) = (&middle[LANES / 2 - step..], middle[LANES / 2 + step]);
        sums = with_products(sums, !1 << (2 * step), load(window), each(digit));
    }
    let diagonal = _mm512_permutexvar_epi64(vector_of(|lane| lane / 2), load(&middle[LANES / 2..]));
    let doubled = [_mm512_add_epi64(sums[0], sums[0]), _mm512_add_epi64(sums[1], sums[1])];
    with_products(doubled, 0b0101_0101, diagonal, diagonal)
}

/// Makes each column a digit.
#[inline]
#[target_feature(enable = "avx512f")]
fn carry(digits: &mut [u64], sums_from: impl Fn(usize) -> Sums) {
    let [mut last_high, mut last_excess, mut all] = [_mm512_setzero_si512(); 3];
    for (index, digits) in digits.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
        let [low, high] = sums_from(index * LANES);
        let sum = _mm512_add_epi64(low, _mm512_alignr_epi64::<7>(high, last_high));
        let excess = _mm512_srli_epi64::<{ BITS as u32 }>(sum);
        let own = _mm512_and_si512(sum, each(LARGEST_DIGIT));
        let digit = _mm512_add_epi64(own, _mm512_alignr_epi64::<7>(excess, last_excess));
        store(digits, digit);
        (last_high, last_excess, all) = (high, excess, _mm512_or_si512(all, digit));
    }
    // A carry goes on only through a digit that is nearly all ones.
    if _mm512_cmpgt_epu64_mask(all, each(LARGEST_DIGIT)) != 0 {
        let mut carry = 0;
        for digit in digits {
            (*digit, carry) = ((*digit + carry) & LARGEST_DIGIT, (*digit + carry) >> BITS);
        }
    }
}

/// The way back from [`cut`]. A word has parts of up to three digits.
#[inline]
#[target_feature(enable = "avx512f")]
fn pack(words: &mut [u64], digits: &[u64]) {
    for (words, digits) in words.chunks_mut(GROUP_WORDS).zip(digits.as_chunks::<GROUP>().0) {
        let [low, high] = [load(digits), load(&digits[LANES..])];
        let halves = words.split_at_mut(words.len().min(LANES));
        for (half, words) in [halves.0, halves.1].into_iter().enumerate() {
            let start = |lane: usize| (half * LANES + lane) * 64;
            let digit = |above: usize| {
                _mm512_permutex2var_epi64(low, vector_of(|lane| start(lane) / BITS + above), high)
            };
            let upper = |above: usize| {
                _mm512_sllv_epi64(digit(above), vector_of(|lane| above * BITS - start(lane) % BITS))
            };
            let lowest = _mm512_srlv_epi64(digit(0), vector_of(|lane| start(lane) % BITS));
            store(words, _mm512_or_si512(lowest, _mm512_or_si512(upper(1), upper(2))));
        }
    }
}
