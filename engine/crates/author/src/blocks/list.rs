//! Lists, and other containers that blocks are put in and taken out of.

use recto_schema::Gap;
use recto_tree::{NodeId, Result};

use crate::command::ListKind;
use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{ADMONITION, CELL, ITEM, LIST, NameSet, PARAGRAPH};
use crate::model::{Direction, StablePoint, StableSpan, Structure};

const ANY_LIST: NameSet = NameSet("itemizedlist orderedlist variablelist");

impl Structure<'_> {
    /// Whether this is an item of a list that holds blocks directly.
    pub fn is_item(self, node: NodeId) -> bool {
        self.is(node, ITEM) && self.is(self.parent(node), LIST)
    }

    /// The child elements of `parent` that the span touches.
    pub fn selected_children(self, span: StableSpan, parent: NodeId) -> Vec<NodeId> {
        let tree = self.tree;
        let touched = |&child: &NodeId| {
            span.start.precedes(tree, StablePoint::after(tree, child))
                && StablePoint::before(tree, child).precedes(tree, span.end)
        };
        tree.child_elements(parent).filter(touched).collect()
    }

    /// The sibling blocks that the selection covers, if an element of this name fits in their
    /// place.
    fn selected_blocks(self, span: StableSpan, name: &str) -> Option<Vec<NodeId>> {
        let container = span.container(self.tree);
        let mut blocks = match self.text_block(container) {
            Some(block) => vec![block],
            None => self.selected_children(span, container),
        };
        blocks.retain(|&block| !self.is_heading(block) && !self.is_division(block));
        loop {
            let first = *blocks.first()?;
            let last = *blocks.last()?;
            let gap = Gap::replacing(self.tree, first, last);
            if self.schema.fits(self.tree, gap, &[self.name_in(gap.parent, name)]) {
                return Some(
                    StableSpan::new(
                        StablePoint::before(self.tree, first),
                        StablePoint::after(self.tree, last),
                    )
                    .nodes(self.tree),
                );
            }
            blocks = vec![Some(gap.parent).filter(|&p| p != NodeId::ROOT && !self.is_division(p))?];
        }
    }

    /// The nodes in an element, less its title.
    fn blocks_in(self, element: NodeId) -> Vec<NodeId> {
        let mut blocks = StableSpan::inside(self.tree, element).nodes(self.tree);
        blocks.retain(|&node| !self.is_heading(node));
        blocks
    }
}

impl Editor<'_> {
    /// Makes a list, changes its kind, or undoes it.
    pub fn list(&mut self, span: StableSpan, kind: ListKind) -> Result<StableSpan> {
        let name = match kind {
            ListKind::Itemized => "itemizedlist",
            ListKind::Ordered => "orderedlist",
            ListKind::Variable => "variablelist",
        };
        let structure = self.structure();
        let tree = self.tree();
        let is_edge = |&e: &NodeId| {
            structure.is(e, ANY_LIST) || structure.is(e, CELL) || structure.name(e) == "footnote"
        };
        let list = tree
            .ancestors_or_self(span.container(tree))
            .find(is_edge)
            .filter(|&e| structure.is(e, ANY_LIST));
        match list {
            Some(list) if structure.name(list) == name => {
                self.preserving_selection(span, |editor| editor.unlist_all(span, list))
            }
            Some(list) => self.preserving_selection(span, |editor| editor.convert_list(list, name)),
            None => self.make_list(span, name),
        }
    }

    /// Puts the selected blocks in an admonition, changes its kind, or takes them out of it.
    pub fn admonition(&mut self, span: StableSpan, name: &str) -> Result<StableSpan> {
        let structure = self.structure();
        match structure.enclosing(span.container(structure.tree), ADMONITION) {
            Some(present) if structure.name(present) == name => {
                self.preserving_selection(span, |editor| editor.unwrap_blocks(present))
            }
            Some(present) => self.rename(present, name).map(|()| span),
            None => self.enclose(span, name),
        }
    }

    /// Puts the selected blocks in a new element. Where they cannot go in one, inserts an empty
    /// one.
    pub fn enclose(&mut self, span: StableSpan, name: &str) -> Result<StableSpan> {
        let span = self.in_paragraph(span)?;
        let Some(blocks) = self.structure().selected_blocks(span, name) else {
            return Ok(self.insert(span, name)?.into());
        };
        let enclosed = self.attempt(|editor| {
            editor.preserving_selection(span, |editor| {
                let container = editor.insert_block(
                    StablePoint::before(editor.tree(), blocks[0]),
                    Markup::new(name),
                )?;
                editor.move_blocks(&blocks, StablePoint::start(container))
            })
        });
        enclosed.or_else(|_| Ok(self.insert(span, name)?.into()))
    }

    /// Replaces a container by the blocks in it. Its title becomes a paragraph.
    pub fn unwrap_blocks(&mut self, container: NodeId) -> Result<()> {
        self.move_out_of_paragraph(container)?;
        let structure = self.structure();
        let title = structure.title(container).filter(|&title| !structure.is_blank(title));
        let blocks: Vec<NodeId> = title.into_iter().chain(structure.blocks_in(container)).collect();
        self.move_blocks(&blocks, StablePoint::before(self.tree(), container))?;
        title.into_iter().try_for_each(|title| self.rename(title, "para"))?;
        if let Some(&heir) = blocks.iter().find(|&&block| self.tree().is_element(block)) {
            self.inherit_id(heir, container)?;
        }
        self.remove_block(container).map(drop)
    }

    /// Tab or Shift+Tab on `item` and the other selected items of its list.
    pub fn shift_items(
        &mut self,
        span: StableSpan,
        item: NodeId,
        direction: Direction,
    ) -> Result<StableSpan> {
        let structure = self.structure();
        let mut items = structure.selected_children(span, structure.parent(item));
        items.retain(|&item| structure.is_item(item));
        self.preserving_selection(span, |editor| match direction {
            Forward => items.into_iter().try_for_each(|item| editor.indent(item)),
            Backward => items.into_iter().rev().try_for_each(|item| editor.outdent(item)),
        })
    }

    /// Moves an item out to the list around its own, or makes plain blocks of it.
    pub fn outdent(&mut self, item: NodeId) -> Result<()> {
        let list = self.structure().parent(item);
        self.move_out_of_paragraph(list)?;
        let structure = self.structure();
        let tree = self.tree();
        let outer = structure.parent(list);
        if !structure.is_item(outer) || structure.name(outer) != structure.name(item) {
            return self.unlist(item);
        }
        // What follows the item goes along inside it, so that the text keeps its order.
        let following = |node| {
            StableSpan::new(
                StablePoint::after(tree, node),
                StablePoint::end(tree, structure.parent(node)),
            )
            .nodes(tree)
        };
        let later_items = following(item);
        let later_blocks = following(list);
        if structure.neighbour(item, Forward).is_some() {
            let sublist = self.sublist(item, list)?;
            self.move_blocks(&later_items, StablePoint::end(self.tree(), sublist))?;
        }
        self.move_blocks(&later_blocks, StablePoint::end(self.tree(), item))?;
        self.move_block(item, StablePoint::after(self.tree(), outer))?;
        if self.structure().child(list, ITEM).is_none() {
            self.remove_emptied_container(list)?;
        }
        if self.tree().child_elements(outer).next().is_none() {
            self.remove_with_empty_ancestors(outer)?;
        }
        Ok(())
    }

    fn indent(&mut self, item: NodeId) -> Result<()> {
        let structure = self.structure();
        let previous =
            structure.neighbour(item, Backward).filter(|&previous| structure.is_item(previous));
        let previous =
            previous.ok_or_else(|| refusal("the first item of a list cannot be indented"))?;
        let sublist = self.sublist(previous, structure.parent(item))?;
        self.move_block(item, StablePoint::end(self.tree(), sublist))
    }

    /// The list at the end of an item. If there is none, one like `model` is made.
    fn sublist(&mut self, item: NodeId, model: NodeId) -> Result<NodeId> {
        let structure = self.structure();
        let tree = self.tree();
        let is_step = structure.name(item) == "step";
        let fits = |&last: &NodeId| {
            structure.is(last, LIST)
                && (structure.name(last) == "substeps") == is_step
                && structure.name(last) != "procedure"
        };
        match tree.child_elements(item).last().filter(fits) {
            Some(list) => Ok(list),
            None => {
                let markup = Markup::new(if is_step { "substeps" } else { structure.name(model) });
                self.insert_block(StablePoint::end(tree, item), markup)
            }
        }
    }

    /// Makes plain blocks of the items that a span touches.
    pub fn unlist_all(&mut self, span: StableSpan, list: NodeId) -> Result<()> {
        let structure = self.structure();
        let mut items = structure.selected_children(span, list);
        items.retain(|&item| structure.is(item, ITEM) || structure.name(item) == "varlistentry");
        items.into_iter().try_for_each(|item| self.unlist(item))
    }

    /// Makes plain blocks of an item, or of an entry and its terms.
    pub fn unlist(&mut self, item: NodeId) -> Result<()> {
        let item = if self.structure().name(item) == "varlistentry" {
            self.entry_to_item(item)?
        } else {
            item
        };
        let blocks = self.structure().blocks_in(item);
        if let Some(&heir) = blocks.iter().find(|&&block| self.tree().is_element(block)) {
            self.inherit_id(heir, item)?;
        }
        self.lift(item, &blocks)
    }

    fn make_list(&mut self, span: StableSpan, name: &str) -> Result<StableSpan> {
        let span = self.in_paragraph(span)?;
        let in_heading = self
            .structure()
            .text_block(span.end.parent)
            .is_some_and(|b| self.structure().is_heading(b));
        let Some(blocks) = self.structure().selected_blocks(span, name).filter(|_| !in_heading)
        else {
            return Ok(self.insert(span, name)?.into());
        };
        let list =
            self.insert_block(StablePoint::before(self.tree(), blocks[0]), Markup::new(name))?;
        let span = self.preserving_selection(span, |editor| {
            let mut item = None;
            for &block in &blocks {
                let end = StablePoint::end(editor.tree(), list);
                // A listing or a comment belongs to the paragraph before it.
                let starts_item = editor.structure().is(block, PARAGRAPH);
                let home = match item.filter(|_| !starts_item) {
                    Some(item) => item,
                    None if name == "variablelist" => editor.new_entry(end).and_then(|entry| {
                        editor.insert_block(
                            StablePoint::end(editor.tree(), entry),
                            Markup::new("listitem"),
                        )
                    })?,
                    None => editor.insert_block(end, Markup::new("listitem"))?,
                };
                editor.move_block(block, StablePoint::end(editor.tree(), home))?;
                item = Some(home);
            }
            Ok(())
        })?;
        Ok(if name == "variablelist" { self.structure().caret_in(list).into() } else { span })
    }

    fn convert_list(&mut self, list: NodeId, name: &str) -> Result<()> {
        for item in self.tree().child_elements(list).collect::<Vec<_>>() {
            match self.structure().name(item) {
                "varlistentry" => drop(self.entry_to_item(item)?),
                "listitem" if name == "variablelist" => {
                    let entry = self.new_entry(StablePoint::before(self.tree(), item))?;
                    self.move_block(item, StablePoint::end(self.tree(), entry))?;
                }
                _ => {}
            }
        }
        self.change_element_type(list, name)
    }

    /// An entry with an empty term and no item yet.
    fn new_entry(&mut self, place: StablePoint) -> Result<NodeId> {
        self.insert_block(place, Markup::new("varlistentry").child(Markup::new("term")))
    }

    /// Replaces an entry by its item, which starts with the terms as paragraphs.
    fn entry_to_item(&mut self, entry: NodeId) -> Result<NodeId> {
        let structure = self.structure();
        let item =
            structure.child(entry, ITEM).ok_or_else(|| refusal("this entry has no listitem"))?;
        let mut terms = structure.blocks_in(entry);
        terms.retain(|&term| {
            term != item && !(structure.name(term) == "term" && structure.is_blank(term))
        });
        self.move_blocks(&terms, StablePoint::start(item))?;
        for term in terms {
            if self.structure().name(term) == "term" {
                self.rename(term, "para")?;
            }
        }
        self.move_block(item, StablePoint::before(self.tree(), entry))?;
        self.inherit_id(item, entry)?;
        self.remove_block(entry)?;
        Ok(item)
    }

    /// The selection, once the text of its cell is in a paragraph.
    fn in_paragraph(&mut self, span: StableSpan) -> Result<StableSpan> {
        let cell = self.structure().text_block(span.container(self.tree()));
        match cell.filter(|&block| self.structure().is(block, CELL)) {
            Some(_) => Ok(self.paragraph_at(span.end)?.0.into()),
            None => Ok(span),
        }
    }
}
