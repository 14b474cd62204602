//! Conversions between digits and residues modulo the transform primes q_i.
//!
//! Residues are stored by group: a group is as many primes as a vector has lanes, and holds one vector for
//! each coefficient, `stride` vectors after the group before it.
//!
//! Going back is the explicit CRT (section 2.4 of the evaluation paper). With M = Π q_i and
//! y_i = x/(M/q_i) mod q_i, the integer x is Σ y_i·M/q_i − r·M, where r is Σ y_i/q_i rounded. The constants
//! are stored times 2^49 and reduced mod p, and one step of Montgomery's reduction takes that factor out again.

use std::ops::Range;
use std::sync::OnceLock;

use rug::Integer;

use super::paired_forms::PairedForms;
use super::transpose::{Groups, load_rows, store_rows};
use crate::flint::limbs::rem_word;
use crate::kernel::batch::MARGIN;
use crate::kernel::lanes::{Ahead, BASE, Buffer, DIGIT_BITS, Lanes, Modulus, TILE, vectorized};
use crate::kernel::tile_sum::{Column, Exact, Modular, TileSum};
use crate::kernel::word::{balanced, balanced_residue, inverse_mod, mul_mod, product_of};
use crate::kernel::{Batch, Kernel, balanced_digits, for_tiles, primes};

/// Products of a digit (2^48) and a residue (2^48.5) that one sum can hold.
pub const SPREAD_TERMS: usize = 11;
/// Coefficients that are spread to every group before the next are read, so that their digits stay in cache.
const SPREAD_RUN: usize = 64;

/// From this many digits on, they are spread by the integer multiply-add (benchmark `product`).
pub const PAIRED_DIGITS: usize = 8;

/// 2^(49k) mod q, from k = 0 on.
fn digit_weights(q: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(1), move |&w| Some(mul_mod(w, 1 << DIGIT_BITS, q)))
}

/// One vector of transform primes: q, 1/q, a root of unity, and 2^(49k) mod q for k ≥ 1.
pub struct PrimeGroup(Buffer);

impl PrimeGroup {
    pub fn new(index: usize, kernel: &Kernel) -> Self {
        let width = kernel.path.width();
        let mut data = Buffer::zeros((kernel.digits() + 2) * width);
        for lane in 0..width {
            let primes::TransformPrime { q, root, .. } = primes::nth(index * width + lane);
            let weights = digit_weights(q).skip(1);
            let values =
                [q as f64, 1.0 / q as f64, balanced(root, q)].into_iter().chain(weights.map(|w| balanced(w, q)));
            for (row, value) in values.take(kernel.digits() + 2).enumerate() {
                data[row * width + lane] = value;
            }
        }
        Self(data)
    }

    #[inline(always)]
    pub fn modulus<L: Lanes>(&self, l: L) -> Modulus<L::V> {
        let rows = l.vectors(&self.0);
        Modulus { value: rows[0], reciprocal: rows[1] }
    }

    #[inline(always)]
    pub fn root<L: Lanes>(&self, l: L) -> L::V {
        l.vectors(&self.0)[2]
    }
}

/// A vector for each of the first U values.
#[inline(always)]
pub fn splat_each<L: Lanes, const U: usize>(l: L, values: &[f64]) -> [L::V; U] {
    let mut vectors = [l.zero(); U];
    for (vector, &value) in vectors.iter_mut().zip(&values[..U]) {
        *vector = l.splat(value);
    }
    vectors
}

/// [`ExplicitCrt::spread`] with a lane for each prime.
pub fn spread_by_groups<L: Lanes>(l: L, kernel: &Kernel, batch: &Batch, out: &mut [L::V], stride: usize) {
    let end = batch.len().next_multiple_of(TILE);
    vectorized!(l, {
        for run in (0..end).step_by(SPREAD_RUN) {
            for (index, out) in out.chunks_exact_mut(stride).enumerate() {
                let group = kernel.group(index);
                let summation = Modular { l, q: group.modulus(l), capacity: SPREAD_TERMS };
                let weights = &l.vectors(&group.0)[3..kernel.digits() + 2];
                for (tile, out) in out[run..end.min(run + SPREAD_RUN)].as_chunks_mut::<TILE>().0.iter_mut().enumerate()
                {
                    let mut at = MARGIN + run + tile * TILE;
                    let mut sums = TileSum::new(summation, splat_each::<L, TILE>(l, &batch.data[at..]));
                    for &weight in weights {
                        at += batch.stride;
                        sums.add_multiple(weight, &splat_each::<L, TILE>(l, &batch.data[at..]));
                    }
                    *out = sums.totals();
                }
            }
        }
        for out in out.chunks_exact_mut(stride) {
            out[end..].fill(l.zero());
        }
    })
}

/// The integers of the explicit CRT for some consecutive transform primes.
pub struct PrimeRun {
    pub places: Range<usize>,
    /// M/q_i, and −M.
    pub cofactors: Vec<Integer>,
    pub minus_product: Integer,
    /// 1/(M/q_i) mod q_i.
    pub cofactor_inverses: Vec<f64>,
    /// 1/q_i.
    reciprocals: Vec<f64>,
}

impl PrimeRun {
    pub fn new(places: Range<usize>) -> Self {
        let moduli: Vec<u64> = places.clone().map(|i| primes::nth(i).q).collect();
        let product = product_of(&moduli);
        let cofactors: Vec<Integer> = moduli.iter().map(|&q| Integer::from(&product / q)).collect();
        let inverse = |(cofactor, &q): (&Integer, &u64)| balanced(inverse_mod(rem_word(cofactor.as_limbs(), q), q), q);
        let cofactor_inverses = cofactors.iter().zip(&moduli).map(inverse).collect();
        let reciprocals = moduli.iter().map(|&q| 1.0 / q as f64).collect();
        Self { places, cofactors, minus_product: -product, cofactor_inverses, reciprocals }
    }

    /// The r of U blocks, from their y_i.
    #[inline(always)]
    pub fn quotients<L: Lanes, const U: usize>(&self, l: L, rows: &[[L::V; U]]) -> [L::V; U] {
        let mut r = weighted_rows(l, rows, &self.reciprocals);
        for r in &mut r {
            *r = l.round_product(*r, l.splat(1.0));
        }
        r
    }
}

/// Σ row·weight, rounded as doubles are.
#[inline(always)]
fn weighted_rows<L: Lanes, const U: usize>(l: L, rows: &[[L::V; U]], weights: &[f64]) -> [L::V; U] {
    let mut sums = [l.zero(); U];
    for (row, &weight) in rows.iter().zip(weights) {
        for u in 0..U {
            sums[u] = l.mul_add(row[u], l.splat(weight), sums[u]);
        }
    }
    sums
}

/// A linear form mod p in values of the size of a transform prime, whose result comes in digits.
pub struct DigitForm {
    /// The constants, divided by p.
    fractions: Vec<f64>,
    /// For each digit, that digit of the constants, of p, and of −2^49·p.
    matrix: Vec<f64>,
}

impl DigitForm {
    pub fn new(kernel: &Kernel, constants: Vec<Integer>) -> Self {
        let (p, digits) = (&kernel.p, kernel.digits());
        let shift = if p.is_odd() { DIGIT_BITS } else { 0 };
        let mut constants: Vec<Integer> = constants.into_iter().map(|c| balanced_residue(c << shift, p)).collect();
        let (p_mantissa, p_exponent) = p.to_f64_exp();
        let over_p = |c: &Integer| {
            let (mantissa, exponent) = c.to_f64_exp();
            mantissa / p_mantissa * 2f64.powi(exponent as i32 - p_exponent as i32)
        };
        let fractions = constants.iter().map(over_p).collect();
        constants.extend([p.clone(), -Integer::from(p << DIGIT_BITS)]);
        let mut matrix = vec![0.0; digits * constants.len()];
        for (row, constant) in constants.iter().enumerate() {
            for (digit, value) in balanced_digits(constant, digits).into_iter().enumerate() {
                matrix[digit * constants.len() + row] = value;
            }
        }
        Self { fractions, matrix }
    }

    /// Modulo 2^k there is nothing to divide out: the digits past bit k are dropped. A result is then below p, but may
    /// exceed 0.58p, for which its users must allow.
    #[inline(always)]
    fn apply_wrapping<L: Lanes, const U: usize>(
        &self,
        l: L,
        kernel: &Kernel,
        rows: &[[L::V; U]],
        start: usize,
        out: &mut Batch,
    ) {
        let (s, k) = (self.fractions.len(), kernel.p.significant_bits() - 1);
        let mut columns = [Column::zero(l); U];
        for digit in 0..k.div_ceil(DIGIT_BITS) as usize {
            columns = add_rows(l, columns, &rows[..s], &self.matrix[digit * (s + 2)..][..s]);
            let size = (1u64 << DIGIT_BITS.min(k - DIGIT_BITS * digit as u32)) as f64;
            let size = Modulus { value: l.splat(size), reciprocal: l.splat(1.0 / size) };
            let row = &mut out.data[digit * out.stride + MARGIN + start * L::WIDTH..][..U * L::WIDTH];
            for u in 0..U {
                l.store(&mut row[u * L::WIDTH..], l.reduce(columns[u].take_digit(l), size));
            }
        }
    }

    /// Writes one coordinate of U blocks. `rows` holds their values, with room for Montgomery's multiplier m and for
    /// the multiple k of p that is left after the division by 2^49.
    #[inline(always)]
    pub fn apply<L: Lanes, const U: usize>(
        &self,
        l: L,
        kernel: &Kernel,
        rows: &mut [[L::V; U]],
        start: usize,
        out: &mut Batch,
        coordinate: usize,
    ) {
        let (s, n, p) = (self.fractions.len(), kernel.digits(), &kernel.p_digits);
        let over_p = weighted_rows(l, rows, &self.fractions);
        let mut columns = add_rows(l, [Column::zero(l); U], &rows[..s], &self.matrix[..s]);
        for u in 0..U {
            let m = kernel.cancel_digit(l, &mut columns[u]);
            rows[s][u] = m;
            rows[s + 1][u] = l.round_product(over_p[u] + m, l.splat(1.0 / BASE));
        }
        for digit in 0..n {
            // The division by 2^49 moves each digit down by one, and above the last only −2^49·p has a digit.
            columns = match self.matrix.get((digit + 1) * (s + 2)..(digit + 2) * (s + 2)) {
                Some(constants) => add_rows(l, columns, rows, constants),
                None => add_rows(l, columns, &rows[s + 1..], &[-p[n - 1]]),
            };
            let at = (coordinate * n + digit) * out.stride + MARGIN + start * L::WIDTH;
            let row = &mut out.data[at..][..U * L::WIDTH];
            for u in 0..U {
                l.store(&mut row[u * L::WIDTH..], columns[u].take_digit(l));
            }
        }
    }
}

/// The explicit CRT mod p for the first so many transform primes.
pub struct ExplicitCrt {
    primes: usize,
    groups: usize,
    run: PrimeRun,
    /// The run's, as vectors.
    cofactor_inverses: Buffer,
    /// In the y_i and r.
    form: DigitForm,
    /// For each lane of the groups, its residue as a form in the digits.
    of_digits: OnceLock<PairedForms>,
}

impl ExplicitCrt {
    pub fn new(count: usize, kernel: &Kernel) -> Self {
        let (mut run, groups) = (PrimeRun::new(0..count), count.div_ceil(kernel.path.width()));
        let mut cofactor_inverses = Buffer::zeros(groups * kernel.path.width());
        cofactor_inverses[..count].copy_from_slice(&run.cofactor_inverses);
        let mut constants = std::mem::take(&mut run.cofactors);
        constants.push(run.minus_product.clone());
        Self {
            primes: count,
            groups,
            run,
            cofactor_inverses,
            form: DigitForm::new(kernel, constants),
            of_digits: OnceLock::new(),
        }
    }

    pub fn groups(&self) -> usize {
        self.groups
    }

    /// The factor that turns a residue of one group into the y_i.
    #[inline(always)]
    pub fn cofactor_inverse<L: Lanes>(&self, l: L, group: usize) -> L::V {
        l.vectors(&self.cofactor_inverses)[group]
    }

    /// Fills each group of `out` with the residues of a batch, at most 0.86q, and then with zeros.
    pub fn spread<L: Lanes>(&self, l: L, kernel: &Kernel, batch: &Batch, out: &mut [L::V], stride: usize) {
        let (digits, lanes) = (kernel.digits(), self.groups * L::WIDTH);
        if digits < PAIRED_DIGITS || l.ifma().is_none() {
            return spread_by_groups(l, kernel, batch, out, stride);
        }
        let forms = self.of_digits.get_or_init(|| {
            let mut forms = PairedForms::new(digits);
            for q in (0..lanes).map(|index| primes::nth(index).q) {
                forms.push(&digit_weights(q).take(digits).collect::<Vec<_>>(), q);
            }
            forms
        });
        let blocks = batch.len().div_ceil(L::WIDTH);
        kernel.with_scratch(4 * (digits + lanes), |scratch| {
            vectorized!(l, {
                for_tiles!(blocks, |start, U| {
                    let (values, rows) = l.vectors_mut(scratch).as_chunks_mut::<U>().0.split_at_mut(digits);
                    for (digit, value) in values.iter_mut().enumerate() {
                        value.copy_from_slice(
                            &l.vectors(&batch.data[digit * batch.stride + MARGIN..])[start..start + U],
                        );
                    }
                    rows[..lanes].fill([l.zero(); U]);
                    forms.add_to(l, values, rows, &mut Ahead::default());
                    store_rows(l, rows, lanes, Groups { data: &mut out[start * L::WIDTH..], stride });
                });
                for out in out.chunks_exact_mut(stride) {
                    out[batch.len()..].fill(l.zero());
                }
            })
        })
    }

    /// The vectors of scratch space that `gather` needs.
    pub fn scratch_len(&self, width: usize) -> usize {
        4 * (self.groups * width + 3)
    }

    /// Fills `out` with the elements of F_p whose y_i stand at `range` in each group.
    /// A group must have room for a whole vector of coefficients past the range.
    pub fn gather<L: Lanes>(
        &self,
        l: L,
        kernel: &Kernel,
        residues: Groups<&[L::V]>,
        range: Range<usize>,
        scratch: &mut [L::V],
        out: &mut Batch,
    ) {
        assert_eq!(range.len(), out.len());
        vectorized!(l, {
            for_tiles!(range.len().div_ceil(L::WIDTH), |start, U| {
                let rows = scratch.as_chunks_mut::<U>().0;
                let first = range.start + start * L::WIDTH;
                load_rows(l, residues.skip(first), Some(kernel), self.primes, rows);
                self.gather_tile::<L, U>(l, kernel, &mut rows[..self.primes + 3], start, out)
            });
        });
        out.truncate(out.len());
    }

    /// `rows` holds the y_i of U blocks, with room for three more.
    #[inline(always)]
    pub fn gather_tile<L: Lanes, const U: usize>(
        &self,
        l: L,
        kernel: &Kernel,
        rows: &mut [[L::V; U]],
        start: usize,
        out: &mut Batch,
    ) {
        rows[self.primes] = self.run.quotients(l, rows);
        if kernel.minus_inverse == 0.0 {
            return self.form.apply_wrapping(l, kernel, rows, start, out);
        }
        self.form.apply(l, kernel, rows, start, out, 0);
    }
}

/// columns + Σ row·constant.
#[inline(always)]
fn add_rows<L: Lanes, const U: usize>(
    l: L,
    columns: [Column<L>; U],
    rows: &[[L::V; U]],
    constants: &[f64],
) -> [Column<L>; U] {
    let mut sums = TileSum::new(Exact(l), columns);
    for (row, &constant) in rows.iter().zip(constants) {
        sums.add_multiple(l.splat(constant), row);
    }
    sums.totals()
}
