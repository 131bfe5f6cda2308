//! What independent runs say about a mean.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A mean with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean over runs.
    pub mean: f64,
    /// The lower end of the interval.
    pub low: f64,
    /// The upper end of the interval.
    pub high: f64,
}

/// The mean of two samples or more, and its standard error.
pub(crate) fn mean_and_error(samples: &[f64]) -> (f64, f64) {
    let count = samples.len() as f64;
    let mean = samples.iter().sum::<f64>() / count;
    (mean, (samples.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt())
}

/// The low end of a one-sided Student's interval that misses the mean with this probability.
pub(crate) fn at_least(samples: &[f64], risk: f64) -> f64 {
    let (mean, error) = mean_and_error(samples);
    let law = StudentsT::new(0.0, 1.0, samples.len() as f64 - 1.0);
    (mean - law.map_or(f64::INFINITY, |law| law.inverse_cdf(1.0 - risk)) * error).max(0.0)
}

/// Makes Student's intervals from lists of this many nonnegative samples.
pub(crate) fn estimator(count: usize) -> impl Fn(&[f64]) -> Estimate {
    let quantile = StudentsT::new(0.0, 1.0, count as f64 - 1.0).map_or(f64::INFINITY, |law| law.inverse_cdf(0.975));
    move |samples| {
        let (mean, error) = mean_and_error(samples);
        Estimate { mean, low: (mean - quantile * error).max(0.0), high: mean + quantile * error }
    }
}

/// Whether independent, nonnegative ratios show that their expectations are not all at most 1.
///
/// Betting a share s on each turns 1 into Π(1 − s + s·ratio), whose expectation is at most 1 if the
/// claim is true. By Markov's inequality, the mean over a few shares reaches 1/`false_alarm` with at
/// most that probability, whatever the distribution.
pub(crate) fn exceeds_one(ratios: &[f64], false_alarm: f64) -> bool {
    const SHARES: [f64; 4] = [0.1, 0.3, 0.6, 1.0];
    let wealth = |share: &f64| libm::exp(ratios.iter().map(|ratio| libm::log1p(share * (ratio - 1.0))).sum());
    SHARES.iter().map(wealth).sum::<f64>() * false_alarm >= SHARES.len() as f64
}
