//! JSON text into a value.
//!
//! serde_json does the parsing, but would round each number to a float. So the numbers are taken out
//! of the text first, and put back as the parser comes to their places.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Map, Numeral, Value};
use crate::error::{Error, Result, excerpt};

/// Refuses an object that repeats a key: a person would see one value, and the program the other.
pub(crate) fn parse(text: &str) -> Result<Value> {
    let (blanked, numbers) = take_numbers(text);
    let mut parser = serde_json::Deserializer::from_slice(&blanked);
    let value = Reader { numbers: &mut numbers.into_iter() }.deserialize(&mut parser).map_err(Error::input)?;
    parser.end().map_err(Error::input)?;
    Ok(value)
}

/// The text with a 0 for each number, and the numbers. Spaces keep the columns that errors name.
fn take_numbers(text: &str) -> (Vec<u8>, Vec<Numeral>) {
    let (mut bytes, mut numbers) = (text.as_bytes().to_vec(), Vec::new());
    let (mut at, mut is_in_string) = (0, false);
    while at < bytes.len() {
        let mut length = 1;
        match bytes[at] {
            b'"' => is_in_string = !is_in_string,
            b'\\' if is_in_string => length = 2,
            b'-' | b'0'..=b'9' if !is_in_string => {
                length = bytes[at..].iter().take_while(|byte| b"0123456789+-.eE".contains(byte)).count();
                // A malformed number stays, for the parser to refuse.
                if let Ok(number) = text[at..at + length].parse() {
                    numbers.push(number);
                    bytes[at..at + length].fill(b' ');
                    bytes[at] = b'0';
                }
            }
            _ => {}
        }
        at += length;
    }
    (bytes, numbers)
}

struct Reader<'a> {
    numbers: &'a mut std::vec::IntoIter<Numeral>,
}

impl<'de> DeserializeSeed<'de> for Reader<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> std::result::Result<Value, D::Error> {
        deserializer.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Reader<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a well-formed number")
    }

    fn visit_unit<E: de::Error>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> std::result::Result<Value, E> {
        Ok(Value::Bool(truth))
    }

    fn visit_u64<E: de::Error>(self, _: u64) -> std::result::Result<Value, E> {
        self.numbers.next().map(Value::Number).ok_or_else(|| E::custom("invalid number"))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> std::result::Result<Value, E> {
        Ok(Value::String(text.to_owned()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut source: A) -> std::result::Result<Value, A::Error> {
        let mut entries = Vec::new();
        while let Some(entry) = source.next_element_seed(Reader { numbers: self.numbers })? {
            entries.push(entry);
        }
        Ok(Value::Array(entries))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut source: A) -> std::result::Result<Value, A::Error> {
        let mut fields = Map::new();
        while let Some(key) = source.next_key::<String>()? {
            if fields.contains_key(&key) {
                return Err(de::Error::custom(format!("the key `{}` is given twice", excerpt(&key))));
            }
            fields.insert(key, source.next_value_seed(Reader { numbers: self.numbers })?);
        }
        Ok(Value::Object(fields))
    }
}
