//! What is said and asked about files that are in conflict, unreadable or gone.

use recto_engine::{Error, ErrorKind, Url};

use super::{Dialog, Question, conflict};
use crate::session::Session;
use crate::window::commands::action::{Action, AfterChoice, Destination, FileAction, PathPurpose};
use crate::window::messages::Banner;
use crate::window::messages::file_names::{name_from, names_from};
use crate::window::panes::problems::short_place;

/// The most pressing of what is unsettled, if anything is.
pub fn banner(session: &Session) -> Option<Banner> {
    let report = session.disk_report();
    let document = session.document().url();
    let text = if !report.conflicts.is_empty() {
        let names = names_from(document, report.conflicts.iter().map(|conflict| &conflict.url));
        format!("Another program changed {names} where you have unsaved edits.")
    } else if let Some((file, error)) = report.unreadable.first() {
        unreadable_text(session, file, error)
    } else if !report.gone.is_empty() {
        gone_text(session, &report.gone)
    } else {
        return None;
    };
    Some(Banner::error(text).with_button("Decide…", FileAction::AskAboutDisk))
}

/// The question about the most pressing of what is unsettled. Before a save, that is only what
/// stands in its way.
pub fn question(session: &Session, then: AfterChoice) -> Option<Dialog> {
    let report = session.disk_report();
    if !report.conflicts.is_empty() {
        return Some(conflict::conflicts(&report.conflicts, then));
    }
    let modified = session.document().modified_files();
    // Whoever saves with nothing edited wants the files on disk to be what the window shows.
    let is_asked =
        |file: &Url| then == AfterChoice::Edit || modified.is_empty() || modified.contains(file);
    if let Some((file, error)) = report.unreadable.iter().find(|(file, _)| is_asked(file)) {
        return Some(unreadable(session, file, error, then));
    }
    let files: Vec<Url> = report.gone.iter().filter(|file| is_asked(file)).cloned().collect();
    (!files.is_empty()).then(|| {
        let question = Question::new(gone_text(session, &files));
        Dialog::new("Gone from the disk", answers(question, session, files, "Write Again", then))
    })
}

fn unreadable(session: &Session, file: &Url, error: &Error, then: AfterChoice) -> Dialog {
    let document = session.document();
    let mut question = Question::new(unreadable_text(session, file, error));
    if let Some(mine) = document.text_of(file) {
        let on_disk =
            session.loader().bytes(file).and_then(|bytes| recto_xml::decode(&bytes, file));
        let name = name_from(document.url(), file);
        question = question.comparing(&name, &on_disk.unwrap_or_default(), &mine);
    }
    question = answers(question, session, vec![file.clone()], "Overwrite with Mine", then);
    // Mending reopens the document, which it is not worth losing edits for.
    if error.kind() == ErrorKind::Syntax && !document.is_modified() {
        let reopen = FileAction::Leave(Destination::File(session.path().into()));
        question = question.answer("Mend It", reopen);
    }
    Dialog::new("Unreadable on disk", question)
}

fn answers(
    question: Question,
    session: &Session,
    mut files: Vec<Url>,
    write_label: &'static str,
    then: AfterChoice,
) -> Question {
    let document = session.document();
    let save_as = FileAction::Choose(PathPurpose::SaveAs { then: then.destination() });
    let mut question =
        question.answer("Decide Later", Action::CloseDialog).answer("Save Mine As…", save_as);
    // Of a part of a DTD that was never edited, Recto keeps the declarations and not the text.
    files.retain(|file| document.text_of(file).is_some());
    if !files.is_empty() {
        let write = FileAction::KeepTexts(files.clone(), AfterChoice::Save(then.destination()));
        question = question.answer(write_label, write);
    }
    let modified = document.modified_files();
    files.retain(|file| modified.contains(file));
    if !files.is_empty() {
        question = question.answer("Drop These Edits", FileAction::RevertFiles(files, then));
    }
    question
}

fn unreadable_text(session: &Session, file: &Url, error: &Error) -> String {
    let name = name_from(session.document().url(), file);
    let place = error.location().map(|at| format!("{}: ", short_place(at))).unwrap_or_default();
    format!(
        "Another program changed {name}, and it cannot be read now ({place}{}). \
         Recto keeps the earlier text until it can.",
        error.message()
    )
}

fn gone_text(session: &Session, files: &[Url]) -> String {
    let names = names_from(session.document().url(), files);
    format!("Another program removed or moved {names}. Recto still shows the text.")
}
