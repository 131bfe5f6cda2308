//! A certificate as JSON. docs/certificates.md describes the format.

use super::quantities::steady_state::{Formulation, LyapunovProof};
use super::{Certificate, Proof, Quantity, Question, work};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::{Value, json};
use crate::limits;
use crate::number::rational::{Rational, text};
use crate::scenario::Scenario;
use crate::scenario::document::{Document, check_keys, count, exact, list, optional, required, string, table};

/// Version 2 adds Lyapunov functions. Whatever version 1 can hold is still written in it.
const VERSION: usize = 2;

const FULL: &str = "lyapunov-full";
const EXCHANGEABLE: &str = "lyapunov-exchangeable";
const MODAL: &str = "lyapunov-modal";

/// The further keys of a system, for a quantity that uses them.
const OWN_CLASS_KEYS: [&str; 2] = ["center", "norm"];

const FIELDS: [&str; 10] =
    ["format_version", "quantity", "agent", "scenario", "lower", "upper", "method", "multipliers", "modes", "witness"];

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
            Proof::Lyapunov(proof) => {
                let method = match proof.formulation {
                    Formulation::Full => FULL,
                    Formulation::Exchangeable => EXCHANGEABLE,
                    Formulation::Modal(_) => MODAL,
                };
                (method, vec![texts(&proof.decrease), texts(&proof.floor)])
            }
        };
        let mut document = json!({
            "format_version": least_version(&self.proof),
            "quantity": self.question.quantity().name(),
            "agent": self.question.agent().map(|agent| agent + 1),
            "scenario": self.question.system().to_document(),
            "lower": text(&self.lower),
            "upper": text(&self.upper),
            "method": method,
            "multipliers": multipliers,
            "witness": self.witness,
        });
        if let Proof::Lyapunov(LyapunovProof { formulation: Formulation::Modal(modes), .. }) = &self.proof
            && let Value::Object(fields) = &mut document
        {
            fields.insert("modes".to_owned(), modes.iter().map(|mode| texts(mode)).collect());
        }
        format!("{document:#}\n")
    }

    /// Reads a certificate, without checking that it is true. One that would take too long to
    /// verify is refused here.
    pub fn from_json(json: &str) -> Result<Self> {
        limits::FILE_BYTES.check(json.len())?;
        let value = crate::json::parse(json).map_err(|error| Error::input(format!("not valid JSON: {error}")))?;
        let document = table(&value)?;
        let version = required(document, "format_version", count)?;
        if version > VERSION {
            let cause = format!("is {version}, but this release reads up to {VERSION}; upgrade rcdcheck");
            return Err(Error::at("format_version", cause));
        }
        check_keys(document, &FIELDS)?;

        let quantity = required(document, "quantity", |value| Quantity::named(string(value)?))?;
        let system = required(document, "scenario", |value| read_system(value, quantity))?;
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
        if version < least_version(&certificate.proof) {
            return Err(Error::at("method", format!("is not part of format version {version}")));
        }
        certificate.check_work()?;
        Ok(certificate)
    }
}

fn texts(numbers: &[Rational]) -> Vec<String> {
    numbers.iter().map(text).collect()
}

fn least_version(proof: &Proof) -> usize {
    match proof {
        Proof::Semidefinite(_) | Proof::Scalar => 1,
        Proof::Lyapunov(_) => 2,
    }
}

fn read_system(value: &Value, quantity: Quantity) -> Result<Scenario> {
    let uses_own_classes = quantity.facts().uses_own_classes;
    let further: &[&str] = if uses_own_classes { &OWN_CLASS_KEYS } else { &[] };
    check_keys(table(value)?, &[&SYSTEM_KEYS, further].concat())?;
    work::bits(value)?;
    let system = Scenario::from_document(table(value)?)?;
    if system.has_own_classes() && !uses_own_classes {
        return Err(Error::input(format!(
            "gives the agents their own classes, but the {} has one for all",
            quantity.name()
        )));
    }
    Ok(system)
}

fn read_proof(document: &Document) -> Result<Proof> {
    let lists = |key: &str| required(document, key, |value| list(value, |case| list(case, exact)));
    let method = required(document, "method", string)?;
    if method != MODAL && document.contains_key("modes") {
        return Err(Error::at("modes", format!("belong to the method `{MODAL}` alone")));
    }
    let formulation = match method {
        "semidefinite" => return lists("multipliers").map(Proof::Semidefinite),
        "scalar" => {
            let count = optional(document, "multipliers", |value| list(value, Ok))?.map_or(0, |lists| lists.len());
            return if count == 0 {
                Ok(Proof::Scalar)
            } else {
                Err(Error::at("multipliers", "a scalar proof has none"))
            };
        }
        FULL => Formulation::Full,
        EXCHANGEABLE => Formulation::Exchangeable,
        MODAL => Formulation::Modal(lists("modes")?),
        other => {
            let nearest = suggestion(other, ["semidefinite", "scalar", FULL, EXCHANGEABLE, MODAL]);
            return Err(Error::at("method", format!("`{}` is not a method{nearest}", excerpt(other))));
        }
    };
    let [decrease, floor] = <[Vec<Rational>; 2]>::try_from(lists("multipliers")?)
        .map_err(|_| Error::at("multipliers", "must be two lists: for the decrease, and for the floor"))?;
    Ok(Proof::Lyapunov(LyapunovProof { formulation, decrease, floor }))
}
