//! The learning rate by weighting, on OneMax. The paper's caption has λ = 25 and its text λ = 100.

use anyhow::Result;

use super::{MORE, Report, step_size};
use crate::claim::Claim;
use crate::lab::Lab;
use crate::methods::{ASNG, CMA, CMA_NORMALIZED, LINEAR, WA_ASNG, WEIGHTINGS};
use crate::trial::Function::OneMax;

pub fn make(lab: &Lab) -> Result<Report> {
    let results = lab.run(&WEIGHTINGS, &lab.plan.largest(&[OneMax], &[25, 100]))?;
    let claim = Claim::new(
        "On OneMax, linear weights keep the highest learning rate",
        "Mean δ with linear weights ÷ that of each other method",
        MORE,
        results.ratios(
            LINEAR,
            &[ASNG, CMA, CMA_NORMALIZED, WA_ASNG],
            |trials| step_size::mean(&results, trials),
            |_| true,
        ),
    );
    step_size::report(
        "The learning rate by weighting, in a typical trial",
        lab,
        &results,
        claim,
    )
}
