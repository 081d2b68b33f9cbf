//! The Generalize refinement: one template, without indexes, for all elements of a name.
//!
//! Each such element is a *case*, and its output is a *row*. `align` lines the rows up in columns,
//! and `sequence` turns each column into instructions. A column of elements becomes a literal
//! element, one of strings an expression (`text`), and one of items a loop (`loops`). A column that
//! only some rows have gets the simplest test that tells them from the others (`conditions`).

mod align;
mod conditions;
mod identity;
mod instances;
mod loops;
mod runs;
mod sequence;
mod text;

use self::instances::{RuleInstances, RuleKey};
use self::runs::Runs;
use super::examples::corpus::Corpus;
use super::examples::forest::NodeIndex;
use super::outline::Part;
use super::push_new;
use super::structure::used_nodes;
use super::xslt::emit;
use super::xslt::model::{Element, Module, Node, xsl};
use recto_tree::Name;

/// Something in the targets for which the sources show no reason.
pub struct Unexplained {
    pub node: NodeIndex,
    /// Completes "nothing in the source explains".
    pub question: String,
    /// Whether each example is consistent in itself, and only differs from another.
    pub is_contradiction: bool,
}

/// A general stylesheet, and how plausible it is.
pub struct General {
    pub module: Module,
    /// What it reproduces only by naming the nodes one by one.
    pub unexplained: Vec<Unexplained>,
    /// The sum of the costs of its tests and selections.
    pub penalty: u32,
}

pub fn generalize(corpus: &Corpus, outlines: &[Vec<Part>]) -> General {
    let sources = &corpus.sources;
    let mut runs = Runs::new(corpus, outlines);
    let instances = RuleInstances::new(sources, &mut runs, outlines);
    let mut generalizer = Generalizer {
        corpus,
        runs,
        instances,
        used: used_nodes(sources, outlines),
        needed: Vec::new(),
        silenced: Vec::new(),
        may_hold_markup: false,
        target_path: Vec::new(),
        unexplained: Vec::new(),
        penalty: 0,
        keys: Vec::new(),
    };
    let rows: Vec<Row> = sources
        .roots
        .iter()
        .zip(outlines)
        .map(|(&node, outline)| (Case { node, place: None }, &**outline))
        .collect();
    let mut templates =
        vec![xsl("template").with("match", "/").with_children(generalizer.sequence(&rows))];
    // Learning one template may show that more are needed, so the list grows as it is worked
    // through.
    let mut done = 0;
    while let Some(&rule) = generalizer.needed.get(done) {
        templates.extend(generalizer.templates(rule));
        done += 1;
    }
    templates.extend(generalizer.silenced.iter().map(|&rule| generalizer.empty_template(rule)));
    for template in &mut templates {
        template.walk_mut(&mut join_texts);
        emit::tidy(template);
    }
    identity::merge(sources, &mut templates);
    let Generalizer { unexplained, penalty, keys, .. } = generalizer;
    General { module: emit::stylesheet(corpus, [keys, templates].concat()), unexplained, penalty }
}

/// One of the context nodes that instructions are learned from. Its place is not always known.
#[derive(Clone, Copy)]
struct Case {
    node: NodeIndex,
    place: Option<ContextPosition>,
}

/// XPath's context position and context size.
#[derive(Clone, Copy)]
struct ContextPosition {
    position: usize,
    size: usize,
}

/// A case, and its output at one place in a template.
type Row<'a> = (Case, &'a [Part]);

struct Generalizer<'a> {
    corpus: &'a Corpus<'a>,
    runs: Runs<'a>,
    instances: RuleInstances<'a>,
    /// For each source node, whether anything in it reaches the target.
    used: Vec<bool>,
    /// The rules that the instructions so far apply, in the order of their first use.
    needed: Vec<RuleKey>,
    /// The rules that must exist and give nothing, since a built-in rule would copy their text.
    silenced: Vec<RuleKey>,
    /// Whether copied text may have inline markup in other documents, and so needs
    /// `xsl:apply-templates`.
    may_hold_markup: bool,
    /// The target elements around the instructions being made.
    target_path: Vec<String>,
    unexplained: Vec<Unexplained>,
    penalty: u32,
    /// The `xsl:key` declarations that the instructions so far need.
    keys: Vec<Element>,
}

impl Generalizer<'_> {
    fn templates(&mut self, rule: RuleKey) -> Vec<Element> {
        let rows = self.instances.uses[&rule].clone();
        self.may_hold_markup = rule.0 == 0 && self.corpus.vocabulary.has_mixed_content();
        let template = self.empty_template(rule).with_children(self.sequence(&rows));
        let cases: Vec<Case> = rows.iter().map(|(case, _)| *case).collect();
        conditions::split_rule(&self.corpus.sources, template, &cases)
    }

    fn empty_template(&self, (mode, name): RuleKey) -> Element {
        let template = xsl("template").with("match", name.qualified());
        if mode == 0 { template } else { template.with("mode", &self.instances.modes[mode]) }
    }

    fn need(&mut self, mode: usize, name: Name) {
        if self.instances.uses.contains_key(&(mode, name)) {
            push_new(&mut self.needed, (mode, name));
        }
    }

    /// Where in the target the instructions being made belong, for a message.
    fn target_place(&self) -> String {
        if self.target_path.is_empty() {
            "the target".into()
        } else {
            format!("the target's {}", self.target_path.join("/"))
        }
    }

    fn note_unexplained(&mut self, node: NodeIndex, question: String) {
        self.unexplained.push(Unexplained { node, question, is_contradiction: false });
    }
}

fn join_texts(element: &mut Element) {
    element.children.dedup_by(|next, last| match (last, next) {
        (Node::Element(last), Node::Element(next)) if last.is("text") && next.is("text") => {
            last.children = vec![Node::Text(last.text() + &next.text())];
            true
        }
        _ => false,
    });
}
