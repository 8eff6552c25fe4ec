//! The paper's settings against snga's defaults: averaged ties and centred weights.

use anyhow::Result;

use super::cost::{self, Statistic};
use super::{LESS, Report, is_hard_case, is_reported_failure};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{ASNG, WA_ASNG};
use crate::plan::POPULATIONS;
use crate::plot::Picture;
use crate::results::Trials;
use crate::trial::{Method, Record, Settings, Task};

const OUR_ASNG: Method = Method {
    settings: Settings::Default,
    ..ASNG
};
const OUR_WA_ASNG: Method = Method {
    settings: Settings::Default,
    ..WA_ASNG
};
const ONLY_TIES: Method = Method {
    settings: Settings::AveragedTies,
    ..WA_ASNG
};
const ONLY_CENTRING: Method = Method {
    settings: Settings::CentredWeights,
    ..WA_ASNG
};

pub fn make(lab: &Lab) -> Result<Report> {
    let methods = [
        ASNG,
        OUR_ASNG,
        WA_ASNG,
        OUR_WA_ASNG,
        ONLY_TIES,
        ONLY_CENTRING,
    ];
    let tasks = lab.plan.grid();
    let mut results = lab.run(&methods[..4], &tasks)?;
    // The two changes are told apart only where the paper's settings fail.
    let hard: Vec<_> = tasks
        .iter()
        .copied()
        .filter(|&task| is_hard_case(task))
        .collect();
    results.0.extend(lab.run(&methods[4..], &hard)?.0);

    let failing = |task| is_reported_failure(lab.plan, task);
    let largest_failing =
        |task: Task| failing(task) && task.dimension == lab.plan.largest_dimension();
    let cures = |statement, method| {
        Claim::new(
            statement,
            "SP1 of WA-ASNG so changed ÷ SP1 of the paper's ASNG",
            LESS,
            results.ratios(method, &[ASNG], Trials::sp1, failing),
        )
    };
    let costs_little = |statement, ours, papers| {
        let cases = results.ratios(ours, &[papers], Trials::sp1, |_| true);
        Claim::new(
            statement,
            "SP1 with our defaults ÷ SP1 with the paper's settings",
            Bound::Below(1.1),
            cases,
        )
    };
    let claims = vec![
        Claim::new(
            "Where the paper's WA-ASNG is at its worst, its weights end up nearly all positive",
            "Median share of the last weights that are positive",
            Bound::Above(0.8),
            results.medians(WA_ASNG, positive_share, largest_failing),
        ),
        cures(
            "Our defaults cure WA-ASNG's failure on LeadingOnes with λ = 25",
            OUR_WA_ASNG,
        ),
        cures("Averaged ties alone cure it", ONLY_TIES),
        cures("Centred weights alone cure it", ONLY_CENTRING),
        costs_little(
            "Our defaults nowhere cost WA-ASNG more than 10%",
            OUR_WA_ASNG,
            WA_ASNG,
        ),
        costs_little(
            "Our defaults nowhere cost ASNG more than 10%",
            OUR_ASNG,
            ASNG,
        ),
    ];
    let picture = Picture {
        title: "The paper's settings and our defaults: median and quartiles of the evaluations"
            .into(),
        columns: POPULATIONS.len(),
        panels: cost::grid_panels(&results, &methods, &tasks, Statistic::Median),
    };
    Ok(Report {
        picture,
        table: cost::table(&results),
        claims,
    })
}

fn positive_share(record: &Record) -> f64 {
    let positive = record
        .last_weights
        .iter()
        .filter(|&&weight| weight > 0.0)
        .count();
    positive as f64 / record.last_weights.len() as f64
}
