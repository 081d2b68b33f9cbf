//! Makes up for what Blitz lays out unlike a browser, where that depends on the page's own CSS and
//! so can only be done once styles are known.
//!
//! A repair does one of two things. It *imposes* declarations on an element, which beat the page's
//! own, or it *adds* helper elements. Either can be undone, so that the page's styles can be read
//! again. Nothing outside `dom` sees a repair.

mod anchors;
mod boxes;
mod counters;
mod generated;
mod inlines;
mod letters;
mod markers;
mod numbering;
mod quirks;
mod ruby;
mod splitting;

use std::collections::BTreeMap;

use blitz_dom::{Node, RestyleHint};
use rustc_hash::{FxHashMap, FxHashSet};
use style::stylesheets::UrlExtraData;
use style::values::specified::box_::DisplayInside;

use super::editing::{attribute, attribute_name};
use super::geometry::tag;
use super::table::Table;
use super::{Dom, Handle};
use counters::GeneratedText;
pub use inlines::WORD_JOINER;
use letters::Letters;
use markers::Marker;
use splitting::Splits;

#[derive(Default)]
pub struct Repairs {
    /// The elements that have not been looked at, because they are new or are not displayed.
    waiting: FxHashSet<Handle>,
    /// Whether elements have come or gone since the last repairs.
    is_restructured: bool,
    imposed: FxHashMap<Handle, Imposed>,
    /// The helpers that were added before an element's children, and those after them.
    added: FxHashMap<Handle, [Vec<Handle>; 2]>,
    pub(super) tables: FxHashMap<Handle, Table>,
    /// How often each table has been given a least width since a layout was last asked for.
    pub(super) widened: FxHashMap<Handle, usize>,
    /// What the projection has said of list items, some of whose siblings are not in the DOM.
    numbers: FxHashMap<Handle, i64>,
    markers: FxHashMap<Handle, Marker>,
    /// By the element and `before` or `after`.
    generated: FxHashMap<(Handle, &'static str), GeneratedText>,
    has_quotes: bool,
    has_unknown_counters: bool,
    letters: Letters,
    splits: Splits,
    rubies: FxHashSet<Handle>,
    /// The inline `a` elements that were empty when they were first seen.
    anchors: FxHashSet<Handle>,
    /// The blocks that lose a margin in quirks mode, each with the flag that says which.
    trimmed: FxHashSet<(Handle, &'static str)>,
}

/// An element's own `style` attribute, and what each repair puts after it.
struct Imposed {
    own: String,
    by_subject: BTreeMap<&'static str, String>,
}

impl Repairs {
    pub(super) fn note_new(&mut self, element: Handle) {
        self.waiting.insert(element);
    }
}

impl Dom {
    /// Follows a layout, and leaves the DOM stale if it needs another.
    pub(super) fn repair(&mut self) {
        let is_styled = |it: &Handle| self.displayed(*it).is_some();
        let mut due: Vec<Handle> = self.repairs.waiting.iter().copied().filter(is_styled).collect();
        due.sort_unstable();
        let is_restructured = std::mem::take(&mut self.repairs.is_restructured) || !due.is_empty();
        for element in due {
            self.repairs.waiting.remove(&element);
            self.repair_element(element);
        }
        // Typing changes no marker, no counter and no border.
        if is_restructured {
            self.write_markers();
            self.count();
            self.trim_quirky_margins();
            self.collapse_borders();
            self.collapse_through_anchors();
        }
        self.split_texts();
        // These go by widths, which the repairs above may have changed.
        if !self.is_stale {
            self.find_first_lines();
            self.centre_annotations();
            self.fit_tables();
        }
    }

    fn repair_element(&mut self, element: Handle) {
        let Some(node) = self.displayed(element) else { return };
        let Some(display) = node.primary_styles().map(|it| it.clone_display()) else { return };
        let is_inline = node.is_non_atomic_inline();
        match tag(node) {
            "br" => return,
            "q" => self.repairs.has_quotes = true,
            "ruby" => self.repairs.rubies.extend([element]),
            _ => {}
        }
        self.note_letters(element);
        self.repair_generated_content(element);
        if is_inline {
            self.repair_inline(element);
            return self.note_anchor(element);
        }
        if display.is_list_item() {
            self.add_marker(element);
        }
        match display.inside() {
            DisplayInside::Table => self.repair_table(element),
            DisplayInside::TableCell => self.repair_cell(element),
            _ => self.repair_block(element),
        }
    }

    /// Takes back all repairs, to be made anew for styles that may have changed.
    pub(super) fn undo_repairs(&mut self) {
        self.join_all_texts();
        let numbers = std::mem::take(&mut self.repairs.numbers);
        let old = std::mem::replace(&mut self.repairs, Repairs { numbers, ..Repairs::default() });
        old.added.into_values().flatten().flatten().for_each(|helper| self.remove(helper));
        for (element, imposed) in old.imposed {
            self.write_style(element, &imposed.own);
            self.rebuild_boxes(element);
        }
        for (element, pseudo) in old.generated.into_keys() {
            self.set_flag(element, &format!("data-recto-{pseudo}"), false);
        }
        for (element, flag) in old.trimmed {
            self.set_flag(element, flag, false);
        }
        let is_repairable = |node: &Node| {
            let is_html = node.element_data().is_some_and(|it| it.name.ns == blitz_dom::ns!(html));
            node.is_element() && is_html && super::editing::role(node).is_none()
        };
        let all = self.document.tree().iter().filter(|(_, node)| is_repairable(node));
        self.repairs.waiting = all.map(|(handle, _)| handle).collect();
    }

    /// Follows changes to the shape of the DOM, or to which of its texts are blank.
    pub fn note_restructured(&mut self) {
        self.repairs.is_restructured |= self.is_stale;
        // Blitz does not see that they bear on `:has()`.
        let root = self.document.try_root_element().map(|root| root.id);
        if let Some(root) = root.filter(|_| self.is_stale && self.resources.css_uses().descendants)
        {
            self.restyle_inside(root);
        }
    }

    pub(super) fn forget_repairs(&mut self, node: Handle) {
        let repairs = &mut self.repairs;
        repairs.waiting.remove(&node);
        repairs.imposed.remove(&node);
        repairs.added.remove(&node);
        repairs.tables.remove(&node);
        repairs.numbers.remove(&node);
        repairs.markers.remove(&node);
        repairs.rubies.remove(&node);
        repairs.anchors.remove(&node);
        repairs.letters.forget(node);
        self.forget_split(node);
    }

    /// Makes declarations beat the page's own, in place of the last that had the same subject.
    pub(super) fn impose(&mut self, element: Handle, subject: &'static str, css: &[String]) {
        let Some(node) = self.document.get_node(element) else { return };
        let text: String = css.iter().flat_map(|it| [";", it, "!important"]).collect();
        let old = self.repairs.imposed.get(&element).and_then(|it| it.by_subject.get(subject));
        if old.map_or("", String::as_str) == text {
            return;
        }
        let imposed = self.repairs.imposed.entry(element).or_insert_with(|| Imposed {
            own: attribute(node, "style").unwrap_or("").to_owned(),
            by_subject: BTreeMap::new(),
        });
        imposed.by_subject.insert(subject, text);
        let parts = std::iter::once(&imposed.own).chain(imposed.by_subject.values());
        let style: String = parts.map(String::as_str).collect();
        self.write_style(element, &style);
    }

    /// Blitz's own way to set an attribute styles all of the element's siblings again.
    fn write_style(&mut self, element: Handle, style: &str) {
        let base = UrlExtraData::from(self.document.url().clone());
        let Some(node) = self.document.get_node_mut(element) else { return };
        let Some(data) = node.element_data_mut() else { return };
        data.attrs.set(attribute_name("style"), style);
        node.flush_style_attribute(&base);
        node.set_restyle_hint(RestyleHint::RESTYLE_STYLE_ATTRIBUTE);
        self.is_stale = true;
    }

    /// Puts helpers before all that an element holds, and others after it.
    pub(super) fn add_helpers(&mut self, element: Handle, before: &[Handle], after: &[Handle]) {
        if before.is_empty() && after.is_empty() {
            return;
        }
        self.insert(element, self.children(element).first().copied(), before);
        self.insert(element, None, after);
        let [first, last] = self.repairs.added.entry(element).or_default();
        first.splice(0..0, before.iter().copied());
        last.extend(after);
    }

    /// Removes a helper that was added before an element's children.
    pub(super) fn remove_helper(&mut self, element: Handle, helper: Handle) {
        if let Some([first, _]) = self.repairs.added.get_mut(&element) {
            first.retain(|&other| other != helper);
        }
        self.remove(helper);
    }

    /// All that an element holds, if these are its own children.
    pub(super) fn with_additions(&self, element: Handle, own: &[Handle]) -> Vec<Handle> {
        let added = |side: usize| self.repairs.added.get(&element).map_or(&[][..], |it| &it[side]);
        let own = own.iter().flat_map(|&child| [Some(child), self.stand_in_for(child)]).flatten();
        added(0).iter().copied().chain(own).chain(added(1).iter().copied()).collect()
    }

    /// The value of a property, or 0 if that is not a length.
    pub(super) fn pixels(&self, element: Handle, property: &str) -> f32 {
        let value = self.style(element, property);
        value.strip_suffix("px").and_then(|number| number.parse().ok()).unwrap_or(0.0)
    }
}
