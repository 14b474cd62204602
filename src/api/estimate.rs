//! The forecast of a count's time.

use std::fmt;

use super::Options;
use crate::count::Start;
use crate::curve::Curve;
use crate::error::{Error, Result, out_of_reach};
use crate::format::record::{Record, duration};
use crate::gpu::CardField;
use crate::sea::{Forecast, Phase, Plan, forecast};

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
    /// The card's part in those, if the count would use one.
    pub gpu: Option<GpuEstimate>,
}

/// What a count is expected to ask of the card.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct GpuEstimate {
    /// The card.
    pub name: String,
    /// The time for which it is busy.
    pub seconds: f64,
    /// The threads that were asked for.
    pub threads: usize,
    /// The time by the clock, with those threads and the card all at work.
    pub wall_seconds: f64,
    /// The memory that the largest task needs. One that finds less goes to the processor.
    pub needed_bytes: usize,
    /// The memory that the card has to give.
    pub free_bytes: usize,
}

impl GpuEstimate {
    fn new(card: &CardField, forecast: &Forecast, threads: usize) -> Self {
        let (seconds, l) = (forecast.card_seconds, forecast.largest_prime as usize);
        Self {
            name: card.card().name().into(),
            seconds,
            threads,
            // A thread that waits for the card does nothing else.
            wall_seconds: seconds.max(forecast.phases.total().as_secs_f64() / threads as f64)
                + forecast.search_seconds / threads as f64,
            needed_bytes: card.bytes_for_prime(l),
            free_bytes: card.card().budget(),
        }
    }

    fn record(&self) -> Record {
        let record =
            Record::default().text("name", &self.name).with("seconds", self.seconds).with("threads", self.threads);
        record
            .with("wall_seconds", self.wall_seconds)
            .with("needed_bytes", self.needed_bytes)
            .with("free_bytes", self.free_bytes)
    }
}

impl fmt::Display for GpuEstimate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self { name, threads, .. }, [needed, free]) =
            (self, [self.needed_bytes, self.free_bytes].map(|bytes| bytes as f64 / 1e9));
        let [busy, wall] = [self.seconds, self.wall_seconds].map(duration);
        write!(f, "{busy} of that is on the {name}; with --threads {threads}, about {wall} by the clock")?;
        write!(f, "\nthe largest task needs {needed:.1} GB of the card's {free:.1} GB")
    }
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
        let record =
            record.with("primes", self.primes).with("largest_prime", self.largest_prime).with("phases", phases);
        record.with_if("gpu", self.gpu.as_ref().map(GpuEstimate::record))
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
        self.phases.iter().try_for_each(|(name, seconds)| write!(f, "\n  {name:<20}{}", duration(*seconds)))?;
        self.gpu.iter().try_for_each(|gpu| write!(f, "\n{gpu}"))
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
        if counter.field.card().is_some_and(CardField::is_given_up) {
            return Err(Error::System(
                "the GPU failed while it was timed; `--gpu off` gives the processor's time".into(),
            ));
        }
        let mut phases: Vec<_> = Phase::NAMES.into_iter().zip(forecast.phases.0).collect();
        phases.push(("match and sort", forecast.search_seconds));
        let seconds = phases.iter().map(|(_, seconds)| seconds).sum();
        let gpu = counter.field.card().map(|card| GpuEstimate::new(card, &forecast, options.thread_count()));
        Ok(Estimate { seconds, primes: forecast.primes, largest_prime: forecast.largest_prime, phases, gpu })
    })
}
