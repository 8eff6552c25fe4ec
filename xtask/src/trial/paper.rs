//! The paper's three algorithms.

use anyhow::Result;
use snga_bench::Score;
use snga_bernoulli::{Bernoulli, BitMatrix};
use snga_core::{AskTell, Asng, Weighting};
use snga_pbil::Pbil;
use snga_weights::{Adaptation, Adaptive, Fixed};

use super::run::{Observer, Outcome, Search, State, drive};
use super::{Algorithm, Setting, Settings};

const SOURCE: &str = env!("PAPER_SOURCE");

pub const ASNG: Algorithm = Algorithm {
    name: "asng",
    source: SOURCE,
    is_weighted: true,
    run: |setting, seed, observer| asng(first_weights(setting)?, setting, seed, observer),
};

pub const WA_ASNG: Algorithm = Algorithm {
    name: "wa-asng",
    source: SOURCE,
    is_weighted: true,
    run: |setting, seed, observer| {
        let weighting = Adaptive::with_settings(&first_weights(setting)?, Adaptation::default())?;
        asng(weighting, setting, seed, observer)
    },
};

pub const PBIL: Algorithm = Algorithm {
    name: "pbil",
    source: SOURCE,
    is_weighted: false,
    run: |Setting { task, .. }, seed, observer| {
        drive(
            Pbil::new(task.dimension, task.population, seed)?,
            task,
            seed,
            observer,
        )
    },
};

fn first_weights(setting: Setting) -> Result<Fixed> {
    setting
        .method
        .weights
        .unwrap_or_default()
        .fixed(setting.task.population)
}

fn asng(
    weighting: impl Weighting<Bernoulli>,
    setting: Setting,
    seed: u64,
    observer: Observer,
) -> Result<Outcome> {
    let paper = snga_core::Settings::paper();
    let settings = match setting.method.settings {
        Settings::Paper => paper,
        Settings::Default => snga_core::Settings::default(),
        Settings::AveragedTies => paper.average_ties(true),
        Settings::CentredWeights => paper.centre_weights(true),
    };
    let search = Asng::with_settings(
        Bernoulli::new(setting.task.dimension)?,
        weighting,
        settings,
        seed,
    )?;
    drive(search, setting.task, seed, observer)
}

impl<S: Score, W: Weighting<Bernoulli>> Search<S> for Asng<Bernoulli, W> {
    fn ask(&mut self) -> &BitMatrix {
        AskTell::ask(self)
    }

    fn tell(&mut self, scores: &[S]) -> Result<()> {
        Ok(AskTell::tell(self, scores)?)
    }

    fn state(&self) -> State<'_> {
        State {
            theta: self.theta(),
            step_size: self.delta(),
            weights: self.weights(),
        }
    }
}

impl<S: Score> Search<S> for Pbil {
    fn ask(&mut self) -> &BitMatrix {
        AskTell::ask(self)
    }

    fn tell(&mut self, scores: &[S]) -> Result<()> {
        Ok(AskTell::tell(self, scores)?)
    }

    fn state(&self) -> State<'_> {
        State {
            theta: self.theta(),
            ..State::default()
        }
    }
}
