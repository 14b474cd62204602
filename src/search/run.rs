//! The loop over the candidates. Each is counted on one thread, and all share the field, the kernel's plans
//! and the modular polynomials.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::ControlFlow;

use rug::Integer;

use super::filter::Filter;
use super::{Candidates, Published, Request};
use crate::count::{Counter, Start, failed_check, first_digit, supersingular_traces};
use crate::curve::{BasePoint, Chart, Curve, Form};
use crate::error::{Error, Result, refuse};
use crate::field::Field;
use crate::modpoly::Evaluator;
use crate::runtime::{Stop, parallel};
use crate::sea::{Collected, Plan, Planner, Policy};

/// Results that may wait behind a candidate that is being counted in full.
const LOOKAHEAD: usize = 1 << 16;

/// Why a candidate was passed over.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rejection {
    /// Or without an equation, as for half of the seeds of X9.62.
    Singular,
    /// By the power of this prime in an order.
    Prime(u32),
    /// After a full count.
    Composite,
    /// Anomalous, of low embedding degree, or against a condition of the procedure.
    Weak,
}

/// A candidate that meets the goal, itself or as its twist.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hit {
    pub index: u64,
    /// The trace of the candidate itself.
    pub trace: Integer,
}

pub type Outcome = std::result::Result<Hit, Rejection>;

/// The candidates tried, and where they were rejected.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub tried: u64,
    pub rejected: BTreeMap<Rejection, u64>,
}

impl Tally {
    pub fn add(&mut self, outcome: &Outcome) {
        self.tried += 1;
        if let Err(rejection) = outcome {
            *self.rejected.entry(*rejection).or_default() += 1;
        }
    }
}

/// Where the candidates were rejected. Primes above 13 are taken together.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut groups = BTreeMap::<Rejection, u64>::new();
        for (&rejection, count) in &self.rejected {
            let group = if let Rejection::Prime(14..) = rejection { Rejection::Prime(u32::MAX) } else { rejection };
            *groups.entry(group).or_default() += count;
        }
        let describe = |(group, count)| match group {
            Rejection::Singular => format!("{count} singular"),
            Rejection::Prime(u32::MAX) => format!("{count} at larger primes"),
            Rejection::Prime(l) => format!("{count} at {l}"),
            Rejection::Composite => format!("{count} after a full count"),
            Rejection::Weak => format!("{count} weak"),
        };
        f.write_str(&groups.into_iter().map(describe).collect::<Vec<_>>().join(", "))
    }
}

/// A curve that a search has found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub index: u64,
    pub is_twist: bool,
    pub curve: Curve,
    pub order: Integer,
    pub cofactor: Integer,
    /// Only an Edwards curve over a tiny field can lack an affine point of the order wanted.
    pub generator: Option<BasePoint>,
}

pub struct Searcher<'a> {
    request: &'a Request,
    field: &'a Field,
    evaluator: Evaluator,
    plan: Plan,
}

impl<'a> Searcher<'a> {
    pub fn new(request: &'a Request, field: &'a Field) -> Result<Self> {
        // With a = 0 there are at most six orders, so a search would otherwise run for ever.
        if request.goal.form == Form::Weierstrass && request.a == Some(Integer::ZERO) && *field.p() > 3 {
            let (mut traces, filter) = (crate::cm::traces(field, -3), Filter::new(request, false));
            if field.p().mod_u(3) == 2 {
                traces = supersingular_traces(field);
                traces.retain(|trace| trace.is_zero() != field.degree().is_multiple_of(2));
            }
            if traces.iter().all(|trace| filter.judge(trace).is_err()) {
                refuse!(
                    "no curve can meet the request: the curves with a = 0 have only {} orders, and none fits",
                    traces.len()
                );
            }
        }
        Ok(Self { request, field, evaluator: Evaluator::default().for_one_characteristic(), plan: Plan::new(field) })
    }

    pub fn request(&self) -> &Request {
        self.request
    }

    /// The number of candidates that a match is expected to take, to within a small factor.
    pub fn expected_candidates(&self) -> f64 {
        let (goal, log_p) = (&self.request.goal, f64::from(self.field.bits()) * std::f64::consts::LN_2);
        let odds = |h: &Integer| h.to_f64() * (log_p - h.to_f64().ln()).max(1.0);
        let parity = match (goal.form, goal.cofactor.is_odd()) {
            (Form::Weierstrass, true) => 2.0,
            (Form::Weierstrass, false) => 1.0,
            _ => 0.4,
        };
        let twist = goal.twist_cofactor.as_ref().map_or(1.0, |h| odds(h) / h.clone().gcd(&goal.cofactor).to_f64());
        let doubled = goal.twist_cofactor.is_none()
            && self.request.candidate(self.field, 0).and_then(|curve| self.request.twist(self.field, &curve)).is_some();
        // Half of the candidates have no equation, or an order above p.
        let halved =
            matches!(self.request.candidates, Candidates::Published(Published::X962(_) | Published::Brainpool(..)));
        (if halved { 2.0 } else { 1.0 }) * parity * odds(&goal.cofactor) * twist / if doubled { 2.0 } else { 1.0 }
    }

    /// The trace of a candidate, unless the filter rules the candidate out first.
    fn trace(
        &self,
        curve: &Curve,
        filter: &mut Filter,
        stop: &Stop,
    ) -> Result<std::result::Result<Integer, Rejection>> {
        if self.field.degree() > 1
            && let Some(digit) = first_digit(&curve.long(self.field)).filter(|digit| !filter.admits(digit))
        {
            return Ok(Err(Rejection::Prime(digit.prime)));
        }
        if *self.field.p() > 3 && !filter.admits_discriminant(&curve.short(self.field)) {
            return Ok(Err(Rejection::Prime(2)));
        }
        let counter = Counter::new(self.field, &self.evaluator, stop);
        let point = match counter.start_if(curve, |point| filter.admits_two_part(point, stop))? {
            None => return Ok(Err(Rejection::Prime(2))),
            Some(Start::Known(trace)) => return Ok(Ok(trace.value)),
            Some(Start::Ordinary(point)) => point,
        };
        if !filter.admits_three_part(point.curve()) {
            return Ok(Err(Rejection::Prime(3)));
        }
        let mut planner = Planner::new(self.plan.clone());
        Ok(match counter.collect(&point, &mut planner, filter)? {
            Collected::Rejected(prime) => Err(Rejection::Prime(prime)),
            Collected::Trace(trace) => Ok(trace),
            Collected::Enough => Ok(counter.search(&point, &planner)?.ok_or_else(failed_check)?.value),
        })
    }

    fn examine(&self, index: u64, stop: &Stop) -> Result<Outcome> {
        stop.check()?;
        let Some(curve) = self.request.candidate(self.field, index) else { return Ok(Err(Rejection::Singular)) };
        let mut filter = Filter::new(self.request, self.request.twist(self.field, &curve).is_some());
        Ok(self.trace(&curve, &mut filter, stop)?.and_then(|trace| filter.judge(&trace).map(|_| Hit { index, trace })))
    }

    /// The curve of a hit with its generator, unless the hit is not one: it may come from a file.
    pub fn found(&self, hit: &Hit) -> Option<Match> {
        let candidate = (hit.index < self.request.len()).then(|| self.request.candidate(self.field, hit.index))??;
        let twist = self.request.twist(self.field, &candidate);
        let sign = Filter::new(self.request, twist.is_some()).judge(&hit.trace).ok()?;
        crate::count::on_points::holds(&candidate, self.field, &hit.trace).then_some(())?;
        let (curve, cofactor) = (twist.filter(|_| sign < 0).unwrap_or(candidate), self.request.goal.cofactor.clone());
        let order = Integer::from(self.field.order() + 1) - hit.trace.clone() * sign;
        let prime = order.clone() / &cofactor;
        let generator = match &self.request.candidates {
            Candidates::Published(published) => published.base_point(self.field, &curve, hit.index, &order, &prime),
            _ => Chart::new(&curve, self.field).base_point(&order, &prime),
        };
        Some(Match { index: hit.index, is_twist: sign < 0, curve, order, cofactor, generator })
    }

    /// Examines the candidates at these indices on all threads, and gives `sink` each index and outcome in order
    /// until it breaks. A hit that comes with its index is taken as it is.
    pub fn scan(
        &self,
        indices: impl Iterator<Item = (u64, Option<Hit>)> + Send,
        stop: &Stop,
        mut sink: impl FnMut(u64, Outcome) -> Result<ControlFlow<()>> + Send,
    ) -> Result<()> {
        let done = stop.child();
        let examine = |(index, known): (u64, Option<Hit>)| {
            Ok((index, known.map_or_else(|| self.examine(index, &done), |hit| Ok(Ok(hit)))?))
        };
        let deliver = |result: Result<_>| match result.and_then(|(index, outcome)| sink(index, outcome)) {
            Ok(flow) => flow.map_break(Ok),
            Err(error) => ControlFlow::Break(Err(error)),
        };
        parallel::ordered(indices, LOOKAHEAD, examine, deliver, || done.raise()).break_value().unwrap_or(Ok(()))
    }

    /// A function that turns each hit into its curve, or into nothing if that curve has come before. Only
    /// seeds over small fields repeat, so only then are the curves remembered.
    pub fn distinct(&self) -> impl FnMut(&Hit) -> Result<Option<Match>> + Send {
        let mut seen = std::collections::HashSet::new();
        move |hit| {
            let found = self
                .found(hit)
                .ok_or_else(|| Error::Internal(format!("candidate {} fails its second check", hit.index)))?;
            let is_new = self.field.bits() > 64 || seen.insert(found.curve.model().long_form());
            Ok(is_new.then_some(found))
        }
    }
}
