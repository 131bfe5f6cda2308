//! The claim that a quantity stays below a formula. The paper's and a user's have the same form.

use std::sync::Arc;

use super::{Case, Comparison, Parameters, SYMBOLS};
use crate::bounds::PreparedSystem;
use crate::certificate::Quantity;
use crate::error::{Error, Result};
use crate::formula::{Formula, Width};
use crate::number::Interval;
use crate::number::rational::{self, Rational, Round};
use crate::tolerance;

type Computation = dyn Fn(&Parameters) -> Result<Interval> + Send + Sync;

/// A number that depends on the system.
#[derive(Clone)]
pub(crate) enum Limit {
    Coded(Arc<Computation>),
    Typed(Formula),
}

impl Limit {
    pub fn coded(value: impl Fn(&Parameters) -> Result<Interval> + Send + Sync + 'static) -> Self {
        Self::Coded(Arc::new(value))
    }

    pub fn at(&self, parameters: &Parameters) -> Result<Interval> {
        match self {
            Self::Coded(value) => value(parameters),
            Self::Typed(formula) => evaluate(formula, parameters),
        }
    }
}

fn evaluate(formula: &Formula, parameters: &Parameters) -> Result<Interval> {
    formula.evaluate(Width::Rounding, |index| SYMBOLS[index].1(parameters))
}

/// The steps that a claim is made for.
#[derive(Clone)]
pub(crate) enum Steps {
    /// The scenario's, whatever it is.
    Given,
    /// This one only.
    At(Limit),
    /// Any between two ends. An undefined end means that the claim does not cover the system.
    Between(Limit, Limit),
}

/// A step to test at.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    /// A short number, to store in a scenario.
    pub written: Rational,
    /// Holds that number, and a step that the claim is made for: an end of its range may be irrational.
    pub enclosure: Interval,
}

impl Steps {
    /// The scenario's step if the claim covers it, and without one, the step at a fraction of the range.
    pub fn choose(&self, prepared: &PreparedSystem, stated: Option<&Rational>, fraction: f64) -> Result<Option<Step>> {
        let parameters = Parameters::new(prepared);
        let (low, high) = match self {
            Self::Given => {
                let written = stated.cloned().map_or_else(|| prepared.step(), Ok)?;
                return Ok(Some(Step { enclosure: (&written).into(), written }));
            }
            Self::At(only) => {
                let h = only.at(&parameters)?;
                if matches!(only, Limit::Typed(_)) && !h.exceeds(0.0) {
                    return Err(Error::inconclusive("the step is undefined or not positive"));
                }
                (h, h)
            }
            Self::Between(low, high) => (low.at(&parameters)?, high.at(&parameters)?),
        };
        let covers =
            |h: Interval| !low.exceeds(h * (1.0 + tolerance::STEP)) && !h.exceeds(high * (1.0 + tolerance::STEP));
        if !(low.is_defined() && high.is_defined() && covers(high)) {
            return Ok(None);
        }
        let inner = rational::decimal(low.mid() + fraction * (high.mid() - low.mid()), 3, Round::Nearest)?;
        let written = match stated {
            Some(step) if matches!(self, Self::Between(..)) => step.clone(),
            _ if fraction < 1.0 && covers((&inner).into()) => inner,
            _ => rational::recognize(high.mid(), Round::Down)?,
        };
        let h = Interval::from(&written);
        let enclosure = [(high, high.exceeds(h)), (low, h.exceeds(low))]
            .into_iter()
            .fold(h, |hull, (end, is_clear)| if is_clear { hull } else { hull.hull(end) });
        Ok(covers(h).then_some(Step { written, enclosure }))
    }
}

#[derive(Clone)]
pub(crate) struct Bound {
    pub quantity: Quantity,
    /// For a rate, a typed limit gives the factor and a coded one the factor less 1, which keeps
    /// its digits when the factor is nearly 1.
    pub limit: Limit,
    pub steps: Steps,
    pub condition: Option<Formula>,
    /// Whether the limit depends on the agent's weight.
    pub is_per_agent: bool,
    /// Whether a factor above 1 makes the claim vacuous.
    pub promises_contraction: bool,
}

impl Bound {
    pub fn new(quantity: Quantity, limit: Limit) -> Self {
        Self { quantity, limit, steps: Steps::Given, condition: None, is_per_agent: false, promises_contraction: false }
    }

    pub fn is_rate(&self) -> bool {
        self.quantity == Quantity::Rate
    }

    /// The bound's value, less 1 for a rate; `None` where its condition does not hold.
    pub fn value(&self, parameters: &Parameters) -> Result<Option<Interval>> {
        if let Some(condition) = &self.condition {
            let truth = evaluate(condition, parameters)?;
            if !truth.is_defined() {
                return Err(Error::inconclusive(format!("the condition `{}` is undefined", condition.text())));
            }
            if truth.high() == 0.0 {
                return Ok(None);
            }
        }
        let value = self.limit.at(parameters)?;
        if !value.is_defined() {
            return Err(Error::inconclusive("the bound is undefined"));
        }
        Ok(Some(if self.is_rate() && matches!(self.limit, Limit::Typed(_)) { value - 1.0 } else { value }))
    }

    pub(super) fn on_case(&self, case: &Case) -> Result<Option<Comparison>> {
        let parameters = Parameters::new(&case.prepared);
        if self.is_rate() {
            let Some(step) = self.steps.choose(&case.prepared, case.scenario.step.as_ref(), case.step_fraction)? else {
                return Ok(None);
            };
            let h = step.enclosure;
            let (Some(bound), Some(descent)) =
                (self.value(&Parameters { step: Some(h), ..parameters })?, case.descent()?)
            else {
                return Ok(None);
            };
            let scale = (h * (h * descent.noise + 2.0 * descent.alignment) / descent.error + bound.abs()).mid();
            return Ok(Some(Comparison {
                measured: descent.change(h) / descent.error,
                bound,
                is_rate: true,
                scale,
                step: Some(step.written),
            }));
        }
        let measured = match self.quantity {
            Quantity::Agent if self.is_per_agent => case.agent_norms()?.into_iter().enumerate().collect(),
            Quantity::Shift | Quantity::NetworkShift => {
                vec![(case.scenario.required_replacement()?.0, case.quantity(self.quantity)?)]
            }
            _ => vec![(case.scenario.weights.heaviest(), case.quantity(self.quantity)?)],
        };
        let compare = |(agent, value): (usize, Interval)| {
            Ok(self
                .value(&Parameters { weight: case.weight(agent), ..parameters })?
                .map(|bound| Comparison::new(value, bound)))
        };
        Ok(Comparison::closest(measured.into_iter().map(compare).collect::<Result<Vec<_>>>()?.into_iter().flatten()))
    }
}
