//! The runs that each idea is judged on.

use snga_auto::Idea;

use crate::{mixed, problems};

pub const IDEAS: [Idea; 12] = [
    Idea::Surrogate,
    Idea::Model,
    Idea::BudgetStep,
    Idea::Restarts,
    Idea::Walk,
    Idea::Groups,
    Idea::Combinations,
    Idea::Descents,
    Idea::Probes,
    Idea::Recognition,
    Idea::Rules,
    Idea::Steps,
];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Protocol {
    /// How many evaluations are made, in rounds of `batch`.
    pub evaluations: u64,
    pub batch: usize,
    /// Whether the search is told that number as its budget.
    pub is_planned: bool,
    /// Whether a new search takes over halfway, and is given the results so far.
    pub is_rebuilt: bool,
}

fn open(evaluations: u64, batch: usize) -> Protocol {
    Protocol {
        evaluations,
        batch,
        is_planned: false,
        is_rebuilt: false,
    }
}

fn planned(evaluations: u64, batch: usize) -> Protocol {
    Protocol {
        is_planned: true,
        ..open(evaluations, batch)
    }
}

fn rebuilt(evaluations: u64, batch: usize) -> Protocol {
    Protocol {
        is_rebuilt: true,
        ..open(evaluations, batch)
    }
}

pub fn all_problems() -> impl Iterator<Item = &'static str> {
    problems::NAMES.into_iter().chain(mixed::NAMES)
}

/// The problems that an idea has a part in, each with the protocols that leave it room to act.
pub fn of(idea: Idea) -> Vec<(&'static str, Protocol)> {
    let is_noisy = |name: &&str| name.starts_with("n-");
    let (_, choices): (Vec<_>, _) = problems::NAMES.into_iter().partition(is_noisy);
    let (_, numbers): (Vec<_>, _) = mixed::NAMES.into_iter().partition(is_noisy);
    let (names, protocols): (Vec<_>, _) = match idea {
        Idea::Surrogate => (all_problems().collect(), vec![planned(100, 1)]),
        Idea::BudgetStep => (problems::NAMES.to_vec(), vec![planned(1000, 50)]),
        Idea::Restarts => (choices, vec![open(40_000, 100)]),
        Idea::Recognition => (choices, vec![rebuilt(800, 20)]),
        Idea::Rules => (choices, vec![planned(3000, 50)]),
        Idea::Steps => (numbers, vec![open(2000, 100)]),
        Idea::Combinations => (choices, vec![open(400, 100), open(4000, 100)]),
        _ => (choices, vec![planned(1000, 50), open(4000, 100)]),
    };
    let cases = |name| protocols.iter().map(move |&protocol| (name, protocol));
    names.into_iter().flat_map(cases).collect()
}
