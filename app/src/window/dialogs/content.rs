//! Dialogs that ask for what to insert.

use recto_author::Command;
use recto_engine::{NodeId, NodeKind, Result};
use recto_session::refusal;
use recto_session::stored::file_name_for;

use super::{Dialog, Form, Item, Picker, glossary};
use crate::session::Session;

const MARKS: &str = "Readers do not see it. View > Show Markup shows it in the page.";

pub fn link(session: &Session) -> Dialog {
    let tree = session.tree();
    let link = session.enclosing(&["link", "ulink"]);
    let is_address = |&attribute: &NodeId| matches!(tree.name(attribute).local(), "href" | "url");
    let address = link
        .and_then(|link| tree.attributes(link).find(is_address))
        .map_or("", |found| tree.text(found));
    let form = Form::new([("Address", address)], "Link", |[address]| {
        Ok(Command::Link(required(address, "an address")?))
    });
    Dialog::new(
        "Link",
        form.with_note("For a place in this document, use Insert > Cross-Reference."),
    )
}

pub fn cross_reference(session: &Session) -> Dialog {
    let tree = session.tree();
    let items = recto_author::targets(tree).into_iter().map(|target| {
        Item::new(target.title, target.kind, Command::CrossReference(target.node))
            .aside(target.id.unwrap_or_default())
    });
    Dialog::new(
        "Cross-Reference",
        Picker::new(items, "There is nothing to refer to yet. Add a section, figure or table."),
    )
}

pub fn table() -> Dialog {
    let submit = |[columns, rows, title]: [String; 3]| {
        Ok(Command::InsertTable { columns: count(&columns, 50)?, rows: count(&rows, 500)?, title })
    };
    let form = Form::new(
        [("Columns", "3"), ("Rows below the header", "2"), ("Title, if any", "")],
        "Insert",
        submit,
    );
    Dialog::new(
        "Insert Table",
        form.with_note("Tab goes to the next cell, and Shift+Enter leaves the table."),
    )
}

pub fn index_term(session: &Session) -> Dialog {
    let phrase = session.selected_phrase().unwrap_or_default();
    let submit = |[primary, secondary]: [String; 2]| {
        Ok(Command::IndexTerm { primary: required(primary, "a term")?, secondary })
    };
    Dialog::new(
        "Index Term",
        Form::new([("Term", &phrase), ("Subentry, if any", "")], "Insert", submit),
    )
}

pub fn symbol() -> Dialog {
    let item = |symbol: char, name: &str| {
        Item::new(name, symbol, Command::Type(symbol.into()))
            .aside(format!("U+{:04X}", u32::from(symbol)))
    };
    let by_number = move |text: &str| {
        let number = u32::from_str_radix(text.trim_start_matches(['U', 'u', '+']), 16).ok()?;
        Some(item(char::from_u32(number).filter(|c| !c.is_control())?, text))
    };
    let items = glossary::symbols().iter().map(|(symbol, name)| item(*symbol, name));
    Dialog::new("Symbol", Picker::new(items, "").or_typed(by_number))
}

pub fn chapter() -> Dialog {
    let submit = |[title, file]: [String; 2]| {
        let title = required(title, "a title")?;
        let file = if file.is_empty() { file_name_for(&title).unwrap_or(file) } else { file };
        let file = recto_xml::path_reference(&required(file, "a file name")?);
        Ok(Command::IncludeChapter { file, title })
    };
    let form = Form::new([("Title", ""), ("File name", "")], "Add", submit);
    Dialog::new(
        "Chapter in a New File",
        form.with_note(
            "With no file name, one is made from the title. The file is written when you save.",
        ),
    )
}

pub fn comment() -> Dialog {
    Dialog::new(
        "Comment",
        Form::new([("Text", "")], "Insert", |[text]| Ok(Command::InsertComment(text)))
            .with_note(MARKS),
    )
}

pub fn remark() -> Dialog {
    Dialog::new(
        "Remark",
        Form::new([("Text", "")], "Insert", |[text]| Ok(Command::InsertRemark(text)))
            .with_note(MARKS),
    )
}

pub fn instruction() -> Dialog {
    let submit = |[target, data]: [String; 2]| {
        Ok(Command::InsertInstruction { target: required(target, "a target")?, data })
    };
    Dialog::new(
        "Processing Instruction",
        Form::new([("Target", ""), ("Data", "")], "Insert", submit).with_note(MARKS),
    )
}

pub fn note(session: &Session, node: Option<NodeId>) -> Result<Dialog> {
    let tree = session.tree();
    let is_note =
        |&node: &NodeId| matches!(tree.kind(node), NodeKind::Comment | NodeKind::Instruction);
    let node =
        node.or(session.selected_node()).filter(is_note).or_else(|| session.enclosing(&["remark"]));
    let node = node
        .ok_or_else(|| refusal("Select a comment, a remark or a processing instruction first"))?;
    Ok(Dialog::new(
        "Edit Text",
        Form::new([("Text", &tree.string_value(node))], "Set", move |[text]| {
            Ok(Command::SetText(node, text))
        }),
    ))
}

fn required(text: String, what: &str) -> Result<String, String> {
    if text.trim().is_empty() { Err(format!("Give {what}.")) } else { Ok(text.trim().into()) }
}

fn count(text: &str, most: usize) -> Result<usize, String> {
    let number = text.trim().parse().ok().filter(|number| (1..=most).contains(number));
    number.ok_or_else(|| format!("“{text}” is not a number from 1 to {most}."))
}
