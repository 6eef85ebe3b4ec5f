//! The main stack.

use super::array::Array;
use super::value::Value;
use crate::number::memory::{MeteredVec, OutOfMemory};

/// The cells above `len` hold nothing on the heap, so the fast loop can write over them, and its
/// bounds check doubles as the check of every limit on depth.
#[derive(Default)]
pub struct Stack {
    pub cells: MeteredVec<Value>,
    pub len: usize,
    /// By place, in order.
    pub late: Vec<(usize, Late)>,
    pub has_late_elements: bool,
    /// The arrays that values brought from their registers. By place, in order.
    pub carried: Vec<(usize, Array)>,
}

/// Where a value that may still change comes from.
#[derive(Clone)]
pub enum Late {
    /// A register's slot, and an index.
    Element(u32, u32),
    Typed(Box<[u8]>),
    /// Typed in base ten as its value would be written.
    Decimal,
}

/// Writes over a vacant cell without looking at what it held.
#[inline(always)]
pub fn fill(cell: &mut Value, value: Value) {
    std::mem::forget(std::mem::replace(cell, value));
}

#[inline(always)]
pub fn vacate(cell: &mut Value) -> Value {
    std::mem::replace(cell, Value::ZERO)
}

impl Stack {
    /// Makes room for what one command can push.
    #[inline]
    pub fn make_room(&mut self, memory_cap: usize) -> Result<(), OutOfMemory> {
        if self.len + 2 > self.cells.len() {
            let length = self.len + self.len.clamp(32, 4096);
            self.cells.reserve_for(length, memory_cap)?;
            self.cells.resize(length, Value::ZERO);
        }
        Ok(())
    }

    #[inline]
    pub fn push(&mut self, value: Value) {
        fill(&mut self.cells[self.len], value);
        self.len += 1;
    }

    #[inline]
    pub fn pop(&mut self) -> Option<Value> {
        self.len = self.len.checked_sub(1)?;
        Some(vacate(&mut self.cells[self.len]))
    }

    /// Drops the top `count` values, or all if there are fewer.
    #[inline]
    pub fn discard(&mut self, count: usize) {
        let kept = self.len.saturating_sub(count);
        self.cells[kept..self.len].fill(Value::ZERO);
        self.len = kept;
    }

    pub fn clear(&mut self) {
        self.discard(self.len);
        self.carried.clear();
        if self.cells.len() > 1 << 16 {
            self.cells = MeteredVec::default();
        }
    }

    #[inline]
    pub fn values(&self) -> &[Value] {
        &self.cells[..self.len]
    }

    #[inline]
    pub fn values_mut(&mut self) -> &mut [Value] {
        &mut self.cells[..self.len]
    }
}
