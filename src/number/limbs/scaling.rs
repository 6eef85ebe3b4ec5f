//! Changes of scale on words, with each power of ten prepared once.

use std::cell::OnceCell;
use std::ops::Range;

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::multiply::{high_product, product};

/// The largest change of scale: 64 words' worth.
pub const MOST_PLACES: u64 = 1233;
/// From this many words in the power and in the quotient, half a product beats a division.
const INVERSE_WORDS: usize = 5;
/// More than the units that an estimate can lack in its first word after the point: one for each row, and a few.
const DOUBT: u64 = 256;

struct PowerOfTen {
    words: Vec<u64>,
    divisor: Divisor,
    /// One over the power, to a word past the longest value that it serves.
    inverse: OnceCell<Vec<u64>>,
}

impl PowerOfTen {
    /// Where in `room` it has left the quotient, unless the last digit is in doubt.
    fn quotient_by_inverse(&self, room: &mut [u64], value: &[u64]) -> Option<Range<usize>> {
        let longest = 2 * self.words.len() + 4;
        let unneeded = longest.checked_sub(value.len())?;
        let inverse = self.inverse.get_or_init(|| {
            let mut one = vec![0; longest + 2];
            one[longest + 1] = 1;
            self.divisor.quotient(&mut vec![0; longest + 5], &one).to_vec()
        });
        // Two words after the point are worked out.
        let kept = &value[self.words.len() - 2..];
        let estimate = high_product(room, kept, &inverse[unneeded..], kept.len() - 1);
        (*estimate.get(1)? < u64::MAX - DOUBT).then_some(2..estimate.len())
    }
}

/// By exponent, those that have been needed.
#[derive(Default)]
pub struct Tens(Vec<Option<Box<PowerOfTen>>>);

/// At least the words that a change of scale adds.
#[inline(always)]
pub fn words_of_places(places: u64) -> usize {
    (places as usize * 54).div_ceil(1024)
}

impl Tens {
    #[inline(always)]
    fn get(&mut self, places: u64) -> &PowerOfTen {
        if self.0.len() <= places as usize {
            self.0.resize_with(places as usize + 1, || None);
        }
        self.0[places as usize].get_or_insert_with(|| Self::learn(places as u32))
    }

    #[cold]
    fn learn(places: u32) -> Box<PowerOfTen> {
        let fives = BigUint::from(5u8).pow(places);
        let mut divisor = Divisor::default();
        divisor.prepare(&fives.to_u64_digits(), places);
        let words = (fives << places).to_u64_digits();
        Box::new(PowerOfTen { words, divisor, inverse: OnceCell::new() })
    }

    /// `words * 10^places`.
    #[inline(always)]
    pub fn shift_up<'w>(
        &mut self,
        room: &'w mut [u64],
        words: &'w [u64],
        places: u64,
    ) -> &'w [u64] {
        if places == 0 { words } else { product(room, words, &self.get(places).words) }
    }

    /// `words / 10^places`. `room` has three words more than `words`, and more than twice the largest power.
    #[inline(always)]
    pub fn shift_down<'w>(
        &mut self,
        room: &'w mut [u64],
        words: &'w [u64],
        places: u64,
    ) -> &'w [u64] {
        if places == 0 {
            return words;
        }
        let power = self.get(places);
        if power.words.len() >= INVERSE_WORDS
            && words.len() >= power.words.len() + INVERSE_WORDS
            && let Some(place) = power.quotient_by_inverse(room, words)
        {
            return &room[place];
        }
        power.divisor.quotient(room, words)
    }
}
