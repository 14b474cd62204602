//! The reduction modulo a monic f of degree d, as Σ h_k·F_k, where the h_k are the coefficients from X^d on and the
//! folds F_k are R·X^(d+k) mod f.
//!
//! By Winograd's identity, h₀F₀ + h₁F₁ = (h₀ + F₁)(h₁ + F₀) − h₀h₁ − F₀F₁. The second term is the same for all coefficients,
//! and the third is known beforehand, so two terms take one product.

use super::W;
use super::arithmetic::{Block, Columns, LimbLanes, arrays, arrays_mut};
use crate::kernel::Batch;
use crate::kernel::lanes::{Buffer, Ifma, Lanes};

pub const MAX_DEGREE: usize = 56;
/// One limb of every coefficient, with a vector of zeros on either side.
pub type Row = [i64; ROW];
pub const ROW: usize = MAX_DEGREE + 2 * W;

/// With fewer coefficients to fold, pairs do not pay.
const LEAST_PAIRED: usize = 10;

pub struct Folds {
    degree: usize,
    /// For each block of coefficients, that block of every F_k with k < d.
    folds: Buffer,
    /// For each block, the two halves of Σ F₀F₁ over the pairs.
    corrections: Buffer,
}

/// The h_k of one product.
pub struct High<'a, L: Lanes, const N: usize> {
    form: LimbLanes<'a, L, N>,
    folds: &'a Folds,
    rows: &'a [Row; N],
    len: usize,
    /// How many of them are taken in pairs, and Σ h₀h₁ over those.
    paired: usize,
    common: [Block<L, N>; 2],
}

impl Folds {
    /// F₀ is −R·f. Each later fold is X times the one before, with F₀ in place of its term in X^d.
    #[inline(always)]
    pub fn new<L: Lanes, const N: usize>(form: LimbLanes<L, N>, f: &Batch) -> Self {
        let (d, blocks) = (f.len() - 1, (f.len() - 1).div_ceil(W));
        let mut plan = Self {
            degree: d,
            folds: Buffer::stale(blocks * d * N * W),
            corrections: Buffer::stale(blocks * 2 * N * W),
        };
        let paired = plan.paired();
        let (folds, power) = (arrays_mut::<W, N>(&mut plan.folds), &mut [[0; ROW]; N]);
        for k in 0..d {
            let top = form.broadcast(power, W + d - 1);
            for block in (0..blocks).rev() {
                let (mut sum, at) = (form.empty_sum(), W + block * W);
                if k == 0 {
                    form.add_product(&mut sum, &form.enter(f, block * W), &form.repeated(&form.field.radix_squared));
                    form.negate(&mut sum);
                } else {
                    form.add_product(&mut sum, &form.load(power, at - 1), &form.repeated(&form.field.radix_limbs));
                    form.add_product(&mut sum, &top, &form.load(&folds[block * d], 0));
                }
                let fold = form.reduce(sum);
                form.store(power, at, fold);
                form.store(&mut folds[block * d + k], 0, fold);
            }
        }
        for (folds, [lower, upper]) in
            folds.chunks_exact(d).zip(arrays_mut::<W, N>(&mut plan.corrections).as_chunks_mut().0)
        {
            let mut sum = form.empty_sum();
            for [first, second] in folds[..paired].as_chunks().0 {
                form.add_product(&mut sum, &form.load(first, 0), &form.load(second, 0));
            }
            let halves = form.halves(sum);
            form.store(lower, 0, halves[0]);
            form.store(upper, 0, halves[1]);
        }
        plan
    }

    /// The folds that make up the pairs. A product of two whole elements has at least so many h_k.
    fn paired(&self) -> usize {
        Some((self.degree - 1) / 2 * 2).filter(|&count| count >= LEAST_PAIRED).unwrap_or(0)
    }

    /// Makes ready to fold the first `len` coefficients of some rows.
    #[inline(always)]
    pub fn of<'a, L: Lanes, const N: usize>(
        &'a self,
        form: LimbLanes<'a, L, N>,
        rows: &'a [Row; N],
        len: usize,
    ) -> High<'a, L, N> {
        let (paired, mut common) = (if len >= self.paired() { self.paired() } else { 0 }, [form.zero(); 2]);
        if paired > 0 {
            let mut sum = form.empty_sum();
            for block in 0..paired.div_ceil(W) {
                let firsts = form.keep(form.load(rows, block * W), paired - block * W);
                form.add_product(&mut sum, &firsts, &form.load(rows, block * W + 1));
            }
            common = form.halves(sum);
            for limb in common.as_flattened_mut() {
                let lanes = form.ifma.lanes(*limb);
                *limb = form.ifma.splat(lanes[0] + lanes[2] + lanes[4] + lanes[6]);
            }
        }
        High { form, folds: self, rows, len, paired, common }
    }
}

impl<L: Lanes, const N: usize> High<'_, L, N> {
    /// Adds one block of Σ h_k·F_k.
    #[inline(always)]
    pub fn add_to(&self, sum: &mut Columns<L>, block: usize) {
        let Self { form, folds: Folds { degree, folds, corrections }, rows, len, paired, .. } = *self;
        let folds = &arrays::<W, N>(folds)[block * degree..][..len];
        if paired > 0 {
            for (i, [first, second]) in folds[..paired].as_chunks().0.iter().enumerate() {
                let a = form.factor_sum(&form.broadcast(rows, 2 * i), &form.load(second, 0));
                let b = form.factor_sum(&form.broadcast(rows, 2 * i + 1), &form.load(first, 0));
                form.add_product(sum, &a, &b);
            }
            let [lower, upper] = &arrays::<W, N>(corrections).as_chunks().0[block];
            form.subtract(sum, &self.common);
            form.subtract(sum, &[form.load(lower, 0), form.load(upper, 0)]);
        }
        for k in paired..len {
            form.add_product(sum, &form.broadcast(rows, k), &form.load(&folds[k], 0));
        }
    }
}
