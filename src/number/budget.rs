//! How large a result may be, and why an operation has none.

use crate::number::limbs::MOST_WORDS;
use crate::number::memory::{self, OutOfMemory};

/// Why an operation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Error {
    DivideByZero,
    TooManyDigits,
    OutOfMemory,
}

impl From<OutOfMemory> for Error {
    fn from(_: OutOfMemory) -> Self {
        Self::OutOfMemory
    }
}

pub type Result<T = ()> = std::result::Result<T, Error>;

/// How large a result may be. Sizes are estimated from below, before the work is done.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    bits: u64,
    /// The whole words in `bits`, up to [`MOST_WORDS`].
    words: usize,
    operand_bits: u64,
    memory: usize,
}

impl Budget {
    pub const UNLIMITED: Self =
        Self { bits: u64::MAX, words: MOST_WORDS, operand_bits: u64::MAX, memory: usize::MAX };

    pub fn new(digits: u64, memory: usize) -> Self {
        let bits = ((digits as f64 * std::f64::consts::LOG2_10) as u64).saturating_add(1);
        Self { memory, ..Self::UNLIMITED }.within(bits)
    }

    fn within(self, bits: u64) -> Self {
        let words = (bits / 64).min(self.words as u64) as usize;
        Self { bits: self.bits.min(bits), words, ..self }
    }

    /// The same, but refusing results of more digits, and work on operands of more.
    pub fn briefer(self, digits: u64) -> Self {
        let bits = bits_of_digits(digits);
        Self { operand_bits: bits, ..self.within(bits) }
    }

    #[inline]
    pub fn admit_operand(&self, bits: u64) -> Result {
        if bits > self.operand_bits { Err(Error::TooManyDigits) } else { Ok(()) }
    }

    #[inline]
    pub fn admit(&self, bits: u64) -> Result {
        if bits > self.bits {
            return Err(Error::TooManyDigits);
        }
        Ok(memory::admit((bits / 8) as usize + 1, self.memory)?)
    }

    /// The same as [`Self::has_room_for`], for a result in storage that has been counted already.
    #[inline(always)]
    pub fn allows_words(&self, words: usize) -> bool {
        words <= self.words
    }

    /// Whether a result of so many words is short enough to be held as such, and clear of every limit.
    #[inline(always)]
    pub fn has_room_for(&self, words: usize) -> bool {
        words <= self.words && memory::held() + 8 * words < self.memory
    }
}

/// The bits that multiplying by `10^digits` adds, rounded down.
#[inline]
pub fn bits_of_digits(digits: u64) -> u64 {
    ((u128::from(digits) * 3_483_294) >> 20) as u64
}

pub fn checked_scale(scale: u64) -> Result<u32> {
    u32::try_from(scale).map_err(|_| Error::TooManyDigits)
}
