//! The paper's rules for a trial.

use anyhow::Result;
use snga_bench::{BigValue, Function};
use snga_bernoulli::BitMatrix;

use super::Task;
use super::function::Objective;

const BUDGET_PER_VARIABLE: u64 = 10_000;

/// An algorithm under way.
pub trait Search<S> {
    fn ask(&mut self) -> &BitMatrix;
    fn tell(&mut self, scores: &[S]) -> Result<()>;
    fn state(&self) -> State<'_>;
}

/// What can be seen of a search. What an algorithm does not have is empty or zero.
#[derive(Default)]
pub struct State<'a> {
    pub theta: &'a [f64],
    /// δ.
    pub step_size: f64,
    pub weights: &'a [f64],
}

/// Is shown the evaluations so far and the state, at the start and after each generation.
pub type Observer<'a> = &'a mut dyn FnMut(u64, State);

pub struct Outcome {
    /// Whether the optimum was sampled.
    pub success: bool,
    /// To the end of the generation that held the optimum, or else the whole budget.
    pub evaluations: u64,
}

pub fn drive(
    search: impl Search<BigValue> + Search<f64>,
    task: Task,
    seed: u64,
    observer: Observer,
) -> Result<Outcome> {
    match Objective::new(task, seed)? {
        Objective::Exact(mut function) => maximise(search, &mut function, observer),
        Objective::Float(mut function) => maximise(search, &mut *function, observer),
    }
}

pub fn maximise<F: Function + ?Sized>(
    mut search: impl Search<F::Score>,
    function: &mut F,
    observer: Observer,
) -> Result<Outcome> {
    let budget = function.dimension() as u64 * BUDGET_PER_VARIABLE;
    let mut scores = Vec::new();
    let mut evaluations = 0;
    observer(evaluations, search.state());
    loop {
        let generation = search.ask();
        evaluations += generation.len() as u64;
        if evaluations > budget {
            return Ok(Outcome {
                success: false,
                evaluations: budget,
            });
        }
        scores.clear();
        scores.extend(generation.iter().map(|x| function.evaluate(x)));
        let success = generation.iter().any(|x| function.is_optimal(x));
        search.tell(&scores)?;
        observer(evaluations, search.state());
        if success {
            return Ok(Outcome {
                success,
                evaluations,
            });
        }
    }
}
