//! Evaluates an XPath at the selected node, as it is typed.

use egui::{FontId, Frame, Id, RichText, ScrollArea, Ui};
use recto_engine::{NodeId, Result};
use recto_session::AsyncMemo;
use recto_tree::Scope;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, counted};
use recto_xslt::{Evaluated, Transformation};

use super::{DesignRequest, Queue, ResultVersion, Scene, describe_node, entry_row, list, strip};

const SHOWN_BYTES: usize = 10_000;

#[derive(Default)]
pub struct XPathPane {
    pub wants_focus: bool,
    expression: String,
    /// By the expression, its context and the result.
    value: AsyncMemo<(String, NodeId, ResultVersion), Result<Evaluated>>,
    /// The result that was clicked, and the context that stays while it is selected.
    picked: Option<(NodeId, NodeId)>,
}

impl XPathPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let session = scene.session;
        let id = Id::unique("xpath");
        self.picked = self.picked.filter(|(result, _)| *result == session.current_node());
        let context = self.picked.map_or(session.current_node(), |(_, context)| context);
        if std::mem::take(&mut self.wants_focus) {
            ui.memory_mut(|memory| memory.request_focus(id));
        }
        strip(ui, "xpath field", |ui| {
            ui.weak(format!("At {}", describe_node(session.tree(), context).0));
            let field = widgets::field(&mut self.expression, id, "count(ancestor::*)")
                .font(FontId::monospace(sizes().code));
            ui.add(field.desired_width(f32::INFINITY).return_key(None))
                .accessible_name("XPath expression");
        });
        if self.expression.trim().is_empty() {
            let advice = "Type an XPath. It can use the stylesheet's keys, variables and prefixes, and d: for the document's namespace.";
            return widgets::empty_pane(ui, Icon::Crosshair, advice);
        }
        let expression = self.expression.clone();
        self.value.refresh(&(expression.clone(), context, scene.result_version()), || {
            session
                .presentation()
                .ask(move |transformation| evaluate(transformation, &expression, context))
        });
        Frame::new().inner_margin(6).show(ui, |ui| match self.value.latest() {
            None => {}
            Some(Err(error)) => drop(ui.colored_label(colors(ui).error, error.message())),
            Some(Ok(Evaluated::Other { type_name, text })) => {
                ui.weak(*type_name);
                let text = RichText::new(&text[..text.floor_char_boundary(SHOWN_BYTES)])
                    .font(FontId::monospace(sizes().code));
                ScrollArea::vertical().auto_shrink(false).show(ui, |ui| ui.label(text));
            }
            Some(Ok(Evaluated::Nodes(nodes))) => {
                ui.weak(counted(nodes.len(), "node", "nodes"));
                list(ui, 0, nodes, |ui, (node, text)| {
                    let row = entry_row(
                        ui,
                        None,
                        text,
                        "",
                        node.is_some() && *node == session.selected_node(),
                    );
                    if let (true, Some(node)) = (row.clicked(), *node) {
                        self.picked = Some((node, context));
                        queue.push(DesignRequest::SelectNode(node));
                    }
                });
            }
        });
    }
}

fn evaluate(
    transformation: &mut Transformation,
    expression: &str,
    context: NodeId,
) -> Result<Evaluated> {
    let root_scope = |tree: &recto_engine::Tree| {
        tree.document_element().map_or(Scope::EMPTY, |root| tree.scope(root))
    };
    // Prefixes: the stylesheet's, with the main module's last, then the document's, then `d`.
    let source = transformation.source();
    let own = source.document_element().map_or("", |root| source.name(root).uri());
    let modules =
        transformation.stylesheets().take(1).flat_map(|sheet| sheet.modules().iter().rev());
    let scope =
        modules.fold(Scope::EMPTY, |scope, module| scope.overlaid(root_scope(&module.parsed.tree)));
    let scope = scope.overlaid(root_scope(source));
    transformation.evaluate(
        expression,
        context,
        if own.is_empty() { scope } else { scope.with("d", own) },
    )
}
