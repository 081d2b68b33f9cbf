//! The content of templates.

use ecow::EcoString;

use super::{Child, Compiler};
use crate::compile::instruction::{
    Action, ApplyTemplates, Binding, BindingValue, Branch, DocumentAction, ElementAction, ForEach,
    Instruction, NodeName, NumberLevel, Numbering, Sequence, Sort,
};
use crate::compile::{EXSLT_COMMON, EXSLT_FUNCTIONS, SAXON, XSLT_NAMESPACE, advice, xslt_name};
use crate::serialize::OutputFormat;
use recto_tree::Result;
use recto_tree::{Name, NodeId, Scope, code, is_blank};
use recto_xpath::Expr;
use recto_xpath::formats::NumberFormat;

const INSTRUCTIONS: [&str; 18] = [
    "apply-imports",
    "apply-templates",
    "attribute",
    "call-template",
    "choose",
    "comment",
    "copy",
    "copy-of",
    "element",
    "fallback",
    "for-each",
    "if",
    "message",
    "number",
    "processing-instruction",
    "text",
    "value-of",
    "variable",
];

/// What `element-available()` answers.
pub fn is_instruction(name: Name) -> bool {
    (name.uri() == XSLT_NAMESPACE && INSTRUCTIONS.contains(&name.local()))
        || writes_document(name)
        || name.is(EXSLT_FUNCTIONS, "result")
}

fn writes_document(name: Name) -> bool {
    name.is(EXSLT_COMMON, "document")
        || name.is(SAXON, "output")
        || name.is(XSLT_NAMESPACE, "document")
}

impl Compiler<'_> {
    pub(super) fn content(&mut self, element: NodeId) -> Result<Sequence> {
        self.sequence(self.children(element), Vec::new())
    }

    /// The content of a template or function, which starts with its parameters.
    pub(super) fn parameters_and_content(&mut self, element: NodeId) -> Result<Sequence> {
        let (parameters, rest) = self.split_leading(element, "param");
        let mut start = Vec::new();
        for parameter in parameters {
            let action = self.inside(parameter, |this| this.declare(parameter, true))?;
            start.extend(action.map(|action| Instruction { site: self.site(parameter), action }));
        }
        self.sequence(rest, start)
    }

    pub(super) fn sequence(
        &mut self,
        children: Vec<Child>,
        mut out: Vec<Instruction>,
    ) -> Result<Sequence> {
        let mark = self.frames.enter_scope();
        for child in children {
            let (node, action) = match child {
                Child::Text(node, text) => (node, Some(Action::Text { text, raw: false })),
                Child::Element(node) => (node, self.inside(node, |this| this.action(node))?),
            };
            out.extend(action.map(|action| Instruction { site: self.site(node), action }));
        }
        self.frames.leave_scope(mark);
        Ok(out.into())
    }

    pub(super) fn binding(&mut self, element: NodeId, name: Name) -> Result<Binding> {
        let effects = self.effects;
        let value = match (self.tree.attribute(element, "select"), self.children(element)) {
            (Some(select), children) if children.iter().all(is_blank_text) => {
                BindingValue::Select(self.expr(element, select)?)
            }
            (Some(_), _) => {
                let message = format!("{} has both `select` and content", self.tree.name(element));
                return Err(self.error(code::SELECT_AND_CONTENT, element, message));
            }
            (None, children) if children.is_empty() => {
                BindingValue::Select(Expr::Literal("".into()))
            }
            (None, children) => BindingValue::Content(self.sequence(children, Vec::new())?),
        };
        let is_eager = self.effects != effects;
        Ok(Binding { site: self.site(element), name, value, is_eager, is_used: false })
    }

    fn action(&mut self, element: NodeId) -> Result<Option<Action>> {
        let name = self.tree.name(element);
        if name.uri() != XSLT_NAMESPACE && !self.inherited.extensions.contains(&name.uri()) {
            return self.literal_element(element).map(Some);
        }
        let local = xslt_name(self.tree, element).unwrap_or("");
        self.effects += usize::from(matches!(
            local,
            "apply-imports" | "apply-templates" | "call-template" | "message"
        ));
        if matches!(local, "apply-imports" | "copy" | "number") {
            self.frames.mark_reading_node();
        }
        Ok(Some(match local {
            "variable" => return self.declare(element, false),
            "fallback" => return Ok(None),
            "apply-imports" => Action::ApplyImports,
            "apply-templates" => self.apply_templates(element)?,
            "call-template" => {
                let children = self.only(element, &["with-param"])?;
                Action::CallTemplate {
                    name: self.name(element)?,
                    arguments: self.arguments(&children)?,
                }
            }
            "for-each" => self.for_each(element)?,
            "if" => {
                Action::Choose { branches: [self.branch(element)?].into(), otherwise: [].into() }
            }
            "choose" => self.choose(element)?,
            "text" => self.text(element)?,
            "value-of" => {
                let raw = self.is_yes(element, "disable-output-escaping");
                Action::ValueOf { select: self.select(element, "select")?, raw }
            }
            "copy-of" => Action::CopyOf(self.select(element, "select")?),
            "copy" => Action::Copy {
                attribute_sets: self.attribute_sets(element, "")?,
                content: self.content(element)?,
            },
            "element" => Action::Element(Box::new(ElementAction {
                name: self.node_name(element, true)?,
                scope: Scope::EMPTY,
                attribute_sets: self.attribute_sets(element, "")?,
                attributes: [].into(),
                content: self.content(element)?,
            })),
            "attribute" => Action::Attribute {
                name: Box::new(self.node_name(element, false)?),
                content: self.content(element)?,
            },
            "comment" => Action::Comment(self.content(element)?),
            "processing-instruction" => Action::Instruction {
                target: self.value_template(element, self.required(element, "name")?)?,
                content: self.content(element)?,
            },
            "number" => Action::Number(Box::new(self.numbering(element)?)),
            "message" => Action::Message {
                terminate: self.is_yes(element, "terminate"),
                content: self.content(element)?,
            },
            _ if writes_document(name) => self.document(element)?,
            _ if name.is(EXSLT_FUNCTIONS, "result") && self.in_function => {
                self.effects += 1;
                self.frames.mark_giving_result();
                Action::Return(Box::new(self.binding(element, name)?))
            }
            _ if local.is_empty() || self.inherited.is_forwards_compatible => {
                self.fallback(element)?
            }
            _ => {
                let message = format!("{name} is not allowed here");
                let error = self.error(code::STYLESHEET_STRUCTURE, element, message);
                return Err(advice::on_element(
                    error,
                    name,
                    &[&INSTRUCTIONS[..], &["param", "sort"]].concat(),
                ));
            }
        }))
    }

    fn declare(&mut self, element: NodeId, is_parameter: bool) -> Result<Option<Action>> {
        let binding = self.binding(element, self.name(element)?)?;
        let name = binding.name;
        let is_eager = binding.is_eager;
        // libxslt finds a clash only when it runs, and lets an inner variable hide a passed parameter.
        let is_inner = self.nesting > 2;
        let clashes = self.frames.is_declared(name)
            && !(is_inner && self.frames.is_parameter(name))
            && !self.inherited.is_forwards_compatible;
        let slot = self.frames.declare(binding, is_parameter);
        if clashes {
            self.effects += 1;
            return Ok(Some(Action::Fail(
                code::INSTRUCTION,
                format!("${name} is already bound in this template"),
            )));
        }
        Ok(is_eager.then_some(Action::Bind(slot)))
    }

    fn text(&self, element: NodeId) -> Result<Action> {
        let mut text = EcoString::new();
        for child in self.children(element) {
            match child {
                Child::Text(_, piece) => text = piece,
                Child::Element(node) => {
                    return Err(self.error(
                        code::STYLESHEET_STRUCTURE,
                        node,
                        "xsl:text can hold only text",
                    ));
                }
            }
        }
        Ok(Action::Text { text, raw: self.is_yes(element, "disable-output-escaping") })
    }

    fn apply_templates(&mut self, element: NodeId) -> Result<Action> {
        let children = self.only(element, &["sort", "with-param"])?;
        let sorts = children.iter().filter(|child| child.0 == "sort");
        Ok(Action::ApplyTemplates(Box::new(ApplyTemplates {
            select: self
                .expr(element, self.tree.attribute(element, "select").unwrap_or("node()"))?,
            mode: self.optional_name(element, "mode")?,
            sorts: sorts.map(|child| self.sort(child.1)).collect::<Result<_>>()?,
            arguments: self.arguments(&children)?,
        })))
    }

    fn arguments(&mut self, children: &[(&str, NodeId)]) -> Result<Box<[Binding]>> {
        (children.iter().filter(|child| child.0 == "with-param"))
            .map(|&(_, node)| self.inside(node, |this| this.binding(node, this.name(node)?)))
            .collect()
    }

    fn for_each(&mut self, element: NodeId) -> Result<Action> {
        let select = self.select(element, "select")?;
        let (sorts, rest) = self.split_leading(element, "sort");
        let sorts = sorts.into_iter().map(|sort| self.sort(sort)).collect::<Result<_>>()?;
        self.frames.open();
        let instructions = self.sequence(rest, Vec::new())?;
        let (body, captures) = self.frames.close(self.site(element), instructions);
        Ok(Action::ForEach(Box::new(ForEach { select, sorts, captures, body })))
    }

    fn sort(&mut self, element: NodeId) -> Result<Sort> {
        self.only(element, &[])?;
        Ok(Sort {
            select: self.expr(element, self.tree.attribute(element, "select").unwrap_or("."))?,
            lang: self.optional_template(element, "lang")?,
            data_type: self.optional_template(element, "data-type")?,
            order: self.optional_template(element, "order")?,
            case_order: self.optional_template(element, "case-order")?,
        })
    }

    fn branch(&mut self, element: NodeId) -> Result<Branch> {
        let test = self.select(element, "test")?;
        Ok(Branch { site: self.site(element), test, content: self.content(element)? })
    }

    fn choose(&mut self, element: NodeId) -> Result<Action> {
        let mut branches = Vec::new();
        let mut otherwise = None;
        for (name, child) in self.only(element, &["when", "otherwise"])? {
            if otherwise.is_some() {
                return Err(self.error(
                    code::STYLESHEET_STRUCTURE,
                    child,
                    "nothing can follow xsl:otherwise",
                ));
            }
            match name {
                "when" => branches.push(self.inside(child, |this| this.branch(child))?),
                _ => otherwise = Some(self.inside(child, |this| this.content(child))?),
            }
        }
        if branches.is_empty() {
            return Err(self.error(
                code::STYLESHEET_STRUCTURE,
                element,
                "xsl:choose needs an xsl:when",
            ));
        }
        Ok(Action::Choose { branches: branches.into(), otherwise: otherwise.unwrap_or_default() })
    }

    fn node_name(&mut self, element: NodeId, is_element: bool) -> Result<NodeName> {
        let name = self.value_template(element, self.required(element, "name")?)?;
        let namespace = self.optional_template(element, "namespace")?;
        let scope = self.tree.scope(element);
        let fixed = match (&name, &namespace) {
            (Expr::Literal(name), None) => NodeName::resolve(name, None, scope, is_element),
            (Expr::Literal(name), Some(Expr::Literal(uri))) => {
                NodeName::resolve(name, Some(uri), scope, is_element)
            }
            _ => None,
        };
        if matches!(&name, Expr::Literal(name) if name.is_empty() && is_element) {
            return Err(self.error(
                code::ELEMENT_NAME,
                element,
                "an empty string cannot be an element's name",
            ));
        }
        Ok(fixed.map_or(NodeName::Computed { name, namespace, scope }, NodeName::Fixed))
    }

    fn numbering(&mut self, element: NodeId) -> Result<Numbering> {
        let tree = self.tree;
        let level = match tree.attribute(element, "level") {
            None | Some("single") => NumberLevel::Single,
            Some("multiple") => NumberLevel::Multiple,
            Some("any") => NumberLevel::Any,
            Some(other) => {
                return Err(self.error(
                    code::STYLESHEET_VALUE,
                    element,
                    format!("`level` is single, multiple or any, not `{other}`"),
                ));
            }
        };
        let format =
            self.value_template(element, tree.attribute(element, "format").unwrap_or("1"))?;
        let separator = self.optional_template(element, "grouping-separator")?;
        Ok(Numbering {
            value: tree
                .attribute(element, "value")
                .map(|text| self.expr(element, text))
                .transpose()?,
            level,
            count: self.pattern(element, "count")?,
            from: self.pattern(element, "from")?,
            fixed_format: match &format {
                Expr::Literal(text) => Some(NumberFormat::parse(text)),
                _ => None,
            },
            format,
            lang: self.optional_template(element, "lang")?,
            letter_value: self.optional_template(element, "letter-value")?,
            grouping: separator.zip(self.optional_template(element, "grouping-size")?),
        })
    }

    fn document(&mut self, element: NodeId) -> Result<Action> {
        self.effects += 1;
        let href = match self.tree.attribute(element, "file") {
            Some(file) => file,
            None => self.required(element, "href")?,
        };
        let mut format = Vec::new();
        for attribute in OutputFormat::ATTRIBUTES {
            format.extend(
                self.optional_template(element, attribute)?.map(|value| (attribute, value)),
            );
        }
        Ok(Action::Document(Box::new(DocumentAction {
            href: self.value_template(element, href)?,
            format: format.into(),
            scope: self.tree.scope(element),
            content: self.content(element)?,
        })))
    }

    /// An instruction that is not implemented runs its `xsl:fallback` children.
    fn fallback(&mut self, element: NodeId) -> Result<Action> {
        let tree = self.tree;
        let mut fallbacks = tree
            .children(element)
            .filter(|&child| xslt_name(tree, child) == Some("fallback"))
            .peekable();
        if fallbacks.peek().is_none() {
            let name = tree.name(element);
            return Ok(Action::Fail(
                code::NO_FALLBACK,
                format!("{name} is not available here, and has no xsl:fallback"),
            ));
        }
        let mut otherwise = Vec::new();
        for fallback in fallbacks {
            otherwise.extend(self.inside(fallback, |this| this.content(fallback))?);
        }
        Ok(Action::Choose { branches: [].into(), otherwise: otherwise.into() })
    }

    /// The XSLT elements called `local` that the content starts with, and the rest of it.
    fn split_leading(&self, element: NodeId, local: &str) -> (Vec<NodeId>, Vec<Child>) {
        let mut children = self.children(element);
        let mut leading = Vec::new();
        let mut end = 0;
        for (index, child) in children.iter().enumerate() {
            match child {
                Child::Element(node) if xslt_name(self.tree, *node) == Some(local) => {
                    leading.push(*node);
                    end = index + 1;
                }
                other if is_blank_text(other) => {}
                _ => break,
            }
        }
        children.drain(..end);
        (leading, children)
    }
}

fn is_blank_text(child: &Child) -> bool {
    matches!(child, Child::Text(_, text) if is_blank(text))
}
