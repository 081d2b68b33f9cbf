//! Reads the `.cases` files. `cases/README.md` describes their format.

use std::fmt::Write;

const NAMESPACES: [(&str, &str); 10] = [
    ("crypto", "http://exslt.org/crypto"),
    ("date", "http://exslt.org/dates-and-times"),
    ("dyn", "http://exslt.org/dynamic"),
    ("exsl", "http://exslt.org/common"),
    ("func", "http://exslt.org/functions"),
    ("math", "http://exslt.org/math"),
    ("my", "urn:my"),
    ("saxon", "http://icl.com/saxon"),
    ("set", "http://exslt.org/sets"),
    ("str", "http://exslt.org/strings"),
];

/// One transformation, and what it must give.
#[derive(Default)]
pub struct Case {
    /// The file, line and title, for a report of failure.
    pub name: String,
    pub source: String,
    pub stylesheet: String,
    /// Further files that the stylesheet reads, by name.
    pub files: Vec<(String, String)>,
    pub result: String,
    /// A part of the message with which the run must fail.
    pub error: Option<String>,
    pub messages: Vec<String>,
    /// Further documents that the stylesheet writes, by name.
    pub documents: Vec<(String, String)>,
    /// Whether libxslt is known to give something else.
    pub libxslt_differs: bool,
}

/// The cases in one file.
pub fn parse(file_name: &str, text: &str) -> Vec<Case> {
    let lines: Vec<&str> = text.lines().collect();
    let mut cases = Vec::new();
    let mut source = "<doc/>".to_owned();
    let mut line_number = 1;
    for group in lines.chunk_by(|_, next| !next.starts_with("== ")) {
        if let Some(title) = group[0].strip_prefix("== ") {
            let name = format!("{file_name}:{line_number}: {title}");
            let case = parse_case(name, source, &group[1..]);
            source = case.source.clone();
            cases.push(case);
        }
        line_number += group.len();
    }
    cases
}

fn parse_case(name: String, source: String, lines: &[&str]) -> Case {
    let mut case = Case { name, source, ..Case::default() };
    let mut declarations = String::new();
    let mut template = None;
    let mut has_expectation = false;
    for section in lines.chunk_by(|_, next| !next.starts_with("-- ")) {
        let body = section[1..].join("\n").trim_end_matches('\n').to_owned();
        let heading: Vec<&str> = section[0].split(' ').skip(1).collect();
        has_expectation |= matches!(heading[..], ["result" | "error" | "values"]);
        match heading[..] {
            ["source"] => case.source = body,
            ["declarations"] => declarations = body,
            ["template"] => template = Some(body),
            ["stylesheet"] => case.stylesheet = body,
            ["module", file] => case.files.push((file.into(), stylesheet(&body))),
            ["file", file] => case.files.push((file.into(), body)),
            ["values"] => {
                let (instructions, result) = table_of_values(&body);
                declarations += r#"<xsl:output method="text"/>"#;
                template = Some(instructions);
                case.result = result;
            }
            ["result"] => case.result = body,
            ["error"] => case.error = Some(body),
            ["messages"] => case.messages = body.lines().map(String::from).collect(),
            ["document", file] => case.documents.push((file.into(), body)),
            ["libxslt", "differs"] => case.libxslt_differs = true,
            _ => panic!("{}: unknown section {}", case.name, section[0]),
        }
    }
    assert!(has_expectation, "{} expects nothing", case.name);
    if !declarations.contains("<xsl:output") {
        declarations += r#"<xsl:output omit-xml-declaration="yes"/>"#;
    }
    if let Some(template) = template {
        write!(declarations, r#"<xsl:template match="/">{template}</xsl:template>"#).unwrap();
    }
    if case.stylesheet.is_empty() {
        case.stylesheet = stylesheet(&declarations);
    }
    case
}

/// Turns lines of `expression => value` into instructions that print such lines, and those lines.
/// A node-set prints as its nodes' string values, each in brackets.
fn table_of_values(table: &str) -> (String, String) {
    let mut instructions = String::new();
    let mut result = Vec::new();
    for line in table.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
        let (expression, _) = line.split_once(" =>").expect("a line of values has an arrow");
        let expression =
            expression.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        write!(
            instructions,
            r#"<xsl:for-each select="*">
              <xsl:variable name="value" select="{expression}"/>
              <xsl:text>{expression} =></xsl:text>
              <xsl:choose>
                <xsl:when test="exsl:object-type($value) = 'node-set'">
                  <xsl:for-each select="$value"> [<xsl:value-of select="."/>]</xsl:for-each>
                </xsl:when>
                <xsl:when test="exsl:object-type($value) = 'string'"> '<xsl:value-of select="$value"/>'</xsl:when>
                <xsl:otherwise><xsl:value-of select="concat(' ', $value)"/></xsl:otherwise>
              </xsl:choose>
              <xsl:text>&#10;</xsl:text>
            </xsl:for-each>"#
        )
        .unwrap();
        result.push(line);
    }
    (instructions, result.join("\n"))
}

fn stylesheet(declarations: &str) -> String {
    let bindings = NAMESPACES.map(|(prefix, uri)| format!(r#"xmlns:{prefix}="{uri}""#)).join(" ");
    let prefixes = NAMESPACES.map(|(prefix, _)| prefix).join(" ");
    format!(
        r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform" {bindings}
        exclude-result-prefixes="{prefixes}" extension-element-prefixes="exsl func saxon"
        >{declarations}</xsl:stylesheet>"#
    )
}
