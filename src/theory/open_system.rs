//! The error under updates and replacements (Section V), for any algorithm (Remark 9).

use super::{Allocation, ClosedSystem};
use crate::number::{Interval, Rational};
use crate::scenario::Scenario;

/// The inputs of Theorem 1.
#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenSystem {
    /// The probability of an update.
    pub p_u: Interval,
    /// The probability of a replacement, 1 − p_U.
    pub p_r: Interval,
    /// A bound on a replacement's shift in ‖·‖†.
    pub m: Interval,
    /// M again, where it multiplies itself. [`Self::averaged`] tells the two apart.
    pub jump: Interval,
    /// 1 − K, for an update that contracts by the factor K.
    pub progress: Interval,
}

impl OpenSystem {
    pub fn new(scenario: &Scenario, m: Interval, progress: Interval) -> Self {
        let p_u = &scenario.update_probability;
        Self { p_u: p_u.into(), p_r: (&(Rational::ONE - p_u)).into(), m, jump: m, progress }
    }

    /// Theorem 1 as printed: M = M̄/λ₂, and Proposition 4's factor.
    pub fn printed(scenario: &Scenario, closed: &ClosedSystem, h: Interval) -> Self {
        Self::new(scenario, Allocation::of(scenario).prop2().sqrt() / closed.lambda_2, closed.prop4(h))
    }

    /// The M that a bound on the squared Euclidean shift gives: its root over √λ₂.
    pub fn shift_in_network_norm(squared_shift: Interval, lambda_2: Interval) -> Interval {
        (squared_shift / lambda_2).sqrt()
    }

    /// For an agent drawn uniformly: `drift` bounds the norm of the mean shift, and `mean_square`
    /// the mean of its square. docs/open-system.md has the proof.
    pub fn averaged(self, drift: Interval, mean_square: Interval) -> Self {
        Self { m: drift, jump: mean_square / drift, ..self }
    }

    /// A `drift` in closed form, from an M that came from a Euclidean bound over √λ₂.
    pub fn drift(system: &Allocation, m: Interval) -> Interval {
        let Allocation { n, kappa, rho_a, .. } = *system;
        m * (((1.0 + rho_a) / n).sqrt() + (kappa - 1.0) / 2.0 * (rho_a / (kappa * (1.0 + rho_a))).sqrt())
    }

    pub fn eta_bar(&self) -> Interval {
        self.p_r / self.p_u * self.m / self.progress
    }

    /// 1 − A_η.
    pub fn decay(&self, eta: Interval) -> Interval {
        self.p_u * self.progress - self.p_r * self.m / eta
    }

    /// Γ_η.
    pub fn gamma(&self, eta: Interval) -> Interval {
        let Self { p_u, p_r, m, jump, progress } = *self;
        p_r * m * (eta + jump) * eta / (p_u * eta * progress - p_r * m)
    }

    /// Corollary 3: η*. The printed form is 0/0 at p_U = 1; this one gives its limit.
    pub fn best_eta(&self) -> Interval {
        let eta_bar = self.eta_bar();
        eta_bar + (eta_bar * (eta_bar + self.jump)).sqrt()
    }

    /// Corollary 3: Γ at η*.
    pub fn best_gamma(&self) -> Interval {
        self.best_eta().square()
    }

    /// Corollary 3: 1 − A at η*, again in a form that extends to p_U = 1.
    pub fn best_decay(&self) -> Interval {
        let eta_bar = self.eta_bar();
        self.p_u * self.progress / (1.0 + (eta_bar / (eta_bar + self.jump)).sqrt())
    }

    /// What Γ at η* is said to behave as when replacements dominate.
    pub fn gamma_limit(&self) -> Interval {
        4.0 * self.eta_bar()
    }

    pub fn gamma_limit_corrected(&self) -> Interval {
        4.0 * self.eta_bar().square()
    }

    /// The recurrence solved: Γ + Aᵏ(C⁰ − Γ) bounds the expected error after k events.
    pub fn envelope(gamma: Interval, decay: Interval, initial: Interval, k: Interval) -> Interval {
        let remaining = (1.0 - decay).pow(k);
        remaining * initial + (1.0 - remaining) * gamma
    }
}
