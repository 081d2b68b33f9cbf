//! Asks what to include of a file that has been chosen.

use recto_author::Command;
use recto_engine::{Error, Tree, Url};
use recto_session::stored::file_name_in;
use recto_xml::{Document, IncludedPart};

use super::{Dialog, Form, Item, Picker};

/// A choice among the parts of an XML file, or for any other file the lines of a listing.
pub fn part_of(document: &Document, file: Url) -> Dialog {
    match document.read_for_inclusion(&file) {
        Ok(parsed) => element_of(&parsed.tree, &file),
        Err(error) => lines_of(file, &error),
    }
}

fn element_of(tree: &Tree, file: &Url) -> Dialog {
    let include = |part| Command::Include { file: file.clone(), part };
    let root = tree.document_element();
    let kind = root.map_or("", |root| tree.name(root).local());
    let whole = Item::new("The whole file", kind, include(IncludedPart::Root));
    let inner = recto_author::targets(tree).into_iter().filter(|target| Some(target.node) != root);
    let parts = inner.filter_map(|target| {
        let id = target.id?;
        Some(
            Item::new(target.title, target.kind, include(IncludedPart::Element(id.clone())))
                .aside(id),
        )
    });
    let listing =
        Item::new("Its source, as a listing", "programlisting", include(IncludedPart::Text));
    let items = std::iter::once(whole).chain(parts).chain([listing]);
    Dialog::new(format!("Include from {}", file_name_in(file)), Picker::new(items, ""))
}

fn lines_of(file: Url, not_xml: &Error) -> Dialog {
    let title = format!("Listing of {}", file_name_in(&file));
    // Whoever chose an XML file expected its elements, and needs to know why there are none.
    let note = match file.path().to_lowercase().ends_with(".xml") {
        true => format!("It can be included only as text: {not_xml}"),
        false => {
            "With neither, the whole file is shown. xsltproc ignores a choice of lines.".into()
        }
    };
    let submit = move |[first, last]: [String; 2]| {
        let part = match (line_number(&first)?, line_number(&last)?) {
            (None, None) => IncludedPart::Text,
            (first, last) => IncludedPart::Lines(first.unwrap_or(1)..=last.unwrap_or(usize::MAX)),
        };
        Ok(Command::Include { file: file.clone(), part })
    };
    let form = Form::new([("First line", ""), ("Last line", "")], "Include", submit);
    Dialog::new(title, form.with_note(note))
}

fn line_number(text: &str) -> Result<Option<usize>, String> {
    match text.trim().parse() {
        _ if text.trim().is_empty() => Ok(None),
        Ok(number @ 1..) => Ok(Some(number)),
        _ => Err(format!("“{text}” is not the number of a line.")),
    }
}
