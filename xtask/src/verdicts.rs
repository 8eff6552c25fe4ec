//! Keeps the tables of verdicts in `docs/reproduction.md` true to `docs/figures`.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::claim::{Case, Claim, Verdict};

/// The page that shows the pictures of a folder.
pub struct Page(PathBuf);

impl Page {
    /// The `reproduction.md` beside `folder`, if there is one and the folder is called `figures`.
    pub fn showing(folder: &Path) -> Option<Self> {
        let folder = folder.canonicalize().ok()?;
        let page = folder.with_file_name("reproduction.md");
        (folder.ends_with("figures") && page.is_file()).then_some(Self(page))
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    /// The page's text with a new table for `figure`.
    pub fn with_verdicts(&self, figure: &str, claims: &[Claim]) -> Result<String> {
        let mut text = fs::read_to_string(&self.0)
            .with_context(|| format!("cannot read {}", self.0.display()))?;
        let place = place(&text, figure).with_context(|| {
            let [start, end] = marks(figure);
            format!("{} needs the lines {start} and {end}", self.0.display())
        })?;
        text.replace_range(place, &table(claims));
        Ok(text)
    }
}

fn marks(figure: &str) -> [String; 2] {
    [
        format!("<!-- verdicts of {figure} -->"),
        "<!-- end of verdicts -->".to_owned(),
    ]
}

fn place(text: &str, figure: &str) -> Option<Range<usize>> {
    let [start, end] = marks(figure);
    let from = text.find(&start)? + start.len();
    let to = from + text[from..].find("<!--")?;
    text[to..].starts_with(&end).then_some(from..to)
}

fn table(claims: &[Claim]) -> String {
    let mut table = String::from("\n\n| Claim | Verdict | Test | Found |\n|---|---|---|---|\n");
    for claim in claims {
        let test = claim.0.first().map_or("", |case| &case.test);
        table += &format!(
            "| {} | **{}** | {test} | {} |\n",
            claim.statement(),
            claim.verdict(),
            findings(claim)
        );
    }
    table + "\n"
}

/// Every case if there are few; else a count, and the first cases that decide the verdict.
fn findings(claim: &Claim) -> String {
    const LISTED: usize = 3;
    let list = |cases: &[&Case]| {
        let lines = cases.iter().take(LISTED).map(
            |Case {
                 case,
                 estimate,
                 lower,
                 upper,
                 ..
             }| { format!("{case}: {estimate} ({lower} to {upper})") },
        );
        lines.collect::<Vec<_>>().join("<br>")
    };
    let cases: Vec<_> = claim.0.iter().collect();
    if cases.len() <= LISTED {
        return list(&cases);
    }
    let with = |verdict| -> Vec<_> {
        claim
            .0
            .iter()
            .filter(|case| case.verdict == verdict)
            .collect()
    };
    let estimates = || {
        claim
            .0
            .iter()
            .filter_map(|case| case.estimate.parse::<f64>().ok())
    };
    let summary = format!(
        "From {} to {}; holds in {} of {} cases",
        estimates().fold(f64::INFINITY, f64::min),
        estimates().fold(f64::NEG_INFINITY, f64::max),
        with(Verdict::Holds).len(),
        cases.len(),
    );
    let deciding = with(claim.verdict());
    let ending = if deciding.len() > LISTED {
        ", among them"
    } else {
        ""
    };
    match claim.verdict() {
        Verdict::Holds => summary,
        Verdict::Undecided => format!(
            "{summary}, undecided in {}{ending}:<br>{}",
            deciding.len(),
            list(&deciding)
        ),
        Verdict::Fails => format!(
            "{summary}, fails in {}{ending}:<br>{}",
            deciding.len(),
            list(&deciding)
        ),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_text_between_a_figures_own_marks_is_replaced() {
        let text = "a<!-- verdicts of x -->old<!-- end of verdicts -->b";
        assert_eq!(place(text, "x").map(|range| &text[range]), Some("old"));
        assert_eq!(place(text, "y"), None);
        assert_eq!(
            place(&format!("<!-- verdicts of y -->prose{text}"), "y"),
            None
        );
    }

    #[test]
    fn the_committed_page_shows_the_committed_verdicts() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../docs/figures");
        let page = Page::showing(&folder).unwrap();
        let text = fs::read_to_string(page.path()).unwrap();
        for figure in crate::figures::FIGURES {
            let mut file =
                csv::Reader::from_path(folder.join(format!("{}-claims.csv", figure.name))).unwrap();
            let cases: Vec<Case> = file.deserialize().map(Result::unwrap).collect();
            let claims: Vec<_> = cases
                .chunk_by(|a, b| a.claim == b.claim)
                .map(|cases| Claim(cases.to_vec()))
                .collect();
            let expected = page.with_verdicts(figure.name, &claims).unwrap();
            assert!(
                expected.lines().eq(text.lines()),
                "the verdicts of {} were edited",
                figure.name
            );
        }
    }
}
