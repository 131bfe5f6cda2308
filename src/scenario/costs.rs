//! From the tables of `costs` and `replacement` to their builders.

use super::CostBuilder;
use super::Number;
use super::cost_builder::{Form, Shape};
use super::document::{
    Document, check_keys, count, list, one_or_list, optional, required, stated_number, stated_numbers, string, table,
};
use super::places::LIMITS_STAY;
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::Value;
use crate::model::SmoothFamily;

pub(super) const FAMILIES: [(&str, SmoothFamily); 2] =
    [("log-cosh", SmoothFamily::LogCosh), ("pseudo-huber", SmoothFamily::PseudoHuber)];

/// The keys that state a cost by its minimizer and its curvature.
const SHAPE_KEYS: [&str; 7] = ["minimizer", "curvature", "hessian", "breaks", "family", "width", "rays"];

/// One table of `costs`.
pub(super) fn entry(value: &Value) -> Result<CostBuilder> {
    let entry = table(value)?;
    Ok(CostBuilder {
        count: optional(entry, "count", count)?,
        form: form(entry, &["count", "limits"])?,
        limits: optional(entry, "limits", limits)?,
    })
}

pub(super) fn replacement(value: &Value) -> Result<(usize, CostBuilder)> {
    let entry = table(value)?;
    refuse(entry, &["limits"], LIMITS_STAY)?;
    Ok((required(entry, "agent", count)? - 1, CostBuilder::of(form(entry, &["agent"])?)))
}

fn limits(value: &Value) -> Result<[Number; 2]> {
    let is_pair = value.as_array().is_some_and(|ends| ends.len() == 2);
    let ends = if is_pair { list(value, stated_number)? } else { Vec::new() };
    ends.try_into().map_err(|_| Error::input("must be [min, max]"))
}

fn refuse(entry: &Document, keys: &[&str], reason: &str) -> Result<()> {
    match keys.iter().find(|key| entry.contains_key(**key)) {
        Some(key) => Err(Error::at(key, reason)),
        None => Ok(()),
    }
}

fn form(entry: &Document, extra_keys: &[&str]) -> Result<Form> {
    check_keys(entry, &[&SHAPE_KEYS[..], &["coefficients", "points"], extra_keys].concat())?;
    if let Some(points) = optional(entry, "points", |value| list(value, stated_numbers))? {
        refuse(entry, &[&SHAPE_KEYS[..], &["coefficients"]].concat(), "does not go with `points`")?;
        return Ok(Form::Points(points));
    }
    if let Some(coefficients) = optional(entry, "coefficients", stated_numbers)? {
        refuse(entry, &SHAPE_KEYS, "does not go with `coefficients`")?;
        return Ok(Form::Coefficients(coefficients));
    }
    Ok(Form::Around { shape: shape(entry)?, minimizer: required(entry, "minimizer", stated_numbers)? })
}

fn shape(entry: &Document) -> Result<Shape> {
    if let Some(rows) = optional(entry, "hessian", |value| one_or_list(value, stated_numbers))? {
        refuse(entry, &["curvature", "breaks", "family", "width", "rays"], "does not go with `hessian`")?;
        return Ok(Shape::Hessian(rows));
    }
    let curvatures = required(entry, "curvature", stated_numbers);
    if let Some(rays) = optional(entry, "rays", |value| list(value, stated_numbers))? {
        refuse(entry, &["breaks", "family", "width"], "does not go with `rays`")?;
        return Ok(Shape::Wedge { curvatures: curvatures?, rays });
    }
    if let Some(family) = optional(entry, "family", family)? {
        refuse(entry, &["breaks"], "does not go with `family`")?;
        return Ok(Shape::Smooth { family, curvatures: curvatures?, width: optional(entry, "width", stated_number)? });
    }
    refuse(entry, &["width"], "needs a `family`")?;
    Ok(Shape::Piecewise { curvatures: curvatures?, breaks: optional(entry, "breaks", stated_numbers)? })
}

fn family(value: &Value) -> Result<SmoothFamily> {
    let name = string(value)?;
    match FAMILIES.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) {
        Some((_, family)) => Ok(*family),
        None => {
            let nearest = suggestion(name, FAMILIES.map(|(known, _)| known));
            Err(Error::input(format!("unknown family `{}`{nearest}", excerpt(name))))
        }
    }
}
