//! Turns a [`Dom`] into pixels, drawing only the rows that differ from the last time.
//!
//! Blitz's drawing commands are recorded, which is cheap, and compared with those of the last
//! frame. So what is drawn again follows from the picture itself, not from a guess at the layout.

use std::ops::Range;

use anyrender::recording::{FillCommand, RenderCommand};
use anyrender::{ImageRenderer, Paint, PaintScene, Scene};
use anyrender_vello_cpu::VelloCpuImageRenderer;
use egui::{ColorImage, Vec2};
use kurbo::{Affine, BezPath, PathEl, Point, Rect, Shape};

use super::{Dom, Screen};

/// A strip starts and ends at a multiple of this, so that its rows are drawn as the whole's are.
const ROW_GROUP: u32 = 16;

/// How far a glyph may reach above or below its origin, in units of its font's size.
const GLYPH_REACH: f64 = 2.0;

#[derive(Default)]
pub struct Painter {
    /// It keeps glyphs and images between frames.
    renderer: Option<VelloCpuImageRenderer>,
    buffer: Vec<u8>,
    last: Option<(Screen, Vec<RenderCommand>)>,
}

/// New pixels for some rows of the screen, across its whole width.
pub struct Strip {
    pub top: usize,
    pub image: ColorImage,
}

impl Painter {
    /// Paints what is on `screen` when the page is scrolled by `scroll`, as far as that is new.
    pub fn paint(&mut self, dom: &mut Dom, screen: Screen, scroll: Vec2) -> Option<Strip> {
        let [width, height] = screen.pixels.map(u32::from);
        let commands = record(dom, screen, scroll);
        let rows = match self.last.take() {
            Some((old_screen, old)) if old_screen == screen => damage(&old, &commands, height),
            _ => 0..height,
        };
        let strip = (!rows.is_empty()).then(|| self.draw(&commands, width, rows));
        self.last = Some((screen, commands));
        strip
    }

    /// Makes the next strip the whole screen.
    pub fn forget(&mut self) {
        self.last = None;
    }

    fn draw(&mut self, commands: &[RenderCommand], width: u32, rows: Range<u32>) -> Strip {
        let top = rows.start.into();
        let bottom = rows.end.into();
        let height = rows.end - rows.start;
        let is_needed = |command: &&RenderCommand| {
            !matches!(command, RenderCommand::GlyphRun(_) | RenderCommand::Fill(_))
                || bounds(command).is_none_or(|rect| rect.y1 >= top && rect.y0 <= bottom)
        };
        let commands = commands.iter().filter(is_needed).cloned().collect();
        let renderer = self.renderer.get_or_insert_with(|| VelloCpuImageRenderer::new(1, 1));
        renderer.resize(width, height);
        let shift = Affine::translate((0.0, -top));
        renderer.render_to_vec(
            |painter| painter.append_scene(Scene { commands, ..Scene::new() }, shift),
            &mut self.buffer,
        );
        let size = [width as usize, height as usize];
        Strip {
            top: rows.start as usize,
            image: ColorImage::from_rgba_premultiplied(size, &self.buffer),
        }
    }
}

fn record(dom: &mut Dom, screen: Screen, scroll: Vec2) -> Vec<RenderCommand> {
    let [width, height] = screen.pixels.map(u32::from);
    let mut scene = Scene::new();
    // Only painting sees the scroll position, so that all geometry is that of the page.
    dom.while_scrolled(scroll, |dom| {
        let scale = screen.scale.into();
        blitz_paint::paint_scene(&mut scene, &mut dom.document, scale, width, height, 0, 0);
    });
    dom.repaint_text(&mut scene.commands, scroll, height as f32);
    let screen = Rect::new(0.0, 0.0, width.into(), height.into());
    for command in &mut scene.commands {
        match command {
            RenderCommand::Fill(fill) => crop(fill, screen),
            // Blitz slants a font that has no italics the wrong way.
            RenderCommand::GlyphRun(run) => {
                run.glyph_transform = run.glyph_transform.map(Affine::inverse);
            }
            _ => {}
        }
    }
    scene.commands
}

/// Cuts a plain background down to the screen, so that it is the same however the page grows.
fn crop(fill: &mut FillCommand, screen: Rect) {
    if matches!(fill.brush, Paint::Solid(_))
        && fill.transform.as_coeffs()[1..3] == [0.0, 0.0]
        && is_rectangle(&fill.shape)
    {
        let whole = fill.transform.transform_rect_bbox(fill.shape.bounding_box());
        fill.shape = whole.intersect(screen).to_path(0.0);
        fill.transform = Affine::IDENTITY;
    }
}

/// Whether a path is one upright rectangle. Its area does not tell: the sides of a border are not
/// closed, and can add up to anything.
fn is_rectangle(path: &BezPath) -> bool {
    let mut corners: Vec<Point> = Vec::with_capacity(5);
    for element in path.elements() {
        match *element {
            PathEl::MoveTo(point) if corners.is_empty() => corners.push(point),
            PathEl::LineTo(point) if corners.contains(&point) => {}
            PathEl::LineTo(point) => corners.push(point),
            PathEl::ClosePath => {}
            _ => return false,
        }
    }
    let is_upright = |index: usize| {
        let side = corners[(index + 1) % 4] - corners[index];
        side.x == 0.0 || side.y == 0.0
    };
    corners.len() == 4 && (0..4).all(is_upright)
}

/// The rows in which two lists of commands may paint different pixels.
fn damage(old: &[RenderCommand], new: &[RenderCommand], height: u32) -> Range<u32> {
    let is_same = |(a, b): &(&RenderCommand, &RenderCommand)| a == b;
    let head = old.iter().zip(new).take_while(is_same).count();
    let old = &old[head..];
    let new = &new[head..];
    let tail = old.iter().rev().zip(new.iter().rev()).take_while(is_same).count();
    let changed = old[..old.len() - tail].iter().chain(&new[..new.len() - tail]);
    let all = Rect::new(0.0, 0.0, 0.0, height.into());
    let Some(rect) = changed.map(|c| bounds(c).unwrap_or(all)).reduce(|a, b| a.union(b)) else {
        return 0..0;
    };
    let [top, bottom] = [rect.y0 - 1.0, rect.y1 + 2.0].map(|y| (y as u32).min(height));
    top - top % ROW_GROUP..bottom.next_multiple_of(ROW_GROUP).min(height)
}

/// A rectangle around all that a command affects, if that is known.
fn bounds(command: &RenderCommand) -> Option<Rect> {
    let (transform, rect) = match command {
        RenderCommand::Fill(fill) => (fill.transform, fill.shape.bounding_box()),
        RenderCommand::Stroke(stroke) => {
            let reach = stroke.style.width * stroke.style.miter_limit.max(1.0);
            (stroke.transform, stroke.shape.bounding_box().inflate(reach, reach))
        }
        RenderCommand::GlyphRun(run) => {
            let reach = GLYPH_REACH * f64::from(run.font_size);
            let around =
                |x: f32, y: f32| Rect::from_center_size((x, y), (2.0 * reach, 2.0 * reach));
            let glyphs = run.glyphs.iter().map(|glyph| around(glyph.x, glyph.y));
            (run.transform, glyphs.reduce(|a, b| a.union(b))?)
        }
        _ => return None,
    };
    Some(transform.transform_rect_bbox(rect))
}
