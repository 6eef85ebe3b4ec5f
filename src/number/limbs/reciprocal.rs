//! Barrett's division, for a divisor that is used again and again. A quotient is the high half of a product, and
//! its remainder takes the low half of another. [`Lanes`] give either for half the cost of a whole product.

use super::lanes::{self, GROUP_WORDS, Lanes};
use super::slices::{add, compare, subtract};

/// The most words in the divisor, or in one step's quotient.
pub const MOST_WORDS: usize = lanes::MOST_WORDS - 2;
/// Cutting the dividend, the reciprocal and their product lowers the first word of a quotient's fraction by less than this.
const MOST_ERROR: u64 = 8;

pub struct Reciprocal {
    lanes: Lanes,
    /// `2^(64 * (size + step + 1)) / divisor`, which has `step + 2` words for a step of so many.
    words: Vec<u64>,
    /// For half a product.
    room: Vec<u64>,
}

impl Reciprocal {
    /// For a divisor of `size` words whose highest bit is set, and quotients of about `count`. `divide` is as [`Self::divide`].
    pub fn new(lanes: Lanes, size: usize, count: usize, divide: impl FnOnce(&mut [u64])) -> Self {
        let step = (count + 1).min(MOST_WORDS);
        let mut power = vec![0; size + step + 2];
        power[size + step + 1] = 1;
        divide(&mut power);
        Self { lanes, words: power.split_off(size), room: vec![0; step + size + GROUP_WORDS + 4] }
    }

    /// As [`Leading::divide`](super::long_division::Leading::divide), but the remainder may be left out unless it `is_wanted`.
    pub fn divide(&mut self, normal: &[u64], mut room: &mut [u64], is_wanted: bool) {
        let size = normal.len();
        while room.len() > size {
            let later = (room.len() - size).saturating_sub(self.words.len() - 2);
            self.step(normal, &mut room[later..], is_wanted || later > 0);
            room = &mut room[..later + size];
        }
    }

    fn step(&mut self, normal: &[u64], value: &mut [u64], is_wanted: bool) {
        let (size, count) = (normal.len(), value.len() - normal.len());
        let skipped = (count - 1) / GROUP_WORDS * GROUP_WORDS;
        let (estimate, multiple) = self.room.split_at_mut(2 * count + 2 - skipped);
        let reciprocal = &self.words[self.words.len() - count - 2..];
        self.lanes.multiply(estimate, reciprocal, &value[size - 1..], skipped);
        let (fraction, quotient) = estimate.split_at_mut(count + 2 - skipped);
        if is_wanted || fraction[fraction.len() - 1] > u64::MAX - MOST_ERROR {
            let (left, multiple) = (&mut value[..size + 1], &mut multiple[..size + 1]);
            self.lanes.multiply(multiple, normal, quotient, 0);
            subtract(left, multiple);
            if left[size] != 0 || compare(&left[..size], normal).is_ge() {
                subtract(left, normal);
                add(quotient, &[1]);
            }
        }
        value[size..].copy_from_slice(quotient);
    }
}
