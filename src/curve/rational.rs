//! A curve over Q, and its reductions.

use rug::ops::Pow;
use rug::{Integer, Rational};

use super::{Curve, Invariants, Model};
use crate::error::{Result, refuse};
use crate::flint::limbs::rem_word;
use crate::integer::small::mul_mod;

/// An elliptic curve over Q.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RationalCurve {
    /// The invariants of an integral model, which need not be minimal.
    c4: Integer,
    c6: Integer,
    discriminant: Integer,
}

impl RationalCurve {
    /// y² + a₁xy + a₃y = x³ + a₂x² + a₄x + a₆, from [a₁, a₂, a₃, a₄, a₆]. [`Recipe`](crate::Recipe) also takes
    /// fractions and the other forms.
    pub fn new(coefficients: [impl Into<Integer>; 5]) -> Result<Self> {
        let invariants = Invariants::new(coefficients.map(Into::into));
        let discriminant = invariants.discriminant();
        if discriminant.is_zero() {
            refuse!("the curve is singular: its discriminant is 0");
        }
        Ok(Self { c4: invariants.c4(), c6: invariants.c6(), discriminant })
    }

    /// The curve of a model whose coefficients are to be divided by a common denominator.
    pub(crate) fn of_model(model: Model, denominator: &Integer) -> Result<Self> {
        let long = model.long_form_in(|n| Rational::from((n, denominator)));
        // The substitution x/u², y/u³ multiplies each aᵢ by uⁱ. No coefficient has a denominator beyond u.
        let u = denominator.clone().square();
        let mut integral = [1u32, 2, 3, 4, 6].map(|weight| u.clone().pow(weight));
        for (scale, coefficient) in integral.iter_mut().zip(long) {
            *scale = (coefficient * &*scale).into_numer_denom().0;
        }
        Self::new(integral)
    }

    /// [a, b] of the short form modulo a prime above 3, if the present model is good there.
    pub(crate) fn short_modulo(&self, p: u64) -> Option<[u64; 2]> {
        let residue = |n: &Integer, factor: i32| {
            let magnitude = rem_word(n.as_limbs(), p);
            let product = mul_mod(magnitude, u64::from(factor.unsigned_abs()) % p, p);
            if n.is_negative() == (factor < 0) { product } else { (p - product) % p }
        };
        (residue(&self.discriminant, 1) != 0).then(|| [residue(&self.c4, -27), residue(&self.c6, -54)])
    }

    /// The curve modulo a prime, unless its reduction is bad. It is good if c₄/u⁴ and c₆/u⁶, for the power u of p that
    /// leaves a unit as the discriminant, belong to a model without p in a denominator. Then they belong to one with a₁
    /// and a₃ in {0, 1} and a₂ in {−1, 0, 1}.
    pub(crate) fn reduction(&self, p: &Integer) -> Option<Curve> {
        let valuation = self.discriminant.clone().remove_factor(p).1;
        valuation.is_multiple_of(12).then_some(())?;
        let scaled = |c: &Integer, weight: u32| Rational::from((c, p.clone().pow(valuation / 12 * weight)));
        let (c4, c6) = (scaled(&self.c4, 4), scaled(&self.c6, 6));
        let residue = |x: Rational| x.denom().clone().invert(p).ok().map(|inverse| inverse * x.numer());
        for [a1, a2, a3] in (0..12i32).map(|n| [n % 2, n / 4 - 1, n / 2 % 2]) {
            let b2 = a1 + 4 * a2;
            let b4: Rational = (b2 * b2 - c4.clone()) / 24;
            let b6: Rational = (b4.clone() * 36 * b2 - b2.pow(3) - &c6) / 216;
            if let (Some(a4), Some(a6)) = (residue((b4 - a1 * a3) / 2), residue((b6 - a3) / 4)) {
                return Curve::over_prime(p.clone(), Model::Long([a1.into(), a2.into(), a3.into(), a4, a6])).ok();
            }
        }
        None
    }
}
