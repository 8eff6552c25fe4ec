//! Pictures as plain data, and their rendering to SVG and PNG.

mod axis;
mod canvas;
mod draw;
mod font;
mod notes;
mod style;
mod svg;

use anyhow::Result;

pub use axis::Axis;
pub use style::{Marker, Style};

/// A grid of panels under one title and one legend.
pub struct Picture {
    pub title: String,
    pub columns: usize,
    /// Row by row.
    pub panels: Vec<Panel>,
}

pub struct Panel {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

pub struct Series {
    /// Its entry in the legend. Series with the same label share one.
    pub label: Option<String>,
    pub style: Style,
    /// A point that is not finite leaves a gap.
    pub points: Vec<Point>,
}

#[derive(Clone, Default)]
pub struct Point {
    pub x: f64,
    pub y: f64,
    /// The lower and upper edge of a band around the line.
    pub band: Option<(f64, f64)>,
    /// A few characters to print beside the point.
    pub note: Option<String>,
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self {
            x,
            y,
            ..Self::default()
        }
    }

    fn is_finite(&self) -> bool {
        self.x.is_finite() && self.y.is_finite()
    }
}

impl Series {
    /// Whether it has too many points to mark each.
    fn is_dense(&self) -> bool {
        self.points.len() > 10
    }
}

/// The contents of a picture's two files.
pub struct Rendering {
    pub svg: String,
    pub png: Vec<u8>,
}

impl Picture {
    /// Draws the picture, with `caption` under its title. Text becomes outlines, so no font is
    /// needed to see it.
    pub fn render(&self, caption: &str) -> Result<Rendering> {
        draw::picture(self, caption)?.finish(&format!("{} ({caption})", self.title))
    }
}
