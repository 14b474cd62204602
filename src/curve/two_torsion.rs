//! The rational points of order 2, and the trace modulo 4 that follows from them.

use std::sync::OnceLock;

use super::ShortCurve;
use crate::arith::quotient::{QuotientRing, one_root};
use crate::arith::{Fp, Poly, Stop, Stopped};

pub struct TwoTorsion<'f> {
    /// The rational part of the cubic, and one of its roots once that is asked for.
    split: Poly<'f>,
    abscissa: OnceLock<Fp<'f>>,
    trace_mod_four: u32,
}

impl<'f> TwoTorsion<'f> {
    pub fn new(curve: &ShortCurve<'f>, stop: &Stop) -> Result<Self, Stopped> {
        let (field, cubic) = (curve.field(), curve.cubic());
        let ring = QuotientRing::new(&cubic);
        let frobenius = ring.frobenius(stop)?;
        let split = ring.gcd_with_modulus(&ring.sub(&frobenius, &ring.x()));
        let order_mod_four = if split.degree() == 0 {
            // Frobenius takes each root e₁ to the next, e₂. On E[4] its determinant is q and its trace ±1, and
            // the character of δ = (e₁ − e₂)(e₂ − e₃)(e₃ − e₁), which a twist reverses, tells which.
            let (e1, e2) = (Poly::monomial(field, 1), ring.lift(&frobenius));
            let delta = ((&e1 - &e2) * (&e2 * 2 + &e1) * (&e1 * -2 - e2)).rem(&cubic).coefficient(0);
            if delta.legendre() == 1 { 3 } else { 1 }
        } else {
            // A single point (e, 0) of order 2 has a rational half exactly when 3e² + a is a square.
            let has_four = split.degree() == 3 || (split.coefficient(0).square() * 3 + &curve.a).legendre() == 1;
            if has_four { 0 } else { 2 }
        };
        Ok(Self { split, abscissa: OnceLock::new(), trace_mod_four: (field.order().mod_u(4) + 5 - order_mod_four) % 4 })
    }

    /// The abscissa of a rational point of order 2.
    pub fn abscissa(&self, stop: &Stop) -> Result<Option<&Fp<'f>>, Stopped> {
        if self.exists() && self.abscissa.get().is_none() {
            let root = one_root(&self.split, stop)?;
            self.abscissa.get_or_init(|| root);
        }
        Ok(self.abscissa.get())
    }

    /// Whether there is such a point.
    pub fn exists(&self) -> bool {
        self.split.degree() > 0
    }

    pub fn trace_mod_four(&self) -> u32 {
        self.trace_mod_four
    }
}
