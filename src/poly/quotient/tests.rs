use rug::Integer;

use super::*;
use crate::kernel::lanes::VectorPath;
use crate::kernel::{Montgomery, transform_prime};
use crate::poly::RootSquaring;
use crate::poly::testing::{fields, random_monic};
use crate::runtime::{Rng, Stepwise, Stop};

/// The ring with its usual method, and with the kernel's transforms if that is another.
fn rings<'f>(f: &Poly<'f>) -> Vec<QuotientRing<'f>> {
    let usual = QuotientRing::new(f);
    let other = match Reducer::new(f) {
        Reducer::Barrett(_) => Some(QuotientRing::on_lanes(f)),
        Reducer::Limbs(_) if f.degree() > 8 => Montgomery::new(f.field().kernel(), &f.to_batch())
            .map(|plan| QuotientRing::with_reducer(f, Reducer::Montgomery(plan))),
        _ => None,
    };
    other.into_iter().chain([usual]).collect()
}

#[test]
fn frobenius_matches_flint_on_every_path() {
    let mut rng = Rng::new(6);
    for field in fields(&[3, 13, 47, 64, 128, 192, 256, 384, 521, 1100]) {
        for degree in [2, 3, 4, 5, 9, 14, 20, 21, 23, 27, 30, 31, 32, 33, 56, 57, 74, 132] {
            let f = random_monic(&field, degree, &mut rng);
            check_power(&f, &Integer::from(rng.word() | 1 << 63));
        }
    }
}

/// At this size every loop also asks for the memory that later ones will read.
#[test]
fn operands_beyond_the_cache_match_flint() {
    let (mut rng, stop) = (Rng::new(19), Stop::default());
    let field = crate::poly::testing::field(&rng.prime(1100).to_string());
    let f = random_monic(&field, 860, &mut rng);
    check_power(&f, &Integer::from(0b1_1010_0110_1101));
    // The weights α^m add up to the leading coefficient of the carried numerator, and to that of X^m·f′ mod f.
    let m = Integer::from(0b1101_0010_1101);
    let mut squaring = RootSquaring::new(&f, 12, Some(&m));
    squaring.run(&stop).unwrap();
    let expected = f.pow_x_by_flint(&m).mul_low_by_flint(&f.derivative(), 2 * f.len()).rem(&f).coefficient(859);
    assert_eq!(squaring.squared().numerator.unwrap().coefficient(859), expected);
}

fn check_power(f: &Poly, exponent: &Integer) {
    let expected = f.pow_x_by_flint(exponent);
    for ring in rings(f) {
        let power = ring.pow_x(exponent, &Stop::default()).unwrap();
        assert_eq!(ring.lift(&power), expected, "{} bits, degree {}", f.field().bits(), f.degree());
        assert!(ring.equal(&power, &ring.pow(&ring.x(), exponent, &Stop::default()).unwrap()));
    }
}

/// The size of p decides how many primes are kept and dropped, which groups fold, and how well the kept primes
/// reduce. The degrees give first passes of each radix.
#[test]
fn every_size_of_p_matches_flint() {
    let mut rng = Rng::new(12);
    for (index, field) in fields(&(3..=410).chain((414..=600).step_by(6)).collect::<Vec<_>>()).iter().enumerate() {
        let degree = [32, 36, 47, 54, 64, 80, 96][index % 7];
        check_power(&random_monic(field, degree, &mut rng), &Integer::from(0b1110_1101_0110));
    }
}

#[test]
fn a_transform_prime_works_as_p() {
    for path in VectorPath::available() {
        for index in 0..4 {
            let field = Field::new(&transform_prime(index).into(), path);
            for degree in [5, 40] {
                check_power(&random_monic(&field, degree, &mut Rng::new(13)), field.p());
            }
        }
    }
}

/// Coefficients of p/2 make the integers behind a product as large as they can be.
#[test]
fn weighted_sums_of_products_match_flint() {
    let mut rng = Rng::new(11);
    for field in fields(&[3, 46, 128, 256, 384]) {
        let half = field.element(&Integer::from(field.p() >> 1));
        for degree in 1..=33 {
            let extreme = Poly::new(&field, vec![half.clone(); degree]);
            let f = Poly::monomial(&field, degree) + &extreme;
            let other = random_monic(&field, degree - 1, &mut rng);
            for ring in rings(&f) {
                let [a, b] = [&extreme, &other].map(|poly| ring.factor(&ring.element(poly)));
                let sum = |terms: &[(i8, &Factor, &Factor)]| ring.lift(&ring.product_sum(terms));
                assert_eq!(sum(&[(-2, &a, &a)]), (extreme.square() * -2).rem(&f));
                assert_eq!(sum(&[(1, &a, &b), (-1, &b, &b)]), ((&extreme - &other) * &other).rem(&f));
                assert_eq!(ring.lift(&ring.square(&ring.element(&extreme))), extreme.square().rem(&f));
                let fifth = ring.pow(&ring.element(&extreme), &5.into(), &Stop::default()).unwrap();
                assert_eq!(ring.lift(&fifth), (extreme.square().square() * &extreme).rem(&f));
            }
        }
    }
}

/// Each p is the largest for its number of limbs, and the stored coefficients are the largest and the least. A short
/// factor is at or around the length from which folds are paired.
#[test]
fn products_on_limbs_hold_extreme_and_short_factors() {
    let mut rng = Rng::new(20);
    let paths = VectorPath::available().into_iter().filter(|path| path.has_ifma());
    for (path, bits) in paths.flat_map(|path| [102u32, 154, 206, 258, 414, 570].map(|bits| (path, bits))) {
        let field = Field::new(&(Integer::from(1) << bits).prev_prime(), path);
        let (half, most) = (field.element(&Integer::from(field.p() >> 1)), schoolbook_degree(&field));
        for d in [1, 7, most / 2, most - 1, most] {
            let f = random_monic(&field, d, &mut rng);
            let ring = QuotientRing::new(&f);
            assert!(matches!(Reducer::new(&f), Reducer::Limbs(_)));
            let stored = |c: &Fp, len: usize| ring.engine.hold(&Poly::new(&field, vec![field.embed(c); len]));
            let a = stored(&half, d);
            for b in [0, 1, 4, d.saturating_sub(2), d - 1, d].map(|len| stored(&-&half, len.min(d))) {
                let expected = (ring.lift(&a) * ring.lift(&b)).rem(&f);
                let [a, b] = [&a, &b].map(|x| ring.factor(x));
                for c in [2, -2] {
                    assert_eq!(ring.lift(&ring.product_sum(&[(c, &a, &b)])), &expected * i64::from(c), "{bits}, {d}");
                }
            }
            assert_eq!(ring.lift(&ring.pow(&a, &2.into(), &Stop::default()).unwrap()), ring.lift(&a).square().rem(&f));
        }
    }
}

#[test]
fn short_exponents_match_division() {
    for field in fields(&[13, 128]) {
        for degree in [1, 2, 7, 40] {
            let f = random_monic(&field, degree, &mut Rng::new(10));
            for ring in rings(&f) {
                for exponent in 1..40usize {
                    let power = ring.pow_x(&exponent.into(), &Stop::default()).unwrap();
                    assert_eq!(ring.lift(&power), Poly::monomial(&field, exponent).rem(&f));
                }
            }
        }
    }
}

#[test]
fn the_largest_fields_match_flint() {
    // Mersenne primes, so that no search is needed.
    for path in VectorPath::available() {
        for bits in [4423, 19937] {
            let field = Field::new(&((Integer::from(1) << bits) - 1), path);
            for degree in [8, 11, 32] {
                check_power(&random_monic(&field, degree, &mut Rng::new(7)), &Integer::from(1000));
            }
        }
    }
}

#[test]
fn a_modulus_with_the_root_one_still_works() {
    for field in fields(&[128]) {
        let f = random_monic(&field, schoolbook_degree(&field), &mut Rng::new(8)) * (Poly::monomial(&field, 1) - 1);
        let ring = QuotientRing::on_lanes(&f);
        assert!(matches!(Reducer::on_lanes(&f), Reducer::Barrett(_)));
        assert_eq!(ring.lift(&ring.pow_x(field.p(), &Stop::default()).unwrap()), f.pow_x_by_flint(field.p()));
    }
}

#[test]
fn composition_matches_horner() {
    let mut rng = Rng::new(9);
    for field in fields(&[20, 128, 300, 400]) {
        for (degree, total) in [(1, 1), (2, 2), (7, 7), (9, 90), (13, 13), (30, 30), (30, 2000), (32, 1), (131, 131)] {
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

/// The schoolbook methods are the reference. The fields take each way through the points' conversions, and the
/// coefficients with every coordinate near p/2 make the values there as large as they can be.
#[test]
fn extensions_match_the_schoolbook_methods_on_every_path() {
    let (mut rng, stop) = (Rng::new(43), Stop::default());
    let sizes = [
        ("37", 9),
        ("4194301", 3),
        ("35184372088777", 4),
        ("70368744177643", 2),
        ("18446744069414584321", 5),
        ("18446744069414584321", 3),
        ("2013265921", 7),
        ("77371252455336267181195229", 3),
        ("170141183460469231731687303715884105727", 2),
    ];
    for (path, (p, n)) in VectorPath::available().into_iter().flat_map(|path| sizes.map(|size| (path, size))) {
        let field = crate::poly::testing::extension(p, n, path);
        let extreme = field.numbered(&Integer::from(field.order() >> 1));
        for degree in [2, 5, 12, 19] {
            let f = random_monic(&field, degree, &mut rng);
            let slow = |a, b| Poly::mul_low_by_flint(&a, &b, 2 * degree).rem(&f);
            for ring in rings(&f) {
                let stored = ring.engine.hold(&Poly::new(&field, vec![extreme.clone(); degree]));
                let (a, b) = (ring.lift(&stored), random_monic(&field, degree - 1, &mut rng));
                assert_eq!(ring.lift(&ring.square(&stored)), slow(a.clone(), a.clone()));
                assert_eq!(ring.lift(&ring.mul(&stored, &ring.factor(&ring.element(&b)))), slow(a, b));
                if degree <= 5 {
                    assert!(
                        ring.equal(
                            &ring.frobenius(&stop).unwrap(),
                            &ring.pow(&ring.x(), field.order(), &stop).unwrap()
                        )
                    );
                }
            }
        }
    }
}
