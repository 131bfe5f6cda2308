//! The limits in a table of agents: stated outright, or by a capacity and shares of it.

use super::Sheet;
use super::columns::Column;
use crate::error::Result;
use crate::number::rational::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::Limits;
use crate::scenario::input::agents::note_lines;
use crate::scenario::input::table::Row;

impl Sheet<'_> {
    /// Without a capacity to be shares of, `p_min_pu` and `p_max_pu` are the limits of a table in per-unit.
    pub(super) fn settle_shares(&mut self, notes: &mut Notes) -> Result<()> {
        for (share, end) in [(Column::MinShare, Column::Min), (Column::MaxShare, Column::Max)] {
            let Some(index) = self.position(share).filter(|_| !self.has(Column::Capacity)) else { continue };
            let title = self.title(share);
            if self.has_marginal_costs() {
                return Err(self.header.fault(format!("`{title}` is a share of `p_nom`; add that column")));
            }
            notes.add(format!("`{title}` is taken as the limit itself; if it is a share, add the column `p_nom`"));
            self.columns[index] = Some(end);
        }
        Ok(())
    }

    pub(super) fn note_open_limits(&self, notes: &mut Notes) {
        match [Column::Min, Column::Max, Column::Capacity].map(|column| self.has(column)) {
            [false, _, true] if !self.has(Column::MinShare) => {
                notes.add(format!("`{}` is taken as an upper limit, and 0 as the lower", self.title(Column::Capacity)));
            }
            [false, true, false] => notes.add("has no column `min`, so there are no lower limits, not even 0"),
            [true, false, false] => notes.add("has no column `max`, so there are no upper limits"),
            _ => {}
        }
        for end in [Column::Min, Column::Max].into_iter().filter(|&end| self.has(end)) {
            let empty = self.rows.iter().filter(|row| self.cell(row, end).is_empty());
            let lines: Vec<usize> = empty.map(|row| row.line).collect();
            note_lines(&lines, &format!("an empty `{}` is taken as no limit", self.title(end)), notes);
        }
    }

    /// Where two columns limit one side, both hold.
    pub(super) fn limits(&self, row: &Row) -> Result<Limits> {
        let (mut min, mut max) = (self.end(row, Column::Min)?, self.end(row, Column::Max)?);
        if self.has(Column::Capacity) {
            if self.has(Column::MinShare) || !self.has(Column::Min) {
                min = min.max(self.share_of_capacity(row, Column::MinShare, Rational::ZERO)?);
            }
            max = max.into_iter().chain(self.share_of_capacity(row, Column::MaxShare, Rational::ONE)?).min();
        }
        Limits::new(min, max).map_err(|error| row.fault(error))
    }

    fn end(&self, row: &Row, end: Column) -> Result<Option<Rational>> {
        let cell = self.cell(row, end);
        if Limits::infinity(cell) == Some(end == Column::Min) { Ok(None) } else { self.optional(row, end) }
    }

    /// `None` where an infinite capacity leaves that side open.
    fn share_of_capacity(&self, row: &Row, column: Column, default: Rational) -> Result<Option<Rational>> {
        let share = self.optional(row, column)?.unwrap_or(default);
        let is_infinite = Limits::infinity(self.cell(row, Column::Capacity)) == Some(false);
        if share.is_zero() {
            Ok(Some(share))
        } else if is_infinite && (share < Rational::ZERO) == (column == Column::MinShare) {
            Ok(None)
        } else {
            Ok(Some(share * self.required(row, Column::Capacity, &self.title(Column::Capacity))?))
        }
    }
}
