//! A point's changes from the baseline: which of them help, and how to put the others back.
//!
//! The scores are regressed on the variables, and on time, so that a drift is no effect.

use snga_core::Random;
use snga_space::RawPoint;
use snga_surrogate::stepwise::standard_scores;
use snga_surrogate::{Encoding, Feature};

use crate::ledger::{Ledger, agree, count_changes};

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

/// Each variable that counts in both `point` and the baseline, and differs, with how much that helps.
pub(super) fn of(ledger: &Ledger, point: &RawPoint) -> Vec<(usize, Help)> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let Some(baseline) = ledger.baseline() else {
        return Vec::new();
    };
    let row = |&id: &u64| Some((history.merit(id)?.score, history.point_of(id)));
    let latest = history.told.iter().rev().filter_map(row);
    let rows = WINDOW.min(MAX_CELLS / space.dimension());
    let (scores, points): (Vec<f64>, Vec<RawPoint>) = latest.take(rows).unzip();
    let encoding = Encoding::of(space);
    let nearness = |feature: &Feature| {
        let gap = |other: &RawPoint| feature.coordinate(other) - feature.coordinate(point);
        let gaps = points.iter().map(gap);
        gaps.map(|gap| -(gap * gap).min(1.0)).collect()
    };
    let time = (0..points.len()).map(|row| row as f64).collect();
    let columns = encoding.features().iter().map(nearness).chain([time]);
    // The search has kept each idle variable at the value that seemed better, so all count.
    let bar = (2.0 * libm::log(space.dimension() as f64) + 4.0).sqrt();
    let effects = standard_scores(columns.collect(), clipped(&scores), bar);
    let mut strengths = vec![0.0_f64; space.dimension()];
    for (feature, effect) in encoding.features().iter().zip(effects) {
        strengths[feature.variable()] = strengths[feature.variable()].max(effect / bar);
    }
    let [own, old] = [point, &baseline].map(|raw| space.trusted(raw.clone()));
    let differs =
        |&v: &usize| own.is_active(v) && old.is_active(v) && !agree(space, point, &baseline, v);
    let mut variables: Vec<usize> = (0..space.dimension()).filter(differs).collect();
    variables.sort_by(|&a, &b| strengths[a].total_cmp(&strengths[b]));
    let help = |variable: usize| match strengths[variable] {
        ..=0.0 => Help::NoSign,
        ..=1.0 => Help::Perhaps,
        ..=CERTAIN => Help::Clear,
        _ => Help::Certain,
    };
    variables.into_iter().map(|v| (v, help(v))).collect()
}

/// Scores of about the size 1, without spikes and penalties. The latest come first.
fn clipped(scores: &[f64]) -> Vec<f64> {
    let quantile = |scores: &[f64], share: f64| {
        let mut sorted: Vec<f64> = scores.iter().copied().filter(|s| s.is_finite()).collect();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let place = (share * sorted.len() as f64) as usize;
        sorted.get(place).or(sorted.last()).copied().unwrap_or(0.0)
    };
    // A search that settles early leaves few bad results, and they are the ones that tell.
    let opening = &scores[scores.len().saturating_sub(OPENING)..];
    let (high, low) = (
        quantile(scores, 1.0),
        quantile(scores, 0.1).min(quantile(opening, 0.25)),
    );
    let unit = (high - low).clamp(f64::MIN_POSITIVE, f64::MAX);
    let clip = |score: &f64| ((score - high) / unit).clamp(-2.0, 0.0);
    scores.iter().map(clip).collect()
}

/// `point` with these variables as the baseline has them, and whatever else the rules then demand.
/// `None` if that is no nearer to the baseline.
pub(super) fn put_back(
    ledger: &Ledger,
    point: &RawPoint,
    variables: impl Iterator<Item = usize>,
) -> Option<RawPoint> {
    let (space, baseline) = (&ledger.setup.space, &ledger.baseline()?);
    let (own, mut nearer) = (space.trusted(point.clone()), point.clone());
    let inactive = (0..space.dimension()).filter(|&variable| !own.is_active(variable));
    for variable in variables.chain(inactive) {
        nearer.x[variable] = baseline.x[variable];
        if let Ok(place) = space.ranges().binary_search(&variable) {
            nearer.numbers[place] = baseline.numbers[place];
        }
    }
    let liking = |variable: usize, choice| f64::from(baseline.x[variable] == choice).max(1e-9);
    // Asking twice must give the same point, so the repair has a stream of its own.
    space.repair_point(&mut nearer, &mut Random::new(ledger.setup.seed, 2), liking);
    let changes = |x: &RawPoint| count_changes(space, x, baseline);
    (changes(&nearer) < changes(point)).then_some(nearer)
}

/// `point` without the changes whose help makes them idle, if there are any.
pub(super) fn without(
    ledger: &Ledger,
    point: &RawPoint,
    mut is_idle: impl FnMut(Help) -> bool,
) -> Option<RawPoint> {
    let idle = of(ledger, point).into_iter().filter(|own| is_idle(own.1));
    put_back(ledger, point, idle.map(|(variable, _)| variable))
}

/// A new trial that tells which changes of `point` matter, since a search holds idle settings still
/// together with those that matter. It lacks a random half of those that are not certain to help.
pub(super) fn screened(ledger: &Ledger, point: &RawPoint) -> Option<RawPoint> {
    let mut random = random(ledger);
    let is_idle = |help| help < Help::Certain && random.uniform() < 0.5;
    without(ledger, point, is_idle).filter(|trial| !ledger.history.has_seen(trial))
}

/// The draws for the next candidate. The search has the streams on either side.
pub(super) fn random(ledger: &Ledger) -> Random {
    Random::new(ledger.setup.seed, 3 * ledger.history.next_id() + 2)
}
