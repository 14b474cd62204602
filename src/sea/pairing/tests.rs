use super::*;
use crate::count::direct_trace;
use crate::curve::ShortCurve;
use crate::field::Field;
use crate::integer::small::primes_from;
use crate::isogeny::rational_isogenies;
use crate::kernel::lanes::VectorPath;
use crate::modpoly::Evaluator;
use crate::poly::testing::fields;
use crate::runtime::{Rng, Stop};
use crate::sea::cost::Costs;
use crate::sea::{Eigenvalue, eigenvalue as slow, eigenvalue_among};

/// Random curves with just two ℓ-isogenies, and λ mod ℓ for the first.
fn elkies_curves(field: &Field, l: u32) -> impl Iterator<Item = ([Isogeny<'_>; 2], u64)> {
    let (mut rng, stop) = (Rng::new(l.into()), Stop::default());
    let curves = std::iter::repeat_with(move || ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) });
    curves.filter(|curve| curve.to_curve().is_ok()).filter_map(move |curve| {
        let pair: [Isogeny; 2] =
            rational_isogenies(&curve, l as usize, None, &Evaluator::default(), &stop).unwrap().try_into().ok()?;
        let driver = Driver { prime: l, supervisor: None, stop: &stop };
        let lambda = eigenvalue_among(&curve, &pair[0].kernel, 1..l.into(), Eigenvalue::WholeRing, driver).unwrap()?;
        Some((pair, lambda))
    })
}

/// How many of so many curves get an answer. Each answer must be a root of X² − t·X + p for the directly counted t.
fn answers(p: u64, l: u64, curves: usize) -> usize {
    let (field, mut answers) = (Field::new(&p.into(), VectorPath::available()[0]), 0);
    let driver = Driver { prime: l as u32, supervisor: None, stop: &Stop::default() };
    for ([own, other], lambda) in elkies_curves(&field, l as u32).take(curves) {
        let Some(lifted) = eigenvalue(&own, &other, lambda, driver).unwrap() else { continue };
        let trace = direct_trace(&own.image.domain.to_curve().unwrap(), p as u32).rem_euclid((l * l) as i64) as u64;
        assert_eq!((lifted % l, (lifted * lifted + p) % (l * l)), (lambda, trace * lifted % (l * l)), "{l}, {p}");
        answers += 1;
    }
    answers
}

#[test]
fn the_eigenvalue_fits_the_directly_counted_trace() {
    for (l, p) in primes_from(5).take_while(|&l| l < 140).chain([193, 211, 263]).zip(primes_from(300_000)) {
        assert!(answers(p, l, 3) >= 2, "{l}");
    }
}

/// Here p takes every residue mod ℓ, and level tangents and periods of too low a degree are common.
#[test]
fn small_fields_get_the_right_answer_or_none() {
    let (mut tried, mut answered) = (0, 0);
    for l in [5, 7, 13, 17, 19, 37] {
        for p in primes_from(4 * l).take(60) {
            (tried, answered) = (tried + 4, answered + answers(p, l, 4));
        }
    }
    assert!(answered > tried / 2 && answered < tried, "{answered} of {tried}");
}

#[test]
fn every_vector_path_agrees_with_the_isogeny_cycle() {
    let stop = Stop::default();
    for field in &fields(&[45, 64, 148, 256, 400, 600]) {
        for l in [5, 7, 13] {
            let ([own, other], lambda) = elkies_curves(field, l).next().unwrap();
            let onward = rational_isogenies(own.codomain(), l as usize, None, &Evaluator::default(), &stop).unwrap();
            let curve = &own.image.domain;
            let next = onward.iter().find(|next| next.codomain().j_invariant() != curve.j_invariant()).unwrap();
            let (modulus, driver) = (u64::from(l * l), Driver { prime: l, supervisor: None, stop: &stop });
            let candidates = Vec::from_iter((lambda..modulus).step_by(l as usize));
            let (kernel, way) = (own.pull_back(&next.kernel), Eigenvalue::choose(Costs::new(field), l, 2));
            let expected = slow::eigenvalue(curve, &kernel, modulus, &candidates, way, driver);
            assert!(expected.unwrap().is_some());
            assert_eq!(eigenvalue(&own, &other, lambda, driver), expected, "{l}, {}", field.p());
        }
    }
}

/// A work directory may hold a square that this machine's plan would not ask for, and its repair must do it again.
#[test]
fn a_square_beyond_the_plan_is_no_isogeny_cycle() {
    for field in &fields(&[256, 2000]) {
        let costs = Costs::new(field);
        assert!(costs.pairs(337, 2) && costs.pairs(709, 2) && !costs.can_raise(709, 2));
    }
}

#[test]
fn wieferich_primes_are_not_served() {
    let unserved = primes_from(3).take_while(|&l| l < 5000).filter(|&l| !serves(l as u32));
    assert_eq!(Vec::from_iter(unserved), [3, 1093, 3511]);
}
