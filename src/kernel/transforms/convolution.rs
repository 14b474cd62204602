//! Sums of products of polynomials modulo X^N ∓ 1, computed point by point and reduced mod p only at the end.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use smallvec::SmallVec;

use super::plan::{GroupTransform, Transform, TransformKind};
use super::residue_system::Basis;
use crate::kernel::conversions::transpose::Groups;
use crate::kernel::lanes::{Buffer, Lanes, Modulus, TILE, vectorized, with_lanes};
use crate::kernel::tile_sum::{Modular, TileSum};
use crate::kernel::{Batch, CACHED_BYTES, Kernel, Twist, transform_len};

/// More spectra than this, read side by side, are more than the processor fetches ahead.
const STREAMS: usize = 8;

/// The values of an integer polynomial at the points of one [`Convolution`], modulo its primes and reduced.
/// Before the transform, the same layout holds the residues of the coefficients.
#[derive(Clone)]
pub struct Spectrum(pub(in crate::kernel) Buffer);

/// A length, a twist, and enough transform primes for the integers that will come out.
pub struct Convolution<'k> {
    pub(in crate::kernel) kernel: &'k Kernel,
    transform: Arc<Transform>,
    /// The transform of the last group, which may be folded.
    last: Arc<Transform>,
    pub(in crate::kernel) crt: Basis<'k>,
    x: OnceLock<Spectrum>,
}

/// The first `len` coefficients of a product of polynomials, or all if there are fewer.
pub fn product(kernel: &Kernel, a: &Batch, b: &Batch, len: usize) -> Batch {
    let whole = a.len() + b.len() - 1;
    let convolution = Convolution::new(kernel, transform_len(whole), Twist::Cyclic, 2, a.len().min(b.len()) as f64);
    let product = convolution.product_sum(&[(1, &convolution.forward(a), &convolution.forward(b))]);
    convolution.inverse(product, 0..len.min(whole))
}

impl<'k> Convolution<'k> {
    /// For results whose coefficients are sums of at most `terms` products, each of exactly `factors` elements.
    /// `len` comes from [`transform_len`].
    pub fn new(kernel: &'k Kernel, len: usize, twist: Twist, factors: u32, terms: f64) -> Self {
        let transform = kernel.transform(TransformKind { len, twist, folded: false });
        Self { kernel, last: transform.clone(), transform, crt: Basis::new(kernel, factors, terms), x: OnceLock::new() }
    }

    /// For so many primes and many uses, which pay for the tables of a folded last group.
    pub(in crate::kernel) fn folding(kernel: &'k Kernel, len: usize, twist: Twist, primes: usize) -> Self {
        let width = kernel.path.width();
        let folds = len.is_multiple_of(2) && (1..=width / 2).contains(&(primes % width));
        let transform = kernel.transform(TransformKind { len, twist, folded: false });
        let last = if folds { kernel.transform(TransformKind { len, twist, folded: true }) } else { transform.clone() };
        Self { kernel, transform, last, crt: Basis::Primes(kernel.crt_of(primes)), x: OnceLock::new() }
    }

    /// The same with no folded group, as sums of products need it.
    pub(in crate::kernel) fn unfolded(&self) -> Self {
        let (transform, crt) = (self.transform.clone(), self.crt.clone());
        Self { kernel: self.kernel, last: transform.clone(), transform, crt, x: OnceLock::new() }
    }

    #[inline(always)]
    fn plan(&self, group: usize) -> &Transform {
        if group + 1 == self.crt.groups() { &self.last } else { &self.transform }
    }

    #[inline(always)]
    pub(in crate::kernel) fn on_group<L: Lanes>(&self, l: L, group: usize) -> GroupTransform<'_, L> {
        self.plan(group).on_group(l, self.kernel, group)
    }

    pub fn len(&self) -> usize {
        self.transform.kind.len
    }

    /// Vectors from one group of a spectrum to the next.
    pub(in crate::kernel) fn stride(&self) -> usize {
        self.transform.stride()
    }

    /// Doubles in a spectrum.
    pub(in crate::kernel) fn size(&self) -> usize {
        self.crt.groups() * self.stride() * self.kernel.path.width()
    }

    /// Whether work on its spectra must wait for memory.
    #[inline(always)]
    pub(in crate::kernel) fn outgrows_cache(&self) -> bool {
        self.size() * size_of::<f64>() > CACHED_BYTES
    }

    pub(in crate::kernel) fn zero(&self) -> Spectrum {
        Spectrum(Buffer::zeros(self.size()))
    }

    /// The residues of at most N coefficients, not yet transformed.
    pub fn residues(&self, batch: &Batch) -> Spectrum {
        assert!(batch.len() <= self.len());
        let mut out = Spectrum(Buffer::stale(self.size()));
        with_lanes!(self.kernel.path, |l| {
            self.crt.spread(l, self.kernel, batch, l.vectors_mut(&mut out.0[..self.size()]), self.stride())
        });
        out
    }

    /// A copy of the residues that a convolution of the same length, with no fewer primes, has made.
    pub(in crate::kernel) fn narrowed(&self, residues: &Spectrum) -> Spectrum {
        Spectrum(Buffer::copy_of(&residues.0[..self.size()]))
    }

    pub(in crate::kernel) fn transformed(&self, mut residues: Spectrum) -> Spectrum {
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut residues) {
                let transform = self.on_group(l, group);
                for x in transform.forward(data) {
                    *x = l.reduce(*x, transform.q);
                }
            }
        }));
        residues
    }

    /// The spectrum of a polynomial with at most N coefficients.
    pub fn forward(&self, batch: &Batch) -> Spectrum {
        self.transformed(self.residues(batch))
    }

    /// The spectrum of X, which does not count as a factor.
    pub fn x(&self) -> &Spectrum {
        self.x.get_or_init(|| {
            let mut out = self.zero();
            with_lanes!(self.kernel.path, |l| self
                .groups_mut(l, &mut out)
                .for_each(|(_, data)| data[1] = l.splat(1.0)));
            self.transformed(out)
        })
    }

    /// A square root of each point of a cyclic convolution.
    pub(in crate::kernel) fn square_roots(&self) -> Spectrum {
        let mut out = self.zero();
        with_lanes!(self.kernel.path, |l| {
            for (group, data) in self.groups_mut(l, &mut out) {
                self.plan(group).square_roots(l, self.kernel, group, data);
            }
        });
        out
    }

    /// A spectrum divided by N and times a factor for each prime, so that its products need no scaling later.
    pub(in crate::kernel) fn prescaled(&self, mut spectrum: Spectrum, scales: &Buffer) -> Spectrum {
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut spectrum) {
                let transform = self.on_group(l, group);
                let scale = transform.over_len(l.vectors(scales)[group]);
                for x in &mut data[..transform.points()] {
                    *x = l.reduce(l.mul_mod(*x, scale, transform.q), transform.q);
                }
            }
        }));
        spectrum
    }

    /// Σ c·a, where Σ|c| ≤ 20.
    pub fn combine(&self, terms: &[(i8, &Spectrum)]) -> Spectrum {
        let mut out = self.zero();
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut out) {
                let q = self.kernel.group(group).modulus(l);
                for &(c, a) in terms {
                    for (sum, &a) in data.iter_mut().zip(self.group(l, a, group)) {
                        *sum = l.mul_add(l.splat(c.into()), a, *sum);
                    }
                }
                for x in data {
                    *x = l.reduce(*x, q);
                }
            }
        }));
        out
    }

    /// Σ c·a·b, where each |c| ≤ 8.
    pub fn product_sum(&self, terms: &[(i8, &Spectrum, &Spectrum)]) -> Spectrum {
        assert!(!self.last.kind.folded);
        let (mut out, stride, len) = (self.zero(), self.stride(), self.len().next_multiple_of(TILE));
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for group in 0..self.crt.groups() {
                let (q, data) = (self.kernel.group(group).modulus(l), &mut l.vectors_mut(&mut out.0)[group * stride..]);
                accumulate(l, q, &mut data[..len], terms.len(), |term| {
                    let (weight, a, b) = terms[term];
                    Term { weight, values: self.group(l, a, group), multiplier: self.group(l, b, group) }
                })
            }
        }));
        out
    }

    /// Σ_k c_k·a_k, where c_k is coefficient `first + k` of the reduced residues `scalars`, as far as they go.
    pub fn weighted_sum(&self, rows: &[&Spectrum], scalars: &Spectrum, first: usize) -> Spectrum {
        self.weighted_sums(rows, scalars, &[first]).swap_remove(0)
    }

    /// Several such sums, in one pass over the rows.
    pub fn weighted_sums(&self, rows: &[&Spectrum], scalars: &Spectrum, firsts: &[usize]) -> Vec<Spectrum> {
        /// So many coefficients of every row stay in cache while they serve all the sums.
        const RUN: usize = 64;
        let (stride, len) = (self.stride(), self.len().next_multiple_of(TILE));
        let mut sums: Vec<Spectrum> = firsts.iter().map(|_| self.zero()).collect();
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for group in 0..self.crt.groups() {
                let (q, scalars) = (self.kernel.group(group).modulus(l), &self.group(l, scalars, group)[..self.len()]);
                let rows: Vec<_> = rows.iter().map(|row| self.group(l, row, group)).collect();
                for start in (0..len).step_by(RUN) {
                    for (sum, &first) in sums.iter_mut().zip(firsts) {
                        let data = &mut l.vectors_mut(&mut sum.0)[group * stride..][start..len.min(start + RUN)];
                        let scalars = &scalars[first..];
                        for (rows, scalars) in rows.chunks(STREAMS).zip(scalars.chunks(STREAMS)) {
                            for (tile, x) in data.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
                                let mut sums = TileSum::new(Modular::of_reduced(l, q), *x);
                                for (row, &scalar) in rows.iter().zip(scalars) {
                                    sums.add_multiple(scalar, &row[start + tile * TILE..]);
                                }
                                *x = l.reduce_tile(sums.totals(), q);
                            }
                        }
                    }
                }
            }
        }));
        sums
    }

    /// The residues whose coefficient k is the dot product of row k with a vector. All are reduced residues.
    pub fn dots(&self, rows: &[Spectrum], vector: &Spectrum) -> Spectrum {
        let (mut out, tiles) = (self.zero(), self.len().div_ceil(TILE));
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut out) {
                let q = self.kernel.group(group).modulus(l);
                let vector = &self.group(l, vector, group).as_chunks::<TILE>().0[..tiles];
                for (dot, row) in data.iter_mut().zip(rows) {
                    let mut sums = TileSum::new(Modular::of_reduced(l, q), [l.zero(); TILE]);
                    for (a, b) in vector.iter().zip(self.group(l, row, group).as_chunks::<TILE>().0) {
                        sums.add(a, b);
                    }
                    let [a, b, c, d] = sums.totals();
                    *dot = l.reduce(a + b + c + d, q);
                }
            }
        }));
        out
    }

    /// The first `len` coefficients mod p of residues that are not transformed.
    pub fn coefficients(&self, mut residues: Spectrum, len: usize) -> Batch {
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut residues) {
                let (q, scale) = (self.kernel.group(group).modulus(l), self.crt.cofactor_inverse(l, group));
                for x in data {
                    *x = l.mul_mod(*x, scale, q);
                }
            }
        }));
        self.gather(&residues, 0..len)
    }

    /// Residues reduced to q/2, as `weighted_sums` takes them.
    pub fn reduced_residues(&self, batch: &Batch) -> Spectrum {
        self.combine(&[(1, &self.residues(batch))])
    }

    /// The coefficients in `range` of the polynomial with this spectrum, mod p.
    pub fn inverse(&self, mut spectrum: Spectrum, range: Range<usize>) -> Batch {
        with_lanes!(self.kernel.path, |l| vectorized!(l, {
            for (group, data) in self.groups_mut(l, &mut spectrum) {
                let transform = self.on_group(l, group);
                transform.backward(data, Some(transform.over_len(self.crt.cofactor_inverse(l, group))));
            }
        }));
        self.gather(&spectrum, range)
    }

    pub(in crate::kernel) fn gather(&self, residues: &Spectrum, range: Range<usize>) -> Batch {
        assert!(range.end <= self.len());
        with_lanes!(self.kernel.path, |l| {
            self.crt.gather(l, self.kernel, Groups { data: l.vectors(&residues.0), stride: self.stride() }, range)
        })
    }

    /// The N values of one group, with the zeros after them.
    #[inline(always)]
    pub(in crate::kernel) fn group<'a, L: Lanes>(&self, l: L, spectrum: &'a Spectrum, group: usize) -> &'a [L::V] {
        &l.vectors(&spectrum.0)[group * self.stride()..][..self.stride()]
    }

    /// The N values of each group, with its index.
    #[inline(always)]
    pub(in crate::kernel) fn groups_mut<'a, L: Lanes<V: 'a>>(
        &self,
        l: L,
        spectrum: &'a mut Spectrum,
    ) -> impl Iterator<Item = (usize, &'a mut [L::V])> + use<'a, L> {
        let (len, vectors) = (self.len(), l.vectors_mut(&mut spectrum.0[..self.size()]));
        vectors.chunks_exact_mut(self.stride()).map(move |data| &mut data[..len]).enumerate()
    }
}

/// weight·values·multiplier, in one group. The values and the multiplier are reduced.
struct Term<'a, V> {
    weight: i8,
    values: &'a [V],
    multiplier: &'a [V],
}

/// Adds `count` terms to whole tiles of one group, which end reduced.
#[inline(always)]
fn accumulate<'a, L: Lanes<V: 'a>>(
    l: L,
    q: Modulus<L::V>,
    data: &mut [L::V],
    count: usize,
    term: impl Fn(usize) -> Term<'a, L::V>,
) {
    for first in (0..count).step_by(STREAMS) {
        let terms: SmallVec<[_; STREAMS]> = (first..count.min(first + STREAMS)).map(&term).collect();
        for (tile, x) in data.as_chunks_mut::<TILE>().0.iter_mut().enumerate() {
            let mut sums = TileSum::new(Modular::of_reduced(l, q), *x);
            for term in &terms {
                let mut a = term.values.as_chunks::<TILE>().0[tile];
                if term.weight != 1 {
                    for a in &mut a {
                        *a = *a * l.splat(term.weight.into());
                    }
                }
                sums.add_weighted(term.weight.unsigned_abs().into(), &a, &term.multiplier[tile * TILE..]);
            }
            *x = l.reduce_tile(sums.totals(), q);
        }
    }
}
