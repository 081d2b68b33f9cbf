//! Instructions, and those that make nodes in particular.

use std::mem;

use super::context::{BodyCall, Context};
use super::frame::Frame;
use crate::compile::{Action, DocumentAction, ElementAction, Instruction, NodeName, Site};
use crate::fragment::{Element, Item, LeafText};
use crate::inspect;
use crate::record::{Lookup, SecondaryDocument};
use crate::serialize::OutputFormat;
use recto_tree::{Error, ErrorKind, Name, Result, Scope, code, is_ncname};
use recto_xpath::{Expr, Text, TextBuilder};

impl Frame<'_> {
    #[inline]
    pub(super) fn sequence(&mut self, instructions: &[Instruction]) -> Result<()> {
        self.runtime.add_steps(instructions.len() as u64);
        for instruction in instructions {
            if instruction.site == self.runtime.breakpoint() {
                inspect::reach_breakpoint(self)?;
            }
            if let Err(error) = self.instruction(instruction) {
                return Err(self.locate(error, instruction.site));
            }
        }
        Ok(())
    }

    /// Runs content whose output does not go straight to the result. Says where that output starts.
    #[inline]
    pub(super) fn capture(&mut self, content: &[Instruction]) -> Result<usize> {
        let start = self.runtime.output().len();
        let was_direct = mem::replace(&mut self.context.is_direct, false);
        let result = self.sequence(content);
        self.context.is_direct = was_direct;
        result.map(|()| start)
    }

    #[inline]
    pub(super) fn put_text(&mut self, text: Text, site: Site, raw: bool) {
        if !text.is_empty() {
            let site = self.staged(site);
            self.runtime.output().push(Item::Text { text, site, raw });
        }
    }

    #[inline]
    fn put_attribute(&mut self, name: Name, value: Text, site: Site) {
        let attribute = Item::Attribute(name, self.leaf_text(value), self.staged(site));
        self.runtime.output().push(attribute);
    }

    /// Keeps a leaf's origins only if a stylesheet may read it again, and so show it as text.
    #[inline]
    pub(super) fn leaf_text(&self, text: Text) -> LeafText {
        let is_final =
            || self.context.is_direct && self.runtime.pipeline().is_last(self.context.stage);
        match text.is_generated() || is_final() {
            true => LeafText::Plain(text.shared().clone()),
            false => LeafText::Traced(text.into()),
        }
    }

    /// Wraps the output from `start` up in an element.
    #[inline]
    pub(super) fn close_element(&mut self, start: usize, name: Name, scope: Scope, site: Site) {
        let source = self.runtime.source_of(self.context.node);
        let items = self.runtime.output().drain(start..).collect();
        self.runtime.output().push(Item::Element(Element::new(name, scope, site, source, items)));
    }

    pub(super) fn use_attribute_sets(&mut self, names: &[Name], site: Site) -> Result<()> {
        self.attribute_sets(names, site, &mut Vec::new())
    }

    fn instruction(&mut self, &Instruction { site, ref action }: &Instruction) -> Result<()> {
        match action {
            Action::Text { text, raw } => self.put_text(text.clone().into(), site, *raw),
            Action::ValueOf { select, raw } => {
                let text = self.string(select)?;
                self.put_text(text, site, *raw);
            }
            Action::Choose { branches, otherwise } => {
                for branch in branches {
                    match recto_xpath::boolean(self, &branch.test, self.focus()) {
                        Ok(true) => return self.sequence(&branch.content),
                        Ok(false) => {}
                        Err(error) => return Err(self.locate(error, branch.site)),
                    }
                }
                self.sequence(otherwise)?;
            }
            Action::Bind(slot) => _ = self.slot(*slot)?,
            Action::CallTemplate { name, arguments } => {
                self.call_template(*name, arguments, site)?
            }
            Action::ApplyTemplates(apply) => self.apply_templates(apply, site)?,
            Action::ApplyImports => self.apply_imports(site)?,
            Action::ForEach(each) => self.for_each(each)?,
            Action::Element(element) => self.element(element, site)?,
            Action::Attribute { name, content } => self.attribute(name, content, site)?,
            Action::Comment(content) => self.comment(content)?,
            Action::Instruction { target, content } => {
                self.processing_instruction(target, content, site)?
            }
            Action::Copy { attribute_sets, content } => self.copy(attribute_sets, content, site)?,
            Action::CopyOf(select) => self.copy_of(select, site)?,
            Action::Number(numbering) => self.number(numbering, site)?,
            Action::Message { terminate, content } => self.message(*terminate, content, site)?,
            Action::Document(document) => self.document(document)?,
            Action::Return(binding) => {
                let value = self.value_of(binding)?;
                let result = self.runtime.function_results().last_mut();
                if result.is_some_and(|result| result.replace(value).is_some()) {
                    return Err(failure("a function can give only one func:result"));
                }
            }
            Action::Fail(code, message) => return Err(failure(message).with_code(*code)),
        }
        Ok(())
    }

    fn content_text(&mut self, content: &[Instruction]) -> Result<Text> {
        let start = self.capture(content)?;
        let items: smallvec::SmallVec<[Item; 2]> = self.runtime.output().drain(start..).collect();
        self.runtime.items_text(&items)
    }

    /// The name, or the text that is no name.
    fn node_name(&mut self, name: &NodeName, is_element: bool) -> Result<Result<Name, Text>> {
        Ok(match name {
            NodeName::Fixed(name) => Ok(*name),
            NodeName::Computed { name, namespace, scope } => {
                let text = self.string(name)?;
                let namespace = self.optional_string(namespace.as_ref())?;
                NodeName::resolve(&text, namespace.as_deref(), *scope, is_element).ok_or(text)
            }
        })
    }

    #[inline(never)]
    fn element(&mut self, element: &ElementAction, site: Site) -> Result<()> {
        let start = self.runtime.output().len();
        let name = match self.node_name(&element.name, true)? {
            Ok(name) => name,
            Err(text) => return self.content_without_element(&text, &element.content, site),
        };
        if !element.attribute_sets.is_empty() {
            self.use_attribute_sets(&element.attribute_sets, site)?;
        }
        for (name, value) in &element.attributes {
            let value = self.string(value)?;
            self.put_attribute(*name, value, site);
        }
        self.sequence(&element.content)?;
        self.close_element(start, name, element.scope, self.staged(site));
        Ok(())
    }

    /// XSLT's recovery from a bad element name: the content stays, less its attributes.
    #[cold]
    fn content_without_element(
        &mut self,
        name: &str,
        content: &[Instruction],
        site: Site,
    ) -> Result<()> {
        self.report(
            format!("`{name}` cannot be an element's name, so only its content is kept"),
            code::ELEMENT_NAME,
            site,
        );
        let start = self.capture(content)?;
        let mut pending: Vec<Item> = self.runtime.output().drain(start..).rev().collect();
        while let Some(item) = pending.pop() {
            match item {
                Item::Attribute(..) | Item::Namespace(_) => {}
                Item::Hole(unit) => pending.extend(
                    self.runtime
                        .look_into(unit)?
                        .iter()
                        .flat_map(|items| items.iter().rev().cloned()),
                ),
                item => self.runtime.output().push(item),
            }
        }
        Ok(())
    }

    #[inline(never)]
    fn attribute(&mut self, name: &NodeName, content: &[Instruction], site: Site) -> Result<()> {
        match self.node_name(name, false)? {
            Ok(name) => {
                let value = self.content_text(content)?;
                self.put_attribute(name, value, site);
            }
            Err(text) => self.report(
                format!("`{}` cannot be an attribute's name, so it is left out", text.as_str()),
                code::ATTRIBUTE_NAME,
                site,
            ),
        }
        Ok(())
    }

    fn attribute_sets(&mut self, names: &[Name], site: Site, open: &mut Vec<Name>) -> Result<()> {
        for &name in names {
            if open.iter().any(|outer| outer.expanded() == name.expanded()) {
                return Err(failure(format!("the attribute set `{name}` uses itself"))
                    .with_code(code::CIRCULAR_ATTRIBUTE_SET));
            }
            self.runtime.uses(self.context.stage, Lookup::AttributeSet(name.expanded()));
            let Some(definitions) = self.program.attribute_sets.get(&name.expanded()) else {
                self.report(
                    format!("there is no attribute set called `{name}`"),
                    code::UNKNOWN_ATTRIBUTE_SET,
                    site,
                );
                continue;
            };
            open.push(name);
            for set in definitions {
                self.attribute_sets(&set.uses, site, open)?;
                let context = Context {
                    path: self.fresh_identity(self.focus()),
                    is_direct: false,
                    ..self.inner_context(site)
                };
                self.call_sharing_focus(BodyCall { body: &set.body, context, arguments: &[] })?;
            }
            open.pop();
        }
        Ok(())
    }

    #[inline(never)]
    fn comment(&mut self, content: &[Instruction]) -> Result<()> {
        let text = self.content_text(content)?;
        // XSLT's recovery from text that XML does not allow in a comment.
        let text = with_spaces(text, '-', |rest| rest.is_empty() || rest.starts_with('-'));
        let comment = Item::Comment(self.leaf_text(text));
        self.runtime.output().push(comment);
        Ok(())
    }

    #[inline(never)]
    fn processing_instruction(
        &mut self,
        target: &Expr,
        content: &[Instruction],
        site: Site,
    ) -> Result<()> {
        let target = self.string(target)?;
        if !is_ncname(&target) || target.eq_ignore_ascii_case("xml") {
            self.report(
                format!(
                    "`{}` cannot be a processing instruction's name, so it is left out",
                    target.as_str()
                ),
                code::INSTRUCTION_NAME,
                site,
            );
            return Ok(());
        }
        let data = with_spaces(self.content_text(content)?, '?', |rest| rest.starts_with('>'));
        let data = self.leaf_text(data);
        self.runtime.output().push(Item::Instruction(Name::plain(&target), data));
        Ok(())
    }

    #[inline(never)]
    fn message(&mut self, terminate: bool, content: &[Instruction], site: Site) -> Result<()> {
        let text = self.content_text(content)?.to_string();
        if terminate {
            let message =
                if text.trim().is_empty() { "the stylesheet stopped".into() } else { text };
            return Err(Error::new(ErrorKind::Terminated, message));
        }
        self.report(text, code::MESSAGE, site);
        Ok(())
    }

    #[inline(never)]
    fn document(&mut self, document: &DocumentAction) -> Result<()> {
        let href = self.string(&document.href)?.to_string();
        let mut format = OutputFormat::default();
        for (attribute, value) in &document.format {
            let value = self.string(value)?;
            if !value.is_empty() {
                format.set(attribute, &value, document.scope)?;
            }
        }
        let start = self.capture(&document.content)?;
        let root = Element::root(self.runtime.output().drain(start..).collect());
        self.runtime.add_document(SecondaryDocument { href, format, root });
        Ok(())
    }
}

/// Puts a space after each `mark` that `needs_one` before the rest of the text.
fn with_spaces(text: Text, mark: char, needs_one: fn(&str) -> bool) -> Text {
    let mut spaced = TextBuilder::default();
    let mut done = 0;
    let ends = text.match_indices(mark).map(|(at, mark)| at + mark.len());
    for end in ends.filter(|&end| needs_one(&text[end..])) {
        spaced.push(&text.slice(done..end));
        spaced.push_str(" ");
        done = end;
    }
    spaced.push(&text.slice(done..text.len()));
    spaced.finish()
}

/// A dynamic error. The instruction that it comes from adds the place.
#[cold]
pub fn failure(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Transform, message)
}
