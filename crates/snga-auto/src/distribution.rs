//! The distribution that the model moves, and its samples as points.

use snga_categorical::{Categorical, ChoiceMatrix, INACTIVE, Variable};
use snga_core::{Asng, Error, Family, Paired, Product, Random};
use snga_gaussian::{Gaussian, RealMatrix};
use snga_space::{Range, Space};
use snga_surrogate::OrderedAxis;
use snga_weights::Fixed;

use crate::{MIN_POPULATION, RawPoint, Settings};

/// A real is settled when its samples lie within this distance of their mean.
const SETTLED: f64 = 0.01;

/// The Gaussian's variables are the axes that are ranges, which the categorical holds as constants.
pub(crate) type Mixed = Product<Categorical, Gaussian>;
pub(crate) type MixedSamples = Paired<ChoiceMatrix, RealMatrix>;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Distribution {
    start: Mixed,
    pub asng: Asng<Mixed, Fixed>,
    restarts: u32,
    /// How many numbers a point has.
    numbers: usize,
    draw: MixedSamples,
    /// Under noise, the ids of the best few samples of the last generation.
    pub leaders: Vec<u64>,
}

/// The constants that differ with noise.
pub(crate) struct Temper {
    /// From 0 for linear weights, which suit many small effects, to 1 for logarithmic ones, which
    /// suit a few large ones.
    skew: f64,
    alpha: f64,
    /// The first δ, over √λ. Too large a one fixes variables by chance.
    first_step: f64,
    /// With G generations in all, δ is at least this times √n / G^¾.
    pub pace: f64,
}

impl Temper {
    pub fn of(settings: &Settings) -> Self {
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

fn begin(start: &Mixed, settings: &Settings, restarts: u32) -> Result<Asng<Mixed, Fixed>, Error> {
    let (temper, population) = (
        Temper::of(settings),
        settings.batch_size.max(MIN_POPULATION),
    );
    snga_core::check_population(population)?;
    let weight = |rank: usize| {
        let quantile = (rank as f64 + 0.7) / (population as f64 + 0.4);
        // Each shape has unit variance.
        let linear = (1.0 - temper.skew) * 3f64.sqrt() * (1.0 - 2.0 * quantile);
        linear - temper.skew * libm::log(quantile)
    };
    let weights = Fixed::custom(&(0..population).map(weight).collect::<Vec<_>>(), population)?;
    // Each restart asks for more signal before it moves, and so searches longer and wider.
    let alpha = temper.alpha + 0.1 * f64::from(restarts.min(5));
    let longest = 0.3 * (start.theta().len() as f64).sqrt();
    let delta = (temper.first_step * (population as f64).sqrt()).min(longest);
    let settings = snga_core::Settings::default().alpha(alpha);
    // Samples are drawn outside ASNG, so its own seed is never used.
    Asng::with_settings(start.clone(), weights, settings.initial_delta(delta), 0)
}

impl Distribution {
    pub fn new(start: Mixed, numbers: usize, settings: &Settings) -> Result<Self, Error> {
        Ok(Self {
            asng: begin(&start, settings, 0)?,
            restarts: 0,
            numbers,
            draw: start.no_samples(),
            leaders: Vec::new(),
            start,
        })
    }

    pub fn restart(&mut self, settings: &Settings) -> Result<(), Error> {
        self.restarts = self.restarts.saturating_add(1);
        self.asng = begin(&self.start, settings, self.restarts)?;
        Ok(())
    }

    pub fn choices(&self) -> &Categorical {
        self.asng.family().first()
    }

    fn reals(&self) -> &Gaussian {
        self.asng.family().second()
    }

    /// The place among the Gaussian's variables of a variable of the space, and its range.
    fn range<'a>(&self, axes: &'a [OrderedAxis], variable: usize) -> Option<(usize, &'a Range)> {
        let ranges = &axes[..self.reals().variables()];
        let place = ranges
            .binary_search_by_key(&variable, |axis| axis.variable)
            .ok()?;
        Some((place, ranges[place].range()?))
    }

    /// The probability of a choice, or of a range's cell.
    #[inline]
    pub fn probability(&self, axes: &[OrderedAxis], variable: usize, choice: u16) -> f64 {
        let Some((place, range)) = self.range(axes, variable) else {
            return self.choices().probability(variable, choice);
        };
        let (low, high) = range.cell_span(choice);
        self.reals().probability(place, low, high)
    }

    /// The probability that a draw gives a variable its likeliest value, or a real one near it.
    pub fn certainty(&self, axes: &[OrderedAxis], variable: usize, choices: u16) -> f64 {
        let Some((place, range)) = self.range(axes, variable) else {
            let probability = |choice| self.choices().probability(variable, choice);
            return (0..choices).map(probability).fold(0.0, f64::max);
        };
        let mean = self.reals().means()[place];
        let (code, last) = (range.code_at(mean), range.code_at(1.0));
        let beside = [code.saturating_sub(1), code.saturating_add(1).min(last)];
        let width =
            (range.unit(beside[1]) - range.unit(beside[0])) / (beside[1] - beside[0]) as f64;
        let reach = SETTLED.max(width / 2.0);
        self.reals().probability(place, mean - reach, mean + reach)
    }

    /// Refuses what is not a point of the space.
    pub fn check(&self, point: &RawPoint) -> Result<(), Error> {
        Error::check_length("numbers", self.numbers, point.numbers.len())?;
        self.draw.first.check(&point.x)
    }

    /// A point of the right shape.
    pub fn blank(&self, variables: usize) -> RawPoint {
        RawPoint {
            x: vec![0; variables],
            numbers: vec![0; self.numbers],
        }
    }

    pub fn draw(
        &mut self,
        axes: &[OrderedAxis],
        random: &mut Random,
        point: &mut RawPoint,
    ) -> Result<(), Error> {
        self.asng.family().sample(random, 1, &mut self.draw);
        self.draw.first.write(0, &mut point.x)?;
        self.place(axes, self.draw.second.row(0).unwrap_or_default(), point);
        Ok(())
    }

    pub fn mode(&self, axes: &[OrderedAxis], point: &mut RawPoint) {
        point.x = self.choices().mode();
        self.place(axes, self.reals().means(), point);
    }

    /// Gives a point its numbers. A range of two values is left to the repair, to follow its cell.
    fn place(&self, axes: &[OrderedAxis], units: &[f64], point: &mut RawPoint) {
        point.numbers.resize(self.numbers, 0);
        for (axis, &unit) in axes.iter().zip(units) {
            axis.set(point, unit);
        }
    }

    /// Draws the variables that are marked inactive, in case a move makes them count.
    pub fn fill_inactive(
        &mut self,
        axes: &[OrderedAxis],
        random: &mut Random,
        point: &mut RawPoint,
    ) -> Result<(), Error> {
        if !point.x.contains(&INACTIVE) {
            return Ok(());
        }
        let mut drawn = point.clone();
        self.draw(axes, random, &mut drawn)?;
        for axis in axes {
            if point.x[axis.variable] == INACTIVE {
                axis.set(point, axis.unit(&drawn));
            }
        }
        let pairs = point.x.iter_mut().zip(drawn.x);
        pairs
            .filter(|(choice, _)| **choice == INACTIVE)
            .for_each(|(choice, drawn)| *choice = drawn);
        Ok(())
    }
}

/// A wide distribution over a space. The members of a count start at the share that it implies.
pub(crate) fn start_of(space: &Space, axes: &[OrderedAxis]) -> Result<Mixed, Error> {
    let (mut counts, mut reals) = (space.choice_counts().to_vec(), Vec::new());
    for (axis, range) in axes.iter().filter_map(|axis| Some((axis, axis.range()?))) {
        counts[axis.variable] = 1;
        reals.push(match range.size() {
            None => snga_gaussian::Variable::real(),
            Some(size) if !range.is_log() => snga_gaussian::Variable::levels(size),
            Some(_) => {
                let widths = [range.unit(0), 1.0 - range.unit(range.code_at(1.0))];
                let [first, last] = widths.map(|half| (2.0 * half).clamp(f64::EPSILON, 1.0));
                snga_gaussian::Variable::uneven_levels(first, last)
            }
        });
    }
    let mut shares = space.implied_shares().into_iter().peekable();
    let choices = counts.iter().enumerate().map(|(position, &count)| {
        let variable = Variable::new(count).conditional(space.is_conditional(position));
        match shares.next_if(|share| share.0 == position) {
            Some((_, share)) => variable.start(&[1.0 - share, share]),
            None => variable,
        }
    });
    Ok(Product::new(
        Categorical::from_variables(choices)?,
        Gaussian::from_variables(reals.into_iter())?,
    ))
}

/// The same, for a search that has no axes of its own.
pub fn wide_distribution(space: &Space) -> Result<Product<Categorical, Gaussian>, Error> {
    start_of(space, &OrderedAxis::all(space))
}
