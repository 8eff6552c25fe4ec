//! One run of `auto`, in whole rounds.

use std::collections::HashSet;

use snga_auto::{Auto, Domain, Settings};
use snga_categorical::{Categorical, Variable};
use snga_core::Random;
use snga_space::Space;

use crate::Protocol;
use crate::problems::Problem;

struct Constraints {
    space: Space,
    random: Random,
    /// Stays empty under noise.
    seen: HashSet<Vec<u16>>,
}

impl Domain for Constraints {
    fn is_new(&self, x: &[u16]) -> bool {
        !self.seen.contains(x)
    }

    fn repair(&mut self, x: &mut [u16], preference: impl Fn(usize, u16) -> f64) {
        self.space.repair(x, &mut self.random, preference);
    }
}

/// The best value seen or, under noise, the true value of the model's mode.
pub fn run(problem: &Problem, settings: Settings, protocol: Protocol, seed: u64) -> f64 {
    let Protocol {
        evaluations, batch, ..
    } = protocol;
    let (variables, noisy) = (problem.choices.len(), problem.noise > 0.0);
    let space = problem
        .ones
        .map_or(Space::bits(variables), |ones| {
            Space::bits_with_ones(variables, ones..=ones)
        })
        .unwrap();
    let variable = |&choices: &u16| match problem.ones {
        Some(ones) => Variable::new(2).start(&[(variables - ones) as f64, ones as f64]),
        None => Variable::new(choices),
    };
    let start = Categorical::from_variables(problem.choices.iter().map(variable)).unwrap();
    let mut search = Auto::new(
        &problem.choices,
        start,
        settings.batch_size(batch as usize).noisy(noisy),
        seed,
    )
    .unwrap();
    search.set_remaining(protocol.is_planned.then_some(evaluations));

    let mut domain = Constraints {
        space,
        random: Random::new(seed, 1),
        seen: HashSet::new(),
    };
    let mut best = f64::MIN;
    for round in 0..evaluations / batch {
        let ids = round * batch..(round + 1) * batch;
        let mut points = vec![vec![0; variables]; batch as usize];
        for (id, x) in ids.clone().zip(&mut points) {
            search.propose(id, &mut domain, x).unwrap();
            while !noisy && !domain.seen.insert(x.clone()) {
                let variable = domain.random.below(variables);
                x[variable] = domain.random.below(problem.choices[variable].into()) as u16;
                domain.repair(x, |_, _| 1.0);
            }
        }
        for (id, x) in ids.zip(&points) {
            // Twelve uniform numbers sum to nearly a Gaussian of variance 1.
            let noise = if noisy {
                (0..12).map(|_| domain.random.uniform() - 0.5).sum()
            } else {
                0.0
            };
            let value = (problem.objective)(x) + problem.noise * noise;
            best = best.max(value);
            search.observe(id, x, Some(value)).unwrap();
        }
    }
    if noisy {
        (problem.objective)(&search.family().mode())
    } else {
        best
    }
}
