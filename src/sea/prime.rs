//! The work for one prime ℓ: a pure function from a curve and a task to a congruence for the trace.

use std::collections::HashMap;
use std::sync::Mutex;

use super::cost::{Costs, Profitable, kernel_degree};
use super::eigenvalue::{eigenvalue, eigenvalue_among};
use super::profile::{Phase, Profile, Stopwatch};
use super::supervisor::{Driver, Supervisor};
use super::{Congruence, Kind, atkin, pairing, schoof};
use crate::curve::two_adic_valuation;
use crate::error::{Error, Result};
use crate::field::{Fp, RootTest};
use crate::integer::small::{inverse_mod, sqrt_mod};
use crate::isogeny::{Isogeny, NormalizedImage};
use crate::modpoly::{Evaluator, Instance, ModularPoint};
use crate::poly::Poly;
use crate::poly::quotient::{PowerMap, QuotientRing, Residue, one_root, roots_of_quadratic};
use crate::runtime::parallel::lock;
use crate::runtime::{Stepwise, Stop};

/// From this size of the field on, a count takes minutes.
const LONG_BITS: u32 = 1500;

/// A prime, and how much is worth doing there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task {
    pub prime: u32,
    /// If ℓ is 2 or an Elkies prime, find t modulo this power of it where the curve allows.
    pub exponent: u32,
    /// If ℓ is an Atkin prime, what a bit of t is worth, in the units of [`Costs`].
    pub price: f64,
    /// Whether a small Atkin prime must leave one value, whatever the price.
    pub is_exact: bool,
    /// Whether a later task may come back for more if ℓ is an Atkin prime, and if it is an Elkies prime.
    pub shelves_atkin: bool,
    pub shelves_elkies: bool,
}

impl Task {
    /// Everything that the modular polynomial can tell, whatever it costs.
    pub fn thorough(prime: u32) -> Self {
        Self { prime, exponent: 1, price: f64::INFINITY, is_exact: false, shelves_atkin: false, shelves_elkies: false }
    }
}

/// The result of a task.
pub struct Finding {
    pub congruence: Congruence,
    pub profile: Profile,
}

/// X^q modulo the modular polynomial.
struct Frobenius<'f> {
    ring: QuotientRing<'f>,
    power: Residue,
}

/// The modular polynomial at a curve, split as far as the field allows.
struct Splitting<'f> {
    instance: Instance<'f>,
    /// Graeffe's test does without this.
    frobenius: Option<Frobenius<'f>>,
    /// The product of the distinct linear factors.
    rational: Poly<'f>,
    /// The eigenvalue on the kernel of the first root, once it is known.
    lambda: Option<u64>,
}

/// The splittings that a later task may come back to.
#[derive(Default)]
pub struct Shelf<'f>(Mutex<HashMap<u32, Splitting<'f>>>);

/// The work at the primes of one ordinary curve with j ≠ 0, 1728. p must exceed every prime by more than 2,
/// and q must exceed 4 times every modulus.
pub struct Worker<'a, 'f> {
    pub point: &'a ModularPoint<'f>,
    pub evaluator: &'a Evaluator,
    pub stop: &'a Stop,
    pub supervisor: Option<&'a dyn Supervisor>,
    pub shelf: Option<&'a Shelf<'f>>,
}

impl<'f> Worker<'_, 'f> {
    /// `goes_on` sees what is known so far, and can spare the work of narrowing it down or raising it to a power of ℓ.
    pub fn run(&self, task: Task, goes_on: &mut dyn FnMut(&Congruence) -> bool) -> Result<Finding> {
        let is_long = self.supervisor.is_some() || self.point.j().field().bits() >= LONG_BITS;
        let mut watch = Stopwatch { is_long, ..Stopwatch::default() };
        let congruence = if task.prime == 2 {
            watch.time(Phase::Frobenius, || self.at_two(task, goes_on))?
        } else {
            self.at_odd_prime(task, goes_on, &mut watch)?
        };
        Ok(Finding { congruence, profile: watch.profile })
    }

    /// t mod 4, and more where 4 divides the order: an order with exactly v factors of 2 is 2^v mod 2^(v + 1).
    fn at_two(&self, task: Task, goes_on: &mut dyn FnMut(&Congruence) -> bool) -> Result<Congruence> {
        let (curve, torsion) = (self.point.curve(), self.point.two_torsion(self.stop)?);
        let (q, trace) = (curve.field().order(), torsion.trace_mod_four());
        let mod_four = Congruence::mod_four(trace);
        let is_worthwhile = task.exponent > 2 && (q.mod_u(4) + 1) % 4 == trace;
        let e = if is_worthwhile && goes_on(&mod_four) { torsion.abscissa(self.stop)? } else { None };
        let Some(e) = e else { return Ok(mod_four) };
        let [own, twist] = [1, -1].map(|side| (two_adic_valuation(curve, e, side, task.exponent), side));
        let (valuation, side) = own.max(twist);
        let modulus = 1 << (valuation + 1).min(task.exponent);
        let trace = i64::from(side) * (i64::from(q.mod_u(modulus)) + 1 - (1 << valuation));
        Ok(Congruence::new(2, modulus, Kind::TwoTorsion, vec![trace.rem_euclid(modulus.into()) as u32]))
    }

    fn at_odd_prime(
        &self,
        task: Task,
        goes_on: &mut dyn FnMut(&Congruence) -> bool,
        watch: &mut Stopwatch,
    ) -> Result<Congruence> {
        let l = task.prime;
        let shelved = self.shelf.and_then(|shelf| lock(&shelf.0).remove(&l));
        let splitting = shelved.map_or_else(|| self.split(self.point, l, task.price, watch), Ok)?;
        if splitting.rational.degree() > 0 {
            return self.at_elkies_prime(task, splitting, goes_on, watch);
        }
        let congruence = watch.time(Phase::AtkinOrder, || self.atkin(task, &splitting));
        if task.shelves_atkin {
            self.shelve(l, splitting);
        }
        congruence
    }

    fn at_elkies_prime(
        &self,
        task: Task,
        splitting: Splitting<'f>,
        goes_on: &mut dyn FnMut(&Congruence) -> bool,
        watch: &mut Stopwatch,
    ) -> Result<Congruence> {
        if let Some(any) = self.any_eigenvalue(task.prime, &splitting).filter(|any| !goes_on(any)) {
            return Ok(any);
        }
        let (l, has_two) = (task.prime, splitting.rational.degree() == 2);
        let roots = watch.time(Phase::Roots, || self.roots(&splitting, l))?;
        let isogeny_at = |index: usize| isogeny(self.point, &splitting, l, roots.get(index)?);
        let Some(first) = watch.time(Phase::Isogeny, || isogeny_at(0)) else {
            return Ok(Congruence::new(l, l, Kind::Degenerate, (0..l).collect()));
        };
        let begun = self.begun_cycle(l);
        let task = Task { exponent: begun.unwrap_or(task.exponent), ..task };
        let is_paired = has_two && begun.is_none() && Costs::new(self.point.j().field()).pairs(l, task.exponent);
        let second = if is_paired { watch.time(Phase::PrimePowers, || isogeny_at(1)) } else { None };
        // The splitting makes room for the eigenvalue, unless it is to serve again.
        let (known, kept) = (splitting.lambda, task.shelves_elkies.then_some(splitting));
        let lambda = match known {
            Some(lambda) => lambda,
            None => watch.time(Phase::Eigenvalue, || self.eigenvalue(&first, has_two))?,
        };
        if let Some(splitting) = kept {
            self.shelve(l, Splitting { frobenius: None, lambda: Some(lambda), ..splitting });
        }
        let congruence = self.elkies(l, l, lambda);
        if !has_two || task.exponent == 1 || !goes_on(&congruence) {
            return Ok(congruence);
        }
        let raised = watch.time(Phase::PrimePowers, || match &second {
            Some(second) => Ok(pairing::eigenvalue(&first, second, lambda, self.driver(l))?),
            None if is_paired => Ok(None),
            None => self.raise(task, first, lambda),
        })?;
        Ok(raised.map_or(congruence, |lambda| self.elkies(l, l.pow(task.exponent), lambda)))
    }

    /// The exponent of an isogeny cycle that was begun, and is to be finished. Its states are the longest of the prime.
    fn begun_cycle(&self, l: u32) -> Option<u32> {
        let (len, costs) = (self.driver(l).longest_state()?, Costs::new(self.point.j().field()));
        (2..).take_while(|&k| costs.cycle_fits(l, k)).find(|&k| kernel_degree(l, k) == len)
    }

    fn shelve(&self, l: u32, splitting: Splitting<'f>) {
        if let Some(shelf) = self.shelf {
            lock(&shelf.0).insert(l, splitting);
        }
    }

    /// The eigenvalue on a kernel. With one rational isogeny or all of them, the two eigenvalues are equal.
    fn eigenvalue(&self, isogeny: &Isogeny<'f>, is_one_of_two: bool) -> Result<u64> {
        let (curve, l) = (self.point.curve(), isogeny.image.level as u32);
        let (modulus, q) = (u64::from(l), u64::from(curve.field().order().mod_u(l)));
        let repeated = sqrt_mod(q, modulus).map(|root| [root, modulus - root]);
        let is_repeated = |lambda: &u64| repeated.is_some_and(|roots| roots.contains(lambda));
        let candidates = (1..modulus).filter(|lambda| is_repeated(lambda) != is_one_of_two);
        eigenvalue_among(curve, &isogeny.kernel, candidates, self.driver(l))?
            .ok_or_else(|| Error::Internal(format!("Frobenius has no eigenvalue on the kernel of degree {l}")))
    }

    /// At 3 and 5 an isogeny can rule a curve out, whatever its eigenvalue. A simple root shows that there is one.
    fn any_eigenvalue(&self, l: u32, Splitting { instance, rational, .. }: &Splitting<'f>) -> Option<Congruence> {
        let values = (1..l).flat_map(|lambda| self.elkies(l, l, lambda.into()).values);
        let is_known = l <= 5 && !instance.polynomial().derivative().rem(rational).is_zero();
        is_known.then(|| Congruence::new(l, l, Kind::Elkies, values.collect()))
    }

    fn driver(&self, prime: u32) -> Driver<'_> {
        Driver { prime, supervisor: self.supervisor, stop: self.stop }
    }

    fn frobenius(&self, f: &Poly<'f>, l: u32) -> Result<Frobenius<'f>> {
        let ring = QuotientRing::new(f);
        let x_to_the_p = self.driver(l).complete(ring.power_of_x(f.field().p()))?;
        let power = PowerMap::new(&ring, x_to_the_p, 0, self.stop)?.x_to_the_q;
        Ok(Frobenius { ring, power })
    }

    /// Graeffe's test, where it gains more than it loses: half of the time ℓ is an Atkin prime, and then the order of
    /// Frobenius must be given up or paid for with X^p. An X^p that was begun is finished.
    fn root_test(&self, f: &Poly<'f>, l: u32, price: f64) -> Option<&'f RootTest> {
        let (field, costs) = (f.field(), Costs::new(f.field()));
        let (power, test) = (costs.power_of_x(f.degree()), costs.root_test(l)?);
        let gain = Some(power - test.cost).filter(|&gain| gain > 0.0)?;
        let traces = atkin::traces_by_order(l.into(), field.order().mod_u(l).into());
        let loss = costs.order_search(l, &traces, price).map_or(0.0, |order| order.profit.min(power) / 2.0);
        field.root_tests().get(test.index).filter(|_| gain > loss && !self.has_begun_frobenius(f, l))
    }

    fn has_begun_frobenius(&self, f: &Poly<'f>, l: u32) -> bool {
        self.driver(l).has_begun(&|| QuotientRing::new(f).power_of_x(f.field().order()).subject())
    }

    /// The quickest modular polynomial, unless X^p was begun modulo that of the level's usual invariant.
    fn instance(&self, point: &ModularPoint<'f>, l: u32) -> Result<Instance<'f>> {
        let (evaluator, level) = (self.evaluator, l as usize);
        let quickest = evaluator.instantiate_quickest(point, level, self.stop)?;
        if quickest.shape() == evaluator.shape(level) || self.driver(l).longest_state().is_none() {
            return Ok(quickest);
        }
        let usual = evaluator.instantiate(point, level, self.stop)?;
        Ok(if self.has_begun_frobenius(usual.polynomial(), l) { usual } else { quickest })
    }

    fn split(&self, point: &ModularPoint<'f>, l: u32, price: f64, watch: &mut Stopwatch) -> Result<Splitting<'f>> {
        let instance = watch.time(Phase::Evaluation, || self.instance(point, l))?;
        let f = instance.polynomial();
        if let Some(test) = self.root_test(f, l, price) {
            let mut squaring = watch.time(Phase::Frobenius, || test.start(f, self.stop))?;
            watch.time(Phase::Frobenius, || self.driver(l).run(&mut squaring))?;
            let rational = watch.time(Phase::Roots, || test.linear_part(f, &squaring.squared(), self.stop))?;
            return Ok(Splitting { instance, frobenius: None, rational, lambda: None });
        }
        let frobenius = watch.time(Phase::Frobenius, || self.frobenius(f, l))?;
        let Frobenius { ring, power } = &frobenius;
        let rational = watch.time(Phase::Roots, || ring.gcd_with_modulus(&ring.sub(power, &ring.x())));
        Ok(Splitting { instance, frobenius: Some(frobenius), rational, lambda: None })
    }

    /// Both rational roots if there are two, and else one. None if they show that two isogenies have the same image.
    /// They always come in the same order, as a saved power or a shelved eigenvalue needs.
    fn roots(&self, Splitting { instance, rational, .. }: &Splitting<'f>, l: u32) -> Result<Vec<Fp<'f>>> {
        Ok(match rational.degree() {
            1 | 2 => match &roots_of_quadratic(rational)[..] {
                [first, second] if instance.j_of(first) == instance.j_of(second) => Vec::new(),
                roots => roots.to_vec(),
            },
            count if count == l as usize + 1 => vec![one_root(rational, self.stop)?],
            _ => Vec::new(),
        })
    }

    /// t = λ + q/λ.
    fn elkies(&self, l: u32, modulus: u32, lambda: u64) -> Congruence {
        let (m, q) = (u64::from(modulus), u64::from(self.point.j().field().order().mod_u(modulus)));
        Congruence::new(l, modulus, Kind::Elkies, vec![((lambda + q * inverse_mod(lambda, m)) % m) as u32])
    }

    fn atkin(&self, task: Task, Splitting { instance, frobenius, .. }: &Splitting<'f>) -> Result<Congruence> {
        let (l, f) = (task.prime, instance.polynomial());
        let (costs, mut traces) =
            (Costs::new(f.field()), atkin::traces_by_order(l.into(), f.field().order().mod_u(l).into()));
        let owed = if frobenius.is_some() { 0.0 } else { costs.power_of_x(f.degree()) };
        if let Some(Profitable { search, .. }) = costs.order_search(l, &traces, task.price).filter(|o| o.profit > owed)
        {
            let run = |Frobenius { ring, power }: &Frobenius| search.run(ring, power, self.stop);
            let order = match frobenius {
                Some(known) => run(known)?,
                None => run(&self.frobenius(f, l)?)?,
            };
            traces.retain(|&r, _| order.map_or(r > search.bound, |order| r == order));
        }
        let mut values: Vec<u32> = traces.into_values().flatten().collect();
        if l <= schoof::MAX_PRIME
            && values.len() > 1
            && (task.is_exact || task.price.is_finite() && costs.schoof_pays(l, values.len(), task.price))
        {
            values = Vec::from_iter(schoof::trace_among(self.point.curve(), &values, self.driver(l))?);
        }
        if values.is_empty() {
            return Err(Error::Internal(format!("no trace fits Frobenius at the Atkin prime {l}")));
        }
        Ok(Congruence::new(l, l, Kind::Atkin, values))
    }

    /// The eigenvalue mod a power of ℓ by isogeny cycles (Couveignes and Morain). A path of k rational isogenies
    /// that never turns back has a rational cyclic kernel of order ℓ^k, on which Frobenius has an eigenvalue.
    fn raise(&self, task: Task, first: Isogeny<'f>, lambda: u64) -> Result<Option<u64>> {
        let (l, mut path) = (task.prime, vec![first]);
        for _ in 1..task.exponent {
            let last = &path[path.len() - 1].image;
            let (point, behind) = (ModularPoint::new(&last.codomain), Some(last.domain.j_invariant()));
            let splitting = self.split(&point, l, 0.0, &mut Stopwatch::default())?;
            let roots =
                if splitting.rational.degree() == 2 { roots_of_quadratic(&splitting.rational) } else { Vec::new() };
            let ahead = roots.iter().find(|root| splitting.instance.j_of(root) != behind);
            let Some(next) = ahead.and_then(|root| isogeny(&point, &splitting, l, root)) else { return Ok(None) };
            path.push(next);
        }
        let (last, earlier) = path.split_last().expect("the path has its first step");
        let kernel = earlier.iter().rev().fold(last.kernel.clone(), |kernel, isogeny| isogeny.pull_back(&kernel));
        let modulus = l.pow(task.exponent);
        let candidates: Vec<u64> = (lambda..modulus.into()).step_by(l as usize).collect();
        let lambda = eigenvalue(self.point.curve(), &kernel, modulus.into(), &candidates, self.driver(l))?;
        let lambda = lambda
            .ok_or_else(|| Error::Internal(format!("Frobenius has no eigenvalue on the kernel of degree {modulus}")))?;
        Ok(Some(lambda))
    }
}

fn isogeny<'f>(point: &ModularPoint<'f>, splitting: &Splitting<'f>, l: u32, root: &Fp<'f>) -> Option<Isogeny<'f>> {
    Some(NormalizedImage::new(point.curve(), l as usize, &splitting.instance.neighbour(root)?)?.isogeny())
}
