//! Names how a study that is being opened differs from the one that is stored.

use std::fmt::Debug;
use std::path::Path;

use snga_space::{Choice, Parameter, Space};

use crate::error::{Error, Result};
use crate::ledger::{Ledger, Setup};

/// Names the first setting that differs. A seed counts only if the caller chose it.
pub(crate) fn check_unchanged(
    path: &Path,
    stored: &Ledger,
    given: &Setup,
    seed_is_given: bool,
) -> Result<()> {
    // Until something succeeds, a misspelt measurement can be put right.
    let is_judged = (stored.outcomes()).any(|(_, raw)| stored.value(raw).is_some());
    let (stored, old, new) = (&stored.setup, &stored.setup.goal, &given.goal);
    let changes = [
        (
            "space",
            (stored.space != given.space).then(|| in_space(&stored.space, &given.space)),
        ),
        (
            "direction",
            differs(old.direction.as_str(), new.direction.as_str()),
        ),
        (
            "metric",
            differs(&old.metric, &new.metric).filter(|_| is_judged),
        ),
        (
            "subject_to",
            differs(old.limit_texts(), new.limit_texts())
                .filter(|_| is_judged && old.subject_to != new.subject_to),
        ),
        ("noisy", differs(stored.noisy, given.noisy)),
        (
            "algorithm",
            differs(stored.algorithm.as_str(), given.algorithm.as_str()),
        ),
        (
            "seed",
            differs(stored.seed, given.seed).filter(|_| seed_is_given),
        ),
        (
            "fingerprint",
            differs(&stored.fingerprint, &given.fingerprint),
        ),
    ];
    changes.into_iter().try_for_each(|(what, detail)| {
        let path = path.to_owned();
        detail.map_or(Ok(()), |detail| Err(Error::Changed { path, what, detail }))
    })
}

fn differs<T: Debug + PartialEq>(stored: T, given: T) -> Option<String> {
    (stored != given).then(|| format!("it was {stored:?} and is now {given:?}"))
}

fn in_space(stored: &Space, given: &Space) -> String {
    let missing = |from: &Space, of: &Space| {
        of.parameters()
            .iter()
            .map(Parameter::name)
            .find(|name| from.position(name).is_none())
            .map(str::to_owned)
    };
    let mut parameters = stored.parameters().iter().zip(given.parameters());
    let mut counts = stored
        .choice_counts()
        .iter()
        .zip(given.choice_counts())
        .enumerate();
    if let Some(name) = missing(given, stored) {
        format!("`{name}` was removed")
    } else if let Some(name) = missing(stored, given) {
        format!("`{name}` was added")
    } else if let Some((old, new)) = parameters.find(|(old, new)| old != new) {
        in_parameter(old, new)
    } else if stored.dimension() != given.dimension() {
        format!(
            "it had {} variables and now has {}",
            stored.dimension(),
            given.dimension()
        )
    } else if let Some((variable, (old, new))) = counts.find(|(_, (old, new))| old != new) {
        format!("`x[{variable}]` had {old} choices and now has {new}")
    } else if stored.rules().conditions != given.rules().conditions
        || stored.expression_conditions() != given.expression_conditions()
    {
        "the conditions changed".to_owned()
    } else if stored.requirements() != given.requirements() {
        let (old, new) = (stored.requirements(), given.requirements());
        format!("it required {old:?} and now requires {new:?}")
    } else if stored.rules().forbidden != given.rules().forbidden {
        "the forbidden combinations changed".to_owned()
    } else {
        "the counts of what is on changed".to_owned()
    }
}

fn in_parameter(stored: &Parameter, given: &Parameter) -> String {
    const SHOWN: usize = 12;
    if stored.name() != given.name() {
        return format!(
            "`{}` has moved to where `{}` was",
            given.name(),
            stored.name()
        );
    }
    let list = |parameter: &Parameter| {
        let shown: Vec<String> = parameter
            .choices()
            .iter()
            .take(SHOWN)
            .map(Choice::quoted)
            .collect();
        shown.join(", ")
            + if parameter.choices().len() > SHOWN {
                ", …"
            } else {
                ""
            }
    };
    if stored.range().is_some() || given.range().is_some() {
        let values = |parameter: &Parameter| match parameter.range() {
            Some(range) => range.to_string(),
            None => format!("[{}]", list(parameter)),
        };
        let (name, old, new) = (stored.name(), values(stored), values(given));
        return format!("`{name}` was {old} and is now {new}");
    }
    format!(
        "the choices of `{}` were [{}] and are now [{}]",
        stored.name(),
        list(stored),
        list(given)
    )
}
