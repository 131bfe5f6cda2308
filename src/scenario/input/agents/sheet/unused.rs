//! The columns that are not read. One that could change the dispatch stops the table from being solved without it.

use super::Sheet;
use super::columns::{Column, suggests_cost};
use super::costs::Form;
use super::units::is_in_service;
use crate::error::{Result, excerpt};
use crate::number::rational::Rational;
use crate::scenario::input::agents::fleet::Unread;
use crate::scenario::input::table::{Row, heading};

// Each of these is a word of a heading. One that ends in `*` may also be part of a word, or span several.

/// Changes over time, investment, reactive power and voltage play no part in the dispatch of one hour.
const BESIDE_THE_POINT: &str = "start* shut* ramp* minup* mindown* uptime* downtime* capital* capex invest* overnight \
                                fom mvar q qg qmin qmax vm vmin vmax kv voltage";
const SWITCHES: &str = "committable mustrun* mustoff* isload*";
const FACTORS: &str =
    "efficien* eff scaling scale avail* derat* sign controllable dispatchable count numberof* numunits* nunits*";
const LIMITS: &str = "min max pmin* pmax* minim* maxim* limit* lower upper lb ub cap capacit* nom nominal rating rated \
                      nameplate installed size stable reserve* prohibited poz pset* fixed";
const COSTS: &str = "vom opex om varom* fuel* heatrate* hravg* hrinc* tax tariff* subsid* bid offer penalty* loss \
                     losses valve* srmc mc";

/// Headings that say what kind of unit a row is, and the kinds that take power.
const KINDS: &str = "et type kind category class role component element tech technology resource";
const LOADS: &str = "load loads demand consumer consumers pump";
/// With one of these, a load says how a generator runs.
const DUTIES: &str = "base peak mid intermediate part full follow* shed*";

fn mentions(cell: &str, stems: &str) -> bool {
    let name = heading(cell);
    let joined = name.replace('_', "");
    stems.split(' ').any(|stem| match stem.strip_suffix('*') {
        Some(part) => joined.contains(part),
        None => name.split('_').any(|word| word == stem),
    })
}

/// What a column looks as if it changed, and the value with which it would change nothing.
fn suspicion(cell: &str, form: Form) -> Option<(&'static str, Option<Rational>)> {
    let is_letter = matches!(Column::of(cell), Some(Column::Letter(_) | Column::Greek(_)));
    // Such as `x1` for a place, and `P0` for the present output.
    let is_other_symbol = matches!(heading(cell).as_bytes(), [b'l'..=b'z', b'0'..=b'3']);
    if mentions(cell, BESIDE_THE_POINT) || is_other_symbol || (is_letter && matches!(form, Form::Centered(_))) {
        None
    } else if mentions(cell, SWITCHES) {
        Some(("when the unit runs", Some(Rational::ZERO)))
    } else if suggests_cost(cell) {
        Some(("a cost", Some(Rational::ZERO)))
    } else if mentions(cell, FACTORS) {
        Some(("a cost or a limit", Some(Rational::ONE)))
    } else if Column::of(cell).is_some_and(Column::is_limit) || mentions(cell, LIMITS) {
        Some(("a limit", mentions(cell, "pset* reserve*").then_some(Rational::ZERO)))
    } else {
        mentions(cell, COSTS).then_some(("a cost", Some(Rational::ZERO)))
    }
}

impl Sheet<'_> {
    fn unused(&self) -> impl Iterator<Item = (usize, &String)> {
        self.header
            .cells
            .iter()
            .enumerate()
            .filter(|&(index, cell)| self.columns[index].is_none() && !heading(cell).is_empty())
    }

    /// For a table with costs in this form. `spare` has the other forms that it holds in full.
    pub(super) fn check_unused(&self, form: Form, spare: &[Form]) -> Result<()> {
        for (index, cell) in self.unused().filter(|(_, cell)| !self.is_idle_in_pypsa(cell)) {
            if Column::of(cell)
                .is_some_and(|column| column.is_coefficient() && spare.iter().any(|form| form.uses(column)))
            {
                continue;
            }
            let Some((what, neutral)) = suspicion(cell, form) else { continue };
            if let Some(row) = self.rows.iter().find(|row| self.has_effect(row, index, neutral.as_ref())) {
                return Err(row.fault(format!(
                    "`{}` is `{}`, which looks as if it changes {what}, but that column is not read; work it into \
                     the costs and limits if it does, and then remove the column",
                    excerpt(cell),
                    excerpt(row.cell(index))
                )));
            }
        }
        Ok(())
    }

    fn has_effect(&self, row: &Row, index: usize, neutral: Option<&Rational>) -> bool {
        let cell = row.cell(index);
        if holds_number(cell) {
            return neutral.is_none() || self.table.exact(row, cell).ok().as_ref() != neutral;
        }
        is_in_service(cell).is_some_and(|is_true| is_true != neutral.is_some_and(Rational::is_one))
    }

    /// A load's output counts toward the demand, not against it. One with no positive output is already written so.
    pub(super) fn check_no_loads(&self) -> Result<()> {
        for (index, cell) in self.header.cells.iter().enumerate() {
            let name = heading(cell);
            let is_kind = self.columns[index].is_none() && mentions(cell, KINDS);
            for row in &self.rows {
                let kind = heading(row.cell(index));
                let is_load = match name.as_str() {
                    "sign" => self.table.exact(row, row.cell(index)).is_ok_and(|sign| sign < Rational::ZERO),
                    // pandapower counts what these take as positive.
                    "et" if ["storage", "dcline"].contains(&kind.as_str()) => true,
                    _ if is_kind && mentions(&kind, LOADS) && !mentions(&kind, DUTIES) => {
                        !self.limits(row)?.only_consume()
                    }
                    _ => false,
                };
                if is_load {
                    return Err(row.fault(format!(
                        "`{}` is `{}`, so this is a load and no generator; remove the row and add its demand to the \
                         budget, or write it as a generator whose output is negative",
                        excerpt(cell),
                        excerpt(row.cell(index))
                    )));
                }
            }
        }
        Ok(())
    }

    /// For a table without costs.
    pub(super) fn unread(&self) -> Unread {
        let mut unread = Unread { header_line: self.header.line, ..Unread::default() };
        for (_, cell) in self.unused().filter(|&(index, _)| self.rows.iter().any(|row| holds_number(row.cell(index)))) {
            let list = match Column::of(cell) {
                Some(column) if column.is_limit() => &mut unread.limits,
                _ if suggests_cost(cell) => &mut unread.like_costs,
                _ => &mut unread.others,
            };
            list.push(cell.clone());
        }
        unread
    }
}

/// Generously, so that `$1,200.50` and `0.004x^2 + 6x` count, and `G1` does not.
fn holds_number(cell: &str) -> bool {
    cell.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(|c: char| c.is_ascii_digit())
}
