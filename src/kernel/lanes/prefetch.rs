//! Asking for memory before it is needed.
//!
//! Over a large field the operands of one product outgrow the caches. The processor fetches ahead only while a loop
//! reads them, so that loop waits and the others leave the memory idle. Instead every loop asks, one line at each
//! turn, for what later loops will read.

use std::collections::VecDeque;

const LINE: usize = 64;

/// Asks for consecutive lines. The default one does nothing, and a loop that is compiled with it pays nothing.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    asks: bool,
    address: usize,
    /// A line, or 0 if nothing is left to ask for.
    step: usize,
}

impl Cursor {
    /// For a loop of so many turns, in code that is compiled to ask or not. It may run past the end of a region, or
    /// stop a little short.
    #[inline(always)]
    pub fn new<const ASKS: bool>(ahead: Option<&mut Ahead>, turns: usize) -> Self {
        static HARMLESS: u8 = 0;
        let mut cursor = Self { asks: ASKS, address: (&raw const HARMLESS).addr(), step: 0 };
        if ASKS
            && let Some(Ahead { regions }) = ahead
            && let Some(first) = regions.front_mut()
        {
            let bytes = turns * LINE;
            (cursor.address, cursor.step) = (first.address, LINE);
            if first.bytes > bytes + bytes / 4 {
                *first = Region { address: first.address + bytes, bytes: first.bytes - bytes };
            } else {
                regions.pop_front();
            }
        }
        cursor
    }

    #[inline(always)]
    pub fn advance(&mut self) {
        if self.asks {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: a prefetch is a hint, which reads nothing and faults at no address.
            unsafe {
                use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
                _mm_prefetch::<_MM_HINT_T1>(std::ptr::without_provenance(self.address));
            }
            self.address += self.step;
        }
    }
}

/// Memory that will be read soon. It is not borrowed.
struct Region {
    address: usize,
    bytes: usize,
}

/// What is still to be asked for, in the order of its use.
#[derive(Default)]
pub struct Ahead {
    regions: VecDeque<Region>,
}

impl Ahead {
    /// Adds the `len` values from `start` on, as far as there are any.
    pub fn push<V>(&mut self, values: &[V], start: usize, len: usize) {
        if let Some(rest) = values.get(start..) {
            self.regions
                .push_back(Region { address: rest.as_ptr().addr(), bytes: len.min(rest.len()) * size_of::<V>() });
        }
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.regions.is_empty()
    }

    pub fn clear(&mut self) {
        self.regions.clear();
    }
}
