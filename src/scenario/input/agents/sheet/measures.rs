//! The unit of measurement in a heading, as in `c2 ($/MW²h)`.

use super::columns::is_among;
use crate::scenario::input::table::name_key;

const SIGNS: [(char, &str); 6] =
    [('$', "usd"), ('€', "eur"), ('£', "gbp"), ('¢', "cent"), ('%', "percent"), ('‰', "permille")];
const CURRENCIES: [&str; 3] = ["usd", "eur", "gbp"];
const TIMES: [&str; 4] = ["per", "h", "hr", "hour"];
const MULTIPLES: &str = "k m mm mn mio bn kusd musd keur meur teur hundred thousand million billion lakh crore milli \
                         micro cent ct percent permille";

/// A heading in runs of letters and runs of digits, with a word for each sign.
pub(super) struct HeadingUnit {
    words: Vec<String>,
    /// How many of them come before a bracket or a sign. These name the column, as `c` and `2` do.
    in_name: usize,
}

fn split(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut was_digit = false;
    for character in name_key(text).replace("p.u", "pu").chars() {
        if character.is_ascii_digit() != was_digit {
            spaced.push(' ');
        }
        was_digit = character.is_ascii_digit();
        match SIGNS.iter().find(|(sign, _)| *sign == character) {
            Some((_, word)) => spaced += &format!(" {word} "),
            None => spaced.push(if character.is_alphanumeric() { character } else { ' ' }),
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn is_power(word: &str) -> bool {
    let plain = word.strip_prefix(['k', 'm', 'g']).unwrap_or(word);
    ["w", "wh", "whr", "va", "pu"].contains(&plain)
}

/// As in `2019 $`.
fn is_year(word: &str) -> bool {
    word.parse::<u16>().is_ok_and(|year| (1950..2100).contains(&year) && year != 2000)
}

impl HeadingUnit {
    pub fn of(cell: &str) -> Self {
        let starts_unit = |c: char| "([{".contains(c) || SIGNS.iter().any(|(sign, _)| *sign == c);
        let name = cell.split(starts_unit).next().unwrap_or_default();
        Self { words: split(cell), in_name: split(name).len() }
    }

    fn unit(&self) -> &[String] {
        self.words.get(self.in_name..).unwrap_or_default()
    }

    /// The unit of power, if one is stated.
    pub fn power(&self) -> Option<&'static str> {
        let is_stated = |unit: &&str| self.words.iter().any(|word| word.starts_with(&unit.to_lowercase()));
        ["kW", "MW", "GW", "pu"].into_iter().find(is_stated)
    }

    pub fn currency(&self) -> Option<String> {
        self.words.iter().find(|word| CURRENCIES.contains(&word.as_str())).map(|word| word.to_uppercase())
    }

    pub fn is_annual(&self) -> bool {
        self.unit().iter().any(|word| is_among(word, "a y year"))
            || self.words.iter().any(|word| is_among(word, "yr annum"))
    }

    /// Whether the unit has a number that is no exponent, as `1e-3` and `x10^-3` are.
    pub fn has_factor(&self) -> bool {
        let mut before = "";
        for word in self.unit() {
            let is_harmless = match word.as_str() {
                "1" => before != "e",
                "2" => !["", "e", "x"].contains(&before),
                _ => is_year(word) || !word.starts_with(|c: char| c.is_ascii_digit()),
            };
            if !is_harmless {
                return true;
            }
            before = word;
        }
        false
    }

    /// A word that scales the unit, as the `k` of `k$/h` does.
    pub fn multiple(&self) -> Option<&str> {
        self.unit().iter().map(|word| word.trim_end_matches('s')).find(|word| is_among(word, MULTIPLES))
    }

    /// The power of the output that a coefficient in this unit goes with: 0 for `$/h`, 2 for `$/MW²h`.
    pub fn degree(&self) -> Option<usize> {
        let mut degree = 0;
        for (position, word) in self.words.iter().enumerate() {
            if is_power(word) {
                let is_squared = self.words.get(position + 1).is_some_and(|next| next == "2" || next == "squared");
                degree += 1 + usize::from(is_squared);
            }
        }
        let is_money_or_time = |word: &String| CURRENCIES.contains(&word.as_str()) || TIMES.contains(&word.as_str());
        let is_constant = !self.unit().is_empty() && self.unit().iter().all(is_money_or_time);
        (degree > 0 || is_constant).then_some(degree)
    }
}
