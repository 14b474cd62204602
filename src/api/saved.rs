//! Counts that are saved as they go, and the state of a work directory.

use std::fmt;
use std::path::{Path, PathBuf};

use rug::Integer;

use super::{Count, Options};
use crate::curve::Curve;
use crate::error::Result;
use crate::format::record::{Record, Value, duration};
use crate::job::{self, CountJob, Shard};
use crate::sea::Kind;

/// A directory in which a count or a search is saved, so that it can be resumed and shared between machines.
///
/// What a user should know about its files goes to [`Options::on_warning`]. So does a word at the start of a count
/// whose method has no steps to save.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkDirectory(PathBuf);

impl WorkDirectory {
    /// Nothing is read or made until the directory is used.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self(path.into())
    }

    /// Where it is.
    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The curve that it is counting.
    pub fn curve(&self) -> Result<Curve> {
        job::saved_curve(&self.0)
    }

    /// The seed of its search, if it has one.
    pub fn seed(&self) -> Result<Option<String>> {
        job::saved_seed(&self.0)
    }

    /// Whether any finished step is saved in it, which a later run need not repeat.
    pub fn holds_work(&self) -> bool {
        job::Directory::holds_work(&self.0)
    }

    /// Sets it up for a curve, or checks that it is that curve's, and counts nothing.
    pub fn prepare(&self, curve: &Curve, options: &Options) -> Result<()> {
        CountJob::open(&self.0, curve, &|warning| options.warn(warning)).map(drop)
    }

    /// Does whatever is left of the count.
    pub fn count(&self, curve: &Curve, options: &Options) -> Result<Count> {
        options.counting(curve, |counter| {
            let trace = CountJob::open(&self.0, curve, &|warning| options.warn(warning))?.finish(counter)?;
            Ok(Count::new(curve, trace))
        })
    }

    /// Does one share of the count's primes. [`count`](Self::count) then finishes.
    pub fn count_shard(&self, curve: &Curve, shard: Shard, options: &Options) -> Result<()> {
        options.counting(curve, |counter| {
            CountJob::open(&self.0, curve, &|warning| options.warn(warning))?.run_shard(counter, shard)
        })
    }
}

/// How far a saved count has come.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CountStatus {
    /// The curve.
    pub curve: Curve,
    /// The bits of the trace that are known.
    pub bits_known: u64,
    /// The bits that the count expects to need.
    pub bits_needed: u64,
    /// The primes that are finished, ascending.
    pub primes: Vec<u32>,
    /// How many of them are Elkies primes.
    pub elkies_primes: usize,
    /// Their time together.
    pub seconds_spent: f64,
    /// On one thread like those that have run so far. It is unknown until a prime is done.
    pub seconds_left: Option<f64>,
    /// The order, once the count is done.
    pub order: Option<Integer>,
}

/// How far a saved search has come.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SearchStatus {
    /// The search, as the options of the command.
    pub search: String,
    /// The candidates that are finished.
    pub candidates_tried: u64,
    /// The curves among them.
    pub curves_found: usize,
}

/// What a work directory holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Status {
    /// A count.
    Count(Box<CountStatus>),
    /// A search.
    Search(SearchStatus),
}

impl Status {
    /// `times` adds the two times of a count.
    fn with_times(&self, times: impl Fn(Record, &CountStatus) -> Record) -> Record {
        let count = match self {
            Self::Count(count) => count,
            Self::Search(search) => {
                let record = Record::default().text("kind", "search").text("search", &search.search);
                return record
                    .with("candidates_tried", search.candidates_tried)
                    .with("curves_found", search.curves_found);
            }
        };
        let record = Record::default()
            .text("kind", "count")
            .with("p_bits", count.curve.p().significant_bits())
            .with("bits_known", count.bits_known)
            .with("bits_needed", count.bits_needed)
            .with("primes_done", count.primes.len())
            .with("elkies_primes", count.elkies_primes)
            .with("largest_prime", count.primes.last().copied());
        times(record, count)
            .with("done", count.order.is_some())
            .with_if("order", count.order.as_ref().map(Value::integer))
    }

    fn record(&self) -> Record {
        self.with_times(|record, count| {
            record.with("seconds_spent", count.seconds_spent).with("seconds_left", count.seconds_left)
        })
    }
}

written_as_record!(Status);

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let times = |record: Record, count: &CountStatus| {
            let left = count.seconds_left.map(|left| format!("{} on one thread", duration(left)));
            record.text("time_spent", duration(count.seconds_spent)).with("time_left", left)
        };
        self.with_times(times).fmt(f)
    }
}

/// Reads the state of a work directory, and changes nothing.
pub fn status(directory: &WorkDirectory, options: &Options) -> Result<Status> {
    let options = options.clone().threads(1);
    Ok(match options.run(|path| job::status(directory.path(), path, &|warning| options.warn(warning)))? {
        job::Status::Search { arguments, tried, hits } => {
            Status::Search(SearchStatus { search: arguments, candidates_tried: tried, curves_found: hits })
        }
        job::Status::Count { curve, primes, known_bits, needed_bits, seconds_spent, seconds_left, order } => {
            Status::Count(Box::new(CountStatus {
                curve,
                bits_known: known_bits as u64,
                bits_needed: needed_bits as u64,
                elkies_primes: primes.iter().filter(|known| known.kind == Kind::Elkies).count(),
                primes: primes.iter().map(|known| known.prime).collect(),
                seconds_spent,
                seconds_left,
                order,
            }))
        }
    })
}
