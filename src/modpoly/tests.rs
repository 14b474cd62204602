use rug::Integer;

use super::*;
use crate::curve::ShortCurve;
use crate::field::{Field, Fp};
use crate::kernel::lanes::VectorPath;
use crate::poly::Poly;
use crate::poly::quotient::{linear_part, roots_of_quadratic};
use crate::poly::testing::field;
use crate::runtime::{Rng, Stop};

const MERSENNE_127: &str = "170141183460469231731687303715884105727";

fn computed(invariant: Invariant, level: usize, path: VectorPath) -> Table {
    Volcano::new(Shape { invariant, level }, path).table(None, &Stop::default(), &|_, _| {}).unwrap()
}

fn value_at<'f>(table: &Table, x: &Fp<'f>, y: &Fp<'f>) -> Fp<'f> {
    let term = |term: table::Term| {
        x.field().element(&term.coefficient()) * x.pow_small(term.a as u64) * y.pow_small(term.b as u64)
    };
    table.terms().map(term).fold(x.field().zero(), |sum, term| sum + term)
}

#[test]
fn volcanoes_agree_with_q_expansions_on_every_path() {
    for path in VectorPath::available() {
        for (invariant, end) in [(Invariant::Weber, WEBER_LEVELS), (Invariant::Gamma2, 50)] {
            for level in crate::integer::small::primes_from(5).map(|l| l as usize).take_while(|&l| l < end) {
                let expected = Table::compiled(Shape { invariant, level });
                assert!(
                    Some(computed(invariant, level, path)) == expected,
                    "{invariant:?} at {level} on {}",
                    path.name()
                );
            }
        }
    }
}

#[test]
fn values_match_pari() {
    // subst(subst(polmodular(l, invariant), x, Mod(12345, 2^127 - 1)), y, 67890) in PARI/GP 2.17.
    let field = field(MERSENNE_127);
    for (invariant, level, expected) in [
        (Invariant::Classical, 5, "132058942596301073256809865022808885438"),
        (Invariant::Classical, 13, "37155385585856259698760825976559644576"),
        (Invariant::Classical, 31, "104722664231417503181515364632272130832"),
        (Invariant::Gamma2, 101, "21544765194900143565253226547974833634"),
        (Invariant::Weber, 211, "151187089966720719637236259630460893496"),
        (Invariant::Weber, 307, "20872535708364702227250468983454123951"),
    ] {
        let value = value_at(&computed(invariant, level, field.path()), &field.int(12345), &field.int(67890));
        assert_eq!(value.to_integer().to_string(), expected, "{invariant:?} at {level}");
    }
}

#[test]
fn algorithm_one_gives_the_slides_example() {
    // Sutherland, "Isogeny volcanoes" (slides): Φ₅(X, j) mod 4451, from the constant term up.
    let field = field("4451");
    for (j, expected) in [(901, [3262, 3144, 4391, 497, 543, 1337, 1]), (351, [4019, 2932, 3972, 3373, 1789, 3174, 1])]
    {
        let point = ModularPoint::new(&ShortCurve::with_j(&field.int(j)));
        let instance = Evaluator::new(Some(Invariant::Classical)).instantiate(&point, 5, &Stop::default()).unwrap();
        assert_eq!(*instance.polynomial(), Poly::new(&field, expected.map(|c| field.int(c))));
    }
}

/// j̃ with its slope and curvature for each rational isogeny, sorted.
fn neighbours(instance: crate::error::Result<Instance>) -> Vec<[Integer; 3]> {
    let instance = instance.unwrap();
    let split = linear_part(instance.polynomial(), &Stop::default()).unwrap();
    let roots = if (1..=2).contains(&split.degree()) { roots_of_quadratic(&split) } else { Vec::new() };
    let describe = |root| {
        let neighbour = instance.neighbour(root).unwrap();
        assert_eq!(instance.j_of(root), Some(neighbour.j.clone()));
        [neighbour.j, neighbour.slope, neighbour.curvature].map(|x| x.to_integer())
    };
    let mut found: Vec<_> = roots.iter().map(describe).collect();
    found.sort();
    found
}

#[test]
fn every_invariant_finds_the_same_neighbours() {
    let (mut rng, mut odd_elkies) = (Rng::new(12), 0);
    for level in [5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 43].into_iter().flat_map(|level| [level; 5]) {
        let field = Field::new(&rng.prime(90), VectorPath::available()[0]);
        let point = ModularPoint::new(&ShortCurve::with_j(&field.random(&mut rng)));
        let by = |forced| neighbours(Evaluator::new(forced).instantiate(&point, level, &Stop::default()));
        let expected = by(Some(Invariant::Classical));
        for forced in [None, Some(Invariant::Gamma2), Some(Invariant::Weber)] {
            assert_eq!(by(forced), expected, "{forced:?} at {level}");
        }
        odd_elkies += usize::from(!expected.is_empty() && !point.two_torsion(&Stop::default()).unwrap().exists());
    }
    assert!(odd_elkies >= 5, "too few curves went through the descent");
}

/// The levels from 101 on also compare γ₂'s compiled tables with Weber's.
#[test]
fn reduced_tables_and_the_quickest_invariant_find_the_same_neighbours() {
    let (mut rng, stop, field) = (Rng::new(13), Stop::default(), field(MERSENNE_127));
    let evaluator = Evaluator::default().for_one_characteristic();
    for level in [3, 19, 23, 61, 101, 103, 107, 109, 113, 127, 131] {
        // Elkies curves of odd and of even order.
        let mut seen = [false; 2];
        while seen != [true; 2] {
            let point = ModularPoint::new(&ShortCurve::with_j(&field.random(&mut rng)));
            let expected = neighbours(Evaluator::default().instantiate(&point, level, &stop));
            let quickest = Shape { invariant: evaluator.quickest(&point, level, &stop).unwrap(), level };
            assert_eq!(neighbours(evaluator.instantiate_in(quickest, &point, &stop)), expected, "{level}");
            seen[usize::from(point.two_torsion(&stop).unwrap().exists())] |= !expected.is_empty();
        }
    }
}
