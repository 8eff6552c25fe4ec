//! Keeps what matters of an output stream of any length, in bounded memory.

use super::score::{Found, Score};
use crate::text;

/// The longest line that can hold a score.
pub const MAX_LINE_BYTES: usize = 1 << 20;
const TAIL_BYTES: usize = 1000;
const TAIL_LINES: usize = 10;

/// The end of a stream, and the last line in it that offers a score.
pub struct Capture<'a> {
    score: &'a Score,
    tail: Vec<u8>,
    /// The line whose end has not come yet, cut one byte past the longest allowed.
    line: Vec<u8>,
    found: Option<Found>,
}

fn is_line_end(byte: &u8) -> bool {
    // A lone carriage return is how a progress bar starts its next line.
    matches!(byte, b'\n' | b'\r')
}

impl<'a> Capture<'a> {
    pub fn new(score: &'a Score) -> Self {
        Self {
            score,
            tail: Vec::new(),
            line: Vec::new(),
            found: None,
        }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.tail
            .extend_from_slice(&bytes[bytes.len().saturating_sub(TAIL_BYTES)..]);
        self.tail
            .drain(..self.tail.len().saturating_sub(TAIL_BYTES));
        if matches!(self.score, Score::WallTime) {
            return;
        }
        let mut lines = bytes.split(is_line_end);
        self.extend_line(lines.next().unwrap_or_default());
        if let Some(unfinished) = lines.next_back() {
            // Only the last offer counts, so most lines of a long output are never looked at.
            let found = lines.rev().find_map(|line| self.score.find(line));
            self.found = found
                .or_else(|| self.score.find(&self.line))
                .or(self.found.take());
            self.line.clear();
            self.extend_line(unfinished);
        }
    }

    fn extend_line(&mut self, bytes: &[u8]) {
        let room = MAX_LINE_BYTES + 1 - self.line.len();
        self.line.extend_from_slice(&bytes[..bytes.len().min(room)]);
    }

    /// The last line that offers a score, once the stream has ended.
    pub fn found(&self) -> Option<Found> {
        self.score.find(&self.line).or_else(|| self.found.clone())
    }

    /// The last few lines that are not blank, fit to print.
    pub fn tail(&self) -> Vec<String> {
        let lines = self
            .tail
            .split(is_line_end)
            .map(|line| text::printable(&text::plain(line)));
        let mut lines: Vec<_> = lines.filter(|line| !line.trim().is_empty()).collect();
        lines.split_off(lines.len().saturating_sub(TAIL_LINES))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_score_does_not_depend_on_how_the_output_is_cut_up() {
        let output = b"took 1 ms\r\n10%\r20%\rtook \x1b[1m25\x1b[0m ms\n\n42\r\n  \n\x1b[0m";
        let pattern = Score::pattern(r"took (\d+) ms").unwrap();
        for (score, expected) in [(Score::LastLine, 42.0), (pattern, 25.0)] {
            for size in 1..=output.len() {
                let mut capture = Capture::new(&score);
                output.chunks(size).for_each(|chunk| capture.push(chunk));
                assert_eq!(
                    capture.found().unwrap().value(),
                    Ok(expected),
                    "chunks of {size}"
                );
            }
        }
    }

    #[test]
    fn an_endless_line_takes_bounded_memory_and_is_no_score() {
        let mut capture = Capture::new(&Score::LastLine);
        capture.push(b"7\n0.");
        (0..100).for_each(|_| capture.push(&[b'1'; 1 << 16]));
        assert!(capture.line.len() + capture.tail.len() <= MAX_LINE_BYTES + 1 + TAIL_BYTES);
        assert!(
            capture
                .found()
                .unwrap()
                .value()
                .unwrap_err()
                .contains("longer than")
        );
        capture.push(b"\n8");
        assert_eq!(capture.found().unwrap().value(), Ok(8.0));
    }
}
