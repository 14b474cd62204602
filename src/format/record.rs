//! A result as named fields, which is written either as JSON or as lines of text.

use std::fmt::{self, Display};

use rug::Integer;
use serde::{Serialize, Serializer};
use serde_json::Value as Json;

use crate::curve::Curve;
use crate::field::FiniteField;

/// What a field holds.
#[derive(Clone)]
pub enum Value {
    Plain(Json),
    /// The decimal digits of an integer of any size. JSON has it as a string, which no reader rounds. Its
    /// serializer gets that string in a newtype named `Integer`, by which other formats tell it from a text.
    Integer(String),
    List(Vec<Value>),
    Record(Record),
}

impl Value {
    pub const NULL: Self = Self::Plain(Json::Null);

    pub fn integer(value: impl Display) -> Self {
        Self::Integer(value.to_string())
    }

    /// The element with this number: an integer if it lies in F_p, and otherwise a polynomial as a text.
    pub fn element(field: &FiniteField, number: &Integer) -> Self {
        if field.degree() == 1 || !number.is_negative() && number < field.p() {
            Self::integer(number)
        } else {
            field.element_text(number).into()
        }
    }
}

impl<T: Into<Json>> From<T> for Value {
    fn from(value: T) -> Self {
        Self::Plain(value.into())
    }
}

impl From<Record> for Value {
    fn from(record: Record) -> Self {
        Self::Record(record)
    }
}

impl FromIterator<Value> for Value {
    fn from_iter<I: IntoIterator<Item = Value>>(items: I) -> Self {
        Self::List(items.into_iter().collect())
    }
}

impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Plain(value) => value.serialize(serializer),
            Self::Integer(digits) => serializer.serialize_newtype_struct("Integer", digits),
            Self::List(items) => serializer.collect_seq(items),
            Self::Record(record) => record.serialize(serializer),
        }
    }
}

/// A JSON object that keeps its fields in the order given. It displays as `key = value` lines, which the reader
/// of labelled text takes back.
#[derive(Clone, Default)]
pub struct Record(Vec<(String, Value)>);

impl Record {
    /// The form, the field and the coefficients.
    pub fn of_curve(curve: &Curve) -> Self {
        let mut record = Self::default().text("form", curve.model().form()).integer("p", curve.p());
        if let Some(modulus) = curve.field().modulus_text() {
            record = record.text("modulus", modulus).with("degree", curve.field().degree());
        }
        for (name, value) in curve.model().coefficients() {
            record = record.with(name, Value::element(curve.field(), value));
        }
        record
    }

    /// A curve that has been found or built, with its group.
    pub fn of_group(curve: &Curve, order: &Integer, cofactor: &Integer, generator: Option<&[Integer; 2]>) -> Self {
        let [x, y] = [0, 1].map(|i| generator.map_or(Value::NULL, |point| Value::element(curve.field(), &point[i])));
        Self::of_curve(curve)
            .integer("order", order)
            .integer("cofactor", cofactor)
            .integer("twist_order", Integer::from(curve.field().order() + 1) * 2u32 - order)
            .with("gx", x)
            .with("gy", y)
    }

    pub fn with(mut self, key: &str, value: impl Into<Value>) -> Self {
        match self.0.iter_mut().find(|(known, _)| known == key) {
            Some((_, known)) => *known = value.into(),
            None => self.0.push((key.into(), value.into())),
        }
        self
    }

    /// A field that is left out when it has no value.
    pub fn with_if(self, key: &str, value: Option<impl Into<Value>>) -> Self {
        match value {
            Some(value) => self.with(key, value),
            None => self,
        }
    }

    pub fn text(self, key: &str, value: impl Display) -> Self {
        self.with(key, value.to_string())
    }

    pub fn text_if(self, key: &str, value: Option<impl Display>) -> Self {
        self.with_if(key, value.map(|value| value.to_string()))
    }

    pub fn texts(self, key: &str, values: impl IntoIterator<Item: Display>) -> Self {
        self.with(key, values.into_iter().map(|value| value.to_string().into()).collect::<Value>())
    }

    pub fn integer(self, key: &str, value: impl Display) -> Self {
        self.with(key, Value::integer(value))
    }

    pub fn integer_or_null(self, key: &str, value: Option<impl Display>) -> Self {
        self.with(key, value.map_or(Value::NULL, Value::integer))
    }

    pub fn integers(self, key: &str, values: impl IntoIterator<Item: Display>) -> Self {
        self.with(key, values.into_iter().map(Value::integer).collect::<Value>())
    }
}

impl Serialize for Record {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(key, value)| (key, value)))
    }
}

fn plain(value: &Value) -> String {
    let list = |items: Vec<String>| items.join(", ");
    match value {
        Value::Plain(Json::Null) => "unknown".into(),
        Value::Plain(Json::String(text)) => text.replace(char::is_control, " "),
        Value::Plain(other) => other.to_string(),
        Value::Integer(digits) => digits.clone(),
        Value::List(items) => format!("[{}]", list(items.iter().map(plain).collect())),
        Value::Record(record) => list(record.0.iter().map(|(key, value)| format!("{key} {}", plain(value))).collect()),
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let lines: Vec<String> = self.0.iter().map(|(key, value)| format!("{key} = {}", plain(value))).collect();
        f.write_str(&lines.join("\n"))
    }
}

/// Seconds in a unit that suits them.
pub fn duration(seconds: f64) -> String {
    match seconds {
        172_800.0.. => format!("{:.1} days", seconds / 86_400.0),
        7200.0.. => format!("{:.1} hours", seconds / 3600.0),
        120.0.. => format!("{:.1} minutes", seconds / 60.0),
        1.0.. => format!("{seconds:.1} s"),
        _ => format!("{seconds:.3} s"),
    }
}
