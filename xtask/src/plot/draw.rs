//! Lays a picture out: title, caption, legend, then the panels. The legend has a strip of its own,
//! so it never covers data.

use std::ops::{Div, Rem};

use anyhow::{Result, anyhow};
use plotters::coord::Shift;
use plotters::prelude::{
    BLACK, ChartBuilder, Color, DashedLineSeries, DrawingArea, IntoDrawingArea, PathElement,
    Polygon, RGBColor, Rectangle as Frame, TextStyle, WHITE,
};
use plotters_backend::BackendCoord;
use plotters_backend::text_anchor::{HPos, Pos, VPos};

use super::axis::{Scale, TICKS};
use super::canvas::Canvas;
use super::notes::{Rectangle, Room};
use super::{Axis, Panel, Picture, Series, Style, font};

// Lengths are in the canvas's units, four to a pixel.
const WIDTH: i32 = 3600;
const BORDER: i32 = 40;
const TITLE_SIZE: f64 = 62.0;
const TEXT_SIZE: f64 = 48.0;
const TICK_SIZE: f64 = 42.0;
const NOTE_SIZE: f64 = 38.0;
const LINE: i32 = 76;
const SAMPLE_LENGTH: i32 = 130;
const GREY: RGBColor = RGBColor(0x55, 0x55, 0x55);

type Area<'a> = DrawingArea<&'a mut Canvas, Shift>;

pub fn picture(picture: &Picture, caption: &str) -> Result<Canvas> {
    let legend = legend_lines(picture);
    let head = BORDER + LINE * (2 + legend.len() as i32);
    let rows = picture.panels.len().div_ceil(picture.columns);
    let row_height =
        (WIDTH / picture.columns as i32 * 9 / 10).min(if rows > 1 { 1000 } else { 1250 });
    let mut canvas = Canvas::new((
        WIDTH as u32,
        (head + rows as i32 * row_height + BORDER) as u32,
    ))?;
    {
        let root = (&mut canvas).into_drawing_area();
        let middle = |line: i32| (WIDTH / 2, BORDER + line * LINE + LINE / 2);
        root.fill(&WHITE)?;
        root.draw_text(
            &picture.title,
            &text(TITLE_SIZE, &BLACK, HPos::Center),
            middle(0),
        )?;
        root.draw_text(caption, &text(TICK_SIZE, &GREY, HPos::Center), middle(1))?;
        for (line, entries) in (2..).zip(&legend) {
            draw_legend_line(&root, entries, middle(line))?;
        }

        let cells = root
            .margin(head, BORDER, BORDER, BORDER)
            .split_evenly((rows, picture.columns));
        let scales: Vec<_> = (0..picture.panels.len())
            .map(|index| scales(picture, index))
            .collect();
        let widest_label = scales
            .iter()
            .map(|(_, y)| y.label_width(TICK_SIZE))
            .max()
            .unwrap_or(0);
        for ((panel, cell), scales) in picture.panels.iter().zip(&cells).zip(scales) {
            draw_panel(&root, cell, panel, scales, widest_label)
                .map_err(|error| anyhow!("cannot draw the panel {:?}: {error}", panel.title))?;
        }
    }
    Ok(canvas)
}

fn text(size: f64, colour: &impl Color, anchor: HPos) -> TextStyle<'static> {
    let mut style = TextStyle::from(("sans-serif", size)).pos(Pos::new(anchor, VPos::Center));
    style.color = colour.to_backend_color();
    style
}

type Entry<'a> = (&'a str, Style);

fn entry_width((label, _): &Entry) -> i32 {
    SAMPLE_LENGTH + font::width(label, TEXT_SIZE) + 2 * BORDER
}

/// Each label once, on as few lines as hold them, evenly filled.
fn legend_lines(picture: &Picture) -> Vec<Vec<Entry<'_>>> {
    let mut entries: Vec<Entry> = Vec::new();
    for series in picture.panels.iter().flat_map(|panel| &panel.series) {
        if let Some(label) = series.label.as_deref()
            && entries.iter().all(|(known, _)| *known != label)
        {
            entries.push((label, series.style));
        }
    }
    let fits = |line: &[Entry]| line.iter().map(entry_width).sum::<i32>() <= WIDTH - 2 * BORDER;
    let per_line = (1..=entries.len())
        .map(|lines| entries.len().div_ceil(lines))
        .find(|&count| entries.chunks(count).all(fits));
    entries
        .chunks(per_line.unwrap_or(1))
        .map(<[_]>::to_vec)
        .collect()
}

fn draw_legend_line(root: &Area, entries: &[Entry], (middle, y): BackendCoord) -> Result<()> {
    let mut x = middle - (entries.iter().map(entry_width).sum::<i32>() - BORDER) / 2;
    for entry @ (label, style) in entries {
        draw_line(root, &[(x, y), (x + SAMPLE_LENGTH, y)], style)?;
        draw_marker(root, (x + SAMPLE_LENGTH / 2, y), style)?;
        let start = (x + SAMPLE_LENGTH + BORDER / 2, y);
        root.draw_text(label, &text(TEXT_SIZE, &BLACK, HPos::Left), start)?;
        x += entry_width(entry);
    }
    Ok(())
}

/// The x and y scales of the panel at `index`.
fn scales(picture: &Picture, index: usize) -> (Scale, Scale) {
    let Picture {
        panels, columns, ..
    } = picture;
    let panel = &panels[index];
    let points_sharing = |axis: fn(&Panel) -> &Axis, line: fn(usize, usize) -> usize| {
        let shares = move |&(other, other_panel): &(usize, &Panel)| {
            let is_in_line = line(other, *columns) == line(index, *columns);
            other == index || (axis(panel).shared && is_in_line && axis(other_panel) == axis(panel))
        };
        let series = panels
            .iter()
            .enumerate()
            .filter(shares)
            .flat_map(|(_, panel)| &panel.series);
        series.flat_map(|series| &series.points)
    };
    let xs = points_sharing(|panel| &panel.x, usize::rem).map(|point| point.x);
    let ys = points_sharing(|panel| &panel.y, usize::div).flat_map(|point| {
        let (lower, upper) = point.band.unwrap_or((point.y, point.y));
        [point.y, lower, upper]
    });
    let is_dense = panel.series.iter().any(Series::is_dense);
    let (x_room, y_room) = if is_dense { (0.015, 0.05) } else { (0.09, 0.1) };
    (panel.x.fit(xs, x_room), panel.y.fit(ys, y_room))
}

fn draw_panel(
    root: &Area,
    cell: &Area,
    panel: &Panel,
    (x, y): (Scale, Scale),
    widest_label: i32,
) -> Result<()> {
    let mut chart = ChartBuilder::on(cell)
        .margin_top(LINE + LINE / 2)
        .margin_right(BORDER + BORDER / 2)
        .x_label_area_size(122)
        .y_label_area_size(widest_label + 90)
        .build_cartesian_2d(x, y)?;
    chart
        .configure_mesh()
        .x_labels(TICKS)
        .y_labels(TICKS)
        .x_desc(&panel.x.label)
        .y_desc(&panel.y.label)
        .label_style(text(TICK_SIZE, &BLACK, HPos::Center))
        .axis_desc_style(text(TICK_SIZE, &BLACK, HPos::Center))
        .set_all_tick_mark_size(12)
        .axis_style(BLACK.stroke_width(3))
        .bold_line_style(RGBColor(0xd8, 0xd8, 0xd8).stroke_width(2))
        .light_line_style(RGBColor(0xf0, 0xf0, 0xf0).stroke_width(2))
        .draw()?;
    let (across, down) = chart.plotting_area().get_pixel_range();
    let half_size = ((across.end - across.start) / 2, (down.end - down.start) / 2);
    let centre = (across.start + half_size.0, down.start + half_size.1);
    let corners = [(across.start - 1, down.start), (across.end, down.end)];
    root.draw(&Frame::new(corners, BLACK.stroke_width(3)))?;
    let above = (centre.0, down.start - LINE / 2);
    root.draw_text(&panel.title, &text(TEXT_SIZE, &BLACK, HPos::Center), above)?;

    draw_series(
        root,
        &panel.series,
        Room::new(Rectangle { centre, half_size }),
        |x, y| chart.backend_coord(&(x, y)),
    )
}

/// Bands, then lines, then markers, then notes, so that the smaller lie on top.
fn draw_series(
    root: &Area,
    all: &[Series],
    mut room: Room,
    locate: impl Fn(f64, f64) -> BackendCoord,
) -> Result<()> {
    for series in all {
        draw_band(root, series, &locate)?;
    }
    let mut markers = Vec::new();
    for (index, series) in all.iter().enumerate() {
        for stretch in series.points.split(|point| !point.is_finite()) {
            let line: Vec<_> = stretch
                .iter()
                .map(|point| locate(point.x, point.y))
                .collect();
            draw_line(root, &line, &series.style)?;
            let marked = if series.is_dense() {
                a_few_of(&line, (index as f64 + 0.5) / all.len() as f64)
            } else {
                room.take_line(&line);
                line
            };
            markers.extend(marked.into_iter().map(|point| (point, &series.style)));
        }
    }
    for (point, style) in markers {
        draw_marker(root, point, style)?;
    }
    for Series { style, points, .. } in all {
        for point in points.iter().filter(|point| point.is_finite()) {
            let Some(note) = &point.note else { continue };
            let half_size = (
                font::width(note, NOTE_SIZE) / 2 + 2,
                (NOTE_SIZE / 2.0) as i32 - 2,
            );
            let centre = room.place(locate(point.x, point.y), half_size);
            root.draw_text(note, &text(NOTE_SIZE, &style.colour, HPos::Center), centre)?;
        }
    }
    Ok(())
}

/// Points spread along `line`. Each line of a panel has its own `phase`, from 0 to 1, so that one
/// hidden under another still shows by its markers.
fn a_few_of(line: &[BackendCoord], phase: f64) -> Vec<BackendCoord> {
    const COUNT: u8 = 3;
    let position = |marker| (f64::from(marker) + phase) / f64::from(COUNT) * line.len() as f64;
    (0..COUNT)
        .filter_map(|marker| line.get(position(marker) as usize).copied())
        .collect()
}

fn draw_band(
    root: &Area,
    series: &Series,
    locate: impl Fn(f64, f64) -> BackendCoord,
) -> Result<()> {
    let (mut outline, upper): (Vec<_>, Vec<_>) = series
        .points
        .iter()
        .filter_map(|point| {
            point
                .band
                .map(|(low, high)| (locate(point.x, low), locate(point.x, high)))
        })
        .unzip();
    outline.extend(upper.iter().rev());
    if !outline.is_empty() {
        root.draw(&Polygon::new(outline, series.style.colour.mix(0.2)))?;
    }
    Ok(())
}

fn draw_line(root: &Area, points: &[BackendCoord], style: &Style) -> Result<()> {
    let stroke = style.colour.stroke_width(style.width);
    if style.dashed {
        for dash in DashedLineSeries::new(points.to_vec(), 22, 14, stroke) {
            root.draw(&dash)?;
        }
    } else if points.len() > 1 {
        root.draw(&PathElement::new(points, stroke))?;
    }
    Ok(())
}

fn draw_marker(root: &Area, (x, y): BackendCoord, style: &Style) -> Result<()> {
    let Some(marker) = style.marker else {
        return Ok(());
    };
    let mut outline: Vec<_> = marker
        .corners()
        .iter()
        .map(|(dx, dy)| (x + dx, y + dy))
        .collect();
    outline.extend_from_within(..2);
    root.draw(&Polygon::new(
        outline.clone(),
        if style.dashed { WHITE } else { style.colour },
    ))?;
    root.draw(&PathElement::new(outline, style.colour.stroke_width(4)))?;
    Ok(())
}
