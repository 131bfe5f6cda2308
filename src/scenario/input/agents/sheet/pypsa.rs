//! What a table of PyPSA's generators means, where other tables mean something else by the same heading.

use super::Sheet;
use super::columns::{Topic, is_among};
use crate::scenario::input::Notes;
use crate::scenario::input::agents::note_lines;
use crate::scenario::input::table::heading;

impl Sheet<'_> {
    pub(super) fn has_marginal_costs(&self) -> bool {
        [1, 2].iter().any(|&power| heading(self.cell(self.header, Topic::Power(power))).starts_with("marginal_cost"))
    }

    pub(super) fn is_pypsa(&self) -> bool {
        self.has_marginal_costs() && heading(self.cell(self.header, Topic::Capacity)) == "p_nom"
    }

    /// Whether PyPSA's dispatch of one hour, at the given capacities, does without this column. Its
    /// costs are for a MWh of output, so the efficiency is in them. A stand-by cost needs `committable`.
    pub(super) fn is_idle_in_pypsa(&self, cell: &str) -> bool {
        let name = heading(cell);
        // A link's cost is for its input.
        let is_link = self.header.cells.iter().any(|cell| heading(cell) == "bus1");
        self.is_pypsa()
            && !is_link
            && (name.starts_with("p_nom_") || is_among(&name, "efficiency stand_by_cost weight"))
    }

    /// PyPSA's own `weight` only serves to cluster networks.
    pub(super) fn settle_pypsa(&mut self, notes: &mut Notes) {
        notes.add(
            "read as PyPSA's generators, for one hour on one bus; time series such as `generators-p_max_pu.csv` \
             are left out, so wind and sun can give their whole `p_nom` unless `p_max_pu` is given here",
        );
        if let Some(index) = self.header.cells.iter().position(|cell| heading(cell) == "p_nom_extendable") {
            let extendable = self.rows.iter().filter(|row| super::units::is_in_service(row.cell(index)) == Some(true));
            let lines: Vec<usize> = extendable.map(|row| row.line).collect();
            note_lines(&lines, "extendable capacities are left out: the capacity stays at `p_nom`", notes);
        }
        if let Some(index) = self.position(Topic::Weight) {
            notes.add("PyPSA's `weight` is no weight in the budget; to give those, use the key `weights`");
            self.columns[index] = None;
        }
    }
}
