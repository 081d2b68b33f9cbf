//! The searchable lists of a stylesheet's files and declarations.

use std::cmp::Reverse;

use recto_design::sources::{Declaration, Place, Sources, css, title_of};
use recto_ui::dialogs::{Dialog, Item, Picker};
use recto_ui::widgets::excerpt;

use super::DesignAction;

/// The main module, the CSS files, and the other modules by falling import precedence.
pub fn file(sources: &Sources) -> Dialog<DesignAction> {
    let mut modules: Vec<_> = sources.modules.iter().collect();
    modules.sort_by_key(|module| Reverse(module.precedence));
    let edited = (0..sources.buffers.len()).filter(|&file| sources.buffers[file].is_modified());
    let all = sources.main().into_iter().chain(sources.css.iter().copied()).chain(edited);
    let mut listed = vec![false; sources.buffers.len()];
    let files = all.chain(modules.iter().map(|module| module.file));
    let items = files.filter(|&file| !std::mem::replace(&mut listed[file], true)).map(|file| {
        let buffer = &sources.buffers[file];
        let state = match (buffer.is_installed, buffer.is_modified()) {
            (true, _) => "read-only",
            (false, true) => "edited",
            (false, false) => "",
        };
        let name = buffer.name();
        Item::new(&name, buffer.path.trim_end_matches(&name), DesignAction::ShowFile(file))
            .aside(state)
    });
    Dialog::new("Modules and CSS Files", Picker::new(items, "The stylesheet could not be read."))
}

/// The templates and the other named declarations, those of one file first.
pub fn declaration(sources: &Sources, first: usize) -> Dialog<DesignAction> {
    if sources.buffers[first].is_css() {
        return css_rule(sources, first);
    }
    let is_listed = |found: &Declaration| {
        found.tag.is("template")
            || found.tag.instruction().and(found.tag.attribute("name")).is_some()
    };
    let mut found: Vec<_> = sources.declarations().filter(is_listed).collect();
    found.sort_by_key(|found| (found.module.file != first, Reverse(found.module.precedence)));
    Dialog::new("Templates", picker(sources, found, "The stylesheet has no templates."))
}

pub fn rule(sources: &Sources, mode: &str) -> Dialog<DesignAction> {
    let in_mode = |found: &Declaration| found.tag.attribute("mode") == Some(mode);
    let mut found: Vec<_> = sources.declarations().filter(in_mode).collect();
    found.sort_by_key(|found| Reverse(found.module.precedence));
    Dialog::new(
        format!("Rules of the Mode {mode}"),
        picker(sources, found, "No template has this mode."),
    )
}

fn css_rule(sources: &Sources, file: usize) -> Dialog<DesignAction> {
    let text = sources.buffers[file].text();
    let items = css::rules(text).into_iter().map(|rule| {
        let place = Place::at(file, rule.range.start);
        let name = sources.short_name(&place);
        let condition = rule.condition.map_or("", |range| &text[range]);
        Item::new(excerpt(&text[rule.selector], 200), condition, DesignAction::Show(place))
            .aside(name)
    });
    Dialog::new("CSS Rules", Picker::new(items, "The file has no rules."))
}

fn picker(
    sources: &Sources,
    found: Vec<Declaration>,
    when_empty: &'static str,
) -> Picker<DesignAction> {
    let item = |found: Declaration| {
        Item::new(title_of(found.tag), "", DesignAction::Show(found.place()))
            .aside(sources.short_name(&found.place()))
    };
    Picker::new(found.into_iter().map(item), when_empty)
}
