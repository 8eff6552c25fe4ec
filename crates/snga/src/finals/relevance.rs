//! Which of a point's changes from the baseline the run has shown to help.
//!
//! The scores are regressed on the variables, and on time, so that a drift is no effect.

use snga_space::{RawPoint, Space};
use snga_surrogate::stepwise::standard_scores;

use super::baseline::{changed, put_back, random, unit};
use crate::ledger::Ledger;

/// The latest successes that are fitted, and the most variables in all of them together.
const WINDOW: usize = 1000;
const MAX_CELLS: usize = 1_000_000;
/// The first few results, which show how bad a point can be without any spike or penalty.
const OPENING: usize = 8;
/// A certain help is this many times the least that is clear.
const CERTAIN: f64 = 1.5;

#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Help {
    NoSign,
    Perhaps,
    /// More than the luckiest of that many idle changes would seem to give.
    Clear,
    /// Far more.
    Certain,
}

pub(super) struct Change {
    pub variable: usize,
    pub help: Help,
}

/// `point` with only the changes that help at least this much.
pub(super) fn with_only(ledger: &Ledger, point: &RawPoint, least: Help) -> RawPoint {
    let changes = of_changes(ledger, point).into_iter();
    let idle = changes.filter(|change| change.help < least);
    let idle: Vec<usize> = idle.map(|change| change.variable).collect();
    put_back(ledger, point, &idle).unwrap_or_else(|| point.clone())
}

/// A trial that tells which changes of `point` matter: a search holds idle settings still together
/// with those that matter. First it has only the changes that clearly help, and from then on a
/// random half of those that are not certain to.
pub(super) fn screened(ledger: &Ledger, point: &RawPoint) -> Option<RawPoint> {
    let (history, changes) = (&ledger.history, of_changes(ledger, point));
    let without = |is_idle: &mut dyn FnMut(Help) -> bool| {
        let idle = changes.iter().filter(|change| is_idle(change.help));
        let idle: Vec<usize> = idle.map(|change| change.variable).collect();
        put_back(ledger, point, &idle).filter(|trial| !history.has_seen(trial))
    };
    let mut random = random(ledger);
    without(&mut |help| help < Help::Clear)
        .or_else(|| without(&mut |help| help < Help::Certain && random.uniform() < 0.5))
}

/// The changes of `point`, from the least helpful to the most.
pub(super) fn of_changes(ledger: &Ledger, point: &RawPoint) -> Vec<Change> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let Some(baseline) = &ledger.baseline() else {
        return Vec::new();
    };
    let row = |&id: &u64| Some((history.merit(id)?, history.point_of(id)));
    let latest = history.told.iter().rev().filter_map(row);
    let (merits, points): (Vec<_>, Vec<_>) = latest
        .take(WINDOW.min(MAX_CELLS / space.dimension()))
        .unzip();
    let (owners, mut columns): (Vec<usize>, Vec<Vec<f64>>) = (0..space.dimension())
        .flat_map(|v| columns(space, v, [point, baseline], &points).map(move |column| (v, column)))
        .unzip();
    columns.push((0..points.len()).map(|row| row as f64).collect());
    let scores = merits.iter().map(|merit| merit.score);
    let mut variables = changed(space, point, baseline);
    // The search has kept each idle variable at the value that seemed better, so all count.
    let bar = (2.0 * libm::log(space.dimension() as f64) + 4.0).sqrt();
    let mut strength = vec![0.0_f64; space.dimension()];
    for (owner, found) in (owners.into_iter()).zip(standard_scores(columns, clipped(scores), bar)) {
        strength[owner] = strength[owner].max(found);
    }
    variables.sort_by(|&a, &b| strength[a].total_cmp(&strength[b]));
    let change = |variable: usize| {
        let help = match strength[variable] {
            found if found > CERTAIN * bar => Help::Certain,
            found if found > bar => Help::Clear,
            found if found > 0.0 => Help::Perhaps,
            _ => Help::NoSign,
        };
        Change { variable, help }
    };
    variables.into_iter().map(change).collect()
}

/// How near each of `points` is to the point's own value of a variable and, where that is not the
/// same thing, how far from the baseline's.
fn columns(
    space: &Space,
    variable: usize,
    [own, baseline]: [&RawPoint; 2],
    points: &[RawPoint],
) -> impl Iterator<Item = Vec<f64>> + use<> {
    let at = |x: &RawPoint| unit(space, x, variable);
    let differs = |x: &RawPoint, other: &RawPoint| f64::from(x.x[variable] != other.x[variable]);
    let nearness = |x: &RawPoint| match at(x).zip(at(own)) {
        Some((x, own)) => -(x - own) * (x - own),
        None => -differs(x, own),
    };
    let departure = |x: &RawPoint| match (at(x), at(own), at(baseline)) {
        (Some(x), Some(own), Some(old)) if own != old => ((x - old) / (own - old)).clamp(0.0, 1.0),
        _ => differs(x, baseline),
    };
    let has_more = space.choice_counts()[variable] > 2;
    let second = has_more.then(|| points.iter().map(departure).collect());
    std::iter::once(points.iter().map(nearness).collect()).chain(second)
}

/// Scores of about the size 1, without spikes and penalties. The latest come first.
fn clipped(scores: impl Iterator<Item = f64>) -> Vec<f64> {
    let scores: Vec<f64> = scores.collect();
    let sorted = |scores: &[f64]| {
        let mut sorted: Vec<f64> = scores.iter().copied().filter(|s| s.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        sorted
    };
    let (all, first) = (
        sorted(&scores),
        sorted(&scores[scores.len().saturating_sub(OPENING)..]),
    );
    let Some(&high) = all.last() else {
        return vec![0.0; scores.len()];
    };
    // A search that settles early leaves few bad results, and they are the ones that tell.
    let low = all[all.len() / 10].min(first.get(first.len() / 4).copied().unwrap_or(high));
    let span = high - if high > low { low } else { all[0] };
    let unit = span.clamp(f64::MIN_POSITIVE, f64::MAX);
    let clip = |score: &f64| ((score - high) / unit).clamp(-2.0, 0.0);
    scores.iter().map(clip).collect()
}
