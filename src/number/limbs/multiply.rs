//! Products of every length: by rows or in vectors, then by Karatsuba's method, then by a transform.

use std::cell::Cell;

use seq_macro::seq;

use super::fourier;
use super::lanes::{self, Lanes};
use super::rows::Rows;
use super::slices::{add, combine, compare, sized, subtract_from, trimmed};

/// Factors of up to so many words have a function for each pair of lengths.
const SHORT_WORDS: usize = 4;
/// From how many words in the shorter factor each method is the fastest.
const KARATSUBA_WORDS: usize = 32;
const KARATSUBA_SQUARE_WORDS: usize = 56;
const FOURIER_WORDS: usize = 208;
/// The same with [`Lanes`], where a long factor is halved until it fits them.
const HALVING_WORDS_WITH_LANES: usize = 8;
const FOURIER_WORDS_WITH_LANES: usize = 600;
/// The first transforms cost plans and fresh pages, which a run repays only once [`words_multiplied`] is this high.
const WORK_BEFORE_FOURIER: u64 = 6000;
const WORK_BEFORE_FOURIER_WITH_LANES: u64 = 24_000;
/// The time of a shorter product is not worth counting.
const COUNTED_WORDS: usize = 112;

/// A power starts with room for so many words.
const SHORT_POWER_WORDS: usize = 64;

thread_local! {
    static MULTIPLIED: Cell<u64> = const { Cell::new(0) };
}

/// The words of this thread's long products: a measure of work on long numbers.
pub fn words_multiplied() -> u64 {
    MULTIPLIED.get()
}

pub(super) fn count_work(words: usize) {
    MULTIPLIED.set(MULTIPLIED.get() + words as u64);
}

/// A square is cheaper when both slices are the same one.
#[inline(always)]
pub fn product<'o>(out: &'o mut [u64], a: &[u64], b: &[u64]) -> &'o [u64] {
    type Product = for<'o> fn(&'o mut [u64], &[u64], &[u64]) -> &'o [u64];
    const SHORT: [[Product; SHORT_WORDS]; SHORT_WORDS] =
        seq!(A in 1..=4 { [#(seq!(B in 1..=4 { [#(short_product::<A, B>,)*] }),)*] });
    let short = SHORT.get(a.len().wrapping_sub(1)).and_then(|row| row.get(b.len().wrapping_sub(1)));
    trimmed(short.copied().unwrap_or(long_product)(out, a, b))
}

/// For factors of `A` and `B` words, both few. If either has zeros at its top, so may the product.
#[inline(always)]
pub fn short_product<'o, const A: usize, const B: usize>(
    out: &'o mut [u64],
    a: &[u64],
    b: &[u64],
) -> &'o [u64] {
    let out = &mut out[..A + B];
    if A == B && std::ptr::eq(a.as_ptr(), b.as_ptr()) {
        unrolled_square::<A>(Rows::PORTABLE, out, a);
    } else {
        by_rows(Rows::PORTABLE, out, &a[..A], &b[..B]);
    }
    &out[..A + B - usize::from(out[A + B - 1] == 0)]
}

/// `out` has a word more than `long`, and the factor is not zero.
#[inline(always)]
pub fn product_by_word<'o>(out: &'o mut [u64], long: &[u64], factor: u64) -> &'o [u64] {
    let above = Rows::new().set(&mut out[..long.len()], long, factor);
    out[long.len()] = above;
    &out[..long.len() + usize::from(above != 0)]
}

fn long_product<'o>(out: &'o mut [u64], a: &[u64], b: &[u64]) -> &'o [u64] {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    if short.is_empty() {
        return &[];
    }
    let out = &mut out[..long.len() + short.len()];
    if short.len() >= COUNTED_WORDS {
        count_work(out.len());
    }
    if let [word] = *short {
        product_by_word(out, long, word);
    } else if let Some(lanes) = Lanes::for_factors(long.len(), short.len()) {
        lanes.multiply(out, long, short, 0);
    } else if std::ptr::eq(a, b) && (5..=16).contains(&a.len()) {
        type Square = fn(Rows, &mut [u64], &[u64]);
        const SQUARES: [Square; 12] = seq!(N in 5..=16 { [#(unrolled_square::<N>,)*] });
        SQUARES[a.len() - 5](Rows::new(), out, a);
    } else if long.len() <= 8 {
        sized(
            long.len(),
            #[inline(always)]
            |size| by_rows(Rows::new(), out, &long[..size], short),
        );
    } else {
        multiply(out, long, short, &mut []);
    }
    out
}

/// Works from the exponent's highest bit, so that the only large products are squares. Neither is zero.
pub fn power(base: &[u64], exponent: u64) -> Vec<u64> {
    if let [word] = *base
        && word.is_power_of_two()
    {
        let twos = u64::from(word.ilog2()) * exponent;
        return std::iter::repeat_n(0, twos as usize / 64).chain([1 << (twos % 64)]).collect();
    }
    let [mut result, mut spare] = [(); 2].map(|()| Vec::with_capacity(SHORT_POWER_WORDS));
    // The exponent's bits that are left once a word is full.
    let mut bits_left = exponent.ilog2();
    if let [word] = *base {
        let most = 64 / u64::from(word.ilog2() + 1);
        while bits_left > 0 && exponent >> (bits_left - 1) <= most {
            bits_left -= 1;
        }
        result.push(word.pow((exponent >> bits_left) as u32));
    } else {
        result.extend_from_slice(base);
    }
    let mut multiply_by = |result: &mut Vec<u64>, factor: Option<&[u64]>| {
        let factor = factor.unwrap_or(result);
        spare.resize(result.len() + factor.len(), 0);
        let length = product(&mut spare, result, factor).len();
        spare.truncate(length);
        std::mem::swap(result, &mut spare);
    };
    for bit in (0..bits_left).rev() {
        multiply_by(&mut result, None);
        if exponent >> bit & 1 == 1 {
            multiply_by(&mut result, Some(base));
        }
    }
    result
}

/// Fills `out`, which is as long as the factors together. They may have zeros at the top.
/// Room for the parts is taken from `spare` while that lasts.
fn multiply(out: &mut [u64], a: &[u64], b: &[u64], spare: &mut [u64]) {
    let (long, short) = if a.len() >= b.len() { (a, b) } else { (b, a) };
    let (many, few) = (long.len(), short.len());
    if let Some(lanes) = Lanes::for_factors(many, few) {
        return lanes.multiply(out, long, short, 0);
    }
    let (least_halved, least_transformed, least_work) = match Lanes::new() {
        Some(_) if many > lanes::MOST_WORDS => {
            (HALVING_WORDS_WITH_LANES, FOURIER_WORDS_WITH_LANES, WORK_BEFORE_FOURIER_WITH_LANES)
        }
        _ => (KARATSUBA_WORDS, FOURIER_WORDS, WORK_BEFORE_FOURIER),
    };
    if std::ptr::eq(a, b) && few < KARATSUBA_SQUARE_WORDS {
        return square_by_rows(out, a);
    }
    if few < least_halved {
        return by_rows(Rows::new(), out, long, short);
    }
    // Halving also shrinks the error of a transform that was not trusted.
    let suits_transform = few >= least_transformed
        && words_multiplied() >= least_work
        && out.len() <= fourier::MOST_PRODUCT_WORDS;
    if suits_transform && many <= 16 * few && fourier::multiply(out, long, short) {
        return;
    }
    let half = many.div_ceil(2);
    let mut own = Vec::new();
    if spare.len() < 2 * half + 1 {
        own = vec![0; 2 * many + 64];
    }
    let spare = if own.is_empty() { spare } else { &mut own };
    let (low, high) = long.split_at(half);
    if few > half {
        return karatsuba(out, [low, high], short.split_at(half).into(), spare);
    }
    let (upper, spare) = spare.split_at_mut(high.len() + few);
    multiply(upper, high, short, spare);
    multiply(&mut out[..half + few], low, short, spare);
    out[half + few..].fill(0);
    add(&mut out[half..], upper);
}

/// Three products of halves in place of four. The low halves are of one length.
fn karatsuba(out: &mut [u64], a: [&[u64]; 2], b: [&[u64]; 2], spare: &mut [u64]) {
    let half = a[0].len();
    let (middle, spare) = spare.split_at_mut(2 * half + 1);
    let (first, second) = out[..2 * half].split_at_mut(half);
    let is_below = distance(first, a);
    let is_square = std::ptr::eq(a[0], b[0]) && a[1].len() == b[1].len();
    let signs_differ = !is_square && is_below != distance(second, b);
    multiply(&mut middle[..2 * half], first, if is_square { first } else { second }, spare);
    let (bottom, top) = out.split_at_mut(2 * half);
    multiply(bottom, a[0], b[0], spare);
    multiply(top, a[1], b[1], spare);
    let (above, lower) = middle.split_last_mut().expect("it has a word more than the product");
    *above = match signs_differ {
        true => add(lower, bottom).into(),
        false => u64::from(subtract_from(lower, bottom)).wrapping_neg(),
    };
    *above = above.wrapping_add(add(lower, top).into());
    add(&mut out[half..], trimmed(middle));
}

/// How far apart the low half and the high one are. Returns whether the low is the less.
fn distance(out: &mut [u64], [low, high]: [&[u64]; 2]) -> bool {
    let is_below = compare(trimmed(low), trimmed(high)).is_lt();
    let (large, small) = if is_below { (high, &low[..high.len()]) } else { (low, high) };
    out[large.len()..].fill(0);
    combine::<true>(&mut out[..large.len()], large, small);
    is_below
}

#[inline(always)]
fn by_rows(rows: Rows, out: &mut [u64], long: &[u64], short: &[u64]) {
    out[long.len()] = rows.set(&mut out[..long.len()], long, short[0]);
    for (index, &factor) in short.iter().enumerate().skip(1) {
        out[index + long.len()] = rows.add(&mut out[index..][..long.len()], long, factor);
    }
}

/// [`square_by_rows`] with each row written out. Short rows are otherwise mostly loop control.
#[inline(always)]
fn unrolled_square<const N: usize>(rows: Rows, out: &mut [u64], words: &[u64]) {
    let (out, words) = (&mut out[..2 * N], &words[..N]);
    seq!(ROW in 0..16 {
        if ROW < N {
            row_of_square(rows, out, words, ROW);
        }
    });
    add_diagonal(out, words);
}

/// Takes each product of two different words once, and doubles their sum.
fn square_by_rows(out: &mut [u64], words: &[u64]) {
    let rows = Rows::new();
    for index in 0..words.len() {
        row_of_square(rows, out, words, index);
    }
    add_diagonal(out, words);
}

/// One word times those above it.
#[inline(always)]
fn row_of_square(rows: Rows, out: &mut [u64], words: &[u64], index: usize) {
    let end = words.len() + index;
    let (row, above) = (&mut out[2 * index + 1..end], &words[index + 1..]);
    if index == 0 {
        (out[end], out[0]) = (rows.set(row, above, words[0]), 0);
    } else {
        out[end] = rows.add(row, above, words[index]);
    }
}

#[inline(always)]
fn add_diagonal(out: &mut [u64], words: &[u64]) {
    let mut carry = 0;
    for ([low, high], &word) in out.as_chunks_mut().0.iter_mut().zip(words) {
        let cross = u128::from(*high) << 64 | u128::from(*low);
        let square = u128::from(word) * u128::from(word) + carry;
        let (sum, overflowed) = square.overflowing_add(cross << 1);
        carry = (cross >> 127) + u128::from(overflowed);
        (*low, *high) = (sum as u64, (sum >> 64) as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::number::limbs::{on_each_kind_of_processor, to_natural};

    #[test]
    fn a_long_product_is_the_same_early_and_late_in_a_run() {
        on_each_kind_of_processor(|| {
            let mut rng = fastrand::Rng::with_seed(2);
            for (few, many) in
                [(207, 208), (208, 209), (599, 600), (600, 9601), (2999, 3000), (11_999, 12_000)]
            {
                let [a, b] =
                    [few, many].map(|words| (0..words).map(|_| rng.u64(..)).collect::<Vec<_>>());
                for (a, b) in [(&a, &b), (&b, &b)] {
                    let expected = to_natural(a) * to_natural(b);
                    for work in [0, WORK_BEFORE_FOURIER_WITH_LANES] {
                        MULTIPLIED.set(work);
                        let mut out = vec![u64::MAX; a.len() + b.len()];
                        assert_eq!(to_natural(product(&mut out, a, b)), expected);
                    }
                }
            }
        });
    }
}
