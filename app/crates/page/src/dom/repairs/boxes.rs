//! Small repairs to blocks and cells, and to the tables that CSS makes or unmakes.

use blitz_dom::Node;
use style::values::specified::box_::{Display, DisplayInside, DisplayOutside};
use taffy::CoreStyle;

use crate::dom::editing::role;
use crate::dom::geometry::length;
use crate::dom::geometry::{display, tag};
use crate::dom::{Dom, Handle};

impl Dom {
    pub(super) fn repair_block(&mut self, element: Handle) {
        let Some(node) = self.displayed(element) else { return };
        let holds_table_parts =
            matches!(display(node).inside(), DisplayInside::Flow | DisplayInside::FlowRoot)
                && self.table_parts(node) == Some(true);
        self.square_open_border(element);
        self.keep_last_margin(element);
        self.keep_baseline(element);
        // A browser puts a table around loose rows or cells. Here their parent becomes one.
        if holds_table_parts {
            self.impose(element, "display", &["display:table".into()]);
            self.repairs.waiting.insert(element);
        }
    }

    pub(super) fn repair_table(&mut self, element: Handle) {
        let Some(node) = self.displayed(element) else { return };
        if self.table_parts(node) != Some(false) || tag(node) == "table" {
            return self.add_table(element);
        }
        // A browser puts a cell around the content, which Blitz would leave out.
        let is_inline = display(node).outside() == DisplayOutside::Inline;
        let mut css =
            vec![format!("display:{}", if is_inline { "inline-block" } else { "flow-root" })];
        css.extend(node.layout_style().size().width.is_auto().then(|| "width:fit-content".into()));
        self.impose(element, "display", &css);
        self.rebuild_all_boxes(element);
    }

    /// A cell's height is a minimum, but Blitz cuts off what does not fit.
    pub(super) fn repair_cell(&mut self, cell: Handle) {
        let Some(height) = self.displayed(cell).map(|it| it.layout_style().size().height) else {
            return;
        };
        if !height.is_auto() {
            let least = length(height.into_raw()).unwrap_or(0.0);
            self.impose(cell, "height", &["height:auto".into(), format!("min-height:{least}px")]);
            self.rebuild_boxes(cell);
        }
    }

    /// Whether an element holds only parts of a table, or none. `None` if both or nothing.
    fn table_parts(&self, node: &Node) -> Option<bool> {
        let children = node.children.iter().filter_map(|&child| self.document.get_node(child));
        let shown = children.filter(|child| match child.text_data() {
            Some(_) => !child.is_whitespace_node(),
            None => child.has_boxes() && role(child).is_none() && !child.is_out_of_flow(),
        });
        let mut kinds = shown.map(|child| {
            let outside = display(child).outside();
            matches!(outside, DisplayOutside::InternalTable | DisplayOutside::TableCaption)
        });
        let first = kinds.next()?;
        kinds.all(|kind| kind == first).then_some(first)
    }

    /// Blitz swallows the last margin inside a block that is just as tall as its `min-height`, such
    /// as an item of one line. A little less lets the margin out, as in a browser.
    fn keep_last_margin(&mut self, element: Handle) -> Option<()> {
        let node = self.displayed(element).filter(|it| !it.flags.is_inline_root())?;
        let least = length(node.layout_style().min_size().height.into_raw())?;
        let is_block =
            |child: &Handle| self.displayed(*child).is_some_and(Node::is_or_contains_block);
        if least > 1.0
            && display(node).inside() == DisplayInside::Flow
            && node.children.iter().any(is_block)
        {
            self.impose(element, "height", &[format!("min-height:{}px", least - 0.45)]);
        }
        Some(())
    }

    /// When it only measures a box whose width and height are given, Blitz does not look for its
    /// baseline. So an inline block's height is held between two limits instead.
    fn keep_baseline(&mut self, element: Handle) -> Option<()> {
        let node = self.displayed(element).filter(|it| !it.children.is_empty())?;
        let size = node.layout_style().size();
        let height = length(size.height.into_raw())?;
        if display(node) == Display::InlineBlock && !size.width.is_auto() {
            let limits =
                [format!("min-height:{height}px"), format!("max-height:{}px", height + 0.02)];
            self.impose(element, "height", &[&["height:auto".into()], &limits[..]].concat());
        }
        Some(())
    }

    /// Blitz draws no border at the side of a box that has none above or below, if it ends in a
    /// rounded corner.
    fn square_open_border(&mut self, element: Handle) {
        let Some(border) = self.displayed(element).map(|it| it.final_layout().border) else {
            return;
        };
        if border.left.max(border.right) > 0.0
            && border.top.min(border.bottom) == 0.0
            && self.style(element, "border-top-left-radius") != "0px"
        {
            self.impose(element, "corners", &["border-radius:0".into()]);
        }
    }
}
