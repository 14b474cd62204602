//! A forecast of a count's time: the planner's model, scaled by samples timed on this machine.

use std::time::Instant;

use rug::Integer;

use super::cost::Costs;
use super::planner::{Entry, Plan, Planner};
use super::prime::{Phase, Profile, Task};
use crate::arith::quotient::QuotientRing;
use crate::arith::{Field, Poly, Rng, Stepwise, Stop};
use crate::error::Result;
use crate::modpoly::{Evaluator, ModularPoint};

/// What one sample may cost by the model, in nanoseconds.
const SAMPLE_COST: f64 = 1.5e9;

/// The kernel is timed at so many degrees, each this many times the next.
const SAMPLES: usize = 4;
const SAMPLE_SPACING: usize = 4;

pub struct Forecast {
    pub primes: usize,
    pub largest_prime: u32,
    /// Seconds on one thread.
    pub phases: Profile,
    pub search_seconds: f64,
}

/// The time of the squares in a ring of this degree, over the model's.
fn kernel_ratio(field: &Field, costs: Costs, degree: usize, budget: f64, stop: &Stop) -> Result<f64> {
    let (mut rng, modelled) = (Rng::new(0), costs.square(degree));
    let ring = QuotientRing::new(&Poly::new(field, (0..degree).map(|_| field.random(&mut rng)).chain([field.one()])));
    let steps = (budget / modelled).clamp(8.0, 4096.0) as u32;
    let exponent = rng.integer_below(&(Integer::from(1) << (steps + 8))) + (Integer::from(1) << (steps + 8));
    let mut power = ring.power_of_x(&exponent);
    // The first steps make tables and touch new pages, which a whole exponentiation does not notice.
    while power.steps_left() > steps {
        power.step();
    }
    let start = Instant::now();
    power.run(stop)?;
    Ok(start.elapsed().as_secs_f64() / (f64::from(steps) * modelled))
}

/// The seconds that a unit of the model has taken in a ring of one degree. They grow as the ring outgrows the caches.
#[derive(Clone, Copy)]
struct Sample {
    degree: f64,
    ratio: f64,
}

/// The model, with the seconds that its units have taken here.
pub struct Calibration {
    costs: Costs,
    /// By falling degree.
    samples: [Sample; SAMPLES],
    evaluation: f64,
}

impl Calibration {
    /// Samples sit where most of a count's time goes, or as near to there as is quick.
    pub fn new(point: &ModularPoint, evaluator: &Evaluator, stop: &Stop) -> Result<Self> {
        let field = point.j().field();
        let mut planner = Planner::new(Plan::new(field));
        let (entries, plan) = (planner.remaining(), planner.plan());
        let (costs, typical) = (plan.costs, largest_prime(&entries) * 4 / 5);
        let budget = SAMPLE_COST.min(entries.iter().map(|entry| entry.cost).sum::<f64>() / 20.0);
        let degree =
            (2..=typical as usize).rev().find(|&degree| 40.0 * costs.square(degree) <= 4.0 * SAMPLE_COST).unwrap_or(2);
        let mut samples = [Sample { degree: 0.0, ratio: 0.0 }; SAMPLES];
        for (index, sample) in samples.iter_mut().enumerate() {
            let degree = (degree / SAMPLE_SPACING.pow(index as u32)).max(2);
            let budget = if index == 0 { budget } else { budget / 3.0 };
            *sample = Sample { degree: degree as f64, ratio: kernel_ratio(field, costs, degree, budget, stop)? };
        }
        let levels = entries
            .iter()
            .map(|entry| entry.task.prime)
            .filter(|&l| l > 2 && l <= typical && costs.evaluation(l) <= 2.0 * SAMPLE_COST);
        let Some(level) = levels.max() else { return Ok(Self { costs, samples, evaluation: samples[0].ratio }) };
        let sample = || {
            let start = Instant::now();
            evaluator.instantiate(point, level as usize, stop).map(|_| start.elapsed().as_secs_f64())
        };
        // The first run also pays for tables that all levels share.
        Ok(Self { costs, samples, evaluation: sample()?.min(sample()?) / costs.evaluation(level) })
    }

    /// The ratio at any degree: between two samples it is linear in the logarithm.
    fn kernel(&self, degree: f64) -> f64 {
        match self.samples.iter().position(|sample| sample.degree <= degree) {
            Some(0) => self.samples[0].ratio,
            None => self.samples[SAMPLES - 1].ratio,
            Some(index) => {
                let (low, high) = (self.samples[index], self.samples[index - 1]);
                low.ratio + (high.ratio - low.ratio) * (degree / low.degree).log(high.degree / low.degree)
            }
        }
    }

    /// The seconds for an odd prime that is an Elkies prime with this probability.
    pub fn prime(&self, task: Task, elkies: f64) -> Profile {
        let (Self { costs, evaluation, .. }, l, mut phases) = (self, task.prime, Profile::default());
        // The eigenvalue is found in a ring of half the modulus.
        let [whole, half, raised] = [l, l / 2, l.pow(task.exponent) / 2].map(|degree| self.kernel(degree.into()));
        // A curve of even order needs no descent, which makes its sample quick but not its volcanoes.
        phases.0[Phase::Evaluation as usize] =
            evaluation * costs.evaluation(l) + (whole - evaluation).max(0.0) * costs.volcano(l);
        for (phase, seconds) in [
            (Phase::Frobenius, whole * costs.frobenius(l)),
            (Phase::Roots, whole * costs.roots(l)),
            (Phase::Isogeny, half * costs.isogeny(l) * elkies),
            (Phase::Eigenvalue, half * costs.eigenvalue(l, 1) * elkies),
            (Phase::AtkinOrder, whole * costs.frobenius(l) * 16.0 / costs.bits().max(128.0) * (1.0 - elkies)),
            (Phase::PrimePowers, raised * costs.raising(l, task.exponent) * elkies),
        ] {
            phases.0[phase as usize] = seconds;
        }
        phases
    }
}

fn largest_prime(entries: &[Entry]) -> u32 {
    entries.iter().map(|entry| entry.task.prime).max().unwrap_or(2)
}

/// The expected time of counting an ordinary curve. Luck with Elkies primes moves a real count by about a fifth
/// at 200 digits, and by less above.
pub fn forecast(point: &ModularPoint, evaluator: &Evaluator, stop: &Stop) -> Result<Forecast> {
    let calibration = Calibration::new(point, evaluator, stop)?;
    let mut planner = Planner::new(Plan::new(point.j().field()));
    let (entries, mut phases) = (planner.remaining(), Profile::default());
    for entry in entries.iter().filter(|entry| entry.task.prime > 2) {
        phases.add(&calibration.prime(entry.task, 0.5));
    }
    let search_seconds = calibration.samples[0].ratio * planner.plan().search_cost();
    Ok(Forecast { primes: entries.len(), largest_prime: largest_prime(&entries), phases, search_seconds })
}
