//! Reads the four kinds of markup declaration: elements, attribute lists, entities and notations.

use std::borrow::Cow;
use std::sync::Arc;

use url::Url;

use super::{Input, Origin, Reader, malformed};
use crate::dtd::words::Words;
use crate::dtd::{
    AttributeDecl, AttributeDefault, ContentModel, Entity, EntityValue, ExternalId, ValueContext,
};
use crate::limits;
use crate::read::lexical::{leading_name, unify_line_ends};
use crate::read::places::Fault;
use crate::read::prolog::sgml;
use recto_tree::{Error, ErrorKind, Result};

impl Reader<'_> {
    /// Reads the declaration that `rest`, at `at` in the input, starts with. Returns its length.
    pub(super) fn declaration(&mut self, input: Input, at: usize, rest: &str) -> Result<usize> {
        let keyword = leading_name(&rest[2..]);
        let start = 2 + keyword.len();
        let unknown_before = self.unknown_references;
        let (body, length) = self
            .expanded_until(&rest[start..], b'>')?
            .ok_or_else(|| malformed("the declaration is never closed"))?;
        // With a part of it unknown, the rest need not make sense.
        if self.unknown_references > unknown_before {
            return Ok(start + length);
        }
        let is_literal = matches!(body, Cow::Borrowed(_));
        if !is_literal && input.is_internal_subset() {
            self.note_inner_reference();
        }
        let mut words = Words::new(&body);
        match keyword {
            "ENTITY" => {
                let end = is_literal.then_some(at + start + body.len());
                self.entity(input, end, &mut words)?;
            }
            "ELEMENT" => self.element(input, &mut words)?,
            "ATTLIST" => self.attribute_list(input, &mut words)?,
            "NOTATION" => self.notation(&mut words),
            _ => return Err(malformed(&format!("\"<!{keyword}\" is not a declaration in XML"))),
        }
        self.note_flaws(words);
        Ok(start + length)
    }

    fn element(&mut self, input: Input, words: &mut Words) -> Result<()> {
        let name = words.required_name("the element's name");
        let text = words.rest;
        if ["- ", "O ", "o "].iter().any(|mark| text.starts_with(mark)) {
            return Err(sgml(0, "the declaration has tag omission marks").unplaced());
        }
        words.space_before("the content model");
        let model = ContentModel::parse(text).map_err(malformed)?;
        self.check_element(name, &model);
        let element = self.dtd.elements.entry(name.into()).or_default();
        if element.model.is_none() {
            element.model = Some(text.into());
            if input.is_internal_subset() {
                self.dtd.internal.elements.insert(name.into());
            }
        }
        Ok(())
    }

    fn attribute_list(&mut self, input: Input, words: &mut Words) -> Result<()> {
        let name = words.required_name("the element's name");
        let mut list = Vec::new();
        let mut context =
            ValueContext { dtd: &self.dtd, budget: &mut self.budget, undeclared: Vec::new() };
        while !words.rest.is_empty() {
            list.push(AttributeDecl::parse(words, &mut context).map_err(Fault::unplaced)?);
        }
        for entity in context.undeclared {
            let message =
                format!("the entity \"{entity}\" must be declared before a default value uses it");
            if self.dtd.is_open {
                self.violation(|| message);
            } else {
                words.flaws.push(message);
            }
        }
        let element = self.dtd.elements.entry(name.into()).or_default();
        let earlier = element.attributes.len();
        if earlier + list.len() > limits::ATTRIBUTES {
            let message =
                format!("more than {} attributes are declared for <{name}>", limits::ATTRIBUTES);
            return Err(Error::new(ErrorKind::Limit, message));
        }
        element.attributes.reserve_exact(list.len());
        for mut attribute in list {
            // As in libxml2, a default still declares a namespace, which the names need.
            if !self.loader.default_attributes && !attribute.name.starts_with("xmlns") {
                attribute.default = AttributeDefault::Implied;
            }
            if element.attribute(&attribute.name).is_none() {
                if input.is_internal_subset() {
                    self.dtd.internal.attributes.insert((name.into(), attribute.name.clone()));
                }
                element.attributes.push(attribute);
            }
        }
        self.check_attributes(name, earlier);
        Ok(())
    }

    /// `end` is the offset in the input at which `words` end, if they stand there as they are.
    fn entity(&mut self, input: Input, end: Option<usize>, words: &mut Words) -> Result<()> {
        if words.rest.starts_with('%') {
            words.space_before("\"%\"");
        }
        let is_parameter = words.eat("%");
        let name = words.unprefixed_name("the entity's name");
        let start = end.map(|end| end - words.rest.len() + 1);
        let mut definition = None;
        let value = if let Some(literal) = words.literal("the entity's value") {
            definition = start
                .filter(|_| !self.is_installed(input.url))
                .and_then(|start| input.definition(start..start + literal.len()));
            if input.is_internal_subset() && super::parameters::has_reference(literal) {
                self.note_inner_reference();
            }
            let mut text = String::with_capacity(literal.len());
            self.literal(&unify_line_ends(literal), &mut text)?;
            Some(EntityValue::Internal(text.into()))
        } else {
            external_id(words, input.url)?.map(|id| self.external_value(id, is_parameter, words))
        };
        let value = value.filter(|_| !name.is_empty() && words.rest.is_empty());
        let value = value.ok_or_else(|| {
            malformed("an entity has a name, then a quoted value or a file's identifiers")
        })?;
        if is_parameter {
            self.parameters.entry(name.into()).or_insert(value);
        } else if !self.dtd.entities.contains_key(name) {
            self.dtd.entities.insert(name.into(), Entity { value, definition });
            if input.is_internal_subset() {
                self.dtd.internal.entities.insert(name.into());
            }
        }
        Ok(())
    }

    /// Reads the notation, if any, that follows an entity's identifiers.
    fn external_value(
        &mut self,
        id: ExternalId,
        is_parameter: bool,
        words: &mut Words,
    ) -> EntityValue {
        if !words.rest.starts_with("NDATA") {
            return EntityValue::External(id.into());
        }
        words.space_before("NDATA");
        words.eat("NDATA");
        if is_parameter {
            words.flaws.push("a parameter entity cannot have NDATA".into());
        }
        self.check_notation_use(words.unprefixed_name("the notation's name"));
        EntityValue::Unparsed(id.into())
    }

    /// Nothing but validity depends on a notation, so no fault in one keeps the rest from being read.
    fn notation(&mut self, words: &mut Words) {
        let name = words.unprefixed_name("the notation's name");
        let is_identified = identifiers(words).is_some_and(|ids| ids != (None, None));
        if !is_identified || !words.rest.is_empty() {
            let form = "a notation has a name, then PUBLIC or SYSTEM with quoted identifiers";
            words.flaws = vec![form.into()];
        }
        if !self.notations.insert(name.into()) {
            self.violation(|| format!("the notation \"{name}\" is declared twice"));
        }
    }

    fn note_inner_reference(&mut self) {
        self.flaw(
            "in the DOCTYPE itself a parameter entity can stand only between declarations; \
             move this one to a file of declarations",
        );
    }
}

impl Input<'_> {
    pub(super) fn is_internal_subset(self) -> bool {
        matches!(self.origin, Origin::Doctype(_))
    }
}

/// Reads `SYSTEM "…"` or `PUBLIC "…" "…"` if one comes next.
pub(super) fn external_id(words: &mut Words, base: &Arc<Url>) -> Result<Option<ExternalId>> {
    let keyword = leading_name(words.rest);
    match identifiers(words) {
        None => Ok(None),
        Some((public, Some(system))) => Ok(Some(ExternalId {
            public: public.map(String::from),
            system: system.into(),
            base: base.clone(),
        })),
        Some((Some(_), None)) => {
            Err(sgml(0, "a public identifier has no system identifier").unplaced())
        }
        Some((None, None)) => Err(malformed(&format!("a quoted identifier must follow {keyword}"))),
    }
}

/// The public and the system identifier, if `PUBLIC` or `SYSTEM` comes next.
fn identifiers<'a>(words: &mut Words<'a>) -> Option<(Option<&'a str>, Option<&'a str>)> {
    let keyword = Some(leading_name(words.rest)).filter(|&k| k == "SYSTEM" || k == "PUBLIC")?;
    words.eat(keyword);
    let public = if keyword == "PUBLIC" { words.literal("the public identifier") } else { None };
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || " \r\n-'()+,./:=?;!*#@$_%".contains(c);
    if let Some(c) = public.and_then(|id| id.chars().find(|&c| !is_allowed(c))) {
        words.flaws.push(format!("a public identifier cannot have {c:?} in it"));
    }
    Some((public, words.literal("the system identifier")))
}
