//! Long division with a divisor that has been prepared once: Knuth's algorithm D, where each word of
//! the quotient comes from Möller and Granlund's reciprocal and not from a machine division.

use super::slices::{adjust, shift_into, sized, subtract_product, trimmed};

#[derive(Default)]
pub struct Divisor {
    /// At least two words, with the highest bit set.
    normal: Vec<u64>,
    /// The divisor times 2 to this power is `normal`.
    shift: i32,
    /// Its two highest words.
    top: u128,
    /// `(2^192 - 1) / top - 2^64`.
    reciprocal: u64,
}

#[inline(always)]
fn join(high: u64, low: u64) -> u128 {
    u128::from(high) << 64 | u128::from(low)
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

impl Divisor {
    /// Becomes `words * 2^twos`, which is not zero. With any twos it gives only quotients.
    pub fn prepare(&mut self, words: &[u64], twos: u32) {
        let shift =
            words[words.len() - 1].leading_zeros() as i32 + if words.len() == 1 { 64 } else { 0 };
        self.normal.resize(words.len() + 2, 0);
        let length = shift_into(&mut self.normal, words, shift);
        self.normal.truncate(length);
        self.top = join(self.normal[length - 1], self.normal[length - 2]);
        self.shift = shift - twos as i32;
        self.reciprocal = reciprocal(self.top);
    }

    /// Three words over `top`, where the higher two are less than it.
    #[inline(always)]
    fn digit_and_rest(&self, upper: u128, lowest: u64) -> (u64, u128) {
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

    /// Returns the shifted remainder and the quotient. `room` has three words more than `value`.
    #[inline(never)]
    fn divide<'r>(&self, room: &'r mut [u64], value: &[u64]) -> (&'r [u64], &'r [u64]) {
        let length = shift_into(room, value, self.shift);
        sized(
            self.normal.len(),
            #[inline(always)]
            |size| self.divide_shifted(size, room, length),
        )
    }

    #[inline(always)]
    fn divide_shifted<'r>(
        &self,
        size: usize,
        room: &'r mut [u64],
        mut length: usize,
    ) -> (&'r [u64], &'r [u64]) {
        let normal = &self.normal[..size];
        if length < size {
            return (&room[..length], &[]);
        }
        room[length] = 0;
        length += usize::from(room[length - 1] >= normal[size - 1]);
        let mut upper = join(room[length - 1], room[length - 2]);
        for place in (0..length - size).rev() {
            let window = &mut room[place..][..size + 1];
            let mut digit = u64::MAX;
            let mut is_rare = upper == self.top;
            if is_rare {
                window[size - 1] = upper as u64;
                subtract_product(&mut window[..size], normal, digit);
            } else {
                (digit, upper) = self.digit_and_rest(upper, window[size - 2]);
                let owed = subtract_product(&mut window[..size - 2], normal, digit);
                (upper, is_rare) = upper.overflowing_sub(owed.into());
                if is_rare {
                    window[size - 1] = (upper >> 64) as u64;
                    window[size - 2] = upper as u64;
                    adjust(&mut window[..size], normal, u64::carrying_add);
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
        room[..length].split_at(size)
    }

    pub fn quotient<'r>(&self, room: &'r mut [u64], value: &[u64]) -> &'r [u64] {
        trimmed(self.divide(room, value).1)
    }

    pub fn remainder<'o>(&self, out: &'o mut [u64], room: &mut [u64], value: &[u64]) -> &'o [u64] {
        let length = shift_into(out, self.divide(room, value).0, -self.shift);
        &out[..length]
    }
}
