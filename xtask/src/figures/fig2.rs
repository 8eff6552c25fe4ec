//! The mean of θ over the run, for ASNG, PBIL and WA-ASNG.

use anyhow::Result;

use super::{ABOUT_EQUAL, LESS, Report};
use crate::claim::Claim;
use crate::lab::Lab;
use crate::methods::{ASNG, PBIL, WA_ASNG};
use crate::plan::{FUNCTIONS, POPULATIONS};
use crate::plot::{Axis, Panel, Picture, Point};
use crate::results::Trials;
use crate::statistics::quartiles;
use crate::table::{Table, number};
use crate::trial::Function::OneMax;
use crate::trial::{Moment, Record};

/// The mean of θ at which a run counts as converged.
const CONVERGED: f64 = 0.9;

pub fn make(lab: &Lab) -> Result<Report> {
    let methods = [ASNG, PBIL, WA_ASNG];
    let results = lab.run(&methods, &lab.plan.largest(&FUNCTIONS, &POPULATIONS))?;

    let mut table = Table::new(["evaluations", "median", "lower_quartile", "upper_quartile"]);
    let mut line = |trials: &Trials| {
        let points = course(trials).map(|(evaluations, [lower, median, upper])| {
            let x = evaluations as f64;
            table.push(
                trials.setting,
                [x, median, lower, upper].map(|value| number(value, 4)),
            );
            Point {
                band: Some((lower, upper)),
                ..Point::at(x, median)
            }
        });
        trials.setting.method.series(points.collect())
    };
    let panels = results.0.chunks(methods.len()).map(|group| {
        let task = group[0].setting.task;
        Panel {
            title: format!("{}, λ = {}", task.function.label(), task.population),
            x: Axis::log("Evaluations"),
            y: Axis::linear("Mean of θ").shared(),
            series: group.iter().map(&mut line).collect(),
        }
    });
    let picture = Picture {
        title: format!(
            "The mean of θ at N = {}: median and quartiles",
            lab.plan.largest_dimension()
        ),
        columns: POPULATIONS.len(),
        panels: panels.collect(),
    };

    let converging = |trials: &Trials| trials.median_of(evaluations_to_converge);
    let claims = vec![
        Claim::new(
            "On BinVal and LeadingOnes, θ converges faster in WA-ASNG than in ASNG and PBIL",
            &format!(
                "Median evaluations until θ's mean reaches {CONVERGED}, WA-ASNG ÷ ASNG and PBIL,"
            ),
            LESS,
            results.ratios(WA_ASNG, &[ASNG, PBIL], converging, |task| {
                task.function != OneMax
            }),
        ),
        Claim::new(
            "On OneMax, θ converges about as fast in WA-ASNG as in ASNG",
            &format!("Median evaluations until θ's mean reaches {CONVERGED}, WA-ASNG ÷ ASNG,"),
            ABOUT_EQUAL,
            results.ratios(WA_ASNG, &[ASNG], converging, |task| task.function == OneMax),
        ),
    ];
    Ok(Report {
        picture,
        table,
        claims,
    })
}

/// The quartiles of θ's mean until the last trial ends. A trial that has ended keeps its last value.
fn course(trials: &Trials) -> impl Iterator<Item = (u64, [f64; 3])> {
    let longest = trials
        .records
        .iter()
        .max_by_key(|record| record.evaluations);
    longest
        .into_iter()
        .flat_map(|record| &record.course)
        .map(|&Moment { evaluations, .. }| {
            (
                evaluations,
                quartiles(&trials.each(|record| record.at(evaluations).mean_theta)),
            )
        })
}

/// Interpolated between the recorded moments. A trial that ends sooner counts in full.
fn evaluations_to_converge(record: &Record) -> f64 {
    let crossing = record
        .course
        .array_windows()
        .find(|[_, after]| after.mean_theta >= CONVERGED);
    crossing.map_or(record.evaluations as f64, |[before, after]| {
        let share = (CONVERGED - before.mean_theta) / (after.mean_theta - before.mean_theta);
        before.evaluations as f64 + share * (after.evaluations - before.evaluations) as f64
    })
}
