//! Runs the trials that a figure asks for, on every thread and through the cache.

use std::time::Duration;

use anyhow::Result;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use rayon::prelude::*;

use crate::cache::Cache;
use crate::plan::Plan;
use crate::results::{Results, Trials};
use crate::trial::{self, Method, Setting, Snapshot, Task};

/// How many times a typical trial is looked at, at most.
const SNAPSHOTS: u64 = 400;

pub struct Lab<'a> {
    pub plan: &'a Plan,
    pub cache: &'a Cache,
    /// What the progress bar calls the work.
    pub name: &'static str,
}

impl Lab<'_> {
    /// The trials of every method on every task.
    pub fn run(&self, methods: &[Method], tasks: &[Task]) -> Result<Results> {
        let settings: Vec<_> = tasks
            .iter()
            .flat_map(|&task| methods.iter().map(move |&method| Setting { method, task }))
            .collect();
        let jobs: Vec<_> = settings
            .iter()
            .flat_map(|&setting| self.plan.seeds().map(move |seed| (setting, seed)))
            .collect();
        let mut records = self
            .in_parallel("trials", &jobs, |&(setting, seed)| {
                self.cache
                    .get_or(&key(setting, seed), || trial::record(setting, seed))
            })?
            .into_iter();
        let group = |setting| Trials {
            setting,
            records: records.by_ref().take(self.plan.trials).collect(),
        };
        Ok(Results(settings.into_iter().map(group).collect()))
    }

    /// Runs the median trial of each setting again, to see its whole state at even intervals.
    pub fn typical(&self, results: &Results) -> Result<Vec<Typical>> {
        self.in_parallel("typical trials", &results.0, |trials| {
            let (setting, record) = (trials.setting, trials.typical());
            let interval =
                (record.evaluations / setting.task.population as u64).div_ceil(SNAPSHOTS);
            let key = format!("{}-every-{interval}", key(setting, record.seed));
            let snapshots = self
                .cache
                .get_or(&key, || trial::snapshots(setting, record.seed, interval))?;
            Ok(Typical {
                setting,
                seed: record.seed,
                snapshots,
            })
        })
    }

    fn in_parallel<Job: Sync, T: Send>(
        &self,
        what: &'static str,
        jobs: &[Job],
        work: impl Fn(&Job) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let bar = ProgressBar::new(jobs.len() as u64)
            .with_style(ProgressStyle::with_template(
                "{prefix} {wide_bar} {pos}/{len} {msg}, {elapsed}",
            )?)
            .with_prefix(self.name)
            .with_message(what)
            .with_finish(ProgressFinish::AndClear);
        bar.enable_steady_tick(Duration::from_millis(500));
        // Trials differ a thousandfold in length, so each is handed out on its own.
        jobs.par_iter()
            .with_max_len(1)
            .map(|job| work(job).inspect(|_| bar.inc(1)))
            .collect()
    }
}

/// The median trial of a setting.
pub struct Typical {
    pub setting: Setting,
    pub seed: u64,
    pub snapshots: Vec<Snapshot>,
}

/// Names everything that decides a trial: the code, the setting and the seed.
fn key(setting: Setting, seed: u64) -> String {
    format!(
        "{}/{}/{seed}",
        setting.method.algorithm.source,
        setting.words().join("_")
    )
}
