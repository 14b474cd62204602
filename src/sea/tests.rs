use std::sync::Mutex;

use super::shelf::Shelf;
use super::*;
use crate::count::on_points::is_trace;
use crate::count::{Counter, Method, Trace, degenerate_trace, direct_trace};
use crate::curve::Curve;
use crate::field::Field;
use crate::integer::small::{kronecker, primes_from};
use crate::kernel::lanes::VectorPath;
use crate::modpoly::{Evaluator, Invariant, ModularPoint};
use crate::runtime::{Rng, Stepwise, Stop, Stopped};

fn search(curve: &crate::curve::ShortCurve, planner: &Planner) -> Option<rug::Integer> {
    find_trace(curve, &planner.layout().unwrap(), &|trace| is_trace(curve, trace), &Stop::default()).unwrap()
}

/// Ordinary curves with j ≠ 0, 1728 over fields small enough to count directly, with their traces. In such
/// fields the rare cases are common: repeated roots, one root, all roots, and moduli that the kernel declines.
fn small_curves(count: usize, seed: u64) -> impl Iterator<Item = (Curve, i64)> {
    let mut rng = Rng::new(seed);
    let curves = std::iter::repeat_with(move || {
        let p = primes_from(2000 + rng.below(30_000)).next().unwrap();
        Curve::weierstrass(p, 1 + rng.below(p - 1), 1 + rng.below(p - 1)).ok().map(|curve| {
            let trace = direct_trace(&curve, p as u32);
            (curve, trace)
        })
    });
    curves.flatten().filter(|(_, trace)| *trace != 0).take(count)
}

fn check_congruences(count: usize, forced: Option<Invariant>, tasks: &[(u32, u32)]) {
    let (evaluator, stop, mut raised) = (Evaluator::new(forced), Stop::default(), 0);
    for (curve, trace) in small_curves(count, 14) {
        let field = Field::of(curve.field(), VectorPath::available()[0]);
        let point = ModularPoint::new(&curve.short(&field));
        for &(prime, exponent) in tasks {
            let task = Task { exponent, ..Task::thorough(prime) };
            let Finding { congruence, .. } =
                Worker { point: &point, evaluator: &evaluator, stop: &stop, supervisor: None, shelf: None }
                    .run(task, &mut |_| true)
                    .unwrap();
            let context = format!("{curve:?}, t = {trace}: {congruence:?}");
            assert!(congruence.values.contains(&(trace.rem_euclid(congruence.modulus.into()) as u32)), "{context}");
            let discriminant = trace * trace - 4 * curve.p().to_i64().unwrap();
            match congruence.kind {
                Kind::Atkin => assert_eq!(kronecker(discriminant, prime.into()), -1, "{context}"),
                Kind::Degenerate => {
                    let found = degenerate_trace(point.curve(), prime, &stop).unwrap();
                    assert_eq!(found, Some(trace.into()), "{context}");
                }
                _ => assert!(congruence.exact().is_some(), "{context}"),
            }
            raised += usize::from(prime > 2 && congruence.modulus > prime);
        }
    }
    assert_eq!(raised > 0, tasks.iter().any(|task| task.1 > 1));
}

#[test]
fn every_congruence_holds_the_directly_counted_trace() {
    let tasks = [
        (2, 2),
        (2, 3),
        (2, 7),
        (3, 1),
        (3, 4),
        (5, 1),
        (5, 3),
        (7, 2),
        (11, 1),
        (13, 2),
        (17, 1),
        (29, 1),
        (31, 2),
        (47, 1),
        (101, 1),
        (103, 1),
    ];
    check_congruences(500, None, &tasks);
}

/// Imposes a route, and notes the steps that are taken.
struct Guide {
    route: Route,
    steps: Mutex<Vec<Step>>,
}

impl Supervisor for Guide {
    fn route(&self, _: u32, _: Route) -> crate::error::Result<Route> {
        Ok(self.route)
    }

    fn run(&self, place: Place, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped> {
        assert_eq!(place.route, self.route);
        self.steps.lock().unwrap().push(place.step);
        work.run(stop)
    }
}

#[test]
fn every_route_is_followed_and_gives_the_same_trace() {
    use Step::{Frobenius, Ordinate, Period, RootSquaring, Symbol};

    // PARI: ellap(ellinit([3, 7], 2^89 - 1)), for which 29 is an Elkies prime.
    let (p, trace, l) = ((rug::Integer::from(1) << 89u32) - 1u32, 26431885698034_i64, 29);
    let (field, evaluator, stop) = (Field::new(&p, VectorPath::available()[0]), Evaluator::default(), Stop::default());
    let point = &ModularPoint::new(&Curve::weierstrass(p, 3, 7).unwrap().short(&field));
    let cycle = |roots, eigenvalue| Some(Raising::Cycle(Cycle { exponent: 2, roots, eigenvalue }));
    let ways_to_roots =
        [(Roots::Frobenius, Frobenius), (Roots::Graeffe, RootSquaring), (Roots::CarryingGraeffe, RootSquaring)];
    let ways_to_eigenvalue = [(Eigenvalue::WholeRing, vec![Ordinate]), (Eigenvalue::Lift(4), vec![Period, Period])];
    let ways_to_power = [
        (None, vec![]),
        (Some(Raising::Pairing), vec![Symbol]),
        (cycle(Roots::Frobenius, Eigenvalue::WholeRing), vec![Frobenius, Step::Abscissa]),
        (cycle(Roots::Graeffe, Eigenvalue::Lift(l as usize)), vec![RootSquaring, Period]),
    ];
    for invariant in [Invariant::Classical, Invariant::Gamma2, Invariant::Weber] {
        for (roots, first) in ways_to_roots {
            for (eigenvalue, middle) in ways_to_eigenvalue.clone() {
                for (power, last) in ways_to_power.clone() {
                    let route = Route { invariant, roots, eigenvalue, power };
                    assert!(route.is_possible(&field, l), "{route:?}");
                    let guide = Guide { route, steps: Mutex::default() };
                    let worker =
                        Worker { point, evaluator: &evaluator, stop: &stop, supervisor: Some(&guide), shelf: None };
                    let found = worker.run(Task::thorough(l), &mut |_| true).unwrap().congruence;
                    let modulus = if power.is_some() { l * l } else { l };
                    let expected = Congruence::new(l, modulus, Kind::Elkies, vec![(trace % i64::from(modulus)) as u32]);
                    assert_eq!(found, expected, "{route:?}");
                    assert_eq!(guide.steps.into_inner().unwrap(), [&[first], &middle[..], &last].concat(), "{route:?}");
                }
            }
        }
    }
}

#[test]
fn a_route_that_cannot_be_followed_is_known() {
    let path = VectorPath::available()[0];
    let (field, extension) = (Field::new(&10007.into(), path), crate::poly::testing::extension("61", 13, path));
    let plain =
        Route { invariant: Invariant::Gamma2, roots: Roots::Frobenius, eigenvalue: Eigenvalue::WholeRing, power: None };
    let cycle = |exponent, eigenvalue| {
        let power = Some(Raising::Cycle(Cycle { exponent, roots: Roots::Frobenius, eigenvalue }));
        Route { power, ..plain }
    };
    assert!(cycle(3, Eigenvalue::Lift(169)).is_possible(&field, 13) && plain.is_possible(&extension, 13));
    assert!(!plain.is_possible(&field, 3));
    for exponent in [0, 1, 4, u32::MAX] {
        assert!(!cycle(exponent, Eigenvalue::WholeRing).is_possible(&field, 13), "{exponent}");
    }
    assert!(!cycle(2, Eigenvalue::Lift(3)).is_possible(&field, 13));
    for route in [
        Route { roots: Roots::CarryingGraeffe, ..plain },
        Route { eigenvalue: Eigenvalue::Lift(3), ..plain },
        Route { power: Some(Raising::Pairing), ..plain },
    ] {
        assert!(route.is_possible(&field, 13) && !route.is_possible(&extension, 13), "{route:?}");
    }
}

#[test]
fn an_atkin_prime_can_be_taken_up_again_and_made_exact() {
    let (evaluator, stop, mut narrowed) = (Evaluator::default(), Stop::default(), 0);
    for (curve, trace) in small_curves(60, 19) {
        let field = Field::of(curve.field(), VectorPath::available()[0]);
        let (point, shelf) = (&ModularPoint::new(&curve.short(&field)), Shelf::default());
        let shelf = Some((&shelf, Shelving { atkin: true, elkies: false }));
        let worker = Worker { point, evaluator: &evaluator, stop: &stop, supervisor: None, shelf };
        let run = |task| worker.run(task, &mut |_| true).unwrap().congruence;
        for l in [3, 5, 7, 11] {
            let first = run(Task { price: 0.0, ..Task::thorough(l) });
            if first.kind == Kind::Atkin {
                let exact = run(Task { is_exact: true, ..Task::thorough(l) });
                assert_eq!(exact.values, [trace.rem_euclid(l.into()) as u32], "{curve:?} at {l}");
                // The repair of a work directory relies on this.
                assert_eq!(run(exact.task()), exact);
                narrowed += usize::from(first.values.len() > 1);
            }
        }
    }
    assert!(narrowed > 40);
}

#[test]
fn an_elkies_prime_can_be_taken_up_again_and_squared() {
    let (evaluator, stop, mut squared) = (Evaluator::default(), Stop::default(), 0);
    for (curve, trace) in small_curves(60, 20) {
        let field = Field::of(curve.field(), VectorPath::available()[0]);
        let (point, shelf) = (&ModularPoint::new(&curve.short(&field)), Shelf::default());
        let shelf = Some((&shelf, Shelving { atkin: false, elkies: true }));
        let worker = Worker { point, evaluator: &evaluator, stop: &stop, supervisor: None, shelf };
        for l in [5, 13, 19, 23] {
            worker.run(Task::thorough(l), &mut |_| true).unwrap();
            let Finding { congruence, profile } =
                worker.run(Task { exponent: 2, ..Task::thorough(l) }, &mut |_| true).unwrap();
            if congruence.modulus > l {
                assert_eq!(congruence.values, [trace.rem_euclid((l * l).into()) as u32], "{curve:?} at {l}");
                assert_eq!([Phase::Frobenius, Phase::Eigenvalue].map(|phase| profile.0[phase as usize]), [0.0; 2]);
                squared += 1;
            }
        }
    }
    assert!(squared > 60);
}

#[test]
fn halving_finds_every_factor_of_two_in_both_orders() {
    let (evaluator, stop, mut moduli) = (Evaluator::default(), Stop::default(), std::collections::BTreeSet::new());
    for (curve, trace) in small_curves(500, 17) {
        let field = Field::of(curve.field(), VectorPath::available()[0]);
        let worker = Worker {
            point: &ModularPoint::new(&curve.short(&field)),
            evaluator: &evaluator,
            stop: &stop,
            supervisor: None,
            shelf: None,
        };
        let Finding { congruence, .. } = worker.run(Task { exponent: 7, ..Task::thorough(2) }, &mut |_| true).unwrap();
        let twos = [trace, -trace].map(|t| (curve.p().to_i64().unwrap() + 1 - t).trailing_zeros());
        assert_eq!(congruence.modulus, 1 << (twos[0].max(twos[1]) + 1).clamp(2, 7), "{curve:?}");
        // The repair of a work directory relies on this.
        assert_eq!(worker.run(congruence.task(), &mut |_| true).unwrap().congruence, congruence);
        moduli.insert(congruence.modulus);
    }
    assert!(moduli.into_iter().eq([4, 8, 16, 32, 64, 128]));
}

#[test]
fn every_congruence_holds_under_each_evaluator() {
    for invariant in [Invariant::Weber, Invariant::Gamma2, Invariant::Classical] {
        check_congruences(60, Some(invariant), &[(3, 1), (5, 2), (7, 1), (13, 1)]);
    }
}

#[test]
fn the_search_finds_the_trace_from_any_subset_of_congruences() {
    let (evaluator, stop, mut rng) = (Evaluator::default(), Stop::default(), Rng::new(15));
    for bits in 30..64 {
        let field =
            Field::new(&rng.prime(bits), VectorPath::available()[bits as usize % VectorPath::available().len()]);
        let point =
            ModularPoint::new(&crate::curve::ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) });
        let (worker, mut planner) = (
            Worker { point: &point, evaluator: &evaluator, stop: &stop, supervisor: None, shelf: None },
            Planner::new(Plan::new(&field)),
        );
        let plain = search(point.curve(), &planner);
        assert!(plain.is_some());
        for l in primes_from(2).take(14).filter(|_| rng.below(3) > 0) {
            planner.record(worker.run(Task::thorough(l as u32), &mut |_| true).unwrap().congruence);
            assert_eq!(search(point.curve(), &planner), plain);
        }
    }
}

#[test]
fn the_search_on_lanes_finds_what_the_group_law_finds() {
    // PARI: ellap(ellinit([3, 7], 2^89 - 1)).
    let (p, trace) = ((rug::Integer::from(1) << 89u32) - 1u32, 26431885698034_i64);
    let mut on_lanes = 0;
    for field in VectorPath::available().into_iter().map(|path| Field::new(&p, path)) {
        let (curve, mut planner) = (Curve::weierstrass(p.clone(), 3, 7).unwrap(), Planner::new(Plan::new(&field)));
        for l in [3, 5, 7, 11, 13, 17, 19, 23] {
            let t = trace.rem_euclid(l.into()) as u32;
            let values = if l < 19 { vec![t] } else { vec![t, (l - t) % l, 1, l - 1] };
            planner.record(Congruence::new(l, l, if l < 19 { Kind::Elkies } else { Kind::Atkin }, values));
        }
        let found = search(&curve.short(&field), &planner);
        assert_eq!(found, Some(trace.into()), "{}", field.path().name());
        on_lanes += usize::from(match_sort::is_on_lanes(&field));
    }
    assert!(on_lanes > 0);
}

#[test]
fn a_wrong_residue_gives_no_trace() {
    let curve = Curve::weierstrass((1u64 << 61) - 1, 3, 7).unwrap();
    let (field, evaluator, stop) =
        (Field::of(curve.field(), VectorPath::available()[0]), Evaluator::default(), Stop::default());
    let counter = Counter::new(&field, &evaluator, &stop);
    let trace = counter.trace(&curve).unwrap().value;
    let mut planner = Planner::new(Plan::new(&field));
    planner.record(Congruence::new(101, 101, Kind::Elkies, vec![(trace + 1u32).mod_u(101)]));
    assert_eq!(counter.finish(&ModularPoint::new(&curve.short(&field)), &mut planner).unwrap(), None);
}

#[test]
fn lifts_agree_with_sea_where_both_apply() {
    let (evaluator, stop, mut rng) = (Evaluator::default().for_many_curves(), Stop::default(), Rng::new(44));
    for (p, degree) in [("23", 5), ("29", 7), ("43", 11), ("47", 12), ("61", 13)] {
        let field = crate::poly::testing::extension(p, degree, VectorPath::available()[0]);
        for _ in 0..4 {
            let short = crate::curve::ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) };
            let trace = Counter::new(&field, &evaluator, &stop).trace(&short.to_curve().unwrap()).unwrap();
            assert_ne!(trace.method, Method::Lift);
            assert_eq!(
                crate::lift::trace_up_to_sign(&short.j_invariant(), &evaluator, &stop).unwrap(),
                trace.value.abs()
            );
        }
    }
}

#[test]
fn a_lift_takes_over_when_the_primes_run_out() {
    let (evaluator, stop, mut rng) = (Evaluator::default(), Stop::default(), Rng::new(45));
    let field = crate::poly::testing::extension("61", 16, VectorPath::available()[0]);
    let short = crate::curve::ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) };
    let (counter, mut planner) = (Counter::new(&field, &evaluator, &stop), Planner::new(Plan::new(&field)));
    for l in primes_from(2).map(|l| l as u32).take_while(|&l| l < 61) {
        planner.record(Congruence::new(l, l, Kind::Degenerate, (0..l).collect()));
    }
    let lifted = counter.finish(&ModularPoint::new(&short), &mut planner).unwrap().unwrap();
    assert_eq!(lifted, Trace { method: Method::Lift, ..counter.trace(&short.to_curve().unwrap()).unwrap() });
}
