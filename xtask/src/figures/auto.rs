//! snga's default strategy, with no budget, against the paper's WA-ASNG.

use anyhow::Result;

use super::cost::{self, Statistic};
use super::{LESS, Report};
use crate::claim::{Bound, Claim};
use crate::lab::Lab;
use crate::methods::{AUTO, WA_ASNG};
use crate::results::Trials;
use crate::statistics::Estimate;

const RATIO: &str = "SP1 of auto ÷ SP1 of WA-ASNG";

pub fn make(lab: &Lab) -> Result<Report> {
    let grid = lab.run(&[WA_ASNG, AUTO], &lab.plan.grid())?;
    let noisy = lab.run(&[WA_ASNG, AUTO], &lab.plan.noisy())?;
    let ratios = grid.ratios(AUTO, &[WA_ASNG], Trials::sp1, |_| true);
    let overall = Estimate::geometric_mean(ratios.iter().map(|(_, ratio)| ratio.clone()).collect());
    let claims = vec![
        Claim::new(
            "Over the grid of figure 1, auto needs 1.5 times fewer evaluations",
            RATIO,
            Bound::Below(0.66),
            [("Geometric mean".to_owned(), overall)],
        ),
        Claim::new(
            "It nowhere needs 1.1 times more",
            RATIO,
            Bound::Below(1.1),
            ratios,
        ),
        Claim::new(
            "It needs fewer at each noise level of figure 8",
            RATIO,
            LESS,
            noisy.ratios(AUTO, &[WA_ASNG], Trials::sp1, |_| true),
        ),
    ];
    let title = "auto against the paper's WA-ASNG: SP1, and the success rate where below 1";
    let mut report = cost::on_grid(title, &grid, Statistic::Sp1, claims);
    let under_noise = cost::under_noise(title, &noisy, Vec::new());
    report.picture.panels.extend(under_noise.picture.panels);
    report.table.append(under_noise.table);
    Ok(report)
}
