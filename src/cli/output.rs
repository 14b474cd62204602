//! Results go to standard output and everything else to standard error. Neither may panic.

use std::fmt::Display;
use std::io::Write;

use serde_json::{Map, Value};

use crate::curve::Curve;
use crate::error::{Error, Result};

/// Writes a line to standard error. There is nowhere to report a failure to do so.
pub fn tell(message: impl Display) {
    let _ = std::io::stderr().write_all(format!("{message}\n").as_bytes());
}

pub fn write_failed(source: std::io::Error) -> Error {
    Error::Io { context: "cannot write the output".into(), source }
}

/// A JSON object that keeps its fields in the order given.
#[derive(Default)]
pub struct Record(Map<String, Value>);

impl Record {
    /// The form, p and the coefficients.
    pub fn of_curve(curve: &Curve) -> Self {
        let record = Self::default().text("form", curve.model().form()).text("p", curve.p());
        curve.model().coefficients().into_iter().fold(record, |record, (name, value)| record.text(name, value))
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        self.0.insert(key.into(), value.into());
        self
    }

    /// A string, or a big integer as one.
    pub fn text(self, key: &str, value: impl Display) -> Self {
        self.with(key, value.to_string())
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Self {
        Self::Object(record.0)
    }
}

pub struct Output {
    pub json: bool,
}

impl Output {
    pub fn bytes(&self, bytes: &[u8]) -> Result<()> {
        let mut stdout = std::io::stdout().lock();
        stdout.write_all(bytes).and_then(|()| stdout.flush()).map_err(write_failed)
    }

    /// Prints one result, in whichever of its two forms was asked for.
    pub fn result(&self, plain: impl Display, record: impl FnOnce() -> Record) -> Result<()> {
        self.bytes(if self.json { format!("{}\n", Value::from(record())) } else { format!("{plain}\n") }.as_bytes())
    }
}
