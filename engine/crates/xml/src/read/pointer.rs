//! XPointer: a bare ID, and the schemes `element()`, `xmlns()` and `xpointer()`.

use recto_tree::{NodeId, Scope, Tree, is_ncname, split_qname};
use rustc_hash::FxHashMap;

/// What may take a path out of the element at which it starts, besides a sibling axis.
const WAYS_OUT: [&str; 9] =
    ["..", "|", "parent::", "ancestor", "preceding::", "following::", "id(", "lang(", "current("];

/// The first element of a tree with each ID. A manual may have thousands of pointers into itself.
pub(crate) struct Ids(FxHashMap<String, NodeId>);

#[derive(Default)]
pub(crate) struct Selected {
    pub nodes: Vec<NodeId>,
    /// The nodes in which a change of text alone may change the selection.
    pub text_read_in: Vec<NodeId>,
}

impl Ids {
    pub fn of(tree: &Tree) -> Self {
        let mut elements = FxHashMap::default();
        for id in tree.subtree_nodes(NodeId::ROOT).filter(|&node| tree.is_id(node)) {
            if let Some(element) = tree.parent(id) {
                elements.entry(tree.text(id).to_owned()).or_insert(element);
            }
        }
        Self(elements)
    }

    fn get(&self, id: &str) -> Option<NodeId> {
        self.0.get(id).copied()
    }
}

/// The nodes that the first part of `pointer` to find any selects.
pub(crate) fn select(tree: &Tree, ids: &Ids, pointer: &str) -> Result<Selected, String> {
    let mut rest = pointer.trim_ascii();
    let mut selected = Selected::default();
    if is_ncname(rest) {
        selected.nodes.extend(ids.get(rest));
        return Ok(selected);
    }
    let mut scope = Scope::EMPTY;
    while !rest.is_empty() && selected.nodes.is_empty() {
        let malformed = || format!("the pointer \"{pointer}\" is malformed");
        let (scheme, data) = next_part(&mut rest).ok_or_else(malformed)?;
        selected.nodes = match scheme {
            "xmlns" => {
                let (prefix, uri) = data.split_once('=').ok_or_else(malformed)?;
                scope = scope.with(prefix.trim_ascii(), uri.trim_ascii());
                continue;
            }
            "element" => by_child_sequence(tree, ids, &data).into_iter().collect(),
            "xpointer" | "xpath1" => {
                let (context, path) = match path_inside_id(&data) {
                    Some((id, steps)) => (ids.get(id), format!(".{steps}")),
                    None => (Some(NodeId::ROOT), data.clone()),
                };
                let Some(context) = context else { continue };
                let reads_text = path.split('|').any(may_read_text);
                selected.text_read_in.extend(reads_text.then_some(context));
                recto_xpath::select(tree, context, &path, scope)
                    .map_err(|error| format!("{}: {}", malformed(), error.message()))?
            }
            _ => continue,
        };
    }
    Ok(selected)
}

/// The ID and the steps of a path such as `id('a')/b[1]`, if it is sure to look only inside the
/// element with that ID.
fn path_inside_id(path: &str) -> Option<(&str, &str)> {
    let (id, rest) = quoted(path.trim_ascii().strip_prefix("id(")?)?;
    let steps = rest.strip_prefix(')')?;
    let mut bare = String::new();
    let mut depth = 0;
    let mut rest = steps;
    while let Some(c) = rest.chars().next() {
        rest = quoted(rest).map_or(&rest[c.len_utf8()..], |(_, after)| after);
        match c {
            '[' => depth += 1,
            ']' => depth -= 1,
            // In a predicate, a path may start at the root.
            '/' if depth > 0 => return None,
            _ => {}
        }
        bare.extend(Some(c).filter(|c| !c.is_ascii_whitespace()));
    }
    // The siblings of a child are still inside.
    let first_step = bare.split(['/', '[']).nth(1).unwrap_or_default();
    let starts_at_child = first_step.starts_with(char::is_alphabetic) && !first_step.contains("::");
    let stays_inside = (bare.is_empty() || bare.starts_with('/'))
        && !WAYS_OUT.iter().any(|way| bare.contains(way))
        && (starts_at_child || !bare.contains("-sibling::"));
    (is_ncname(id) && stays_inside).then_some((id, steps))
}

/// False for a path that selects elements only by their names, positions and attributes.
fn may_read_text(path: &str) -> bool {
    let mut path = path.trim_ascii();
    if let Some((_, rest)) = path.strip_prefix("id(").and_then(quoted) {
        path = rest.strip_prefix(')').unwrap_or(path);
    }
    // After `//`, a step starts from text nodes too, and only a plain name finds nothing there.
    let leaves_text = |later: &str| {
        let step = later.split('/').next().unwrap_or_default();
        step.starts_with('.') || step.contains("::")
    };
    let has_text_step = |steps: &str| {
        steps.contains(|c: char| c == '(' || c.is_whitespace())
            || steps.split("//").skip(1).any(leaves_text)
    };
    let is_about_markup = |test: &str| {
        let test = test.strip_prefix("not(").and_then(|it| it.strip_suffix(')')).unwrap_or(test);
        let (name, value) = test.split_once('=').unwrap_or((test, "''"));
        let is_attribute = name.strip_prefix('@').and_then(split_qname).is_some();
        test.parse::<usize>().is_ok()
            || (is_attribute && quoted(value).is_some_and(|(_, after)| after.is_empty()))
    };
    while let Some((steps, rest)) = path.split_once('[') {
        match rest.split_once(']') {
            Some((test, later)) if !has_text_step(steps) && is_about_markup(test) => path = later,
            _ => return true,
        }
    }
    has_text_step(path)
}

/// The inside of the string literal that `text` starts with, and what follows it.
fn quoted(text: &str) -> Option<(&str, &str)> {
    let quote = text.chars().next().filter(|c| matches!(c, '"' | '\''))?;
    text[1..].split_once(quote)
}

/// Whether all the parts of `pointer` can be told apart. [`select`] reads only those that it needs.
pub(crate) fn is_well_formed(pointer: &str) -> bool {
    let mut rest = pointer.trim_ascii();
    let is_id = is_ncname(rest);
    while next_part(&mut rest).is_some() {}
    is_id || rest.is_empty()
}

/// Whether what `pointer` selects may depend on what is inside the selected elements.
pub(crate) fn looks_inside(pointer: &str) -> bool {
    ["[", "//", "::", "..", "|", "id(", "()"].iter().any(|mark| pointer.contains(mark))
}

/// Reads `scheme(data)`, in which `^` escapes a parenthesis or itself.
fn next_part<'a>(rest: &mut &'a str) -> Option<(&'a str, String)> {
    let (scheme, body) = rest.split_once('(')?;
    let mut chars = body.chars();
    let mut data = String::new();
    let mut depth = 0;
    loop {
        let c = chars.next()?;
        match c {
            ')' if depth == 0 => break,
            ')' => depth -= 1,
            '(' => depth += 1,
            _ => {}
        }
        data.push(if c == '^' { chars.next()? } else { c });
    }
    *rest = chars.as_str().trim_ascii_start();
    Some((scheme, data))
}

fn by_child_sequence(tree: &Tree, ids: &Ids, sequence: &str) -> Option<NodeId> {
    let mut steps = sequence.split('/');
    let start = match steps.next()? {
        "" => NodeId::ROOT,
        id => ids.get(id)?,
    };
    steps.try_fold(start, |node, step| {
        tree.child_elements(node).nth(step.parse::<usize>().ok()?.checked_sub(1)?)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_positions_and_attributes_are_not_text() {
        for path in [
            ".",
            "./*",
            "./a[@b='c d']//e[2]/.",
            "./descendant::a[not(@x:b='c')][@d]",
            " id('a..b')/following-sibling::* ",
        ] {
            assert!(!may_read_text(path), "{path}");
        }
        for path in [
            "./text()",
            "./a[1]/node()",
            ".//.",
            "./a[b]",
            "id(/a)",
            "//..",
            "./a[.='b']",
            "./a[@b=c]",
            "./a[@b='c' and d='e']",
            "./a[not(@b='c') or not(d)]",
            "./a//following-sibling::b",
        ] {
            assert!(may_read_text(path), "{path}");
        }
    }

    #[test]
    fn only_a_path_that_cannot_leave_its_element_is_taken_to_stay_inside() {
        for steps in ["", "//b", "/d:b[@c='../]']/descendant::e[1]", "/b/c[preceding-sibling::d]"] {
            assert_eq!(path_inside_id(&format!("id('a'){steps}")), Some(("a", steps)));
        }
        for steps in [
            "/..",
            "/b | c",
            "[1]",
            "/b[. = /c]",
            "/b[@c=']' and //d]",
            "/b[id ('c')]",
            "/b/following :: c",
            "/following-sibling::b",
            "//following-sibling::b",
            "/./preceding-sibling::b",
        ] {
            assert_eq!(path_inside_id(&format!("id('a'){steps}")), None, "{steps}");
        }
        assert_eq!(path_inside_id("id('a b')/c"), None);
    }
}
