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
    scan(text).0
}

/// The offset and description of the first thing that is left open or closed too often, and so
/// would take the rules after it along.
pub(super) fn first_fault(text: &str) -> Option<(usize, &'static str)> {
    scan(text).1.into_iter().next()
}

fn scan(text: &str) -> (Vec<Rule>, Vec<(usize, &'static str)>) {
    let mut rules = Vec::new();
    let mut faults = Vec::new();
    let mut open = Vec::<Range<usize>>::new();
    let is_at_rule = |head: &Range<usize>| text[head.clone()].starts_with('@');
    let mut at = 0;
    let mut start = 0;
    while let Some(c) = text[at..].chars().next() {
        let offset = at;
        let mut fault = |message| faults.push((offset, message));
        at += c.len_utf8();
        match c {
            '\\' => at += text[at..].chars().next().map_or(0, char::len_utf8),
            '/' if text[at..].starts_with('*') => {
                let end = text[at + 1..].find("*/").map(|end| at + end + 3);
                at = end.unwrap_or_else(|| {
                    fault("this comment is not closed");
                    text.len()
                });
                start = if text[start..offset].trim().is_empty() { at } else { start };
            }
            '"' | '\'' => match string_length(&text[at..], c) {
                Some(length) => at += length,
                None => fault("this string is not closed"),
            },
            '{' => {
                let head = text[start..offset].trim_end();
                open.push(start + head.len() - head.trim_start().len()..start + head.len());
            }
            '}' => match open.pop() {
                Some(head) if is_at_rule(&head) => {}
                Some(selector) => {
                    let condition = open.iter().rfind(|head| is_at_rule(head)).cloned();
                    rules.push(Rule { range: selector.start..at, selector, condition });
                }
                None => fault("this brace closes nothing"),
            },
            _ => {}
        }
        if matches!(c, '{' | '}' | ';') {
            start = at;
        }
    }
    faults.extend(open.pop().map(|head| (head.start, "this rule is not closed")));
    (rules, faults)
}

/// The rest of a string with its closing quote, unless the line ends first.
fn string_length(rest: &str, quote: char) -> Option<usize> {
    let mut is_escaped = false;
    let (at, end) = rest.char_indices().find(|&(_, c)| {
        let ends = !is_escaped && (c == quote || c == '\n');
        is_escaped = !is_escaped && c == '\\';
        ends
    })?;
    (end == quote).then_some(at + 1)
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
    fn what_is_left_open_is_found_where_it_starts() {
        let offset = |text| first_fault(text).map(|(offset, _)| offset);
        assert_eq!(offset(r"a\{ { b: '\'}' } /* { */"), None);
        assert_eq!(
            ["a {} b { c {}", "a {}}", "a { b: 'c\n'; }", "a {} /*/"].map(offset),
            [5, 4, 7, 5].map(Some)
        );
    }

    #[test]
    fn comments_strings_and_conditions_hide_no_rules_and_make_none() {
        let text = "@import 'a{'; /* b {} */ p, é { content: '}'; }\n@media print { q {} } } r {";
        let found: Vec<_> = rules(text).iter().map(|rule| rule.standalone(text)).collect();
        assert_eq!(found, ["p, é { content: '}'; }", "@media print {\n  q {}\n}"]);
        assert_eq!(&text[rules(text)[0].selector.clone()], "p, é");
    }
}
