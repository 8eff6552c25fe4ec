//! Studies that an earlier release stored. These files are never written again.

use std::fs;
use std::path::{Path, PathBuf};

use snga::{Algorithm, Error, Optimizer, Origin, Outcome, Space, StopReason};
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

/// Edits a journal, and gives it sound checksums.
fn rewrite(journal: &Path, old: &str, new: &str) {
    let text = fs::read_to_string(journal).unwrap();
    assert!(text.contains(old));
    let mut crc = crc32fast::Hasher::new();
    let lines = text.lines().map(|line| {
        let members = line[18..].replace(old, new);
        crc.update(members.as_bytes());
        format!("{{\"crc\":\"{:08x}\",{members}\n", crc.clone().finalize())
    });
    fs::write(journal, lines.collect::<String>()).unwrap();
}

#[test]
fn what_a_later_release_adds_is_refused_and_not_misread() {
    for (old, new) in [
        ("\"noisy\":", "\"objectives\":[],\"noisy\":"),
        ("\"origin\":", "\"instance\":\"a\",\"origin\":"),
        ("\"tell\":", "\"progress\":"),
    ] {
        let folder = tempdir().unwrap();
        run(&mut bits(3).open(&folder).unwrap(), |_, _| 0.0);
        rewrite(&folder.path().join("journal.jsonl"), old, new);
        let error = Optimizer::load(&folder).unwrap_err();
        assert!(matches!(error, Error::NewerFormat { .. }), "{error}");
    }
    for (name, member) in [
        ("folder", "\"parent\":"),
        ("folder", "\"on\":"),
        ("../v2/folder", "\"expression\":"),
        ("../v2/folder", "\"log\":"),
        ("../v2/folder", "\"metrics\":"),
    ] {
        let folder = killed(&sample(name));
        let extended = format!("\"later\":1,{member}");
        rewrite(&folder.path().join("journal.jsonl"), member, &extended);
        let error = Optimizer::load(&folder).unwrap_err();
        assert!(matches!(error, Error::NewerFormat { .. }), "{error}");
    }
}

#[test]
fn an_upgrade_that_is_killed_at_any_byte_loses_nothing() {
    let builder = maximizing(compiler_space())
        .noisy(true)
        .fingerprint("./measure.sh")
        .budget(60);
    let original = Optimizer::load(sample("folder")).unwrap();
    let upgraded = killed(&sample("folder"));
    builder.clone().open(&upgraded).unwrap();
    let journal = fs::read(upgraded.path().join("journal.jsonl")).unwrap();
    assert!(journal[18..].starts_with(b"\"study\":{\"version\":2,"));
    // Until the rename only this file differs, so some lengths stand for all; after it, the old
    // snapshot is still there.
    let cuts = (0..journal.len())
        .step_by(397)
        .map(|cut| ("journal.partial", &journal[..cut]));
    for (name, bytes) in cuts.chain([
        ("journal.partial", &journal[..]),
        ("journal.jsonl", &journal),
    ]) {
        let folder = killed(&sample("folder"));
        fs::write(folder.path().join(name), bytes).unwrap();
        for study in [
            Optimizer::load(&folder),
            builder.clone().open(&folder),
            Optimizer::load(&folder),
        ] {
            let study = study.unwrap();
            assert_eq!(history(&study), history(&original));
            assert_eq!(study.pending(), original.pending());
        }
    }
}

#[test]
fn a_journal_that_this_search_did_not_write_is_learnt_from() {
    let folder = tempdir().unwrap();
    let mut original = bits(30)
        .batch_size(12)
        .budget(360)
        .algorithm(Algorithm::Asng)
        .open(&folder)
        .unwrap();
    run(&mut original, |_, point| matches(point));
    original.close().unwrap();
    // As if another release of the default strategy had proposed these.
    rewrite(&folder.path().join("journal.jsonl"), "\"asng\"", "\"auto\"");
    let builder = bits(30).batch_size(12);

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

/// It has ranges, expressions, measurements, a changed goal, a baseline, attempts, a forgotten
/// result and a retried one.
#[test]
fn a_folder_and_a_saved_file_of_version_2_read_and_resume() {
    for name in ["../v2/folder", "../v2/saved.snga"] {
        let mut study = Optimizer::load(sample(name)).unwrap();
        assert_eq!(
            (study.metric(), study.subject_to()),
            ("seconds", vec!["memory <= 512".to_owned()])
        );
        assert_eq!(
            (study.evaluations(), study.stop_reason()),
            (24, Some(StopReason::Budget))
        );
        let results = history(&study);
        let first = [
            (0, Origin::Baseline),
            (3, Origin::Search),
            (5, Origin::Outside),
            (4, Origin::Search),
            (6, Origin::Retried),
        ];
        assert!(results[..5].iter().map(|e| (e.id, e.origin)).eq(first));
        assert_eq!(
            results[2].point.to_string(),
            "rate=0.01, layers=1, drop=0.3, level=O2"
        );
        assert!(results[0].seconds.is_some() && results[0].metrics[2].1.is_nan());
        let best = study.recommend().unwrap();
        assert_eq!(
            best.point.to_string(),
            "rate=0.001, layers=5, drop=0.1, level=O1"
        );
        assert_eq!(
            (best.feasible, best.baseline.unwrap().gain),
            (true, Some(2.0))
        );

        study.set_budget(Some(40)).unwrap();
        assert_eq!(study.ask_for(20).unwrap().len(), 16);
    }
}

/// The program wrote its noisy run of `auto`, with a baseline. Python then dropped the baseline,
/// raised the budget, added a pending point and cancelled a candidate.
#[test]
fn a_noisy_folder_of_version_2_reads_and_resumes() {
    let read = Optimizer::load(sample("../v2/noisy")).unwrap();
    assert_eq!((read.evaluations(), read.budget()), (40, Some(60)));
    let results = history(&read);
    assert_eq!(
        (results[1].origin, results[1].point.to_string()),
        (Origin::Enqueued, "size=8, lanes=2, share=0.5".to_owned())
    );
    assert_eq!(results[1].outcome, Outcome::Value(3.7));
    assert_eq!(results[1].metrics[1], ("spare".to_owned(), f64::INFINITY));
    assert_eq!(results[1].note.as_deref(), Some("warning: cold cache"));
    assert_eq!(results[39].origin, Origin::Estimation);
    assert_eq!(read.recommend().unwrap().baseline, None);

    let folder = killed(&sample("../v2/noisy"));
    let mut resumed = Optimizer::attach(&folder).unwrap();
    assert!(matches!(resumed.tell(41, 1.0), Err(Error::RepeatedId(41))));
    resumed.tell(40, 12.0).unwrap();
    let elsewhere = resumed.evaluation(40).unwrap().point;
    assert_eq!(elsewhere.to_string(), "size=64, lanes=4, share=1.0");
    run(&mut resumed, |_, point| point["lanes"].as_f64().unwrap());
    assert_eq!(
        (resumed.evaluations(), &history(&resumed)[..40]),
        (60, &results[..])
    );
}

#[test]
fn the_samples_of_version_2_hold_every_record_that_the_manual_lists() {
    let read = |path| fs::read_to_string(sample(path)).unwrap();
    let journals = read("../v2/folder/journal.jsonl") + &read("../v2/noisy/journal.jsonl");
    let manual = read("../../../../../docs/storage.md");
    let table = manual
        .lines()
        .skip_while(|row| !row.starts_with("| Record"));
    let rows: Vec<_> = table.skip(2).take_while(|row| !row.is_empty()).collect();
    assert!(rows.len() >= 11);
    for row in rows {
        let kind = format!(",\"{}\":", row.split('`').nth(1).unwrap());
        let is_there = journals.lines().any(|line| line[17..].starts_with(&kind));
        assert!(is_there, "no sample has {kind}");
    }
}

#[test]
fn a_race_is_stored_with_the_plan_that_earlier_releases_find_the_answer_by() {
    let (folder, space) = (tempdir().unwrap(), Space::categorical(&[9]).unwrap());
    let builder = maximizing(space.clone()).baseline(space.point(&[0]).unwrap());
    let mut optimizer = builder.noisy(true).budget(60).open(&folder).unwrap();
    run(&mut optimizer, |id, point| {
        f64::from(point.x()[0]) + 0.1 * noise(0, id)
    });
    let journal = fs::read_to_string(folder.path().join("journal.jsonl")).unwrap();
    let plans: Vec<&str> = journal
        .lines()
        .filter(|line| line.contains("finals"))
        .collect();
    assert!(
        plans.len() == 1 && plans[0].contains(r#""finalists":[[8],[0]]"#),
        "{plans:?}"
    );
    assert_eq!(
        Optimizer::load(&folder).unwrap().recommend(),
        optimizer.recommend()
    );
}
