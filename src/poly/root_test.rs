//! The rational roots of a polynomial by Graeffe's steps, which cost under half of a square mod f.
//!
//! With p − 1 = c·2^k − m, a root α ≠ 0 lies in F_p exactly when α^(c·2^k) = α^m. Let D have the (c·2^k)-th powers of
//! the roots of f as its roots: it takes one characteristic polynomial and k steps.
//!
//! If c and m are short, every rational root of f is found among the roots of D(X^m). For any other p, take c = 1 and
//! carry the α^m through the steps, at twice the cost. Either way a root that is not rational passes only by accident,
//! and is weeded out.

use rug::Integer;

use super::quotient::{Composer, QuotientRing, linear_part, roots_of_quadratic};
use super::{Poly, RootSquaring, Squared};
use crate::field::RootTest;
use crate::runtime::{Stop, Stopped};

impl RootTest {
    /// The steps that make D, for a monic f of positive degree below p.
    pub fn start<'f>(&self, f: &Poly<'f>, stop: &Stop) -> Result<RootSquaring<'f>, Stopped> {
        if self.c == 1 {
            return Ok(RootSquaring::new(f, self.k, self.carries.then_some(&self.m)));
        }
        let ring = QuotientRing::new(f);
        Ok(RootSquaring::new(&ring.characteristic_polynomial(&ring.pow_x(&self.c, stop)?, stop)?, self.k, None))
    }

    /// The product of the distinct linear factors of f, given the end of the steps.
    pub fn linear_part<'f>(&self, f: &Poly<'f>, end: &Squared<'f>, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        let candidates = match &end.numerator {
            _ if f.coefficient(0).is_zero() => f.clone(),
            Some(numerator) => self.carried_candidates(f, &end.denominator, numerator),
            None => self.candidates(f, &end.denominator, stop)?,
        };
        let discriminant = candidates.coefficient(1).square() - candidates.coefficient(0) * 4;
        match candidates.degree() {
            0 | 1 => Ok(candidates),
            2 if discriminant.legendre() == 1 => Ok(candidates),
            _ => linear_part(&candidates, stop),
        }
    }

    /// gcd(f, D(X^m)).
    fn candidates<'f>(&self, f: &Poly<'f>, d: &Poly<'f>, stop: &Stop) -> Result<Poly<'f>, Stopped> {
        // Reversing a polynomial inverts its roots.
        let d = if self.m < 0 { d.reverse(d.len()) } else { d.clone() };
        if let Some(steps) = self.squarings_for_m() {
            return Ok(f.gcd(&f.graeffe(steps, stop)?.gcd(&d).inflate(1 << steps)));
        }
        let ring = QuotientRing::new(f);
        let power = ring.pow_x(&self.m.as_abs(), stop)?;
        // D = X·high + D(0), since a composer takes no more coefficients than the degree.
        let high = Composer::new(&ring, &power, f.degree()).evaluate(&d.shift_down(1));
        let constant = ring.scale(&ring.one(), &d.coefficient(0));
        Ok(ring.gcd_with_modulus(&ring.add(&ring.mul(&high, &ring.factor(&power)), &constant)))
    }

    /// A factor of f with all its rational roots, from the numerator over D of Σ α^m/(X − β), where β = α^(2^k).
    fn carried_candidates<'f>(&self, f: &Poly<'f>, d: &Poly<'f>, numerator: &Poly<'f>) -> Poly<'f> {
        // Modulo D this is the numerator of Σ (α^m − β)/(X − β). It vanishes at the β of a rational root, simple or not.
        let passed = d.gcd(&(numerator - d.derivative().shift_up(1)).rem(d));
        match passed.degree() {
            0 => return passed,
            1 | 2 => {}
            _ => return f.clone(),
        }
        // With p − 1 = u·2^v and u odd, α^(2^v) has an order that divides u, so the other squarings can be undone.
        let (field, n) = (f.field(), Integer::from(f.field().p() - 1u32));
        let v = n.find_one(0).expect("p is above 1");
        let u = n >> v;
        let exponent = ((u.clone() + 1u32) >> 1u32).pow_mod(&(self.k - v).into(), &u).expect("the power is positive");
        let mut powers = Poly::monomial(field, 0);
        for beta in roots_of_quadratic(&passed) {
            powers = powers * Poly::new(field, [-beta.pow(&exponent), field.one()]);
        }
        f.gcd(&powers.inflate(1 << v))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::field::Field;
    use crate::integer::small::primes_from;
    use crate::kernel::lanes::VectorPath;
    use crate::poly::testing::random_monic;
    use crate::runtime::{Rng, Stepwise};

    /// c·2^k + offset.
    fn shaped(c: u64, k: u32, offset: i64) -> Integer {
        (Integer::from(c) << k) + offset
    }

    fn check(f: &Poly) {
        let stop = Stop::default();
        for test in RootTest::all(f.field().p()) {
            let mut squaring = test.start(f, &stop).unwrap();
            squaring.step();
            // A second run takes over from the first.
            let mut resumed = test.start(f, &stop).unwrap();
            resumed.resume(squaring.steps_left(), &squaring.state());
            assert_eq!(resumed.steps_left(), test.k - 1);
            resumed.run(&stop).unwrap();
            assert_eq!(test.linear_part(f, &resumed.squared(), &stop), linear_part(f, &stop), "{test:?} {f:?}");
        }
    }

    #[test]
    fn the_shape_is_read_from_the_prime() {
        for (c, k, m) in [(1, 255, 20), (1, 521, 2), (1, 192, -132), (16219299585, 16612, 2), (1, 256, (1 << 32) + 978)]
        {
            assert_eq!(
                RootTest::by_shape(&shaped(c, k, 1 - m)),
                Some(RootTest { c: c.into(), k, m: m.into(), carries: false })
            );
        }
    }

    #[test]
    fn the_roots_are_those_of_frobenius_over_shaped_primes() {
        let mut rng = Rng::new(3);
        for p in [shaped(1, 127, -1), shaped(1, 255, -19), shaped(1, 192, 133), shaped(16219299585, 170, -1)] {
            for field in VectorPath::available().into_iter().map(|path| Field::new(&p, path)) {
                for (degree, roots) in [(3, 0), (4, 2), (12, 1), (22, 2), (30, 0), (2, 5)] {
                    let mut f = random_monic(&field, degree, &mut rng);
                    for _ in 0..roots {
                        f = f * random_monic(&field, 1, &mut rng);
                    }
                    check(&f);
                }
            }
        }
    }

    /// Falling back on X^p would give the right roots too, so this looks at the candidates.
    #[test]
    fn carried_powers_single_out_the_rational_roots_over_any_prime() {
        let (mut rng, stop) = (Rng::new(5), Stop::default());
        for (v, bits) in [(1, 90), (2, 256), (4, 400), (6, 130)] {
            let primes = std::iter::repeat_with(|| rng.prime(bits));
            let p = primes.into_iter().find(|p| Integer::from(p - 1u32).find_one(0) == Some(v)).unwrap();
            let test = RootTest::carrying(&p).unwrap();
            for field in VectorPath::available().into_iter().map(|path| Field::new(&p, path)) {
                let mut polys = std::iter::repeat_with(|| random_monic(&field, 16, &mut rng));
                let f = polys.find(|f| linear_part(f, &stop).unwrap().degree() == 2).unwrap();
                let mut squaring = test.start(&f, &stop).unwrap();
                squaring.run(&stop).unwrap();
                let Squared { denominator, numerator } = squaring.squared();
                let candidates = test.carried_candidates(&f, &denominator, &numerator.unwrap());
                assert_eq!(Ok(candidates), linear_part(&f, &stop), "{p}");
            }
        }
        assert_eq!(RootTest::carrying(&641.into()), None);
    }

    /// In small fields false roots are common, as are repeated roots and the root 0.
    #[test]
    fn false_roots_are_weeded_out() {
        let mut rng = Rng::new(4);
        for p in primes_from(17).take(60) {
            let field = Field::new(&p.into(), VectorPath::available()[0]);
            for degree in (1..14).cycle().take(52) {
                check(&random_monic(&field, degree, &mut rng));
            }
        }
    }
}
