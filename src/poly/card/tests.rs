//! The card against the processor. Vulkan's device stands in for it, unless `SEACOUNT_TEST_CARD` is set.

use std::sync::{Arc, Mutex};

use rug::Integer;

use super::ledger::{Chain, Ledger};
use super::*;
use crate::count::Counter;
use crate::curve::{Curve, ShortCurve};
use crate::error::Error;
use crate::field::Vector;
use crate::gpu::{Card, CardField, Least};
use crate::kernel::lanes::VectorPath;
use crate::modpoly::{Evaluator, Invariant, ModularPoint, Shape, Volcano};
use crate::poly::RootSquaring;
use crate::poly::quotient::{Composer, QuotientRing};
use crate::poly::testing::random_monic;
use crate::runtime::{Operand, Rng, Stepwise, Stop, Stopped, parallel};
use crate::sea::{Eigenvalue, Place, Roots, Route, Supervisor, Task};

/// A field that gives even short work to the card, and what it has said of faults.
struct Rig {
    field: Field,
    notices: Arc<Mutex<Vec<String>>>,
}

impl Rig {
    fn with(p: &Integer, least: Least, budget: usize) -> Self {
        let notices = Arc::<Mutex<Vec<String>>>::default();
        let heard = notices.clone();
        let notice = Box::new(move |text| heard.lock().unwrap().push(text));
        let card = CardField::new(Card::for_tests(budget), p, least, notice).unwrap();
        Self { field: Field::new(p, VectorPath::available()[0]).with_card(Some(card)), notices }
    }

    fn new(bits: u32) -> Self {
        Self::with(&Rng::new(bits.into()).prime(bits), Least { len: 2, level: 5 }, usize::MAX)
    }

    /// The work must give the same on the card as without it.
    fn compare<R: PartialEq>(&self, what: &str, work: impl Fn() -> R) {
        let on_card = self.field.on_card(&Stop::default(), || Ok(work())).unwrap();
        assert_eq!(self.notices(), [""; 0], "{what}");
        assert!(on_card == work(), "{what} over {} bits", self.field.bits());
    }

    fn notices(&self) -> Vec<String> {
        self.notices.lock().unwrap().clone()
    }
}

/// Sizes that only a real card is quick enough for.
fn on_real_card<T>(cases: impl IntoIterator<Item = T>) -> impl Iterator<Item = T> {
    cases.into_iter().filter(|_| std::env::var_os("SEACOUNT_TEST_CARD").is_some())
}

#[test]
fn products_match_in_every_length_of_block() {
    let cases = [(64, &[2, 65, 190, 257, 1030, 2048, 6000][..]), (129, &[3, 100]), (1000, &[40])];
    for (bits, lens) in cases.into_iter().chain(on_real_card([(4980, &[70, 700, 3000][..]), (16646, &[300])])) {
        let (rig, mut rng) = (Rig::new(bits), Rng::new(1));
        for &len in lens {
            let [a, b] = [len - 1, len].map(|degree| random_monic(&rig.field, degree, &mut rng));
            let largest = Poly::new(&rig.field, vec![rig.field.int(-1); len]);
            rig.compare("a product", || [&a * &b, largest.square(), a.mul_low(&b, len)]);
        }
    }
}

#[test]
fn greatest_common_divisors_and_inverses_match() {
    let (rig, mut rng) = (Rig::new(130), Rng::new(2));
    let [a, b, c, long] = [40, 39, 30, 270].map(|degree| random_monic(&rig.field, degree, &mut rng));
    // The second pair ends early, and the third has a gap in its degrees.
    let pairs = [
        [&long * &a, &long * &b + &c],
        [a.shift_down(30) * &c, b.shift_down(30) * &c],
        [b.shift_up(1) + &c, b.clone()],
    ];
    rig.compare("a half-gcd", || pairs.each_ref().map(|[a, b]| a.halved_pair(b).map(|f| f.monic())));
    rig.compare("an inverse", || b.inverse_modulo(&a));
}

#[test]
fn graeffes_steps_match_with_and_without_a_numerator() {
    for (bits, degree) in [(127, 20), (127, 133), (300, 6)].into_iter().chain(on_real_card([(4980, 2100)])) {
        let (rig, mut rng) = (Rig::new(bits), Rng::new(3));
        let f = random_monic(&rig.field, degree, &mut rng);
        for exponent in [None, Some(Integer::from(rng.word() >> 28))] {
            rig.compare("Graeffe's steps", || {
                let [mut first, mut second] = [0; 2].map(|_| RootSquaring::new(&f, 36, exponent.as_ref()));
                (0..2).for_each(|_| first.step());
                second.resume(first.steps_left(), &first.state());
                second.run(&Stop::default()).unwrap();
                second.squared()
            });
        }
    }
}

#[test]
fn powers_compositions_and_traces_match() {
    for (bits, degree) in [(90, 5), (127, 131)].into_iter().chain(on_real_card([(4980, 600)])) {
        let (rig, mut rng, stop) = (Rig::new(bits), Rng::new(4), Stop::default());
        let [f, g, h] = [degree, degree - 1, degree - 2].map(|degree| random_monic(&rig.field, degree, &mut rng));
        let (exponent, c) = (Integer::from(rng.word() >> 26), rig.field.random(&mut rng));
        rig.compare("work in a ring", || {
            let ring = QuotientRing::new(&f);
            let (a, b) = (ring.element(&g), ring.element(&h));
            let (x, y, composer) = (ring.factor(&a), ring.factor(&b), Composer::new(&ring, &b, degree));
            let residues = [
                ring.pow_x(&exponent, &stop).unwrap(),
                ring.pow(&a, &(exponent.clone() >> 25), &stop).unwrap(),
                ring.combine(&[(3, &a), (-12, &b), (1, &ring.x())]),
                ring.scale(&a, &c),
                ring.product_sum(&[(1, &x, &y), (-1, &y, &y)]),
                composer.compose(&a),
                composer.evaluate(&g.truncate(3)),
                composer.evaluate(&Poly::zero(&rig.field)),
            ];
            let zeros = [ring.equal(&a, &b), ring.equal(&a, &a), ring.is_zero(&ring.x())];
            (residues.map(|a| ring.lift(&a)), zeros, ring.characteristic_polynomial(&b, &stop))
        });
    }
}

/// The levels take α of either norm, trees of one to three levels, and polynomials with a term in Y alone.
#[test]
fn algorithm_one_matches() {
    let (rig, mut rng) = (Rig::new(70), Rng::new(5));
    for level in [31, 101, 131, 311].into_iter().chain(on_real_card([1009, 2999])) {
        let shape = Shape { invariant: Invariant::Weber, level };
        let mut vector = || Vector::collect(&rig.field, (0..shape.row_len()).map(|_| rig.field.random(&mut rng)));
        let (vectors, volcano) = ([vector(), vector()], Volcano::new(shape, rig.field.path()));
        rig.compare("Algorithm 1", || {
            let sums = volcano.contract(&vectors, shape.row_len(), &Stop::default(), &|_, _| {}).unwrap();
            Vec::from_iter(sums.into_iter().map(Poly::from))
        });
    }
}

/// SEC 2 gives the order of secp112r1.
#[test]
fn a_whole_count_gives_the_published_order() {
    let curve = Curve::named("secp112r1").unwrap();
    let rig = Rig::with(curve.p(), Least { len: 12, level: 17 }, usize::MAX);
    let (evaluator, stop) = (Evaluator::new(Some(Invariant::Weber)), Stop::default());
    let trace = parallel::with_threads(2, || Counter::new(&rig.field, &evaluator, &stop).trace(&curve)).unwrap();
    assert_eq!(
        curve.p().clone() + 1 - trace.value,
        Integer::from_str_radix("DB7C2ABF62E35E7628DFAC6561C5", 16).unwrap()
    );
    assert_eq!(rig.notices(), [""; 0]);
}

struct Noted {
    operands: Vec<Operand>,
    steps_left: u32,
    state: Vec<Integer>,
}

/// Follows one route. It notes each computation's state after a few steps, or else takes up the state that was noted.
struct Relay {
    route: Route,
    states: Mutex<Vec<Noted>>,
}

impl Supervisor for Relay {
    fn route(&self, _: u32, _: Route) -> crate::error::Result<Route> {
        Ok(self.route)
    }

    fn run(&self, _: Place, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped> {
        let mut states = self.states.lock().unwrap();
        match states.iter().position(|noted| noted.operands == work.operands()).map(|place| states.remove(place)) {
            Some(Noted { steps_left, state, .. }) => {
                work.resume(steps_left, &state);
                assert_eq!(work.steps_left(), steps_left);
            }
            None => {
                (0..5).for_each(|_| work.step());
                states.push(Noted { operands: work.operands(), steps_left: work.steps_left(), state: work.state() });
            }
        }
        work.run(stop)
    }
}

/// PARI gives this curve's trace.
#[test]
fn the_states_of_a_prime_move_between_card_and_processor() {
    let (p, stop, evaluator) = (Integer::from((1u64 << 61) - 1), Stop::default(), Evaluator::default());
    let (rig, plain) =
        (Rig::with(&p, Least { len: 3, level: 999 }, usize::MAX), Field::new(&p, VectorPath::available()[0]));
    for (roots, eigenvalue, fields) in [
        (Roots::CarryingGraeffe, Eigenvalue::Lift(4), [&rig.field, &plain]),
        (Roots::Frobenius, Eigenvalue::WholeRing, [&plain, &rig.field]),
    ] {
        let relay = Relay {
            route: Route { invariant: Invariant::Gamma2, roots, eigenvalue, power: None },
            states: Mutex::default(),
        };
        for (field, leaves_states) in fields.into_iter().zip([true, false]) {
            let counter = Counter { supervisor: Some(&relay), ..Counter::new(field, &evaluator, &stop) };
            let point = ModularPoint::new(&ShortCurve { a: field.int(3), b: field.int(2) });
            let finding = counter.at_prime(&point, Task::thorough(29)).unwrap();
            assert_eq!(finding.congruence.exact(), Some(243612875i64.rem_euclid(29) as u32));
            assert_eq!(relay.states.lock().unwrap().is_empty(), !leaves_states);
        }
    }
    assert_eq!(rig.notices(), [""; 0]);
}

#[test]
fn a_wrong_step_is_caught_and_the_processor_takes_over() {
    let (rig, mut rng, stop) = (Rig::new(100), Rng::new(6), Stop::default());
    let [a, b] = [0; 2].map(|_| random_monic(&rig.field, 9, &mut rng));
    let work = || {
        let Some(queue) = queue(&rig.field, 10, 10) else { return Ok("processor") };
        let mut ledger = Ledger::new(Chain::Whole { d: b.evaluate(&rig.field.one()).to_integer().into() }, None);
        let polys = queue.upload(
            &[&a, &b, &(a.square() - b.square() + Poly::monomial(&rig.field, 7))].map(|f| &f.coefficients().limbs[..]),
        );
        let products = [Product::of(&polys[0], &polys[0]), Product::of(&polys[1], &polys[1]).negated_if(true)];
        let sum = queue.multiply(&products, 19, Some(&ledger.next(&queue)));
        ledger.download(&queue, &queue.reduce(&[(&sum, 0..19)])[0]);
        assert!(rig.notices().is_empty());
        ledger.download(&queue, &polys[2]);
        Ok("card")
    };
    assert_eq!([0; 2].map(|_| rig.field.on_card(&stop, work).unwrap()), ["processor"; 2]);
    assert!(matches!(&rig.notices()[..], [notice] if notice.contains("failed its check")));
}

#[test]
fn work_that_is_too_large_for_the_card_goes_to_the_processor_alone() {
    let (p, mut rng, stop) = (Rng::new(7).prime(100), Rng::new(7), Stop::default());
    let rig = Rig::with(&p, Least { len: 2, level: 5 }, 1 << 20);
    let [short, long] = [9, 3000].map(|degree| random_monic(&rig.field, degree, &mut rng));
    let square = |f| rig.field.on_card(&stop, || Ok((Poly::square(f), queue(&rig.field, 9, 9).is_some()))).unwrap();
    assert!([square(&long), square(&short)] == [(long.square(), false), (short.square(), true)]);
    assert!(matches!(&rig.notices()[..], [notice] if notice.contains("too little memory")));

    let refusal = CardField::new(Card::for_tests(1000), &p, Least::of(100), Box::new(drop)).err().unwrap();
    assert!(refusal.contains("too little free memory"));
    stop.raise();
    assert!(matches!(rig.field.on_card(&stop, || Ok(long.square())), Err(Error::Cancelled)));
}
