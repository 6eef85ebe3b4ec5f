//! How large a result may be, and why an operation has none.

use super::memory::{self, OutOfMemory};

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
    operand_bits: u64,
    memory: usize,
}

impl Budget {
    pub const UNLIMITED: Self = Self { bits: u64::MAX, operand_bits: u64::MAX, memory: usize::MAX };

    pub fn new(digits: u64, memory: usize) -> Self {
        let bits = ((digits as f64 * std::f64::consts::LOG2_10) as u64).saturating_add(1);
        Self { bits, memory, ..Self::UNLIMITED }
    }

    /// A budget that also refuses results of more digits, and work on operands of more.
    pub fn briefer(self, digits: u64) -> Self {
        let bits = bits_of_digits(digits);
        Self { operand_bits: bits, bits: self.bits.min(bits), ..self }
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
}

/// The bits that multiplying by `10^digits` adds, rounded down.
#[inline]
pub fn bits_of_digits(digits: u64) -> u64 {
    ((u128::from(digits) * 3_483_294) >> 20) as u64
}

pub fn checked_scale(scale: u64) -> Result<u32> {
    u32::try_from(scale).map_err(|_| Error::TooManyDigits)
}
