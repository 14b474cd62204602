//! One curve over Q, counted modulo many primes.

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::time::Instant;

use rug::Integer;

use super::progress::at_this_pace;
use super::{Options, Progress, count};
use crate::count::trace_of_reduction;
use crate::curve::RationalCurve;
use crate::error::{Result, refuse};
use crate::field::MAX_FIELD_BITS;
use crate::format::record::Record;
use crate::integer::is_probable_prime;
use crate::integer::small::is_prime;
use crate::runtime::parallel;

/// The parts of the range that may wait behind a slow one, for each thread.
const LOOKAHEAD: usize = 16;

/// The number of points of a curve over Q modulo one prime.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PrimeCount {
    /// A prime of good reduction.
    pub p: Integer,
    /// The order of the group modulo it.
    pub order: Integer,
}

impl PrimeCount {
    /// The trace of Frobenius, which is the coefficient a_p of the L-series.
    pub fn trace(&self) -> Integer {
        Integer::from(&self.p - &self.order) + 1
    }

    fn record(&self) -> Record {
        Record::default().integer("p", &self.p).integer("order", &self.order).integer("trace", self.trace())
    }
}

written_as_record!(PrimeCount);

impl fmt::Display for PrimeCount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}\t{}", self.p, self.order)
    }
}

/// The integers in one part of the range. A part takes some milliseconds, or holds about one prime.
fn part_len(start: &Integer) -> u32 {
    match start.significant_bits() {
        ..=40 => 8192,
        41..=64 => 1024,
        _ => 32,
    }
}

fn count_part(curve: &RationalCurve, part: RangeInclusive<Integer>, options: &Options) -> Result<Vec<PrimeCount>> {
    let ((mut p, last), mut counts, is_plain) = (part.into_inner(), Vec::new(), options.is_plain()?);
    while p <= last {
        let word = p.to_u64();
        if word.map_or_else(|| is_probable_prime(&p), is_prime) {
            if let Some(trace) = word.filter(|_| is_plain).and_then(|p| trace_of_reduction(curve, p)) {
                counts.push(PrimeCount { p: p.clone(), order: Integer::from(&p + (1 - trace)) });
            } else if let Some(reduced) = curve.reduction(&p) {
                counts.push(PrimeCount { p: p.clone(), order: count(&reduced, options)?.order().clone() });
            }
        }
        p += 1 + u32::from(p.is_odd());
    }
    Ok(counts)
}

/// Gives `sink` the order modulo each prime of good reduction in the range, ascending. An error of `sink` ends the work.
///
/// ```
/// use seacount::{Options, RationalCurve};
///
/// // The curve of conductor 11, whose L-series begins with a₂ = −2, a₃ = −1, a₅ = 1, a₇ = −2 and a₁₃ = 4.
/// let (curve, mut traces) = (RationalCurve::new([0, -1, 1, -10, -20])?, Vec::new());
/// seacount::count_primes(&curve, 2.into()..=13.into(), &Options::new(), |count| Ok(traces.push(count.trace())))?;
/// assert_eq!(traces, [-2, -1, 1, -2, 4]);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn count_primes(
    curve: &RationalCurve,
    range: RangeInclusive<Integer>,
    options: &Options,
    mut sink: impl FnMut(PrimeCount) -> Result<()> + Send,
) -> Result<()> {
    let (first, last) = range.into_inner();
    if first > last {
        refuse!("the range of primes ends before it begins");
    }
    if last.significant_bits() > MAX_FIELD_BITS {
        refuse!("the range of primes is too high; the limit is {MAX_FIELD_BITS} bits");
    }
    let (first, each, start) = (first.max(2.into()), options.for_batch(), Instant::now());
    let starts = std::iter::successors(Some(first.clone()), |start| Some(start.clone() + part_len(start)));
    let work = |start: Integer| {
        let end = (start.clone() + (part_len(&start) - 1)).min(last.clone());
        count_part(curve, start..=end, &each)
    };
    let mut take = |counts: Vec<PrimeCount>| {
        if let Some(PrimeCount { p, .. }) = counts.last() {
            let (done, left) = (Integer::from(p - &first).to_f64(), Integer::from(&last - p).to_f64());
            options
                .report(Progress::Stage { name: "counting at each prime", time_left: at_this_pace(start, done, left) });
        }
        counts.into_iter().try_for_each(&mut sink)
    };
    let deliver = |counts: Result<_>| counts.and_then(&mut take).map_or_else(ControlFlow::Break, ControlFlow::Continue);
    options.run(|_| {
        let (starts, lookahead) = (starts.take_while(|start| *start <= last), LOOKAHEAD * parallel::threads());
        parallel::ordered(starts, lookahead, work, deliver, || each.stop().raise()).break_value().map_or(Ok(()), Err)
    })
}
