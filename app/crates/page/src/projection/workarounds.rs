//! Makes up for what Blitz draws unlike a browser, where that depends on the page's own CSS and so
//! can only be done once styles are known.

use recto_tree::{NodeId, Tree};

use super::Projection;
use crate::dom::Handle;
use crate::result::tags::tag;

const ROMAN: [(i64, &str); 13] = [
    (1000, "m"),
    (900, "cm"),
    (500, "d"),
    (400, "cd"),
    (100, "c"),
    (90, "xc"),
    (50, "l"),
    (40, "xl"),
    (10, "x"),
    (9, "ix"),
    (5, "v"),
    (4, "iv"),
    (1, "i"),
];

/// Marks a table whose collapsed borders are drawn as separate ones, and is inherited by its cells.
const COLLAPSED: &str = "--recto-collapsed";

/// The columns of a table can be shared out only after those of the table around it.
const NESTED_TABLES: usize = 3;

pub struct ListMarker {
    /// The `list-style-type` that the page's CSS gave the item.
    style: String,
    /// The CSS string that was set in its place.
    text: String,
}

impl Projection {
    /// Follows a layout. The workarounds read computed styles and widths, so each step needs a
    /// layout before it.
    pub fn finish_layout(&mut self, tree: &Tree) {
        // Typing changes no counter.
        if !self.unrepaired.is_empty() {
            self.count();
        }
        self.repair(tree);
        self.dom.lay_out();
        for _ in 0..NESTED_TABLES {
            self.share_out_columns();
            if !self.dom.lay_out() {
                break;
            }
        }
    }

    /// Repairs the elements that were made or refilled before the last layout.
    fn repair(&mut self, tree: &Tree) {
        let mut unrepaired = std::mem::take(&mut self.unrepaired);
        unrepaired.retain(|&element| self.handle(element).is_some());
        unrepaired.sort_by_key(|&element| tree.order(element));
        unrepaired.dedup();
        for element in unrepaired {
            let Some(handle) = self.handle(element) else { continue };
            match tag(tree, element) {
                "ol" | "ul" => self.number_items(tree, element),
                "table" => self.repair_table(handle),
                "td" | "th" => self.repair_cell(tree, element, handle),
                "br" => {}
                _ if self.dom.is_inline(handle) => self.repair_inline(element, handle),
                _ => {}
            }
            // Blitz draws no such border if it ends in a rounded corner.
            if self.dom.has_open_border(handle)
                && self.dom.style(handle, "border-top-left-radius") != "0px"
            {
                self.dom.set_style(handle, "border-radius", "0");
            }
            // Children that lie side by side cannot be replaced by a placeholder of their height.
            if let Some(state) = self.virtualized.get_mut(&element) {
                state.mounts_all = match &*self.dom.style(handle, "display") {
                    "grid" | "inline-grid" | "contents" | "inline" => true,
                    "flex" | "inline-flex" => self.dom.style(handle, "flex-direction") != "column",
                    _ => false,
                };
            }
        }
    }

    /// Blitz knows few numbering styles, no `value`, and nothing of items that are not mounted.
    fn number_items(&mut self, tree: &Tree, list: NodeId) {
        let integer = |node, name| tree.attribute(node, name)?.trim().parse::<i32>().ok();
        let items = tree.children(list).filter(|&child| tag(tree, child) == "li");
        let is_reversed = tree.attribute(list, "reversed").is_some();
        let (first, step) = if is_reversed { (items.clone().count() as i64, -1) } else { (1, 1) };
        let mut next = integer(list, "start").map_or(first, i64::from);
        let mut is_changed = false;
        for item in items {
            let number = integer(item, "value").map_or(next, i64::from);
            next = number + step;
            let Some(handle) = self.handle(item) else { continue };
            let ListMarker { style, text: marker } =
                self.markers.entry(item).or_insert_with(|| ListMarker {
                    style: self.dom.style(handle, "list-style-type"),
                    text: String::new(),
                });
            // Blitz would trim an ordinary space off the end.
            let numbered = label(style, number).map(|label| format!("\"{label}.\u{a0}\""));
            let is_rtl = self.dom.style(handle, "direction") == "rtl";
            let wanted = numbered.or_else(|| bullet(style).filter(|_| is_rtl).map(str::to_owned));
            let Some(wanted) = wanted.filter(|wanted| wanted != marker) else { continue };
            if is_rtl {
                // Blitz puts every marker on the left, so `preview.css` draws this one.
                self.dom.set_style(handle, "--recto-marker", &wanted);
                self.dom.set_flag(handle, "data-recto-rtl");
            } else {
                self.dom.set_style(handle, "list-style-type", &wanted);
            }
            *marker = wanted;
            is_changed = true;
        }
        if let Some(handle) = self.handle(list).filter(|_| is_changed) {
            self.dom.rebuild_boxes(handle);
        }
    }

    fn repair_table(&mut self, handle: Handle) {
        // Blitz draws every collapsed border like those of the first cell.
        if self.dom.style(handle, "border-collapse") == "collapse" {
            self.dom.set_style(handle, "border-collapse", "separate");
            self.dom.set_style(handle, "border-spacing", "0");
            self.dom.set_style(handle, COLLAPSED, "1");
            self.dom.rebuild_boxes(handle);
        }
    }

    /// Gives a cell of a collapsed table its row's borders, and drops those that would be doubled.
    fn repair_cell(&mut self, tree: &Tree, cell: NodeId, handle: Handle) {
        let Some(row) = tree.parent(cell) else { return };
        let table = tree.ancestors(row).take(2).find(|&outer| tag(tree, outer) == "table");
        let Some((table, table_handle)) = table.and_then(|t| Some((t, self.handle(t)?))) else {
            return;
        };
        let is_collapsed = self.dom.style(table_handle, "border-collapse") == "collapse"
            || self.dom.style(table_handle, COLLAPSED) == "1";
        if !is_collapsed {
            return;
        }
        let is_first = |node| {
            let parent = tree.parent(node).unwrap_or(node);
            // `caption`, `col` and `colgroup` do not count.
            tree.child_elements(parent).find(|&n| !tag(tree, n).starts_with('c')) == Some(node)
        };
        let is_last = |node| {
            std::iter::successors(tree.next_sibling(node), |&later| tree.next_sibling(later))
                .all(|later| !tree.is_element(later))
        };
        let rows = || tree.ancestors(cell).take_while(move |&outer| outer != table);
        let around: Vec<Handle> = rows().filter_map(|outer| self.handle(outer)).collect();
        // A cell takes its row's borders, or at the edge of a group of rows, the group's.
        for (side, is_edge) in [("top", is_first(row)), ("bottom", is_last(row))] {
            let mut givers = around.iter().take(if is_edge { 2 } else { 1 });
            if let Some(border) = givers.find_map(|&outer| self.border(outer, side)) {
                self.dom.set_style(handle, &format!("border-{side}"), &border);
            }
        }
        // Where two borders meet, the one of the table or of the earlier cell is kept. A cell's own
        // opposite border stands for its neighbour's, which may not be mounted.
        for (side, opposite, is_outer) in
            [("top", "bottom", rows().all(is_first)), ("left", "right", is_first(cell))]
        {
            let neighbour = if is_outer { (table_handle, side) } else { (handle, opposite) };
            if self.border(neighbour.0, neighbour.1).is_some() {
                self.dom.set_style(handle, &format!("border-{side}-style"), "none");
            }
        }
        for (side, is_outer) in [("bottom", rows().all(is_last)), ("right", is_last(cell))] {
            if is_outer && self.border(table_handle, side).is_some() {
                self.dom.set_style(handle, &format!("border-{side}-style"), "none");
            }
        }
    }

    /// The CSS for the border on one side of an element, if it has one.
    fn border(&self, element: Handle, side: &str) -> Option<String> {
        let part = |name| self.dom.style(element, &format!("border-{side}-{name}"));
        let style = part("style");
        let is_drawn = !matches!(&*style, "" | "none" | "hidden");
        is_drawn.then(|| format!("{} {style} {}", part("width"), part("color")))
    }
}

/// A number in a CSS counter style, or `None` if the style is not one that counts.
pub fn label(style: &str, number: i64) -> Option<String> {
    let label = match style.trim_start_matches("lower-").trim_start_matches("upper-") {
        "roman" if (1..4000).contains(&number) => roman(number),
        "alpha" | "latin" if number > 0 => alphabetic(number, "abcdefghijklmnopqrstuvwxyz"),
        "greek" if number > 0 => alphabetic(number, "αβγδεζηθικλμνξοπρστυφχψω"),
        "decimal-leading-zero" => format!("{number:02}"),
        "" | "none" | "disc" | "circle" | "square" | "disclosure-open" | "disclosure-closed" => {
            return None;
        }
        literal if literal.contains(['"', '(']) => return None,
        _ => number.to_string(),
    };
    Some(if style.starts_with("upper-") { label.to_uppercase() } else { label })
}

fn bullet(style: &str) -> Option<&'static str> {
    match style {
        "disc" => Some("\"•\u{2002}\""),
        "circle" => Some("\"◦\u{2002}\""),
        "square" => Some("\"▪\u{2002}\""),
        _ => None,
    }
}

fn roman(mut number: i64) -> String {
    let mut label = String::new();
    for (value, letters) in ROMAN {
        label.push_str(&letters.repeat((number / value) as usize));
        number %= value;
    }
    label
}

fn alphabetic(mut number: i64, alphabet: &str) -> String {
    let letters: Vec<char> = alphabet.chars().collect();
    let mut label = String::new();
    while number > 0 {
        label.insert(0, letters[(number - 1) as usize % letters.len()]);
        number = (number - 1) / letters.len() as i64;
    }
    label
}

#[test]
fn items_are_numbered_in_the_style_of_their_list() {
    for (style, number, expected) in [
        ("decimal", -2, Some("-2")),
        ("upper-roman", 1994, Some("MCMXCIV")),
        ("lower-roman", 0, Some("0")),
        ("lower-alpha", 28, Some("ab")),
        ("square", 1, None),
        ("\"→\"", 1, None),
    ] {
        assert_eq!(label(style, number).as_deref(), expected, "{style}");
    }
}
