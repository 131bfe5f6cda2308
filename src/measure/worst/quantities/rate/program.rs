//! The rate's program in coordinates that suit floating point.
//!
//! The inequality is the certificate's own [`RateUpdate`]. Here the error is written in the network's
//! modes, where ‖e‖†² is a plain sum of squares, and L_p is never inverted exactly.

use nalgebra::DMatrix;

use super::instance::FloatSystem;
use crate::error::Result;
use crate::exact::quantities::rate::RateUpdate;
use crate::exact::{Program, Vector};
use crate::measure::worst::duality::ScaledProgram;
use crate::model::Network;
use crate::number::ExactMatrix;
use crate::number::rational::{self, Rational, float};
use crate::scenario::Scenario;

/// Any error and any gradients of the class, with no objective yet.
pub(super) struct Modes<'a> {
    system: &'a Scenario,
    /// Feasible directions that are orthonormal in ‖·‖† and orthogonal in ‖·‖, as columns.
    modes: DMatrix<f64>,
    /// Its unknowns are the n − 1 amplitudes of the modes, and then the n vectors v_i.
    program: Program,
    amplitudes: Vec<Vector>,
    update: RateUpdate,
    leverages: ExactMatrix,
}

/// The program for the factor. Its last multiplier bounds the factor less 1.
pub(super) struct FactorProgram {
    pub scaled: ScaledProgram,
    /// ‖e‖†², which the value is a multiple of.
    pub size: f64,
}

impl<'a> Modes<'a> {
    pub fn new(system: &'a Scenario, network: &Network) -> Result<Self> {
        let basis = network.basis();
        let modes = &basis * basis.tr_mul(&basis).symmetric_eigen().eigenvectors;

        let mut program = Program::default();
        let amplitudes: Vec<Vector> = (0..modes.ncols()).map(|_| program.unknown()).collect();
        let mut errors = Vec::new();
        for row in exact_rows(&modes)? {
            errors.push(Vector::combination(row.into_iter().zip(&amplitudes)));
        }
        let update = RateUpdate::in_class(&mut program, errors, system);

        let rows = exact_rows(&network.leverage_matrix())?;
        let leverages = ExactMatrix::from_fn(rows.len(), |i, j| rows[i][j].clone());
        Ok(Self { system, modes, program, amplitudes, update, leverages })
    }

    /// A mode of squared length λ gets the scale 1/√(λ + `floor`), and v at most `bend`.
    fn scales(&self, floor: f64, bend: f64) -> Vec<f64> {
        let mut scales: Vec<f64> =
            self.modes.column_iter().map(|mode| 1.0 / (mode.norm_squared() + floor).sqrt()).collect();
        let errors = &self.modes * DMatrix::from_diagonal(&scales.clone().into());
        scales.extend(errors.row_iter().map(|error| bend.min(error.norm())));
        scales
    }

    /// Maximizes the factor less 1, scaled for an answer near `expected_excess`.
    pub fn factor(&self, floats: &FloatSystem, expected_excess: f64) -> Result<FactorProgram> {
        let (FloatSystem { spread, step, .. }, spectrum) = (floats, floats.network.spectrum());
        let floor = expected_excess.max(0.0) / (2.0 * step);
        let bend = 1.0 / (1.0 + spread + step * spread.powi(2) * spectrum.omega / 2.0).sqrt();
        let size = 1.0 / (spectrum.lambda_2 + floor);

        let mut program = self.program.clone();
        program.objective = self.update.change(self.system, &self.leverages)?;
        program.equal(self.amplitudes.iter().map(Vector::square).sum(), rational::exact(size)?);
        Ok(FactorProgram { scaled: ScaledProgram { program, scales: self.scales(floor, bend) }, size })
    }

    /// Maximizes gᵀWg/⟨e, g⟩. Every step hα below 2 over that value contracts, and no other does.
    pub fn step_limit(&self) -> ScaledProgram {
        let mut program = self.program.clone();
        program.objective = self.update.noise(&self.leverages);
        program.at_most(self.update.alignment(), Rational::ONE);
        let root_kappa = float(&self.system.class.kappa()).sqrt();
        ScaledProgram { program, scales: self.scales(0.0, 1.0).iter().map(|scale| scale / root_kappa).collect() }
    }

    /// Each agent's e and v, as rows, given a row of coordinates for each scaled unknown.
    pub fn errors_and_bends(&self, scales: &[f64], unknowns: &DMatrix<f64>) -> [DMatrix<f64>; 2] {
        let unscaled = DMatrix::from_fn(unknowns.nrows(), unknowns.ncols(), |k, axis| scales[k] * unknowns[(k, axis)]);
        let (agents, modes) = self.modes.shape();
        [&self.modes * unscaled.rows(0, modes), unscaled.rows(modes, agents).into_owned()]
    }
}

fn exact_rows(matrix: &DMatrix<f64>) -> Result<Vec<Vec<Rational>>> {
    matrix.row_iter().map(|row| row.iter().map(|&entry| rational::exact(entry)).collect()).collect()
}
