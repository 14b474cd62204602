//! The ring F_q[X]/(f) for a fixed monic f.
//!
//! A [`Residue`] holds a·ρ mod f, where ρ is the radix of the [`Engine`] that reduces its products.

mod barrett;
mod compose;
pub(super) mod engine;
mod frobenius;
mod power;
mod processor;
mod roots;
mod store;

pub use compose::Composer;
pub use engine::{Factor, Residue};
pub use frobenius::PowerMap;
pub use power::{Power, Window};
pub use processor::schoolbook_degree;
pub use roots::{distinct_roots, linear_part, one_root, roots, roots_of_quadratic};
pub use store::Store;

use std::sync::OnceLock;

use super::Poly;
use crate::field::{Field, Fp};
use engine::Engine;
use processor::{Processor, Reducer};

/// A polynomial of up to this length is quickly multiplied by the radix and divided by the modulus.
const SHORT_LEN: usize = 4;

pub struct QuotientRing<'f> {
    modulus: Poly<'f>,
    engine: Box<dyn Engine + 'f>,
    /// ρ mod f.
    radix: Poly<'f>,
    /// The factors that put ρ in and take it out.
    times_radix: OnceLock<Factor>,
    over_radix: OnceLock<Factor>,
    x: OnceLock<Residue>,
}

impl<'f> QuotientRing<'f> {
    /// The quotient by a monic polynomial of positive degree, over a field that has a kernel.
    pub fn new(modulus: &Poly<'f>) -> Self {
        #[cfg(feature = "gpu")]
        if let Some(on_card) = super::card::engine(modulus) {
            return Self::with_engine(modulus, on_card);
        }
        Self::with_reducer(modulus, Reducer::new(modulus))
    }

    /// The same by the kernel, even where FLINT is faster.
    #[cfg(any(test, feature = "internals"))]
    pub fn on_lanes(modulus: &Poly<'f>) -> Self {
        Self::with_reducer(modulus, Reducer::on_lanes(modulus))
    }

    fn with_reducer(modulus: &Poly<'f>, reducer: Reducer<'f>) -> Self {
        Self::with_engine(modulus, Box::new(Processor::new(modulus, reducer)))
    }

    fn with_engine(modulus: &Poly<'f>, engine: Box<dyn Engine + 'f>) -> Self {
        Self {
            modulus: modulus.clone(),
            radix: engine.radix(modulus),
            engine,
            times_radix: OnceLock::new(),
            over_radix: OnceLock::new(),
            x: OnceLock::new(),
        }
    }

    pub fn field(&self) -> &'f Field {
        self.modulus.field()
    }

    pub fn modulus(&self) -> &Poly<'f> {
        &self.modulus
    }

    pub fn degree(&self) -> usize {
        self.modulus.degree()
    }

    /// The residue of a polynomial. One that is longer than the degree costs many products.
    pub fn element(&self, poly: &Poly<'f>) -> Residue {
        let by_division = |poly: &Poly<'f>| self.engine.hold(&(poly * &self.radix).rem(&self.modulus));
        if self.radix.len() == 1 || !(SHORT_LEN + 1..=self.degree()).contains(&poly.len()) {
            return by_division(poly);
        }
        self.mul(&self.engine.hold(poly), self.times_radix.get_or_init(|| self.factor(&by_division(&self.radix))))
    }

    pub fn one(&self) -> Residue {
        self.engine.hold(&self.radix)
    }

    pub fn x(&self) -> Residue {
        self.x.get_or_init(|| self.monomial(1)).clone()
    }

    /// X^n, at a cost that grows with n.
    fn monomial(&self, n: usize) -> Residue {
        self.engine.hold(&self.radix.shift_up(n).rem(&self.modulus))
    }

    /// a/ρ, which holds the coefficients of the reduced polynomial that `a` stands for.
    fn without_radix(&self, a: &Residue) -> Residue {
        let one = Poly::monomial(self.field(), 0);
        if self.radix == one {
            a.clone()
        } else {
            self.mul(a, self.over_radix.get_or_init(|| self.factor(&self.engine.hold(&one))))
        }
    }

    /// The reduced polynomial that a residue stands for.
    pub fn lift(&self, a: &Residue) -> Poly<'f> {
        self.engine.held(self.field(), &self.without_radix(a))
    }

    /// The monic gcd of a residue and the modulus. The radix is a unit, so it need not be taken out.
    pub fn gcd_with_modulus(&self, a: &Residue) -> Poly<'f> {
        self.modulus.gcd(&self.engine.held(self.field(), a))
    }

    /// Nothing if the residue is not a unit.
    pub fn inverse(&self, a: &Residue) -> Option<Residue> {
        Some(self.element(&self.lift(a).inverse_modulo(&self.modulus)?))
    }

    /// The same for several factors, with one inversion.
    pub fn inverses(&self, factors: &[&Factor]) -> Option<Vec<Residue>> {
        let mut products = vec![self.one()];
        for (index, factor) in factors.iter().enumerate() {
            products.push(self.mul(&products[index], factor));
        }
        let mut inverse = self.inverse(&products.pop()?)?;
        for (product, factor) in products.iter_mut().zip(factors).rev() {
            let over_both = self.factor(&inverse);
            (*product, inverse) = (self.mul(product, &over_both), self.product(&over_both, factor));
        }
        Some(products)
    }

    /// Σ c·a, where Σ|c| ≤ 16.
    pub fn combine(&self, terms: &[(i8, &Residue)]) -> Residue {
        self.engine.combine(terms)
    }

    pub fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.combine(&[(1, a), (1, b)])
    }

    pub fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.combine(&[(1, a), (-1, b)])
    }

    pub fn is_zero(&self, a: &Residue) -> bool {
        self.engine.is_zero(a)
    }

    pub fn equal(&self, a: &Residue, b: &Residue) -> bool {
        self.is_zero(&self.sub(a, b))
    }

    pub fn scale(&self, a: &Residue, c: &Fp<'f>) -> Residue {
        self.engine.scale(a, c)
    }

    pub fn factor(&self, a: &Residue) -> Factor {
        self.engine.factor(a)
    }

    /// Σ c·a·b, where Σ|c| ≤ 2, with a single reduction.
    pub fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue {
        self.engine.product_sum(terms)
    }

    pub fn product(&self, a: &Factor, b: &Factor) -> Residue {
        self.product_sum(&[(1, a, b)])
    }

    pub fn mul(&self, a: &Residue, b: &Factor) -> Residue {
        self.product(&self.factor(a), b)
    }
}

#[cfg(test)]
mod tests;
