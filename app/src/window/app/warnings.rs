//! The banners that stay for as long as their cause does, and cannot be closed.

use egui::Ui;

use crate::example::ExampleAction;
use crate::window::commands::action::Queue;
use crate::window::commands::source_text::SourceTextAction;
use crate::window::dialogs::disk;
use crate::window::messages::Banner;
use crate::window::messages::file_names::name_from;
use crate::window::panes::source_text;
use crate::window::screens::Screen;

pub fn show(ui: &mut Ui, screen: &Screen, queue: &mut Queue) {
    let warnings = [
        ("unkept example", unkept_example(screen)),
        ("failing journal", failing_journal(screen)),
        ("hidden source text", hidden_source_text(ui, screen)),
        ("missed edits", missed_edits(screen)),
        // Not a dialog: one that opened by itself would catch the keys of an author who is typing.
        ("unsettled files", screen.session().ok().and_then(disk::banner)),
    ];
    for (name, banner) in warnings {
        if let Some(banner) = banner {
            banner.show_as(name, None, ui, queue);
        }
    }
}

fn unkept_example(screen: &Screen) -> Option<Banner> {
    let Screen::Example(example) = screen else { return None };
    let text =
        format!("This example is not being kept for the next time. {}", example.why_unkept()?);
    Some(Banner::error(text).with_button("Replace That File", ExampleAction::KeepAnyway))
}

/// While the pane is in sight, it says so itself.
fn hidden_source_text(ui: &Ui, screen: &Screen) -> Option<Banner> {
    let obstacle = screen.workbench().ok()?.source_text().obstacle()?;
    let banner = Banner::error(format!("{obstacle}."));
    let is_hidden = ui.ctx().read_response(source_text::focus_id()).is_none();
    is_hidden.then(|| banner.with_button("Show the Text", SourceTextAction::Show))
}

fn missed_edits(screen: &Screen) -> Option<Banner> {
    let session = screen.session().ok()?;
    let (file, error) = session.missed_edits().next()?;
    Some(Banner::error(format!(
        "This document cannot read the edits that you made to {} in another tab ({}), so it shows the earlier text.",
        name_from(session.document().url(), file),
        error.message()
    )))
}

fn failing_journal(screen: &Screen) -> Option<Banner> {
    let error = match screen {
        Screen::Editing(workbench) => {
            workbench.session().journal_failure().or(workbench.designer().files().journal_failure())
        }
        Screen::Broken(file) => file.journal_failure(),
        _ => None,
    };
    Some(Banner::error(format!(
        "A crash would lose your latest edits, so save often. Recto keeps trying, but {}.",
        error?.message()
    )))
}
