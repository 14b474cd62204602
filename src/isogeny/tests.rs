use rug::Integer;

use super::*;
use crate::curve::{Affine, ShortCurve};
use crate::modpoly::{Evaluator, ModularPoint};
use crate::poly::Poly;
use crate::poly::quotient::{QuotientRing, roots_of_quadratic};
use crate::poly::testing::field;
use crate::runtime::{Rng, Stop};

fn images<'f>(curve: &ShortCurve<'f>, level: usize) -> Vec<NormalizedImage<'f>> {
    let instance = Evaluator::default().instantiate(&ModularPoint::new(curve), level, &Stop::default()).unwrap();
    let ring = QuotientRing::new(instance.polynomial());
    let split = ring.gcd_with_modulus(&ring.sub(&ring.pow_x(curve.field().p(), &Stop::default()).unwrap(), &ring.x()));
    let roots = if (1..=2).contains(&split.degree()) { roots_of_quadratic(&split) } else { Vec::new() };
    roots.iter().map(|root| NormalizedImage::new(curve, level, &instance.neighbour(root).unwrap()).unwrap()).collect()
}

#[test]
fn an_isogeny_matches_pari() {
    // A factor of elldivpol(E, 23) and its ellisogeny, in PARI/GP 2.17.
    let field = field("1000000000000037");
    let kernel = [
        291991287179588,
        798409546420415,
        986864225686908,
        953991429386825,
        850539011785032,
        924161892358371,
        119071082950379,
        193978139319690,
        727384057336334,
        883305577337873,
        577879998389907,
        1,
    ];
    let codomain = ShortCurve { a: field.int(170237374619020), b: field.int(358637023388163) };
    let images = images(&ShortCurve { a: field.int(2), b: field.int(3) }, 23);
    let image = images.iter().find(|image| image.codomain == codomain).unwrap();
    assert_eq!(image.abscissa_sum, -field.int(kernel[10]));
    assert_eq!(image.kernel_by_elkies(), Poly::new(&field, kernel.map(|c| field.int(c))));
}

#[test]
fn both_methods_give_a_kernel_that_maps_the_curve_to_its_image() {
    let (field, mut rng) = (field("170141183460469231731687303715884105727"), Rng::new(13));
    for level in [3, 5, 7, 11, 13, 31, 67, 131] {
        let mut curves = std::iter::repeat_with(|| ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) });
        let image = curves.find_map(|curve| images(&curve, level).pop()).unwrap();
        assert_eq!(image.kernel_by_bmss(), image.kernel_by_elkies(), "level {level}");
        // Points of order 2 go to points of order 2.
        let isogeny = image.isogeny();
        assert!(isogeny.pull_back(&isogeny.image.codomain.cubic()).rem(&isogeny.image.domain.cubic()).is_zero());
    }
}

/// Small fields hold every degenerate case: j = 0 and 1728 on either side with all twists, loops, double edges, scalar
/// Frobenius, supersingular curves, and p ≤ ℓ + 2.
#[test]
fn every_method_finds_the_kernels_that_the_division_polynomial_has() {
    let (evaluator, stop, mut by_branches) = (Evaluator::default().for_many_curves(), Stop::default(), 0);
    for p in [5i64, 7, 13, 19, 29, 37, 43, 59, 61, 101, 127] {
        let field = field(&p.to_string());
        let special = (1..p.min(14)).flat_map(|c| [[0, c], [c, 0]]).map(|c| c.map(|c| field.int(c)));
        let plain = (0..p).map(|j| ShortCurve::with_j(&field.int(j)));
        for curve in special.map(|[a, b]| ShortCurve { a, b }).chain(plain) {
            let trace = Integer::from(-(0..p).map(|x| curve.cubic_at(&field.int(x)).legendre()).sum::<i32>());
            for level in [3, 5, 7, 11, 13].into_iter().filter(|&level| level as i64 != p) {
                let expected = division::kernels(&curve, level);
                let check = |found: Vec<Isogeny>| {
                    let text = |kernel: &Poly| format!("{kernel:?}");
                    let is_found = |kernel| found.iter().any(|isogeny| text(&isogeny.kernel) == text(kernel));
                    assert!(
                        found.len() == expected.len() && expected.iter().all(is_found),
                        "{curve:?} mod {p}, level {level}"
                    );
                    for Isogeny { image, kernel } in found {
                        assert_eq!(Isogeny::with_kernel(&image.domain, level, kernel).image.codomain, image.codomain);
                    }
                };
                check(rational_isogenies(&curve, level, Some(&trace), &evaluator, &stop).unwrap());
                if level >= 5 && p > level as i64 + 2 {
                    let found = branches::by_branches(&curve, level, &evaluator, &stop).unwrap();
                    assert!(found.is_some() || p < 4 * level as i64 || trace == 0);
                    by_branches += usize::from(found.is_some());
                    found.map(check);
                }
                if !(trace.clone().square() - 4 * p).is_divisible_u((level * level) as u32) {
                    let lines = torsion::Eigenline::all(field.p(), &trace, level);
                    check(lines.iter().map(|line| line.isogeny(&curve, &trace, &stop).unwrap()).collect());
                }
            }
        }
    }
    assert!(by_branches > 1500);
}

#[test]
fn an_isogeny_and_its_dual_make_a_multiplication() {
    let (field, mut rng) = (field("170141183460469231731687303715884105727"), Rng::new(14));
    for level in [2, 3, 5, 13] {
        let mut curves = std::iter::repeat_with(|| ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) });
        let isogenies = |curve| rational_isogenies(&curve, level, None, &Evaluator::default(), &Stop::default());
        let isogeny = curves.find_map(|curve| isogenies(curve).unwrap().pop()).unwrap().twist(&field.int(5));
        let (curve, scale) = (&isogeny.image.domain, field.int((level * level) as i64));
        let point =
            (1..).map(|x| field.int(x)).find_map(|x| Some(Affine { y: curve.cubic_at(&x).sqrt()?, x })).unwrap();
        let mut x = point.x.clone();
        for step in [&isogeny, &isogeny.dual()] {
            let mut wrong = step.clone();
            wrong.kernel = wrong.kernel + 1;
            assert!(step.maps_points(std::slice::from_ref(&x)) && !wrong.maps_points(std::slice::from_ref(&x)));
            let Fraction { numerator, denominator } = step.maps().abscissa;
            x = numerator.evaluate(&x) / denominator.evaluate(&x);
        }
        assert_eq!(x, curve.multiply(&Some(point), &level.into()).unwrap().x * scale);
    }
}
