//! The kinds of column that can be fitted: floats, and zeros and ones packed into words.

use snga_core::vector::{add_scaled, dot};

/// A value for each row.
pub trait Column {
    /// The inner product with another column.
    fn dot(&self, other: &Self) -> f64;

    /// The inner product with a float for each row.
    fn dot_floats(&self, floats: &[f64]) -> f64;

    /// Adds a multiple of the column to a float for each row.
    fn add_to(&self, floats: &mut [f64], scale: f64);
}

impl Column for Vec<f64> {
    fn dot(&self, other: &Self) -> f64 {
        dot(self, other)
    }

    fn dot_floats(&self, floats: &[f64]) -> f64 {
        dot(self, floats)
    }

    fn add_to(&self, floats: &mut [f64], scale: f64) {
        add_scaled(floats, scale, self);
    }
}

/// Row i is bit i % 64 of word i / 64.
impl Column for Vec<u64> {
    #[inline(always)]
    fn dot(&self, other: &Self) -> f64 {
        let both = self.iter().zip(other).map(|(a, b)| a & b);
        both.map(|word| u64::from(word.count_ones())).sum::<u64>() as f64
    }

    fn dot_floats(&self, floats: &[f64]) -> f64 {
        let mut sum = 0.0;
        for_each_one(self, |row| sum += floats[row]);
        sum
    }

    fn add_to(&self, floats: &mut [f64], scale: f64) {
        for_each_one(self, |row| floats[row] += scale);
    }
}

/// Calls `visit` with the index of every set bit.
#[inline(always)]
pub fn for_each_one(words: &[u64], mut visit: impl FnMut(usize)) {
    for (index, mut word) in words.iter().copied().enumerate() {
        while word != 0 {
            visit(64 * index + word.trailing_zeros() as usize);
            word &= word - 1;
        }
    }
}

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The values less their mean. Equal values all become exactly 0.
pub fn centred(mut values: Vec<f64>) -> Vec<f64> {
    let is_constant = values.iter().all(|&value| value == values[0]);
    let mean = mean(&values);
    for value in &mut values {
        *value = if is_constant { 0.0 } else { *value - mean };
    }
    values
}
