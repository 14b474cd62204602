//! A whole count, from the curve to its trace. This is the one place that chooses a method.

mod direct;
mod method;
pub mod on_points;
pub mod one_word;
mod special;
mod subfield;

use std::time::Instant;

use rug::Integer;

#[cfg(test)]
pub use direct::direct_trace;
pub use direct::trace_if_small;
pub use method::{Method, Trace};
#[cfg(test)]
pub use special::degenerate_trace;
pub use special::{first_digit, supersingular_traces};

use crate::curve::{Abscissas, Curve, LongCurve, RationalCurve, extended_trace};
use crate::error::{Error, Result};
use crate::field::{Field, Fp};
use crate::lift;
use crate::modpoly::{Evaluator, ModularPoint};
use crate::runtime::Stop;
use crate::sea::{
    Collected, Congruence, Event, Finding, Kind, Observer, Plan, Planner, Policy, Supervisor, Task, UntilEnough,
    Worker, atkin, collect, find_trace,
};
use direct::DIRECT_BOUND;
use special::{choose, supersingular, with_automorphisms};
use subfield::Subfield;

/// When the primes below p run out this many bits short, a lift is quicker than the final search.
const SHORTFALL_BITS: f64 = 10.0;

/// One of the ways of [`way_without_primes`].
pub const BY_LIFT: &str = "by a canonical lift";

/// What a first look at a curve shows.
pub enum Start<'f> {
    /// The curve needs no primes.
    Known(Trace),
    /// The curve is ordinary, with j ≠ 0, 1728.
    Ordinary(Box<ModularPoint<'f>>),
}

/// Counts curves over one field. What does not depend on the curve is made once.
#[derive(Clone, Copy)]
pub struct Counter<'a> {
    pub field: &'a Field,
    pub evaluator: &'a Evaluator,
    pub stop: &'a Stop,
    pub supervisor: Option<&'a dyn Supervisor>,
    pub observer: Option<Observer<'a>>,
}

impl<'a> Counter<'a> {
    pub fn new(field: &'a Field, evaluator: &'a Evaluator, stop: &'a Stop) -> Self {
        Self { field, evaluator, stop, supervisor: None, observer: None }
    }

    pub fn tell(&self, event: &Event) -> Result<()> {
        self.observer.map_or(Ok(()), |observer| observer(event))
    }

    pub fn start(&self, curve: &Curve) -> Result<Start<'a>> {
        Ok(self.start_if(curve, |_| Ok(true))?.expect("every curve is wanted"))
    }

    /// Nothing if the curve has no special j and is not wanted. That is asked before the test for a supersingular curve,
    /// which takes longer than the points of order 2.
    pub fn start_if(
        &self,
        curve: &Curve,
        is_wanted: impl FnOnce(&ModularPoint<'a>) -> Result<bool>,
    ) -> Result<Option<Start<'a>>> {
        if let Some(trace) = trace_if_small(curve, self.field) {
            return Ok(Some(Start::Known(Trace { value: trace.into(), method: Method::Direct })));
        }
        if self.field.degree() > 1
            && let Some(trace) = self.without_primes(curve)?
        {
            return Ok(Some(Start::Known(trace)));
        }
        let point = Box::new(ModularPoint::new(&curve.short(self.field)));
        if let Some(discriminant) = discriminant_of_automorphisms(point.j()) {
            return Ok(Some(Start::Known(with_automorphisms(point.curve(), discriminant).ok_or_else(failed_check)?)));
        }
        if !is_wanted(&point)? {
            return Ok(None);
        }
        Ok(Some(supersingular(&point, self.stop)?.map_or(Start::Ordinary(point), Start::Known)))
    }

    /// The trace over an extension, if j is special or lies in a subfield, or if p is too small for SEA.
    fn without_primes(&self, curve: &Curve) -> Result<Option<Trace>> {
        let long = curve.long(self.field);
        let (j, abscissas) = (long.j_invariant(), curve.abscissas(self.field));
        let trace = if let Some(discriminant) = discriminant_of_automorphisms(&j) {
            with_automorphisms(&*abscissas, discriminant)
        } else if let Some(subfield) = Subfield::of(&j)? {
            let trace = self.trace_from(&subfield)?;
            choose(&*abscissas, [trace.clone(), -trace], Method::Subfield)
        } else if Plan::suits(self.field) {
            return Ok(None);
        } else {
            self.by_lift(&*abscissas, &j, first_digit(&long))?
        };
        trace.map(Some).ok_or_else(failed_check)
    }

    /// The trace, up to sign, of the curves whose j-invariant is the generator of a subfield. The primes there are
    /// another curve's, so they are neither saved nor reported.
    fn trace_from(&self, subfield: &Subfield) -> Result<Integer> {
        let field = Field::of(&subfield.field, self.field.path());
        let long = LongCurve::with_j(&field.numbered(&subfield.generator)).ok_or_else(failed_check)?;
        let curve = Curve::over(&subfield.field, long.coefficients.map(|a| a.to_integer()))?;
        let trace = Counter::new(&field, self.evaluator, self.stop).trace(&curve)?.value;
        Ok(extended_trace(&trace, field.order(), self.field.degree() / field.degree()))
    }

    /// A congruence, if one is at hand, spares trying the wrong sign.
    fn by_lift(&self, curve: &dyn Abscissas, j: &Fp, known: Option<Congruence>) -> Result<Option<Trace>> {
        let trace = lift::trace_up_to_sign(j, self.evaluator, self.stop)?;
        let fits =
            |trace: &Integer| known.as_ref().is_none_or(|known| known.exact() == Some(trace.mod_u(known.modulus)));
        Ok(choose(curve, [trace.clone(), -trace].into_iter().filter(fits), Method::Lift))
    }

    fn worker<'s>(&'s self, point: &'s ModularPoint<'a>) -> Worker<'s, 'a> {
        Worker { point, evaluator: self.evaluator, stop: self.stop, supervisor: self.supervisor, shelf: None }
    }

    /// The trace of Frobenius. It has passed the test of `on_points`, unless it was proved.
    pub fn trace(&self, curve: &Curve) -> Result<Trace> {
        self.stop.check()?;
        match self.in_one_word(curve) {
            Some(trace) => Ok(trace),
            None => self.complete(&self.start(curve)?),
        }
    }

    fn in_one_word(&self, curve: &Curve) -> Option<Trace> {
        if self.evaluator.is_forced() { None } else { one_word::trace_of(curve) }
    }

    fn complete(&self, start: &Start<'a>) -> Result<Trace> {
        match start {
            Start::Known(trace) => Ok(trace.clone()),
            Start::Ordinary(point) => {
                self.finish(point, &mut Planner::new(Plan::new(self.field)))?.ok_or_else(failed_check)
            }
        }
    }

    /// How many modular polynomials of a level can be split for the expected cost of a whole count.
    pub fn cost_in_splittings(&self, l: u32) -> f64 {
        if self.evaluator.is_forced() {
            return f64::INFINITY;
        }
        let plan = Plan::new(self.field);
        let splitting = plan.costs.splitting(l);
        Planner::new(plan).standing().cost_left / splitting
    }

    /// The trace over a prime field, if it comes at once or for less than the roots of one modular polynomial.
    pub fn trace_before_level(&self, curve: &Curve, l: u32) -> Result<Option<Integer>> {
        if self.field.width() == 1 {
            return Ok(Some(self.trace(curve)?.value));
        }
        match self.start(curve)? {
            Start::Ordinary(_) if self.cost_in_splittings(l) >= 1.0 => Ok(None),
            start => Ok(Some(self.complete(&start)?.value)),
        }
    }

    /// Works at the primes that a policy chooses.
    pub fn collect(
        &self,
        point: &ModularPoint<'a>,
        planner: &mut Planner,
        policy: &mut dyn Policy,
    ) -> Result<Collected> {
        let whole_trace = |l, stop: &Stop| special::degenerate_trace(point.curve(), l, stop);
        collect(&self.worker(point), planner, policy, &whole_trace, self.observer)
    }

    /// Works at one prime.
    pub fn at_prime(&self, point: &ModularPoint<'a>, task: Task) -> Result<Finding> {
        let finding = self.worker(point).run(task, &mut |_| true)?;
        self.tell(&Event::Prime { congruence: &finding.congruence, profile: &finding.profile, standing: None })?;
        Ok(finding)
    }

    /// Completes the planner's congruences and searches. Nothing means that one of them is wrong.
    pub fn finish(&self, point: &ModularPoint<'a>, planner: &mut Planner) -> Result<Option<Trace>> {
        match self.collect(point, planner, &mut UntilEnough)? {
            Collected::Trace(value) => Ok(Some(Trace { value, method: Method::ComplexMultiplication })),
            _ => self.search(point, planner),
        }
    }

    /// The final search alone.
    pub fn search(&self, point: &ModularPoint<'a>, planner: &Planner) -> Result<Option<Trace>> {
        if self.field.degree() > 2 && planner.shortfall() > SHORTFALL_BITS {
            self.tell(&Event::Lifting)?;
            return self.by_lift(point.curve(), point.j(), None);
        }
        let layout = planner.layout().ok_or_else(failed_check)?;
        self.tell(&Event::Searching { additions: layout.additions(), atkin_primes: layout.sets().count() })?;
        let start = Instant::now();
        let value = find_trace(point.curve(), &layout, &|trace| on_points::is_trace(point.curve(), trace), self.stop)?;
        self.tell(&Event::Searched { seconds: start.elapsed().as_secs_f64() })?;
        let method = if planner.known().iter().any(|known| known.prime > 2) { Method::Sea } else { Method::BabyGiant };
        Ok(value.map(|value| Trace { value, method }))
    }

    /// The possible values of t modulo a prime, ascending: one for an Elkies prime, and for an Atkin prime those
    /// that fit the order of Frobenius. Where the curve is special or p ≤ 8ℓ, the one true residue.
    pub fn trace_mod(&self, curve: &Curve, l: u32) -> Result<Vec<u32>> {
        let start = self.start(curve)?;
        let residue = || self.in_one_word(curve).map_or_else(|| self.complete(&start), Ok).map(|t| t.value.mod_u(l));
        let point = match &start {
            Start::Ordinary(point) if *curve.p() > 8 * l => point,
            _ => return Ok(vec![residue()?]),
        };
        if l > 2 && self.cost_in_splittings(l) < 1.0 {
            // The answer must not depend on the way to it.
            let t = residue()?;
            let traces = atkin::traces_by_order(l.into(), self.field.order().mod_u(l).into());
            let values = traces.into_values().find(|values| values.contains(&t)).unwrap_or(vec![t]);
            return Ok(Congruence::new(l, l, Kind::Atkin, values).values);
        }
        let congruence = self.at_prime(point, Task::thorough(l))?.congruence;
        if congruence.kind != Kind::Degenerate {
            return Ok(congruence.values.iter().map(|t| t % l).collect());
        }
        let trace = special::degenerate_trace(point.curve(), l, self.stop)?;
        Ok(vec![trace.map_or_else(residue, |trace| Ok(trace.mod_u(l)))?])
    }
}

/// The trace by a way that needs no threads and no set-up of the field, if there is one. `count` gives the trace of a curve
/// over F_p, and `is_plain` says whether no evaluator is forced and nothing is to be reported.
pub fn by_shortcut(
    curve: &Curve,
    count: impl FnOnce(&Curve) -> Result<Integer>,
    is_plain: impl FnOnce() -> Result<bool>,
) -> Result<Option<Trace>> {
    match subfield::by_descent(curve, count)? {
        None if is_plain()? => Ok(one_word::trace_of(curve)),
        trace => Ok(trace),
    }
}

/// The trace modulo p of a curve over Q, with no field to set up. That serves all primes of a word but a few.
pub fn trace_of_reduction(curve: &RationalCurve, p: u64) -> Option<i64> {
    let [a, b] = curve.short_modulo(p)?;
    one_word::automorphic_trace(p, a, b).or_else(|| one_word::trace(p, a, b).map(|(trace, _)| trace))
}

/// How a curve over an extension is counted, if that is by no primes of its own and not at once.
pub fn way_without_primes(curve: &Curve, field: &Field) -> Result<Option<&'static str>> {
    if field.degree() == 1 || *field.order() < DIRECT_BOUND {
        return Ok(None);
    }
    let j = curve.long(field).j_invariant();
    Ok(if discriminant_of_automorphisms(&j).is_some() {
        Some("from its automorphisms")
    } else if Subfield::of(&j)?.is_some() {
        Some("in a subfield")
    } else {
        (!Plan::suits(field)).then_some(BY_LIFT)
    })
}

/// −3 for j = 0 and −4 for j = 1728.
fn discriminant_of_automorphisms(j: &Fp) -> Option<i64> {
    if j.is_zero() { Some(-3) } else { (j - 1728).is_zero().then_some(-4) }
}

pub fn failed_check() -> Error {
    Error::Internal("no order fits both the residues and the points of the curve".into())
}
