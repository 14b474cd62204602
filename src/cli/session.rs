//! What every command is run with, and how it ends.

use std::fmt::Display;

use serde::Serialize;

use super::output::{self, Result, tell};
use super::progress::Bar;
use crate::api::{Canceller, Error, Gpu, Options};

/// How a command ended. The value is the exit status.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Done = 0,
    No = 1,
    BadInput = 2,
    Failed = 3,
}

impl Exit {
    pub fn of(error: &Error) -> Self {
        match error {
            Error::NoAnswer(_) => Self::No,
            Error::Input(_) | Error::OutOfReach(_) => Self::BadInput,
            _ => Self::Failed,
        }
    }
}

pub struct Session {
    pub json: bool,
    pub options: Options,
    pub canceller: Canceller,
    pub bar: Bar,
}

impl Session {
    pub fn new(json: bool, threads: usize, gpu: Option<Gpu>, verbose: bool) -> Result<Self> {
        let (canceller, bar) = (Canceller::new(), Bar::new());
        let [for_progress, for_warnings, for_details] = [(); 3].map(|()| bar.clone());
        let mut options = Options::new().threads(threads).cancelled_by(&canceller);
        options = options.on_warning(move |warning| for_warnings.suspend(|| tell(format_args!("warning: {warning}"))));
        if let Some(gpu) = gpu {
            options = options.gpu(gpu);
        }
        let path = options.vector_path()?;
        if bar.is_shown() {
            options = options.on_progress(move |progress| for_progress.show(progress));
        }
        if verbose {
            tell(format_args!("vector path: {path}; threads: {}", options.thread_count()));
            options = options.on_detail(move |line| for_details.suspend(|| tell(line)));
        }
        Ok(Self { json, options, canceller, bar })
    }

    pub fn tell(&self, message: impl Display) {
        self.bar.suspend(|| tell(message));
    }

    /// Prints a result at once.
    pub fn print(&self, result: &(impl Serialize + Display)) -> Result<Exit> {
        self.bar.suspend(|| output::result(result, self.json).and_then(|()| output::flush())).map(|()| Exit::Done)
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        self.bar.clear();
    }
}
