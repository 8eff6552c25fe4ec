//! The answer of a study, which every result has a say in, whoever asked for it and whenever it came.

use std::collections::{HashMap, HashSet};

use super::lineup;
use super::race::Race;
use super::sample::Sample;
use super::size::{MIN_ESTIMATIONS, STALE};
use super::spread::Spread;
use crate::ledger::{Ledger, Purpose, RaceRecord, Tally, TrialId};
use crate::results::{Baseline, Recommendation};

/// By how many standard errors the values must contradict a race to overturn its choice: in favour
/// of the baseline, and in favour of any other trial.
const RETREAT: f64 = 1.3;
const UPSET: f64 = 2.8;
/// With fewer degrees of freedom than this, an arm's noise is taken from the whole study.
const FEW: f64 = 3.0;
/// The latest results that show how coarse the scores are.
const WINDOW: usize = 1000;

/// The results behind a reported value, and the spread of one of them unless it is provisional.
#[derive(Clone)]
struct Value {
    trial: TrialId,
    sample: Sample,
    noise: Option<Spread>,
}

impl Value {
    /// From all of a trial's results.
    fn of(ledger: &Ledger, trial: TrialId) -> Self {
        let sample = Sample::of(ledger, ledger.history.ids_of(trial));
        let noise = None;
        Self {
            trial,
            sample,
            noise,
        }
    }

    fn beats(&self, other: &Self, z: f64) -> bool {
        let noise = self.noise.zip(other.noise).map(<[Spread; 2]>::from);
        self.is_feasible() && noise.is_some() && self.sample.beats(&other.sample, z, noise)
    }

    fn is_feasible(&self) -> bool {
        (self.sample.estimate.merit()).is_some_and(|merit| merit.breach == 0.0)
    }
}

/// Without noise, the best result. With noise, the winner of the latest race, unless other results
/// contradict it or the search has long moved on. The model then names a provisional answer.
pub(crate) fn recommend(ledger: &Ledger) -> Option<Recommendation> {
    let history = &ledger.history;
    let (answer, baseline) = if ledger.setup.noisy {
        let is_recent = |&index: &usize| {
            let before = ledger.races[index].explored;
            ledger.explored - before <= (STALE + 2 * ledger.width as u64).max(before / 2)
        };
        let mut recent = (0..ledger.races.len()).rev().take_while(is_recent);
        let raced = recent.find_map(|index| outcome_of(ledger, index));
        raced.or_else(|| Some((Value::of(ledger, lineup::provisional(ledger)?), None)))?
    } else {
        let (best, _) = history.totals.best?;
        let mut answer = Value::of(ledger, history.request(best).trial);
        answer.sample = Sample::of(ledger, [best]);
        (answer, None)
    };
    let baseline = history.baseline.map(|trial| match baseline {
        _ if trial == answer.trial => answer.clone(),
        value => value.unwrap_or_else(|| Value::of(ledger, trial)),
    });
    recommendation(ledger, &answer, baseline)
}

/// The answer that follows from a race and the results since, and the baseline's value in that race.
fn outcome_of(ledger: &Ledger, index: usize) -> Option<(Value, Option<Value>)> {
    let (record, earlier) = ledger.races[..=index].split_last()?;
    let race = Race::of(ledger, record);
    let winner = race.winner()?;
    // A short race borrows values from earlier ones that had the same winner.
    let (mut borrowed, mut count) = (Vec::new(), winner.held_out.ids.len());
    for record in earlier.iter().rev() {
        let more = estimations(ledger, record, winner.trial).count();
        if more > 0 && (count as u64) < MIN_ESTIMATIONS {
            borrowed.push(record);
            count += more;
        }
    }
    let value = |trial: TrialId| {
        let arm = race.arm(trial)?;
        let older = (borrowed.iter()).flat_map(|record| estimations(ledger, record, trial));
        let sample = Sample::of(ledger, arm.held_out.ids.iter().copied().chain(older));
        let noise = noise_of(ledger, &race, trial, &sample);
        (!sample.ids.is_empty()).then_some(Value {
            trial,
            sample,
            noise,
        })
    };
    let baseline = ledger.history.baseline.and_then(value);
    let mut answer = value(winner.trial)?;
    if let Some(baseline) = &baseline {
        let mut challengers = race.challengers().filter_map(|arm| value(arm.trial));
        let better = match answer.trial == baseline.trial {
            true => challengers.find(|other| other.beats(baseline, UPSET)),
            false => Some(baseline.clone()).filter(|baseline| baseline.beats(&answer, RETREAT)),
        };
        answer = better.unwrap_or(answer);
    }
    Some(match upset(ledger, (record, &race), &answer) {
        Some(other) => (other, None),
        None => (answer, baseline),
    })
}

fn estimations(ledger: &Ledger, race: &RaceRecord, trial: TrialId) -> impl Iterator<Item = u64> {
    race.ids.iter().copied().filter(move |&id| {
        let request = ledger.history.request(id);
        request.trial == trial && request.purpose == Purpose::Estimate
    })
}

/// The model's favourite, if the winner of a race is outside the limits or plainly worse than another
/// trial.
fn upset(ledger: &Ledger, (record, race): (&RaceRecord, &Race), winner: &Value) -> Option<Value> {
    let history = &ledger.history;
    // Later results that contradict the race widen the winner's spread, and say nothing of another's.
    let raced = Sample::of(ledger, estimations(ledger, record, winner.trial));
    let noise = noise_of(ledger, race, winner.trial, &raced);
    let favourite = || {
        let value = Value::of(ledger, lineup::best_measured(ledger)?);
        Some(Value { noise, ..value }).filter(Value::is_feasible)
    };
    if !winner.is_feasible() {
        return favourite();
    }
    // Beside a baseline, results from before the race do not compare, since there may be a drift.
    let is_news = |id: u64| id > record.ids[0] && !history.request(id).is_of_race();
    let has_news = |trial| history.ids_of(trial).any(is_news);
    let all_compare = history.baseline.is_none() || has_news(winner.trial);
    let rivals = history.estimates().filter_map(|(trial, estimate)| {
        let is_rival = trial != winner.trial && (all_compare || has_news(trial));
        (is_rival && estimate.merit()?.breach == 0.0).then_some(estimate.score)
    });
    let rivals: Vec<Tally> = rivals.collect();
    let noise = noise?;
    let (own, mean) = (winner.sample.spread(winner.noise?), winner.sample.mean()?);
    // The more rivals there are, the further the luckiest goes.
    let z = (UPSET * UPSET + 2.0 * libm::log(rivals.len() as f64)).sqrt();
    let bar = |rival: &Tally| own.with(noise.times(1.0 / rival.count as f64)).reach(z);
    let is_better = |rival: &Tally| rival.mean > mean && rival.mean - mean > bar(rival);
    let other = rivals.iter().any(is_better).then(favourite)??;
    (other.trial != winner.trial && other.sample.mean() > Some(mean)).then_some(other)
}

/// The spread of one measurement of an arm. Noise may differ from one setting to the next, so it rests
/// on the arm's own results unless they are very few.
fn noise_of(ledger: &Ledger, race: &Race, trial: TrialId, held_out: &Sample) -> Option<Spread> {
    held_out.mean().filter(|mean| mean.is_finite())?;
    let samples = [held_out, &race.arm(trial)?.evidence].into_iter();
    let spreads = samples.filter_map(|sample| Spread::pooled([sample.estimate.score]));
    let raced = spreads.reduce(Spread::joined_with);
    let overall = || Spread::pooled(ledger.history.estimates().map(|(_, all)| all.score));
    let mut noise = match raced {
        Some(raced) if raced.freedom >= FEW => raced,
        Some(raced) => overall()
            .filter(|&all| !raced.stands_against(all))
            .unwrap_or(raced),
        None => overall()?,
    };
    // Wins and losses, or small counts, may all be equal by chance. By Laplace's rule of
    // succession, the next still differs by a step one time in n + 2.
    let least = smallest_step(ledger) / (held_out.ids.len() as f64 + 2.0).sqrt();
    noise.deviation = noise.deviation.max(least);
    Some(noise)
}

/// The smallest difference between two scores, or 0 if each trial always gives a score of its own.
fn smallest_step(ledger: &Ledger) -> f64 {
    let history = &ledger.history;
    let result = |&id: &u64| Some((history.merit(id)?.score, history.request(id).trial));
    let mut results = Vec::from_iter(history.told.iter().rev().filter_map(result).take(WINDOW));
    results.sort_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
    results.dedup();
    let trials: HashSet<TrialId> = results.iter().map(|result| result.1).collect();
    let steps = results.windows(2).map(|pair| pair[1].0 - pair[0].0);
    let is_exact = trials.len() == results.len() && steps.clone().all(|step| step != 0.0);
    let steps = steps.filter(|step| step.is_normal() && !is_exact);
    steps.reduce(f64::min).unwrap_or(0.0)
}

fn recommendation(ledger: &Ledger, answer: &Value, old: Option<Value>) -> Option<Recommendation> {
    let (history, direction) = (&ledger.history, ledger.setup.goal.direction);
    let point_of = |value: &Value| history.space().trusted(history.point(value.trial));
    let (point, sample) = (point_of(answer), &answer.sample);
    let baseline = old.map(|old| Baseline {
        value: old.sample.mean().map(|mean| direction.orient(mean)),
        gain: sample.lead_over(&old.sample),
        gain_error: (answer.noise.zip(old.noise)).map(|noise| match old.trial == answer.trial {
            true => 0.0,
            false => sample.spread_of_lead(&old.sample, noise.into()).error(),
        }),
        is_exact: !ledger.setup.noisy,
        ..Baseline::new(point_of(&old), &point)
    });
    Some(Recommendation {
        value: direction.orient(sample.mean()?),
        standard_error: answer.noise.map(|noise| sample.spread(noise).error()),
        count: sample.ids.len(),
        metrics: mean_metrics(ledger, &sample.ids),
        feasible: answer.is_feasible(),
        failures: history.trial(answer.trial).failures.into(),
        baseline,
        point,
    })
}

/// The mean of each named measurement, in the order in which they first appear.
fn mean_metrics(ledger: &Ledger, ids: &[u64]) -> Vec<(String, f64)> {
    let (mut names, mut tallies) = (Vec::new(), HashMap::<&str, Tally>::new());
    for (name, value) in ids.iter().flat_map(|&id| ledger.raw(id).metrics()) {
        let tally = tallies.entry(name).or_default();
        names.extend((tally.count == 0).then_some(name));
        tally.add(*value);
    }
    let mean = |name: &String| (name.clone(), tallies[&**name].mean);
    names.into_iter().map(mean).collect()
}
