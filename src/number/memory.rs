//! Counts the heap bytes that values hold, so that a cap can refuse work before it is done.
//!
//! The count is per thread: values are reference-counted and never leave the thread that made them.

use std::cell::Cell;
use std::ops::{Deref, DerefMut};

thread_local! {
    static HELD: Cell<usize> = const { Cell::new(0) };
}

/// The memory cap would be passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OutOfMemory;

/// Checks that `bytes` more can be held under `cap`.
#[inline]
pub fn admit(bytes: usize, cap: usize) -> Result<(), OutOfMemory> {
    if held().saturating_add(bytes) <= cap { Ok(()) } else { Err(OutOfMemory) }
}

#[inline(always)]
pub fn held() -> usize {
    HELD.get()
}

/// A share of the count, given back on drop.
#[derive(Debug, Default)]
pub struct Charge(usize);

impl Charge {
    #[inline]
    pub fn new(bytes: usize) -> Self {
        HELD.set(HELD.get() + bytes);
        Self(bytes)
    }

    #[inline]
    pub fn set(&mut self, bytes: usize) {
        HELD.set(HELD.get() - self.0 + bytes);
        self.0 = bytes;
    }
}

impl Drop for Charge {
    #[inline]
    fn drop(&mut self) {
        self.set(0);
    }
}

/// A vector whose capacity is counted, and which asks before it grows.
#[derive(Debug)]
pub struct MeteredVec<T> {
    items: Vec<T>,
    charge: Charge,
}

impl<T> Default for MeteredVec<T> {
    fn default() -> Self {
        Self { items: Vec::new(), charge: Charge::default() }
    }
}

impl<T> MeteredVec<T> {
    /// Makes room for `length` items in all.
    #[inline]
    pub fn reserve_for(&mut self, length: usize, cap: usize) -> Result<(), OutOfMemory> {
        if length <= self.items.capacity() { Ok(()) } else { self.grow(length, cap) }
    }

    #[cold]
    fn grow(&mut self, length: usize, cap: usize) -> Result<(), OutOfMemory> {
        // A quarter, not double: spare capacity counts against the cap and the address space.
        let capacity = length + length / 4 + 4;
        admit((capacity - self.items.capacity()) * size_of::<T>(), cap)?;
        self.items.try_reserve_exact(capacity - self.items.len()).map_err(|_| OutOfMemory)?;
        self.charge.set(self.items.capacity() * size_of::<T>());
        Ok(())
    }
}

impl<T> Deref for MeteredVec<T> {
    type Target = Vec<T>;

    #[inline]
    fn deref(&self) -> &Vec<T> {
        &self.items
    }
}

impl<T> DerefMut for MeteredVec<T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut Vec<T> {
        &mut self.items
    }
}
