//! Φ_ℓ modulo word primes, from the children of enough surface curves.
//!
//! Π (Y − child) is Φ(g, Y) at the parent g. Its coefficient of Y^b is g^first(b) times a polynomial in g^e,
//! so about (ℓ + 1)/e parents determine Φ. Walks are always in Weber's f, whose small polynomials are the
//! cheapest; γ₂ and j are rational functions of it.
//!
//! Each function also returns minus the coefficient of X^ℓ·Y^ℓ, which is 1 in Φ. It is −1 in the lanes whose
//! floor has the sign opposite to the surface, which is then put right, and something else if a walk went wrong.

use std::ops::Range;

use super::walk::Walk;
use crate::field::invert_all;
use crate::field::word::{Lagrange, WordField, from_roots};
use crate::modpoly::{Invariant, Shape};
use crate::runtime::{Stop, Stopped};

/// Children that Algorithm 2 converts with one inversion.
const BATCH: usize = 512;

pub struct Interpolated<E> {
    pub values: Vec<E>,
    /// Minus the coefficient of X^ℓ·Y^ℓ.
    pub sign: E,
}

pub struct Interpolator<'a, F: WordField> {
    pub f: F,
    pub walk: &'a Walk<'a, F>,
    pub shape: Shape,
    pub stop: &'a Stop,
}

impl<F: WordField> Interpolator<'_, F> {
    /// Turns values of f into values of the invariant.
    fn convert(&self, values: &mut [F::Element]) {
        let (f, invariant) = (self.f, self.shape.invariant);
        if invariant == Invariant::Weber {
            return;
        }
        f.enable(
            #[inline(always)]
            || {
                // γ₂ = (f²⁴ − 16)/f⁸, and j = γ₂³.
                for x in &mut *values {
                    for _ in 0..3 {
                        *x = f.mul(*x, *x);
                    }
                }
                let (mut inverses, minus_sixteen) = (values.to_vec(), f.int(-16));
                invert_all(f, &mut inverses);
                for (x, inverse) in values.iter_mut().zip(inverses) {
                    let gamma = f.dot(f.zero(), [(*x, *x), (minus_sixteen, inverse)]);
                    *x = if invariant == Invariant::Gamma2 { gamma } else { f.mul(f.mul(gamma, gamma), gamma) };
                }
            },
        )
    }

    /// The first parents g, and the interpolation at their powers g^e.
    fn parents(&self, count: usize, e: usize) -> (Vec<F::Element>, Lagrange<F>) {
        let mut parents = self.walk.surface[..count].to_vec();
        self.convert(&mut parents);
        let points = parents.iter().map(|&g| (1..e).fold(g, |power, _| self.f.mul(power, g))).collect();
        (parents, Lagrange::new(self.f, points))
    }

    /// For each of some parents g, the coefficients of Φ(g, Y), that of Y^b divided by g^first(b).
    fn rows(&self, parents: &[F::Element], range: Range<usize>) -> Result<Vec<Vec<F::Element>>, Stopped> {
        let (f, shape) = (self.f, self.shape);
        let mut rows: Vec<Vec<F::Element>> = range.clone().map(|_| Vec::with_capacity(shape.level + 2)).collect();
        self.walk.floor(
            self.stop,
            #[inline(always)]
            |parent, child| {
                if range.contains(&parent) {
                    rows[parent - range.start].push(child);
                }
            },
        )?;
        let mut inverses = parents[range].to_vec();
        invert_all(f, &mut inverses);
        let firsts: Vec<usize> = (0..shape.level + 2).map(|b| shape.first_exponent(b)).collect();
        for (row, inverse) in rows.iter_mut().zip(inverses) {
            self.stop.check()?;
            self.convert(row);
            *row = from_roots(f, row);
            f.enable(
                #[inline(always)]
                || {
                    let mut scales = vec![f.one(); shape.period()];
                    for r in 1..scales.len() {
                        scales[r] = f.mul(scales[r - 1], inverse);
                    }
                    for (value, &first) in row.iter_mut().zip(&firsts) {
                        *value = f.mul(*value, scales[first]);
                    }
                },
            );
        }
        Ok(rows)
    }

    /// The coefficients of [`Shape::triangle`].
    pub fn triangle(&self) -> Result<Interpolated<F::Element>, Stopped> {
        let (f, shape, m) = (self.f, self.shape, self.shape.row_len());
        let (parents, lagrange) = self.parents(m, shape.period());
        let (rows, bases) = (self.rows(&parents, 0..m)?, (0..m).map(|c| lagrange.basis(c)).collect::<Vec<_>>());
        let weights: Vec<Vec<_>> = (0..m).map(|k| bases.iter().map(|basis| basis[k]).collect()).collect();
        let (mut out, mut sign) = (Vec::new(), f.one());
        f.enable(
            #[inline(always)]
            || {
                for b in 0..=shape.level {
                    let column: Vec<F::Element> = rows.iter().map(|row| row[b]).collect();
                    // The k with first(b) + k·e ≤ b.
                    for weights in &weights[..(b + shape.period() - shape.first_exponent(b)) / shape.period()] {
                        out.push(f.dot(f.zero(), weights.iter().copied().zip(column.iter().copied())));
                    }
                }
                sign = f.neg(out[out.len() - 1]);
                for (value, (_, b)) in out.iter_mut().zip(shape.triangle()) {
                    *value = if b % 2 == 1 { f.mul(*value, sign) } else { *value };
                }
            },
        );
        Ok(Interpolated { values: out, sign })
    }

    /// Σ_a c_ab·x[⌊a/e⌋] for each vector x, and within that for each b: step 5 of Algorithm 1. The vectors are
    /// folded into the interpolation, so the c_ab are never formed. The floor is walked once for every `held`
    /// parents, whose children are all that is stored.
    pub fn contract(&self, vectors: &[Vec<F::Element>], held: usize) -> Result<Interpolated<F::Element>, Stopped> {
        let (f, l, m) = (self.f, self.shape.level, self.shape.row_len());
        let (parents, lagrange) = self.parents(m, self.shape.period());
        let (mut out, mut corner) = (vec![f.zero(); vectors.len() * (l + 2)], f.zero());
        for first in (0..m).step_by(held) {
            for (row, c) in self.rows(&parents, first..m.min(first + held))?.into_iter().zip(first..) {
                let basis = lagrange.basis(c);
                f.enable(
                    #[inline(always)]
                    || {
                        corner = f.mul_add(basis[l / self.shape.period()], row[l], corner);
                        for (out, x) in out.chunks_exact_mut(l + 2).zip(vectors) {
                            let weight = f.dot(f.zero(), basis.iter().copied().zip(x.iter().copied()));
                            for (out, &value) in out.iter_mut().zip(&row) {
                                *out = f.mul_add(weight, value, *out);
                            }
                        }
                    },
                );
            }
        }
        let sign = f.neg(corner);
        out.chunks_exact_mut(l + 2)
            .for_each(|row| row.iter_mut().skip(1).step_by(2).for_each(|value| *value = f.mul(*value, sign)));
        Ok(Interpolated { values: out, sign })
    }

    /// Algorithm 2.1: the coefficients of Φ(x, Y) for each point x, with those of its first `orders` − 1
    /// derivatives in x. Each child goes into its parent's product as it is met, and is then forgotten.
    pub fn online(&self, points: &[F::Element], orders: usize) -> Result<Interpolated<F::Element>, Stopped> {
        let (f, l) = (self.f, self.shape.level);
        // Until the floor's sign is known, the products are kept for both.
        let signs = if self.shape.invariant == Invariant::Weber { 2 } else { 1 };
        let width = points.len() * signs;
        // For each parent, the sum of its children. Entry parent·width + point·signs + sign of the products is
        // Π (x ∓ child) with its first two derivatives.
        let mut sums = vec![f.zero(); l + 2];
        let mut products = vec![[f.one(), f.zero(), f.zero()]; (l + 2) * width];
        let mut absorb = |parents: &mut Vec<usize>, children: &mut Vec<F::Element>| {
            self.convert(children);
            f.enable(
                #[inline(always)]
                || {
                    for (parent, child) in parents.drain(..).zip(children.drain(..)) {
                        sums[parent] = f.add(sums[parent], child);
                        for (i, jet) in products[parent * width..][..width].iter_mut().enumerate() {
                            let factor = if i % signs == 0 {
                                f.sub(points[i / signs], child)
                            } else {
                                f.add(points[i / signs], child)
                            };
                            if orders > 1 {
                                jet[2] = f.mul_add(jet[2], factor, f.twice(jet[1]));
                                jet[1] = f.mul_add(jet[1], factor, jet[0]);
                            }
                            jet[0] = f.mul(jet[0], factor);
                        }
                    }
                },
            )
        };
        let (mut parents, mut children) = (Vec::new(), Vec::new());
        self.walk.floor(
            self.stop,
            #[inline(always)]
            |parent, child| {
                if parent < l + 2 {
                    parents.push(parent);
                    children.push(child);
                }
                if parents.len() == BATCH {
                    absorb(&mut parents, &mut children);
                }
            },
        )?;
        absorb(&mut parents, &mut children);

        let (_, lagrange) = self.parents(l + 2, 1);
        let mut sign = f.zero();
        // Row (point·signs + sign)·orders + order holds the ℓ + 2 coefficients of one polynomial.
        let mut out = vec![f.zero(); width * orders * (l + 2)];
        for c in 0..l + 2 {
            let basis = lagrange.basis(c);
            f.enable(
                #[inline(always)]
                || {
                    sign = f.mul_add(basis[l], sums[c], sign);
                    for (i, out) in out.chunks_exact_mut(l + 2).enumerate() {
                        let value = products[c * width + i / orders][i % orders];
                        for (out, &weight) in out.iter_mut().zip(&basis) {
                            *out = f.mul_add(weight, value, *out);
                        }
                    }
                },
            );
        }
        if signs == 2 {
            let is_flipped = f.element(|lane| u64::from(f.residue(sign, lane) != 1));
            let pairs =
                out.chunks_exact(2 * orders * (l + 2)).flat_map(|both| both.iter().zip(&both[orders * (l + 2)..]));
            out = pairs.map(|(&plain, &flipped)| f.mul_add(is_flipped, f.sub(flipped, plain), plain)).collect();
        }
        Ok(Interpolated { values: out, sign })
    }
}
