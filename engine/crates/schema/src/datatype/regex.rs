//! XML Schema's regular expressions, checked and then written in the `regex` crate's dialect.
//!
//! Every literal character is written as its number, so none means anything in that dialect.

use regex::{Regex, RegexBuilder};

use recto_xml::limits::MODEL_DEPTH;

/// A name and its ranges of code points on each line, as XML Schema 1.0 lists them.
const BLOCKS: &str = include_str!("blocks.txt");

const CATEGORIES: &str = "L Lu Ll Lt Lm Lo M Mn Mc Me N Nd Nl No P Pc Pd Ps Pe Pi Pf Po \
    Z Zs Zl Zp S Sm Sc Sk So C Cc Cf Co Cn";

// `\i` and `\c`, by the rules in appendix B of XML 1.0, which stop at the compatibility area.
const NAME_START: &str =
    r"[\p{Ll}\p{Lu}\p{Lo}\p{Lt}\p{Nl}:_\u02BB-\u02C1\u0559\u06E5\u06E6\u212E&&\x00-\uF8FF]";
const NAME_CHARACTER: &str =
    r"[\p{L}\p{Nl}\p{M}\p{Nd}:_.\-\u00B7\u0387\u212E&&[\x00-\u20DC\u20E1-\uF8FF]]";

/// A Unicode class is large when compiled, and `\w{1,255}` has one copy for each repetition.
const MAX_COMPILED_BYTES: usize = 100 << 20;

/// An expression that matches whole texts only. The error says what is wrong with `source`.
pub fn compile(source: &str) -> Result<Regex, String> {
    let wrong = |why: String| format!("the pattern \"{source}\" {why}");
    let mut parser = Parser { rest: source, depth: 0 };
    let translated = parser.branches().map_err(wrong)?;
    if !parser.rest.is_empty() {
        return Err(wrong("has a ) with no (".into()));
    }
    let mut builder = RegexBuilder::new(&format!("^(?:{translated})$"));
    builder.size_limit(MAX_COMPILED_BYTES).build().map_err(|_| wrong("is too large".into()))
}

struct Parser<'a> {
    rest: &'a str,
    depth: usize,
}

/// What a character or an escape stands for.
enum Item {
    Character(char),
    Class(String),
}

impl Item {
    fn translated(self) -> String {
        match self {
            Self::Character(c) => literal(c),
            Self::Class(class) => class,
        }
    }
}

impl<'a> Parser<'a> {
    /// Reads up to the end, or to a closing parenthesis.
    fn branches(&mut self) -> Result<String, String> {
        let mut out = String::new();
        while !self.rest.starts_with(')') {
            match self.next() {
                None => break,
                Some('|') => out.push('|'),
                Some(first) => {
                    out += &self.atom(first)?;
                    out += &self.quantifier()?;
                }
            }
        }
        Ok(out)
    }

    fn atom(&mut self, first: char) -> Result<String, String> {
        Ok(match first {
            '(' => format!("(?:{})", self.nested(Self::branches, ")")?),
            '[' => self.nested(Self::class, "]")?,
            '\\' => self.escape()?.translated(),
            '.' => r"[^\n\r]".into(),
            '?' | '*' | '+' | '{' => return Err(format!("has a {first} with nothing to repeat")),
            ']' | '}' => return Err(format!("has a {first} that closes nothing")),
            _ => literal(first),
        })
    }

    fn quantifier(&mut self) -> Result<String, String> {
        if let Some(sign) = ["?", "*", "+"].into_iter().find(|sign| self.take(sign)) {
            return Ok(sign.into());
        }
        let Some(range) = self.in_braces() else { return Ok(String::new()) };
        let count = |text: &str| text.parse::<u32>().ok().filter(|_| !text.starts_with('+'));
        let (least, most) = range.split_once(',').unwrap_or((range, ""));
        match (count(least), count(most)) {
            (Some(_), None) if most.is_empty() => Ok(format!("{{{range}}}")),
            (Some(least), Some(most)) if least <= most => Ok(format!("{{{range}}}")),
            _ => Err(format!("cannot repeat {{{range}}} times")),
        }
    }

    /// What stands between square brackets.
    fn class(&mut self) -> Result<String, String> {
        let negation = if self.take("^") { "^" } else { "" };
        let mut members = self.member(true)?;
        while !self.rest.starts_with(']') {
            if self.take("-[") {
                return Ok(format!("[[{negation}{members}]--{}]", self.nested(Self::class, "]")?));
            }
            members += &self.member(false)?;
        }
        Ok(format!("[{negation}{members}]"))
    }

    /// A character, an escape or a range, in a class.
    fn member(&mut self, is_first: bool) -> Result<String, String> {
        // A hyphen stands for itself at either end of the members.
        let is_last = |rest: &str| rest.starts_with(']') || rest.starts_with("-[");
        if let Some(rest) = self.rest.strip_prefix('-').filter(|rest| is_first || is_last(rest)) {
            self.rest = rest;
            return Ok(literal('-'));
        }
        let item = self.item()?;
        let end = self.rest.strip_prefix('-').filter(|end| !is_last(end) && !end.starts_with('['));
        let Some(end) = end else { return Ok(item.translated()) };
        self.rest = end;
        match (item, self.item()?) {
            (Item::Character(low), Item::Character(high)) if low <= high => {
                Ok(format!("{}-{}", literal(low), literal(high)))
            }
            _ => Err("has a range that does not lead from one character up to another".into()),
        }
    }

    fn item(&mut self) -> Result<Item, String> {
        match self.next() {
            None => Err("lacks a ]".into()),
            Some('\\') => self.escape(),
            Some(c @ ('[' | ']' | '-')) => Err(format!("needs a \\ before a {c} in a class")),
            Some(c) => Ok(Item::Character(c)),
        }
    }

    /// What follows a backslash.
    fn escape(&mut self) -> Result<Item, String> {
        let letter = self.next().ok_or("ends in a \\")?;
        let class = match letter {
            'n' => return Ok(Item::Character('\n')),
            'r' => return Ok(Item::Character('\r')),
            't' => return Ok(Item::Character('\t')),
            _ if r"\|.?*+(){}-[]^".contains(letter) => return Ok(Item::Character(letter)),
            's' | 'S' => r"\x20\t\n\r".into(),
            'i' | 'I' => NAME_START.into(),
            'c' | 'C' => NAME_CHARACTER.into(),
            'd' | 'D' => r"\p{Nd}".into(),
            'w' | 'W' => r"[^\p{P}\p{Z}\p{C}]".into(),
            'p' | 'P' => property(self.in_braces().ok_or("lacks a name in braces after \\p")?)?,
            _ => return Err(format!("has the unknown escape \\{letter}")),
        };
        let negation = if letter.is_ascii_uppercase() { "^" } else { "" };
        Ok(Item::Class(format!("[{negation}{class}]")))
    }

    fn nested(
        &mut self,
        read: fn(&mut Self) -> Result<String, String>,
        closer: &str,
    ) -> Result<String, String> {
        self.depth += 1;
        if self.depth > MODEL_DEPTH {
            return Err("is nested too deeply".into());
        }
        let inner = read(self)?;
        self.depth -= 1;
        if self.take(closer) { Ok(inner) } else { Err(format!("lacks a {closer}")) }
    }

    fn in_braces(&mut self) -> Option<&'a str> {
        let (inner, rest) = self.rest.strip_prefix('{')?.split_once('}')?;
        self.rest = rest;
        Some(inner)
    }

    fn next(&mut self) -> Option<char> {
        let mut characters = self.rest.chars();
        let next = characters.next();
        self.rest = characters.as_str();
        next
    }

    fn take(&mut self, text: &str) -> bool {
        self.rest.strip_prefix(text).map(|rest| self.rest = rest).is_some()
    }
}

fn literal(c: char) -> String {
    format!(r"\x{{{:X}}}", u32::from(c))
}

/// The members of a category such as `Lu`, or of a block such as `IsGreek`.
fn property(name: &str) -> Result<String, String> {
    if CATEGORIES.split(' ').any(|category| category == name) {
        return Ok(format!(r"\p{{{name}}}"));
    }
    let mut blocks = BLOCKS.lines().filter_map(|line| line.split_once(' '));
    let block = blocks.find(|(block, _)| name.strip_prefix("Is") == Some(block));
    let (_, ranges) = block.ok_or_else(|| format!("names the unknown category or block {name}"))?;
    let ranges = ranges.split(' ').filter_map(|range| range.split_once('-'));
    Ok(ranges.map(|(low, high)| format!(r"\x{{{low}}}-\x{{{high}}}")).collect())
}
