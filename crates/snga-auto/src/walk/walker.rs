//! The walk as a source: its drafts made valid, and others' results read as its own.

use snga_core::Error;

use super::{Proposal, Walk};
use crate::moves::moves_between;
use crate::source::{Author, Claim, Observation, Run, Scored, Source, copy};
use crate::{Idea, RawDomain, RawPoint, Score, schedule};

/// The drafts for one proposal, before the next source takes over.
const DRAFTS: usize = 12;
/// An outside result passes for a group if it was this likely to leave the score as it was,
const PLAUSIBLE: f64 = 0.1;
/// and else for a probe if it makes at most this many moves.
const LONGEST_PROBE: usize = 5;

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Walker<S> {
    /// From the first success on.
    walk: Option<Walk<S>>,
    /// The centre that the latest outside results seem to have been drafted from. It lags behind
    /// the walk's own while a round's results come in.
    anchor: Option<Scored<S>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    draft: RawPoint,
}

impl<S: Score> Source<S> for Walker<S> {
    type Ticket = Proposal<S>;

    fn new(run: &Run<S>) -> Result<Option<Self>, Error> {
        let takes_part = !run.settings.noisy && run.settings.uses(Idea::Walk);
        Ok(takes_part.then(|| Self {
            walk: None,
            anchor: None,
            draft: RawPoint::default(),
        }))
    }

    fn claim(&self, run: &Run<S>) -> Claim {
        Claim::Share(match &self.walk {
            None => 0.0,
            Some(_) if !run.settings.uses(Idea::Model) => 1.0,
            Some(walk) => schedule::walk_share(
                run.slots.moves(),
                walk.is_improving(&run.slots),
                run.spent,
                run.remaining,
            ),
        })
    }

    fn propose(
        &mut self,
        run: &mut Run<S>,
        domain: &mut impl RawDomain,
        point: &mut RawPoint,
    ) -> Result<Option<Proposal<S>>, Error> {
        let (Some(walk), draft) = (&mut self.walk, &mut self.draft) else {
            return Ok(None);
        };
        for attempt in 0..DRAFTS {
            let mut proposal = walk.draft(&run.slots, attempt, &mut run.random, point);
            run.distribution
                .fill_inactive(&run.axes, &mut run.random, point)?;
            let origin = walk.origin(&proposal);
            copy(point, draft);
            domain.repair(point, |variable, choice| {
                walk.preference(&run.slots, origin, &draft.x, variable, choice)
            });
            if !domain.is_new(point) {
                walk.skip(&run.slots, &proposal);
                continue;
            }
            if let Proposal::Group { moves, .. } = &mut proposal {
                let drafted = moves.len();
                if point.x != draft.x {
                    copy(point, draft);
                    domain.mark_inactive(draft);
                    *moves = moves_between(origin, &draft.x);
                }
                walk.is_constrained = moves.len() != drafted;
            }
            return Ok(Some(proposal));
        }
        Ok(None)
    }

    fn observe(
        &mut self,
        run: &mut Run<S>,
        &Observation { point, score, .. }: &Observation<S>,
        author: Author<&Proposal<S>>,
    ) -> Result<bool, Error> {
        let Some(walk) = &mut self.walk else {
            let start = score.map(|score| Scored::new(point, score));
            self.walk = start.map(|start| Walk::new(&run.slots, run.settings, start));
            return Ok(false);
        };
        let adopted;
        let proposal = match author {
            Author::Me(proposal) => {
                walk.close(proposal);
                Some(proposal)
            }
            Author::Outside if run.settings.uses(Idea::Recognition) => {
                let anchor = self.anchor.get_or_insert_with(|| walk.centre.clone());
                adopted = recognise(walk, anchor, run, point);
                adopted.as_ref()
            }
            Author::Outside | Author::Sibling => None,
        };
        walk.observe(&run.slots, proposal, point, score);
        Ok(proposal.is_some())
    }

    fn forget(&mut self, proposal: &Proposal<S>) {
        if let Some(walk) = &mut self.walk {
            walk.close(proposal);
        }
    }
}

/// The proposal that would have given `point`, if there is one. The walk notes it as proposed.
fn recognise<S: Score>(
    walk: &mut Walk<S>,
    anchor: &mut Scored<S>,
    run: &Run<S>,
    point: &RawPoint,
) -> Option<Proposal<S>> {
    let from_anchor = moves_between(&anchor.point.x, &point.x);
    let from_centre = moves_between(&walk.centre.point.x, &point.x);
    let has_moved_on = from_centre.len() < from_anchor.len();
    let moves = if has_moved_on {
        from_centre
    } else {
        from_anchor
    };
    let unchanged = walk.memory.chance_of_no_effect(&run.slots, &moves);
    if moves.len() > 1 && walk.helpful.holds_all(&moves) {
        return Some(Proposal::Combination);
    }
    if moves.is_empty() || moves.len() > 2 && unchanged < PLAUSIBLE {
        let is_probe = moves.len() <= LONGEST_PROBE && !walk.is_improving(&run.slots);
        return is_probe.then_some(Proposal::Probe);
    }
    if has_moved_on {
        anchor.set(&walk.centre.point, &walk.centre.score);
        walk.memory.advance_clock();
        walk.helpful.prune(&anchor.point.x);
    }
    moves
        .iter()
        .for_each(|&step| walk.memory.note_tried(&run.slots, step));
    Some(Proposal::Group {
        is_single: moves.len() == 1 || unchanged < PLAUSIBLE,
        origin: anchor.score.clone(),
        moves,
    })
}
