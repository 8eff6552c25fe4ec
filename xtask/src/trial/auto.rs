//! snga's default strategy, told the population as its batch size, and no budget.

use std::collections::HashSet;
use std::hash::BuildHasher;

use anyhow::Result;
use foldhash::quality::FixedState;
use snga_auto::{Auto, Domain, Settings};
use snga_bench::Score;
use snga_bernoulli::BitMatrix;
use snga_categorical::{Categorical, packing};
use snga_core::{Family, Random};

use super::function::Objective;
use super::run::{Search, State, maximise};
use super::{Algorithm, Setting, Task};

pub const AUTO: Algorithm = Algorithm {
    name: "auto",
    source: env!("AUTO_SOURCE"),
    is_weighted: false,
    run: |Setting { task, .. }, seed, observer| match Objective::new(task, seed)? {
        Objective::Exact(mut function) => {
            maximise(Rounds::new(task, seed)?, &mut function, observer)
        }
        Objective::Float(mut function) => {
            maximise(Rounds::new(task, seed)?, &mut *function, observer)
        }
    },
};

/// The flips that are tried to turn a repeated point into a new one.
const FLIPS: usize = 48;

#[derive(Clone, PartialEq, PartialOrd)]
struct Ranked<S>(S);

impl<S: Score> snga_auto::Score for Ranked<S> {
    fn to_f64(&self) -> f64 {
        self.0.to_f64()
    }
}

/// Hashes of the points proposed so far. `None` under noise, where a repeat is worth having.
struct Seen(Option<HashSet<u64, FixedState>>);

fn hash(x: &[u16]) -> u64 {
    FixedState::default().hash_one(x)
}

impl Domain for Seen {
    fn is_new(&self, x: &[u16]) -> bool {
        self.0.as_ref().is_none_or(|seen| !seen.contains(&hash(x)))
    }
}

struct Rounds<S> {
    search: Auto<Ranked<S>>,
    seen: Seen,
    random: Random,
    points: Vec<Vec<u16>>,
    packed: BitMatrix,
}

impl<S: Score> Rounds<S> {
    fn new(task: Task, seed: u64) -> Result<Self> {
        let start = snga_bernoulli::Bernoulli::new(task.dimension)?;
        snga_core::check_generation(&start, task.population)?;
        let (counts, noisy) = (vec![2; task.dimension], task.noise_variance > 0.0);
        let settings = Settings::default().batch_size(task.population).noisy(noisy);
        Ok(Self {
            search: Auto::new(&counts, Categorical::new(&counts)?, settings, seed)?,
            seen: Seen((!noisy).then(HashSet::default)),
            random: Random::new(seed, 1),
            points: vec![vec![0; task.dimension]; task.population],
            packed: start.no_samples(),
        })
    }
}

impl<S: Score> Search<S> for Rounds<S> {
    fn ask(&mut self) -> &BitMatrix {
        const FITS: &str = "a point has the task's dimension";
        self.packed.clear();
        for (id, x) in (0..).zip(&mut self.points) {
            self.search.propose(id, &mut self.seen, x).expect(FITS);
            if let Some(seen) = &mut self.seen.0 {
                for _ in 0..FLIPS {
                    if seen.insert(hash(x)) {
                        break;
                    }
                    let variable = self.random.below(x.len());
                    x[variable] ^= 1;
                }
            }
            packing::with_words(x.len().div_ceil(64), |words| {
                packing::pack(x, words);
                self.packed.push_words(words).expect(FITS);
            });
        }
        &self.packed
    }

    fn tell(&mut self, scores: &[S]) -> Result<()> {
        for ((id, x), score) in (0..).zip(&self.points).zip(scores) {
            self.search.observe(id, x, Some(Ranked(score.clone())))?;
        }
        Ok(())
    }

    fn state(&self) -> State<'_> {
        State {
            theta: self.search.family().theta(),
            step_size: self.search.delta(),
            weights: self.search.weights(),
        }
    }
}
