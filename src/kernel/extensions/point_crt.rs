//! Conversions between digits and residues over an extension field, where a lane is a pair of a point and a prime.
//!
//! Each point of `interpolation` has its own run of transform primes. On the way back, the explicit CRT gives the value at
//! each point, and interpolation the coordinates. Both steps are linear mod p, so for a p of several digits they are
//! one matrix. A p of one digit is itself a modulus for the lanes, and its values are reduced on either way.

use std::ops::Range;

use rug::Integer;

use super::interpolation::Points;
use crate::kernel::batch::MARGIN;
use crate::kernel::conversions::explicit_crt::{DigitForm, PrimeRun, SPREAD_TERMS, splat_each};
use crate::kernel::conversions::transpose::{Groups, load_rows};
use crate::kernel::conversions::two_digit_forms::TwoDigitForms;
use crate::kernel::lanes::{Buffer, DIGIT_BITS, Lanes, Modulus, SUM_TERMS, vectorized};
use crate::kernel::tile_sum::{Modular, Plain, Summation, TileSum};
use crate::kernel::word::{balanced, balanced_residue};
use crate::kernel::{Batch, ELEMENT_BOUND, Kernel, for_tiles, primes};

/// Each of the first 70,000 transform primes has this many bits.
const PRIME_BITS: f64 = 49.0;
/// Coefficients that are spread together.
const TILE: usize = 8;
/// With weights that add up to no more, the lowest digits give a sum of at most 2^51.
const LIGHT_GROWTH: f64 = 8.0;

/// The primes that each point needs, for a sum of `terms` products of `factors` elements each.
pub fn prime_counts(kernel: &Kernel, points: &Points, factors: u32, terms: f64) -> Vec<usize> {
    let count = |weights: &Vec<Integer>| {
        let growth = if kernel.digits() == 1 { 0.0 } else { log2_of_sum(weights) };
        let bits = f64::from(factors) * (kernel.log2_p + ELEMENT_BOUND.log2() + growth) + terms.log2();
        // As in `Kernel::crt`.
        ((bits + 1.01) / PRIME_BITS).ceil() as usize
    };
    points.evaluation.iter().map(count).collect()
}

fn log2_of_sum(weights: &[Integer]) -> f64 {
    let (mantissa, exponent) = weights.iter().map(|weight| weight.clone().abs()).sum::<Integer>().to_f64_exp();
    mantissa.log2() + f64::from(exponent)
}

enum Interpolation {
    /// For each coordinate, a form in all the y_i and then each point's r.
    InDigits(Vec<DigitForm>),
    InTwoDigits(TwoDigitForms),
    /// The constants of each point's y_i and r, and for each coordinate the weights of the points.
    ModP {
        constants: Vec<Vec<f64>>,
        weights: Vec<Vec<f64>>,
    },
}

pub struct PointCrt {
    runs: Vec<PrimeRun>,
    primes: usize,
    groups: usize,
    /// For each group, a vector for each row of a batch: the weight of that digit in each lane.
    weights: Buffer,
    /// The most that a value is before it is reduced, in units of the coordinates.
    growth: f64,
    cofactor_inverses: Buffer,
    interpolation: Interpolation,
}

impl PointCrt {
    pub fn new(kernel: &Kernel, points: &Points, counts: &[usize]) -> Self {
        let (p, width, digits, rows) = (&kernel.p, kernel.path.width(), kernel.digits(), kernel.rows());
        let primes: usize = counts.iter().sum();
        let groups = primes.div_ceil(width);
        let (mut weights, mut cofactor_inverses) =
            (Buffer::zeros(groups * rows * width), Buffer::zeros(groups * width));
        let mut runs = Vec::<PrimeRun>::new();
        for (evaluation, &count) in points.evaluation.iter().zip(counts) {
            let first = runs.last().map_or(0, |run| run.places.end);
            let run = PrimeRun::new(first..first + count);
            cofactor_inverses[run.places.clone()].copy_from_slice(&run.cofactor_inverses);
            for lane in run.places.clone() {
                let q = primes::nth(lane).q;
                for row in 0..rows {
                    let weight = evaluation[row / digits].clone() << (DIGIT_BITS * (row % digits) as u32);
                    weights[(lane / width * rows + row) * width + lane % width] =
                        balanced(weight.modulo(&q.into()).to_u64_wrapping(), q);
                }
            }
            runs.push(run);
        }
        let coordinates = 0..kernel.coordinates();
        let interpolation = if digits == 1 {
            let residues = |run: &PrimeRun| {
                run.cofactors
                    .iter()
                    .chain([&run.minus_product])
                    .map(|c| balanced_residue(c.clone(), p).to_f64())
                    .collect()
            };
            let weights = coordinates.map(|k| points.interpolation.iter().map(|weights| weights[k].to_f64()).collect());
            Interpolation::ModP { constants: runs.iter().map(residues).collect(), weights: weights.collect() }
        } else {
            let form = |k: usize| {
                let (mut of_y, mut of_r) = (Vec::new(), Vec::new());
                for (run, weights) in runs.iter().zip(&points.interpolation) {
                    of_y.extend(run.cofactors.iter().map(|cofactor| cofactor.clone() * &weights[k]));
                    of_r.push(run.minus_product.clone() * &weights[k]);
                }
                [of_y, of_r].concat()
            };
            let forms: Vec<_> = coordinates.map(form).collect();
            match TwoDigitForms::new(kernel, &forms) {
                Some(forms) => Interpolation::InTwoDigits(forms),
                None => Interpolation::InDigits(forms.into_iter().map(|form| DigitForm::new(kernel, form)).collect()),
            }
        };
        let growth = points.evaluation.iter().map(|weights| log2_of_sum(weights)).fold(0.0, f64::max).exp2();
        Self { runs, primes, groups, weights, growth, cofactor_inverses, interpolation }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    #[inline(always)]
    pub fn cofactor_inverse<L: Lanes>(&self, l: L, group: usize) -> L::V {
        l.vectors(&self.cofactor_inverses)[group]
    }

    pub fn scratch_len(&self, width: usize) -> usize {
        4 * (self.groups * width + self.runs.len() + 2)
    }

    /// Fills each group of `out` with the residues of a batch's values, and then with zeros.
    pub fn spread<L: Lanes>(&self, l: L, kernel: &Kernel, batch: &Batch, out: &mut [L::V], stride: usize) {
        vectorized!(l, {
            for (group, out) in out.chunks_exact_mut(stride).enumerate() {
                let weights = &l.vectors(&self.weights)[group * kernel.rows()..][..kernel.rows()];
                let (used, rest) = out.split_at_mut(batch.len().next_multiple_of(TILE));
                if kernel.digits() > 1 {
                    let q = kernel.group(group).modulus(l);
                    if self.growth <= LIGHT_GROWTH {
                        evaluate_lightly(l, q, kernel.digits(), weights, batch, used);
                    } else {
                        evaluate::<L, _, 4>(l, Modular { l, q, capacity: SPREAD_TERMS }, weights, batch, used);
                    }
                } else if let Some(summation) = Plain::new(l, modulus_p(l, kernel), self.growth * kernel.p_digits[0]) {
                    evaluate::<L, _, TILE>(l, summation, weights, batch, used);
                } else {
                    evaluate::<L, _, 4>(l, sums_mod_p(l, kernel), weights, batch, used);
                }
                rest.fill(l.zero());
            }
        })
    }

    /// As [`ExplicitCrt::gather`](super::residues::ExplicitCrt::gather).
    pub fn gather<L: Lanes>(
        &self,
        l: L,
        kernel: &Kernel,
        residues: Groups<&[L::V]>,
        range: Range<usize>,
        scratch: &mut [L::V],
        out: &mut Batch,
    ) {
        vectorized!(l, {
            for_tiles!(range.len().div_ceil(L::WIDTH), |start, U| {
                let rows = scratch.as_chunks_mut::<U>().0;
                load_rows(l, residues.skip(range.start + start * L::WIDTH), Some(kernel), self.primes, rows);
                self.gather_tile::<L, U>(l, kernel, &mut rows[..self.primes + self.runs.len() + 2], start, out)
            });
        });
        out.truncate(out.len());
    }

    #[inline(always)]
    fn gather_tile<L: Lanes, const U: usize>(
        &self,
        l: L,
        kernel: &Kernel,
        rows: &mut [[L::V; U]],
        start: usize,
        out: &mut Batch,
    ) {
        let (y, of_points) = rows.split_at_mut(self.primes);
        for (run, r) in self.runs.iter().zip(of_points.iter_mut()) {
            *r = run.quotients(l, &y[run.places.clone()]);
        }
        match &self.interpolation {
            Interpolation::InDigits(forms) => {
                for (coordinate, form) in forms.iter().enumerate() {
                    form.apply(l, kernel, rows, start, out, coordinate);
                }
            }
            Interpolation::InTwoDigits(forms) => {
                forms.apply(l, kernel, &mut rows[..self.primes + self.runs.len()], start, out)
            }
            Interpolation::ModP { constants, weights } => {
                let (summation, values) = (sums_mod_p(l, kernel), &mut of_points[..self.runs.len()]);
                for ((run, constants), value) in self.runs.iter().zip(constants).zip(values.iter_mut()) {
                    *value = match &y[run.places.clone()] {
                        [only] => *only,
                        y => {
                            // A y_i is larger than an element, but a run has at most five.
                            let mut sums = TileSum::new(summation, [l.zero(); U]);
                            for (row, &constant) in y.iter().zip(constants) {
                                sums.add_multiple(l.splat(constant), row);
                            }
                            sums.add_multiple(l.splat(constants[y.len()]), value);
                            sums.totals()
                        }
                    };
                    for value in value {
                        *value = l.reduce(*value, summation.q);
                    }
                }
                match Plain::new(l, summation.q, values.len() as f64 * kernel.p_digits[0].powi(2) / 2.0) {
                    Some(plain) => interpolate(l, plain, summation.q, weights, values, start, out),
                    None => interpolate(l, summation, summation.q, weights, values, start, out),
                }
            }
        }
    }
}

#[inline(always)]
fn modulus_p<L: Lanes>(l: L, kernel: &Kernel) -> Modulus<L::V> {
    Modulus { value: l.splat(kernel.p_digits[0]), reciprocal: l.splat(1.0 / kernel.p_digits[0]) }
}

/// Sums of products of elements, for p < 2^45. A total is at most p/2 + 24·0.29p²/2^52, which is below 0.58p.
#[inline(always)]
fn sums_mod_p<L: Lanes>(l: L, kernel: &Kernel) -> Modular<L> {
    Modular { l, q: modulus_p(l, kernel), capacity: SUM_TERMS }
}

/// The weighted sum of the rows of a batch, for each of its elements.
#[inline(always)]
fn evaluate<L: Lanes, S: Summation<Value = L::V, Total = L::V>, const U: usize>(
    l: L,
    summation: S,
    weights: &[L::V],
    batch: &Batch,
    out: &mut [L::V],
) {
    let tiles = batch.len().div_ceil(U);
    let (used, rest) = out.as_chunks_mut::<U>().0.split_at_mut(tiles);
    for (tile, out) in used.iter_mut().enumerate() {
        let mut sums = TileSum::new(summation, [l.zero(); U]);
        for (row, &weight) in batch.data[MARGIN..].chunks_exact(batch.stride).zip(weights) {
            sums.add_multiple(weight, &splat_each::<L, U>(l, &row[tile * U..][..U]));
        }
        *out = sums.totals();
    }
    rest.fill([l.zero(); U]);
}

/// The same modulo q, where the lowest digits need no exact products but make the start of each sum.
#[inline(always)]
fn evaluate_lightly<L: Lanes>(
    l: L,
    q: Modulus<L::V>,
    digits: usize,
    weights: &[L::V],
    batch: &Batch,
    out: &mut [L::V],
) {
    const U: usize = 4;
    for (tile, out) in out.as_chunks_mut::<U>().0.iter_mut().enumerate() {
        let row = |index: usize| &batch.data[MARGIN + index * batch.stride + tile * U..][..U];
        let mut start = [l.zero(); U];
        for lowest in (0..weights.len()).step_by(digits) {
            for u in 0..U {
                start[u] = l.mul_add(weights[lowest], l.splat(row(lowest)[u]), start[u]);
            }
        }
        let mut sums = TileSum::new(Modular { l, q, capacity: SPREAD_TERMS }, start);
        for lowest in (0..weights.len()).step_by(digits) {
            for index in lowest + 1..lowest + digits {
                sums.add_multiple(weights[index], &splat_each::<L, U>(l, row(index)));
            }
        }
        *out = sums.totals();
    }
}

/// Stores each coordinate of U blocks, from the values at the points.
#[inline(always)]
fn interpolate<L: Lanes, S: Summation<Value = L::V, Total = L::V>, const U: usize>(
    l: L,
    summation: S,
    p: Modulus<L::V>,
    weights: &[Vec<f64>],
    values: &[[L::V; U]],
    start: usize,
    out: &mut Batch,
) {
    for (coordinate, weights) in weights.iter().enumerate() {
        // Two chains of additions overlap.
        let (mut even, mut odd) = (TileSum::new(summation, [l.zero(); U]), TileSum::new(summation, [l.zero(); U]));
        let ((pairs, rest), weight_pairs) = (values.as_chunks::<2>(), weights.as_chunks::<2>().0);
        for (values, weights) in pairs.iter().zip(weight_pairs) {
            even.add_multiple(l.splat(weights[0]), &values[0]);
            odd.add_multiple(l.splat(weights[1]), &values[1]);
        }
        for value in rest {
            even.add_multiple(l.splat(weights[values.len() - 1]), value);
        }
        let (even, odd) = (even.totals(), odd.totals());
        let row = &mut out.data[coordinate * out.stride + MARGIN + start * L::WIDTH..];
        for u in 0..U {
            l.store(&mut row[u * L::WIDTH..], l.reduce(even[u] + odd[u], p));
        }
    }
}
