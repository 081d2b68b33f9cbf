//! Changes the recorded drawing of text for what Blitz does not paint: the opacity and visibility
//! of inline elements, shadows, synthetic bold, and the ellipsis of a line that is cut off.

use anyrender::recording::{GlyphRunCommand, RenderCommand};
use anyrender::{Glyph, Paint};
use blitz_dom::Node;
use blitz_dom::node::TextBrush;
use blitz_dom::util::ToColorColor;
use egui::Vec2;
use kurbo::{Affine, Shape};
use parley::{GlyphRun, PositionedLayoutItem};
use skrifa::prelude::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};
use style::computed_values::visibility::T as Visibility;
use style::values::specified::text::TextOverflowSide;

use super::geometry::{inline_layout, text_corner};
use super::inline_boxes::has_box;
use super::scrolling::clips;
use super::{Dom, Handle};

/// How much thicker a synthetic bold stroke is on each side, as a share of the font's size.
const EMBOLDENING: f64 = 1.0 / 64.0;

type Run<'a> = GlyphRun<'a, TextBrush>;

impl Dom {
    /// Changes the commands that draw a screen of this height, scrolled by `scroll`.
    pub(super) fn repaint_text(
        &self,
        commands: &mut Vec<RenderCommand>,
        scroll: Vec2,
        height: f32,
    ) {
        let scale = self.document.viewport().scale();
        for node in self.inline_roots() {
            let corner = (text_corner(node) - scroll) * scale;
            let is_on_screen =
                corner.y <= height && corner.y + node.final_layout().size.height * scale >= 0.0;
            if !is_on_screen || !self.has_effects(node) {
                continue;
            }
            // The commands of a box of text are known by where they put its corner.
            let corner = kurbo::Vec2::new(corner.x.into(), corner.y.into());
            let first_text = commands.iter().enumerate().find_map(|(index, command)| {
                let RenderCommand::GlyphRun(run) = command else { return None };
                ((run.transform.translation() - corner).hypot() < 0.5)
                    .then_some((index, run.transform))
            });
            let Some((start, transform)) = first_text else { continue };
            if let Some((count, new)) = self.repaint_lines(node, &commands[start..], transform) {
                commands.splice(start..start + count, new);
            }
            self.paint_inline_boxes(commands, start, node, transform);
        }
    }

    /// The inline elements around a run of text that belongs to `owner`, from the inside out.
    pub(super) fn inlines_around(&self, owner: Handle) -> impl Iterator<Item = &Node> {
        let around = self.around(owner).filter_map(|outer| self.displayed(outer));
        around.take_while(|outer| outer.is_non_atomic_inline())
    }

    /// How much is seen of what an inline element paints.
    pub(super) fn inline_opacity(&self, owner: Handle) -> f32 {
        let is_hidden = |node: &Node| {
            node.primary_styles().is_some_and(|it| it.clone_visibility() != Visibility::Visible)
        };
        let opacity =
            |node: &Node| node.primary_styles().map_or(1.0, |it| it.get_effects().opacity);
        match self.displayed(owner).is_some_and(is_hidden) {
            true => 0.0,
            false => self.inlines_around(owner).map(opacity).product(),
        }
    }

    fn has_effects(&self, text_box: &Node) -> bool {
        let Some(layout) = inline_layout(text_box) else { return false };
        let has_shadow = |owner| {
            let styles = self.document.get_node(owner).and_then(Node::primary_styles);
            styles.is_some_and(|it| !it.get_inherited_text().text_shadow.0.is_empty())
        };
        let is_special = |owner: Handle| {
            has_shadow(owner)
                || self.inline_opacity(owner) < 1.0
                || self.inlines_around(owner).any(has_box)
        };
        layout.styles().iter().any(|style| is_special(style.brush.id))
            || layout.lines().flat_map(|line| line.runs()).any(|run| lacks_bold(&run))
            || self.ellipsis_edge(text_box).is_some()
    }

    /// New commands for the text of a box, and how many of the old ones they replace.
    fn repaint_lines(
        &self,
        text_box: &Node,
        old: &[RenderCommand],
        transform: Affine,
    ) -> Option<(usize, Vec<RenderCommand>)> {
        let edge = self.ellipsis_edge(text_box);
        let mut new = Vec::new();
        let mut count = 0;
        for line in inline_layout(text_box)?.lines() {
            let runs = line.items().filter_map(|item| match item {
                PositionedLayoutItem::GlyphRun(run) => Some(run),
                PositionedLayoutItem::InlineBox(_) => None,
            });
            let runs: Vec<Run> = runs.collect();
            let end = runs.last().map_or(0.0, |run| run.offset() + run.advance());
            let edge = edge.filter(|&edge| end > edge + 1.0);
            let mut is_cut = false;
            for run in &runs {
                let RenderCommand::GlyphRun(command) = old.get(count)? else { return None };
                count += 1;
                if !is_cut {
                    let mut command = command.clone();
                    is_cut = edge.is_some_and(|edge| cut(&mut command, run, edge));
                    self.repaint_run(command, run, &mut new);
                }
            }
            // Underlines follow the text of their line.
            while let Some(mut command) = old.get(count).cloned() {
                let (shape, brush) = match &mut command {
                    RenderCommand::Stroke(it) if it.transform == transform => {
                        (&it.shape, &mut it.brush)
                    }
                    RenderCommand::Fill(it) if it.transform == transform => {
                        (&it.shape, &mut it.brush)
                    }
                    _ => break,
                };
                let reach = shape.bounding_box();
                let under = runs.iter().filter(|run| {
                    run.offset() < reach.x1 as f32 - 0.5
                        && run.offset() + run.advance() > reach.x0 as f32 + 0.5
                });
                let opacity = under.map(|run| self.inline_opacity(run.style().brush.id));
                fade(brush, opacity.reduce(f32::max).unwrap_or(1.0));
                new.push(command);
                count += 1;
            }
        }
        Some((count, new))
    }

    fn repaint_run(&self, mut command: GlyphRunCommand, run: &Run, out: &mut Vec<RenderCommand>) {
        let owner = run.style().brush.id;
        let opacity = self.inline_opacity(owner);
        let styles = self.document.get_node(owner).and_then(Node::primary_styles);
        let Some(styles) = styles.filter(|_| opacity > 0.0) else { return };
        if lacks_bold(run.run()) {
            let amount = EMBOLDENING * f64::from(command.font_size);
            command.embolden = kurbo::Vec2::new(amount, amount);
        }
        let scale = self.document.viewport().scale_f64();
        for shadow in styles.get_inherited_text().text_shadow.0.iter().rev() {
            let colour = shadow.color.resolve_to_absolute(&styles.clone_color()).as_color_color();
            let offset =
                kurbo::Vec2::new(shadow.horizontal.px().into(), shadow.vertical.px().into());
            out.push(RenderCommand::GlyphRun(GlyphRunCommand {
                // A blurred shadow is drawn sharp, but fainter.
                brush: colour.multiply_alpha(opacity / (1.0 + shadow.blur.0.px() / 2.0)).into(),
                transform: command.transform * Affine::translate(offset * scale),
                ..command.clone()
            }));
        }
        fade(&mut command.brush, opacity);
        out.push(RenderCommand::GlyphRun(command));
    }

    /// Where the lines of a box are cut off, if that is to be shown by an ellipsis.
    fn ellipsis_edge(&self, text_box: &Node) -> Option<f32> {
        let block = self.displayed(self.document.nearest_non_anonymous_ancestor(text_box.id)?)?;
        let layout = inline_layout(text_box).filter(|it| !it.is_rtl() && has_ellipsis(block))?;
        (block.scroll_offset().x == 0.0).then(|| layout.layout_max_advance())
    }
}

pub(super) fn has_ellipsis(node: &Node) -> bool {
    let asks = |it: &style::properties::ComputedValues| {
        it.get_text().text_overflow.second == TextOverflowSide::Ellipsis
    };
    node.primary_styles().is_some_and(|it| asks(&it)) && clips(node)
}

/// Browsers thicken a font for bold, but not for a medium weight.
fn lacks_bold(run: &parley::Run<TextBrush>) -> bool {
    run.synthesis().embolden() && run.font_attrs().weight >= fontique::FontWeight::SEMI_BOLD
}

/// Drops the glyphs that leave no room for an ellipsis before `edge`, and puts one in their place.
/// Says whether it did.
fn cut(command: &mut GlyphRunCommand, run: &Run, edge: f32) -> bool {
    let data = run.run().font();
    let Ok(font) = FontRef::from_index(data.data.as_ref(), data.index) else { return false };
    let Some(ellipsis) = font.charmap().map('…') else { return false };
    let metrics = font.glyph_metrics(Size::new(command.font_size), LocationRef::default());
    let room = edge - metrics.advance_width(ellipsis).unwrap_or(0.0);
    let mut glyphs = run.positioned_glyphs().enumerate();
    let Some((kept, first)) = glyphs.find(|(_, it)| it.x + it.advance > room) else { return false };
    command.glyphs.truncate(kept);
    command.glyphs.push(Glyph { id: ellipsis.to_u32(), x: first.x, y: run.baseline() });
    true
}

fn fade(brush: &mut Paint, opacity: f32) {
    if let Paint::Solid(colour) = brush {
        *colour = colour.multiply_alpha(opacity);
    }
}
