//! The reduction of `montgomery` in separate products, each of which ends in digits, so that ρ = (1 − X^N)/2.
//!
//! This serves extension fields, where a triple product would need half as many points again, and where there is no
//! reduction mod p that stays in residues. The quotient −a·b/f takes two products. Taken as a·(−b/f), it takes one
//! for every further use of b.

use std::sync::OnceLock;

use super::montgomery::{add_products, cyclic_quotient};
use crate::kernel::lanes::{Lanes, Modulus, vectorized, with_lanes};
use crate::kernel::{Batch, Convolution, Kernel, MAX_PRODUCTS, Spectrum, Twist, transform_len};

pub struct SteppedMontgomery<'k> {
    degree: usize,
    cyclic: Convolution<'k>,
    negacyclic: Convolution<'k>,
    /// −1/f on the cyclic side.
    quotient_factor: Spectrum,
    /// f on the negacyclic side.
    modulus: Spectrum,
}

/// An element b on both sides, and −b/f on the cyclic one once it has been needed.
pub struct SteppedFactor {
    cyclic: Spectrum,
    negacyclic: Spectrum,
    over_modulus: OnceLock<Spectrum>,
}

/// weight·a·b, on one side.
type Product<'a> = (i8, &'a Spectrum, &'a Spectrum);

impl<'k> SteppedMontgomery<'k> {
    /// The plan for a monic f, unless it shares a factor with X^N − 1. `minus_inverse` takes one element x to −1/x.
    pub fn new(kernel: &'k Kernel, f: &Batch, minus_inverse: &dyn Fn(&Batch) -> Option<Batch>) -> Option<Self> {
        let degree = f.len() - 1;
        let len = transform_len(degree);
        let terms = f64::from(MAX_PRODUCTS + 1) * len as f64;
        let [cyclic, negacyclic] =
            [Twist::Cyclic, Twist::Negacyclic].map(|twist| Convolution::new(kernel, len, twist, 2, terms));
        let top = f.slice(len..len + 1);
        let wrapped = |sign: i8| kernel.combine(&[(1, f.into()), (sign, (&top).into())], len);
        let quotient_factor = cyclic.forward(&cyclic_quotient(kernel, minus_inverse, &wrapped(1))?);
        let modulus = negacyclic.forward(&wrapped(-1));
        Some(Self { degree, cyclic, negacyclic, quotient_factor, modulus })
    }

    /// N.
    pub fn len(&self) -> usize {
        self.cyclic.len()
    }

    pub fn transform(&self, a: &Batch) -> SteppedFactor {
        let residues = self.cyclic.residues(a);
        let negacyclic = self.negacyclic.transformed(residues.clone());
        SteppedFactor { cyclic: self.cyclic.transformed(residues), negacyclic, over_modulus: OnceLock::new() }
    }

    /// The cyclic product of some digits with a spectrum.
    fn times(&self, a: &Batch, b: &Spectrum) -> Batch {
        with_products(&self.cyclic, Some((a, b)), &[], self.len())
    }

    /// Σ c·a·b/ρ mod f, where Σ|c| ≤ 2.
    pub fn product_sum(&self, terms: &[(i8, &SteppedFactor, &SteppedFactor)]) -> Batch {
        let cyclic_sum = |products: &[Product]| with_products(&self.cyclic, None, products, self.len());
        if let [(_, a, b)] = terms
            && a.over_modulus.get().is_none()
        {
            b.over_modulus.get_or_init(|| self.cyclic.forward(&cyclic_sum(&[(1, &b.cyclic, &self.quotient_factor)])));
        }
        let prepared = terms.iter().map(|&(c, a, b)| match b.over_modulus.get() {
            Some(b) => Some((c, &a.cyclic, b)),
            None => Some((c, a.over_modulus.get()?, &b.cyclic)),
        });
        let quotient = match prepared.collect::<Option<Vec<_>>>() {
            Some(products) => cyclic_sum(&products),
            None => {
                let products: Vec<_> = terms.iter().map(|&(c, a, b)| (c, &a.cyclic, &b.cyclic)).collect();
                self.times(&cyclic_sum(&products), &self.quotient_factor)
            }
        };
        let products: Vec<_> = terms.iter().map(|&(c, a, b)| (c, &a.negacyclic, &b.negacyclic)).collect();
        with_products(&self.negacyclic, Some((&quotient, &self.modulus)), &products, self.degree)
    }

    /// a²/ρ mod f, times X if asked.
    pub fn square(&self, a: &Batch, times_x: bool) -> Batch {
        with_lanes!(self.cyclic.kernel.path, |l| self.square_on(l, a, times_x))
    }

    fn square_on<L: Lanes>(&self, l: L, a: &Batch, times_x: bool) -> Batch {
        let (cyclic, negacyclic) = (&self.cyclic, &self.negacyclic);
        let mut residues = cyclic.residues(a);
        let square = round_trip(
            l,
            cyclic,
            residues.clone(),
            self.len(),
            #[inline(always)]
            |group, q, data| {
                let values = cyclic.on_group(l, group).forward(data);
                square_values(l, q, values, times_x.then(|| cyclic.group(l, cyclic.x(), group)));
            },
        );
        let quotient = negacyclic.residues(&self.times(&square, &self.quotient_factor));
        let (own, stride) = (l.vectors_mut(&mut residues.0), negacyclic.stride());
        round_trip(
            l,
            negacyclic,
            quotient,
            self.degree,
            #[inline(always)]
            |group, q, data| {
                let transform = negacyclic.on_group(l, group);
                let squares = transform.forward(&mut own[group * stride..]);
                square_values(l, q, squares, times_x.then(|| negacyclic.group(l, negacyclic.x(), group)));
                // 0.83 and 0.55 are within the 1.4 that the backward transform takes.
                let modulus = negacyclic.group(l, &self.modulus, group);
                for ((x, &f), &square) in transform.forward(data).iter_mut().zip(modulus).zip(&*squares) {
                    *x = l.mul_mod(*x, f, q) + square;
                }
            },
        )
    }
}

#[inline(always)]
fn square_values<L: Lanes>(l: L, q: Modulus<L::V>, values: &mut [L::V], factors: Option<&[L::V]>) {
    for x in values.iter_mut() {
        let reduced = l.reduce(*x, q);
        *x = l.mul_mod(reduced, reduced, q);
    }
    for (x, &factor) in values.iter_mut().zip(factors.unwrap_or_default()) {
        *x = l.mul_mod(*x, factor, q);
    }
}

/// The first `len` coefficients of a sum of products, of which the first may have a factor that is still in digits.
fn with_products(side: &Convolution, first: Option<(&Batch, &Spectrum)>, products: &[Product], len: usize) -> Batch {
    let start = first.map_or_else(|| side.zero(), |(a, _)| side.residues(a));
    with_lanes!(side.kernel.path, |l| round_trip(
        l,
        side,
        start,
        len,
        #[inline(always)]
        |group, q, data| {
            if let Some((_, b)) = first {
                for (x, &b) in side.on_group(l, group).forward(data).iter_mut().zip(side.group(l, b, group)) {
                    *x = l.mul_mod(*x, b, q);
                }
            }
            for &(c, a, b) in products {
                add_products(l, q, data, c, side.group(l, a, group), side.group(l, b, group));
            }
        },
    ))
}

/// Lets `to_values` turn each group into the values of a product, takes those back while the group is in the cache,
/// and gathers `len` coefficients.
#[inline(always)]
fn round_trip<L: Lanes>(
    l: L,
    side: &Convolution,
    mut spectrum: Spectrum,
    len: usize,
    mut to_values: impl FnMut(usize, Modulus<L::V>, &mut [L::V]),
) -> Batch {
    vectorized!(l, {
        for (group, data) in side.groups_mut(l, &mut spectrum) {
            let transform = side.on_group(l, group);
            to_values(group, transform.q, data);
            transform.backward(data, Some(transform.over_len(side.crt.cofactor_inverse(l, group))));
        }
    });
    side.gather(&spectrum, 0..len)
}
