//! The problems that `auto` was designed on. A seed draws the instance, and hides its layout.

use snga_core::Random;

const BITS: usize = 100;

type Objective = Box<dyn Fn(&[u16]) -> f64>;

pub struct Problem {
    pub choices: Vec<u16>,
    /// Exactly this many bits are 1.
    pub ones: Option<usize>,
    /// The standard deviation of the noise to add.
    pub noise: f64,
    pub objective: Objective,
}

pub const NAMES: [&str; 22] = [
    "linear",
    "leading",
    "epistasis",
    "labs",
    "ising",
    "indep-set",
    "queens",
    "nk4",
    "trap4",
    "max-sat",
    "knapsack",
    "spin-glass",
    "features",
    "cat-sum",
    "cat-pairs",
    "k-of-n",
    "needles",
    "sparse",
    "n-slight",
    "n-onemax",
    "n-ising",
    "n-cat",
];

fn count(matches: impl Iterator<Item = bool>) -> f64 {
    matches.filter(|&holds| holds).count() as f64
}

fn uniforms(random: &mut Random, count: usize) -> Vec<f64> {
    (0..count).map(|_| random.uniform()).collect()
}

fn dot(weights: &[f64], x: &[u16]) -> f64 {
    weights
        .iter()
        .zip(x)
        .map(|(weight, &bit)| weight * f64::from(bit))
        .sum()
}

/// A sum of `parts` random tables, each read at `arity` variables with `choices` choices.
fn tables(
    random: &mut Random,
    variables: usize,
    choices: usize,
    parts: usize,
    arity: u32,
) -> Objective {
    let mut part = |index: usize| {
        let reads: Vec<usize> = (0..arity)
            .map(|k| {
                if k == 0 {
                    index % variables
                } else {
                    random.below(variables)
                }
            })
            .collect();
        (reads, uniforms(random, choices.pow(arity)))
    };
    let parts: Vec<_> = (0..parts).map(&mut part).collect();
    let read = move |x: &[u16], reads: &[usize]| {
        reads
            .iter()
            .fold(0, |cell, &k| cell * choices + usize::from(x[k]))
    };
    Box::new(move |x| {
        parts
            .iter()
            .map(|(reads, table)| table[read(x, reads)])
            .sum()
    })
}

fn blocks(table: [u8; 16]) -> Objective {
    Box::new(move |x| {
        x.chunks(4)
            .map(|block| {
                f64::from(
                    table[block
                        .iter()
                        .fold(0, |cell, &bit| 2 * cell + usize::from(bit))],
                )
            })
            .sum()
    })
}

fn labs(x: &[u16]) -> f64 {
    let word = x
        .iter()
        .fold(0u128, |word, &bit| word << 1 | u128::from(bit));
    let correlation = |lag: usize| {
        (BITS - lag) as f64
            - 2.0 * f64::from(((word ^ word >> lag) << (128 - BITS + lag)).count_ones())
    };
    (BITS * BITS) as f64 / 2.0 / (1..BITS).map(|lag| correlation(lag).powi(2)).sum::<f64>()
}

fn ising(x: &[u16]) -> f64 {
    count((0..BITS).flat_map(|k| {
        [
            x[k] == x[(k + 10) % BITS],
            x[k] == x[k / 10 * 10 + (k + 1) % 10],
        ]
    }))
}

fn independent_set(x: &[u16]) -> f64 {
    let edges = (0..49).flat_map(|k| [(k, k + 1), (k + 50, k + 51), (k, k + 51), (k + 50, k + 1)]);
    count(x.iter().map(|&bit| bit == 1)) - 100.0 * count(edges.map(|(a, b)| x[a] & x[b] == 1))
}

fn queens(x: &[u16]) -> f64 {
    let mut lines = [0u8; 80];
    for (row, column) in (0..BITS).filter(|&k| x[k] == 1).map(|k| (k / 10, k % 10)) {
        [row, 20 + column, 40 + row + column, 69 + row - column]
            .into_iter()
            .for_each(|line| lines[line] += 1);
    }
    count(x.iter().map(|&bit| bit == 1))
        - 10.0
            * lines
                .iter()
                .map(|&n| f64::from(n.saturating_sub(1)))
                .sum::<f64>()
}

/// Twelve useful features with diminishing returns, and a fixed jitter like a validation set's.
fn features(random: &mut Random) -> Objective {
    let worths: Vec<f64> = (0..BITS)
        .map(|k| random.uniform() * if k < 12 { 0.5 } else { -0.02 })
        .collect();
    let keys = uniforms(random, BITS);
    Box::new(move |x| {
        100.0 * (1.0 - (-dot(&worths, x) / 2.0).exp()) + 1.7 * ((dot(&keys, x) * 1e5).fract() - 0.5)
    })
}

/// Eight of 150 sites, to be near 60 customers.
fn sites(random: &mut Random) -> Objective {
    let (customers, sites) = (uniforms(random, 120), uniforms(random, 300));
    Box::new(move |x| {
        let open: Vec<&[f64]> = sites
            .chunks(2)
            .zip(x)
            .filter(|(_, bit)| **bit == 1)
            .map(|(site, _)| site)
            .collect();
        let nearest = |c: &[f64]| {
            open.iter()
                .map(|s| (s[0] - c[0]).hypot(s[1] - c[1]))
                .fold(2.0, f64::min)
        };
        -customers.chunks(2).map(nearest).sum::<f64>()
    })
}

fn objective(name: &str, random: &mut Random) -> Objective {
    match name {
        "linear" => Box::new(|x| {
            x.iter()
                .zip(1..)
                .map(|(&bit, weight)| f64::from(bit * weight))
                .sum()
        }),
        "leading" => Box::new(|x| x.iter().take_while(|&&bit| bit == 1).count() as f64),
        "epistasis" => blocks([0, 3, 3, 2, 3, 2, 2, 1, 4, 1, 1, 2, 1, 2, 2, 3]),
        "trap4" => blocks([3, 2, 2, 1, 2, 1, 1, 0, 2, 1, 1, 0, 1, 0, 0, 4]),
        "labs" => Box::new(labs),
        "ising" | "n-ising" => Box::new(ising),
        "indep-set" => Box::new(independent_set),
        "queens" => Box::new(queens),
        "nk4" => tables(random, BITS, 2, BITS, 5),
        "cat-sum" | "n-cat" => tables(random, 30, 6, 30, 1),
        "cat-pairs" => tables(random, 30, 4, 45, 2),
        "max-sat" => {
            let literals: Vec<(usize, u16)> = (0..3 * 430)
                .map(|_| (random.below(BITS), random.below(2) as u16))
                .collect();
            Box::new(move |x| {
                count(
                    literals
                        .chunks(3)
                        .map(|clause| clause.iter().any(|&(k, bit)| x[k] == bit)),
                )
            })
        }
        "knapsack" => {
            let sizes: Vec<f64> = uniforms(random, BITS)
                .iter()
                .map(|u| 1.0 + 9.0 * u)
                .collect();
            let prices: Vec<f64> = sizes
                .iter()
                .map(|size| size / 2.0 + 5.0 * random.uniform())
                .collect();
            Box::new(move |x| {
                if dot(&sizes, x) > 150.0 {
                    150.0 - dot(&sizes, x)
                } else {
                    dot(&prices, x)
                }
            })
        }
        "spin-glass" => {
            let bonds: Vec<_> = (0..600)
                .map(|_| {
                    (
                        random.below(BITS),
                        random.below(BITS),
                        3.5 * (random.uniform() - 0.5),
                    )
                })
                .collect();
            Box::new(move |x| {
                bonds
                    .iter()
                    .map(|&(a, b, bond)| if x[a] == x[b] { bond } else { -bond })
                    .sum()
            })
        }
        "features" => features(random),
        "k-of-n" => sites(random),
        "needles" => Box::new(|x| count(x[..8].iter().map(|&bit| bit == 1))),
        "sparse" => Box::new(|x| count(x[..50].iter().map(|&bit| bit == 1))),
        _ => Box::new(|x| count(x.iter().map(|&bit| bit == 1))),
    }
}

pub fn problem(name: &str, seed: u64) -> Problem {
    let random = &mut Random::new(seed, 9);
    let (variables, choices) = match name {
        "cat-sum" | "n-cat" => (30, 6),
        "cat-pairs" => (30, 4),
        "k-of-n" => (150, 2),
        "sparse" | "needles" => (1000, 2),
        _ => (BITS, 2),
    };
    let noise = match name {
        "n-slight" => 1.0,
        "n-onemax" => 5.0,
        "n-ising" => 10.0,
        "n-cat" => 1.5,
        _ => 0.0,
    };
    let (plain, ones) = (
        objective(name, random),
        matches!(name, "k-of-n" | "needles").then_some(8),
    );
    let mut order: Vec<usize> = (0..variables).collect();
    random.shuffle(&mut order);
    let layout: Vec<(usize, u16)> = order
        .into_iter()
        .map(|k| {
            (
                k,
                if ones.is_some() {
                    0
                } else {
                    random.below(choices.into()) as u16
                },
            )
        })
        .collect();
    let objective = move |x: &[u16]| {
        plain(
            &layout
                .iter()
                .map(|&(k, shift)| (x[k] + shift) % choices)
                .collect::<Vec<_>>(),
        )
    };
    Problem {
        choices: vec![choices; variables],
        ones,
        noise,
        objective: Box::new(objective),
    }
}
