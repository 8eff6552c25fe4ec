//! What each column of a table stands for.

use std::collections::{BTreeMap, HashMap, HashSet};

use snga_space::{Choice, Expression};

use super::number::Marks;
use super::refusal;
use super::table::{Cell, Column, Group, Table, bare};
use crate::error::Result;
use crate::ledger::Setup;
use crate::variables;

/// Those of snga's CSV, of its frames and scikit-learn's, and of Optuna's.
const PARAMETER_PREFIXES: [&str; 3] = ["params.", "param_", "params_"];
const METRIC_PREFIXES: [&str; 3] = ["metrics.", "metric_", "metrics_"];

/// The columns that begin each of snga's own exports.
const LEADING: [&str; 3] = ["id", "status", "value"];

#[derive(Debug)]
pub(super) struct Columns {
    /// For each variable.
    pub variables: Vec<Option<usize>>,
    pub metrics: Vec<(String, usize)>,
    pub value: Option<usize>,
    pub status: Option<usize>,
    /// Optuna's name for the status, but also a common one for other things.
    pub state: Option<usize>,
    pub reason: Option<usize>,
    pub seconds: Option<usize>,
    pub note: Option<usize>,
    pub marks: Marks,
    /// The source's parameters that the space does not have.
    removed: Vec<usize>,
}

/// Finds columns by name, and gives each out once.
struct Headings<'a> {
    table: &'a Table,
    exact: HashMap<(Group, &'a str), Vec<usize>>,
    folded: HashMap<String, Vec<usize>>,
    is_taken: Vec<bool>,
}

impl Columns {
    pub fn find(table: &Table, setup: &Setup) -> Result<Self> {
        let (space, goal) = (&setup.space, &setup.goal);
        let names: Vec<_> = (0..space.dimension())
            .map(|variable| variables::name(space, variable))
            .collect();
        let mut headings = Headings::new(table);
        let is_export = LEADING.iter().all(|name| headings.has(Group::Any, name));
        let is_nested = (table.columns.iter()).any(|column| column.group == Group::Params);

        // The surer a match, the earlier it is made.
        let mut value = headings.take(Group::Any, "value")?;
        let mut status = None;
        if is_export {
            headings.take(Group::Any, "id")?;
            status = headings.take(Group::Any, "status")?;
        }
        let own: HashSet<&str> = names.iter().map(|name| &**name).collect();
        let mut variables = Vec::with_capacity(names.len());
        for name in &names {
            variables.push(match headings.take(Group::Params, name)? {
                None if !(is_export && is_nested) => headings.take_parameter(name, &own)?,
                found => found,
            });
        }
        if value.is_none() {
            value = headings.take_folded("value")?;
        }
        if !(is_export && is_nested) {
            headings.take_respelt_parameters(&names, &mut variables)?;
        }

        let is_frame = is_export && headings.has(Group::Any, "failure");
        let mut metrics = headings.take_measurements(value.filter(|_| is_frame));
        // In a frame, a measurement that is named `seconds` comes before the failures.
        let place = |name| table.columns.iter().position(|column| column.name == name);
        let has_durations = is_export && (!is_frame || place("seconds") > place("failure"));
        let limited = goal.subject_to.iter().flat_map(Expression::names);
        let limited = limited.filter(|name| space.position(name).is_none());
        for name in [&goal.metric].into_iter().chain(limited) {
            let is_duration = has_durations && name == "seconds";
            if !is_duration && metrics.iter().all(|(own, _)| own != name) {
                metrics.extend(
                    headings
                        .take_any(name)?
                        .map(|column| (name.clone(), column)),
                );
            }
        }
        let has_score = value.is_some() || metrics.iter().any(|(name, _)| *name == goal.metric);
        if !has_score && !table.rows().is_empty() {
            return Err(refusal(no_score(table, &goal.metric)));
        }

        let mut columns = Self {
            status: status.or(headings.take_any("status")?),
            state: headings.take_any("state")?,
            reason: (headings.take_any("reason")?).or(headings.take_any("failure")?),
            seconds: headings.take_any("seconds")?,
            note: headings.take(Group::Any, "note")?.filter(|_| is_export),
            removed: headings.other_parameters(is_export && !is_nested),
            marks: Marks::default(),
            variables,
            metrics,
            value,
        };
        columns.marks = columns.learn_marks(table, setup);
        Ok(columns)
    }

    fn learn_marks(&self, table: &Table, setup: &Setup) -> Marks {
        let parameters = setup.space.parameters().iter().zip(&self.variables);
        let numeric = parameters
            .filter(|(parameter, _)| parameter.choices().iter().all(|c| c.as_str().is_none()))
            .filter_map(|(_, &column)| column);
        let measured = self.metrics.iter().map(|&(_, column)| column);
        let all = (numeric.chain(measured).chain(self.value)).chain(self.seconds);
        let texts = all.flat_map(|column| &table.columns[column].cells);
        Marks::learn(texts.filter_map(Cell::text), table.may_have_decimal_commas)
    }

    pub fn warnings(&self, table: &Table, setup: &Setup) -> Vec<String> {
        let mut warnings = Vec::new();
        let varies = |column: &&Column| column.cells.iter().filter(|c| !c.is_empty()).count() > 1;
        let removed = self.removed.iter().map(|&column| &table.columns[column]);
        let varied: Vec<_> = removed.filter(varies).map(|c| &*c.name).collect();
        if !varied.is_empty() {
            warnings.push(format!(
                "The rows differ in {}, which the space does not have, and are taken as if that \
                 made no difference. To take only those with one value of a parameter, keep it in \
                 the space with that as its only choice.",
                list(&varied)
            ));
        }
        let metric = &setup.goal.metric;
        let has_others = !self.metrics.is_empty() && metric != "value";
        if has_others && self.metrics.iter().all(|(name, _)| name != metric) {
            warnings.push(format!(
                "The rows have no measurement `{metric}`, so their `value` is taken for it."
            ));
        }
        warnings
    }
}

impl<'a> Headings<'a> {
    fn new(table: &'a Table) -> Self {
        let mut exact = HashMap::<_, Vec<_>>::new();
        let mut folded = HashMap::<_, Vec<_>>::new();
        for (index, column) in table.columns.iter().enumerate() {
            let mut name = &*column.name;
            if column.group == Group::Any {
                name = name.strip_prefix('\'').unwrap_or(name);
                folded.entry(fold(name)).or_default().push(index);
            }
            exact.entry((column.group, name)).or_default().push(index);
        }
        Self {
            table,
            exact,
            folded,
            is_taken: vec![false; table.columns.len()],
        }
    }

    fn has(&self, group: Group, name: &str) -> bool {
        self.exact.contains_key(&(group, name))
    }

    fn take(&mut self, group: Group, name: &str) -> Result<Option<usize>> {
        let exact: &HashMap<(Group, &str), _> = &self.exact;
        self.take_one_of(exact.get(&(group, name)).cloned(), name)
    }

    fn take_folded(&mut self, name: &str) -> Result<Option<usize>> {
        self.take_one_of(self.folded.get(&fold(name)).cloned(), name)
    }

    fn take_any(&mut self, name: &str) -> Result<Option<usize>> {
        match self.take(Group::Any, name)? {
            None => self.take_folded(name),
            found => Ok(found),
        }
    }

    fn take_one_of(&mut self, columns: Option<Vec<usize>>, name: &str) -> Result<Option<usize>> {
        let mut free = columns.unwrap_or_default();
        free.retain(|&column| !self.is_taken[column]);
        match free[..] {
            [] => Ok(None),
            [only] => {
                self.is_taken[only] = true;
                Ok(Some(only))
            }
            [first, second, ..] => Err(refusal(format!(
                "two columns, {:?} and {:?}, stand for `{name}`; rename or remove one",
                self.table.columns[first].name, self.table.columns[second].name
            ))),
        }
    }

    /// A prefixed column comes first, since it is there when the plain name means something else.
    fn take_parameter(&mut self, name: &str, own: &HashSet<&str>) -> Result<Option<usize>> {
        for prefix in PARAMETER_PREFIXES {
            let mut heading = format!("{prefix}{name}");
            while own.contains(&*heading) {
                heading.insert_str(0, prefix);
            }
            if let Some(column) = self.take(Group::Any, &heading)? {
                return Ok(Some(column));
            }
        }
        self.take(Group::Any, name)
    }

    fn take_respelt_parameters(
        &mut self,
        names: &[impl AsRef<str>],
        variables: &mut [Option<usize>],
    ) -> Result<()> {
        let mut wanted = BTreeMap::<_, Vec<_>>::new();
        for variable in (0..names.len()).filter(|&variable| variables[variable].is_none()) {
            let name = fold(names[variable].as_ref());
            wanted.entry(name).or_default().push(variable);
        }
        for alike in wanted.into_values() {
            let name = names[alike[0]].as_ref();
            for prefix in PARAMETER_PREFIXES.into_iter().chain([""]) {
                let Some(column) = self.take_folded(&format!("{prefix}{name}"))? else {
                    continue;
                };
                if let Some(&other) = alike.get(1) {
                    return Err(refusal(format!(
                        "the column {:?} may be `{name}` or `{}`; spell it as the space does",
                        self.table.columns[column].name,
                        names[other].as_ref()
                    )));
                }
                variables[alike[0]] = Some(column);
                break;
            }
        }
        Ok(())
    }

    fn free(&self) -> impl Iterator<Item = (usize, &'a Column)> {
        let columns = self.table.columns.iter().enumerate();
        columns.filter(|&(index, _)| !self.is_taken[index])
    }

    /// Those that the source marks as measurements. In snga's frames they are the columns of reals
    /// that follow the `value`, under their plain names.
    fn take_measurements(&mut self, value: Option<usize>) -> Vec<(String, usize)> {
        let is_real = |cell: &Cell| match cell {
            Cell::Written(text) if text.parse::<i64>().is_ok() => false,
            Cell::Written(text) => text.is_empty() || text.parse::<f64>().is_ok(),
            Cell::Typed(choice) => matches!(choice, Choice::Float(_) | Choice::Null),
        };
        let columns = &self.table.columns;
        let start = value.map_or(columns.len(), |value| value + 1);
        let end = (start..columns.len())
            .find(|&index| self.is_taken[index] || !columns[index].cells.iter().all(is_real));
        let plain = start..end.unwrap_or(start);
        let name = |index: usize, column: &'a Column| match column.group {
            Group::Metrics => Some(&*column.name),
            Group::Any => after_prefix(&column.name, METRIC_PREFIXES)
                .or(plain.contains(&index).then_some(&*column.name)),
            Group::Params => None,
        };
        let found = self.free();
        let found: Vec<_> = found
            .filter_map(|(index, column)| Some((name(index, column)?.to_owned(), index)))
            .collect();
        for &(_, column) in &found {
            self.is_taken[column] = true;
        }
        found
    }

    /// In a flat export of snga's, whatever is left over was a parameter.
    fn other_parameters(&self, is_flat_export: bool) -> Vec<usize> {
        let is_parameter = |column: &Column| {
            column.group == Group::Params
                || after_prefix(&column.name, PARAMETER_PREFIXES).is_some()
                || (is_flat_export && column.name != "origin")
        };
        let others = self.free().filter(|(_, column)| is_parameter(column));
        others.map(|(index, _)| index).collect()
    }
}

fn after_prefix<'a>(heading: &'a str, prefixes: [&str; 3]) -> Option<&'a str> {
    prefixes.into_iter().find_map(|prefix| {
        let (start, rest) = heading.trim().split_at_checked(prefix.len())?;
        (start.eq_ignore_ascii_case(prefix) && !rest.is_empty()).then_some(rest)
    })
}

/// "Learning Rate" and "learning_rate" come to the same.
fn fold(heading: &str) -> String {
    let kept = bare(heading).chars();
    kept.filter(|&c| !c.is_whitespace() && !"_-\u{feff}\u{200b}".contains(c))
        .flat_map(char::to_lowercase)
        .collect()
}

pub(super) fn is_score_heading(heading: &str, metric: &str) -> bool {
    let name = fold(after_prefix(heading, METRIC_PREFIXES).unwrap_or(heading));
    fold(heading) == "value" || name == fold(metric)
}

fn no_score(table: &Table, metric: &str) -> String {
    let names: Vec<_> = table.columns.iter().map(|column| &*column.name).collect();
    let wanted = match metric {
        "value" => "`value`".to_owned(),
        _ => format!("`value` or `{metric}`"),
    };
    format!(
        "the scores must be in a column named {wanted}, but the columns are {}",
        list(&names)
    )
}

fn list(names: &[&str]) -> String {
    const SHOWN: usize = 12;
    let shown = names[..names.len().min(SHOWN)].join("`, `");
    match names.len().saturating_sub(SHOWN) {
        0 => format!("`{shown}`"),
        rest => format!("`{shown}` and {rest} more"),
    }
}
