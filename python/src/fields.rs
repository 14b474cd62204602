//! The fields of a result, as its `Serialize` gives them, in Python's types.
//!
//! They are those of the command's JSON. But where JSON has a string for an integer, the result wraps it in a newtype
//! named `Integer`, so that no text is taken for a number.

use seacount::Error;
use serde::Serialize;
use serde::de::value::Error as Fault;
use serde::ser::{Error as _, Impossible, SerializeMap, SerializeSeq, Serializer};

use crate::values::Value;

pub fn fields(result: &impl Serialize) -> Result<Value, Error> {
    result.serialize(ToValue).map_err(|fault| Error::Internal(fault.to_string()))
}

struct ToValue;

/// The methods for the primitives that a variant of [`Value`] takes.
macro_rules! primitives {
    ($($variant:ident: $($method:ident($type:ty)),*;)*) => {
        $($(fn $method(self, value: $type) -> Result<Value, Fault> {
            Ok(Value::$variant(value.into()))
        })*)*
    };
}

/// The methods for the parts of serde's model that no result has.
macro_rules! unused {
    ($($method:ident $(<$generic:ident>)? ($($type:ty),*) -> $output:ty;)*) => {
        $(fn $method $(<$generic: Serialize + ?Sized>)? (self $(, _: $type)*) -> Result<$output, Fault> {
            Err(Fault::custom(concat!("a result calls ", stringify!($method))))
        })*
    };
}

type Never = Impossible<Value, Fault>;

impl Serializer for ToValue {
    type Ok = Value;
    type Error = Fault;
    type SerializeSeq = List;
    type SerializeMap = Dict;
    type SerializeTuple = Never;
    type SerializeTupleStruct = Never;
    type SerializeTupleVariant = Never;
    type SerializeStruct = Never;
    type SerializeStructVariant = Never;

    primitives! {
        Bool: serialize_bool(bool);
        Small: serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64);
        Small: serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64);
        Float: serialize_f32(f32), serialize_f64(f64);
        Text: serialize_char(char), serialize_str(&str);
    }

    unused! {
        serialize_bytes(&[u8]) -> Value;
        serialize_unit_struct(&str) -> Value;
        serialize_unit_variant(&str, u32, &str) -> Value;
        serialize_newtype_variant<T>(&str, u32, &str, &T) -> Value;
        serialize_tuple(usize) -> Never;
        serialize_tuple_struct(&str, usize) -> Never;
        serialize_tuple_variant(&str, u32, &str, usize) -> Never;
        serialize_struct(&str, usize) -> Never;
        serialize_struct_variant(&str, u32, &str, usize) -> Never;
    }

    fn serialize_unit(self) -> Result<Value, Fault> {
        Ok(Value::None)
    }

    fn serialize_none(self) -> Result<Value, Fault> {
        Ok(Value::None)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Result<Value, Fault> {
        value.serialize(self)
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &str, value: &T) -> Result<Value, Fault> {
        match (name, value.serialize(self)?) {
            ("Integer", digits) => digits.into_integer().ok_or_else(|| Fault::custom("an integer is malformed")),
            (_, value) => Ok(value),
        }
    }

    fn serialize_seq(self, len: Option<usize>) -> Result<List, Fault> {
        Ok(List(Vec::with_capacity(len.unwrap_or(0))))
    }

    fn serialize_map(self, len: Option<usize>) -> Result<Dict, Fault> {
        Ok(Dict { fields: Vec::with_capacity(len.unwrap_or(0)), key: String::new() })
    }
}

struct List(Vec<Value>);

impl SerializeSeq for List {
    type Ok = Value;
    type Error = Fault;

    fn serialize_element<T: Serialize + ?Sized>(&mut self, item: &T) -> Result<(), Fault> {
        item.serialize(ToValue).map(|item| self.0.push(item))
    }

    fn end(self) -> Result<Value, Fault> {
        Ok(Value::List(self.0))
    }
}

struct Dict {
    fields: Vec<(String, Value)>,
    /// The key that waits for its value.
    key: String,
}

impl SerializeMap for Dict {
    type Ok = Value;
    type Error = Fault;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Fault> {
        let Value::Text(key) = key.serialize(ToValue)? else { return Err(Fault::custom("a key is not a text")) };
        self.key = key;
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Fault> {
        value.serialize(ToValue).map(|value| self.fields.push((std::mem::take(&mut self.key), value)))
    }

    fn end(self) -> Result<Value, Fault> {
        Ok(Value::Dict(self.fields))
    }
}
