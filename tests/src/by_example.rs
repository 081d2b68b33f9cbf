//! Trials of inference: a hidden stylesheet makes the target of one document, and the inferred
//! stylesheet must then agree with it on another.

use fastrand::Rng;
use recto_design::infer::{self, Derivation, Example, HandPairs, Refinement, Target};
use recto_engine::Result;
use recto_xml::{Loader, Parsed, file_url};
use recto_xslt::{Method, OutputFormat};

/// A hidden stylesheet's templates, the document to learn from, and one to try.
pub struct Trial {
    pub templates: String,
    pub seen: String,
    pub unseen: String,
}

impl Trial {
    /// A random vocabulary of records, lists, optional fields and running text, with a stylesheet.
    pub fn random(seed: u64) -> Self {
        let mut maker = Maker { random: Rng::with_seed(seed), names: 0, templates: String::new() };
        let record = maker.record(0);
        maker.templates += r#"<xsl:template match="strong"><b><xsl:apply-templates/></b></xsl:template>
            <xsl:template match="link"><a href="{@to}"><xsl:apply-templates/></a></xsl:template>"#;
        let seen = maker.instance(&record, 0, 2);
        let unseen = maker.instance(&record, 0, 0);
        Self { templates: maker.templates, seen, unseen }
    }

    /// The document to learn from, and what the hidden stylesheet makes of it.
    pub fn example(&self) -> Result<Example> {
        let url = file_url("target.xml".as_ref())?;
        let format = OutputFormat { method: Some(Method::Xml), ..OutputFormat::default() };
        let target = recto_xslt::serialize(&self.run_hidden(&self.seen)?, &format)?;
        Ok(Example {
            source: parse(&self.seen)?,
            target: Target::parse(&String::from_utf8_lossy(&target), &url, &Loader::new())?,
        })
    }

    pub fn infer(&self) -> Result<Derivation> {
        infer::infer(&[self.example()?], &HandPairs::default(), &Refinement::ALL, &Loader::new())
    }

    /// Where `stylesheet` first departs from the hidden one on `document`.
    pub fn difference(&self, stylesheet: &str, document: &str) -> Result<Option<String>> {
        let got = infer::run(&infer::compile(stylesheet, &Loader::new())?, &parse(document)?.tree)?;
        Ok(infer::first_difference(&got, &self.run_hidden(document)?).map(|(words, _)| words))
    }

    fn run_hidden(&self, document: &str) -> Result<recto_engine::Tree> {
        let start =
            r#"<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">"#;
        let hidden =
            infer::compile(&format!("{start}{}</xsl:stylesheet>", self.templates), &Loader::new())?;
        infer::run(&hidden, &parse(document)?.tree)
    }
}

fn parse(text: &str) -> Result<Parsed> {
    Loader::new().parse(text, &file_url("source.xml".as_ref())?)
}

struct Record {
    name: String,
    fields: Vec<Field>,
    nests: bool,
}

enum Field {
    Attribute(String, Value),
    Element { name: String, value: Value, is_optional: bool },
    Words(String),
    Prose(String),
    List { wrapper: Option<String>, item: Record },
}

#[derive(Clone, Copy)]
enum Value {
    Phrase,
    /// Small, so that the same one turns up in many places.
    Number,
}

struct Maker {
    random: Rng,
    names: usize,
    templates: String,
}

impl Maker {
    fn pick(&mut self, choices: &'static str) -> &'static str {
        let choices: Vec<&str> = choices.split('|').collect();
        choices[self.random.usize(..choices.len())]
    }

    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// A kind of record. Its template is added to the stylesheet.
    fn record(&mut self, depth: usize) -> Record {
        let name = self.name("record");
        let mut fields = vec![Field::Element {
            name: self.name("field"),
            value: Value::Phrase,
            is_optional: false,
        }];
        for _ in 0..self.random.usize(1..4) {
            let value = if self.random.u8(..3) == 0 { Value::Number } else { Value::Phrase };
            fields.push(match self.random.u8(..7) {
                0 | 1 => Field::Attribute(self.name("at"), value),
                2 => Field::Words(self.name("word")),
                3 => Field::Prose(self.name("prose")),
                _ => Field::Element {
                    name: self.name("field"),
                    value,
                    is_optional: depth > 0 && self.random.bool(),
                },
            });
        }
        if depth == 0 || depth == 1 && self.random.bool() {
            let wrapper = self.random.bool().then(|| self.name("group"));
            fields.push(Field::List { wrapper, item: self.record(depth + 1) });
        }
        let nests = depth == 1 && self.random.u8(..4) == 0;
        let mut parts: Vec<String> = fields.iter().map(|field| self.output(field)).collect();
        parts.extend(nests.then(|| format!(r#"<xsl:apply-templates select="{name}"/>"#)));
        parts.extend(
            (self.random.u8(..3) == 0).then(|| self.pick("<hr/>|<h3>Details</h3>").to_owned()),
        );
        if self.random.bool() {
            self.random.shuffle(&mut parts);
        }
        let element = self.pick("div|section|entry|li|row");
        let body = parts.concat();
        let attribute = match (&fields[1], self.random.u8(..3)) {
            (Field::Attribute(name, _), 0) => format!(r#" id="n-{{@{name}}}""#),
            (_, 1) => r#" class="box""#.into(),
            _ => String::new(),
        };
        // Some records give a stretch of siblings, as a term and its definitions do.
        let is_bare = depth > 0 && !nests && self.random.u8(..4) == 0;
        let body = if is_bare { body } else { format!("<{element}{attribute}>{body}</{element}>") };
        self.templates += &format!("<xsl:template match=\"{name}\">{body}</xsl:template>\n");
        Record { name, fields, nests }
    }

    fn output(&mut self, field: &Field) -> String {
        let tag = self.pick("p|span|td|h2|i|label");
        let before = self.pick("||Note: |(|No. ");
        let after = self.pick("|||.|)| kg");
        let shown = |path: &str| {
            format!(r#"<{tag}>{before}<xsl:value-of select="{path}"/>{after}</{tag}>"#)
        };
        match field {
            Field::Attribute(name, _) => shown(&format!("@{name}")),
            Field::Element { name, is_optional: true, .. } if self.random.u8(..4) > 0 => {
                format!(r#"<xsl:if test="{name}">{}</xsl:if>"#, shown(name))
            }
            Field::Element { name, .. } if self.random.u8(..6) == 0 => {
                format!(r#"<img alt="{{{name}}}"/>"#)
            }
            Field::Element { name, .. } => shown(name),
            Field::Words(name) if self.random.bool() => format!(
                r#"<{tag}><xsl:for-each select="{name}"><xsl:if test="position() > 1">, </xsl:if><xsl:value-of select="."/></xsl:for-each></{tag}>"#
            ),
            Field::Words(name) => {
                format!(r#"<xsl:for-each select="{name}">{}</xsl:for-each>"#, shown("."))
            }
            Field::Prose(name) => {
                format!(r#"<{tag}><xsl:apply-templates select="{name}/node()"/></{tag}>"#)
            }
            Field::List { wrapper, item } => {
                let path = wrapper
                    .as_ref()
                    .map_or(item.name.clone(), |wrapper| format!("{wrapper}/{}", item.name));
                let apply = format!(r#"<xsl:apply-templates select="{path}"/>"#);
                if self.random.bool() { format!("<list>{apply}</list>") } else { apply }
            }
        }
    }

    /// A record whose outermost list has at least `fewest` items.
    fn instance(&mut self, record: &Record, depth: usize, fewest: usize) -> String {
        let mut attributes = String::new();
        let mut content = String::new();
        for field in &record.fields {
            match field {
                Field::Attribute(name, value) => {
                    attributes += &format!(r#" {name}="{}""#, self.value(*value))
                }
                Field::Element { is_optional: true, .. } if self.random.bool() => {}
                Field::Element { name, value, .. } => {
                    content += &format!("<{name}>{}</{name}>", self.value(*value))
                }
                Field::Words(name) => {
                    content.extend(
                        (0..self.random.usize(fewest..4))
                            .map(|_| format!("<{name}>{}</{name}>", self.word())),
                    );
                }
                Field::Prose(name) => {
                    content += &format!("<{name}>{}</{name}>", self.prose(fewest))
                }
                Field::List { wrapper, item } => {
                    let count = self.random.usize(fewest..4) + fewest;
                    let items: String =
                        (0..count).map(|_| self.instance(item, depth + 1, 0)).collect();
                    content += &wrapper
                        .as_ref()
                        .map_or(items.clone(), |name| format!("<{name}>{items}</{name}>"));
                }
            }
        }
        let inner = if record.nests && depth < 3 { self.random.usize(..3) } else { 0 };
        content.extend((0..inner).map(|_| self.instance(record, depth + 1, 0)));
        format!("<{0}{attributes}>{content}</{0}>", record.name)
    }

    fn prose(&mut self, fewest: usize) -> String {
        let mut prose = self.value(Value::Phrase);
        for index in 0..self.random.usize(fewest..3) {
            let inner = self.word();
            let after = self.pick(" and more|.|, too| ");
            prose += &match if fewest > 0 { index == 0 } else { self.random.bool() } {
                true => format!(" <strong>{inner}</strong>{after}"),
                false => format!(r#" <link to="{}.html">{inner}</link>{after}"#, self.word()),
            };
        }
        prose
    }

    fn value(&mut self, value: Value) -> String {
        match value {
            Value::Number => self.random.u8(..12).to_string(),
            Value::Phrase => {
                (0..self.random.usize(1..3)).map(|_| self.word()).collect::<Vec<_>>().join(" ")
            }
        }
    }

    /// One of 144 words, so that some come twice.
    fn word(&mut self) -> String {
        [
            self.pick("ba|co|di|fe|gu|ha|jo|ki|lu|me|no|pa"),
            self.pick("ral|sen|tik|vom|wen|xis|yar|zel|bor|dan|fil|gat"),
        ]
        .concat()
    }
}
