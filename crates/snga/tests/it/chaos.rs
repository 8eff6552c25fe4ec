//! Random kills, outages, withdrawals and reopenings, against a plain record of what was told.

use std::collections::BTreeMap;
use std::fs;

use snga::run::{Ending, Pace, Run};
use snga::{Details, Optimizer, Outcome, Point};
use snga_core::Random;
use tempfile::tempdir;

use crate::support::*;

fn successes(optimizer: &Optimizer) -> BTreeMap<u64, (Point, f64)> {
    let all = optimizer
        .history()
        .filter_map(|e| Some((e.id, (e.point, e.outcome.value()?))));
    let all: Vec<_> = all.collect();
    let by_id: BTreeMap<_, _> = all.iter().cloned().collect();
    assert_eq!(by_id.len(), all.len(), "an id has two results");
    by_id
}

#[test]
fn no_acknowledged_result_is_lost_doubled_or_given_to_another_point() {
    for seed in 0..24 {
        let (mut random, mut folder) = (Random::new(seed, 7), tempdir().unwrap());
        let noisy = seed % 3 == 0;
        let builder = bits(7).seed(seed).algorithm(ALGORITHMS[seed as usize % 4]);
        let builder = builder.noisy(noisy).budget(100);
        let mut told = BTreeMap::new();
        for life in 0..=16 {
            let is_last = life == 16;
            let mut optimizer = builder.clone().open(&folder).unwrap();
            assert_eq!(successes(&optimizer), told, "seed {seed}");
            if let Some(&id) = told.keys().nth(random.below(3 * told.len())) {
                optimizer.forget(id).unwrap();
                told.remove(&id);
            }
            if is_last || random.below(3) == 0 {
                optimizer.retry_failed().unwrap();
            }
            let is_down = !is_last && random.below(4) == 0;
            let mut run = Run::start(&mut optimizer, Pace::Free, 1 + random.below(5), 1);
            let mut out = Vec::new();
            for _ in 0..if is_last { 1000 } else { random.below(30) } {
                out.extend(run.next_jobs(&mut optimizer).unwrap().concat());
                if out.is_empty() {
                    break;
                }
                let job = out.swap_remove(random.below(out.len()));
                let value = matches(&job.point) + random.uniform();
                let outcome = Outcome::from((!is_down).then_some(value));
                let ending = Ending::Finished(vec![(outcome, Details::default())]);
                run.report(&mut optimizer, job.id, ending).unwrap();
                told.extend((!is_down).then_some((job.id, (job.point, value))));
            }
            if is_last {
                assert_eq!(optimizer.evaluations(), 100, "seed {seed}");
                assert!(noisy || distinct_points(&optimizer) == 100, "seed {seed}");
            } else if random.below(2) == 0 {
                // A kill: no closing snapshot, and half a line.
                let left = killed(folder.path());
                let path = left.path().join("journal.jsonl");
                let torn = [fs::read(&path).unwrap(), b"{\"crc\":\"12".to_vec()];
                fs::write(path, torn.concat()).unwrap();
                assert_eq!(Optimizer::load(&left).unwrap().model(), optimizer.model());
                drop(optimizer);
                folder = left;
            }
        }
        assert_eq!(successes(&Optimizer::load(&folder).unwrap()), told);
    }
}

#[test]
fn however_a_study_is_amended_it_goes_on_and_a_copy_has_the_same_answer() {
    for seed in 0..48 {
        let (random, space) = (&mut Random::new(seed, 7), compiler_space());
        let builder = maximizing(space.clone()).algorithm(ALGORITHMS[seed as usize % 4]);
        let mut builder = builder.seed(seed).noisy(seed % 6 > 0).budget(12);
        if random.below(2) == 0 {
            builder = builder.baseline(space.point(&[1, 0, 0, 1, 0, 0, 0]).unwrap());
        }
        if random.below(2) == 0 {
            builder = builder.subject_to("memory <= 4");
        }
        let mut optimizer = builder.build().unwrap();
        for step in 0..250 {
            let (pending, told) = (optimizer.pending(), history(&optimizer));
            let out = pending.get(random.below(pending.len().max(1)));
            let old = told.get(random.below(told.len().max(1)));
            let mut measure = |point: &Point| {
                let value = [f64::NAN, f64::NEG_INFINITY].get(random.below(30)).copied();
                let value = value.unwrap_or(matches(point) + random.uniform());
                [
                    ("value", value),
                    ("memory", matches(point) + random.uniform()),
                ]
            };
            match (Random::new(seed, step).below(20), out, old) {
                (0, Some(out), _) => optimizer.cancel(out.id).unwrap(),
                (1, _, Some(old)) => optimizer.forget(old.id).unwrap(),
                (2, _, Some(old)) => optimizer.enqueue(&old.point).unwrap(),
                (3, _, Some(old)) => {
                    _ = optimizer
                        .add_result(&old.point, measure(&old.point))
                        .unwrap()
                }
                (4, ..) => _ = optimizer.retry_failed().unwrap(),
                (5, ..) => optimizer
                    .set_budget(Some(optimizer.evaluations() + 1 + step % 40))
                    .unwrap(),
                (6..=16, Some(out), _) => optimizer.tell(out.id, measure(&out.point)).unwrap(),
                _ => {
                    let batch = optimizer.ask_for(1 + step as usize % 4).unwrap();
                    let is_stuck = batch.is_empty() && pending.is_empty();
                    assert!(
                        !is_stuck || optimizer.stop_reason().is_some(),
                        "{seed}, {step}"
                    );
                }
            }
            if step % 25 == 24 {
                let copy = Optimizer::from_bytes(&optimizer.to_bytes().unwrap()).unwrap();
                let [own, copied] =
                    [&optimizer, &copy].map(|study| format!("{:?}", study.recommend()));
                assert_eq!(own, copied, "{seed}, {step}");
            }
        }
    }
}
