//! Polynomials over a finite field. The kernel does long products, and gcds over F_p. The rest is FLINT's work over
//! F_p, and that of `extension` elsewhere.

#[cfg(feature = "gpu")]
mod card;
pub mod default_moduli;
mod gcd;
mod graeffe;
mod matrices;
mod modulus;
mod precision;
pub mod quotient;
mod root_test;
pub mod series;
#[cfg(test)]
pub mod testing;

use std::fmt;

pub use gcd::half_gcd_len;
pub use graeffe::{RootSquaring, Squared};
pub use matrices::Matrices;

use crate::field::sums::{add_all, sub_all};
use crate::field::{Field, Fp, Vector};
use crate::kernel::lanes::VectorPath;
use crate::kernel::{self, Batch};
use crate::runtime::Operand;

/// The kernel multiplies when both factors are at least this long (benchmark `product`).
fn kernel_product_len(field: &Field) -> usize {
    match field.width() {
        _ if field.path().width() == 1 => usize::MAX,
        _ if field.degree() > 1 && field.has_kernel() => 8,
        _ if field.degree() > 1 => usize::MAX,
        1 if field.bits() <= 33 && field.p().is_even() => usize::MAX,
        1 => 100,
        2 => 32,
        _ => 14,
    }
}

type ShortProduct = fn(VectorPath, &[u64], &[u64], usize, u64) -> Vec<u64>;

/// The product on short integers, if its sums of so many terms are exact and it is the quickest (benchmark `extension`).
fn short_product(field: &Field, terms: usize) -> Option<ShortProduct> {
    let modulus = field.order().to_u64().filter(|_| field.degree() == 1 && field.path().width() > 1 && terms >= 8)?;
    let largest = if modulus.is_power_of_two() {
        modulus - 1
    } else {
        modulus.checked_mul(modulus)?.checked_mul(terms as u64)?
    };
    match terms {
        ..=700 if largest <= u64::from(u16::MAX) => Some(kernel::narrow_products::product::<u16>),
        ..=700 if largest <= u64::from(u32::MAX) => Some(kernel::narrow_products::product::<u32>),
        _ => None,
    }
}

/// A polynomial with no leading zero coefficient.
#[derive(Clone)]
pub struct Poly<'f>(Vector<'f>);

impl<'f> From<Vector<'f>> for Poly<'f> {
    fn from(mut coefficients: Vector<'f>) -> Self {
        let used = coefficients.limbs.iter().rposition(|&limb| limb != 0).map_or(0, |top| top + 1);
        coefficients.limbs.truncate(used.next_multiple_of(coefficients.field().width()));
        Self(coefficients)
    }
}

impl<'f> Poly<'f> {
    /// The polynomial with these coefficients, constant first.
    pub fn new(field: &'f Field, coefficients: impl IntoIterator<Item = Fp<'f>>) -> Self {
        Vector::collect(field, coefficients).into()
    }

    pub fn zero(field: &'f Field) -> Self {
        Self(Vector::zeros(field, 0))
    }

    pub fn scalar(c: &Fp<'f>) -> Self {
        Self::new(c.field(), [c.clone()])
    }

    /// X^n.
    pub fn monomial(field: &'f Field, n: usize) -> Self {
        Self::scalar(&field.one()).shift_up(n)
    }

    /// The minimal polynomial of a sequence over F_p, from twice as many terms as its degree.
    pub fn of_recurrence(field: &'f Field, terms: impl IntoIterator<Item = Fp<'f>>) -> Self {
        Vector::from_limbs(
            field,
            crate::flint::minimal_polynomial(&Vector::collect(field, terms).limbs, field.modulus()),
        )
        .into()
    }

    /// The monic polynomial of a degree below p, given the series of the power sums s_n of its roots. By Newton's
    /// identities, the reversed polynomial has the logarithmic derivative −Σ s_(n+1)·t^n.
    pub fn with_power_sums(sums: &Self, degree: usize) -> Self {
        let reciprocals = sums.field().reciprocals(degree + 1);
        series::exp_of_integral(&(sums.shift_down(1) * -1), degree + 1, &reciprocals).reverse(degree + 1)
    }

    pub fn from_batch(field: &'f Field, batch: &Batch) -> Self {
        Vector::from_batch(field, batch).into()
    }

    pub fn to_batch(&self) -> Batch {
        self.0.to_batch()
    }

    fn from_limbs(field: &'f Field, limbs: Vec<u64>) -> Self {
        Vector::from_limbs(field, limbs).into()
    }

    fn with_limbs(&self, limbs: Vec<u64>) -> Self {
        Self::from_limbs(self.field(), limbs)
    }

    pub fn field(&self) -> &'f Field {
        self.0.field()
    }

    pub fn coefficients(&self) -> &Vector<'f> {
        &self.0
    }

    /// The number of coefficients: one more than the degree, or none.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// The degree, taken as 0 for the zero polynomial.
    pub fn degree(&self) -> usize {
        self.len().saturating_sub(1)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn coefficient(&self, index: usize) -> Fp<'f> {
        if index < self.len() { self.0.get(index) } else { self.field().zero() }
    }

    pub fn evaluate(&self, x: &Fp<'f>) -> Fp<'f> {
        self.0.iter().rev().fold(self.field().zero(), |value, c| value * x + c)
    }

    pub fn scale(&self, factor: &Fp<'f>) -> Self {
        Self::new(self.field(), self.0.iter().map(|c| c * factor))
    }

    /// The monic multiple, or zero.
    pub fn monic(&self) -> Self {
        match self.coefficient(self.degree()) {
            lead if lead.is_zero() || lead == self.field().one() => self.clone(),
            lead => self.scale(&(self.field().one() / lead)),
        }
    }

    pub fn derivative(&self) -> Self {
        Self::new(self.field(), self.0.iter().enumerate().skip(1).map(|(i, c)| c * i as i64))
    }

    /// The product with X^n.
    pub fn shift_up(&self, n: usize) -> Self {
        self.with_limbs([&vec![0; n * self.field().width()], &self.0.limbs[..]].concat())
    }

    /// The value at X^n.
    pub fn inflate(&self, n: usize) -> Self {
        let width = self.field().width();
        let mut limbs = vec![0; self.0.limbs.len() * n];
        for place in 0..width {
            let targets = limbs.chunks_exact_mut(n * width);
            targets.zip(self.0.limbs.chunks_exact(width)).for_each(|(target, source)| target[place] = source[place]);
        }
        self.with_limbs(limbs)
    }

    /// The quotient by X^n.
    pub fn shift_down(&self, n: usize) -> Self {
        self.with_limbs(self.0.limbs[n.min(self.len()) * self.field().width()..].to_vec())
    }

    /// The remainder by X^n.
    pub fn truncate(&self, n: usize) -> Self {
        self.with_limbs(self.0.limbs[..n.min(self.len()) * self.field().width()].to_vec())
    }

    /// The first `len` coefficients in reverse order.
    pub fn reverse(&self, len: usize) -> Self {
        let width = self.field().width();
        let mut limbs = vec![0; len * width];
        let kept = &self.0.limbs[..len.min(self.len()) * width];
        limbs[..kept.len()].copy_from_slice(kept);
        limbs.reverse();
        if width > 1 {
            limbs.chunks_exact_mut(width).for_each(<[u64]>::reverse);
        }
        self.with_limbs(limbs)
    }

    /// Whether products of polynomials of this length are the work of the kernel's transforms.
    pub fn kernel_multiplies(field: &Field, len: usize) -> bool {
        len >= kernel_product_len(field) && short_product(field, len).is_none()
    }

    /// The product mod X^len.
    pub fn mul_low(&self, other: &Self, len: usize) -> Self {
        if self.len() > len || other.len() > len {
            return self.truncate(len).mul_low(&other.truncate(len), len);
        }
        if let Some(product) = short_product(self.field(), self.len().min(other.len())) {
            let (field, len) = (self.field(), len.min(self.len() + other.len() - 1));
            return self.with_limbs(product(field.path(), &self.0.limbs, &other.0.limbs, len, field.modulus()[0]));
        }
        if self.len().min(other.len()) < kernel_product_len(self.field()) {
            return self.mul_low_by_flint(other, len);
        }
        #[cfg(feature = "gpu")]
        if let Some(product) = card::product_sums(&[self, other], &[&[[0, 1]]]) {
            return product[0].truncate(len);
        }
        Self::from_batch(
            self.field(),
            &kernel::product(self.field().kernel(), &self.to_batch(), &other.to_batch(), len),
        )
    }

    pub fn mul_low_by_flint(&self, other: &Self, len: usize) -> Self {
        if self.is_zero() || other.is_zero() || len == 0 {
            return Self::zero(self.field());
        }
        let len = len.min(self.len() + other.len() - 1);
        self.with_limbs(with_context!(self.field(), |context| context.mul_low(&self.0.limbs, &other.0.limbs, len)))
    }

    pub fn square(&self) -> Self {
        self * self
    }

    /// Quotient and remainder by a polynomial that is not zero.
    pub fn div_rem(&self, divisor: &Self) -> (Self, Self) {
        if self.len() < divisor.len() {
            return (Self::zero(self.field()), self.clone());
        }
        let (quotient, remainder) =
            with_context!(self.field(), |context| context.div_rem(&self.0.limbs, &divisor.0.limbs));
        (self.with_limbs(quotient), self.with_limbs(remainder).truncate(divisor.degree()))
    }

    pub fn rem(&self, divisor: &Self) -> Self {
        self.div_rem(divisor).1
    }

    /// X^e modulo this monic polynomial of degree at least 2, for e > 1: the kernel's reference.
    #[cfg(any(test, feature = "internals"))]
    pub fn pow_x_by_flint(&self, exponent: &rug::Integer) -> Self {
        let inverse = series::inverse(&self.reverse(self.len()), self.len());
        self.with_limbs(self.field().context().pow_x(exponent.as_limbs(), &self.0.limbs, &inverse.0.limbs))
    }

    /// The distinct monic irreducible factors of a polynomial over F_p that is not zero.
    #[cfg(test)]
    pub fn irreducible_factors(&self) -> Vec<Self> {
        crate::flint::irreducible_factors(&self.0.limbs, self.field().modulus())
            .into_iter()
            .map(|limbs| self.with_limbs(limbs))
            .collect()
    }

    fn zip_with(mut self, other: &Self, operation: impl Fn(&mut [u64], &[u64])) -> Self {
        self.0.limbs.resize(self.0.limbs.len().max(other.0.limbs.len()), 0);
        operation(&mut self.0.limbs, &other.0.limbs);
        self.0.into()
    }

    fn plus(self, other: &Self) -> Self {
        self.zip_with(other, |a, b| add_all(a, b, other.field().modulus()))
    }

    fn minus(self, other: &Self) -> Self {
        self.zip_with(other, |a, b| sub_all(a, b, other.field().modulus()))
    }

    fn times(&self, other: &Self) -> Self {
        self.mul_low(other, self.len() + other.len())
    }

    fn constant(&self, value: i64) -> Self {
        Self::scalar(&self.field().int(value))
    }
}

operators!([<'f>] Poly<'f>: Add add owned plus, Sub sub owned minus, Mul mul borrowed times);

impl PartialEq for Poly<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.0.limbs == other.0.limbs
    }
}

impl From<&Poly<'_>> for Operand {
    fn from(f: &Poly) -> Self {
        Self::Polynomial(f.coefficients().iter().map(|c| c.to_integer()).collect())
    }
}

impl fmt::Debug for Poly<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter()).finish()
    }
}

#[cfg(test)]
mod tests;
