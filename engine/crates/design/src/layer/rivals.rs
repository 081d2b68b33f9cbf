//! Finds the rules that a copy of a template would wrongly outrank.
//!
//! Import precedence beats priority. So a rule for `para` in a layer also takes the paragraphs
//! that an imported rule for `footnote/para` used to get, unless the layer sends those on.

use crate::sources::{Declaration, Sources};

/// A rule that wins over the overridden one today, for some nodes.
pub struct Rival<'a> {
    pub rule: Declaration<'a>,
    /// The priority that it needs to go on winning, if its own is too low.
    pub priority: Option<f64>,
}

/// `expand` spells out the entities in a rule's pattern.
pub fn of<'a>(
    sources: &'a Sources,
    template: Declaration<'a>,
    expand: &mut dyn FnMut(Declaration) -> String,
) -> Vec<Rival<'a>> {
    if template.tag.attribute("match").is_none() {
        return Vec::new();
    }
    let own = alternatives(template, &expand(template));
    let rank =
        |rule: Declaration, priority: f64, order: usize| (rule.module.precedence, priority, order);
    let rules: Vec<_> = (sources.declarations())
        .filter(|rule| {
            rule.module.main == template.module.main && rule.tag.attribute("match").is_some()
        })
        .filter(|rule| {
            rule.tag.is("template") && rule.tag.attribute("mode") == template.tag.attribute("mode")
        })
        .collect();
    let own_order =
        rules.iter().position(|rule| rule.place() == template.place()).unwrap_or_default();
    let mut rivals = Vec::new();
    for (order, &rule) in rules.iter().enumerate().filter(|&(order, _)| order != own_order) {
        let theirs = alternatives(rule, &expand(rule));
        let pairs = theirs.iter().flat_map(|theirs| own.iter().map(move |own| (theirs, own)));
        let won: Vec<_> = pairs
            .filter(|(theirs, own)| theirs.overlaps(own))
            .filter(|(theirs, own)| {
                rank(rule, theirs.priority, order) > rank(template, own.priority, own_order)
            })
            .collect();
        if !won.is_empty() {
            // A rival that won by precedence or by coming later needs a higher priority in the
            // layer. An eighth is less than the step between any two default priorities.
            let too_low = won.iter().filter(|(theirs, own)| theirs.priority <= own.priority);
            rivals.push(Rival {
                rule,
                priority: too_low.map(|(_, own)| own.priority + 0.125).reduce(f64::max),
            });
        }
    }
    rivals
}

/// One side of a `|` in a pattern.
struct Alternative {
    /// The node test of the last step, with any `@`.
    test: String,
    priority: f64,
}

impl Alternative {
    /// Whether one node might match both. Only the last steps are compared, so this errs towards
    /// yes.
    fn overlaps(&self, other: &Self) -> bool {
        let covers = |wide: &str, narrow: &str| match wide {
            "node()" => !narrow.starts_with('@') && !narrow.is_empty(),
            "*" => !narrow.starts_with('@') && !narrow.is_empty() && !narrow.ends_with(')'),
            _ if wide.starts_with("id(") || wide.starts_with("key(") => true,
            _ => {
                wide == narrow
                    || wide.strip_suffix('*').is_some_and(|start| narrow.starts_with(start))
            }
        };
        covers(&self.test, &other.test) || covers(&other.test, &self.test)
    }
}

fn alternatives(rule: Declaration, pattern: &str) -> Vec<Alternative> {
    let stated = rule.tag.attribute("priority").and_then(|priority| priority.trim().parse().ok());
    let alternative = |path: &str| {
        let last = path.rsplit('/').next().unwrap_or_default();
        let test = last.trim_end_matches('[').replace("attribute::", "@").replace("child::", "");
        // The default priorities of XSLT 1.0, section 5.5.
        let default = match () {
            () if path.contains(['/', '[']) => 0.5,
            () if test.ends_with(":*") => -0.25,
            () if test.ends_with(['*', ')']) => -0.5,
            () => 0.0,
        };
        Alternative { test, priority: stated.unwrap_or(default) }
    };
    skeleton(pattern).split('|').map(alternative).collect()
}

/// A pattern without white space or strings, and with a lone `[` for each predicate.
fn skeleton(pattern: &str) -> String {
    let mut depth = 0_usize;
    let mut quote = None;
    let keep = |&c: &char| {
        let was_outside = depth == 0 && quote.is_none();
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '[') => depth += 1,
            (None, ']') => depth = depth.saturating_sub(1),
            _ => {}
        }
        was_outside && quote.is_none() && !c.is_whitespace()
    };
    pattern.chars().filter(keep).collect()
}
