//! Measures the most memory that some work has allocated at once.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local! {
    /// While measuring, the bytes that are allocated, and the most that were.
    static BYTES: Cell<Option<(isize, isize)>> = const { Cell::new(None) };
}

fn count(change: isize) {
    BYTES.set(BYTES.get().map(|(now, peak)| (now + change, peak.max(now + change))));
}

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: each method passes its arguments on to `System`, and counting allocates nothing.
#[expect(unsafe_code)]
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc(layout) }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        count(layout.size() as isize);
        unsafe { System.alloc_zeroed(layout) }
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        count(size as isize - layout.size() as isize);
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        count(-(layout.size() as isize));
        unsafe { System.dealloc(block, layout) }
    }
}

/// It runs `work` on a new thread, so that it cannot reuse the memory of an earlier search.
pub fn peak_bytes<T>(work: impl FnOnce() -> T + Send) -> isize {
    let measure = || {
        BYTES.set(Some((0, 0)));
        std::hint::black_box(work());
        BYTES.take().map_or(0, |(_, peak)| peak)
    };
    std::thread::scope(|scope| scope.spawn(measure).join().unwrap())
}
