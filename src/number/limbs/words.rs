//! A number's words, in storage that outlasts the number.

use std::ops::Deref;

use super::slices::multiply_by_word;

#[derive(Default)]
pub struct Words {
    room: Box<[u64]>,
    length: usize,
}

impl Words {
    /// Becomes the number that `work` leaves at the start of `most` words.
    #[inline(always)]
    pub fn write(&mut self, most: usize, work: impl FnOnce(&mut [u64]) -> &[u64]) {
        // A short number must not keep a long one's storage.
        if self.room.len().wrapping_sub(most) > most / 2 + 16 {
            self.length = 0;
            self.make_room(most);
        }
        self.length = work(&mut self.room[..most]).len();
    }

    #[cold]
    fn make_room(&mut self, most: usize) {
        let mut room = Vec::with_capacity(most + most / 8 + 6);
        room.extend_from_slice(self);
        room.resize(room.capacity(), 0);
        self.room = room.into();
    }

    #[inline(always)]
    pub fn copy(&mut self, words: &[u64]) {
        self.write(words.len(), |out| {
            out.copy_from_slice(words);
            out
        });
    }

    /// The factor is not zero.
    #[inline]
    pub fn multiply_by_word(&mut self, factor: u64) {
        if self.length == self.room.len() {
            self.make_room(self.length);
        }
        let words = &mut self.room[..=self.length];
        words[self.length] = multiply_by_word(&mut words[..self.length], factor, 0);
        self.length += usize::from(words[self.length] != 0);
    }
}

impl Deref for Words {
    type Target = [u64];

    #[inline(always)]
    fn deref(&self) -> &[u64] {
        &self.room[..self.length]
    }
}
