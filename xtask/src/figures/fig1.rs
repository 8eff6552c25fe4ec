//! Evaluations to the optimum, for ASNG, PBIL and WA-ASNG.

use anyhow::Result;

use super::cost::{self, Statistic};
use super::{ABOUT_EQUAL, LESS, MORE, Report, is_reported_failure, weights};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{ASNG, PBIL, WA_ASNG};
use crate::plan::Plan;
use crate::results::{Results, Trials};
use crate::trial::Function::{BinVal, LeadingOnes, OneMax};
use crate::trial::Task;

pub fn make(lab: &Lab) -> Result<Report> {
    let results = lab.run(&[ASNG, PBIL, WA_ASNG], &lab.plan.grid())?;
    let title = "Evaluations to the optimum: median, quartiles, and the success rate where below 1";
    Ok(cost::on_grid(
        title,
        &results,
        Statistic::Median,
        claims(lab.plan, &results),
    ))
}

fn claims(plan: &Plan, results: &Results) -> Vec<Claim> {
    let relative = |task| results.of(WA_ASNG, task).sp1() / results.of(ASNG, task).sp1();
    let failures = plan
        .grid()
        .into_iter()
        .filter(|&task| is_reported_failure(plan, task));
    let against = |rivals, chosen: &dyn Fn(Task) -> bool| {
        results.ratios(WA_ASNG, rivals, Trials::median_evaluations, chosen)
    };
    vec![
        Claim::new(
            "On BinVal, WA-ASNG needs the fewest evaluations at every N and λ",
            "Median evaluations of WA-ASNG ÷ ASNG's and PBIL's",
            LESS,
            against(&[ASNG, PBIL], &|task| task.function == BinVal),
        ),
        Claim::new(
            "On LeadingOnes with λ ≥ 50, WA-ASNG beats ASNG and PBIL",
            "Median evaluations of WA-ASNG ÷ ASNG's and PBIL's",
            LESS,
            against(&[ASNG, PBIL], &|task| {
                task.function == LeadingOnes && task.population >= 50
            }),
        ),
        Claim::new(
            "On OneMax, WA-ASNG and ASNG are almost equal",
            "Median evaluations of WA-ASNG ÷ ASNG's",
            ABOUT_EQUAL,
            against(&[ASNG], &|task| task.function == OneMax),
        ),
        Claim::new(
            "On OneMax, a run ends before weight adaptation takes effect",
            "Median distance from the first weights to the last",
            Bound::Below(weights::CHANGED),
            results.medians(WA_ASNG, weights::change, |task| task.function == OneMax),
        ),
        Claim::new(
            "On LeadingOnes with λ = 25, WA-ASNG deteriorates at the two largest N",
            "SP1 of WA-ASNG relative to ASNG's, with λ = 25 ÷ with λ = 50,",
            MORE,
            failures.map(|task| {
                (
                    task.label(),
                    relative(task)
                        / relative(Task {
                            population: 50,
                            ..task
                        }),
                )
            }),
        ),
    ]
}
