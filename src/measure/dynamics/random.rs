//! The random numbers of a simulation.

use rand::{RngCore, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// One run's stream of random numbers: xoshiro256++, which is the same on every platform.
#[derive(Clone, Debug)]
pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub(crate) fn new(seed: u64, run: usize) -> Self {
        let key = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
        Self(Xoshiro256PlusPlus::seed_from_u64(key.wrapping_add(run as u64)))
    }

    /// A number drawn uniformly from [0, 1).
    #[inline]
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as i64 as f64 / (1_u64 << 53) as f64
    }

    #[inline]
    pub(crate) fn between(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.uniform()
    }

    #[inline]
    pub(super) fn bits(&mut self) -> u64 {
        self.0.next_u64()
    }

    /// A stream that is independent of this one.
    pub(super) fn fork(&mut self) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(self.bits()))
    }

    pub(crate) fn below(&mut self, count: usize) -> usize {
        split(self.bits(), count).0
    }

    /// A point drawn uniformly from the ball of this radius.
    pub(super) fn in_ball(&mut self, dimension: usize, radius: f64) -> Vec<f64> {
        if dimension == 1 {
            return vec![self.between(-radius, radius)];
        }
        let mut normal =
            || (-2.0 * libm::log(1.0 - self.uniform())).sqrt() * libm::cos(std::f64::consts::TAU * self.uniform());
        let direction: Vec<f64> = (0..dimension).map(|_| normal()).collect();
        let scale =
            radius * libm::pow(self.uniform(), 1.0 / dimension as f64) / crate::number::norm(&direction).max(1e-300);
        direction.iter().map(|x| x * scale).collect()
    }
}

/// Walker's method: a uniform index is kept below its threshold, and gives way to its alias above.
#[derive(Debug)]
pub(super) struct AliasTable(Vec<(u64, usize)>);

impl AliasTable {
    pub fn new(probabilities: impl ExactSizeIterator<Item = f64>) -> Self {
        let count = probabilities.len();
        let mut mass: Vec<f64> = probabilities.map(|probability| probability * count as f64).collect();
        let (mut light, mut heavy): (Vec<usize>, Vec<usize>) = (0..count).partition(|&k| mass[k] < 1.0);
        let mut table: Vec<(u64, usize)> = (0..count).map(|k| (u64::MAX, k)).collect();
        while let (Some(small), Some(large)) = (light.pop(), heavy.pop()) {
            table[small] = ((mass[small] * u64::MAX as f64) as u64, large);
            mass[large] -= 1.0 - mass[small];
            if mass[large] < 1.0 { light.push(large) } else { heavy.push(large) }
        }
        Self(table)
    }

    #[inline]
    pub fn draw(&self, random: &mut Random) -> usize {
        let (index, coin) = split(random.bits(), self.0.len());
        let (threshold, alias) = self.0[index];
        std::hint::select_unpredictable(coin < threshold, index, alias)
    }
}

/// From uniform bits, a uniform index below `count`, and the uniform bits that are left over.
#[inline]
pub(super) fn split(bits: u64, count: usize) -> (usize, u64) {
    let product = u128::from(bits) * count as u128;
    ((product >> 64) as usize, product as u64)
}
