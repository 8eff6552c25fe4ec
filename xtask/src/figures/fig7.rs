//! The adapted weights on BinVal, beside the CMA-ES normalized ones.

use anyhow::Result;

use super::weights::{self, distance, scaled_like};
use super::{ABOUT_EQUAL, LESS, Report};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{ASNG, CMA_NORMALIZED, WA_ASNG};
use crate::plot::{Axis, Panel, Picture, Point, Series, Style};
use crate::results::Trials;
use crate::table::{Table, number};
use crate::trial::Function::BinVal;
use crate::trial::{Method, Record, Weights};

const POPULATION: usize = 100;

pub fn make(lab: &Lab) -> Result<Report> {
    let tasks = lab.plan.largest(&[BinVal], &[POPULATION]);
    let results = lab.run(&[WA_ASNG, CMA_NORMALIZED], &tasks)?;
    let trial = lab.typical(&results)?.swap_remove(0);
    let model = Weights::CmaNormalized.fixed(POPULATION)?;
    let model = model.as_slice();
    let course: Vec<_> = trial
        .snapshots
        .iter()
        .map(|at| (at.evaluations as f64, scaled_like(&at.weights, model)))
        .collect();
    let ((start, first), (end, last)) = (&course[0], &course[course.len() - 1]);
    let ranks = || (0..POPULATION).step_by(10);

    let mut table = Table::new(["seed", "evaluations", "rank", "weight", "cma_normalized"]);
    for (evaluations, weights) in &course {
        for rank in ranks() {
            let cells = [*evaluations, rank as f64 + 1.0, weights[rank], model[rank]]
                .map(|value| number(value, 6));
            table.push(
                trial.setting,
                [trial.seed.to_string()].into_iter().chain(cells),
            );
        }
    }

    let over_time = ranks().flat_map(|rank| {
        let style = Style::graded(rank as f64 / 90.0);
        let adapted = course
            .iter()
            .map(|(x, weights)| Point::at(*x, weights[rank]))
            .collect();
        let fixed = [*start, *end].map(|x| Point::at(x, model[rank])).to_vec();
        [
            Series {
                label: None,
                style: style.dashed().thin(),
                points: fixed,
            },
            Series {
                label: Some(format!("Rank {}", rank + 1)),
                style,
                points: adapted,
            },
        ]
    });
    let by_rank = |method: Method, label: &str, weights: &[f64]| Series {
        label: Some(label.into()),
        style: method.style(),
        points: (1..)
            .zip(weights)
            .map(|(rank, &weight)| Point::at(f64::from(rank), weight))
            .collect(),
    };
    let panel = |title: &str, x, series| Panel {
        title: title.into(),
        x: Axis::linear(x),
        y: Axis::linear("Weight").shared(),
        series,
    };
    let shapes = vec![
        by_rank(ASNG, "First weights", first),
        by_rank(CMA_NORMALIZED, "CMA-ES normalized", model),
        by_rank(WA_ASNG, "Last weights", last),
    ];
    let picture = Picture {
        title: format!(
            "The weights of WA-ASNG in a typical trial on {}",
            tasks[0].label()
        ),
        columns: 2,
        panels: vec![
            panel(
                "Every 10th rank; CMA-ES normalized is dashed",
                "Evaluations",
                over_time.collect(),
            ),
            panel("Every rank", "Rank", shapes),
        ],
    };

    let nearness = |record: &Record| distance(&record.last_weights, model) / distance(first, model);
    let claims = vec![
        Claim::new(
            "The weights change significantly",
            "Median distance from the first weights to the last",
            Bound::Above(weights::CHANGED),
            results.medians(WA_ASNG, weights::change, |_| true),
        ),
        Claim::new(
            "The weights approach the CMA-ES normalized ones",
            "Median distance to them at the end ÷ the distance at the start",
            LESS,
            results.medians(WA_ASNG, nearness, |_| true),
        ),
        Claim::new(
            "Here ASNG with CMA-ES normalized weights performs nearly as WA-ASNG does",
            "Its SP1 ÷ WA-ASNG's",
            ABOUT_EQUAL,
            results.ratios(CMA_NORMALIZED, &[WA_ASNG], Trials::sp1, |_| true),
        ),
    ];
    Ok(Report {
        picture,
        table,
        claims,
    })
}
