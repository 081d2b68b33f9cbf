//! Finding a misspelt word, and what can be done about it.

use std::collections::BTreeSet;

use recto_author::{Command, Position, Selection, Word};
use recto_engine::{NodeId, NodeKind, Result};
use recto_session::{Speller, refusal};

use crate::session::Session;
use crate::window::bars::MenuItem;
use crate::window::commands::action::EditAction;
use crate::window::dialogs::{Dialog, Item, Picker};

const MOST_SUGGESTIONS: usize = 5;

pub struct Spelling<'a> {
    pub session: &'a Session,
    pub speller: &'a Speller,
    /// The words that the author has added to the dictionary.
    pub own_words: &'a BTreeSet<String>,
}

impl Spelling<'_> {
    /// The corrections of the word at the caret, if that is misspelt.
    pub fn context_menu(&self) -> Vec<MenuItem> {
        let Position::Text { node, offset } = self.session.selection().focus else {
            return Vec::new();
        };
        let is_at_caret = |word: &Word| (word.range.start..=word.range.end).contains(&offset);
        let word = self.misspelt_in(node).into_iter().find(is_at_caret);
        let corrections = word.iter().flat_map(|word| self.corrections(word));
        corrections.map(|(label, action)| MenuItem::new(label, action)).collect()
    }

    /// The next misspelt word from the caret on, or else the first, and a dialog to correct it.
    pub fn next_misspelling(&self) -> Result<(Selection, Dialog)> {
        let tree = self.session.tree();
        let caret = self.session.selection().ordered(tree).0;
        self.speller
            .why_unchecked(tree, caret.node())
            .map_or(Ok(()), |cause| Err(refusal(cause)))?;
        let following =
            std::iter::successors(Some(caret.node()), |&node| tree.next_within(node, NodeId::ROOT));
        let misspelt = |node| match tree.kind(node) {
            NodeKind::Text => self.misspelt_in(node),
            _ => Vec::new(),
        };
        let word = following
            .flat_map(misspelt)
            .find(|word| selection_of(word).focus.compare(caret, tree).is_ge())
            .or_else(|| tree.descendants(NodeId::ROOT).flat_map(misspelt).next())
            .ok_or_else(|| refusal(self.why_none()))?;

        let range = selection_of(&word);
        let title = format!("Spelling of “{}”", self.text_of(&word));
        let items =
            self.corrections(&word).into_iter().map(|(label, action)| Item::new(label, "", action));
        let typed = move |text: &str| {
            Some(Item::new(text, "As typed", EditAction::At(range, Command::Type(text.into()))))
        };
        Ok((range, Dialog::new(title, Picker::new(items, "").or_typed(typed))))
    }

    /// No word was found to be misspelt, which is not to say that all were checked.
    fn why_none(&self) -> String {
        let tree = self.session.tree();
        let mut texts =
            tree.descendants(NodeId::ROOT).filter(|&it| tree.kind(it) == NodeKind::Text);
        match texts.find_map(|text| self.speller.why_unchecked(tree, text)) {
            Some(cause) => format!("No misspelt word was found, but not all were checked. {cause}"),
            None if self.speller.is_loading() => "The dictionary is still being read".into(),
            None => "The document has no misspelt words".into(),
        }
    }

    /// What can be done about a misspelt word, each with its label.
    fn corrections(&self, word: &Word) -> Vec<(String, EditAction)> {
        let text = self.text_of(word);
        let suggestions = self.speller.suggestions(self.session.tree(), word);
        let correct = |suggestion: String| {
            (suggestion.clone(), EditAction::At(selection_of(word), Command::Type(suggestion)))
        };
        let learn = (format!("Add “{text}” to My Words"), EditAction::LearnWord(text.into()));
        let share = self.speller.has_word_list().then(|| {
            (
                format!("Add “{text}” to the Project’s Words"),
                EditAction::LearnProjectWord(text.into()),
            )
        });
        suggestions
            .into_iter()
            .take(MOST_SUGGESTIONS)
            .map(correct)
            .chain([learn])
            .chain(share)
            .collect()
    }

    fn misspelt_in(&self, text: NodeId) -> Vec<Word> {
        self.speller.misspelt(self.session.tree(), text, self.own_words)
    }

    fn text_of(&self, word: &Word) -> &str {
        &self.session.tree().text(word.node)[word.range.clone()]
    }
}

fn selection_of(word: &Word) -> Selection {
    let at = |offset| Position::Text { node: word.node, offset };
    Selection { anchor: at(word.range.start), focus: at(word.range.end) }
}
