//! Knuth's algorithm D, where each word of the quotient comes from Möller and Granlund's reciprocal and not
//! from a machine division.

use std::cell::Cell;

use super::rows::Rows;
use super::slices::{add, funnel, join, trimmed};

/// The longest divisor for [`Leading::divide_by_few`].
const FEW_WORDS: usize = 4;

/// The two highest words of a divisor whose highest bit is set.
#[derive(Clone, Copy, Default)]
pub struct Leading {
    pub top: u128,
    /// `(2^192 - 1) / top - 2^64`.
    reciprocal: u64,
}

thread_local! {
    /// A loop mostly divides by one number again and again.
    static LAST: Cell<Leading> = const { Cell::new(Leading { top: 0, reciprocal: 0 }) };
}

fn reciprocal(top: u128) -> u64 {
    let high = (top >> 64) as u64;
    let low = top as u64;
    // The reciprocal of the high word alone is a little too large.
    let mut guess = (join(!high, u64::MAX) / u128::from(high)) as u64;
    let overflows = |guess: u64| {
        let (_, carry) = low.carrying_mul(guess, 0);
        top.checked_add(u128::from(high) * u128::from(guess) + u128::from(carry)).is_none()
    };
    while overflows(guess) {
        guess -= 1;
    }
    guess
}

impl Leading {
    #[inline(always)]
    pub fn new(normal: &[u64]) -> Self {
        let top = join(normal[normal.len() - 1], normal[normal.len() - 2]);
        if LAST.get().top != top {
            LAST.set(Self { top, reciprocal: reciprocal(top) });
        }
        LAST.get()
    }

    /// Three words over `top`, where the higher two are less than it.
    #[inline(always)]
    fn digit_and_rest(self, upper: u128, lowest: u64) -> (u64, u128) {
        let estimate = ((upper >> 64) * u128::from(self.reciprocal)).wrapping_add(upper);
        let digit = (estimate >> 64) as u64;
        let middle = (upper as u64).wrapping_sub(digit.wrapping_mul((self.top >> 64) as u64));
        let rest = join(middle, lowest)
            .wrapping_sub(u128::from(self.top as u64) * u128::from(digit))
            .wrapping_sub(self.top);
        // This goes either way at random, so it must not be a branch.
        let is_over = (rest >> 64) as u64 >= estimate as u64;
        let digit = digit.wrapping_add(u64::from(!is_over));
        let rest = rest.wrapping_add(std::hint::select_unpredictable(is_over, self.top, 0));
        if rest >= self.top {
            std::hint::cold_path();
            return (digit + 1, rest - self.top);
        }
        (digit, rest)
    }

    /// Leaves the remainder in the low words of `room`, and the quotient above. `normal` is the
    /// divisor or its high words, and is greater than as many of the highest words of `room`.
    /// If it `ESTIMATES`, it takes nothing from below the remainder's two highest words, and may fail.
    #[inline(always)]
    pub fn divide<const ESTIMATES: bool>(
        self,
        rows: Rows,
        normal: &[u64],
        room: &mut [u64],
    ) -> bool {
        let (size, length) = (normal.len(), room.len());
        let mut upper = join(room[length - 1], room[length - 2]);
        for place in (0..length - size).rev() {
            let skipped = if ESTIMATES { (size - 2).saturating_sub(place) } else { 0 };
            let (normal, size) = (&normal[skipped..], size - skipped);
            let window = &mut room[place + skipped..][..size + 1];
            let mut digit = u64::MAX;
            let mut is_rare = upper == self.top;
            if is_rare && ESTIMATES {
                return false;
            }
            if is_rare {
                window[size - 1] = upper as u64;
                rows.subtract(&mut window[..size], normal, digit);
            } else {
                (digit, upper) = self.digit_and_rest(upper, window[size - 2]);
                let owed = rows.subtract(&mut window[..size - 2], normal, digit);
                (upper, is_rare) = upper.overflowing_sub(owed.into());
                if is_rare {
                    window[size - 1] = (upper >> 64) as u64;
                    window[size - 2] = upper as u64;
                    add(&mut window[..size], normal);
                    digit -= 1;
                }
            }
            if is_rare {
                upper = join(window[size - 1], window[size - 2]);
            }
            window[size] = digit;
        }
        room[size - 1] = (upper >> 64) as u64;
        room[size - 2] = upper as u64;
        upper < self.top
    }

    /// Divides `value * 2^bits`, less its `skipped` lowest words (none or one), by `N` words. What is left stays in
    /// processor registers, and the dividend is shifted as it is taken in. Hands each word of the quotient to
    /// `take` with its place, highest first, and returns the shifted remainder. `value` has `N + skipped` words or more.
    #[inline(always)]
    pub fn divide_by_few<const N: usize>(
        self,
        normal: &[u64; N],
        (value, bits, skipped): (&[u64], u32, usize),
        mut take: impl FnMut(usize, u64),
    ) -> [u64; N] {
        let (lower, highest) = value.split_last_chunk::<N>().expect("the dividend is long enough");
        let mut left: [u64; N] = std::array::from_fn(|index| {
            funnel(highest.get(index + 1).copied().unwrap_or(0), highest[index], bits)
        });
        let mut above = highest[0];
        for place in (skipped..=lower.len()).rev() {
            let below = lower.get(place.wrapping_sub(1)).copied().unwrap_or(0);
            let mut window = [0; FEW_WORDS + 1];
            window[0] = funnel(std::mem::replace(&mut above, below), below, bits);
            window[1..N + 1].copy_from_slice(&left);
            // Otherwise the digit is zero, as the first often is.
            if window[N] != 0 || window[N - 1] >= normal[N - 1] {
                self.divide::<false>(Rows::PORTABLE, normal, &mut window[..N + 1]);
            }
            take(place - skipped, window[N]);
            left.copy_from_slice(&window[..N]);
        }
        left
    }
}

/// The divisor with its highest bit set, and the shift that does it.
#[inline(always)]
fn normalized<const N: usize>(divisor: &[u64]) -> ([u64; N], u32) {
    let divisor = &divisor[..N];
    let bits = divisor[N - 1].leading_zeros() % 64;
    let below = |index: usize| divisor.get(index.wrapping_sub(1)).copied().unwrap_or(0);
    (std::array::from_fn(|index| funnel(divisor[index], below(index), bits)), bits)
}

/// By a divisor of `N` words, from 2 to [`FEW_WORDS`], that has not been prepared, and is no longer than `value`.
/// `out` has one word more than the difference of their lengths.
#[inline(always)]
pub fn short_quotient<'o, const N: usize>(
    out: &'o mut [u64],
    value: &[u64],
    divisor: &[u64],
) -> &'o [u64] {
    let (normal, bits) = normalized::<N>(divisor);
    Leading::new(&normal)
        .divide_by_few(&normal, (value, bits, 0), |place, digit| out[place] = digit);
    trimmed(out)
}

/// The same for the remainder. `out` has `N` words.
#[inline(always)]
pub fn short_remainder<'o, const N: usize>(
    out: &'o mut [u64],
    value: &[u64],
    divisor: &[u64],
) -> &'o [u64] {
    let (normal, bits) = normalized::<N>(divisor);
    let left = Leading::new(&normal).divide_by_few(&normal, (value, bits, 0), |_, _| {});
    for (index, place) in out[..N].iter_mut().enumerate() {
        *place = (join(left.get(index + 1).copied().unwrap_or(0), left[index]) >> bits) as u64;
    }
    trimmed(out)
}
