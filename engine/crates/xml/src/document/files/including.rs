//! Writes includes, and in an assembly modules, for files that exist or are new.

use std::ops::RangeInclusive;

use url::Url;

use crate::Parsed;
use crate::document::locate::{Gap, SiblingRange};
use crate::document::{Document, Point, refusal};
use crate::read::address::{self, readable};
use crate::read::expand::Instance;
use crate::read::include::XINCLUDE_NAMESPACE;
use crate::read::lexical::{escape_attribute, tag_name};
use recto_tree::{NodeId, Result, is_blank, is_name_char};

/// What to include of a file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum IncludedPart {
    /// Its root element.
    Root,
    /// The element with this ID.
    Element(String),
    /// All of it, as plain text.
    Text,
    /// These lines, counted from 1, as plain text. They may end at `usize::MAX`.
    Lines(RangeInclusive<usize>),
}

impl Document {
    /// Reads another XML file as an include would, with the unsaved edits that this document has.
    pub fn read_for_inclusion(&self, url: &Url) -> Result<Parsed> {
        let loader = self.loader().clone().with_assemblies(false);
        self.text_of(url).map_or_else(|| loader.read(url), |text| loader.parse(&text, url))
    }

    /// The innermost element, at or around a node, that a module or structure of an assembly makes.
    pub fn module_around(&self, node: NodeId) -> Option<NodeId> {
        let mut around =
            self.tree().ancestors_or_self(node).filter(|&it| self.tree().is_element(it));
        around.find(|&element| self.store.is_module(self.view.origin(element)))
    }

    /// Includes a part of an existing file at `point`. Between the modules of an assembly, it
    /// becomes one more module. Returns the new children other than text.
    pub fn include(&mut self, point: Point, url: &Url, part: &IncludedPart) -> Result<Vec<NodeId>> {
        let insertion = self.locator().range_at(point)?;
        self.transaction(|document| {
            let gap = document.gap_for_include(&insertion)?;
            let href = readable(&address::relative(url, &document.store.base(gap.container)?));
            document.write_include(insertion.parent, gap, &href, part)
        })
    }

    /// Includes a new file at `point`, and returns its root. `xml` is that element, in the
    /// namespaces in scope there. The file is written when the document is saved.
    pub fn add_included_file(&mut self, point: Point, href: &str, xml: &str) -> Result<NodeId> {
        let insertion = self.locator().range_at(point)?;
        self.transaction(|document| {
            let gap = document.gap_for_include(&insertion)?;
            let url = address::join(href, Some(&document.store.base(gap.container)?))?;
            let text = document.new_file_text(insertion.parent, &url, xml.trim_ascii());
            document.create_file(url, &text)?;
            let nodes = document.write_include(insertion.parent, gap, href, &IncludedPart::Root)?;
            let root = nodes.into_iter().find(|&node| document.tree().is_element(node));
            root.ok_or_else(|| refusal("the file needs a root element"))
        })
    }

    fn gap_for_include(&mut self, insertion: &SiblingRange) -> Result<Gap> {
        if !self.store.loader.xinclude {
            return Err(refusal("the document was opened without XInclude"));
        }
        self.split_at_ends(insertion)?;
        Ok(self.locator().gap(insertion))
    }

    fn write_include(
        &mut self,
        parent: NodeId,
        gap: Gap,
        href: &str,
        part: &IncludedPart,
    ) -> Result<Vec<NodeId>> {
        let is_xml = matches!(part, IncludedPart::Root | IncludedPart::Element(_));
        let tag = match is_xml && self.store.is_frame(gap.container.piece) {
            true => self.module_tag(gap.container, href, part)?,
            false => self.include_tag(gap.container, href, part)?,
        };
        let nodes = self.insert_fragment(parent, gap, &tag)?;
        let syntax = &self.store.syntax;
        let written =
            gap.before.map_or(syntax[gap.container.piece].last, |next| syntax[next].previous);
        match written.and_then(|piece| self.store.problems.get(&piece)) {
            Some(problem) => Err(refusal(problem.error.message())),
            None => Ok(nodes),
        }
    }

    /// An element is named by `xpointer`, which tools without XInclude 1.1 understand too.
    fn include_tag(
        &mut self,
        container: Instance,
        href: &str,
        part: &IncludedPart,
    ) -> Result<String> {
        let declaration = match self.scope_inside(container)?.uri("xi") {
            Some(XINCLUDE_NAMESPACE) => String::new(),
            _ => attribute("xmlns:xi", XINCLUDE_NAMESPACE),
        };
        let selection = match part {
            IncludedPart::Root => String::new(),
            IncludedPart::Element(id) => attribute("xpointer", id),
            IncludedPart::Text => attribute("parse", "text"),
            IncludedPart::Lines(lines) => {
                let before = lines.start().saturating_sub(1);
                let last = Some(*lines.end()).filter(|&last| last < usize::MAX);
                let last = last.map(|last| last.to_string()).unwrap_or_default();
                attribute("parse", "text") + &attribute("fragid", &format!("line={before},{last}"))
            }
        };
        Ok(format!("<xi:include{declaration}{}{selection}/>", attribute("href", href)))
    }

    /// A module for the frame `container`. Its resource is added, unless the assembly has it.
    fn module_tag(
        &mut self,
        container: Instance,
        href: &str,
        part: &IncludedPart,
    ) -> Result<String> {
        let url = address::join(href, Some(&self.store.base(container)?))?;
        let fragment = if let IncludedPart::Element(id) = part { id.as_str() } else { "" };
        let id = match self.store.resource_for(&url, fragment)? {
            Some(known) => known,
            None => self.add_resource(&url, fragment)?,
        };
        Ok(format!("<{}module{}/>", self.prefix_of(container), attribute("resourceref", &id)))
    }

    /// Adds a resource after the latest one, on a line like its own. Returns the new ID.
    fn add_resource(&mut self, url: &Url, fragment: &str) -> Result<String> {
        let resources = self.store.resources()?;
        let latest = resources.values().max_by_key(|resource| resource.piece);
        let latest =
            self.store.written(*latest.ok_or_else(|| refusal("the assembly has no resources"))?);
        let gap = self.locator().gap_after(latest);

        let file = url.path().rsplit('/').next().unwrap_or_default();
        let stem =
            if fragment.is_empty() { file.split('.').next().unwrap_or(file) } else { fragment };
        // The underscore keeps it apart from the IDs of topics, and lets it start with a digit.
        let stem: String =
            format!("_{}", readable(stem)).chars().filter(|&c| is_name_char(c)).collect();
        let mut id = stem.clone();
        for number in 2.. {
            if !resources.contains_key(&id) {
                break;
            }
            id = format!("{stem}-{number}");
        }

        let mut href = readable(&address::relative(url, &self.store.base(gap.container)?));
        href.extend(["#", fragment].into_iter().filter(|_| !fragment.is_empty()));
        let syntax = &self.store.syntax;
        let before = syntax[latest.piece].previous.map(|piece| syntax.value(piece).into_owned());
        let space = before.filter(|text| is_blank(text)).unwrap_or_default();
        let indent = &space[space.rfind('\n').unwrap_or(0)..];
        let attributes = attribute("xml:id", &id) + &attribute("href", &href);
        let tag = format!("{indent}<{}resource{attributes}/>", self.prefix_of(gap.container));
        self.place_fragment(NodeId::ROOT, gap, &tag)?;
        self.store.includes.forget();
        // This derives the whole tree again, and must not be taken for the module's own change.
        self.sync_tree()?;
        Ok(id)
    }

    /// The prefix of an element's name with its colon, or nothing.
    fn prefix_of(&self, element: Instance) -> &str {
        let name = tag_name(self.store.syntax.spelling(element.piece));
        &name[..name.find(':').map_or(0, |colon| colon + 1)]
    }
}

fn attribute(name: &str, value: &str) -> String {
    format!(" {name}=\"{}\"", escape_attribute(value, '"'))
}
