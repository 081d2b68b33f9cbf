//! The children of assembled elements. DocBook XSL's `assemble.xsl` is the model for their order.

use rustc_hash::FxHashSet;

use super::{Part, missing};
use crate::read::expand::Instance;
use crate::read::store::Store;
use crate::read::syntax::Kind;
use recto_tree::{ErrorKind, Result, code};

const TITLES: [&str; 3] = ["title", "subtitle", "titleabbrev"];

/// The children of a module that are about it, not in it.
const SETTINGS: [&str; 6] = ["output", "filterin", "filterout", "info", "merge", "revhistory"];

impl Store {
    /// Appends what a module or structure stands for among the children of `parent`.
    pub(super) fn module_instances(
        &mut self,
        parent: Instance,
        module: Instance,
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        self.clear_problem(module.piece);
        self.check_module(module)?;
        let root = self.reported_resource(module)?;
        if let Some(root) = root
            && self.local_name(module.piece) == "module"
            && self.is_set(module, "contentonly")?
        {
            self.resource_content(parent, module, root, false, children)?;
            let content = self.read_for(parent, module)?;
            for merge in self.named(&content, "merge") {
                self.report_unsupported(merge, "<merge> together with contentonly");
            }
            return self.own_content(parent, &content, children);
        }
        let shown = root.unwrap_or(module);
        self.assembly.parts.insert(shown, Part::Module(module));
        children.push(shown);
        Ok(())
    }

    pub(super) fn module_children(
        &mut self,
        shown: Instance,
        module: Instance,
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        let content = self.read_for(shown, module)?;
        let merge = self.named(&content, "merge").first().copied();
        if let Some(merge) = merge {
            self.assembly.parts.insert(merge, Part::Merge(module));
            children.push(merge);
        }
        if shown != module {
            self.resource_content(shown, module, shown, merge.is_some(), children)?;
        }
        self.own_content(shown, &content, children)
    }

    /// Each source of metadata gives the elements whose names no earlier one has.
    pub(super) fn merge_children(
        &mut self,
        merge: Instance,
        module: Instance,
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        self.clear_problem(merge.piece);
        let mut layers = vec![self.read_for(merge, merge)?];
        if let Some(root) = self.reported_resource(merge)? {
            layers.push(match self.local_name(root.piece) {
                "info" => self.read_for(merge, root)?,
                _ => self.metadata(merge, root)?,
            });
            if layers[1].is_empty() {
                self.report(merge, missing("the resource of this merge has no <info>"));
            }
        }
        if let Some(root) = self.found_resource(module)? {
            let mut layer = self.metadata(merge, root)?;
            if self.is_set(module, "omittitles")? {
                layer.retain(|&child| !self.is_title(child));
            }
            layers.push(layer);
        }
        let mut given = FxHashSet::default();
        for layer in layers {
            let name = |child: &Instance| self.local_name(child.piece);
            children.extend(layer.iter().filter(|child| !given.contains(name(child))));
            given.extend(layer.iter().map(name).filter(|name| !name.is_empty()));
        }
        Ok(())
    }

    pub(super) fn untitled_children(
        &mut self,
        info: Instance,
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        let content = self.read_for(info, info)?;
        children.extend(content.into_iter().filter(|&child| !self.is_title(child)));
        Ok(())
    }

    /// The titles of a resource's root, and what its `info` holds.
    fn metadata(&mut self, merge: Instance, root: Instance) -> Result<Vec<Instance>> {
        let mut metadata = Vec::new();
        for child in self.read_for(merge, root)? {
            if self.is_title(child) {
                metadata.push(child);
            } else if self.local_name(child.piece) == "info" {
                metadata.extend(self.read_for(merge, child)?);
            }
        }
        Ok(metadata)
    }

    /// With `is_merged`, the titles and the `info` are shown by the module's `merge`.
    fn resource_content(
        &mut self,
        parent: Instance,
        module: Instance,
        root: Instance,
        is_merged: bool,
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        let omits_titles = self.is_set(module, "omittitles")?;
        let content = self.read_for(parent, root)?;
        let infos = self.named(&content, "info");
        if omits_titles && !is_merged {
            self.assembly.parts.extend(infos.iter().map(|&info| (info, Part::UntitledInfo)));
        }
        let is_hidden = |child: Instance| {
            (is_merged || omits_titles) && self.is_title(child)
                || is_merged && infos.contains(&child)
        };
        children.extend(self.without(&content, is_hidden));
        Ok(())
    }

    /// Appends the modules in a module, given its `content`, and any elements written beside them.
    fn own_content(
        &mut self,
        parent: Instance,
        content: &[Instance],
        children: &mut Vec<Instance>,
    ) -> Result<()> {
        let own = self.without(content, |child| SETTINGS.contains(&self.local_name(child.piece)));
        // The space between modules is shown, so that commands can keep the assembly indented. In
        // a module without any, it might end up in a listing.
        if own.iter().any(|child| self.syntax[child.piece].kind == Kind::Element) {
            for child in own {
                match self.local_name(child.piece) {
                    "module" => self.module_instances(parent, child, children)?,
                    _ => children.push(child),
                }
            }
        }
        Ok(())
    }

    /// `content` without the hidden elements. The space and comments before those go too, or what
    /// is inserted at the start would be written in front of a title.
    fn without(&self, content: &[Instance], is_hidden: impl Fn(Instance) -> bool) -> Vec<Instance> {
        let head = content.iter().rposition(|&child| is_hidden(child)).unwrap_or(0);
        let is_filler = |child: Instance| match self.syntax[child.piece].kind {
            Kind::Comment => true,
            kind => kind.is_text() && recto_tree::is_blank(self.syntax.spelling(child.piece)),
        };
        let is_shown = |&(index, child): &(usize, Instance)| {
            !is_hidden(child) && (index >= head || !is_filler(child))
        };
        content.iter().copied().enumerate().filter(is_shown).map(|(_, child)| child).collect()
    }

    fn is_title(&self, child: Instance) -> bool {
        TITLES.contains(&self.local_name(child.piece))
    }

    /// Like [`Store::found_resource`], but says why there is none.
    fn reported_resource(&mut self, user: Instance) -> Result<Option<Instance>> {
        match self.resource(user) {
            Err(failure) if failure.kind() == ErrorKind::Io => {
                self.report(user, failure.with_code(code::MISSING_PART));
                Ok(None)
            }
            found => found,
        }
    }
}
