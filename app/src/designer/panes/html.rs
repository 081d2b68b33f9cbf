//! The generated HTML, indented, with a line for each node.

use egui::{Rect, ScrollArea, Ui, vec2};
use recto_engine::{NodeId, NodeKind, Result, Tree};
use recto_session::Promise;
use recto_tree::is_blank;
use recto_ui::highlight;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, counted, excerpt};
use recto_xslt::{OutputId, Transformation};

use super::{DesignAction, Queue, ResultVersion, Scene, strip};

const INDENT: f32 = 10.0;

#[derive(Default)]
pub struct HtmlPane {
    rows: Vec<HtmlLine>,
    /// The result and the document that the rows are of.
    listed_for: Option<(ResultVersion, OutputId)>,
    revealed: Option<NodeId>,
    copying: Option<Promise<Result<String>>>,
}

#[derive(Clone, Copy)]
struct HtmlLine {
    node: NodeId,
    depth: u16,
    is_end: bool,
}

impl HtmlPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let presentation = scene.session.presentation();
        let output = presentation.page.shown();
        let inspected =
            presentation.clicked.filter(|clicked| clicked.0 == output).map(|clicked| clicked.1);
        let Some(tree) = presentation.page.result(output) else {
            return widgets::empty_pane(ui, Icon::CodeXml, "There is no result yet.");
        };
        let state = Some((scene.result_version(), output));
        if std::mem::replace(&mut self.listed_for, state) != state {
            self.rows = rows(tree);
        }
        strip(ui, "html tools", |ui| {
            if ui
                .button("Copy HTML")
                .on_hover_text("Copy the result as it would be written to a file")
                .clicked()
            {
                self.copying =
                    presentation.ask(move |transformation| serialized(transformation, output));
            }
            match self.copying.as_ref().and_then(Promise::get) {
                Some(Ok(text)) => {
                    ui.copy_text(text.clone());
                    self.copying = None;
                }
                Some(Err(error)) => drop(ui.colored_label(colors(ui).error, error.message())),
                None => drop(ui.weak(format!(
                    "{}. Click one to inspect it.",
                    counted(self.rows.len(), "line", "lines")
                ))),
            }
        });
        let height = sizes().code + 6.0;
        let mut scroll = ScrollArea::vertical().auto_shrink(false);
        let line_of = |node| {
            tree.ancestors_or_self(node)
                .find_map(|node| self.rows.iter().position(|row| row.node == node))
        };
        if std::mem::replace(&mut self.revealed, inspected) != inspected
            && let Some(line) = inspected.filter(|&node| tree.contains(node)).and_then(line_of)
        {
            scroll = scroll.vertical_scroll_offset(
                (line as f32 * height - ui.available_height() / 3.0).max(0.0),
            );
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        scroll.show_rows(ui, height, self.rows.len(), |ui, range| {
            for row in self.rows[range].iter().filter(|row| tree.contains(row.node)) {
                let text = row.text(tree);
                let response = widgets::list_row(ui, height, &text, Some(row.node) == inspected);
                let indent = (8.0 + f32::from(row.depth) * INDENT).min(response.rect.width() / 2.0);
                paint(ui, &text, response.rect.with_min_x(response.rect.left() + indent));
                if response.clicked() {
                    self.revealed = Some(row.node);
                    queue.push(DesignAction::InspectNode(output, row.node));
                }
            }
        });
    }
}

/// The clipboard takes Unicode, whatever encoding the stylesheet asks for.
fn serialized(transformation: &Transformation, id: OutputId) -> Result<String> {
    let Some(found) = transformation.outputs().find(|found| found.id == id) else {
        return Ok(String::new());
    };
    let mut format = found.format.clone();
    format.encoding = Some("UTF-8".into());
    Ok(String::from_utf8_lossy(&recto_xslt::serialize(found.tree, &format)?).into())
}

fn paint(ui: &Ui, text: &str, rect: Rect) {
    let mut job = highlight::job(ui, text, highlight::tokens(text));
    job.wrap = egui::text::TextWrapping::truncate_at_width(rect.width());
    let galley = ui.painter().layout_job(job);
    ui.painter().galley(
        rect.left_center() - vec2(0.0, galley.size().y / 2.0),
        galley,
        colors(ui).text,
    );
}

fn rows(tree: &Tree) -> Vec<HtmlLine> {
    let mut rows = Vec::new();
    let mut open = vec![(NodeId::ROOT, tree.children(NodeId::ROOT))];
    while let Some((parent, children)) = open.last_mut() {
        let parent = *parent;
        let next = children.next();
        let depth = u16::try_from(open.len() - 1).unwrap_or(u16::MAX);
        match next {
            Some(node) if tree.kind(node) == NodeKind::Text && is_blank(tree.text(node)) => {}
            Some(node) => {
                rows.push(HtmlLine { node, depth, is_end: false });
                open.extend((!is_one_line(tree, node)).then(|| (node, tree.children(node))));
            }
            None => {
                rows.extend(depth.checked_sub(1).map(|depth| HtmlLine {
                    node: parent,
                    depth,
                    is_end: true,
                }));
                open.pop();
            }
        }
    }
    rows
}

fn is_one_line(tree: &Tree, node: NodeId) -> bool {
    tree.children(node).all(|child| tree.kind(child) == NodeKind::Text)
}

impl HtmlLine {
    fn text(self, tree: &Tree) -> String {
        let escaped = |text: &str| excerpt(text, 300).replace('&', "&amp;").replace('<', "&lt;");
        let node = self.node;
        let name = tree.name(self.node).qualified();
        match tree.kind(node) {
            NodeKind::Element if self.is_end => format!("</{name}>"),
            NodeKind::Element => {
                let attribute = |node| {
                    format!(
                        " {}=\"{}\"",
                        tree.name(node).qualified(),
                        escaped(tree.text(node)).replace('"', "&quot;")
                    )
                };
                let start =
                    format!("<{name}{}>", tree.attributes(node).map(attribute).collect::<String>());
                if tree.first_child(node).is_none() {
                    format!("{}/>", &start[..start.len() - 1])
                } else if is_one_line(tree, node) {
                    format!("{start}{}</{name}>", escaped(&tree.string_value(node)))
                } else {
                    start
                }
            }
            NodeKind::Comment => format!("<!-- {} -->", excerpt(tree.text(node), 300)),
            NodeKind::Instruction => format!("<?{name} {}?>", excerpt(tree.text(node), 300)),
            _ => escaped(tree.text(node)),
        }
    }
}
