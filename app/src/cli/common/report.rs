//! Prints diagnostics: one line each for a script, and with their source for a terminal.

use std::io::{self, IsTerminal};
use std::ops::Range;
use std::path::MAIN_SEPARATOR;
use std::sync::{Arc, Mutex, PoisonError};

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use recto_engine::{Diagnostic, Error, Excerpt, Loader, Location, Severity, TemplateCall, Url};

use super::failure::tell;

/// How many characters of a line are kept on each side of the span. A file may be all one line.
const CONTEXT: usize = 200;

/// Of a longer stack, only so many calls at its inner and its outer end are listed.
const INNER_CALLS: usize = 20;
const OUTER_CALLS: usize = 5;

/// The name and text of each input that was a pipe, and so cannot be read again.
static PIPES: Mutex<Vec<(Arc<str>, Arc<str>)>> = Mutex::new(Vec::new());

/// Prints on standard error why a command failed.
pub fn error(error: &Error) {
    tell_as(error.diagnostic().severity, error);
}

/// Prints on standard error what a command met and went past.
pub fn warning(warning: &Error) {
    tell_as(warning.diagnostic().severity.max(Severity::Warning), warning);
}

/// Keeps what was read from a pipe, in case a diagnostic has to show it.
pub fn remember_pipe(url: &Url, bytes: &[u8]) {
    if io::stderr().is_terminal() || io::stdout().is_terminal() {
        let mut pipes = PIPES.lock().unwrap_or_else(PoisonError::into_inner);
        pipes.push((recto_xml::display_name(url).into(), decode(bytes, url)));
    }
}

/// The diagnostic with its source line, notes, fix and stack. It does not end with a line break.
pub fn for_terminal(diagnostic: &Diagnostic) -> String {
    let source = diagnostic.location().and_then(|location| source(&location.file));
    let is_set = |name: &str| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let is_plain =
        is_set("NO_COLOR") || std::env::var_os("TERM").is_some_and(|term| term == "dumb");
    let renderer = if is_plain { Renderer::plain() } else { Renderer::styled() };
    // A line that wrapped would part the marks from the text above them.
    let width = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    render(diagnostic, source.as_deref(), &renderer.term_width(width.unwrap_or(80).max(40)))
}

/// `text` without the working folder at its start.
pub fn relative(text: &str) -> &str {
    let working = std::env::current_dir().unwrap_or_default();
    let rest = working.to_str().and_then(|folder| text.strip_prefix(folder));
    rest.and_then(|rest| rest.strip_prefix(MAIN_SEPARATOR)).unwrap_or(text)
}

fn tell_as(severity: Severity, error: &Error) {
    if severity == Severity::Message || !io::stderr().is_terminal() {
        return tell(error);
    }
    tell(for_terminal(error.clone().with_severity(severity).diagnostic()));
}

/// The text of the file that a location names, if it can be read.
fn source(file: &Arc<str>) -> Option<Arc<str>> {
    let pipes = PIPES.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some((_, text)) = pipes.iter().find(|(name, _)| name == file) {
        return Some(text.clone());
    }
    let loader = Loader::new().with_catalogs(&[]);
    let url = loader.resolve(file, None).ok()?;
    Some(decode(&loader.bytes(&url).ok()?, &url))
}

/// A file that is not in its encoding is still shown, since that may be the very error.
fn decode(bytes: &[u8], url: &Url) -> Arc<str> {
    recto_xml::decode(bytes, url).map_or_else(|_| String::from_utf8_lossy(bytes).into(), Arc::from)
}

fn render(diagnostic: &Diagnostic, source: Option<&str>, renderer: &Renderer) -> String {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let title = level.primary_title(diagnostic.message.trim()).id(diagnostic.code.as_str());
    let mut group = Group::with_title(title);
    if let Some(Location { file, line, column }) = diagnostic.location() {
        let path = relative(file);
        let marked = source.and_then(|text| Some((text, Excerpt::new(diagnostic, text)?.range())));
        group = match marked {
            Some((text, range)) => group.element(MarkedLine::new(text, range).snippet(path)),
            None => {
                group.element(Origin::path(path).line(*line as usize).char_column(*column as usize))
            }
        };
    }
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(note));
    let fix = diagnostic.fix.iter().map(|fix| Level::HELP.message(&fix.title));
    let stack = stack(&diagnostic.stack).map(|stack| Level::NOTE.message(stack));
    renderer.render(&[group.elements(notes.chain(fix).chain(stack))])
}

/// The line that a span starts in, cut short if it is very long.
struct MarkedLine {
    number: usize,
    text: String,
    marked: Range<usize>,
}

impl MarkedLine {
    fn new(source: &str, span: Range<usize>) -> Self {
        let is_break = |c| c == '\n' || c == '\r';
        let earlier = &source[..span.start];
        let number = 1 + earlier.matches(is_break).count() - earlier.matches("\r\n").count();
        let before = earlier.rsplit(is_break).next().unwrap_or_default();
        let from_span = source[span.start..].split(is_break).next().unwrap_or_default();

        let before = before.trim_start_matches('\u{FEFF}');
        let start = before.char_indices().nth_back(CONTEXT).map_or(0, |(at, _)| at);
        let end = from_span.char_indices().nth(CONTEXT).map_or(from_span.len(), |(at, _)| at);
        // The renderer counts the column for itself, so what is cut off in front leaves blanks.
        let before = " ".repeat(before[..start].chars().count()) + &before[start..];
        let marked = before.len()..before.len() + span.len().min(end);
        Self { number, text: before + &from_span[..end], marked }
    }

    fn snippet(self, path: &str) -> Snippet<'_, Annotation<'_>> {
        let mark = AnnotationKind::Primary.span(self.marked);
        Snippet::source(self.text).path(path).line_start(self.number).annotation(mark)
    }
}

fn stack(calls: &[TemplateCall]) -> Option<String> {
    let line = |call: &TemplateCall| {
        let place = call.location.as_ref().map(Location::to_string).unwrap_or_default();
        let times = if call.times > 1 { format!(" ({} times)", call.times) } else { String::new() };
        format!("in {} at {}{times}", call.template, relative(&place))
    };
    let mut lines: Vec<String> = calls.iter().map(line).collect();
    if lines.len() > INNER_CALLS + OUTER_CALLS + 1 {
        let hidden = INNER_CALLS..lines.len() - OUTER_CALLS;
        lines.splice(hidden.clone(), [format!("... and {} more", hidden.len())]);
    }
    (!lines.is_empty()).then(|| lines.join("\n"))
}

#[cfg(test)]
mod tests {
    use recto_engine::ErrorKind;

    use super::*;

    fn error_at(line: u32, column: u32) -> Error {
        Error::new(ErrorKind::Syntax, "wrong").at(Location { file: "a.xml".into(), line, column })
    }

    fn shown(error: &Error, source: Option<&str>) -> String {
        render(error.diagnostic(), source, &Renderer::plain().term_width(80))
    }

    /// The part of the source line that has marks under it. `width` is that of its characters.
    fn marked(shown: &str, width: fn(char) -> usize) -> String {
        let lines: Vec<&str> = shown.lines().collect();
        let marks = lines.iter().position(|line| line.contains('^')).unwrap();
        let mut column = 0;
        let is_marked = |&c: &char| {
            column += width(c);
            lines[marks].as_bytes().get(column - 1) == Some(&b'^')
        };
        lines[marks - 1].chars().filter(is_marked).collect()
    }

    #[test]
    fn the_marks_stand_under_the_span_after_tabs_and_wide_characters() {
        let text = shown(&error_at(2, 7), Some("<a>\r\n\t漢字\t漢字</b> more"));
        assert!(text.starts_with("error[syntax]: wrong\n --> a.xml:2:7\n"), "{text}");
        assert_eq!(marked(&text, |c| if c.is_ascii() { 1 } else { 2 }), "</b>", "{text}");
    }

    #[test]
    fn the_layout_is_that_of_the_manual() {
        let error = error_at(1, 4).with_fix(recto_engine::Fix::new("b", "a"));
        let expected = "error[syntax]: wrong
 --> a.xml:1:6
  |
1 | <a></b>
  |      ^
  |
  = help: change b to a";
        assert_eq!(shown(&error, Some("<a></b>")), expected);
    }

    #[test]
    fn a_very_long_line_is_cut_to_the_terminal() {
        let source = format!("{0}</b>{0}", "é".repeat(100_000));
        let text = shown(&error_at(1, 100_001), Some(&source));
        assert!(text.lines().all(|line| line.chars().count() <= 80), "{text}");
        assert_eq!(marked(&text, |_| 1), "</b>", "{text}");
        assert!(text.contains("--> a.xml:1:100001\n"), "{text}");
    }

    #[test]
    fn a_place_at_the_end_or_past_it_or_in_no_file_is_still_named() {
        for source in [Some("<a>\n"), Some(""), Some("<a>\r"), None] {
            assert!(shown(&error_at(2, 1), source).contains("--> a.xml:2:1"));
        }
    }

    #[test]
    fn a_long_stack_keeps_its_two_ends() {
        let call = |error: Error, number| error.in_call(number, || (format!("t{number}"), None));
        let text = shown(&(0..100).fold(error_at(1, 1), call), None);
        assert!(text.contains("in t0 ") && text.contains("in t99 "), "{text}");
        assert!(text.contains("... and 75 more") && !text.contains("in t50 "), "{text}");
    }
}
