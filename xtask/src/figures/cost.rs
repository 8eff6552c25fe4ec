//! Panels and tables of what it costs to reach the optimum.

use crate::plot::{Axis, Panel, Point, Series};
use crate::results::{Results, Trials};
use crate::table::{Table, number};
use crate::trial::{Method, Task};

#[derive(Clone, Copy)]
pub enum Statistic {
    /// With a band from the lower to the upper quartile.
    Median,
    Sp1,
}

/// A panel for each function and population of a grid, with the cost per variable against N.
pub fn grid_panels(
    results: &Results,
    methods: &[Method],
    tasks: &[Task],
    statistic: Statistic,
) -> Vec<Panel> {
    let label = match statistic {
        Statistic::Median => "Evaluations / N",
        Statistic::Sp1 => "SP1 / N",
    };
    let panel = |tasks: &[Task]| Panel {
        title: format!("{}, λ = {}", tasks[0].function.label(), tasks[0].population),
        x: Axis::linear("N"),
        y: Axis::log(label).shared(),
        series: series(results, methods, tasks, statistic, |task| {
            task.dimension as f64
        }),
    };
    tasks
        .chunk_by(|a, b| (a.function, a.population) == (b.function, b.population))
        .map(panel)
        .collect()
}

/// One panel with SP1/σ² against σ², as in Figure 8.
pub fn noise_panel(results: &Results, methods: &[Method], tasks: &[Task]) -> Panel {
    Panel {
        title: Task {
            noise_variance: 0.0,
            ..tasks[0]
        }
        .label(),
        x: Axis::log("Noise variance σ²"),
        y: Axis::log("SP1 / σ²"),
        series: series(results, methods, tasks, Statistic::Sp1, |task| {
            task.noise_variance
        }),
    }
}

/// For each method, its cost divided by `x` against `x`, and its success rate where that is below 1.
fn series(
    results: &Results,
    methods: &[Method],
    tasks: &[Task],
    statistic: Statistic,
    x: fn(Task) -> f64,
) -> Vec<Series> {
    let point = |trials: &Trials| {
        let x = x(trials.setting.task);
        let rate = trials.successes() as f64 / trials.records.len() as f64;
        let note = (rate < 1.0).then(|| format!("{rate:.2}"));
        let [lower, median, upper] = trials.quartiles().map(|evaluations| evaluations / x);
        match statistic {
            Statistic::Median => Point {
                x,
                y: median,
                band: Some((lower, upper)),
                note,
            },
            Statistic::Sp1 => Point {
                x,
                y: trials.sp1().value / x,
                band: None,
                note,
            },
        }
    };
    let line = |&method: &Method| {
        let shown = results
            .tasks_of(method)
            .filter(|(task, _)| tasks.contains(task));
        method.series(shown.map(|(_, trials)| point(trials)).collect())
    };
    methods.iter().map(line).collect()
}

/// The statistics of every setting, in evaluations divided by N.
pub fn table(results: &Results) -> Table {
    let mut table = Table::new([
        "median",
        "lower_quartile",
        "upper_quartile",
        "sp1",
        "successes",
        "trials",
    ]);
    for trials in &results.0 {
        let [lower, median, upper] = trials.quartiles();
        let per_variable =
            |evaluations| number(evaluations / trials.setting.task.dimension as f64, 3);
        let costs = [median, lower, upper, trials.sp1().value].map(per_variable);
        let counts = [trials.successes(), trials.records.len()].map(|count| count.to_string());
        table.push(trials.setting, costs.into_iter().chain(counts));
    }
    table
}
