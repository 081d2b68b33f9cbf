//! What the designer's panes ask for.

use std::ops::Range;
use std::path::PathBuf;

use egui::Event;
use recto_design::sources::Place;
use recto_engine::{Location, NodeId};
use recto_xslt::OutputId;

pub type Queue = recto_ui::queue::Queue<DesignRequest>;

/// A request to the window: to pass an action back to the designer, or to do something itself.
pub enum DesignRequest {
    Design(DesignAction),
    /// Selects a node of the document, and shows its output.
    SelectNode(NodeId),
    FocusPage,
    /// Makes this file the active presentation's stylesheet.
    UseStylesheet(PathBuf),
    /// Sets a parameter of the active presentation. `None` gives it its default again.
    SetParameter {
        name: String,
        value: Option<String>,
    },
}

impl From<DesignAction> for DesignRequest {
    fn from(action: DesignAction) -> Self {
        Self::Design(action)
    }
}

/// What the designer itself can do.
#[derive(Clone, Debug, PartialEq)]
pub enum DesignAction {
    /// Inspects the output of the element at the page's caret.
    Inspect,
    /// Inspects a result node and shows it in the page.
    InspectNode(OutputId, NodeId),
    Evaluate,
    /// Runs the presentation with or without profiling.
    Profile(bool),

    FocusText,
    Select(Range<usize>),
    Show(Place),
    ShowLocation(Location),
    /// Shows a place without taking the focus, unless a file of the user's own is in view.
    Peek(Location),
    /// Shows a file at the place where it was left.
    ShowFile(usize),
    ListFiles,
    ListTemplates,
    GoToDefinition,
    GoBack,
    Find {
        replace: bool,
    },
    FindNext {
        forward: bool,
    },

    /// Gives a file the text that typing has left in it.
    Type(usize, String),
    /// Gives the text a command of its own, such as Copy, that was chosen from a menu.
    Send(Event),
    /// Takes one step back or forward in the history of the file in view.
    UndoOrRedo {
        forward: bool,
    },
    /// Drops the unsaved edits to the file in view, in a way that can be undone.
    Revert,
    /// Keeps the edits to the file in view, although it has changed on disk.
    KeepEdits,
    FollowDisk,

    /// Copies a declaration into the layer: by default the one at the text's caret.
    Override(Option<Place>),
    /// Copies the template that made the element at the page's caret.
    OverrideOutput,
    /// Copies the template around an instruction. A built-in rule has no location.
    OverrideAt(Option<Location>),
    WriteParameters,
    /// Makes the layer independent of Recto's bundled files.
    Unpack,
    /// Opens the user's own CSS file, and adds this rule to it.
    AddCss(Option<String>),
}
