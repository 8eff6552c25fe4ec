//! Which points are likely to be the best under noise, judged from all the results by a model.

use std::collections::HashSet;

use snga_core::compare_scores;
use snga_space::RawPoint;
use snga_surrogate::{Forecast, Model};

use super::relevance::{Help, with_only};
use super::size;
use crate::keywords::Algorithm;
use crate::ledger::{Estimate, History, Ledger, TrialId};

/// The trials that the model is fitted to. A quarter have the best results of all.
const WINDOW: usize = 128;
/// A wider space goes without a model, which could learn little from so few trials.
const MAX_VARIABLES: usize = 256;
/// With fewer results, only a point that was measured may enter.
const ENOUGH: usize = 24;
/// How many deviations inside the limits the favourite is to be, and an entrant in reserve.
const SAFE: f64 = 1.5;
const VERY_SAFE: f64 = 2.5;
/// The part of one measurement's variance that the mean of an answer's few has.
const ANSWER_SHARE: f64 = 0.2;

/// The points that may enter a race, the most promising first. `named` are the search's own.
///
/// With a baseline, the favourite enters with only the changes that clearly help. In case that is
/// too few, it also enters with all its changes, and with those that may help.
pub(super) fn entrants(
    ledger: &Ledger,
    named: Vec<RawPoint>,
    selects: bool,
) -> impl Iterator<Item = RawPoint> {
    let variants: &[Help] = match ledger.history.baseline {
        Some(_) if selects => &[Help::Clear, Help::NoSign, Help::Perhaps],
        // Without selection measurements, nothing would notice if too much were put back.
        Some(_) if ledger.races.len() > 1 => &[Help::Perhaps],
        _ => &[],
    };
    let mut points = ranked(ledger, named, selects).peekable();
    let favourite = points.peek().cloned();
    let trimmed = move |&least: &Help| Some(with_only(ledger, favourite.as_ref()?, least));
    variants.iter().filter_map(trimmed).chain(points)
}

/// The point that is likeliest to be the best.
pub(super) fn favourite(ledger: &Ledger, named: impl Fn() -> Vec<RawPoint>) -> Option<RawPoint> {
    match ledger.setup.noisy {
        true => ranked(ledger, named(), true).next(),
        false => Some(ledger.history.point_of(ledger.history.totals.best?.0)),
    }
}

/// The trial that is likeliest to be the best.
pub(super) fn best_measured(ledger: &Ledger) -> Option<TrialId> {
    best_among(ledger, &ledger.history.told)
}

/// The same for a run that has no recent race. A long one may be asked after every result, so the
/// longer its search goes on, the fewer of its latest results are fitted.
pub(super) fn provisional(ledger: &Ledger) -> Option<TrialId> {
    let (history, searched) = (&ledger.history, ledger.explored as usize);
    if searched <= WINDOW || ledger.remaining() == Some(0) {
        return best_measured(ledger);
    }
    let successes = history
        .told
        .iter()
        .rev()
        .filter(|&&id| history.merit(id).is_some());
    let latest = successes.take((WINDOW * WINDOW / searched).max(ENOUGH));
    let best = history.totals.best.map(|(id, _)| id);
    best_among(ledger, &Vec::from_iter(latest.copied().chain(best)))
}

fn best_among(ledger: &Ledger, results: &[u64]) -> Option<TrialId> {
    (ledger.history).find(by_model(ledger, results, Vec::new()).first()?)
}

/// The search's own finalists and the best trials, the likeliest to be best first.
///
/// The model orders them, and is only fitted if it is needed. The search's favourite goes before
/// all if it rests on more results than the model can see, or is a trial that `auto`'s own model
/// has chosen. But near a limit it may have met that by luck. And soon after a race it may be an arm
/// that lost, which only another that `selects` would notice.
fn ranked(
    ledger: &Ledger,
    mut named: Vec<RawPoint>,
    selects: bool,
) -> impl Iterator<Item = RawPoint> {
    let history = &ledger.history;
    let is_chosen = ledger.setup.algorithm == Algorithm::Auto && history.has_seen(&named[0]);
    let searched = size::stretch(ledger).0;
    let may_have_lost = searched < ledger.explored && searched <= 2 * WINDOW as u64;
    let goes_first = (is_chosen || history.told.len() > 2 * WINDOW) && (selects || !may_have_lost);
    let first = (goes_first && ledger.setup.goal.subject_to.is_empty()).then(|| named[0].clone());
    named.retain(|_| history.told.len() >= ENOUGH);
    let others = std::iter::once_with(|| by_model(ledger, &history.told, named));
    first.into_iter().chain(others.flatten())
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
/// trials. Some may repeat.
fn by_model(ledger: &Ledger, results: &[u64], mut points: Vec<RawPoint>) -> Vec<RawPoint> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let trials = window(history, results);
    // The model learns the noise from how far the two halves of a trial's results are apart.
    let half = |trial: TrialId, first: usize| {
        let estimate = ledger.estimate(history.ids_of(trial).skip(first).step_by(2).take(WINDOW));
        (history.point(trial), estimate.summary(|merit| merit.score))
    };
    let data = Vec::from_iter(trials.iter().flat_map(|&t| [half(t, 0), half(t, 1)]));
    points.extend(trials.iter().map(|&trial| history.point(trial)));
    let model = (space.dimension() <= MAX_VARIABLES).then(|| Model::fit(space, &data, true));
    let Some(model) = model.flatten() else {
        return points;
    };
    let estimates: Vec<&Estimate> = trials.iter().map(|&t| &history.trial(t).estimate).collect();
    let limits = 0..ledger.setup.goal.subject_to.len();
    let trusted: Vec<bool> = limits.map(|limit| is_trusted(&estimates, limit)).collect();
    let prospect = |(point, forecast): (&RawPoint, Forecast)| {
        let own = history
            .find(point)
            .map(|trial| &history.trial(trial).estimate);
        let merit = own.and_then(Estimate::merit);
        let safety = |(limit, margin): (usize, &snga_surrogate::Margin)| match merit {
            Some(_) if trusted[limit] => f64::INFINITY,
            _ => margin.mean / libm::hypot(margin.deviation, margin.noise * ANSWER_SHARE.sqrt()),
        };
        let safeties = forecast.margins.iter().enumerate().map(safety);
        let breach = merit.map_or(0.0, |merit| merit.breach);
        (
            -breach,
            safeties.fold(f64::INFINITY, f64::min),
            forecast.score.mean,
        )
    };
    let prospects: Vec<_> = points
        .iter()
        .zip(model.predict(&points))
        .map(prospect)
        .collect();
    let order = |wanted: f64| {
        let key = |index: usize| {
            let (nearness, safety, score) = prospects[index];
            (nearness, safety.min(wanted), score)
        };
        let mut order: Vec<usize> = (0..points.len()).collect();
        order.sort_by(|&a, &b| compare_scores(&key(b), &key(a)));
        order
    };
    let mut best = order(SAFE);
    // A race can then fall back if the favourite is outside, or gain if it is too careful.
    best.splice(1..1, [VERY_SAFE, 0.0].map(|wanted| order(wanted)[0]));
    best.into_iter()
        .map(|index| points[index].clone())
        .collect()
}

/// Whether a trial that has met a limit can be trusted to: none has broken it, or its margins look
/// free of noise, since some are equal and no trial has two that differ.
fn is_trusted(estimates: &[&Estimate], limit: usize) -> bool {
    let margins = || estimates.iter().map(|estimate| estimate.margins[limit]);
    let distinct: HashSet<u64> = margins().map(|margin| margin.mean.to_bits()).collect();
    let repeats = distinct.len() < margins().map(|margin| margin.count).sum();
    let is_exact = repeats && !margins().any(|margin| margin.scatter.is_normal());
    is_exact || margins().all(|margin| margin.mean >= 0.0)
}
