//! Products in F_p[z]/(m) for p so small that a coefficient of a product fits 16 or 32 bits.
//!
//! The reduction is Barrett's, as in `binary`. It costs nearly nothing when the lower terms of m have a small degree.

use std::sync::OnceLock;

use super::Pair;
use crate::kernel::lanes::{Lanes, Short, VectorPath, add_multiples, vectorized, with_lanes};
use crate::kernel::narrow_products::{Padded, narrow, with_zeros};

/// Where the sums fit, the coordinates fit in pairs.
type Factor<'a, T> = Padded<'a, T, true>;

/// Below this degree the vectors would be mostly empty.
const MIN_DEGREE: usize = 8;

pub struct Narrow<T> {
    p: T,
    p_reciprocal: T,
    degree: usize,
    /// How many products of elements fit on top of a residue.
    capacity: usize,
    /// −m and ⌊z^(2n)/m⌋ without their terms z^n, prepared as factors.
    minus_tail: Vec<T>,
    reciprocal: Vec<T>,
    /// The images of the z^i under Frobenius, each filled up to whole vectors.
    frobenius: OnceLock<Vec<T>>,
    path: VectorPath,
}

/// The coordinates up to the last that is not zero.
#[inline(always)]
fn trimmed(a: &[u64]) -> &[u64] {
    if a[a.len() - 1] != 0 { a } else { &a[..a.iter().rposition(|&c| c != 0).map_or(0, |top| top + 1)] }
}

impl<T: Short> Narrow<T> {
    fn capacity(p: u64, degree: usize) -> u64 {
        T::MAX.saturating_sub(p) / (p - 1) / (p - 1) / degree as u64
    }

    pub fn fits(p: u64, degree: usize) -> bool {
        Self::capacity(p, degree) > 0 && degree >= MIN_DEGREE
    }

    /// `reciprocal` is ⌊z^(2n)/m⌋.
    pub fn new(p: u64, modulus: &[u64], reciprocal: &[u64]) -> Self {
        let degree = modulus.len() - 1;
        let minus_tail: Vec<u64> = modulus[..degree].iter().map(|c| (p - c) % p).collect();
        let prepared = |a: &[u64]| {
            let coefficients: Vec<T> = a.iter().chain(&[0]).map(|&c| T::wrapping(c)).collect();
            Factor::prepare(&coefficients, trimmed(a).len(), &mut coefficients.clone()).to_vec()
        };
        Self {
            p: T::wrapping(p),
            p_reciprocal: T::wrapping(T::MAX / p),
            degree,
            capacity: Self::capacity(p, degree) as usize,
            minus_tail: prepared(&minus_tail),
            reciprocal: prepared(&reciprocal[..degree]),
            frobenius: OnceLock::new(),
            path: VectorPath::selected().unwrap_or(VectorPath::PORTABLE),
        }
    }

    /// The coordinates of an element, filled up to whole vectors.
    fn row_len(&self) -> usize {
        self.degree.next_multiple_of(T::LANES)
    }

    pub fn sum_of_products(&self, out: &mut [u64], pairs: &[Pair]) {
        with_zeros(Factor::<T>::room(self.degree) + 4 * self.row_len() + 1, |zeros| {
            with_lanes!(self.path, |l| vectorized!(l, { self.sum_in(zeros, out, pairs) }))
        })
    }

    #[inline(always)]
    fn sum_in(&self, mut zeros: &mut [T], out: &mut [u64], pairs: &[Pair]) {
        let (n, row_len, path) = (self.degree, self.row_len(), self.path);
        let mut padded = Factor::new(&mut zeros, n);
        let (sum, rest) = zeros.split_at_mut(2 * row_len);
        let (room, spare) = rest.split_at_mut(row_len);
        let whole = (2 * n - 1).next_multiple_of(T::LANES);
        for pairs in pairs.chunks(self.capacity) {
            for &[a, b] in pairs {
                // A constant takes one pass as the first factor.
                let (short, long) = if b[n - 1] == 0 && b[n - 2] == 0 { (b, a) } else { (a, b) };
                let len = trimmed(short).len();
                if len > 0 {
                    narrow(spare, long);
                    padded.set(&spare[..n]);
                    narrow(spare, short);
                    padded.add_product(path, Factor::prepare(spare, len, room), 0, &mut sum[..whole]);
                }
            }
            // After the last products the lower half can wait, if it has room for the one with the tail.
            let waits = pairs.len() < self.capacity;
            self.reduce(&mut sum[if waits { row_len - T::LANES } else { 0 }..whole]);
        }
        padded.set(&sum[n..2 * n]);
        if self.reciprocal.len() > 1 {
            room[..n].copy_from_slice(&sum[n..2 * n]);
            padded.add_product(path, &self.reciprocal, n, room);
            self.reduce(room);
            padded.set(&room[..n]);
        }
        padded.add_product(path, &self.minus_tail, 0, &mut sum[..row_len]);
        self.finish(&mut sum[..row_len], out);
    }

    #[inline(always)]
    fn reduce(&self, slots: &mut [T]) {
        for slot in slots {
            *slot = slot.reduce(self.p, self.p_reciprocal);
        }
    }

    #[inline(always)]
    fn finish(&self, sums: &mut [T], out: &mut [u64]) {
        self.reduce(sums);
        out.iter_mut().zip(sums).for_each(|(coordinate, sum)| *coordinate = (*sum).into());
    }

    /// `out` = a^p. `images` makes those of the z^i.
    pub fn frobenius(&self, out: &mut [u64], a: &[u64], images: impl FnOnce() -> Vec<Vec<u64>>) {
        let row_len = self.row_len();
        let matrix = self.frobenius.get_or_init(|| {
            let mut matrix = vec![T::wrapping(0); self.degree * row_len];
            matrix.chunks_exact_mut(row_len).zip(images()).for_each(|(row, image)| narrow(row, &image));
            matrix
        });
        with_zeros(self.degree + row_len, |zeros| {
            let (factors, sums) = zeros.split_at_mut(self.degree);
            narrow(factors, a);
            for (index, tile) in sums.chunks_mut(T::TILE_LEN).enumerate() {
                add_multiples::<T, false>(self.path, tile, factors, &matrix[index * T::TILE_LEN..], row_len);
            }
            self.finish(sums, out);
        })
    }
}
