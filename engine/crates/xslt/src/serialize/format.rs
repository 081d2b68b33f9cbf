//! The attributes of `xsl:output` and `exsl:document`.

use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{ExpandedName, Name, Scope, is_space};

/// How a result is to be written. `None` leaves the choice to the output method.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct OutputFormat {
    pub method: Option<Method>,
    pub version: Option<String>,
    pub encoding: Option<String>,
    pub omit_xml_declaration: Option<bool>,
    pub standalone: Option<bool>,
    pub doctype_public: Option<String>,
    pub doctype_system: Option<String>,
    pub cdata_section_elements: Vec<ExpandedName>,
    pub indent: Option<bool>,
    pub media_type: Option<String>,
}

/// An output method.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Xml,
    Html,
    Text,
}

impl OutputFormat {
    /// The names that [`OutputFormat::set`] accepts.
    pub const ATTRIBUTES: [&str; 10] = [
        "method",
        "version",
        "encoding",
        "omit-xml-declaration",
        "standalone",
        "doctype-public",
        "doctype-system",
        "cdata-section-elements",
        "indent",
        "media-type",
    ];

    /// Sets one attribute, whose QNames are read in `scope`. A later value replaces an earlier
    /// one, except that `cdata-section-elements` adds up. An empty value unsets the attribute.
    pub fn set(&mut self, attribute: &str, value: &str, scope: Scope) -> Result<()> {
        let invalid = |expected: &str| {
            let message =
                format!("the output's {attribute} is \"{value}\", but must be {expected}");
            Error::new(ErrorKind::Stylesheet, message).with_code(code::STYLESHEET_VALUE)
        };
        let word = value.trim_matches(is_space);
        let text = || (!word.is_empty()).then(|| word.to_owned());
        let flag = || match word {
            "" => Ok(None),
            "yes" | "no" => Ok(Some(word == "yes")),
            _ => Err(invalid("yes or no")),
        };
        match attribute {
            "method" => {
                self.method = match word {
                    "" => None,
                    "xml" | "xhtml" => Some(Method::Xml),
                    "html" => Some(Method::Html),
                    "text" => Some(Method::Text),
                    // Another processor's method, such as `saxon:xhtml`.
                    _ if word.contains(':') && scope.attribute_name(word).is_some() => {
                        Some(Method::Xml)
                    }
                    _ => return Err(invalid("xml, html or text")),
                }
            }
            "version" => self.version = text(),
            "encoding" => self.encoding = text(),
            "omit-xml-declaration" => self.omit_xml_declaration = flag()?,
            "standalone" => self.standalone = flag()?,
            "doctype-public" => self.doctype_public = text(),
            "doctype-system" => self.doctype_system = text(),
            "indent" => self.indent = flag()?,
            "media-type" => self.media_type = text(),
            "cdata-section-elements" => {
                for qualified in word.split_ascii_whitespace() {
                    let name = scope.element_name(qualified).map(Name::expanded);
                    let name = name.ok_or_else(|| invalid("a list of element names"))?;
                    self.cdata_section_elements.push(name);
                }
            }
            _ => {
                let message = format!("an output has no attribute \"{attribute}\"");
                return Err(Error::new(ErrorKind::Stylesheet, message));
            }
        }
        Ok(())
    }
}
