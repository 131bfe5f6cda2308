//! The limits in a table of agents: stated outright, or by a capacity and shares of it.

use super::Sheet;
use super::columns::Topic;
use super::costs::CostLayout;
use crate::error::{Result, excerpt};
use crate::number::rational::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::{LimitSpec, infinity};
use crate::scenario::input::agents::note_lines;
use crate::scenario::input::table::Row;

impl Sheet<'_> {
    /// Without a capacity to be shares of, `p_min_pu` and `p_max_pu` are the limits of a table in per-unit.
    pub(super) fn settle_shares(&mut self, notes: &mut Notes) -> Result<()> {
        for (share, end) in [(Topic::MinShare, Topic::Min), (Topic::MaxShare, Topic::Max)] {
            let Some(index) = self.position(share).filter(|_| !self.has(Topic::Capacity)) else { continue };
            let title = self.title(share);
            if self.has_marginal_costs() {
                return Err(self.header.fault(format!("`{title}` is a share of `p_nom`; add that column")));
            }
            notes.add(format!("`{title}` is taken as the limit itself; if it is a share, add the column `p_nom`"));
            self.columns[index] = Some(end);
        }
        Ok(())
    }

    /// Beside limits in MW, one in percent or per-unit is a share of something that the table does not name.
    pub(super) fn check_shares(&self, form: CostLayout) -> Result<()> {
        let (mut shares, mut has_plain) = (Vec::new(), false);
        for (row, end) in
            self.rows.iter().flat_map(|row| [Topic::Min, Topic::Max, Topic::Capacity].map(|end| (row, end)))
        {
            if self.end(row, end).is_ok_and(|value| value.is_some_and(|value| !value.is_zero())) {
                let is_percent = self.cell(row, end).ends_with('%');
                let is_share = is_percent || self.measure(end).power() == Some("pu");
                shares.extend(is_share.then_some((row, end)));
                has_plain |=
                    !is_share || (is_percent && !self.has(Topic::Max) && !matches!(form, CostLayout::Centered(_)));
            }
        }
        match shares.first().filter(|_| has_plain) {
            Some(&(row, end)) => Err(row.fault(format!(
                "`{}` is `{}`, a share; write all limits in the unit of the output, or give `capacity` with its \
                 shares `p_min_pu` and `p_max_pu`",
                self.title(end),
                excerpt(self.cell(row, end))
            ))),
            None => Ok(()),
        }
    }

    pub(super) fn note_open_limits(&self, notes: &mut Notes) {
        match [Topic::Min, Topic::Max, Topic::Capacity].map(|column| self.has(column)) {
            [false, _, true] if !self.has(Topic::MinShare) => {
                notes.add(format!("`{}` is taken as an upper limit, and 0 as the lower", self.title(Topic::Capacity)));
            }
            [false, true, false] => notes.add("has no column `min`, so there are no lower limits, not even 0"),
            [true, false, false] => notes.add("has no column `max`, so there are no upper limits"),
            _ => {}
        }
        for end in [Topic::Min, Topic::Max].into_iter().filter(|&end| self.has(end)) {
            let empty = self.rows.iter().filter(|row| self.cell(row, end).is_empty());
            let lines: Vec<usize> = empty.map(|row| row.line).collect();
            let meaning = if self.has(Topic::Capacity) { "set by the capacity" } else { "no limit" };
            note_lines(&lines, &format!("an empty `{}` is taken as {meaning}", self.title(end)), notes);
        }
    }

    /// Where two columns limit one side, both hold.
    pub(super) fn limits(&self, row: &Row) -> Result<LimitSpec> {
        let (mut min, mut max) = (self.end(row, Topic::Min)?, self.end(row, Topic::Max)?);
        if self.has(Topic::Capacity) {
            if self.has(Topic::MinShare) || self.cell(row, Topic::Min).is_empty() {
                min = min.max(self.share_of_capacity(row, Topic::MinShare, Rational::ZERO)?);
            }
            max = max.into_iter().chain(self.share_of_capacity(row, Topic::MaxShare, Rational::ONE)?).min();
        }
        LimitSpec::new(min, max).map_err(|error| row.fault(error))
    }

    fn end(&self, row: &Row, end: Topic) -> Result<Option<Rational>> {
        let cell = self.cell(row, end);
        if infinity(cell) == Some(end == Topic::Min) { Ok(None) } else { self.optional(row, end) }
    }

    /// `None` where the capacity leaves that side open: it is infinite, or empty beside `max`.
    fn share_of_capacity(&self, row: &Row, column: Topic, default: Rational) -> Result<Option<Rational>> {
        let share = self.optional(row, column)?.unwrap_or(default);
        let capacity = self.cell(row, Topic::Capacity);
        let is_infinite = infinity(capacity) == Some(false) || (capacity.is_empty() && self.has(Topic::Max));
        if share.is_zero() {
            Ok(Some(share))
        } else if is_infinite && (share < Rational::ZERO) == (column == Topic::MinShare) {
            Ok(None)
        } else {
            Ok(Some(share * self.required(row, Topic::Capacity, &self.title(Topic::Capacity))?))
        }
    }
}
