//! The costs in a table of agents.

use super::Sheet;
use super::columns::Topic;
use super::letters::{SquaredEnd, find_quadratic, quadratic_by_units};
use super::measures::HeadingUnit;
use crate::error::{Result, excerpt};
use crate::number::rational::Rational;
use crate::scenario::document::{write_list, write_number};
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::{FileCost, FileCurve};
use crate::scenario::input::agents::note_lines;
use crate::scenario::input::table::{Row, heading};

/// The one way in which a table's costs are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum CostLayout {
    /// A minimizer and a curvature, in this dimension.
    Centered(usize),
    /// `c2` and `c1`, and perhaps `c0`.
    Powers,
    /// A marginal cost. Such a table may have any other term under any heading, so all its numbers must be known.
    Marginal,
    /// Three symbols, in either order.
    Symbols([Topic; 3]),
}

const LETTERS: [Topic; 3] = [Topic::Letter(0), Topic::Letter(1), Topic::Letter(2)];
const GREEK: [Topic; 3] = [Topic::Greek(0), Topic::Greek(1), Topic::Greek(2)];

const ADVICE: &str = "name the columns `c2`, `c1` and `c0`, for c2·x² + c1·x + c0";

impl CostLayout {
    /// Whether this form reads a column of costs or limits.
    pub fn uses(self, column: Topic) -> bool {
        match (self, column) {
            (Self::Centered(dimension), _) if column.is_limit() => dimension == 1,
            _ if column.is_limit() => true,
            (Self::Centered(_), _) => column.dimension().is_some(),
            (Self::Powers | Self::Marginal, Topic::Power(_)) => true,
            (Self::Symbols(LETTERS), Topic::Letter(_)) | (Self::Symbols(GREEK), Topic::Greek(_)) => true,
            _ => false,
        }
    }
}

impl Sheet<'_> {
    /// The forms that the columns hold in full, the least ambiguous first.
    pub(super) fn forms(&self) -> Vec<CostLayout> {
        let has_all = |wanted: &[Topic]| wanted.iter().all(|&column| self.has(column));
        let dimension = self.columns.iter().flatten().filter_map(|column| column.dimension()).max();
        let mut forms: Vec<CostLayout> = dimension.map(CostLayout::Centered).into_iter().collect();
        let has_powers = has_all(&[Topic::Power(2), Topic::Power(1)]) && !self.has_marginal_costs();
        forms.extend(has_powers.then_some(CostLayout::Powers));
        forms.extend([LETTERS, GREEK].into_iter().filter(|symbols| has_all(symbols)).map(CostLayout::Symbols));
        // PyPSA writes no column that is all 0.
        forms.extend(
            (forms.is_empty() && (self.has(Topic::Power(1)) || self.is_pypsa())).then_some(CostLayout::Marginal),
        );
        forms
    }

    pub(super) fn costs(&self, form: CostLayout, notes: &mut Notes) -> Result<Vec<FileCost>> {
        self.check_units()?;
        self.check_scales()?;
        self.check_numbering()?;
        self.check_no_further_terms()?;
        let shapes: Vec<FileCurve> = match form {
            CostLayout::Centered(dimension) => self.each_row(|row| self.centered(row, dimension))?,
            CostLayout::Powers | CostLayout::Marginal => {
                self.check_not_quadratic(&[Topic::Power(1), Topic::Power(0)])?;
                self.note_rising_powers(notes);
                self.each_row(|row| self.coefficients(row, [2, 1, 0].map(Topic::Power)).map(FileCurve::Polynomial))?
            }
            CostLayout::Symbols(symbols) => self.symbols(symbols, notes)?,
        };
        self.note_open_limits(notes);
        let mut costs = Vec::new();
        for (row, shape) in self.rows.iter().zip(shapes) {
            let is_linear = matches!(&shape, FileCurve::Polynomial([c2, ..]) if c2.is_zero());
            let limits = self.limits(row)?;
            if form == CostLayout::Marginal
                && is_linear
                && limits.min().is_none()
                && self.cell(row, Topic::Min).is_empty()
            {
                return Err(row.fault("a linear cost needs a lower limit; give `min`, which is 0 for most generators"));
            }
            costs.push(FileCost::new(shape, limits).map_err(|error| row.fault(error))?);
        }
        let is_unpriced =
            |row: &&&Row| self.measured().iter().any(|&c| c.is_coefficient() && self.cell(row, c).is_empty());
        let fixed = self.rows.iter().filter(is_unpriced).filter(|row| self.is_fixed(row));
        note_lines(
            &fixed.map(|row| row.line).collect::<Vec<usize>>(),
            "a fixed unit's empty cost is taken as 0",
            notes,
        );
        Ok(costs)
    }

    fn is_fixed(&self, row: &Row) -> bool {
        self.limits(row).is_ok_and(|limits| limits.only_value().is_some())
    }

    pub(super) fn measure(&self, column: Topic) -> HeadingUnit {
        HeadingUnit::of(self.cell(self.header, column))
    }

    /// The columns of coefficients and limits, whose headings may state units.
    fn measured(&self) -> Vec<Topic> {
        let is_measured =
            |column: &Topic| column.is_coefficient() || [Topic::Min, Topic::Max, Topic::Capacity].contains(column);
        self.columns.iter().flatten().copied().filter(is_measured).collect()
    }

    /// Nothing is converted, so headings that state units must agree.
    fn check_units(&self) -> Result<()> {
        let (mut powers, mut currencies) = (Vec::new(), Vec::new());
        for column in self.measured() {
            powers.extend(self.measure(column).power().map(str::to_owned));
            currencies.extend(self.measure(column).currency());
        }
        for stated in [powers, currencies] {
            if let Some(other) = stated.iter().find(|unit| **unit != stated[0]) {
                return Err(self.header.fault(format!("mixes {} and {other}; convert to one unit", stated[0])));
            }
        }
        Ok(())
    }

    /// Nor is a scale applied. One that all coefficients share, such as `k$`, is just the unit of the cost.
    fn check_scales(&self) -> Result<()> {
        let measured = self.measured();
        for &column in &measured {
            let measure = self.measure(column);
            let mut coefficients = measured.iter().filter(|other| other.is_coefficient());
            let is_shared = column.is_coefficient()
                && coefficients.all(|&other| self.measure(other).multiple() == measure.multiple());
            if measure.has_factor() || (measure.multiple().is_some() && !is_shared) {
                return Err(self.header.fault(format!(
                    "`{}` has a scale, but nothing is converted; apply it to the numbers, and take it out of the heading",
                    self.title(column)
                )));
            }
        }
        Ok(())
    }

    /// Books also write c1·x² + c2·x + c3, and c1 + c2·x + c3·x². Only a `c0` shows that the digits are powers.
    fn check_numbering(&self) -> Result<()> {
        let has_c3 = heading(self.cell(self.header, Topic::Power(3))).replace('_', "").contains("c3");
        if has_c3 && self.position(Topic::Power(0)).is_none() {
            return Err(self.header.fault(format!(
                "has `{}` but no `c0`, so it is unclear which coefficient is quadratic; {ADVICE}",
                self.title(Topic::Power(3))
            )));
        }
        Ok(())
    }

    /// The same doubt, where the constant is left out.
    fn note_rising_powers(&self, notes: &mut Notes) {
        let [linear, quadratic] = [1, 2].map(|power| self.title(Topic::Power(power)));
        if !self.has(Topic::Power(0))
            && self.position(Topic::Power(1)) < self.position(Topic::Power(2))
            && quadratic.contains('2')
        {
            notes.add(format!("`{quadratic}` is taken as the quadratic coefficient, and `{linear}` as the linear one"));
        }
    }

    fn check_not_quadratic(&self, columns: &[Topic]) -> Result<()> {
        match columns.iter().find(|&&column| self.measure(column).degree() == Some(2)) {
            Some(&column) => {
                let title = self.title(column);
                Err(self.header.fault(format!("`{title}` has the unit of a quadratic coefficient; {ADVICE}")))
            }
            None => Ok(()),
        }
    }

    fn check_no_further_terms(&self) -> Result<()> {
        for column in [Topic::Power(3), Topic::Letter(3), Topic::Letter(4), Topic::Letter(5)] {
            for row in &self.rows {
                if self.optional(row, column)?.is_some_and(|value| !value.is_zero()) {
                    return Err(row.fault(format!(
                        "`{}` is not 0, but cubic and valve-point terms are not supported; \
                         remove the column to do without them",
                        self.title(column)
                    )));
                }
            }
        }
        Ok(())
    }

    /// A column that is absent is 0, and so is a fixed unit's empty cell.
    fn coefficients(&self, row: &Row, [first, second, third]: [Topic; 3]) -> Result<[Rational; 3]> {
        let read = |column| match self.optional(row, column)? {
            None if self.has(column) && !self.is_fixed(row) => {
                Err(row.fault(format!("has no `{}`", self.title(column))))
            }
            value => Ok(value.unwrap_or_default()),
        };
        Ok([read(first)?, read(second)?, read(third)?])
    }

    fn symbols(&self, symbols: [Topic; 3], notes: &mut Notes) -> Result<Vec<FileCurve>> {
        let [a, _, c] = symbols.map(|symbol| self.title(symbol));
        let mut rows = self.each_row(|row| self.coefficients(row, symbols))?;
        self.check_not_quadratic(&[symbols[1]])?;
        let by_units = quadratic_by_units(symbols.map(|symbol| self.measure(symbol).degree()));
        let grounds = if by_units.is_some() { "units" } else { "sizes" };
        let (quadratic, constant) = match by_units.or_else(|| find_quadratic(&rows)) {
            Some(SquaredEnd::First) => (a, c),
            Some(SquaredEnd::Last) => {
                rows.iter_mut().for_each(|row| row.reverse());
                (c, a)
            }
            None => {
                let cause = format!("their sizes leave it unclear whether `{a}` or `{c}` is quadratic; {ADVICE}");
                return Err(self.header.fault(cause));
            }
        };
        notes.add(format!(
            "by their {grounds}, `{quadratic}` is taken as the quadratic coefficient and `{constant}` as the constant; \
             to say otherwise, {ADVICE}"
        ));
        Ok(rows.into_iter().map(FileCurve::Polynomial).collect())
    }

    fn centered(&self, row: &Row, dimension: usize) -> Result<FileCurve> {
        let mut minimizer = Vec::new();
        for axis in 0..dimension {
            let name = if dimension == 1 { "minimizer".to_owned() } else { format!("minimizer_{}", axis + 1) };
            minimizer.push(self.required(row, Topic::Minimizer(axis), &name)?);
        }
        let is_given = |column: Topic| !self.cell(row, column).is_empty();
        let has_side = is_given(Topic::Side(0)) || is_given(Topic::Side(1));
        let (key, curvature) = match (is_given(Topic::Curvature), has_side, is_given(Topic::Hessian(0, 0))) {
            (true, false, false) => ("curvature", write_number(&self.positive(row, Topic::Curvature, "curvature")?)),
            (false, true, false) => {
                let left = self.positive(row, Topic::Side(0), "curvature_left")?;
                ("curvature", write_list(&[left, self.positive(row, Topic::Side(1), "curvature_right")?]))
            }
            (false, false, true) => {
                ("hessian", self.hessian(row, dimension)?.iter().map(|row| write_list(row)).collect())
            }
            _ => {
                return Err(row.fault(
                    "needs exactly one of `curvature`, `curvature_left` with `curvature_right`, and `hessian_1_1`, …",
                ));
            }
        };
        Ok(FileCurve::Centered(
            [("minimizer".to_owned(), write_list(&minimizer)), (key.to_owned(), curvature)].into_iter().collect(),
        ))
    }

    /// One triangle is enough.
    fn hessian(&self, row: &Row, dimension: usize) -> Result<Vec<Vec<Rational>>> {
        let entry = |i: usize, j: usize| match self.optional(row, Topic::Hessian(i, j))? {
            Some(entry) => Ok(entry),
            None => self.required(row, Topic::Hessian(j, i), &format!("hessian_{}_{}", i + 1, j + 1)),
        };
        (0..dimension).map(|i| (0..dimension).map(|j| entry(i, j)).collect()).collect()
    }

    /// A column's heading, as it was typed.
    pub(super) fn title(&self, column: Topic) -> String {
        excerpt(self.cell(self.header, column))
    }
}
