//! The curve y² = x³ + a·x + b over F_p, for p > 3.

use rug::Integer;

use super::{Group, Point};
use crate::arith::fixed::with_arithmetic;
use crate::arith::{Field, Fp, Poly, Rng};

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

    /// A generator seeded by the curve, so that a count takes the same steps every time.
    pub fn rng(&self) -> Rng {
        let limbs = self.field().p().as_limbs().iter().chain(self.a.limbs()).chain(self.b.limbs());
        Rng::new(limbs.fold(0, |seed: u64, limb| (seed.rotate_left(23) ^ limb).wrapping_mul(0x9e37_79b9_7f4a_7c15)))
    }

    /// A random abscissa, not 0, of a point of order above 2 on the curve (`side` 1) or on its twist (−1).
    /// Fields above 229 always have one.
    pub fn random_abscissa(&self, side: i32, rng: &mut Rng) -> Fp<'f> {
        loop {
            let x = self.field().random(rng);
            if !x.is_zero() && self.cubic_at(&x).legendre() == side {
                return x;
            }
        }
    }

    /// A model of the curve or of its twist with the point that has the abscissa x, found with no square root.
    pub fn model_through(&self, x: &Fp<'f>) -> (Self, Point<'f>) {
        let d = self.cubic_at(x);
        (self.twist(&d), Some((x * &d, d.square())))
    }

    /// Whether n > 0 kills the points with the abscissa x ≠ 0, on the curve or on its twist.
    pub fn is_killed_by(&self, x: &Fp<'f>, n: &Integer) -> bool {
        with_arithmetic!(self.field(), |f| Group::new(f, self).is_killed_by(x, n))
    }

    pub fn multiply(&self, point: &Point<'f>, n: &Integer) -> Point<'f> {
        with_arithmetic!(self.field(), |f| {
            let group = Group::new(f, self);
            group.leave(&group.multiply(&group.enter(point), n))
        })
    }
}
