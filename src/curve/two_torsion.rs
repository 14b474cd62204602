//! The rational points of order 2, and the trace modulo 4 that follows from them.

use std::sync::OnceLock;

use rug::Integer;

use super::ShortCurve;
use crate::field::Fp;
use crate::poly::Poly;
use crate::poly::quotient::{QuotientRing, one_root};
use crate::runtime::{Stop, Stopped};

pub struct TwoTorsion<'f> {
    /// The rational part of the cubic, and one of its roots once that is asked for.
    split: Poly<'f>,
    abscissa: OnceLock<Fp<'f>>,
    trace_mod_four: u32,
}

/// What Frobenius does to the roots of the cubic.
#[derive(Debug, PartialEq)]
enum Permutation<'f> {
    Identity,
    Swap {
        fixed: Fp<'f>,
    },
    /// It takes e₁ to e₂ and e₂ to e₃. This is the character of δ = (e₁ − e₂)(e₂ − e₃)(e₃ − e₁).
    Cycle {
        character: i32,
    },
}

impl<'f> Permutation<'f> {
    /// By X^q modulo the cubic.
    fn by_power_of_x(curve: &ShortCurve<'f>, stop: &Stop) -> Result<Self, Stopped> {
        let cubic = curve.cubic();
        let ring = QuotientRing::new(&cubic);
        let frobenius = ring.frobenius(stop)?;
        let split = ring.gcd_with_modulus(&ring.sub(&frobenius, &ring.x()));
        Ok(match split.degree() {
            0 => {
                let (e1, e2) = (Poly::monomial(curve.field(), 1), ring.lift(&frobenius));
                let delta = ((&e1 - &e2) * (&e2 * 2 + &e1) * (&e1 * -2 - e2)).rem(&cubic).coefficient(0);
                Self::Cycle { character: delta.legendre() }
            }
            1 => Self::Swap { fixed: -split.coefficient(0) },
            _ => Self::Identity,
        })
    }

    /// By Cardano's formula, for a·b ≠ 0. A root is α + β, where αβ = −a/3 and α³ + β³ = −b. So w = (α/β)³ has the
    /// trace −27b²/a³ − 2, and Lucas's sequence gives the traces of its powers.
    ///
    /// Let q ≡ c = ±1 mod 3. If the discriminant is a square, the order of w divides q − c, and its power (q − c)/3 is
    /// the cube root of 1 by which Frobenius turns the roots. If not, the order divides q + c, and w has one cube root.
    fn by_radicals(curve: &ShortCurve<'f>, stop: &Stop) -> Result<Self, Stopped> {
        let (ShortCurve { a, b }, q) = (curve, curve.field().order());
        let (trace, c) = (b.square() * -27 / a.cube() - 2, if q.mod_u(3) == 1 { 1 } else { -1 });
        if curve.discriminant().legendre() < 0 {
            let [of_cube_root, _] = trace.lucas_terms(&(Integer::from(q + 2 * c) / 3), stop)?;
            let root_squared = (of_cube_root + 2) * a / -3;
            return Ok(Self::Swap { fixed: -b / (root_squared + a) });
        }
        let [of_turn, next] = trace.lucas_terms(&(Integer::from(q - c) / 3), stop)?;
        if (of_turn - 2).is_zero() {
            return Ok(Self::Identity);
        }
        // δ is c·(2·next + trace)·a³/9b.
        Ok(Self::Cycle { character: ((next * 2 + trace) * a * b * i64::from(c)).legendre() })
    }
}

impl<'f> TwoTorsion<'f> {
    pub fn new(curve: &ShortCurve<'f>, stop: &Stop) -> Result<Self, Stopped> {
        let (field, ShortCurve { a, b }) = (curve.field(), curve);
        // Over an extension X^q comes from X^p, whose exponent is shorter.
        let permutation = if field.degree() == 1 && !a.is_zero() && !b.is_zero() {
            Permutation::by_radicals(curve, stop)?
        } else {
            Permutation::by_power_of_x(curve, stop)?
        };
        let (split, order_mod_four) = match permutation {
            Permutation::Identity => (curve.cubic(), 0),
            // A single point (e, 0) of order 2 has a rational half exactly when 3e² + a is a square.
            Permutation::Swap { fixed } => {
                let has_half = (fixed.square() * 3 + a).legendre() == 1;
                (Poly::new(field, [-fixed, field.one()]), if has_half { 0 } else { 2 })
            }
            // On E[4] the determinant of Frobenius is q and its trace ±1. The character, which a twist reverses, tells which.
            Permutation::Cycle { character } => (Poly::monomial(field, 0), if character == 1 { 3 } else { 1 }),
        };
        Ok(Self { split, abscissa: OnceLock::new(), trace_mod_four: (field.order().mod_u(4) + 5 - order_mod_four) % 4 })
    }

    /// The abscissa of a rational point of order 2.
    pub fn abscissa(&self, stop: &Stop) -> Result<Option<&Fp<'f>>, Stopped> {
        if self.exists() && self.abscissa.get().is_none() {
            let root = one_root(&self.split, stop)?;
            self.abscissa.get_or_init(|| root);
        }
        Ok(self.abscissa.get())
    }

    /// Whether there is such a point.
    pub fn exists(&self) -> bool {
        self.split.degree() > 0
    }

    pub fn trace_mod_four(&self) -> u32 {
        self.trace_mod_four
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::integer::small::primes_from;
    use crate::kernel::lanes::VectorPath;
    use crate::runtime::Rng;

    #[test]
    fn radicals_permute_the_roots_as_the_power_of_x_does() {
        let (mut rng, stop) = (Rng::new(2), Stop::default());
        let mut primes: Vec<Integer> = primes_from(5).take(30).map(Integer::from).collect();
        primes.extend((60..700).step_by(40).map(|bits| rng.prime(bits)));
        for p in primes {
            let field = Field::new(&p, VectorPath::available()[0]);
            for _ in 0..40 {
                let curve = ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) };
                if !(curve.discriminant() * &curve.a * &curve.b).is_zero() {
                    let expected = Permutation::by_power_of_x(&curve, &stop);
                    assert_eq!(Permutation::by_radicals(&curve, &stop), expected, "{curve:?} mod {p}");
                }
            }
        }
    }
}
