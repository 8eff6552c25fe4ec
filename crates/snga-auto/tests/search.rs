//! What each part of `auto` is for, on small problems with a hidden optimum. The contract that
//! all algorithms share is tested in `snga`.

use std::collections::{HashSet, VecDeque};

use snga_auto::{Auto, Domain, Idea, Settings};
use snga_categorical::Categorical;
use snga_core::{Error, Random};

struct Unseen(HashSet<Vec<u16>>);

impl Domain for Unseen {
    fn is_new(&self, x: &[u16]) -> bool {
        !self.0.contains(x)
    }
}

#[derive(Clone, Copy)]
struct Run {
    variables: usize,
    choices: u16,
    workers: usize,
    evaluations: u64,
    is_planned: bool,
    /// Whether a worker is given a new point as soon as it is free, and not in rounds.
    is_streamed: bool,
    without: Option<Idea>,
}

const BITS: Run = Run {
    variables: 60,
    choices: 2,
    workers: 10,
    evaluations: 1000,
    is_planned: false,
    is_streamed: false,
    without: None,
};

impl Run {
    /// Every score, in order. `function` sees which variables have their hidden right choice.
    fn scores(self, seed: u64, function: impl Fn(&[bool]) -> f64) -> Vec<f64> {
        let random = &mut Random::new(seed, 1);
        let mut hidden: Vec<(usize, u16)> = (0..self.variables)
            .map(|k| (k, random.below(self.choices.into()) as u16))
            .collect();
        random.shuffle(&mut hidden);
        let (counts, settings) = (
            vec![self.choices; self.variables],
            Settings::default().batch_size(self.workers),
        );
        let settings = self.without.map_or(settings, |idea| settings.without(idea));
        let mut search =
            Auto::new(&counts, Categorical::new(&counts).unwrap(), settings, seed).unwrap();
        search.set_remaining(self.is_planned.then_some(self.evaluations));

        let (mut seen, mut out, mut scores) = (Unseen(HashSet::new()), VecDeque::new(), Vec::new());
        for id in 0..self.evaluations {
            let mut x = vec![0; self.variables];
            search.propose(id, &mut seen, &mut x).unwrap();
            seen.0.insert(x.clone());
            out.push_back((id, x));
            if out.len() == self.workers {
                for (id, x) in out.drain(..if self.is_streamed { 1 } else { self.workers }) {
                    let score = function(
                        &hidden
                            .iter()
                            .map(|&(k, choice)| x[k] == choice)
                            .collect::<Vec<_>>(),
                    );
                    search.observe(id, &x, Some(score)).unwrap();
                    scores.push(score);
                }
            }
        }
        assert!(search.delta().is_finite());
        scores
    }

    fn mean_best(self, function: impl Fn(&[bool]) -> f64) -> f64 {
        (0..4)
            .map(|seed| {
                self.scores(seed, &function)
                    .into_iter()
                    .fold(f64::MIN, f64::max)
                    / 4.0
            })
            .sum()
    }

    fn without(self, idea: Idea) -> Self {
        Self {
            without: Some(idea),
            ..self
        }
    }
}

fn right(x: &[bool]) -> f64 {
    x.iter().filter(|&&is_right| is_right).count() as f64
}

#[test]
fn a_sum_is_solved_in_a_few_tries_of_each_move() {
    for (choices, is_streamed) in [(2, false), (2, true), (5, false), (5, true)] {
        let run = Run {
            choices,
            is_streamed,
            evaluations: 4 * 60 * u64::from(choices - 1),
            ..BITS
        };
        assert_eq!(
            run.mean_best(right),
            60.0,
            "{choices} choices, streamed: {is_streamed}"
        );
    }
}

#[test]
fn more_workers_need_fewer_rounds() {
    let rounds = [1, 16, 256].map(|workers| {
        let run = Run {
            workers,
            evaluations: 256 * 8,
            ..BITS
        };
        (0..4)
            .map(|seed| {
                run.scores(seed, right)
                    .iter()
                    .position(|&score| score == 60.0)
                    .unwrap()
                    / workers
                    + 1
            })
            .sum::<usize>()
    });
    assert!(
        rounds[0] > 4 * rounds[1] && 2 * rounds[1] > 3 * rounds[2],
        "{rounds:?}"
    );
}

#[test]
fn groups_cross_plateaus() {
    let leading = |x: &[bool]| x.iter().take_while(|&&is_right| is_right).count() as f64;
    let run = Run {
        variables: 200,
        evaluations: 500,
        ..BITS
    };
    assert!(run.mean_best(leading) > 1.2 * run.without(Idea::Groups).mean_best(leading));
}

#[test]
fn fifty_variables_are_found_among_a_thousand() {
    let run = Run {
        variables: 1000,
        workers: 50,
        evaluations: 1500,
        ..BITS
    };
    assert_eq!(run.mean_best(|x| right(&x[..50])), 50.0);
}

#[test]
fn rules_escape_traps() {
    let traps = |x: &[bool]| {
        x.chunks(4)
            .map(right)
            .map(|count| if count == 4.0 { 4.0 } else { 3.0 - count })
            .sum()
    };
    let run = Run {
        variables: 32,
        evaluations: 1200,
        is_planned: true,
        ..BITS
    };
    let (with, without) = (
        run.mean_best(traps),
        run.without(Idea::Rules).mean_best(traps),
    );
    assert!(with > without + 1.0, "{with} against {without}");
}

#[test]
fn failures_infinities_and_extreme_scales_do_not_stop_progress() {
    for (is_planned, scale) in [(false, 1e300), (true, 1e300), (true, 1e-300)] {
        let hostile = |x: &[bool]| match (x[0], x[1], x[2]) {
            (false, false, _) => f64::NAN,
            (false, _, false) => f64::NEG_INFINITY,
            _ => scale * right(x),
        };
        let best = Run {
            is_planned,
            evaluations: 500,
            ..BITS
        }
        .mean_best(hostile);
        assert!(best > 59.9 * scale, "{best} at scale {scale}");
    }
}

#[test]
fn tiny_spaces_and_constant_functions_run_to_the_end() {
    for (variables, is_planned) in [(1, false), (1, true), (2, true), (3, true), (60, true)] {
        let run = Run {
            variables,
            is_planned,
            evaluations: 400,
            ..BITS
        };
        assert_eq!(run.mean_best(|_| 7.0), 7.0);
        assert_eq!(run.mean_best(right), variables as f64);
    }
}

#[test]
fn what_does_not_fit_the_space_is_refused() {
    let new = |counts: &[u16], family: &[u16]| {
        Auto::<f64>::new(
            counts,
            Categorical::new(family).unwrap(),
            Settings::default(),
            1,
        )
    };
    assert_eq!(new(&[2, 3], &[2, 4]).err(), Some(Error::ForeignSamples));
    assert_eq!(new(&[2], &[2, 2]).err(), Some(Error::ForeignSamples));
    assert_eq!(new(&[1], &[1]).err(), Some(Error::Variables(0)));
    let mut search = new(&[2, 3], &[2, 3]).unwrap();
    assert!(
        search
            .propose(0, &mut Unseen(HashSet::new()), &mut [0])
            .is_err()
    );
    assert!(search.observe(0, &[0, 3], Some(1.0)).is_err());
    assert!(search.observe(0, &[0], Some(1.0)).is_err());
}
