//! The learning rate by weighting, on OneMax. The paper's caption has λ = 25 and its text λ = 100.

use anyhow::Result;

use super::{MORE, Report, step_size};
use crate::claim::Claim;
use crate::lab::Lab;
use crate::methods::{ASNG, CMA, CMA_NORMALIZED, LINEAR, WA_ASNG, WEIGHTINGS};
use crate::plot::Picture;
use crate::trial::Function::OneMax;

pub fn make(lab: &Lab) -> Result<Report> {
    let results = lab.run(&WEIGHTINGS, &lab.plan.largest(&[OneMax], &[25, 100]))?;
    let typical = lab.typical(&results)?;
    let claims = vec![Claim::new(
        "On OneMax, linear weights keep the highest learning rate",
        "Mean δ with linear weights ÷ that of each other method",
        MORE,
        results.ratios(
            LINEAR,
            &[ASNG, CMA, CMA_NORMALIZED, WA_ASNG],
            |trials| step_size::mean(&results, trials),
            |_| true,
        ),
    )];
    let title = "The learning rate by weighting, in a typical trial".into();
    let picture = Picture {
        title,
        columns: 2,
        panels: step_size::panels(&typical),
    };
    Ok(Report {
        picture,
        table: step_size::table(&typical),
        claims,
    })
}
