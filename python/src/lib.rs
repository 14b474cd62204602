//! The module `seacount._native`, which the Python files beside it dress up. Numbers come in as text, as the command
//! takes them, and results go out as the fields of the command's JSON.
#![forbid(unsafe_code)]

mod answer;
mod commands;
mod curve;
mod errors;
mod fields;
mod job;
mod streams;
mod values;
mod workers;

#[global_allocator]
static ALLOCATOR: seacount::__Allocator = seacount::__Allocator;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;

    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::answer::Text;
    #[pymodule_export]
    use crate::commands::{
        classpoly, cm, count, curves, endring, estimate, info, isogenies, modpoly, path, point_order, status,
        trace_mod, verify, volcano,
    };
    #[pymodule_export]
    use crate::curve::Curve;
    #[pymodule_export]
    use crate::streams::{Batch, Stream, count_primes, read, search};
    #[pymodule_export]
    use crate::values::decimal;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the command, and gives its exit status.
    #[pyfunction]
    fn main(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| seacount::__main(arguments))
    }
}
