//! XML's validity constraints on the declarations themselves, which only a validating loader checks.

use ecow::EcoString;
use rustc_hash::FxHashSet;

use super::Reader;
use crate::dtd::{AttributeDecl, AttributeType, ContentModel};
use recto_tree::{Error, ErrorKind};

impl Reader<'_> {
    pub(super) fn violation(&mut self, message: impl FnOnce() -> String) {
        if self.loader.dtd_validation {
            self.note(Error::new(ErrorKind::Validity, message()));
        }
    }

    /// Checks a declaration of the element `name` that is about to be added.
    pub(super) fn check_element(&mut self, name: &str, model: &ContentModel) {
        if !self.loader.dtd_validation {
            return;
        }
        let known = self.dtd.element(name);
        let is_repeated = known.is_some_and(|element| element.model.is_some());
        let has_notation = known.is_some_and(|element| element.attributes.iter().any(is_notation));
        match model {
            _ if is_repeated => self.violation(|| format!("<{name}> is declared twice")),
            ContentModel::Empty if has_notation => self.violation(|| notation_on_empty(name)),
            ContentModel::Mixed(names) => {
                if let Some(child) = repeated(names) {
                    self.violation(|| format!("the content of <{name}> lists <{child}> twice"));
                }
            }
            _ => {}
        }
    }

    /// Checks the attributes of the element `name`, of which the first `earlier` are not new.
    pub(super) fn check_attributes(&mut self, name: &str, earlier: usize) {
        let Some(element) = self.dtd.element(name).filter(|_| self.loader.dtd_validation) else {
            return;
        };
        let mut messages = Vec::new();
        let mut notations = Vec::new();
        for (index, attribute) in element.attributes.iter().enumerate().skip(earlier) {
            let mut before = element.attributes[..index].iter();
            match &attribute.kind {
                AttributeType::Id if before.any(|other| other.kind == AttributeType::Id) => {
                    messages.push(format!("<{name}> has more than one ID attribute"));
                }
                AttributeType::Notation(names) => {
                    notations.extend_from_slice(names);
                    if before.any(is_notation) {
                        messages.push(format!("<{name}> has more than one NOTATION attribute"));
                    } else if element.content() == Some(ContentModel::Empty) {
                        messages.push(notation_on_empty(name));
                    }
                }
                _ => {}
            }
            let fault = declaration_fault(attribute);
            messages.extend(fault.map(|fault| format!("{} of <{name}> {fault}", attribute.name)));
        }
        messages.into_iter().for_each(|message| self.violation(|| message));
        notations.iter().for_each(|notation| self.check_notation_use(notation));
    }

    /// The notation may yet be declared, and then [`Reader::withdraw_unfounded`] takes this back.
    pub(super) fn check_notation_use(&mut self, notation: &str) {
        if !self.notations.contains(notation) {
            self.violation(|| undeclared_notation(notation));
        }
    }

    /// Drops the violations that the whole DTD does not bear out. One that only declares entities,
    /// or that was not read whole, is not held to being valid at all.
    pub(super) fn withdraw_unfounded(&mut self) {
        if self.dtd.faults.is_empty() {
            return;
        }
        let is_schema = self.dtd.is_schema();
        let refuted: FxHashSet<String> =
            self.notations.iter().map(|name| undeclared_notation(name)).collect();
        self.dtd.faults.retain(|fault| {
            fault.kind() != ErrorKind::Validity || is_schema && !refuted.contains(fault.message())
        });
    }
}

/// What is wrong with one attribute's declaration, taken by itself.
fn declaration_fault(attribute: &AttributeDecl) -> Option<String> {
    if let AttributeType::Notation(names) | AttributeType::Enumeration(names) = &attribute.kind
        && let Some(value) = repeated(names)
    {
        return Some(format!("lists the value \"{value}\" twice"));
    }
    let value = attribute.default_value()?;
    if attribute.kind == AttributeType::Id {
        return Some("is an ID, which must be #IMPLIED or #REQUIRED".into());
    }
    (!attribute.kind.allows(value))
        .then(|| format!("has the default \"{value}\", which its type does not allow"))
}

fn is_notation(attribute: &AttributeDecl) -> bool {
    matches!(attribute.kind, AttributeType::Notation(_))
}

fn repeated(names: &[EcoString]) -> Option<&EcoString> {
    let mut seen = FxHashSet::default();
    names.iter().find(|&name| !seen.insert(name))
}

fn undeclared_notation(name: &str) -> String {
    format!("the notation \"{name}\" is not declared")
}

fn notation_on_empty(element: &str) -> String {
    format!("<{element}> is EMPTY, so it cannot have a NOTATION attribute")
}
