//! What happens when FLINT, GMP or Rust runs out of memory.

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::c_void;
use std::sync::OnceLock;

use flint3_sys as sys;
use gmp_mpfr_sys::gmp;

static HANDLER: OnceLock<fn() -> !> = OnceLock::new();

/// The block, unless it is missing and there is a handler to call.
#[inline]
fn checked<T>(block: *mut T) -> *mut T {
    if block.is_null()
        && let Some(handler) = HANDLER.get()
    {
        handler();
    }
    block
}

extern "C" fn allocate(size: usize) -> *mut c_void {
    // SAFETY: `malloc` takes any size.
    checked(unsafe { libc::malloc(size.max(1)) })
}

extern "C" fn allocate_zeroed(count: usize, size: usize) -> *mut c_void {
    // SAFETY: `calloc` takes any sizes.
    checked(unsafe { libc::calloc(count.max(1), size.max(1)) })
}

extern "C" fn allocate_aligned(alignment: usize, size: usize) -> *mut c_void {
    // SAFETY: `aligned_alloc` takes any arguments, and gives no block for those that it does not support.
    checked(unsafe { libc::aligned_alloc(alignment, size.max(alignment)) })
}

unsafe extern "C" fn reallocate(block: *mut c_void, size: usize) -> *mut c_void {
    // SAFETY: FLINT and GMP pass only blocks of the C library that they own.
    checked(unsafe { libc::realloc(block, size.max(1)) })
}

unsafe extern "C" fn reallocate_for_gmp(block: *mut c_void, _old_size: usize, size: usize) -> *mut c_void {
    // SAFETY: as for `reallocate`.
    unsafe { reallocate(block, size) }
}

/// From now on, an allocation that fails in FLINT, in GMP or in [`Allocator`] calls `handler`, where it would have
/// aborted. The handler must not allocate, and may run on several threads at once. Only the first call counts.
///
/// This belongs to a program, before it starts any thread: a library must leave the process's hooks alone.
pub fn on_out_of_memory(handler: fn() -> !) {
    if HANDLER.set(handler).is_err() {
        return;
    }
    // SAFETY: the new functions use the C library's heap as the default ones do, so a block may pass from either set
    // to the other, and a thread that still sees an old pointer comes to no harm.
    unsafe {
        sys::__flint_set_all_memory_functions(
            Some(allocate),
            Some(allocate_zeroed),
            Some(reallocate),
            Some(libc::free),
            Some(allocate_aligned),
            Some(libc::free),
        );
        gmp::set_memory_functions(Some(allocate), Some(reallocate_for_gmp), None);
    }
}

/// The system's allocator, with its failures sent to the handler of [`on_out_of_memory`]. A program names it as its
/// `#[global_allocator]`.
pub struct Allocator;

// SAFETY: every call goes to `System` as it is, and the handler does not return.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` asks for.
        checked(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`.
        checked(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `alloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::flint::allocation::tests::{CASE, run_alone};

    #[test]
    fn every_allocator_fails_to_the_handler() {
        const TOO_MUCH: usize = 1 << 60;
        let Ok(case) = std::env::var(CASE) else {
            for case in ["flint", "flint zeroed", "flint aligned", "flint growing", "gmp", "gmp growing", "rust"] {
                let output = run_alone("out_of_memory::tests::every_allocator_fails_to_the_handler", case);
                assert_eq!(output.status.code(), Some(33), "{case}: {output:?}");
            }
            return;
        };
        on_out_of_memory(|| std::process::exit(33));
        let (mut allocate, mut reallocate) = (None, None);
        // SAFETY: each function gets a block of its own or none, and no result is used.
        std::hint::black_box(unsafe {
            gmp::get_memory_functions(&mut allocate, &mut reallocate, std::ptr::null_mut());
            match case.as_str() {
                "flint" => sys::flint_malloc(TOO_MUCH),
                "flint zeroed" => sys::flint_calloc(TOO_MUCH, 1),
                "flint aligned" => sys::flint_aligned_alloc(64, TOO_MUCH),
                "flint growing" => sys::flint_realloc(sys::flint_malloc(8), TOO_MUCH),
                "gmp" => allocate.unwrap()(TOO_MUCH),
                "gmp growing" => reallocate.unwrap()(allocate.unwrap()(8), 8, TOO_MUCH),
                _ => Allocator.alloc(Layout::array::<u8>(TOO_MUCH).unwrap()).cast(),
            }
        });
    }
}
