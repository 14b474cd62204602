//! The public interface of the library.

use std::fmt;
use std::sync::Arc;

use rug::Integer;

use crate::arith::lanes::VectorPath;
use crate::arith::{Field, Stop, parallel};
use crate::curve::Curve;
use crate::error::{Error, Result};
use crate::modpoly::{Evaluator, Invariant};
use crate::sea::{Counter, Event};

/// Cancels the computations whose [`Options`] hold it. Clones share one flag, so it can go to another thread.
#[derive(Clone, Debug, Default)]
pub struct Canceller(Stop);

impl Canceller {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes those computations return [`Error::Cancelled`] at their next step.
    pub fn cancel(&self) {
        self.0.raise();
    }
}

/// How far a computation has come.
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
    },
}

/// Settings that never change a result.
#[derive(Clone, Default)]
pub struct Options {
    threads: usize,
    evaluator: Option<Invariant>,
    canceller: Canceller,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("evaluator", &self.evaluator)
            .finish_non_exhaustive()
    }
}

impl Options {
    /// All cores, the quickest evaluator at each level, and no callback.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads; 0 means all cores. With 1, all work stays on the calling thread.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Evaluates every modular polynomial on the fly in this invariant. That is slower, and serves as a check.
    #[must_use]
    pub fn evaluator(self, invariant: Invariant) -> Self {
        Self { evaluator: Some(invariant), ..self }
    }

    /// Lets `canceller` end the computation.
    #[must_use]
    pub fn cancelled_by(self, canceller: &Canceller) -> Self {
        Self { canceller: canceller.clone(), ..self }
    }

    /// Calls `callback` as the work goes on, from any of its threads.
    #[must_use]
    pub fn on_progress(self, callback: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self { progress: Some(Arc::new(callback)), ..self }
    }

    fn report(&self, progress: Progress) {
        if let Some(callback) = &self.progress {
            callback(progress);
        }
    }

    fn run<R: Send>(&self, work: impl FnOnce(VectorPath, &Stop) -> Result<R> + Send) -> Result<R> {
        let path = VectorPath::selected().map_err(Error::Input)?;
        self.canceller.0.check()?;
        let threads = if self.threads == 0 { parallel::cores() } else { self.threads };
        parallel::with_threads(threads, || work(path, &self.canceller.0))
    }
}

/// The number of points of a curve.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Count {
    order: Integer,
    trace: Integer,
}

impl Count {
    /// The order of the group, with the point at infinity.
    pub fn order(&self) -> &Integer {
        &self.order
    }

    /// The trace of Frobenius: p + 1 minus the order.
    pub fn trace(&self) -> &Integer {
        &self.trace
    }

    /// The order of the quadratic twist.
    pub fn twist_order(&self) -> Integer {
        self.trace.clone() * 2 + &self.order
    }
}

impl Curve {
    /// A standard curve by any usual name, such as `P-256` or `brainpoolP384r1`, in any letter case.
    pub fn named(name: &str) -> Result<Self> {
        crate::format::named_curve(name)
    }
}

/// Counts the points of a curve. The order has been tried on random points of the curve and of its twist.
///
/// ```
/// use seacount::{Curve, Options};
///
/// let count = seacount::count(&Curve::weierstrass(127, 0, 1)?, &Options::new().threads(1))?;
/// assert_eq!(*count.order(), 108);
/// # Ok::<(), seacount::Error>(())
/// ```
pub fn count(curve: &Curve, options: &Options) -> Result<Count> {
    let observer = |event: &Event| {
        if let Event::Prime { known_bits, needed_bits, .. } = *event {
            options.report(Progress::Count { known_bits, needed_bits });
        }
        Ok(())
    };
    let (trace, _) = options.run(|path, stop| {
        Counter { field: &Field::new(curve.p(), path), evaluator: &Evaluator::new(options.evaluator), stop }
            .trace(curve, &observer)
    })?;
    Ok(Count { order: Integer::from(curve.p() + 1) - &trace, trace })
}
