//! The steps of `kernel::euclid` on limbs.

use super::arithmetic::{Block, LimbLanes};
use super::{LimbField, W, with_limbs};
use crate::kernel::lanes::{Ifma, Lanes};
use crate::kernel::{Batch, Kernel};

/// A block of coefficients after a copy of the block below it, so that it can also be read times X.
type Chunk<const N: usize> = [[i64; 2 * W]; N];

struct Chunks<const N: usize> {
    chunks: Vec<Chunk<N>>,
    len: usize,
}

impl<const N: usize> Chunks<N> {
    #[inline(always)]
    fn new<L: Lanes>(form: LimbLanes<L, N>, batch: &Batch) -> Self {
        let blocks = batch.len().div_ceil(W);
        let mut poly = Self { chunks: vec![[[0; 2 * W]; N]; blocks + 1], len: batch.len() };
        for block in 0..blocks {
            poly.set(form, block, form.enter(batch, block * W));
        }
        poly
    }

    #[inline(always)]
    fn set<L: Lanes>(&mut self, form: LimbLanes<L, N>, block: usize, x: Block<L, N>) {
        form.store(&mut self.chunks[block], W, x);
        form.store(&mut self.chunks[block + 1], 0, x);
    }

    /// The limbs of the coefficient that is so many places below the leading one.
    #[inline(always)]
    fn top(&self, below: usize) -> [i64; N] {
        let index = self.len - 1 - below;
        self.chunks[index / W].each_ref().map(|row| row[W + index % W])
    }

    #[inline(always)]
    fn digits<L: Lanes>(&self, form: LimbLanes<L, N>, kernel: &Kernel) -> Batch {
        let mut batch = kernel.zeros(self.len);
        for block in 0..self.len.div_ceil(W) {
            form.leave(&form.load(&self.chunks[block], W), &mut batch, block * W);
        }
        batch.truncate(self.len);
        batch
    }
}

/// For a polynomial a that is one coefficient longer than b.
pub fn euclid(kernel: &Kernel, field: &LimbField, a: &Batch, b: &Batch, floor: usize) -> [Batch; 2] {
    with_limbs!(kernel.path, field, |form| {
        let (mut a, mut b) = (Chunks::new(form, a), Chunks::new(form, b));
        // Zero is held as p.
        while b.len > floor + 1 && !field.p.starts_with(&b.top(0)) {
            step(form, &mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        [a.digits(form, kernel), b.digits(form, kernel)]
    })
}

/// Replaces a by the next remainder.
#[inline(always)]
fn step<L: Lanes, const N: usize>(form: LimbLanes<L, N>, a: &mut Chunks<N>, b: &Chunks<N>) {
    // The three multipliers are made in the first three lanes, as b₀·(b₀, a₀, a₁) − a₀·(0, 0, b₁).
    let (a0, a1, b0, b1) = (a.top(0), a.top(1), b.top(0), b.top(1));
    let [mut first, mut second, mut multipliers] = [[[0; W]; N]; 3];
    for i in 0..N {
        (first[i][0], first[i][1], first[i][2], second[i][2]) = (b0[i], a0[i], a1[i], b1[i]);
    }
    let mut sum = form.empty_sum();
    form.add_product(&mut sum, &form.repeated(&a0), &form.load(&second, 0));
    form.negate(&mut sum);
    form.add_product(&mut sum, &form.repeated(&b0), &form.load(&first, 0));
    form.store(&mut multipliers, 0, form.reduce(sum));

    a.len -= 2;
    for block in (0..a.len.div_ceil(W)).rev() {
        let mut sum = form.empty_sum();
        form.add_product(&mut sum, &form.broadcast(&multipliers, 1), &form.load(&b.chunks[block], W - 1));
        form.add_product(&mut sum, &form.broadcast(&multipliers, 2), &form.load(&b.chunks[block], W));
        form.negate(&mut sum);
        form.add_product(&mut sum, &form.broadcast(&multipliers, 0), &form.load(&a.chunks[block], W));
        a.set(form, block, form.reduce(sum));
    }
}
