//! Products modulo a fixed monic f of small degree d, term by term and with a lane for each coefficient.
//!
//! The coefficients from X^d on are reduced mod p first, and then folded onto the lower ones before those are reduced.
//! A product is divided by R.

use super::arithmetic::{Columns, LimbLanes, arrays, arrays_mut};
use super::folds::{Folds, MAX_DEGREE, ROW, Row};
use super::{LimbField, W, with_limbs};
use crate::kernel::lanes::{Buffer, Ifma, Lanes};
use crate::kernel::{Batch, Kernel, MAX_PRODUCTS};

/// From place 8 − n on, these are the masks of the lanes above n and of lane n.
const ABOVE: [i64; 2 * W] = [0, 0, 0, 0, 0, 0, 0, 0, 0, -1, -1, -1, -1, -1, -1, -1];
const AT: [i64; 2 * W] = [0, 0, 0, 0, 0, 0, 0, 0, -1, 0, 0, 0, 0, 0, 0, 0];

/// A polynomial, as a row for each limb.
#[derive(Clone)]
pub struct LimbRows {
    limbs: Buffer,
    /// The coefficients from here on are zero, which makes a product quicker.
    len: usize,
}

/// The plan of the reduction for one f.
pub struct LimbRing<'k> {
    kernel: &'k Kernel,
    field: &'k LimbField,
    degree: usize,
    folds: Folds,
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

impl<'k> LimbRing<'k> {
    /// Up to this degree, products on so many limbs are quicker than those by transforms (benchmark `small_degrees`).
    pub fn max_degree(limbs: usize) -> usize {
        match limbs {
            ..=5 => MAX_DEGREE,
            6..=8 => 24,
            _ => 8,
        }
    }

    /// The plan for a monic f of positive degree. Nothing unless the field has limbs and the degree is within
    /// [`Self::max_degree`].
    pub fn new(kernel: &'k Kernel, f: &Batch) -> Option<Self> {
        let degree = f.len() - 1;
        let field = kernel.limb_field().filter(|field| degree <= Self::max_degree(field.count))?;
        let folds = with_limbs!(kernel.path, field, |form| { Folds::new(form, f) });
        Some(Self { kernel, field, degree, folds })
    }

    /// Doubles that hold one polynomial.
    fn size(&self) -> usize {
        self.field.count * ROW
    }

    fn zero(&self) -> LimbRows {
        LimbRows { limbs: Buffer::zeros(self.size()), len: self.degree }
    }

    pub fn rows(&self, a: &Batch) -> LimbRows {
        let mut out = LimbRows { len: a.used_len().max(1), ..self.zero() };
        with_limbs!(self.kernel.path, self.field, |form| {
            for first in (0..self.degree).step_by(W) {
                let x = form.keep(form.enter(a, first), self.degree - first);
                form.store(&mut arrays_mut::<ROW, _>(&mut out.limbs)[0], W + first, x);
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
                let (high, out) = (&mut arrays_mut(high)[0], &mut arrays_mut(&mut out.limbs)[0]);
                self.reduce(form, Multiplicands::Products(terms), high, out)
            })
        });
        out
    }

    /// Replaces `a` by a²/R mod f, times X if asked.
    pub fn square(&self, a: &mut LimbRows, times_x: bool) {
        a.len = self.degree;
        self.kernel.with_scratch(2 * self.size() / W, |scratch| {
            with_limbs!(self.kernel.path, self.field, |form| {
                let a = &mut arrays_mut(&mut a.limbs)[0];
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
        let len = match multiplicands {
            Multiplicands::Square { times_x, .. } => 2 * d - 1 + usize::from(times_x),
            Multiplicands::Products(terms) => terms.iter().fold(d, |len, (_, a, b)| len.max(a.len + b.len - 1)),
        };
        let high_len = len - d;
        for block in 0..high_len.div_ceil(W) {
            form.store(high, block * W, form.reduce(self.product(form, multiplicands, out, W + d + block * W)));
        }
        let high = self.folds.of(form, high, high_len);
        for block in (0..d.div_ceil(W)).rev() {
            let mut sum = self.product(form, multiplicands, out, W + block * W);
            high.add_to(&mut sum, block);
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
                        let (short, long) = if a.len <= b.len { (a, b) } else { (b, a) };
                        let (a, b) = (short.rows(), long.rows());
                        for _ in 0..c * sign {
                            for i in (at + 1).saturating_sub(W + long.len)..short.len.min(at) {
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
        &arrays(&self.limbs)[0]
    }
}
