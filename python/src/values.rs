//! Integers and values of JSON on their way between the two languages.
//!
//! Python refuses to convert long decimals, so integers cross in hexadecimal.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyInt, PyList};
use seacount::Integer;
use serde_json::Value;

/// The fields that are text even when it is all digits.
const TEXT_FIELDS: [&str; 4] = ["seed", "name", "aliases", "identifiers"];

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

fn int<'py>(py: Python<'py>, decimal: &str) -> Option<PyResult<Bound<'py, PyAny>>> {
    if let Ok(small) = decimal.parse::<i128>() {
        return Some(small.into_bound_py_any(py));
    }
    decimal.trim_start_matches('-').bytes().all(|byte| byte.is_ascii_digit()).then_some(())?;
    Some(py.get_type::<PyInt>().call1((decimal.parse::<Integer>().ok()?.to_string_radix(16), 16)))
}

/// A value of JSON, with each decimal string as an `int` unless it `is_text`.
pub fn to_python(py: Python, value: Value, is_text: bool) -> PyResult<Bound<PyAny>> {
    match value {
        Value::Null => Ok(py.None().into_bound(py)),
        Value::Bool(flag) => flag.into_bound_py_any(py),
        Value::Number(number) => int(py, &number.to_string()).unwrap_or_else(|| number.as_f64().into_bound_py_any(py)),
        Value::String(text) if is_text => text.into_bound_py_any(py),
        Value::String(text) => int(py, &text).unwrap_or_else(|| text.into_bound_py_any(py)),
        Value::Array(items) => {
            let list = PyList::empty(py);
            for item in items {
                list.append(to_python(py, item, is_text)?)?;
            }
            Ok(list.into_any())
        }
        Value::Object(fields) => {
            let dict = PyDict::new(py);
            for (key, field) in fields {
                dict.set_item(&key, to_python(py, field, TEXT_FIELDS.contains(&&key[..]))?)?;
            }
            Ok(dict.into_any())
        }
    }
}
