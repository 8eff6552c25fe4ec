//! A plotters backend that draws the SVG and the PNG together, with text as outlines.
//!
//! The backends that come with plotters leave the SVG's font to the viewer, take a figure with
//! thousands of curves past a megabyte, and do not smooth the PNG's thick lines.

use std::io;

use anyhow::{Context, Result};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
};
use tiny_skia::{FillRule, LineJoin, Paint, PathBuilder, Pixmap, Stroke, Transform};

use super::Rendering;
use super::font::{self, Glyph};
use super::svg::Svg;

/// plotters has only whole coordinates, so they count fractions of a pixel.
const UNITS_PER_SVG_PIXEL: u32 = 4;
const UNITS_PER_PNG_PIXEL: u32 = 2;

type Drawn<T = ()> = Result<T, DrawingErrorKind<io::Error>>;

pub struct Canvas {
    size: (u32, u32),
    svg: Svg,
    pixels: Pixmap,
    to_pixels: Transform,
}

impl Canvas {
    pub fn new(size: (u32, u32)) -> Result<Self> {
        let pixels = Pixmap::new(size.0 / UNITS_PER_PNG_PIXEL, size.1 / UNITS_PER_PNG_PIXEL)
            .context("the picture is empty")?;
        let scale = 1.0 / UNITS_PER_PNG_PIXEL as f32;
        Ok(Self {
            size,
            svg: Svg::default(),
            pixels,
            to_pixels: Transform::from_scale(scale, scale),
        })
    }

    pub fn finish(self, description: &str) -> Result<Rendering> {
        Ok(Rendering {
            svg: self.svg.finish(self.size, UNITS_PER_SVG_PIXEL, description),
            png: self.pixels.encode_png()?,
        })
    }

    fn shape(
        &mut self,
        points: impl IntoIterator<Item = BackendCoord>,
        style: &impl BackendStyle,
        filled: bool,
    ) -> Drawn {
        let points: Vec<_> = points.into_iter().collect();
        let mut path = PathBuilder::new();
        for &(x, y) in &points {
            let extend = if path.is_empty() {
                PathBuilder::move_to
            } else {
                PathBuilder::line_to
            };
            extend(&mut path, x as f32, y as f32);
        }
        let Some(path) = path.finish() else {
            return Ok(());
        };
        self.svg.path(
            &points,
            style.color(),
            (!filled).then(|| style.stroke_width()),
        );
        let paint = paint(style.color());
        if filled {
            self.pixels
                .fill_path(&path, &paint, FillRule::Winding, self.to_pixels, None);
        } else {
            let stroke = Stroke {
                width: style.stroke_width() as f32,
                line_join: LineJoin::Round,
                ..Stroke::default()
            };
            self.pixels
                .stroke_path(&path, &paint, &stroke, self.to_pixels, None);
        }
        Ok(())
    }

    /// The map from a line of outlines to the canvas, unless the text would be cut off.
    fn place(
        &self,
        text: &str,
        style: &impl BackendTextStyle,
        anchor: BackendCoord,
    ) -> Option<Transform> {
        let size = style.size();
        let width = font::width(text, size);
        let start = match style.anchor().h_pos {
            HPos::Left => 0,
            HPos::Center => -width / 2,
            HPos::Right => -width,
        };
        let (ascent, descent) = (
            (size * font::CAP_HEIGHT) as i32,
            (size * font::DESCENT) as i32,
        );
        let baseline = match style.anchor().v_pos {
            VPos::Top => ascent,
            VPos::Center => ascent / 2,
            VPos::Bottom => -descent,
        };
        let turned = |along, down| {
            let (x, y) = style.transform().transform(along, down);
            (x as f32, y as f32)
        };
        let on_canvas = |along, down| {
            let (x, y) = turned(along, down);
            let (x, y) = (anchor.0 as f32 + x, anchor.1 as f32 + y);
            ((0.0..=self.size.0 as f32).contains(&x) && (0.0..=self.size.1 as f32).contains(&y))
                .then_some((x, y))
        };
        on_canvas(start, baseline - ascent)?;
        on_canvas(start + width, baseline + descent)?;
        let (origin, right, up) = (on_canvas(start, baseline)?, turned(1, 0), turned(0, -1));
        let scale = (size / font::EM) as f32;
        Some(
            Transform::from_row(right.0, right.1, up.0, up.1, origin.0, origin.1)
                .pre_scale(scale, scale),
        )
    }
}

impl DrawingBackend for &mut Canvas {
    type ErrorType = io::Error;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, (x, y): BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_rect((x, y), (x + 1, y + 1), &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.shape([from, to], style, false)
    }

    fn draw_rect<S: BackendStyle>(
        &mut self,
        (left, top): BackendCoord,
        (right, bottom): BackendCoord,
        style: &S,
        filled: bool,
    ) -> Drawn {
        self.shape(
            [
                (left, top),
                (right, top),
                (right, bottom),
                (left, bottom),
                (left, top),
            ],
            style,
            filled,
        )
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        self.shape(points, style, false)
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        self.shape(corners, style, true)
    }

    /// Fails where the text would be cut off or a character is missing from the font.
    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        anchor: BackendCoord,
    ) -> Drawn {
        let refuse =
            |why| DrawingErrorKind::DrawingError(io::Error::other(format!("{text:?} {why}")));
        let placement = self
            .place(text, style, anchor)
            .ok_or_else(|| refuse("does not fit in the picture"))?;
        let mut glyphs = Vec::new();
        let mut distance = 0;
        for character in text.chars() {
            let glyph = Glyph::of(character)
                .ok_or_else(|| refuse("has a character that the font lacks"))?;
            if let Some(outline) = glyph.outline() {
                let to_pixels = self
                    .to_pixels
                    .pre_concat(placement)
                    .pre_translate(distance as f32, 0.0);
                self.pixels.fill_path(
                    &outline,
                    &paint(style.color()),
                    FillRule::Winding,
                    to_pixels,
                    None,
                );
                glyphs.push((glyph, distance));
            }
            distance += glyph.advance();
        }
        self.svg.text(&glyphs, style.color(), placement);
        Ok(())
    }

    fn estimate_text_size<S: BackendTextStyle>(&self, text: &str, style: &S) -> Drawn<(u32, u32)> {
        Ok((font::width(text, style.size()) as u32, style.size() as u32))
    }
}

fn paint(colour: BackendColor) -> Paint<'static> {
    let (red, green, blue) = colour.rgb;
    let mut paint = Paint::default();
    paint.set_color_rgba8(red, green, blue, (colour.alpha * 255.0) as u8);
    paint
}

#[cfg(test)]
mod tests {
    use plotters::style::TextStyle;

    use super::*;

    #[test]
    fn text_that_would_be_cut_off_or_incomplete_is_refused() {
        let mut canvas = &mut Canvas::new((400, 100)).unwrap();
        let style = TextStyle::from(("", 50));
        assert!(canvas.draw_text("λ = 25", &style, (10, 10)).is_ok());
        assert!(canvas.draw_text("λ = 25", &style, (300, 10)).is_err());
        assert!(canvas.draw_text("λ = 25", &style, (10, 70)).is_err());
        assert!(canvas.draw_text("重", &style, (10, 10)).is_err());
    }
}
