//! Deceptive and rugged functions, on which a model of independent bits is misled.

use snga_bernoulli::Bits;
use snga_core::{Error, MAX_VARIABLES, Random, check_setting};

use crate::{Function, is_all_ones};

/// Apart from the algorithms' streams, so that a trial can use one seed for both.
const STREAM: u64 = 103;
const MAX_NEIGHBOURS: usize = 8;

/// Blocks of k bits. A block with u ones scores k if u = k, and k − 1 − u otherwise, so every
/// slope leads away from the optimum at all ones.
#[derive(Clone, Copy, Debug)]
pub struct Trap {
    dimension: usize,
    block: usize,
}

impl Trap {
    /// The function on `dimension` bits.
    ///
    /// # Errors
    /// If `block` does not divide the dimension.
    pub fn new(dimension: usize, block: usize) -> Result<Self, Error> {
        let divides = block > 0 && dimension.is_multiple_of(block);
        check_setting(
            "the block size",
            "a divisor of the dimension",
            block as f64,
            divides,
        )?;
        Ok(Self { dimension, block })
    }
}

impl Function for Trap {
    type Score = f64;

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, x: Bits<'_>) -> f64 {
        let k = self.block;
        let ones = (0..self.dimension)
            .step_by(k)
            .map(|start| (start..start + k).filter(|&i| x.get(i)).count());
        ones.map(|u| if u == k { k } else { k - 1 - u })
            .sum::<usize>() as f64
    }

    fn is_optimal(&mut self, x: Bits<'_>) -> bool {
        is_all_ones(x)
    }
}

/// OneMax plus k, but for a valley: with 1 to k − 1 zeros, the score is the number of zeros. The
/// optimum at all ones is k flips from the best points outside the valley.
#[derive(Clone, Copy, Debug)]
pub struct Jump {
    dimension: usize,
    gap: usize,
}

impl Jump {
    /// The function on `dimension` bits.
    ///
    /// # Errors
    /// If `gap` is 0 or above the dimension.
    pub fn new(dimension: usize, gap: usize) -> Result<Self, Error> {
        check_setting(
            "the gap",
            "between 1 and the dimension",
            gap as f64,
            (1..=dimension).contains(&gap),
        )?;
        Ok(Self { dimension, gap })
    }
}

impl Function for Jump {
    type Score = f64;

    fn dimension(&self) -> usize {
        self.dimension
    }

    fn evaluate(&mut self, x: Bits<'_>) -> f64 {
        let ones = x.count_ones();
        let zeros = x.len() - ones;
        if (1..self.gap).contains(&zeros) {
            zeros as f64
        } else {
            ones as f64 + self.gap as f64
        }
    }

    fn is_optimal(&mut self, x: Bits<'_>) -> bool {
        is_all_ones(x)
    }
}

/// Kauffman's NK landscape on a ring: the mean of N random tables, each read at one bit and the K
/// after it. The ring lets dynamic programming find the true optimum.
#[derive(Clone, Debug)]
pub struct NkLandscape {
    neighbours: usize,
    /// For each bit, 2^(K+1) values in \[0, 1). The bit itself is the highest bit of the index.
    tables: Vec<Vec<f64>>,
    optimum: f64,
}

impl NkLandscape {
    /// The landscape of `seed` on `dimension` bits, with K = `neighbours`. Building it takes N 4^K steps.
    ///
    /// # Errors
    /// If the dimension is out of range, or K is above 8 or not below the dimension.
    pub fn new(dimension: usize, neighbours: usize, seed: u64) -> Result<Self, Error> {
        if !(1..=MAX_VARIABLES >> MAX_NEIGHBOURS.min(neighbours)).contains(&dimension) {
            let expected = "at least 1, and at most 2^(24 − K)";
            return Err(Error::OutOfRange {
                name: "the dimension",
                expected,
                value: dimension as f64,
            });
        }
        let fits = neighbours <= MAX_NEIGHBOURS && neighbours < dimension;
        check_setting(
            "the number of neighbours",
            "at most 8, and below the dimension",
            neighbours as f64,
            fits,
        )?;
        let mut random = Random::new(seed, STREAM);
        let tables: Vec<Vec<f64>> = (0..dimension)
            .map(|_| (0..2 << neighbours).map(|_| random.uniform()).collect())
            .collect();
        let best = (0..1 << neighbours)
            .map(|first| best_ring(&tables, first))
            .fold(0.0, f64::max);
        Ok(Self {
            neighbours,
            optimum: best / dimension as f64,
            tables,
        })
    }

    /// The highest score.
    pub fn optimum(&self) -> f64 {
        self.optimum
    }
}

/// The best sum over the ring among the points whose first K bits are `first`.
fn best_ring(tables: &[Vec<f64>], first: usize) -> f64 {
    let states = tables[0].len() / 2;
    let mut sums = vec![f64::NEG_INFINITY; states];
    sums[first] = 0.0;
    for table in tables {
        // A window's high K bits are the state before it, and its low K bits the state after.
        let via = |window: usize| sums[window >> 1] + table[window];
        sums = (0..states)
            .map(|state| via(state).max(via(state + states)))
            .collect();
    }
    sums[first]
}

impl Function for NkLandscape {
    type Score = f64;

    fn dimension(&self) -> usize {
        self.tables.len()
    }

    fn evaluate(&mut self, x: Bits<'_>) -> f64 {
        let n = self.tables.len();
        let push = |window: usize, index: usize| window << 1 | usize::from(x.get(index % n));
        let mut window = (0..self.neighbours).fold(0, push);
        let values = self.tables.iter().enumerate().map(|(index, table)| {
            window = push(window, index + self.neighbours) & (table.len() - 1);
            table[window]
        });
        values.sum::<f64>() / n as f64
    }

    fn is_optimal(&mut self, x: Bits<'_>) -> bool {
        // Both sums run in the same order, so they agree to the last bit.
        self.evaluate(x) >= self.optimum
    }
}
