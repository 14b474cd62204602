//! A forecast of a count's time: the planner's model, scaled by samples timed on this machine. They are timed by
//! the thread's own clock, which does not run while other programs have its core.

use std::time::{Duration, Instant};

use rug::Integer;

use super::cost::Costs;
use super::planner::{Plan, Planner};
use super::profile::{Phase, Profile};
use super::task::Task;
use crate::error::Result;
use crate::field::Field;
use crate::flint::thread_time;
use crate::modpoly::{Evaluator, ModularPoint};
use crate::poly::quotient::QuotientRing;
use crate::poly::{Poly, RootSquaring};
use crate::runtime::{Rng, Stepwise, Stop};

/// What one sample may cost by the model, in nanoseconds.
const SAMPLE_COST: f64 = 1.5e9;

/// The kernel is timed at so many degrees, each this many times the next.
const SAMPLES: usize = 4;
const SAMPLE_SPACING: usize = 4;
/// A sample takes so many steps before it is timed, and at most so many after.
const WARMING_STEPS: u32 = 4;
const MAX_STEPS: u32 = 4096;
const SAMPLE_BITS: u32 = MAX_STEPS + 3 * WARMING_STEPS;
/// So many steps on the card make up for the few that are still waiting at the end.
const CARD_SAMPLE_STEPS: f64 = 2048.0;

pub struct Forecast {
    pub primes: usize,
    pub largest_prime: u32,
    /// Seconds on one thread.
    pub phases: Profile,
    pub search_seconds: f64,
    /// The part of the phases in which that thread waits for the card.
    pub card_seconds: f64,
}

/// The time of a step of some work over the model's, from as many steps as the budget allows.
fn step_ratio(
    work: &mut dyn Stepwise,
    modelled: f64,
    budget: f64,
    clock: &dyn Fn() -> Duration,
    stop: &Stop,
) -> Result<f64> {
    // The first steps make tables and touch new pages, which a whole exponentiation does not notice.
    for _ in 0..WARMING_STEPS {
        work.step();
    }
    let (steps, start) = (((budget / modelled) as u32).clamp(WARMING_STEPS, MAX_STEPS), clock());
    for _ in 0..steps {
        stop.check()?;
        work.step();
    }
    Ok((clock() - start).as_secs_f64() / (f64::from(steps) * modelled))
}

/// A random monic polynomial, and an exponent with steps enough.
fn sample_operands(field: &Field, degree: usize) -> (Poly<'_>, Integer) {
    let (mut rng, top) = (Rng::new(0), Integer::from(1) << SAMPLE_BITS);
    (Poly::new(field, (0..degree).map(|_| field.random(&mut rng)).chain([field.one()])), rng.integer_below(&top) + top)
}

/// Whether Graeffe's test carries a numerator, if it is the way to the roots at this degree.
fn carries_in_test(field: &Field, costs: Costs, degree: usize) -> Option<bool> {
    let test = costs.root_test(degree as u32 - 1).filter(|test| test.cost < costs.power_of_x(degree))?;
    Some(field.root_tests()[test.index].carries)
}

/// The seconds that a unit of the model has taken at one degree. They grow as a ring outgrows the caches.
#[derive(Clone, Copy)]
struct Sample {
    degree: f64,
    /// In the squares of a quotient ring.
    ring: f64,
    /// In the steps that find the rational roots, which may be Graeffe's.
    frobenius: f64,
}

impl Sample {
    fn new(field: &Field, costs: Costs, degree: usize, budget: f64, stop: &Stop) -> Result<Self> {
        let ((f, exponent), test) = (sample_operands(field, degree), carries_in_test(field, costs, degree));
        let budget = if test.is_some() { budget / 2.0 } else { budget };
        let ring = step_ratio(
            &mut QuotientRing::new(&f).power_of_x(&exponent),
            costs.square(degree),
            budget,
            &thread_time,
            stop,
        )?;
        let mut sample = Self { degree: degree as f64, ring, frobenius: ring };
        if let Some(carries) = test {
            let mut squaring = RootSquaring::new(&f, SAMPLE_BITS + 1, carries.then_some(&exponent));
            sample.frobenius =
                step_ratio(&mut squaring, costs.graeffe_step(degree, carries), budget, &thread_time, stop)?;
        }
        Ok(sample)
    }
}

/// The seconds that a unit of the card's costs takes, in the steps that find the roots at a degree.
fn card_ratio(field: &Field, costs: Costs, degree: usize, stop: &Stop) -> Result<f64> {
    let (f, exponent) = sample_operands(field, degree);
    let time = |work: &mut dyn Stepwise, modelled: f64| {
        // The card has compiled its kernels by the time that it gives a state.
        work.step();
        work.state();
        let start = Instant::now();
        step_ratio(work, modelled, CARD_SAMPLE_STEPS * modelled, &|| start.elapsed(), stop)
    };
    field.on_card(stop, || match carries_in_test(field, costs, degree) {
        Some(carries) => time(
            &mut RootSquaring::new(&f, SAMPLE_BITS + 1, carries.then_some(&exponent)),
            costs.graeffe_step(degree, carries),
        ),
        None => time(&mut QuotientRing::new(&f).power_of_x(&exponent), costs.square(degree)),
    })
}

/// The model, with the seconds that its units have taken here.
pub struct Calibration {
    costs: Costs,
    /// By falling degree.
    samples: Vec<Sample>,
    evaluation: f64,
    card: f64,
}

impl Calibration {
    /// Samples sit where most of a count's time goes, or as near to there as is quick.
    pub fn new(point: &ModularPoint, evaluator: &Evaluator, stop: &Stop) -> Result<Self> {
        let field = point.j().field();
        let mut planner = Planner::new(Plan::new(field));
        let (entries, typical, plan) = (planner.remaining(), planner.largest_prime() * 4 / 5, planner.plan());
        let costs = plan.costs.without_card();
        let card = field.card().map_or(Ok(0.0), |_| card_ratio(field, plan.costs, typical as usize, stop))?;
        let budget = SAMPLE_COST.min(entries.iter().map(|entry| entry.cost).sum::<f64>() / 20.0);
        let degree =
            (2..=typical as usize).rev().find(|&degree| 40.0 * costs.square(degree) <= 4.0 * SAMPLE_COST).unwrap_or(2);
        let mut samples = Vec::new();
        for index in 0..SAMPLES {
            let degree = (degree / SAMPLE_SPACING.pow(index as u32)).max(2);
            let budget = if index == 0 { budget } else { budget / 3.0 };
            samples.push(Sample::new(field, costs, degree, budget, stop)?);
        }
        let levels = entries
            .iter()
            .map(|entry| entry.task.prime)
            .filter(|&l| field.card().is_none_or(|card| (l as usize) < card.least().level))
            .filter(|&l| l > 2 && l <= typical && costs.evaluation(l) <= 2.0 * SAMPLE_COST);
        let Some(level) = levels.max() else {
            return Ok(Self { costs: plan.costs, evaluation: samples[0].ring, samples, card });
        };
        let sample = || {
            let start = thread_time();
            evaluator.instantiate(point, level as usize, stop).map(|_| (thread_time() - start).as_secs_f64())
        };
        // The first run also pays for tables that all levels share.
        Ok(Self { costs: plan.costs, samples, card, evaluation: sample()?.min(sample()?) / costs.evaluation(level) })
    }

    /// The ratios at any degree: between two samples they are linear in the logarithm.
    fn at(&self, degree: f64) -> Sample {
        match self.samples.iter().position(|sample| sample.degree <= degree) {
            Some(0) => self.samples[0],
            None => self.samples[SAMPLES - 1],
            Some(index) => {
                let (low, high) = (self.samples[index], self.samples[index - 1]);
                let share = (degree / low.degree).log(high.degree / low.degree);
                let between = |low: f64, high: f64| low + (high - low) * share;
                Sample { degree, ring: between(low.ring, high.ring), frobenius: between(low.frobenius, high.frobenius) }
            }
        }
    }

    /// The seconds of a thread, and those of the card, for an odd prime that is an Elkies prime with this probability.
    pub fn prime(&self, task: Task, elkies: f64) -> [Profile; 2] {
        let (&Self { costs, evaluation, .. }, l, mut seconds) = (self, task.prime, [Profile::default(); 2]);
        // An eigenvalue is found in a ring of half the modulus, unless by the pairing.
        let raised = if costs.pairs(l, task.exponent) { l } else { l.pow(task.exponent) / 2 };
        let [whole, half, raised] = [l, l / 2, raised].map(|degree| self.at(degree.into()).ring);
        let mut add = |phase: Phase, ratio: f64, cost: &dyn Fn(Costs) -> f64| {
            let on_card = costs.on_card(cost);
            seconds[0].0[phase as usize] += ratio * (cost(costs) - on_card).max(0.0);
            seconds[1].0[phase as usize] += self.card * on_card;
        };
        // A curve of even order needs no descent, which makes its sample quick but not its volcanoes.
        add(Phase::Evaluation, evaluation, &|costs| costs.evaluation(l) - costs.volcano(l));
        add(Phase::Evaluation, evaluation.max(whole), &|costs| costs.volcano(l));
        add(Phase::Frobenius, self.at(l.into()).frobenius, &|costs| costs.frobenius(l));
        add(Phase::Roots, whole, &|costs| costs.roots(l));
        add(Phase::Isogeny, half, &|costs| costs.isogeny(l) * elkies);
        add(Phase::Eigenvalue, half, &|costs| costs.eigenvalue(l, 1) * elkies);
        add(Phase::AtkinOrder, whole, &|costs| costs.frobenius(l) * 16.0 / costs.bits().max(128.0) * (1.0 - elkies));
        add(Phase::PrimePowers, raised, &|costs| costs.raising(l, task.exponent) * elkies);
        seconds
    }
}

/// The expected time of counting an ordinary curve. Luck with Elkies primes moves a real count by about a fifth
/// at 200 digits, and by less above.
pub fn forecast(point: &ModularPoint, evaluator: &Evaluator, stop: &Stop) -> Result<Forecast> {
    let calibration = Calibration::new(point, evaluator, stop)?;
    let mut planner = Planner::new(Plan::new(point.j().field()));
    let (entries, mut phases, mut card_seconds) = (planner.remaining(), Profile::default(), 0.0);
    for entry in entries.iter().filter(|entry| entry.task.prime > 2) {
        let [thread, card] = calibration.prime(entry.task, 0.5);
        phases.add(&thread);
        phases.add(&card);
        card_seconds += card.total().as_secs_f64();
    }
    let search_seconds = calibration.samples[0].ring * planner.plan().search_cost();
    Ok(Forecast { primes: entries.len(), largest_prime: planner.largest_prime(), phases, search_seconds, card_seconds })
}
