//! The C library's allocator, with huge pages for a run that takes much memory. Taking it 4 KiB at a time
//! can cost several times as much as the arithmetic. A short run makes no more system calls for this.

#![expect(unsafe_code, reason = "see docs/performance.md for the gain")]

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use rustix::process::{Resource, getrlimit};

const HUGE_PAGE: usize = 2 << 20;
/// A heap or a block of this size is worth huge pages.
const LARGE: usize = 2 * HUGE_PAGE;
/// How much a large heap grows at once. The start of each step is touched before it can be advised.
const HEAP_STEP: i32 = 32 << 20;

/// A block that ends below this address needs no advice.
static SETTLED: AtomicUsize = AtomicUsize::new(0);

/// Only for a program: it changes how the whole process's heap grows.
pub struct Allocator;

// SAFETY: every block comes from `System` and goes back to it.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        advised(unsafe { System.realloc(block, layout, size) }, size)
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if block.addr() + size > SETTLED.load(Relaxed) && !block.is_null() {
        advise(block, size);
    }
    block
}

#[cold]
fn advise(block: *mut u8, size: usize) {
    // SAFETY: with zero, this only tells where the heap ends.
    let heap_end = unsafe { libc::sbrk(0) }.addr();
    if block.addr() > heap_end {
        // The block has a mapping of its own.
        if size >= LARGE {
            prefer_huge_pages(block, size);
        }
    } else if SETTLED.load(Relaxed) == 0 {
        SETTLED.store(block.addr() + LARGE, Relaxed);
    } else if is_memory_limited() {
        SETTLED.store(usize::MAX, Relaxed);
    } else {
        SETTLED.store(heap_end, Relaxed);
        // SAFETY: any setting is valid, and the allocator is not in the middle of a call.
        unsafe { libc::mallopt(libc::M_TOP_PAD, HEAP_STEP) };
        prefer_huge_pages(block, heap_end - block.addr());
    }
}

/// Under `ulimit`, a long step could fail where a short one would do.
fn is_memory_limited() -> bool {
    [Resource::As, Resource::Data].into_iter().any(|kind| getrlimit(kind).current.is_some())
}

/// Takes in the whole of the first and last pages, since a mapping that is split could no longer grow in place.
fn prefer_huge_pages(start: *mut u8, size: usize) {
    // SAFETY: this advice changes no byte of memory, wherever it is given. If it is refused, only speed is lost.
    unsafe {
        let before = start.addr() % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        libc::madvise(start.wrapping_sub(before).cast(), before + size, libc::MADV_HUGEPAGE);
    }
}
