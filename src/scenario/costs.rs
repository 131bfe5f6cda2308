//! The tables of `costs` and `replacement`.

use dashu::base::Abs;

use super::document::{
    Document, check_keys, count, list, number, one_or_more, optional, required, scale, string, table, vector,
};
use crate::error::{Error, Result, excerpt, suggestion};
use crate::json::Value;
use crate::limits;
use crate::model::{Coefficients, CostSpec, LimitSpec, Profile, Runs, SmoothFamily};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, text};

pub(super) const FAMILIES: [(&str, SmoothFamily); 2] =
    [("log-cosh", SmoothFamily::LogCosh), ("pseudo-huber", SmoothFamily::PseudoHuber)];

/// The keys that state a cost by its minimizer and its curvature.
const SHAPE_KEYS: [&str; 7] = ["minimizer", "curvature", "hessian", "breaks", "family", "width", "rays"];

/// Mirrored entries of a Hessian that agree to this many digits differ by rounding.
const SYMMETRIC_DIGITS: isize = 12;

/// A cost as it is stated. Only a curved one can belong to a class.
#[derive(Clone, Debug)]
pub(super) enum StatedCost {
    Curved(Box<CostSpec>),
    Linear(Box<Coefficients>),
}

impl StatedCost {
    pub fn curved(self) -> Result<CostSpec> {
        match self {
            Self::Curved(cost) => Ok(*cost),
            Self::Linear(_) => Err(Error::at(
                "coefficients",
                "the cost is linear (c2 = 0), but bounds and simulations need every cost to be strongly convex; \
                 only `solve` takes linear costs",
            )),
        }
    }

    pub fn dimension(&self) -> usize {
        match self {
            Self::Curved(cost) => cost.minimizer().len(),
            Self::Linear(_) => 1,
        }
    }
}

/// One table of `costs`: so many places in a row, with the cost of the agents that hold them.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub cost: StatedCost,
    pub limits: LimitSpec,
    pub count: usize,
}

/// The tables of `costs`, with no limits if `ignore_limits` is set.
pub(super) fn places(document: &Document) -> Result<Option<Vec<Place>>> {
    let mut places = optional(document, "costs", |value| list(value, place))?;
    if optional(document, "ignore_limits", super::document::boolean)? == Some(true) {
        for place in places.iter_mut().flatten() {
            place.limits = LimitSpec::default();
        }
    }
    Ok(places)
}

pub(super) fn limits_of(places: &[Place]) -> Runs<LimitSpec> {
    places.iter().map(|place| (place.limits.clone(), place.count)).collect()
}

fn place(value: &Value) -> Result<Place> {
    let entry = table(value)?;
    let count = optional(entry, "count", count)?.unwrap_or(1);
    limits::AGENTS.check(count).map_err(|error| error.under("count"))?;
    let cost = cost(entry, &["count", "limits"])?;
    let limits = optional(entry, "limits", agent_limits)?.unwrap_or_default();
    if entry.contains_key("limits") && cost.dimension() > 1 {
        let cause = format!("are for scalar agents, but this one has dimension {}", cost.dimension());
        return Err(Error::at("limits", cause));
    }
    Ok(Place { cost, limits, count })
}

pub(super) fn replacement(value: &Value) -> Result<(usize, CostSpec)> {
    let entry = table(value)?;
    refuse(entry, &["limits"], "stay through a replacement; give them in `costs`")?;
    Ok((required(entry, "agent", count)? - 1, cost(entry, &["agent"])?.curved()?))
}

fn agent_limits(value: &Value) -> Result<LimitSpec> {
    let Some([min, max]) = value.as_array().map(Vec::as_slice) else {
        return Err(Error::input("must be [min, max]"));
    };
    let min = limit(min, "-").map_err(|error| error.under("[1]"))?;
    let max = limit(max, "").map_err(|error| error.under("[2]"))?;
    LimitSpec::new(min, max)
}

/// One end of the limits, or `None` for the infinity of this sign.
fn limit(value: &Value, sign: &str) -> Result<Option<Rational>> {
    let word = value.as_str().unwrap_or_default().trim().to_lowercase().replace('−', "-");
    let word = word.strip_prefix('+').unwrap_or(&word);
    match word.strip_suffix("inf").or_else(|| word.strip_suffix("infinity")) {
        Some(found) if found == sign => Ok(None),
        Some(_) => Err(Error::input(format!("must be a number or {sign}inf, but is {}", excerpt(word)))),
        None => number(value).map(Some),
    }
}

fn refuse(entry: &Document, keys: &[&str], reason: &str) -> Result<()> {
    match keys.iter().find(|key| entry.contains_key(**key)) {
        Some(key) => Err(Error::at(key, reason)),
        None => Ok(()),
    }
}

fn cost(entry: &Document, extra_keys: &[&str]) -> Result<StatedCost> {
    check_keys(entry, &[&SHAPE_KEYS[..], &["coefficients"], extra_keys].concat())?;
    if let Some(cost) = optional(entry, "coefficients", polynomial)? {
        refuse(entry, &SHAPE_KEYS, "does not go with `coefficients`")?;
        return Ok(cost);
    }
    let profile = profile(entry)?;
    Ok(StatedCost::Curved(Box::new(CostSpec::new(required(entry, "minimizer", vector)?, profile)?)))
}

fn polynomial(value: &Value) -> Result<StatedCost> {
    let Ok([c2, c1, c0]) = <[Rational; 3]>::try_from(vector(value)?) else {
        return Err(Error::input("must be [c2, c1, c0], for c2·x² + c1·x + c0"));
    };
    if c2 < Rational::ZERO {
        return Err(Error::input(format!("c2 is {}, so the cost is not convex", text(&c2))));
    }
    value.first().map(scale).transpose().map_err(|error| error.under("[1]"))?;
    let coefficients = Coefficients { c2, c1, c0 };
    if coefficients.c2.is_zero() {
        return Ok(StatedCost::Linear(Box::new(coefficients)));
    }
    Ok(StatedCost::Curved(Box::new(CostSpec::from_coefficients(coefficients)?)))
}

fn profile(entry: &Document) -> Result<Profile> {
    if let Some(matrix) = optional(entry, "hessian", hessian)? {
        refuse(entry, &["curvature", "breaks", "family", "width", "rays"], "does not go with `hessian`")?;
        return Ok(Profile::Hessian(matrix));
    }
    if let Some(rays) = optional(entry, "rays", |value| list(value, vector))? {
        refuse(entry, &["breaks", "family", "width"], "does not go with `rays`")?;
        let [low, high] = pair(curvatures(entry)?, "curvature", "must be [low, high] with `rays`")?;
        return Ok(Profile::Wedge { low, high, rays: pair(rays, "rays", "must be two vectors")? });
    }
    if let Some(family) = optional(entry, "family", family)? {
        refuse(entry, &["breaks"], "does not go with `family`")?;
        let [near, far] = pair(curvatures(entry)?, "curvature", "must be [near, far] for a `family`")?;
        let width = optional(entry, "width", scale)?.unwrap_or(Rational::ONE);
        return Ok(Profile::Smooth { family, near, far, width });
    }
    refuse(entry, &["width"], "needs a `family`")?;
    let curvatures = curvatures(entry)?;
    let at_minimizer = if curvatures.len() == 2 { vec![Rational::ZERO] } else { Vec::new() };
    Ok(Profile::Piecewise { curvatures, breaks: optional(entry, "breaks", vector)?.unwrap_or(at_minimizer) })
}

fn curvatures(entry: &Document) -> Result<Vec<Rational>> {
    required(entry, "curvature", |value| one_or_more(value, scale))
}

fn pair<T>(entries: Vec<T>, key: &str, cause: &str) -> Result<[T; 2]> {
    entries.try_into().map_err(|_| Error::at(key, cause))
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

/// The symmetric part of a matrix that is symmetric up to rounding. It has exactly the same yᵀHy,
/// so every exact check is still made on the cost that was stated.
fn hessian(value: &Value) -> Result<ExactMatrix> {
    let rows = one_or_more(value, |row| one_or_more(row, number))?;
    limits::DIMENSION.check(rows.len())?;
    if rows.iter().any(|row| row.len() != rows.len()) {
        return Err(Error::input("must be a square matrix, as a list of rows"));
    }
    let tolerance_squared = rational::power_of_ten(-2 * SYMMETRIC_DIGITS);
    for (i, row) in rows.iter().enumerate() {
        for (j, earlier) in rows[..i].iter().enumerate() {
            let (below, above) = (&row[j], &earlier[i]);
            if below != above && (below - above).sqr() > &tolerance_squared * (&row[i] * &earlier[j]).abs() {
                let (i, j, below, above) = (i + 1, j + 1, text(below), text(above));
                let cause = format!("must be symmetric, but has {above} at ({j}, {i}) and {below} at ({i}, {j})");
                return Err(Error::input(cause));
            }
        }
    }
    Ok(ExactMatrix::from_fn(rows.len(), |i, j| (&rows[i][j] + &rows[j][i]) / Rational::from(2)))
}
