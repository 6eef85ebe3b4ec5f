//! A counted reference to a number on the heap. The last few that were dropped are kept with their
//! storage, so that a loop allocates nothing.

use std::cell::Cell;
use std::ops::Deref;
use std::rc::Rc;

use super::big::Big;

const SPARES: usize = 8;

thread_local! {
    static SPARE: [Cell<Option<Rc<Big>>>; SPARES] = const { [const { Cell::new(None) }; SPARES] };
    static SPARE_COUNT: Cell<usize> = const { Cell::new(0) };
}

/// `None` only while it is dropped.
#[derive(Clone, Debug)]
pub struct Shared(Option<Rc<Big>>);

impl Shared {
    /// A number that nothing else refers to, after `fill` has put its value there.
    #[inline(always)]
    pub(in crate::number) fn new(fill: impl FnOnce(&mut Big)) -> Self {
        let mut shared = Self::vacant();
        shared.get_mut().map(fill).expect("a spare number is not shared");
        shared
    }

    #[inline(always)]
    fn vacant() -> Self {
        let spare = SPARE_COUNT.get().checked_sub(1).and_then(|last| {
            SPARE_COUNT.set(last);
            SPARE.with(|spares| spares.get(last)?.take())
        });
        Self(Some(spare.unwrap_or_default()))
    }

    /// `None` if it is shared.
    #[inline(always)]
    pub(in crate::number) fn get_mut(&mut self) -> Option<&mut Big> {
        Rc::get_mut(self.0.as_mut()?)
    }

    #[inline(always)]
    pub(in crate::number) fn is_alone(&self) -> bool {
        self.0.as_ref().is_some_and(|big| Rc::strong_count(big) == 1)
    }
}

impl Deref for Shared {
    type Target = Big;

    #[inline(always)]
    fn deref(&self) -> &Big {
        self.0.as_ref().expect("it is not being dropped")
    }
}

impl Drop for Shared {
    #[inline(always)]
    fn drop(&mut self) {
        if self.is_alone() {
            release(self.0.take());
        }
    }
}

#[inline(never)]
fn release(big: Option<Rc<Big>>) {
    let count = SPARE_COUNT.get();
    if let Some(mut big) = big
        && count < SPARES
        && let Some(alone) = Rc::get_mut(&mut big)
    {
        alone.vacate();
        // While the thread ends there is nowhere to keep it.
        if SPARE.try_with(|spares| spares[count].set(Some(big))).is_ok() {
            SPARE_COUNT.set(count + 1);
        }
    }
}
