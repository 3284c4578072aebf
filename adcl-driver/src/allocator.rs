//! Keeps the driver out of a global allocator that the checked crate defines.
//!
//! Such an allocator may have a heap of a few kilobytes, or free nothing, or wait for firmware to
//! set it up. So the private copy wraps it in [`Shared`]. The checked code still gets its memory
//! from it, and the driver gets its own from an arena.

#![allow(unsafe_code)]

use std::alloc::{self, GlobalAlloc, Layout, System};
use std::hint::{black_box, spin_loop};
use std::ops::{Deref, DerefMut};
use std::ptr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize};

/// In bytes. Only the pages that are used take memory.
const ARENA_SIZE: usize = 256 << 20;

/// Whether the checked code is running.
static IS_CHECKED: AtomicBool = AtomicBool::new(false);
/// Whether the crate's allocator had no memory at the start. The arena then serves the checked code
/// too, for as long as that allocator gives none.
static HAS_NO_HEAP: AtomicBool = AtomicBool::new(false);

/// Guards the statics below. On some systems a `Mutex` allocates.
static IS_LOCKED: AtomicBool = AtomicBool::new(false);
static ARENA: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static USED: AtomicUsize = AtomicUsize::new(0);
/// A list of free blocks for each power of two. A free block starts with the address of the next.
static FREE: [AtomicPtr<u8>; usize::BITS as usize] =
    [const { AtomicPtr::new(ptr::null_mut()) }; usize::BITS as usize];

/// Does some work that belongs to the checked code, or else to the driver.
pub(crate) fn on_behalf<T>(is_checked: bool, work: impl FnOnce() -> T) -> T {
    let before = IS_CHECKED.swap(is_checked, Relaxed);
    let result = work();
    IS_CHECKED.store(before, Relaxed);
    result
}

/// Has the crate's allocator reserve what it needs, before the limit on memory is set.
pub(crate) fn warm_up() {
    let layout = Layout::new::<u64>();
    // SAFETY: the size is not zero, and the block is freed with its layout.
    on_behalf(true, || unsafe {
        let block = black_box(alloc::alloc(layout));
        HAS_NO_HEAP.store(block.is_null(), Relaxed);
        if !block.is_null() {
            alloc::dealloc(block, layout);
        }
    });
}

/// The checked crate's allocator, which its code can use as if it were not wrapped.
pub struct Shared<A>(pub A);

impl<A> Deref for Shared<A> {
    type Target = A;

    fn deref(&self) -> &A {
        &self.0
    }
}

impl<A> DerefMut for Shared<A> {
    fn deref_mut(&mut self) -> &mut A {
        &mut self.0
    }
}

// SAFETY: a block's address tells which allocator has made it, and only that one gets it back.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Shared<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract.
        from_crate(|| unsafe { self.0.alloc(layout) }).unwrap_or_else(|| take(layout))
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the contract, and a block has the size of its layout.
        unsafe {
            from_crate(|| self.0.alloc_zeroed(layout)).unwrap_or_else(|| {
                let block = take(layout);
                if !block.is_null() {
                    block.write_bytes(0, layout.size());
                }
                block
            })
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the contract.
        unsafe {
            match is_in_arena(block) {
                true => give_back(block, layout),
                false => self.0.dealloc(block, layout),
            }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the contract, which makes the new layout valid.
        unsafe {
            if !is_in_arena(block) {
                return self.0.realloc(block, layout, size);
            }
            let moved = take(Layout::from_size_align_unchecked(size, layout.align()));
            if !moved.is_null() {
                moved.copy_from_nonoverlapping(block, size.min(layout.size()));
                give_back(block, layout);
            }
            moved
        }
    }
}

/// What the crate's allocator gives, or `None` if the arena is to serve.
fn from_crate(allocate: impl FnOnce() -> *mut u8) -> Option<*mut u8> {
    let block = IS_CHECKED.load(Relaxed).then(allocate)?;
    (!block.is_null() || !HAS_NO_HEAP.load(Relaxed)).then_some(block)
}

/// It is not inlined, so that the native search does not trace its comparisons.
#[inline(never)]
fn is_in_arena(block: *mut u8) -> bool {
    let arena = ARENA.load(Relaxed);
    !arena.is_null() && block.addr().wrapping_sub(arena.addr()) < ARENA_SIZE
}

/// The size of the block for a layout, which is its alignment too, and the list of such blocks.
fn class(layout: Layout) -> (usize, &'static AtomicPtr<u8>) {
    let size = layout.size().max(layout.align()).max(size_of::<usize>());
    let size = size.next_power_of_two();
    (size, &FREE[size.ilog2() as usize])
}

fn locked<T>(work: impl FnOnce() -> T) -> T {
    while IS_LOCKED.swap(true, Acquire) {
        spin_loop();
    }
    let result = work();
    IS_LOCKED.store(false, Release);
    result
}

/// A block of the arena, or null if that is full.
#[inline(never)]
fn take(layout: Layout) -> *mut u8 {
    let (size, list) = class(layout);
    locked(|| {
        let free = list.load(Relaxed);
        if !free.is_null() {
            // SAFETY: `give_back` has written this address.
            list.store(unsafe { free.cast::<*mut u8>().read() }, Relaxed);
            return free;
        }
        if ARENA.load(Relaxed).is_null() {
            // SAFETY: the size is not zero.
            let arena = unsafe { System.alloc(Layout::new::<[u8; ARENA_SIZE]>()) };
            ARENA.store(arena, Relaxed);
        }
        let arena = ARENA.load(Relaxed);
        let start = (arena.addr() + USED.load(Relaxed)).next_multiple_of(size) - arena.addr();
        if arena.is_null() || start.saturating_add(size) > ARENA_SIZE {
            return ptr::null_mut();
        }
        USED.store(start + size, Relaxed);
        arena.wrapping_add(start)
    })
}

/// The block must come from [`take`] with this layout, and be of no more use.
#[inline(never)]
unsafe fn give_back(block: *mut u8, layout: Layout) {
    let (_, list) = class(layout);
    // SAFETY: each block has the size and the alignment of an address.
    locked(|| unsafe { block.cast::<*mut u8>().write(list.swap(block, Relaxed)) });
}
