//! From geometry in floating point to explicit costs that are exactly in the class.

use crate::error::{Error, Result};
use crate::model::{Class, CostSpec, Profile, Runs};
use crate::number::rational::{self, Rational, float, floats};
use crate::number::{ExactMatrix, dot, norm};
use crate::scenario::Scenario;

/// A number of order 1, to 14 decimal places.
pub(super) fn rounded(x: f64) -> Result<Rational> {
    Ok(rational::exact((x * 1e14).round())? * rational::power_of_ten(-14))
}

fn scaled(x: &[f64], factor: f64) -> Vec<f64> {
    x.iter().map(|x| x * factor).collect()
}

/// x + factor·y.
fn plus_multiple(x: &[f64], factor: f64, y: &[f64]) -> Vec<f64> {
    x.iter().zip(y).map(|(x, y)| x + factor * y).collect()
}

fn mirrored(x: &[f64]) -> Vec<f64> {
    x.iter().enumerate().map(|(k, &x)| if k == 0 { x } else { -x }).collect()
}

/// The unit vector along x, or zeros.
pub(super) fn unit(x: &[f64]) -> Vec<f64> {
    scaled(x, 1.0 / norm(x).max(1e-300))
}

/// How far from α to β a curvature lies, if its inverse lies this fraction from 1/β to 1/α.
pub(super) fn stiffness(kappa: f64, softness: f64) -> f64 {
    let softness = softness.clamp(0.0, 1.0);
    (1.0 - softness) / (1.0 + (kappa - 1.0) * softness)
}

/// A quadratic with minimizer c·`center` and Hessian αI + (β − α) Σ z zᵀ over its `spikes` z,
/// which are orthogonal. No vector is longer than 1, and missing coordinates are 0.
#[derive(Clone, Debug, Default)]
pub(super) struct CostShape {
    pub center: Vec<f64>,
    pub spikes: Vec<Vec<f64>>,
}

impl CostShape {
    /// The spikes of a Hessian H with αH⁻¹g = σg + δw, for ‖w‖ ≤ ‖g‖: it is stiff along ĝ − ŵ and
    /// soft along ĝ + ŵ.
    pub fn spikes_responding(kappa: f64, g: &[f64], w: &[f64]) -> Vec<Vec<f64>> {
        let reach = (norm(w) / norm(g)).min(1.0);
        let (g, w) = (unit(g), unit(w));
        // The longer of the two axes is well determined, and the other is made orthogonal to it.
        let sign = if dot(&g, &w) < 0.0 { -1.0 } else { 1.0 };
        let long = unit(&plus_multiple(&g, sign, &w));
        let short = plus_multiple(&g, -sign, &w);
        let short = plus_multiple(&short, -dot(&short, &long), &long);
        let short = if norm(&short) > 1e-14 { unit(&short) } else { Vec::new() };
        let mut spikes = Vec::new();
        for (axis, side) in [(long, sign), (short, -sign)] {
            let softness = (1.0 + side * reach) / 2.0;
            spikes.push(scaled(&axis, stiffness(kappa, softness).sqrt()));
        }
        spikes
    }

    /// The mirror image in the first axis.
    pub fn mirrored(&self) -> Self {
        let spikes = self.spikes.iter().map(|spike| mirrored(spike)).collect();
        Self { center: mirrored(&self.center), spikes }
    }
}

/// Makes a witness's costs from coordinates whose first axis points along the budget.
pub(super) struct WitnessBuilder<'a> {
    system: &'a Scenario,
    dimension: usize,
    /// The normal of a reflection that takes the first axis to −`sign` times the budget's direction.
    normal: Vec<f64>,
    sign: f64,
}

impl<'a> WitnessBuilder<'a> {
    /// A builder of the system's dimension, or of the `needed` one if the system leaves it open.
    pub fn new(system: &'a Scenario, needed: usize) -> Self {
        let dimension = system.dimension.unwrap_or(needed.max(system.budget.len()));
        let direction = unit(&floats(&system.budget_in(dimension)));
        let sign = if direction[0] < 0.0 { -1.0 } else { 1.0 };
        let mut normal = scaled(&direction, sign);
        normal[0] += 1.0;
        Self { system, dimension, normal: unit(&normal), sign }
    }

    /// `shrink` times x, in the system's own coordinates.
    fn place(&self, x: &[f64], shrink: f64) -> Result<Vec<Rational>> {
        // Flip the first axis and then reflect, so that a budget along that axis changes nothing.
        let mut flipped = x.to_vec();
        if let Some(first) = flipped.first_mut() {
            *first = -*first;
        }
        flipped.resize(self.normal.len(), 0.0);
        let along = dot(&scaled(&flipped, 2.0), &self.normal);
        let mut placed = Vec::new();
        for (entry, normal) in flipped.iter().zip(&self.normal) {
            placed.push(rounded(self.sign * shrink * (entry - along * normal))?);
        }
        Ok(placed)
    }

    /// The shape as a cost. If rounding pushes it out of the class, it is drawn in slightly.
    pub fn cost(&self, shape: &CostShape) -> Result<CostSpec> {
        let class: &Class = &self.system.class;
        let center = scaled(&shape.center, 1.0 / norm(&shape.center).max(1.0));
        for shrink in [1.0, 1.0 - 1e-13, 1.0 - 1e-11, 1.0 - 1e-8] {
            let profile = self.profile(shape, shrink)?;
            let placed = self.place(&center, shrink)?;
            let minimizer = placed.into_iter().map(|x| x * class.radius()).collect();
            let cost = CostSpec::new(minimizer, profile)?;
            if cost.check_within(class).is_ok() {
                return Ok(cost);
            }
        }
        Err(Error::inconclusive("a witness could not be rounded into the class"))
    }

    /// The Hessian αI + (β − α) Σ z zᵀ.
    fn profile(&self, shape: &CostShape, shrink: f64) -> Result<Profile> {
        let class = &self.system.class;
        let mut stiff = ExactMatrix::zeros(self.dimension);
        for spike in &shape.spikes {
            let z = self.place(spike, shrink)?;
            for i in 0..self.dimension {
                for j in 0..self.dimension {
                    stiff[(i, j)] += &z[i] * &z[j];
                }
            }
        }
        let hessian = stiff.affine(&(class.beta() - class.alpha()), class.alpha());
        if self.dimension == 1 {
            return Ok(Profile::isotropic(hessian[(0, 0)].clone()));
        }
        Ok(Profile::Hessian(hessian))
    }

    /// The cost centered at c·`center` that has curvature β toward a ray and its mirror image.
    pub fn wedge(&self, center: &[f64], ray: &[f64]) -> Result<CostSpec> {
        let class = &self.system.class;
        let rays = [self.place(&unit(ray), 1.0)?, self.place(&unit(&mirrored(ray)), 1.0)?];
        let centered = self.cost(&CostShape { center: center.to_vec(), spikes: Vec::new() })?;
        let profile = Profile::Wedge { low: class.alpha().clone(), high: class.beta().clone(), rays };
        CostSpec::new(centered.minimizer().to_vec(), profile)
    }

    /// The system with these costs.
    pub fn witness(&self, costs: Runs<CostSpec>) -> Scenario {
        let budget = if self.system.budget.len() > 1 {
            self.system.budget_in(self.dimension)
        } else {
            self.system.budget.clone()
        };
        Scenario { costs: Some(costs), budget, ..self.system.clone() }
    }

    /// The system in which one agent has one shape, and all the others another.
    pub fn single_out(&self, agent: usize, own: &CostShape, others: &CostShape) -> Result<Scenario> {
        let all: Runs<CostSpec> = [(self.cost(others)?, self.system.agents())].into_iter().collect();
        Ok(self.witness(all.replacing(agent, &self.cost(own)?)))
    }

    pub fn kappa(&self) -> f64 {
        float(&self.system.class.kappa())
    }
}

/// A witness for the rate: a start at the error e, with costs centered on x* = 0 and b = 0.
/// `cost` is given the agent.
pub(super) fn rate_witness(
    system: &Scenario,
    e: &[f64],
    cost: impl Fn(&WitnessBuilder, usize) -> Result<CostSpec>,
) -> Result<Scenario> {
    let (n, d) = (system.agents(), e.len() / system.agents());
    let centered = Scenario { budget: vec![Rational::ZERO], ..system.clone() };
    let builder = WitnessBuilder::new(&centered, d);
    let size = e.iter().fold(0.0, |size: f64, x| size.max(x.abs()));
    let mut start = Vec::new();
    for point in e.chunks(d) {
        start.push(builder.place(point, 1.0 / size)?);
    }
    let mut costs = Vec::new();
    for agent in 0..n {
        costs.push((cost(&builder, agent)?, 1));
    }
    let witness = builder.witness(costs.into_iter().collect());
    Ok(Scenario { start: Some(centered.make_feasible(start)), ..witness })
}
