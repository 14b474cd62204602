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

impl<E: Copy> Interpolated<E> {
    /// Σ_a c_ab·x[⌊a/e⌋] for each vector x, and within that for each b, from the sums that the [`Weights`] give.
    pub fn of_sums<F: WordField<Element = E>>(f: F, level: usize, mut sums: Vec<E>) -> Self {
        let last = sums.len() - (level + 2);
        let sign = f.neg(sums[last + level]);
        sums.truncate(last);
        for sum in sums.chunks_exact_mut(level + 2) {
            sum.iter_mut().skip(1).step_by(2).for_each(|value| *value = f.mul(*value, sign));
        }
        Self { values: sums, sign }
    }
}

/// All that Algorithm 1 needs of the surface. What is left is work on the floor, which any back end may do.
pub struct Weights<E> {
    pub parents: Vec<E>,
    /// For each parent, the weight of its row in the sum for each vector, and then in the sum that has the coefficient of
    /// X^ℓ·Y^ℓ.
    pub of_rows: Vec<E>,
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

    /// For each parent g, the first e powers of 1/g.
    pub fn scales(&self, parents: &[F::Element]) -> Vec<F::Element> {
        let (f, mut inverses, e) = (self.f, parents.to_vec(), self.shape.period());
        invert_all(f, &mut inverses);
        let mut scales = vec![f.one(); parents.len() * e];
        f.enable(
            #[inline(always)]
            || {
                for (scales, inverse) in scales.chunks_exact_mut(e).zip(inverses) {
                    for r in 1..e {
                        scales[r] = f.mul(scales[r - 1], inverse);
                    }
                }
            },
        );
        scales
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
        let firsts: Vec<usize> = (0..shape.level + 2).map(|b| shape.first_exponent(b)).collect();
        for (row, scales) in rows.iter_mut().zip(self.scales(&parents[range]).chunks(shape.period())) {
            self.stop.check()?;
            self.convert(row);
            *row = from_roots(f, row);
            f.enable(
                #[inline(always)]
                || {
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

    /// Step 5 of Algorithm 1, with the vectors folded into the interpolation, so that the c_ab are never formed.
    pub fn weights(&self, vectors: &[Vec<F::Element>]) -> Weights<F::Element> {
        let (f, m) = (self.f, self.shape.row_len());
        let (parents, lagrange) = self.parents(m, self.shape.period());
        let mut of_rows = Vec::with_capacity(m * (vectors.len() + 1));
        for c in 0..m {
            let basis = lagrange.basis(c);
            f.enable(
                #[inline(always)]
                || {
                    for x in vectors {
                        of_rows.push(f.dot(f.zero(), basis.iter().copied().zip(x.iter().copied())));
                    }
                },
            );
            of_rows.push(basis[self.shape.level / self.shape.period()]);
        }
        Weights { parents, of_rows }
    }

    /// The weighted sums of the rows, one after another. The floor is walked once for every `held` parents, whose children
    /// are all that is stored.
    pub fn sums(&self, weights: &Weights<F::Element>, held: usize) -> Result<Vec<F::Element>, Stopped> {
        let (f, len, m) = (self.f, self.shape.level + 2, self.shape.row_len());
        let count = weights.of_rows.len() / m;
        let mut sums = vec![f.zero(); count * len];
        for first in (0..m).step_by(held) {
            let rows = self.rows(&weights.parents, first..m.min(first + held))?;
            f.enable(
                #[inline(always)]
                || {
                    for (row, weights) in rows.iter().zip(weights.of_rows.chunks_exact(count).skip(first)) {
                        for (sum, &weight) in sums.chunks_exact_mut(len).zip(weights) {
                            for (sum, &value) in sum.iter_mut().zip(row) {
                                *sum = f.mul_add(weight, value, *sum);
                            }
                        }
                    }
                },
            );
        }
        Ok(sums)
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
