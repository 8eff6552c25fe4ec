//! Tunes a simulated server whose latency is noisy, and keeps the study in a folder.
//!
//! Interrupt it and run it again: it goes on where it stopped.
//!
//! ```text
//! cargo run --example noisy_study [FOLDER]
//! ```

use std::hash::{BuildHasher, RandomState};
use std::path::PathBuf;
use std::time::Duration;

use snga::{Direction, Driver, Optimizer, Point, Space};

fn main() -> snga::Result<()> {
    let space = Space::builder()
        .parameter("threads", [1, 2, 4, 8, 16])
        .parameter("codec", ["none", "lz4", "zstd"])
        .parameter("level", [1, 3, 9, 19])
        .parameter("cache", [false, true])
        .parameter("cache_mb", [16, 64, 256])
        .condition("level", "codec", ["zstd"])
        .condition("cache_mb", "cache", [true])
        .forbid([("threads", 16.into()), ("cache_mb", 256.into())])
        .build()?;

    let folder = std::env::args_os().nth(1).map(PathBuf::from);
    let folder = folder.unwrap_or_else(|| std::env::temp_dir().join("snga-noisy-study"));
    let builder = Optimizer::builder(space, Direction::Minimize)
        .noisy(true)
        .budget(400);
    let mut optimizer = builder.open(&folder)?;
    println!(
        "{} holds {} results",
        folder.display(),
        optimizer.evaluations()
    );

    let reason = Driver::asynchronous(4).run(&mut optimizer, |job| latency(job.point()))?;
    println!(
        "stopped by {reason} after {} evaluations",
        optimizer.evaluations()
    );
    if let Some(best) = optimizer.recommend() {
        let (value, error) = (best.value, best.standard_error.unwrap_or(f64::NAN));
        println!(
            "{}: {value:.1} ± {error:.1} ms in {} runs",
            best.point, best.count
        );
    }
    optimizer.close()
}

/// In milliseconds. The best setting takes 17 on average.
fn latency(point: &Point) -> f64 {
    let number = |name| point.get(name).and_then(|choice| choice.as_f64());
    let threads = number("threads").map_or(0.0, |threads| 32.0 / threads + threads / 2.0);
    let transfer = match point["codec"].as_str() {
        Some("none") => 14.0,
        _ => number("level").map_or(9.0, |level| 5.0 + (level - 3.0).abs()),
    };
    let misses = number("cache_mb").map_or(20.0, |size| 64.0 / size.sqrt());
    let noise = RandomState::new().hash_one(0) as f64 / u64::MAX as f64 * 10.0 - 5.0;
    std::thread::sleep(Duration::from_millis(30));
    threads + transfer + misses + noise
}
