//! Counting points, wholly or modulo one prime.

use std::fmt;

use rug::Integer;

use super::progress::PowerWatch;
use super::{Options, parse};
use crate::count::{Counter, Method, Trace, by_shortcut};
use crate::curve::Curve;
use crate::error::Result;
use crate::format::record::{Record, Value};

/// The number of points of a curve. Two counts are equal if their orders and traces are.
#[derive(Clone, Debug)]
pub struct Count {
    curve: Curve,
    order: Integer,
    trace: Integer,
    method: Method,
}

impl Count {
    pub(super) fn new(curve: &Curve, Trace { value, method }: Trace) -> Self {
        Self { curve: curve.clone(), order: Integer::from(curve.field().order() - &value) + 1, trace: value, method }
    }

    /// The curve that was counted.
    pub fn curve(&self) -> &Curve {
        &self.curve
    }

    /// The order of the group, with the point at infinity.
    pub fn order(&self) -> &Integer {
        &self.order
    }

    /// The trace of Frobenius: the size of the field, plus 1, minus the order.
    pub fn trace(&self) -> &Integer {
        &self.trace
    }

    /// The order of the quadratic twist.
    pub fn twist_order(&self) -> Integer {
        self.trace.clone() * 2 + &self.order
    }

    /// How it was found, such as `sea` or `cm`. A later release may take another way.
    pub fn method(&self) -> &'static str {
        self.method.name()
    }

    fn record(&self) -> Record {
        Record::of_curve(&self.curve)
            .integer("order", &self.order)
            .integer("trace", &self.trace)
            .integer("twist_order", self.twist_order())
            .with("j", Value::element(self.curve.field(), &self.curve.j_invariant()))
            .text("method", self.method())
    }
}

written_as_record!(Count);

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.order.fmt(f)
    }
}

impl PartialEq for Count {
    fn eq(&self, other: &Self) -> bool {
        self.order == other.order && self.trace == other.trace
    }
}

impl Eq for Count {}

/// Counts the points of a curve. The order has been tried on random points of the curve and of its twist,
/// over F_p if the coefficients lie there.
///
/// ```
/// use seacount::{Curve, Options};
///
/// let count = seacount::count(&Curve::weierstrass(127, 0, 1)?, &Options::new().threads(1))?;
/// assert_eq!(*count.order(), 108);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn count(curve: &Curve, options: &Options) -> Result<Count> {
    if let Some(trace) = by_shortcut(curve, |below| Ok(count(below, options)?.trace), || options.is_plain())? {
        return Ok(Count::new(curve, trace));
    }
    Ok(Count::new(curve, options.counting(curve, |counter| counter.trace(curve))?))
}

/// What one prime says about the trace.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TraceResidues {
    /// The curve.
    pub curve: Curve,
    /// The prime.
    pub level: u32,
    /// The possible values of the trace modulo it, ascending. An Elkies prime leaves one.
    pub values: Vec<u32>,
}

impl TraceResidues {
    fn record(&self) -> Record {
        Record::of_curve(&self.curve)
            .with("level", self.level)
            .with("values", self.values.iter().map(|&value| value.into()).collect::<Value>())
    }
}

written_as_record!(TraceResidues);

impl fmt::Display for TraceResidues {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.values.iter().map(u32::to_string).collect::<Vec<_>>().join(" "))
    }
}

/// The possible values of the trace modulo a prime of at most 200,000.
pub fn trace_mod(curve: &Curve, level: u32, options: &Options) -> Result<TraceResidues> {
    parse::check_level(&level.into())?;
    let values = options.counting(curve, |counter| match &options.watched_evaluator() {
        Some(evaluator) => {
            Counter { evaluator, supervisor: Some(&PowerWatch::new(options)), ..*counter }.trace_mod(curve, level)
        }
        None => counter.trace_mod(curve, level),
    })?;
    Ok(TraceResidues { curve: curve.clone(), level, values })
}
