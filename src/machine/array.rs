//! A register's array: constant time whether dense or sparse.

use foldhash::HashMap;

use super::value::Value;
use crate::memory::{self, Charge, MeteredVec, OutOfMemory};

/// A table's bytes for an entry while it doubles: the old buckets and the new.
const SPARSE_ENTRY_BYTES: usize = 3 * (size_of::<(u32, Value)>() + 1) * 8 / 7;
/// The dense part may have this many cells for each element.
const CELLS_PER_ELEMENT: usize = 8;

/// The sparse part holds the elements past the end of the dense part.
pub struct Array {
    dense: MeteredVec<Option<Value>>,
    sparse: HashMap<u32, Value>,
    count: usize,
    charge: Charge,
}

impl Default for Array {
    fn default() -> Self {
        let charge = Charge::new(size_of::<Self>());
        Self { dense: MeteredVec::default(), sparse: HashMap::default(), count: 0, charge }
    }
}

impl Array {
    pub fn len(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn get(&self, index: u32) -> Option<&Value> {
        match self.dense.get(index as usize) {
            Some(cell) => cell.as_ref(),
            None => self.sparse.get(&index),
        }
    }

    /// The element, made zero if it is new; and whether it is.
    #[inline]
    pub fn entry(
        &mut self,
        index: u32,
        memory_cap: usize,
    ) -> Result<(&mut Value, bool), OutOfMemory> {
        let place = index as usize;
        if place >= self.dense.len() {
            if place >= (self.count + 2) * CELLS_PER_ELEMENT {
                return self.sparse_entry(index, memory_cap);
            }
            self.lengthen(place + 1, memory_cap)?;
        }
        let cell = &mut self.dense[place];
        let is_new = cell.is_none();
        self.count += usize::from(is_new);
        Ok((cell.get_or_insert(Value::ZERO), is_new))
    }

    fn sparse_entry(
        &mut self,
        index: u32,
        memory_cap: usize,
    ) -> Result<(&mut Value, bool), OutOfMemory> {
        let is_new = !self.sparse.contains_key(&index);
        if is_new {
            memory::admit(SPARSE_ENTRY_BYTES, memory_cap)?;
            self.count += 1;
            self.charge.set(size_of::<Self>() + (self.sparse.len() + 4) * SPARSE_ENTRY_BYTES);
        }
        Ok((self.sparse.entry(index).or_insert(Value::ZERO), is_new))
    }

    #[cold]
    fn lengthen(&mut self, least: usize, memory_cap: usize) -> Result<(), OutOfMemory> {
        let (start, length) = (self.dense.len(), least + least / 8);
        self.dense.reserve_for(length, memory_cap)?;
        self.dense.resize(length, None);
        for (index, value) in
            self.sparse.extract_if(|&index, _| (start..length).contains(&(index as usize)))
        {
            self.dense[index as usize] = Some(value);
        }
        self.sparse.shrink_to_fit();
        self.charge.set(size_of::<Self>() + self.sparse.len() * SPARSE_ENTRY_BYTES);
        Ok(())
    }
}
