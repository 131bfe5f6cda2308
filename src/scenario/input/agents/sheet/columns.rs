//! What a column of a table of agents holds, by its heading.

use super::measures::HeadingUnit;
use crate::limits;
use crate::scenario::input::table::{heading, name_key};

/// What a column holds. Axes count from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Topic {
    /// The agents' names.
    Name,
    /// Names, if nothing better gives them and they are distinct; `unit` may as well hold `MW`. Lower ranks go first.
    Label(usize),
    Bus,
    Status,
    Weight,
    Minimizer(usize),
    Curvature,
    Side(usize),
    Hessian(usize, usize),
    /// The coefficient of this power of the output.
    Power(usize),
    /// `a`, `b`, `c`, …, from 0.
    Letter(usize),
    /// `alpha`, `beta`, `gamma`, from 0.
    Greek(usize),
    Min,
    Max,
    /// The most that a unit can give. With it, the least is 0 unless a column says otherwise.
    Capacity,
    /// PyPSA's limits, as shares of the capacity.
    MinShare,
    MaxShare,
}

// The headings below are compared without their units and separators.
const UNITS: [&str; 9] =
    ["generator", "gen", "genunit", "generatingunit", "unit", "units", "plant", "station", "agent"];
const NUMBERINGS: [&str; 6] = ["", "uid", "id", "no", "number", "num"];
const BUSES: [&str; 8] = ["bus", "busid", "busi", "busno", "busnum", "busnumber", "genbus", "generatorbus"];
const STATUSES: [&str; 8] =
    ["status", "genstatus", "unitstatus", "inservice", "online", "active", "enabled", "available"];
const LIMITED: [&str; 9] = ["", "p", "pg", "pi", "x", "output", "power", "generation", "capacity"];
const CAPACITIES: &str = "capacity cap pnom installedcapacity ratedcapacity nominalcapacity nameplate \
                          nameplatecapacity ratedpower nominalpower";
const POWERS: [&[&str]; 4] = [
    &["c0", "cp0", "constant", "const", "fixed", "noload"],
    &["c1", "cp1", "linear", "lin", "marginal", "variable"],
    &["c2", "cp2", "quadratic", "quad", "marginalquadratic"],
    &["c3", "cubic"],
];
const LETTERS: [&str; 6] = ["a", "b", "c", "d", "e", "f"];
const GREEK: [[&str; 2]; 3] = [["alpha", "α"], ["beta", "β"], ["gamma", "γ"]];
const UNIT_WORDS: [&str; 13] = ["mw", "mw2", "mwh", "mw2h", "kw", "kw2", "kwh", "gw", "pu", "eur", "usd", "per", "h"];
const COST_WORDS: [&str; 6] = ["cost", "coefficient", "coeff", "coef", "term", "fuel"];

impl Topic {
    pub fn of(cell: &str) -> Option<Self> {
        let name = heading(cell).replace("minimiser", "minimizer");
        let found = match name.split('_').collect::<Vec<&str>>()[..] {
            ["name" | "agent" | "id" | "node"] => Some(Self::Name),
            ["weight" | "weights"] => Some(Self::Weight),
            ["minimizer"] => Some(Self::Minimizer(0)),
            ["minimizer", k] => axis(k).map(Self::Minimizer),
            ["curvature"] => Some(Self::Curvature),
            ["curvature", "left"] | ["left"] => Some(Self::Side(0)),
            ["curvature", "right"] | ["right"] => Some(Self::Side(1)),
            ["hessian", i, j] => Some(Self::Hessian(axis(i)?, axis(j)?)),
            ["p", "min", "pu"] => Some(Self::MinShare),
            ["p", "max", "pu"] => Some(Self::MaxShare),
            _ => None,
        };
        let words = words(cell);
        found
            .or_else(|| description(&words.concat()))
            .or_else(|| limit(&words.concat()))
            .or_else(|| (is_among(&words.concat(), CAPACITIES) && is_in_watts(cell)).then_some(Self::Capacity))
            .or_else(|| coefficient(&words).filter(|_| !is_for_capacity(cell)))
    }

    /// The least dimension that a column of a cost about its minimizer implies.
    pub fn dimension(self) -> Option<usize> {
        match self {
            Self::Minimizer(k) => Some(k + 1),
            Self::Hessian(i, j) => Some(i.max(j) + 1),
            Self::Curvature | Self::Side(_) => Some(1),
            _ => None,
        }
    }

    pub fn is_limit(self) -> bool {
        matches!(self, Self::Min | Self::Max | Self::Capacity | Self::MinShare | Self::MaxShare)
    }

    pub fn is_coefficient(self) -> bool {
        matches!(self, Self::Power(_) | Self::Letter(_) | Self::Greek(_))
    }
}

fn axis(digits: &str) -> Option<usize> {
    digits.parse::<usize>().ok().filter(|&axis| limits::DIMENSION.admits(axis))?.checked_sub(1)
}

/// Whether a word is one of a list, which spaces separate.
pub(super) fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|entry| entry == word)
}

/// A fixed cost for each kW or each year is no constant of one hour's cost.
fn is_for_capacity(cell: &str) -> bool {
    let label = HeadingUnit::of(cell);
    heading(cell).contains("fixed") && (label.is_annual() || label.degree() == Some(1))
}

/// A heading's words without its unit: `P_max (MW)` has `p` and `max`.
pub(super) fn words(cell: &str) -> Vec<String> {
    let name = cell.split(['(', '[', '$', '€', '£']).next().unwrap_or_default();
    heading(&name_key(name)).split('_').filter(|word| !UNIT_WORDS.contains(word)).map(str::to_owned).collect()
}

/// A capacity may also be an energy in MWh, an apparent power in MVA, or a price.
fn is_in_watts(cell: &str) -> bool {
    HeadingUnit::of(cell).currency().is_none() && !heading(cell).contains("wh") && !heading(cell).contains("va")
}

fn description(name: &str) -> Option<Topic> {
    if BUSES.contains(&name) {
        return Some(Topic::Bus);
    }
    if STATUSES.contains(&name) {
        return Some(Topic::Status);
    }
    for (rank, unit) in UNITS.iter().enumerate() {
        match name.strip_prefix(unit) {
            Some("name") => return Some(Topic::Label(0)),
            Some(rest) if NUMBERINGS.contains(&rest) => return Some(Topic::Label(1 + rank)),
            _ => {}
        }
    }
    ["names", "label", "uid"].contains(&name).then_some(Topic::Label(1 + UNITS.len()))
}

fn limit(name: &str) -> Option<Topic> {
    let spells = |end: &str| {
        [name.strip_prefix(end), name.strip_suffix(end)].iter().flatten().any(|rest| LIMITED.contains(rest))
    };
    let is_min = ["min", "minimum", "lower", "lowerlimit", "lowerbound"].into_iter().any(spells);
    let is_max = ["max", "maximum", "upper", "upperlimit", "upperbound"].into_iter().any(spells);
    is_min.then_some(Topic::Min).or(is_max.then_some(Topic::Max))
}

fn coefficient(words: &[String]) -> Option<Topic> {
    let name: String = words.iter().map(String::as_str).filter(|word| !COST_WORDS.contains(word)).collect();
    if let Some(power) = POWERS.iter().position(|spellings| spellings.contains(&name.as_str())) {
        return Some(Topic::Power(power));
    }
    // Books index their coefficients, as in `a_i`.
    let symbol = name.strip_suffix('i').unwrap_or(&name);
    let letter = LETTERS.iter().position(|letter| *letter == symbol).map(Topic::Letter);
    letter.or_else(|| GREEK.iter().position(|spellings| spellings.contains(&symbol)).map(Topic::Greek))
}

/// Whether a heading suggests a part of a cost, whether or not it is known.
pub(super) fn suggests_cost(cell: &str) -> bool {
    const STEMS: [&str; 11] =
        ["cost", "price", "coef", "quad", "linear", "marginal", "heat_rate", "slope", "intercept", "eur_", "usd"];
    let name = heading(cell);
    let is_symbol = matches!(words(cell).concat().as_bytes(), [b'a'..=b'z', b'0'..=b'3']);
    is_symbol
        || Topic::of(cell).is_some_and(Topic::is_coefficient)
        || cell.contains(['$', '€', '£'])
        || STEMS.iter().any(|stem| name.contains(stem))
}
