//! A certificate as JSON. docs/proof-format.md specifies the format.

use super::lyapunov::{Formulation, Labelled, LyapunovProof, Multipliers, Named};
use super::quantities::decay::Growth;
use super::{Certificate, Proof, Quantity, Question, work};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::{Value, json};
use crate::limits;
use crate::number::ExactMatrix;
use crate::number::rational::{Rational, text};
use crate::scenario::Scenario;
use crate::scenario::document::{Document, check_keys, count, exact, list, optional, required, string, table};

/// Version 2 adds the steady state and the decay, and version 3 labels a Lyapunov function's numbers.
/// A certificate is written in the least version that holds it, so that earlier releases read it too.
const VERSION: usize = 3;

/// The further keys of a system, for a quantity that uses them.
const OPEN_KEYS: [&str; 7] =
    ["center", "norm", "rule", "momentum", "block_size", "budget_probability", "budget_radius"];

const FIELDS: [&str; 13] = [
    "format_version",
    "quantity",
    "agent",
    "scenario",
    "lower",
    "upper",
    "method",
    "function",
    "multipliers",
    "modes",
    "factor",
    "witness",
    "growth",
];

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
        let mut document = json!({
            "format_version": self.least_version(),
            "quantity": self.question.quantity().name(),
            "agent": self.question.agent().map(|agent| agent + 1),
            "scenario": self.question.system().to_document(),
            "lower": text(&self.lower),
            "upper": text(&self.upper),
            "method": self.proof.method(),
        });
        if let Value::Object(fields) = &mut document {
            fields.extend(self.further_fields().into_iter().filter_map(|(key, value)| Some((key.to_owned(), value?))));
        }
        format!("{document:#}\n")
    }

    fn further_fields(&self) -> [(&'static str, Option<Value>); 6] {
        let lists = |lists: &[Vec<Rational>]| lists.iter().map(|list| texts(list)).collect::<Value>();
        let (function, multipliers) = match &self.proof {
            Proof::Semidefinite(listed) => (None, lists(listed)),
            Proof::Scalar | Proof::Descent => (None, lists(&[])),
            Proof::Lyapunov(proof) => match &proof.multipliers {
                Multipliers::Listed(listed) => (None, lists(listed)),
                Multipliers::Labelled(Labelled { function, decrease, floor }) => (
                    Some(write_named(function)),
                    json!({"decrease": write_named(decrease), "floor": write_named(floor)}),
                ),
            },
        };
        let lyapunov = if let Proof::Lyapunov(proof) = &self.proof { Some(proof) } else { None };
        let modes = match lyapunov.map(|proof| &proof.formulation) {
            Some(Formulation::Modal(modes)) => Some(lists(modes)),
            _ => None,
        };
        [
            ("function", function),
            ("multipliers", Some(multipliers)),
            ("witness", Some(self.witness.clone().into())),
            ("modes", modes),
            ("factor", lyapunov.and_then(|proof| proof.factor.as_ref()).map(|factor| text(factor).into())),
            ("growth", self.growth.as_ref().map(write_growth)),
        ]
    }

    fn least_version(&self) -> usize {
        match &self.proof {
            Proof::Lyapunov(LyapunovProof { multipliers: Multipliers::Labelled(_), .. }) => 3,
            Proof::Semidefinite(_) | Proof::Scalar if self.question.quantity() != Quantity::Decay => 1,
            _ => 2,
        }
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
            proof: read_proof(document, version)?,
            witness: required(document, "witness", |value| {
                check_keys(table(value)?, quantity.facts().witness_keys)?;
                table(value).cloned()
            })?,
            growth: optional(document, "growth", |value| read_growth(table(value)?, quantity))?,
        };
        if version < certificate.least_version() {
            return Err(Error::at("method", format!("is not part of format version {version}")));
        }
        certificate.check_work()?;
        Ok(certificate)
    }
}

fn texts(numbers: &[Rational]) -> Vec<String> {
    numbers.iter().map(text).collect()
}

fn read_system(value: &Value, quantity: Quantity) -> Result<Scenario> {
    let uses_own_classes = quantity.facts().uses_own_classes;
    let further: &[&str] = if uses_own_classes { &OPEN_KEYS } else { &[] };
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

fn read_proof(document: &Document, version: usize) -> Result<Proof> {
    let lists = |key: &str| required(document, key, |value| list(value, |case| list(case, exact)));
    let method = required(document, "method", string)?;
    let formulation = Formulation::ALL.into_iter().find(|formulation| formulation.name() == method);
    let is_modal = matches!(formulation, Some(Formulation::Modal(_)));
    for (key, belongs) in [("modes", is_modal), ("factor", formulation.is_some()), ("function", formulation.is_some())]
    {
        if document.contains_key(key) && !belongs {
            return Err(Error::at(key, format!("is no part of the method `{}`", excerpt(method))));
        }
    }
    let formulation = match (method, formulation) {
        (_, Some(Formulation::Modal(_))) => Formulation::Modal(lists("modes")?),
        (_, Some(formulation)) => formulation,
        ("semidefinite", None) => return lists("multipliers").map(Proof::Semidefinite),
        ("scalar", None) => return without_multipliers(document, method).map(|()| Proof::Scalar),
        ("descent", None) => return without_multipliers(document, method).map(|()| Proof::Descent),
        (other, None) => {
            let known =
                ["semidefinite", "scalar", "descent"].into_iter().chain(Formulation::ALL.map(|known| known.name()));
            return Err(Error::at(
                "method",
                format!("`{}` is not a method{}", excerpt(other), suggestion(other, known)),
            ));
        }
    };
    let multipliers = if version >= 3 {
        Multipliers::Labelled(read_labelled(document)?)
    } else if document.contains_key("function") {
        return Err(Error::at("function", format!("is not part of format version {version}")));
    } else {
        let two_lists = |_| Error::at("multipliers", "must be two lists: for the decrease, and for the floor");
        Multipliers::Listed(lists("multipliers")?.try_into().map_err(two_lists)?)
    };
    Ok(Proof::Lyapunov(LyapunovProof { formulation, factor: optional(document, "factor", exact)?, multipliers }))
}

fn write_named(numbers: &Named) -> Value {
    Value::Object(numbers.iter().map(|(name, number)| (name.clone(), text(number).into())).collect())
}

/// Reading the JSON has refused a name that is repeated.
fn read_named(value: &Value) -> Result<Named> {
    let entry = |(name, number): (&String, &Value)| {
        Ok((name.clone(), exact(number).map_err(|error| error.under(format!("`{}`", excerpt(name))))?))
    };
    table(value)?.iter().map(entry).collect()
}

fn read_labelled(document: &Document) -> Result<Labelled> {
    let function = required(document, "function", read_named)?;
    required(document, "multipliers", |value| {
        let both = table(value)?;
        check_keys(both, &["decrease", "floor"])?;
        let (decrease, floor) = (required(both, "decrease", read_named)?, required(both, "floor", read_named)?);
        Ok(Labelled { function, decrease, floor })
    })
}

fn without_multipliers(document: &Document, method: &str) -> Result<()> {
    let count = optional(document, "multipliers", |value| list(value, Ok))?.map_or(0, |lists| lists.len());
    if count == 0 { Ok(()) } else { Err(Error::at("multipliers", format!("a {method} proof has none"))) }
}

fn write_growth(growth: &Growth) -> Value {
    match growth {
        Growth::Form { factor, matrix, state } => {
            let form: Vec<Vec<String>> = matrix.rows().iter().map(|row| texts(row)).collect();
            json!({"factor": text(factor), "form": form, "state": texts(state)})
        }
        Growth::Cycle { period, state } => json!({"period": period, "state": texts(state)}),
    }
}

fn read_growth(fields: &Document, quantity: Quantity) -> Result<Growth> {
    if quantity != Quantity::Decay {
        return Err(Error::input("belongs to the decay alone"));
    }
    let state = required(fields, "state", |value| list(value, exact))?;
    if let Some(period) = optional(fields, "period", count)? {
        return check_keys(fields, &["period", "state"]).map(|()| Growth::Cycle { period, state });
    }
    check_keys(fields, &["factor", "form", "state"])?;
    let rows = required(fields, "form", |value| list(value, |row| list(row, exact)))?;
    if rows.iter().any(|row| row.len() != rows.len()) {
        return Err(Error::at("form", "must be square"));
    }
    let matrix = ExactMatrix::from_fn(rows.len(), |i, j| rows[i][j].clone());
    Ok(Growth::Form { factor: required(fields, "factor", exact)?, matrix, state })
}
