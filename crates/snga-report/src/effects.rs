//! Which parameters mattered, and which way.
//!
//! The results are no fair sample: a search settles on many values at once, so one that is merely
//! common late in the run looks good on average. So the scores are fitted by a model that holds
//! only the parameters that it needs, and it is the model that is asked, all over the space.

mod draws;
mod shares;
mod sum;
mod surrogate;
mod table;
mod terms;

use snga::Optimizer;

use self::shares::Survey;
use self::sum::Sum;
use self::surrogate::Surrogate;
use self::table::Table;

/// The most fits that look for wild scores.
const MAX_CLEANINGS: usize = 3;
/// How many of the largest effects get a profile.
const PROFILES: usize = 30;
/// A share that is too small to count, unless it is above what is unexplained.
const NEGLIGIBLE: f64 = 1e-3;

/// The scores as a function of some of a [`Table`]'s columns.
trait Model {
    /// Those columns, in order.
    fn columns(&self) -> &[usize];

    /// The score of each point, which is a cell for each of the columns.
    fn predict(&self, points: &[f64]) -> Vec<f64>;

    /// About how many multiplications a prediction takes.
    fn cost(&self) -> usize;

    /// The variance of the scores about it.
    fn unexplained(&self) -> f64;
}

/// What a study's results say of its parameters.
pub struct Effects {
    /// Those that stand out from chance, the largest first.
    pub clear: Vec<Effect>,
    /// The number of results that they rest on.
    pub results: usize,
    /// The number of wild scores that were left out.
    pub wild: usize,
    /// Whether every point of the space has its exact score.
    pub is_complete: bool,
}

/// What one parameter does to the score.
pub struct Effect {
    pub variable: usize,
    pub share: f64,
    /// Only the largest effects have one.
    pub profile: Option<Profile>,
}

/// The mean score at some values of a parameter, while the others vary.
pub struct Profile {
    /// In the order of their codes.
    pub levels: Vec<Level>,
    /// The share of the variation that these means account for.
    pub alone: f64,
}

pub struct Level {
    /// The index of a choice, or the code of a range's value.
    pub code: u64,
    pub mean: f64,
}

impl Effects {
    pub fn of(study: &Optimizer) -> snga::Result<Self> {
        let mut table = Table::read(study)?;
        let read = table.rows();
        let varies = table.scores.iter().any(|&score| score != 0.0);
        let sum = varies.then(|| fit_without_accidents(&mut table));
        let model = sum.and_then(|sum| choose(&table, sum));
        let clear = model.map(|model| measure(&table, &*model));
        Ok(Self {
            clear: clear.unwrap_or_default(),
            results: table.rows(),
            is_complete: table.is_complete,
            wild: read - table.rows(),
        })
    }
}

/// The model that predicts best, if any parameter has an effect.
fn choose(table: &Table, sum: Sum) -> Option<Box<dyn Model + '_>> {
    if !sum.is_exact()
        && let Some(exact) = Surrogate::through_all(table)
    {
        return Some(Box::new(exact));
    }
    let surrogate = (!sum.is_exact()).then(|| Surrogate::fit(table, sum.columns()));
    match surrogate.flatten() {
        Some(own) if sum.columns().is_empty() || own.error < sum.error(&own.rows) => {
            Some(Box::new(own))
        }
        _ if sum.columns().is_empty() => None,
        _ => Some(Box::new(sum)),
    }
}

/// One wild score, as from a stalled machine, would drown every effect. So those that no parameter
/// accounts for are taken out of the table.
fn fit_without_accidents(table: &mut Table) -> Sum {
    let mut sum = Sum::fit(table);
    for _ in 0..MAX_CLEANINGS {
        let mut wild = table.wild_rows();
        wild.retain(|&row| sum.residuals[row].abs() > 0.5 * table.scores[row].abs());
        if wild.is_empty() || table.is_complete {
            break;
        }
        table.remove(&wild);
        sum = Sum::fit(table);
    }
    sum
}

fn measure(table: &Table, model: &dyn Model) -> Vec<Effect> {
    let mut survey = Survey::new(table, model);
    let mut variances: Vec<_> = survey.variances().into_iter().enumerate().collect();
    let total = variances.iter().map(|own| own.1).sum::<f64>() + model.unexplained();
    let least = model.unexplained().min(NEGLIGIBLE * total);
    variances.retain(|&(_, variance)| variance > least);
    variances.sort_by(|a, b| b.1.total_cmp(&a.1));
    let effect = |(rank, (input, variance)): (usize, (usize, f64))| Effect {
        variable: survey.column(input).variable,
        share: variance / total,
        profile: (rank < PROFILES).then(|| survey.profile(input, total)),
    };
    variances.into_iter().enumerate().map(effect).collect()
}
