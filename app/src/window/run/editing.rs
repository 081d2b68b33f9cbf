//! Actions on the text and the selection, and find and replace.

use recto_author::{Clipboard, Command, Position, Query, Selection};
use recto_engine::{NodeId, NodeKind, Result, Tree};
use recto_tree::is_blank;
use recto_xslt::Site;

use crate::editor::{Session, refusal};
use crate::window::App;
use crate::window::action::{EditAction, FindAction, Purpose};
use crate::window::bars::Notice;
use crate::window::panes::problems::short_place;
use recto_ui::widgets::counted;

impl App {
    pub(super) fn run_author(&mut self, command: &Command) -> Result<()> {
        let session = self.screen.session_mut()?;
        // A new element goes after a selected node, not in its place.
        if let (Command::Insert(_), Some(node)) = (command, session.node) {
            session.select(Selection::caret(Position::after(session.tree(), node)));
        }
        session.run(command)?;
        if matches!(command, Command::IncludeChapter { .. }) {
            session.watch_files();
        }
        if session.node.is_none() {
            reveal(session);
        }
        Ok(())
    }

    pub(super) fn run_edit(&mut self, action: EditAction) -> Result<()> {
        let session = self.screen.session_mut()?;
        match action {
            EditAction::Undo | EditAction::Redo => {
                session.travel(action == EditAction::Redo);
                reveal(session);
            }
            EditAction::Copy | EditAction::Cut if session.selection.is_caret(session.tree()) => {}
            EditAction::Copy | EditAction::Cut => {
                self.clipboard
                    .put(&self.ctx, recto_author::copy(&session.document, session.selection));
                if action == EditAction::Cut {
                    self.run_author(&Command::DeleteSelection)?;
                }
            }
            EditAction::Paste(delivered) => match self.clipboard.get(delivered) {
                Some(content) => self.run_author(&Command::Paste(content))?,
                None if self.clipboard.image().is_some() => self.choose(Purpose::PastedImage)?,
                None => return Err(refusal("The clipboard is empty")),
            },
            EditAction::PasteAsText => {
                let text =
                    self.clipboard.get(None).ok_or_else(|| refusal("The clipboard is empty"))?.text;
                self.run_author(&Command::Paste(Clipboard { text, ..Clipboard::default() }))?;
            }
            EditAction::Select(selection) => {
                session.select(selection);
                let active = session.active;
                let others = session
                    .presentations
                    .iter_mut()
                    .enumerate()
                    .filter(|(index, _)| *index != active);
                others.for_each(|(_, presentation)| presentation.page.reveal_selection());
            }
            EditAction::SelectNode(node) => {
                session.select_node(node);
                reveal(session);
            }
            EditAction::PickNode(node) => session.select_node(node),
            EditAction::PickOutput(node) => {
                session.select_node(node);
                if session.node == Some(node) {
                    session.selection = clicked(session.tree(), node);
                }
            }
            EditAction::SelectParent => {
                let parent = session.node.and_then(|node| session.tree().parent(node));
                session.select_node(parent.unwrap_or_else(|| session.current_element()));
            }
            EditAction::SelectAll => {
                if let Some(all) = all_text(session.tree()) {
                    session.select(all);
                }
            }
            EditAction::GoTo(node) if session.tree().contains(node) => {
                match first_text(session.tree(), node) {
                    Some(start) => session.select(Selection::caret(start)),
                    None => session.select_node(node),
                }
                for presentation in &mut session.presentations {
                    presentation.hasten(node);
                    presentation.page.reveal(node);
                }
                self.focus_page();
            }
            EditAction::GoTo(_) => {}
            EditAction::NextProblem => {
                let tree = session.tree();
                let here = session.current_node();
                let nodes = session
                    .problems
                    .iter()
                    .filter_map(|problem| problem.node)
                    .filter(|&node| tree.contains(node));
                let next = nodes
                    .min_by_key(|&node| (tree.order(node) <= tree.order(here), tree.order(node)));
                session.select_node(
                    next.ok_or_else(|| refusal("The document has no validity problems"))?,
                );
                reveal(session);
            }
            EditAction::Unwrap => {
                let element = session.current_element();
                self.run_author(&Command::Unwrap(element))?;
            }
            EditAction::RemoveElement => {
                let element = session.current_element();
                self.run_author(&Command::Remove(element))?;
            }
            EditAction::At(selection, command) => {
                if !selection.is_in(session.tree()) {
                    return Err(refusal("That place is no longer in the document"));
                }
                session.select(selection);
                self.run_author(&command)?;
            }
            EditAction::LearnWord(word) => {
                self.preferences.words.insert(word);
                self.save_preferences();
            }
            EditAction::ExplainGenerated(site) => self.explain_generated(site)?,
        }
        Ok(())
    }

    pub(super) fn run_find(&mut self, action: FindAction) -> Result<()> {
        let session = self.screen.session_mut()?;
        let find = &mut self.find;
        let (start, end) = session.selection.ordered(session.tree());
        let index = match action {
            FindAction::Open { replace } => {
                find.open(replace, start);
                if let Some(text) = selected_phrase(session) {
                    find.set_query(Query { text, ..find.query.clone() }, session);
                }
                return Ok(());
            }
            FindAction::Close => {
                find.is_open = false;
                self.focus_page();
                return Ok(());
            }
            FindAction::Search(query) => {
                find.set_query(query, session);
                let origin =
                    find.origin.filter(|origin| origin.is_in(session.tree())).unwrap_or(start);
                if find.matches.is_empty() {
                    // What matched a shorter query must not stay selected, to be typed over.
                    session.select(Selection::caret(origin));
                    return Ok(());
                }
                find.count_before(session.tree(), origin)
            }
            FindAction::Next => {
                find.search(session);
                find.count_before(session.tree(), end)
            }
            FindAction::Previous => {
                find.search(session);
                (find.count_before(session.tree(), start) + find.matches.len()).saturating_sub(1)
            }
            FindAction::Replace(replacement) => {
                find.search(session);
                if find.current(session).is_some() {
                    let is_deletion = replacement.is_empty();
                    session.run(&if is_deletion {
                        Command::DeleteSelection
                    } else {
                        Command::Type(replacement)
                    })?;
                    find.search(session);
                }
                find.count_before(session.tree(), session.selection.focus)
            }
            FindAction::ReplaceAll(replacement) => {
                find.search(session);
                let count = counted(find.matches.len(), "match", "matches");
                session.run(&Command::ReplaceAll { query: find.query.clone(), replacement })?;
                self.notice = Some(Notice::news(format!("Replaced {count}")));
                return Ok(());
            }
        };
        let index =
            index.checked_rem(find.matches.len()).ok_or_else(|| refusal("No more matches"))?;
        session.select(find.matches[index]);
        reveal(session);
        Ok(())
    }

    fn explain_generated(&mut self, site: Site) -> Result<()> {
        let (sender, receiver) = std::sync::mpsc::channel();
        self.editing()?
            .presentation()
            .ask(move |transformation| sender.send(transformation.describe(site)).is_ok());
        self.in_background(
            move || receiver.recv(),
            |app, description| {
                let place = description.ok().and_then(|description| description.location);
                let place =
                    place.map(|place| format!(", at {}", short_place(&place))).unwrap_or_default();
                app.notice = Some(Notice::news(format!(
                    "The stylesheet generates this text{place}. It cannot be typed in."
                )));
                Ok(())
            },
        )
    }
}

/// Scrolls every page to the selection.
pub fn reveal(session: &mut Session) {
    for presentation in &mut session.presentations {
        presentation.hasten(session.node.unwrap_or(session.selection.focus.node()));
        match session.node {
            Some(node) => presentation.page.reveal(node),
            None => presentation.page.reveal_selection(),
        }
    }
}

/// The selected text, if it is a few words in one text node.
pub fn selected_phrase(session: &Session) -> Option<String> {
    match session.selection.ordered(session.tree()) {
        (Position::Text { node, offset: from }, Position::Text { node: last, offset: to })
            if node == last =>
        {
            let words: Vec<_> = session.tree().text(node)[from..to].split_whitespace().collect();
            (1..12).contains(&words.len()).then(|| words.join(" "))
        }
        _ => None,
    }
}

/// What keys act on after a click on a node's output. A click on an image must let Delete remove
/// all of its figure, but one on a section's number must not let it remove the section.
fn clicked(tree: &Tree, node: NodeId) -> Selection {
    let is_picture = |&element: &NodeId| match tree.name(element).local() {
        "figure" | "informalfigure" | "screenshot" => {
            let is_content = |&child: &NodeId| !tree.name(child).local().starts_with("title");
            element != node && tree.child_elements(element).filter(is_content).count() == 1
        }
        name => ["imagedata", "imageobject", "mediaobject", "graphic"]
            .iter()
            .any(|end| name.ends_with(end)),
    };
    match (tree.ancestors_or_self(node).take_while(is_picture).last(), first_text(tree, node)) {
        (None, Some(start)) => Selection::caret(start),
        (picture, _) => Selection::of_node(tree, picture.unwrap_or(node)),
    }
}

fn words_in(tree: &Tree, top: NodeId) -> impl Iterator<Item = NodeId> + '_ {
    tree.descendants_or_self(top)
        .filter(|&node| tree.kind(node) == NodeKind::Text && !is_blank(tree.text(node)))
}

fn first_text(tree: &Tree, top: NodeId) -> Option<Position> {
    let node = tree.contains(top).then(|| words_in(tree, top).next()).flatten()?;
    let text = tree.text(node);
    Some(Position::Text { node, offset: text.len() - text.trim_start().len() })
}

fn all_text(tree: &Tree) -> Option<Selection> {
    let node = words_in(tree, NodeId::ROOT).last()?;
    // A selection that ends in a cell would empty the table, but leave it there.
    let is_table = |&outer: &NodeId| matches!(tree.name(outer).local(), "table" | "informaltable");
    let table = tree.ancestors(node).filter(is_table).last();
    let end = Position::Text { node, offset: tree.text(node).trim_end().len() };
    let focus = table.map_or(end, |table| Position::after(tree, table));
    Some(Selection { anchor: first_text(tree, NodeId::ROOT)?, focus })
}
