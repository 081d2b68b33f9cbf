//! A new entry of a list takes the markup and the layout of the one beside it.

use recto_tree::{NodeId, Result, is_blank};

use crate::editor::Editor;
use crate::markup::{Markup, MarkupPart};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{NameSet, PARAGRAPH, is_block_name};
use crate::model::{StablePoint, Structure};

/// The elements that come in runs of one pattern.
const PATTERNED: NameSet =
    NameSet("varlistentry glossentry qandaentry term member revision arg group paramdef");
/// The entries that may also stand inside one of their own kind.
const NESTING: NameSet = NameSet("arg group");
/// The attributes that belong to a pattern. Others, such as a condition, are about one entry.
const PATTERN_ATTRIBUTES: NameSet = NameSet("role class choice");
/// The parts of an entry that are often there for one entry alone.
const OCCASIONAL: NameSet = NameSet("glossseealso acronym abbrev xref link ulink olink footnote");

impl Editor<'_> {
    /// `None` if this is not an entry, or there is none to copy.
    pub fn create_like_neighbour(
        &mut self,
        place: StablePoint,
        name: &str,
    ) -> Result<Option<NodeId>> {
        let structure = self.structure();
        let nearest = |side| {
            let first = place.toward(structure.tree, side).1?;
            let mut siblings = std::iter::once(first).chain(structure.siblings(first, side));
            siblings.find(|&node| structure.is_content(node)).filter(|&e| structure.name(e) == name)
        };
        let model = PATTERNED.has(name).then(|| nearest(Backward).or_else(|| nearest(Forward)));
        let Some(model) = model.flatten() else { return Ok(None) };
        let pattern = structure.pattern_of(model);
        let model_indent = structure.indent(model).map(str::to_owned);
        let place = match structure.has_running_text(place.parent) {
            true => place,
            false => self.open_line(place)?.0,
        };
        let element = self.insert_inline(place, pattern)?;
        // An entry from another file may have been indented otherwise.
        self.reindent(element, model_indent.as_deref())?;
        Ok(Some(element))
    }

    /// At the end of an argument of a synopsis, a new one is meant to follow it, not to nest in it.
    /// `None` anywhere else.
    pub fn create_next_argument(
        &mut self,
        point: StablePoint,
        name: &str,
    ) -> Result<Option<NodeId>> {
        let structure = self.structure();
        let Some(model) = structure.argument_ending_at(point, name) else { return Ok(None) };
        let place = StablePoint::after(structure.tree, model);
        let is_amid_text = structure.has_running_text(place.parent);
        // Projects put arguments where no schema does, and one more is as right as its neighbour.
        self.without_validation(|editor| {
            let element = editor.create_like_neighbour(place, name)?;
            if is_amid_text && element.is_some() {
                editor.write(place, " ")?;
            }
            Ok(element)
        })
    }
}

impl Structure<'_> {
    /// A space before the caret, as in `-o ‸`, shows that the argument goes on.
    fn argument_ending_at(self, point: StablePoint, name: &str) -> Option<NodeId> {
        let mut outer = self.tree.ancestors_or_self(point.parent);
        let argument = outer.find(|&node| self.is(node, NESTING) && self.name(node) == name)?;
        let is_finished = !self.is_blank(argument) && !point.sides(self.tree).0.ends_with(' ');
        (is_finished && self.is_at_edge(point, argument, Forward)).then_some(argument)
    }

    /// An element without its words.
    fn pattern_of(self, element: NodeId) -> Markup {
        let tree = self.tree;
        let mut pattern = Markup::new(self.name(element));
        for name in PATTERN_ATTRIBUTES.0.split(' ') {
            pattern
                .attributes
                .extend(tree.attribute(element, name).map(|v| (name.into(), v.into())));
        }
        let mut add = |space: &str, child: Option<Markup>| {
            let space = Some(space).filter(|space| is_blank(space) && !space.is_empty());
            pattern.parts.extend(space.map(|space| MarkupPart::Text(space.into())));
            pattern.parts.extend(child.map(MarkupPart::Element));
        };
        if self.has_running_text(element) {
            let (lead, trail) = self.padding(element);
            add(lead, self.leading_inline(element).map(|inline| self.pattern_of(inline)));
            add(trail, None);
            return pattern;
        }
        let is_part = |&child: &NodeId| self.is_content(child) && !self.is(child, OCCASIONAL);
        let mut previous = "";
        for child in tree.child_elements(element).filter(is_part) {
            let name = self.name(child);
            let space = StablePoint::before(tree, child).sides(tree).0;
            if is_block_name(name) {
                // Whatever blocks the model has, a new entry starts with one paragraph.
                let is_paragraph = self.is(child, PARAGRAPH);
                add(
                    space,
                    Some(if is_paragraph { self.pattern_of(child) } else { Markup::new("para") }),
                );
                break;
            } else if std::mem::replace(&mut previous, name) != name {
                add(space, Some(self.pattern_of(child)));
            }
        }
        let closing = StablePoint::end(tree, element).sides(tree).0;
        add(closing.rfind('\n').map_or("", |line| &closing[line..]), None);
        pattern
    }

    /// The inline that a term starts with, as `option` does in a list of options.
    fn leading_inline(self, element: NodeId) -> Option<NodeId> {
        let start = self.content(element).start;
        let first = start.next(self.tree).filter(|_| is_blank(start.sides(self.tree).1))?;
        let is_pattern = self.is_content(first)
            && !self.is(first, OCCASIONAL)
            && self.is_inline(first)
            && self.tree.name(first).uri() == self.tree.name(element).uri()
            && self.tree.first_child(first).is_some();
        (is_pattern && !self.is(element, PARAGRAPH)).then_some(first)
    }
}
