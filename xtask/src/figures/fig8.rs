//! SP1 by weighting on OneMax with Gaussian noise.

use anyhow::Result;

use super::{LESS, MORE, Report, cost};
use crate::claim::Claim;
use crate::lab::Lab;
use crate::methods::{ASNG, CMA_NORMALIZED, FIXED_WEIGHTINGS, WA_ASNG, WEIGHTINGS};
use crate::results::Trials;

pub fn make(lab: &Lab) -> Result<Report> {
    let tasks = lab.plan.noisy();
    let results = lab.run(&WEIGHTINGS, &tasks)?;
    let (quietest, noisiest) = (tasks[0], tasks[tasks.len() - 1]);
    let handicap = |method, task| results.of(method, task).sp1() / results.of(WA_ASNG, task).sp1();
    let claims = vec![
        Claim::new(
            "Under noise, WA-ASNG has the lowest SP1",
            "SP1 of WA-ASNG ÷ that of each fixed weighting",
            LESS,
            results.ratios(WA_ASNG, &FIXED_WEIGHTINGS, Trials::sp1, |_| true),
        ),
        Claim::new(
            "Under the strongest noise, WA-ASNG has the highest success rate",
            "Success rate of WA-ASNG ÷ that of each fixed weighting",
            MORE,
            results.ratios(WA_ASNG, &FIXED_WEIGHTINGS, Trials::success_rate, |task| {
                task == noisiest
            }),
        ),
        Claim::new(
            "The default and the CMA-ES normalized weights deteriorate as the noise grows",
            "Their SP1 relative to WA-ASNG's, at the strongest noise ÷ at the weakest,",
            MORE,
            [ASNG, CMA_NORMALIZED].map(|method| {
                (
                    method.label(),
                    handicap(method, noisiest) / handicap(method, quietest),
                )
            }),
        ),
    ];
    let title = "SP1 under Gaussian noise, and the success rate where below 1";
    Ok(cost::under_noise(title, &results, claims))
}
