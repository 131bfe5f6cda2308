//! How much one update contracts the error (Section IV).
//!
//! A rate is given by its progress, 1 − factor: on a long ring the factor itself rounds to 1.

use crate::model::Spectrum;
use crate::number::Interval;
use crate::scenario::Scenario;

/// The parameters of a system without replacements.
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClosedSystem {
    pub alpha: Interval,
    pub beta: Interval,
    pub kappa: Interval,
    /// The probability of every edge; undefined if they differ.
    pub p: Interval,
    pub lambda_2: Interval,
    pub lambda_n: Interval,
    pub omega: Interval,
}

impl ClosedSystem {
    pub fn of(scenario: &Scenario, spectrum: Spectrum<Interval>) -> Self {
        Self {
            alpha: scenario.class.alpha().into(),
            beta: scenario.class.beta().into(),
            kappa: (&scenario.class.kappa()).into(),
            p: scenario.graph.uniform_probability().as_ref().map_or(Interval::UNDEFINED, Interval::from),
            lambda_2: spectrum.lambda_2,
            lambda_n: spectrum.lambda_n,
            omega: spectrum.omega,
        }
    }

    /// 2/(α + β), which every step limit is a multiple of.
    fn gradient_step(&self) -> Interval {
        2.0 / (self.alpha + self.beta)
    }

    pub fn prop4_step(&self) -> Interval {
        self.lambda_2 / self.lambda_n * self.gradient_step()
    }

    pub fn prop4(&self, h: Interval) -> Interval {
        let Self { alpha, lambda_2, lambda_n, .. } = *self;
        2.0 * h * alpha * lambda_2 - (h * alpha).square() * lambda_n
    }

    pub fn cor1(&self) -> Interval {
        self.lambda_2.square() / self.lambda_n / self.kappa
    }

    /// What Proposition 4 really gives at its largest step.
    pub fn cor1_sharpened(&self) -> Interval {
        self.lambda_2.square() / self.lambda_n * 4.0 * self.kappa / (1.0 + self.kappa).square()
    }

    /// Remark 5: the complete graph's rate, and the weaker one that follows from it.
    pub fn remark5(&self, n: Interval, h: Interval) -> [Interval; 2] {
        let weaker = self.alpha * h / (n - 1.0);
        [weaker * (2.0 - self.alpha * h), weaker]
    }

    /// The upper end of Remark 6's range, whose lower end is Proposition 4's step.
    pub fn remark6_step(&self) -> Interval {
        let Self { beta, kappa, lambda_2, lambda_n, .. } = *self;
        (1.0 / kappa + lambda_n / lambda_2) / (1.0 / kappa + 1.0) * lambda_2 / (lambda_n.square() * beta)
    }

    pub fn remark6(&self, h: Interval) -> Interval {
        let Self { beta, lambda_2, lambda_n, .. } = *self;
        2.0 * beta * lambda_2 * h - (h * beta * lambda_n).square() / lambda_2
    }

    pub fn remark6_corrected_step(&self) -> Interval {
        2.0 * self.lambda_2 * self.remark6_step()
    }

    pub fn remark6_corrected(&self, h: Interval) -> Interval {
        let Self { alpha, beta, lambda_2, lambda_n, .. } = *self;
        2.0 * h * beta * (alpha * lambda_2 + beta * lambda_n) / (alpha + beta)
            - (h * beta * lambda_n).square() / lambda_2
    }

    pub fn prop5_step(&self) -> Interval {
        2.0 * self.p / self.lambda_n * self.gradient_step()
    }

    pub fn prop5(&self, h: Interval) -> Interval {
        let Self { alpha, p, lambda_2, lambda_n, .. } = *self;
        2.0 * h * alpha * lambda_2 - (h * alpha).square() * lambda_2 * lambda_n / (2.0 * p)
    }

    pub fn cor2(&self) -> Interval {
        2.0 * self.p * self.lambda_2 / self.lambda_n / self.kappa
    }

    pub fn prop5_corrected_step(&self) -> Interval {
        self.p / self.lambda_n * self.gradient_step()
    }

    pub fn prop5_corrected(&self, h: Interval) -> Interval {
        let Self { alpha, p, lambda_2, lambda_n, .. } = *self;
        2.0 * h * alpha * lambda_2 - (h * alpha).square() * lambda_2 * lambda_n / p
    }

    pub fn cor2_corrected(&self) -> Interval {
        self.p * self.lambda_2 / (self.kappa * self.lambda_n)
    }

    pub fn leverage_step(&self) -> Interval {
        self.gradient_step() / self.omega
    }

    pub fn leverage_rate(&self, h: Interval) -> Interval {
        let Self { alpha, lambda_2, omega, .. } = *self;
        2.0 * h * alpha * lambda_2 - (h * alpha).square() * lambda_2 * omega
    }

    /// The printed bound on E‖xᵏ − x*‖ / ‖x⁰ − x*‖.
    pub fn r_linear(&self, k: Interval) -> Interval {
        self.kappa * (1.0 - self.alpha * self.lambda_2).pow(k)
    }

    /// The repaired bound, which is on the ratio of the squares.
    pub fn r_linear_corrected(&self, k: Interval) -> Interval {
        self.kappa * (1.0 - self.lambda_2 / self.kappa).pow(k)
    }
}
