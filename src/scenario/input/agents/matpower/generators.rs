//! One generator's limits and cost, from its rows of `gen` and `gencost`.

use dashu_base::Abs;

use super::at_line;
use super::columns::{MODEL, NCOST, PMAX, PMIN};
use super::matrix::{CaseColumn, CaseRow};
use crate::error::Result;
use crate::model::slope_between;
use crate::number::rational::{self, Rational};
use crate::scenario::input::agents::fleet::{FileCurve, LimitSpec, infinity};

/// A point that lies above its neighbours' chord by this power of ten of the largest cost does so by rounding.
const ROUNDING: isize = -6;

pub(super) fn limits(generator: &CaseRow) -> Result<LimitSpec> {
    let end = |column, is_lower| {
        (infinity(generator.entry(column)?) != Some(is_lower)).then(|| generator.number(column)).transpose()
    };
    LimitSpec::new(end(PMIN, true)?, end(PMAX, false)?).map_err(|error| at_line(generator.line, error))
}

/// A row of `gencost`.
pub(super) struct CostRow {
    pub shape: FileCurve,
    /// The first entry other than 0 past those that NCOST counts.
    pub surplus: Option<String>,
    /// Whether a point was dropped to make the cost convex.
    pub is_mended: bool,
}

impl CostRow {
    pub fn read(row: &CaseRow, limits: &LimitSpec) -> Result<Self> {
        let (width, noun) = match row.whole(MODEL)? {
            1 => (2, "points"),
            2 => (1, "coefficients"),
            other => {
                let cause = format!("the cost's model is {other}, but must be 1 (piecewise linear) or 2 (polynomial)");
                return Err(at_line(row.line, cause));
            }
        };
        let count = row.whole(NCOST)?;
        let given = (row.entries.len() - NCOST.0) / width;
        if count > given {
            return Err(at_line(row.line, format!("NCOST is {count}, but {given} {noun} follow")));
        }
        let end = NCOST.0 + count * width;
        let values: Vec<Rational> =
            (NCOST.0..end).map(|before| row.number(CaseColumn(before + 1, "the cost"))).collect::<Result<_>>()?;
        let surplus =
            row.entries[end..].iter().find(|entry| !rational::parse(entry).is_ok_and(|x| x.is_zero())).cloned();
        let (shape, is_mended) =
            if width == 1 { (polynomial(values, row)?, false) } else { piecewise(&values, limits) };
        Ok(Self { shape, surplus, is_mended })
    }
}

/// From the coefficients, which start with the highest power.
fn polynomial(values: Vec<Rational>, row: &CaseRow) -> Result<FileCurve> {
    let mut coefficients = [Rational::ZERO; 3];
    for (power, value) in values.into_iter().rev().enumerate().filter(|(_, value)| !value.is_zero()) {
        if power > 2 {
            let kind = if power == 3 { "cubic costs".to_owned() } else { format!("costs of degree {power}") };
            return Err(at_line(
                row.line,
                format!("{kind} are not supported; fit a quadratic, or give points (model 1)"),
            ));
        }
        coefficients[2 - power] = value;
    }
    Ok(FileCurve::Polynomial(coefficients))
}

/// From x₁, f₁, x₂, f₂, …; also whether a point was dropped. The scenario checks the order and the convexity.
fn piecewise(values: &[Rational], limits: &LimitSpec) -> (FileCurve, bool) {
    let mut points: Vec<[Rational; 2]> = values.chunks(2).map(|pair| [pair[0].clone(), pair[1].clone()]).collect();
    points.dedup();
    if let [[x, f]] = &points[..]
        && limits.only_value() == Some(x)
    {
        return (FileCurve::Polynomial([Rational::ZERO, Rational::ZERO, f.clone()]), false);
    }
    match convex_but_for_rounding(&points) {
        Some(hull) if hull.len() < points.len() => (FileCurve::Points(hull), true),
        _ => (FileCurve::Points(points), false),
    }
}

/// The points of the lower hull, if the others lie above it only by rounding. Points on one line, once
/// they are printed to a few decimals, are often not convex.
fn convex_but_for_rounding(points: &[[Rational; 2]]) -> Option<Vec<[Rational; 2]>> {
    if !points.is_sorted_by(|a, b| a[0] < b[0]) {
        return None;
    }
    let mut hull: Vec<[Rational; 2]> = Vec::new();
    for point in points {
        while let [.., before, last] = &hull[..]
            && slope_between(before, last) > slope_between(last, point)
        {
            hull.pop();
        }
        hull.push(point.clone());
    }
    let tolerance = points.iter().map(|[_, f]| f.clone().abs()).max()? * rational::power_of_ten(ROUNDING);
    let is_near = |[x, f]: &[Rational; 2]| {
        let next = hull.partition_point(|corner| corner[0] < *x);
        let [end, value] = &hull[next];
        end == x || f - value - slope_between(&hull[next - 1], &hull[next]) * (x - end) <= tolerance
    };
    points.iter().all(is_near).then_some(hull)
}
