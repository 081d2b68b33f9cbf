//! Paints the boxes of inline elements: their backgrounds, padding, borders and round corners.
//!
//! Blitz only fills a rectangle behind each run of text, in the colour of the innermost element.
//! Where that is not enough, those fills are replaced in the recorded drawing commands.

use anyrender::recording::RenderCommand;
use anyrender::{PaintScene, Scene};
use blitz_dom::Node;
use blitz_dom::node::TextBrush;
use blitz_dom::util::{Color, ToColorColor};
use egui::Vec2;
use kurbo::{Affine, Insets, Line, Rect, Stroke};
use parley::{GlyphRun, PositionedLayoutItem};
use taffy::{CompactLength, CoreStyle};

use super::geometry::{tag, text_corner};
use super::{Dom, Handle};

const SIDES: [&str; 4] = ["left", "top", "right", "bottom"];

/// The part of an inline element that is on one line, in device pixels.
struct Fragment<'a> {
    element: &'a Node,
    /// From its left border to its right, and as tall as its font.
    bounds: Rect,
    /// Whether it holds text in the element's own font.
    has_own_font: bool,
}

impl Dom {
    /// Has an inline element painted here, if it has a background or a border.
    pub fn frame_inline(&mut self, element: Handle) {
        let Some(node) = self.displayed(element) else { return };
        if background(node).components[3] > 0.0 || border_widths(node) != [0.0; 4] {
            self.framed.insert(element);
        }
    }

    /// Changes the commands that draw a screen of this height, scrolled by `scroll`.
    pub(super) fn paint_inline_boxes(
        &self,
        commands: &mut Vec<RenderCommand>,
        scroll: Vec2,
        height: f32,
    ) {
        let mut text_boxes: Vec<Handle> =
            self.framed.iter().filter_map(|&element| self.text_box_of(element)).collect();
        text_boxes.sort_unstable();
        text_boxes.dedup();
        let scale = self.document.viewport().scale();
        for node in text_boxes.into_iter().filter_map(|text_box| self.displayed(text_box)) {
            let corner = (text_corner(node) - scroll) * scale;
            if corner.y > height || corner.y + node.final_layout().size.height * scale < 0.0 {
                continue;
            }
            // The commands of a box of text are known by where they put its corner.
            let corner = kurbo::Vec2::new(corner.x.into(), corner.y.into());
            let first_text = commands.iter().enumerate().find_map(|(index, command)| {
                let RenderCommand::GlyphRun(run) = command else { return None };
                ((run.transform.translation() - corner).hypot() < 0.5)
                    .then_some((index, run.transform))
            });
            let Some((end, transform)) = first_text else { continue };
            let mut scene = Scene::new();
            let filled_runs = self.paint_lines(&mut scene, node, transform);
            let start = end.saturating_sub(filled_runs);
            let is_own = |command: &RenderCommand| matches!(command, RenderCommand::Fill(fill) if fill.transform == transform);
            if commands[start..end].iter().all(is_own) {
                commands.splice(start..end, scene.commands);
            }
        }
    }

    /// Paints the inline boxes of a box of text, and counts the fills that Blitz makes for them.
    fn paint_lines(&self, scene: &mut Scene, text_box: &Node, transform: Affine) -> usize {
        let inline = text_box.element_data().and_then(|it| it.inline_layout_data.as_ref());
        let Some(layout) = inline.map(|inline| &inline.layout) else { return 0 };
        let mut filled_runs = 0;
        let mut lines: Vec<Vec<Fragment>> = Vec::new();
        for line in layout.lines() {
            let mut fragments = Vec::new();
            for item in line.items() {
                let PositionedLayoutItem::GlyphRun(run) = item else { continue };
                let owner = self.document.get_node(run.style().brush.id);
                let Some(owner) = owner.filter(|owner| owner.id != text_box.id) else { continue };
                filled_runs += usize::from(background(owner) != Color::TRANSPARENT);
                self.add_run(&mut fragments, owner, &run);
            }
            lines.push(fragments);
        }
        for (number, fragments) in lines.iter().enumerate() {
            for fragment in fragments {
                // An element that goes on in another line has no border on that side.
                let ends = [number.wrapping_sub(1), number + 1].map(|other| {
                    let mut others = lines.get(other).into_iter().flatten();
                    !others.any(|it| it.element.id == fragment.element.id)
                });
                self.paint_fragment(scene, fragment, ends, transform);
            }
        }
        filled_runs
    }

    /// Widens the fragments of the elements around a run of text, which come outermost first.
    fn add_run<'a>(
        &'a self,
        fragments: &mut Vec<Fragment<'a>>,
        owner: &'a Node,
        run: &GlyphRun<'_, TextBrush>,
    ) {
        let font = run.run().font_metrics();
        let [x0, x1] = [run.offset(), run.offset() + run.advance()].map(f64::from);
        let [y0, y1] = [-font.ascent, font.descent].map(|y| f64::from(run.baseline() + y).round());
        let bounds = Rect::new(x0, y0, x1, y1);
        let is_spacer = tag(owner) == "recto-space";
        let is_margin = is_spacer
            && owner.attrs().into_iter().flatten().any(|it| &*it.name.local == "data-margin");
        let around = self.around(owner.id).filter_map(|outer| self.document.get_node(outer));
        let around = around.take_while(|outer| outer.is_non_atomic_inline());
        let around = around.skip(usize::from(is_spacer) + usize::from(is_margin));
        let first_new = fragments.len();
        for element in around {
            let has_own_font = element.id == owner.id;
            match fragments.iter_mut().find(|fragment| fragment.element.id == element.id) {
                Some(fragment) => {
                    if has_own_font && !std::mem::replace(&mut fragment.has_own_font, true) {
                        fragment.bounds.y0 = y0;
                        fragment.bounds.y1 = y1;
                    }
                    fragment.bounds.x1 = x1;
                }
                None => fragments.insert(first_new, Fragment { element, bounds, has_own_font }),
            }
        }
    }

    fn paint_fragment(&self, scene: &mut Scene, fragment: &Fragment, ends: [bool; 2], at: Affine) {
        let node = fragment.element;
        let colour = background(node);
        let scale = self.document.viewport().scale_f64();
        let mut widths = border_widths(node).map(|width| width * scale);
        if colour.components[3] == 0.0 && widths == [0.0; 4] {
            return;
        }
        widths[0] *= f64::from(ends[0]);
        widths[2] *= f64::from(ends[1]);
        let padding = node.layout_style().padding();
        let [above, below] = [padding.top, padding.bottom].map(|side| pixels(side) * scale);
        let outer =
            (fragment.bounds + Insets::new(0.0, above + widths[1], 0.0, below + widths[3])).round();
        let radius = self.style(node.id, "border-top-left-radius");
        let radius =
            radius.strip_suffix("px").and_then(|it| it.parse().ok()).unwrap_or(0.0) * scale;
        let [left, right] = ends.map(|is_end| radius * f64::from(is_end));
        let shape = outer.to_rounded_rect((left, right, right, left));
        scene.fill(Default::default(), at, colour, None, &shape);

        let colours = border_colours(node);
        if widths[0] > 0.0 && widths == [widths[0]; 4] && colours == [colours[0]; 4] {
            let half = widths[0] / 2.0;
            let middle = outer.inset(-half).to_rounded_rect((radius - half).max(0.0));
            return scene.stroke(&self.stroke(node, 0, widths[0]), at, colours[0], None, &middle);
        }
        let Rect { x0, y0, x1, y1 } = outer;
        for side in (0..4).filter(|&side| widths[side] > 0.0) {
            let half = widths[side] / 2.0;
            let line = match side {
                0 => Line::new((x0 + half, y0), (x0 + half, y1)),
                1 => Line::new((x0, y0 + half), (x1, y0 + half)),
                2 => Line::new((x1 - half, y0), (x1 - half, y1)),
                _ => Line::new((x0, y1 - half), (x1, y1 - half)),
            };
            scene.stroke(&self.stroke(node, side, widths[side]), at, colours[side], None, &line);
        }
    }

    fn stroke(&self, node: &Node, side: usize, width: f64) -> Stroke {
        let stroke = Stroke::new(width).with_caps(kurbo::Cap::Butt).with_join(kurbo::Join::Miter);
        match &*self.style(node.id, &format!("border-{}-style", SIDES[side])) {
            "dotted" => stroke.with_dashes(0.0, [width, width]),
            "dashed" => stroke.with_dashes(0.0, [3.0 * width, 2.0 * width]),
            _ => stroke,
        }
    }
}

fn background(node: &Node) -> Color {
    node.primary_styles().map_or(Color::TRANSPARENT, |styles| {
        let colour = &styles.get_background().background_color;
        colour.resolve_to_absolute(&styles.clone_color()).as_color_color()
    })
}

/// In the order of [`SIDES`], as are the widths.
fn border_colours(node: &Node) -> [Color; 4] {
    node.primary_styles().map_or([Color::TRANSPARENT; 4], |styles| {
        let all = styles.get_border();
        [
            &all.border_left_color,
            &all.border_top_color,
            &all.border_right_color,
            &all.border_bottom_color,
        ]
        .map(|colour| colour.resolve_to_absolute(&styles.clone_color()).as_color_color())
    })
}

fn border_widths(node: &Node) -> [f64; 4] {
    let border = node.layout_style().border();
    [border.left, border.top, border.right, border.bottom].map(pixels)
}

/// A percentage counts as nothing.
fn pixels(length: taffy::LengthPercentage) -> f64 {
    let length = length.into_raw();
    if length.tag() == CompactLength::LENGTH_TAG { length.value().into() } else { 0.0 }
}
