//! The learning rate of ASNG and WA-ASNG. The paper's caption has λ = 100 and its text λ = 50.

use anyhow::Result;

use super::{MORE, Report, step_size};
use crate::claim::Claim;
use crate::lab::Lab;
use crate::methods::{ASNG, WA_ASNG};
use crate::trial::Function::{BinVal, LeadingOnes};

pub fn make(lab: &Lab) -> Result<Report> {
    let results = lab.run(
        &[ASNG, WA_ASNG],
        &lab.plan.largest(&[BinVal, LeadingOnes], &[50, 100]),
    )?;
    let claim = Claim::new(
        "On BinVal and LeadingOnes, WA-ASNG keeps a higher learning rate than ASNG",
        "Mean δ of WA-ASNG ÷ ASNG's",
        MORE,
        results.ratios(
            WA_ASNG,
            &[ASNG],
            |trials| step_size::mean(&results, trials),
            |_| true,
        ),
    );
    step_size::report("The learning rate in a typical trial", lab, &results, claim)
}
