//! Products modulo a fixed monic f of small degree d, term by term and with a lane for each coefficient.
//!
//! The coefficients from X^d on are reduced mod p first. Each then multiplies its X^(d+k) mod f, and these terms join
//! the lower coefficients before those are reduced. A product is divided by R.

use rug::Integer;

use super::{Block, Columns, LimbField, LimbLanes, W, with_limbs};
use crate::kernel::lanes::{Buffer, Ifma, Lanes};
use crate::kernel::{Batch, Kernel, MAX_PRODUCTS};

const MAX_DEGREE: usize = 40;
/// One limb of every coefficient, with a vector of zeros on either side.
type Row = [i64; MAX_DEGREE + 2 * W];

/// From place 8 − n on, these are the masks of the lanes above n and of lane n.
const ABOVE: [i64; 2 * W] = [0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1];
const AT: [i64; 2 * W] = [0, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0];

/// A polynomial, as a row for each limb.
#[derive(Clone)]
pub struct LimbRows(Buffer);

/// The plan of the reduction for one f.
pub struct LimbRing<'k> {
    kernel: &'k Kernel,
    field: &'k LimbField,
    degree: usize,
    /// For each block of coefficients, that block of R·X^(d+k) mod f for every k < d.
    folds: Buffer,
}

/// What a reduction starts from.
#[derive(Clone, Copy)]
enum Multiplicands<'a, const N: usize> {
    /// The square of the element that the result replaces, which is also given doubled.
    Square {
        doubled: &'a [Row; N],
        times_x: bool,
    },
    Products(&'a [(i8, &'a LimbRows, &'a LimbRows)]),
}

/// Views storage as arrays of N runs of limbs.
#[inline(always)]
fn arrays<const LEN: usize, const N: usize>(storage: &[f64]) -> &[[[i64; LEN]; N]] {
    bytemuck::cast_slice::<f64, i64>(storage).as_chunks().0.as_chunks().0
}

#[inline(always)]
fn arrays_mut<const LEN: usize, const N: usize>(storage: &mut [f64]) -> &mut [[[i64; LEN]; N]] {
    bytemuck::cast_slice_mut::<f64, i64>(storage).as_chunks_mut().0.as_chunks_mut().0
}

impl<'k> LimbRing<'k> {
    /// The plan for a monic f of positive degree, if the field has limbs and the degree is at most 40.
    pub fn new(kernel: &'k Kernel, f: &Batch) -> Option<Self> {
        let (field, degree) = (kernel.limb_field()?, Some(f.len() - 1).filter(|&degree| degree <= MAX_DEGREE)?);
        let folds = Buffer::stale(degree.next_multiple_of(W) * degree * field.count);
        let mut ring = Self { kernel, field, degree, folds };
        let mut power = ring.zero();
        with_limbs!(kernel.path, field, |form| {
            fill_folds(form, f, &mut arrays_mut(&mut power.0)[0], arrays_mut(&mut ring.folds))
        });
        Some(ring)
    }

    /// R mod p.
    pub fn radix(&self) -> &Integer {
        &self.field.radix
    }

    /// Doubles that hold one polynomial.
    fn size(&self) -> usize {
        self.field.count * size_of::<Row>() / size_of::<f64>()
    }

    fn zero(&self) -> LimbRows {
        LimbRows(Buffer::zeros(self.size()))
    }

    pub fn rows(&self, a: &Batch) -> LimbRows {
        let mut out = self.zero();
        with_limbs!(self.kernel.path, self.field, |form| {
            for first in (0..self.degree).step_by(W) {
                let x = form.keep(form.enter(a, first), self.degree - first);
                form.store(&mut arrays_mut::<{ MAX_DEGREE + 2 * W }, _>(&mut out.0)[0], W + first, x);
            }
        });
        out
    }

    pub fn digits(&self, a: &LimbRows) -> Batch {
        let mut out = self.kernel.zeros(self.degree);
        with_limbs!(self.kernel.path, self.field, |form| {
            for first in (0..self.degree).step_by(W) {
                form.leave(&form.load(a.rows(), W + first), &mut out, first);
            }
        });
        out.truncate(self.degree);
        out
    }

    /// Σ c·a·b/R mod f, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &LimbRows, &LimbRows)]) -> LimbRows {
        assert!(terms.iter().map(|term| term.0.abs()).sum::<i8>() <= MAX_PRODUCTS);
        let mut out = self.zero();
        self.kernel.with_scratch(self.size() / W, |high| {
            with_limbs!(self.kernel.path, self.field, |form| {
                let (high, out) = (&mut arrays_mut(high)[0], &mut arrays_mut(&mut out.0)[0]);
                self.reduce(form, Multiplicands::Products(terms), high, out)
            })
        });
        out
    }

    /// Replaces `a` by a²/R mod f, times X if asked.
    pub fn square(&self, a: &mut LimbRows, times_x: bool) {
        self.kernel.with_scratch(2 * self.size() / W, |scratch| {
            with_limbs!(self.kernel.path, self.field, |form| {
                let a = &mut arrays_mut(&mut a.0)[0];
                let [doubled, high] = arrays_mut(scratch) else { unreachable!("the scratch space has that size") };
                let end = W + self.degree.next_multiple_of(W);
                form.store(doubled, 0, form.zero());
                form.store(doubled, end, form.zero());
                for at in (W..end).step_by(W) {
                    let x = form.load(a, at);
                    form.store(doubled, at, form.sum(&x, &x));
                }
                self.reduce(form, Multiplicands::Square { doubled, times_x }, high, a)
            })
        })
    }

    /// The blocks of the result are made from the top down, since none takes a coefficient above its own.
    #[inline(always)]
    fn reduce<L: Lanes, const N: usize>(
        &self,
        form: LimbLanes<L, N>,
        multiplicands: Multiplicands<N>,
        high: &mut [Row; N],
        out: &mut [Row; N],
    ) {
        let d = self.degree;
        let high_len = d - usize::from(!matches!(multiplicands, Multiplicands::Square { times_x: true, .. }));
        for block in 0..high_len.div_ceil(W) {
            form.store(high, block * W, form.reduce(self.product(form, multiplicands, out, W + d + block * W)));
        }
        for block in (0..d.div_ceil(W)).rev() {
            let mut sum = self.product(form, multiplicands, out, W + block * W);
            for (k, fold) in arrays::<W, N>(&self.folds)[block * d..][..high_len].iter().enumerate() {
                form.add_product(&mut sum, &form.broadcast(high, k), &form.load(fold, 0));
            }
            form.store(out, W + block * W, form.keep(form.reduce(sum), d - block * W));
        }
    }

    /// The block of a product that would begin at the place `at` of a row. Coefficient i of one factor meets the block
    /// of the other at `at` − i.
    #[inline(always)]
    fn product<L: Lanes, const N: usize>(
        &self,
        form: LimbLanes<L, N>,
        multiplicands: Multiplicands<N>,
        squared: &[Row; N],
        at: usize,
    ) -> Columns<L> {
        let (f, d, mut sum) = (form.ifma, self.degree, form.empty_sum());
        match multiplicands {
            Multiplicands::Square { doubled, times_x } => {
                // Each cross term is taken once, doubled. In the last four turns only some lanes still have one.
                let at = at - usize::from(times_x);
                for i in (at + 1).saturating_sub(W + d)..d.min(at.div_ceil(2)) {
                    let mut other = form.load(doubled, at - i);
                    if let Some(diagonal) = (2 * i + W).checked_sub(at) {
                        let [above, own] = form.load_any(&[ABOVE, AT], W - diagonal);
                        let single = form.broadcast(squared, W + i);
                        for j in 0..N {
                            other[j] = f.add(f.and(other[j], above), f.and(single[j], own));
                        }
                    }
                    form.add_product(&mut sum, &form.broadcast(squared, W + i), &other);
                }
            }
            Multiplicands::Products(terms) => {
                // The negative terms go first, and the sum changes its sign after them.
                for sign in [-1, 1] {
                    for &(c, a, b) in terms {
                        let (a, b) = (a.rows(), b.rows());
                        for _ in 0..c * sign {
                            for i in (at + 1).saturating_sub(W + d)..d.min(at) {
                                form.add_product(&mut sum, &form.broadcast(a, W + i), &form.load(b, at - i));
                            }
                        }
                    }
                    if sign < 0 {
                        form.negate(&mut sum);
                    }
                }
            }
        }
        sum
    }
}

impl LimbRows {
    #[inline(always)]
    fn rows<const N: usize>(&self) -> &[Row; N] {
        &arrays(&self.0)[0]
    }
}

/// The first fold is −R·f. Each later one is X times the one before, with the first in place of its term in X^d.
#[inline(always)]
fn fill_folds<L: Lanes, const N: usize>(
    form: LimbLanes<L, N>,
    f: &Batch,
    power: &mut [Row; N],
    folds: &mut [[[i64; W]; N]],
) {
    let d = f.len() - 1;
    for k in 0..d {
        let top = form.broadcast(power, W + d - 1);
        for block in (0..d.div_ceil(W)).rev() {
            let (mut sum, at) = (form.empty_sum(), W + block * W);
            if k == 0 {
                form.add_product(&mut sum, &form.enter(f, block * W), &form.repeated(&form.field.radix_squared));
                form.negate(&mut sum);
            } else {
                form.add_product(&mut sum, &form.load(power, at - 1), &form.repeated(&form.field.radix_limbs));
                form.add_product(&mut sum, &top, &form.load(&folds[block * d], 0));
            }
            let fold: Block<L, N> = form.reduce(sum);
            form.store(power, at, fold);
            form.store(&mut folds[block * d + k], 0, fold);
        }
    }
}
