//! Many elements of F_p, or the coefficients of a polynomial, sliced into rows of digits.

use std::ops::Range;

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

use super::Kernel;
use super::lanes::{Buffer, DIGIT_BITS, MAX_WIDTH};
use super::word::add_if;

/// Zeros before each row, so that a load may start this far before the first element.
pub(super) const MARGIN: usize = MAX_WIDTH;

/// Row k holds digit k of every element, one coordinate after another. Digits are at most 2^48 and coordinates at
/// most 0.58p in absolute value, so zero has one form. Every double outside the elements is zero.
#[derive(Clone)]
pub struct Batch {
    len: usize,
    digits: usize,
    /// Doubles from the start of one row's margin to the next.
    pub(super) stride: usize,
    pub(super) data: Buffer,
}

impl Batch {
    pub fn zeros(digits: usize, len: usize) -> Self {
        // An odd number of cache lines keeps the rows out of each other's cache sets.
        let stride = ((len + MARGIN).div_ceil(MAX_WIDTH) | 1) * MAX_WIDTH;
        Self { len, digits, stride, data: Buffer::zeros(digits * stride + MARGIN) }
    }

    pub fn len(&self) -> usize {
        self.len
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// One digit of every element.
    pub fn row(&self, digit: usize) -> &[f64] {
        &self.data[digit * self.stride + MARGIN..][..self.len]
    }

    fn row_mut(&mut self, digit: usize) -> &mut [f64] {
        &mut self.data[digit * self.stride + MARGIN..][..self.len]
    }

    /// Shortens the batch to `len` elements, and clears what an operation on whole vectors left after them.
    pub fn truncate(&mut self, len: usize) {
        let end = self.len.next_multiple_of(MAX_WIDTH);
        if len < end {
            self.data[MARGIN..].chunks_exact_mut(self.stride).for_each(|row| row[len..end].fill(0.0));
        }
        self.len = self.len.min(len);
    }

    pub fn is_zero_at(&self, index: usize) -> bool {
        (0..self.digits).all(|digit| self.row(digit)[index] == 0.0)
    }

    /// The number of elements up to the last that is not zero.
    pub fn used_len(&self) -> usize {
        (0..self.len).rfind(|&index| !self.is_zero_at(index)).map_or(0, |last| last + 1)
    }

    pub fn is_zero(&self) -> bool {
        self.data.iter().all(|&digit| digit == 0.0)
    }

    /// Copies the elements of `source` in `range` to the places from `start` on.
    pub fn copy_from(&mut self, start: usize, source: &Self, range: Range<usize>) {
        for digit in 0..self.digits {
            self.row_mut(digit)[start..][..range.len()].copy_from_slice(&source.row(digit)[range.clone()]);
        }
    }

    /// Copies one element of `source` to `index`.
    #[inline]
    pub fn set(&mut self, index: usize, source: &Self, source_index: usize) {
        assert!(index < self.len && source_index < source.len);
        for digit in 0..self.digits {
            self.data[digit * self.stride + MARGIN + index] =
                source.data[digit * source.stride + MARGIN + source_index];
        }
    }

    /// The elements in `range`, with zeros for those beyond the end.
    pub fn slice(&self, range: Range<usize>) -> Self {
        let mut part = Self::zeros(self.digits, range.len());
        part.copy_from(0, self, range.start.min(self.len)..range.end.min(self.len));
        part
    }

    /// The batch whose element i is `sign`·self[`index`], where `(sign, index)` = `source(i)` and the sign is
    /// 0 or ±1. An index beyond the end gives zero.
    pub fn arrange(&self, len: usize, source: impl Fn(usize) -> (i8, usize)) -> Self {
        let sources: Vec<_> = (0..len).map(source).collect();
        let mut arranged = Self::zeros(self.digits, len);
        for digit in 0..self.digits {
            let row = self.row(digit);
            for (target, &(sign, index)) in arranged.row_mut(digit).iter_mut().zip(&sources) {
                *target = row.get(index).map_or(0.0, |value| value * f64::from(sign));
            }
        }
        arranged
    }

    /// The elements at `first`, `first + step`, and so on.
    pub fn every(&self, step: usize, first: usize) -> Self {
        self.arrange(self.len.saturating_sub(first).div_ceil(step), |i| (1, first + step * i))
    }
}

impl Kernel {
    /// Limbs in a coordinate.
    fn limbs(&self) -> usize {
        self.p.as_limbs().len()
    }

    /// The batch of the elements whose reduced limbs stand end to end.
    pub fn pack(&self, elements: &[u64]) -> Batch {
        let (limbs, width) = (self.limbs(), self.limbs() * self.coordinates());
        let mut batch = self.zeros(elements.len() / width);
        for row in 0..batch.digits {
            let (coordinate, place) = (row / self.digits(), row % self.digits() * DIGIT_BITS as usize);
            for (target, element) in batch.row_mut(row).iter_mut().zip(elements.chunks_exact(width)) {
                let limbs = &element[coordinate * limbs..][..limbs];
                let word = |i: usize| u128::from(limbs.get(i).copied().unwrap_or(0));
                let window = (word(place / 64 + 1) << 64 | word(place / 64)) >> (place % 64);
                *target = (window as i64 & ((1 << DIGIT_BITS) - 1)) as f64;
            }
        }
        self.combine(&[(1, (&batch).into())], batch.len)
    }

    /// The reverse of `pack`.
    pub fn unpack(&self, batch: &Batch) -> Vec<u64> {
        let (digits, coordinates) = (self.digits(), self.coordinates());
        let mut elements = vec![0; batch.len * coordinates * self.limbs()];
        let places = (0..batch.len).flat_map(|index| (0..coordinates).map(move |k| k * digits * batch.stride + index));
        for (place, limbs) in places.zip(elements.chunks_exact_mut(self.limbs())) {
            let digit_at = |digit: usize| i128::from(batch.data[digit * batch.stride + MARGIN + place] as i64);
            // `window` holds the signed part of the value that is not yet written, and `bits` the next digit's place.
            let (mut window, mut bits, mut digit) = (0i128, 0, 0);
            for limb in limbs.iter_mut() {
                while bits < 64 && digit < digits {
                    window += digit_at(digit) << bits;
                    bits += DIGIT_BITS as i32;
                    digit += 1;
                }
                *limb = window as u64;
                window >>= 64;
                bits -= 64;
            }
            if digit < digits {
                window += digit_at(digit) << bits;
            }
            add_if(limbs, self.p.as_limbs(), window < 0);
        }
        elements
    }

    /// A batch of one element, over a prime field.
    pub(super) fn scalar(&self, value: Integer) -> Batch {
        let mut limbs = vec![0; self.limbs()];
        value.rem_euc(&self.p).write_digits(&mut limbs, Order::Lsf);
        self.pack(&limbs)
    }
}
