//! The ring F_p[X]/(f) for a fixed monic f.
//!
//! A [`Residue`] holds a·ρ mod f, where ρ is the radix of the kernel's Montgomery reduction. In the rare case
//! that f shares a factor with ρ (about N times in p), ρ is 1 and FLINT reduces instead.

mod compose;
mod power;
mod roots;

pub use compose::Composer;
pub use power::{PowerState, Vault};
pub use roots::{distinct_roots, linear_part, one_root, roots, roots_of_quadratic};

use super::kernel::{Batch, Montgomery, Operand, Transformed};
use super::{Field, Fp, Poly};

pub struct QuotientRing<'f> {
    modulus: Poly<'f>,
    montgomery: Option<Montgomery<'f>>,
    /// ρ mod f.
    radix: Poly<'f>,
    vault: Option<(&'f dyn Vault, u32)>,
}

/// An element of a [`QuotientRing`].
#[derive(Clone)]
pub struct Residue(Batch);

/// A residue made ready to be a factor. Making it is about half the cost of a product.
pub struct Factor(Form);

enum Form {
    Transformed(Transformed),
    Plain(Batch),
}

impl Residue {
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }
}

impl<'f> QuotientRing<'f> {
    /// The quotient by a monic polynomial of positive degree, for p odd.
    pub fn new(modulus: &Poly<'f>) -> Self {
        let (field, montgomery) = (modulus.field(), Montgomery::new(modulus));
        let radix = match &montgomery {
            Some(plan) => (Poly::monomial(field, plan.len()) - 1).rem(modulus).scale(&(field.int(-1) / 2)),
            None => Poly::monomial(field, 0),
        };
        Self { modulus: modulus.clone(), montgomery, radix, vault: None }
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

    /// The residue of a polynomial. The cost grows with its length, so this is meant for short ones.
    pub fn element(&self, poly: &Poly<'f>) -> Residue {
        Residue(self.pack(&(poly * &self.radix).rem(&self.modulus)))
    }

    pub fn one(&self) -> Residue {
        Residue(self.pack(&self.radix))
    }

    pub fn x(&self) -> Residue {
        Residue(self.pack(&self.radix.shift_up(1).rem(&self.modulus)))
    }

    /// The coefficients of the reduced polynomial that a residue stands for.
    fn coefficients(&self, a: &Residue) -> Batch {
        self.mul(a, &self.factor(&Residue(self.pack(&Poly::monomial(self.field(), 0))))).0
    }

    /// The reduced polynomial that a residue stands for.
    pub fn lift(&self, a: &Residue) -> Poly<'f> {
        Poly::from_batch(self.field(), &self.coefficients(a))
    }

    /// The monic gcd of a residue and the modulus. The radix is a unit, so it need not be taken out.
    pub fn gcd_with_modulus(&self, a: &Residue) -> Poly<'f> {
        self.modulus.gcd(&Poly::from_batch(self.field(), &a.0))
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
        let kernel = self.field().kernel();
        let c = Batch::scalar(&(c * kernel.radix(self.field())));
        Residue(kernel.products(&[(1, (&a.0).into(), Operand::Repeated(&c, 0))], self.degree()))
    }

    pub fn factor(&self, a: &Residue) -> Factor {
        Factor(match &self.montgomery {
            Some(plan) => Form::Transformed(plan.transform(&a.0)),
            None => Form::Plain(a.0.clone()),
        })
    }

    /// Σ c·a·b, where Σ|c| ≤ 2, with a single reduction.
    pub fn product_sum(&self, terms: &[(i8, &Factor, &Factor)]) -> Residue {
        let (mut transformed, mut plain) = (Vec::new(), Poly::zero(self.field()));
        for &(c, a, b) in terms {
            match (&a.0, &b.0) {
                (Form::Transformed(a), Form::Transformed(b)) => transformed.push((c, a, b)),
                (Form::Plain(a), Form::Plain(b)) => {
                    plain =
                        plain + Poly::from_batch(self.field(), a) * Poly::from_batch(self.field(), b) * i64::from(c);
                }
                _ => unreachable!("factors of different rings"),
            }
        }
        Residue(match &self.montgomery {
            Some(plan) => plan.product_sum(&transformed),
            None => self.pack(&plain.rem(&self.modulus)),
        })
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
