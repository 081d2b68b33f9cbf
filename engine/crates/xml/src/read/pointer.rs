//! XPointer: a bare ID, and the schemes `element()`, `xmlns()` and `xpointer()`.

use recto_tree::{NodeId, Scope, Tree, is_ncname};

/// The nodes that the first part of `pointer` to find any selects.
pub(crate) fn select(tree: &Tree, pointer: &str) -> Result<Vec<NodeId>, String> {
    let mut rest = pointer.trim_ascii();
    if is_ncname(rest) {
        return Ok(by_id(tree, rest).into_iter().collect());
    }
    let mut scope = Scope::EMPTY;
    while !rest.is_empty() {
        let malformed = || format!("the pointer \"{pointer}\" is malformed");
        let (scheme, data) = next_part(&mut rest).ok_or_else(malformed)?;
        let nodes = match scheme {
            "xmlns" => {
                let (prefix, uri) = data.split_once('=').ok_or_else(malformed)?;
                scope = scope.with(prefix.trim_ascii(), uri.trim_ascii());
                continue;
            }
            "element" => by_child_sequence(tree, &data).into_iter().collect(),
            "xpointer" | "xpath1" => recto_xpath::select(tree, NodeId::ROOT, &data, scope)
                .map_err(|error| format!("{}: {}", malformed(), error.message()))?,
            _ => continue,
        };
        if !nodes.is_empty() {
            return Ok(nodes);
        }
    }
    Ok(Vec::new())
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

/// Whether `pointer` can see text at all. An ID and `element()` cannot.
pub(crate) fn is_xpath(pointer: &str) -> bool {
    pointer.contains("xpointer(") || pointer.contains("xpath1(")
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

fn by_id(tree: &Tree, id: &str) -> Option<NodeId> {
    tree.parent(
        tree.subtree_nodes(NodeId::ROOT).find(|&node| tree.is_id(node) && tree.text(node) == id)?,
    )
}

fn by_child_sequence(tree: &Tree, sequence: &str) -> Option<NodeId> {
    let mut steps = sequence.split('/');
    let start = match steps.next()? {
        "" => NodeId::ROOT,
        id => by_id(tree, id)?,
    };
    steps.try_fold(start, |node, step| {
        tree.child_elements(node).nth(step.parse::<usize>().ok()?.checked_sub(1)?)
    })
}
