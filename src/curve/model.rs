//! The forms in which a curve can be given, checked and reduced.

use rug::Integer;

use super::invariants::Ring;
use super::{Abscissas, Invariants, LongCurve, ShortCurve};
use crate::error::{Result, refuse};
use crate::field::{Field, FiniteField};
use crate::kernel::lanes::VectorPath;

/// A family of equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Form {
    /// y² = x³ + a·x + b.
    Weierstrass,
    /// b·y² = x³ + a·x² + x.
    Montgomery,
    /// a·x² + y² = 1 + d·x²y².
    Edwards,
}

impl Form {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Weierstrass => "weierstrass",
            Self::Montgomery => "montgomery",
            Self::Edwards => "edwards",
        }
    }
}

/// An equation with the numbers of its coefficients.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Model {
    /// y² = x³ + a·x + b.
    Weierstrass { a: Integer, b: Integer },
    /// y² + xy = x³ + a·x² + b, which the standards use in characteristic 2.
    Binary { a: Integer, b: Integer },
    /// y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆, as [a₁, a₂, a₃, a₄, a₆].
    Long([Integer; 5]),
    /// b·y² = x³ + a·x² + x.
    Montgomery { a: Integer, b: Integer },
    /// a·x² + y² = 1 + d·x²y².
    Edwards { a: Integer, d: Integer },
}

impl Model {
    pub fn form(&self) -> &'static str {
        match self {
            Self::Weierstrass { .. } => "weierstrass",
            Self::Binary { .. } => "binary-weierstrass",
            Self::Long(_) => "long-weierstrass",
            Self::Montgomery { .. } => "montgomery",
            Self::Edwards { .. } => "edwards",
        }
    }

    /// The coefficients with their names.
    pub fn coefficients(&self) -> Vec<(&'static str, &Integer)> {
        match self {
            Self::Weierstrass { a, b } | Self::Binary { a, b } | Self::Montgomery { a, b } => vec![("a", a), ("b", b)],
            Self::Long(ainvs) => ["a1", "a2", "a3", "a4", "a6"].into_iter().zip(ainvs).collect(),
            Self::Edwards { a, d } => vec![("a", a), ("d", d)],
        }
    }

    pub fn map(self, change: impl Fn(Integer) -> Integer) -> Self {
        match self {
            Self::Weierstrass { a, b } => Self::Weierstrass { a: change(a), b: change(b) },
            Self::Binary { a, b } => Self::Binary { a: change(a), b: change(b) },
            Self::Long(ainvs) => Self::Long(ainvs.map(change)),
            Self::Montgomery { a, b } => Self::Montgomery { a: change(a), b: change(b) },
            Self::Edwards { a, d } => Self::Edwards { a: change(a), d: change(d) },
        }
    }

    /// [a₁, a₂, a₃, a₄, a₆] of a Weierstrass equation for the same curve, which is singular when this is.
    pub(super) fn long_form_in<T: Ring>(&self, of: impl Fn(&Integer) -> T) -> [T; 5] {
        let zero = || of(&Integer::ZERO);
        match self {
            Self::Weierstrass { a, b } => [zero(), zero(), zero(), of(a), of(b)],
            Self::Binary { a, b } => [of(&1.into()), of(a), zero(), zero(), of(b)],
            Self::Long(ainvs) => ainvs.each_ref().map(&of),
            Self::Montgomery { a, b } => [zero(), of(a) * of(b), zero(), of(b) * of(b), zero()],
            Self::Edwards { a, d } => [zero(), (of(a) + of(d)) * 2, zero(), (of(a) - of(d)) * (of(a) - of(d)), zero()],
        }
    }

    /// The same over Z, which is the quickest way to work with a curve over F_p.
    pub fn long_form(&self) -> [Integer; 5] {
        self.long_form_in(Integer::clone)
    }

    pub fn invariants(&self) -> Invariants<Integer> {
        Invariants::new(self.long_form())
    }

    fn discriminant(&self) -> Integer {
        match self {
            Self::Weierstrass { a, b } => Integer::from(a.square_ref()) * a * -64 - Integer::from(b.square_ref()) * 432,
            _ => self.invariants().discriminant(),
        }
    }
}

/// An elliptic curve over a finite field.
///
/// The constructors for F_p reduce the coefficients mod p. They refuse a p that is not prime or has more than 131,072
/// bits, and an equation that is singular.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Curve {
    field: FiniteField,
    model: Model,
}

impl Curve {
    /// y² = x³ + a·x + b.
    pub fn weierstrass(p: impl Into<Integer>, a: impl Into<Integer>, b: impl Into<Integer>) -> Result<Self> {
        Self::new(p.into(), Model::Weierstrass { a: a.into(), b: b.into() })
    }

    /// y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆, from [a₁, a₂, a₃, a₄, a₆]. This form serves p = 2 too.
    pub fn long_weierstrass(p: impl Into<Integer>, coefficients: [impl Into<Integer>; 5]) -> Result<Self> {
        Self::new(p.into(), Model::Long(coefficients.map(Into::into)))
    }

    /// b·y² = x³ + a·x² + x.
    pub fn montgomery(p: impl Into<Integer>, a: impl Into<Integer>, b: impl Into<Integer>) -> Result<Self> {
        Self::new(p.into(), Model::Montgomery { a: a.into(), b: b.into() })
    }

    /// The smooth model of a·x² + y² = 1 + d·x²y².
    pub fn edwards(p: impl Into<Integer>, a: impl Into<Integer>, d: impl Into<Integer>) -> Result<Self> {
        Self::new(p.into(), Model::Edwards { a: a.into(), d: d.into() })
    }

    /// The long Weierstrass form over any field, from the [numbers](FiniteField) of [a₁, a₂, a₃, a₄, a₆]. A negative
    /// integer is a residue mod p, and in an extension must lie above −p. [`Recipe`](crate::Recipe) gives the other forms.
    ///
    /// ```
    /// use seacount::{Curve, FiniteField, Options, parse};
    ///
    /// // y² = x³ − 3x + z over F_7[z]/(z² + 1), whose order PARI/GP gives.
    /// let field = FiniteField::with_modulus(7, [1, 0, 1])?;
    /// let curve = Curve::over(&field, [0.into(), 0.into(), 0.into(), (-3).into(), parse::number_in("z", "b", &field)?])?;
    /// assert_eq!(*seacount::count(&curve, &Options::new())?.order(), 48);
    /// # Ok::<(), seacount::Error>(())
    /// ```
    pub fn over(field: &FiniteField, coefficients: [Integer; 5]) -> Result<Self> {
        let [a1, a2, a3, a4, a6] = coefficients.map(|number| field.signed_number(number));
        Self::with_model(field.clone(), Model::Long([a1?, a2?, a3?, a4?, a6?]))
    }

    pub(crate) fn new(p: Integer, model: Model) -> Result<Self> {
        Self::with_model(FiniteField::prime(p)?, model)
    }

    /// For a p that is known to be prime.
    pub(crate) fn over_prime(p: Integer, model: Model) -> Result<Self> {
        Self::with_model(FiniteField::of_checked_prime(p), model)
    }

    /// Over an extension, the coefficients must be numbers in [0, q).
    pub(crate) fn with_model(field: FiniteField, model: Model) -> Result<Self> {
        let curve = Self { model: model.map(|number| number.modulo(field.order())), field };
        let is_singular = match curve.is_defined_over_prime() {
            true => curve.model.discriminant().is_divisible(curve.p()),
            false => curve.long(&curve.plain_field()).invariants.discriminant().is_zero(),
        };
        if is_singular {
            let zero = if curve.field.degree() == 1 { "0 mod p" } else { "0 in the field" };
            let quantity = match curve.model {
                Model::Long(_) => "its discriminant",
                Model::Binary { .. } => "b",
                _ if *curve.p() == 2 => refuse!(
                    "the curve is singular: this form always is when p = 2; give the long Weierstrass form, in which \
                     y^2 + xy = x^3 + Ax^2 + B is 1,A,0,0,B"
                ),
                Model::Weierstrass { .. } => "4a^3 + 27b^2",
                Model::Montgomery { .. } => "b(a^2 - 4)",
                Model::Edwards { .. } => "ad(a - d)",
            };
            refuse!("the curve is singular: {quantity} is {zero}");
        }
        Ok(curve)
    }

    /// The curve that PARI/GP gives for the j-invariant with this number.
    pub(crate) fn with_j(field: FiniteField, j: &Integer) -> Result<Self> {
        let prime = FiniteField::of_checked_prime(field.p().clone());
        let plain = Field::of(if j < field.p() { &prime } else { &field }, VectorPath::PORTABLE);
        let (j, zero, one) = (plain.numbered(j), || Integer::ZERO, || Integer::from(1));
        let model = match (field.p().to_u8(), j.inverse()) {
            (Some(2), None) => Model::Long([zero(), zero(), one(), zero(), zero()]),
            (Some(2), Some(inverse)) => Model::Long([one(), zero(), zero(), zero(), inverse.to_integer()]),
            (Some(3), Some(_)) => Model::Long([zero(), j.to_integer(), zero(), zero(), (-j.square()).to_integer()]),
            (Some(3), None) => Model::Weierstrass { a: one(), b: zero() },
            _ => {
                let (curve, gap) = (ShortCurve::with_j(&j), -&j + 1728);
                let curve = if j.is_zero() || gap.is_zero() { curve } else { curve.twist(&gap) };
                Model::Weierstrass { a: curve.a.to_integer(), b: curve.b.to_integer() }
            }
        };
        Self::with_model(field, model)
    }

    /// The twist by the element d, or else the quadratic twist. In characteristic 2, d is added to a₂/a₁².
    pub(crate) fn twist(&self, d: Option<&Integer>) -> Result<Self> {
        let field = self.plain_field();
        let LongCurve { coefficients: [a1, a2, a3, a4, a6], invariants: Invariants { b2, b4, b6, .. } } =
            self.long(&field);
        let d = d.map(|d| field.numbered(d));
        let twisted = if *self.p() == 2 {
            // y² + h·y = f becomes y² + h·y = f + d·h².
            let d = d.unwrap_or_else(|| field.odd_trace());
            [a1.clone(), a2 + &d * a1.square(), a3.clone(), a4, a6 + d * a3.square()]
        } else {
            // With the square completed, the curve is y² = x³ + b₂x²/4 + b₄x/2 + b₆/4.
            let d = d.unwrap_or_else(|| field.non_square());
            [field.zero(), b2 * &d / 4, field.zero(), b4 * d.square() / 2, b6 * d.cube() / 4]
        };
        let model = match (&self.model, twisted.map(|a| a.to_integer())) {
            (Model::Weierstrass { .. }, [.., a, b]) => Model::Weierstrass { a, b },
            (_, ainvs) => Model::Long(ainvs),
        };
        Self::with_model(self.field.clone(), model)
    }

    /// The prime p, which is the characteristic of the field.
    pub fn p(&self) -> &Integer {
        self.field.p()
    }

    /// The field.
    pub fn field(&self) -> &FiniteField {
        &self.field
    }

    fn is_defined_over_prime(&self) -> bool {
        self.field.degree() == 1 || self.model.coefficients().into_iter().all(|(_, number)| number < self.p())
    }

    /// The same equation over F_p, if the field is larger and the coefficients lie there.
    pub(crate) fn descended(&self) -> Option<Self> {
        (self.field.degree() > 1 && self.is_defined_over_prime())
            .then(|| Self { field: FiniteField::of_checked_prime(self.p().clone()), model: self.model.clone() })
    }

    /// The family of its equation. The long form and that of the binary standards count as Weierstrass's.
    pub fn form(&self) -> Form {
        match self.model {
            Model::Weierstrass { .. } | Model::Binary { .. } | Model::Long(_) => Form::Weierstrass,
            Model::Montgomery { .. } => Form::Montgomery,
            Model::Edwards { .. } => Form::Edwards,
        }
    }

    /// The field's arithmetic, for work that has no use for the lanes.
    pub(crate) fn plain_field(&self) -> Field {
        Field::of(&self.field, VectorPath::PORTABLE)
    }

    /// A coefficient by its name: `a`, `b` or `d`, or `a1` … `a6` for the long form. It is a [number](FiniteField),
    /// which over F_p lies in [0, p).
    pub fn coefficient(&self, name: &str) -> Option<&Integer> {
        self.model.coefficients().into_iter().find(|(known, _)| *known == name).map(|(_, value)| value)
    }

    pub(crate) fn model(&self) -> &Model {
        &self.model
    }

    /// The j-invariant, as such a number.
    pub fn j_invariant(&self) -> Integer {
        if !self.is_defined_over_prime() {
            return self.long(&self.plain_field()).j_invariant().to_integer();
        }
        let invariants = self.model.invariants();
        let (c4, inverse) = (invariants.c4(), invariants.discriminant().invert(self.p()));
        (c4.clone().square() * c4 * inverse.expect("the curve is not singular")).modulo(self.p())
    }

    pub(crate) fn long<'f>(&self, field: &'f Field) -> LongCurve<'f> {
        LongCurve::new(self.model.long_form_in(|number| field.numbered(number)))
    }

    /// The short Weierstrass form, for p > 3.
    pub(crate) fn short<'f>(&self, field: &'f Field) -> ShortCurve<'f> {
        match &self.model {
            Model::Weierstrass { a, b } => ShortCurve { a: field.numbered(a), b: field.numbered(b) },
            _ => self.long(field).short(),
        }
    }

    /// The quicker of those two forms that the field allows.
    pub(crate) fn abscissas<'f>(&self, field: &'f Field) -> Box<dyn Abscissas<'f> + 'f> {
        if *self.p() > 3 { Box::new(self.short(field)) } else { Box::new(self.long(field)) }
    }
}
