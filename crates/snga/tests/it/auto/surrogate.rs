//! Short runs, which the surrogate decides.

use snga::{Float, Int, Optimizer, Point, Space};
use snga_auto::Idea;
use snga_core::Random;

use super::{Run, best, hidden, mean, right};
use crate::support::noise;

fn space() -> Space {
    let space = Space::builder()
        .range("a", Float::new(0.0, 1.0))
        .range("b", Float::new(0.0, 1.0))
        .range("count", Int::new(0, 20))
        .range("unused", Float::new(0.0, 1.0))
        .parameter("kind", ["x", "y", "z"])
        .range("c", Float::new(0.0, 1.0))
        .condition("c", "kind", ["y"]);
    space.require("a + b <= 1.2").build().unwrap()
}

fn number(point: &Point, name: &str) -> Option<f64> {
    point.get(name)?.as_f64()
}

/// At most 0. A random point scores about −0.8.
fn bowl(point: &Point) -> f64 {
    let gap = |name, best: f64, unit: f64| {
        number(point, name).map_or(0.2, |value| (value / unit - best).powi(2))
    };
    -gap("a", 0.8, 1.0) - gap("b", 0.15, 1.0) - gap("count", 0.3, 20.0) - gap("c", 0.7, 1.0)
}

fn loss(run: Run, score: impl Fn(&Point) -> f64) -> f64 {
    mean(4, |seed| -best(&run.search(&space(), seed, &score)))
}

#[test]
fn sixty_evaluations_go_much_further_however_they_are_handed_out() {
    for (workers, is_planned, is_streamed) in [
        (1, true, false),
        (1, false, false),
        (6, true, false),
        (6, true, true),
    ] {
        let run = Run {
            is_streamed,
            ..Run::new(workers, 60).planned(is_planned)
        };
        let [with, without] = [run, run.without(Idea::Surrogate)].map(|run| loss(run, bowl));
        assert!(with < 0.1 * without, "{with} against {without} in {run:?}");
    }
}

#[test]
fn failures_penalties_and_extreme_scales_beside_the_optimum_do_no_harm() {
    for (bad, scale) in [
        (f64::NAN, 1e300),
        (f64::NEG_INFINITY, 1e-300),
        (-1e9, 1.0),
        (f64::MIN, 1.0),
    ] {
        let is_bad = |point: &Point| number(point, "b").unwrap() > 0.3;
        let score = |point: &Point| {
            if is_bad(point) {
                bad
            } else {
                scale * bowl(point)
            }
        };
        let found = loss(Run::new(1, 80).planned(true), score) / scale;
        assert!(found < 0.03, "{found} with {bad}");
    }
}

#[test]
fn it_finds_an_optimum_that_lies_on_a_limit_and_the_way_into_a_narrow_one() {
    // `a` is best at 0.8, so the best score within a limit is −(0.8 − limit)².
    for limit in [0.5, 0.01] {
        let run = Run::new(1, 80).planned(true);
        let [with, without] = [run, run.without(Idea::Surrogate)].map(|run| {
            mean(6, |seed| {
                let builder = run.builder(&space(), seed).metric("score");
                let mut optimizer = (builder.subject_to(format!("a <= {limit}")).build()).unwrap();
                while let Some(asked) = optimizer.ask().unwrap().pop() {
                    let a = number(&asked.point, "a").unwrap();
                    let measured = [("score", bowl(&asked.point)), ("a", a)];
                    optimizer.tell(asked.id, measured).unwrap();
                }
                let answer = optimizer.recommend().unwrap();
                let loss = -answer.value - (0.8_f64 - limit).powi(2);
                if answer.feasible { loss } else { 1.0 }
            })
        });
        assert!(with < 0.5 * without, "{with} against {without} at {limit}");
    }
}

#[test]
fn results_from_outside_guide_the_first_proposals() {
    let found = mean(4, |seed| {
        let earlier = Run::new(40, 40).search(&space(), seed, bowl);
        let run = Run::new(1, 10).planned(true);
        let mut optimizer: Optimizer = run.builder(&space(), seed + 10).build().unwrap();
        for result in earlier.history() {
            optimizer.add_result(&result.point, result.outcome).unwrap();
        }
        for _ in 0..10 {
            let candidate = optimizer.ask().unwrap().remove(0);
            (optimizer.tell(candidate.id, bowl(&candidate.point))).unwrap();
        }
        best(&optimizer) / best(&earlier)
    });
    assert!(found < 0.2, "{found}");
}

#[test]
fn forty_bits_are_nearly_solved_in_as_many_evaluations() {
    let (space, run) = (Space::bits(40).unwrap(), Run::new(1, 40).planned(true));
    let found = mean(4, |seed| {
        best(&run.search(&space, seed, hidden(&space, seed, right)))
    });
    assert!(found >= 37.5, "{found}");
}

#[test]
fn under_noise_the_answer_rests_on_every_result() {
    let run = Run {
        is_noisy: true,
        ..Run::new(1, 80).planned(true)
    };
    let [with, without] = [run, run.without(Idea::Surrogate)].map(|run| {
        mean(6, |seed| {
            let random = &mut Random::new(seed, 9);
            let optimizer = run.search(&space(), seed, |p| bowl(p) + 0.1 * random.uniform());
            -bowl(&optimizer.recommend().unwrap().point)
        })
    });
    assert!(with < without, "{with} against {without}");
}

#[test]
fn under_noise_it_keeps_to_the_best_of_few_points() {
    let space = Space::builder().parameter("a", [2, 0, 1]);
    let space = space.parameter("b", [2, 0, 1]).build().unwrap();
    let sum = |point: &Point| number(point, "a").unwrap() + number(point, "b").unwrap();
    let run = Run {
        is_noisy: true,
        ..Run::new(1, 240)
    };
    for seed in 0..4 {
        let random = &mut Random::new(seed, 9);
        let optimizer = run.search(&space, seed, |point| random.uniform() - sum(point));
        let late = optimizer.history().skip(140);
        // Twice what chance would give.
        let best = late.filter(|result| sum(&result.point) == 0.0).count();
        assert!(best > 22, "{best} of 100 with seed {seed}");
    }
}

#[test]
fn under_noise_no_one_point_takes_most_of_the_search() {
    let space = Space::builder().parameter("a", 0..6).parameter("b", 0..6);
    let space = space.build().unwrap();
    let run = Run {
        is_noisy: true,
        ..Run::new(1, 120)
    };
    let distance = |point: &Point, name| (number(point, name).unwrap() - 2.0).powi(2);
    for seed in 0..4 {
        let random = &mut Random::new(seed, 9);
        let optimizer = run.search(&space, seed, |point| {
            4.0 * random.uniform() - distance(point, "a") - distance(point, "b")
        });
        let mut counts = [0; 36];
        for result in optimizer.history() {
            counts[usize::from(6 * result.point.x()[0] + result.point.x()[1])] += 1;
        }
        assert!(counts.iter().all(|&count| count < 60), "{counts:?}");
    }
}

#[test]
fn under_noise_it_seeks_the_best_mean_and_not_the_luckiest_results() {
    let space = Space::builder().range("a", Float::new(0.0, 1.0));
    let space = space.range("b", Float::new(0.0, 1.0)).build().unwrap();
    let run = Run {
        is_noisy: true,
        ..Run::new(1, 150).planned(true)
    };
    let a = |point: &Point| number(point, "a").unwrap();
    let searched = mean(12, |seed| {
        let mut ids = 0..;
        // The mean cost doubles along `a`, while its median falls to two thirds.
        let optimizer = run.search(&space, seed, |point| {
            let spread = 0.01 + 1.5 * a(point);
            let luck = spread * noise(seed, ids.next().unwrap()) - spread * spread / 2.0;
            -(1.0 + a(point) + (number(point, "b").unwrap() - 0.3).powi(2)) * luck.exp()
        });
        let late = optimizer.history().skip(50).take(50);
        late.map(|result| a(&result.point)).sum::<f64>() / 50.0
    });
    assert!(searched < 0.45, "{searched}");
}

#[test]
fn a_long_run_goes_without_it() {
    let run = Run::new(10, 5000).planned(true);
    let [with, without] = [run, run.without(Idea::Surrogate)].map(|run| {
        let mut optimizer = run.builder(&space(), 1).build().unwrap();
        Run::new(10, 100).advance(&mut optimizer, bowl);
        optimizer
    });
    assert!(with.history().eq(without.history()));
}
