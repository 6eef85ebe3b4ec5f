//! Products in vectors, on the processors that can. They take about half the time from 24 words.

use super::processor::has_vector_products;

/// The fewest words that fill a whole number of vectors.
pub const GROUP_WORDS: usize = 13;
/// The longest factor. Past this, Karatsuba's method pays.
pub const MOST_WORDS: usize = 16 * GROUP_WORDS;

/// Proof that this processor has the instructions.
#[derive(Clone, Copy)]
pub struct Lanes(());

impl Lanes {
    #[inline(always)]
    pub fn new() -> Option<Self> {
        has_vector_products().then_some(Self(()))
    }

    /// Only if they are the best way for factors of these lengths.
    #[inline(always)]
    pub fn for_factors(many: usize, few: usize) -> Option<Self> {
        (many <= MOST_WORDS && few >= 4 && many * few >= 120).then(Self::new)?
    }

    /// Fills `out` with the product's words from `skipped` on, a multiple of [`GROUP_WORDS`]. What the skipped words
    /// would carry is lost, and is less than a word. Neither factor is empty, and a square is cheaper when both
    /// slices are the same one.
    #[inline(always)]
    pub fn multiply(self, out: &mut [u64], long: &[u64], short: &[u64], skipped: usize) {
        #[cfg(target_arch = "x86_64")]
        #[expect(unsafe_code, reason = "see docs/performance.md for the gain")]
        // SAFETY: the processor has the instructions, or there would be no `Lanes`.
        unsafe {
            super::ifma::multiply(out, long, short, skipped);
        }
        #[cfg(not(target_arch = "x86_64"))]
        unreachable!("only x86-64 has lanes: {:?}", (out, long, short, skipped));
    }
}
