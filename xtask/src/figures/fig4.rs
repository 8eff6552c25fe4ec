//! Every element of θ on LeadingOnes, where WA-ASNG gains (λ = 50) and where it loses (λ = 25).

use anyhow::Result;

use super::{LESS, MORE, Report, is_hard_case};
use crate::claim::Claim;
use crate::lab::{Lab, Typical};
use crate::methods::{ASNG, WA_ASNG};
use crate::plot::{Axis, Panel, Picture, Point, Series, Style};
use crate::results::Trials;
use crate::table::{Table, number};
use crate::trial::Function::LeadingOnes;
use crate::trial::Snapshot;

/// The steps of one curve, few enough to keep the SVG file under a megabyte.
const STEPS: usize = 128;

pub fn make(lab: &Lab) -> Result<Report> {
    let dimension = lab.plan.largest_dimension();
    let results = lab.run(
        &[ASNG, WA_ASNG],
        &lab.plan.largest(&[LeadingOnes], &[50, 25]),
    )?;
    let mut typical = lab.typical(&results)?;
    typical.sort_by_key(|trial| trial.setting.method == WA_ASNG);

    let thetas = (1..=dimension).map(|variable| format!("theta_{variable}"));
    let mut table = Table::new(
        ["seed", "evaluations"]
            .map(String::from)
            .into_iter()
            .chain(thetas),
    );
    for trial in &typical {
        for at in thinned(trial) {
            let theta = at.theta.iter().map(|&probability| number(probability, 3));
            table.push(
                trial.setting,
                [trial.seed.to_string(), at.evaluations.to_string()]
                    .into_iter()
                    .chain(theta),
            );
        }
    }

    let swings = |trials: &Trials| {
        trials.median_of(|record| record.late_swings as f64 / record.evaluations as f64)
    };
    let claims = vec![
        Claim::new(
            "With λ = 50, WA-ASNG works through the variables faster than ASNG",
            "Median evaluations of WA-ASNG ÷ ASNG's",
            LESS,
            results.ratios(WA_ASNG, &[ASNG], Trials::median_evaluations, |task| {
                !is_hard_case(task)
            }),
        ),
        Claim::new(
            "With λ = 25, ASNG does better",
            "Median evaluations of WA-ASNG ÷ ASNG's",
            MORE,
            results.ratios(WA_ASNG, &[ASNG], Trials::median_evaluations, is_hard_case),
        ),
        Claim::new(
            "With λ = 25, the later elements of θ fluctuate more in WA-ASNG",
            "Falls from ¾ to ¼ in the later half of θ per evaluation, median of WA-ASNG ÷ median of ASNG,",
            MORE,
            results.ratios(WA_ASNG, &[ASNG], swings, is_hard_case),
        ),
    ];
    let picture = Picture {
        title: format!("Every element of θ in a typical trial on LeadingOnes, N = {dimension}"),
        columns: 2,
        panels: typical.iter().map(panel).collect(),
    };
    Ok(Report {
        picture,
        table,
        claims,
    })
}

/// Evenly spread snapshots, with the first and the last.
fn thinned(trial: &Typical) -> impl Iterator<Item = &Snapshot> {
    let last = trial.snapshots.len() - 1;
    let steps = last.min(STEPS);
    (0..=steps).map(move |step| &trial.snapshots[step * last / steps])
}

fn panel(trial: &Typical) -> Panel {
    let task = trial.setting.task;
    let style = |index| Style::graded(index as f64 / (task.dimension - 1) as f64);
    let legend = (0..=5)
        .map(|fifths| (fifths * task.dimension / 5).max(1))
        .map(|variable| Series {
            label: Some(format!("Variable {variable}")),
            style: style(variable - 1),
            points: Vec::new(),
        });
    // Earlier variables lie on top, so the colour at any moment is that of the first unsettled ones.
    let curves = (0..task.dimension).rev().map(|index| Series {
        label: None,
        style: style(index).thin(),
        points: thinned(trial)
            .map(|at| Point::at(at.evaluations as f64, at.theta[index]))
            .collect(),
    });
    Panel {
        title: format!("{}, λ = {}", trial.setting.method.label(), task.population),
        x: Axis::linear("Evaluations").shared(),
        y: Axis::linear("θ"),
        series: legend.chain(curves).collect(),
    }
}
