//! Threads, callbacks and cancellation.

use std::fmt;
use std::sync::{Arc, Once};

use super::progress::{CountWatch, StageWatch};
use super::{Gpu, Progress};
use crate::count::Counter;
use crate::curve::Curve;
use crate::error::{Error, Result, out_of_reach};
use crate::field::{Field, FiniteField};
use crate::kernel::lanes::VectorPath;
use crate::modpoly::{Evaluator, Invariant};
use crate::runtime::{Stop, parallel};
use crate::sea::Event;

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

fn selected_path() -> Result<VectorPath> {
    crate::flint::check_processor()?;
    VectorPath::selected().map_err(Error::Input)
}

impl FiniteField {
    /// Finds the modulus of a field that was made [by its degree](Self::of_degree) now, with these threads and this
    /// canceller. For any other field it does nothing.
    pub fn choose_modulus(&self, options: &Options) -> Result<()> {
        if self.degree() == 1 { Ok(()) } else { options.run(|_| Ok(self.settle(options.stop())?)) }
    }
}

type Listener = Option<Arc<dyn Fn(&str) + Send + Sync>>;

/// Settings that never change a result.
#[derive(Clone, Default)]
pub struct Options {
    threads: usize,
    gpu: Option<Gpu>,
    forced: Option<Invariant>,
    /// The evaluator that the curves of a batch share.
    shared: Option<Arc<Evaluator>>,
    canceller: Canceller,
    progress: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    warnings: Listener,
    details: Listener,
}

impl fmt::Debug for Options {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Options")
            .field("threads", &self.threads)
            .field("gpu", &self.gpu)
            .field("evaluator", &self.forced)
            .finish_non_exhaustive()
    }
}

impl Options {
    /// All cores, the quickest evaluator at each level, and no callback.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses this many threads; 0 means all cores. With 1, all work stays on the calling thread. No more than
    /// 256 are started, unless there are more cores. They are kept for the next call.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Says whether to use a card, in place of `SEACOUNT_GPU`. The default is [`Gpu::Auto`]. Only a build with the feature
    /// `gpu` finds one.
    #[must_use]
    pub fn gpu(self, gpu: Gpu) -> Self {
        Self { gpu: Some(gpu), ..self }
    }

    /// Evaluates every modular polynomial on the fly in this invariant. That is slower, and serves as a check.
    #[must_use]
    pub fn evaluator(self, invariant: Invariant) -> Self {
        Self { forced: Some(invariant), shared: None, ..self }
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

    /// Calls `callback` with what the user should hear, such as a damaged file in a work directory.
    #[must_use]
    pub fn on_warning(self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { warnings: Some(Arc::new(callback)), ..self }
    }

    /// Calls `callback` with the lines that the command prints under `-v`. Their wording may change.
    #[must_use]
    pub fn on_detail(self, callback: impl Fn(&str) + Send + Sync + 'static) -> Self {
        Self { details: Some(Arc::new(callback)), ..self }
    }

    /// The number of threads asked for, with 0 resolved.
    pub fn thread_count(&self) -> usize {
        if self.threads == 0 { parallel::cores() } else { self.threads }
    }

    /// The name of the vector path in use. It is an error if `SEACOUNT_SIMD` names none that the processor has, or
    /// if the build cannot run on this processor. A program that may be moved to an older one should ask first.
    pub fn vector_path(&self) -> Result<&'static str> {
        selected_path().map(VectorPath::name)
    }

    pub(super) fn gpu_setting(&self) -> Result<Gpu> {
        Gpu::settled(self.gpu)
    }

    pub(super) fn stop(&self) -> &Stop {
        &self.canceller.0
    }

    pub(super) fn report(&self, progress: Progress) {
        if let Some(callback) = &self.progress {
            callback(progress);
        }
    }

    pub(super) fn warn(&self, warning: String) {
        if let Some(callback) = &self.warnings {
            callback(&warning);
        }
    }

    pub(super) fn detail(&self, line: impl FnOnce() -> String) {
        if let Some(callback) = &self.details {
            callback(&line());
        }
    }

    /// Whether the quickest method may be taken. It is an error if no work may begin.
    pub(super) fn is_plain(&self) -> Result<bool> {
        self.vector_path()?;
        self.gpu_setting()?;
        self.stop().check()?;
        Ok(self.forced.is_none())
    }

    pub(super) fn has_progress(&self) -> bool {
        self.progress.is_some()
    }

    /// The options for each curve of a batch, which one thread takes and which can be abandoned together.
    pub(super) fn for_batch(&self) -> Self {
        let shared = Some(Arc::new(Evaluator::new(self.forced).for_many_curves()));
        Self { threads: 1, shared, canceller: Canceller(self.stop().child()), progress: None, ..self.clone() }
    }

    pub(super) fn run<R: Send>(&self, work: impl FnOnce(VectorPath) -> Result<R> + Send) -> Result<R> {
        static ALLOCATOR: Once = Once::new();
        ALLOCATOR.call_once(crate::flint::keep_freed_pages);
        let path = selected_path()?;
        self.gpu_setting()?;
        self.stop().check()?;
        parallel::with_threads(self.thread_count(), || work(path))
    }

    /// Runs `work` with a counter for the curve's field, which reports to the callbacks.
    pub(super) fn counting<R: Send>(
        &self,
        curve: &Curve,
        work: impl FnOnce(&Counter) -> Result<R> + Send,
    ) -> Result<R> {
        self.run(|path| {
            curve.field().settle(self.stop())?;
            let (field, own) = (self.with_any_card(Field::of(curve.field(), path), None)?, Evaluator::new(self.forced));
            let counter = Counter::new(&field, self.shared.as_deref().unwrap_or(&own), self.stop());
            if self.progress.is_none() && self.details.is_none() {
                return work(&counter);
            }
            let watch = CountWatch::new(self);
            work(&Counter { observer: Some(&|event: &Event| watch.observe(event)), ..counter })
        })
    }

    /// The same for a command that stays with prime fields.
    pub(super) fn counting_over_prime<R: Send>(
        &self,
        command: &str,
        curve: &Curve,
        work: impl FnOnce(&Counter) -> Result<R> + Send,
    ) -> Result<R> {
        if curve.field().degree() > 1 {
            out_of_reach!("{command} works over prime fields only, and the curve is over an extension field");
        }
        self.counting(curve, work)
    }

    /// An evaluator that reports its CRT primes, for the work at a single level.
    pub(super) fn watched_evaluator(&self) -> Option<Evaluator> {
        let watch = self.has_progress().then(|| StageWatch::new(self, "modular polynomial"))?;
        Some(Evaluator::new(self.forced).reporting_to(move |done, total| watch.report(done, total)))
    }
}
