//! The local search, for scores without noise.
//!
//! It tries moves from its centre in the order that [`memory`] gives, and goes wherever the score
//! is no worse. Moves that each helped are then tried all at once, so a round of parallel results
//! yields many steps and not one. At a local optimum it takes the gentlest step downhill, and
//! probes the best point with a few random moves together.

mod helpful;
mod memory;
mod walker;

use std::cmp::Ordering;

use snga_categorical::INACTIVE;
use snga_core::{Random, compare_scores};

use self::helpful::Helpful;
use self::memory::Memory;
pub(crate) use self::walker::Walker;
use crate::moves::{Move, another_choice, moves_between};
use crate::slots::Slots;
use crate::source::{Scored, copy};
use crate::{Idea, RawPoint, Score, Settings};

/// The walk has stalled after this share of the moves brings no better point.
const STALL: f64 = 0.6;
/// The share of probes once it has.
const PROBE_SHARE: f64 = 0.65;
/// How often each move must be ruled out before a descent from the best point (the second time is
/// free if the centre has not moved, since its result is known),
const PATIENCE_AT_BEST: f64 = 2.0;
/// and from a lower one, where memory is trusted to put the good moves first.
const PATIENCE_BELOW: f64 = 0.3;
/// After this many descents with nothing to show, the walk returns to its best point.
const MAX_DESCENTS: usize = 30;
/// When this many drafts in a row were seen before, the neighbourhood is used up.
const DRAFTS_BEFORE_PROBE: usize = 8;

/// How the walk came to propose a point.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) enum Proposal<S> {
    Group {
        moves: Vec<Move>,
        /// The score of the centre that they started from.
        origin: S,
        /// Whether the walk chose just one; a repair may have added others.
        is_single: bool,
    },
    Combination,
    Probe,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
struct Walk<S> {
    settings: Settings,
    memory: Memory,
    centre: Scored<S>,
    best: Scored<S>,
    /// The best point below the centre since the centre last rose.
    runner_up: Option<Scored<S>>,
    helpful: Helpful,
    /// Whether the last group needed a repair. Each move then displaces another, and a large
    /// group would only undo what has been found.
    is_constrained: bool,
    /// About how many moves have been ruled out since the centre rose or descended.
    idle: usize,
    /// Results since the best score rose.
    stalled: usize,
    /// Descents since the walk was last at its best point.
    descents: usize,
}

impl<S: Score> Walk<S> {
    fn new(slots: &Slots, settings: Settings, start: Scored<S>) -> Self {
        Self {
            settings,
            memory: Memory::new(slots),
            centre: start.clone(),
            best: start,
            runner_up: None,
            helpful: Helpful::new(settings.batch_size),
            is_constrained: false,
            idle: 0,
            stalled: 0,
            descents: 0,
        }
    }

    /// Whether the best score rose lately.
    fn is_improving(&self, slots: &Slots) -> bool {
        (self.stalled as f64) < STALL * slots.moves() as f64 + self.settings.batch_size as f64
    }

    /// The point that a proposal starts from.
    fn origin(&self, proposal: &Proposal<S>) -> &[u16] {
        if matches!(proposal, Proposal::Probe) {
            &self.best.point.x
        } else {
            &self.centre.point.x
        }
    }

    /// How welcome a choice is to the repair of a draft. The draft's own moves must stay.
    fn preference(
        &self,
        slots: &Slots,
        origin: &[u16],
        draft: &[u16],
        variable: usize,
        choice: u16,
    ) -> f64 {
        let (old, new) = (origin[variable], draft[variable]);
        if old != new {
            return if choice == new { 1.0 } else { 1e-9 };
        }
        if choice != old {
            return self
                .memory
                .preference(slots, Move::new(variable, old, choice));
        }
        let other = slots
            .choices(variable)
            .find(|&other| other != old)
            .unwrap_or(old);
        1.0 - self
            .memory
            .preference(slots, Move::new(variable, old, other))
    }

    /// Writes the next point to try, before any repair. `attempt` counts the drafts that turned
    /// out not to be new.
    fn draft(
        &mut self,
        slots: &Slots,
        attempt: usize,
        random: &mut Random,
        point: &mut RawPoint,
    ) -> Proposal<S> {
        self.descend_if_stuck(slots, random);
        let wants_probe = attempt >= DRAFTS_BEFORE_PROBE
            || !self.is_improving(slots) && random.uniform() < PROBE_SHARE;
        if wants_probe && self.settings.uses(Idea::Probes) {
            copy(&self.best.point, point);
            self.probe(slots, random, &mut point.x);
            return Proposal::Probe;
        }
        copy(&self.centre.point, point);
        let x = &mut point.x;
        if self.settings.uses(Idea::Combinations) && self.helpful.combine(random, x) {
            return Proposal::Combination;
        }
        let moves = self.memory.next_group(
            slots,
            x,
            self.settings.uses(Idea::Groups) && !self.is_constrained,
            random,
        );
        Proposal::Group {
            is_single: moves.len() == 1,
            moves,
            origin: self.centre.score.clone(),
        }
    }

    /// Notes that a draft was not new. A single move was then ruled out before.
    fn skip(&mut self, slots: &Slots, proposal: &Proposal<S>) {
        match proposal {
            Proposal::Group {
                is_single: true, ..
            } => self.idle += 1,
            Proposal::Group { moves, .. } => self.memory.split(slots, moves),
            Proposal::Combination | Proposal::Probe => {}
        }
        self.close(proposal);
    }

    /// Notes that a proposal is no longer out.
    fn close(&mut self, proposal: &Proposal<S>) {
        if matches!(proposal, Proposal::Combination) {
            self.helpful.close();
        }
    }

    /// Random moves from the best point: two, or more than k with probability 1/k³. The first is
    /// the better of two by memory.
    fn probe(&self, slots: &Slots, random: &mut Random, x: &mut [u16]) {
        let count = 1.0 + 1.0 / libm::cbrt(1.0 - random.uniform());
        let gain = |step: &Move| self.memory.gain(slots, *step);
        let mut any_move = || {
            let variable = (0..x.len())
                .map(|_| random.below(x.len()))
                .find(|&v| self.best.point.x[v] != INACTIVE && slots.choices(v).len() > 1)?;
            let from = self.best.point.x[variable];
            let to = another_choice(from, slots.choices(variable).end, random);
            Some(Move::new(variable, from, to))
        };
        let first = (0..2)
            .filter_map(|_| any_move())
            .max_by(|a, b| gain(a).total_cmp(&gain(b)));
        let others: Vec<Move> = (1..(count as usize).min(x.len()))
            .filter_map(|_| any_move())
            .collect();
        first
            .iter()
            .chain(&others)
            .for_each(|step| x[step.at()] = step.to);
    }

    fn descend_if_stuck(&mut self, slots: &Slots, random: &mut Random) {
        let patience = if self.centre.score >= self.best.score {
            // The moves at the end of a pass may so far have been tried only in a group.
            if !self.memory.is_between_passes() {
                return;
            }
            PATIENCE_AT_BEST
        } else {
            PATIENCE_BELOW
        };
        if (self.idle as f64) < patience * slots.moves() as f64
            || !self.settings.uses(Idea::Descents)
        {
            return;
        }
        let Some(runner_up) = self.runner_up.take() else {
            return;
        };
        self.helpful.clear();
        self.idle = 0;
        self.descents += 1;
        if self.descents > MAX_DESCENTS {
            self.descents = 0;
            let best = self.best.clone();
            self.go_to(slots, &best.point, &best.score);
        } else {
            self.memory.bar_return(
                slots,
                &moves_between(&self.centre.point.x, &runner_up.point.x),
                random,
            );
            self.go_to(slots, &runner_up.point, &runner_up.score);
        }
    }

    fn go_to(&mut self, slots: &Slots, point: &RawPoint, score: &S) {
        self.memory.travel(
            slots,
            &moves_between(&self.centre.point.x, &point.x),
            *score == self.centre.score,
        );
        if *score != self.centre.score {
            self.helpful.renew();
        }
        self.centre.set(point, score);
    }

    fn learn_group(
        &mut self,
        slots: &Slots,
        moves: &[Move],
        origin: &S,
        is_single: bool,
        score: Option<&S>,
    ) {
        let outcome = score.map_or(Ordering::Less, |score| compare_scores(score, origin));
        let change = score.map_or(f64::NAN, |score| score.to_f64() - origin.to_f64());
        self.memory.learn(slots, moves, outcome, change);
        // A group that did worse leaves open which of its moves was to blame.
        if outcome.is_lt() && *origin == self.centre.score {
            self.idle = if is_single {
                self.idle + 1
            } else {
                self.idle.saturating_sub(moves.len())
            };
        }
        if let [only] = moves {
            self.helpful.remove(*only);
        }
        if outcome.is_gt() {
            self.helpful.extend(moves.iter().copied());
            self.helpful.renew();
        }
    }

    /// Takes in any result. `proposal` is given if the walk proposed it, or would have.
    fn observe(
        &mut self,
        slots: &Slots,
        proposal: Option<&Proposal<S>>,
        point: &RawPoint,
        score: Option<&S>,
    ) {
        if let Some(Proposal::Group {
            moves,
            origin,
            is_single,
        }) = proposal
        {
            self.learn_group(slots, moves, origin, *is_single, score);
        }
        let is_local = matches!(
            proposal,
            Some(Proposal::Group { .. } | Proposal::Combination)
        );
        self.stalled += usize::from(is_local);
        let Some(score) = score else { return };

        let (to_centre, to_best) = (
            compare_scores(score, &self.centre.score),
            compare_scores(score, &self.best.score),
        );
        // A late result that only catches up with the centre is no step along a plateau.
        let is_behind =
            matches!(proposal, Some(Proposal::Group { origin, .. }) if *origin < self.centre.score);
        let follow = if is_local {
            to_centre.is_gt() || to_centre.is_eq() && !is_behind
        } else {
            to_best.is_gt() || proposal.is_some() && to_best.is_eq() && to_centre.is_eq()
        };
        if follow {
            if to_centre.is_gt() {
                self.idle = 0;
                self.runner_up = None;
            }
            if is_local {
                // Following a late result undoes what the centre has gained since.
                let lost = moves_between(&point.x, &self.centre.point.x).into_iter();
                self.helpful
                    .extend(lost.filter(|&step| self.memory.gain(slots, step) > 0.0));
            }
            self.go_to(slots, point, score);
        } else if is_local
            && to_centre.is_lt()
            && self
                .runner_up
                .as_ref()
                .is_none_or(|other| *score > other.score)
        {
            self.runner_up = Some(Scored::new(point, score));
        }
        if to_best.is_gt() {
            self.descents = 0;
            self.memory.lift_bars();
            // If probes are what works, they go on. Better numbers in the same cells are no move.
            let is_move = proposal.is_some() || point.x != self.best.point.x;
            if is_move && !matches!(proposal, Some(Proposal::Probe)) {
                self.stalled = 0;
            }
        }
        if to_best.is_gt() || to_best.is_eq() && proposal.is_some() {
            self.best.set(point, score);
        }
    }
}
