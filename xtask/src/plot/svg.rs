//! Writes compact SVG: lines in relative steps, and each letter's outline once.

use std::collections::BTreeSet;
use std::fmt::Write;

use plotters_backend::{BackendColor, BackendCoord};
use tiny_skia::{PathSegment, Transform};

use super::font::Glyph;

#[derive(Default)]
pub struct Svg {
    body: String,
    glyphs: BTreeSet<Glyph>,
}

impl Svg {
    /// A line of the given width, or without one a filled shape.
    pub fn path(&mut self, points: &[BackendCoord], colour: BackendColor, width: Option<u32>) {
        let paint = match width {
            Some(width) => format!(r#"{} stroke-width="{width}""#, paint("stroke", colour)),
            None => paint("fill", colour),
        };
        let _ = writeln!(self.body, r#"<path {paint} d="{}"/>"#, line_data(points));
    }

    /// Glyphs, each at its distance along the baseline.
    pub fn text(&mut self, glyphs: &[(Glyph, u32)], colour: BackendColor, placement: Transform) {
        let Transform {
            sx,
            ky,
            kx,
            sy,
            tx,
            ty,
        } = placement;
        let paint = paint("fill", colour);
        let _ = write!(
            self.body,
            r#"<g {paint} transform="matrix({sx} {ky} {kx} {sy} {tx} {ty})">"#
        );
        for &(glyph, distance) in glyphs {
            self.glyphs.insert(glyph);
            let _ = write!(self.body, r##"<use href="#g{}" x="{distance}"/>"##, glyph.0);
        }
        self.body.push_str("</g>\n");
    }

    /// The whole file. `description` is for those who cannot see the picture.
    pub fn finish(
        self,
        (width, height): (u32, u32),
        units_per_pixel: u32,
        description: &str,
    ) -> String {
        let mut file = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{}\" height=\"{}\" \
             viewBox=\"0 0 {width} {height}\">\n<title>{}</title>\n<defs>\n",
            f64::from(width) / f64::from(units_per_pixel),
            f64::from(height) / f64::from(units_per_pixel),
            description.replace('&', "&amp;").replace('<', "&lt;"),
        );
        for glyph in self.glyphs {
            let _ = writeln!(
                file,
                r#"<path id="g{}" d="{}"/>"#,
                glyph.0,
                outline_data(glyph)
            );
        }
        file + "</defs>\n<g fill=\"none\" stroke-linejoin=\"round\">\n"
            + &self.body
            + "</g>\n</svg>\n"
    }
}

fn paint(attribute: &str, colour: BackendColor) -> String {
    let (red, green, blue) = colour.rgb;
    let mut paint = format!(r##"{attribute}="#{red:02x}{green:02x}{blue:02x}""##);
    if colour.alpha < 1.0 {
        let _ = write!(paint, r#" {attribute}-opacity="{}""#, colour.alpha);
    }
    paint
}

fn outline_data(glyph: Glyph) -> String {
    let command = |segment| match segment {
        PathSegment::MoveTo(to) => format!("M{} {}", to.x, to.y),
        PathSegment::LineTo(to) => format!("L{} {}", to.x, to.y),
        PathSegment::QuadTo(a, to) => format!("Q{} {} {} {}", a.x, a.y, to.x, to.y),
        PathSegment::CubicTo(a, b, to) => {
            format!("C{} {} {} {} {} {}", a.x, a.y, b.x, b.y, to.x, to.y)
        }
        PathSegment::Close => "Z".to_owned(),
    };
    glyph
        .outline()
        .iter()
        .flat_map(|outline| outline.segments())
        .map(command)
        .collect()
}

/// A line through `points` in relative steps, each level stretch as one step.
fn line_data(points: &[BackendCoord]) -> String {
    let mut steps: Vec<BackendCoord> = Vec::new();
    let mut pen = (0, 0);
    for &(x, y) in points {
        let step = (x - pen.0, y - pen.1);
        pen = (x, y);
        match steps.as_mut_slice() {
            [_, .., (run, 0)] if step.1 == 0 && run.signum() == step.0.signum() => *run += step.0,
            _ => steps.push(step),
        }
    }
    let mut data = String::from("m");
    for number in steps.into_iter().flat_map(|(x, y)| [x, y]) {
        // A minus sign parts two numbers as well as a space does.
        let gap = if number < 0 || data.len() == 1 {
            ""
        } else {
            " "
        };
        let _ = write!(data, "{gap}{number}");
    }
    data
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_level_stretch_becomes_one_step() {
        let points = [(5, 0), (10, 0), (20, 0), (30, 0), (40, -7), (50, 3)];
        assert_eq!(line_data(&points), "m5 0 25 0 10-7 10 10");
    }
}
