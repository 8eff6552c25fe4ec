//! How the evaluations are shared. The surrogate, which learns most from each result and costs
//! most, goes first. Without noise, the walk and the model share what it leaves.
//!
//! With no budget, the run may end at any time. The walk, which pays at once, leads while it finds
//! better points, and hands over to the model when it stalls. With a budget only the end counts:
//! the model goes first, to find a good region, and the walk takes over by degrees.

use crate::source::Run;

/// The walk's share with no budget, while it improves and while it does not.
const LEADING: f64 = 0.9;
const RESTING: f64 = 0.2;
/// Its share at the start of a run with a budget.
const OPENING: f64 = 0.2;
/// The part of a budget that the walk has to itself,
const ENDING: f64 = 0.38;
/// but at most this many tries of every move.
const ENDING_SWEEPS: f64 = 18.0;
/// The walk's share rises by this much over a stretch as long as the ending.
const SLOPE: f64 = 0.6;

pub(crate) fn walk_share(
    moves: usize,
    is_improving: bool,
    spent: u64,
    remaining: Option<u64>,
) -> f64 {
    let Some(remaining) = remaining else {
        return if is_improving { LEADING } else { RESTING };
    };
    let (moves, remaining) = (moves as f64, remaining as f64);
    let budget = spent as f64 + remaining;
    // A budget too small to try every move once is better spent on the model, which learns about
    // all variables from each result.
    let coverage = (budget / moves).min(1.0);
    let reach = coverage * coverage;
    let ending = (ENDING * budget * reach)
        .min(ENDING_SWEEPS * moves)
        .max(1.0);
    (OPENING * reach)
        .max(1.0 + SLOPE * (1.0 - remaining / ending))
        .min(1.0)
}

/// With d variables, the surrogate has every proposal up to a horizon of this over √d,
const REACH: f64 = 1200.0;
/// less this, which leaves none to thousands of variables,
const TOLL: f64 = 15.0;
/// and at most this.
const MAX_REACH: f64 = 500.0;
/// What a variable with an order counts as in d. The surrogate gains most on those.
const ORDERED: f64 = 0.25;
/// The horizon is at least this part of the budget. A long run gains nothing from a quick start, and
/// loses the variety that the model and the rules learn from.
const LEAST_HORIZON: f64 = 1.0 / 3.0;
/// A run with no budget is taken to go on to this many times its length so far.
const OUTLOOK: f64 = 4.0;

fn reach<S>(run: &Run<S>) -> f64 {
    let variables = run.slots.variables() as f64 - (1.0 - ORDERED) * run.axes.len() as f64;
    (REACH / variables.sqrt() - TOLL).clamp(f64::MIN_POSITIVE, MAX_REACH)
}

/// The number of results from which on the surrogate's share is 0, whatever the budget.
pub(crate) fn surrogate_limit<S>(run: &Run<S>) -> usize {
    (2.0 * reach(run)) as usize
}

/// The horizon is the geometric mean of the budget and of the evaluations up to the end of this
/// round. So the longer a run will be, the sooner the surrogate hands over, and the less it costs.
pub(crate) fn surrogate_share<S>(run: &Run<S>) -> f64 {
    let spent = run.spent as f64;
    // Every proposal asks, and a long run is spared the roots.
    if spent >= 2.0 * MAX_REACH {
        return 0.0;
    }
    let soon = spent + run.settings.batch_size as f64;
    let budget = (run.remaining).map_or(OUTLOOK * soon, |remaining| spent + remaining as f64);
    // Under noise, the model learns choices worse from the surrogate's points than from its own. So
    // with choices alone the surrogate has a part only in a run that it can see to the end.
    let choices = 1.0 - run.axes.len() as f64 / run.slots.variables() as f64;
    let risk = f64::from(run.settings.noisy) * choices;
    let horizon = (soon * budget).sqrt().max(LEAST_HORIZON.max(risk) * budget);
    let most = 2.0 * run.remaining.map_or(1.0 - risk, |_| 1.0);
    (most - horizon / reach(run)).clamp(0.0, 1.0)
}
