//! The paper's settings against snga's defaults: averaged ties and centred weights.

use anyhow::Result;

use super::cost::{self, Statistic};
use super::{LESS, Report, is_hard_case, is_reported_failure, weights};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{ASNG, WA_ASNG};
use crate::plan::Plan;
use crate::results::{Results, Trials};
use crate::trial::{Method, Record, Settings, Task};

const OUR_ASNG: Method = ASNG.with(Settings::Default);
const OUR_WA_ASNG: Method = WA_ASNG.with(Settings::Default);
const ONLY_TIES: Method = WA_ASNG.with(Settings::AveragedTies);
const ONLY_CENTRING: Method = WA_ASNG.with(Settings::CentredWeights);

pub fn make(lab: &Lab) -> Result<Report> {
    let mut tasks = lab.plan.grid();
    let mut results = lab.run(&[ASNG, OUR_ASNG, WA_ASNG, OUR_WA_ASNG], &tasks)?;
    // The two changes are told apart only where the paper's settings fail.
    tasks.retain(|&task| is_hard_case(task));
    results
        .0
        .extend(lab.run(&[ONLY_TIES, ONLY_CENTRING], &tasks)?.0);
    let title = "The paper's settings and our defaults: median and quartiles of the evaluations";
    Ok(cost::on_grid(
        title,
        &results,
        Statistic::Median,
        claims(lab.plan, &results),
    ))
}

fn claims(plan: &Plan, results: &Results) -> Vec<Claim> {
    let failing = |task| is_reported_failure(plan, task);
    let largest_failing = |task: Task| failing(task) && task.dimension == plan.largest_dimension();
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
    vec![
        Claim::new(
            "Where the paper's WA-ASNG is at its worst, its weights lose their balance",
            "Median Σw ÷ Σ abs(w) of the last weights",
            Bound::Above(0.8),
            results.medians(WA_ASNG, imbalance, largest_failing),
        ),
        Claim::new(
            "There, nearly all ranks end up with a positive weight",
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
    ]
}

fn imbalance(record: &Record) -> f64 {
    record.last_weights.iter().sum::<f64>() / weights::size(&record.last_weights)
}

fn positive_share(record: &Record) -> f64 {
    let positive = record
        .last_weights
        .iter()
        .filter(|&&weight| weight > 0.0)
        .count();
    positive as f64 / record.last_weights.len() as f64
}
