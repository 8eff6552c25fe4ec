//! Prints the table of `docs/guide.md` that says how far a noisy run's errors can be trusted.
//!
//! `cargo run --release -p snga-benches --example coverage [-- WORD...]`
//!
//! A word is a budget or a kind of noise, and keeps only the rows that have it. Each setting's own figures go to standard error.

use rayon::prelude::*;
use snga::{Algorithm, Direction, Float, Optimizer, Point, Recommendation, Space};
use snga_core::Random;

/// The design was chosen on other seeds.
const SEEDS: std::ops::Range<u64> = 1000..1400;
const ROWS: [(Noise, &[u64]); 4] = [
    (Noise::Normal, &[20, 50, 100, 500]),
    (Noise::Heavy, &[20, 100]),
    (Noise::Skewed, &[20, 100]),
    (Noise::Uneven, &[20, 100]),
];
/// Past this budget `auto`, which takes most of the time, runs only with a baseline that it can beat.
const CHEAP: u64 = 100;
const COLUMNS: [&str; 6] = [
    "Value",
    "Value, with a baseline",
    "Gain",
    "All three, within one error",
    "False gains",
    "With a drift",
];
const BITS: usize = 24;
const RANGES: [&str; 2] = ["a", "b"];
/// How far a drift lowers the values over a whole run, in deviations of the noise.
const DRIFT: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
enum Kind {
    Bits,
    Ranges,
}

/// A loss to minimise, and a baseline that is drawn at random.
struct Problem {
    baseline: Point,
    loss: Box<dyn Fn(&Point) -> f64>,
}

impl Problem {
    fn new(kind: Kind, random: &mut Random) -> Self {
        match kind {
            Kind::Bits => {
                let [best, baseline] =
                    [(); 2].map(|()| [(); BITS].map(|()| random.below(2) as u16));
                let loss = move |point: &Point| {
                    let pairs = point.x().iter().zip(&best);
                    0.5 * pairs.filter(|(own, best)| own != best).count() as f64
                };
                Self {
                    baseline: Space::bits(BITS).unwrap().point(&baseline).unwrap(),
                    loss: Box::new(loss),
                }
            }
            Kind::Ranges => {
                let [best, baseline] =
                    [(); 2].map(|()| RANGES.map(|name| (name, random.uniform())));
                let space = RANGES.iter().fold(Space::builder(), |space, &name| {
                    space.range(name, Float::new(0.0, 1.0))
                });
                let loss = move |point: &Point| {
                    let gaps = best.map(|(name, x)| point.get(name).unwrap().as_f64().unwrap() - x);
                    20.0 * gaps.iter().map(|gap| gap * gap).sum::<f64>()
                };
                let baseline = baseline.map(|(name, x)| (name, x.into()));
                Self {
                    baseline: space.build().unwrap().point_from_params(baseline).unwrap(),
                    loss: Box::new(loss),
                }
            }
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Case {
    Plain,
    Baseline,
    /// With a baseline, and no setting matters.
    Idle,
    /// The same, and every evaluation is better than the last.
    Drifting,
}

#[derive(Clone, Copy, Debug)]
struct Setting {
    algorithm: Algorithm,
    kind: Kind,
    noise: Noise,
    budget: u64,
    workers: usize,
}

/// An answer, with its true value and gain.
struct Run {
    answer: Recommendation,
    value: f64,
    gain: f64,
}

/// Each has a mean of 0.
#[derive(Clone, Copy, Debug)]
enum Noise {
    Normal,
    /// Student's t with three degrees of freedom.
    Heavy,
    /// Log-normal, with a logarithm of deviation 0.75.
    Skewed,
    /// Normal, with a deviation that grows from 0.25 to 2.5 with the first variable.
    Uneven,
}

/// By Box and Muller's transform.
fn normal(random: &mut Random) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - random.uniform())).sqrt();
    radius * libm::cos(std::f64::consts::TAU * random.uniform())
}

impl Noise {
    fn draw(self, point: &Point, random: &mut Random) -> f64 {
        let z = normal(random);
        match self {
            Self::Normal => z,
            Self::Heavy => z / ((0..3).map(|_| normal(random).powi(2)).sum::<f64>() / 3.0).sqrt(),
            Self::Skewed => libm::exp(0.75 * z) - libm::exp(0.75 * 0.75 / 2.0),
            Self::Uneven => {
                let first = point.get(RANGES[0]).and_then(|value| value.as_f64());
                z * 0.25 * libm::pow(10.0, first.unwrap_or(point.x()[0].into()))
            }
        }
    }
}

impl Setting {
    /// Workers go in rounds for an even seed, and finish in a random order for an odd one.
    fn run(self, case: Case, seed: u64) -> Run {
        // Settings that shared their noise would all be lucky or unlucky together.
        let row = 4 * self.workers as u64 + 2 * self.kind as u64;
        let row = row + u64::from(self.algorithm == Algorithm::Auto);
        let table = (self.budget << 16) + ((self.noise as u64) << 12);
        let mut random = Random::new(seed, table + (row << 2) + case as u64);
        let Problem { baseline, loss } = Problem::new(self.kind, &mut random);
        let mut builder = Optimizer::builder(baseline.space().clone(), Direction::Minimize)
            .algorithm(self.algorithm)
            .noisy(true)
            .budget(self.budget)
            .seed(seed);
        if case != Case::Plain {
            builder = builder.baseline(baseline.clone());
        }
        let (mut optimizer, mut out) = (builder.build().unwrap(), Vec::new());
        while optimizer.stop_reason().is_none() {
            out.extend(optimizer.ask_for(self.workers - out.len()).unwrap());
            let finished = match seed % 2 {
                0 => std::mem::take(&mut out),
                _ => vec![out.swap_remove(random.below(out.len()))],
            };
            for candidate in finished {
                let value = match case {
                    Case::Plain | Case::Baseline => loss(&candidate.point),
                    Case::Idle => 0.0,
                    Case::Drifting => -DRIFT * optimizer.evaluations() as f64 / self.budget as f64,
                };
                let noise = self.noise.draw(&candidate.point, &mut random);
                optimizer.tell(candidate.id, value + noise).unwrap();
            }
        }
        let answer = optimizer.recommend().unwrap();
        let value = loss(&answer.point);
        let gain = loss(&baseline) - value;
        Run {
            answer,
            value,
            gain,
        }
    }

    fn runs(self, case: Case) -> Vec<Run> {
        let seeds = SEEDS.into_par_iter();
        seeds.map(|seed| self.run(case, seed)).collect()
    }

    /// Its share of runs, in per cent, for each of [`COLUMNS`].
    fn measure(self) -> [Option<f64>; COLUMNS.len()] {
        let value = |run: &Run| (run.answer.value - run.value, run.answer.standard_error);
        // The baseline's gain over itself is exactly 0, and would flatter the share.
        let gain = |run: &Run| {
            let baseline = run.answer.baseline.as_ref()?;
            let miss = baseline.gain.unwrap_or(f64::NAN) - run.gain;
            (!baseline.changes.is_empty()).then_some((miss, baseline.gain_error))
        };
        let false_gains = |case| {
            let runs = self.runs(case).into_iter();
            per_cent(runs.map(|run| run.answer.baseline.unwrap().shows_gain()))
        };
        let is_cheap = self.algorithm != Algorithm::Auto || self.budget <= CHEAP;
        let (plain, compared) = (
            is_cheap.then(|| self.runs(Case::Plain)),
            self.runs(Case::Baseline),
        );
        let misses: [Vec<Miss>; 3] = [
            plain.iter().flatten().map(value).collect(),
            compared.iter().map(value).collect(),
            compared.iter().filter_map(gain).collect(),
        ];
        [
            is_cheap.then(|| within(2.0, &misses[0])),
            Some(within(2.0, &misses[1])),
            Some(within(2.0, &misses[2])),
            Some(within(1.0, &misses.concat())),
            is_cheap.then(|| false_gains(Case::Idle)),
            is_cheap.then(|| false_gains(Case::Drifting)),
        ]
    }
}

/// How far a figure is from the truth, and its standard error.
type Miss = (f64, Option<f64>);

fn per_cent(runs: impl ExactSizeIterator<Item = bool>) -> f64 {
    100.0 / runs.len() as f64 * runs.filter(|&holds| holds).count() as f64
}

/// A figure that has no error counts as outside.
fn within(errors: f64, misses: &[Miss]) -> f64 {
    let is_within = |(miss, error): &Miss| error.is_some_and(|error| miss.abs() <= errors * error);
    per_cent(misses.iter().map(is_within))
}

/// The lowest and the highest of each column, over the settings of a row.
fn row(noise: Noise, budget: u64) -> String {
    let mut ranges = [(f64::MAX, f64::MIN); COLUMNS.len()];
    for algorithm in [Algorithm::WaAsng, Algorithm::Auto] {
        for kind in [Kind::Bits, Kind::Ranges] {
            for workers in [1, 8] {
                let setting = Setting {
                    algorithm,
                    kind,
                    noise,
                    budget,
                    workers,
                };
                let shares = setting.measure();
                let shown = shares.map(|share| share.map_or("-".into(), |s| format!("{s:.1}")));
                eprintln!("{setting:?}: {}", shown.join(" "));
                for ((low, high), share) in ranges.iter_mut().zip(shares) {
                    if let Some(share) = share {
                        (*low, *high) = (low.min(share), high.max(share));
                    }
                }
            }
        }
    }
    let cells = ranges.map(|(low, high)| format!("{low:.1}–{high:.1}"));
    format!("| {noise:?} | {budget} | {} |", cells.join(" | "))
}

fn main() -> Result<(), String> {
    let all = (ROWS.iter()).flat_map(|&(noise, budgets)| budgets.iter().map(move |&b| (noise, b)));
    let mut rows: Vec<(Noise, u64)> = all.collect();
    for word in std::env::args().skip(1) {
        rows.retain(|(noise, budget)| {
            word.eq_ignore_ascii_case(&format!("{noise:?}")) || word == budget.to_string()
        });
        if rows.is_empty() {
            return Err(format!("no row has `{word}` as its noise or its budget"));
        }
    }
    println!("| Noise | Budget | {} |", COLUMNS.join(" | "));
    println!("|---|--:|{}", "--:|".repeat(COLUMNS.len()));
    for (noise, budget) in rows {
        println!("{}", row(noise, budget));
    }
    Ok(())
}
