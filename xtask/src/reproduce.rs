//! `cargo xtask reproduce`: runs figures and writes their files.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use anyhow::{Context, Result, bail, ensure};

use crate::cache::Cache;
use crate::claim::Claim;
use crate::figures::{FIGURES, Figure};
use crate::lab::Lab;
use crate::plan::Plan;
use crate::plot::Rendering;
use crate::threads::Threads;
use crate::verdicts::Page;

/// The endings of a figure's files, after its name.
const ENDINGS: [&str; 4] = [".csv", ".svg", ".png", "-claims.csv"];

#[derive(clap::Args)]
pub struct Arguments {
    #[arg(required = true, value_name = "FIGURE", help = format!("One or more of {}", choices()))]
    figures: Vec<String>,
    /// Run smaller problems and fewer trials; the pictures say so
    #[arg(long)]
    quick: bool,
    /// Where to write [default: target/figures]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Where finished trials are kept [default: target/trials]
    #[arg(long, value_name = "DIR")]
    cache: Option<PathBuf>,
    /// The seed of each setting's first trial; the others count up from it
    #[arg(long, default_value_t = 0)]
    seed: u64,
    #[command(flatten)]
    threads: Threads,
}

pub fn run(arguments: Arguments) -> Result<()> {
    let figures = choose(&arguments.figures)?;
    let out = arguments
        .out
        .unwrap_or_else(|| target_folder().join("figures"));
    let cache = arguments
        .cache
        .unwrap_or_else(|| target_folder().join("trials"));
    prepare_folder(&out, "--out")?;
    let page = Page::showing(&out);
    if let Some(page) = &page {
        ensure!(
            !arguments.quick,
            "{} shows the full figures; give --quick another --out",
            page.path().display()
        );
        check_writable(page.path())?;
    }
    for figure in &figures {
        files(&out, figure)
            .iter()
            .try_for_each(|path| check_writable(path))?;
        page.iter()
            .try_for_each(|page| page.with_verdicts(figure.name, &[]).map(drop))?;
    }
    prepare_folder(&cache, "--cache")?;

    arguments.threads.start()?;
    let plan = if arguments.quick {
        Plan::quick(arguments.seed)
    } else {
        Plan::paper(arguments.seed)
    };
    let cache = Cache::new(cache);
    for figure in figures {
        let claims = make(
            figure,
            &Lab {
                plan: &plan,
                cache: &cache,
                name: figure.name,
            },
            &out,
        )?;
        if let Some(page) = &page {
            replace(
                page.path(),
                page.with_verdicts(figure.name, &claims)?.as_bytes(),
            )?;
        }
        let reduced = if arguments.quick {
            " (reduced, so these verdicts do not judge the paper)"
        } else {
            ""
        };
        let mut report = format!(
            "{}.{{csv,svg,png}}{reduced}\n",
            out.join(figure.name).display()
        );
        for claim in &claims {
            report += &format!("  {:<9}  {}\n", claim.verdict(), claim.statement());
        }
        // The files are the work: it goes on even if nobody reads this.
        let _ = io::stdout().write_all(report.as_bytes());
    }
    Ok(())
}

fn choices() -> String {
    FIGURES
        .iter()
        .map(|figure| figure.name)
        .chain(["all"])
        .collect::<Vec<_>>()
        .join(", ")
}

fn choose(names: &[String]) -> Result<Vec<&'static Figure>> {
    let selects = |name: &String, figure: &Figure| name == "all" || name == figure.name;
    if let Some(name) = names
        .iter()
        .find(|name| !FIGURES.iter().any(|figure| selects(name, figure)))
    {
        bail!("there is no figure {name:?}; choose from {}", choices());
    }
    Ok(FIGURES
        .iter()
        .filter(|figure| names.iter().any(|name| selects(name, figure)))
        .collect())
}

fn target_folder() -> PathBuf {
    let default = || Path::new(env!("CARGO_MANIFEST_DIR")).with_file_name("target");
    env::var_os("CARGO_TARGET_DIR").map_or_else(default, PathBuf::from)
}

fn prepare_folder(folder: &Path, flag: &str) -> Result<()> {
    fs::create_dir_all(folder)
        .and_then(|()| tempfile::tempfile_in(folder))
        .with_context(|| {
            format!(
                "cannot write in {} (choose another folder with {flag})",
                folder.display()
            )
        })?;
    Ok(())
}

fn check_writable(path: &Path) -> Result<()> {
    if path.exists() {
        fs::File::options()
            .append(true)
            .open(path)
            .with_context(|| format!("cannot write {}", path.display()))?;
    }
    Ok(())
}

fn files(out: &Path, figure: &Figure) -> [PathBuf; 4] {
    ENDINGS.map(|ending| out.join(format!("{}{ending}", figure.name)))
}

fn make(figure: &Figure, lab: &Lab, out: &Path) -> Result<Vec<Claim>> {
    let report = (figure.make)(lab)?;
    let Rendering { svg, png } = report.picture.render(&lab.plan.caption())?;
    let mut cases = csv::Writer::from_writer(Vec::new());
    report
        .claims
        .iter()
        .flat_map(|claim| &claim.0)
        .try_for_each(|case| cases.serialize(case))?;
    let contents = [
        report.table.to_csv()?,
        svg.into_bytes(),
        png,
        cases.into_inner()?,
    ];
    for (path, content) in files(out, figure).iter().zip(contents) {
        replace(path, &content)?;
    }
    Ok(report.claims)
}

/// Writes `path` so that a kill leaves the old file or the new one. The next run reuses the draft.
fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let draft = path.with_added_extension("draft");
    fs::write(&draft, content)
        .and_then(|()| fs::rename(&draft, path))
        .with_context(|| format!("cannot write {}", path.display()))
}
