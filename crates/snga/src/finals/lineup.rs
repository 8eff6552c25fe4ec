//! Which points are likely to be the best under noise, judged from all the results by a model.

use std::collections::HashSet;

use snga_core::compare_scores;
use snga_space::RawPoint;
use snga_surrogate::{Forecast, Margin, Model};

use super::changes::{self, Help};
use super::size;
use crate::ledger::{History, Ledger, TrialId, count_changes};

/// The trials that the model is fitted to. A quarter have the best results of all.
const WINDOW: usize = 128;
/// A wider space goes without a model, which could learn little from so few trials.
const MAX_VARIABLES: usize = 256;
/// With fewer results, only a point that was measured may enter.
const ENOUGH: usize = 24;
/// How many deviations inside the limits a point is to be.
const SAFE: f64 = 1.5;
/// The part of one measurement's variance that the mean of an answer's few has.
const ANSWER_SHARE: f64 = 0.2;
/// A point that the model puts this many deviations behind the best is clearly worse.
const TOLERANCE: f64 = 2.8;

/// The points that may enter a race after some have `entered`, the most promising first. `named` are
/// the search's own.
///
/// With a baseline, the favourite enters first with all its changes. It is then challenged by the
/// same point with only the changes that clearly help, and then with those that may.
pub(super) fn entrants(
    ledger: &Ledger,
    named: Vec<RawPoint>,
    entered: usize,
    selects: bool,
) -> Vec<RawPoint> {
    let points = ranked(ledger, named, selects);
    let with_only = |least| changes::without(ledger, &points[0], |help| help < least);
    let trimmed = [Help::Clear, Help::Perhaps].map(with_only);
    let mut variants = vec![points[0].clone()];
    variants.extend(trimmed.into_iter().flatten());
    let told = &ledger.history.told;
    if !selects && variants.len() > 1 && told.len() >= ENOUGH {
        // No selection would notice if too much were put back, so the model must.
        return by_model(ledger, told, variants, TOLERANCE);
    }
    // The variants change with each result, so it is their kinds that take turns.
    variants.into_iter().skip(entered).chain(points).collect()
}

/// The search's own finalists and the best trials, the likeliest to be best first.
///
/// The model orders them. The search's favourite goes before all if it rests on more results than
/// the model can see. But near a limit it may have met that by luck. And soon after a race it may
/// be an arm that lost, which only another that `selects` would notice.
pub(super) fn ranked(ledger: &Ledger, mut named: Vec<RawPoint>, selects: bool) -> Vec<RawPoint> {
    let history = &ledger.history;
    let seen = match selects {
        true => history.told.len(),
        false => size::stretch(ledger).0 as usize,
    };
    let goes_first = seen > WINDOW && ledger.setup.goal.subject_to.is_empty();
    let first = Vec::from_iter(goes_first.then(|| named[0].clone()));
    named.retain(|_| history.told.len() >= ENOUGH);
    [first, by_model(ledger, &history.told, named, 0.0)].concat()
}

/// The trial that is likeliest to be the best. A long search may be asked after every result, so
/// the longer it goes on, the fewer of its latest results are fitted.
pub(super) fn best_measured(ledger: &Ledger, is_searching: bool) -> Option<TrialId> {
    let (history, searched) = (&ledger.history, ledger.explored as usize);
    let most = match is_searching && searched > WINDOW {
        true => (WINDOW * WINDOW / searched).max(ENOUGH),
        false => usize::MAX,
    };
    let successes = (history.told.iter()).filter(|&&id| history.merit(id).is_some());
    let latest = successes.rev().take(most).copied();
    let mut results = Vec::from_iter(latest.chain([history.totals.best?.0]));
    results.reverse();
    history.find(by_model(ledger, &results, Vec::new(), 0.0).first()?)
}

/// The trials that have the best of some `results` and the latest, from the best mean to the worst.
fn window(history: &History, results: &[u64]) -> Vec<TrialId> {
    let successes = || results.iter().filter(|&&id| history.merit(id).is_some());
    let mut best: Vec<&u64> = successes().collect();
    if best.len() > WINDOW {
        best.select_nth_unstable_by(WINDOW / 4, |&&a, &&b| {
            compare_scores(&history.merit(b), &history.merit(a)).then(a.cmp(&b))
        });
        best.truncate(WINDOW / 4);
    }
    let (all, mut seen) = (best.into_iter().chain(successes().rev()), HashSet::new());
    let trials = all.map(|&id| history.request(id).trial);
    let mut trials = Vec::from_iter(trials.filter(|&trial| seen.insert(trial)).take(WINDOW));
    let merit = |trial: &TrialId| history.trial(*trial).estimate.merit();
    trials.sort_by(|a, b| compare_scores(&merit(b), &merit(a)));
    trials
}

/// Some points and the trials of some `results`, in the order of a model that is fitted to those
/// trials. Some may repeat. Of those within `tolerance` deviations of the best, the ones with the
/// fewest changes from the baseline go first.
fn by_model(
    ledger: &Ledger,
    results: &[u64],
    mut points: Vec<RawPoint>,
    tolerance: f64,
) -> Vec<RawPoint> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let trials = window(history, results);
    // The model learns the noise from how far the two halves of a trial's results are apart.
    let half = |trial: TrialId, first: usize| {
        let half = ledger.estimate(history.ids_of(trial).skip(first).step_by(2).take(WINDOW));
        (history.point(trial), half.summary(|merit| merit.score))
    };
    let data = Vec::from_iter(trials.iter().flat_map(|&t| [half(t, 0), half(t, 1)]));
    points.extend(trials.iter().map(|&trial| history.point(trial)));
    let model = (space.dimension() <= MAX_VARIABLES).then(|| Model::fit(space, &data, true));
    let Some(model) = model.flatten() else {
        return points;
    };
    let limits = 0..ledger.setup.goal.subject_to.len();
    let trusted = Vec::from_iter(limits.map(|limit| is_trusted(history, &trials, limit)));
    let prospect = |(forecast, point): (Forecast, RawPoint)| {
        let merit = (history.find(&point)).and_then(|own| history.trial(own).estimate.merit());
        let safety = |(margin, &trusted): (&Margin, &bool)| match merit {
            Some(_) if trusted => SAFE,
            _ => margin.mean / libm::hypot(margin.deviation, margin.noise * ANSWER_SHARE.sqrt()),
        };
        let safeties = forecast.margins.iter().zip(&trusted).map(safety);
        let breach = merit.map_or(0.0, |merit| merit.breach);
        let key = (-breach, safeties.fold(SAFE, f64::min), forecast.score.mean);
        (key, forecast.score.deviation, point)
    };
    let forecasts = model.predict(&points).into_iter().zip(points);
    let mut prospects: Vec<_> = forecasts.map(prospect).collect();
    prospects.sort_by(|a, b| compare_scores(&b.0, &a.0));
    if let Some(baseline) = ledger.baseline() {
        let ((nearness, safety, score), deviation, _) = prospects[0];
        let bar = (nearness, safety, score - tolerance * deviation);
        let close = prospects.partition_point(|own| own.0 >= bar);
        prospects[..close].sort_by_cached_key(|own| count_changes(space, &own.2, &baseline));
    }
    prospects.into_iter().map(|(.., point)| point).collect()
}

/// Whether a trial that has met a limit can be trusted to: none has broken it, or its margins look
/// free of noise, since some are equal and no trial has two that differ.
fn is_trusted(history: &History, trials: &[TrialId], limit: usize) -> bool {
    let margins = || (trials.iter()).map(|&trial| history.trial(trial).estimate.margins[limit]);
    let distinct: HashSet<u64> = margins().map(|margin| margin.mean.to_bits()).collect();
    let repeats = distinct.len() < margins().map(|margin| margin.count).sum();
    let is_exact = repeats && !margins().any(|margin| margin.scatter.is_normal());
    is_exact || margins().all(|margin| margin.mean >= 0.0)
}
