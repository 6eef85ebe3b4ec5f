//! Values, and what holds them.

pub mod array;
pub mod calculator;
pub mod call_sites;
pub mod frames;
pub mod place;
pub mod registers;
pub mod stack;
pub mod value;
