//! One run of `auto` through `Optimizer`, in whole rounds.

use snga::{Direction, Optimizer, Point, Space};
use snga_auto::Idea;
use snga_core::Random;

use crate::cases::Protocol;
use crate::{mixed, problems};

/// Below this, a loss is as good as 0.
const SOLVED: f64 = 1e-9;

/// The true value of the answer: its score or, for a mixed problem, −log₁₀ of its loss.
pub fn run(name: &str, without: Option<Idea>, protocol: Protocol, seed: u64) -> f64 {
    if mixed::NAMES.contains(&name) {
        let problem = mixed::problem(name, seed);
        let score = |point: &Point| -(problem.loss)(&values(point));
        let best = search(
            problem.space.clone(),
            score,
            problem.noise,
            without,
            protocol,
            seed,
        );
        return -(-best).max(SOLVED).log10();
    }
    let problem = problems::problem(name, seed);
    let counts: Vec<usize> = problem.choices.iter().map(|&count| count.into()).collect();
    let space = match problem.ones {
        Some(ones) => Space::bits_with_ones(counts.len(), ones..=ones),
        None => Space::categorical(&counts),
    };
    let score = |point: &Point| (problem.objective)(point.x());
    search(
        space.unwrap(),
        score,
        problem.noise,
        without,
        protocol,
        seed,
    )
}

/// Each parameter's number, or else the index of its choice, which is 0 if it is inactive.
fn values(point: &Point) -> Vec<f64> {
    let parameters = point.space().parameters().iter().zip(point.x());
    let value = |(parameter, &index): (&snga::Parameter, &u16)| {
        let number = point.get(parameter.name()).and_then(|value| value.as_f64());
        number.unwrap_or(index.into())
    };
    parameters.map(value).collect()
}

/// The score, without its noise, of the point that the run recommends.
fn search(
    space: Space,
    score: impl Fn(&Point) -> f64,
    noise: f64,
    without: Option<Idea>,
    protocol: Protocol,
    seed: u64,
) -> f64 {
    let mut builder = Optimizer::builder(space, Direction::Maximize)
        .batch_size(protocol.batch)
        .noisy(noise > 0.0)
        .seed(seed);
    if protocol.is_planned {
        builder = builder.budget(protocol.evaluations);
    }
    if let Some(idea) = without {
        builder = builder.without(idea);
    }
    let mut random = Random::new(seed, 10);
    let mut advance = |optimizer: &mut Optimizer, evaluations: u64| {
        while optimizer.evaluations() < evaluations && optimizer.stop_reason().is_none() {
            for candidate in optimizer.ask().unwrap() {
                // Twelve uniform numbers sum to nearly a Gaussian of variance 1.
                let error: f64 = (0..12).map(|_| random.uniform() - 0.5).sum();
                let value = score(&candidate.point) + noise * error;
                optimizer.tell(candidate.id, value).unwrap();
            }
        }
    };
    let mut optimizer = builder.clone().build().unwrap();
    if protocol.is_rebuilt {
        let mut first = builder.seed(!seed).build().unwrap();
        advance(&mut first, protocol.evaluations / 2);
        for result in first.history() {
            optimizer.add_result(&result.point, result.outcome).unwrap();
        }
    }
    let evaluations = protocol.evaluations - optimizer.history().len() as u64;
    let end = optimizer.evaluations() + evaluations;
    advance(&mut optimizer, end);
    score(&optimizer.recommend().unwrap().point)
}
