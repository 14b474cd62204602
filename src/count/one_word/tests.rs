use rug::Integer;

use super::*;
use crate::count::{Counter, Start, direct_trace};
use crate::curve::Curve;
use crate::field::Field;
use crate::integer::small::primes_from;
use crate::kernel::lanes::VectorPath;
use crate::modpoly::Evaluator;
use crate::runtime::Stop;
use crate::sea::{Plan, Planner};

fn word_curve(p: u64, a: u64, b: u64) -> WordCurve {
    let f = FullWord::new(p);
    WordCurve { f, a: f.word(a), b: f.word(b) }
}

#[test]
fn residues_match_direct_counts() {
    let (mut rng, mut known) = (Rng::new(20), 0);
    for _ in 0..3000 {
        let p = primes_from(7 + rng.below(3000)).next().unwrap();
        let (a, b) = (rng.below(p), rng.below(p));
        let Ok(curve) = Curve::weierstrass(p, a, b) else { continue };
        let (trace, curve) = (direct_trace(&curve, p as u32), word_curve(p, a, b));
        assert_eq!(schoof::trace_mod_four(curve), Some(trace.rem_euclid(4)), "{p} {a} {b}");
        for (l, residue) in [(3, schoof::trace_mod_three(curve)), (5, schoof::trace_mod_five(curve))] {
            // Only a scalar may hide the residue, and then ℓ² divides t² − 4p.
            let is_excused = residue.is_none() && (trace * trace - 4 * p as i64) % (l * l) == 0;
            assert!(residue == Some(trace.rem_euclid(l)) || is_excused, "{p} {a} {b} mod {l}");
            known += usize::from(!is_excused);
        }
    }
    assert!(known > 5000);
}

/// These include the groups that are far from cyclic and the traces at the ends of the interval.
#[test]
fn every_j_over_the_least_fields_matches_a_direct_count_in_every_way() {
    for p in primes_from(MESTRE_BOUND + 1).take(30).chain([1009, 4099]) {
        // y² = x³ + k·x + k has every j but 0 and 1728.
        for (a, b) in (1..p).map(|k| (k, k)).chain((1..8).flat_map(|k| [(0, k), (k, 0)])) {
            let Ok(curve) = Curve::weierstrass(p, a, b) else { continue };
            let expected = direct_trace(&curve, p as u32);
            assert_eq!(trace(p, a, b).map(|found| found.0), (a * b != 0).then_some(expected), "{p} {a} {b}");
            let modulus = [1, 4, 12, 60][a as usize % 4];
            let class = Class { value: expected.rem_euclid(modulus), modulus };
            let extent = if a % 5 == 0 { Extent::UntilTheTrace } else { Extent::WholeInterval };
            assert_eq!(word_curve(p, a, b).find_trace(class, extent), Some(expected), "{p} {a} {b}");
        }
    }
}

#[test]
fn traces_match_the_general_count() {
    let (evaluator, stop, mut rng) = (Evaluator::default(), Stop::default(), Rng::new(21));
    let edges = [(1 << 32) - 5, (1 << 32) + 15, u64::MAX - 58, (1 << 63) + 29].map(Integer::from);
    let primes: Vec<_> = (14..=64).map(|bits| rng.prime(bits)).chain(edges).collect();
    for p in primes.iter().cycle().take(1100) {
        let (field, word) = (Field::new(p, VectorPath::available()[0]), p.to_u64().unwrap());
        let (a, b) = (1 + rng.below(word - 1), 1 + rng.below(word - 1));
        let curve = Curve::weierstrass(word, a, b).unwrap();
        let counter = Counter::new(&field, &evaluator, &stop);
        let general = match counter.start(&curve).unwrap() {
            Start::Known(trace) => trace,
            Start::Ordinary(point) => counter.finish(&point, &mut Planner::new(Plan::new(&field))).unwrap().unwrap(),
        };
        assert_eq!(trace(word, a, b).unwrap().0, general.value, "{curve:?}");
    }
}

#[test]
fn a_wrong_residue_gives_no_trace() {
    for (p, extent) in [((1 << 61) - 1, Extent::UntilTheTrace), ((1 << 31) - 1, Extent::WholeInterval)] {
        let curve = word_curve(p, 3, 7);
        let class = curve.class();
        assert!(curve.find_trace(class, extent).is_some());
        assert_eq!(curve.find_trace(Class { value: (class.value + 1) % class.modulus, ..class }, extent), None);
    }
}

#[test]
fn special_curves_are_known_or_left_to_the_general_count() {
    let p = (1 << 61) - 1;
    // The last is singular.
    for (a, b) in [(0, 1), (1, 0), (p, 5), (p - 3, 2)] {
        assert_eq!(trace(p, a, b), None);
    }
    assert_eq!(trace(229, 1, 1), None);
    // j = 66³ is supersingular when p ≡ 3 mod 4.
    assert_eq!(trace(p, p - 11, 14), Some((0, Method::Supersingular)));
}

#[test]
fn hasse_s_bound_is_exact() {
    for p in primes_from(3).take(300).chain([u64::MAX - 58]) {
        assert_eq!((Integer::from(p) * 4u32).sqrt(), word_curve(p, 1, 1).hasse_bound());
    }
}
