//! Patterns: the paths that `match`, `count` and `from` allow.

use super::functions::{Callee, XsltFunction, dialect};
use recto_tree::{Result, Scope, code};
use recto_xpath::{Axis, Expr, Faults, Function, Locals, NodeTest, Start, Step, WrittenPath};

/// The alternatives of a pattern.
#[derive(Clone, Debug)]
pub struct Pattern(pub Vec<PathPattern>);

/// One alternative of a pattern. It starts at `Start::Context` if it may start anywhere.
#[derive(Clone, Debug)]
pub struct PathPattern {
    pub start: Start,
    /// Child and attribute steps, with `descendant-or-self::node()` for each `//`.
    pub steps: Box<[Step]>,
}

impl Pattern {
    /// A fault in a predicate is an error only if that is evaluated.
    pub(crate) fn parse(text: &str, scope: Scope, locals: &mut dyn Locals) -> Result<Self> {
        let paths =
            recto_xpath::parse_paths(text, scope, locals, dialect(Faults::WhenEvaluated), check)
                .map_err(|error| match error.diagnostic().code {
                    code::XPATH_SYNTAX => error.with_code(code::PATTERN_SYNTAX),
                    _ => error,
                })?;
        let alternative =
            |path: WrittenPath| PathPattern { start: path.start, steps: path.steps.into() };
        Ok(Self(paths.into_iter().map(alternative).collect()))
    }
}

impl PathPattern {
    /// The priority that XSLT gives a rule with this pattern.
    pub fn default_priority(&self) -> f64 {
        match (&self.start, &*self.steps) {
            (Start::Context, [step]) if step.predicates.is_empty() => match step.test {
                NodeTest::Name(_) | NodeTest::Instruction(Some(_)) => 0.0,
                NodeTest::Namespace(_) => -0.25,
                _ => -0.5,
            },
            _ => 0.5,
        }
    }

    /// The only step, if the pattern is a bare node test.
    pub fn bare_step(&self) -> Option<&Step> {
        match (&self.start, &*self.steps) {
            (Start::Context, [step]) if step.predicates.is_empty() => Some(step),
            _ => None,
        }
    }
}

fn check(path: &WrittenPath) -> Result<(), &'static str> {
    if path.is_parenthesized || matches!(&path.start, Start::Expr(expr) if !is_lookup(expr)) {
        return Err("a pattern can start only with a step, or id() or key() of literals");
    }
    let is_downward = |step: &Step| matches!(step.axis, Axis::Child | Axis::Attribute);
    if !path.steps.iter().all(|step| is_downward(step) || step.is_double_slash())
        || path.steps.last().is_some_and(Step::is_double_slash)
    {
        return Err("a pattern can use only the child and attribute axes");
    }
    Ok(())
}

fn is_lookup(expr: &Expr) -> bool {
    let Expr::Call(call) = expr else { return false };
    matches!(Callee::of(call), Callee::Core(Function::Id) | Callee::Xslt(XsltFunction::Key))
        && call.arguments.iter().all(|argument| matches!(argument, Expr::Literal(_)))
}
