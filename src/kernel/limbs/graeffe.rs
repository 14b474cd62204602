//! Graeffe's step on a polynomial f of small degree d, term by term and with a lane for each coefficient.
//!
//! The polynomial with the coefficients f_k² + 2·Σ_(m>0) (−1)^m·f_(k−m)·f_(k+m) has the roots −α². That is d²/4 products,
//! and the signs of the roots matter only after the last step. The reduction divides by R, so if the leading
//! coefficient is R it stays R.

use super::arithmetic::{LimbLanes, arrays, arrays_mut};
use super::{LimbField, W, with_limbs};
use crate::kernel::lanes::{Buffer, Ifma, Lanes};
use crate::kernel::{Batch, Kernel};

const MAX_DEGREE: usize = 128;
/// One limb of every coefficient, with a vector of zeros before them and two after.
const ROW: usize = MAX_DEGREE + 3 * W;

/// A polynomial on its way. It is held with its roots negated.
pub struct LimbGraeffe<'k> {
    kernel: &'k Kernel,
    field: &'k LimbField,
    degree: usize,
    rows: Buffer,
    /// Where the next step writes.
    spare: Buffer,
}

/// The lower coefficients of the polynomial with the same leading one and the opposite roots.
fn opposite(lower_terms: &Batch) -> Batch {
    lower_terms.arrange(lower_terms.len(), |k| ([1, -1][(lower_terms.len() - k) % 2], k))
}

impl<'k> LimbGraeffe<'k> {
    /// Up to this degree, the steps on so many limbs are quicker than those by transforms (benchmark `graeffe`).
    pub fn max_degree(limbs: usize) -> usize {
        match limbs {
            ..=5 => MAX_DEGREE,
            6..=8 => 44,
            _ => 32,
        }
    }

    /// For the polynomial with these coefficients below the leading one, which is [`Kernel::limb_radix`]. Nothing
    /// unless the field has limbs and the degree is within [`Self::max_degree`].
    pub fn new(kernel: &'k Kernel, lower_terms: &Batch) -> Option<Self> {
        let degree = lower_terms.len();
        let field = kernel.limb_field().filter(|field| degree <= Self::max_degree(field.count))?;
        let (mut rows, lower_terms) = (Buffer::zeros(field.count * ROW), opposite(lower_terms));
        with_limbs!(kernel.path, field, |form| {
            let rows = &mut arrays_mut(&mut rows)[0];
            for first in (0..degree).step_by(W) {
                form.store(rows, W + first, form.enter(&lower_terms, first));
            }
            set_lead(form, rows, degree);
        });
        Some(Self { kernel, field, degree, spare: rows.clone(), rows })
    }

    pub fn lower_terms(&self) -> Batch {
        let mut out = self.kernel.zeros(self.degree);
        with_limbs!(self.kernel.path, self.field, |form| {
            for first in (0..self.degree).step_by(W) {
                form.leave(&form.load::<ROW>(&arrays(&self.rows)[0], W + first), &mut out, first);
            }
        });
        opposite(&out)
    }

    /// Squares the roots.
    pub fn step(&mut self) {
        let d = self.degree;
        with_limbs!(self.kernel.path, self.field, |form| {
            let (f, out) = (&arrays::<ROW, _>(&self.rows)[0], &mut arrays_mut(&mut self.spare)[0]);
            for block in 0..d.div_ceil(W) {
                let (at, last) = (W + block * W, (block * W + W - 1).min(d - block * W).min(d / 2));
                let mut sum = form.empty_sum();
                for least in [1, 2] {
                    let mut m = least;
                    while m <= last {
                        form.add_product(&mut sum, &form.load(f, at - m), &form.load(f, at + m));
                        m += 2;
                    }
                    if least == 1 { form.negate(&mut sum) } else { form.double(&mut sum) }
                }
                form.add_product(&mut sum, &form.load(f, at), &form.load(f, at));
                form.store(out, at, form.reduce(sum));
            }
            set_lead(form, out, d);
        });
        std::mem::swap(&mut self.rows, &mut self.spare);
    }
}

/// Writes R at X^d, and zeros after it.
#[inline(always)]
fn set_lead<L: Lanes, const N: usize>(form: LimbLanes<L, N>, rows: &mut [[i64; ROW]; N], degree: usize) {
    form.store(rows, W + degree, form.keep(form.repeated(&form.field.radix_limbs), 1));
}
