//! The whitespace that lays a file out, read from what is there so that new markup can follow it.

use recto_tree::{NodeId, is_blank, is_space};

use super::vocabulary::PARAGRAPH;
use super::{StablePoint, StableSpan, Structure};

/// How many nodes to look through for a paragraph whose layout can be followed.
const SAMPLE: usize = 200;
const TAB_STOP: usize = 8;

/// The whitespace that a text starts with.
pub fn leading_space(text: &str) -> &str {
    &text[..text.len() - text.trim_start_matches(is_space).len()]
}

/// The whitespace that a text ends with.
pub fn trailing_space(text: &str) -> &str {
    &text[text.trim_end_matches(is_space).len()..]
}

/// What follows the last line break, if there is one.
pub fn last_line(space: &str) -> Option<&str> {
    Some(space.rsplit_once('\n')?.1)
}

/// The column that is reached by writing one line of text from `column` on.
pub fn advance(column: usize, text: &str) -> usize {
    let step = |at: usize, c| if c == '\t' { (at / TAB_STOP + 1) * TAB_STOP } else { at + 1 };
    text.chars().fold(column, step)
}

pub fn indent_of(line: &str) -> &str {
    &line[..line.len() - line.trim_start_matches([' ', '\t']).len()]
}

/// A line's indentation, once its block has gone from `old` to `new`. `None` if it is further left
/// than the block was.
pub fn shifted_indent(indent: &str, old: &str, new: &str) -> Option<String> {
    let has = |blank| [indent, old, new].iter().any(|indent| indent.contains(blank));
    let is_filled = |indent: &&str| {
        let spaces = indent.trim_start_matches('\t');
        spaces.len() < TAB_STOP && !spaces.contains('\t')
    };
    if !has('\t') || !has(' ') || ![indent, old, new].iter().all(is_filled) {
        return Some(new.to_owned() + indent.strip_prefix(old)?);
    }
    // Such a file indents by spaces, and writes a tab for every eight of them.
    let column = advance(0, indent).checked_sub(advance(0, old))? + advance(0, new);
    Some(tabs_and_spaces(column))
}

fn tabs_and_spaces(columns: usize) -> String {
    "\t".repeat(columns / TAB_STOP) + &" ".repeat(columns % TAB_STOP)
}

impl<'a> Structure<'a> {
    /// The indentation of a node that starts a line.
    pub fn indent(self, node: NodeId) -> Option<&'a str> {
        match self.parent(node) {
            NodeId::ROOT => Some(""),
            _ => last_line(trailing_space(StablePoint::before(self.tree, node).sides(self.tree).0)),
        }
    }

    /// How much deeper than their parents the elements near `element` are indented.
    pub fn indent_step(self, element: NodeId) -> &'a str {
        let step = |outer: NodeId| {
            let inner =
                self.tree.child_elements(outer).take(8).find_map(|child| self.indent(child))?;
            let closing =
                last_line(trailing_space(StablePoint::end(self.tree, outer).sides(self.tree).0));
            inner.strip_prefix(closing.or_else(|| self.indent(outer))?)
        };
        let containers = self
            .tree
            .ancestors_or_self(element)
            .filter(|&e| e != NodeId::ROOT && !self.has_running_text(e));
        containers.filter_map(step).next().unwrap_or("  ")
    }

    /// A new indentation, with a tab for every eight spaces if the lines near `element` have that.
    pub fn spelled_indent(self, element: NodeId, indent: String) -> String {
        let is_laid_out = |&node: &NodeId| {
            self.tree.is_element(node) && !self.has_running_text(self.parent(node))
        };
        let outer = self.tree.ancestors_or_self(element).filter(|&outer| outer != NodeId::ROOT);
        let near = outer.flat_map(|outer| self.tree.descendants(outer).take(SAMPLE));
        let mut deep = (near.filter(is_laid_out))
            .filter_map(|node| self.indent(node))
            .filter(|other| advance(0, other) >= TAB_STOP);
        let has_room_for_tab = indent.ends_with(&" ".repeat(TAB_STOP));
        match has_room_for_tab && deep.next().is_some_and(|other| other.starts_with('\t')) {
            true => tabs_and_spaces(advance(0, &indent)),
            false => indent,
        }
    }

    /// An element's content, less the line breaks after its start tag and before its end tag.
    pub fn content(self, element: NodeId) -> StableSpan {
        let StableSpan { start, end } = StableSpan::inside(self.tree, element);
        if self.is_verbatim(element) {
            return StableSpan::new(start, end);
        }
        let first = start.sides(self.tree).1;
        let last = end.sides(self.tree).0;
        if start.after == end.after && is_blank(first) {
            return start.at(first.rfind('\n').unwrap_or(first.len())).into();
        }
        let lead = leading_space(first);
        let trail = trailing_space(last);
        let lead = if lead.contains('\n') { lead.len() } else { 0 };
        let trail = trail.find('\n').map_or(0, |at| trail.len() - at);
        StableSpan::new(start.at(lead), end.at(end.offset - trail))
    }

    /// What [`Structure::content`] leaves out at each end.
    pub fn padding(self, element: NodeId) -> (&'a str, &'a str) {
        let StableSpan { start, end } = self.content(element);
        (start.sides(self.tree).0, end.sides(self.tree).1)
    }

    /// Whether the paragraphs near `element` have their tags on lines of their own.
    pub fn pads_paragraphs(self, element: NodeId) -> bool {
        let nearby = self
            .tree
            .ancestors_or_self(element)
            .flat_map(|e| self.tree.descendants(e).take(SAMPLE));
        let mut paragraphs =
            nearby.filter(|&node| self.is(node, PARAGRAPH) && !self.is_blank(node));
        paragraphs
            .next()
            .map(|p| self.padding(p))
            .is_some_and(|(a, b)| !a.is_empty() && !b.is_empty())
    }
}
