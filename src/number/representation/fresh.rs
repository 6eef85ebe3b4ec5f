//! A result on the heap, which may yet be short enough to leave it.

use super::number::Number;
use super::shared::Shared;

/// Unlike a number, it is passed in a processor register.
pub struct Fresh(Shared);

impl Fresh {
    /// The number that `work` leaves at the start of `most` words, and that is no longer than
    /// [`MOST_WORDS`](crate::number::limbs::MOST_WORDS).
    #[inline(always)]
    pub(in crate::number) fn new(
        (negative, scale): (bool, u32),
        most: usize,
        work: impl FnOnce(&mut [u64]) -> &[u64],
    ) -> Self {
        Self(Shared::new(
            most,
            #[inline(always)]
            |big| big.put_words((negative, scale), most, work),
        ))
    }

    #[inline(always)]
    pub(in crate::number) fn copy(sign_and_scale: (bool, u32), words: &[u64]) -> Self {
        Self::new(sign_and_scale, words.len(), |out| {
            out.copy_from_slice(words);
            out
        })
    }

    /// As [`Self::new`], unless that would allocate.
    #[inline(always)]
    pub(in crate::number) fn in_spare(
        sign_and_scale: (bool, u32),
        most: usize,
        work: impl FnOnce(&mut [u64]) -> &[u64],
    ) -> Option<Self> {
        Shared::from_spare(
            #[inline(always)]
            |big| {
                big.has_room_for(most).then_some(())?;
                big.put_words(sign_and_scale, most, work);
                Some(())
            },
        )
        .map(Self)
    }

    #[inline(always)]
    pub(in crate::number) fn with_scale(mut self, scale: u32) -> Self {
        self.0.get_mut().expect("it is fresh").scale = scale;
        self
    }

    #[inline(always)]
    pub(in crate::number) fn lowest_word(&self) -> u64 {
        self.0.own_words().first().copied().unwrap_or(0)
    }

    /// The number, if it surely stays on the heap.
    #[inline(always)]
    pub fn long(self) -> Result<Number, Self> {
        if self.0.word_count() > 2 { Ok(Number::Big(self.0)) } else { Err(self) }
    }
}

impl From<Fresh> for Number {
    #[inline]
    fn from(Fresh(big): Fresh) -> Self {
        let Some(small) = big.small() else { return Self::Big(big) };
        big.discard();
        small.into()
    }
}
