//! A finite field ready for work, and its elements. F_p is FLINT's, and `extension` has the rest.

/// Evaluates an expression with `$context` bound to what does the polynomial work over a [`Field`].
macro_rules! with_context {
    ($field:expr, |$context:ident| $body:expr) => {
        match ($field.extension(), $field.context()) {
            (Some($context), _) => $body,
            (None, $context) => $body,
        }
    };
}

#[macro_use]
mod operators;

mod arithmetic;
mod common_root;
pub mod cubic;
mod definition;
pub mod extension;
pub mod fixed;
pub mod fixed_lanes;
mod prime_power;
mod root_test;
mod roots;
pub mod sums;
mod vector;
pub mod word;

use std::fmt;
use std::ops::{Deref, DerefMut, Neg};
use std::sync::{Arc, OnceLock};

use rug::Integer;
use rug::integer::Order;
use rug::ops::RemRounding;

pub(crate) use arithmetic::with_arithmetic;
pub use arithmetic::{Arithmetic, InverseBatch, invert_all};
pub use common_root::{Fraction, common_root};
pub use definition::{FiniteField, MAX_DEGREE, MAX_FIELD_BITS, check_degree, check_modulus};
pub use extension::FixedDegree;
pub use prime_power::PrimePowerRing;
pub use root_test::RootTest;
pub use roots::{quadratic_character, quadratic_root};
pub use vector::Vector;

use crate::error::Result;
use crate::flint::{self, limbs};
use crate::gpu::CardField;
use crate::kernel::lanes::VectorPath;
use crate::kernel::{Batch, Kernel, MAX_FACTORS, limb_count, points_needed};
use crate::runtime::{Rng, Stop};
use extension::Extension;
use sums::{add_all, add_mod, sub_all, sub_mod};

/// A finite field, with the plans that its polynomial arithmetic shares.
pub struct Field {
    definition: FiniteField,
    extension: Option<Arc<Extension>>,
    /// The limbs of p.
    modulus: Vec<u64>,
    width: usize,
    path: VectorPath,
    context: flint::Context,
    /// F_p, if this is an extension of it.
    prime_field: Option<Box<Field>>,
    kernel: OnceLock<Kernel>,
    root_tests: OnceLock<Vec<RootTest>>,
    card: Option<CardField>,
}

impl Field {
    /// The field of the prime `p`.
    pub fn new(p: &Integer, path: VectorPath) -> Self {
        Self::of(&FiniteField::of_checked_prime(p.clone()), path)
    }

    pub fn of(definition: &FiniteField, path: VectorPath) -> Self {
        Self::with_context(definition, flint::Context::new(definition.p().as_limbs()), path)
    }

    fn with_context(definition: &FiniteField, context: flint::Context, path: VectorPath) -> Self {
        let (p, extension) = (definition.p(), definition.extension());
        Self {
            definition: definition.clone(),
            extension: extension.cloned(),
            modulus: p.as_limbs().to_vec(),
            width: extension.map_or(p.as_limbs().len(), |extension| extension.width()),
            path,
            context,
            prime_field: extension.map(|_| Box::new(Self::new(p, path))),
            kernel: OnceLock::new(),
            root_tests: OnceLock::new(),
            card: None,
        }
    }

    /// The same prime field, with a card for its long polynomials.
    pub fn with_card(self, card: Option<CardField>) -> Self {
        Self { card, ..self }
    }

    #[inline]
    pub fn card(&self) -> Option<&CardField> {
        self.card.as_ref()
    }

    /// Does some work with the help of the card, if there is one. It may be begun more than once.
    pub fn on_card<R>(&self, stop: &Stop, mut work: impl FnMut() -> Result<R>) -> Result<R> {
        match &self.card {
            Some(card) => card.attempt(stop, work),
            None => work(),
        }
    }

    pub fn definition(&self) -> &FiniteField {
        &self.definition
    }

    /// The characteristic.
    pub fn p(&self) -> &Integer {
        self.definition.p()
    }

    /// The number of elements, q = p^n.
    pub fn order(&self) -> &Integer {
        self.definition.order()
    }

    /// n.
    pub fn degree(&self) -> usize {
        self.definition.degree()
    }

    /// The size of q.
    pub fn bits(&self) -> u32 {
        self.order().significant_bits()
    }

    pub fn prime_field(&self) -> &Field {
        self.prime_field.as_deref().unwrap_or(self)
    }

    #[inline]
    pub(crate) fn extension(&self) -> Option<&Extension> {
        self.extension.as_deref()
    }

    pub fn path(&self) -> VectorPath {
        self.path
    }

    /// Limbs in an element.
    #[inline]
    pub fn width(&self) -> usize {
        self.width
    }

    /// The limbs of p.
    #[inline]
    pub fn modulus(&self) -> &[u64] {
        &self.modulus
    }

    pub(crate) fn context(&self) -> &flint::Context {
        &self.context
    }

    /// The limbs of an element for the integer multiply-add, if the processor has that and the field a size for it.
    pub fn short_limbs(&self) -> Option<usize> {
        limb_count(self.bits()).filter(|_| self.path.has_ifma() && self.degree() == 1)
    }

    /// The kernel needs p odd, and enough points in F_p to multiply by interpolation.
    pub fn has_kernel(&self) -> bool {
        self.p().is_odd() && *self.p() >= points_needed(MAX_FACTORS, self.degree())
    }

    pub fn kernel(&self) -> &Kernel {
        self.kernel.get_or_init(|| Kernel::new(self.p(), self.definition.modulus(), self.path))
    }

    /// Graeffe's tests for rational roots, whether or not they are worthwhile.
    pub fn root_tests(&self) -> &[RootTest] {
        self.root_tests.get_or_init(|| if self.degree() == 1 { RootTest::all(self.p()) } else { Vec::new() })
    }

    #[inline]
    pub fn zero(&self) -> Fp<'_> {
        Fp { field: self, limbs: Limbs::zeros(self.width()) }
    }

    pub fn one(&self) -> Fp<'_> {
        self.int(1)
    }

    pub fn int(&self, value: i64) -> Fp<'_> {
        let mut x = self.zero();
        x.limbs[0] = match &self.modulus[..] {
            [p] => value.unsigned_abs() % p,
            _ => value.unsigned_abs(),
        };
        if value < 0 { -x } else { x }
    }

    /// The residue of an integer, which lies in F_p.
    pub fn element(&self, value: &Integer) -> Fp<'_> {
        let mut x = self.zero();
        if !value.is_negative() && value < self.p() {
            value.write_digits(&mut x.limbs, Order::Lsf);
        } else {
            Integer::from(value.rem_euc(self.p())).write_digits(&mut x.limbs, Order::Lsf);
        }
        x
    }

    /// An element of F_p that is given in another field of this characteristic.
    pub fn embed(&self, x: &Fp) -> Fp<'_> {
        self.element(&x.to_integer())
    }

    /// The element of a number in [0, q), as [`FiniteField`] defines it.
    pub fn numbered(&self, number: &Integer) -> Fp<'_> {
        let Some(extension) = self.extension() else { return self.element(number) };
        let mut x = self.zero();
        extension.set_number(&mut x.limbs, number);
        x
    }

    /// z, or 0 in a prime field.
    pub fn generator(&self) -> Fp<'_> {
        self.numbered(self.p())
    }

    /// The coordinates of an element over F_p.
    pub fn coordinates(&self, x: &Fp) -> Vector<'_> {
        let limbs = self.extension().map_or_else(|| x.limbs.to_vec(), |extension| extension.coordinates(&x.limbs));
        Vector::from_limbs(self.prime_field(), limbs)
    }

    /// The element with these first coordinates.
    pub fn with_coordinates(&self, coordinates: &Vector) -> Fp<'_> {
        let mut x = self.zero();
        match self.extension() {
            Some(extension) => extension.set_coordinates(&mut x.limbs, &coordinates.limbs),
            None => x.limbs[..coordinates.limbs.len()].copy_from_slice(&coordinates.limbs),
        }
        x
    }

    /// The residue of a natural number.
    pub fn reduce(&self, value: &[u64]) -> Fp<'_> {
        let mut x = self.zero();
        match self.modulus.len() {
            width if value.len() < width => x.limbs[..value.len()].copy_from_slice(value),
            width => limbs::rem(&mut x.limbs[..width], value, &self.modulus),
        }
        x
    }

    #[inline]
    pub(crate) fn wrap(&self, reduced: &[u64]) -> Fp<'_> {
        let mut x = self.zero();
        x.limbs.copy_from_slice(reduced);
        x
    }

    pub fn random(&self, rng: &mut Rng) -> Fp<'_> {
        self.numbered(&rng.integer_below(self.order()))
    }

    /// 0, 1/1, 1/2, …, 1/(count − 1), for count ≤ p.
    pub fn reciprocals(&self, count: usize) -> Vec<Fp<'_>> {
        if let Some(prime) = &self.prime_field {
            return prime.reciprocals(count).iter().map(|x| self.reduce(x.limbs())).collect();
        }
        let mut table = vec![self.zero(), self.one()];
        let mut quotient = Integer::new();
        for n in 2..count {
            // p = q·n + r gives 1/n = −q/r.
            quotient.clone_from(self.p());
            quotient /= n as u64;
            let r = limbs::rem_word(self.p().as_limbs(), n as u64);
            table.push(-(self.element(&quotient) * &table[r as usize]));
        }
        table
    }

    /// a += b on reduced limbs.
    #[inline]
    pub(crate) fn add_limbs(&self, a: &mut [u64], b: &[u64]) {
        match self.extension() {
            Some(_) => add_all(a, b, &self.modulus),
            None => add_mod(a, b, &self.modulus),
        }
    }

    /// a −= b on reduced limbs.
    #[inline]
    pub(crate) fn sub_limbs(&self, a: &mut [u64], b: &[u64]) {
        match self.extension() {
            Some(_) => sub_all(a, b, &self.modulus),
            None => sub_mod(a, b, &self.modulus),
        }
    }
}

/// Elements of up to this many limbs (576 bits) need no allocation.
const INLINE: usize = 9;

/// Unlike a general small vector, this is cloned by a plain copy, which formulas do at every other step.
#[derive(Clone, PartialEq)]
pub(crate) enum Limbs {
    Inline(u8, [u64; INLINE]),
    Boxed(Box<[u64]>),
}

impl Limbs {
    #[inline]
    fn zeros(len: usize) -> Self {
        if len <= INLINE { Self::Inline(len as u8, [0; INLINE]) } else { Self::Boxed(vec![0; len].into()) }
    }
}

impl Deref for Limbs {
    type Target = [u64];

    #[inline]
    fn deref(&self) -> &[u64] {
        match self {
            Self::Inline(len, limbs) => &limbs[..usize::from(*len)],
            Self::Boxed(limbs) => limbs,
        }
    }
}

impl DerefMut for Limbs {
    #[inline]
    fn deref_mut(&mut self) -> &mut [u64] {
        match self {
            Self::Inline(len, limbs) => &mut limbs[..usize::from(*len)],
            Self::Boxed(limbs) => limbs,
        }
    }
}

/// An element of a [`Field`], always reduced.
#[derive(Clone)]
pub struct Fp<'f> {
    field: &'f Field,
    pub(crate) limbs: Limbs,
}

impl<'f> Fp<'f> {
    pub fn field(&self) -> &'f Field {
        self.field
    }

    pub fn limbs(&self) -> &[u64] {
        &self.limbs
    }

    /// A batch of this one element.
    pub fn to_batch(&self) -> Batch {
        self.field.kernel().pack(&self.limbs)
    }

    /// The number in [0, q).
    pub fn to_integer(&self) -> Integer {
        match self.field.extension() {
            Some(extension) => extension.number(&self.limbs),
            None => Integer::from_digits(&self.limbs, Order::Lsf),
        }
    }

    /// The product of the conjugates, in [0, p).
    pub fn norm(&self) -> Integer {
        self.field.extension().map_or_else(|| self.to_integer(), |extension| extension.norm(&self.limbs))
    }

    /// The p-th power.
    pub fn frobenius(&self) -> Self {
        let mut image = self.clone();
        if let Some(extension) = self.field.extension() {
            extension.frobenius(&mut image.limbs, &self.limbs);
        }
        image
    }

    /// Σ a·b, for at least one pair. An extension reduces it only once.
    pub fn sum_of_products<const N: usize>(pairs: [[&Self; 2]; N]) -> Self {
        let mut sum = pairs[0][0].field.zero();
        match sum.field.extension() {
            Some(extension) => extension.sum_of_products(&mut sum.limbs, &pairs.map(|pair| pair.map(Self::limbs))),
            None => sum = pairs.into_iter().fold(sum, |sum, [a, b]| sum + a * b),
        }
        sum
    }

    pub fn is_zero(&self) -> bool {
        self.limbs.iter().all(|&limb| limb == 0)
    }

    pub fn square(&self) -> Self {
        self * self
    }

    pub fn cube(&self) -> Self {
        self.square() * self
    }

    /// The inverse, unless this is zero.
    pub fn inverse(&self) -> Option<Self> {
        match self.field.extension() {
            Some(extension) => (!self.is_zero()).then(|| self.field.wrap(&extension.inverse(&self.limbs))),
            None => self.to_integer().invert(self.field.p()).ok().map(|inverse| self.field.element(&inverse)),
        }
    }

    /// The power with a non-negative exponent.
    pub fn pow(&self, exponent: &Integer) -> Self {
        if self.field.extension().is_some() {
            return (0..exponent.significant_bits()).rev().fold(self.field.one(), |power, bit| {
                if exponent.get_bit(bit) { power.square() * self } else { power.square() }
            });
        }
        let power = self.to_integer().pow_mod(exponent, self.field.p());
        self.field.element(&power.expect("the exponent is not negative"))
    }

    pub fn pow_small(&self, exponent: u64) -> Self {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(self.field.one(), |power, bit| {
            if exponent >> bit & 1 == 1 { power.square() * self } else { power.square() }
        })
    }

    #[inline]
    fn plus(mut self, other: &Self) -> Self {
        self.field.add_limbs(&mut self.limbs, &other.limbs);
        self
    }

    #[inline]
    fn minus(mut self, other: &Self) -> Self {
        self.field.sub_limbs(&mut self.limbs, &other.limbs);
        self
    }

    #[inline]
    fn times(&self, other: &Self) -> Self {
        let mut product = self.field.zero();
        match self.field.extension() {
            Some(extension) => extension.sum_of_products(&mut product.limbs, &[[&self.limbs, &other.limbs]]),
            None => self.field.context.mul_residues(&mut product.limbs, &self.limbs, &other.limbs),
        }
        product
    }

    /// Division is for divisors that the caller knows are not zero; others go through `inverse`.
    fn over(&self, other: &Self) -> Self {
        self * other.inverse().expect("division by zero in a field")
    }

    fn constant(&self, value: i64) -> Self {
        self.field.int(value)
    }
}

operators!([<'f>] Fp<'f>: Add add owned plus, Sub sub owned minus, Mul mul borrowed times, Div div borrowed over);

impl<'f> Neg for &Fp<'f> {
    type Output = Fp<'f>;

    fn neg(self) -> Fp<'f> {
        self.field.zero() - self
    }
}

impl Neg for Fp<'_> {
    type Output = Self;

    fn neg(self) -> Self {
        -&self
    }
}

impl PartialEq for Fp<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.limbs == other.limbs
    }
}

impl Eq for Fp<'_> {}

impl fmt::Debug for Fp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_integer().fmt(f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::fields;

    #[test]
    fn operations_match_plain_integers() {
        let mut rng = Rng::new(2);
        for field in fields(&[3, 31, 64, 65, 128, 256, 577, 1025]) {
            let p = field.p();
            for _ in 0..20 {
                let (a, b) = (rng.integer_below(p), rng.integer_below(p));
                let (x, y) = (field.element(&a), field.element(&b));
                let expected = (Integer::from(&a * &b) - &a + &b * Integer::from(-7)).rem_euc(p);
                assert_eq!((&x * &y - &x + &y * -7).to_integer(), expected);
                assert_eq!(x.inverse().map(|inverse| inverse * &x), (a != 0).then(|| field.one()));
            }
        }
    }
}
