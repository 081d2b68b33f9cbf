//! Telling a stylesheet that assembles from one that wants the assembled document.

use recto_tree::{NodeId, Tree, is_name_char};
use recto_xml::scan::{TokenKind, tokens};
use recto_xml::{DOCBOOK_NAMESPACE, Loader, Url};
use recto_xslt::XSLT_NAMESPACE;

/// The elements that only an assembly has. A stylesheet that names one is written for assemblies.
const ASSEMBLY_ELEMENTS: [&str; 4] = ["assembly", "structure", "module", "resource"];

/// Whether `document` is an assembly, and `stylesheet` must get it as it is written.
pub fn wants_raw_assembly(loader: &Loader, document: &Url, stylesheet: &Url) -> bool {
    if !is_assembly(loader, document) {
        return false;
    }
    let loader = loader.for_modules();
    let mut modules = vec![stylesheet.clone()];
    let mut next = 0;
    while let Some(url) = modules.get(next).cloned() {
        next += 1;
        // A module that cannot be read is reported when the stylesheet is compiled.
        let Ok(module) = loader.read(&url) else { continue };
        let tree = &module.tree;
        let is_instruction =
            |&node: &NodeId| tree.is_element(node) && tree.name(node).uri() == XSLT_NAMESPACE;
        for instruction in tree.descendants(NodeId::ROOT).filter(is_instruction) {
            if names_assembly_element(tree, instruction) {
                return true;
            }
            let is_import = ["import", "include"].contains(&tree.name(instruction).local());
            let href = tree.attribute(instruction, "href").filter(|_| is_import);
            let imported = href.and_then(|href| loader.resolve(href, Some(&url)).ok());
            modules.extend(imported.filter(|imported| !modules.contains(imported)));
        }
    }
    false
}

fn is_assembly(loader: &Loader, document: &Url) -> bool {
    let Ok(bytes) = loader.bytes(document) else { return false };
    let text = String::from_utf8_lossy(&bytes);
    let mut from_first_tag =
        tokens(&text).skip_while(|token| token.kind != TokenKind::StartTagOpen);
    from_first_tag
        .nth(1)
        .is_some_and(|name| text[name.range].rsplit(':').next() == Some("assembly"))
}

fn names_assembly_element(tree: &Tree, instruction: NodeId) -> bool {
    let paths =
        ["match", "select"].into_iter().filter_map(|name| tree.attribute(instruction, name));
    let mut names = paths.flat_map(|path| path.split(|c: char| c != ':' && !is_name_char(c)));
    names.any(|name| {
        let mut parts = name.rsplit(':');
        let is_of_assembly = parts.next().is_some_and(|local| ASSEMBLY_ELEMENTS.contains(&local));
        let namespace = parts.next().and_then(|prefix| tree.scope(instruction).uri(prefix));
        is_of_assembly && namespace == Some(DOCBOOK_NAMESPACE)
    })
}
