//! A certificate as JSON. docs/certificates.md describes the format.

use std::collections::HashSet;
use std::fmt;

use serde::de::{self, Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Value, json};

use super::{Certificate, Proof, Quantity, Question, work};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::number::rational::{Rational, text};
use crate::scenario::Scenario;
use crate::scenario::document::{Document, check_keys, count, exact, list, optional, required, string, table};

const VERSION: usize = 1;

const FIELDS: [&str; 9] =
    ["format_version", "quantity", "agent", "scenario", "lower", "upper", "method", "multipliers", "witness"];

/// The keys of a system. Costs and a start belong to the witness: here they would be no part of what
/// is proved, or have the class fitted to them in floating point.
const SYSTEM_KEYS: [&str; 14] = [
    "agents",
    "dimension",
    "alpha",
    "beta",
    "kappa",
    "radius",
    "budget",
    "weights",
    "names",
    "graph",
    "edges",
    "probabilities",
    "step",
    "update_probability",
];

impl Certificate {
    /// The certificate as a JSON document, with every number exact.
    pub fn to_json(&self) -> String {
        let (method, multipliers) = match &self.proof {
            Proof::Semidefinite(lists) => ("semidefinite", lists.iter().map(|list| texts(list)).collect()),
            Proof::Scalar => ("scalar", Vec::new()),
        };
        let document = json!({
            "format_version": VERSION,
            "quantity": self.question.quantity().name(),
            "agent": self.question.agent().map(|agent| agent + 1),
            "scenario": self.question.system().to_document(),
            "lower": text(&self.lower),
            "upper": text(&self.upper),
            "method": method,
            "multipliers": multipliers,
            "witness": self.witness,
        });
        format!("{document:#}\n")
    }

    /// Reads a certificate, without checking that it is true. One that would take too long to
    /// verify is refused here.
    pub fn from_json(json: &str) -> Result<Self> {
        limits::FILE_BYTES.check(json.len())?;
        let malformed = |error: serde_json::Error| Error::input(format!("not valid JSON: {error}"));
        serde_json::from_str::<DistinctKeys>(json).map_err(malformed)?;
        let value: Value = serde_json::from_str(json).map_err(malformed)?;
        let document = table(&value)?;
        let version = required(document, "format_version", count)?;
        if version != VERSION {
            let cause = format!("is {version}, but this release reads {VERSION}; upgrade rcdcheck");
            return Err(Error::at("format_version", cause));
        }
        check_keys(document, &FIELDS)?;

        let quantity = required(document, "quantity", |value| Quantity::named(string(value)?))?;
        let system = required(document, "scenario", read_system)?;
        let agent = optional(document, "agent", count)?.map(|agent| agent - 1);
        let certificate = Self {
            question: Question::new(&system, quantity, agent)?,
            lower: required(document, "lower", exact)?,
            upper: required(document, "upper", exact)?,
            proof: read_proof(document)?,
            witness: required(document, "witness", |value| {
                check_keys(table(value)?, quantity.facts().witness_keys)?;
                table(value).cloned()
            })?,
        };
        certificate.check_work()?;
        Ok(certificate)
    }
}

fn texts(numbers: &[Rational]) -> Vec<String> {
    numbers.iter().map(text).collect()
}

fn read_system(value: &Value) -> Result<Scenario> {
    check_keys(table(value)?, &SYSTEM_KEYS)?;
    work::bits(value)?;
    Scenario::from_document(table(value)?)
}

fn read_proof(document: &Document) -> Result<Proof> {
    let lists = optional(document, "multipliers", |value| list(value, |case| list(case, exact)))?;
    match (required(document, "method", string)?, lists) {
        ("semidefinite", Some(lists)) => Ok(Proof::Semidefinite(lists)),
        ("semidefinite", None) => Err(Error::at("multipliers", "is missing")),
        ("scalar", Some(lists)) if !lists.is_empty() => Err(Error::at("multipliers", "a scalar proof has none")),
        ("scalar", _) => Ok(Proof::Scalar),
        (other, _) => Err(Error::at("method", format!("`{}` is neither `semidefinite` nor `scalar`", excerpt(other)))),
    }
}

/// Any JSON in which no object repeats a key. A reader would see one value, and `verify` the other.
struct DistinctKeys;

impl<'de> Deserialize<'de> for DistinctKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}

macro_rules! accept {
    ($($method:ident($($kind:ty)?),)*) => {$(
        fn $method<E: de::Error>(self $(, _: $kind)?) -> std::result::Result<Self, E> {
            Ok(self)
        }
    )*};
}

impl<'de> Visitor<'de> for DistinctKeys {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("JSON")
    }

    accept! { visit_bool(bool), visit_i64(i64), visit_u64(u64), visit_str(&str), visit_unit(), }

    fn visit_seq<A: SeqAccess<'de>>(self, mut entries: A) -> std::result::Result<Self, A::Error> {
        while entries.next_element::<Self>()?.is_some() {}
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, mut fields: A) -> std::result::Result<Self, A::Error> {
        let mut seen: HashSet<String> = HashSet::new();
        while let Some(key) = fields.next_key::<String>()? {
            if !seen.insert(key.clone()) {
                return Err(de::Error::custom(format!("the key `{}` is given twice", excerpt(&key))));
            }
            fields.next_value::<Self>()?;
        }
        Ok(self)
    }
}
