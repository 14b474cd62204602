//! The commands that give their results one by one.

use std::path::PathBuf;
use std::sync::Mutex;
use std::sync::mpsc::{Sender, channel};

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use seacount::Procedure::{Brainpool, Nums, Rfc7748, X962};
use seacount::{Entry, Error, Input, Options, SearchRecipe, parse};

use crate::answer::Answer;
use crate::commands::Saving;
use crate::curve::{Curve, Parameters, form, reading};
use crate::errors::{choice, exception};
use crate::job::{Job, Outlet, Settings, lock};

/// The rows that may be done before anyone asks for them.
const ROWS_AHEAD: usize = 256;

enum Item {
    Answer(Answer),
    Curve(Curve),
    /// A row that has failed, and that does not end the stream.
    Fault(Error),
}

#[pyclass(frozen, module = "seacount._native")]
pub struct Stream(Mutex<Job<Item>>);

impl Stream {
    fn start(
        settings: Settings,
        lookahead: usize,
        work: impl FnOnce(&Options, &Outlet<Item>) -> Result<(), Error> + Send + 'static,
    ) -> PyResult<Self> {
        Ok(Self(Mutex::new(Job::start(settings, lookahead, |options, outlet| work(options, outlet).map(|()| None))?)))
    }

    /// To wait for the lock with the GIL in hand would stop its holder for ever.
    fn job(&self) -> PyResult<std::sync::MutexGuard<'_, Job<Item>>> {
        self.0.try_lock().map_err(|_| PyValueError::new_err("the iterator is already running"))
    }
}

#[pymethods]
impl Stream {
    /// The next result, or `None` at the end.
    fn next<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let item = self.job()?.next(py)?;
        item.map(|item| match item {
            Item::Answer(answer) => answer.into_bound_py_any(py),
            Item::Curve(curve) => curve.into_bound_py_any(py),
            Item::Fault(error) => Err(exception(error)),
        })
        .transpose()
    }

    fn close(&self, py: Python) -> PyResult<()> {
        self.job().map(|mut job| job.cancel(py))
    }
}

#[pyfunction]
pub fn read(path: PathBuf, hex: bool, form: Option<String>, settings: Settings) -> PyResult<Stream> {
    Stream::start(settings, ROWS_AHEAD, move |options, outlet| {
        let input = Input::open(&path, reading(hex, form.as_deref())?)?;
        seacount::for_each(
            input,
            options,
            |entry, options| entry.curve().field().choose_modulus(options).map(|()| entry.clone()),
            |row| {
                let place = row.line.map_or_else(|| format!("curve {}", row.number), |line| format!("line {line}"));
                outlet.send(match row.result {
                    Ok(entry) => Item::Curve(Curve { entry, name: row.name }),
                    Err(error) => Item::Fault(Error::Input(format!("{}, {place}: {error}", path.display()))),
                })
            },
        )
    })
}

#[pyfunction]
pub fn count_primes(curve: Parameters, range: String, settings: Settings) -> PyResult<Stream> {
    Stream::start(settings, ROWS_AHEAD, move |options, outlet| {
        let send = |count| outlet.send(Item::Answer(Answer::new(count)?));
        seacount::count_primes(&curve.recipe()?.rational_curve()?, parse::range(&range)?, options, send)
    })
}

/// Counts the curves that it is fed, each on one thread. Python's iterator is never called from those threads,
/// since the objects of Sage and PARI belong to the thread that made them.
#[pyclass(frozen, module = "seacount._native")]
pub struct Batch {
    curves: Mutex<Option<Sender<seacount::Curve>>>,
    #[pyo3(get)]
    counts: Py<Stream>,
}

#[pymethods]
impl Batch {
    #[new]
    fn new(py: Python, settings: Settings) -> PyResult<Self> {
        let (curves, queue) = channel();
        let counts = Stream::start(settings, ROWS_AHEAD, move |options, outlet| {
            let count = |entry: &Entry, options: &Options| {
                Answer::about(seacount::count(entry.curve(), options)?, |count| count.curve())
            };
            seacount::for_each(Input::of(queue), options, count, |row| {
                outlet.send(row.result.map_or_else(Item::Fault, Item::Answer))
            })
        })?;
        Ok(Self { curves: Mutex::new(Some(curves)), counts: Py::new(py, counts)? })
    }

    fn feed(&self, curve: &Curve) {
        if let Some(curves) = &*lock(&self.curves) {
            // If the work has ended, the stream says why.
            let _ = curves.send(curve.curve().clone());
        }
    }

    /// Says that no more curves will come.
    fn end(&self) {
        lock(&self.curves).take();
    }
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct SearchRequest {
    p: Option<String>,
    modulus: Option<String>,
    degree: Option<String>,
    bits: Option<u32>,
    procedure: Option<String>,
    form: Option<String>,
    a: Option<String>,
    seed: Option<String>,
    start: Option<String>,
    to: Option<String>,
    step: Option<String>,
    limit: Option<u64>,
    cofactor: Option<String>,
    twist_cofactor: Option<String>,
}

impl SearchRequest {
    fn recipe(self, saving: Option<Saving>) -> Result<SearchRecipe, Error> {
        let mut recipe = SearchRecipe::default();
        recipe.p = self.p;
        recipe.modulus = self.modulus;
        recipe.degree = self.degree;
        recipe.bits = self.bits;
        let procedures = [("x962", X962), ("brainpool", Brainpool), ("rfc7748", Rfc7748), ("nums", Nums)];
        recipe.procedure = self.procedure.map(|name| choice("procedure", &name, &procedures)).transpose()?;
        recipe.form = self.form.as_deref().map(form).transpose()?;
        recipe.a = self.a;
        recipe.seed = self.seed;
        recipe.from = self.start;
        recipe.to = self.to;
        recipe.step = self.step;
        recipe.limit = self.limit;
        recipe.cofactor = self.cofactor;
        recipe.twist_cofactor = self.twist_cofactor;
        if let Some(saving) = saving {
            recipe.directory = Some(saving.directory());
            recipe.shard = saving.shard()?;
        }
        Ok(recipe)
    }
}

#[pyfunction]
pub fn search(request: SearchRequest, count: u64, saving: Option<Saving>, settings: Settings) -> PyResult<Stream> {
    // A search that nobody reads stops at its next curve.
    Stream::start(settings, 0, move |options, outlet| {
        let search = request.recipe(saving)?.search(|_| {})?;
        let send = |found: seacount::Found| {
            let pem = found.to_pem().ok();
            outlet.send(Item::Answer(Answer::about(found, |found| found.curve())?.with("pem", pem)))
        };
        seacount::search(&search, count, options, send).map(drop)
    })
}
