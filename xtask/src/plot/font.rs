//! The one typeface, DejaVu Sans, which is compiled into the program.

use std::sync::LazyLock;

use tiny_skia::{Path, PathBuilder};
use ttf_parser::{Face, GlyphId, OutlineBuilder};

/// The units of an outline in one em.
pub const EM: f64 = 2048.0;
/// The height of capitals and digits, in ems.
pub const CAP_HEIGHT: f64 = 0.73;
/// How far letters reach below the baseline, in ems.
pub const DESCENT: f64 = 0.24;

static FACE: LazyLock<Face<'static>> = LazyLock::new(|| {
    Face::parse(dejavu::sans::regular(), 0).expect("the bundled font is well formed")
});

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Glyph(pub u16);

impl Glyph {
    pub fn of(character: char) -> Option<Self> {
        FACE.glyph_index(character).map(|id| Self(id.0))
    }

    /// Its width, in units of the outline.
    pub fn advance(self) -> u32 {
        FACE.glyph_hor_advance(GlyphId(self.0)).unwrap_or(0).into()
    }

    /// With y upwards. A space has none.
    pub fn outline(self) -> Option<Path> {
        let mut outline = Outline(PathBuilder::new());
        FACE.outline_glyph(GlyphId(self.0), &mut outline)?;
        outline.0.finish()
    }
}

/// The width of `text` at the given size.
pub fn width(text: &str, size: f64) -> i32 {
    let units: u32 = text.chars().filter_map(Glyph::of).map(Glyph::advance).sum();
    (f64::from(units) * size / EM).ceil() as i32
}

struct Outline(PathBuilder);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to(x, y);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to(x, y);
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.quad_to(x1, y1, x, y);
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0.cubic_to(x1, y1, x2, y2, x, y);
    }

    fn close(&mut self) {
        self.0.close();
    }
}
