//! The columns that are not read. One that could change the dispatch stops the table from being solved without it.

use super::Sheet;
use super::columns::{Topic, is_among, suggests_cost, words};
use super::costs::CostLayout;
use super::measures::HeadingUnit;
use super::units::is_in_service;
use crate::error::{Result, excerpt};
use crate::number::rational::Rational;
use crate::scenario::input::Notes;
use crate::scenario::input::agents::fleet::only_consumes;
use crate::scenario::input::agents::{Reliance, listing};
use crate::scenario::input::table::{Row, heading};

// Each of these is a word of a heading. One that ends in `*` may also be part of a word, or span several.

/// Changes over time, investment, reactive power and voltage play no part in the dispatch of one hour.
const BESIDE_THE_POINT: &str = "start* shut* ramp* minup* mindown* uptime* downtime* capital* capex invest* overnight \
                                fom mvar qg qmin qmax vm vmin vmax kv voltage slack";
/// Short for the same, unless the heading names a limit.
const STARTS: &str = "hot cold warm su sd suc sdc hsc csc mut mdt ur dr initial";
const SWITCHES: &str = "committable mustrun* mustoff* isload* reserve* prohibited poz pset* fixed";
const FACTORS: &str = "efficien* eff scaling scale avail* derat* sign controllable dispatchable committed count units \
                       numberof* noof* numunits* nunits* capacityfactor*";
const LOWER_LIMITS: &str = "pmin* ecomin* minim* lower low lb lsl lel stable";
const LIMITS: &str = "max* limit* upper high ub hsl hel cap capacit* nom nominal rating rated nameplate inst pinst \
                      installed size";
const COSTS: &str = "vom opex om varom* fuel* heatrate* hravg* hrinc* tax tariff* subsid* bid offer penalty* loss \
                     losses valve* srmc mc carbon";
/// Whole headings, without their units: the present output, and what only describes a unit.
const HARMLESS: &str = "p pg p0 pg0 pd load demand output dispatch index year buildyear commissioned age lifetime lat \
                        latitude lon long longitude zone area region owner carrier type element snmva mbase qset";

/// Headings that say what kind of unit a row is, and the kinds that take power.
const KINDS: &str = "et type kind category class role component element tech technology resource";
const LOADS: &str = "load loads demand consumer consumers pump";
/// With one of these, a load says how a generator runs.
const DUTIES: &str = "base peak mid intermediate part full follow* shed*";

fn mentions(cell: &str, stems: &str) -> bool {
    let name = heading(&cell.replace(" & ", "").replace('&', ""));
    let joined = name.replace('_', "");
    stems.split(' ').any(|stem| match stem.strip_suffix('*') {
        Some(part) => joined.contains(part),
        None => name.split('_').any(|word| word == stem),
    })
}

/// What an unused column looks as if it changed.
#[derive(Clone, Copy, PartialEq)]
enum Suspicion {
    Cost,
    Factor,
    Switch,
    Lower,
    Upper,
    Unknown,
}

fn suspicion(cell: &str, form: CostLayout) -> Option<Suspicion> {
    let (column, label, name) = (Topic::of(cell), HeadingUnit::of(cell), words(cell).concat());
    let is_lower =
        mentions(cell, LOWER_LIMITS) || words(cell).iter().any(|w| w.starts_with("min") || w.ends_with("min"));
    let is_limit = is_lower || mentions(cell, LIMITS) || column.is_some_and(Topic::is_limit);
    // Such as `x1` for a place.
    let is_other_symbol = matches!(heading(cell).as_bytes(), [b'l'..=b'z', b'0'..=b'3']);
    // Money that is neither for each MW nor for each hour is paid once.
    let is_lump_sum = label.degree() == Some(0) && !mentions(cell, "h hr hour") && !suggests_cost(&name);
    let is_cost = mentions(cell, COSTS) || (suggests_cost(cell) && !is_other_symbol && !is_lump_sum);
    let is_power = label.power().is_some_and(|unit| unit != "pu") && !mentions(cell, "h hr wh*");
    if mentions(cell, BESIDE_THE_POINT)
        || mentions(cell, if is_limit { "q" } else { STARTS })
        || (is_cost && label.is_annual())
        // Beside all three coefficients, this is their sum at the present output.
        || (heading(cell) == "cost_h" && matches!(form, CostLayout::Symbols(_)))
        || (is_among(&name, HARMLESS) && !is_cost)
        || matches!((column, form), (Some(Topic::Letter(_) | Topic::Greek(_)), CostLayout::Centered(_)))
    {
        return None;
    }
    let is_name = matches!(column, Some(Topic::Name | Topic::Label(_)));
    let kinds = [
        (is_cost, Suspicion::Cost),
        (mentions(cell, SWITCHES), Suspicion::Switch),
        (mentions(cell, FACTORS), Suspicion::Factor),
        (is_lower, Suspicion::Lower),
        (is_limit || is_power, Suspicion::Upper),
        (form == CostLayout::Marginal && !is_name, Suspicion::Unknown),
    ];
    kinds.into_iter().find_map(|(applies, kind)| applies.then_some(kind))
}

impl Sheet<'_> {
    /// But for a first column without a heading, which numbers the rows.
    fn unused(&self) -> impl Iterator<Item = (usize, &String)> {
        let cells = self.header.cells.iter().enumerate();
        cells.filter(|&(index, cell)| self.columns[index].is_none() && (index > 0 || !heading(cell).is_empty()))
    }

    /// For a table with costs in this form. `spare` has the other forms that it holds in full.
    pub(super) fn check_unused(&self, form: CostLayout, spare: &[CostLayout], reliance: Reliance) -> Result<()> {
        let is_spare = |column: Topic| column.is_coefficient() && spare.iter().any(|form| form.uses(column));
        for (index, cell) in self.unused() {
            let is_idle = self.is_idle_in_pypsa(cell) || Topic::of(cell).is_some_and(is_spare);
            let Some(kind) = suspicion(cell, form).filter(|_| !is_idle) else { continue };
            let (what, other_way) = match kind {
                Suspicion::Cost => ("looks as if it changes a cost", ""),
                Suspicion::Factor => ("looks as if it changes a cost or a limit", ""),
                Suspicion::Unknown => ("may change a cost or a limit", ""),
                _ if !reliance.limits => continue,
                _ => ("looks as if it changes a limit", "; or set `ignore_limits`"),
            };
            if let Some(row) = self.rows.iter().find(|row| self.has_effect(row, index, kind)) {
                return Err(row.fault(format!(
                    "`{}` is `{}`, which {what}, but that column is not read; work it into `c2`, `c1`, `c0`, `min` \
                     and `max` if it does, and then remove the column{other_way}",
                    excerpt(cell),
                    excerpt(row.cell(index))
                )));
            }
        }
        Ok(())
    }

    /// A further limit has none where the limits that are read lie within it.
    fn has_effect(&self, row: &Row, index: usize, kind: Suspicion) -> bool {
        let cell = row.cell(index);
        if !holds_number(cell) {
            return kind != Suspicion::Unknown && is_in_service(cell) == Some(kind != Suspicion::Factor);
        }
        let (Ok(value), Ok(limits)) = (self.table.exact(row, cell), self.limits(row)) else { return true };
        let label = HeadingUnit::of(self.header.cell(index));
        let unit = self.measure(Topic::Max).power().or(self.measure(Topic::Capacity).power()).unwrap_or("MW");
        let is_comparable =
            label.power().is_none_or(|own| own == unit) && label.multiple().is_none() && !cell.ends_with('%');
        match kind {
            Suspicion::Factor => !value.is_one(),
            Suspicion::Lower => !limits.min().is_some_and(|min| value <= *min && (is_comparable || value.is_zero())),
            Suspicion::Upper => !limits.max().is_some_and(|max| value >= *max && is_comparable),
            _ => !value.is_zero(),
        }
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
                        !only_consumes(&self.limits(row)?)
                    }
                    _ => false,
                };
                if is_load {
                    return Err(row.fault(format!(
                        "`{}` is `{}`, so this is a load and no generator; remove the row and add its demand to the \
                         budget, or write it as a generator, whose output is negative while it consumes, and remove \
                         that column",
                        excerpt(cell),
                        excerpt(row.cell(index))
                    )));
                }
            }
        }
        Ok(())
    }

    /// Without costs, random ones are drawn, which must not go unnoticed if the table seems to state its own.
    pub(super) fn check_no_costs_were_meant(&self, notes: &mut Notes) -> Result<()> {
        let advice = "costs need the columns `c2`, `c1` and `c0`, or `a`, `b` and `c`, or `marginal_cost` and \
                      `capacity`, or `minimizer` and `curvature`";
        let has_numbers = |index: usize| self.rows.iter().any(|row| holds_number(row.cell(index)));
        let numeric = self.unused().filter(|&(index, cell)| has_numbers(index) && !heading(cell).is_empty());
        let (like_costs, others): (Vec<String>, Vec<String>) =
            numeric.map(|(_, cell)| cell.clone()).partition(|cell| suggests_cost(cell));
        let is_end =
            |cell: &String| Topic::of(cell).is_some_and(|column| column.is_limit() && column != Topic::Capacity);
        if like_costs.len() > 1 || (like_costs.len() == 1 && others.iter().any(is_end)) {
            return Err(self
                .header
                .fault(format!("the costs under {} were not understood; {advice}", listing(&like_costs))));
        }
        if !(like_costs.is_empty() && others.is_empty()) {
            notes.add(format!(
                "no costs were read, and the numbers under {} play no part: `simulate`, `check` and `report` \
                 draw random costs; {advice}",
                listing(&[like_costs, others].concat())
            ));
        }
        Ok(())
    }
}

/// Generously, so that `$1,200.50` and `0.004x^2 + 6x` count, and `G1` does not.
fn holds_number(cell: &str) -> bool {
    cell.trim_start_matches(|c: char| !c.is_alphanumeric()).starts_with(|c: char| c.is_ascii_digit())
}
