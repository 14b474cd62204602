//! Storage for doubles that is aligned for every vector path.

use std::cell::RefCell;
use std::ops::{Deref, DerefMut};

use super::MAX_WIDTH;

/// Allocations of 2^k doubles are used again for each k below this, since the C library is slow beside a small product.
const CLASSES: usize = 15;
/// A thread keeps so many of each size, which comes to at most 4 MB.
const KEPT: usize = 16;

thread_local!(static SPARE: RefCell<[Vec<Vec<f64>>; CLASSES]> = const { RefCell::new([const { Vec::new() }; CLASSES]) });

/// A run of doubles that starts on a cache line, rounded up to whole lines. It is cut from an ordinary
/// allocation, since the C library makes aligned ones several times more slowly.
#[derive(Default)]
pub struct Buffer {
    data: Vec<f64>,
    start: usize,
}

impl Buffer {
    /// Room for `len` doubles, of which some may hold what an earlier buffer left.
    fn with_room(len: usize) -> Self {
        let room = len + MAX_WIDTH - 1;
        let class = room.next_power_of_two().ilog2() as usize;
        let data = match class {
            CLASSES.. => Vec::with_capacity(room),
            _ => SPARE.with_borrow_mut(|spare| spare[class].pop()).unwrap_or_else(|| Vec::with_capacity(1 << class)),
        };
        Self { start: (data.as_ptr().addr() / size_of::<f64>()).wrapping_neg() % MAX_WIDTH, data }
    }

    pub fn zeros(len: usize) -> Self {
        let mut buffer = Self::with_room(len.next_multiple_of(MAX_WIDTH));
        buffer.data.clear();
        buffer.data.resize(buffer.start + len.next_multiple_of(MAX_WIDTH), 0.0);
        buffer
    }

    /// Values without meaning, which are all to be overwritten.
    pub fn stale(len: usize) -> Self {
        let mut buffer = Self::with_room(len.next_multiple_of(MAX_WIDTH));
        buffer.data.resize(buffer.start + len.next_multiple_of(MAX_WIDTH), 0.0);
        #[cfg(test)]
        buffer.fill(f64::NAN);
        buffer
    }

    /// A copy of whole vectors.
    pub fn copy_of(values: &[f64]) -> Self {
        let mut buffer = Self::with_room(values.len());
        buffer.data.resize(buffer.start, 0.0);
        buffer.data.extend_from_slice(values);
        buffer
    }

    /// The first `len` doubles, with whatever values earlier work left in them.
    pub fn scratch(&mut self, len: usize) -> &mut [f64] {
        if self.len() < len {
            *self = Self::zeros(len);
        }
        &mut self[..len]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        let (room, data) = (self.data.capacity(), std::mem::take(&mut self.data));
        if room.is_power_of_two() {
            // A thread that is ending may have no list any more.
            let _ = SPARE.try_with(|spare| {
                if let Some(spare) =
                    spare.borrow_mut().get_mut(room.ilog2() as usize).filter(|spare| spare.len() < KEPT)
                {
                    spare.push(data);
                }
            });
        }
    }
}

impl Clone for Buffer {
    fn clone(&self) -> Self {
        Self::copy_of(self)
    }
}

impl Deref for Buffer {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &self.data[self.start..]
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut self.data[self.start..]
    }
}
