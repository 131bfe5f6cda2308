//! Labels that are spelled differently and name one node.

use indexmap::{IndexMap, IndexSet};

use super::values::whole;
use crate::error::excerpt;
use crate::scenario::input::Notes;
use crate::scenario::input::table::name_key;

/// A label as it is compared: a whole number by its value, and anything else as a name.
pub(super) fn comparable(label: &str) -> String {
    whole(label).map_or_else(|| name_key(label), |number| number.to_string())
}

#[derive(Default)]
pub(super) struct Spellings {
    /// Each node's first spelling, under its key.
    first: IndexMap<String, String>,
    /// The other spellings, after their node's position.
    others: IndexSet<(usize, String)>,
}

impl Spellings {
    /// The position of the node that has this key, in order of appearance.
    pub fn position(&mut self, key: &str, label: &str) -> usize {
        let Some((position, _, first)) = self.first.get_full(key) else {
            return self.first.insert_full(key.to_owned(), label.to_owned()).0;
        };
        if first != label {
            self.others.insert((position, label.to_owned()));
        }
        position
    }

    /// Names the labels that were merged.
    pub fn note(&self, notes: &mut Notes) {
        const SHOWN: usize = 5;
        let pair =
            |(node, other): &(usize, String)| format!("`{}` and `{}`", excerpt(&self.first[*node]), excerpt(other));
        let mut pairs: Vec<String> = self.others.iter().take(SHOWN).map(pair).collect();
        if self.others.len() > SHOWN {
            pairs.push(format!("and {} more", self.others.len() - SHOWN));
        }
        if !pairs.is_empty() {
            notes.add(format!(
                "taken for one node: {}; to keep two apart, let them differ in more than letter case, spacing, \
                 a final period or the way a number is written",
                pairs.join("; ")
            ));
        }
    }
}
