//! What `bounds` prints.

use crate::answer::Answer;
use crate::answer::bounds::{Arithmetic, PreparedSystem};
use crate::answer::line::Values;
use crate::error::Result;
use crate::exact::Quantity;
use crate::measure::worst::contracting_step;
use crate::number::rational::float;
use crate::scenario::Scenario;

/// The eigenvalues that the rates depend on, in floating point.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Spectrum {
    /// The smallest positive eigenvalue of L_p.
    pub lambda_2: f64,
    /// The largest eigenvalue of L_p.
    pub lambda_n: f64,
    /// The largest eigenvalue of the leverage matrix.
    pub omega: f64,
}

impl Scenario {
    /// The spectrum of the network. It takes less time than [`Self::bounds`].
    pub fn spectrum(&self) -> Result<Spectrum> {
        let prepared = PreparedSystem::new(self, Arithmetic::Float);
        let contraction = prepared.contraction()?;
        Ok(Spectrum {
            lambda_2: contraction.lambda_2.mid(),
            lambda_n: contraction.lambda_n.mid(),
            omega: contraction.omega.mid(),
        })
    }

    /// Every bound and safe step, as `rcdcheck bounds` prints them. They concern the problem
    /// without the agents' limits.
    ///
    /// ```
    /// let system = rcdcheck::Scenario::builder().agents(3).kappa(2).build()?;
    /// assert!((system.spectrum()?.lambda_2 - 0.5).abs() < 1e-12);
    ///
    /// let bounds = system.bounds()?;
    /// assert!(bounds.get("prop4_step")? < bounds.get("contracting_step")?);
    /// # Ok::<(), rcdcheck::Error>(())
    /// ```
    pub fn bounds(&self) -> Result<Values> {
        Ok(Answer::bounds(self)?.values)
    }

    /// The stated step, or else Proposition 4's largest.
    pub fn step(&self) -> Result<f64> {
        Ok(float(&PreparedSystem::new(self, Arithmetic::Float).step()?))
    }

    /// Every smaller step contracts the error, in any dimension. This is numerical, not certified.
    /// [`Self::bounds`] has it for small systems only.
    pub fn contracting_step(&self) -> Result<f64> {
        // It takes the program of the rate, and so has that question's limit on size.
        contracting_step(self.question(Quantity::Rate, None)?.system())
    }
}
