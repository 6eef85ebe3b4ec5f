//! The storage of the last number that was dropped, kept for the next. In a loop they are mostly of one length.

use std::cell::Cell;

thread_local! {
    static SPARE: Cell<Vec<u64>> = const { Cell::new(Vec::new()) };
}

#[inline(always)]
pub fn recycle(words: Vec<u64>) {
    if words.capacity() > 0 {
        // While the thread ends there is nowhere to keep it.
        SPARE.try_with(|spare| spare.set(words)).ok();
    }
}

/// So many words, of any value.
#[inline(always)]
pub fn recycled(length: usize) -> Vec<u64> {
    let mut words = SPARE.take();
    // A short number must not keep a long one's storage.
    if !(length..=length + length / 2 + 16).contains(&words.capacity()) {
        words = Vec::with_capacity(length + 4);
    }
    words.resize(length, 0);
    words
}

/// The number that `work` leaves at the start of so many words.
#[inline(always)]
pub fn written(most: usize, work: impl FnOnce(&mut [u64]) -> &[u64]) -> Vec<u64> {
    let mut words = recycled(most);
    let length = work(&mut words).len();
    words.truncate(length);
    words
}
