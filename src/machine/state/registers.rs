//! Registers, their stacks and arrays, and the constants of compiled macros.

use foldhash::HashMap;

use super::array::Array;
use super::value::Value;
use crate::number::memory::{MeteredVec, OutOfMemory};
use crate::syntax::Name;

/// An index into [`Registers::slots`]. The first 256 are the one-byte registers.
pub type Slot = u32;

/// Holds the literal that the top level has just read.
pub const TYPED: Slot = 256;

/// What `S` covers up.
#[derive(PartialEq)]
pub struct Level {
    pub value: Option<Value>,
    pub array: Option<Box<Array>>,
}

/// All of a register but its current value.
#[derive(Default)]
pub struct Depths {
    pub array: Option<Box<Array>>,
    pub covered: MeteredVec<Level>,
}

/// Registers and constants share one table, so that the fast loop treats `la` and `5` alike.
pub struct Registers {
    pub slots: Vec<Option<Value>>,
    /// By slot, as far as the last that needed one.
    pub depths: Vec<Depths>,
    /// Covered values and array elements.
    pub stored: usize,
    /// See the profile's `registers.have_floor`.
    have_floor: bool,
    /// The registers that have held a value, in order of slot.
    pub used: Vec<Slot>,
    long_names: HashMap<Box<[u8]>, Slot>,
    constants: Vec<Slot>,
    free: Vec<Slot>,
}

impl Registers {
    pub fn new(have_floor: bool) -> Self {
        Self {
            have_floor,
            slots: vec![None; TYPED as usize + 1],
            depths: Vec::new(),
            stored: 0,
            used: Vec::new(),
            long_names: HashMap::default(),
            constants: Vec::new(),
            free: Vec::new(),
        }
    }

    fn allocate(&mut self) -> Slot {
        self.free.pop().unwrap_or_else(|| {
            self.slots.push(None);
            self.slots.len() as Slot - 1
        })
    }

    #[inline]
    pub fn slot(&mut self, name: &Name) -> Slot {
        match name {
            Name::Byte(byte) => (*byte).into(),
            Name::Long(bytes) => self.long_names.get(bytes).copied().unwrap_or_else(|| {
                let slot = self.allocate();
                self.long_names.insert(bytes.clone(), slot);
                slot
            }),
        }
    }

    pub fn name(&self, slot: Slot) -> Vec<u8> {
        let long = || {
            self.long_names.iter().find(|(_, known)| **known == slot).map(|(name, _)| name.to_vec())
        };
        u8::try_from(slot).map_or_else(|_| long().unwrap_or_default(), |byte| vec![byte])
    }

    pub fn add_constant(&mut self, value: Value) -> Slot {
        let slot = self.allocate();
        self.slots[slot as usize] = Some(value);
        self.constants.push(slot);
        slot
    }

    pub fn drop_constants(&mut self) {
        for &slot in &self.constants {
            self.slots[slot as usize] = None;
        }
        self.free.append(&mut self.constants);
    }

    #[inline]
    pub fn get(&self, slot: Slot) -> Option<&Value> {
        self.slots[slot as usize].as_ref()
    }

    /// Returns the value that was there.
    #[inline]
    pub fn set(&mut self, slot: Slot, value: Value) -> Option<Value> {
        let old = self.slots[slot as usize].replace(value);
        if old.is_none()
            && let Err(place) = self.used.binary_search(&slot)
        {
            self.used.insert(place, slot);
        }
        old
    }

    /// The registers that hold a value.
    pub fn iter(&self) -> impl Iterator<Item = (Slot, &Value)> {
        self.used.iter().filter_map(|&slot| Some((slot, self.get(slot)?)))
    }

    /// How many values the registers hold, with those that are covered. An array counts as one.
    pub fn value_count(&self) -> usize {
        let count = |slot: usize, depths: &Depths| {
            depths.covered.len() + usize::from(depths.array.is_some() && self.slots[slot].is_none())
        };
        let others = self.depths.iter().enumerate().map(|(slot, depths)| count(slot, depths));
        self.iter().count() + others.sum::<usize>()
    }

    pub fn hold_same_as(&self, other: &Self) -> bool {
        let same_depths =
            |(a, b): (&Depths, &Depths)| a.array == b.array && *a.covered == *b.covered;
        self.stored == other.stored
            && self.iter().eq(other.iter())
            && self.depths.iter().zip(&other.depths).all(same_depths)
    }

    fn depths(&mut self, slot: Slot) -> &mut Depths {
        if self.depths.len() <= slot as usize {
            self.depths.resize_with(slot as usize + 1, Depths::default);
        }
        &mut self.depths[slot as usize]
    }

    pub fn push(&mut self, slot: Slot, value: Value, memory_cap: usize) -> Result<(), OutOfMemory> {
        let covered = &mut self.depths(slot).covered;
        let length = covered.len() + 1;
        covered.reserve_for(length, memory_cap)?;
        let value = self.set(slot, value);
        let array = if self.have_floor { None } else { self.depths(slot).array.take() };
        self.depths(slot).covered.push(Level { value, array });
        self.stored += 1;
        Ok(())
    }

    pub fn pop(&mut self, slot: Slot) -> Option<Value> {
        if self.have_floor {
            let level = self.depths(slot).covered.pop()?;
            self.stored -= 1;
            return std::mem::replace(&mut self.slots[slot as usize], level.value);
        }
        let value = self.slots[slot as usize].take()?;
        let depths = self.depths(slot);
        let dropped = depths.array.take().map_or(0, |array| array.len());
        if let Some(level) = depths.covered.pop() {
            depths.array = level.array;
            self.slots[slot as usize] = level.value;
            self.stored -= 1;
        }
        self.stored -= dropped;
        Some(value)
    }

    /// How many values a register's stack holds, with the one at its floor.
    pub fn depth(&self, slot: Slot) -> usize {
        1 + self.depths.get(slot as usize).map_or(0, |depths| depths.covered.len())
    }

    pub fn drop_array(&mut self, slot: Slot) {
        let array = self.depths.get_mut(slot as usize).and_then(|depths| depths.array.take());
        self.stored -= array.map_or(0, |array| array.len());
    }

    pub fn set_array(&mut self, slot: Slot, array: Array) {
        self.drop_array(slot);
        self.stored += array.len();
        self.depths(slot).array = Some(Box::new(array));
    }

    pub fn array(&self, slot: Slot) -> Option<&Array> {
        self.depths.get(slot as usize)?.array.as_deref()
    }

    pub fn set_element(
        &mut self,
        slot: Slot,
        index: u32,
        mut value: Value,
        memory_cap: usize,
    ) -> Result<(), OutOfMemory> {
        let is_new =
            self.depths(slot).array.get_or_insert_default().set(index, &mut value, memory_cap)?;
        self.stored += usize::from(is_new);
        Ok(())
    }
}
