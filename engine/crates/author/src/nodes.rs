//! Commands on single nodes, and the small things that go into text.

use super::TableCommand;
use super::editor::{Editor, refusal};
use super::grid::ENTRY;
use super::markup::{Markup, Part, clean};
use super::shape::{FOOTNOTE, LIST, PARAGRAPH, SECTION, TABLE_PART, VERBATIM};
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use recto_schema::{Role, XLINK_NAMESPACE, collapse};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, is_ncname};

impl Editor<'_> {
    /// Inserts a listing, or turns a selected paragraph of plain text into one, or the reverse.
    pub fn listing(&mut self, span: Span) -> Result<Span> {
        let shape = self.shape();
        let tree = self.tree();
        let block = shape.text_block(span.container(tree));
        match block {
            Some(block) if shape.is(block, VERBATIM) => self.retype(block, "para").map(|()| span),
            Some(block) if shape.is(block, PARAGRAPH) && !span.is_empty() => {
                let content = shape.content(block);
                let inside = Span::inside(tree, block);
                self.erase(Span::new(content.end, inside.end))?;
                self.erase(Span::new(inside.start, content.start))?;
                self.retype(block, "programlisting")?;
                Ok(Span::inside(self.tree(), block))
            }
            _ => Ok(self.insert(span, "programlisting")?.into()),
        }
    }

    pub fn footnote(&mut self, span: Span) -> Result<Spot> {
        if let Some(footnote) = self.shape().enclosing(span.end.parent, FOOTNOTE) {
            return Ok(Spot::after(self.tree(), footnote));
        }
        let spot = self.make_room(span.end.into())?;
        let footnote = self.place(spot, Markup::new("footnote").child(Markup::new("para")))?;
        Ok(self.shape().writing_place(footnote))
    }

    pub fn index_term(&mut self, span: Span, primary: &str, secondary: &str) -> Result<Spot> {
        let shape = self.shape();
        let span = if span.is_empty() { shape.word_at(span.start).unwrap_or(span) } else { span };
        let primary =
            collapse(&if primary.is_empty() { shape.plain_text(span) } else { primary.to_owned() });
        if primary.is_empty() {
            return Err(refusal("select the words to put in the index"));
        }
        let secondary = (!secondary.is_empty()).then(|| Markup::new("secondary").text(secondary));
        let term = Markup::new("indexterm")
            .child(Markup::new("primary").text(&primary))
            .children(secondary);
        self.place_aside(span.end, term)
    }

    pub fn remark(&mut self, spot: Spot, text: &str) -> Result<Spot> {
        self.place_aside(spot, Markup::new("remark").text(text))
    }

    pub fn figure(
        &mut self,
        spot: Spot,
        file: &str,
        title: &str,
        description: &str,
    ) -> Result<Spot> {
        let image =
            Markup::new("imageobject").child(Markup::new("imagedata").attribute("fileref", file));
        let words = (!description.is_empty())
            .then(|| Markup::new("textobject").child(Markup::new("phrase").text(description)));
        let media = Markup::new("mediaobject").child(image).children(words);
        let markup = match title {
            "" => media,
            _ => Markup::new("figure").child(Markup::new("title").text(title)).child(media),
        };
        let figure = self.place(spot, markup)?;
        // An image has no text, so writing needs a paragraph to go on in.
        let shape = self.shape();
        match shape.neighbour(figure, Forward).filter(|&next| shape.is(next, PARAGRAPH)) {
            Some(next) => Ok(shape.content(next).start),
            None => self.paragraph_after(Spot::after(self.tree(), figure)),
        }
    }

    pub fn comment(&mut self, spot: Spot, text: &str) -> Result<Spot> {
        self.insert_aside(spot, format!("<!-- {} -->", comment_text(text.trim())))
    }

    pub fn instruction(&mut self, spot: Spot, target: &str, data: &str) -> Result<Spot> {
        if !is_ncname(target) || data.contains("?>") {
            return Err(refusal("an instruction needs a name, and cannot contain \"?>\""));
        }
        self.insert_aside(spot, format!("<?{}?>", format!("{target} {}", clean(data)).trim_end()))
    }

    pub fn insert_entity(&mut self, span: Span, name: &str) -> Result<Spot> {
        let reference = format!("&{name};");
        let among_text = self.attempt(|editor| {
            let spot = editor.make_room(span)?;
            editor.insert_parts(spot, &reference)
        });
        among_text.or_else(|error| {
            let block = self.shape().text_block(span.end.parent).ok_or(error)?;
            let (place, _) = self.open_line(Spot::after(self.tree(), block))?;
            let end = self.insert_parts(place, &reference)?;
            Ok(self.shape().nearest_text(end, Backward))
        })
    }

    pub fn spell_out_entity(&mut self, span: Span) -> Result<Span> {
        let tree = self.tree();
        let spot = span.start;
        let before = spot.sides(tree).0.char_indices().next_back().map(|(at, _)| at);
        let in_text = spot.text_node(tree).into_iter().flat_map(|text| {
            [Some(spot.offset), before].into_iter().flatten().map(move |at| (text, at))
        });
        let nearby =
            [spot.gap(tree).before, spot.gap(tree).after, Some(spot.parent)].into_iter().flatten();
        let mut candidates =
            in_text.chain(nearby.filter(|&node| tree.is_element(node)).map(|element| (element, 0)));
        let found = candidates.find(|&(node, at)| self.document.reference_at(node, at).is_some());
        let (node, at) =
            found.ok_or_else(|| refusal("there is no entity reference at the caret"))?;
        self.marking(span, |editor| editor.unchecked(|editor| editor.document.spell_out(node, at)))
    }

    /// Inserts XML among text, and gives the place after it.
    pub fn insert_parts(&mut self, spot: Spot, xml: &str) -> Result<Spot> {
        let tail = spot.sides(self.tree()).1.len();
        let next = spot.next(self.tree());
        let written_in = self.inclusions().at(spot);
        let nodes = self.insert_xml(spot, xml)?;
        self.make_ids_unique(&nodes, written_in)?;
        let end = next
            .map_or(Spot::end(self.tree(), spot.parent), |next| Spot::before(self.tree(), next));
        Ok(end.at(end.offset.saturating_sub(tail)))
    }

    /// Renames an element, and drops the attributes that only its old kind takes.
    pub fn retype(&mut self, element: NodeId, name: &str) -> Result<()> {
        let offered = |editor: &Self| editor.shape().schema.attributes_of(editor.tree(), element);
        let before = offered(self);
        self.rename(element, name)?;
        let after = offered(self);
        let lost = before
            .into_iter()
            .filter(|old| !after.is_empty() && after.iter().all(|new| new.name != old.name));
        lost.into_iter()
            .try_for_each(|attribute| self.set_attribute(element, &attribute.name, None))
    }

    /// Gives an element the name that the author chose, and what it then requires.
    pub fn rename_node(&mut self, element: NodeId, name: &str) -> Result<()> {
        self.unchecked(|editor| {
            match editor.shape().is(element, SECTION) && SECTION.has(name) {
                true => editor.relevel(element, name, false)?,
                false => editor.retype(element, name)?,
            }
            editor.mend()
        })
    }

    pub fn remove_node(&mut self, node: NodeId) -> Result<Spot> {
        let shape = self.shape();
        let tree = self.tree();
        let covered = self.inclusions().covering(Span::around(tree, node));
        let spot = match tree.kind(node) {
            NodeKind::Root | NodeKind::Attribute => return Err(refusal("this cannot be removed")),
            NodeKind::Element if shape.parent(node) == NodeId::ROOT => {
                return Err(refusal("the document element cannot be removed"));
            }
            // The node is all that an include shows, though not the top of it.
            _ if covered.start.parent != shape.parent(node) => self.delete(covered)?,
            NodeKind::Element if shape.is_item(node) || shape.name(node) == "varlistentry" => {
                self.prune(node)?
            }
            NodeKind::Element
                if shape.name(node) == "row" && shape.child(node, ENTRY).is_some() =>
            {
                return self.table(shape.writing_place(node).into(), TableCommand::DeleteRow);
            }
            // A cell that went would pull the others out of their columns.
            NodeKind::Element if shape.name(node) == "entry" => {
                self.erase(Span::inside(tree, node))?;
                Spot::start(node)
            }
            _ => self.remove_block(node)?,
        };
        self.mend()?;
        Ok(self.shape().nearest_text(spot, Forward))
    }

    pub fn unwrap_node(&mut self, span: Span, element: NodeId) -> Result<Span> {
        let shape = self.shape();
        if shape.parent(element) == NodeId::ROOT {
            Err(refusal("the document element cannot be removed"))
        } else if shape.is(element, SECTION) {
            self.keeping(span, |editor| {
                let title =
                    editor.shape().title(element).filter(|&title| !editor.shape().is_blank(title));
                title.into_iter().try_for_each(|title| {
                    let content = editor
                        .shape()
                        .tree
                        .child_elements(element)
                        .find(|&c| !editor.shape().is_heading(c));
                    editor.move_block(
                        title,
                        content.map_or(Spot::end(editor.tree(), element), |c| {
                            Spot::before(editor.tree(), c)
                        }),
                    )?;
                    editor.rename(title, "para")
                })?;
                editor.dissolve(element)
            })
        } else if shape.is_item(element) || shape.name(element) == "varlistentry" {
            self.keeping(span, |editor| editor.unlist(element))
        } else if shape.is(element, LIST) || shape.name(element) == "variablelist" {
            self.keeping(span, |editor| {
                editor.unlist_all(Span::inside(editor.tree(), element), element)
            })
        } else if shape.is(element, TABLE_PART) {
            Err(refusal("a part of a table cannot be unwrapped"))
        } else if shape.flows(element) && !shape.holds_text(shape.parent(element)) {
            self.retype(element, "para").map(|()| span)
        } else if shape.is_inline(element) || shape.holds_text(element) {
            self.marking(span, |editor| {
                editor.inherit_id(editor.shape().parent(element), element)?;
                editor.unwrap(element)
            })
        } else {
            self.keeping(span, |editor| editor.unwrap_blocks(element))
        }
    }

    pub fn move_to(&mut self, node: NodeId, parent: NodeId, before: Option<NodeId>) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let to = before.map_or(Spot::end(tree, parent), |next| Spot::before(tree, next));
        if to.parent != parent || tree.is_within(parent, node) {
            return Err(refusal("a node cannot be moved into itself"));
        }
        let is_line = tree.kind(node) != NodeKind::Text && !shape.flows(parent);
        let is_section = shape.is(node, SECTION);
        let level = shape.section_name_in(parent).filter(|name| is_section && SECTION.has(name));
        self.unchecked(|editor| match (is_line, is_section) {
            (false, _) => editor.move_node(node, to),
            (true, false) => editor.move_block(node, to),
            (true, true) => {
                editor.move_line(node, to)?;
                level.into_iter().try_for_each(|level| editor.relevel(node, &level, false))
            }
        })
    }

    /// Changes only what differs, so that the references and CDATA in the rest survive.
    pub fn set_text(&mut self, node: NodeId, text: &str) -> Result<()> {
        let tree = self.tree();
        let text =
            if tree.kind(node) == NodeKind::Comment { comment_text(text) } else { clean(text) };
        let only_child = tree
            .first_child(node)
            .filter(|&c| tree.last_child(node) == Some(c) && tree.kind(c) == NodeKind::Text);
        let node = only_child.unwrap_or(node);
        if tree.is_element(node) {
            self.erase(Span::inside(tree, node))?;
            return self.write(Spot::start(node), &text).map(drop);
        }
        let old = tree.text(node);
        let same = |(a, b): (char, char)| (a == b).then_some(a.len_utf8());
        let start: usize = old.chars().zip(text.chars()).map_while(same).sum();
        let end: usize =
            old[start..].chars().rev().zip(text[start..].chars().rev()).map_while(same).sum();
        if old == text {
            Ok(())
        } else {
            self.splice(node, start..old.len() - end, &text[start..text.len() - end])
        }
    }

    /// Sets what the author chose in the inspector, valid or not: some changes take two steps.
    pub fn set_chosen_attribute(
        &mut self,
        element: NodeId,
        name: &str,
        value: Option<&str>,
    ) -> Result<()> {
        let shape = self.shape();
        let tree = self.tree();
        let is_id = |choice: &recto_schema::AttributeChoice| {
            choice.name == name && choice.role == Some(Role::Id)
        };
        if let Some(id) =
            value.filter(|_| shape.schema.attributes_of(tree, element).iter().any(is_id))
        {
            return self.set_id(element, id);
        }
        let lacks_prefix = name.starts_with("xlink:") && tree.scope(element).uri("xlink").is_none();
        self.unchecked(|editor| {
            if lacks_prefix && value.is_some() {
                editor.set_attribute(element, "xmlns:xlink", Some(XLINK_NAMESPACE))?;
            }
            editor.set_attribute(element, name, value.map(clean).as_deref())
        })
    }

    pub fn replace_xml(&mut self, element: NodeId, xml: &str) -> Result<Spot> {
        let place = Spot::before(self.tree(), element);
        let nodes = self.unchecked(|editor| editor.document.replace_xml(element, xml))?;
        let shape = self.shape();
        let first = nodes.into_iter().find(|&node| shape.tree.is_element(node));
        Ok(first
            .map_or_else(|| shape.nearest_text(place, Forward), |first| shape.writing_place(first)))
    }

    /// Inserts something that is not part of the running text, and leaves the caret in the text.
    fn place_aside(&mut self, spot: Spot, markup: Markup) -> Result<Spot> {
        let spot = self.shape().nearest_text(spot, Backward);
        let place = self.shape().place_for(spot, &markup.name);
        let place = place
            .ok_or_else(|| refusal(format!("there is no place for <{}> here", markup.name)))?;
        let element = self.put(place, markup)?;
        Ok(if place == spot { Spot::after(self.tree(), element) } else { spot })
    }

    fn insert_aside(&mut self, spot: Spot, xml: String) -> Result<Spot> {
        let part = Part::Aside(xml);
        if self.shape().flows(spot.parent) {
            let spot = self.make_room(spot.into())?;
            let xml = self.xml_at(spot, &[part], None);
            return self.insert_parts(spot, &xml);
        }
        let nodes = self.insert_line(spot, part)?;
        Ok(Spot::after(self.tree(), nodes[0]))
    }
}

/// A comment cannot hold two hyphens in a row, or end in one.
fn comment_text(text: &str) -> String {
    let text = clean(text).replace("--", "- -").replace("--", "- -");
    if text.ends_with('-') { text + " " } else { text }
}
