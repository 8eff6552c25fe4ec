//! How a series looks.

use plotters::style::RGBColor;
use plotters::style::colors::colormaps::{ColorMap, ViridisRGB};

#[derive(Clone, Copy)]
pub struct Style {
    pub(super) colour: RGBColor,
    pub(super) width: u32,
    pub(super) marker: Option<Marker>,
    /// A dashed line also has hollow markers.
    pub(super) dashed: bool,
}

#[derive(Clone, Copy)]
pub enum Marker {
    Circle,
    Square,
    Diamond,
    TriangleUp,
    TriangleDown,
    Star,
}

impl Style {
    /// A line in the colour `0xRRGGBB`.
    pub const fn marked(colour: u32, marker: Marker) -> Self {
        let [_, red, green, blue] = colour.to_be_bytes();
        Self {
            colour: RGBColor(red, green, blue),
            width: 6,
            marker: Some(marker),
            dashed: false,
        }
    }

    /// One of an ordered family of lines, at `position` from 0 to 1.
    pub fn graded(position: f64) -> Self {
        // The last tenth of viridis is too pale on white.
        let colour = ViridisRGB.get_color(0.9 * position);
        Self {
            colour,
            width: 6,
            marker: None,
            dashed: false,
        }
    }

    pub const fn dashed(self) -> Self {
        Self {
            dashed: true,
            ..self
        }
    }

    pub const fn thin(self) -> Self {
        Self { width: 2, ..self }
    }
}

impl Marker {
    /// How far a marker reaches from its centre.
    pub(super) const REACH: i32 = 20;

    /// The corners of its outline, around (0, 0).
    pub(super) fn corners(self) -> Vec<(i32, i32)> {
        // Corners evenly spaced around a circle, alternately at the two radii, from an angle in turns.
        let (count, radii, first) = match self {
            Self::Circle => (20, [14.0, 14.0], 0.0),
            Self::Square => (4, [17.0, 17.0], 0.125),
            Self::Diamond => (4, [17.0, 17.0], 0.0),
            Self::TriangleUp => (3, [18.0, 18.0], 0.0),
            Self::TriangleDown => (3, [18.0, 18.0], 0.5),
            Self::Star => (10, [20.0, 9.0], 0.0),
        };
        (0..count)
            .map(|corner| {
                let angle = std::f64::consts::TAU * (first + corner as f64 / count as f64);
                let (sin, cos) = libm::sincos(angle);
                let radius = radii[corner % 2];
                (
                    (radius * sin).round() as i32,
                    (-radius * cos).round() as i32,
                )
            })
            .collect()
    }
}
