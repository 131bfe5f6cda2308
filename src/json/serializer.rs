//! Whatever serializes, as a value, in the shapes that serde_json gives it.

use serde::ser::{self, Serialize};

use super::convert::AS_TEXT;
use super::{Map, Numeral, Value};

/// # Panics
/// If the type's own `Serialize` fails, which none in this crate does.
pub(crate) fn to_value<T: Serialize + ?Sized>(source: &T) -> Value {
    source.serialize(Serializer).expect("the crate's own types serialize")
}

type Failure = serde::de::value::Error;
type Serialized<T = Value> = std::result::Result<T, Failure>;

struct Serializer;

/// The entries of a sequence or the fields of a map, and the variant of an enum that they belong to.
#[derive(Default)]
struct Parts {
    variant: Option<&'static str>,
    entries: Vec<Value>,
    fields: Map,
    next_key: String,
}

fn tagged(variant: Option<&str>, value: Value) -> Value {
    match variant {
        Some(name) => Value::Object(Map::from_iter([(name.to_owned(), value)])),
        None => value,
    }
}

macro_rules! integers {
    ($($method:ident($integer:ty)),*) => {$(
        fn $method(self, integer: $integer) -> Serialized {
            Ok(Value::Number(Numeral::of_integer(integer)))
        }
    )*};
}

impl ser::Serializer for Serializer {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    /// So that a [`Numeral`] gives its text.
    fn is_human_readable(&self) -> bool {
        false
    }

    integers!(serialize_i8(i8), serialize_i16(i16), serialize_i32(i32), serialize_i64(i64));
    integers!(serialize_u8(u8), serialize_u16(u16), serialize_u32(u32), serialize_u64(u64));

    fn serialize_bool(self, truth: bool) -> Serialized {
        Ok(truth.into())
    }

    fn serialize_f32(self, x: f32) -> Serialized {
        Ok(f64::from(x).into())
    }

    fn serialize_f64(self, x: f64) -> Serialized {
        Ok(x.into())
    }

    fn serialize_char(self, character: char) -> Serialized {
        Ok(character.to_string().into())
    }

    fn serialize_str(self, text: &str) -> Serialized {
        Ok(text.into())
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Serialized {
        self.collect_seq(bytes)
    }

    fn serialize_none(self) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_some<T: Serialize + ?Sized>(self, inner: &T) -> Serialized {
        inner.serialize(self)
    }

    fn serialize_unit(self) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_unit_struct(self, _: &str) -> Serialized {
        Ok(Value::Null)
    }

    fn serialize_unit_variant(self, _: &str, _: u32, variant: &str) -> Serialized {
        Ok(variant.into())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &str, inner: &T) -> Serialized {
        match inner.serialize(self)? {
            Value::String(text) if name == AS_TEXT => Ok(text.parse().map_or(Value::String(text), Value::Number)),
            other => Ok(other),
        }
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(self, _: &str, _: u32, variant: &str, inner: &T) -> Serialized {
        Ok(tagged(Some(variant), inner.serialize(self)?))
    }

    fn serialize_seq(self, _: Option<usize>) -> Serialized<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple(self, _: usize) -> Serialized<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple_struct(self, _: &str, _: usize) -> Serialized<Parts> {
        Ok(Parts::default())
    }

    fn serialize_tuple_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Serialized<Parts> {
        Ok(Parts { variant: Some(variant), ..Parts::default() })
    }

    fn serialize_map(self, _: Option<usize>) -> Serialized<Parts> {
        Ok(Parts::default())
    }

    fn serialize_struct(self, _: &str, _: usize) -> Serialized<Parts> {
        Ok(Parts::default())
    }

    fn serialize_struct_variant(self, _: &str, _: u32, variant: &'static str, _: usize) -> Serialized<Parts> {
        Ok(Parts { variant: Some(variant), ..Parts::default() })
    }
}

macro_rules! sequences {
    ($($kind:ident::$method:ident),*) => {$(
        impl ser::$kind for Parts {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, entry: &T) -> Serialized<()> {
                self.entries.push(entry.serialize(Serializer)?);
                Ok(())
            }

            fn end(self) -> Serialized {
                Ok(tagged(self.variant, Value::Array(self.entries)))
            }
        }
    )*};
}
sequences!(SerializeSeq::serialize_element, SerializeTuple::serialize_element);
sequences!(SerializeTupleStruct::serialize_field, SerializeTupleVariant::serialize_field);

macro_rules! structs {
    ($($kind:ident),*) => {$(
        impl ser::$kind for Parts {
            type Ok = Value;
            type Error = Failure;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, key: &'static str, field: &T) -> Serialized<()> {
                self.fields.insert(key.to_owned(), field.serialize(Serializer)?);
                Ok(())
            }

            fn end(self) -> Serialized {
                Ok(tagged(self.variant, Value::Object(self.fields)))
            }
        }
    )*};
}
structs!(SerializeStruct, SerializeStructVariant);

impl ser::SerializeMap for Parts {
    type Ok = Value;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Serialized<()> {
        self.next_key = match key.serialize(Serializer)? {
            Value::String(text) => text,
            other => other.to_string(),
        };
        Ok(())
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, field: &T) -> Serialized<()> {
        self.fields.insert(std::mem::take(&mut self.next_key), field.serialize(Serializer)?);
        Ok(())
    }

    fn end(self) -> Serialized {
        Ok(Value::Object(self.fields))
    }
}
