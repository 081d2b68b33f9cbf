//! Attribute lists, and the normalization of attribute values.

use ecow::EcoString;

use super::words::Words;
use super::{Dtd, EntityValue};
use crate::limits;
use crate::read::lexical::{Escape, escape, leading_name, leading_token};
use crate::read::places::Fault;

/// One attribute of an attribute list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AttributeDecl {
    /// The name as it is spelled.
    pub name: EcoString,
    /// The type.
    pub kind: AttributeType,
    /// What holds when it is left out.
    pub default: AttributeDefault,
}

/// XML's attribute types.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeType {
    Cdata,
    Id,
    IdRef,
    IdRefs,
    Entity,
    Entities,
    NmToken,
    NmTokens,
    Notation(Vec<EcoString>),
    Enumeration(Vec<EcoString>),
}

/// What holds when an attribute is left out.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum AttributeDefault {
    Required,
    Implied,
    Fixed(EcoString),
    Value(EcoString),
}

/// What the expansion of an attribute value draws on and reports to.
pub(crate) struct ValueContext<'a> {
    pub dtd: &'a Dtd,
    /// The bytes that entities may still expand to.
    pub budget: &'a mut usize,
    /// The names of the undeclared entities met, which expand to nothing.
    pub undeclared: Vec<String>,
}

impl AttributeDecl {
    /// The value that an element gets if it does not have this attribute.
    pub fn default_value(&self) -> Option<&EcoString> {
        match &self.default {
            AttributeDefault::Fixed(value) | AttributeDefault::Value(value) => Some(value),
            AttributeDefault::Required | AttributeDefault::Implied => None,
        }
    }

    /// Reads the next attribute of a list whose parameter entities are expanded.
    pub(super) fn parse(words: &mut Words, context: &mut ValueContext) -> Result<Self, Fault> {
        let name = words.required_name("an attribute's name");
        let malformed = |part| {
            Fault::syntax(0, format!("the attribute list lacks a valid {part} for \"{name}\""))
        };
        words.space_before("an attribute's type");
        let kind =
            parse_type(words).filter(|_| !name.is_empty()).ok_or_else(|| malformed("type"))?;
        if words.rest.starts_with('#') {
            words.space_before("an attribute's default");
        }
        let default = if words.eat("#IMPLIED") {
            AttributeDefault::Implied
        } else if words.eat("#REQUIRED") {
            AttributeDefault::Required
        } else {
            let fixed = words.eat("#FIXED");
            let written = words.literal("a default value").ok_or_else(|| malformed("default"))?;
            let value = context.normalize(written, &kind)?;
            if fixed { AttributeDefault::Fixed(value) } else { AttributeDefault::Value(value) }
        };
        Ok(Self { name: name.into(), kind, default })
    }
}

impl AttributeType {
    /// Whether a normalized value has the form of this type.
    pub(super) fn allows(&self, value: &str) -> bool {
        let is_name = |word: &str| !word.is_empty() && leading_name(word) == word;
        match self {
            Self::Cdata => true,
            Self::Id | Self::IdRef | Self::Entity => is_name(value),
            Self::IdRefs | Self::Entities => value.split(' ').all(is_name),
            Self::NmToken => is_token(value),
            Self::NmTokens => value.split(' ').all(is_token),
            Self::Notation(names) | Self::Enumeration(names) => names.iter().any(|n| n == value),
        }
    }
}

impl ValueContext<'_> {
    /// The value of an attribute that is written like this. Faults count from its start.
    pub fn normalize(&mut self, written: &str, kind: &AttributeType) -> Result<EcoString, Fault> {
        let is_cdata = *kind == AttributeType::Cdata;
        let lowest = if is_cdata { b' ' } else { b'!' };
        if written.bytes().all(|byte| byte >= lowest && byte != b'&') {
            return Ok(written.into());
        }
        let mut value = String::with_capacity(written.len());
        self.expand(written, &mut value, 0)?;
        if !is_cdata {
            value =
                value.split(' ').filter(|token| !token.is_empty()).collect::<Vec<_>>().join(" ");
        }
        Ok(value.into())
    }

    fn expand(&mut self, text: &str, value: &mut String, depth: usize) -> Result<(), Fault> {
        let mut at = 0;
        while let Some(plain) = text[at..].find(['&', '<', '\t', '\n', '\r']) {
            value.push_str(&text[at..at + plain]);
            at += plain;
            at += match text.as_bytes()[at..] {
                [b'&', ..] => {
                    let (escape, length) = escape(text, at)?;
                    match escape {
                        Escape::Char(c) => value.push(c),
                        Escape::Entity(name) => {
                            // A fix for the entity's text cannot be made at its reference.
                            self.entity(name, value, depth)
                                .map_err(|fault| Fault { at, ..fault }.with_fix(None))?;
                        }
                    }
                    length
                }
                [b'<', ..] => {
                    return Err(Fault::syntax(at, "an attribute value cannot hold markup"));
                }
                [b'\r', b'\n', ..] if depth == 0 => 1,
                _ => {
                    value.push(' ');
                    1
                }
            };
        }
        value.push_str(&text[at..]);
        Ok(())
    }

    fn entity(&mut self, name: &str, value: &mut String, depth: usize) -> Result<(), Fault> {
        match self.dtd.entity(name).map(|entity| &entity.value) {
            Some(EntityValue::Internal(_)) if depth >= limits::REFERENCE_DEPTH => {
                Err(if self.dtd.is_recursive(name) {
                    Fault::recursion(&format!("the entity \"{name}\" refers to itself"))
                } else {
                    Fault::limit(0, format!("the entity \"{name}\" is nested too deep"))
                })
            }
            Some(EntityValue::Internal(text)) => {
                spend(self.budget, text.len())?;
                self.expand(text, value, depth + 1)
            }
            Some(_) => Err(Fault::syntax(
                0,
                format!("an attribute cannot use the external entity \"{name}\""),
            )),
            None => {
                self.undeclared.push(name.to_string());
                spend(self.budget, name.len())
            }
        }
    }
}

/// Charges an expansion of `bytes`. Even an empty one costs, or a bomb of them would take forever.
pub(crate) fn spend(budget: &mut usize, bytes: usize) -> Result<(), Fault> {
    *budget = budget.checked_sub(bytes + 16).ok_or_else(|| {
        let megabytes = limits::EXPANSION_BYTES >> 20;
        Fault::limit(0, format!("entities or includes expand past the limit of {megabytes} MB"))
    })?;
    Ok(())
}

fn parse_type(words: &mut Words) -> Option<AttributeType> {
    Some(match words.name() {
        "CDATA" => AttributeType::Cdata,
        "ID" => AttributeType::Id,
        "IDREF" => AttributeType::IdRef,
        "IDREFS" => AttributeType::IdRefs,
        "ENTITY" => AttributeType::Entity,
        "ENTITIES" => AttributeType::Entities,
        "NMTOKEN" => AttributeType::NmToken,
        "NMTOKENS" => AttributeType::NmTokens,
        "NOTATION" => {
            words.space_before("the list of notations");
            let names = parse_choices(words)?;
            if let Some(name) = names.iter().find(|name| leading_name(name).is_empty()) {
                words.flaws.push(format!("\"{name}\" cannot be the name of a notation"));
            }
            AttributeType::Notation(names)
        }
        "" => AttributeType::Enumeration(parse_choices(words)?),
        _ => return None,
    })
}

fn parse_choices(words: &mut Words) -> Option<Vec<EcoString>> {
    let (list, _) = words.rest.strip_prefix('(')?.split_once(')')?;
    words.advance(list.len() + 2);
    let token = |choice: &str| is_token(choice).then(|| choice.into());
    list.split('|').map(str::trim_ascii).map(token).collect()
}

fn is_token(word: &str) -> bool {
    !word.is_empty() && leading_token(word) == word
}
