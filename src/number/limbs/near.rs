//! Division of a number that is little more than its divisor, as in Euclid's algorithm, or after a modular sum.
//! The highest bits of the two give the quotient, so the divisor needs no preparing.

use super::rows::Rows;
use super::slices::{bits, compare, funnel, subtract, trimmed};

/// With up to so many bits more than the divisor, a dividend's quotient is estimated to within one.
const MOST_EXCESS: u64 = 29;

/// The quotient or one less, if it is that small and the divisor has two words or more.
#[inline(always)]
pub fn near_quotient(value: &[u64], divisor: &[u64]) -> Option<u64> {
    (divisor.len() > 1).then_some(())?;
    if value.len() < divisor.len() {
        return Some(0);
    }
    (value.len() <= divisor.len() + 1 && bits(value) <= bits(divisor) + MOST_EXCESS)
        .then_some(())?;
    let [high, low] = [value.len() - 1, value.len() - 2];
    let divisor_top = divisor.get(high).copied().unwrap_or(0);
    let shift = (value[high] | divisor_top).leading_zeros();
    let [own, others] = [(value[high], value[low]), (divisor_top, divisor[low])]
        .map(|(high, low)| funnel(high, low, shift) >> 1);
    Some(own / (others + 1))
}

/// The true quotient and the remainder, from that estimate. `out` is as long as `value`.
#[inline(always)]
pub fn near_division<'o>(
    out: &'o mut [u64],
    value: &[u64],
    divisor: &[u64],
    estimate: u64,
) -> (u64, &'o [u64]) {
    out.copy_from_slice(value);
    if estimate > 0 {
        let (shared, above) = out.split_at_mut(divisor.len());
        let owed = Rows::new().subtract(shared, divisor, estimate);
        if let [top] = above {
            *top -= owed;
        }
    }
    if compare(trimmed(out), divisor).is_lt() {
        return (estimate, trimmed(out));
    }
    subtract(out, divisor);
    (estimate + 1, trimmed(out))
}
