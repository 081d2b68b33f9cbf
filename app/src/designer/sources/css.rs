//! Finds the rules in CSS text, which may be broken in any way.

use std::ops::Range;

/// A style rule, as byte ranges of its text.
pub struct Rule {
    pub selector: Range<usize>,
    /// From the selector to the closing brace.
    pub range: Range<usize>,
    /// The innermost at-rule around it, such as `@media print`.
    pub condition: Option<Range<usize>>,
}

/// The style rules in the order in which they end.
pub fn rules(text: &str) -> Vec<Rule> {
    let (mut rules, mut open) = (Vec::new(), Vec::<Range<usize>>::new());
    let (mut at, mut start) = (0, 0);
    while let Some(found) = text[at..].find(['{', '}', ';', '/', '"', '\'']).map(|found| at + found)
    {
        let skip_to = |end: &str, from: usize| {
            text[from..].find(end).map_or(text.len(), |to| from + to + end.len())
        };
        at = found + 1;
        match &text[found..at] {
            "/" if text[at..].starts_with('*') => {
                at = skip_to("*/", at + 1);
                start = if text[start..found].trim().is_empty() { at } else { start };
                continue;
            }
            "/" => continue,
            "{" => {
                let head = text[start..found].trim_end();
                open.push(start + head.len() - head.trim_start().len()..start + head.len());
            }
            "}" => {
                let is_at_rule = |head: &Range<usize>| text[head.clone()].starts_with('@');
                if let Some(selector) = open.pop().filter(|head| !is_at_rule(head)) {
                    let condition = open.iter().rfind(|head| is_at_rule(head)).cloned();
                    rules.push(Rule { range: selector.start..at, selector, condition });
                }
            }
            ";" => {}
            quote => {
                at = skip_to(quote, at);
                continue;
            }
        }
        start = at;
    }
    rules
}

impl Rule {
    /// The rule's text, inside its condition if it has one.
    pub fn standalone(&self, text: &str) -> String {
        let rule = &text[self.range.clone()];
        match self.condition.clone() {
            Some(condition) => format!("{} {{\n  {rule}\n}}", &text[condition]),
            None => rule.into(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_strings_and_conditions_hide_no_rules_and_make_none() {
        let text = "@import 'a{'; /* b {} */ p, é { content: '}'; }\n@media print { q {} } } r {";
        let found: Vec<_> = rules(text).iter().map(|rule| rule.standalone(text)).collect();
        assert_eq!(found, ["p, é { content: '}'; }", "@media print {\n  q {}\n}"]);
        assert_eq!(&text[rules(text)[0].selector.clone()], "p, é");
    }
}
