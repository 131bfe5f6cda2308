//! A user's claims, from TOML.

mod over;

use std::path::Path;

use over::ClaimsFile;

use crate::answer::{Input, with_notes};
use crate::claims::Claims;
use crate::claims::formula::{Formula, FormulaKind};
use crate::claims::{Bound, Claim, FixedKeys, RightSide, STEP_SYMBOLS, Steps, Verdict, first_used, symbol_names};
use crate::error::{Error, Result, excerpt};
use crate::exact::Quantity;
use crate::json::Value;
use crate::scenario::document::{Document, check_keys, list, optional, required, string, table};
use crate::scenario::input::scenario::Resolved;
use crate::scenario::input::{Notes, toml, with_text};

impl Input {
    /// A file of claims, and the notes. This input gives the keys that a claim does not range over.
    pub fn claims(&self, path: impl AsRef<Path>) -> Result<(Claims, Vec<String>)> {
        with_notes(|notes| load(path.as_ref(), &self.resolved(notes)?, notes).map(Claims))
    }
}

/// Reads a file of claims. `given` has the scenario keys that a claim does not range over, as the
/// user wrote them. They need not make a whole scenario.
pub(crate) fn load(path: &Path, given: &Resolved, notes: &mut Notes) -> Result<Vec<Claim>> {
    with_text(path, notes, |text, notes| parse(text, path, given, notes))
}

pub(crate) fn parse(text: &str, path: &Path, given: &Resolved, notes: &mut Notes) -> Result<Vec<Claim>> {
    let fixed = FixedKeys::of_document(&given.document);
    let file = ClaimsFile { path, given, fixed: &fixed };
    let document = toml::parse(text)?;
    check_keys(&document, &["claim"])?;
    let mut claims: Vec<Claim> = Vec::new();
    for (k, entry) in required(&document, "claim", |value| list(value, table))?.into_iter().enumerate() {
        let id = required(entry, "id", identifier).map_err(|error| error.under(format!("claim[{}]", k + 1)))?;
        let place = format!("claim `{}`", excerpt(&id));
        if claims.iter().any(|earlier| earlier.id.eq_ignore_ascii_case(&id)) {
            return Err(Error::at(place, "is declared twice"));
        }
        claims.push(claim(id, entry, file, notes).map_err(|error| error.under(place))?);
    }
    if claims.is_empty() { Err(Error::at("claim", "the file declares none")) } else { Ok(claims) }
}

fn identifier(value: &Value) -> Result<String> {
    let id = string(value)?.trim();
    let is_printable = |c: char| !c.is_control() && !['\u{fffe}', '\u{ffff}'].contains(&c);
    if id.is_empty() || id.chars().count() > 200 || !id.chars().all(is_printable) {
        return Err(Error::input("must be 1 to 200 printable characters on one line"));
    }
    Ok(id.to_owned())
}

fn formula(value: &Value, kind: FormulaKind) -> Result<Formula> {
    let text = if value.is_number() { value.to_string() } else { string(value)?.to_owned() };
    Formula::parse(&text, kind, &symbol_names())
}

fn claim(id: String, entry: &Document, file: ClaimsFile, notes: &mut Notes) -> Result<Claim> {
    check_keys(entry, &["id", "quantity", "bound", "where", "expect", "step", "over"])?;
    let quantity = required(entry, "quantity", |value| Quantity::named(string(value)?))?;
    let right_side = required(entry, "bound", |value| formula(value, FormulaKind::Number))?;
    let condition = optional(entry, "where", |value| formula(value, FormulaKind::Truth))?;
    let step = optional(entry, "step", |value| formula(value, FormulaKind::Number))?;
    let expected = match optional(entry, "expect", string)?.map(|word| word.trim().to_lowercase()).as_deref() {
        None | Some("holds") => Verdict::Holds,
        Some("refuted") => Verdict::Refuted,
        Some(other) => {
            return Err(Error::at("expect", format!("`{}` is neither `holds` nor `refuted`", excerpt(other))));
        }
    };
    let over = optional(entry, "over", table)?.cloned().unwrap_or_default();
    let is_per_agent =
        [&right_side].into_iter().chain(&condition).any(|formula| first_used(formula, &["a_i"]).is_some());
    if is_per_agent && !quantity.concerns_one_agent() {
        return Err(Error::at(
            "bound",
            format!("`a_i` is one agent's weight, but the {} concerns no single agent", quantity.name()),
        ));
    }
    if let Some(step) = &step {
        check_step(step, quantity, &over).map_err(|error| error.under("step"))?;
    }
    let (sweep, mut remarks) = over::read(&over, file, notes).map_err(|error| error.under("over"))?;
    let (has_step, steps) = (step.is_some(), step.map_or(Steps::Given, Steps::Typed));
    if has_step && sweep.rule_ignores("step") && quantity.facts().uses_own_classes {
        remarks.push("the rule does not use the claim's `step`".to_owned());
    }
    let bound = Bound { steps, condition, is_per_agent, ..Bound::new(quantity, RightSide::Typed(right_side)) };
    let source = file.path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    let claim = Claim::swept(id, source, expected, bound, sweep);
    remarks.extend(remarks_on_keys(&claim, &notes.stated_keys, &over, has_step));
    for note in remarks {
        notes.add(format!("claim `{}`: {note}", excerpt(&claim.id)));
    }
    Ok(claim)
}

/// Names the given keys that the claim overrides, and those of either that play no part in it.
fn remarks_on_keys(claim: &Claim, given: &[String], over: &Document, has_step: bool) -> Vec<String> {
    let (mut remarks, mut stated) = (Vec::new(), Vec::new());
    for key in given.iter().map(String::as_str) {
        let is_graph = |key: &str| ["graph", "edges"].contains(&key);
        if over.keys().any(|own| own == key || (is_graph(own) && is_graph(key))) || (has_step && key == "step") {
            remarks.push(format!("the given `{key}` is not used: the claim has its own"));
        } else {
            stated.push(key);
        }
    }
    stated.extend(over.keys().map(String::as_str));
    let unused = claim.unused_keys(&stated).into_iter();
    remarks.extend(unused.map(|key| format!("`{key}` plays no part in the quantity or in the formulas")));
    remarks
}

fn check_step(step: &Formula, quantity: Quantity, over: &Document) -> Result<()> {
    if !quantity.facts().depends_on_step {
        return Err(Error::input("applies only to a quantity that depends on the step"));
    }
    if over.contains_key("step") {
        return Err(Error::input("is also given under `over`; keep one of them"));
    }
    match first_used(step, &STEP_SYMBOLS) {
        Some("h") => Err(Error::input("cannot use `h`, which it defines")),
        Some(name) => Err(Error::input(format!("cannot use `{name}`, which depends on the step that it defines"))),
        None => Ok(()),
    }
}
