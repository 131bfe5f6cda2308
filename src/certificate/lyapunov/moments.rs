//! Listing the terms of a Lyapunov function.

use crate::certificate::Vector;
use crate::model::lyapunov::{Feature, Moment};

/// Those of the unspent budget and its offset that are not 0.
pub(super) fn budget_features(unspent: &Vector, offset: &Vector) -> Vec<Feature> {
    let both = [(Feature::Unspent, unspent), (Feature::BudgetOffset, offset)];
    both.into_iter().filter(|(_, vector)| !vector.is_zero()).map(|(feature, _)| feature).collect()
}

/// Each pair of entries once, an entry with itself too.
pub(super) fn pairs<T: Copy>(entries: &[T]) -> Vec<(T, T)> {
    (0..entries.len()).flat_map(|k| entries[..=k].iter().map(move |&other| (other, entries[k]))).collect()
}

/// The products of each two features. The square of the unspent budget is a constant, and is left out.
pub(super) fn products(features: &[Feature]) -> impl Iterator<Item = Moment> + use<> {
    let varies = |pair: &(Feature, Feature)| *pair != (Feature::Unspent, Feature::Unspent);
    pairs(features).into_iter().filter(varies).map(|(left, right)| Moment::Product(left, right))
}
