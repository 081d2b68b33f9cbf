//! From a `resourceref` to the element that it names.

use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::missing;
use crate::read::address;
use crate::read::expand::{Instance, Link};
use crate::read::store::{Form, SourceId, Store};
use crate::read::syntax::Kind;
use recto_tree::{ErrorKind, Result, XML_NAMESPACE, nearest};

impl Store {
    /// Whether an element is a `resource` of an assembly, whose `href` names a file of the document.
    pub fn is_resource(&self, element: Instance) -> bool {
        let parent = self.enclosing(element).next();
        self.local_name(element.piece) == "resource"
            && parent.is_some_and(|resources| self.assembly.is_read(resources.piece))
    }

    /// The ID of a resource that names this file and this ID in it, which is empty for the root.
    pub fn resource_for(&mut self, url: &Url, fragment: &str) -> Result<Option<String>> {
        let mut ids = Vec::new();
        for (id, &resource) in self.resources()?.iter() {
            if let Some(href) = self.start_tag_in_place(resource)?.attribute("", "href")
                && href.split_once('#').map_or("", |(_, id)| id) == fragment
                && self.resource_url(resource, href).is_ok_and(|named| named == *url)
            {
                ids.push(id.clone());
            }
        }
        Ok(ids.into_iter().min())
    }

    /// The root of the resource that a module, structure or merge names, if it can be read.
    pub(super) fn found_resource(&mut self, user: Instance) -> Result<Option<Instance>> {
        match self.resource(user) {
            Err(failure) if failure.kind() == ErrorKind::Io => Ok(None),
            found => found,
        }
    }

    /// The root of the resource that `user` names, if it names one, in a use of its own.
    pub(super) fn resource(&mut self, user: Instance) -> Result<Option<Instance>> {
        let start = self.start_tag_in_place(user)?;
        let Some(id) = start.attribute("", "resourceref") else { return Ok(None) };
        let resources = self.resources()?;
        let Some(&resource) = resources.get(id) else {
            let near = nearest(id, resources.keys().map(String::as_str));
            let advice = near.map(|near| format!("; did you mean \"{near}\"?")).unwrap_or_default();
            return Err(missing(format!("no resource has the ID \"{id}\"{advice}")));
        };
        let start = self.start_tag_in_place(resource)?;
        if start.attribute("", "transform").is_some() {
            self.report_unsupported(resource, "a resource's transform");
        } else if start.attribute("", "grammar").is_some() {
            self.report_unsupported(resource, "a resource's grammar");
        }
        // Drafts of DocBook 5.1 had `fileref`.
        let mut content = match start.attribute("", "href").or(start.attribute("", "fileref")) {
            Some(href) => self.file_content(user, resource, href)?,
            None => self.inline_content(user, resource)?,
        };
        content.retain(|instance| self.syntax[instance.piece].kind == Kind::Element);
        match content[..] {
            [root] => Ok(Some(root)),
            _ => {
                Err(missing(format!("the resource \"{id}\" must name a file or hold one element")))
            }
        }
    }

    fn file_content(
        &mut self,
        user: Instance,
        resource: Instance,
        href: &str,
    ) -> Result<Vec<Instance>> {
        let url = self.resource_url(resource, href)?;
        let source = self.file(url, Form::Document, None)?;
        let mut content = Vec::new();
        match href.split_once('#').filter(|(_, id)| !id.is_empty()) {
            Some((_, id)) => self.pointed(user, source, id, &mut content)?,
            None => {
                let usage = self.enter(user, Link::Document, source)?;
                self.instances(Instance { piece: self[source].body.top, usage }, &mut content)?;
            }
        }
        Ok(content)
    }

    fn resource_url(&mut self, resource: Instance, href: &str) -> Result<Url> {
        let base = self.base(resource)?;
        let url = self.loader.resolve(href, Some(&base))?;
        if address::exists(&url) {
            return Ok(url);
        }
        // `assemble.xsl` takes an `xml:base` for a folder even without the closing slash.
        let folder = address::join(&format!("{base}/"), Some(&base))?;
        Ok(Some(address::join(href, Some(&folder))?).filter(address::exists).unwrap_or(url))
    }

    fn inline_content(&mut self, user: Instance, resource: Instance) -> Result<Vec<Instance>> {
        let top = self.top(SourceId::MAIN);
        let onto = self.enter(user, Link::Pointer, SourceId::MAIN)?;
        let mut content = self.read_for(top, resource)?;
        content.retain(|child| self.local_name(child.piece) != "description");
        let rebased =
            |child: Instance| Ok(Instance { usage: self.rebase(child.usage, onto)?, ..child });
        content.into_iter().map(rebased).collect()
    }

    /// The `resource` elements by their IDs. What changes them must have the includes forgotten.
    pub fn resources(&mut self) -> Result<Arc<FxHashMap<String, Instance>>> {
        if let Some(known) = &self.includes.resources {
            return Ok(known.clone());
        }
        let top = self.top(SourceId::MAIN);
        let mut level = self.read_for(top, top)?;
        for name in ["assembly", "resources"] {
            for container in self.named(&std::mem::take(&mut level), name) {
                level.extend(self.read_for(top, container)?);
            }
        }
        let mut resources = FxHashMap::default();
        for resource in self.named(&level, "resource") {
            if let Some(id) = self.start_tag_in_place(resource)?.attribute(XML_NAMESPACE, "id") {
                resources.entry(id.to_string()).or_insert(resource);
            }
        }
        Ok(self.includes.resources.insert(Arc::new(resources)).clone())
    }
}
