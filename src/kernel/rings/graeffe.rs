//! Graeffe's step on a polynomial f of degree d, from residues to residues.
//!
//! With f = e(X²) + X·o(X²), the step gives G = (−1)^d·(e² − X·o²). At a point w² that is ±(e + w·o)·(e − w·o), so
//! it takes three transforms and one conversion. The conversion divides by its radix E, so if the leading
//! coefficient is E it stays E, and only the d lower ones are held.
//!
//! A numerator u(X²) + X·v(X²) of lower degree can be carried along for as much again (Bostan and Mori, "A simple and
//! fast algorithm for computing the N-th term of a linearly recurrent sequence", 2021). Over G, it becomes the even or the
//! odd part of its product with (−1)^d·f(−X): ±(u·e − X·v·o) or ±(v·e − u·o).

use std::sync::Arc;

use rug::Integer;

use super::montgomery::Residues;
use crate::flint::limbs::rem_word;
use crate::kernel::conversions::rebase::{Rebase, Route};
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::lanes::{Ahead, Buffer, Lanes, TILE, vectorized, with_lanes};
use crate::kernel::transforms::plan::MIN_LAZY_LEN;
use crate::kernel::word::balanced;
use crate::kernel::{Batch, Convolution, Kernel, Spectrum, Twist, primes, transform_len};

/// The plan of the steps for one degree.
pub struct Graeffe<'k> {
    degree: usize,
    convolution: Convolution<'k>,
    rebase: Arc<Rebase>,
    /// The residues of the leading coefficient, as vectors.
    lead: Buffer,
    /// The w of each point.
    square_roots: Spectrum,
}

/// A numerator, and the part of its product that a step is to keep.
pub struct Carried<T> {
    pub numerator: T,
    pub keeps_even: bool,
}

impl<'k> Graeffe<'k> {
    /// None if p is a transform prime.
    pub fn new(kernel: &'k Kernel, degree: usize) -> Option<Self> {
        // A coefficient of G has d + 1 terms. Two may hold the leading coefficient, which is below twice the bound.
        let count = kernel.main_base.primes_for(2.0 * kernel.running_bits() + (degree as f64 + 3.0).log2());
        let rebase = kernel.rebase(Route { sources: count, targets: count, reduced: false })?;
        let convolution = Convolution::folding(kernel, transform_len(degree.max(MIN_LAZY_LEN)), Twist::Cyclic, count);
        let mut lead = Buffer::zeros(count);
        for index in 0..count {
            let q = primes::nth(index).q;
            lead[index] = balanced(rem_word(rebase.radix.as_limbs(), q), q);
        }
        Some(Self { degree, square_roots: convolution.square_roots(), convolution, rebase, lead })
    }

    /// E mod p, which must be the leading coefficient.
    pub fn radix(&self) -> &Integer {
        &self.rebase.radix
    }

    /// The residues of the d lower coefficients.
    pub fn residues(&self, f: &Batch) -> Residues {
        Residues(self.convolution.residues(f))
    }

    pub fn digits(&self, f: Residues) -> Batch {
        self.convolution.coefficients(f.0, self.degree)
    }

    /// Replaces f by G/E, and a numerator of d coefficients by its successor over E.
    pub fn step(&self, f: &mut Residues, carried: Option<Carried<&mut Residues>>) {
        let (kernel, size) = (self.convolution.kernel, self.convolution.size());
        let stride = self.convolution.stride();
        kernel.with_scratch(2 * stride + self.rebase.scratch_len(kernel), |scratch| {
            with_lanes!(kernel.path, |l| {
                let f = l.vectors_mut(&mut f.0.0[..size]);
                let mut carried = carried.map(|Carried { numerator, keeps_even }| Carried {
                    numerator: l.vectors_mut(&mut numerator.0.0[..size]),
                    keeps_even,
                });
                let (spare, rows) = l.vectors_mut(scratch).split_at_mut(2 * stride);
                for group in 0..self.convolution.crt.groups() {
                    self.step_on_group(l, group, f, carried.as_mut(), spare);
                }
                for data in [f].into_iter().chain(carried.map(|carried| carried.numerator)) {
                    self.rebase.convert(l, kernel, None, self.degree, rows, Groups { data, stride });
                }
            })
        });
    }

    /// Leaves the coefficients of one parity in `data`, and puts the others in `rest`. `top` is coefficient d.
    #[inline(always)]
    fn separate<L: Lanes>(&self, l: L, data: &mut [L::V], top: L::V, parity: usize, rest: &mut [L::V]) {
        let (d, len) = (self.degree, self.convolution.len());
        (data[d], data[d + 1]) = (top, l.zero());
        let pairs = d / 2 + 1;
        for (i, other) in rest[..pairs].iter_mut().enumerate() {
            (data[i], *other) = (data[2 * i + parity], data[2 * i + 1 - parity]);
        }
        data[pairs..len].fill(l.zero());
        rest[pairs..len].fill(l.zero());
    }

    /// Takes one group to the residues of the results, scaled for the conversion. Bounds are in units of q.
    fn step_on_group<L: Lanes>(
        &self,
        l: L,
        group: usize,
        f: &mut [L::V],
        carried: Option<&mut Carried<&mut [L::V]>>,
        spare: &mut [L::V],
    ) {
        let (d, len, stride) = (self.degree, self.convolution.len(), self.convolution.stride());
        vectorized!(l, {
            let transform = self.convolution.on_group(l, group);
            let (q, square_roots) = (transform.q, self.convolution.group(l, &self.square_roots, group));
            let (lead, scale) = (l.vectors(&self.lead)[group], l.vectors(&self.rebase.scales)[group]);
            let signed_scale = Some(transform.over_len(if d % 2 == 0 { scale } else { l.zero() - scale }));
            let ahead = &mut Ahead::default();
            if self.convolution.outgrows_cache() {
                ahead.push(transform.table, 0, len);
                if let Some(carried) = &carried {
                    ahead.push(carried.numerator, group * stride, d);
                }
                ahead.push(square_roots, 0, len);
                ahead.push(f, (group + 1) * stride, d);
            }
            let (f, (odd, rest)) = (&mut f[group * stride..], spare.split_at_mut(stride));
            self.separate(l, f, lead, 0, odd);
            let even = transform.forward_from(None, f, ahead);
            transform.forward_from(None, odd, ahead);
            if let Some(&mut Carried { ref mut numerator, keeps_even }) = carried {
                let numerator = &mut numerator[group * stride..];
                self.separate(l, numerator, l.zero(), usize::from(!keeps_even), rest);
                let with_even = transform.forward_from(None, numerator, ahead);
                let with_odd = &*transform.forward_from(None, rest, ahead);
                let points = even.len();
                let (with_even, with_odd, odd, square_roots) =
                    (&mut with_even[..points], &with_odd[..points], &odd[..points], &square_roots[..points]);
                for i in 0..points {
                    let (e, wo) = (l.reduce(even[i], q), l.mul_mod(odd[i], square_roots[i], q));
                    even[i] = l.mul_mod(e + wo, e - wo, q);
                    // This is at most 0.58, and 0.58·3.44 is within the 2.82 that a product allows.
                    let o = if keeps_even { l.mul_mod(wo, square_roots[i], q) } else { l.reduce(odd[i], q) };
                    with_even[i] = l.reduce(l.mul_mod(with_even[i], e, q) - l.mul_mod(with_odd[i], o, q), q);
                }
                transform.backward_before(numerator, signed_scale, ahead);
            } else {
                for ((x, &o), &w) in
                    transform.tiles(f).iter_mut().zip(odd.as_chunks::<TILE>().0).zip(square_roots.as_chunks().0)
                {
                    let (wo, mut sum) = (l.mul_mod_tile(o, w, q), l.reduce_tile(*x, q));
                    let mut difference = sum;
                    for u in 0..TILE {
                        (sum[u], difference[u]) = (sum[u] + wo[u], difference[u] - wo[u]);
                    }
                    // Each factor is at most 0.5 + 0.81, and so the product at most 0.81.
                    *x = l.mul_mod_tile(sum, difference, q);
                }
            }
            transform.backward_before(f, signed_scale, ahead);
            if d == len {
                // The leading term has wrapped around.
                let q = self.convolution.kernel.group(group).modulus(l);
                f[0] = l.reduce(f[0] - l.mul_mod(l.mul_mod(lead, lead, q), scale, q), q);
            }
        })
    }
}
