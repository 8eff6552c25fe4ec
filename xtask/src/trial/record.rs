//! What is kept of a trial. Traces are thinned as they are recorded.

use anyhow::Result;
use serde::{Deserialize, Serialize};

use super::Setting;
use super::run::State;

/// What is kept of every trial.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub seed: u64,
    pub success: bool,
    pub evaluations: u64,
    /// After each of the first generations, then at intervals that grow by a sixteenth, and at the
    /// end. All trials with one population share these moments.
    pub course: Vec<Moment>,
    /// How often an element in the later half of θ fell from above ¾ to below ¼.
    pub late_swings: u64,
    pub last_weights: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
pub struct Moment {
    #[serde(rename = "at")]
    pub evaluations: u64,
    #[serde(rename = "θ")]
    pub mean_theta: f64,
    /// δ, averaged over the run so far.
    #[serde(rename = "δ")]
    pub mean_step_size: f64,
}

pub fn record(setting: Setting, seed: u64) -> Result<Record> {
    let mut course = Vec::new();
    let mut swings = Swings::default();
    let mut latest = Snapshot::default();
    let (mut step_sizes, mut states, mut next_moment) = (0.0, 0.0, 1);
    let moment = |at: &Snapshot, mean_step_size| Moment {
        evaluations: at.evaluations,
        mean_theta: shortened(at.theta.iter().sum::<f64>() / at.theta.len().max(1) as f64),
        mean_step_size: shortened(mean_step_size),
    };
    let outcome = setting.run(seed, &mut |evaluations, state| {
        latest.overwrite(evaluations, &state);
        swings.see(&state.theta[state.theta.len() / 2..]);
        step_sizes += state.step_size;
        states += 1.0;
        if evaluations >= next_moment {
            course.push(moment(&latest, step_sizes / states));
            next_moment = evaluations + evaluations / 16;
        }
    })?;
    course.pop_if(|last| last.evaluations == latest.evaluations);
    course.push(moment(&latest, step_sizes / states));
    Ok(Record {
        seed,
        success: outcome.success,
        evaluations: outcome.evaluations,
        course,
        late_swings: swings.count,
        last_weights: latest.weights,
    })
}

/// The whole state at one moment.
#[derive(Default, Serialize, Deserialize)]
pub struct Snapshot {
    pub evaluations: u64,
    pub step_size: f64,
    pub theta: Vec<f64>,
    pub weights: Vec<f64>,
}

impl Snapshot {
    fn overwrite(&mut self, evaluations: u64, state: &State) {
        (self.evaluations, self.step_size) = (evaluations, state.step_size);
        state.theta.clone_into(&mut self.theta);
        state.weights.clone_into(&mut self.weights);
    }
}

/// The state at the start, after every `interval` generations, and at the end.
pub fn snapshots(setting: Setting, seed: u64, interval: u64) -> Result<Vec<Snapshot>> {
    let mut snapshots = Vec::new();
    let mut generation = 0_u64;
    setting.run(seed, &mut |evaluations, state| {
        // The last snapshot follows the search until its own moment has come.
        let index = generation.div_ceil(interval) as usize;
        snapshots.resize_with(index + 1, Snapshot::default);
        snapshots[index].overwrite(evaluations, &state);
        generation += 1;
    })?;
    for probability in snapshots
        .iter_mut()
        .flat_map(|snapshot| &mut snapshot.theta)
    {
        *probability = shortened(*probability);
    }
    Ok(snapshots)
}

/// Five decimals are more than a picture shows, and take a third of the room.
fn shortened(value: f64) -> f64 {
    (value * 1e5).round() / 1e5
}

/// Counts the falls of probabilities from above ¾ to below ¼.
#[derive(Default)]
struct Swings {
    was_high: Vec<bool>,
    count: u64,
}

impl Swings {
    fn see(&mut self, theta: &[f64]) {
        self.was_high.resize(theta.len(), false);
        let mut falls = 0;
        for (was_high, &probability) in self.was_high.iter_mut().zip(theta) {
            let is_low = probability < 0.25;
            falls += u64::from(*was_high & is_low);
            *was_high = (*was_high & !is_low) | (probability > 0.75);
        }
        self.count += falls;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_fall_across_the_whole_middle_is_a_swing() {
        let mut swings = Swings::default();
        for probability in [0.5, 0.1, 0.8, 0.3, 0.9, 0.5, 0.2, 0.1, 0.7, 0.1] {
            swings.see(&[probability]);
        }
        assert_eq!(swings.count, 1);
    }
}
