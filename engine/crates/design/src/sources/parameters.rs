//! The top-level parameters that are in force.

use std::collections::BTreeMap;

use recto_xpath::string_to_number;

use super::{Declaration, Place, Sources};

pub struct Parameter {
    pub name: String,
    /// A literal without its quotes, or else the expression or content as it is written.
    pub default: String,
    /// Whether the default is plain text or a number.
    pub is_literal: bool,
    pub is_numeric: bool,
    /// The comment above the declaration, or above one that it overrides.
    pub comment: String,
    pub place: Place,
}

/// In order of their names. One that a variable overrides is no longer a parameter.
pub fn all(sources: &Sources) -> Vec<Parameter> {
    let mut in_force: BTreeMap<_, Parameter> = BTreeMap::new();
    for found in sources.declarations() {
        let Some(name) = found.tag.attribute("name") else { continue };
        if found.tag.is("variable") {
            in_force.remove(&(name, found.module.main));
        } else if found.tag.is("param") {
            let inherited = in_force.remove(&(name, found.module.main)).map(|old| old.comment);
            in_force.insert((name, found.module.main), describe(name, found, inherited));
        }
    }
    let mut all: Vec<_> = in_force.into_values().collect();
    all.dedup_by(|a, b| a.name == b.name);
    all.sort_by_cached_key(|parameter| parameter.name.to_lowercase());
    all
}

fn describe(name: &str, found: Declaration, inherited: Option<String>) -> Parameter {
    let select = found.tag.attribute("select").map(str::trim);
    let literal = select
        .and_then(|select| select.strip_prefix('\'')?.strip_suffix('\''))
        .filter(|text| !text.contains('\''));
    let comment = found.tag.comment().filter(|comment| comment.contains(char::is_alphabetic));
    let is_numeric = select.is_some_and(|select| !string_to_number(select).is_nan());
    let default = literal.or(select).unwrap_or(found.tag.inner());
    let is_plain = !default.contains(['<', '&', '\n']);
    Parameter {
        name: name.into(),
        default: default.into(),
        is_literal: is_plain && (select.is_none() || literal.is_some() || is_numeric),
        is_numeric,
        comment: comment.map(String::from).or(inherited).unwrap_or_default(),
        place: found.place(),
    }
}

#[cfg(test)]
mod tests {
    use super::super::fixture::gathered;
    use super::*;

    #[test]
    fn the_importing_module_decides_what_is_a_parameter_and_its_default() {
        let main = "<xsl:stylesheet XSL><xsl:import href='base.xsl'/>
            <xsl:param name='a' select='2'/><xsl:variable name='b'/></xsl:stylesheet>";
        let base = "<xsl:stylesheet XSL><!-- Depth. --><xsl:param name='a' select='1'/>
            <xsl:param name='b'/><xsl:param name='c' select=\"'x'\"/></xsl:stylesheet>";
        let (_folder, sources) = gathered(&[("main.xsl", main), ("base.xsl", base)]);
        let listed: Vec<_> =
            all(&sources).into_iter().map(|p| [p.name, p.default, p.comment].join("|")).collect();
        assert_eq!(listed, ["a|2|Depth.", "c|x|"]);
    }
}
