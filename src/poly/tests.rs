//! The kernel on each vector path against FLINT. The sizes straddle the limb and digit boundaries.

use super::{RootSquaring, Squared, half_gcd_len};
use crate::runtime::Stepwise;
use rug::Integer;

use super::Poly;
use super::testing::{fields, random_monic};
use crate::field::{Field, Vector};
use crate::kernel::{Operand, euclid, product, transform_len, transform_prime};
use crate::runtime::{Rng, Stop};

const SIZES: [u32; 16] = [3, 17, 45, 46, 49, 64, 94, 128, 192, 193, 256, 258, 414, 521, 640, 1100];

/// Coefficients of ±p/2, which make every sum as large as it can be.
fn extreme(field: &Field, len: usize) -> Poly<'_> {
    Poly::new(field, (0..len).map(|_| field.element(&Integer::from(field.p() >> 1))))
}

#[test]
fn elementwise_operations_match_the_field() {
    let mut rng = Rng::new(3);
    for field in fields(&SIZES) {
        let kernel = field.kernel();
        for len in [1, 8, 19, 45] {
            let edges = [field.zero(), field.int(-1), extreme(&field, 1).coefficient(0)];
            let a = Vector::collect(
                &field,
                (0..len).map(|i| edges.get(i).cloned().unwrap_or_else(|| field.random(&mut rng))),
            );
            let b = Vector::collect(&field, (0..len).map(|_| field.random(&mut rng)));
            let (x, y) = (a.to_batch(), b.to_batch());
            let sum = kernel.combine(&[(7, (&x).into()), (-9, Operand::Shifted(&y, 3))], len);
            let sum = Vector::from_batch(&field, &sum);
            let terms = [
                (1, (&x).into(), (&y).into()),
                (-1, (&x).into(), Operand::Repeated(&y, 0)),
                (1, (&y).into(), (&y).into()),
            ];
            let products = Vector::from_batch(&field, &kernel.products(&terms, len));
            for i in 0..len {
                let shifted = if i < 3 { field.zero() } else { b.get(i - 3) };
                assert_eq!(sum.get(i), a.get(i) * 7 - shifted * 9);
                let expected = a.get(i) * (b.get(i) - b.get(0)) + b.get(i).square();
                assert_eq!(products.get(i) * field.element(&kernel.radix()), expected);
            }
        }
    }
}

#[test]
fn products_match_flint_at_every_transform_length() {
    let mut rng = Rng::new(4);
    for field in fields(&SIZES) {
        let mut len = 2;
        while len < 300 {
            let random = [len / 2, (len - 1) / 2].map(|degree| random_monic(&field, degree, &mut rng));
            for [a, b] in [random, [extreme(&field, len / 2 + 1), extreme(&field, len.div_ceil(2))]] {
                let got = Poly::from_batch(&field, &product(field.kernel(), &a.to_batch(), &b.to_batch(), len));
                assert_eq!(got, a.mul_low_by_flint(&b, len), "{} bits, length {len}", field.bits());
            }
            len = transform_len(len + 1);
        }
    }
}

#[test]
fn gcd_matches_flint() {
    let mut rng = Rng::new(5);
    for field in fields(&SIZES) {
        for (common, rest) in [(0, 9), (1, 20), (2, 41), (7, 7)] {
            let common = random_monic(&field, common, &mut rng);
            let [a, b] = [rest + 1, rest].map(|degree| &common * random_monic(&field, degree, &mut rng));
            let pair = euclid(field.kernel(), a.to_batch(), b.to_batch(), 0);
            let [long, short] = pair.map(|batch| Poly::from_batch(&field, &batch));
            assert_eq!(long.gcd_by_flint(&short), a.gcd_by_flint(&b));
            assert!(field.bits() < 40 || short.is_zero() || short.degree() == 0);
        }
    }
}

/// Over F_5 the degrees often fall by more than one.
#[test]
fn halving_stops_at_the_remainders_of_euclid() {
    let mut rng = Rng::new(16);
    for field in fields(&[130]).into_iter().chain([crate::poly::testing::field("5")]) {
        for (common, long, short) in [(0, 70, 69), (0, 97, 60), (0, 40, 10), (50, 33, 32), (2, 64, 63), (0, 17, 16)] {
            let common = random_monic(&field, common, &mut rng);
            let [a, b] = [long, short].map(|degree| &common * random_monic(&field, degree, &mut rng));
            let mut expected = [a.clone(), b.clone()];
            while expected[1].len() > a.degree().div_ceil(2) {
                expected = [expected[1].clone(), expected[0].rem(&expected[1])];
            }
            assert_eq!(a.halved_pair(&b), expected);
        }
    }
}

#[test]
fn an_inverse_exists_just_where_flint_finds_no_common_factor() {
    let mut rng = Rng::new(18);
    for field in fields(&[130]).into_iter().chain([crate::poly::testing::field("5")]) {
        for (common, long, short) in
            [(0, 1, 0), (0, 9, 8), (0, 70, 69), (0, 97, 20), (0, 40, 50), (1, 33, 32), (3, 3, 0)]
        {
            let common = random_monic(&field, common, &mut rng);
            let [f, a] = [long, short].map(|degree| &common * random_monic(&field, degree, &mut rng) * 2);
            let product = a.inverse_modulo(&f).map(|inverse| (inverse * &a).rem(&f));
            assert_eq!(product, Some(f.gcd_by_flint(&a.rem(&f))).filter(|gcd| gcd.degree() == 0));
        }
    }
}

#[test]
fn long_gcds_find_the_common_factor() {
    let (mut rng, field) = (Rng::new(17), crate::poly::testing::field(&Rng::new(1).prime(1300).to_string()));
    for (common, inflation) in [(0, 1), (2, 1), (300, 1), (1, 3)] {
        let common = random_monic(&field, common, &mut rng);
        let degree = 2 * half_gcd_len(&field) / inflation;
        let [a, b] = [degree + 1, degree].map(|degree| random_monic(&field, degree, &mut rng).inflate(inflation));
        assert_eq!((a * &common).gcd(&(b * &common)), common);
    }
}

/// G(X²) = (−1)^d·f(X)·f(−X), by FLINT.
fn graeffe_step_by_flint<'f>(f: &Poly<'f>) -> Poly<'f> {
    let mirrored = Poly::new(f.field(), (0..f.len()).map(|i| f.coefficient(i) * [1, -1][i % 2]));
    let product = f.mul_low_by_flint(&mirrored, 2 * f.len());
    Poly::new(f.field(), product.coefficients().iter().step_by(2)).monic()
}

/// The degrees give first passes of each radix, and transforms that are just as long as the degree or longer.
#[test]
fn graeffe_steps_match_flint() {
    let mut rng = Rng::new(14);
    for field in fields(&SIZES) {
        for degree in [0, 1, 2, 5, 6, 9, 12, 14, 27, 31, 32, 48, 62, 64, 128, 129] {
            let largest = extreme(&field, degree) + Poly::monomial(&field, degree);
            for f in [random_monic(&field, degree, &mut rng), largest] {
                let expected = (0..3).fold(f.clone(), |f, _| graeffe_step_by_flint(&f));
                assert_eq!(f.graeffe(3, &Stop::default()).unwrap(), expected, "{} bits, degree {degree}", field.bits());
            }
        }
    }
}

/// The expected fraction comes from the definition, Σ α^m/(X − α^(2^k)).
#[test]
fn graeffe_steps_carry_a_power_of_each_root() {
    let mut rng = Rng::new(18);
    for field in fields(&SIZES) {
        for (degree, exponent) in [(1, 5u64), (8, 0b110100), (9, 0b001011), (27, 0), (31, 63), (32, 0b010110)] {
            let (mut f, mut denominator, mut numerator) =
                (Poly::monomial(&field, 0), Poly::monomial(&field, 0), Poly::zero(&field));
            for _ in 0..degree {
                let root = field.random(&mut rng);
                let pole = Poly::new(&field, [-root.pow_small(64), field.one()]);
                numerator = numerator * &pole + denominator.scale(&root.pow_small(exponent));
                (f, denominator) = (f * Poly::new(&field, [-root, field.one()]), denominator * pole);
            }
            let mut squaring = RootSquaring::new(&f, 6, Some(&exponent.into()));
            squaring.run(&Stop::default()).unwrap();
            assert_eq!(squaring.squared(), Squared { denominator, numerator: Some(numerator) });
        }
    }
}

#[test]
fn graeffe_steps_raise_the_roots() {
    let mut rng = Rng::new(15);
    let special = [2, transform_prime(1)].map(|p| crate::poly::testing::field(&p.to_string()));
    for field in fields(&[255]).iter().chain(&special) {
        let roots: Vec<_> = (0..18).map(|_| field.random(&mut rng)).collect();
        let [f, expected] = [0, 40].map(|steps| {
            let factors = roots.iter().map(|root| Poly::new(field, [-root.pow_small(1 << steps), field.one()]));
            factors.fold(Poly::monomial(field, 0), |product, factor| product * factor)
        });
        assert_eq!(f.graeffe(0, &Stop::default()).unwrap(), f);
        assert_eq!(f.graeffe(40, &Stop::default()).unwrap(), expected);
        let stop = Stop::default();
        stop.raise();
        assert!(f.graeffe(40, &stop).is_err());
    }
}
