//! The ring F_q[X]/(f) for a fixed monic f.
//!
//! A [`Residue`] holds a·ρ mod f, where ρ is the radix of the method that reduces its products.

mod barrett;
mod compose;
mod frobenius;
mod power;
mod reducer;
mod roots;
mod store;

pub use compose::Composer;
pub use frobenius::PowerMap;
pub use power::{Power, Window};
pub use reducer::{Factor, schoolbook_degree};
pub use roots::{distinct_roots, linear_part, one_root, roots, roots_of_quadratic};
pub use store::Store;

use std::sync::OnceLock;

use super::Poly;
use crate::field::{Field, Fp};
use crate::kernel::{Batch, Operand};
use reducer::Reducer;

/// A polynomial of up to this length is quickly multiplied by the radix and divided by the modulus.
const SHORT_LEN: usize = 4;

pub struct QuotientRing<'f> {
    modulus: Poly<'f>,
    reducer: Reducer<'f>,
    /// ρ mod f.
    radix: Poly<'f>,
    /// The factors that put ρ in and take it out.
    times_radix: OnceLock<Factor>,
    over_radix: OnceLock<Factor>,
    x: OnceLock<Residue>,
}

/// An element of a [`QuotientRing`].
#[derive(Clone)]
pub struct Residue(Batch);

impl Residue {
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl<'f> QuotientRing<'f> {
    /// The quotient by a monic polynomial of positive degree, over a field that has a kernel.
    pub fn new(modulus: &Poly<'f>) -> Self {
        Self::with_reducer(modulus, Reducer::new(modulus))
    }

    /// The same by the kernel, even where FLINT is faster.
    #[cfg(any(test, feature = "internals"))]
    pub fn on_lanes(modulus: &Poly<'f>) -> Self {
        Self::with_reducer(modulus, Reducer::on_lanes(modulus))
    }

    fn with_reducer(modulus: &Poly<'f>, reducer: Reducer<'f>) -> Self {
        Self {
            modulus: modulus.clone(),
            radix: reducer.radix(modulus),
            reducer,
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

    fn pack(&self, poly: &Poly) -> Batch {
        poly.to_batch().slice(0..self.degree())
    }

    /// The residue of a polynomial. One that is longer than the degree costs many products.
    pub fn element(&self, poly: &Poly<'f>) -> Residue {
        let by_division = |poly: &Poly<'f>| Residue(self.pack(&(poly * &self.radix).rem(&self.modulus)));
        if self.radix.len() == 1 || !(SHORT_LEN + 1..=self.degree()).contains(&poly.len()) {
            return by_division(poly);
        }
        self.mul(&Residue(self.pack(poly)), self.times_radix.get_or_init(|| self.factor(&by_division(&self.radix))))
    }

    pub fn one(&self) -> Residue {
        Residue(self.pack(&self.radix))
    }

    pub fn x(&self) -> Residue {
        self.x.get_or_init(|| self.monomial(1)).clone()
    }

    /// X^n, at a cost that grows with n.
    fn monomial(&self, n: usize) -> Residue {
        Residue(self.pack(&self.radix.shift_up(n).rem(&self.modulus)))
    }

    /// The coefficients of the reduced polynomial that a residue stands for.
    fn coefficients(&self, a: &Residue) -> Batch {
        let one = Poly::monomial(self.field(), 0);
        if self.radix == one {
            a.0.clone()
        } else {
            self.mul(a, self.over_radix.get_or_init(|| self.factor(&Residue(self.pack(&one))))).0
        }
    }

    /// The reduced polynomial that a residue stands for.
    pub fn lift(&self, a: &Residue) -> Poly<'f> {
        Poly::from_batch(self.field(), &self.coefficients(a))
    }

    /// The monic gcd of a residue and the modulus. The radix is a unit, so it need not be taken out.
    pub fn gcd_with_modulus(&self, a: &Residue) -> Poly<'f> {
        self.modulus.gcd(&Poly::from_batch(self.field(), &a.0))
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
        let terms: Vec<_> = terms.iter().map(|&(c, a)| (c, Operand::from(&a.0))).collect();
        Residue(self.field().kernel().combine(&terms, self.degree()))
    }

    pub fn add(&self, a: &Residue, b: &Residue) -> Residue {
        self.combine(&[(1, a), (1, b)])
    }

    pub fn sub(&self, a: &Residue, b: &Residue) -> Residue {
        self.combine(&[(1, a), (-1, b)])
    }

    pub fn equal(&self, a: &Residue, b: &Residue) -> bool {
        self.sub(a, b).is_zero()
    }

    pub fn scale(&self, a: &Residue, c: &Fp<'f>) -> Residue {
        if self.field().degree() > 1 {
            return Residue(self.pack(&Poly::from_batch(self.field(), &a.0).scale(c)));
        }
        Residue(scaled(&a.0, c))
    }

    pub fn factor(&self, a: &Residue) -> Factor {
        self.reducer.factor(&a.0)
    }

    /// Σ c·a·b, where Σ|c| ≤ 2, with a single reduction.
    pub fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue {
        Residue(self.reducer.product_sum(terms))
    }

    pub fn product(&self, a: &Factor, b: &Factor) -> Residue {
        self.product_sum(&[(1, a, b)])
    }

    pub fn mul(&self, a: &Residue, b: &Factor) -> Residue {
        self.product(&self.factor(a), b)
    }
}

/// Elements of a prime field, each times c.
fn scaled(a: &Batch, c: &Fp) -> Batch {
    let kernel = c.field().kernel();
    let c = (c * c.field().element(&kernel.radix())).to_batch();
    kernel.products(&[(1, a.into(), Operand::Repeated(&c, 0))], a.len())
}

#[cfg(test)]
mod tests;
