//! What each joining cost would make of V, at one replacement.
//!
//! With the others' Hessians frozen, a candidate changes λ* by some Δ, and every part of the state is
//! linear in Δ and in the candidate's minimizer. So one product with V's matrix serves all candidates.

use nalgebra::{DMatrix, SMatrix, SVector};

use super::guide::{Guide, index, memory_index, offset_index};
use crate::dynamics::Arrival;
use crate::error::Result;
use crate::model::FloatClass;
use crate::model::lyapunov::Part;
use crate::number::difference;

/// The most dimensions that the adversary uses. In fewer, vectors are padded with zeros.
pub(crate) const RANK: usize = 4;

pub(super) type Point = SVector<f64, RANK>;
pub(super) type Map = SMatrix<f64, RANK, RANK>;

/// The parts of the replaced agent that its new cost sets.
const CHOSEN: [Part; 3] = [Part::Center, Part::Bend, Part::Slope];

/// Rounds of the iteration that turns the minimizer to its best direction.
const TURNS: usize = 6;

/// Orthonormal columns that span the budget and some directions across it.
#[derive(Clone, Debug)]
pub(super) struct Space(pub DMatrix<f64>);

impl Space {
    pub fn rank(&self) -> usize {
        self.0.ncols()
    }

    /// Coordinates in the space, padded with zeros.
    fn flatten(&self, x: &[f64]) -> Point {
        let mut flat = Point::zeros();
        for (k, axis) in self.0.column_iter().enumerate() {
            flat[k] = axis.iter().zip(x).map(|(axis, x)| axis * x).sum();
        }
        flat
    }

    pub fn embed(&self, flat: &Point) -> Vec<f64> {
        self.0.row_iter().map(|row| row.iter().zip(flat).map(|(axis, x)| axis * x).sum()).collect()
    }

    /// The inverse of a Hessian on the space. The padding gets the curvature `padding`.
    fn compliance(&self, hessian: &[f64], padding: f64) -> Map {
        let mut flat = Map::from_fn(|i, j| if i == j && i >= self.rank() { padding } else { 0.0 });
        for (i, row) in hessian.chunks(self.0.nrows()).enumerate() {
            let axes = Point::from_fn(|k, _| if k < self.rank() { self.0[(i, k)] } else { 0.0 });
            flat += axes * self.flatten(row).transpose();
        }
        (flat / padding).try_inverse().unwrap_or_default() / padding
    }
}

/// One over a width of a class. A class of no width has no part that this would scale.
fn inverse_or_zero(width: f64) -> f64 {
    if width > 0.0 { 1.0 / width } else { 0.0 }
}

/// A quadratic with its best minimizer.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    /// V after it joins, up to a constant.
    pub score: f64,
    /// Its minimizer, less the center of the ball.
    pub center: Point,
    /// Its share of the new x*, less its minimizer.
    pub offset: Point,
}

pub(super) struct Outlook<'a> {
    class: &'a FloatClass,
    a: f64,
    pub multiplier: Point,
    /// Σ a_i² H_i⁻¹ over the staying agents.
    others: Map,
    /// The replaced agent's x* less the center of its ball, its error, and its [`CHOSEN`] parts.
    position: Point,
    error: Point,
    chosen: [Point; 3],
    /// Half the gradient of V, and half its Hessian, in Δ and in the changes of the chosen parts.
    gradient: [Point; 4],
    in_multiplier: Map,
    mixed: [Map; 3],
    in_chosen: [[f64; 3]; 3],
}

impl<'a> Outlook<'a> {
    pub fn new(guide: &Guide, space: &Space, arrival: &Arrival<'a>) -> Result<Self> {
        let (world, replaced, problem) = (arrival.world, arrival.agent, arrival.problem.borrow());
        let (d, rank, (point, multiplier)) = (world.dimension(), space.rank(), problem.locate()?);
        let multiplier = space.flatten(&multiplier);

        // A row for each entry of s: its coordinates, and then their derivatives in Δ.
        let mut rows = DMatrix::zeros(guide.matrix.nrows(), rank + rank * rank);
        let mut write = |row: usize, value: Point, derivative: Map| {
            for r in 0..rank {
                rows[(row, r)] = value[r];
                (0..rank).for_each(|k| rows[(row, rank + r * rank + k)] = derivative[(r, k)]);
            }
        };
        write(0, space.flatten(&world.unspent), Map::zeros());
        write(offset_index(world), space.flatten(&difference(problem.budget(), &world.budget)), Map::zeros());
        for (k, memory) in arrival.follower.iter().flat_map(|follower| &follower.memory).enumerate() {
            for (agent, own) in memory.chunks(d).enumerate() {
                write(memory_index(k, agent, world), space.flatten(own), Map::zeros());
            }
        }
        let ahead = arrival.follower.map(|follower| follower.point(arrival.x));
        let estimates = ahead.as_deref().unwrap_or(arrival.x);
        let (mut slope, mut hessian) = (vec![0.0; d], vec![0.0; d * d]);
        let (mut others, mut own) = (Map::zeros(), [Point::zeros(); 5]);
        for (i, (cost, &a)) in problem.costs().iter().zip(&world.weights).enumerate() {
            let (class, x, optimum) = (world.class_of(i), &estimates[i * d..][..d], &point[i * d..][..d]);
            let (per_spread, per_delta) = (inverse_or_zero(class.beta - class.alpha), inverse_or_zero(class.delta()));
            cost.gradient(x, &mut slope);
            let error = space.flatten(x) - space.flatten(optimum);
            let slope = (space.flatten(&slope) - a * multiplier - class.alpha * error) * per_spread;
            let center = space.flatten(&difference(cost.minimizer(), &class.center));
            let offset = space.flatten(optimum) - space.flatten(cost.minimizer());
            let bend = (offset - class.sigma() * a * multiplier) * per_delta;
            if i == replaced {
                own = [center + offset, error, center, bend, slope];
                continue;
            }
            cost.hessian(optimum, &mut hessian);
            let response = space.compliance(&hessian, class.alpha) * a;
            others += response * a;
            write(index(Part::Error, i), error, -response);
            write(index(Part::Slope, i), slope, (response * class.alpha - Map::identity() * a) * per_spread);
            write(index(Part::Center, i), center, Map::zeros());
            write(index(Part::Bend, i), bend, (response - Map::identity() * class.sigma() * a) * per_delta);
        }
        let ([position, error, chosen @ ..], a) = (own, world.weights[replaced]);
        write(index(Part::Error, replaced), error, others / a);
        for (part, value) in CHOSEN.into_iter().zip(chosen) {
            write(index(part, replaced), value, Map::zeros());
        }

        // Column by column, since a product of matrices rounds differently on different processors.
        let mut weighted = DMatrix::zeros(rows.nrows(), rows.ncols());
        for (mut image, column) in weighted.column_iter_mut().zip(rows.column_iter()) {
            image.gemv(1.0, &guide.matrix, &column, 0.0);
        }
        let products = rows.tr_mul(&weighted);
        let at = CHOSEN.map(|part| index(part, replaced));
        let mut outlook = Self {
            class: world.class_of(replaced),
            a,
            multiplier,
            others,
            position,
            error,
            chosen,
            gradient: [Point::zeros(); 4],
            in_multiplier: Map::zeros(),
            mixed: [Map::zeros(); 3],
            in_chosen: at.map(|p| at.map(|q| guide.matrix[(p, q)])),
        };
        for r in 0..rank {
            let derivative = |k: usize| rank + r * rank + k;
            for k in 0..rank {
                outlook.gradient[0][k] += products[(r, derivative(k))];
                (0..rank).for_each(|l| outlook.in_multiplier[(k, l)] += products[(derivative(k), derivative(l))]);
                (0..3).for_each(|p| outlook.mixed[p][(r, k)] = weighted[(at[p], derivative(k))]);
            }
            (0..3).for_each(|p| outlook.gradient[1 + p][r] = weighted[(at[p], r)]);
        }
        Ok(outlook)
    }

    /// The best quadratic whose curvature is β on the range of a projection, and α across it.
    pub fn best_with(&self, stiff: &Map) -> Candidate {
        let (FloatClass { alpha, beta, radius, .. }, a, identity) = (self.class, self.a, Map::identity());
        let compliance = (identity - stiff) / *alpha + stiff / *beta;
        let give = self.others + compliance * a * a;
        let gain = (give / give.trace()).try_inverse().unwrap_or_default() * (a / give.trace());

        // Δ and the changes of the chosen parts, each as `base` + `lever`·center.
        let change = gain * (self.position - compliance * self.multiplier * a);
        let bending = (identity - stiff * 2.0) * a;
        let [center, bend, slope] = self.chosen;
        let base = [
            change,
            -center,
            bending * (self.multiplier + change) - bend,
            stiff * (self.error + self.others * change / a) - slope,
        ];
        let lever = [-gain, identity, -bending * gain, -stiff * self.others * gain / a];

        // V as a quadratic in the center.
        let (mut constant, mut linear, mut quadratic) = (0.0, Point::zeros(), Map::zeros());
        let (mut base_image, mut lever_image) = ([Point::zeros(); 4], [Map::zeros(); 4]);
        (base_image[0], lever_image[0]) = (self.in_multiplier * base[0], self.in_multiplier * lever[0]);
        for (p, mixed) in self.mixed.iter().enumerate() {
            base_image[0] += mixed.tr_mul(&base[1 + p]);
            lever_image[0] += mixed.tr_mul(&lever[1 + p]);
            (base_image[1 + p], lever_image[1 + p]) = (mixed * base[0], mixed * lever[0]);
            for q in 0..3 {
                base_image[1 + p] += base[1 + q] * self.in_chosen[p][q];
                lever_image[1 + p] += lever[1 + q] * self.in_chosen[p][q];
            }
        }
        for k in 0..4 {
            constant += base[k].dot(&(self.gradient[k] * 2.0 + base_image[k]));
            linear += lever[k].tr_mul(&(self.gradient[k] + base_image[k]));
            quadratic += lever[k].tr_mul(&lever_image[k]);
        }

        // The best center is on the sphere, where the gradient points outward.
        let mut direction = linear.try_normalize(0.0).unwrap_or_else(Point::x);
        let mut best = (f64::NEG_INFINITY, Point::zeros());
        for _ in 0..TURNS {
            let center = direction * *radius;
            let slope = quadratic * center + linear;
            let score = constant + center.dot(&(slope + linear));
            if score > best.0 {
                best = (score, center);
            }
            direction = slope.try_normalize(0.0).unwrap_or(direction);
        }
        let (score, center) = best;
        Candidate { score, center, offset: compliance * (self.multiplier + change - gain * center) * a }
    }
}
