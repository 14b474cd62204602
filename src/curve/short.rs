//! The curve y² = x³ + a·x + b in characteristic above 3.

use rug::Integer;

use super::{Abscissas, Affine, Curve, Group, KummerLine, Model, Point};
use crate::error::Result;
use crate::field::{Arithmetic, Field, Fp, with_arithmetic};
use crate::poly::Poly;
use crate::poly::quotient::distinct_roots;
use crate::runtime::{Rng, Stop};

#[derive(Clone, Debug, PartialEq)]
pub struct ShortCurve<'f> {
    pub a: Fp<'f>,
    pub b: Fp<'f>,
}

impl<'f> ShortCurve<'f> {
    /// A curve with the given j-invariant.
    pub fn with_j(j: &Fp<'f>) -> Self {
        let field = j.field();
        match (-j + 1728).inverse() {
            _ if j.is_zero() => Self { a: field.zero(), b: field.one() },
            None => Self { a: field.one(), b: field.zero() },
            Some(inverse) => Self { a: j * &inverse * 3, b: j * inverse * 2 },
        }
    }

    pub fn field(&self) -> &'f Field {
        self.a.field()
    }

    pub fn to_curve(&self) -> Result<Curve> {
        Curve::with_model(
            self.field().definition().clone(),
            Model::Weierstrass { a: self.a.to_integer(), b: self.b.to_integer() },
        )
    }

    /// x³ + a·x + b.
    pub fn cubic(&self) -> Poly<'f> {
        Poly::new(self.field(), [self.b.clone(), self.a.clone(), self.field().zero(), self.field().one()])
    }

    pub fn cubic_at(&self, x: &Fp<'f>) -> Fp<'f> {
        (x.square() + &self.a) * x + &self.b
    }

    /// The discriminant of the cubic.
    pub fn discriminant(&self) -> Fp<'f> {
        -(self.a.cube() * 4 + self.b.square() * 27)
    }

    pub fn j_invariant(&self) -> Fp<'f> {
        self.a.cube() * -6912 / self.discriminant()
    }

    /// The quadratic twist by d, which is this curve again when d is a square.
    pub fn twist(&self, d: &Fp<'f>) -> Self {
        Self { a: &self.a * d.square(), b: &self.b * d.cube() }
    }

    /// The d for which the twist by d is the other curve.
    pub fn twists_to(&self, other: &Self) -> Vec<Fp<'f>> {
        let equation = |own: &Fp<'f>, other: &Fp<'f>, weight| Poly::scalar(own).shift_up(weight) - Poly::scalar(other);
        let common = equation(&self.a, &other.a, 2).gcd(&equation(&self.b, &other.b, 3));
        let roots = if common.degree() == 0 { Ok(Vec::new()) } else { distinct_roots(&common, &Stop::default()) };
        roots.expect("nothing stops it")
    }

    /// A u for which (u²·x, u³·y) takes this curve to the other.
    pub fn isomorphism_to(&self, other: &Self) -> Option<Fp<'f>> {
        self.twists_to(other).iter().find_map(Fp::sqrt)
    }

    /// The 24th power of Weber's function that belongs to the point (e, 0): a root of (u − 16)³ = j·u.
    pub fn weber_power(&self, e: &Fp<'f>) -> Fp<'f> {
        -(e.square() * 144 / (e.square() * 3 + &self.a)) + 64
    }

    /// The abscissas of the curve and its twist, in some form of the field's arithmetic.
    pub fn line<F: Arithmetic>(&self, f: F) -> KummerLine<F> {
        KummerLine::new(f, f.enter(self.a.limbs()), f.enter(self.b.limbs()))
    }

    pub fn multiply(&self, point: &Point<Fp<'f>>, n: &Integer) -> Point<Fp<'f>> {
        let (field, Affine { x, y }) = (self.field(), point.as_ref()?);
        with_arithmetic!(field, |f| {
            let point = Some(Affine { x: f.enter(x.limbs()), y: f.enter(y.limbs()) });
            let Affine { x, y } = Group::new(f, f.enter(self.a.limbs())).multiply_signed(&point, n)?;
            Some(Affine { x: field.numbered(&f.leave(x)), y: field.numbered(&f.leave(y)) })
        })
    }
}

impl<'f> Abscissas<'f> for ShortCurve<'f> {
    fn field(&self) -> &'f Field {
        self.field()
    }

    fn rng(&self) -> Rng {
        let limbs = self.field().order().as_limbs().iter().chain(self.a.limbs()).chain(self.b.limbs());
        Rng::from_words(limbs.copied())
    }

    fn random_abscissa(&self, side: i32, rng: &mut Rng) -> Fp<'f> {
        self.line(self.field()).random_abscissa(side, rng)
    }

    fn is_killed_by(&self, x: &Fp<'f>, n: &Integer) -> bool {
        with_arithmetic!(self.field(), |f| self.line(f).is_killed_by(&f.enter(x.limbs()), n.as_limbs()))
    }
}
