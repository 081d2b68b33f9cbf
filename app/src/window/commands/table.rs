//! The commands, menu by menu.

use egui::{Key, Modifiers};
use recto_author::{Command as Author, Inline, ListKind, TableCommand};
use recto_project::{ColorScheme, Medium};
use recto_session::Viewport;
use recto_ui::widgets::Icon;

use super::folder::FolderAction;
use super::review::ReviewAction;
use super::setup::SetupAction;
use super::source_text::SourceTextAction;
use super::tabs::TabAction;
use super::{Group, Menu, MenuCommand, Needs};
use crate::designer::DesignAction;
use crate::example::{Discard, ExampleAction, ExampleFile};
use crate::window::commands::action::{
    Action, Destination, EditAction, FileAction, FindAction, PathPurpose, PresentAction, Prompt,
    ViewAction,
};
use crate::window::settings::layout::{Pane, Workspace};
use crate::window::settings::preferences::{Appearance, Switch};

pub fn menus() -> Vec<Menu> {
    let menu = |title, groups, workspace| Menu { title, groups, workspace };
    let author = Some(Workspace::Author);
    let designer = Some(Workspace::Designer);
    vec![
        menu("File", file(), None),
        menu("Edit", edit(), None),
        menu("Format", format(), author),
        menu("Insert", insert(), author),
        menu("Structure", structure(), author),
        menu("Table", table(), author),
        menu("Page", page(), None),
        menu("Design", design(), designer),
        menu("Example", example(), None),
        menu("View", view(), None),
        menu("Help", help(), None),
    ]
}

const PLAIN: Modifiers = Modifiers::NONE;
const SHIFT: Modifiers = Modifiers::SHIFT;
const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(SHIFT);
const ALT_SHIFT: Modifiers = Modifiers::ALT.plus(SHIFT);
const ZOOM_STEP: f32 = 1.1;

fn group(commands: impl Into<Vec<MenuCommand>>) -> Group {
    Group { submenu: None, commands: commands.into() }
}

fn submenu(title: &'static str, commands: impl Into<Vec<MenuCommand>>) -> Group {
    Group { submenu: Some(title), commands: commands.into() }
}

fn always(label: &'static str, action: impl Into<Action>) -> MenuCommand {
    MenuCommand::new(label, action).needs(Needs::Nothing)
}

fn at_caret(label: &'static str, action: impl Into<Action>) -> MenuCommand {
    MenuCommand::new(label, action).needs(Needs::Caret)
}

#[rustfmt::skip]
fn file() -> Vec<Group> {
    use FileAction::{Choose, Leave, Save};
    use TabAction::Open;
    vec![
        group([
            always("New Article", Open(Destination::NewArticle)).icon(Icon::FilePlus).key(CTRL, Key::N),
            always("New Book", Open(Destination::NewBook)).icon(Icon::BookOpen),
            always("Stylesheet from Example", Open(Destination::Example)).icon(Icon::WandSparkles),
            always("Open…", Choose(PathPurpose::Open)).tool(Icon::FolderOpen).key(CTRL, Key::O),
            always("Open Folder…", Choose(PathPurpose::OpenFolder)).icon(Icon::FolderTree),
            always("Open Recent…", Prompt::Recent).icon(Icon::Clock).key(CTRL_SHIFT, Key::O),
            MenuCommand::new("Open in Another Book…", SetupAction::ChooseBook),
            MenuCommand::new("Save", Save).needs(Needs::File).tool(Icon::Save).key(CTRL, Key::S),
            MenuCommand::new("Save As…", Choose(PathPurpose::SaveAs { then: None })).key(CTRL_SHIFT, Key::S),
            MenuCommand::new("Save All", TabAction::SaveAll).needs(Needs::SeveralTabs).icon(Icon::SaveAll),
            MenuCommand::new("Show Unsaved Changes", Prompt::Changes).icon(Icon::FileDiff).key(CTRL, Key::D),
            MenuCommand::new("Revert to Saved…", Prompt::Revert),
        ]),
        group([MenuCommand::new("Publish…", Choose(PathPurpose::Publish)).icon(Icon::Globe).key(CTRL_SHIFT, Key::U)]),
        group([
            MenuCommand::new("Project Settings…", FolderAction::EditSettings).needs(Needs::Project).icon(Icon::Settings),
            always("Start Page", Open(Destination::StartPage)).icon(Icon::House),
            MenuCommand::new("Next Tab", TabAction::Next).needs(Needs::SeveralTabs).key(CTRL, Key::PageDown).key(CTRL, Key::Tab),
            MenuCommand::new("Previous Tab", TabAction::Previous).needs(Needs::SeveralTabs).key(CTRL, Key::PageUp).key(CTRL_SHIFT, Key::Tab),
        ]),
        group([
            MenuCommand::new("Close", Leave(Destination::StartPage)).needs(Needs::File).key(CTRL, Key::W),
            MenuCommand::new("Close Folder", FolderAction::Close).needs(Needs::Folder),
            always("Quit", Leave(Destination::Exit)).key(CTRL, Key::Q),
        ]),
    ]
}

#[rustfmt::skip]
fn edit() -> Vec<Group> {
    use EditAction::{Copy, Cut, NextProblem, Paste, PasteAsText, Redo, SelectAll, SelectParent, Undo};
    vec![
        group([
            at_caret("Undo", Undo).tool(Icon::Undo2).key(CTRL, Key::Z),
            at_caret("Redo", Redo).tool(Icon::Redo2).key(CTRL_SHIFT, Key::Z).key(CTRL, Key::Y),
        ]),
        group([
            at_caret("Cut", Cut).icon(Icon::Scissors).key(CTRL, Key::X).contextual(),
            at_caret("Copy", Copy).icon(Icon::Copy).key(CTRL, Key::C).contextual(),
            at_caret("Copy as DocBook Source", EditAction::CopySource),
            at_caret("Paste", Paste(None)).icon(Icon::ClipboardPaste).key(CTRL, Key::V).contextual(),
            at_caret("Paste as Plain Text", PasteAsText).key(CTRL_SHIFT, Key::V),
        ]),
        group([
            at_caret("Select All", SelectAll).key(CTRL, Key::A),
            at_caret("Select Enclosing Element", SelectParent).key(CTRL_SHIFT, Key::A),
        ]),
        group([
            MenuCommand::new("Find…", FindAction::Open { replace: false }).icon(Icon::Search).key(CTRL, Key::F),
            MenuCommand::new("Replace…", FindAction::Open { replace: true }).icon(Icon::Replace).key(CTRL, Key::H),
            MenuCommand::new("Find Next", FindAction::Next).key(PLAIN, Key::F3),
            MenuCommand::new("Find Previous", FindAction::Previous).key(SHIFT, Key::F3),
            MenuCommand::new("Find in Project…", FolderAction::ShowSearch).needs(Needs::Project).icon(Icon::FolderSearch).key(CTRL_SHIFT, Key::D),
        ]),
        submenu("Changes", [
            MenuCommand::new("Review Changes", ReviewAction::Toggle).icon(Icon::GitCompare).key(CTRL, Key::F7),
            MenuCommand::new("Next Change", ReviewAction::Next).key(CTRL, Key::F8),
            MenuCommand::new("Previous Change", ReviewAction::Previous).key(CTRL_SHIFT, Key::F8),
            at_caret("Revert This Change", ReviewAction::Revert),
            MenuCommand::new("Compare With…", Prompt::Revision),
            MenuCommand::new("Mark Changes in the Margin", ViewAction::Toggle(Switch::ChangeMarks)),
        ]),
        group([
            MenuCommand::new("Go to Heading…", Prompt::Heading).key(CTRL, Key::G),
            MenuCommand::new("Go to Next Problem", NextProblem).key(PLAIN, Key::F8),
            at_caret("Correct Spelling…", Prompt::Spelling).icon(Icon::SpellCheck).key(PLAIN, Key::F7),
        ]),
    ]
}

#[rustfmt::skip]
fn format() -> Vec<Group> {
    use Author::{List, Toggle};
    vec![
        group([
            at_caret("Strong", Toggle(Inline::Strong)).tool(Icon::Bold).key(CTRL, Key::B),
            at_caret("Emphasis", Toggle(Inline::Emphasis)).tool(Icon::Italic).key(CTRL, Key::I),
            at_caret("Code", Toggle(Inline::Code)).tool(Icon::Code).key(CTRL, Key::E),
            at_caret("Subscript", Toggle(Inline::Subscript)).icon(Icon::Subscript),
            at_caret("Superscript", Toggle(Inline::Superscript)).icon(Icon::Superscript),
            at_caret("Link…", Prompt::Link).tool(Icon::Link).key(CTRL, Key::K),
            at_caret("Remove Link", Toggle(Inline::Link)).needs(Needs::Inside(&["link", "ulink"])).contextual(),
            at_caret("Wrap in Element…", Prompt::Wrap).tool(Icon::Tag).key(CTRL_SHIFT, Key::W).contextual(),
        ]),
        group([
            at_caret("Heading", Author::MakeHeading).icon(Icon::Heading1).key(CTRL_SHIFT, Key::H).style(),
            at_caret("Subheading", Author::MakeSubheading).icon(Icon::Heading2).style(),
        ]),
        group([
            at_caret("Bulleted List", List(ListKind::Itemized)).tool(Icon::List).key(CTRL, Key::L).style(),
            at_caret("Numbered List", List(ListKind::Ordered)).tool(Icon::ListOrdered).key(CTRL_SHIFT, Key::L).style(),
            at_caret("List of Terms", List(ListKind::Variable)).style(),
            at_caret("Quotation", Author::Wrap("blockquote".into())).icon(Icon::TextQuote).style(),
        ]),
        group([at_caret("Mark as Conditional…", Prompt::Condition).icon(Icon::Funnel)]),
        group([MenuCommand::new("Wrap Edited Lines", ViewAction::Toggle(Switch::Wrapping))]),
    ]
}

#[rustfmt::skip]
fn insert() -> Vec<Group> {
    let admonition = |label, name: &str| at_caret(label, Author::Admonition(name.into()));
    vec![
        group([
            at_caret("Insert Element…", Prompt::Insert).tool(Icon::Plus).key(CTRL, Key::Enter).contextual(),
            at_caret("Section", Author::InsertSection).tool(Icon::Heading).key(CTRL, Key::Num1),
            at_caret("Subsection", Author::InsertSubsection).icon(Icon::Heading2).key(CTRL, Key::Num2),
            at_caret("Chapter in a New File…", Prompt::Chapter),
            at_caret("Existing File…", FileAction::Choose(PathPurpose::Include)),
            at_caret("Figure…", FileAction::Choose(PathPurpose::Image)).tool(Icon::Image).key(CTRL_SHIFT, Key::G),
            at_caret("Listing", Author::Listing).tool(Icon::SquareCode).key(CTRL_SHIFT, Key::E).style(),
        ]),
        submenu("Admonition", [
            admonition("Note", "note").tool(Icon::Info).key(CTRL_SHIFT, Key::N).style(),
            admonition("Tip", "tip").style(),
            admonition("Important", "important"),
            admonition("Caution", "caution"),
            admonition("Warning", "warning").style(),
        ]),
        group([
            at_caret("Cross-Reference…", Prompt::CrossReference).tool(Icon::Bookmark).key(CTRL, Key::R),
            at_caret("Footnote", Author::Footnote).tool(Icon::Asterisk).key(CTRL_SHIFT, Key::F),
            at_caret("Index Term…", Prompt::IndexTerm).key(CTRL_SHIFT, Key::I),
            at_caret("Symbol…", Prompt::Symbol).icon(Icon::Omega).key(CTRL, Key::Period),
            at_caret("No-Break Space", Author::Type("\u{a0}".into())).key(CTRL_SHIFT, Key::Space),
        ]),
        submenu("Entity", [
            at_caret("Entity Reference…", Prompt::Entity).icon(Icon::Ampersand),
            at_caret("Edit Entity Definition…", Prompt::EntityDefinition),
            at_caret("Spell Out Entity", Author::SpellOutEntity),
        ]),
        submenu("Note to Authors", [
            at_caret("Remark…", Prompt::Remark).icon(Icon::MessageSquare).key(CTRL_SHIFT, Key::M),
            at_caret("Comment…", Prompt::Comment),
            at_caret("Processing Instruction…", Prompt::Instruction),
            at_caret("Edit Comment or Remark…", Prompt::Note(None)),
        ]),
    ]
}

#[rustfmt::skip]
fn structure() -> Vec<Group> {
    vec![
        group([
            at_caret("Promote Section", Author::PromoteSection).icon(Icon::ListIndentDecrease).key(ALT_SHIFT, Key::ArrowLeft),
            at_caret("Demote Section", Author::DemoteSection).icon(Icon::ListIndentIncrease).key(ALT_SHIFT, Key::ArrowRight),
            at_caret("Move Section Up", Author::MoveSectionUp).icon(Icon::ArrowUp).key(ALT_SHIFT, Key::ArrowUp),
            at_caret("Move Section Down", Author::MoveSectionDown).icon(Icon::ArrowDown).key(ALT_SHIFT, Key::ArrowDown),
        ]),
        group([
            MenuCommand::new("Title, Authors and Date…", Prompt::FrontMatter),
            at_caret("Rename Element…", Prompt::Rename).key(CTRL_SHIFT, Key::R).contextual(),
            at_caret("Set Attribute…", Prompt::Attribute),
            at_caret("Set ID…", Prompt::Id).icon(Icon::Hash),
            at_caret("Edit Element as XML…", Prompt::Xml).icon(Icon::CodeXml).key(CTRL, Key::U).contextual(),
            at_caret("Remove Tags", EditAction::Unwrap),
            at_caret("Delete Element", EditAction::RemoveElement).icon(Icon::Trash2).key(CTRL_SHIFT, Key::K).contextual(),
        ]),
    ]
}

#[rustfmt::skip]
fn table() -> Vec<Group> {
    let in_table = |label, command| MenuCommand::new(label, Author::Table(command)).needs(Needs::Inside(&["tgroup"]));
    vec![
        group([at_caret("Insert Table…", Prompt::Table).tool(Icon::Table).key(CTRL, Key::T)]),
        group([
            in_table("Add Row Above", TableCommand::RowAbove),
            in_table("Add Row Below", TableCommand::RowBelow).tool(Icon::BetweenHorizontalEnd).contextual(),
            in_table("Add Column Before", TableCommand::ColumnBefore),
            in_table("Add Column After", TableCommand::ColumnAfter).tool(Icon::BetweenVerticalEnd).contextual(),
            in_table("Merge Selected Cells", TableCommand::MergeCells).tool(Icon::TableCellsMerge).contextual(),
            in_table("Merge with Next Cell", TableCommand::MergeRight),
            in_table("Merge with Cell Below", TableCommand::MergeDown),
            in_table("Split Cell", TableCommand::SplitCell).tool(Icon::TableCellsSplit).contextual(),
        ]),
        group([
            in_table("Delete Row", TableCommand::DeleteRow).contextual(),
            in_table("Delete Column", TableCommand::DeleteColumn).contextual(),
            in_table("Delete Table", TableCommand::DeleteTable),
        ]),
    ]
}

#[rustfmt::skip]
fn page() -> Vec<Group> {
    let viewport = |viewport: Viewport| MenuCommand::new(viewport.label(), PresentAction::Viewport(viewport));
    vec![
        group([
            MenuCommand::new("Choose Stylesheet…", Prompt::Stylesheet).icon(Icon::Paintbrush).key(CTRL_SHIFT, Key::Y),
            MenuCommand::new("Pipeline…", Prompt::Pipeline),
            MenuCommand::new("Filter Conditional Text…", Prompt::Filter),
        ]),
        submenu("Viewport", Viewport::ALL.map(viewport)),
        submenu("Colour Scheme", [
            MenuCommand::new("Light Page", PresentAction::Scheme(ColorScheme::Light)),
            MenuCommand::new("Dark Page", PresentAction::Scheme(ColorScheme::Dark)),
        ]),
        submenu("Medium", [
            MenuCommand::new("Screen Medium", PresentAction::Medium(Medium::Screen)),
            MenuCommand::new("Print Medium", PresentAction::Medium(Medium::Print)),
        ]),
        group([MenuCommand::new("Open Page in Browser", FileAction::OpenInBrowser).icon(Icon::Globe)]),
        group([
            MenuCommand::new("Add Presentation…", Prompt::Presentation).icon(Icon::Columns2),
            MenuCommand::new("Paste xsltproc Command…", SetupAction::AskForCommand),
            MenuCommand::new("Name Presentation…", Prompt::PresentationName),
            MenuCommand::new("Close Presentation", PresentAction::Close),
            MenuCommand::new("Save Presentations", PresentAction::Save),
            MenuCommand::new("Save Set-up in recto.ron", SetupAction::SaveWithPresentations),
        ]),
        group([
            MenuCommand::new("Run Stylesheet Again", PresentAction::Restart).icon(Icon::RotateCw).key(PLAIN, Key::F5),
            MenuCommand::new("Stop Stylesheet", PresentAction::Stop).icon(Icon::CircleStop).key(SHIFT, Key::F5),
        ]),
    ]
}

#[rustfmt::skip]
fn design() -> Vec<Group> {
    use DesignAction::{AddCss, Evaluate, FocusText, GoBack, GoToDefinition, Inspect, ListFiles, ListTemplates};
    use DesignAction::{Override, Profile, Revert, Unpack, WriteParameters};
    vec![
        group([
            MenuCommand::new("Inspect Element", Inspect).tool(Icon::MousePointerClick).key(CTRL, Key::J).contextual(),
            MenuCommand::new("Override Template", Override(None)).tool(Icon::Layers).key(CTRL_SHIFT, Key::J),
            MenuCommand::new("Edit My Own CSS", AddCss(None)).tool(Icon::Palette),
            MenuCommand::new("Write Parameters into Layer", WriteParameters),
            MenuCommand::new("Unpack Bundled Stylesheets", Unpack),
            MenuCommand::new("Revert Stylesheet File", Revert),
        ]),
        group([
            MenuCommand::new("Go to Stylesheet", FocusText).tool(Icon::FileCode).key(PLAIN, Key::F4),
            MenuCommand::new("Go to Module or CSS File…", ListFiles).key(CTRL, Key::M),
            MenuCommand::new("Go to Template…", ListTemplates).tool(Icon::Braces).key(CTRL_SHIFT, Key::T),
            MenuCommand::new("Go to Definition", GoToDefinition).key(PLAIN, Key::F12),
            MenuCommand::new("Go Back", GoBack).icon(Icon::ArrowLeft).key(SHIFT, Key::F12),
        ]),
        group([
            MenuCommand::new("Evaluate XPath", Evaluate).tool(Icon::Crosshair).key(SHIFT, Key::F4),
            MenuCommand::new("Profile Stylesheet", Profile(true)).tool(Icon::Gauge),
            MenuCommand::new("Flash Patched Regions", ViewAction::Toggle(Switch::Flash)).needs(Needs::DesignerLayout),
        ]),
    ]
}

#[rustfmt::skip]
fn example() -> Vec<Group> {
    use ExampleAction::{AddExample, ForgetCorrections, MakePair, OpenInDesigner, RemovePair};
    let command = |label, action: ExampleAction| MenuCommand::new(label, action).needs(Needs::Example);
    let file = |label, file| MenuCommand::new(label, ExampleAction::Choose(file)).needs(Needs::Example);
    vec![
        group([
            file("Open Source…", ExampleFile::Source),
            file("Open Target…", ExampleFile::Target),
            file("Open Document to Preview…", ExampleFile::Other),
        ]),
        group([
            command("Add Example", AddExample),
            command("Remove Example", ExampleAction::Discard(Discard::Current)),
            command("Start from Nothing", ExampleAction::Discard(Discard::All(None))),
        ]),
        group([
            command("Make Pair", MakePair),
            command("Remove Pair", RemovePair),
            command("Forget Corrections", ForgetCorrections),
            file("Save Pairs…", ExampleFile::Pairs),
        ]),
        group([file("Save Stylesheet…", ExampleFile::Stylesheet), command("Open in Designer", OpenInDesigner)]),
    ]
}

#[rustfmt::skip]
fn view() -> Vec<Group> {
    use ViewAction::{FocusPage, FocusSource, ResetLayout, Toggle, TogglePane, ZoomPage, ZoomWindow};
    let pane = |pane: Pane| MenuCommand::new(pane.title(), TogglePane(pane));
    vec![
        group([
            MenuCommand::new("Author Layout", ViewAction::Workspace(Workspace::Author)).key(PLAIN, Key::F9),
            MenuCommand::new("Designer Layout", ViewAction::Workspace(Workspace::Designer)).key(PLAIN, Key::F10),
            MenuCommand::new("Reset Layout", ResetLayout),
        ]),
        submenu("Panes", Pane::optional().map(pane).collect::<Vec<_>>()),
        group([
            MenuCommand::new("Project Files", FolderAction::ToggleFiles).needs(Needs::Project).icon(Icon::FolderTree).key(SHIFT, Key::F9),
            MenuCommand::new("Go to Page", FocusPage).key(PLAIN, Key::F6),
            MenuCommand::new("Go to Source Tree", FocusSource).key(SHIFT, Key::F6),
            MenuCommand::new("Open or Close Source Text", SourceTextAction::Toggle).icon(Icon::CodeXml).key(CTRL, Key::F6),
        ]),
        group([
            always("Check Spelling", Toggle(Switch::Spelling)),
            always("Show Markup", Toggle(Switch::Markup)).icon(Icon::Tags).key(CTRL_SHIFT, Key::B),
            always("Readable Measure", Toggle(Switch::Measure)),
            always("Show Comments and Remarks", Toggle(Switch::Comments)),
            always("Show Conditions", Toggle(Switch::Conditions)),
        ]),
        submenu("Zoom", [
            MenuCommand::new("Zoom In", ZoomPage(Some(ZOOM_STEP))).icon(Icon::ZoomIn).key(CTRL, Key::Plus).key(CTRL, Key::Equals),
            MenuCommand::new("Zoom Out", ZoomPage(Some(1.0 / ZOOM_STEP))).icon(Icon::ZoomOut).key(CTRL, Key::Minus),
            MenuCommand::new("Actual Size", ZoomPage(None)).key(CTRL, Key::Num0),
            always("Larger Interface", ZoomWindow(Some(ZOOM_STEP))),
            always("Smaller Interface", ZoomWindow(Some(1.0 / ZOOM_STEP))),
            always("Normal Interface Size", ZoomWindow(None)),
        ]),
        submenu("Theme", [
            always("System Theme", ViewAction::Appearance(Appearance::System)),
            always("Light Theme", ViewAction::Appearance(Appearance::Light)),
            always("Dark Theme", ViewAction::Appearance(Appearance::Dark)),
        ]),
    ]
}

#[rustfmt::skip]
fn help() -> Vec<Group> {
    vec![group([
        always("Search Commands…", Prompt::Palette).icon(Icon::Command).key(CTRL_SHIFT, Key::P).key(CTRL, Key::P),
        always("Keyboard Shortcuts", Prompt::Shortcuts).icon(Icon::Keyboard).key(PLAIN, Key::F1),
        always("Take the Tour", TabAction::Open(Destination::Sample(0))),
        always("About Recto", Prompt::About),
    ])]
}
