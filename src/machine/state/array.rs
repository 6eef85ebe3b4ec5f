//! A register's array: constant time whether dense or sparse.

use foldhash::HashMap;

use super::stack::vacate;
use super::value::Value;
use crate::number::memory::{self, Charge, MeteredVec, OutOfMemory};

/// A table's bytes for an entry while it doubles: the old buckets and the new.
const SPARSE_ENTRY_BYTES: usize = 3 * (size_of::<(u32, Value)>() + 1) * 8 / 7;
/// The dense part may have this many cells for each element.
const CELLS_PER_ELEMENT: usize = 8;
/// Or as many for each store, up to this length: a few elements far from zero can be a loop's variables.
const MOST_CELLS_FOR_STORES: usize = 1 << 16;
/// Stands for no element among words.
const UNSET: i64 = i64::MIN;

/// The dense part is `words` until it must hold anything else, and `values` from then on; the other
/// is empty. The sparse part holds the elements past its end.
pub struct Array {
    words: MeteredVec<i64>,
    values: MeteredVec<Option<Value>>,
    sparse: HashMap<u32, Value>,
    count: usize,
    sparse_stores: usize,
    charge: Charge,
}

impl Default for Array {
    fn default() -> Self {
        let (words, values, sparse) = Default::default();
        Self {
            words,
            values,
            sparse,
            count: 0,
            sparse_stores: 0,
            charge: Charge::new(size_of::<Self>()),
        }
    }
}

/// Arrays that were filled in another order may be told apart, though their elements are the same.
impl PartialEq for Array {
    fn eq(&self, other: &Self) -> bool {
        *self.words == *other.words && *self.values == *other.values && self.sparse == other.sparse
    }
}

impl Array {
    pub fn len(&self) -> usize {
        self.count
    }

    /// One more than the highest index that is set.
    pub fn extent(&self) -> usize {
        let sparse = self.sparse.keys().max().map(|&index| index as usize);
        let words = || self.words.iter().rposition(|&word| word != UNSET);
        let values = || self.values.iter().rposition(Option::is_some);
        sparse.or_else(words).or_else(values).map_or(0, |highest| highest + 1)
    }

    /// Those that are set, in order.
    pub fn indexes(&self) -> impl Iterator<Item = u32> {
        let mut sparse: Vec<u32> = self.sparse.keys().copied().collect();
        sparse.sort_unstable();
        (0..self.dense_length() as u32).filter(|&index| self.has(index)).chain(sparse)
    }

    pub fn copy(&self, memory_cap: usize) -> Result<Self, OutOfMemory> {
        let mut copy = Self::default();
        for index in self.indexes() {
            let mut element = self.element(index);
            copy.set(index, &mut element, memory_cap)?;
        }
        Ok(copy)
    }

    /// A copy of the element; one never set is zero.
    #[inline]
    pub fn element(&self, index: u32) -> Value {
        self.word(index).map_or_else(Value::clone, Value::int)
    }

    pub fn has(&self, index: u32) -> bool {
        let word = self.words.get(index as usize);
        word.map_or_else(|| self.other(index).is_some(), |&word| word != UNSET)
    }

    /// The element if it is a word, which one never set is; or else the value that it is.
    #[inline(always)]
    pub fn word(&self, index: u32) -> Result<i64, &Value> {
        self.dense_word(index).map_or_else(|| self.other(index).map_or(Ok(0), Err), Ok)
    }

    #[inline(always)]
    pub fn dense_word(&self, index: u32) -> Option<i64> {
        self.words.get(index as usize).map(|&word| if word == UNSET { 0 } else { word })
    }

    #[cold]
    #[inline(never)]
    fn other(&self, index: u32) -> Option<&Value> {
        self.values.get(index as usize).map_or_else(|| self.sparse.get(&index), Option::as_ref)
    }

    /// Succeeds only among the dense words. Returns whether the element is new.
    #[inline(always)]
    pub fn set_word(&mut self, index: u32, word: i64) -> Option<bool> {
        let cell = self.words.get_mut(index as usize).filter(|_| word != UNSET)?;
        let is_new = std::mem::replace(cell, word) == UNSET;
        self.count += usize::from(is_new);
        Some(is_new)
    }

    /// Takes the value out of `cell`, unless it fails. Returns whether the element is new.
    #[inline(never)]
    pub fn set(
        &mut self,
        index: u32,
        cell: &mut Value,
        memory_cap: usize,
    ) -> Result<bool, OutOfMemory> {
        let place = index as usize;
        let earned = (self.count + 2).max(self.sparse_stores) * CELLS_PER_ELEMENT;
        if (self.dense_length()..earned).contains(&place) {
            self.lengthen(place + 1, memory_cap)?;
        }
        if let Some(is_new) = as_word(cell).and_then(|word| self.set_word(index, word)) {
            return Ok(is_new);
        }
        let is_new = if place < self.dense_length() {
            self.widen(memory_cap)?;
            self.values[place].replace(vacate(cell)).is_none()
        } else {
            memory::admit(SPARSE_ENTRY_BYTES, memory_cap)?;
            let is_new = self.sparse.insert(index, vacate(cell)).is_none();
            self.sparse_stores =
                (self.sparse_stores + 1).min(MOST_CELLS_FOR_STORES / CELLS_PER_ELEMENT);
            self.recharge();
            is_new
        };
        self.count += usize::from(is_new);
        Ok(is_new)
    }

    fn dense_length(&self) -> usize {
        self.words.len() + self.values.len()
    }

    fn recharge(&mut self) {
        self.charge.set(size_of::<Self>() + self.sparse.len() * SPARSE_ENTRY_BYTES);
    }

    fn widen(&mut self, memory_cap: usize) -> Result<(), OutOfMemory> {
        if !self.words.is_empty() {
            self.values.reserve_for(self.words.len(), memory_cap)?;
            let words = std::mem::take(&mut self.words);
            self.values.extend(words.iter().map(|&word| (word != UNSET).then(|| Value::int(word))));
        }
        Ok(())
    }

    #[cold]
    fn lengthen(&mut self, least: usize, memory_cap: usize) -> Result<(), OutOfMemory> {
        let length = least + least / 8;
        let holds_word =
            |(&index, value): (&u32, &Value)| index as usize >= length || as_word(value).is_some();
        if self.values.is_empty() && self.sparse.iter().all(holds_word) {
            self.words.reserve_for(length, memory_cap)?;
            self.words.resize(length, UNSET);
        } else {
            self.widen(memory_cap)?;
            self.values.reserve_for(length, memory_cap)?;
            self.values.resize(length, None);
        }
        for (index, value) in self.sparse.extract_if(|&index, _| (index as usize) < length) {
            match self.words.get_mut(index as usize) {
                Some(cell) => *cell = as_word(&value).unwrap_or(UNSET),
                None => self.values[index as usize] = Some(value),
            }
        }
        self.sparse.shrink_to_fit();
        self.recharge();
        Ok(())
    }
}

fn as_word(value: &Value) -> Option<i64> {
    value.as_int().filter(|&word| word != UNSET)
}
