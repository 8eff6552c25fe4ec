//! Events as records, and records as events.

use serde_json::{Value, json};

use super::outcomes::{StoredDetails, StoredOutcome, read_raw};
use super::record::{Record, StoredCandidate, StoredGoal, StoredLimits};
use super::values::{Problem, read_point, write_point};
use crate::keywords::Origin;
use crate::ledger::{Attempts, Event, Ledger, Purpose, Request, TrialId};

/// The records of some events of a ledger, in which the next measurement has the id `next_id`.
/// A batch is one record, and so is a result from outside, so that a kill cannot split them.
pub(super) fn encode(events: &[Event], next_id: &mut u64, ledger: &Ledger) -> Vec<Record> {
    let (goal, space) = (&ledger.setup.goal, &ledger.setup.space);
    let point = |trial: TrialId| write_point(&space.trusted(ledger.history.point(trial)));
    let mut records = Vec::new();
    for event in events {
        let id = *next_id;
        *next_id += u64::from(matches!(event, Event::Ask(_)));
        let record = match *event {
            Event::Limits(ref limits) => Record::Limits(StoredLimits::new(limits)),
            Event::Goal(ref goal) => Record::Goal(StoredGoal::new(goal)),
            Event::Baseline(trial) => Record::Baseline {
                point: trial.map(point),
            },
            // Every batch's record has the width.
            Event::Widen(_) => continue,
            Event::Ask(request) if request.is_charged() => Record::Ask {
                width: ledger.width,
                candidates: vec![StoredCandidate {
                    id,
                    origin: request.origin().to_string(),
                    point: point(request.trial),
                    finals: is_first_estimation(id, ledger).then(|| {
                        let finalists = [request.trial].into_iter().chain(ledger.history.baseline);
                        let finalists: Vec<Value> = finalists.map(point).collect();
                        json!({"finalists": finalists, "selections": 0, "estimations": 1})
                    }),
                }],
            },
            Event::Ask(request) => Record::Add {
                id,
                point: point(request.trial),
                outcome: None,
                details: StoredDetails::default(),
            },
            Event::Tell(id, ref raw) => Record::Tell {
                id,
                outcome: StoredOutcome::from(goal.settle(raw, space)),
                details: StoredDetails::from(raw),
            },
            Event::Cancel(id) => Record::Cancel { id },
            Event::Enqueue(trial) => Record::Enqueue {
                point: point(trial),
            },
            Event::Withdraw { ref ids, retry } => Record::Withdraw {
                ids: ids.clone(),
                retry,
            },
            Event::Attempts(id, Attempts { count, alone }) => Record::Attempts { id, count, alone },
        };
        push_merged(&mut records, record);
    }
    records
}

/// The first of its race that is not the baseline's.
fn is_first_estimation(id: u64, ledger: &Ledger) -> bool {
    let estimates = |&&id: &&u64| {
        let request = ledger.history.request(id);
        request.purpose == Purpose::Estimate && Some(request.trial) != ledger.history.baseline
    };
    let race = || ledger.races.iter().rfind(|race| race.ids[0] <= id);
    estimates(&&id) && race().is_some_and(|race| race.ids.iter().find(estimates) == Some(&id))
}

fn push_merged(records: &mut Vec<Record>, record: Record) {
    match (records.last_mut(), record) {
        (
            Some(Record::Ask {
                candidates: batch, ..
            }),
            Record::Ask { candidates, .. },
        ) => {
            batch.extend(candidates);
        }
        (
            Some(Record::Add {
                id: added,
                outcome: result,
                details: more,
                ..
            }),
            Record::Tell {
                id,
                outcome,
                details,
            },
        ) if *added == id => (*result, *more) = (Some(outcome), details),
        (_, record) => records.push(record),
    }
}

/// The events of the record that comes next in a ledger's journal.
pub(super) fn decode(record: Record, ledger: &mut Ledger) -> Result<Vec<Event>, Problem> {
    let mut next_id = ledger.history.next_id();
    let mut ask = |id: u64, origin: Origin, trial: TrialId| {
        next_id += 1;
        match next_id - 1 {
            expected if expected == id => Ok(Event::Ask(Request::new(trial, origin))),
            expected => Err(format!("the next id is {expected}, not {id}")),
        }
    };
    Ok(vec![match record {
        Record::Study(_) => return Err("the journal describes a second study".into()),
        Record::Limits(limits) => Event::Limits(limits.read().into()),
        Record::Goal(goal) => Event::Goal(goal.read(ledger.setup.goal.direction)?.into()),
        Record::Baseline { point } => {
            Event::Baseline(point.map(|point| trial(point, ledger)).transpose()?)
        }
        Record::Ask { width, candidates } => {
            ledger.setup.check_batch_size(width)?;
            let mut events = Vec::from_iter(ledger.widening(width));
            for candidate in candidates {
                let trial = trial(candidate.point, ledger)?;
                events.push(ask(candidate.id, candidate.origin.parse()?, trial)?);
            }
            return Ok(events);
        }
        Record::Tell {
            id,
            outcome,
            details,
        } => Event::Tell(id, read_raw(outcome, details)),
        Record::Add {
            id,
            point,
            outcome,
            details,
        } => {
            let mut events = vec![ask(id, Origin::Outside, trial(point, ledger)?)?];
            events.extend(outcome.map(|outcome| Event::Tell(id, read_raw(outcome, details))));
            return Ok(events);
        }
        Record::Enqueue { point } => Event::Enqueue(trial(point, ledger)?),
        Record::Cancel { id } => Event::Cancel(id),
        Record::Withdraw { ids, retry } => Event::Withdraw { ids, retry },
        Record::Attempts { id, count, alone } => Event::Attempts(id, Attempts { count, alone }),
    }])
}

fn trial(point: Value, ledger: &mut Ledger) -> Result<TrialId, Problem> {
    let point = read_point(&ledger.setup.space, point)?;
    Ok(ledger.history.intern(&point))
}
