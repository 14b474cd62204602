//! Reduction mod p from residues to residues, by Montgomery's method with a product of transform primes as the
//! radix (Posch and Posch, "Modulo reduction in residue number systems", 1995).
//!
//! The first primes, just enough to hold p, are kept: this *main base* has the product K. The others have
//! the product E.
//! With y_i = −x/(p·E/q_i) mod q_i for those, m = Σ y_i·E/q_i makes x + m·p a multiple of E, and the quotient x′
//! is known by its residues modulo the kept primes. Scaled, these are the z_j of the explicit CRT, and
//! Σ z_j/q_j = r + x′/K. That sum gives r and the multiple k of p nearest to x′, so x′ − k·p can be had modulo
//! any prime.
//!
//! For a p of n primes, this takes 3n² or 4n² products where the way through digits takes 5n².

use std::ops::Range;

use rug::Integer;

use super::lanes::{Ahead, Buffer, Lanes, Modulus, SUM_TERMS, vectorized};
use super::paired_forms::PairedForms;
use super::residues::{ExplicitCrt, balanced};
use super::rows::{Groups, load_rows, store_rows};
use super::tile_sum::{Modular, TileSum};
use super::word::{inverse_mod, mul_mod};
use super::{Batch, CACHED_BYTES, Kernel, for_tiles, primes};
use crate::flint::limbs::rem_word;

/// k has at most this many bits. Where K/p has more, a multiple of p stands in for p.
const MULTIPLE_BITS: i32 = 48;

/// With up to this many kept primes, sums are short enough to take values that are not reduced, and r times a
/// constant can start one.
const SHORT: usize = 6;
/// From this many kept primes on, the integer multiply-add is the quicker (benchmark `frobenius`).
pub const PAIRED: usize = 7;
/// The most that a value is before it is reduced, in units of q.
const UNREDUCED: f64 = 0.86;

/// The primes that are kept for one p, and how well they reduce.
#[derive(Clone, Copy)]
pub struct MainBase {
    count: usize,
    /// log₂(K/p).
    spare_bits: f64,
}

impl MainBase {
    /// K/2 leaves room for m·p/E, which is at most 0.86p for each of up to 2·count + 4 other primes.
    pub fn new(log2_p: f64) -> Self {
        let mut choices = (1..).map(|count| Self { count, spare_bits: primes::bits(count) - log2_p });
        choices.find(|kept| kept.spare_bits.exp2() >= 4.0 * (kept.count + 2) as f64).expect("the range is endless")
    }

    /// The most that a y_i or z_j is, in units of q.
    fn value_bound(self) -> f64 {
        if self.count <= SHORT { UNREDUCED } else { 0.5 }
    }

    fn shift(self) -> u32 {
        (self.spare_bits.ceil() as i32 - MULTIPLE_BITS).max(0) as u32
    }

    /// Every result is at most this multiple of p. The second term bounds the rounding errors in x′/K.
    pub fn bound(self) -> f64 {
        0.5 * f64::from(1 << self.shift()) + ((self.count + 4) as f64).powi(2) * (self.spare_bits - 53.0).exp2()
    }

    /// The fewest primes with which an x of at most 2^bits gives an x′ safely below K/2.
    pub fn primes_for(self, bits: f64) -> usize {
        let share = |count: usize| {
            let multiple = self.value_bound() * (count - self.count) as f64;
            (bits - primes::bits(count)).exp2() + multiple * (-self.spare_bits).exp2()
        };
        (self.count.max((bits / 49.5) as usize)..).find(|&count| share(count) < 0.495).expect("the range is endless")
    }
}

/// A linear form modulo one prime.
struct LinearForm {
    modulus: Modulus<f64>,
    constants: Vec<f64>,
    /// How many of the products one sum holds. That is about twice the worst case, as the constants are known.
    run: usize,
}

impl LinearForm {
    /// For values of at most `bound`·q.
    fn new(constants: impl IntoIterator<Item = u64>, q: u64, bound: f64) -> Self {
        let constants: Vec<f64> = constants.into_iter().map(|c| balanced(c, q)).collect();
        let fits = |run: &[f64]| run.iter().map(|c| c.abs()).sum::<f64>() * bound < 1.99 * q as f64;
        let run = (1..=SUM_TERMS).rev().find(|&run| constants.chunks(run).all(fits)).expect("one product fits");
        Self { modulus: Modulus { value: q as f64, reciprocal: 1.0 / q as f64 }, constants, run }
    }

    #[inline(always)]
    fn modulus<L: Lanes>(&self, l: L) -> Modulus<L::V> {
        Modulus { value: l.splat(self.modulus.value), reciprocal: l.splat(self.modulus.reciprocal) }
    }

    /// `start` plus as many terms of the form as there are `rows`, at most 0.86q.
    #[inline(always)]
    fn add_to<L: Lanes, const U: usize>(&self, l: L, start: [L::V; U], rows: &[[L::V; U]]) -> [L::V; U] {
        let mut sums = TileSum::new(Modular { l, q: self.modulus(l), capacity: self.run }, start);
        for (row, &constant) in rows.iter().zip(&self.constants) {
            sums.add_multiple(l.splat(constant), row);
        }
        sums.totals()
    }
}

/// Linear forms in the same values, each modulo its own prime.
enum Forms {
    Plain(Vec<LinearForm>),
    Paired(PairedForms),
}

impl Forms {
    fn new(kernel: &Kernel, terms: usize) -> Self {
        if kernel.main_base.count >= PAIRED && kernel.path.has_ifma() {
            Self::Paired(PairedForms::new(terms))
        } else {
            Self::Plain(Vec::new())
        }
    }

    /// Adds a form for values of at most `bound`·q.
    fn push(&mut self, constants: Vec<u64>, q: u64, bound: f64) {
        match self {
            Self::Plain(forms) => forms.push(LinearForm::new(constants, q, bound)),
            Self::Paired(forms) => forms.push(&constants, q),
        }
    }
}

/// From the first `sources` primes to the first `targets`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Route {
    pub sources: usize,
    pub targets: usize,
    /// Whether the residues come reduced. If not, they are at most 0.86q.
    pub reduced: bool,
}

/// The constants that take residues of x modulo some primes to those of x/E mod p modulo others.
pub struct Rebase {
    kept: usize,
    sources: usize,
    targets: usize,
    reduces_sources: bool,
    /// E mod p.
    pub radix: Integer,
    /// What each residue must be multiplied by on the way in, as vectors.
    pub scales: Buffer,
    /// For each kept prime, what the y_i add to its z_j.
    quotients: Forms,
    /// K/p, by which x′/K gives k.
    ratio: f64,
    /// For each kept prime, its residue as a form in its own z_j and k.
    kept_results: Vec<LinearForm>,
    /// For each other target, its residue as a form in the z_j, k and r.
    other_results: Forms,
}

/// The product of the `factors` mod q, and for each the product of the others.
fn cofactors(factors: &[u64], q: u64) -> (u64, Vec<u64>) {
    let (mut product, mut others, mut suffix) = (1, Vec::with_capacity(factors.len()), 1);
    for &factor in factors {
        others.push(product);
        product = mul_mod(product, factor, q);
    }
    for (other, &factor) in others.iter_mut().zip(factors).rev() {
        (*other, suffix) = (mul_mod(*other, suffix, q), mul_mod(suffix, factor, q));
    }
    (product, others)
}

impl Rebase {
    /// None if p is one of the primes.
    pub fn new(kernel: &Kernel, Route { sources, targets, reduced }: Route) -> Option<Self> {
        let kept = kernel.main_base;
        let z_bound = kept.value_bound();
        let y_bound = if reduced { 0.5 } else { z_bound };
        let moduli: Vec<u64> = (0..sources.max(targets)).map(|i| primes::nth(i).q).collect();
        if moduli.iter().any(|&q| kernel.p == q) {
            return None;
        }
        let (keep, drop) = moduli[..sources].split_at(kept.count);
        let unit = Integer::from(&kernel.p << kept.shift());
        let mut scales = Buffer::zeros(sources);
        let mut quotients = Forms::new(kernel, drop.len());
        let (mut kept_results, mut other_results) = (Vec::new(), Forms::new(kernel, kept.count + 2));
        for (index, &q) in moduli.iter().enumerate() {
            let ((k, k_over), (e, e_over)) = (cofactors(keep, q), cofactors(drop, q));
            let (p, minus_unit) = (rem_word(kernel.p.as_limbs(), q), q - rem_word(unit.as_limbs(), q));
            if index < kept.count {
                let scale = inverse_mod(mul_mod(e, k_over[index], q), q);
                scales[index] = balanced(scale, q);
                let scaled_p = mul_mod(p, scale, q);
                quotients.push(e_over.iter().map(|&c| mul_mod(c, scaled_p, q)).collect(), q, y_bound);
                kept_results.push(LinearForm::new([k_over[index], minus_unit], q, z_bound));
                continue;
            }
            if index < sources {
                scales[index] = -balanced(inverse_mod(mul_mod(p, e_over[index - kept.count], q), q), q);
            }
            if index < targets {
                other_results.push(k_over.into_iter().chain([minus_unit, q - k]).collect(), q, z_bound);
            }
        }
        let product = |primes: &[u64]| primes.iter().fold(Integer::from(1), |product, &q| product * q);
        let ratio = ((product(keep) << 64u32) / unit).to_f64() / 2f64.powi(64);
        let reduces_sources = !reduced && kept.count > SHORT && matches!(quotients, Forms::Plain(_));
        Some(Self {
            kept: kept.count,
            sources,
            targets,
            reduces_sources,
            radix: product(drop) % &kernel.p,
            scales,
            quotients,
            ratio,
            kept_results,
            other_results,
        })
    }

    /// The vectors of scratch space that a conversion needs.
    pub fn scratch_len(&self, kernel: &Kernel) -> usize {
        4 * (self.sources.max(self.targets).next_multiple_of(kernel.path.width()) + self.kept + 3)
    }

    /// Takes the first `len` scaled residues of each group to results of at most 0.86q. They come `from` groups with
    /// the same stride, or else are replaced. What follows them up to a whole vector is overwritten too.
    pub fn convert<L: Lanes>(
        &self,
        l: L,
        kernel: &Kernel,
        from: Option<&[L::V]>,
        len: usize,
        scratch: &mut [L::V],
        Groups { data: to, stride }: Groups<&mut [L::V]>,
    ) {
        let is_large = matches!(self.quotients, Forms::Paired(_)) && size_of_val(to) > CACHED_BYTES;
        vectorized!(l, {
            let ahead = &mut Ahead::default();
            for_tiles!(len.div_ceil(L::WIDTH), |start, U| {
                let (first, tile, sources) = (start * L::WIDTH, U * L::WIDTH, from.unwrap_or(to));
                if is_large {
                    self.look_ahead(ahead, from, Groups { data: to, stride }, first..first + tile, L::WIDTH);
                }
                let (z, rows) = scratch.as_chunks_mut::<U>().0.split_at_mut(self.kept + 2);
                load_rows(
                    l,
                    Groups { data: &sources[first..], stride },
                    self.reduces_sources.then_some(kernel),
                    self.sources,
                    rows,
                );
                self.divide(l, self.kept > SHORT, rows, z, ahead);
                self.extend(l, z, rows, ahead);
                store_rows(l, rows, self.targets, Groups { data: &mut to[first..], stride });
            });
        })
    }

    /// While the coefficients of one tile are converted, their targets and the next tile's sources can be fetched.
    #[inline(never)]
    fn look_ahead<V>(&self, ahead: &mut Ahead, from: Option<&[V]>, to: Groups<&[V]>, tile: Range<usize>, width: usize) {
        ahead.clear();
        if from.is_some() {
            for group in 0..self.targets.div_ceil(width) {
                ahead.push(to.data, group * to.stride + tile.start, tile.len());
            }
        }
        for group in 0..self.sources.div_ceil(width) {
            ahead.push(from.unwrap_or(to.data), group * to.stride + tile.end, tile.len());
        }
    }

    /// Fills `out` with the results as digits.
    pub fn gather<L: Lanes>(
        &self,
        l: L,
        kernel: &Kernel,
        from: Groups<&[L::V]>,
        scratch: &mut [L::V],
        out: &mut Batch,
    ) {
        let crt: &ExplicitCrt = kernel.crt_of(self.kept);
        vectorized!(l, {
            for_tiles!(out.len().div_ceil(L::WIDTH), |start, U| {
                let (z, rows) = scratch.as_chunks_mut::<U>().0.split_at_mut(self.kept + 3);
                load_rows(l, from.skip(start * L::WIDTH), self.reduces_sources.then_some(kernel), self.sources, rows);
                self.divide(l, true, rows, z, &mut Ahead::default());
                crt.gather_tile(l, kernel, z, start, out);
            });
        });
        out.truncate(out.len());
    }

    /// The z_j of U blocks, reduced if asked.
    #[inline(always)]
    fn divide<L: Lanes, const U: usize>(
        &self,
        l: L,
        reduce: bool,
        rows: &[[L::V; U]],
        z: &mut [[L::V; U]],
        ahead: &mut Ahead,
    ) {
        let (own, y) = rows[..self.sources].split_at(self.kept);
        let forms = match &self.quotients {
            Forms::Plain(forms) => forms,
            Forms::Paired(forms) => {
                z[..self.kept].copy_from_slice(own);
                return forms.add_to(l, y, z, ahead);
            }
        };
        for ((z, &own), form) in z.iter_mut().zip(own).zip(forms) {
            let mut values = form.add_to(l, own, y);
            if reduce {
                for x in &mut values {
                    *x = l.reduce(*x, form.modulus(l));
                }
            }
            *z = values;
        }
    }

    /// The residues of x′ − k·p. `z` has room for k and r.
    #[inline(always)]
    fn extend<L: Lanes, const U: usize>(&self, l: L, z: &mut [[L::V; U]], rows: &mut [[L::V; U]], ahead: &mut Ahead) {
        let zero = [l.zero(); U];
        let [mut sum, mut r, mut k] = [zero; 3];
        for (z, form) in z.iter().zip(&self.kept_results) {
            for u in 0..U {
                sum[u] = l.mul_add(z[u], form.modulus(l).reciprocal, sum[u]);
            }
        }
        for u in 0..U {
            r[u] = l.round_product(sum[u], l.splat(1.0));
            k[u] = l.round_product(sum[u] - r[u], l.splat(self.ratio));
        }
        (z[self.kept], z[self.kept + 1]) = (k, r);
        let (own, others) = rows.split_at_mut(self.kept);
        for ((row, z), form) in own.iter_mut().zip(&*z).zip(&self.kept_results) {
            *row = form.add_to(l, zero, &[*z, k]);
        }
        let forms = match &self.other_results {
            Forms::Plain(forms) => forms,
            Forms::Paired(forms) => {
                others[..self.targets - self.kept].fill(zero);
                return forms.add_to(l, z, others, ahead);
            }
        };
        for (row, form) in others.iter_mut().zip(forms) {
            let (mut start, mut terms) = (zero, z.len());
            if self.kept <= SHORT {
                terms -= 1;
                for u in 0..U {
                    start[u] = r[u] * l.splat(form.constants[terms]);
                }
            }
            *row = form.add_to(l, start, &z[..terms]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With K = 33p and six primes to drop, m·p/E can be 6·0.86/33 = 0.156 of K. So x/E may be 0.33 of K but not 0.4.
    #[test]
    fn there_is_room_for_unreduced_residues() {
        let kept = MainBase::new(primes::bits(6) - 33f64.log2());
        assert_eq!([0.33f64, 0.4].map(|share| kept.primes_for(primes::bits(12) + share.log2())), [12, 13]);
    }
}
