//! Dialogs about the program and the document as a whole.

use recto_session::stored::file_name_in;

use super::{Dialog, Item, Picker, Question};
use crate::session::Session;
use crate::window::commands::action::{Action, EditAction, FileAction};

pub fn save_first() -> Dialog {
    let question =
        Question::new("The chapter’s file goes beside the document, which has no place yet.");
    let question = question.answer("Save", FileAction::Save).answer("Cancel", Action::CloseDialog);
    Dialog::new("Save the document first", question)
}

pub fn about() -> Dialog {
    let text = concat!(env!("CARGO_PKG_DESCRIPTION"), ".\nLicence: ", env!("CARGO_PKG_LICENSE"));
    let title = concat!("Recto ", env!("CARGO_PKG_VERSION"));
    Dialog::new(title, Question::new(text).answer("Close", Action::CloseDialog))
}

pub fn changes(session: &Session) -> Dialog {
    let question = Question::new("Saving will change these lines, and no others.");
    let question = session.document().unsaved().into_iter().fold(question, |question, file| {
        question.comparing(&file_name_in(&file.url), &file.saved.unwrap_or_default(), &file.text)
    });
    Dialog::new(
        "Unsaved Changes",
        question.answer("Close", Action::CloseDialog).answer("Save", FileAction::Save),
    )
}

pub fn revert() -> Dialog {
    let question =
        Question::new("The edits that you have not saved will be taken back. Undo restores them.");
    Dialog::new(
        "Revert to the saved document?",
        question.answer("Cancel", Action::CloseDialog).answer("Revert", FileAction::Revert),
    )
}

pub fn headings(session: &Session) -> Dialog {
    let tree = session.tree();
    let headings = recto_author::Overview::new(tree).headings;
    let items = headings.iter().map(|heading| {
        Item::new(
            format!("{}{}", "    ".repeat(heading.depth), heading.title),
            "",
            EditAction::GoTo(heading.node),
        )
    });
    Dialog::new("Go to Heading", Picker::new(items, "The document has no headings."))
}
