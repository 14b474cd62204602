//! Results on their way to Python.

use std::fmt::Display;

use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::{PyString, PyType};
use seacount::Error;
use serde::Serialize;

use crate::curve::Curve;
use crate::fields::fields;
use crate::values::Value;

/// What the command prints. It can be huge, so it is written only on demand.
#[pyclass(frozen, module = "seacount._native")]
pub struct Text(Box<dyn Display + Send + Sync>);

#[pymethods]
impl Text {
    fn __str__(&self) -> String {
        self.0.to_string()
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyType>, (String,)) {
        (py.get_type::<PyString>(), (self.__str__(),))
    }
}

/// One result. Python gets it as (fields, text, curve).
pub struct Answer {
    fields: Vec<(String, Value)>,
    text: Text,
    curve: Option<Curve>,
}

impl Answer {
    pub fn new(result: impl Serialize + Display + Send + Sync + 'static) -> Result<Self, Error> {
        let Value::Dict(fields) = fields(&result)? else {
            return Err(Error::Internal("a result has no fields".into()));
        };
        Ok(Self { fields, text: Text(Box::new(result)), curve: None })
    }

    /// A result that has a curve.
    pub fn about<R: Serialize + Display + Send + Sync + 'static>(
        result: R,
        curve: impl FnOnce(&R) -> &seacount::Curve,
    ) -> Result<Self, Error> {
        Ok(Self { curve: Some(curve(&result).clone().into()), ..Self::new(result)? })
    }

    /// Adds a text that the command's JSON does not have.
    pub fn with(mut self, key: &str, text: Option<String>) -> Self {
        self.fields.push((key.into(), text.map_or(Value::None, Value::Text)));
        self
    }
}

impl<'py> IntoPyObject<'py> for Answer {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        (Value::Dict(self.fields), self.text, self.curve).into_bound_py_any(py)
    }
}
