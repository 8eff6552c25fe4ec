//! Sets up an optimiser, in memory or in a folder.

use std::hash::{BuildHasher, RandomState};
use std::path::Path;

use snga_space::{Point, Space};

use super::Optimizer;
use crate::error::{Error, Result};
use crate::keywords::{Algorithm, Direction};
use crate::ledger::{Event, Goal, Ledger, Limits, Setup};
use crate::storage::{Folder, Stored, check_unchanged};

/// The settings of an [`Optimizer`]. All are optional.
#[derive(Clone, Debug)]
#[must_use]
pub struct OptimizerBuilder {
    setup: Setup,
    seed: Option<u64>,
    subject_to: Vec<String>,
    baseline: Option<Point>,
    pub(super) limits: Limits,
}

impl Optimizer {
    /// Starts to set up a search of `space`.
    pub fn builder(space: Space, direction: Direction) -> OptimizerBuilder {
        let setup = Setup {
            space,
            goal: Goal::plain(direction),
            algorithm: Algorithm::Auto,
            noisy: false,
            seed: 0,
            fingerprint: String::new(),
            without: None,
        };
        OptimizerBuilder {
            setup,
            seed: None,
            subject_to: Vec::new(),
            baseline: None,
            limits: Limits::default(),
        }
    }

    /// Opens the study in a folder for writing, as it stands. Unlike
    /// [`open`](OptimizerBuilder::open), it takes up no run: pending candidates are not offered
    /// again, and a stop for failures stays, until [`resume`](Self::resume).
    #[doc(hidden)]
    pub fn attach(folder: impl AsRef<Path>) -> Result<Self> {
        let (folder, stored) = Folder::open(folder.as_ref(), None, |_| Ok(()))?;
        Ok(Self::new(stored, Some(folder)))
    }
}

impl OptimizerBuilder {
    /// The search strategy; [`Algorithm::Auto`] by default.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.setup.algorithm = algorithm;
        self
    }

    /// Which of an objective's [named measurements](crate::Outcome::Metrics) is the score;
    /// `"value"` by default.
    pub fn metric(mut self, name: impl Into<String>) -> Self {
        self.setup.goal.metric = name.into();
        self
    }

    /// Adds a limit on measurements and parameters, such as `memory <= 512`. A result within the
    /// limits ranks above any that is not.
    pub fn subject_to(mut self, expression: impl Into<String>) -> Self {
        self.subject_to.push(expression.into());
        self
    }

    /// The settings that are in use today. They are evaluated first, and the answer says what it
    /// [changes and gains](crate::Baseline). Part of the budget goes to putting back the changes
    /// that make no difference. With noise, the search's last dozen or so evaluations put back
    /// random halves of the doubtful changes, to find which of them matter.
    pub fn baseline(mut self, point: Point) -> Self {
        self.baseline = Some(point);
        self
    }

    /// Makes the run repeatable. By default the seed is random; [`Optimizer::seed`] tells which.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// Whether one point can give different values. If so, points may be evaluated more than
    /// once, and the run ends with a race that measures its best points again.
    ///
    /// The race takes about a twelfth of the budget, more in a long run on few variables, and never
    /// more than a quarter. A run without a budget holds a short race each time it has grown by a
    /// quarter and by 64 evaluations.
    pub fn noisy(mut self, noisy: bool) -> Self {
        self.setup.noisy = noisy;
        self
    }

    /// Any text that identifies the objective, such as a command or a version. It is stored, and
    /// [`open`](Self::open) refuses a study that has another.
    pub fn fingerprint(mut self, text: impl Into<String>) -> Self {
        self.setup.fingerprint = text.into();
        self
    }

    /// Leaves an idea out of `auto`, to measure what it is worth. It is for a study in memory.
    #[doc(hidden)]
    pub fn without(mut self, idea: snga_auto::Idea) -> Self {
        self.setup.without = Some(idea);
        self
    }

    /// An optimiser that keeps its results in memory.
    ///
    /// # Errors
    /// If a setting is out of range, or the algorithm cannot search this space.
    pub fn build(self) -> Result<Optimizer> {
        let stored = Stored {
            ledger: self.ledger()?,
            snapshot: None,
        };
        let mut optimizer = Optimizer::new(stored, None);
        optimizer.set_baseline(self.baseline.as_ref())?;
        Ok(optimizer)
    }

    /// An optimiser that stores its results in `folder`, and resumes the study that is there.
    ///
    /// That study must have the same space, direction, noise, algorithm and fingerprint, and the
    /// same seed if one is given; once something has succeeded, the same `metric` and `subject_to`
    /// too. Its limits, baseline and batch size are replaced by these, so a larger
    /// budget extends it. Only one optimiser at a time can have a folder open.
    ///
    /// # Errors
    /// As [`build`](Self::build), and if the folder cannot be written, is in use, is damaged, or
    /// holds another study or one from a newer release.
    pub fn open(self, folder: impl AsRef<Path>) -> Result<Optimizer> {
        let (path, given) = (folder.as_ref(), self.ledger()?);
        let setup = given.setup.clone();
        let accept = |stored: &Ledger| check_unchanged(path, stored, &setup, self.seed.is_some());
        let (folder, stored) = Folder::open(path, Some(given), accept)?;
        let mut optimizer = Optimizer::new(stored, Some(folder));
        if setup.goal != optimizer.ledger.setup.goal {
            optimizer.change(Event::Goal(setup.goal.into()))?;
        }
        optimizer.set_baseline(self.baseline.as_ref())?;
        // Failures may have stopped it under the old limits, or would under the new.
        optimizer.resume();
        optimizer.set_limits(|limits| *limits = self.limits)?;
        optimizer.resume();
        Ok(optimizer)
    }

    fn ledger(&self) -> Result<Ledger> {
        if (self.baseline.as_ref()).is_some_and(|point| *point.space() != self.setup.space) {
            return Err(Error::ForeignPoint);
        }
        self.setup.check()?;
        self.limits.check(&self.setup)?;
        // Short enough to type, and to survive a program that reads numbers as floats.
        let seed = self
            .seed
            .unwrap_or_else(|| RandomState::new().hash_one(0) >> 16);
        let Goal {
            direction, metric, ..
        } = self.setup.goal.clone();
        Ok(Ledger::new(
            Setup {
                seed,
                goal: Goal::new(direction, metric, &self.subject_to)?,
                ..self.setup.clone()
            },
            self.limits,
        ))
    }
}
