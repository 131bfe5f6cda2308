//! The costs in a table of agents.

use super::Sheet;
use super::columns::Column;
use super::letters::{Quadratic, find_quadratic, quadratic_by_units};
use super::measures::Measure;
use crate::error::{Result, excerpt};
use crate::number::rational::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::{Cost, Curvature, Shape};
use crate::scenario::input::table::{Row, heading};

/// The one way in which a table's costs are read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    /// A minimizer and a curvature, in this dimension.
    Centered(usize),
    /// `c2`, `c1` and `c0`, or some of them.
    Powers,
    /// Three symbols, in either order.
    Symbols([Column; 3]),
}

const LETTERS: [Column; 3] = [Column::Letter(0), Column::Letter(1), Column::Letter(2)];
const GREEK: [Column; 3] = [Column::Greek(0), Column::Greek(1), Column::Greek(2)];

const ADVICE: &str = "name the columns `c2`, `c1` and `c0`, for c2·x² + c1·x + c0";

impl Form {
    /// Whether this form reads a column of costs or limits.
    pub fn uses(self, column: Column) -> bool {
        match (self, column) {
            (Self::Centered(dimension), _) if column.is_limit() => dimension == 1,
            _ if column.is_limit() => true,
            (Self::Centered(_), _) => column.dimension().is_some(),
            (Self::Powers, Column::Power(_)) => true,
            (Self::Symbols(LETTERS), Column::Letter(_)) | (Self::Symbols(GREEK), Column::Greek(_)) => true,
            _ => false,
        }
    }
}

impl Sheet<'_> {
    /// The forms that the columns hold in full, the least ambiguous first.
    pub(super) fn forms(&self) -> Vec<Form> {
        let has_all = |wanted: &[Column]| wanted.iter().all(|&column| self.has(column));
        let dimension = self.columns.iter().flatten().filter_map(|column| column.dimension()).max();
        let mut forms: Vec<Form> = dimension.map(Form::Centered).into_iter().collect();
        forms.extend(has_all(&[Column::Power(2), Column::Power(1)]).then_some(Form::Powers));
        forms.extend([LETTERS, GREEK].into_iter().filter(|symbols| has_all(symbols)).map(Form::Symbols));
        // A cost that is only linear means nothing without limits. PyPSA writes no column that is all 0.
        let has_limits = self.columns.iter().flatten().any(|column| column.is_limit());
        if forms.is_empty() && has_limits && (self.has(Column::Power(1)) || self.is_pypsa()) {
            forms.push(Form::Powers);
        }
        forms
    }

    pub(super) fn costs(&self, form: Form, notes: &mut Notes) -> Result<Vec<Cost>> {
        self.check_units()?;
        self.check_scales()?;
        self.check_numbering()?;
        self.check_no_further_terms()?;
        let shapes: Vec<Shape> = match form {
            Form::Centered(dimension) => self.each_row(|row| self.centered(row, dimension))?,
            Form::Powers => {
                self.check_not_quadratic(&[Column::Power(1), Column::Power(0)])?;
                self.note_rising_powers(notes);
                self.each_row(|row| self.powers(row))?
            }
            Form::Symbols(symbols) => self.symbols(symbols, notes)?,
        };
        self.note_open_limits(notes);
        let mut costs = Vec::new();
        for (row, shape) in self.rows.iter().zip(shapes) {
            costs.push(Cost::new(shape, self.limits(row)?).map_err(|error| row.fault(error))?);
        }
        Ok(costs)
    }

    fn measure(&self, column: Column) -> Measure {
        Measure::of(self.cell(self.header, column))
    }

    /// The columns of coefficients and limits, whose headings may state units.
    fn measured(&self) -> Vec<Column> {
        let is_measured =
            |column: &Column| column.is_coefficient() || [Column::Min, Column::Max, Column::Capacity].contains(column);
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
        let has_c3 = heading(self.cell(self.header, Column::Power(3))).replace('_', "").contains("c3");
        if has_c3 && self.position(Column::Power(0)).is_none() {
            return Err(self.header.fault(format!(
                "has `{}` but no `c0`, so it is unclear which coefficient is quadratic; {ADVICE}",
                self.title(Column::Power(3))
            )));
        }
        Ok(())
    }

    /// The same doubt, where the constant is left out.
    fn note_rising_powers(&self, notes: &mut Notes) {
        let [linear, quadratic] = [1, 2].map(|power| self.title(Column::Power(power)));
        if !self.has(Column::Power(0))
            && self.position(Column::Power(1)) < self.position(Column::Power(2))
            && quadratic.contains('2')
        {
            notes.add(format!("`{quadratic}` is taken as the quadratic coefficient, and `{linear}` as the linear one"));
        }
    }

    fn check_not_quadratic(&self, columns: &[Column]) -> Result<()> {
        match columns.iter().find(|&&column| self.measure(column).degree() == Some(2)) {
            Some(&column) => {
                let title = self.title(column);
                Err(self.header.fault(format!("`{title}` has the unit of a quadratic coefficient; {ADVICE}")))
            }
            None => Ok(()),
        }
    }

    fn check_no_further_terms(&self) -> Result<()> {
        for column in [Column::Power(3), Column::Letter(3), Column::Letter(4), Column::Letter(5)] {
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

    /// A column that is absent is 0.
    fn powers(&self, row: &Row) -> Result<Shape> {
        let coefficient = |power: usize| match Column::Power(power) {
            column if self.has(column) => self.required(row, column, &self.title(column)),
            _ => Ok(Rational::ZERO),
        };
        Ok(Shape::Polynomial([coefficient(2)?, coefficient(1)?, coefficient(0)?]))
    }

    fn symbols(&self, symbols: [Column; 3], notes: &mut Notes) -> Result<Vec<Shape>> {
        let [a, b, c] = symbols.map(|symbol| self.title(symbol));
        let mut rows = self.each_row(|row| {
            Ok([
                self.required(row, symbols[0], &a)?,
                self.required(row, symbols[1], &b)?,
                self.required(row, symbols[2], &c)?,
            ])
        })?;
        self.check_not_quadratic(&[symbols[1]])?;
        let by_units = quadratic_by_units(symbols.map(|symbol| self.measure(symbol).degree()));
        let grounds = if by_units.is_some() { "units" } else { "sizes" };
        let (quadratic, constant) = match by_units.or_else(|| find_quadratic(&rows)) {
            Some(Quadratic::First) => (a, c),
            Some(Quadratic::Last) => {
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
        Ok(rows.into_iter().map(Shape::Polynomial).collect())
    }

    fn centered(&self, row: &Row, dimension: usize) -> Result<Shape> {
        let mut minimizer = Vec::new();
        for axis in 0..dimension {
            let name = if dimension == 1 { "minimizer".to_owned() } else { format!("minimizer_{}", axis + 1) };
            minimizer.push(self.required(row, Column::Minimizer(axis), &name)?);
        }
        let is_given = |column: Column| !self.cell(row, column).is_empty();
        let has_side = is_given(Column::Side(0)) || is_given(Column::Side(1));
        let curvature = match (is_given(Column::Curvature), has_side, is_given(Column::Hessian(0, 0))) {
            (true, false, false) => Curvature::Constant(self.positive(row, Column::Curvature, "curvature")?),
            (false, true, false) => Curvature::TwoSided([
                self.positive(row, Column::Side(0), "curvature_left")?,
                self.positive(row, Column::Side(1), "curvature_right")?,
            ]),
            (false, false, true) => Curvature::Hessian(self.hessian(row, dimension)?),
            _ => {
                return Err(row.fault(
                    "needs exactly one of `curvature`, `curvature_left` with `curvature_right`, and `hessian_1_1`, …",
                ));
            }
        };
        Ok(Shape::Centered { minimizer, curvature })
    }

    /// One triangle is enough.
    fn hessian(&self, row: &Row, dimension: usize) -> Result<Vec<Vec<Rational>>> {
        let mut matrix = vec![Vec::new(); dimension];
        for (i, entries) in matrix.iter_mut().enumerate() {
            for j in 0..dimension {
                entries.push(match self.optional(row, Column::Hessian(i, j))? {
                    Some(entry) => entry,
                    None => self.required(row, Column::Hessian(j, i), &format!("hessian_{}_{}", i + 1, j + 1))?,
                });
            }
        }
        Ok(matrix)
    }

    /// A column's heading, as it was typed.
    pub(super) fn title(&self, column: Column) -> String {
        excerpt(self.cell(self.header, column))
    }
}
