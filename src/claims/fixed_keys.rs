//! The scenario keys that a user fixed, and how they join those that a claim ranges over.

use crate::error::Result;
use crate::model::{AgentClass, Class};
use crate::number::Rational;
use crate::scenario::Scenario;
use crate::scenario::document::{Document, required, scale, write_number};

/// What stays the same over a claim's whole domain.
#[derive(Clone, Debug, Default)]
pub(crate) struct FixedKeys {
    stated: Document,
    /// The class that fits the scenario's costs. It fills in what is neither stated nor ranged over.
    fitted: Document,
    /// Whether the scenario's agents had limits, which are left out with its costs.
    pub had_limits: bool,
}

/// The keys of one system, and what had to be assumed to get them.
pub(super) struct Joined {
    pub keys: Document,
    pub notes: Vec<String>,
}

impl FixedKeys {
    /// From keys as the user wrote them, which need not make a whole scenario yet.
    pub fn of_document(document: &Document) -> Self {
        match Scenario::from_document(document) {
            Ok(scenario) => Self::of_scenario(&scenario),
            Err(_) => Self { stated: document.clone(), ..Self::default() },
        }
    }

    /// Any two of α, β and κ give the third, so of the class only the stated keys are fixed.
    pub fn of_scenario(scenario: &Scenario) -> Self {
        let (mut stated, mut fitted) = (scenario.system().to_document(), Document::new());
        let class = &scenario.class;
        if let Some(own) = &scenario.own_classes {
            if class.is_stated("kappa") {
                let kappa_of = |class: &AgentClass| write_number(&(class.beta() / class.alpha()));
                let kappa = match own.runs() {
                    [(only, _)] => kappa_of(only),
                    _ => own.expand(kappa_of).into(),
                };
                stated.shift_remove("beta");
                stated.insert("kappa".to_owned(), kappa);
            }
        } else {
            let has_costs = scenario.costs.is_some() || scenario.replacement.is_some();
            let values = [class.alpha(), class.beta(), &class.kappa(), class.radius()].map(write_number);
            for (key, value) in Class::KEYS.into_iter().zip(values) {
                stated.shift_remove(key);
                if class.is_stated(key) {
                    stated.insert(key.to_owned(), value.clone());
                }
                if has_costs && key != "kappa" {
                    fitted.insert(key.to_owned(), value);
                }
            }
        }
        Self { stated, fitted, had_limits: scenario.has_limits() }
    }

    pub fn get(&self, key: &str) -> Option<&crate::json::Value> {
        self.stated.get(key)
    }

    /// Adds the keys that a claim sets at one point. A fixed key gives way only to the same key, or
    /// where the two cannot both stand; a note then says so.
    pub(super) fn join(&self, varied: Document) -> Result<Joined> {
        let mut joined = Joined { keys: self.stated.clone(), notes: Vec::new() };
        joined.make_room_for_agents(&varied);
        joined.drop_names_of_others(&varied);
        joined.make_room_for_graph(&varied);
        joined.make_room_for_class(&varied);
        joined.keys.extend(varied);
        joined.complete_class(&self.fitted)?;
        Ok(joined)
    }
}

impl Joined {
    fn has(&self, key: &str) -> bool {
        self.keys.contains_key(key)
    }

    fn give_way(&mut self, key: &str, reason: &str) {
        if self.keys.shift_remove(key).is_some() {
            self.notes.push(format!("the given `{key}` is not used: {reason}"));
        }
    }

    fn make_room_for_agents(&mut self, varied: &Document) {
        if varied.contains_key("costs") {
            self.keys.shift_remove("agents");
        }
        let Some(weights) = varied.get("weights") else { return };
        let count = weights.as_array().map_or(1, Vec::len);
        if self.keys.get("agents").is_some_and(|agents| agents.as_u64() != Some(count as u64)) {
            self.give_way("agents", "the claim's `weights` say how many agents there are");
        }
    }

    /// Names play no part in a verdict, so they need not stand in the way of another number of agents.
    fn drop_names_of_others(&mut self, varied: &Document) {
        if varied.contains_key("agents") || varied.contains_key("weights") {
            self.keys.shift_remove("names");
        }
    }

    fn make_room_for_graph(&mut self, varied: &Document) {
        if !(varied.contains_key("graph") || varied.contains_key("edges")) {
            return;
        }
        if self.has("edges") && !varied.contains_key("probabilities") {
            self.give_way("probabilities", "it belongs to the given edges, and the claim has its own graph");
        }
        // These are two ways to write one key.
        self.keys.shift_remove("graph");
        self.keys.shift_remove("edges");
    }

    fn make_room_for_class(&mut self, varied: &Document) {
        if !(self.has("alpha") || varied.contains_key("alpha")) {
            return;
        }
        for (key, other) in [("beta", "kappa"), ("kappa", "beta")] {
            if varied.contains_key(other) && !varied.contains_key(key) {
                self.give_way(key, &format!("it follows from `alpha` and the claim's `{other}`"));
            }
        }
    }

    fn complete_class(&mut self, fitted: &Document) -> Result<()> {
        if self.has("beta") && self.has("kappa") && !self.has("alpha") {
            let (beta, kappa) = (required(&self.keys, "beta", scale)?, required(&self.keys, "kappa", scale)?);
            // A κ below 1 is refused when the keys are read.
            if kappa >= Rational::ONE {
                self.keys.insert("alpha".to_owned(), write_number(&(beta / kappa)));
                self.notes.push("`alpha` is taken as beta/kappa, since both are given; give `alpha` to fix it".into());
            }
        }
        for (key, value) in fitted {
            let is_settled = self.has(key) || (key == "beta" && self.has("kappa"));
            if !is_settled {
                self.keys.insert(key.clone(), value.clone());
            }
        }
        Ok(())
    }
}
