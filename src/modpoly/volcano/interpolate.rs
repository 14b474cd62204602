//! Φ_ℓ modulo word primes, from the children of enough surface curves.
//!
//! Π (Y − child) is Φ(g, Y) at the parent g. Its coefficient of Y^b is g^first(b) times a polynomial in g^e,
//! so about (ℓ + 1)/e parents determine Φ. Walks are always in Weber's f, whose small polynomials are the
//! cheapest; γ₂ and j are rational functions of it.

use super::walk::Walk;
use crate::arith::word::{WordField, from_roots, inverse_vandermonde};
use crate::arith::{Stop, Stopped};
use crate::modpoly::{Invariant, Shape};

pub struct Interpolant<F: WordField> {
    f: F,
    shape: Shape,
    /// For each parent g and each b, the coefficient of Y^b in Φ(g, Y) divided by g^first(b).
    values: Vec<Vec<F::Element>>,
    /// Row k takes the values at the parents to the coefficient of (X^e)^k.
    inverse_vandermonde: Vec<Vec<F::Element>>,
    /// −1 in the lanes whose floor has the sign opposite to the surface, and otherwise 1.
    sign: F::Element,
}

/// Turns values of f into values of another invariant.
pub fn convert<F: WordField>(f: F, walk: &Walk<F>, invariant: Invariant, values: &mut [F::Element]) {
    if invariant == Invariant::Weber {
        return;
    }
    f.enable(
        #[inline(always)]
        || {
            for x in &mut *values {
                for _ in 0..3 {
                    *x = f.mul(*x, *x);
                }
            }
            let (mut inverses, minus_sixteen) = (values.to_vec(), f.int(-16));
            walk.inverter.invert(&mut inverses);
            for (x, inverse) in values.iter_mut().zip(inverses) {
                let gamma = f.dot(f.zero(), [(*x, *x), (minus_sixteen, inverse)]);
                *x = if invariant == Invariant::Gamma2 { gamma } else { f.mul(f.mul(gamma, gamma), gamma) };
            }
        },
    )
}

impl<F: WordField> Interpolant<F> {
    pub fn new(f: F, walk: &Walk<F>, shape: Shape, stop: &Stop) -> Result<Self, Stopped> {
        let (m, e) = (shape.row_len(), shape.period());
        let mut values: Vec<Vec<F::Element>> = (0..m).map(|_| Vec::with_capacity(shape.level + 2)).collect();
        walk.floor(
            stop,
            #[inline(always)]
            |parent, child| {
                if let Some(children) = values.get_mut(parent) {
                    children.push(child);
                }
            },
        )?;
        let mut parents = walk.surface[..m].to_vec();
        convert(f, walk, shape.invariant, &mut parents);
        let mut inverses = parents.clone();
        walk.inverter.invert(&mut inverses);
        let firsts: Vec<usize> = (0..shape.level + 2).map(|b| shape.first_exponent(b)).collect();
        for ((row, parent), inverse) in values.iter_mut().zip(&mut parents).zip(inverses) {
            stop.check()?;
            convert(f, walk, shape.invariant, row);
            *row = from_roots(f, row);
            f.enable(
                #[inline(always)]
                || {
                    let (mut scales, g) = (vec![f.one(); e], *parent);
                    for r in 1..e {
                        (scales[r], *parent) = (f.mul(scales[r - 1], inverse), f.mul(*parent, g));
                    }
                    for (value, &first) in row.iter_mut().zip(&firsts) {
                        *value = f.mul(*value, scales[first]);
                    }
                },
            );
        }
        let inverse_vandermonde = inverse_vandermonde(f, &walk.inverter, &parents);
        let mut interpolant = Self { f, shape, values, inverse_vandermonde, sign: f.one() };
        // The coefficient of X^ℓ·Y^ℓ is −1.
        let corner = &interpolant.inverse_vandermonde[shape.level / e..][..1];
        interpolant.sign = f.neg(interpolant.row(shape.level, corner)[0]);
        Ok(interpolant)
    }

    /// Whether the walk went right in a lane: if not, the sign is a random residue or zero.
    pub fn is_sound(&self, lane: usize) -> bool {
        self.f.residue(self.f.mul(self.sign, self.sign), lane) == 1
    }

    /// The values for Y^b under each set of weights on the parents.
    fn row(&self, b: usize, weights: &[Vec<F::Element>]) -> Vec<F::Element> {
        let f = self.f;
        let column: Vec<F::Element> = self.values.iter().map(|row| row[b]).collect();
        let (mut out, sign) = (Vec::with_capacity(weights.len()), if b % 2 == 1 { self.sign } else { f.one() });
        f.enable(
            #[inline(always)]
            || {
                for weights in weights {
                    out.push(f.mul(sign, f.dot(f.zero(), weights.iter().copied().zip(column.iter().copied()))));
                }
            },
        );
        out
    }

    /// The coefficients of [`Shape::triangle`].
    pub fn triangle(&self) -> Vec<F::Element> {
        let count = |b: usize| (b + self.shape.period() - self.shape.first_exponent(b)) / self.shape.period();
        (0..=self.shape.level).flat_map(|b| self.row(b, &self.inverse_vandermonde[..count(b)])).collect()
    }

    /// Σ_a c_ab·x[⌊a/e⌋] for each b, and within that for each vector x: step 5 of Algorithm 1. The vectors are
    /// folded into the interpolation, so the c_ab are never formed.
    pub fn contract(&self, vectors: &[Vec<F::Element>]) -> Vec<F::Element> {
        let f = self.f;
        let mut weights = vec![vec![f.zero(); self.values.len()]; vectors.len()];
        f.enable(
            #[inline(always)]
            || {
                for (weights, x) in weights.iter_mut().zip(vectors) {
                    for (row, &x) in self.inverse_vandermonde.iter().zip(x) {
                        for (weight, &entry) in weights.iter_mut().zip(row) {
                            *weight = f.mul_add(entry, x, *weight);
                        }
                    }
                }
            },
        );
        (0..self.shape.level + 2).flat_map(|b| self.row(b, &weights)).collect()
    }
}
