use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;

use snga::{Driver, Error, Job, StopReason};

use crate::support::*;

/// Finishes in an order that has nothing to do with the ids.
fn jittery(job: &Job) -> f64 {
    thread::sleep(std::time::Duration::from_micros(job.id() * 37 % 200));
    matches(job.point()) + noise(0, job.id())
}

#[test]
fn rounds_give_the_same_run_on_any_number_of_threads() {
    let builder = bits(30).noisy(true).batch_size(10).budget(95);
    let mut by_hand = builder.clone().build().unwrap();
    run(&mut by_hand, |id, point| matches(point) + noise(0, id));
    for workers in [1, 3, 16] {
        let mut optimizer = builder.clone().build().unwrap();
        assert_eq!(
            Driver::rounds(workers)
                .run(&mut optimizer, jittery)
                .unwrap(),
            StopReason::Budget
        );
        assert_eq!(history(&optimizer), history(&by_hand));
    }
}

#[test]
fn a_slow_evaluation_holds_up_no_other_worker() {
    let mut optimizer = bits(30).budget(100).build().unwrap();
    let finished = AtomicUsize::new(0);
    let objective = |job: &Job| {
        while job.id() == 0 && finished.load(SeqCst) < 99 {
            thread::yield_now();
        }
        finished.fetch_add(1, SeqCst)
    };
    Driver::asynchronous(3)
        .run(&mut optimizer, objective)
        .unwrap();
    assert_eq!(optimizer.evaluation(0).unwrap().outcome.value(), Some(99.0));
}

#[test]
fn jobs_that_run_at_once_have_different_workers() {
    let busy = [const { AtomicBool::new(false) }; 4];
    let mut optimizer = bits(30).budget(100).build().unwrap();
    let objective = |job: &Job| {
        assert!(!busy[job.worker()].swap(true, SeqCst));
        let value = jittery(job);
        busy[job.worker()].store(false, SeqCst);
        value
    };
    Driver::asynchronous(4)
        .run(&mut optimizer, objective)
        .unwrap();
    assert_eq!((optimizer.evaluations(), optimizer.failures()), (100, 0));
}

#[test]
fn a_panic_is_a_failed_evaluation() {
    for driver in [
        Driver::rounds(1),
        Driver::rounds(2),
        Driver::asynchronous(2),
    ] {
        let mut optimizer = bits(30).budget(10).build().unwrap();
        driver
            .run(&mut optimizer, |job| {
                if job.id() == 3 {
                    panic!("job {}", job.id())
                } else {
                    1.0
                }
            })
            .unwrap();
        assert_eq!((optimizer.evaluations(), optimizer.failures()), (10, 1));
        assert_eq!(
            optimizer.evaluation(3).unwrap().outcome.failure(),
            Some("panicked: job 3")
        );
    }
}

#[test]
fn a_callback_stops_the_run_and_a_second_driver_completes_it() {
    let builder = bits(30).batch_size(10).budget(50);
    let mut optimizer = builder.clone().build().unwrap();
    let driver = Driver::rounds(2).callback(|_, evaluation| match evaluation.id {
        12 => ControlFlow::Break(()),
        _ => ControlFlow::Continue(()),
    });
    assert_eq!(
        driver
            .run(&mut optimizer, |job| matches(job.point()))
            .unwrap(),
        StopReason::Callback
    );
    assert!((13..=20).contains(&optimizer.evaluations()));
    Driver::rounds(2)
        .run(&mut optimizer, |job| matches(job.point()))
        .unwrap();
    assert_eq!(history(&optimizer), history(&finished(builder)));
}

#[test]
fn abandoned_jobs_stay_pending_and_the_others_are_kept() {
    for driver in [Driver::rounds(3), Driver::asynchronous(3)] {
        let mut optimizer = bits(30).build().unwrap();
        let last_started = AtomicBool::new(false);
        let objective = |job: &Job| {
            last_started.fetch_or(job.id() == 2, SeqCst);
            while !(job.is_stopping() || job.id() == 0 && last_started.load(SeqCst)) {
                thread::yield_now();
            }
            if job.id() < 2 {
                job.abandon();
            }
            1.0
        };
        assert_eq!(
            driver.run(&mut optimizer, objective).unwrap(),
            StopReason::Callback
        );
        assert!(
            optimizer
                .pending()
                .iter()
                .map(|candidate| candidate.id)
                .eq([0, 1])
        );
        assert!(optimizer.history().map(|evaluation| evaluation.id).eq([2]));
    }
}

#[test]
fn a_driver_needs_a_worker() {
    let result = Driver::rounds(0).run(&mut bits(3).build().unwrap(), jittery);
    assert!(matches!(
        result,
        Err(Error::Setting {
            name: "workers",
            ..
        })
    ));
}
