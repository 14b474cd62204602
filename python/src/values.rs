//! Integers and the fields of results on their way between the two languages.
//!
//! Python refuses to convert long decimals, so integers cross in hexadecimal.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyInt};
use seacount::Integer;

/// A value in the type that Python will give it. Workers make it without the GIL.
pub enum Value {
    None,
    Bool(bool),
    Small(i128),
    Large(Integer),
    Float(f64),
    Text(String),
    List(Vec<Value>),
    Dict(Vec<(String, Value)>),
}

/// An `int` in decimal.
#[pyfunction]
pub fn decimal(number: &Bound<PyInt>) -> PyResult<String> {
    if let Ok(small) = number.extract::<i64>() {
        return Ok(small.to_string());
    }
    let hex = number.call_method1("__format__", ("x",))?;
    let number =
        Integer::from_str_radix(hex.extract()?, 16).map_err(|error| PyValueError::new_err(error.to_string()))?;
    Ok(number.to_string())
}

impl From<Integer> for Value {
    fn from(number: Integer) -> Self {
        number.to_i128().map_or(Self::Large(number), Self::Small)
    }
}

impl Value {
    /// The integer that a text gives in decimal.
    pub fn into_integer(self) -> Option<Self> {
        match self {
            Self::Text(digits) => match digits.parse() {
                Ok(small) => Some(Self::Small(small)),
                Err(_) => digits.parse().ok().map(Self::Large),
            },
            _ => None,
        }
    }
}

impl<'py> IntoPyObject<'py> for Value {
    type Target = PyAny;
    type Output = Bound<'py, PyAny>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        match self {
            Self::None => Ok(py.None().into_bound(py)),
            Self::Bool(flag) => flag.into_bound_py_any(py),
            Self::Small(number) => number.into_bound_py_any(py),
            Self::Large(number) => py.get_type::<PyInt>().call1((number.to_string_radix(16), 16)),
            Self::Float(number) => number.into_bound_py_any(py),
            Self::Text(text) => text.into_bound_py_any(py),
            Self::List(items) => items.into_bound_py_any(py),
            Self::Dict(fields) => fields.into_py_dict(py).map(Bound::into_any),
        }
    }
}
