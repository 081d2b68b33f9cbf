//! From a piece of the page to its cause: the instruction, the templates above it, the source, and
//! the CSS rules.

use std::time::{Duration, Instant};

use egui::{Align, Button, Layout, Response, RichText, ScrollArea, Ui, vec2};
use recto_design::sources::{Place, css};
use recto_engine::NodeId;
use recto_session::AsyncMemo;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, excerpt};
use recto_xslt::{Description, OutputId, StackFrame};

use super::explanation::{Explanation, explain, successor};
use super::{DesignAction, DesignRequest, Queue, Scene, describe_node, entry_row, strip};

/// An inspection runs the stylesheet again, so it waits for a pause in typing.
const PAUSE: Duration = Duration::from_millis(700);
/// A recursive template can make thousands.
const MOST_FRAMES: usize = 100;

#[derive(Default)]
pub struct InspectorPane {
    /// What the active presentation had as its clicked node in the last frame.
    clicked: Option<ResultNode>,
    /// The last node that was clicked, in any page. It outlasts a restart of that page.
    subject: Option<ResultNode>,
    stylesheet_revision: u64,
    /// When the explanation last went out of date, until it is asked for again.
    stale_since: Option<Instant>,
    /// Counts the times that an explanation was needed, which makes it the key for asking again.
    request: u64,
    explanation: AsyncMemo<u64, Option<Explanation>>,
    /// The templates of the last explanation that had them.
    stack: Vec<StackFrame>,
    /// Whether the next explanation is for a new click.
    is_new: bool,
    shows_css: bool,
    /// Whether the explanation was drawn in this frame, and is of the page as it is.
    is_current: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
struct ResultNode {
    presentation: usize,
    output: OutputId,
    node: NodeId,
}

impl InspectorPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let is_fresh = self.refresh(ui, scene);
        let is_there = |found: &&Explanation| {
            found.source.is_none_or(|node| scene.session.tree().contains(node))
        };
        let Some(explanation) = self.explanation.latest().and_then(Option::as_ref).filter(is_there)
        else {
            let advice = "Click anything in the page to see what made it.";
            return widgets::empty_pane(ui, Icon::MousePointerClick, advice);
        };
        if is_fresh && !self.explanation.is_waiting() && std::mem::take(&mut self.is_new) {
            self.stack.clear();
            explanation
                .instruction
                .location
                .iter()
                .for_each(|at| queue.push(DesignAction::Peek(at.clone())));
        }
        if let Some(stack) = explanation.stack.get() {
            self.stack = stack.iter().take(MOST_FRAMES).cloned().collect();
        }
        self.is_current = !self.explanation.is_waiting() && self.stale_since.is_none();
        if !self.is_current {
            ui.multiply_opacity(0.6);
        }
        strip(ui, "inspector path", |ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                ui.selectable_value(&mut self.shows_css, true, "CSS");
                ui.selectable_value(&mut self.shows_css, false, "XSLT");
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| {
                    explanation.show_path(ui, queue)
                });
            })
        });
        ui.spacing_mut().item_spacing.y = 0.0;
        let scroll = ScrollArea::vertical().id_salt((self.subject, self.shows_css));
        scroll.auto_shrink(false).content_margin(4).show(ui, |ui| {
            if self.shows_css {
                return explanation.show_css(ui, scene, queue);
            }
            explanation.show_cause(ui, scene, queue);
            ui.separator();
            if self.stack.is_empty() && !explanation.stack.is_finished() {
                remark(ui, "Tracing…");
            }
            let instruction = scene.place_of(&explanation.instruction.location);
            for (depth, frame) in self.stack.iter().enumerate() {
                ui.push_id(depth, |ui| show_frame(ui, scene, frame, instruction.as_ref(), queue));
            }
            if let Some(rest @ 1..) =
                explanation.stack.get().map(|all| all.len() - self.stack.len())
            {
                remark(
                    ui,
                    &format!("And {} above", widgets::counted(rest, "template", "templates")),
                );
            }
        });
    }

    /// The element that was inspected in this frame, if the pane was in view.
    pub fn take_element(&mut self) -> Option<(OutputId, NodeId)> {
        let explanation =
            std::mem::take(&mut self.is_current).then(|| self.explanation.latest()?.as_ref())??;
        Some((explanation.output, explanation.path.last()?.0))
    }

    fn ask_again(&mut self) {
        self.request += 1;
        self.stale_since = None;
    }

    /// Returns whether a new explanation has come.
    fn refresh(&mut self, ui: &Ui, scene: &Scene) -> bool {
        let index = scene.session.presentations().active();
        let presentation = scene.session.presentation();
        if self.stylesheet_revision != scene.sources.revision {
            self.stylesheet_revision = scene.sources.revision;
            self.stale_since = Some(Instant::now());
        }
        let clicked = presentation.clicked.map(|(output, node)| ResultNode {
            presentation: index,
            output,
            node,
        });
        match std::mem::replace(&mut self.clicked, clicked) {
            earlier if earlier == clicked => {}
            // The page has been made anew, or is another one.
            _ if clicked.is_none() => self.stale_since = Some(Instant::now()),
            _ => {
                self.subject = clicked;
                self.is_new = true;
                self.ask_again();
            }
        }
        match self.stale_since.map(|since| PAUSE.saturating_sub(since.elapsed())) {
            Some(Duration::ZERO) if presentation.is_up_to_date() => self.ask_again(),
            Some(wait) if !wait.is_zero() => ui.ctx().request_repaint_after(wait),
            _ => {}
        }
        let Some(ResultNode { output, node, .. }) = self.subject else { return false };
        // A change of the stylesheet may have replaced the node. Then its source leads to the new one.
        let earlier = self.explanation.latest().and_then(Option::as_ref);
        let earlier = earlier.and_then(|found| Some((found.source?, found.path.last()?.1.clone())));
        let is_clicked = clicked.is_some();
        let ctx = ui.ctx().clone();
        self.explanation.refresh(&self.request, || {
            presentation.ask(move |transformation| {
                let direct = is_clicked.then(|| explain(transformation, output, node, &ctx));
                direct.flatten().or_else(|| {
                    let successor = successor(transformation, output, earlier?)?;
                    explain(transformation, output, successor, &ctx)
                })
            })
        })
    }
}

impl Explanation {
    fn show_path(&self, ui: &mut Ui, queue: &mut Queue) {
        ScrollArea::horizontal().stick_to_right(true).auto_shrink(false).show(ui, |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            ui.spacing_mut().button_padding.x = 4.0;
            for (index, (node, selector)) in self.path.iter().enumerate() {
                if index > 0 {
                    ui.label(widgets::icon(Icon::ChevronRight).weak());
                }
                let color =
                    if index + 1 == self.path.len() { colors(ui).accent } else { colors(ui).weak };
                let text = RichText::new(excerpt(selector, 24)).monospace().color(color);
                if widgets::flat_button(ui, text).on_hover_text("Inspect this element").clicked() {
                    queue.push(DesignAction::InspectNode(self.output, *node));
                }
            }
        });
    }

    fn show_cause(&self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let Description { instruction, location, .. } = &self.instruction;
        let place = scene.place_of(location);
        link_row(ui, scene, Icon::Hammer, &format!("made by {instruction}"), place, queue);
        if let Some(source) = self.source {
            let (name, text) = describe_node(scene.session.tree(), source);
            if entry_row(ui, Some(Icon::FileText), &format!("for {name}"), &text, false).clicked() {
                queue.push(DesignRequest::SelectNode(source));
            }
        }
    }

    /// The rules that select the element, the latest first. Those for `*` say little, and are left out.
    fn show_css(&self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let page = &scene.session.presentation().page;
        let Some((element, own)) = self.path.last() else { return };
        if entry_row(ui, Some(Icon::Plus), &format!("Style {own}"), "in my own CSS", false)
            .clicked()
        {
            queue.push(DesignAction::AddCss(Some(format!("{own} {{\n  \n}}"))));
        }
        for &file in scene.sources.css.iter().rev() {
            let text = scene.sources.buffers[file].text();
            for rule in css::rules(text).into_iter().rev() {
                let selector = &text[rule.selector.clone()];
                if !selector.starts_with('*')
                    && page.shown() == self.output
                    && page.is_selected_by(*element, selector)
                {
                    let condition = rule.condition.map_or("", |condition| &text[condition]);
                    let place = Place::at(file, rule.range.start);
                    link_row(
                        ui,
                        scene,
                        Icon::Palette,
                        format!("{selector} {condition}").trim_end(),
                        Some(place),
                        queue,
                    );
                }
            }
        }
    }
}

fn show_frame(
    ui: &mut Ui,
    scene: &Scene,
    frame: &StackFrame,
    instruction: Option<&Place>,
    queue: &mut Queue,
) {
    let template = scene.template(&frame.location);
    let size = vec2(ui.available_width(), sizes().row + 2.0);
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
        let found = template.place.as_ref().and_then(|place| scene.sources.declaration_at(place));
        if let Some(found) = found.filter(|found| !scene.sources.is_layer(found.module)) {
            let button = ui
                .add(Button::new("Override").small())
                .accessible_name(format!("Override {}", template.title));
            if button.on_hover_text("Copy this template into your customization layer").clicked() {
                let is_inside = |at: &&Place| {
                    at.file == found.module.file && found.tag.range.contains(&at.range.start)
                };
                let place = instruction.filter(is_inside).cloned().unwrap_or(found.place());
                queue.push(DesignAction::Override(Some(place)));
            }
        }
        let title = match (&frame.location, &frame.mode) {
            (None, Some(mode)) => format!("{} (mode {mode})", template.title),
            _ => template.title,
        };
        link_row(ui, scene, Icon::Braces, &title, template.place, queue);
    });
    let node =
        frame.source.map(|source| format!("on {}", describe_node(scene.session.tree(), source).0));
    let parameters =
        frame.parameters.iter().map(|(name, value)| format!("${name} = {}", excerpt(value, 60)));
    let facts: Vec<_> = node.into_iter().chain(parameters).collect();
    if !facts.is_empty() {
        remark(ui, &facts.join("   "));
    }
    for rule in &frame.also_matched {
        let loser = scene.template(&rule.location);
        let text = format!(
            "Also matched: {} in {}, but {}",
            excerpt(&loser.title, 40),
            loser.file_and_line,
            rule.reason
        );
        if let (true, Some(place)) = (remark(ui, &text).clicked(), loser.place) {
            queue.push(DesignAction::Show(place));
        }
    }
    ui.add_space(3.0);
}

fn link_row(
    ui: &mut Ui,
    scene: &Scene,
    icon: Icon,
    title: &str,
    place: Option<Place>,
    queue: &mut Queue,
) {
    let detail = place.as_ref().map(|place| scene.sources.short_name(place)).unwrap_or_default();
    if let (true, Some(place)) = (entry_row(ui, Some(icon), title, &detail, false).clicked(), place)
    {
        queue.push(DesignAction::Show(place));
    }
}

fn remark(ui: &mut Ui, text: &str) -> Response {
    let frame = egui::Frame::new().inner_margin(egui::Margin { left: 27, ..egui::Margin::ZERO });
    let label = egui::Label::new(RichText::new(text).small().weak()).sense(egui::Sense::click());
    frame.show(ui, |ui| ui.add(label)).inner
}
