//! `snga forget`

use std::collections::BTreeSet;
use std::path::Path;

use snga::{Evaluation, Optimizer};

use crate::error::{Error, Kind, Result};
use crate::{folder, streams, text};

pub fn forget(dir: &Path, ids: &[u64]) -> Result<()> {
    let path = folder::named(dir);
    let mut study = folder::read(&path)?;
    let ids = BTreeSet::from_iter(ids.iter().copied());
    let find = |&id: &u64| {
        study.evaluation(id).ok_or_else(|| {
            let advice = "so nothing was withdrawn; `snga export` lists the ids";
            Error::new(Kind::Input, format!("no result has the id {id}, {advice}"))
        })
    };
    let results: Vec<Evaluation> = ids.iter().map(find).collect::<Result<_>>()?;
    if path.is_file() {
        study.forget_all(ids)?;
        study.save(&path)?;
    } else {
        let mut writer = Optimizer::attach(&path)?;
        writer.forget_all(ids)?;
        writer.close()?;
    }
    streams::result(|output| {
        results.iter().try_for_each(|result| {
            let value = result.outcome.value();
            let value = value.map_or("a failure".into(), text::exact);
            writeln!(output, "Withdrew result {}: {value}", result.id)
        })
    })
}
