use rug::Integer;

use super::*;
use crate::arith::testing::{fields, random_monic};
use crate::arith::{Rng, Stop};

#[test]
fn frobenius_matches_flint_on_every_path() {
    let mut rng = Rng::new(6);
    for field in fields(&[3, 13, 47, 64, 128, 192, 256, 384, 521, 1100]) {
        for degree in [2, 3, 4, 5, 9, 14, 23, 27, 30, 31, 32, 33, 74, 132] {
            let f = random_monic(&field, degree, &mut rng);
            let (ring, exponent) = (QuotientRing::new(&f), Integer::from(rng.word() | 1 << 63));
            let power = ring.pow_x(&exponent, &Stop::default()).unwrap();
            assert_eq!(ring.lift(&power), f.pow_x_by_flint(&exponent), "{} bits, degree {degree}", field.bits());
            assert!(ring.equal(&power, &ring.pow(&ring.x(), &exponent, &Stop::default()).unwrap()));
        }
    }
}

/// Coefficients of p/2 make the integers behind a product as large as they can be.
#[test]
fn weighted_sums_of_products_match_flint() {
    let mut rng = Rng::new(11);
    for field in fields(&[3, 46, 128, 256]) {
        let half = field.element(&Integer::from(field.p() >> 1));
        for degree in 1..=SCHOOLBOOK_DEGREE + 3 {
            let extreme = Poly::new(&field, vec![half.clone(); degree]);
            let f = Poly::monomial(&field, degree) + &extreme;
            let (ring, other) = (QuotientRing::new(&f), random_monic(&field, degree - 1, &mut rng));
            let [a, b] = [&extreme, &other].map(|poly| ring.factor(&ring.element(poly)));
            let sum = |terms: &[(i8, &Factor, &Factor)]| ring.lift(&ring.product_sum(terms));
            assert_eq!(sum(&[(-2, &a, &a)]), (extreme.square() * -2).rem(&f));
            assert_eq!(sum(&[(1, &a, &b), (-1, &b, &b)]), ((&extreme - &other) * &other).rem(&f));
            assert_eq!(ring.lift(&ring.square(&ring.element(&extreme))), extreme.square().rem(&f));
        }
    }
}

#[test]
fn short_exponents_match_division() {
    for field in fields(&[13, 128]) {
        for degree in [2, 7, 40] {
            let f = random_monic(&field, degree, &mut Rng::new(10));
            let ring = QuotientRing::new(&f);
            for exponent in 1..40usize {
                let power = ring.pow_x(&exponent.into(), &Stop::default()).unwrap();
                assert_eq!(ring.lift(&power), Poly::monomial(&field, exponent).rem(&f));
            }
        }
    }
}

#[test]
fn the_largest_fields_match_flint() {
    // Mersenne primes, so that no search is needed.
    for path in crate::arith::lanes::VectorPath::available() {
        for bits in [4423, 19937] {
            let field = Field::new(&((Integer::from(1) << bits) - 1), path);
            let (f, exponent) = (random_monic(&field, 11, &mut Rng::new(7)), Integer::from(1000));
            let ring = QuotientRing::new(&f);
            assert_eq!(ring.lift(&ring.pow_x(&exponent, &Stop::default()).unwrap()), f.pow_x_by_flint(&exponent));
        }
    }
}

#[test]
fn a_modulus_with_the_root_one_still_works() {
    for field in fields(&[128]) {
        let f = random_monic(&field, SCHOOLBOOK_DEGREE, &mut Rng::new(8)) * (Poly::monomial(&field, 1) - 1);
        let ring = QuotientRing::new(&f);
        assert!(matches!(ring.reducer, Reducer::Flint(_)));
        assert_eq!(ring.lift(&ring.pow_x(field.p(), &Stop::default()).unwrap()), f.pow_x_by_flint(field.p()));
    }
}

#[test]
fn composition_matches_horner() {
    let mut rng = Rng::new(9);
    for field in fields(&[20, 128, 300]) {
        for (degree, total) in [(1, 1), (2, 2), (7, 7), (30, 30), (30, 2000)] {
            let [f, g, h] = [degree, degree - 1, degree - 1].map(|degree| random_monic(&field, degree, &mut rng));
            let horner =
                g.coefficients().iter().rev().fold(Poly::zero(&field), |sum, c| (sum * &h + Poly::scalar(&c)).rem(&f));
            let ring = QuotientRing::new(&f);
            assert_eq!(ring.lift(&Composer::new(&ring, &ring.element(&h), total).compose(&ring.element(&g))), horner);
        }
    }
}

#[test]
fn a_split_polynomial_gives_a_root() {
    for field in fields(&[8, 100]) {
        let f = (1..20).fold(Poly::monomial(&field, 0), |f, k| f * (Poly::monomial(&field, 1) - 5 * k));
        assert!(f.evaluate(&one_root(&f, &Stop::default()).unwrap()).is_zero());
    }
}
