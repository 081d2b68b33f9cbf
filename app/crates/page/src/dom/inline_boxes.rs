//! Paints the boxes of inline elements: their backgrounds, padding, borders, corners and shadows.
//!
//! Blitz only fills a rectangle behind each run of text, in the colour of the innermost element.
//! Where that is not enough, those fills are replaced in the recorded drawing commands.

use anyrender::recording::RenderCommand;
use anyrender::{PaintScene, Scene};
use blitz_dom::Node;
use blitz_dom::node::TextBrush;
use blitz_dom::util::{Color, ToColorColor};
use kurbo::{Affine, Insets, Line, Rect, Stroke};
use parley::{GlyphRun, PositionedLayoutItem};
use taffy::CoreStyle;

use super::Dom;
use super::editing::role;
use super::geometry::inline_layout;
use super::geometry::length;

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
    /// Changes the commands before `end`, where those for the text of a box start.
    pub(super) fn paint_inline_boxes(
        &self,
        commands: &mut Vec<RenderCommand>,
        end: usize,
        text_box: &Node,
        transform: Affine,
    ) {
        let mut scene = Scene::new();
        let start = end.saturating_sub(self.paint_lines(&mut scene, text_box, transform));
        let is_own = |command: &RenderCommand| matches!(command, RenderCommand::Fill(fill) if fill.transform == transform);
        if commands[start..end].iter().all(is_own) {
            commands.splice(start..end, scene.commands);
        }
    }

    /// Paints the inline boxes of a box of text, and counts the fills that Blitz makes for them.
    fn paint_lines(&self, scene: &mut Scene, text_box: &Node, transform: Affine) -> usize {
        let Some(layout) = inline_layout(text_box) else { return 0 };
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
        // A spacer's font is not that of the element, and a margin is outside the element.
        let outside = match role(owner) {
            Some("margin") => 2,
            Some("inset") => 1,
            _ => 0,
        };
        let around = self.inlines_around(owner.id).skip(outside);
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
        let opacity = self.inline_opacity(node.id);
        let colour = background(node).multiply_alpha(opacity);
        let scale = self.document.viewport().scale_f64();
        let mut widths = border_widths(node).map(|width| width * scale);
        if opacity == 0.0 || !has_box(node) {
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
        self.paint_shadows(scene, node, outer, radius, at);
        scene.fill(Default::default(), at, colour, None, &shape);

        let colours = border_colours(node).map(|colour| colour.multiply_alpha(opacity));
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

    /// The shadows outside a box. They also lie behind it, so a box without a background has none.
    fn paint_shadows(&self, scene: &mut Scene, node: &Node, outer: Rect, radius: f64, at: Affine) {
        let is_opaque = background(node).components[3] == 1.0;
        let Some(styles) = node.primary_styles().filter(|_| is_opaque) else { return };
        let scale = self.document.viewport().scale_f64();
        for shadow in styles.get_effects().box_shadow.0.iter().rev().filter(|it| !it.inset) {
            let base = &shadow.base;
            let [across, down, blur, spread] =
                [base.horizontal, base.vertical, base.blur.0, shadow.spread]
                    .map(|length| f64::from(length.px()) * scale);
            let colour = base.color.resolve_to_absolute(&styles.clone_color()).as_color_color();
            let colour = colour.multiply_alpha(self.inline_opacity(node.id));
            let rect = outer.inflate(spread, spread) + kurbo::Vec2::new(across, down);
            if blur > 0.0 {
                scene.draw_box_shadow(at, rect, colour, radius, blur / 2.0);
            } else {
                scene.fill(Default::default(), at, colour, None, &rect.to_rounded_rect(radius));
            }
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

/// Whether an inline element has a background or a border.
pub(super) fn has_box(node: &Node) -> bool {
    background(node).components[3] > 0.0 || border_widths(node) != [0.0; 4]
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
fn pixels(side: taffy::LengthPercentage) -> f64 {
    length(side.into_raw()).unwrap_or(0.0).into()
}
