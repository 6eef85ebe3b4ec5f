//! Decimals whose digits fit in one word: the commonest kind, and worth 64-bit arithmetic of their
//! own. `None` means that a wider form must do the work, or report the error.

use std::cmp::Ordering;

use super::number::Number;

/// `value / 10^scale`.
#[derive(Clone, Copy)]
pub struct Word {
    value: i64,
    scale: u32,
}

const TENS: [i64; 19] = {
    let mut table = [0; 19];
    let mut exponent = 0;
    while exponent < table.len() {
        table[exponent] = 10i64.pow(exponent as u32);
        exponent += 1;
    }
    table
};

#[inline(always)]
fn ten_to(exponent: u32) -> Option<i64> {
    TENS.get(exponent as usize).copied()
}

impl Number {
    #[inline(always)]
    pub fn decimal(digits: i64, scale: u32) -> Self {
        Word { value: digits, scale }.into()
    }

    #[inline(always)]
    pub fn as_word(&self) -> Option<Word> {
        match *self {
            Self::Wide { scale, low, high } if high == low as i64 >> 63 => {
                Some(Word { value: low as i64, scale })
            }
            Self::Int(value) => Some(Word { value, scale: 0 }),
            _ => None,
        }
    }
}

impl From<Word> for Number {
    #[inline(always)]
    fn from(Word { value, scale }: Word) -> Self {
        if scale == 0 {
            Self::Int(value)
        } else {
            Self::Wide { scale, low: value as u64, high: value >> 63 }
        }
    }
}

impl Word {
    #[inline(always)]
    pub fn is_zero(self) -> bool {
        self.value == 0
    }

    #[inline(always)]
    fn aligned(self, other: Self, combine: impl Fn(i64, i64) -> Option<i64>) -> Option<Self> {
        let scale = self.scale.max(other.scale);
        let at_scale = |word: Self| word.value.checked_mul(ten_to(scale - word.scale)?);
        let value = if self.scale == other.scale {
            combine(self.value, other.value)
        } else {
            combine(at_scale(self)?, at_scale(other)?)
        };
        Some(Self { value: value?, scale })
    }

    #[inline(always)]
    pub fn sum(self, other: Self) -> Option<Self> {
        self.aligned(other, i64::checked_add)
    }

    #[inline(always)]
    pub fn difference(self, other: Self) -> Option<Self> {
        self.aligned(other, i64::checked_sub)
    }

    #[inline(always)]
    pub fn compare(self, other: Self) -> Option<Ordering> {
        self.difference(other).map(|gap| gap.value.cmp(&0))
    }

    #[inline(always)]
    pub fn product(self, other: Self, precision: u32) -> Option<Self> {
        let exact = self.value.checked_mul(other.value)?;
        let exact_scale = self.scale.checked_add(other.scale)?;
        let scale = exact_scale.min(precision.max(self.scale).max(other.scale));
        Some(Self {
            value: if scale == exact_scale {
                exact
            } else {
                exact.checked_div(ten_to(exact_scale - scale)?)?
            },
            scale,
        })
    }

    #[inline(always)]
    pub fn quotient(self, divisor: Self, precision: u32) -> Option<Self> {
        let padding = precision.checked_add(divisor.scale)?.checked_sub(self.scale)?;
        Some(Self {
            value: self.value.checked_mul(ten_to(padding)?)?.checked_div(divisor.value)?,
            scale: precision,
        })
    }
}
