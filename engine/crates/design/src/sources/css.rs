//! Finds the rules in CSS text, which may be broken in any way.

use std::ops::Range;

use recto_xml::css::{Token, tokens};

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
    // A prelude is what stands before a block: a selector, or an at-rule with its condition.
    let mut open_preludes = Vec::<Range<usize>>::new();
    let mut prelude: Option<Range<usize>> = None;
    let is_at_rule = |prelude: &Range<usize>| text[prelude.clone()].starts_with('@');
    for (bytes, token) in tokens(text) {
        let offset = bytes.start;
        faults.extend(fault_in(&token, &text[bytes.clone()]).map(|message| (offset, message)));
        match token {
            Token::WhiteSpace(_) | Token::Comment(_) => {}
            Token::Semicolon => prelude = None,
            Token::CurlyBracketBlock => {
                open_preludes.push(prelude.take().unwrap_or(offset..offset))
            }
            Token::CloseCurlyBracket => {
                prelude = None;
                match open_preludes.pop() {
                    Some(closed) if is_at_rule(&closed) => {}
                    Some(selector) => {
                        let condition = open_preludes.iter().rfind(|it| is_at_rule(it)).cloned();
                        rules.push(Rule { range: selector.start..bytes.end, selector, condition });
                    }
                    None => faults.push((offset, "this brace closes nothing")),
                }
            }
            _ => prelude = Some(prelude.map_or(offset, |earlier| earlier.start)..bytes.end),
        }
    }
    let unclosed = open_preludes.pop().map(|prelude| prelude.start);
    faults.extend(unclosed.map(|offset| (offset, "this rule is not closed")));
    (rules, faults)
}

/// CSS lets the end of the text close a token, which would then swallow any rule that is added.
fn fault_in(token: &Token, spelling: &str) -> Option<&'static str> {
    match token {
        Token::Comment(_) if !spelling[2..].ends_with("*/") => Some("this comment is not closed"),
        Token::BadString(_) => Some("this string is not closed"),
        Token::QuotedString(_) if !spelling[1..].ends_with(&spelling[..1]) => {
            Some("this string is not closed")
        }
        Token::UnquotedUrl(_) | Token::BadUrl(_) if !spelling.ends_with(')') => {
            Some("this url() is not closed")
        }
        _ => None,
    }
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
    fn an_unquoted_url_may_hold_anything_but_must_end() {
        let text = "a { b: url(data:x;{/*) } c {}";
        assert!(first_fault(text).is_none());
        assert_eq!(rules(text).len(), 2);
        assert_eq!(first_fault("a { b: url(c }").map(|(offset, _)| offset), Some(7));
    }

    #[test]
    fn comments_strings_and_conditions_hide_no_rules_and_make_none() {
        let text = "@import 'a{'; /* b {} */ p, é { content: '}'; }\n@media print { q {} } } r {";
        let found: Vec<_> = rules(text).iter().map(|rule| rule.standalone(text)).collect();
        assert_eq!(found, ["p, é { content: '}'; }", "@media print {\n  q {}\n}"]);
        assert_eq!(&text[rules(text)[0].selector.clone()], "p, é");
    }
}
