//! Everything that a menu, a key, a pane or a dialog can ask the window to do.

use std::path::PathBuf;

use recto_author::{Query, Selection};
use recto_engine::NodeId;
use recto_session::Viewport;
use recto_xml::{IncludedFiles, Side};

use super::folder::FolderAction;
use super::recovery::RecoveryAction;
use super::review::ReviewAction;
use super::setup::{SetupAction, SetupPath};
use super::source_text::SourceTextAction;
use super::tabs::TabAction;
use crate::designer::{DesignAction, DesignRequest};
use crate::example::{ExampleAction, ExampleFile};
use crate::window::settings::layout::{Pane, Workspace};
use crate::window::settings::preferences::{Appearance, Switch};

/// The actions of one frame.
pub type Queue = recto_ui::queue::Queue<Action>;

/// A request. Actions are queued while a frame is drawn, and carried out after it.
#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    File(FileAction),
    Tab(TabAction),
    Folder(FolderAction),
    Setup(SetupAction),
    /// Changes the document at the selection.
    Author(recto_author::Command),
    Edit(EditAction),
    /// Opens a dialog, which asks for the rest of another action.
    Ask(Prompt),
    Find(FindAction),
    Review(ReviewAction),
    Present(PresentAction),
    View(ViewAction),
    SourceText(SourceTextAction),
    Example(ExampleAction),
    Design(DesignAction),
    Recovery(RecoveryAction),
    /// Closes the dialog and carries out its answer. If that fails, the dialog stays and says why.
    Submit(Box<Action>),
    CloseDialog,
    CloseBanner,
    /// Puts a text of the window's own, such as a path, on the clipboard.
    CopyText(String),
    /// Closes the pinned banner that has this text.
    Unpin(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum FileAction {
    /// Leaves this tab's document, after a question if that would lose edits.
    Leave(Destination),
    SaveAndLeave(Destination),
    DiscardAndLeave(Destination),
    /// Asks for a path.
    Choose(PathPurpose),
    /// Asks for it without the desktop's file dialog, from now on.
    TypePath(PathPurpose),
    Chosen(PathPurpose, PathBuf),
    Save,
    /// Saves the document, and leaves the stylesheets unsaved.
    SaveDocumentOnly,
    /// Saves in a place that has been chosen, and then perhaps leaves.
    SaveAs(PathBuf, IncludedFiles, Option<Destination>),
    /// Follows changes that another program made to the files.
    FollowDisk,
    /// Asks about the files that are in conflict, unreadable or gone.
    AskAboutDisk,
    /// Settles the conflicts, with a side for every change in each file.
    Resolve(Vec<Vec<Side>>, AfterChoice),
    /// Lets the next save write these files, whatever has become of them on disk.
    KeepTexts(Vec<url::Url>, AfterChoice),
    /// Takes back the unsaved edits of these files.
    RevertFiles(Vec<url::Url>, AfterChoice),
    /// A file was dropped on the window: an image, a stylesheet or a document.
    Dropped(PathBuf),
    /// Takes back all unsaved edits.
    Revert,
    /// Follows a link in the page.
    OpenLink(url::Url),
    /// Publishes to this folder, although a part of the document is missing.
    PublishAnyway(PathBuf),
    /// Publishes the document as it is now to a temporary folder, and shows that in the browser.
    OpenInBrowser,
    /// Shows the first page of what was just published in the browser.
    OpenSite(url::Url),
}

/// What the author was about to do when a question about the disk came up.
#[derive(Clone, Debug, PartialEq)]
pub enum AfterChoice {
    Edit,
    /// To save, and then perhaps to leave.
    Save(Option<Destination>),
}

impl AfterChoice {
    pub fn destination(&self) -> Option<Destination> {
        match self {
            Self::Edit => None,
            Self::Save(then) => then.clone(),
        }
    }
}

/// What takes the place of the open document.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    NewArticle,
    NewBook,
    /// A file, within its book if it has one.
    File(PathBuf),
    /// A given main document, at one of its files.
    Part {
        file: PathBuf,
        book: PathBuf,
    },
    /// An article in a file that does not exist yet.
    NewFile(PathBuf),
    /// An index into [`recto_session::SAMPLES`].
    Sample(usize),
    /// Nothing: the tab closes. The last one shows the start page.
    StartPage,
    /// The "Stylesheet from example" workspace.
    Example,
    Exit,
    /// The next tab that has something to save, while this one stays open. After the last, the action.
    NextUnsaved(Box<Action>),
}

impl Destination {
    /// A file as a document of its own, even if a book includes it.
    pub fn document(path: PathBuf) -> Self {
        Self::Part { file: path.clone(), book: path }
    }
}

/// What a path is asked for.
#[derive(Clone, Debug, PartialEq)]
pub enum PathPurpose {
    Open,
    OpenFolder,
    SaveAs {
        then: Option<Destination>,
    },
    /// A copy of the unsaved text of this stylesheet file, or of the file that is being mended.
    Copy(url::Url),
    Publish,
    Image,
    /// A file for the document to include.
    Include,
    /// The file for the image on the clipboard.
    PastedImage,
    Stylesheet,
    /// A further stage of the presentation's pipeline, which gets this index.
    Stage(usize),
    Setup(SetupPath),
    Example(ExampleFile),
}

#[derive(Clone, Debug, PartialEq)]
pub enum EditAction {
    Undo,
    Redo,
    Cut,
    Copy,
    /// Copies the selection as DocBook source, for a text editor.
    CopySource,
    /// Pastes the clipboard. The text is there if the window system has delivered it.
    Paste(Option<String>),
    PasteAsText,
    /// Moves the caret, as a page reported it.
    Select(Selection),
    /// Selects a whole node and shows its output.
    SelectNode(NodeId),
    /// Selects a whole node, and leaves the pages where they are.
    PickNode(NodeId),
    /// Selects the node whose output was clicked outside any text of its own.
    PickOutput(NodeId),
    SelectParent,
    SelectAll,
    /// Puts the caret at the start of a node's text, and goes to the page.
    GoTo(NodeId),
    NextProblem,
    /// Removes the tags of the element at the caret.
    Unwrap,
    RemoveElement,
    /// Runs a command somewhere other than at the selection.
    At(Selection, recto_author::Command),
    /// Runs a command that the author has allowed to change other files.
    Agree(Box<recto_author::Crossing>),
    LearnWord(String),
    /// Writes a word into the word list of the document's project.
    LearnProjectWord(String),
    /// Says in the status line which instruction generated some text.
    ExplainGenerated(recto_xslt::Site),
}

/// The dialogs that a command can open.
#[derive(Clone, Debug, PartialEq)]
pub enum Prompt {
    Palette,
    Shortcuts,
    About,
    Symbol,
    Recent,
    Changes,
    Revert,
    Revision,
    Heading,
    Insert,
    InsertInside(NodeId),
    Wrap,
    Rename,
    Id,
    Attribute,
    AttributeValue(String),
    Xml,
    FrontMatter,
    Link,
    CrossReference,
    Table,
    IndexTerm,
    Entity,
    EntityDefinition,
    DefineEntity {
        name: String,
        value: String,
    },
    Chapter,
    Comment,
    Remark,
    Instruction,
    /// The text of a comment, an instruction or a remark; by default the selected one.
    Note(Option<NodeId>),
    Condition,
    Filter,
    Spelling,
    Stylesheet,
    Presentation,
    PresentationName,
    Pipeline,
}

#[derive(Clone, Debug, PartialEq)]
pub enum FindAction {
    Open {
        replace: bool,
    },
    Search(Query),
    /// Selects the match with this index.
    Select(usize),
    /// Selects a match that a search of the project has found in this document.
    Show(Query, recto_session::folder::Hit),
    Next,
    Previous,
    Replace(String),
    ReplaceAll(String),
    Close,
}

/// A change to the presentations. All but `Activate` and `Add` act on the active one.
#[derive(Clone, Debug, PartialEq)]
pub enum PresentAction {
    Activate(usize),
    Clicked(recto_xslt::OutputId, NodeId),
    Add(recto_session::PresentationConfig),
    Close,
    Stylesheet(String),
    /// Sets the stylesheet of every stage.
    Stages(Vec<String>),
    Viewport(Viewport),
    Scheme(recto_project::ColorScheme),
    Medium(recto_project::Medium),
    Rename(String),
    /// Sets parameters; `None` gives one its default again.
    Parameters(Vec<(String, Option<String>)>),
    Stop,
    Restart,
    /// Writes the presentations to their file beside the document.
    Save,
    /// Writes them over a file that holds something this window has not read.
    SaveOver,
}

#[derive(Clone, Debug, PartialEq)]
pub enum ViewAction {
    Workspace(Workspace),
    TogglePane(Pane),
    ShowPane(Pane),
    ResetLayout,
    FocusPage,
    FocusSource,
    Appearance(Appearance),
    /// Multiplies the page's zoom; `None` resets it.
    ZoomPage(Option<f32>),
    /// Multiplies the size of everything; `None` resets it.
    ZoomWindow(Option<f32>),
    Toggle(Switch),
}

macro_rules! action_from {
    ($($variant:ident($kind:ty)),*) => {$(
        impl From<$kind> for Action {
            fn from(action: $kind) -> Self {
                Self::$variant(action)
            }
        }
    )*};
}

action_from!(
    File(FileAction),
    Example(ExampleAction),
    Author(recto_author::Command),
    Edit(EditAction),
    Ask(Prompt),
    Find(FindAction),
    Present(PresentAction),
    View(ViewAction),
    Design(DesignAction)
);

impl From<DesignRequest> for Action {
    fn from(request: DesignRequest) -> Self {
        match request {
            DesignRequest::Design(action) => action.into(),
            DesignRequest::SelectNode(node) => EditAction::SelectNode(node).into(),
            DesignRequest::FocusPage => ViewAction::FocusPage.into(),
            DesignRequest::UseStylesheet(path) => {
                FileAction::Chosen(PathPurpose::Stylesheet, path).into()
            }
            DesignRequest::SetParameter { name, value } => {
                PresentAction::Parameters(vec![(name, value)]).into()
            }
        }
    }
}
