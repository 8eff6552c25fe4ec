//! The range, ticks and labels of an axis.

use std::ops::Range;

use indicatif::HumanCount;
use plotters::coord::ranged1d::{
    BoldPoints, KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter,
};
use plotters::coord::types::RangedCoordf64;

use super::font;
use crate::table::number;

/// The most labels on a linear axis.
pub(super) const TICKS: usize = 7;

/// What an axis shows. Its range comes from the data.
#[derive(Clone, PartialEq)]
pub struct Axis {
    pub(super) label: String,
    logarithmic: bool,
    /// Equal `shared` axes get one range: y axes along a row of panels, x axes down a column.
    pub(super) shared: bool,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            logarithmic: false,
            shared: false,
        }
    }

    pub fn log(label: &str) -> Self {
        Self {
            logarithmic: true,
            ..Self::linear(label)
        }
    }

    pub fn shared(self) -> Self {
        Self {
            shared: true,
            ..self
        }
    }

    /// A range that holds all the `values` that this axis can show, with some room at both ends.
    pub(super) fn fit(&self, values: impl Iterator<Item = f64>, room: f64) -> Scale {
        let mut scale = Scale {
            logarithmic: self.logarithmic,
            start: 0.0,
            end: 1.0,
        };
        let (low, high) = values
            .map(|value| scale.position(value))
            .filter(|position| position.is_finite())
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), p| {
                (low.min(p), high.max(p))
            });
        if low <= high {
            let room = if low < high { room * (high - low) } else { 0.5 };
            (scale.start, scale.end) = (low - room, high + room);
        }
        scale
    }
}

/// An axis with its range settled.
pub(super) struct Scale {
    logarithmic: bool,
    /// The ends, as positions: powers of ten on a logarithmic axis.
    start: f64,
    end: f64,
}

impl Scale {
    fn position(&self, value: f64) -> f64 {
        if self.logarithmic {
            libm::log10(value)
        } else {
            value
        }
    }

    fn value(&self, position: f64) -> f64 {
        if self.logarithmic {
            libm::exp10(position)
        } else {
            position
        }
    }

    /// The given multiples of each power of ten that lie in the range.
    fn log_ticks(&self, multiples: &[f64]) -> Vec<f64> {
        (self.start.floor() as i32..=self.end.floor() as i32)
            .flat_map(|power| multiples.iter().map(move |m| m * libm::exp10(power.into())))
            .filter(|value| self.range().contains(value))
            .collect()
    }

    /// The room that the longest of its labels takes at the given size.
    pub(super) fn label_width(&self, size: f64) -> i32 {
        let ticks = self.key_points(BoldPoints(TICKS));
        ticks
            .iter()
            .map(|tick| font::width(&self.format_ext(tick), size))
            .max()
            .unwrap_or(0)
    }

    fn labels_only_powers(&self) -> bool {
        self.logarithmic && self.end - self.start > 2.0
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (first, last): (i32, i32)) -> i32 {
        let share = (self.position(*value) - self.start) / (self.end - self.start);
        first + (share.clamp(0.0, 1.0) * f64::from(last - first)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let minor = hint.weight().allow_light_points();
        let is_log_wide = self.logarithmic && self.end - self.start > 0.7;
        match (is_log_wide, minor) {
            (true, true) => self.log_ticks(&[2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0]),
            (true, false) if self.labels_only_powers() => self.log_ticks(&[1.0]),
            (true, false) => self.log_ticks(&[1.0, 2.0, 5.0]),
            (false, true) => Vec::new(),
            (false, false) => RangedCoordf64::from(self.range()).key_points(hint),
        }
    }

    fn range(&self) -> Range<f64> {
        self.value(self.start)..self.value(self.end)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        if self.labels_only_powers() {
            let power = self.position(*value).round().to_string();
            return format!("10{}", power.chars().map(superscript).collect::<String>());
        }
        if *value >= 1e3 {
            return HumanCount(value.round() as u64).to_string();
        }
        number(*value, 9).replace('-', "−")
    }
}

fn superscript(digit_or_sign: char) -> char {
    digit_or_sign
        .to_digit(10)
        .and_then(|d| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(d as usize))
        .unwrap_or('⁻')
}

#[cfg(test)]
mod tests {

    use super::*;

    fn labels(axis: Axis, values: &[f64]) -> String {
        let scale = axis.fit(values.iter().copied(), 0.05);
        let ticks = scale.key_points(BoldPoints(6));
        ticks
            .iter()
            .map(|tick| scale.format_ext(tick))
            .collect::<Vec<_>>()
            .join(" ")
    }

    #[test]
    fn labels_suit_the_width_of_the_range() {
        assert_eq!(
            labels(Axis::log(""), &[0.1, 1000.0]),
            "10⁻¹ 10⁰ 10¹ 10² 10³"
        );
        assert_eq!(labels(Axis::log(""), &[5.0, 60.0]), "5 10 20 50");
        assert_eq!(labels(Axis::log(""), &[5.0, 9.0]), "5 6 7 8 9");
        assert_eq!(
            labels(Axis::linear(""), &[-0.2, 0.2]),
            "−0.2 −0.1 0 0.1 0.2"
        );
    }

    #[test]
    fn values_that_cannot_be_shown_do_not_stretch_the_range() {
        assert_eq!(
            labels(Axis::log(""), &[5.0, 60.0, 0.0, f64::INFINITY]),
            "5 10 20 50"
        );
        assert_eq!(labels(Axis::log(""), &[f64::INFINITY]), "1 2 5");
    }
}
