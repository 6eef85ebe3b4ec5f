//! The operations on sizes that need no change of scale. Arithmetic on a few words costs less than what
//! surrounds it, so each short length has a function of its own. One for a sum or a product makes no call.

use std::hint::cold_path;

use seq_macro::seq;

use super::limbs::{
    self, by_word, short_product, short_quotient, short_remainder, short_sum, trimmed,
};
use super::representation::fresh::Fresh;

/// The most words in a short sum's longer term, or in a dividend over more than a word.
const LONGEST: usize = 32;

/// From the operands' words, and the result's sign and scale.
type Operation = fn(&[u64], &[u64], bool, u32) -> Fresh;

/// `long ± short`, which is not negative.
#[inline(always)]
pub fn sum<const SUBTRACTS: bool>(
    long: &[u64],
    short: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    let sums: &[Operation; LONGEST + 1] =
        const { &seq!(N in 0..=32 { [#(sum_of::<SUBTRACTS, N>,)*] }) };
    sums.get(short.len()).copied().unwrap_or(long_sum::<SUBTRACTS>)(long, short, negative, scale)
}

fn sum_of<const SUBTRACTS: bool, const N: usize>(
    long: &[u64],
    short: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    if let Some(short) = short.as_array::<N>()
        && (N..=LONGEST).contains(&long.len())
        && let Some(sum) = Fresh::in_spare(
            (negative, scale),
            long.len() + 1,
            #[inline(always)]
            |out| short_sum::<SUBTRACTS, N>(out, long, short),
        )
    {
        return sum;
    }
    cold_path();
    long_sum::<SUBTRACTS>(long, short, negative, scale)
}

#[inline(never)]
fn long_sum<const SUBTRACTS: bool>(
    long: &[u64],
    short: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    Fresh::new(
        (negative, scale),
        long.len() + 1,
        #[inline(always)]
        |out| limbs::sum::<SUBTRACTS>(out, long, short),
    )
}

#[inline(always)]
pub fn product(a: &[u64], b: &[u64], negative: bool, scale: u32) -> Fresh {
    static PRODUCTS: [[Operation; 4]; 4] =
        seq!(A in 1..=4 { [#(seq!(B in 1..=4 { [#(product_of::<A, B>,)*] }),)*] });
    let row = PRODUCTS.get(a.len().wrapping_sub(1));
    let product = row.and_then(|row| row.get(b.len().wrapping_sub(1)));
    let other: Operation =
        if a.len() == 1 || b.len() == 1 { product_by_word } else { long_product };
    product.copied().unwrap_or(other)(a, b, negative, scale)
}

fn product_of<const A: usize, const B: usize>(
    a: &[u64],
    b: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    Fresh::in_spare(
        (negative, scale),
        A + B,
        #[inline(always)]
        |out| short_product::<A, B>(out, a, b),
    )
    .unwrap_or_else(|| long_product(a, b, negative, scale))
}

fn product_by_word(a: &[u64], b: &[u64], negative: bool, scale: u32) -> Fresh {
    let (long, word) = if b.len() == 1 { (a, b[0]) } else { (b, a[0]) };
    Fresh::new(
        (negative, scale),
        long.len() + 1,
        #[inline(always)]
        |out| limbs::product_by_word(out, long, word),
    )
}

#[inline(never)]
fn long_product(a: &[u64], b: &[u64], negative: bool, scale: u32) -> Fresh {
    Fresh::new(
        (negative, scale),
        a.len() + b.len(),
        #[inline(always)]
        |out| limbs::product(out, a, b),
    )
}

/// The product of two integers that are each taken as two words.
#[inline(always)]
pub fn product_of_pairs(a: u128, b: u128, negative: bool) -> Fresh {
    let [a, b] = [a, b].map(|both| [both as u64, (both >> 64) as u64]);
    Fresh::new(
        (negative, 0),
        4,
        #[inline(always)]
        |out| trimmed(short_product::<2, 2>(out, &a, &b)),
    )
}

/// The function for a quotient, or else for a remainder, if the operands are short enough to have one.
#[inline(always)]
pub fn division(is_quotient: bool, value: &[u64], divisor: &[u64]) -> Option<Operation> {
    static DIVISIONS: [[Operation; 4]; 2] = seq!(N in 2..=4 { [
        [remainder_by_word, #(remainder_by::<N>,)*],
        [quotient_by_word, #(quotient_by::<N>,)*],
    ] });
    (divisor.len() <= value.len() && (value.len() <= LONGEST || divisor.len() == 1))
        .then_some(())?;
    DIVISIONS[usize::from(is_quotient)].get(divisor.len().wrapping_sub(1)).copied()
}

/// The quotient and the remainder, if the quotient has only a few bits and the divisor has two words or more.
#[inline(always)]
pub fn near_division(
    value: &[u64],
    divisor: &[u64],
    negative: bool,
    scale: u32,
) -> Option<(u64, Fresh)> {
    limbs::near_quotient(value, divisor)
        .map(|estimate| from_estimate(value, divisor, estimate, (negative, scale)))
}

#[inline(never)]
fn from_estimate(
    value: &[u64],
    divisor: &[u64],
    estimate: u64,
    sign_and_scale: (bool, u32),
) -> (u64, Fresh) {
    let mut quotient = 0;
    let left = Fresh::new(
        sign_and_scale,
        value.len(),
        #[inline(always)]
        |out| {
            let left;
            (quotient, left) = limbs::near_division(out, value, divisor, estimate);
            left
        },
    );
    (quotient, left)
}

fn quotient_by_word(value: &[u64], divisor: &[u64], negative: bool, scale: u32) -> Fresh {
    Fresh::new((negative, scale), value.len() + 1, |out| {
        trimmed(by_word::quotient(out, value, divisor[0], 0))
    })
}

fn remainder_by_word(value: &[u64], divisor: &[u64], negative: bool, scale: u32) -> Fresh {
    Fresh::copy((negative, scale), trimmed(&[by_word::remainder(value, divisor[0])]))
}

fn quotient_by<const N: usize>(
    value: &[u64],
    divisor: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    Fresh::new(
        (negative, scale),
        value.len() + 1 - N,
        #[inline(always)]
        |out| short_quotient::<N>(out, value, divisor),
    )
}

fn remainder_by<const N: usize>(
    value: &[u64],
    divisor: &[u64],
    negative: bool,
    scale: u32,
) -> Fresh {
    Fresh::new(
        (negative, scale),
        N,
        #[inline(always)]
        |out| short_remainder::<N>(out, value, divisor),
    )
}
