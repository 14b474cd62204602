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

mod in_registers;
mod linear_form;
mod main_base;

use std::ops::Range;

use rug::Integer;

pub use main_base::MainBase;

use super::explicit_crt::ExplicitCrt;
use super::paired_forms::PairedForms;
use super::transpose::{Groups, load_rows, store_rows};
use crate::flint::limbs::rem_word;
use crate::kernel::lanes::{Ahead, Buffer, Lanes, Modulus, vectorized};
use crate::kernel::word::{balanced, inverse_mod, mul_mod, product_of};
use crate::kernel::{Batch, CACHED_BYTES, Kernel, for_tiles, primes};
use linear_form::LinearForm;
use main_base::SHORT;

/// The residue modulo a kept prime is z_j·K/q_j − k·p.
struct KeptPrime {
    modulus: Modulus<f64>,
    cofactor: f64,
    minus_unit: f64,
}

/// Linear forms in the same values, each modulo its own prime.
enum Forms {
    Plain(Vec<LinearForm>),
    Paired(PairedForms),
}

impl Forms {
    fn new(kernel: &Kernel, terms: usize) -> Self {
        if kernel.main_base.count > 1 && kernel.path.has_ifma() {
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
    kept_primes: Vec<KeptPrime>,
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
        let (mut kept_primes, mut other_results) = (Vec::new(), Forms::new(kernel, kept.count + 2));
        for (index, &q) in moduli.iter().enumerate() {
            let ((k, k_over), (e, e_over)) = (cofactors(keep, q), cofactors(drop, q));
            let (p, minus_unit) = (rem_word(kernel.p.as_limbs(), q), q - rem_word(unit.as_limbs(), q));
            if index < kept.count {
                let scale = inverse_mod(mul_mod(e, k_over[index], q), q);
                scales[index] = balanced(scale, q);
                let scaled_p = mul_mod(p, scale, q);
                quotients.push(e_over.iter().map(|&c| mul_mod(c, scaled_p, q)).collect(), q, y_bound);
                let [cofactor, minus_unit] = [k_over[index], minus_unit].map(|c| balanced(c, q));
                kept_primes.push(KeptPrime { modulus: Modulus::of(q), cofactor, minus_unit });
                continue;
            }
            if index < sources {
                scales[index] = -balanced(inverse_mod(mul_mod(p, e_over[index - kept.count], q), q), q);
            }
            if index < targets {
                other_results.push(k_over.into_iter().chain([minus_unit, q - k]).collect(), q, z_bound);
            }
        }
        let ratio = ((product_of(keep) << 64u32) / unit).to_f64() / 2f64.powi(64);
        let reduces_sources = !reduced && kept.count > SHORT && matches!(quotients, Forms::Plain(_));
        Some(Self {
            kept: kept.count,
            sources,
            targets,
            reduces_sources,
            radix: product_of(drop) % &kernel.p,
            scales,
            quotients,
            ratio,
            kept_primes,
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
        if let Some(short) = in_registers::Conversion::new(l, self) {
            return short.convert(from, len, scratch, Groups { data: to, stride });
        }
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
                    *x = l.reduce(*x, form.modulus.splat(l));
                }
            }
            *z = values;
        }
    }

    /// Puts k and r after the z_j.
    #[inline(always)]
    fn round<L: Lanes, const U: usize>(&self, l: L, z: &mut [[L::V; U]]) {
        let (z, [k, r]) = z.split_last_chunk_mut().expect("there is room for k and r");
        let mut sum = [l.zero(); U];
        for (z, prime) in z.iter().zip(&self.kept_primes[..z.len()]) {
            for u in 0..U {
                sum[u] = l.mul_add(z[u], l.splat(prime.modulus.reciprocal), sum[u]);
            }
        }
        for u in 0..U {
            r[u] = l.round_product(sum[u], l.splat(1.0));
            k[u] = l.round_product(sum[u] - r[u], l.splat(self.ratio));
        }
    }

    /// The residues of x′ − k·p modulo the kept primes, from the z_j and k.
    #[inline(always)]
    fn kept_results<L: Lanes, const U: usize>(&self, l: L, z: &[[L::V; U]], rows: &mut [[L::V; U]]) {
        let (k, primes) = (z[rows.len()], &self.kept_primes[..rows.len()]);
        for j in 0..rows.len() {
            for u in 0..U {
                let sum = l.add_product(l.empty_sum(), z[j][u], l.splat(primes[j].cofactor));
                let sum = l.add_product(sum, k[u], l.splat(primes[j].minus_unit));
                rows[j][u] = l.sum_mod(sum, primes[j].modulus.splat(l));
            }
        }
    }

    /// The residues of x′ − k·p. `z` has room for k and r.
    #[inline(always)]
    fn extend<L: Lanes, const U: usize>(&self, l: L, z: &mut [[L::V; U]], rows: &mut [[L::V; U]], ahead: &mut Ahead) {
        let (own, others) = rows.split_at_mut(self.kept);
        self.round(l, z);
        self.kept_results(l, z, own);
        let (zero, r) = ([l.zero(); U], z[self.kept + 1]);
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
