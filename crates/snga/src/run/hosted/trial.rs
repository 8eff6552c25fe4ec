//! What a host's trial needs of a point, which a strategy does not know: the values that it already
//! has, and to keep clear of other workers.

use snga_auto::another_choice;
use snga_core::Random;
use snga_space::{Choice, RawPoint, Space};

use crate::ledger::{Ledger, Source};
use crate::results::Candidate;

/// The steps of a walk to a point that fits better.
const STEPS: usize = 48;
/// A worker may have crashed, so its point counts for this many results, or for one round.
const RECENT: usize = 16;
/// With this many combinations, the choices are a larger job than the numbers.
const MANY_COMBINATIONS: u64 = 1 << 16;

/// How well a point suits a trial; greater is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Fit {
    Seen,
    Crowded,
    Good,
}

pub(super) struct Trial {
    /// Variables, each with the index of its choice or the code of its number.
    fixed: Vec<(usize, u64)>,
    /// Other workers' points, in a study where they can crowd.
    rivals: Vec<RawPoint>,
    random: Random,
}

fn lists(space: &Space) -> impl Iterator<Item = usize> {
    (0..space.dimension()).filter(|variable| space.ranges().binary_search(variable).is_err())
}

fn rivals(ledger: &Ledger) -> Vec<RawPoint> {
    let (history, space) = (&ledger.history, &ledger.setup.space);
    let counts = lists(space).map(|variable| u64::from(space.choice_counts()[variable]));
    if ledger.setup.noisy || counts.fold(1, u64::saturating_mul) < MANY_COMBINATIONS {
        return Vec::new();
    }
    let start = history.told.len().checked_sub(RECENT.max(ledger.width));
    let oldest = start.and_then(|start| history.told[start..].iter().min());
    let recent = (history.pending_elsewhere.iter()).filter(|&id| Some(id) >= oldest);
    recent.map(|&id| history.point_of(id)).collect()
}

impl Trial {
    pub fn new(ledger: &Ledger, fixed: &[(String, Choice)]) -> Self {
        let space = &ledger.setup.space;
        let locate = |(name, value): &(String, Choice)| {
            let variable = space.position(name)?;
            let parameter = &space.parameters()[variable];
            let code = match parameter.range() {
                Some(range) => range.code_of(value)?,
                None => parameter.choices().iter().position(|own| own == value)? as u64,
            };
            Some((variable, code))
        };
        Self {
            fixed: fixed.iter().filter_map(locate).collect(),
            rivals: rivals(ledger),
            // Of the three streams that each id has, the engine takes the first two.
            random: Random::new(ledger.setup.seed, 3 * (ledger.history.next_id() + 1) + 2),
        }
    }

    /// A pending candidate's point with the fixed values, and how well that suits.
    pub fn adapt(&mut self, ledger: &Ledger, draft: &Candidate) -> (Fit, RawPoint) {
        let mut point = draft.point.raw().clone();
        if !self.fixed.is_empty() {
            self.change(&ledger.setup.space, &mut point, None);
        }
        let fit = if point != *draft.point.raw() {
            self.fit(ledger, &point)
        } else if ledger.history.request(draft.id).source == Source::Strategy {
            self.fit_of_new(&ledger.setup.space, &point)
        } else {
            Fit::Good
        };
        (fit, point)
    }

    /// The first point that suits best on a random walk from `start`, which has this `fit`.
    pub fn improve(&mut self, ledger: &Ledger, fit: Fit, start: RawPoint) -> RawPoint {
        let space = &ledger.setup.space;
        let mut free: Vec<usize> = match fit {
            Fit::Seen => (0..space.dimension()).collect(),
            Fit::Crowded => lists(space).collect(),
            Fit::Good => return start,
        };
        let is_fixed = |variable| self.fixed.iter().any(|&(fixed, _)| fixed == variable);
        free.retain(|&variable| space.choice_counts()[variable] > 1 && !is_fixed(variable));
        let (mut point, mut best) = (start.clone(), (fit, start));
        for _ in 0..STEPS {
            if free.is_empty() || best.0 == Fit::Good {
                break;
            }
            let variable = free[self.random.below(free.len())];
            self.change(space, &mut point, Some(variable));
            let fit = self.fit(ledger, &point);
            if fit > best.0 {
                best = (fit, point.clone());
            }
        }
        best.1
    }

    /// Gives `moved` another choice and the fixed variables their values. The point stays valid.
    fn change(&mut self, space: &Space, point: &mut RawPoint, moved: Option<usize>) {
        let (before, counts) = (space.trusted(point.clone()), space.choice_counts());
        // What this activates must not always start at its first choice.
        for variable in (0..space.dimension()).filter(|&variable| !before.is_active(variable)) {
            point.x[variable] = self.random.below(counts[variable].into()) as u16;
        }
        if let Some(v) = moved {
            point.x[v] = another_choice(point.x[v], counts[v], &mut self.random);
        }
        for &(variable, code) in &self.fixed {
            match space.ranges().binary_search(&variable) {
                Ok(place) => space.set_code(point, place, code),
                Err(_) => point.x[variable] = code as u16,
            }
        }
        space.repair_unpinned(point, &mut self.random, |_, _| 1.0);
    }

    fn fit(&self, ledger: &Ledger, point: &RawPoint) -> Fit {
        if ledger.history.has_seen(point) && !ledger.allows_repeats() {
            return Fit::Seen;
        }
        self.fit_of_new(&ledger.setup.space, point)
    }

    /// Optimisers that learn from the same trials all turn to refining the numbers at one moment,
    /// which would leave nobody to work on the choices. So of the workers, only the share that the
    /// ranges have of the variables may have the same choices.
    fn fit_of_new(&self, space: &Space, point: &RawPoint) -> Fit {
        let is_alike = |rival: &&RawPoint| lists(space).all(|v| rival.x[v] == point.x[v]);
        let alike = self.rivals.iter().filter(is_alike).count();
        if alike * space.dimension() > space.ranges().len() * self.rivals.len() {
            Fit::Crowded
        } else {
            Fit::Good
        }
    }
}
