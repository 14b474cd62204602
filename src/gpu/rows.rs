//! Polynomials on the card as the rows of a matrix, for compositions and traces.
#![allow(unsafe_code)]

use std::sync::Arc;

use super::kernels::linear::{SUMS, UNITS, dots, set_row, weighted_sums};
use super::stream::Buffer;
use super::{CardPoly, Queue, Unreduced};

/// A table takes no more than this part of the card's memory.
const MEMORY_PARTS: usize = 16;

pub struct Rows {
    queue: Queue,
    table: Buffer,
    /// The coefficients of a row, and with their padding.
    len: usize,
    stride: usize,
    count: usize,
    capacity: usize,
}

impl Rows {
    /// The sums that one call of [`Rows::weighted_sums`] can make.
    pub const SUMS: usize = SUMS;

    /// How many rows of this length one table may have.
    pub fn room(queue: &Queue, len: usize) -> usize {
        let words = (queue.stream.card.budget() / 4 / MEMORY_PARTS).min(u32::MAX as usize);
        words / (queue.reduction().basis.primes.len() * len.next_multiple_of(UNITS))
    }

    pub fn new(queue: &Queue, len: usize, capacity: usize) -> Self {
        let stride = len.next_multiple_of(UNITS);
        let table = queue.stream.empty(capacity * queue.reduction().basis.primes.len() * stride);
        Self { queue: queue.clone(), table, len, stride, count: 0, capacity }
    }

    pub fn count(&self) -> usize {
        self.count
    }

    fn primes(&self) -> usize {
        self.queue.reduction().basis.primes.len()
    }

    fn sums(&self, buffer: Buffer, block_len: usize) -> Unreduced {
        Unreduced { buffer: Arc::new(buffer), blocks: 1, block_len, matrices: self.queue.reduction().of_sums.clone() }
    }

    pub fn push(&mut self, row: &CardPoly) {
        assert!(self.count < self.capacity && row.len() <= self.len);
        let cubes = [self.stride / UNITS, self.primes(), 1];
        // SAFETY: the table has room for this row, and the view lies in its buffer.
        unsafe {
            launch!(
                self.queue.stream,
                set_row,
                cubes,
                [UNITS, 1],
                row.view().argument(),
                self.table.words(),
                self.count,
                self.stride
            );
        }
        self.count += 1;
    }

    /// Σ g_(km + i)·row_i over the m rows, for each k below `count`.
    pub fn weighted_sums(&self, g: &CardPoly, count: usize) -> Vec<CardPoly> {
        let Self { queue, table, len, stride, .. } = self;
        let (out, primes) = (queue.stream.empty(self.primes() * SUMS * stride), &queue.reduction().basis.words);
        // SAFETY: only the rows that were pushed are read, and the output has all the sums of each prime.
        unsafe {
            launch!(
                queue.stream,
                weighted_sums,
                [stride / UNITS, self.primes(), 1],
                [UNITS, 1],
                table.words(),
                g.view().argument(),
                primes.words(),
                out.words(),
                self.count,
                *stride,
            );
        }
        let sums = self.sums(out, SUMS * stride);
        let all = queue.reduce(&[(&sums, 0..count * stride)]).remove(0);
        (0..count).map(|k| all.slice(k * stride..k * stride + len)).collect()
    }

    /// The limbs of the dot product of each row with a vector.
    pub fn dots(&self, vector: &CardPoly) -> Vec<u64> {
        assert!(vector.len() <= self.len);
        let (Self { queue, table, stride, count, .. }, row) = (self, self.count.next_multiple_of(UNITS));
        let (out, primes) = (queue.stream.empty(self.primes() * row), &queue.reduction().basis.words);
        // SAFETY: the vector is no longer than a row, and the output has a place for each row of each prime.
        unsafe {
            launch!(
                queue.stream,
                dots,
                [*count, self.primes(), 1],
                [UNITS, 1],
                table.words(),
                vector.view().argument(),
                primes.words(),
                out.words(),
                *stride,
                row,
            );
        }
        queue.reduce_to_limbs(&[(&self.sums(out, row), 0..*count)]).remove(0)
    }
}
