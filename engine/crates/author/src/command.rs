//! Everything that an author can ask for.

use recto_tree::NodeId;
use recto_xml::{IncludedPart, Url};

use crate::clipboard::Fragment;
use crate::compare::Restoration;
use crate::find::Replacement;
use crate::front_matter::FrontMatter;
use crate::model::Position;

/// One authoring action. It acts at the selection, unless it names a node.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Command {
    /// Types text in place of the selection.
    Type(String),
    /// Splits the paragraph, makes the next item, or breaks the line in a listing.
    Enter,
    /// Splits the paragraph but stays in the list item. Leaves a listing, table or footnote.
    SoftEnter,
    Backspace,
    Delete,
    BackspaceWord,
    DeleteWord,
    /// Goes to the next cell, indents a list item, or types a tab in a listing.
    Tab,
    ShiftTab,
    /// Puts inline markup on the selection, or takes it off. A caret stands for the word
    /// that it is inside, or else for what is typed next.
    Toggle(Inline),
    /// Makes the selection a link to a URL, or changes the URL of the link at the caret.
    Link(String),
    /// Wraps the selection in the named element.
    Wrap(String),
    /// Replaces an element by its content.
    Unwrap(NodeId),
    /// Inserts the named element, with what it requires, at the nearest place where it fits.
    Insert(String),
    /// Gives an element another name, whether it fits or not.
    Rename(NodeId, String),
    /// Removes an element, a comment or an instruction.
    Remove(NodeId),
    /// Moves a node to before a child of `parent`, or to its end, whether it fits or not.
    Move {
        node: NodeId,
        parent: NodeId,
        before: Option<NodeId>,
    },
    /// Adds a section after the one that the caret is in.
    InsertSection,
    InsertSubsection,
    /// Makes the paragraph at the caret the title of a new section, which takes what follows.
    /// In a title, these two promote and demote its section.
    MakeHeading,
    MakeSubheading,
    PromoteSection,
    DemoteSection,
    MoveSectionUp,
    MoveSectionDown,
    /// Moves a section, or any other entry of the outline, and gives it the level of its new place.
    PlaceSection {
        section: NodeId,
        target: NodeId,
        placement: Placement,
    },
    /// Makes the selected paragraphs a list, changes the list's kind, or undoes the list.
    List(ListKind),
    /// Puts the selected blocks in an admonition, such as a `note` or a `warning`.
    Admonition(String),
    /// Inserts a program listing.
    Listing,
    /// Starts a footnote, or from inside one goes back to the text.
    Footnote,
    /// Adds an index term. An empty `primary` stands for the selected text.
    IndexTerm {
        primary: String,
        secondary: String,
    },
    /// Inserts an image, as a figure if it has a title.
    Figure {
        file: String,
        title: String,
        /// What it shows, for those who cannot see it.
        description: String,
    },
    /// Inserts a CALS table. `rows` does not count its header.
    InsertTable {
        rows: usize,
        columns: usize,
        /// With none, the table has no number.
        title: String,
    },
    Table(TableCommand),
    /// Refers to an element, giving it an ID if it has none. Selected text becomes the link's text.
    CrossReference(NodeId),
    /// Sets an element's ID, and updates the references to its old one.
    SetId(NodeId, String),
    /// Sets an attribute, or with `None` removes it.
    SetAttribute {
        element: NodeId,
        name: String,
        value: Option<String>,
    },
    /// Marks the selection as conditional text (`os`, `condition` and the like), or clears the
    /// mark.
    Condition {
        name: String,
        value: Option<String>,
    },
    /// Removes the selection, but not the hidden markup in it.
    DeleteSelection,
    /// Removes the selection with its hidden markup, all of which has just been copied.
    Cut,
    /// Pastes the richest form that fits. Plain text may be read as DocBook, Markdown or cells.
    Paste(Clipboard),
    /// Moves the selection to another place, or copies it there.
    Drop {
        to: Position,
        is_copy: bool,
    },
    /// Scales an image that is `from` pixels wide, so that it is `to` wide.
    ResizeImage {
        image: NodeId,
        from: u32,
        to: u32,
    },
    /// Pastes text as it is written.
    PasteText(String),
    /// Changes the document's title, authors and date.
    SetFrontMatter(FrontMatter),
    /// Replaces the selection by what an earlier version of the document had there.
    Restore(Restoration),
    /// Inserts a reference to the named entity.
    InsertEntity(String),
    /// Replaces the entity reference at the caret by what it stands for.
    SpellOutEntity,
    /// Changes what an internal entity stands for.
    DefineEntity {
        name: String,
        value: String,
    },
    /// Adds a chapter, or a section in an article, as a new included file.
    IncludeChapter {
        file: String,
        title: String,
    },
    /// Includes a file that exists, or a part of it. Plain text goes into a listing.
    Include {
        file: Url,
        part: IncludedPart,
    },
    InsertComment(String),
    InsertRemark(String),
    InsertInstruction {
        target: String,
        data: String,
    },
    /// Changes a text node, a comment, an instruction, or the content of an element.
    SetText(NodeId, String),
    /// Replaces an element by the given XML.
    ReplaceXml(NodeId, String),
    /// Replaces the selected match, and keeps the markup that it runs across.
    Replace(Replacement),
    /// Replaces every match.
    ReplaceAll {
        query: Query,
        replacement: Replacement,
    },
}

/// The inline styles that have a button.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inline {
    Emphasis,
    Strong,
    Code,
    Link,
    Subscript,
    Superscript,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ListKind {
    Itemized,
    Ordered,
    Variable,
}

/// Where one entry of the outline goes, from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Placement {
    Before,
    After,
    /// After the last of its kind in there.
    Inside,
}

/// A change to the CALS table at the caret.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableCommand {
    RowAbove,
    RowBelow,
    ColumnBefore,
    ColumnAfter,
    DeleteRow,
    DeleteColumn,
    /// Merges the cells that the selection spans.
    MergeCells,
    MergeRight,
    MergeDown,
    SplitCell,
    DeleteTable,
}

/// What a clipboard holds. Pasting takes the richest form that is there.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Clipboard {
    pub text: String,
    pub html: Option<String>,
    /// What copying in Recto gives.
    pub fragment: Option<Fragment>,
}

/// What to look for.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Query {
    pub text: String,
    pub match_case: bool,
    pub whole_words: bool,
    pub is_regex: bool,
    /// Whether the values of attributes are searched too.
    pub in_attributes: bool,
}
