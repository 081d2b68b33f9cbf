//! The commands that write into the user's customization layer, and make one if there is none.

use std::io::{ErrorKind, Write};
use std::path::PathBuf;

use recto_design::layer;
use recto_design::sources::{Module, Place, Sources, css, parameters};
use recto_engine::Result;
use recto_session::refusal;
use recto_session::stored::{self, io_error};
use recto_xml::{readable_reference, relative_reference};
use url::Url;

use super::Designer;
use crate::session::Session;

/// The parameters by which DocBook XSL and the bundled stylesheets link CSS files.
const CSS_PARAMETERS: [&str; 2] = ["html.stylesheet", "css"];

const EMPTY_CSS: &str = "/* These rules come after the stylesheet's own. */\n";

impl Designer {
    /// Copies the declaration or the CSS rule at a place to where the user can change it.
    pub(super) fn override_at(&mut self, place: &Place, session: &mut Session) -> Result<()> {
        let buffer = &self.files.sources.buffers[place.file];
        if buffer.is_css() {
            let rules = css::rules(buffer.text());
            let rule = rules.iter().find(|rule| rule.range.contains(&place.range.start));
            return self
                .add_css(rule.map(|rule| rule.standalone(buffer.text())).as_deref(), session);
        }
        let found = self
            .files
            .sources
            .declaration_at(place)
            .filter(|found| found.tag.attribute("href").is_none());
        let found =
            found.ok_or_else(|| refusal("Put the caret in a template of the stylesheet first"))?;
        let module = found.module;
        if self.files.sources.is_layer(module) {
            self.panes.stylesheet.go_to(place.clone());
            return Ok(());
        }
        let rest = buffer
            .text()
            .get(place.range.start..found.tag.range.end)
            .unwrap_or_default()
            .to_owned();
        let layer = self.layer_over(module, session)?;
        let loader = session.loader().clone();
        let copy = self.edit_layer(layer, session, |sources| {
            layer::copy_into(sources, layer, place, &loader)
        })?;
        // The caret keeps its place in the template, as far as the copy has the same text.
        let found = self
            .files
            .sources
            .declaration_at(&copy)
            .filter(|found| found.tag.source().ends_with(&rest));
        self.panes
            .stylesheet
            .go_to(found.map_or(copy, |found| Place::at(layer, found.tag.range.end - rest.len())));
        Ok(())
    }

    /// Moves the presentation's values into the layer.
    pub(super) fn write_parameters(&mut self, session: &mut Session) -> Result<()> {
        let values = session.presentation().config.parameters.clone();
        let mut declared = parameters::all(&self.files.sources);
        declared.retain(|parameter| values.contains_key(&parameter.name));
        if declared.is_empty() {
            return Err(refusal("Change a parameter first"));
        }
        declared
            .iter()
            .try_for_each(|found| self.write_parameter(&found.name, &values[&found.name], session))
    }

    /// Goes to `rule` in the user's own CSS, after adding it if it is not there.
    pub(super) fn add_css(&mut self, rule: Option<&str>, session: &mut Session) -> Result<()> {
        let file = self.own_css(session)?;
        let buffer = &mut self.files.sources.buffers[file];
        let mut offset = buffer.text().len();
        if let Some(rule) = rule {
            let head = format!("\n{}{{", rule.split('{').next().unwrap_or_default());
            if !buffer.text().contains(&head) {
                buffer.set_text(format!("{}\n\n{rule}\n", buffer.text().trim_end()));
            }
            let start = buffer.text().rfind(&head).map_or(0, |at| at + head.len());
            let body = buffer.text()[start..].split('}').next().unwrap_or_default();
            offset = start + body.rfind('\n').unwrap_or(body.len());
            self.files.pass_on(file, session)?;
        }
        self.panes.stylesheet.go_to(Place::at(file, offset));
        Ok(())
    }

    /// Writes the bundled stylesheets into a new folder beside the document, and has the layer
    /// import them from there. Any XSLT processor can then run it.
    pub(super) fn unpack(&mut self, session: &mut Session) -> Result<()> {
        let top =
            self.files.sources.modules.iter().rfind(|module| module.file == module.main).copied();
        let top = top.filter(|top| is_bundled(self.files.sources.buffers[top.file].url.as_str()));
        if let Some(top) = top {
            self.layer_over(top, session)?;
        }
        let own = self
            .files
            .sources
            .declarations()
            .filter(|found| !self.files.sources.buffers[found.module.file].is_installed);
        let links = own.filter(|found| found.tag.attribute("href").is_some_and(is_bundled));
        let links: Vec<_> = links
            .filter_map(|found| Some((found.module.file, found.tag.value_range("href")?)))
            .collect();
        if links.is_empty() {
            return Err(refusal("This page uses no bundled stylesheet"));
        }
        let folder =
            numbered(session, "stylesheets", "").find(|path| !path.exists()).unwrap_or_default();
        for (name, bytes) in recto_xml::bundled_files() {
            stored::write_bytes(&folder.join(name), bytes)?;
        }
        for (file, range) in links.into_iter().rev() {
            let buffer = &self.files.sources.buffers[file];
            let bundled = session.loader().resolve(&buffer.text()[range.clone()], None)?;
            let target = recto_xml::file_url(&folder.join(bundled.path().trim_start_matches('/')))?;
            let href = relative_reference(&target, &buffer.url);
            let place = Place::at(file, range.start);
            self.edit_layer(file, session, |sources| {
                sources.buffers[file].replace(range, &layer::escaped(&href));
                Ok(())
            })?;
            self.panes.stylesheet.go_to(place);
        }
        Ok(())
    }

    /// The last CSS file of the page that can be edited. If there is none, the layer links a new one.
    fn own_css(&mut self, session: &mut Session) -> Result<usize> {
        let is_own = |&file: &usize| !self.files.sources.buffers[file].is_installed;
        if let Some(file) = self.files.sources.css.iter().copied().rfind(is_own) {
            return Ok(file);
        }
        let declared = parameters::all(&self.files.sources);
        let parameter = CSS_PARAMETERS
            .iter()
            .find_map(|name| declared.iter().find(|found| found.name == *name));
        let parameter = parameter.ok_or_else(|| {
            refusal("This stylesheet has no parameter that links a CSS file. Add a link element to its head")
        })?;
        let url = self.file_beside(session, "style", ".css", EMPTY_CSS, EMPTY_CSS.trim_end())?;
        let linked = session
            .presentation()
            .config
            .parameters
            .get(&parameter.name)
            .unwrap_or(&parameter.default);
        let own = relative_reference(&url, session.document().url());
        let mut names: Vec<_> = linked.split_whitespace().filter(|&name| name != own).collect();
        names.push(&own);
        self.write_parameter(&parameter.name, &names.join(" "), session)?;
        self.files.sources.open(&url, false, session.loader())
    }

    fn write_parameter(&mut self, name: &str, value: &str, session: &mut Session) -> Result<()> {
        let parameter =
            parameters::all(&self.files.sources).into_iter().find(|found| found.name == name);
        let found = parameter
            .as_ref()
            .and_then(|parameter| self.files.sources.declaration_at(&parameter.place));
        let module =
            found.ok_or_else(|| refusal(format!("The stylesheet has no parameter {name}")))?.module;
        let layer = if self.files.sources.is_layer(module) {
            module.file
        } else {
            self.layer_over(module, session)?
        };
        let is_numeric = parameter.is_some_and(|parameter| parameter.is_numeric);
        self.edit_layer(layer, session, |sources| {
            layer::set_parameter(&mut sources.buffers[layer], name, value, is_numeric)
        })?;
        session.presentation_mut().set_parameter(name.into(), None);
        if let Some(written) = self.files.sources.named(&["param"], name) {
            self.panes.stylesheet.go_to(written.place());
        }
        Ok(())
    }

    /// Changes the layer's text in one step or not at all, and lets the page follow.
    fn edit_layer<T>(
        &mut self,
        layer: usize,
        session: &mut Session,
        edit: impl FnOnce(&mut Sources) -> Result<T>,
    ) -> Result<T> {
        let before = self.files.sources.buffers[layer].text().to_owned();
        let outcome = edit(&mut self.files.sources);
        self.files.sources.buffers[layer].end_step(before, outcome.is_ok());
        let outcome = outcome?;
        self.files.pass_on(layer, session)?;
        self.load_sources(session);
        Ok(outcome)
    }

    /// The user's own module that outranks `module`. If there is none, a layer takes the place of
    /// its stylesheet in every presentation that has that.
    fn layer_over(&mut self, module: Module, session: &mut Session) -> Result<usize> {
        let main = &self.files.sources.buffers[module.main];
        if !main.is_installed && self.files.sources.is_imported(module) {
            return Ok(module.main);
        }
        let resolves = |stage: &&String| {
            session.loader().resolve(stage, Some(session.document().url())).as_ref()
                == Ok(&main.url)
        };
        let imported =
            session.presentation().config.stages().find(resolves).cloned().unwrap_or_default();
        // Other XSLT processors refuse an address with a space or a letter outside ASCII.
        let href = match imported.contains(|c: char| !c.is_ascii_graphic()) {
            true => relative_reference(&main.url, session.document().url()),
            false => imported.clone(),
        };
        let url = self.file_beside(
            session,
            "layer",
            ".xsl",
            &layer::empty(&href),
            &layer::import(&href),
        )?;
        let reference = readable_reference(&relative_reference(&url, session.document().url()));
        for index in 0..session.presentations().len() {
            let config = &mut session.presentations_mut()[index].config;
            let mut stages = std::iter::once(&mut config.stylesheet).chain(&mut config.then);
            if let Some(stage) = stages.find(|stage| **stage == imported) {
                *stage = reference.clone();
                session.restart(index);
            }
        }
        self.load_sources(session);
        let layer = self.files.sources.open(&url, false, session.loader())?;
        let tree = session.tree();
        let namespace = tree.document_element().map_or("", |root| tree.name(root).uri());
        self.edit_layer(layer, session, |sources| {
            layer::bind_document(&mut sources.buffers[layer], namespace)
        })?;
        Ok(layer)
    }

    /// A file such as `guide-layer.xsl` beside the document: an earlier one that holds `sign`, or
    /// else a new one with `text`. No file is ever replaced.
    fn file_beside(
        &self,
        session: &Session,
        role: &str,
        extension: &str,
        text: &str,
        sign: &str,
    ) -> Result<Url> {
        for path in numbered(session, role, extension) {
            let url = recto_xml::file_url(&path)?;
            if self.is_document_a_draft || self.files.sources.lies_with_the_system(&url) {
                return Err(refusal(
                    "Save the document in a folder of your own first: the layer goes beside it",
                ));
            }
            match std::fs::File::create_new(&path)
                .and_then(|mut file| file.write_all(text.as_bytes()))
            {
                Ok(()) => return Ok(url),
                Err(error) if error.kind() != ErrorKind::AlreadyExists => {
                    return Err(io_error("make", &path, &error));
                }
                Err(_) if std::fs::read_to_string(&path).is_ok_and(|old| old.contains(sign)) => {
                    return Ok(url);
                }
                Err(_) => {}
            }
        }
        Err(refusal("There is no free name beside the document"))
    }
}

/// Names beside the document: `guide-layer.xsl`, `guide-layer-2.xsl` and so on.
fn numbered(session: &Session, role: &str, extension: &str) -> impl Iterator<Item = PathBuf> {
    let stem = session.path().file_stem().unwrap_or_default().to_string_lossy();
    let suffixes =
        std::iter::once(String::new()).chain((2..u16::MAX).map(|number| format!("-{number}")));
    suffixes.map(move |suffix| session.folder().join(format!("{stem}-{role}{suffix}{extension}")))
}

fn is_bundled(reference: &str) -> bool {
    reference.starts_with("builtin:")
}
