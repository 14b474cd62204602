//! The work for one prime ℓ: from a curve, a task and a route to a congruence for the trace.

use super::cost::{Costs, Profitable};
use super::eigenvalue::{eigenvalue, eigenvalue_among};
use super::profile::{Phase, Profile, Stopwatch};
use super::route::{Cycle, Raising, Roots, Route};
use super::shelf::{Shelf, Shelving};
use super::splitting::{Frobenius, Splitting};
use super::supervisor::{Driver, Supervisor};
use super::{Congruence, Kind, Task, atkin, pairing, schoof};
use crate::curve::two_adic_valuation;
use crate::error::{Error, Result};
use crate::integer::small::{inverse_mod, sqrt_mod};
use crate::isogeny::Isogeny;
use crate::modpoly::{Evaluator, ModularPoint, Shape};
use crate::poly::quotient::roots_of_quadratic;
use crate::runtime::Stop;

/// From this size of the field on, a count takes minutes.
const LONG_BITS: u32 = 1500;

/// The result of a task.
pub struct Finding {
    pub congruence: Congruence,
    pub profile: Profile,
}

/// The work at the primes of one ordinary curve with j ≠ 0, 1728. p must exceed every prime by more than 2,
/// and q must exceed 4 times every modulus.
pub struct Worker<'a, 'f> {
    pub point: &'a ModularPoint<'f>,
    pub evaluator: &'a Evaluator,
    pub stop: &'a Stop,
    pub supervisor: Option<&'a dyn Supervisor>,
    /// With what is to be left on it.
    pub shelf: Option<(&'a Shelf<'f>, Shelving)>,
}

impl Worker<'_, '_> {
    /// `goes_on` sees what is known so far, and can spare the work of narrowing it down or raising it to a power of ℓ.
    pub fn run(&self, task: Task, goes_on: &mut dyn FnMut(&Congruence) -> bool) -> Result<Finding> {
        // The time in which a thread waits for the card counts too.
        let field = self.point.j().field();
        let is_long = (self.supervisor.is_some() || field.bits() >= LONG_BITS) && field.card().is_none();
        let mut watch = Stopwatch { is_long, ..Stopwatch::default() };
        let congruence = if task.prime == 2 {
            watch.time(Phase::Frobenius, || self.at_two(task, goes_on))?
        } else {
            let prime = OddPrime { worker: self, task, route: self.route(task)? };
            field.on_card(self.stop, || prime.follow(goes_on, &mut watch))?
        };
        Ok(Finding { congruence, profile: watch.profile })
    }

    /// The cheapest route, unless the supervisor holds work on another.
    fn route(&self, task: Task) -> Result<Route> {
        let invariant = self.evaluator.quickest(self.point, task.prime as usize, self.stop)?;
        let chosen = Route::choose(self.point.j().field(), invariant, task);
        self.supervisor.map_or(Ok(chosen), |supervisor| supervisor.route(task.prime, chosen))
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
}

/// A task at an odd prime, on its route.
struct OddPrime<'a, 'f> {
    worker: &'a Worker<'a, 'f>,
    task: Task,
    route: Route,
}

impl<'f> OddPrime<'_, 'f> {
    fn follow(&self, goes_on: &mut dyn FnMut(&Congruence) -> bool, watch: &mut Stopwatch) -> Result<Congruence> {
        let (Worker { point, shelf, .. }, l) = (self.worker, self.task.prime);
        let shelved = shelf.and_then(|(shelf, _)| shelf.take(l));
        let splitting = shelved.map_or_else(|| self.split(point, self.route.roots, watch), Ok)?;
        if splitting.rational.degree() > 0 {
            return self.at_elkies_prime(splitting, goes_on, watch);
        }
        let congruence = watch.time(Phase::AtkinOrder, || self.at_atkin_prime(&splitting));
        if let Some((shelf, Shelving { atkin: true, .. })) = shelf {
            shelf.put(l, splitting);
        }
        congruence
    }

    fn at_elkies_prime(
        &self,
        splitting: Splitting<'f>,
        goes_on: &mut dyn FnMut(&Congruence) -> bool,
        watch: &mut Stopwatch,
    ) -> Result<Congruence> {
        if let Some(any) = self.any_eigenvalue(&splitting).filter(|any| !goes_on(any)) {
            return Ok(any);
        }
        let (l, power) = (self.task.prime, self.route.power.filter(|_| splitting.has_two_roots()));
        let roots = watch.time(Phase::Roots, || splitting.roots(self.worker.stop))?;
        let isogeny_at = |index: usize| splitting.isogeny(self.worker.point, roots.get(index)?);
        let Some(first) = watch.time(Phase::Isogeny, || isogeny_at(0)) else {
            return Ok(Congruence::new(l, l, Kind::Degenerate, (0..l).collect()));
        };
        let second = match power {
            Some(Raising::Pairing) => watch.time(Phase::PrimePowers, || isogeny_at(1)),
            _ => None,
        };
        let lambda = self.first_eigenvalue(splitting, &first, watch)?;
        let congruence = self.elkies(l, lambda);
        let Some(power) = power.filter(|_| goes_on(&congruence)) else { return Ok(congruence) };
        let raised = watch.time(Phase::PrimePowers, || match (power, second) {
            (Raising::Pairing, Some(second)) => Ok(pairing::eigenvalue(&first, &second, lambda, self.driver())?),
            (Raising::Pairing, None) => Ok(None),
            (Raising::Cycle(cycle), _) => self.by_cycle(cycle, first, lambda),
        })?;
        Ok(raised.map_or(congruence, |lambda| self.elkies(l.pow(power.exponent()), lambda)))
    }

    fn driver(&self) -> Driver<'_> {
        let supervisor = self.worker.supervisor.map(|supervisor| (supervisor, self.route));
        Driver { prime: self.task.prime, supervisor, stop: self.worker.stop }
    }

    fn split(&self, point: &ModularPoint<'f>, roots: Roots, watch: &mut Stopwatch) -> Result<Splitting<'f>> {
        let Worker { evaluator, stop, .. } = self.worker;
        let shape = Shape { invariant: self.route.invariant, level: self.task.prime as usize };
        let instance = watch.time(Phase::Evaluation, || evaluator.instantiate_in(shape, point, stop))?;
        Splitting::new(instance, roots, self.driver(), watch)
    }

    /// At 3 and 5 an isogeny can rule a curve out, whatever its eigenvalue. A simple root shows that there is one.
    fn any_eigenvalue(&self, Splitting { instance, rational, .. }: &Splitting<'f>) -> Option<Congruence> {
        let l = self.task.prime;
        let values = (1..l).flat_map(|lambda| self.elkies(l, lambda.into()).values);
        let is_known = l <= 5 && !instance.polynomial().derivative().rem(rational).is_zero();
        is_known.then(|| Congruence::new(l, l, Kind::Elkies, values.collect()))
    }

    /// The eigenvalue for the first root. The splitting makes room for that work, unless it is to serve again.
    fn first_eigenvalue(&self, splitting: Splitting<'f>, first: &Isogeny<'f>, watch: &mut Stopwatch) -> Result<u64> {
        let (known, has_two) = (splitting.lambda, splitting.has_two_roots());
        let kept = self.worker.shelf.filter(|(_, shelving)| shelving.elkies).zip(Some(splitting));
        let lambda = known.map_or_else(|| watch.time(Phase::Eigenvalue, || self.eigenvalue(first, has_two)), Ok)?;
        if let Some(((shelf, _), splitting)) = kept {
            shelf.put(self.task.prime, Splitting { frobenius: None, lambda: Some(lambda), ..splitting });
        }
        Ok(lambda)
    }

    /// The eigenvalue on a kernel. With one rational isogeny or all of them, the two eigenvalues are equal.
    fn eigenvalue(&self, isogeny: &Isogeny<'f>, is_one_of_two: bool) -> Result<u64> {
        let (curve, l) = (self.worker.point.curve(), self.task.prime);
        let (modulus, q) = (u64::from(l), u64::from(curve.field().order().mod_u(l)));
        let repeated = sqrt_mod(q, modulus).map(|root| [root, modulus - root]);
        let is_repeated = |lambda: &u64| repeated.is_some_and(|roots| roots.contains(lambda));
        let candidates = (1..modulus).filter(|lambda| is_repeated(lambda) != is_one_of_two);
        eigenvalue_among(curve, &isogeny.kernel, candidates, self.route.eigenvalue, self.driver())?
            .ok_or_else(|| Error::Internal(format!("Frobenius has no eigenvalue on the kernel of degree {l}")))
    }

    /// t = λ + q/λ.
    fn elkies(&self, modulus: u32, lambda: u64) -> Congruence {
        let (m, q) = (u64::from(modulus), u64::from(self.worker.point.j().field().order().mod_u(modulus)));
        let trace = (lambda + q * inverse_mod(lambda, m)) % m;
        Congruence::new(self.task.prime, modulus, Kind::Elkies, vec![trace as u32])
    }

    /// The candidates, narrowed as far as the task's price allows.
    fn at_atkin_prime(&self, Splitting { instance, frobenius, .. }: &Splitting<'f>) -> Result<Congruence> {
        let (Task { prime: l, price, is_exact, .. }, f) = (self.task, instance.polynomial());
        let (costs, mut traces) =
            (Costs::new(f.field()), atkin::traces_by_order(l.into(), f.field().order().mod_u(l).into()));
        let owed = if frobenius.is_some() { 0.0 } else { costs.power_of_x(f.degree()) };
        if let Some(Profitable { search, .. }) = costs.order_search(l, &traces, price).filter(|o| o.profit > owed) {
            let run = |Frobenius { ring, power }: &Frobenius| search.run(ring, power, self.worker.stop);
            let order = match frobenius {
                Some(known) => run(known)?,
                None => run(&Frobenius::new(f, self.driver())?)?,
            };
            traces.retain(|&r, _| order.map_or(r > search.bound, |order| r == order));
        }
        let mut values: Vec<u32> = traces.into_values().flatten().collect();
        if l <= schoof::MAX_PRIME
            && values.len() > 1
            && (is_exact || price.is_finite() && costs.schoof_pays(l, values.len(), price))
        {
            values = Vec::from_iter(schoof::trace_among(self.worker.point.curve(), &values, self.driver())?);
        }
        if values.is_empty() {
            return Err(Error::Internal(format!("no trace fits Frobenius at the Atkin prime {l}")));
        }
        Ok(Congruence::new(l, l, Kind::Atkin, values))
    }

    /// The eigenvalue mod a power of ℓ by isogeny cycles (Couveignes and Morain). A path of k rational isogenies
    /// that never turns back has a rational cyclic kernel of order ℓ^k, on which Frobenius has an eigenvalue.
    fn by_cycle(&self, cycle: Cycle, first: Isogeny<'f>, lambda: u64) -> Result<Option<u64>> {
        let (l, mut path) = (self.task.prime, vec![first]);
        for _ in 1..cycle.exponent {
            let last = &path[path.len() - 1].image;
            let (point, behind) = (ModularPoint::new(&last.codomain), Some(last.domain.j_invariant()));
            let splitting = self.split(&point, cycle.roots, &mut Stopwatch::default())?;
            let roots = if splitting.has_two_roots() { roots_of_quadratic(&splitting.rational) } else { Vec::new() };
            let ahead = roots.iter().find(|root| splitting.instance.j_of(root) != behind);
            let Some(next) = ahead.and_then(|root| splitting.isogeny(&point, root)) else { return Ok(None) };
            path.push(next);
        }
        let (last, earlier) = path.split_last().expect("the path has its first step");
        let kernel = earlier.iter().rev().fold(last.kernel.clone(), |kernel, isogeny| isogeny.pull_back(&kernel));
        let (curve, modulus) = (self.worker.point.curve(), u64::from(l.pow(cycle.exponent)));
        let candidates: Vec<u64> = (lambda..modulus).step_by(l as usize).collect();
        let lambda = eigenvalue(curve, &kernel, modulus, &candidates, cycle.eigenvalue, self.driver())?
            .ok_or_else(|| Error::Internal(format!("Frobenius has no eigenvalue on the kernel of degree {modulus}")))?;
        Ok(Some(lambda))
    }
}
