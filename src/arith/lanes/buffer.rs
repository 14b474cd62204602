//! Storage for doubles that is aligned for every vector path.

use std::ops::{Deref, DerefMut};

use super::MAX_WIDTH;

#[derive(Clone, Copy)]
#[repr(C, align(64))]
struct Line([f64; MAX_WIDTH]);

/// A run of doubles that starts on a cache line, rounded up to whole lines.
#[derive(Clone, Default)]
pub struct Buffer(Vec<Line>);

impl Buffer {
    pub fn zeros(len: usize) -> Self {
        Self(vec![Line([0.0; MAX_WIDTH]); len.div_ceil(MAX_WIDTH)])
    }

    /// The first `len` doubles, with whatever values earlier work left in them.
    pub fn scratch(&mut self, len: usize) -> &mut [f64] {
        if self.len() < len {
            *self = Self::zeros(len);
        }
        &mut self[..len]
    }
}

impl Deref for Buffer {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        // SAFETY: a `Line` is exactly MAX_WIDTH doubles with no padding.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), self.0.len() * MAX_WIDTH) }
    }
}

impl DerefMut for Buffer {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        // SAFETY: as in `deref`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(self.0.as_mut_ptr().cast(), self.0.len() * MAX_WIDTH) }
    }
}
