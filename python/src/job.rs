//! A computation that Python waits for without the GIL. Only the waiting thread ever calls into Python.

use std::ffi::CString;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use pyo3::exceptions::{PyRuntimeError, PyUserWarning};
use pyo3::prelude::*;
use seacount::{Canceller, Error, Invariant, Options, Progress};

use crate::errors::{check_processor, choice, exception};
use crate::workers;

/// The time between two looks at the signals and the progress.
const TICK: Duration = Duration::from_millis(50);
/// How long cancelled work may take to save itself. A step that cannot be cut short then ends in the background.
const GRACE: Duration = Duration::from_secs(2);

/// The attributes of `seacount._settings.Settings`.
#[derive(Default, FromPyObject)]
pub struct Settings {
    threads: usize,
    gpu: Option<String>,
    evaluator: Option<String>,
    /// It takes the stage, the parts done and in all, and the seconds left.
    progress: Option<Py<PyAny>>,
}

impl Settings {
    /// Whether nothing but the threads is set.
    pub fn is_plain(&self) -> bool {
        self.gpu.is_none() && self.evaluator.is_none() && self.progress.is_none()
    }
}

pub fn invariant(name: &str) -> Result<Invariant, Error> {
    use Invariant::{Classical, Gamma2, Weber};
    choice("invariant", name, &[("j", Classical), ("classical", Classical), ("gamma2", Gamma2), ("weber", Weber)])
}

pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the work has to say beside its results.
#[derive(Default)]
struct News {
    progress: Option<Progress>,
    warnings: Vec<String>,
}

enum Message<T> {
    Item(T),
    /// With the last result, if there is one.
    End(Result<Option<T>, Error>),
}

/// The work's end of a job.
pub struct Outlet<T> {
    messages: SyncSender<Message<T>>,
    news: Arc<Mutex<News>>,
}

impl<T> Outlet<T> {
    /// Hands over a result, and waits if too many have not been taken.
    pub fn send(&self, item: T) -> Result<(), Error> {
        self.messages.send(Message::Item(item)).map_err(|_| Error::Cancelled)
    }

    pub fn warn(&self, warnings: impl IntoIterator<Item = String>) {
        lock(&self.news).warnings.extend(warnings);
    }
}

/// Dropping it cancels the work.
pub struct Job<T> {
    /// Gone once the work is over.
    messages: Option<Receiver<Message<T>>>,
    news: Arc<Mutex<News>>,
    canceller: Canceller,
    progress: Option<Py<PyAny>>,
    process: u32,
}

impl<T: Send + 'static> Job<T> {
    /// Starts `work`, which may be `lookahead` results ahead of their reader.
    pub fn start(
        settings: Settings,
        lookahead: usize,
        work: impl FnOnce(&Options, &Outlet<T>) -> Result<Option<T>, Error> + Send + 'static,
    ) -> PyResult<Self> {
        check_processor()?;
        let (canceller, news) = (Canceller::new(), Arc::<Mutex<News>>::default());
        let (for_warnings, for_progress) = (news.clone(), news.clone());
        let mut options = Options::new().threads(settings.threads).cancelled_by(&canceller);
        options = options.on_warning(move |warning| lock(&for_warnings).warnings.push(warning.into()));
        if settings.progress.is_some() {
            options = options.on_progress(move |progress| lock(&for_progress).progress = Some(progress));
        }
        if let Some(setting) = &settings.gpu {
            options = options.gpu(setting.parse().map_err(exception)?);
        }
        if let Some(name) = &settings.evaluator {
            options = options.evaluator(invariant(name).map_err(exception)?);
        }
        let (sender, messages) = sync_channel(lookahead);
        let outlet = Outlet { messages: sender.clone(), news: news.clone() };
        let fault = |_| Err(Error::Internal("a thread has panicked; please report it".into()));
        workers::spawn(
            move || catch_unwind(AssertUnwindSafe(|| work(&options, &outlet))).unwrap_or_else(fault),
            move |result| drop(sender.send(Message::End(result))),
        )?;
        Ok(Self { messages: Some(messages), news, canceller, progress: settings.progress, process: std::process::id() })
    }

    fn pass_on_news(&self, py: Python) -> PyResult<()> {
        let News { progress, warnings } = std::mem::take(&mut *lock(&self.news));
        for warning in warnings {
            PyErr::warn(py, &py.get_type::<PyUserWarning>(), &CString::new(warning.replace('\0', " "))?, 2)?;
        }
        let (Some(callback), Some(progress)) = (&self.progress, progress) else { return Ok(()) };
        let (stage, done, total, time_left) = match progress {
            Progress::Count { known_bits, needed_bits, time_left, .. } => {
                ("counting", Some(known_bits as u64), Some(needed_bits as u64), time_left)
            }
            Progress::Search { tried, time_left, .. } => ("searching", Some(tried), None, time_left),
            Progress::Stage { name, time_left, .. } => (name, None, None, time_left),
            _ => return Ok(()),
        };
        callback.call1(py, (stage, done, total, time_left.map(|time| time.as_secs_f64()))).map(drop)
    }

    fn receive(&mut self, py: Python, patience: Duration) -> Result<Message<T>, RecvTimeoutError> {
        let messages = self.messages.as_mut().ok_or(RecvTimeoutError::Disconnected)?;
        py.detach(move || messages.recv_timeout(patience))
    }

    fn wait(&mut self, py: Python) -> PyResult<Option<T>> {
        loop {
            py.check_signals()?;
            let message = self.receive(py, TICK);
            if matches!(message, Ok(Message::End(_))) {
                self.messages = None;
            }
            self.pass_on_news(py)?;
            match message {
                Ok(Message::Item(item)) => return Ok(Some(item)),
                Ok(Message::End(result)) => return result.map_err(exception),
                Err(RecvTimeoutError::Disconnected) => return Ok(None),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
    }

    /// The next result, or nothing at the end. Any exception, such as that of Ctrl-C, ends the work.
    pub fn next(&mut self, py: Python) -> PyResult<Option<T>> {
        if self.process != std::process::id() {
            return Err(PyRuntimeError::new_err("this iterator was begun before a fork, and works only in the parent"));
        }
        self.wait(py).inspect_err(|_| self.cancel(py))
    }

    /// Stops the work, and lets it save what it has.
    pub fn cancel(&mut self, py: Python) {
        self.canceller.cancel();
        let deadline = Instant::now() + GRACE;
        while self.process == std::process::id()
            && let Ok(Message::Item(_)) = self.receive(py, deadline.saturating_duration_since(Instant::now()))
        {}
        self.messages = None;
    }
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.canceller.cancel();
    }
}

/// Does work that has one result.
pub fn run<T: Send + 'static>(
    py: Python,
    settings: Settings,
    work: impl FnOnce(&Options, &Outlet<T>) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let result = Job::start(settings, 1, |options, outlet| work(options, outlet).map(Some))?.next(py)?;
    result.ok_or_else(|| PyRuntimeError::new_err("the work ended without a result"))
}
