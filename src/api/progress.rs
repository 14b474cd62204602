//! How far a computation has come, and the time that it still needs.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::Options;
use crate::error::Result;
use crate::runtime::parallel::lock;
use crate::runtime::{Stepwise, Stop, Stopped};
use crate::sea::{Congruence, Event, Kind, Phase, Place, Profile, Standing, Step, Supervisor};

/// How far a computation has come. Each `time_left` is a forecast, and is missing until one can be made.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Progress {
    /// A count has finished a prime.
    #[non_exhaustive]
    Count {
        /// The bits of the trace that are known.
        known_bits: f64,
        /// The bits that the count expects to need before its final search.
        needed_bits: f64,
        /// For the whole count.
        time_left: Option<Duration>,
    },
    /// A search has finished a candidate.
    #[non_exhaustive]
    Search {
        /// The candidates finished so far.
        tried: u64,
        /// The curves found so far.
        found: u64,
        /// The mean for the curves still wanted. It does not shrink while none turns up.
        time_left: Option<Duration>,
    },
    /// Some other part of the work has begun or gone on.
    #[non_exhaustive]
    Stage {
        /// What it is, in words that may change.
        name: &'static str,
        /// For this part.
        time_left: Option<Duration>,
    },
}

/// The time for the work that is left, at the pace of the work that has been done since `start`.
pub(super) fn at_this_pace(start: Instant, done: f64, left: f64) -> Option<Duration> {
    Duration::try_from_secs_f64(start.elapsed().as_secs_f64() * left / done).ok()
}

/// Turns parts done into the time left for one stage.
pub(super) struct StageWatch {
    options: Options,
    name: &'static str,
    start: Instant,
}

impl StageWatch {
    pub fn new(options: &Options, name: &'static str) -> Self {
        options.report(Progress::Stage { name, time_left: None });
        Self { options: options.clone(), name, start: Instant::now() }
    }

    pub fn report(&self, done: usize, total: usize) {
        let time_left = at_this_pace(self.start, done as f64, total.saturating_sub(done) as f64);
        self.options.report(Progress::Stage { name: self.name, time_left });
    }
}

/// Reports each exponentiation of a single prime as a stage.
pub(super) struct PowerWatch<'a> {
    options: &'a Options,
}

impl<'a> PowerWatch<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options }
    }
}

impl Supervisor for PowerWatch<'_> {
    fn run(&self, place: Place, work: &mut dyn Stepwise, stop: &Stop) -> Result<(), Stopped> {
        let name = match place.step {
            Step::Frobenius | Step::RootSquaring => "Frobenius (an Elkies prime then needs half as long again)",
            Step::Abscissa | Step::Ordinate | Step::Period | Step::Symbol => "eigenvalue",
        };
        let (watch, total) = (StageWatch::new(self.options, name), work.steps_left() as usize);
        while work.steps_left() > 0 {
            stop.check()?;
            work.step();
            watch.report(total - work.steps_left() as usize, total);
        }
        self.options.report(Progress::Stage { name: "finishing the prime's step", time_left: None });
        Ok(())
    }
}

fn story(congruence: &Congruence) -> String {
    let Congruence { prime, modulus, kind, values } = congruence;
    let kind = match kind {
        Kind::TwoTorsion => "points of order 2",
        Kind::Elkies => "Elkies",
        Kind::Atkin => "Atkin",
        Kind::Degenerate => "degenerate",
    };
    match congruence.exact() {
        Some(t) => format!("l = {prime}: {kind}, t = {t} mod {modulus}"),
        None => format!("l = {prime}: {kind}, {} candidates mod {modulus}", values.len()),
    }
}

fn by_phase(phases: impl Iterator<Item = (&'static str, f64)>) -> String {
    phases.map(|(name, seconds)| format!("{name} {seconds:.5}")).collect::<Vec<_>>().join(", ")
}

#[derive(Default)]
struct Totals {
    profile: Profile,
    /// The modelled cost of the primes that an earlier run has done.
    inherited_cost: f64,
}

/// Turns the events of a count into progress and details.
pub(super) struct CountWatch<'a> {
    options: &'a Options,
    start: Instant,
    totals: Mutex<Totals>,
}

impl<'a> CountWatch<'a> {
    pub fn new(options: &'a Options) -> Self {
        Self { options, start: Instant::now(), totals: Mutex::default() }
    }

    pub fn observe(&self, event: &Event) -> Result<()> {
        match *event {
            Event::Started(standing) => lock(&self.totals).inherited_cost = standing.cost_spent,
            Event::Prime { congruence, profile, standing } => {
                lock(&self.totals).profile.add(profile);
                let mut bits = String::new();
                if let Some(Standing { known_bits, needed_bits, cost_spent, cost_left }) = standing {
                    let time_left = at_this_pace(self.start, cost_spent - lock(&self.totals).inherited_cost, cost_left);
                    self.options.report(Progress::Count { known_bits, needed_bits, time_left });
                    bits = format!("; {known_bits:.0} of {needed_bits:.0} bits");
                }
                self.options.detail(|| format!("{} ({:.2?}{bits})", story(congruence), profile.total()));
                if standing.is_none() {
                    self.options.detail(|| format!("seconds: {}", by_phase(Phase::NAMES.into_iter().zip(profile.0))));
                }
            }
            Event::Lifting => self.options.detail(|| "the primes below p are too few; lifting".into()),
            Event::Searching { additions, atkin_primes } => {
                self.options
                    .detail(|| format!("match and sort: {atkin_primes} Atkin primes, about {additions:.0} additions"));
            }
            Event::Searched { seconds } => self.options.detail(|| {
                let phases =
                    Phase::NAMES.into_iter().zip(lock(&self.totals).profile.0).chain([("match and sort", seconds)]);
                format!("seconds: {}; elapsed {:.5}", by_phase(phases), self.start.elapsed().as_secs_f64())
            }),
        }
        Ok(())
    }
}
