//! Top-level elements.

use std::sync::Arc;

use super::frames::Frames;
use super::{Alias, Child, Compiler, Inherited, words};
use crate::compile::declaration::{
    AttributeSet, Declaration, Definition, Global, Key, Template, UserFunction,
};
use crate::compile::instruction::{Body, Sequence, Site};
use crate::compile::{EXSLT_FUNCTIONS, Pattern, advice, xslt_name};
use crate::serialize::OutputFormat;
use recto_tree::Result;
use recto_tree::{Name, NodeId, Tree, code};
use recto_xml::Parsed;
use recto_xpath::formats::DecimalFormat;
use recto_xpath::{Axis, Expr, NodeTest, Start};

/// The top-level XSLT elements that [`compile`] takes.
pub const DECLARATIONS: [&str; 9] = [
    "template",
    "variable",
    "param",
    "key",
    "attribute-set",
    "decimal-format",
    "output",
    "strip-space",
    "preserve-space",
];

/// Whether a child of `xsl:stylesheet` is for [`compile`].
pub fn is_declaration(tree: &Tree, element: NodeId) -> bool {
    tree.name(element).is(EXSLT_FUNCTIONS, "function")
        || xslt_name(tree, element).is_some_and(|name| DECLARATIONS.contains(&name))
}

/// Compiles `element`, a child of the module's element `top`. If the two are the same, it is a
/// literal result element that stands for a whole stylesheet.
pub fn compile(
    parsed: &Parsed,
    top: NodeId,
    element: NodeId,
    aliases: &[Alias],
    site: Site,
) -> Result<Declaration> {
    let tree = &parsed.tree;
    let mut compiler = Compiler {
        parsed,
        tree,
        aliases,
        nodes: tree.descendants_or_self(element).collect(),
        first_site: site,
        frames: Frames::new(tree.base_url(element).map(Arc::new)),
        inherited: Inherited::default(),
        nesting: 0,
        effects: 0,
        in_function: false,
    };
    let definition = if element == top {
        compiler.whole_stylesheet(element)?
    } else {
        compiler.inherit_from(top, "")?;
        compiler.inside(element, |compiler| compiler.definition(element))?
    };
    let site_count = compiler.nodes.len() as u32;
    Ok(Declaration { node: element, site, site_count, definition })
}

impl Compiler<'_> {
    fn definition(&mut self, element: NodeId) -> Result<Definition> {
        let local = self.tree.name(element).local();
        Ok(match local {
            "template" => Definition::Template(Arc::new(self.template(element)?)),
            "variable" | "param" => {
                let name = self.name(element)?;
                let binding = self.binding(element, name)?;
                let slot = self.frames.declare(binding, false);
                let is_parameter = local == "param";
                let body = self.body([].into());
                Definition::Global(Arc::new(Global { name, is_parameter, slot, body }))
            }
            "key" => Definition::Key(Arc::new(self.key(element)?)),
            "attribute-set" => {
                let children = self.only(element, &["attribute"])?;
                let children = children.into_iter().map(|child| Child::Element(child.1)).collect();
                let instructions = self.sequence(children, Vec::new())?;
                let name = self.name(element)?;
                let uses = self.attribute_sets(element, "")?;
                Definition::AttributeSet(Arc::new(AttributeSet {
                    name,
                    uses,
                    body: self.body(instructions),
                }))
            }
            "function" => {
                self.in_function = true;
                let name = self.name(element)?;
                if name.uri().is_empty() {
                    return Err(self.error(
                        code::UNPREFIXED_FUNCTION,
                        element,
                        "a function's name needs a namespace prefix",
                    ));
                }
                let instructions = self.parameters_and_content(element)?;
                Definition::Function(Arc::new(UserFunction { name, body: self.body(instructions) }))
            }
            "decimal-format" => Definition::DecimalFormat(
                self.optional_name(element, "name")?,
                Arc::new(self.decimal_format(element)?),
            ),
            "output" => {
                let value = |name| Some((name, self.tree.attribute(element, name)?.to_owned()));
                let values = OutputFormat::ATTRIBUTES.into_iter().filter_map(value).collect();
                Definition::Output(values, self.tree.scope(element))
            }
            _ => Definition::Space {
                tests: self.name_tests(element)?,
                strip: local == "strip-space",
            },
        })
    }

    fn whole_stylesheet(&mut self, element: NodeId) -> Result<Definition> {
        let instructions = self.sequence(vec![Child::Element(element)], Vec::new())?;
        Ok(Definition::Template(Arc::new(Template {
            name: None,
            pattern: Some(Pattern::parse("/", self.tree.scope(element), &mut [].as_slice())?),
            pattern_text: Some("/".into()),
            mode: Name::NONE,
            priority: None,
            body: self.body(instructions),
        })))
    }

    fn body(&mut self, instructions: Sequence) -> Arc<Body> {
        self.frames.close(self.first_site, instructions).0
    }

    fn template(&mut self, element: NodeId) -> Result<Template> {
        let name = Some(self.optional_name(element, "name")?).filter(|&name| name != Name::NONE);
        let pattern = self.pattern(element, "match")?;
        if name.is_none() && pattern.is_none() {
            let message = "xsl:template needs a `match` or a `name` attribute";
            let error = self.error(code::NAMELESS_TEMPLATE, element, message);
            return Err(advice::on_missing_attribute(
                error,
                self.tree,
                element,
                &["match", "name"],
            ));
        }
        self.forbid_variables(element, pattern.iter().flat_map(predicates))?;
        let number =
            |text: &str| recto_xpath::string_to_number(text.strip_prefix('+').unwrap_or(text));
        let priority = match self.tree.attribute(element, "priority").map(number) {
            Some(priority) if priority.is_nan() => {
                return Err(self.error(code::PRIORITY, element, "`priority` must be a number"));
            }
            priority => priority,
        };
        let instructions = self.parameters_and_content(element)?;
        Ok(Template {
            name,
            pattern,
            pattern_text: self.tree.attribute(element, "match").map(str::to_owned),
            mode: self.optional_name(element, "mode")?,
            priority,
            body: self.body(instructions),
        })
    }

    fn key(&mut self, element: NodeId) -> Result<Key> {
        self.required(element, "match")?;
        let pattern = self.pattern(element, "match")?.unwrap_or(Pattern(Vec::new()));
        let value = self.select(element, "use")?;
        self.forbid_variables(element, predicates(&pattern).chain([&value]))?;
        Ok(Key { name: self.name(element)?, pattern, value, body: self.body([].into()) })
    }

    fn forbid_variables<'e>(
        &self,
        element: NodeId,
        exprs: impl Iterator<Item = &'e Expr>,
    ) -> Result<()> {
        let mut found = None;
        for expr in exprs {
            expr.walk(&mut |inner| {
                if let Expr::Variable(variable) = inner {
                    found = Some(variable.name);
                }
            });
        }
        match found.filter(|_| !self.inherited.is_forwards_compatible) {
            Some(name) => Err(self.error(
                code::UNKNOWN_VARIABLE,
                element,
                format!(
                    "XSLT 1.0 allows no variable in {}'s attributes, and ${name} is one",
                    self.tree.name(element)
                ),
            )),
            None => Ok(()),
        }
    }

    fn decimal_format(&self, element: NodeId) -> Result<DecimalFormat> {
        self.only(element, &[])?;
        let mut format = DecimalFormat::default();
        for (attribute, field) in [("infinity", &mut format.infinity), ("NaN", &mut format.nan)] {
            if let Some(value) = self.tree.attribute(element, attribute) {
                *field = value.to_owned();
            }
        }
        for (attribute, field) in [
            ("decimal-separator", &mut format.decimal_separator),
            ("grouping-separator", &mut format.grouping_separator),
            ("minus-sign", &mut format.minus_sign),
            ("percent", &mut format.percent),
            ("per-mille", &mut format.per_mille),
            ("zero-digit", &mut format.zero_digit),
            ("digit", &mut format.digit),
            ("pattern-separator", &mut format.pattern_separator),
        ] {
            if let Some(value) = self.tree.attribute(element, attribute) {
                let problem = |_| {
                    self.error(
                        code::STYLESHEET_VALUE,
                        element,
                        format!("`{attribute}` must be one character"),
                    )
                };
                *field = value.parse().map_err(problem)?;
            }
        }
        Ok(format)
    }

    fn name_tests(&self, element: NodeId) -> Result<Vec<NodeTest>> {
        let mut tests = Vec::new();
        for word in words(Some(self.required(element, "elements")?)) {
            let test = recto_xpath::parse(word, self.tree.scope(element));
            match test.map_err(|error| error.at(self.parsed.location(element)))? {
                Expr::Path(Start::Context, steps)
                    if steps.len() == 1 && steps[0].axis == Axis::Child =>
                {
                    tests.push(steps[0].test);
                }
                _ => {
                    return Err(self.error(
                        code::STYLESHEET_VALUE,
                        element,
                        format!("`{word}` is not an element name"),
                    ));
                }
            }
        }
        Ok(tests)
    }
}

fn predicates(pattern: &Pattern) -> impl Iterator<Item = &Expr> {
    let steps = pattern.0.iter().flat_map(|alternative| &alternative.steps);
    steps.flat_map(|step| &*step.predicates).map(|predicate| &predicate.expr)
}
