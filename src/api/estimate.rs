//! The forecast of a count's time.

use std::fmt;

use super::Options;
use crate::count::Start;
use crate::curve::Curve;
use crate::error::{Result, out_of_reach};
use crate::format::record::{Record, duration};
use crate::sea::{Phase, Plan, forecast};

/// Up to this size of the field, a lift takes no time to speak of.
const LIFT_BITS: u32 = 600;

/// How long a count is expected to take on one thread of this machine.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The whole time.
    pub seconds: f64,
    /// The primes that it is expected to need. A curve that needs no SEA has none.
    pub primes: usize,
    /// The largest of them.
    pub largest_prime: u32,
    /// The name of each phase, with its seconds.
    pub phases: Vec<(&'static str, f64)>,
}

impl Estimate {
    fn record(&self) -> Record {
        let record = Record::default().with("seconds", self.seconds);
        if self.phases.is_empty() {
            return record;
        }
        let mut phases = Record::default();
        for (name, seconds) in &self.phases {
            phases = phases.with(&name.to_lowercase().replace(' ', "_"), *seconds);
        }
        record.with("primes", self.primes).with("largest_prime", self.largest_prime).with("phases", phases)
    }
}

written_as_record!(Estimate);

impl fmt::Display for Estimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.phases.is_empty() {
            return f.write_str("no time to speak of: this curve needs no SEA");
        }
        let Self { primes, largest_prime, .. } = self;
        write!(
            f,
            "a projection: about {} on one thread, for {primes} primes up to {largest_prime}",
            duration(self.seconds)
        )?;
        self.phases.iter().try_for_each(|(name, seconds)| write!(f, "\n  {name:<20}{}", duration(*seconds)))
    }
}

/// Forecasts the time of [`count`](crate::count) from samples timed on this machine.
pub fn estimate(curve: &Curve, options: &Options) -> Result<Estimate> {
    options.clone().threads(1).counting(curve, |counter| {
        if counter.field.bits() > LIFT_BITS && !Plan::suits(counter.field) {
            out_of_reach!(
                "there is a forecast only for SEA, and this characteristic is so small that a lift counts the curve"
            );
        }
        let Start::Ordinary(point) = counter.start(curve)? else { return Ok(Estimate::default()) };
        let forecast = forecast(&point, counter.evaluator, counter.stop)?;
        let mut phases: Vec<_> = Phase::NAMES.into_iter().zip(forecast.phases.0).collect();
        phases.push(("match and sort", forecast.search_seconds));
        let seconds = phases.iter().map(|(_, seconds)| seconds).sum();
        Ok(Estimate { seconds, primes: forecast.primes, largest_prime: forecast.largest_prime, phases })
    })
}
