//! Changes of scale on words, with each power of ten prepared once.

use super::limbs::{Divisor, product};
use super::recent::Recent;
use super::tens;

/// The largest change of scale that could fit in a number's words.
pub const MOST_PLACES: u64 = 40_000;
/// Each power of up to so many words is kept, and only the last few of the longer ones.
const KEPT_WORDS: usize = 64;
const KEPT_PLACES: u64 = 1233;
const RECENT: usize = 4;

struct PowerOfTen {
    words: Vec<u64>,
    divisor: Divisor,
}

impl PowerOfTen {
    #[cold]
    fn new(places: u64) -> Self {
        let power = tens::power(places);
        let mut divisor = Divisor::default();
        divisor.prepare(&power.odd_part().to_u64_digits(), places as u32);
        Self { words: (power.odd_part() << places).to_u64_digits(), divisor }
    }
}

#[derive(Default)]
pub struct Tens {
    /// By exponent, those that have been needed.
    short: Vec<Option<Box<PowerOfTen>>>,
    long: Recent<u64, PowerOfTen, RECENT>,
}

/// Whether these methods suit cutting so many places from so many words. Where both the power and what
/// is left are long, [`tens`] is quicker.
#[inline(always)]
pub fn suits_cut(words: usize, places: u64) -> bool {
    places <= KEPT_PLACES || places <= MOST_PLACES && words <= words_of_places(places) + KEPT_WORDS
}

/// At least the words that a change of scale adds.
#[inline(always)]
pub fn words_of_places(places: u64) -> usize {
    (places as usize * 54).div_ceil(1024)
}

impl Tens {
    #[inline(always)]
    fn get(&mut self, places: u64) -> &PowerOfTen {
        if places > KEPT_PLACES {
            return self.recent(places);
        }
        if self.short.len() <= places as usize {
            self.short.resize_with(places as usize + 1, || None);
        }
        self.short[places as usize].get_or_insert_with(|| PowerOfTen::new(places).into())
    }

    #[inline(never)]
    fn recent(&mut self, places: u64) -> &PowerOfTen {
        self.long.get_or_make(places, |_| PowerOfTen::new(places))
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
