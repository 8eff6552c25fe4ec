//! How the evaluations of a run without noise are shared between the walk and the model.
//!
//! With no budget, the run may end at any time. The walk, which pays at once, leads while it finds
//! better points, and hands over to the model when it stalls. With a budget only the end counts:
//! the model goes first, to find a good region, and the walk takes over by degrees.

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
