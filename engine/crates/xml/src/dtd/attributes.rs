//! Attribute lists, and the normalization of attribute values.

use ecow::EcoString;

use super::{Dtd, EntityValue};
use crate::limits;
use crate::read::lexical::{Escape, escape, leading_name, leading_token, quoted, skip_space};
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
    pub(super) fn parse(rest: &mut &str, context: &mut ValueContext) -> Result<Self, Fault> {
        let name = leading_name(rest);
        *rest = skip_space(&rest[name.len()..]);
        let malformed = |part| {
            Fault::syntax(0, format!("the attribute list lacks a valid {part} for \"{name}\""))
        };
        let kind =
            parse_type(rest).filter(|_| !name.is_empty()).ok_or_else(|| malformed("type"))?;
        *rest = skip_space(rest);
        let default = if eat(rest, "#IMPLIED") {
            AttributeDefault::Implied
        } else if eat(rest, "#REQUIRED") {
            AttributeDefault::Required
        } else {
            let fixed = eat(rest, "#FIXED");
            let (written, after) = quoted(rest).ok_or_else(|| malformed("default"))?;
            *rest = skip_space(after);
            let value = context.normalize(written, &kind)?;
            if fixed { AttributeDefault::Fixed(value) } else { AttributeDefault::Value(value) }
        };
        Ok(Self { name: name.into(), kind, default })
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
                Err(Fault::limit(
                    0,
                    format!("the entity \"{name}\" refers to itself, or is nested too deep"),
                ))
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

fn eat(rest: &mut &str, keyword: &str) -> bool {
    rest.strip_prefix(keyword).map(|after| *rest = skip_space(after)).is_some()
}

fn parse_type(rest: &mut &str) -> Option<AttributeType> {
    let keyword = leading_name(rest);
    *rest = skip_space(&rest[keyword.len()..]);
    Some(match keyword {
        "CDATA" => AttributeType::Cdata,
        "ID" => AttributeType::Id,
        "IDREF" => AttributeType::IdRef,
        "IDREFS" => AttributeType::IdRefs,
        "ENTITY" => AttributeType::Entity,
        "ENTITIES" => AttributeType::Entities,
        "NMTOKEN" => AttributeType::NmToken,
        "NMTOKENS" => AttributeType::NmTokens,
        "NOTATION" => AttributeType::Notation(parse_choices(rest)?),
        "" => AttributeType::Enumeration(parse_choices(rest)?),
        _ => return None,
    })
}

fn parse_choices(rest: &mut &str) -> Option<Vec<EcoString>> {
    let (list, after) = rest.strip_prefix('(')?.split_once(')')?;
    *rest = after;
    let token = |choice: &str| {
        (!choice.is_empty() && leading_token(choice) == choice).then(|| choice.into())
    };
    list.split('|').map(str::trim_ascii).map(token).collect()
}
