//! A counted reference to a number on the heap. The last few that were dropped are kept with their
//! storage, so that a loop allocates nothing.

use std::cell::Cell;
use std::mem::ManuallyDrop;
use std::ops::Deref;
use std::rc::Rc;

use super::big::Big;

const SPARES: usize = 8;

struct Spares {
    count: Cell<usize>,
    numbers: [Cell<Option<Shared>>; SPARES],
}

/// Frees the spares when their thread ends. Were that their own job, every use would test whether it had been done.
struct Cleaner;

impl Drop for Cleaner {
    fn drop(&mut self) {
        free_spares();
    }
}

thread_local! {
    static SPARE: ManuallyDrop<Spares> = const {
        ManuallyDrop::new(Spares { count: Cell::new(0), numbers: [const { Cell::new(None) }; SPARES] })
    };
    static CLEANER: Cleaner = const { Cleaner };
}

#[inline(always)]
fn take_spare() -> Option<Shared> {
    SPARE.with(|spares| {
        let last = spares.count.get().wrapping_sub(1);
        let spare = spares.numbers.get(last)?.take();
        spares.count.set(last);
        spare
    })
}

/// Gives the number back if there are enough.
#[inline(always)]
fn keep_spare(number: Shared) -> Result<(), Shared> {
    SPARE.with(
        #[inline(always)]
        |spares| {
            let count = spares.count.get();
            let Some(vacant) = spares.numbers.get(count) else { return Err(number) };
            std::mem::forget(vacant.replace(Some(number)));
            spares.count.set(count + 1);
            Ok(())
        },
    )
}

/// Their storage is counted like any other, so it must go before a result is refused for want of memory.
pub(in crate::number) fn free_spares() {
    while let Some(spare) = take_spare() {
        // The last reference must be a plain one, or it would be kept again.
        let last = Rc::clone(&spare.0);
        drop((spare, last));
    }
}

#[cold]
fn allocate() -> Shared {
    // This fails only while the thread ends.
    CLEANER.try_with(|_| {}).ok();
    Shared(Rc::default())
}

/// A loop can have both long and short numbers, and each should keep storage of its own size.
#[cold]
fn exchanged(unfit: Shared, words: usize) -> Shared {
    SPARE.with(|spares| {
        for place in &spares.numbers[..spares.count.get()] {
            match place.take() {
                Some(spare) if spare.has_room_for(words) => {
                    place.set(Some(unfit));
                    return spare;
                }
                other => place.set(other),
            }
        }
        if unfit.word_count() == 0 || spares.count.get() >= SPARES / 2 {
            return unfit;
        }
        // Dropping it makes it a spare again.
        drop(unfit);
        allocate()
    })
}

#[derive(Clone, Debug)]
pub struct Shared(Rc<Big>);

impl Shared {
    /// A number that nothing else refers to, after `fill` has put a value of at most so many words there.
    #[inline(always)]
    pub(in crate::number) fn new(words: usize, fill: impl FnOnce(&mut Big)) -> Self {
        let mut shared = take_spare().unwrap_or_else(allocate);
        if !shared.has_room_for(words) {
            shared = exchanged(shared, words);
        }
        shared.get_mut().map(fill).expect("a spare number is not shared");
        shared
    }

    /// The same, if there is a spare number and `fill` finds it fit. It makes no call.
    #[inline(always)]
    pub(in crate::number) fn from_spare(fill: impl FnOnce(&mut Big) -> Option<()>) -> Option<Self> {
        let mut spare = take_spare()?;
        if spare.get_mut().and_then(fill).is_some() {
            return Some(spare);
        }
        std::hint::cold_path();
        // Its place is still free, so there is nothing to drop.
        std::mem::forget(keep_spare(spare));
        None
    }

    /// `drop`, with its common cases inline.
    #[inline(always)]
    pub fn discard(self) {
        if self.is_alone()
            && !self.has_forms()
            && let Err(unwanted) = keep_spare(self)
        {
            drop(unwanted);
        }
    }

    /// `None` if it is shared.
    #[inline(always)]
    pub(in crate::number) fn get_mut(&mut self) -> Option<&mut Big> {
        Rc::get_mut(&mut self.0)
    }

    #[inline(always)]
    pub(in crate::number) fn is_alone(&self) -> bool {
        Rc::strong_count(&self.0) == 1
    }

    /// Makes it a spare, if one is wanted.
    #[inline(never)]
    fn keep(&mut self) {
        if self.has_forms() {
            self.get_mut().map(Big::forget_forms);
        }
        drop(keep_spare(self.clone()));
    }
}

impl Deref for Shared {
    type Target = Big;

    #[inline(always)]
    fn deref(&self) -> &Big {
        &self.0
    }
}

impl Drop for Shared {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_alone() {
            self.keep();
        }
    }
}
