//! The natural-gradient model: ASNG, with a step that suits the budget, and restarts.

use snga_categorical::{Categorical, ChoiceMatrix};
use snga_core::{Asng, Error, Family, Random, Ranking};
use snga_weights::Fixed;

use crate::slots::Slots;
use crate::{Idea, Score, Settings};

/// Ranks among fewer samples say too little.
const MIN_POPULATION: usize = 12;
/// The generations without a better sample after which a settled model restarts,
const STALE_GENERATIONS: u64 = 6;
/// if this many are left.
const RESTART_GENERATIONS: f64 = 15.0;
const LEADERS: usize = 3;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Model<S> {
    start: Categorical,
    asng: Asng<Categorical, Fixed>,
    settings: Settings,
    restarts: u32,
    /// Updates so far, over all restarts.
    generation: u64,
    /// The samples still out from this generation, and from the one before.
    out: [usize; 2],
    draw: ChoiceMatrix,
    samples: ChoiceMatrix,
    ids: Vec<u64>,
    scores: Vec<Option<S>>,
    importance: Vec<f64>,
    /// The best score since the last restart, and the generation that brought it.
    record: (Option<S>, u64),
    /// Under noise, the ids of the best few samples of the last generation.
    pub leaders: Vec<u64>,
}

/// The constants that differ with noise.
struct Temper {
    /// From 0 for linear weights, which suit many small effects, to 1 for logarithmic ones, which
    /// suit a few large ones.
    skew: f64,
    alpha: f64,
    /// The first δ, over √λ. Too large a one fixes variables by chance.
    first_step: f64,
    /// With G generations in all, δ is at least this times √n / G^¾.
    pace: f64,
}

impl Temper {
    fn of(settings: &Settings) -> Self {
        if settings.noisy {
            Self {
                skew: 0.0,
                alpha: 1.45,
                first_step: 0.1,
                pace: 2.5,
            }
        } else {
            Self {
                skew: 0.5,
                alpha: 1.3,
                first_step: 0.25,
                pace: 3.0,
            }
        }
    }
}

fn begin(
    start: &Categorical,
    settings: &Settings,
    restarts: u32,
) -> Result<Asng<Categorical, Fixed>, Error> {
    let (
        Temper {
            skew,
            alpha,
            first_step,
            ..
        },
        population,
    ) = (
        Temper::of(settings),
        settings.batch_size.max(MIN_POPULATION),
    );
    snga_core::check_population(population)?;
    let weight = |rank: usize| {
        let quantile = (rank as f64 + 0.7) / (population as f64 + 0.4);
        // Each shape has unit variance.
        (1.0 - skew) * 3f64.sqrt() * (1.0 - 2.0 * quantile) - skew * libm::log(quantile)
    };
    let weights = Fixed::custom(&(0..population).map(weight).collect::<Vec<_>>(), population)?;
    // Each restart asks for more signal before it moves, and so searches longer and wider.
    let alpha = alpha + 0.1 * f64::from(restarts.min(5));
    let delta =
        (first_step * (population as f64).sqrt()).min(0.3 * (start.theta().len() as f64).sqrt());
    // Samples are drawn outside ASNG, so its own seed is never used.
    Asng::with_settings(
        start.clone(),
        weights,
        snga_core::Settings::default()
            .alpha(alpha)
            .initial_delta(delta),
        0,
    )
}

impl<S: Score> Model<S> {
    pub fn new(start: Categorical, settings: Settings) -> Result<Self, Error> {
        Ok(Self {
            asng: begin(&start, &settings, 0)?,
            settings,
            restarts: 0,
            generation: 0,
            out: [0; 2],
            draw: start.no_samples(),
            samples: start.no_samples(),
            ids: Vec::new(),
            leaders: Vec::new(),
            scores: Vec::new(),
            importance: Vec::new(),
            record: (None, 0),
            start,
        })
    }

    pub fn asng(&self) -> &Asng<Categorical, Fixed> {
        &self.asng
    }

    pub fn draw(&mut self, random: &mut Random, x: &mut [u16]) -> Result<(), Error> {
        self.asng.family().sample(random, 1, &mut self.draw);
        self.draw.write(0, x)
    }

    /// Refuses what is not a point of the space.
    pub fn check(&mut self, x: &[u16]) -> Result<(), Error> {
        self.draw.clear();
        self.draw.push(x)
    }

    /// Notes that a sample has gone out, and returns its generation.
    pub fn send(&mut self) -> u64 {
        self.out[0] += 1;
        self.generation
    }

    /// Notes that a sample is no longer out, and returns how much its result counts: half for
    /// each update that it missed.
    pub fn recall(&mut self, generation: u64) -> f64 {
        let lag = (self.generation - generation).min(64) as usize;
        if let Some(out) = self.out.get_mut(lag) {
            *out = out.saturating_sub(1);
        }
        libm::scalbn(1.0, -(lag as i32))
    }

    pub fn collect(
        &mut self,
        id: u64,
        x: &[u16],
        score: Option<S>,
        importance: f64,
    ) -> Result<(), Error> {
        self.samples.push(x)?;
        if score > self.record.0 {
            self.record = (score.clone(), self.generation);
        }
        self.ids.push(id);
        self.scores.push(score);
        self.importance.push(importance);
        Ok(())
    }

    /// Whether the results in hand are a generation's worth and none is awaited.
    pub fn is_complete(&self) -> bool {
        self.scores.len() >= snga_core::MAX_POPULATION
            || self.out == [0; 2] && self.scores.len() >= MIN_POPULATION
    }

    /// Whether to go on without the results that are out. Waiting until they are the minority
    /// keeps most of them within one update of the θ that they came from.
    pub fn is_due(&self) -> bool {
        self.scores.len() >= MIN_POPULATION.max(self.out[0] + self.out[1])
    }

    /// A step that the steps so far support. ASNG would take many generations to grow δ to it.
    ///
    /// Over t steps, ‖s‖²/γ − 1 is about (t − 1) times the cosine between two of them, give or
    /// take √(2/n), and ASNG holds β in proportion to that cosine.
    fn supported_delta(&self) -> f64 {
        let (sums, n) = (self.asng.accumulator(), self.start.theta().len() as f64);
        if self.asng.generation() < 2 || sums.gamma() == 0.0 || !self.settings.uses(Idea::Leap) {
            return 0.0;
        }
        let excess = sums.path_norm_squared() / sums.gamma() - 1.0 - 3.0 * (2.0 / n).sqrt();
        let cosine = excess / (self.asng.generation() - 1) as f64;
        (1.5 * cosine).min(0.5) * n.sqrt()
    }

    /// Takes a step that lets the model settle within `remaining` more samples, if that is known.
    pub fn update(&mut self, remaining: Option<f64>) -> Result<(), Error> {
        if let Some(remaining) = remaining.filter(|_| self.settings.uses(Idea::BudgetStep)) {
            let generations =
                (self.asng.generation() + 1) as f64 + remaining / self.scores.len() as f64;
            let root_n = (self.start.theta().len() as f64).sqrt();
            let pace = Temper::of(&self.settings).pace;
            self.asng
                .raise_delta(pace * root_n / libm::pow(generations, 0.75));
        }
        self.asng.raise_delta(self.supported_delta());
        self.asng
            .update(&self.samples, &self.scores, Some(&self.importance))?;
        if self.settings.noisy {
            let mut ranking = Ranking::default();
            let successes = ranking
                .best(&self.scores, LEADERS)
                .iter()
                .filter(|&&sample| self.scores[sample].is_some());
            self.leaders = successes.map(|&sample| self.ids[sample]).collect();
        }
        self.samples.clear();
        self.ids.clear();
        self.scores.clear();
        self.importance.clear();
        self.generation += 1;
        self.out = [0, self.out[0]];
        Ok(())
    }

    /// Starts afresh if samples barely differ any more, have stopped improving, and there is
    /// time to settle again.
    pub fn restart_if_settled(
        &mut self,
        slots: &Slots,
        remaining: Option<f64>,
    ) -> Result<(), Error> {
        let population = self.asng.population();
        let is_stale = self.generation - self.record.1 >= STALE_GENERATIONS;
        let has_time =
            remaining.is_none_or(|remaining| remaining >= RESTART_GENERATIONS * population as f64);
        // Under noise, a settled model goes on refining its answer.
        if self.settings.noisy || !is_stale || !has_time || !self.settings.uses(Idea::Restarts) {
            return Ok(());
        }
        let family = self.asng.family();
        let top = |variable| {
            slots
                .choices(variable)
                .map(|choice| family.probability(variable, choice))
                .fold(0.0, f64::max)
        };
        let distance_from_mode: f64 = (0..slots.variables())
            .map(|variable| 1.0 - top(variable))
            .sum();
        // The margins alone keep it near 1.
        if distance_from_mode < 1.5 + 0.02 * slots.variables() as f64 {
            self.restarts = self.restarts.saturating_add(1);
            self.asng = begin(&self.start, &self.settings, self.restarts)?;
            self.record = (None, self.generation);
        }
        Ok(())
    }
}
