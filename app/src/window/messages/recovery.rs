//! The words that tell the author what became of the edits that a crash left.

use recto_engine::Url;
use recto_session::stored::file_name_in;
use recto_ui::widgets::capitalized;
use recto_xml::display_name;
use recto_xml::recovery::{Cause, Report, SetAside};

/// Says which files have their edits back. `None` if none has.
pub fn restored(report: &Report) -> Option<String> {
    if report.restored.is_empty() {
        return None;
    }
    let all = names(report.restored.iter().map(|file| &file.url));
    let mut text = format!("Your unsaved edits to {all} have been recovered.");
    let merged = names(report.restored.iter().filter(|file| file.is_merged).map(|file| &file.url));
    if !merged.is_empty() {
        text += &format!(" They were merged with later changes to {merged}.");
    }
    if let Some(old_name) = &report.moved_from {
        text += &format!(" You made them when the document was {}.", display_name(old_name));
    }
    Some(text)
}

/// Says where all the text is that did not come back. `None` if all did.
pub fn not_restored(report: &Report) -> Option<String> {
    let failures = report.failures.iter().map(|error| format!("{}.", capitalized(error.message())));
    let sentences: Vec<String> = report.set_aside.iter().map(set_aside).chain(failures).collect();
    (!sentences.is_empty()).then(|| sentences.join(" "))
}

/// The files' names, as a list in words.
pub fn names<'a>(files: impl IntoIterator<Item = &'a Url>) -> String {
    files.into_iter().map(file_name_in).collect::<Vec<_>>().join(", ")
}

fn set_aside(aside: &SetAside) -> String {
    let cause = match aside.cause {
        Cause::Changed => "the file has changed since",
        Cause::Gone => "the file is no longer a part of the document",
        Cause::Rival => "another window left later edits to it",
        Cause::Unfit => "the document could not be read with them",
    };
    format!(
        "Unsaved edits to {} were set aside in {}, because {cause}.",
        file_name_in(&aside.url),
        aside.copy.display()
    )
}
