//! Finished trials, and the statistics taken of them.

use crate::statistics::{self, Estimate};
use crate::trial::{Method, Moment, Record, Setting, Task};

/// The trials of one setting, in the order of their seeds.
pub struct Trials {
    pub setting: Setting,
    pub records: Vec<Record>,
}

impl Trials {
    pub fn successes(&self) -> usize {
        self.records.iter().filter(|record| record.success).count()
    }

    /// Of the evaluations. A trial that failed counts with its whole budget.
    pub fn quartiles(&self) -> [f64; 3] {
        statistics::quartiles(&self.each(|record| record.evaluations as f64))
    }

    pub fn median_evaluations(&self) -> Estimate {
        self.median_of(|record| record.evaluations as f64)
    }

    pub fn median_of(&self, measure: impl Fn(&Record) -> f64) -> Estimate {
        Estimate::of(&self.each(measure), statistics::median)
    }

    /// The mean evaluations of the successes, divided by the success rate. Infinite without one.
    pub fn sp1(&self) -> Estimate {
        Estimate::of(
            &self.each(|record| record.success.then_some(record.evaluations)),
            sp1,
        )
    }

    pub fn success_rate(&self) -> Estimate {
        let share = |drawn: &[f64]| drawn.iter().sum::<f64>() / drawn.len() as f64;
        Estimate::of(&self.each(|record| f64::from(record.success)), share)
    }

    /// The trial with the median evaluations; among equals, seeds keep their order.
    pub fn typical(&self) -> &Record {
        let mut sorted: Vec<_> = self.records.iter().collect();
        sorted.sort_by_key(|record| record.evaluations);
        sorted[sorted.len() / 2]
    }

    pub fn each<T>(&self, measure: impl Fn(&Record) -> T) -> Vec<T> {
        self.records.iter().map(measure).collect()
    }
}

fn sp1(evaluations_if_successful: &[Option<u64>]) -> f64 {
    let successes = evaluations_if_successful.iter().flatten().count() as f64;
    if successes == 0.0 {
        return f64::INFINITY;
    }
    let mean = evaluations_if_successful.iter().flatten().sum::<u64>() as f64 / successes;
    mean / (successes / evaluations_if_successful.len() as f64)
}

impl Record {
    /// The last moment recorded within `evaluations`, which cover at least one generation.
    pub fn at(&self, evaluations: u64) -> &Moment {
        &self.course[self
            .course
            .partition_point(|moment| moment.evaluations <= evaluations)
            - 1]
    }
}

pub struct Results(pub Vec<Trials>);

impl Results {
    /// Panics if the figure did not run that setting.
    pub fn of(&self, method: Method, task: Task) -> &Trials {
        let setting = Setting { method, task };
        let found = self.0.iter().find(|trials| trials.setting == setting);
        found.unwrap_or_else(|| panic!("{:?} was not run", setting.words()))
    }

    /// The cases of a claim: the `statistic` of `method` divided by that of each rival, on each of
    /// its tasks that is `chosen`.
    pub fn ratios(
        &self,
        method: Method,
        rivals: &[Method],
        statistic: impl Fn(&Trials) -> Estimate,
        chosen: impl Fn(Task) -> bool,
    ) -> Vec<(String, Estimate)> {
        let mut cases = Vec::new();
        for (task, trials) in self.tasks_of(method).filter(|&(task, _)| chosen(task)) {
            let own = statistic(trials);
            for &rival in rivals {
                let against = if rivals.len() > 1 {
                    format!(", against {}", rival.label())
                } else {
                    String::new()
                };
                cases.push((
                    task.label() + &against,
                    own.clone() / statistic(self.of(rival, task)),
                ));
            }
        }
        cases
    }

    /// The cases of a claim: the median `measure` of `method`, on each of its tasks that is `chosen`.
    pub fn medians(
        &self,
        method: Method,
        measure: impl Fn(&Record) -> f64,
        chosen: impl Fn(Task) -> bool,
    ) -> Vec<(String, Estimate)> {
        let tasks = self.tasks_of(method).filter(|&(task, _)| chosen(task));
        tasks
            .map(|(task, trials)| (task.label(), trials.median_of(&measure)))
            .collect()
    }

    pub fn tasks_of(&self, method: Method) -> impl Iterator<Item = (Task, &Trials)> {
        let own = self
            .0
            .iter()
            .filter(move |trials| trials.setting.method == method);
        own.map(|trials| (trials.setting.task, trials))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sp1_charges_the_successes_for_the_failures() {
        assert_eq!(sp1(&[Some(100), Some(300)]), 200.0);
        assert_eq!(sp1(&[Some(100), None, Some(300), None]), 400.0);
        assert_eq!(sp1(&[None, None]), f64::INFINITY);
    }
}
