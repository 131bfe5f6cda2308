//! A certificate as JSON. docs/certificates.md describes the format.

use serde_json::{Value, json};

use super::{Certificate, Proof, Quantity, Question, witness_keys};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::number::rational::{Rational, text};
use crate::scenario::Scenario;
use crate::scenario::document::{check_keys, count, exact, list, optional, required, string, table};

const VERSION: usize = 1;

impl Certificate {
    /// The certificate as a JSON document, with every number exact.
    pub fn to_json(&self) -> String {
        let texts = |numbers: &Vec<Rational>| numbers.iter().map(text).collect::<Vec<String>>();
        let (method, multipliers) = match &self.proof {
            Proof::Semidefinite(lists) => ("semidefinite", lists.iter().map(texts).collect()),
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

    /// Reads a certificate, without checking that it is true.
    pub fn from_json(json: &str) -> Result<Self> {
        limits::FILE_BYTES.check(json.len())?;
        let value: Value =
            serde_json::from_str(json).map_err(|error| Error::input(format!("not valid JSON: {error}")))?;
        let document = table(&value)?;
        let version = required(document, "format_version", count)?;
        if version != VERSION {
            return Err(Error::at(
                "format_version",
                format!("is {version}, but this release reads {VERSION}; upgrade rcdcheck"),
            ));
        }
        check_keys(
            document,
            &["format_version", "quantity", "agent", "scenario", "lower", "upper", "method", "multipliers", "witness"],
        )?;
        let quantity = required(document, "quantity", |value| Quantity::named(string(value)?))?;
        let scenario = required(document, "scenario", |value| {
            // Costs belong to the witness. Here they would have the class fitted to them, in floating point.
            let keys = table(value)?;
            check_keys(
                keys,
                &crate::scenario::KEYS
                    .into_iter()
                    .filter(|key| !["costs", "replacement"].contains(key))
                    .collect::<Vec<&str>>(),
            )?;
            Scenario::from_document(keys)
        })?;
        let proof = match required(document, "method", string)? {
            "semidefinite" => {
                Proof::Semidefinite(required(document, "multipliers", |value| list(value, |case| list(case, exact)))?)
            }
            "scalar" => Proof::Scalar,
            other => {
                return Err(Error::at(
                    "method",
                    format!("`{}` is neither `semidefinite` nor `scalar`", excerpt(other)),
                ));
            }
        };
        let witness = required(document, "witness", |value| {
            let keys = table(value)?;
            check_keys(keys, witness_keys(quantity)).map(|()| keys.clone())
        })?;
        Ok(Self {
            question: Question::new(&scenario, quantity, optional(document, "agent", count)?.map(|agent| agent - 1))?,
            lower: required(document, "lower", exact)?,
            upper: required(document, "upper", exact)?,
            proof,
            witness,
        })
    }
}
