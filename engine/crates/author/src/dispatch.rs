//! Which code carries out each command.

use recto_tree::{NodeId, Result, Tree};

use crate::command::Command;
use crate::editor::Editor;
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::TITLE;
use crate::model::{StablePoint, StableSpan};
use crate::text::Granularity;

impl Editor<'_> {
    /// Carries out a command, and gives the new selection.
    pub fn run(&mut self, span: StableSpan, command: &Command) -> Result<StableSpan> {
        let span = self.structure().within_document(span)?;
        let in_heading = self.structure().enclosing(span.start.parent, TITLE).is_some();
        let point = match command {
            Command::Type(text) => self.type_text(span, text)?,
            Command::Enter => self.enter(span, false)?,
            Command::SoftEnter => self.enter(span, true)?,
            Command::Backspace => self.erase_key(span, Backward, Granularity::Grapheme)?,
            Command::Delete => self.erase_key(span, Forward, Granularity::Grapheme)?,
            Command::BackspaceWord => self.erase_key(span, Backward, Granularity::Word)?,
            Command::DeleteWord => self.erase_key(span, Forward, Granularity::Word)?,
            Command::DeleteSelection | Command::Cut => self.delete_selection(span)?,
            Command::Paste(clipboard) => self.paste(span, clipboard)?,
            Command::Restore(restoration) => self.restore(span, restoration)?,
            Command::PasteText(text) => self.paste_text(span, text)?,
            &Command::Drop { to, is_copy } => {
                self.drop_at(span, StablePoint::of(self.tree(), to), is_copy)?
            }
            Command::Insert(name) => self.insert(span, name)?,
            Command::Remove(node) => self.remove_node(*node)?,
            Command::InsertSection => self.insert_section(span.end, false)?,
            Command::InsertSubsection => self.insert_section(span.end, true)?,
            Command::MakeHeading if in_heading => return self.run(span, &Command::PromoteSection),
            Command::MakeSubheading if in_heading => {
                return self.run(span, &Command::DemoteSection);
            }
            Command::MakeHeading => self.make_heading(span.start, false)?,
            Command::MakeSubheading => self.make_heading(span.start, true)?,
            Command::IncludeChapter { file, title } => {
                self.include_chapter(span.end, file, title)?
            }
            Command::Include { file, part } => self.include(span.end, file, part)?,
            Command::Footnote => self.footnote(span)?,
            Command::IndexTerm { primary, secondary } => {
                self.index_term(span, primary, secondary)?
            }
            Command::Figure { file, title, description } => {
                self.figure(span.end, file, title, description)?
            }
            Command::InsertTable { rows, columns, title } => {
                let title = Some(title.trim()).filter(|title| !title.is_empty());
                self.insert_table(span, *rows, *columns, title)?
            }
            Command::Table(command) => self.table(span, *command)?,
            Command::InsertEntity(name) => self.insert_entity(span, name)?,
            Command::InsertComment(text) => self.comment(span.end, text)?,
            Command::InsertRemark(text) => self.remark(span.end, text)?,
            Command::InsertInstruction { target, data } => {
                self.instruction(span.end, target, data)?
            }
            Command::ReplaceXml(element, xml) => self.replace_xml(*element, xml)?,
            Command::Replace(replacement) => self.replace(span, replacement)?,
            Command::ReplaceAll { query, replacement } => {
                return Ok(self.replace_all(query, replacement)?.map_or(span, StableSpan::from));
            }
            Command::Tab => return self.tab(span, Forward),
            Command::ShiftTab => return self.tab(span, Backward),
            Command::Toggle(style) => return self.toggle(span, *style),
            Command::Link(url) => return self.link(span, url),
            Command::Wrap(name) => return self.wrap_named(span, name),
            Command::Unwrap(element) => return self.unwrap_node(span, *element),
            Command::List(kind) => return self.list(span, *kind),
            Command::Admonition(name) => return self.admonition(span, name),
            Command::Listing => return self.listing(span),
            Command::CrossReference(target) => return self.cross_reference(span, *target),
            Command::Condition { name, value } => {
                return self.condition(span, name, value.as_deref());
            }
            Command::SpellOutEntity => return self.spell_out_entity(span),
            Command::PromoteSection => {
                return self
                    .preserving_selection(span, |editor| editor.promote(subject(editor, span)));
            }
            Command::DemoteSection => {
                return self
                    .preserving_selection(span, |editor| editor.demote(subject(editor, span)));
            }
            Command::MoveSectionUp => {
                return self.preserving_selection(span, |editor| {
                    editor.move_section(subject(editor, span), Backward)
                });
            }
            Command::MoveSectionDown => {
                return self.preserving_selection(span, |editor| {
                    editor.move_section(subject(editor, span), Forward)
                });
            }
            &Command::PlaceSection { section, target, placement } => {
                let start = self.structure().caret_in(section).into();
                return self.preserving_selection(start, |editor| {
                    editor.place_section(section, target, placement)
                });
            }
            &Command::Move { node, parent, before } => {
                self.move_to(node, parent, before)?;
                let is_there = self.tree().contains(node);
                return Ok(if is_there {
                    StableSpan::around(self.tree(), node)
                } else {
                    StablePoint::start(parent).into()
                });
            }
            Command::Rename(element, name) => {
                return self.rename_node(*element, name).map(|()| span);
            }
            Command::SetFrontMatter(wanted) => return self.set_front_matter(wanted).map(|()| span),
            Command::SetId(element, id) => return self.set_id(*element, id).map(|()| span),
            &Command::ResizeImage { image, from, to } => {
                return self.resize_image(image, from, to).map(|()| span);
            }
            Command::SetText(node, text) => return self.set_text(*node, text).map(|()| span),
            Command::SetAttribute { element, name, value } => {
                return self.set_chosen_attribute(*element, name, value.as_deref()).map(|()| span);
            }
            Command::DefineEntity { name, value } => {
                return self
                    .edit_document(|document| document.define_entity(name, value))
                    .map(|()| span);
            }
        };
        Ok(point.into())
    }
}

/// The node that a command on sections is about: the one that is selected whole, or the caret's.
fn subject(editor: &Editor, span: StableSpan) -> NodeId {
    let is_flat = span.start.parent == span.end.parent;
    let whole = is_flat.then(|| span.nodes(editor.tree())).and_then(|nodes| nodes.first().copied());
    whole.unwrap_or(span.start.parent)
}

impl Command {
    pub(crate) fn names_existing_nodes(&self, tree: &Tree) -> bool {
        let is_element = |node: NodeId| tree.contains(node) && tree.is_element(node);
        let is_child = |node: NodeId| {
            tree.contains(node)
                && !matches!(
                    tree.kind(node),
                    recto_tree::NodeKind::Root | recto_tree::NodeKind::Attribute
                )
        };
        match *self {
            Self::Unwrap(element)
            | Self::Rename(element, _)
            | Self::CrossReference(element)
            | Self::SetId(element, _)
            | Self::SetAttribute { element, .. }
            | Self::ResizeImage { image: element, .. }
            | Self::ReplaceXml(element, _) => is_element(element),
            Self::Remove(node) | Self::SetText(node, _) => is_child(node),
            Self::PlaceSection { section, target, .. } => is_element(section) && is_element(target),
            Self::Move { node, parent, before } => {
                is_child(node) && is_element(parent) && before.is_none_or(is_child)
            }
            Self::Drop { to, .. } => to.is_in(tree),
            _ => true,
        }
    }
}
