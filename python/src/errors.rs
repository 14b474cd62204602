//! The library's errors as Python's exceptions.

use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use seacount::{Error, Options};

pyo3::import_exception!(seacount._errors, NoAnswerError);
pyo3::import_exception!(seacount._errors, OutOfReachError);

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error {
        Error::Input(_) => PyValueError::new_err(message),
        Error::NoAnswer(_) => NoAnswerError::new_err(message),
        Error::OutOfReach(_) | Error::System(_) => OutOfReachError::new_err(message),
        Error::Io { source, .. } => match source.raw_os_error() {
            Some(number) => PyOSError::new_err((number, message)),
            None => PyOSError::new_err(message),
        },
        _ => PyRuntimeError::new_err(message),
    }
}

/// Refuses a processor that the build cannot run on. It must come before any arithmetic.
pub fn check_processor() -> PyResult<()> {
    Options::new().vector_path().map(drop).map_err(exception)
}

/// The value that a name stands for.
pub fn choice<T: Copy>(what: &str, name: &str, choices: &[(&str, T)]) -> Result<T, Error> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(name));
    found.map(|&(_, value)| value).ok_or_else(|| {
        let names: Vec<&str> = choices.iter().map(|&(known, _)| known).collect();
        Error::Input(format!("the {what} is {name:?}; it must be one of {}", names.join(", ")))
    })
}
