use std::collections::BTreeMap;

use snga_categorical::{Categorical, INACTIVE};
use snga_core::{Error, Random};

use crate::model::Model;
use crate::moves::moves_between;
use crate::rules::{MAX_MOVES, Rules};
use crate::slots::Slots;
use crate::walk::{Trial, Walk};
use crate::{Domain, Idea, Score, Settings, schedule};

/// The walk's drafts for one proposal, before the model takes over.
const DRAFTS: usize = 12;

/// Where a proposal that is still out came from.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
enum Source<S> {
    /// The model, in this generation.
    Model(u64),
    Walk(Trial<S>),
    Rules,
}

/// The default strategy: a state machine that proposes one point at a time, and takes results in
/// any order. A point holds a choice index for each variable.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Auto<S> {
    settings: Settings,
    slots: Slots,
    random: Random,
    model: Model<S>,
    /// From the first success on, unless scores are noisy.
    walk: Option<Walk<S>>,
    /// If the space is small enough.
    rules: Option<Rules>,
    out: BTreeMap<u64, Source<S>>,
    results: u64,
    remaining: Option<u64>,
    /// The part of a proposal that the walk is owed.
    credit: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    scratch: Vec<u16>,
}

impl<S: Score> Auto<S> {
    /// A search over variables with these numbers of choices, whose model begins as `start`.
    ///
    /// # Errors
    /// If `start` has other variables, no variable has two choices, or the batch size is above
    /// [`snga_core::MAX_POPULATION`].
    pub fn new(
        choice_counts: &[u16],
        start: Categorical,
        settings: Settings,
        seed: u64,
    ) -> Result<Self, Error> {
        let has = |variable, choice| start.probability(variable, choice) > 0.0;
        let fits = |(variable, &count): (usize, &u16)| {
            count > 0 && has(variable, count - 1) && !has(variable, count)
        };
        if has(choice_counts.len(), 0) || !choice_counts.iter().enumerate().all(fits) {
            return Err(Error::ForeignSamples);
        }
        let slots = Slots::new(choice_counts);
        if slots.moves() == 0 {
            return Err(Error::Variables(0));
        }
        Ok(Self {
            model: Model::new(start, settings)?,
            random: Random::new(seed, 0),
            walk: None,
            rules: (slots.moves() <= MAX_MOVES && settings.uses(Idea::Rules))
                .then(|| Rules::new(&slots)),
            out: BTreeMap::new(),
            results: 0,
            remaining: None,
            credit: 0.0,
            scratch: Vec::new(),
            settings,
            slots,
        })
    }

    /// Says how many more proposals the budget allows, or that there is no budget (the default).
    /// It counts down by itself. A budget makes the search plan for it, and think longer.
    pub fn set_remaining(&mut self, proposals: Option<u64>) {
        self.remaining = proposals;
    }

    /// Writes a valid point into `x`, to be known as `id`. Returns whether `domain` found it new;
    /// if not, the caller may evaluate a point near it instead.
    ///
    /// # Errors
    /// If `x` has the wrong length.
    pub fn propose(
        &mut self,
        id: u64,
        domain: &mut impl Domain,
        x: &mut [u16],
    ) -> Result<bool, Error> {
        Error::check_length("indices", self.slots.variables(), x.len())?;
        self.forget(id);
        if self.model.is_due() {
            self.update_model()?;
        }
        let (source, is_new) = if self.propose_by_rules(domain, x)? {
            (
                if self.settings.noisy {
                    Source::Model(self.model.send())
                } else {
                    Source::Rules
                },
                true,
            )
        } else if let Some(trial) = self.propose_by_walk(domain, x)? {
            (Source::Walk(trial), true)
        } else {
            self.model.draw(&mut self.random, x)?;
            let family = self.model.asng().family();
            domain.repair(x, |variable, choice| family.probability(variable, choice));
            (Source::Model(self.model.send()), domain.is_new(x))
        };
        self.out.insert(id, source);
        self.remaining = self.remaining.map(|remaining| remaining.saturating_sub(1));
        Ok(is_new)
    }

    fn propose_by_rules(&mut self, domain: &mut impl Domain, x: &mut [u16]) -> Result<bool, Error> {
        let Some(rules) = self.rules.as_mut().filter(|_| self.remaining.is_some()) else {
            return Ok(false);
        };
        rules.refit_if_due(&self.slots)?;
        while rules.take_search() {
            match &self.walk {
                Some(walk) => x.copy_from_slice(&walk.best().x),
                None => x.copy_from_slice(&self.model.asng().family().mode()),
            }
            let mut landscape = rules.around(&self.slots, x);
            landscape.anneal(&mut self.random);
            x.copy_from_slice(&landscape.x);
            fill_inactive(&mut self.model, &mut self.random, &mut self.scratch, x)?;
            domain.repair(x, |variable, choice| landscape.preference(variable, choice));
            if domain.is_new(x) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn propose_by_walk(
        &mut self,
        domain: &mut impl Domain,
        x: &mut [u16],
    ) -> Result<Option<Trial<S>>, Error> {
        self.credit += self.walk_share();
        let Some(walk) = self.walk.as_mut().filter(|_| self.credit >= 1.0) else {
            return Ok(None);
        };
        self.credit -= 1.0;
        for attempt in 0..DRAFTS {
            let mut trial = walk.draft(&self.slots, attempt, &mut self.random, x);
            fill_inactive(&mut self.model, &mut self.random, &mut self.scratch, x)?;
            let (origin, draft) = (walk.origin(&trial), &mut self.scratch);
            draft.clear();
            draft.extend_from_slice(x);
            domain.repair(x, |variable, choice| {
                walk.preference(&self.slots, origin, draft, variable, choice)
            });
            if !domain.is_new(x) {
                walk.skip(&trial);
                continue;
            }
            if let Trial::Group { moves, .. } = &mut trial {
                let drafted = moves.len();
                if x != &draft[..] {
                    draft.copy_from_slice(x);
                    domain.mark_inactive(draft);
                    *moves = moves_between(origin, draft);
                }
                walk.is_constrained = moves.len() != drafted;
            }
            return Ok(Some(trial));
        }
        Ok(None)
    }

    fn walk_share(&self) -> f64 {
        match &self.walk {
            None => 0.0,
            Some(_) if !self.settings.uses(Idea::Model) => 1.0,
            Some(walk) => {
                let spent = self.results + self.out.len() as u64;
                schedule::walk_share(
                    self.slots.moves(),
                    walk.is_improving(&self.slots),
                    spent,
                    self.remaining,
                )
            }
        }
    }

    fn update_model(&mut self) -> Result<(), Error> {
        let remaining = self
            .remaining
            .map(|remaining| remaining as f64 * (1.0 - self.walk_share()));
        self.model.update(remaining)?;
        self.model.restart_if_settled(&self.slots, remaining)
    }

    /// Learns the score of a point; `None` or NaN is a failure. Variables that did not count must
    /// be [`INACTIVE`]. The `id` may be one that was never proposed.
    ///
    /// # Errors
    /// If `x` is not a point of the space.
    pub fn observe(&mut self, id: u64, x: &[u16], score: Option<S>) -> Result<(), Error> {
        self.model.check(x)?;
        let score = score.filter(|score| score.partial_cmp(score).is_some());
        let source = self.out.remove(&id);
        self.results += 1;
        if let Some(rules) = self.rules.as_mut().filter(|_| self.remaining.is_some()) {
            rules.observe(&self.slots, x, score.as_ref().map(Score::to_f64));
        }
        match (&mut self.walk, &score) {
            (Some(walk), _) => {
                let trial = if let Some(Source::Walk(trial)) = &source {
                    Some(trial)
                } else {
                    None
                };
                walk.observe(&self.slots, trial, x, score.as_ref());
            }
            (None, Some(score)) if !self.settings.noisy && self.settings.uses(Idea::Walk) => {
                self.walk = Some(Walk::new(&self.slots, self.settings, x, score.clone()));
            }
            (None, _) => {}
        }
        let importance = match source {
            Some(Source::Model(generation)) => self.model.recall(generation),
            Some(_) => return Ok(()),
            None => 1.0,
        };
        self.model.collect(id, x, score, importance)?;
        if self.model.is_complete() {
            self.update_model()
        } else {
            Ok(())
        }
    }

    /// Notes that the result of `id` will never come.
    pub fn forget(&mut self, id: u64) {
        match (self.out.remove(&id), &mut self.walk) {
            (Some(Source::Model(generation)), _) => _ = self.model.recall(generation),
            (Some(Source::Walk(trial)), Some(walk)) => walk.close(&trial),
            _ => {}
        }
    }

    /// The model's distribution. Under noise, its mode is the best answer.
    pub fn family(&self) -> &Categorical {
        self.model.asng().family()
    }

    /// Under noise, the ids of the best few recent results: answers to weigh against the mode.
    pub fn leaders(&self) -> &[u64] {
        &self.model.leaders
    }

    /// The model's step length δ.
    pub fn delta(&self) -> f64 {
        self.model.asng().delta()
    }

    /// The model's weights, best rank first.
    pub fn weights(&self) -> &[f64] {
        self.model.asng().weights()
    }
}

/// Gives inactive variables a choice from the model, in case a move makes them count.
fn fill_inactive<S: Score>(
    model: &mut Model<S>,
    random: &mut Random,
    scratch: &mut Vec<u16>,
    x: &mut [u16],
) -> Result<(), Error> {
    if x.contains(&INACTIVE) {
        scratch.resize(x.len(), 0);
        model.draw(random, scratch)?;
        x.iter_mut()
            .zip(scratch)
            .filter(|(choice, _)| **choice == INACTIVE)
            .for_each(|(choice, drawn)| *choice = *drawn);
    }
    Ok(())
}
