use rug::Integer;

use crate::field::{Arithmetic, Field, FiniteField, FixedDegree, Fp};
use crate::kernel::lanes::VectorPath;
use crate::poly::Poly;
use crate::poly::testing::{extension, random_monic};
use crate::runtime::Rng;

/// One field for each method of products, at the edges of its range.
fn fields() -> impl Iterator<Item = Field> {
    let sizes = [
        ("2", 2),
        ("2", 63),
        ("2", 64),
        ("2", 65),
        ("2", 200),
        ("3", 2),
        ("3", 33),
        ("31", 72),
        ("31", 73),
        ("9767", 19),
        ("23167", 8),
        ("65537", 96),
        ("2013265921", 7),
        ("4294967291", 9),
        ("18446744069414584321", 3),
        ("18446744073709551557", 5),
        ("170141183460469231731687303715884105727", 2),
        ("18446744073709551629", 4),
    ];
    // These moduli fold the high coefficients in with small weights.
    let goldilocks = 18446744069414584321u64;
    let light =
        [(goldilocks, vec![-1, -1, 0, 1]), (goldilocks, vec![-3, 0, 0, 0, 0, 1]), (2013265921, vec![-11, 0, 0, 0, 1])];
    let light = light
        .map(|(p, modulus)| Field::of(&FiniteField::with_modulus(p, modulus).unwrap(), VectorPath::available()[0]));
    sizes.into_iter().map(|(p, degree)| extension(p, degree, VectorPath::available()[0])).chain(light)
}

#[test]
fn elements_behave_as_polynomials_modulo_the_modulus() {
    let mut rng = Rng::new(40);
    for field in fields() {
        let prime = field.prime_field();
        let modulus = Poly::new(prime, field.definition().modulus().unwrap().iter().map(|c| prime.element(c)));
        let as_poly = |x: &Fp| Poly::from(field.coordinates(x));
        let mut values =
            vec![field.zero(), field.int(-1), field.generator(), field.numbered(&(field.order() - 1u8).into())];
        values.extend((0..4).map(|_| field.random(&mut rng)));
        for x in &values {
            assert_eq!(&field.numbered(&x.to_integer()), x);
            assert_eq!(x.inverse().map(|inverse| inverse * x), (!x.is_zero()).then(|| field.one()));
            assert_eq!(x.frobenius(), x.pow(field.p()));
            assert_eq!(
                field.element(&x.norm()),
                x.pow(&(Integer::from(field.order() - 1) / (field.p() - Integer::from(1))))
            );
            assert_eq!(x.square().sqrt().map(|root| root.square()), Some(x.square()));
            for y in &values {
                assert_eq!(as_poly(&(x * y)), (as_poly(x) * as_poly(y)).rem(&modulus));
                assert_eq!(as_poly(&(x + y)), as_poly(x) + as_poly(y));
                assert_eq!(as_poly(&(x - y)), as_poly(x) - as_poly(y));
            }
        }
        // The largest coordinates fill the sums soonest.
        let largest = Poly::new(&field, vec![values[3].clone(); 40]);
        assert_eq!(largest.coefficients().dot(0, largest.coefficients(), 0, 40), values[3].square() * 40);
    }
}

#[test]
fn polynomials_divide_and_have_their_gcds() {
    let mut rng = Rng::new(41);
    for field in fields() {
        let [a, b, c] = [7, 5, 3].map(|degree| random_monic(&field, degree, &mut rng));
        let (x, b) = (field.random(&mut rng), b.scale(&field.generator()));
        assert_eq!((&a * &b).evaluate(&x), a.evaluate(&x) * b.evaluate(&x));
        assert_eq!((&a * &b + &c).div_rem(&b), (a.clone(), c.clone()));
        assert_eq!((&a * &c).gcd(&((&a * &b + 1) * &c)), c);
    }
}

#[test]
fn a_modulus_is_accepted_just_when_flint_finds_one_factor() {
    let (mut rng, mut accepted) = (Rng::new(44), 0);
    for p in ["2", "3", "251", "18446744073709551557", "170141183460469231731687303715884105727"] {
        let prime = crate::poly::testing::field(p);
        for degree in [2, 3, 4, 6, 9, 12].into_iter().cycle().take(120) {
            let modulus = random_monic(&prime, degree, &mut rng);
            let field =
                FiniteField::with_modulus(prime.p().clone(), modulus.coefficients().iter().map(|c| c.to_integer()));
            assert_eq!(field.is_ok(), modulus.irreducible_factors()[0] == modulus, "{modulus:?} mod {p}");
            accepted += usize::from(field.is_ok());
        }
    }
    assert!(accepted > 80);
}

fn check_fixed_degree<const N: usize>(field: &Field) -> usize {
    let Some(f) = FixedDegree::<N>::new(field) else { return 0 };
    let mut rng = Rng::new(45);
    let values =
        [field.zero(), field.numbered(&(field.order() - 1u8).into()), field.random(&mut rng), field.random(&mut rng)];
    for (x, y) in values.iter().flat_map(|x| values.iter().map(move |y| (x, y))) {
        let [a, b] = [x, y].map(|value| f.enter(value.limbs()));
        let found = [f.mul(a, b), f.add(a, b), f.sub(a, b), f.inverse(a), f.add(f.one(), f.int(-3))];
        let expected = [x * y, x + y, x - y, x.inverse().unwrap_or(field.zero()), field.int(-2)];
        assert_eq!(found.map(|value| f.leave(value)), expected.map(|value| value.to_integer()));
    }
    1
}

#[test]
fn elements_of_a_fixed_degree_behave_as_the_others() {
    let checks = [
        check_fixed_degree::<2>,
        check_fixed_degree::<3>,
        check_fixed_degree::<4>,
        check_fixed_degree::<5>,
        check_fixed_degree::<7>,
    ];
    assert_eq!(fields().map(|field| checks.iter().map(|check| check(&field)).sum::<usize>()).sum::<usize>(), 7);
}
