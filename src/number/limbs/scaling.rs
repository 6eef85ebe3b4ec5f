//! Changes of scale on words, with each power of ten prepared once.

use num_bigint::BigUint;

use super::divisor::Divisor;
use super::multiply::product;

/// The largest change of scale: 64 words' worth.
pub const MOST_PLACES: u64 = 1233;

struct PowerOfTen {
    words: Vec<u64>,
    divisor: Divisor,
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
        Box::new(PowerOfTen { words, divisor })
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

    /// `words / 10^places`. `room` has three words more than `words`.
    #[inline(always)]
    pub fn shift_down<'w>(
        &mut self,
        room: &'w mut [u64],
        words: &'w [u64],
        places: u64,
    ) -> &'w [u64] {
        if places == 0 { words } else { self.get(places).divisor.quotient(room, words) }
    }
}
