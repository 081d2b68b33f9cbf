//! The entry point: runs commands as undo steps, and remembers the selection around each.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::clear::HiddenMarkup;
use super::editor::{Context, Editor, refusal};
use super::guard::{self, Crossing, FileChange};
use super::inclusions::{Inclusions, file_name};
use super::shape::Shape;
use super::spot::Direction::{Backward, Forward};
use super::spot::{Span, Spot};
use super::{Command, Inline, Position, Selection, first_position};
use recto_schema::Schema;
use recto_tree::Result;
use recto_tree::{NodeId, Tree};
use recto_xml::{Document, StepId, Url};

/// One document's authoring state.
pub struct Author {
    schema: Arc<Schema>,
    /// The selection before and after each step.
    selections: FxHashMap<StepId, (Selection, Selection)>,
    /// The newest step, if more of the same can join it.
    group: Option<(StepId, Group)>,
    /// The styles to toggle on what is typed next, if that is at this place.
    pending: Option<(Position, Vec<Inline>)>,
}

/// What the window knows and the document does not.
#[derive(Clone, Copy)]
pub struct Circumstances<'a> {
    /// The files of a [`Crossing`] that the author has agreed to.
    pub agreed_files: &'a [Url],
    /// Whether the page shows a comment, an index term or another node that it usually hides.
    pub is_shown: &'a dyn Fn(NodeId) -> bool,
}

impl Default for Circumstances<'_> {
    fn default() -> Self {
        Self { agreed_files: &[], is_shown: &|_| false }
    }
}

/// What became of a command that was not refused.
#[derive(Debug)]
pub enum Outcome {
    Done {
        selection: Selection,
        /// What it did that the page does not make plain.
        notices: Vec<String>,
    },
    /// Nothing has changed, and the author must be asked.
    NeedsConsent(Box<Crossing>),
}

impl Outcome {
    /// The new selection, or a refusal in place of the question.
    pub fn without_asking(self) -> Result<Selection> {
        match self {
            Self::Done { selection, .. } => Ok(selection),
            Self::NeedsConsent(crossing) => {
                let names: Vec<String> = crossing.files().iter().map(file_name).collect();
                Err(refusal(format!("this would change {}", names.join(" and "))))
            }
        }
    }
}

/// A command, with the place and the circumstances in which it is given.
#[derive(Clone, Copy)]
struct Request<'a> {
    selection: Selection,
    span: Span,
    command: &'a Command,
    circumstances: Circumstances<'a>,
}

/// Key presses that are undone together.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    /// A word and the spaces after it.
    Typing {
        has_ended: bool,
    },
    Backspace,
    Delete,
    Text(NodeId),
}

impl Author {
    pub fn new(schema: Arc<Schema>) -> Self {
        Self { schema, selections: FxHashMap::default(), group: None, pending: None }
    }

    pub fn schema(&self) -> &Arc<Schema> {
        &self.schema
    }

    /// For when the document's DOCTYPE or `xml-model` has changed.
    pub fn set_schema(&mut self, schema: Arc<Schema>) {
        self.schema = schema;
    }

    /// [`Author::perform`] with nobody to ask: a command that needs consent is refused.
    pub fn run(
        &mut self,
        document: &mut Document,
        selection: Selection,
        command: &Command,
    ) -> Result<Selection> {
        self.perform(document, selection, command, Circumstances::default())?.without_asking()
    }

    /// Carries out a command as one undo step. After an error nothing has changed. A command that
    /// only moves the caret makes no step.
    pub fn perform(
        &mut self,
        document: &mut Document,
        selection: Selection,
        command: &Command,
        circumstances: Circumstances,
    ) -> Result<Outcome> {
        let tree = document.tree();
        if !selection.is_in(tree) {
            return Err(refusal("the selection is no longer there"));
        } else if !command.names_existing_nodes(tree) {
            return Err(refusal("that part of the document is no longer there"));
        }
        let mut span = Span::of(tree, selection);
        let mut styles = self.pending_at(tree, selection).to_vec();
        self.pending = None;
        let caret = span.is_empty().then_some(span.start);
        if let (Command::Toggle(style), Some(caret)) = (command, caret) {
            match self.toggle_at(tree, caret, *style, &mut styles) {
                Ok(subject) => span = subject,
                Err(caret) => {
                    self.pending = Some((caret.position(tree), styles));
                    let selection = Selection::caret(caret.position(tree));
                    return Ok(Outcome::Done { selection, notices: Vec::new() });
                }
            }
        }
        let previous_step = document.last_step();
        let request = Request { selection, span, command, circumstances };
        let outcome = self.transact(document, request, |editor| match (command, caret) {
            (Command::Type(text), _) if !text.trim().is_empty() => {
                editor.type_styled(span, text, &std::mem::take(&mut styles))
            }
            (Command::Toggle(_), Some(caret)) => {
                editor.marking(caret.into(), |editor| editor.run(span, command).map(drop))
            }
            _ => editor.run(span, command),
        })?;
        let Outcome::Done { selection: after, notices } = outcome else { return Ok(outcome) };
        if matches!(command, Command::Type(_)) && !styles.is_empty() {
            self.pending = Some((after.focus, styles));
        }
        if document.last_step() != previous_step {
            self.record(document, previous_step, command, selection, after);
        }
        let is_space = matches!(command, Command::Type(text) if text.ends_with(' '));
        let expanded = is_space.then(|| self.expand_shorthand(document, after)).flatten();
        Ok(Outcome::Done { selection: expanded.unwrap_or(after), notices })
    }

    /// Makes a command's edits as one step, and takes them back unless they are valid and allowed.
    fn transact(
        &self,
        document: &mut Document,
        request: Request,
        edit: impl FnOnce(&mut Editor) -> Result<Span>,
    ) -> Result<Outcome> {
        let Request { selection, span, command, circumstances } = request;
        let shape = self.shape(document.tree());
        let context = Context {
            schema: &self.schema,
            home: guard::home_of(document, Inclusions::new(document, shape), span, command),
            hidden_markup: HiddenMarkup::in_selection(shape, selection, command),
            is_shown: circumstances.is_shown,
        };
        let revision = document.revision();
        let mut without_step = None;
        let committed = document.transaction(|document| {
            let mut editor = Editor::new(document, context);
            let span = edit(&mut editor)?;
            editor.finish()?;
            let Editor { changed, notices, .. } = editor;
            let mut files = document.files_changed_since(revision);
            if let Command::IncludeChapter { .. } = command {
                // The caret is in the new file, which nobody else can be using yet.
                files.retain(|file| file != document.file_of(span.start.parent));
            }
            let is_agreed = files.iter().all(|file| circumstances.agreed_files.contains(file));
            let done = Outcome::Done {
                selection: self.settled(document.tree(), span, selection),
                notices,
            };
            if !is_agreed && guard::needs_consent(document, context.home, command, &files) {
                files.sort_by_key(|file| file == document.url());
                let change = |file: Url| FileChange {
                    before: String::new(),
                    after: document.text_of(&file).unwrap_or_default(),
                    file,
                };
                let changes = files.into_iter().map(change).collect();
                let crossing = Crossing { selection, command: command.clone(), changes };
                without_step = Some(Outcome::NeedsConsent(Box::new(crossing)));
            } else if changed {
                return Ok(done);
            } else {
                without_step = Some(done);
            }
            // Failing is how a transaction leaves no step.
            Err(refusal(""))
        });
        if let Some(Outcome::NeedsConsent(crossing)) = &mut without_step {
            for change in &mut crossing.changes {
                change.before = document.text_of(&change.file).unwrap_or_default();
            }
        }
        without_step.map_or(committed, Ok)
    }

    /// Takes back one step, if there is one, and gives the selection from before it.
    pub fn undo(&mut self, document: &mut Document) -> Option<Selection> {
        let step = document.undo()?;
        Some(self.restored(document.tree(), self.selections.get(&step).map(|pair| pair.0)))
    }

    /// Does an undone step again, and gives the selection from after it.
    pub fn redo(&mut self, document: &mut Document) -> Option<Selection> {
        let step = document.redo()?;
        Some(self.restored(document.tree(), self.selections.get(&step).map(|pair| pair.1)))
    }

    /// Whether the selected text has a style, or what is typed next will.
    pub fn is_active(&self, tree: &Tree, selection: Selection, style: Inline) -> bool {
        selection.is_in(tree)
            && self.shape(tree).is_styled(Span::of(tree, selection), style)
                != self.pending_at(tree, selection).contains(&style)
    }

    /// The names that [`Command::Insert`] has a place for, those that fit nearest first.
    pub fn insertable(&self, tree: &Tree, selection: Selection) -> Vec<String> {
        let end = selection.is_in(tree).then(|| Span::of(tree, selection).end);
        end.map(|spot| self.shape(tree).insertable(spot)).unwrap_or_default()
    }

    /// The names of the inlines that [`Command::Wrap`] can put the selection in.
    pub fn wrappers(&self, tree: &Tree, selection: Selection) -> Vec<String> {
        let span = selection.is_in(tree).then(|| Span::of(tree, selection));
        span.map(|span| self.shape(tree).wrappers(span)).unwrap_or_default()
    }

    /// The names that [`Command::Rename`] can give an element and leave it valid.
    pub fn renames(&self, tree: &Tree, element: NodeId) -> Vec<String> {
        let is_there = tree.contains(element) && tree.is_element(element);
        let names = is_there.then(|| self.schema.other_names(tree, element));
        names.into_iter().flatten().map(String::from).collect()
    }

    /// This is a step of its own, so that undo gives the mark back as it was typed.
    fn expand_shorthand(&mut self, document: &mut Document, typed: Selection) -> Option<Selection> {
        let tree = document.tree();
        let (mark, command) = self.shape(tree).shorthand(Spot::of(tree, typed.focus))?;
        let circumstances = Circumstances::default();
        let request =
            Request { selection: typed, span: mark.end.into(), command: &command, circumstances };
        let expanded = self.transact(document, request, |editor| {
            editor.erase(mark)?;
            editor.run(mark.start.into(), &command)
        });
        let Ok(Outcome::Done { selection: after, .. }) = expanded else { return None };
        self.record(document, None, &command, typed, after);
        Some(after)
    }

    fn shape<'a>(&'a self, tree: &'a Tree) -> Shape<'a> {
        Shape { tree, schema: &self.schema }
    }

    fn pending_at(&self, tree: &Tree, selection: Selection) -> &[Inline] {
        let is_here = |(at, _): &&(Position, _)| {
            selection.is_caret(tree) && selection.focus.in_text(tree) == *at
        };
        self.pending.as_ref().filter(is_here).map_or(&[], |pending| &pending.1)
    }

    /// What a style is toggled on with nothing selected: a link or a word. Otherwise it is left for
    /// what is typed next, and the error is where the caret goes.
    fn toggle_at(
        &self,
        tree: &Tree,
        caret: Spot,
        style: Inline,
        pending: &mut Vec<Inline>,
    ) -> Result<Span, Spot> {
        let shape = self.shape(tree);
        let styled = shape.styling(caret.parent, style);
        let edge = |element| {
            [Forward, Backward].into_iter().find(|&side| shape.is_at_edge(caret, element, side))
        };
        if let Some(index) = pending.iter().position(|&other| other == style) {
            pending.remove(index);
        } else if let Some(link) = styled.filter(|_| style == Inline::Link) {
            return Ok(Span::inside(tree, link));
        } else if let Some(word) = shape.word_at(caret) {
            return Ok(word);
        } else if let Some((element, side)) =
            styled.filter(|&e| e == caret.parent).and_then(|e| Some((e, edge(e)?)))
        {
            return Err(Spot::beside(tree, element, side));
        } else {
            pending.push(style);
        }
        Err(caret)
    }

    /// The selection for a span, or if its nodes have gone, the nearest that is still there.
    fn settled(&self, tree: &Tree, span: Span, before: Selection) -> Selection {
        let is_there = |spot: Spot| {
            tree.contains(spot.parent)
                && spot
                    .after
                    .is_none_or(|n| tree.contains(n) && tree.parent(n) == Some(spot.parent))
        };
        if is_there(span.start) && is_there(span.end) {
            return span.selection(tree);
        }
        let home = [span.start.parent, before.focus.node()]
            .into_iter()
            .find(|&n| tree.contains(n) && tree.is_element(n));
        let near = home
            .map(|home| self.shape(tree).nearest_text(Spot::start(home), Forward).position(tree));
        Selection::caret(near.unwrap_or_else(|| first_position(tree)))
    }

    fn restored(&mut self, tree: &Tree, selection: Option<Selection>) -> Selection {
        (self.group, self.pending) = (None, None);
        selection
            .filter(|selection| selection.is_in(tree))
            .unwrap_or_else(|| Selection::caret(first_position(tree)))
    }

    fn record(
        &mut self,
        document: &mut Document,
        previous: Option<StepId>,
        command: &Command,
        mut before: Selection,
        after: Selection,
    ) {
        let in_one_text =
            before.anchor == before.focus && before.focus.node() == after.focus.node();
        let group = match *command {
            Command::Type(ref text) => {
                Some(Group::Typing { has_ended: text.ends_with(char::is_whitespace) })
            }
            Command::Backspace if in_one_text => Some(Group::Backspace),
            Command::Delete if in_one_text => Some(Group::Delete),
            Command::SetText(node, _) => Some(Group::Text(node)),
            _ => None,
        };
        let joins = |&(step, open): &(StepId, Group)| {
            let follows = self.selections.get(&step).is_some_and(|pair| pair.1 == before);
            Some(step) == previous
                && match (open, group) {
                    (Group::Text(_), _) => Some(open) == group,
                    (Group::Typing { has_ended }, Some(Group::Typing { has_ended: is_space })) => {
                        follows && (!has_ended || is_space)
                    }
                    _ => follows && Some(open) == group,
                }
        };
        if let Some((step, _)) = self.group.filter(joins) {
            before = self.selections.remove(&step).map_or(before, |pair| pair.0);
            document.merge_last_steps();
        }
        self.group = document.last_step().zip(group);
        self.selections.extend(document.last_step().map(|step| (step, (before, after))));
    }
}

impl Editor<'_> {
    /// Types text, and toggles styles on it.
    fn type_styled(&mut self, span: Span, text: &str, styles: &[Inline]) -> Result<Span> {
        // Styling leaves out the spaces at the ends, but typing is to go on in the style.
        let (text, spaces) =
            text.split_at(if styles.is_empty() { text.len() } else { text.trim_end().len() });
        let end = self.run(span, &Command::Type(text.to_owned()))?.end;
        let mut typed = Span::new(end.at(end.offset.saturating_sub(text.len())), end);
        for &style in styles {
            // A style that does not fit here must not stop the typing.
            typed = self.attempt(|editor| editor.toggle(typed, style)).unwrap_or(typed);
        }
        Ok(self.write(typed.end, spaces)?.into())
    }
}
