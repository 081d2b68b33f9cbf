//! Gives `::before` and `::after` the boxes that Blitz leaves out.

use blitz_dom::node::{ElementData, NodeData};
use blitz_dom::{Node, QualName, local_name, ns};
use style::properties::ComputedValues;
use style::selector_parser::PseudoElement;
use style::values::computed::{Content, ContentItem, Image};
use taffy::CoreStyle;

use crate::dom::geometry::sum_across;
use crate::dom::{Dom, Handle};

/// Each with the flag that has `preview.css` make it an inline block.
const PSEUDOS: [(PseudoElement, &str); 2] = [
    (PseudoElement::Before, "data-recto-boxed-before"),
    (PseudoElement::After, "data-recto-boxed-after"),
];

impl Dom {
    pub(super) fn repair_generated_content(&mut self, element: Handle) {
        for (pseudo, flag) in PSEUDOS {
            self.supply(element, &pseudo);
            let node = self.displayed(element);
            let inner = node.and_then(|it| self.displayed(it.pe_by_index(pseudo.eager_index())?));
            // It cannot be given spacers, and an inline element shows no image behind it.
            if inner.is_some_and(|inner| inner.is_non_atomic_inline() && needs_box(inner)) {
                self.set_flag(element, flag, true);
            }
        }
    }

    /// Blitz makes no pseudo-elements for an inline element that is inside another.
    fn supply(&mut self, element: Handle, pseudo: &PseudoElement) -> Option<()> {
        let index = pseudo.eager_index();
        let node = self.displayed(element).filter(|it| it.is_non_atomic_inline())?;
        let styles = node.try_stylo_element_data()?.get()?.styles.pseudos.get(pseudo)?.clone();
        if node.pe_by_index(index).is_some() {
            return None;
        }
        let flags = node.flags;
        let name = QualName::new(None, ns!(html), local_name!("div"));
        let data = NodeData::AnonymousBlock(Box::new(ElementData::new(name, Vec::new())));
        let inner = self.document.create_node(data);
        let text = self.text(&text_of(&styles));
        self.document.get_node_mut(text)?.parent = Some(inner);
        let node = self.document.get_node_mut(inner)?;
        node.parent = Some(element);
        node.flags = flags;
        node.children.push(text);
        node.try_stylo_element_data_mut()?.ensure_init_mut().styles.primary = Some(styles);
        self.document.get_node_mut(element)?.set_pe_by_index(index, Some(inner));
        self.rebuild_boxes(inner);
        self.rebuild_boxes(element);
        Some(())
    }

    /// Has a `::before` or an `::after` show a text in place of its `content`.
    pub(super) fn set_generated_text(&mut self, element: Handle, pseudo: &'static str, text: &str) {
        let escaped = text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\a ");
        self.impose(element, pseudo, &[format!("--recto-{pseudo}:\"{escaped}\"")]);
        self.set_flag(element, &format!("data-recto-{pseudo}"), true);
        // Blitz does not bring the text of one that was supplied up to date.
        let node = self.displayed(element);
        let inner = node.and_then(|it| if pseudo == "before" { it.before() } else { it.after() });
        if let Some(inner) = inner {
            self.set_only_text(inner, text);
        }
    }
}

fn needs_box(node: &Node) -> bool {
    let style = node.layout_style();
    let room = sum_across(style.margin().map(|it| it.into_raw())).abs()
        + sum_across(style.padding().map(|it| it.into_raw()))
        + sum_across(style.border().map(|it| it.into_raw()));
    room > 0.0 || node.primary_styles().is_some_and(|it| has_background_image(&it))
}

pub fn has_background_image(styles: &ComputedValues) -> bool {
    styles.get_background().background_image.0.iter().any(|image| *image != Image::None)
}

/// The strings in a value of `content`.
fn text_of(styles: &ComputedValues) -> String {
    let Content::Items(content) = &styles.get_counters().content else { return String::new() };
    let strings = content.items[..content.alt_start].iter().filter_map(|item| match item {
        ContentItem::String(string) => Some(&**string),
        _ => None,
    });
    strings.collect()
}
