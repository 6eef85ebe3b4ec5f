//! The forms that a number takes: a word, two words, or the heap.

pub mod big;
pub mod decimal;
pub mod fresh;
pub mod number;
pub mod shared;
pub mod small;
pub mod word;
