//! Modular composition g(h) mod f by Brent and Kung's baby and giant steps, and its transpose, which gives the traces
//! of the powers of h (Shoup).

use std::collections::VecDeque;

use super::engine::Table;
use super::{Factor, QuotientRing, Residue};
use crate::poly::{Poly, series};
use crate::runtime::{Stop, Stopped};

/// The powers of one residue h, at which any number of polynomials can be evaluated.
pub struct Composer<'r, 'f> {
    ring: &'r QuotientRing<'f>,
    /// h^0 … h^(m−1).
    powers: Box<dyn Table + 'r>,
    /// m.
    count: usize,
    /// h^m.
    giant: Factor,
}

impl<'r, 'f> Composer<'r, 'f> {
    /// Prepares for polynomials no longer than the degree of the ring, with about `total` coefficients in all.
    pub fn new(ring: &'r QuotientRing<'f>, h: &Residue, total: usize) -> Self {
        Self::for_sums_of(ring, h, total, None)
    }

    /// The residues must hold sums of so many `terms`, by default one for each power.
    fn for_sums_of(ring: &'r QuotientRing<'f>, h: &Residue, total: usize, terms: Option<usize>) -> Self {
        let count = ring.engine.room(total.isqrt()).clamp(1, ring.degree());
        let (engine, factor) = (&*ring.engine, ring.factor(h));
        let (mut powers, mut power) = (engine.table(count, terms.unwrap_or(count)), engine.start(h));
        powers.push(&engine.start(&ring.one()));
        // The powers that are yet to be squared.
        let mut bases = VecDeque::new();
        for k in 2..=count {
            powers.push(&power);
            if engine.prefers_squares() && 2 * (k - 1) <= count {
                bases.push_back(engine.copy(&power));
            }
            match if k % 2 == 0 { bases.pop_front() } else { None } {
                Some(base) => {
                    power = base;
                    engine.square(&mut power, false);
                }
                None => engine.multiply(&mut power, &factor),
            }
        }
        Self { ring, powers, count, giant: engine.finish_as_factor(power) }
    }

    /// The value of the polynomial with the first `len` coefficients that `g` holds: by Horner's rule in the giant step, on
    /// the values of its blocks of m coefficients.
    fn evaluate_held(&self, g: &Residue, len: usize) -> Residue {
        let parts = self.powers.parts(g, len.max(1).div_ceil(self.count));
        let sum = parts.fold(None, |sum, part| Some(self.powers.multiply_add(sum, &self.giant, part)));
        self.ring.engine.finish(sum.expect("there is a first part"))
    }

    /// g(h).
    pub fn evaluate(&self, g: &Poly<'f>) -> Residue {
        assert!(g.len() <= self.ring.degree());
        self.evaluate_held(&self.ring.engine.hold(g), g.len())
    }

    /// g(h), for g the reduced polynomial of a residue.
    pub fn compose(&self, g: &Residue) -> Residue {
        self.evaluate_held(&self.ring.without_radix(g), self.ring.degree())
    }
}

impl<'f> QuotientRing<'f> {
    /// For each weight w, the series of the traces of the w·h^i with i < `len`.
    ///
    /// The traces of the w·X^i are the coefficients of (w·f′ mod f)/f as a series in 1/X, and those of the baby steps
    /// w·h^i are dot products with them. A giant step goes into w.
    pub fn power_traces<const N: usize>(
        &self,
        h: &Residue,
        weights: [&Residue; N],
        len: usize,
        stop: &Stop,
    ) -> Result<[Poly<'f>; N], Stopped> {
        let (field, f, d) = (self.field(), self.modulus(), self.degree());
        // A giant step takes about twice as long as a baby step.
        let Composer { powers, giant, .. } = Composer::for_sums_of(self, h, 2 * N * len, Some(d));
        let inverse = self.engine.hold(&series::inverse(&f.reverse(d + 1), d));
        // The baby steps are held times ρ, so this is held over ρ.
        let derivative = self.factor(&self.without_radix(&self.engine.hold(&f.derivative())));
        let mut all = weights.map(|_| Poly::zero(field));
        for (series, weight) in all.iter_mut().zip(weights) {
            let (mut numerator, mut traces) = (weight.clone(), Vec::new());
            while traces.len() < len {
                stop.check()?;
                numerator = self.mul(&numerator, if traces.is_empty() { &derivative } else { &giant });
                traces.extend(powers.dots(field, &numerator, &inverse).iter());
            }
            *series = Poly::new(field, traces).truncate(len);
        }
        Ok(all)
    }

    /// The monic polynomial whose roots are the values of h at the roots of f, for a degree below p.
    pub fn characteristic_polynomial(&self, h: &Residue, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        let [sums] = self.power_traces(h, [&self.one()], self.degree() + 1, stop)?;
        Ok(Poly::with_power_sums(&sums, self.degree()))
    }
}
