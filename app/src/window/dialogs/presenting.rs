//! Dialogs about stylesheets, presentations and conditional text.

use std::collections::BTreeSet;

use recto_author::Command;
use recto_engine::{NodeId, Tree};
use recto_project::{ColorScheme, Medium};
use recto_session::{PresentationConfig, Viewport, stylesheet_choices, stylesheet_title};

use super::{Dialog, Form, Item, Picker};
use crate::session::Session;
use crate::window::commands::action::{FileAction, PathPurpose, PresentAction};
use crate::window::commands::setup::{SetupAction, SetupPath};

/// The attributes that make text conditional, which the bundled stylesheets can filter by.
const CONDITIONS: [&str; 8] =
    ["os", "condition", "audience", "userlevel", "arch", "vendor", "revision", "security"];

pub fn stylesheet(session: &Session) -> Dialog {
    let current = &session.presentation().config.stylesheet;
    let mut choices = stylesheet_choices(session.document(), session.loader());
    choices.extend(session.project().stylesheet_choices(session.path()));
    let has_docbook_xsl = choices.iter().any(|choice| choice.title == "DocBook XSL");
    let items = choices.into_iter().map(|choice| {
        let aside = if choice.reference == *current { "in use" } else { "" };
        Item::new(choice.title, choice.detail, PresentAction::Stylesheet(choice.reference))
            .aside(aside)
    });
    let browse = Item::new(
        "Another File…",
        "Any XSLT 1.0 stylesheet",
        FileAction::Choose(PathPurpose::Stylesheet),
    );
    let folder = FileAction::Choose(PathPurpose::Setup(SetupPath::DocBookXsl(None)));
    let install = Item::new("DocBook XSL from a Folder…", "Where you have unpacked it", folder);
    let install = Some(install).filter(|_| !has_docbook_xsl);
    let items = items.chain([browse, from_command()]).chain(install);
    Dialog::new("Stylesheet", Picker::new(items, ""))
}

pub fn presentation(session: &Session) -> Dialog {
    let same = PresentationConfig { name: String::new(), ..session.presentation().config.clone() };
    let phone = PresentationConfig { viewport: Viewport::Phone, ..same.clone() };
    let dark = PresentationConfig { scheme: ColorScheme::Dark, ..same.clone() };
    let print = PresentationConfig { medium: Medium::Print, ..same };
    let variants = [
        Item::new("Phone", "The same stylesheet on a small screen", PresentAction::Add(phone)),
        Item::new("Dark", "The same in the dark colour scheme", PresentAction::Add(dark)),
        Item::new("Print", "The same with its CSS for print", PresentAction::Add(print)),
    ];
    let choices = stylesheet_choices(session.document(), session.loader()).into_iter();
    let choices = choices.chain(session.project().stylesheet_choices(session.path()));
    let others = choices.map(|choice| {
        Item::new(
            choice.title,
            choice.detail,
            PresentAction::Add(PresentationConfig::new(choice.reference)),
        )
    });
    let shared = session.project().presentations(session.path()).into_iter();
    let shared =
        shared.map(|config| Item::new(config.title(), "The project’s", PresentAction::Add(config)));
    let items = variants.into_iter().chain(shared).chain(others).chain([from_command()]);
    Dialog::new("Add Presentation", Picker::new(items, ""))
}

fn from_command() -> Item {
    let detail = "Paste it from the project’s Makefile";
    Item::new("From an xsltproc Command…", detail, SetupAction::AskForCommand)
}

pub fn pipeline(session: &Session) -> Dialog {
    let config = &session.presentation().config;
    let stages: Vec<String> = config.stages().cloned().collect();
    let add =
        |label, detail, at| Item::new(label, detail, FileAction::Choose(PathPurpose::Stage(at)));
    let additions = [
        add("Add a Stage Before…", "It reads the document", 0),
        add("Add a Stage After…", "It reads the result so far", stages.len()),
    ];
    let removals = stages.iter().enumerate().filter(|_| stages.len() > 1).map(|(index, stage)| {
        let rest = [&stages[..index], &stages[index + 1..]].concat();
        Item::new(format!("Remove {}", stylesheet_title(stage)), "", PresentAction::Stages(rest))
    });
    let items = additions.into_iter().chain(removals);
    Dialog::new(format!("Pipeline of {}", config.title()), Picker::new(items, ""))
}

pub fn name(session: &Session) -> Dialog {
    let form = Form::new([("Name", &session.presentation().config.name)], "Set", |[name]| {
        Ok(PresentAction::Rename(name))
    });
    Dialog::new(
        "Name Presentation",
        form.with_note("Page > Save Presentations keeps them in a file beside the document."),
    )
}

pub fn conditions(session: &Session) -> Dialog {
    let mark = |name: &str, value: &str| {
        Item::new(
            format!("{name}={value}"),
            "",
            Command::Condition { name: name.into(), value: Some(value.into()) },
        )
    };
    let used = used_conditions(session.tree());
    let in_use = CONDITIONS.iter().filter(|name| used.iter().any(|(used, _)| used == *name));
    let clear = in_use.map(|&name| {
        Item::new(
            format!("Clear {name}"),
            "",
            Command::Condition { name: name.into(), value: None },
        )
    });
    let items = used.iter().map(|(name, value)| mark(name, value)).chain(clear);
    let picker = Picker::new(items, "Type a condition, such as os=linux or audience=expert.")
        .or_typed(move |text| {
            let (name, value) = text.split_once('=').unwrap_or(("condition", text));
            Some(mark(name.trim(), value.trim()))
        });
    Dialog::new("Mark as Conditional", picker)
}

pub fn filter(session: &Session) -> Dialog {
    let parameters = &session.presentation().config.parameters;
    let everything = CONDITIONS.map(|name| (format!("profile.{name}"), None));
    let all = Item::new("Show Everything", "", PresentAction::Parameters(everything.into()));
    let items = used_conditions(session.tree()).into_iter().map(|(name, value)| {
        let parameter = format!("profile.{name}");
        let aside =
            if parameters.get(&parameter).is_some_and(|set| set == value) { "in use" } else { "" };
        let action = PresentAction::Parameters(vec![(parameter, Some(value.into()))]);
        Item::new(format!("{name}={value}"), format!("Hide the text for any other {name}"), action)
            .aside(aside)
    });
    Dialog::new("Filter Conditional Text", Picker::new([all].into_iter().chain(items), ""))
}

/// The conditions that the document uses, as attribute and value.
fn used_conditions(tree: &Tree) -> BTreeSet<(&'static str, &str)> {
    let attributes = tree.descendants(NodeId::ROOT).flat_map(|node| tree.attributes(node));
    let conditions =
        attributes.filter(|&attribute| CONDITIONS.contains(&tree.name(attribute).qualified()));
    conditions
        .flat_map(|found| {
            tree.text(found).split(';').map(move |value| (tree.name(found).local(), value))
        })
        .collect()
}
