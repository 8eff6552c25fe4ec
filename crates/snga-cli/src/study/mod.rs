//! Reads a study file.

mod node;
mod source;
mod space;
mod spelling;

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use snga::{Optimizer, OptimizerBuilder, Outcome, Point, Space};

use self::node::{Fields, Node};
use self::source::Source;
use crate::command::{Command, Definition, FORMAT, FlagList};
use crate::error::{Error, Kind, Result};
use crate::evaluate::Score;

pub const MAX_WORKERS: usize = 1024;

const KEYS: &[&str] = &[
    "command",
    "direction",
    "budget",
    "workers",
    "noisy",
    "timeout",
    "seed",
    "score",
    "metric",
    "subject_to",
    "algorithm",
    "target",
    "patience",
    "time_limit",
    "parameters",
    "flags",
    "require",
    "forbid",
    "enqueue",
    "baseline",
];

pub struct Study {
    pub path: PathBuf,
    /// The study file's folder, where the command runs.
    pub directory: PathBuf,
    pub command: Command,
    pub score: Score,
    pub timeout: Option<Duration>,
    pub workers: usize,
    pub optimizer: OptimizerBuilder,
    /// An empty study with these settings. Workers ask it, because the run has the real one.
    judge: Mutex<Optimizer>,
    pub metric: String,
    limits: Vec<String>,
    /// Points to try first.
    first: Vec<Point>,
}

impl Study {
    pub fn read(path: &Path) -> Result<Self> {
        let source = Source::read(path)?;
        let document = source.parse()?;
        let fields = Node::root(&source, &document).fields(KEYS)?;
        let declared = space::read(&fields)?;
        let score = fields
            .optional("score", read_score)?
            .unwrap_or(Score::LastLine);
        if let (Score::WallTime, Some(node), None) =
            (&score, fields.get("score"), fields.get("noisy"))
        {
            node.warn(
                "wall times vary, so the luckiest one will win; set noisy = true in a new study to \
                 measure the finalists again, or noisy = false to go on without this warning",
            );
        }
        let first = declared.first_points(&fields)?;
        let baseline = declared.baseline(&fields)?;
        let command = read_command(&fields, declared.flags, &score, &declared.space)?;
        let file = std::path::absolute(path)
            .map_err(|error| Error::cannot(Kind::Input, "locate", path, error))?;
        let metric = fields.optional("metric", |node| node.text())?;
        let limits = limits(&fields);
        let limits = limits.iter().filter_map(|node| node.value.as_str());
        let (builder, judge) = read_settings(&fields, declared.space)?;
        Ok(Self {
            path: path.to_owned(),
            metric: metric.unwrap_or("value").to_owned(),
            limits: limits.map(str::to_owned).collect(),
            directory: file.parent().unwrap_or(&file).to_owned(),
            optimizer: (baseline.into_iter())
                .fold(builder, OptimizerBuilder::baseline)
                .fingerprint(command.definition.fingerprint()),
            judge: Mutex::new(judge),
            command,
            score,
            timeout: fields.optional("timeout", |node| node.duration())?,
            workers: fields
                .optional("workers", |node| node.integer(1..=MAX_WORKERS))?
                .unwrap_or(1),
            first,
        })
    }

    /// Whether the study would record this outcome as a failure.
    pub fn is_failure(&self, outcome: &Outcome) -> bool {
        let judge = self.judge.lock().unwrap_or_else(PoisonError::into_inner);
        judge.is_failure(outcome)
    }

    /// Whether the study may need a measurement of this name.
    pub fn mentions(&self, name: &str) -> bool {
        name == self.metric || self.limits.iter().any(|text| text.contains(name))
    }

    /// What to look for in the output. Beside a wall time, limits need their measurements.
    pub fn sought(&self) -> &Score {
        match &self.score {
            Score::WallTime if !self.limits.is_empty() => &Score::LastLine,
            score => score,
        }
    }

    pub fn enqueue_first(&self, optimizer: &mut Optimizer) -> snga::Result<()> {
        self.first
            .iter()
            .try_for_each(|point| optimizer.enqueue(point))
    }
}

/// Returns the settings, and the empty study that was built to check them.
fn read_settings(fields: &Fields, space: Space) -> Result<(OptimizerBuilder, Optimizer)> {
    let direction = fields
        .required("direction", "\"minimize\"")?
        .named(&["minimize", "maximize"])?;
    let mut builder = Optimizer::builder(space, direction)
        .budget(fields.required("budget", "200")?.integer(1..=u64::MAX)?);
    for (key, node) in fields.iter() {
        builder = match key {
            "noisy" => builder.noisy(node.boolean()?),
            "seed" => builder.seed(node.integer(0..=u64::MAX)?),
            "algorithm" => builder.algorithm(node.named(&["auto", "asng", "wa-asng", "pbil"])?),
            "metric" => builder.metric(node.text()?),
            "target" => builder.target(node.number()?),
            "patience" => builder.patience(node.integer(1..=u64::MAX)?),
            "time_limit" => builder.time_limit(node.duration()?),
            _ => builder,
        };
    }
    let limits = limits(fields);
    for limit in &limits {
        builder = builder.subject_to(limit.expression("memory <= 512")?);
    }
    let empty = builder.clone().build().map_err(|error| {
        let place = match &error {
            snga::Error::Space(error) => node::holding(&limits, error.expression()),
            snga::Error::Setting { name, .. } => fields.get(name),
            _ => None,
        };
        place.unwrap_or(fields.table).error(error)
    })?;
    Ok((builder, empty))
}

fn limits<'a>(fields: &Fields<'a>) -> Vec<Node<'a>> {
    let limits = fields.get("subject_to");
    limits.map(|node| node.one_or_more()).unwrap_or_default()
}

fn read_score(node: Node) -> Result<Score> {
    if node.value.is_table() {
        let pattern = node
            .fields(&["pattern"])?
            .required("pattern", r"'took (\S+) ms'")?;
        return Score::pattern(pattern.text()?).map_err(|problem| pattern.error(problem));
    }
    match node.word(&["last-line", "wall-time"]) {
        Ok("wall-time") => Ok(Score::WallTime),
        Ok(_) => Ok(Score::LastLine),
        Err(_) => Err(node.expected(
            r#""last-line", "wall-time" or a pattern, as in { pattern = 'took (\S+) ms' }"#,
        )),
    }
}

fn read_command(
    fields: &Fields,
    flags: Vec<FlagList>,
    score: &Score,
    space: &Space,
) -> Result<Command> {
    const EXAMPLE: &str = r#"["./measure.sh", "--level={level}"]"#;
    let node = fields.required("command", EXAMPLE)?;
    let what = format!("a list of a program and its arguments, as in {EXAMPLE}");
    let groups: Vec<_> = node.items(&what)?.iter().map(Node::one_or_more).collect();
    let arguments = groups.concat();
    if arguments
        .first()
        .is_none_or(|program| program.value.as_str() == Some(""))
    {
        return Err(arguments.first().unwrap_or(&node).expected(what));
    }
    let texts = |group: &Vec<Node>| {
        group
            .iter()
            .map(|argument| argument.text().map(str::to_owned))
            .collect()
    };
    let command = groups.iter().map(texts).collect::<Result<_>>()?;
    let definition = Definition {
        format: FORMAT,
        command,
        flags,
        score: score.to_string(),
    };
    Command::new(definition, space).map_err(|bad| arguments[bad.position].error(bad.problem))
}
