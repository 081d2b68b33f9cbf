//! The question before a command changes another file than the one in which it was given.

use recto_author::Crossing;
use recto_session::stored::file_name_in;

use super::{Dialog, Question};
use crate::window::commands::action::{Action, EditAction};

pub fn question(crossing: Box<Crossing>) -> Dialog {
    let names: Vec<String> = crossing.files().iter().map(file_name_in).collect();
    let title = match &names[..] {
        [only] => format!("Change {only}?"),
        [first, second] => format!("Change both {first} and {second}?"),
        all => format!("Change {} files?", all.len()),
    };
    let text = "This edit reaches across the edge of an included file. Other documents may include \
                that file too, and would change with it.";
    let question = (crossing.changes.iter().zip(&names))
        .fold(Question::new(text), |question, (change, name)| {
            question.changing(name, &change.before, &change.after)
        });
    let question = question.answer("Cancel", Action::CloseDialog);
    Dialog::new(title, question.answer("Make the Change", EditAction::Agree(crossing)))
}
