//! Shows how a run is going: one live line on a terminal, and plain lines elsewhere.

use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use snga::{Evaluation, Optimizer, progress};

use crate::streams;

/// Plain lines start this far apart, and thin out as the run gets longer.
const LEAST_GAP: Duration = Duration::from_secs(1);
const LONGEST_GAP: Duration = Duration::from_secs(60);

enum Display {
    Quiet,
    Live(ProgressBar),
    Plain { next: Duration },
}

pub struct Progress {
    display: Display,
    started: Instant,
    words: progress::Progress,
    has_shown_failure: bool,
}

impl Progress {
    pub fn start(optimizer: &Optimizer, quiet: bool) -> Self {
        let bar = ProgressBar::new(optimizer.budget().unwrap_or(0));
        let display = match () {
            () if quiet => Display::Quiet,
            () if bar.is_hidden() => Display::Plain {
                next: Duration::ZERO,
            },
            () => Display::Live(bar),
        };
        let mut words = progress::Progress::new(optimizer);
        if let Display::Live(bar) = &display {
            let style =
                ProgressStyle::with_template("{spinner:.cyan} {bar:16.cyan/dim} {wide_msg}");
            bar.set_style(style.expect("the template is valid").progress_chars("━╸─"));
            draw(bar, optimizer, words.line(optimizer, Duration::ZERO));
            bar.enable_steady_tick(Duration::from_millis(120));
        }
        Self {
            display,
            started: Instant::now(),
            words,
            has_shown_failure: false,
        }
    }

    pub fn note(&self, message: impl std::fmt::Display) {
        match &self.display {
            Display::Quiet => {}
            Display::Live(bar) => bar.suspend(|| streams::note(message)),
            Display::Plain { .. } => streams::note(message),
        }
    }

    pub fn update(&mut self, optimizer: &Optimizer, latest: &Evaluation) {
        if let Some(reason) = latest.outcome.failure().filter(|_| !self.has_shown_failure) {
            self.has_shown_failure = true;
            self.note(format!(
                "Evaluation {} failed: {reason}\nFurther failures are only counted.",
                latest.id
            ));
        }
        let elapsed = self.started.elapsed();
        match &self.display {
            Display::Live(bar) => draw(bar, optimizer, self.words.line(optimizer, elapsed)),
            Display::Plain { next } if elapsed >= *next => {
                streams::note(self.words.line(optimizer, elapsed));
                self.display = Display::Plain {
                    next: elapsed + (elapsed / 10).clamp(LEAST_GAP, LONGEST_GAP),
                };
            }
            _ => {}
        }
    }

    pub fn has_seen_failure(&self) -> bool {
        self.has_shown_failure
    }

    /// Leaves the final count in place of the live line.
    pub fn finish(self, optimizer: &Optimizer) {
        if let Display::Live(bar) = &self.display {
            bar.finish_and_clear();
        }
        if !matches!(self.display, Display::Quiet) {
            streams::note(progress::last_line(optimizer, self.started.elapsed()));
        }
    }
}

fn draw(bar: &ProgressBar, optimizer: &Optimizer, line: String) {
    bar.set_position(optimizer.evaluations());
    bar.set_message(line);
}
