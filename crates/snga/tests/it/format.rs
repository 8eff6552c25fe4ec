//! Studies that an earlier release stored. These files are never written again.

use std::fs;
use std::path::{Path, PathBuf};

use snga::{Optimizer, Origin, Outcome, Space, StopReason};
use tempfile::tempdir;

use crate::support::*;

fn sample(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/data/v1")
        .join(name)
}

#[test]
fn a_folder_of_version_1_reads_and_resumes() {
    let read = Optimizer::load(sample("folder")).unwrap();
    assert_eq!(
        (read.space(), read.budget(), read.evaluations()),
        (&compiler_space(), Some(60), 20)
    );
    let results = history(&read);
    let first = [
        (0, Origin::Outside),
        (3, Origin::Search),
        (2, Origin::Enqueued),
    ];
    assert!(
        results[..3]
            .iter()
            .map(|result| (result.id, result.origin))
            .eq(first)
    );
    assert_eq!(results[0].point.x(), [2, 1, 1, 1, 0, 0, 0]);
    assert_eq!(
        results[1].outcome.failure(),
        Some("exit status 1\nno \"licence\"")
    );
    assert_eq!(results[2].outcome, Outcome::Value(f64::NEG_INFINITY));
    assert_eq!(results[4].outcome, Outcome::Value(1e-300));
    assert_eq!(read.recommend().unwrap().point, results[20].point);

    let folder = tempdir().unwrap();
    for name in ["journal.jsonl", "snapshot.bin"] {
        fs::write(
            folder.path().join(name),
            fs::read(sample("folder").join(name)).unwrap(),
        )
        .unwrap();
    }
    let builder = maximizing(compiler_space())
        .noisy(true)
        .fingerprint("./measure.sh");
    let mut resumed = builder.budget(60).open(&folder).unwrap();
    assert!(
        resumed
            .pending()
            .iter()
            .map(|candidate| candidate.id)
            .eq([22, 23])
    );
    run(&mut resumed, |_, point| matches(point));
    assert_eq!(
        (resumed.evaluations(), &history(&resumed)[..21]),
        (60, &results[..])
    );
}

#[test]
fn saved_files_of_version_1_read_and_resume() {
    let files = [
        (
            "bits.snga",
            Space::bits_with_ones(6, 2..=3),
            &[1, 0, 1, 0, 0, 1][..],
        ),
        ("categorical.snga", Space::categorical(&[3, 300]), &[2, 299]),
    ];
    for (name, space, x) in files {
        let mut optimizer = Optimizer::load(sample(name)).unwrap();
        let best = optimizer.recommend().unwrap();
        assert_eq!(
            (best.point, best.value),
            (space.unwrap().point(x).unwrap(), -1.5)
        );
        assert_eq!(
            (optimizer.stop_reason(), optimizer.patience()),
            (Some(StopReason::Budget), Some(50))
        );
        optimizer.set_budget(Some(30)).unwrap();
        run(&mut optimizer, |_, point| matches(point));
        assert_eq!(distinct_points(&optimizer), 31);
    }
}

#[test]
fn a_journal_that_this_search_did_not_write_is_learnt_from() {
    // A saved file lists every ask before any result, which no search would repeat.
    let builder = bits(30).batch_size(12);
    let original = finished(builder.clone().budget(360));
    let bytes = original.to_bytes().unwrap();
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').skip(1);
    let folder = tempdir().unwrap();
    fs::write(
        folder.path().join("journal.jsonl"),
        lines.take(1 + 2 * 360).collect::<Vec<_>>().concat(),
    )
    .unwrap();

    let mut rebuilt = builder.budget(400).open(&folder).unwrap();
    assert_eq!(history(&rebuilt), history(&original));
    let batch = rebuilt.ask().unwrap();
    assert!(
        batch
            .iter()
            .map(|candidate| matches(&candidate.point))
            .sum::<f64>()
            > 12.0 * 19.0
    );
    rebuilt
        .tell_all(
            batch
                .iter()
                .map(|candidate| (candidate.id, matches(&candidate.point))),
        )
        .unwrap();
    assert_eq!(
        Optimizer::load(&folder).unwrap().ask().unwrap(),
        rebuilt.ask().unwrap()
    );
}
