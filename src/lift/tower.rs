//! Z_q to each number of digits, with the Teichmüller modulus: the lift f of the field's modulus that divides f(z^p).
//!
//! Both that modulus and the canonical lift come by Newton's method, whose steps solve σδ + α·δ + γ = 0 with p | α.

use std::cell::OnceCell;

use super::ring::Ring;
use crate::field::{Field, Fp, PrimePowerRing, Vector};
use crate::poly::Poly;
use crate::runtime::{Stop, Stopped};

/// The rings Z/p^k, each made when it is first needed.
pub struct Precisions<'f> {
    field: &'f Field,
    scalars: Vec<OnceCell<PrimePowerRing>>,
}

impl<'f> Precisions<'f> {
    pub fn new(field: &'f Field, most: u32) -> Self {
        Self { field, scalars: (0..=most).map(|_| OnceCell::new()).collect() }
    }

    pub fn scalars(&self, precision: u32) -> &PrimePowerRing {
        let make = || self.field.prime_power_ring(precision);
        if precision == 1 { self.field.prime_field() } else { self.scalars[precision as usize].get_or_init(make) }
    }
}

/// An element of Z_q to so many digits.
pub struct Approximation<'f> {
    pub value: Poly<'f>,
    pub precision: u32,
}

pub struct Tower<'f> {
    precisions: &'f Precisions<'f>,
    /// The ring to as many digits as the modulus is known.
    top: Ring<'f>,
    rings: Vec<OnceCell<Ring<'f>>>,
    /// The powers of z^(1/p) in F_q, below the p-th and the n-th.
    roots: Vector<'f>,
}

impl<'f> Tower<'f> {
    pub fn new(precisions: &'f Precisions<'f>, precision: u32, stop: &Stop) -> Result<Self, Stopped> {
        let (field, prime) = (precisions.field, precisions.scalars(1));
        let p = field.p().to_usize_wrapping();
        let modulus = field.definition().modulus().unwrap_or_default().iter().map(|c| prime.element(c));
        let root = field.generator().conjugates().last().expect("the degree is positive");
        let mut tower = Self {
            precisions,
            top: Ring::new(p, Poly::new(prime, modulus)),
            rings: (0..=precision).map(|_| OnceCell::new()).collect(),
            roots: Vector::powers(&root, p.min(field.degree())),
        };
        tower.raise(precision, stop)?;
        Ok(tower)
    }

    /// Let f(z^p) = Q·f + V, where p^h divides V. Then f + p^h·δ serves for twice as many digits when
    /// σδ − Q·δ + V/p^h = 0. Mod p, Q is f^(p−1), so p divides it mod f.
    fn raise(&mut self, precision: u32, stop: &Stop) -> Result<(), Stopped> {
        if precision == 1 {
            return Ok(());
        }
        let known = precision.div_ceil(2);
        self.raise(known, stop)?;
        let (f, step) = (self.top.modulus().modulo(self.scalars(precision)), self.ring(precision - known));
        let (quotient, rest) = self.top.refined(f.clone()).div_rem(&f.inflate(self.p()));
        let alpha = step.reduce(&quotient.modulo(step.scalars())) * -1;
        let delta = self.solve(&alpha, &rest.divided(self.scalars(known), step.scalars()), precision - known, stop)?;
        self.top = self.top.refined(f + delta.multiplied(self.scalars(known), self.scalars(precision)));
        Ok(())
    }

    pub fn p(&self) -> usize {
        self.precisions.field.p().to_usize_wrapping()
    }

    pub fn scalars(&self, precision: u32) -> &'f PrimePowerRing {
        self.precisions.scalars(precision)
    }

    pub fn ring(&self, precision: u32) -> &Ring<'f> {
        self.rings[precision as usize].get_or_init(|| self.top.modulo(self.scalars(precision)))
    }

    /// An element of F_q as one of the first ring.
    pub fn lift(&self, x: &Fp) -> Poly<'f> {
        self.precisions.field.coordinates(x).into()
    }

    /// The image in F_q.
    pub fn residue(&self, a: &Poly<'f>) -> Fp<'f> {
        self.precisions.field.with_coordinates(a.modulo(self.scalars(1)).coefficients())
    }

    /// The inverse of a unit, by Newton's iteration.
    pub fn inverse(&self, a: &Poly<'f>, precision: u32) -> Poly<'f> {
        let value = self.lift(&self.residue(a).inverse().expect("j lies outside the field of p² elements"));
        self.refine(a, &Approximation { value, precision: 1 }, precision)
    }

    /// The same from its first digits.
    pub fn refine(&self, a: &Poly<'f>, start: &Approximation<'f>, precision: u32) -> Poly<'f> {
        if precision <= start.precision {
            return start.value.modulo(self.scalars(precision));
        }
        let known = precision.div_ceil(2);
        let (ring, step) = (self.ring(precision), self.ring(precision - known));
        let inverse = self.refine(&a.modulo(self.scalars(known)), start, known).modulo(ring.scalars());
        let error = (ring.mul(a, &inverse) - 1).divided(self.scalars(known), step.scalars());
        let correction = step.mul(&error, &inverse.modulo(step.scalars()));
        inverse - correction.multiplied(self.scalars(known), ring.scalars())
    }

    /// The δ with σδ + α·δ + γ = 0, where p divides α: its lower digits first, and then the upper ones.
    pub fn solve(&self, alpha: &Poly<'f>, gamma: &Poly<'f>, precision: u32, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        if precision == 1 {
            return Ok(self.lift(&-self.pth_root(gamma)));
        }
        stop.check()?;
        let known = precision.div_ceil(2);
        let (ring, lower, upper) = (self.ring(precision), self.scalars(known), self.scalars(precision - known));
        let low = self.solve(&alpha.modulo(lower), &gamma.modulo(lower), known, stop)?.modulo(ring.scalars());
        let rest = ring.reduce(&(low.inflate(self.p()) + alpha * &low)) + gamma;
        let high = self.solve(&alpha.modulo(upper), &rest.divided(lower, upper), precision - known, stop)?;
        Ok(low + high.multiplied(lower, ring.scalars()))
    }

    /// In F_q, the p-th root of Σ z^i·A_i(z^p) is Σ z^(i/p)·A_i(z).
    fn pth_root(&self, a: &Poly<'f>) -> Fp<'f> {
        let (field, count) = (self.precisions.field, self.roots.len());
        let parts = (0..count).map(|i| field.with_coordinates(&a.coefficients().every(self.p(), i)));
        Vector::collect(field, parts).dot(0, &self.roots, 0, count)
    }
}
