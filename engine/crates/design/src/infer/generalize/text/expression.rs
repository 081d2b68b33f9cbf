//! The expressions that may explain a string of the target, beyond a plain copy.

use std::fmt;

use super::lookup::Lookup;
use crate::infer::examples::discriminator;
use crate::infer::examples::forest::{Forest, NodeIndex};
use crate::infer::generalize::Case;
use crate::infer::generalize::conditions::predicate::depth;
use crate::infer::outline::{Value, normalize_space};
use crate::infer::push_new;
use crate::infer::xslt::emit;
use crate::infer::xslt::model::{Element, Node, xsl};
use crate::infer::xslt::path::{Path, Start, fields, quoted};
use recto_tree::{Name, NodeKind};
use recto_xpath::{number_to_string, string_to_number};

const LOWER: &str = "abcdefghijklmnopqrstuvwxyz";
const UPPER: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expression {
    Copy(Path),
    Normalized(Box<Expression>),
    Lookup(Lookup),
    /// `position()`, less this much.
    Position(usize),
    /// The number among its siblings of this name, of the ancestor that is so many levels up.
    NumberAmongSiblings(usize, Name),
    /// As `xsl:number` gives it for all levels of these names, such as 2.1.3.
    NumberOfLevels(Vec<Name>),
    /// The number among all elements of its name.
    NumberAmongAll,
    Size,
    Count(Path),
    Sum(Path),
    /// The number of ancestors of a name, plus a constant.
    Depth(Name, usize),
    Upper(Path),
    Lower(Path),
    /// `substring-before()` a separator. `After` is `substring-after()`.
    Before(Box<Expression>, char),
    After(Box<Expression>, char),
    /// Two fields and one of `*`, `+` and `-`.
    Arithmetic(Path, char, Path),
    /// A number times one constant, plus another.
    Linear(Box<Expression>, i64, i64),
    LocalName,
}

impl Expression {
    /// The ways in which a paired value may have been reached from `context`, the likeliest first.
    pub fn for_value(sources: &Forest, context: NodeIndex, value: Value) -> Vec<Self> {
        let candidates = Path::candidates(sources, context, value.node);
        let mut found = Vec::new();
        // A path that has to pick one of several records is the last resort.
        let lookups_at = if candidates[0].is_indexed() { 0 } else { candidates.len() };
        found.extend(candidates.into_iter().map(Self::Copy));
        if !sources.is_within(value.node, context) {
            let lookups = Lookup::all(sources, context, value.node).into_iter().map(Self::Lookup);
            found.splice(lookups_at..lookups_at, lookups);
        }
        let wrap = |expression| {
            if value.normalized { Self::Normalized(Box::new(expression)) } else { expression }
        };
        found.into_iter().map(wrap).collect()
    }

    /// What could be computed at `context`.
    pub fn computed(sources: &Forest, context: NodeIndex) -> Vec<Self> {
        let mut numbered = Vec::new();
        let mut found = Vec::new();
        for outer in
            sources.ancestors_or_self(context).filter(|&at| at == context || sources.repeats(at))
        {
            push_new(&mut numbered, sources[outer].name);
            found.push(Self::NumberOfLevels(numbered.clone()));
        }
        found.dedup();
        found.extend([Self::Position(0), Self::Position(1), Self::Size]);
        for (up, outer) in
            sources.ancestors_or_self(context).enumerate().filter(|&(_, at)| sources.is_element(at))
        {
            found.extend((up < 3).then_some(Self::NumberAmongSiblings(up, sources[outer].name)));
            found.extend((0..3).map(|more| Self::Depth(sources[outer].name, more)));
        }
        found.extend([Self::NumberAmongAll, Self::LocalName]);
        let fields = fields(sources, context);
        let is_number = |at: NodeIndex| {
            sources[at].is_leaf && string_to_number(&sources.string(at)).is_finite()
        };
        for (index, (path, at)) in fields.iter().enumerate() {
            found.extend(
                (sources.is_element(*at) && *at != context).then(|| Self::Count(path.clone())),
            );
            if !sources[*at].is_leaf {
                continue;
            }
            found.extend([
                Self::Copy(path.clone()),
                Self::Upper(path.clone()),
                Self::Lower(path.clone()),
            ]);
            if is_number(*at) {
                found.push(Self::Sum(path.clone()));
                let factors = fields[..index].iter().filter(|(_, other)| is_number(*other));
                for (other, _) in factors {
                    let both = |sign| Self::Arithmetic(other.clone(), sign, path.clone());
                    found.extend(['*', '+', '-'].map(both));
                    found.push(Self::Arithmetic(path.clone(), '-', other.clone()));
                }
            }
            let text = sources.string(*at);
            for mark in "-/ .,:@T".chars().filter(|&mark| text.contains(mark) && text.len() < 80) {
                let whole = Box::new(Self::Copy(path.clone()));
                let rest = Box::new(Self::After(whole.clone(), mark));
                found.extend([
                    Self::Before(whole, mark),
                    Self::Before(rest.clone(), mark),
                    Self::After(rest.clone(), mark),
                    *rest,
                ]);
            }
        }
        found
    }

    /// The linear functions of the position or a field that give the first number in each string.
    pub fn fitted(sources: &Forest, cases: &[Case], strings: &[String]) -> Vec<Self> {
        let first_number = |string: &String| {
            string
                .split(|c: char| !c.is_ascii_digit())
                .find(|digits| !digits.is_empty())?
                .parse::<i32>()
                .ok()
        };
        let fit = |input: Self| {
            let point = |(x, y): (&String, &String)| {
                Some((i64::from(x.parse::<i32>().ok()?), i64::from(first_number(y)?)))
            };
            let mut points: Vec<(i64, i64)> = input
                .strings(sources, cases)?
                .iter()
                .zip(strings)
                .map(point)
                .collect::<Option<_>>()?;
            points.sort_unstable();
            points.dedup_by_key(|point| point.0);
            let [(x, y), (next_x, next_y), ..] = *points else { return None };
            let factor = (next_y - y) / (next_x - x);
            let offset = y - factor * x;
            // Any two points lie on a line.
            (points.len() > 2 || offset == 0).then(|| Self::Linear(Box::new(input), factor, offset))
        };
        let leaves =
            fields(sources, cases[0].node).into_iter().filter(|(_, at)| sources[*at].is_leaf);
        leaves
            .map(|(path, _)| Self::Copy(path))
            .chain([Self::Position(0)])
            .filter_map(fit)
            .collect()
    }

    pub fn instruction(&self) -> Node {
        match self {
            Self::NumberOfLevels(_) => xsl("number")
                .with("level", "multiple")
                .with("count", self.to_string())
                .with("format", "1.1")
                .into(),
            Self::NumberAmongAll => xsl("number").with("level", "any").into(),
            _ => emit::value_of(self.to_string()),
        }
    }

    /// The `xsl:key` that it needs.
    pub fn declaration(&self) -> Option<Element> {
        match self {
            Self::Lookup(lookup) => Some(lookup.declaration()),
            Self::Normalized(inner) => inner.declaration(),
            _ => None,
        }
    }

    /// Whether it picks one particular item from outside the context node.
    pub fn is_particular(&self) -> bool {
        match self {
            Self::Copy(path) => path.start != Start::Up(0) && path.is_indexed(),
            Self::Normalized(inner) => inner.is_particular(),
            _ => false,
        }
    }

    /// Its string for each case, or `None` if it needs a position that is not known.
    pub fn strings(&self, sources: &Forest, cases: &[Case]) -> Option<Vec<String>> {
        let each = |string: &dyn Fn(NodeIndex) -> String| {
            Some(cases.iter().map(|case| string(case.node)).collect())
        };
        let after = |inner: &Self, change: &dyn Fn(&str) -> String| {
            Some(inner.strings(sources, cases)?.iter().map(|string| change(string)).collect())
        };
        let number = |path: &Path, node| string_to_number(&path.string(sources, node));
        match self {
            Self::Copy(path) => each(&|node| path.string(sources, node)),
            Self::Normalized(inner) => after(inner, &normalize_space),
            Self::Lookup(lookup) => Some(lookup.strings(sources, cases)),
            Self::Position(less) => {
                cases.iter().map(|case| Some((case.place?.position - less).to_string())).collect()
            }
            Self::NumberOfLevels(names) => {
                let number = |at: NodeIndex| {
                    let siblings = |name: &Name| {
                        sources
                            .labelled(sources[at].parent.unwrap_or(at), (NodeKind::Element, *name))
                    };
                    names
                        .iter()
                        .map(|name| siblings(name).partition_point(|&sibling| sibling <= at))
                        .sum::<usize>()
                        .to_string()
                };
                let levels = |node: NodeIndex| {
                    let counted = sources
                        .ancestors_or_self(node)
                        .filter(|&at| names.contains(&sources[at].name));
                    counted
                        .map(number)
                        .reduce(|inner, outer| format!("{outer}.{inner}"))
                        .unwrap_or_default()
                };
                each(&levels).filter(|numbers: &Vec<String>| {
                    numbers.iter().any(|number| number.contains('.'))
                })
            }
            Self::NumberAmongAll => {
                let label = sources.label(cases.first()?.node);
                let all: Vec<NodeIndex> =
                    sources.all().filter(|&at| sources.label(at) == label).collect();
                let up_to = |node: NodeIndex| all.partition_point(|&at| at <= node);
                each(&|node| (up_to(node) - up_to(sources.root_of(node))).to_string())
            }
            Self::Size => cases.iter().map(|case| Some(case.place?.size.to_string())).collect(),
            Self::NumberAmongSiblings(up, name) => {
                let outer = |case: &Case| {
                    sources
                        .ancestors_or_self(case.node)
                        .nth(*up)
                        .filter(|&at| sources[at].name == *name)
                };
                cases.iter().map(|case| Some(sources[outer(case)?].index.to_string())).collect()
            }
            Self::Count(path) => each(&|node| path.select(sources, node).len().to_string()),
            Self::Sum(path) => each(&|node| {
                let numbers = path
                    .select(sources, node)
                    .into_iter()
                    .map(|at| string_to_number(&sources.string(at)));
                number_to_string(numbers.sum()).to_string()
            }),
            Self::Arithmetic(a, sign, b) => each(&|node| {
                let a = number(a, node);
                let b = number(b, node);
                let result = match sign {
                    '*' => a * b,
                    '+' => a + b,
                    _ => a - b,
                };
                number_to_string(result).to_string()
            }),
            Self::Linear(inner, factor, offset) => after(inner, &|text| {
                number_to_string(string_to_number(text) * *factor as f64 + *offset as f64)
                    .to_string()
            }),
            Self::Depth(name, more) => {
                each(&|node| (depth(sources, node, *name) + more).to_string())
            }
            Self::Upper(path) => each(&|node| path.string(sources, node).to_ascii_uppercase()),
            Self::Lower(path) => each(&|node| path.string(sources, node).to_ascii_lowercase()),
            Self::Before(inner, mark) => {
                after(inner, &|text| text.split_once(*mark).map_or("", |parts| parts.0).into())
            }
            Self::After(inner, mark) => {
                after(inner, &|text| text.split_once(*mark).map_or("", |parts| parts.1).into())
            }
            Self::LocalName => each(&|node| discriminator::base_name(sources[node].name).into()),
        }
    }
}

impl fmt::Display for Expression {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Copy(path) => write!(f, "{path}"),
            Self::Normalized(inner) => write!(f, "normalize-space({inner})"),
            Self::Lookup(lookup) => write!(f, "{lookup}"),
            Self::Position(0) => f.write_str("position()"),
            Self::Position(less) => write!(f, "position() - {less}"),
            Self::NumberAmongSiblings(up, name) => {
                write!(f, "count({}preceding-sibling::{name}) + 1", "../".repeat(*up))
            }
            Self::NumberOfLevels(names) => f.write_str(
                &names.iter().rev().map(|name| name.qualified()).collect::<Vec<_>>().join(" | "),
            ),
            Self::NumberAmongAll => Ok(()),
            Self::Size => f.write_str("last()"),
            Self::Count(path) => write!(f, "count({path})"),
            Self::Sum(path) => write!(f, "sum({path})"),
            Self::Arithmetic(a, sign, b) => write!(f, "{a} {sign} {b}"),
            Self::Linear(inner, factor, offset) => {
                write!(f, "{inner}")?;
                if *factor != 1 {
                    write!(f, " * {factor}")?;
                }
                match offset {
                    0 => Ok(()),
                    1.. => write!(f, " + {offset}"),
                    _ => write!(f, " - {}", -offset),
                }
            }
            Self::Depth(name, 0) => write!(f, "count(ancestor::{name})"),
            Self::Depth(name, more) => write!(f, "count(ancestor::{name}) + {more}"),
            Self::Upper(path) => write!(f, "translate({path}, '{LOWER}', '{UPPER}')"),
            Self::Lower(path) => write!(f, "translate({path}, '{UPPER}', '{LOWER}')"),
            Self::Before(inner, mark) => {
                write!(f, "substring-before({inner}, {})", quoted(&mark.to_string()))
            }
            Self::After(inner, mark) => {
                write!(f, "substring-after({inner}, {})", quoted(&mark.to_string()))
            }
            Self::LocalName => f.write_str("local-name()"),
        }
    }
}
