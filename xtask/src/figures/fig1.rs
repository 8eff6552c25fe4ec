//! Evaluations to the optimum, for ASNG, PBIL and WA-ASNG.

use anyhow::Result;

use super::cost::{self, Statistic};
use super::{ABOUT_EQUAL, LESS, MORE, Report, is_reported_failure, weights};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{ASNG, PBIL, WA_ASNG};
use crate::plan::POPULATIONS;
use crate::plot::Picture;
use crate::results::Trials;
use crate::trial::Function::{BinVal, LeadingOnes, OneMax};
use crate::trial::Task;

pub fn make(lab: &Lab) -> Result<Report> {
    let (methods, tasks) = ([ASNG, PBIL, WA_ASNG], lab.plan.grid());
    let results = lab.run(&methods, &tasks)?;
    let against = |rivals, chosen: &dyn Fn(Task) -> bool| {
        results.ratios(WA_ASNG, rivals, Trials::median_evaluations, chosen)
    };
    let claims = vec![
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
            "SP1 of WA-ASNG with λ = 25 ÷ its SP1 with λ = 50",
            MORE,
            tasks
                .iter()
                .filter(|&&task| is_reported_failure(lab.plan, task))
                .map(|&task| {
                    let sp1 = |population| results.of(WA_ASNG, Task { population, ..task }).sp1();
                    (task.label(), sp1(25) / sp1(50))
                }),
        ),
    ];
    let picture = Picture {
        title: "Evaluations to the optimum: median, quartiles, and the success rate where below 1"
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
