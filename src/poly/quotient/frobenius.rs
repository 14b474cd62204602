//! Powers whose exponents are made of q = p^n, at the price of exponents of the size of p.
//!
//! The p^s-th power of g is g^σ(X^(p^s)), where σ takes each coefficient to its own p^s-th power. So given X^p, each
//! further power of p is one composition, and all of them share one table. For a large n, a second table takes s
//! steps at a time.

use super::{Composer, QuotientRing, Residue};
use crate::poly::Poly;
use crate::runtime::{Stop, Stopped};

/// The p^s-th power map.
struct Stride<'r, 'f> {
    steps: usize,
    composer: Composer<'r, 'f>,
}

/// The p-th power map of a quotient ring, with X^q.
pub struct PowerMap<'r, 'f> {
    ring: &'r QuotientRing<'f>,
    /// Single steps, of which there are none over F_p, and then perhaps longer ones.
    strides: Vec<Stride<'r, 'f>>,
    pub x_to_the_q: Residue,
}

/// The s for which the two tables cost least. A table for c compositions and its uses take about 12√c + 2c products
/// at the usual degrees.
fn long_stride(n: usize) -> usize {
    let cost = |count: usize| 12.0 * (count as f64).sqrt() + 2.0 * count as f64;
    let total = |s: &usize| cost(s - 1 + n % s) + cost(n / s - 1);
    (2..=n).rev().min_by(|a, b| total(a).total_cmp(&total(b))).unwrap_or(1)
}

impl<'r, 'f> PowerMap<'r, 'f> {
    /// For X^q and so many norms.
    pub fn new(ring: &'r QuotientRing<'f>, x_to_the_p: Residue, norms: usize, stop: &Stop) -> Result<Self, Stopped> {
        let (n, s) = (ring.field().degree(), long_stride(ring.field().degree()));
        let mut map = Self { ring, strides: Vec::new(), x_to_the_q: x_to_the_p };
        for (steps, own, later) in [(1, s - 1, n % s), (s, n / s - 1, 0)].into_iter().filter(|&(_, own, _)| own > 0) {
            let composer = Composer::new(ring, &map.x_to_the_q, (1 + norms) * (own + later) * ring.degree());
            map.strides.push(Stride { steps, composer });
            map.x_to_the_q = map.iterate(map.strides.len() - 1, own, map.x_to_the_q.clone(), None, stop)?;
        }
        map.x_to_the_q = map.iterate(0, n % s, map.x_to_the_q.clone(), None, stop)?;
        Ok(map)
    }

    /// Takes a value to its power by one stride, times any factor, `count` times over.
    fn iterate(
        &self,
        stride: usize,
        count: usize,
        mut value: Residue,
        factor: Option<&Residue>,
        stop: &Stop,
    ) -> Result<Residue, Stopped> {
        let factor = factor.filter(|_| count > 0).map(|factor| self.ring.factor(factor));
        for _ in 0..count {
            stop.check()?;
            let (Stride { steps, composer }, lifted) = (&self.strides[stride], self.ring.lift(&value));
            let conjugates = lifted.coefficients().iter().map(|c| (0..*steps).fold(c, |c, _| c.frobenius()));
            value = composer.evaluate(&Poly::new(self.ring.field(), conjugates));
            if let Some(factor) = &factor {
                value = self.ring.mul(&value, factor);
            }
        }
        Ok(value)
    }

    /// a^((q − 1)/(p − 1)).
    pub fn norm(&self, a: &Residue, stop: &Stop) -> Result<Residue, Stopped> {
        let (n, s) = (self.ring.field().degree(), long_stride(self.ring.field().degree()));
        let block = self.iterate(0, s - 1, a.clone(), Some(a), stop)?;
        let blocks = self.iterate(1, n / s - 1, block.clone(), Some(&block), stop)?;
        self.iterate(0, n % s, blocks, Some(a), stop)
    }
}

impl QuotientRing<'_> {
    /// X^q.
    pub fn frobenius(&self, stop: &Stop) -> Result<Residue, Stopped> {
        Ok(PowerMap::new(self, self.pow_x(self.field().p(), stop)?, 0, stop)?.x_to_the_q)
    }
}
