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
#[derive(Clone, Default)]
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

    /// The fields as `key = value` lines, which `count` can read back.
    pub fn lines(&self) -> String {
        self.0.iter().map(|(key, value)| format!("{key} = {}", plain(value))).collect::<Vec<_>>().join("\n")
    }
}

fn plain(value: &Value) -> String {
    let list = |items: Vec<String>| items.join(", ");
    match value {
        Value::Null => "unknown".into(),
        Value::String(text) => text.replace(char::is_control, " "),
        Value::Array(items) => format!("[{}]", list(items.iter().map(plain).collect())),
        Value::Object(fields) => list(fields.iter().map(|(key, value)| format!("{key} {}", plain(value))).collect()),
        other => other.to_string(),
    }
}

/// Seconds in a unit that suits them.
pub fn duration(seconds: f64) -> String {
    let units = [(2.0 * 86400.0, 86400.0, "days"), (7200.0, 3600.0, "hours"), (120.0, 60.0, "minutes")];
    match units.into_iter().find(|&(least, ..)| seconds >= least) {
        Some((_, unit, name)) => format!("{:.1} {name}", seconds / unit),
        None => format!("{seconds:.*} s", if seconds < 1.0 { 3 } else { 1 }),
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
