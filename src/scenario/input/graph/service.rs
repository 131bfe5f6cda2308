//! Columns and attributes that say whether an edge is in service.

use crate::error::{Result, excerpt};
use crate::scenario::input::table::{fault, heading};

/// Names under which "yes" means in service, and the one under which it means the opposite.
const NAMES: [&str; 6] = ["in_service", "inservice", "br_status", "active", "is_active", "enabled"];
const OPPOSITE: &str = "out_of_service";

/// A closed switch conducts, and an open one does not.
const YES: [&str; 11] = ["1", "1_0", "true", "yes", "y", "on", "closed", "in", "in_service", "active", "online"];
const NO: [&str; 11] = ["0", "0_0", "false", "no", "n", "off", "open", "out", "out_of_service", "inactive", "offline"];

/// A bare `status` could mean anything, unless the edges join buses: an open road carries traffic.
pub(super) fn is_status(name: &str, joins_buses: bool) -> bool {
    let name = heading(name);
    NAMES.contains(&name.as_str())
        || name == OPPOSITE
        || (joins_buses && (name.ends_with("status") || name == "closed"))
}

/// What a status says. A value that is not understood is refused, since either guess changes the graph.
pub(super) fn is_in_service(line: usize, name: &str, value: &str) -> Result<bool> {
    let word = value.trim().to_lowercase().replace([' ', '-', '.'], "_");
    if !YES.contains(&word.as_str()) && !NO.contains(&word.as_str()) {
        let (name, value) = (excerpt(name), excerpt(value.trim()));
        let cause = format!(
            "`{name}` is `{value}`, which does not say whether the edge is in service; \
             write `true` or `false`, or rename `{name}` to have it ignored"
        );
        return Err(fault(line, cause));
    }
    Ok(YES.contains(&word.as_str()) != (heading(name) == OPPOSITE))
}
