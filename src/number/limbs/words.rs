//! A number's words, in storage that outlasts the number.

use std::ops::Deref;

use super::slices::multiply_by_word;
use crate::number::memory::Charge;

/// The number that has the words, its counts and the allocator's headers.
const FIXED_BYTES: usize = 96;

#[derive(Default)]
pub struct Words {
    room: Box<[u64]>,
    length: usize,
    charge: Charge,
}

impl Words {
    /// Becomes the number that `work` leaves at the start of `most` words.
    #[inline(always)]
    pub fn write(&mut self, most: usize, work: impl FnOnce(&mut [u64]) -> &[u64]) {
        if !self.suits(most) {
            self.length = 0;
            self.make_room(most);
        }
        self.length = work(&mut self.room[..most]).len();
    }

    /// Whether the storage will do for so many words. A short number must not keep a long one's.
    #[inline(always)]
    pub fn suits(&self, most: usize) -> bool {
        most <= self.room.len() && self.room.len() <= 2 * most + 16
    }

    /// Unlike the slice's length, this tests no bounds.
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.length
    }

    /// Becomes what `work` leaves at the start of `most` words, which hold the number itself at first.
    /// `None` if that would allocate.
    #[inline(always)]
    pub fn rewrite(&mut self, most: usize, work: impl FnOnce(&mut [u64]) -> &[u64]) -> Option<()> {
        self.length = work(self.room.get_mut(..most)?).len();
        Some(())
    }

    #[inline(always)]
    pub fn first_words(&self, count: usize) -> Option<&[u64]> {
        self.room.get(..count)
    }

    #[inline(always)]
    pub fn capacity(&self) -> usize {
        self.room.len()
    }

    #[cold]
    fn make_room(&mut self, most: usize) {
        let mut room = Vec::with_capacity(most + most / 8 + 6);
        room.extend_from_slice(self);
        room.resize(room.capacity(), 0);
        self.charge.set(size_of_val(&room[..]) + FIXED_BYTES);
        self.room = room.into();
    }

    /// The factor is not zero.
    #[inline]
    pub fn multiply_by_word(&mut self, factor: u64) {
        if self.length == self.room.len() {
            self.make_room(self.length);
        }
        let words = &mut self.room[..self.length + 1];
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
