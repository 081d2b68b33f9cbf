//! The names and attributes of assembled elements.

use super::{Part, missing};
use crate::read::build::Start;
use crate::read::expand::Instance;
use crate::read::store::Store;
use crate::read::transclusion;
use recto_tree::{Name, Result, XML_NAMESPACE, is_ncname};

/// The attributes that say how to assemble. The others, such as `os`, go to the result.
const INSTRUCTIONS: [&str; 7] =
    ["chunk", "contentonly", "defaultformat", "omittitles", "renderas", "resourceref", "type"];

impl Store {
    /// Turns the `start` of an assembled element into what the tree shows.
    pub fn assemble_tag(&mut self, shown: Instance, start: &mut Start) -> Result<()> {
        match self.part(shown) {
            Some(Part::Module(module)) => self.module_tag(shown, module, start),
            Some(Part::Merge(module)) => self.merge_tag(module, start),
            Some(Part::UntitledInfo) | None => Ok(()),
        }
    }

    fn module_tag(&mut self, shown: Instance, module: Instance, start: &mut Start) -> Result<()> {
        let is_structure = self.local_name(module.piece) == "structure";
        let renderas = self.property(module, "renderas")?.filter(|name| is_ncname(name));
        let local = match (renderas.as_deref(), start.name.local()) {
            (Some(name), _) => name,
            (None, "structure") => "book",
            (None, "module" | "topic") if !is_structure => "section",
            (None, written) => written,
        };
        if shown == module {
            INSTRUCTIONS.iter().for_each(|name| start.remove("", name));
        } else {
            // Only a topic has a type.
            if start.name.local() == "topic" && local != "topic" {
                start.remove("", "type");
            }
            for attribute in self.start_tag_in_place(module)?.attributes {
                let name = attribute.name;
                if transclusion::is_directive(name) {
                    start.directives.push(attribute);
                } else if !INSTRUCTIONS.contains(&name.qualified())
                    && !name.is(XML_NAMESPACE, "base")
                {
                    start.set(name, &attribute.value);
                }
            }
        }
        start.name = Name::new(start.name.prefix(), local, start.name.uri());
        let assembly = self.enclosing(module).last().filter(|_| is_structure);
        if let Some(assembly) = assembly
            && let Some(version) = self.start_tag_in_place(assembly)?.attribute("", "version")
        {
            start.set(Name::plain("version"), version);
        }
        Ok(())
    }

    fn merge_tag(&mut self, module: Instance, start: &mut Start) -> Result<()> {
        start.name = Name::new(start.name.prefix(), "info", start.name.uri());
        start.remove("", "resourceref");
        let Some(root) = self.found_resource(module)? else { return Ok(()) };
        for info in self.written_children(root, "info")? {
            for attribute in self.start_tag_in_place(info)?.attributes {
                if start.attribute(attribute.name.uri(), attribute.name.local()).is_none() {
                    start.set(attribute.name, &attribute.value);
                }
            }
        }
        Ok(())
    }

    /// Reports what a module asks for in vain.
    pub(super) fn check_module(&mut self, module: Instance) -> Result<()> {
        for name in ["filterin", "filterout"] {
            for filter in self.written_children(module, name)? {
                self.report_unsupported(filter, &format!("<{name}>"));
            }
        }
        for holder in [vec![module], self.written_children(module, "output")?].concat() {
            let start = self.start_tag_in_place(holder)?;
            let is_asked = |name: &&str| {
                let value = start.attribute("", name);
                value.is_some_and(|value| {
                    !matches!(value, "auto" | "0") && (value != "false" || *name == "chunk")
                })
            };
            if let Some(name) =
                ["transform", "suppress", "file", "chunk"].into_iter().find(is_asked)
            {
                self.report_unsupported(holder, &format!("the attribute {name}"));
            }
        }
        let start = self.start_tag_in_place(module)?;
        self.report_misuse(module, transclusion::misuse(&start.attributes));
        let needs_name =
            start.attribute("", "resourceref").is_none() && start.name.local() == "module";
        match self.property(module, "renderas")? {
            Some(name) if !is_ncname(&name) => {
                self.report(
                    module,
                    missing(format!("renderas=\"{name}\" names no DocBook element")),
                );
            }
            None if needs_name => {
                self.report(module, missing("a module needs resourceref or renderas"))
            }
            _ => {}
        }
        Ok(())
    }

    pub(super) fn is_set(&mut self, module: Instance, name: &str) -> Result<bool> {
        Ok(matches!(self.property(module, name)?.as_deref(), Some("true" | "1" | "yes")))
    }

    /// A setting from the `output` for the structure's default format, or else from the first that
    /// has it, or else from the module itself.
    fn property(&mut self, module: Instance, name: &str) -> Result<Option<String>> {
        let mut first = None;
        for output in self.written_children(module, "output")? {
            let start = self.start_tag_in_place(output)?;
            let Some(value) = start.attribute("", name).map(String::from) else { continue };
            let formats = start.attribute("", "outputformat").or(start.attribute("", "format"));
            let default = self.default_format(module)?;
            let mut formats = formats.unwrap_or_default().split([';', ' ']);
            if formats.any(|format| default.as_deref() == Some(format)) {
                return Ok(Some(value));
            }
            first.get_or_insert(value);
        }
        Ok(first.or(self.start_tag_in_place(module)?.attribute("", name).map(String::from)))
    }

    fn default_format(&mut self, module: Instance) -> Result<Option<String>> {
        let structure = (self.chain(module))
            .flat_map(|inner| std::iter::once(inner).chain(self.enclosing(inner)))
            .find(|outer| self.local_name(outer.piece) == "structure");
        let start = self.start_tag_in_place(structure.unwrap_or(module))?;
        Ok(start.attribute("", "defaultformat").map(String::from))
    }

    fn written_children(&mut self, parent: Instance, local: &str) -> Result<Vec<Instance>> {
        let mut children = Vec::new();
        self.instances(parent, &mut children)?;
        Ok(self.named(&children, local))
    }
}
