//! From a piece of output to its cause.
//!
//! Most calls leave no record, so the stack is found by running the stylesheet again as far as the
//! instruction in question. That costs at most a batch run, once a click.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::forest::SOURCE;
use super::fragment::{Argument, Value};
use super::frame::{BUILT_IN, Frame};
use super::machine::Machine;
use super::observe::Observer;
use super::options::{Mode, Options};
use super::reuse::Call;
use super::unit::Context;
use crate::compile::{Body, MAX_SITES, Rule, Site, Stylesheet};
use recto_tree::{Error, ErrorKind, Location, Result};
use recto_tree::{Name, NodeId, Scope, Tree};
use recto_xpath::{Host, Node};

/// The longest text shown for a value.
const SHOWN_CHARS: usize = 120;

/// How a result node came to be. It holds all that is needed to find the stack, so that a running
/// transformation need not wait for that.
pub struct Inspection {
    pub site: Site,
    pub source: Option<NodeId>,
    sheets: Vec<Stylesheet>,
    document: Tree,
    options: Options,
}

/// A template that was running.
#[derive(Clone, Debug)]
pub struct StackFrame {
    pub site: Site,
    pub label: String,
    /// `None` for a built-in rule.
    pub location: Option<Location>,
    pub source: Option<NodeId>,
    pub mode: Option<String>,
    /// The names and values of the parameters that were passed.
    pub parameters: Vec<(String, String)>,
    pub also_matched: Vec<LosingRule>,
}

/// A rule that matched the same node.
#[derive(Clone, Debug)]
pub struct LosingRule {
    pub site: Site,
    pub label: String,
    pub location: Option<Location>,
    pub reason: String,
}

/// The value of an expression that a designer typed.
#[derive(Clone, Debug, PartialEq)]
pub enum Evaluated {
    /// Each node's id, if it is of the source document, and a description.
    Nodes(Vec<(Option<NodeId>, String)>),
    Other {
        type_name: &'static str,
        text: String,
    },
}

/// The calls under way, while an instruction is being looked for.
pub struct Trace {
    stage: u8,
    source: Option<NodeId>,
    stack: Vec<(Arc<Body>, Context, Vec<Argument>)>,
    found: Vec<StackFrame>,
}

impl Trace {
    pub fn enter(&mut self, call: Call<'_>) {
        self.stack.push((call.body.clone(), call.context, call.arguments.to_vec()));
    }

    pub fn leave(&mut self) {
        self.stack.pop();
    }
}

impl Inspection {
    /// The templates, innermost first, when the instruction first ran for the source node, or else
    /// within its output. Setting `cancel` ends the search.
    pub fn stack(self, cancel: Arc<AtomicBool>) -> Vec<StackFrame> {
        let Self { site, source, sheets, document, options } = self;
        let options = Options { mode: Mode::Batch, provenance: false, cancel, ..options };
        let mut replay = Machine::new(sheets, document, options);
        let trace = Trace {
            stage: (site.0 / MAX_SITES) as u8,
            source,
            stack: Vec::new(),
            found: Vec::new(),
        };
        let mut observer = Observer::profiling();
        observer.trace = Some(trace);
        (replay.traces, replay.watched, replay.observer) =
            (true, Site(site.0 % MAX_SITES), Some(observer));
        // It ends early, with an error, once the instruction is found.
        let _ = replay.advance();
        let frames = replay.observer.and_then(|observer| observer.trace).map(|trace| trace.found);
        frames.unwrap_or_default()
    }
}

impl Machine {
    pub fn inspect(&self, site: Site, source: Option<NodeId>) -> Inspection {
        let sheets = self.stages.iter().map(|stage| stage.sheet.clone()).collect();
        let document = self.forest[SOURCE].tree.clone();
        let options = self.options.clone();
        Inspection { site, source, sheets, document, options }
    }

    /// Evaluates an expression at a source node, with the first stage's keys and globals.
    pub fn evaluate(&mut self, text: &str, node: NodeId, scope: Scope) -> Result<Evaluated> {
        if !self.forest[SOURCE].tree.contains(node) {
            return Err(Error::new(ErrorKind::Request, "that node is no longer in the document"));
        }
        let expr = recto_xpath::parse(text, scope)?;
        let program = self.stages[0].sheet.program().clone();
        let marks = self.begin();
        let mut frame =
            Frame::enter(self, &program, &BUILT_IN, Context::start(0, Node::new(SOURCE, node), 0));
        let focus = frame.focus();
        let result =
            recto_xpath::evaluate(&mut frame, &expr, focus).and_then(|value| match value {
                Value::Nodes(nodes) => {
                    let describe = |&node: &Node| {
                        Ok(((node.tree == SOURCE).then_some(node.id), frame.describe_node(node)?))
                    };
                    nodes.iter().map(describe).collect::<Result<_>>().map(Evaluated::Nodes)
                }
                other => Ok(Evaluated::Other {
                    type_name: other.type_name(),
                    text: recto_xpath::to_string(&mut frame, &other)?.to_string(),
                }),
            });
        drop(frame);
        self.end(marks);
        self.reads.truncate(marks.reads);
        self.effects.truncate(marks.effects);
        self.out.truncate(marks.out);
        self.children.split_off(marks.children).into_iter().for_each(|unit| self.drop_unit(unit));
        result
    }
}

impl Frame<'_> {
    /// Called before the watched instruction runs.
    #[cold]
    pub fn reach_watched(&mut self) -> Result<()> {
        let Some(mut trace) =
            self.machine.observer.as_mut().and_then(|observer| observer.trace.take())
        else {
            return Ok(());
        };
        let is_for_source =
            |context: &Context| self.machine.source_of(context.node) == trace.source;
        let is_exact = trace.stage == self.context.stage && is_for_source(&self.context);
        let is_near = trace.stage == self.context.stage
            && trace.found.is_empty()
            && trace.stack.iter().any(|call| is_for_source(&call.1));
        if is_exact || is_near {
            let calls = trace.stack.iter().rev().filter(|call| call.1.stage == trace.stage);
            trace.found = calls
                .filter_map(|(body, context, arguments)| {
                    self.stack_frame(body, *context, arguments)
                })
                .collect();
        }
        if let Some(observer) = &mut self.machine.observer {
            observer.trace = Some(trace);
        }
        if is_exact { Err(Error::new(ErrorKind::Cancelled, "found")) } else { Ok(()) }
    }

    /// `None` for a turn of `xsl:for-each`.
    fn stack_frame(
        &mut self,
        body: &Body,
        context: Context,
        arguments: &[Argument],
    ) -> Option<StackFrame> {
        let (site, label, location) = self.machine.declaration_of(self.staged(body.site));
        if site != self.staged(body.site) {
            return None;
        }
        let rules = context
            .rule
            .map_or(&[][..], |rule| self.program.rules(self.rule_key(context.node, rule.mode)));
        let winner = rules.iter().position(|rule| {
            rule.template.body.site == body.site
                && self.rule_matches(rule, context.node) == Ok(true)
        });
        let mut also_matched = Vec::new();
        for rule in winner.map_or(&[][..], |winner| &rules[winner + 1..]) {
            if rule.template.body.site != body.site
                && self.rule_matches(rule, context.node) == Ok(true)
            {
                let (site, label, location) =
                    self.machine.declaration_of(self.staged(rule.template.body.site));
                also_matched.push(LosingRule {
                    site,
                    label,
                    location,
                    reason: why_it_lost(rule, &rules[winner?]),
                });
            }
        }
        let is_rule = winner.is_some() || body.site == Site::default();
        let mode =
            context.rule.map(|rule| rule.mode.name()).filter(|&mode| is_rule && mode != Name::NONE);
        let parameters = arguments
            .iter()
            .map(|(name, value)| (name.name().to_string(), self.describe(value)))
            .collect();
        let source = self.machine.source_of(context.node);
        Some(StackFrame {
            site,
            label,
            location,
            source,
            mode: mode.map(|mode| mode.to_string()),
            parameters,
            also_matched,
        })
    }

    fn describe(&mut self, value: &Value) -> String {
        let text = match value {
            Value::Nodes(nodes) if nodes.len() == 1 => self.describe_node(nodes[0]),
            Value::Nodes(nodes) => Ok(format!("{} nodes", nodes.len())),
            Value::Boolean(_) | Value::Number(_) => {
                recto_xpath::to_string(self, value).map(|text| text.to_string())
            }
            _ => recto_xpath::to_string(self, value).map(|text| format!("'{}'", shortened(&text))),
        };
        text.unwrap_or_else(|error| error.to_string())
    }

    fn describe_node(&mut self, node: Node) -> Result<String> {
        let text = shortened(&recto_xpath::text_of(self, node)?);
        let name = recto_xpath::name_of(self, node);
        Ok(match self.tree(node.tree).kind(node.id) {
            recto_tree::NodeKind::Element if node.namespace == 0 => format!("<{name}> {text}"),
            recto_tree::NodeKind::Root => "/".into(),
            _ if name == Name::NONE => format!("'{text}'"),
            _ => format!("{name}=\"{text}\""),
        })
    }
}

fn shortened(text: &recto_xpath::Text) -> String {
    let text = text.normalize_space();
    match text.char_indices().nth(SHOWN_CHARS) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_string(),
    }
}

fn why_it_lost(loser: &Rule, winner: &Rule) -> String {
    if loser.precedence < winner.precedence {
        "it has lower import precedence".into()
    } else if loser.priority < winner.priority {
        format!("its priority, {}, is below {}", loser.priority, winner.priority)
    } else {
        "it ties, and comes earlier in the stylesheet".into()
    }
}
