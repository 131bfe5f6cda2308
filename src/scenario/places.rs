//! The checks of a stated cost, and of its limits.

use dashu_base::Abs;

use super::cost_builder::{Form, Shape};
use super::number::{OneOrList, each, given, positive};
use super::{CostBuilder, Number, Numbers};
use crate::error::{Error, Result, excerpt};
use crate::limits;
use crate::model::{Coefficients, CostSpec, LimitSpec, Polyline, Profile, Runs};
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, text};

/// Mirrored entries of a Hessian that agree to this many digits differ by rounding.
const SYMMETRIC_DIGITS: isize = 12;

/// Why a replacement has no limits.
pub(super) const LIMITS_STAY: &str = "stay through a replacement; give them in `costs`";

impl CostBuilder {
    pub(super) fn place(&self) -> Result<Place> {
        let count = given("count", &self.count, positive)?.unwrap_or(1);
        limits::AGENTS.check(count).map_err(|error| error.under("count"))?;
        let cost = self.form.checked()?;
        let limits = given("limits", &self.limits, agent_limits)?.unwrap_or_default();
        if self.limits.is_some() && cost.dimension() > 1 {
            let cause = format!("are for scalar agents, but this one has dimension {}", cost.dimension());
            return Err(Error::at("limits", cause));
        }
        Ok(Place { cost, limits, count })
    }

    /// As the cost that a replacement brings.
    pub(super) fn joining(&self) -> Result<CostSpec> {
        if self.limits.is_some() {
            return Err(Error::at("limits", LIMITS_STAY));
        }
        if self.count.is_some() {
            return Err(Error::at("count", "does not apply, since one agent is replaced"));
        }
        self.form.checked()?.curved()
    }
}

impl Form {
    fn checked(&self) -> Result<StatedCost> {
        match self {
            Self::Coefficients(numbers) => polynomial(numbers).map_err(|error| error.under("coefficients")),
            Self::Points(points) => polyline(points).map_err(|error| error.under("points")),
            Self::Around { minimizer, shape } => {
                let profile = shape.checked()?;
                let minimizer = minimizer.vector().map_err(|error| error.under("minimizer"))?;
                Ok(StatedCost::Curved(Box::new(CostSpec::new(minimizer, profile)?)))
            }
        }
    }
}

impl Shape {
    fn checked(&self) -> Result<Profile> {
        match self {
            Self::Hessian(rows) => symmetric_part(rows).map(Profile::Hessian).map_err(|error| error.under("hessian")),
            Self::Wedge { curvatures, rays } => {
                let rays = each(rays, Numbers::vector).map_err(|error| error.under("rays"))?;
                let [low, high] = pair(curvature_list(curvatures)?, "curvature", "must be [low, high] with `rays`")?;
                Ok(Profile::Wedge { low, high, rays: pair(rays, "rays", "must be two vectors")? })
            }
            Self::Smooth { family, curvatures, width } => {
                let [near, far] = pair(curvature_list(curvatures)?, "curvature", "must be [near, far] for a `family`")?;
                let width = given("width", width, Number::scale)?.unwrap_or(Rational::ONE);
                Ok(Profile::Smooth { family: *family, near, far, width })
            }
            Self::Piecewise { curvatures, breaks } => {
                let curvatures = curvature_list(curvatures)?;
                let at_minimizer = if curvatures.len() == 2 { vec![Rational::ZERO] } else { Vec::new() };
                let breaks = given("breaks", breaks, Numbers::vector)?.unwrap_or(at_minimizer);
                Ok(Profile::Piecewise { curvatures, breaks })
            }
        }
    }
}

/// A cost that has been checked. Only a curved one can belong to a class.
#[derive(Clone, Debug)]
pub(super) enum StatedCost {
    Curved(Box<CostSpec>),
    /// Linear or piecewise linear, with the key that states it.
    Straight {
        key: &'static str,
        polyline: Polyline,
    },
}

impl StatedCost {
    pub fn curved(self) -> Result<CostSpec> {
        match self {
            Self::Curved(cost) => Ok(*cost),
            Self::Straight { key, .. } => {
                let kind = if key == "points" { "piecewise linear" } else { "linear (c2 = 0)" };
                let cause = format!(
                    "the cost is {kind}, but bounds and simulations need every cost to be strongly convex; \
                     only `solve` takes it"
                );
                Err(Error::at(key, cause))
            }
        }
    }

    pub fn dimension(&self) -> usize {
        match self {
            Self::Curved(cost) => cost.minimizer().len(),
            Self::Straight { .. } => 1,
        }
    }
}

/// So many places in a row, with the cost of the agents that hold them.
#[derive(Clone, Debug)]
pub(super) struct Place {
    pub cost: StatedCost,
    pub limits: LimitSpec,
    pub count: usize,
}

pub(super) fn limits_of(places: &[Place]) -> Runs<LimitSpec> {
    places.iter().map(|place| (place.limits.clone(), place.count)).collect()
}

fn agent_limits([min, max]: &[Number; 2]) -> Result<LimitSpec> {
    let min = limit(min, "-").map_err(|error| error.under("[1]"))?;
    let max = limit(max, "").map_err(|error| error.under("[2]"))?;
    LimitSpec::new(min, max)
}

/// One end of the limits, or `None` for the infinity of this sign.
fn limit(end: &Number, sign: &str) -> Result<Option<Rational>> {
    let word = end.text.trim().to_lowercase().replace('−', "-");
    let word = word.strip_prefix('+').unwrap_or(&word);
    match word.strip_suffix("inf").or_else(|| word.strip_suffix("infinity")) {
        Some(found) if found == sign => Ok(None),
        Some(_) => Err(Error::input(format!("must be a number or {sign}inf, but is {}", excerpt(word)))),
        None => end.moderate().map(Some),
    }
}

fn polynomial(numbers: &Numbers) -> Result<StatedCost> {
    let Ok([c2, c1, c0]) = <[Rational; 3]>::try_from(numbers.vector()?) else {
        return Err(Error::input("must be [c2, c1, c0], for c2·x² + c1·x + c0"));
    };
    if c2 < Rational::ZERO {
        return Err(Error::input(format!("c2 is {}, so the cost is not convex", text(&c2))));
    }
    if let OneOrList::List(stated) = &numbers.0 {
        each(&stated[..1], Number::scale)?;
    }
    if c2.is_zero() {
        return Ok(StatedCost::Straight { key: "coefficients", polyline: Polyline::line(c1, c0) });
    }
    Ok(StatedCost::Curved(Box::new(CostSpec::from_coefficients(Coefficients { c2, c1, c0 })?)))
}

fn polyline(points: &[Numbers]) -> Result<StatedCost> {
    let points = each(points, |point| point.vector()?.try_into().map_err(|_| Error::input("must be a pair [x, f]")))?;
    Ok(StatedCost::Straight { key: "points", polyline: Polyline::through(&points)? })
}

fn curvature_list(curvatures: &Numbers) -> Result<Vec<Rational>> {
    curvatures.scales().map_err(|error| error.under("curvature"))
}

fn pair<T>(entries: Vec<T>, key: &str, cause: &str) -> Result<[T; 2]> {
    entries.try_into().map_err(|_| Error::at(key, cause))
}

/// The symmetric part of a matrix that is symmetric up to rounding. It has exactly the same yᵀHy,
/// so every exact check is still made on the cost that was stated.
fn symmetric_part(rows: &OneOrList<Numbers>) -> Result<ExactMatrix> {
    let rows = rows.try_map(Numbers::vector)?;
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
