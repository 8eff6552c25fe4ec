//! Pictures and tables of the learning rate δ over typical trials.

use anyhow::Result;

use super::Report;
use crate::claim::Claim;
use crate::lab::{Lab, Typical};
use crate::plot::{Axis, Panel, Picture, Point};
use crate::results::{Results, Trials};
use crate::statistics::Estimate;
use crate::table::{Table, number};

/// A panel for each task, with each method's typical trial.
pub fn report(title: &str, lab: &Lab, results: &Results, claim: Claim) -> Result<Report> {
    let typical = lab.typical(results)?;
    let picture = Picture {
        title: title.into(),
        columns: 2,
        panels: panels(&typical),
    };
    Ok(Report {
        picture,
        table: table(&typical),
        claims: vec![claim],
    })
}

fn panels(trials: &[Typical]) -> Vec<Panel> {
    let line = |trial: &Typical| {
        let points = trial
            .snapshots
            .iter()
            .map(|at| Point::at(at.evaluations as f64, at.step_size));
        trial.setting.method.series(points.collect())
    };
    let panel = |trials: &[Typical]| Panel {
        title: trials[0].setting.task.label(),
        x: Axis::linear("Evaluations"),
        y: Axis::linear("Learning rate δ").shared(),
        series: trials.iter().map(line).collect(),
    };
    trials
        .chunk_by(|a, b| a.setting.task == b.setting.task)
        .map(panel)
        .collect()
}

fn table(trials: &[Typical]) -> Table {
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

/// The median over all the `trials`, not just the typical one, of δ's mean.
///
/// δ starts low, so a mean over a whole run would favour the slower method. It is taken over the
/// evaluations that every trial of every method on that task lasted.
pub fn mean(results: &Results, trials: &Trials) -> Estimate {
    let rivals = results
        .0
        .iter()
        .filter(|other| other.setting.task == trials.setting.task);
    let shortest = rivals
        .flat_map(|other| &other.records)
        .map(|record| record.evaluations)
        .min();
    // Just before the end, where the shortest trial has a moment that the others lack.
    let span = shortest.unwrap_or(u64::MAX) - 1;
    trials.median_of(|record| record.at(span).mean_step_size)
}
