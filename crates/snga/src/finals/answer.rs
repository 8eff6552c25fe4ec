//! The answer of a study, which every result has a say in, whoever asked for it and whenever it came.

use std::collections::{HashMap, HashSet};

use super::lineup;
use super::race::{Arm, Race};
use super::sample::Sample;
use super::size::MIN_ESTIMATIONS;
use super::spread::Spread;
use crate::ledger::{Ledger, Purpose, RaceRecord, Tally, TrialId};
use crate::results::{Baseline, Recommendation};

/// By how many standard errors the values must contradict a race to overturn its choice: in favour
/// of the baseline, and in favour of any other trial.
const RETREAT: f64 = 1.3;
const UPSET: f64 = 2.8;
/// The winner of a race stays the answer while the search makes at least this many more evaluations.
const STALE: u64 = 128;
/// With fewer degrees of freedom than this, a trial's noise is taken from other trials too.
const FEW: f64 = 3.0;
/// The latest results that show how coarse the scores are.
const WINDOW: usize = 1000;

/// The results behind a reported value, and the spread of one of them unless it is provisional.
struct Value {
    trial: TrialId,
    sample: Sample,
    noise: Option<Spread>,
}

impl Value {
    /// From all of a trial's results.
    fn of(ledger: &Ledger, trial: TrialId, noise: Option<Spread>) -> Self {
        Self {
            trial,
            sample: Sample::of(ledger, ledger.history.ids_of(trial)),
            noise,
        }
    }

    fn beats(&self, other: &Self, z: f64) -> bool {
        let noise = self.noise.zip(other.noise).map(<[Spread; 2]>::from);
        self.is_feasible() && noise.is_some() && self.sample.beats(&other.sample, z, noise)
    }

    fn is_feasible(&self) -> bool {
        self.sample.estimate.is_feasible()
    }
}

/// Without noise, the best result. With noise, the winner of the latest race, unless other results
/// contradict it or the search has long moved on. The model then names a provisional answer.
pub(crate) fn recommend(ledger: &Ledger) -> Option<Recommendation> {
    let history = &ledger.history;
    let (best, _) = history.totals.best?;
    if !ledger.setup.noisy {
        let mut answer = Value::of(ledger, history.request(best).trial, None);
        answer.sample = Sample::of(ledger, [best]);
        return recommendation(ledger, &answer, &[]);
    }
    let searched = (ledger.explored).saturating_sub(history.pending.len() as u64);
    let stale = STALE + 2 * ledger.width as u64;
    let is_recent = |race: &&RaceRecord| searched <= race.explored + stale.max(race.explored / 2);
    let mut recent = ledger.races.iter().rev().take_while(is_recent);
    let raced = recent.find_map(|race| outcome_of(ledger, race));
    raced.or_else(|| {
        let trial = lineup::best_measured(ledger, ledger.remaining() != Some(0))?;
        recommendation(ledger, &Value::of(ledger, trial, None), &[])
    })
}

/// The answer that follows from a race and the results since, once it has given a value.
fn outcome_of(ledger: &Ledger, record: &RaceRecord) -> Option<Recommendation> {
    let (history, race) = (&ledger.history, Race::of(ledger, record));
    let (winner, first) = (race.winner()?, record.ids[0]);
    let blocks = borrowed_blocks(ledger, winner, first);
    let is_borrowed = |&id: &u64| id < first && blocks.contains(&history.block(id));
    let value = |arm: &Arm| {
        let borrowed = history.ids_of(arm.trial).filter(is_borrowed);
        let sample = Sample::of(ledger, arm.held_out.iter().copied().chain(borrowed));
        Some(Value {
            trial: arm.trial,
            noise: noise_of(ledger, arm, &sample),
            sample: Some(sample).filter(|sample| !sample.ids.is_empty())?,
        })
    };
    // An arm that was left early has missed the later blocks, and does not compare under a drift.
    let kept_up = |arm: &&Arm| arm.estimations.len() + 1 >= winner.estimations.len();
    let arms = (race.arms.iter()).filter(|arm| arm.is_baseline() || kept_up(arm));
    let (won, values) = (value(winner)?, Vec::from_iter(arms.filter_map(value)));
    let overturns = |other: &&Value| match history.baseline == Some(other.trial) {
        true => other.beats(&won, RETREAT),
        false => other.beats(&won, UPSET),
    };
    let answer = values.iter().find(overturns).unwrap_or(&won);

    // Later results that contradict the race widen the winner's spread, and say nothing of another's.
    let noise = noise_of(
        ledger,
        winner,
        &Sample::of(ledger, winner.estimations.clone()),
    );
    let better = plainly_better(ledger, answer, noise, first);
    // One result may be a fluke, so the model must agree.
    let favourite = (!better.is_empty()).then(|| lineup::best_measured(ledger, false));
    match favourite.flatten().filter(|trial| better.contains(trial)) {
        Some(trial) => recommendation(ledger, &Value::of(ledger, trial, noise), &[]),
        None => recommendation(ledger, answer, &values),
    }
}

/// A race that is too short for a value borrows the estimations of earlier races with the same
/// winner. It takes whole races, the latest first. It began with the id `first`.
fn borrowed_blocks(ledger: &Ledger, winner: &Arm, first: u64) -> Vec<u64> {
    let (history, mut blocks) = (&ledger.history, Vec::new());
    let is_own = |&&id: &&u64| {
        let request = history.request(id);
        request.trial == winner.trial && request.purpose == Purpose::Estimate
    };
    for race in ledger.races.iter().rev().filter(|race| race.ids[0] < first) {
        if winner.held_out.len() + blocks.len() < MIN_ESTIMATIONS as usize {
            blocks.extend(race.ids.iter().filter(is_own).map(|&id| history.block(id)));
        }
    }
    blocks
}

/// The trials that are plainly better than the winner of a race that began with the id `first`.
/// Each of their results is taken to have this `noise`.
fn plainly_better(
    ledger: &Ledger,
    winner: &Value,
    noise: Option<Spread>,
    first: u64,
) -> Vec<TrialId> {
    let history = &ledger.history;
    // Beside a baseline, results from before the race do not compare, since there may be a drift.
    let is_news = |id: u64| id > first && !history.request(id).is_of_race();
    let has_news = |trial| history.ids_of(trial).any(is_news);
    let all_compare = history.baseline.is_none() || has_news(winner.trial);
    let is_ahead = |rival: Tally, place: u32| {
        let lead = Some(rival.mean - winner.sample.mean()?).filter(|&lead| lead > 0.0)?;
        let spread = noise?.times(1.0 / rival.count as f64);
        // The more rivals there are, the further the luckiest goes. The latest are doubted least.
        let z = (UPSET * UPSET + 2.0 * libm::log(place.into())).sqrt();
        Some(lead > winner.sample.spread(winner.noise?).with(spread).reach(z))
    };
    let within = history.estimates().filter(|(_, own)| own.is_feasible());
    let better = within.rev().zip(1..).filter(|&((trial, own), place)| {
        let compares = || trial != winner.trial && (all_compare || has_news(trial));
        !winner.is_feasible() || (is_ahead(own.score, place) == Some(true) && compares())
    });
    better.map(|((trial, _), _)| trial).collect()
}

/// The spread of one measurement in an arm's sample. Noise may differ from one setting to the next,
/// so it rests on that sample and the arm's selection measurements, unless they are very few.
fn noise_of(ledger: &Ledger, arm: &Arm, sample: &Sample) -> Option<Spread> {
    sample.mean().filter(|mean| mean.is_finite())?;
    let overall = || Spread::pooled(ledger.history.estimates().map(|(_, all)| all.score));
    let selected = ledger.estimate(arm.selections.iter().copied());
    let own = Spread::pooled([sample.estimate.score, selected.score]);
    let mut noise = own.filter(|own| own.freedom >= FEW).or_else(overall)?;
    // Wins and losses, or small counts, may all be equal by chance. By Laplace's rule of
    // succession, the next still differs by a step one time in n + 2.
    let least = smallest_step(ledger) / (sample.ids.len() as f64 + 2.0).sqrt();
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

/// The baseline's value is among the `raced` ones, if it was measured beside the answer.
fn recommendation(ledger: &Ledger, answer: &Value, raced: &[Value]) -> Option<Recommendation> {
    let (history, direction) = (&ledger.history, ledger.setup.goal.direction);
    let point_of = |trial| history.space().trusted(history.point(trial));
    let (point, sample) = (point_of(answer.trial), &answer.sample);
    let baseline = history.baseline.map(|trial| {
        let unraced = Value::of(ledger, trial, None);
        let mut values = [answer].into_iter().chain(raced);
        let old = values.find(|own| own.trial == trial).unwrap_or(&unraced);
        Baseline {
            value: old.sample.mean().map(|mean| direction.orient(mean)),
            gain: sample.lead_over(&old.sample),
            gain_error: (answer.noise.zip(old.noise)).map(|noise| match trial == answer.trial {
                true => 0.0,
                false => sample.spread_of_lead(&old.sample, noise.into()).error(),
            }),
            metrics: mean_metrics(ledger, &old.sample.ids),
            is_exact: !ledger.setup.noisy,
            ..Baseline::new(point_of(trial), &point)
        }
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
