//! Panels and tables of the learning rate δ over typical trials.

use crate::lab::Typical;
use crate::plot::{Axis, Panel, Point, Series};
use crate::results::Trials;
use crate::statistics::Estimate;
use crate::table::{Table, number};

/// A panel for each task.
pub fn panels(trials: &[Typical]) -> Vec<Panel> {
    let line = |trial: &Typical| {
        let points = trial
            .snapshots
            .iter()
            .map(|at| Point::at(at.evaluations as f64, at.step_size));
        let series = trial.setting.method.series(points.collect());
        Series {
            style: series.style.unmarked(),
            ..series
        }
    };
    let panel = |trials: &[Typical]| Panel {
        title: trials[0].setting.task.label(),
        x: Axis::linear("Evaluations"),
        y: Axis::log("Learning rate δ").shared(),
        series: trials.iter().map(line).collect(),
    };
    trials
        .chunk_by(|a, b| a.setting.task == b.setting.task)
        .map(panel)
        .collect()
}

pub fn table(trials: &[Typical]) -> Table {
    let mut table = Table::new(["seed", "evaluations", "delta"]);
    for trial in trials {
        for at in &trial.snapshots {
            table.push(
                trial.setting,
                [
                    trial.seed.to_string(),
                    at.evaluations.to_string(),
                    number(at.step_size, 5),
                ],
            );
        }
    }
    table
}

/// The median over all trials, not just the typical one, of δ's mean over a run.
pub fn mean(trials: &Trials) -> Estimate {
    trials.median_of(|record| record.mean_step_size)
}
