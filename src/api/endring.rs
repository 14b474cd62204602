//! The endomorphism ring of a curve.

use std::time::Duration;

use rug::Integer;

use super::{Options, Progress};
use crate::curve::Curve;
use crate::endomorphism::{FrobeniusOrder, IsogenyClass, Ring, RingFinder};
use crate::error::Result;
use crate::format::record::{Record, Value};
use crate::integer::factor::deadline;
use crate::modpoly::Evaluator;

/// What is known of End(E). Its JSON also has bounds on what is not.
#[derive(Clone, Debug)]
pub struct EndomorphismRing(Option<Ordinary>);

#[derive(Clone, Debug)]
struct Ordinary {
    trace: Integer,
    ring: Ring,
}

impl EndomorphismRing {
    /// Whether the curve is supersingular. Then nothing more is said.
    pub fn is_supersingular(&self) -> bool {
        self.0.is_none()
    }

    fn settled(&self) -> Option<&Ring> {
        self.0.as_ref().map(|ordinary| &ordinary.ring).filter(|ring| ring.obstacles.is_empty())
    }

    /// The discriminant of the ring, if it is known.
    pub fn discriminant(&self) -> Option<&Integer> {
        self.settled().map(|ring| &ring.least)
    }

    /// Its conductor, if it is known.
    pub fn conductor(&self) -> Option<&Integer> {
        self.settled().map(|ring| &ring.conductor)
    }

    /// Why those two are not known.
    pub fn obstacles(&self) -> &[String] {
        self.0.as_ref().map_or(&[], |ordinary| &ordinary.ring.obstacles)
    }

    fn record(&self) -> Record {
        let record = Record::default().with("supersingular", self.is_supersingular());
        let Some(Ordinary { trace, ring }) = &self.0 else { return record };
        let record = record
            .integer_or_null("discriminant", self.discriminant())
            .integer_or_null("conductor", self.conductor())
            .integer_or_null("fundamental_discriminant", ring.fundamental.as_ref())
            .integer("trace", trace);
        if ring.obstacles.is_empty() {
            return record;
        }
        record
            .integer("conductor_multiple_of", &ring.conductor)
            .with_if(
                "conductor_divides",
                ring.fundamental.as_ref().map(|_| Value::integer(ring.conductor.clone() * &ring.open)),
            )
            .integer("discriminant_divides", ring.open.clone().square() * &ring.least)
            .text("reason", ring.obstacles.join("; "))
    }
}

written_as_record!(EndomorphismRing, lines);

/// Finds End(E). The volcanoes of primes up to `max_level` are climbed, and larger primes are settled by relations.
/// Factoring takes at most about `budget`, and so does the search for each relation.
pub fn endring(curve: &Curve, budget: Duration, max_level: u32, options: &Options) -> Result<EndomorphismRing> {
    options.counting_over_prime("endring", curve, |counter| {
        let trace = counter.trace(curve)?.value;
        if trace.is_divisible(curve.p()) {
            return Ok(EndomorphismRing(None));
        }
        options.report(Progress::Stage { name: "factoring and climbing", time_left: Some(budget) });
        let evaluator = &Evaluator::default().for_many_curves();
        let class = IsogenyClass { p: curve.p(), trace: &trace, evaluator, stop: counter.stop };
        let (order, max_level) = (&FrobeniusOrder::new(class, deadline(budget)), max_level.min(200_000) as usize);
        // Over F_2 and F_3 there is no short form, and Z[π] is the maximal order.
        let ring = if *curve.p() <= 3 {
            order.maximal()
        } else {
            RingFinder { class, order, max_level, budget }.ring(&curve.short(counter.field))?
        };
        Ok(EndomorphismRing(Some(Ordinary { trace, ring })))
    })
}
