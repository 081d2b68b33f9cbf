//! What the workspace's buttons and commands do, and when each applies.

use egui::{Button, Response, Ui};
use recto_design::infer::HandPairs;

use super::ExampleEditor;

pub type Queue = recto_ui::queue::Queue<ExampleAction>;

/// What the workspace asks the window to do.
#[derive(Clone, Debug, PartialEq)]
pub enum ExampleAction {
    /// Asks first if that would lose something that the user wrote.
    Discard(Discard),
    Confirmed(Discard),
    /// Asks for the path of a file to read or write.
    Choose(ExampleFile),
    AddExample,
    MakePair,
    RemovePair,
    ForgetCorrections,
    OpenInDesigner,
    /// Keeps the draft in place of one that could not be read, or that another window wrote.
    KeepAnyway,
}

/// A change that drops texts of the draft.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Discard {
    /// Starts from a shipped example, or from nothing.
    All(Option<usize>),
    /// Removes the example that is shown.
    Current,
}

/// A file that the workspace reads or writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExampleFile {
    Source,
    Target,
    /// The document of the preview.
    Other,
    Stylesheet,
    Pairs,
}

impl ExampleFile {
    pub fn dialog_title(self) -> &'static str {
        match self {
            Self::Source => "Open a Source",
            Self::Target => "Open a Target",
            Self::Other => "Open a Document",
            Self::Stylesheet => "Save the Stylesheet",
            Self::Pairs => "Save the Pairs",
        }
    }

    /// The name and the extensions of such files, for a dialog.
    pub fn filter(self) -> (&'static str, &'static [&'static str]) {
        match self {
            Self::Source | Self::Other => ("XML", &["xml"]),
            Self::Target => ("XML, HTML or text", &["xml", "html", "htm", "xhtml", "txt"]),
            Self::Stylesheet => ("XSLT", &["xsl", "xslt"]),
            Self::Pairs => ("Pairs", &["ron"]),
        }
    }

    /// The name to suggest, if it is a file to write.
    pub fn new_name(self) -> Option<&'static str> {
        match self {
            Self::Source | Self::Target | Self::Other => None,
            Self::Stylesheet => Some("stylesheet.xsl"),
            Self::Pairs => Some("pairs.ron"),
        }
    }
}

impl ExampleEditor {
    pub fn is_enabled(&self, action: &ExampleAction) -> bool {
        let has_stylesheet = self.inference.last_good().is_some() && !self.inference.has_failed();
        let has_corrections = self.draft.pairs != HandPairs::default();
        match action {
            ExampleAction::Discard(Discard::Current) => self.draft.examples.len() > 1,
            ExampleAction::MakePair => self.sides.has_both_carets(),
            ExampleAction::RemovePair => self.pointed_pairs().next().is_some(),
            ExampleAction::ForgetCorrections => has_corrections,
            ExampleAction::OpenInDesigner => has_stylesheet,
            ExampleAction::Choose(file) => match file {
                ExampleFile::Stylesheet => has_stylesheet,
                ExampleFile::Pairs => has_corrections,
                ExampleFile::Source | ExampleFile::Target | ExampleFile::Other => true,
            },
            _ => true,
        }
    }

    /// A button for an action, greyed out while that does not apply.
    pub(super) fn button(
        &self,
        ui: &mut Ui,
        label: &str,
        action: ExampleAction,
        queue: &mut Queue,
    ) -> Response {
        let response = ui.add_enabled(self.is_enabled(&action), Button::new(label));
        if response.clicked() {
            queue.push(action);
        }
        response
    }
}
