//! An open system of scalar agents with explicit costs, simulated in rationals for the tests.
//!
//! It follows the definitions in docs/open-system.md, and shares no code with the programs.

use crate::model::lyapunov::{Feature, Gap, Moment, Part};
use crate::number::rational::{Rational, ratio, sum};
use crate::scenario::Scenario;

/// One curvature left of the minimizer, and another right of it.
#[derive(Clone)]
pub(super) struct Cost {
    pub minimizer: Rational,
    pub curvatures: [Rational; 2],
}

impl Cost {
    fn gradient(&self, x: &Rational) -> Rational {
        (x - &self.minimizer) * &self.curvatures[usize::from(*x > self.minimizer)]
    }

    fn value(&self, x: &Rational) -> Rational {
        self.gradient(x) * (x - &self.minimizer) * ratio(1, 2)
    }
}

/// The rule is Nesterov's, which without momentum is the paper's.
#[derive(Clone)]
pub(super) struct World<'a> {
    pub system: &'a Scenario,
    pub costs: Vec<Cost>,
    pub x: Vec<Rational>,
    pub velocity: Vec<Rational>,
    pub budget_offset: Rational,
    /// Bends are taken in a class whose 1/α is so many times as large.
    pub widening: Rational,
}

impl World<'_> {
    pub fn over_agents(&self, term: impl Fn(usize) -> Rational) -> Rational {
        sum((0..self.x.len()).map(term))
    }

    pub fn weight(&self, i: usize) -> &Rational {
        self.system.weights.of(i)
    }

    /// The middle of an agent's ball.
    pub fn middle(&self, i: usize) -> Rational {
        self.system.class_of(i).center().first().cloned().unwrap_or_default()
    }

    pub fn budget(&self) -> Rational {
        &self.system.budget_in(1)[0] + &self.budget_offset
    }

    /// λ* and x*. Every agent sits on the same side of its own minimizer.
    fn solution(&self, i: usize) -> [Rational; 2] {
        let left = self.budget() - self.over_agents(|j| self.weight(j) * &self.costs[j].minimizer);
        let side = usize::from(left > Rational::ZERO);
        let multiplier = left / self.over_agents(|j| self.weight(j).sqr() / &self.costs[j].curvatures[side]);
        let point = &self.costs[i].minimizer + self.weight(i) * &multiplier / &self.costs[i].curvatures[side];
        [multiplier, point]
    }

    pub fn optimum(&self, i: usize) -> Rational {
        let [_, point] = self.solution(i);
        point
    }

    fn momentum(&self) -> Rational {
        self.system.momentum().cloned().unwrap_or_default()
    }

    /// Where an agent takes its gradient.
    pub fn point(&self, i: usize) -> Rational {
        &self.x[i] + self.momentum() * &self.velocity[i]
    }

    pub fn updated(&self, group: &[usize]) -> Self {
        let gradient = |i: usize| self.costs[i].gradient(&self.point(i));
        let price =
            sum(group.iter().map(|&i| self.weight(i) * gradient(i))) / sum(group.iter().map(|&i| self.weight(i).sqr()));
        let mut after = self.clone();
        for i in 0..self.x.len() {
            after.velocity[i] *= self.momentum();
            if group.contains(&i) {
                after.velocity[i] -= self.system.required_step().unwrap() * (gradient(i) - self.weight(i) * &price);
            }
            after.x[i] += &after.velocity[i];
        }
        after
    }

    pub fn replaced(&self, agent: usize, cost: &Cost) -> Self {
        let mut after = self.clone();
        after.costs[agent] = cost.clone();
        after
    }

    pub fn with_budget_moved(&self, offset: &Rational, taker: usize) -> Self {
        let mut after = Self { budget_offset: offset.clone(), ..self.clone() };
        after.x[taker] += (offset - &self.budget_offset) / self.weight(taker);
        after
    }

    /// The slope, the gap and the smooth gap of one point of an agent's cost against another.
    pub fn sample(&self, i: usize, point: &Rational, reference: &Rational) -> [Rational; 3] {
        let (cost, class, by) = (&self.costs[i], self.system.class_of(i), point - reference);
        let width = class.beta() - class.alpha();
        let slope = (cost.gradient(point) - cost.gradient(reference) - class.alpha() * &by) / &width;
        let above_tangent = cost.value(point) - cost.value(reference) - cost.gradient(reference) * &by;
        let smooth = (above_tangent - class.alpha() * by.sqr() * ratio(1, 2)) / width;
        [slope.clone(), &smooth - slope.sqr() * ratio(1, 2), smooth]
    }

    /// σ and δ.
    pub fn compliance(&self, i: usize) -> [Rational; 2] {
        let class = self.system.class_of(i);
        let (soft, stiff) = (&self.widening / class.alpha(), Rational::ONE / class.beta());
        [(&soft + &stiff) * ratio(1, 2), (soft - stiff) * ratio(1, 2)]
    }

    pub fn part(&self, part: Part, i: usize) -> Rational {
        let ([multiplier, optimum], own) = (self.solution(i), &self.costs[i].minimizer);
        match part {
            Part::Error => self.point(i) - optimum,
            Part::Slope => self.sample(i, &self.point(i), &optimum)[0].clone(),
            Part::Center => own - self.middle(i),
            Part::Bend => {
                let [sigma, delta] = self.compliance(i);
                (optimum - own - sigma * self.weight(i) * multiplier) / delta
            }
        }
    }

    /// The next state, where all the agents meet.
    pub fn next(&self) -> Self {
        self.updated(&(0..self.x.len()).collect::<Vec<usize>>())
    }

    pub fn gap(&self, gap: Gap, i: usize) -> Rational {
        match gap {
            Gap::OfEstimate => self.sample(i, &self.point(i), &self.optimum(i))[1].clone(),
            Gap::Smooth => self.sample(i, &self.point(i), &self.optimum(i))[2].clone(),
            Gap::OfOwnMinimizer => self.sample(i, &self.costs[i].minimizer, &self.optimum(i))[1].clone(),
            Gap::OfNext => self.next().gap(Gap::OfEstimate, i),
        }
    }

    pub fn mean(&self, term: impl Fn(usize) -> Rational) -> Rational {
        self.over_agents(term) / Rational::from(self.x.len())
    }

    pub fn feature(&self, feature: Feature, modes: &[Vec<Rational>]) -> Rational {
        match feature {
            Feature::Unspent => &self.system.budget_in(1)[0] - self.over_agents(|i| self.weight(i) * self.middle(i)),
            Feature::BudgetOffset => self.budget_offset.clone(),
            Feature::Agent(part, i) => self.part(part, i),
            Feature::Memory { agent, .. } => self.velocity[agent].clone(),
            Feature::NextSlope(i) => self.next().part(Part::Slope, i),
            Feature::Mean(part) => self.mean(|i| self.part(part, i)),
            Feature::Mode(part, k) => self.over_agents(|i| {
                let term = modes.get(k).map_or(self.weight(i), |mode| &mode[i]) * self.part(part, i);
                if part == Part::Bend { term * &self.compliance(i)[1] } else { term }
            }),
        }
    }

    pub fn moment(&self, moment: Moment, modes: &[Vec<Rational>]) -> Rational {
        match moment {
            Moment::Product(left, right) => self.feature(left, modes) * self.feature(right, modes),
            Moment::MeanProduct(left, right) => self.mean(|i| self.part(left, i) * self.part(right, i)),
            Moment::Gap(gap, i) => self.gap(gap, i),
            Moment::MeanGap(gap) => self.mean(|i| self.gap(gap, i)),
        }
    }
}
