//! The paper's three functions. Each has its optimum at all ones.

use std::cmp::Ordering;

use smallvec::SmallVec;
use snga_bernoulli::Bits;

use crate::{Function, Score, is_all_ones};

macro_rules! classic_function {
    ($(#[$doc:meta])* $name:ident, $score:ty, $evaluate:expr) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug)]
        pub struct $name {
            dimension: usize,
        }

        impl $name {
            /// The function on `dimension` bits.
            pub fn new(dimension: usize) -> Self {
                Self { dimension }
            }
        }

        impl Function for $name {
            type Score = $score;

            fn dimension(&self) -> usize {
                self.dimension
            }

            #[inline]
            fn evaluate(&mut self, x: Bits<'_>) -> $score {
                $evaluate(x)
            }

            #[inline]
            fn is_optimal(&mut self, x: Bits<'_>) -> bool {
                is_all_ones(x)
            }
        }
    };
}

classic_function!(
    /// Σ xₖ: every bit counts the same.
    OneMax, f64, |x: Bits<'_>| x.count_ones() as f64
);
classic_function!(
    /// Σ 2^(k−1) xₖ: each bit outweighs all before it. Scores are exact at any length.
    BinVal, BigValue, |x: Bits<'_>| BigValue(SmallVec::from_slice(x.words()))
);
classic_function!(
    /// The number of ones before the first zero: a bit counts only once all before it are right.
    LeadingOnes, f64, |x: Bits<'_>| leading_ones(x) as f64
);

#[inline]
pub(crate) fn leading_ones(x: Bits<'_>) -> usize {
    let words = x.words();
    match words.iter().position(|&word| word != u64::MAX) {
        Some(index) => 64 * index + words[index].trailing_ones() as usize,
        None => x.len(),
    }
}

/// A score of [`BinVal`]: a whole number of any length, since a float cannot rank past 53 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BigValue(SmallVec<[u64; 8]>);

impl Ord for BigValue {
    /// Scores of one function have one length, and compare as numbers.
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        let (left, right) = (self.0.as_slice(), other.0.as_slice());
        let highest_difference = left.iter().zip(right).rev().find(|(a, b)| a != b);
        left.len()
            .cmp(&right.len())
            .then(highest_difference.map_or(Ordering::Equal, |(a, b)| a.cmp(b)))
    }
}

impl PartialOrd for BigValue {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Score for BigValue {
    fn to_f64(&self) -> f64 {
        const WORD: f64 = (1u128 << 64) as f64;
        self.0
            .iter()
            .rev()
            .fold(0.0, |value, &word| value * WORD + word as f64)
    }
}
