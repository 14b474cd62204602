//! Multiples of an abscissa on an ordinary curve in characteristic 3, with two thirds of the products of the long form.
//!
//! With x = b₂·X − b₄/b₂, the curve is a twist of y² = X³ + X² + c, where c = −1/j. There
//! X(2P) = (X⁴ + c·X − c)/(X³ + X² + c), and X(P + Q)·X(P − Q) = (X₁²X₂² − c·(X₁ + X₂ + 1))/(X₁ − X₂)².

use rug::Integer;

use super::LongCurve;
use super::ladder::{Abscissa, ladder};
use crate::field::Fp;

/// Whether n > 0 kills the points with the abscissa x. Nothing if the curve is supersingular or X is 0.
pub fn is_killed_by<'f>(curve: &LongCurve<'f>, x: &Fp<'f>, n: &Integer) -> Option<bool> {
    let over_b2 = curve.invariants.b2.inverse()?;
    let x = Some((x + &curve.invariants.b4 * &over_b2) * &over_b2).filter(|x| !x.is_zero())?;
    let c = -curve.invariants.discriminant() * over_b2.cube().square();
    let double = |Abscissa { x, z }: &Abscissa<Fp<'f>>| {
        let (xx, xz, zz) = (x.square(), x * z, z.square());
        let c_zz = &c * &zz;
        Abscissa {
            x: Fp::sum_of_products([[&xx, &xx], [&c_zz, &(&xz - &zz)]]),
            z: Fp::sum_of_products([[&xx, &xz], [&zz, &(c_zz + &xx)]]),
        }
    };
    let minus_c = -&c;
    let sum_times_difference = |p: &Abscissa<Fp<'f>>, q: &Abscissa<Fp<'f>>| {
        let (xx, zz) = (&p.x * &q.x, &p.z * &q.z);
        // With s = X₁Z₂ + X₂Z₁, this is s + Z₁Z₂, and the square of the difference is s² − X₁X₂Z₁Z₂.
        let sum = (&p.x + &p.z) * (&q.x + &q.z) - &xx;
        let s = &sum - &zz;
        Abscissa {
            x: Fp::sum_of_products([[&xx, &xx], [&(&minus_c * &zz), &sum]]),
            z: Fp::sum_of_products([[&s, &s], [&xx, &-zz]]),
        }
    };
    Some(ladder(x.field(), &x, n.as_limbs(), double, sum_times_difference).z.is_zero())
}
