//! Optimises a function of your own with WA-ASNG: split 60 jobs between two machines so that both
//! finish together.

use snga_bernoulli::{Bernoulli, Bits};
use snga_core::{AskTell, Asng, Error};
use snga_weights::Adaptive;

/// Bit k says which machine runs job k. Higher is better.
fn balance(plan: Bits<'_>) -> i64 {
    let minutes = (1..).map(|job: i64| job * job % 97 + 1);
    let difference: i64 = plan
        .iter()
        .zip(minutes)
        .map(|(first, time)| if first { time } else { -time })
        .sum();
    -difference.abs()
}

fn main() -> Result<(), Error> {
    let (jobs, population, seed) = (60, 50, 1);
    let mut search = Asng::new(Bernoulli::new(jobs)?, Adaptive::new(population)?, seed)?;
    let mut best = (i64::MIN, String::new());
    for _ in 0..40 {
        let plans = search.ask();
        let scores: Vec<i64> = plans.iter().map(balance).collect();
        for (plan, &score) in plans.iter().zip(&scores) {
            if score > best.0 {
                best = (score, plan.to_string());
            }
        }
        search.tell(&scores)?;
    }
    println!(
        "the machines finish {} minutes apart with {}",
        -best.0, best.1
    );
    Ok(())
}
