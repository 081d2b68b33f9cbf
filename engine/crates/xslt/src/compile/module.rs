//! One file of a stylesheet: its outline, and its declarations once they are compiled.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use rustc_hash::FxHashMap;
use url::Url;

use super::declaration::Declaration;
use super::instruction::Site;
use super::translate::{self, Alias};
use super::{XSLT_NAMESPACE, advice, xslt_name};
use recto_tree::{Error, ErrorKind, Result, code};
use recto_tree::{NodeId, NodeKind, Tree, XML_NAMESPACE, is_blank};
use recto_xml::{Loader, Parsed};
use recto_xpath::string_to_number;

/// A stylesheet module.
#[derive(Clone)]
pub struct Module {
    pub url: Url,
    pub parsed: Arc<Parsed>,
    /// One for each [`Part::Declaration`].
    pub declarations: Vec<Declaration>,
    top: NodeId,
    pub(super) parts: Vec<Part>,
}

/// A top-level element that means something.
#[derive(Clone)]
pub(super) enum Part {
    Import(NodeId, Url),
    Include(NodeId, Url),
    Alias(Alias),
    Declaration(NodeId),
}

impl Module {
    /// Reads the outline. A fragment in `url` names a stylesheet embedded in the document.
    pub(super) fn outline(url: Url, parsed: Arc<Parsed>, loader: &Loader) -> Result<Self> {
        let tree = &parsed.tree;
        let error = |code, node, message: String| {
            Error::new(ErrorKind::Stylesheet, message).with_code(code).at(parsed.location(node))
        };
        let has_id = |&node: &NodeId| {
            tree.attribute(node, "id").or(tree.attribute_in(node, XML_NAMESPACE, "id"))
                == url.fragment()
        };
        let top = match url.fragment() {
            Some(_) => tree.descendants(NodeId::ROOT).find(has_id),
            None => tree.document_element(),
        };
        let top = top.ok_or_else(|| {
            error(code::NOT_A_STYLESHEET, NodeId::ROOT, format!("there is no stylesheet at {url}"))
        })?;
        let mut parts = Vec::new();
        if matches!(xslt_name(tree, top), Some("stylesheet" | "transform")) {
            let is_later_version =
                tree.attribute(top, "version").is_some_and(|v| string_to_number(v) != 1.0);
            for node in tree.children(top) {
                let name = tree.name(node);
                parts.push(match (tree.kind(node), xslt_name(tree, node)) {
                    (NodeKind::Text, _) if !is_blank(tree.text(node)) => {
                        return Err(error(
                            code::TOP_LEVEL_TEXT,
                            node,
                            "text is not allowed at the top level".into(),
                        ));
                    }
                    (_, Some(local @ ("import" | "include"))) => {
                        let href = tree.attribute(node, "href");
                        let href = href.ok_or_else(|| {
                            let message = format!("{name} needs an `href` attribute");
                            let error = error(code::STYLESHEET_STRUCTURE, node, message);
                            advice::on_missing_attribute(error, tree, node, &["href"])
                        })?;
                        let target = loader.resolve(href, tree.base_url(node).as_ref());
                        let target = target.map_err(|problem| problem.at(parsed.location(node)))?;
                        match parts.last() {
                            _ if local == "include" => Part::Include(node, target),
                            None | Some(Part::Import(..)) => Part::Import(node, target),
                            _ => {
                                return Err(error(
                                    code::LATE_IMPORT,
                                    node,
                                    format!("{name} must come before every other declaration"),
                                ));
                            }
                        }
                    }
                    (_, Some("namespace-alias")) => {
                        Part::Alias(translate::read_alias(&parsed, node)?)
                    }
                    (NodeKind::Element, _) if translate::is_declaration(tree, node) => {
                        Part::Declaration(node)
                    }
                    (NodeKind::Element, _)
                        if matches!(name.uri(), "" | XSLT_NAMESPACE) && !is_later_version =>
                    {
                        let message = format!("{name} is not allowed at the top level");
                        let error = error(code::STYLESHEET_STRUCTURE, node, message);
                        let others = ["import", "include", "namespace-alias"];
                        return Err(advice::on_element(
                            error,
                            name,
                            &[&translate::DECLARATIONS[..], &others].concat(),
                        ));
                    }
                    _ => continue,
                });
            }
        } else if tree.attribute_in(top, XSLT_NAMESPACE, "version").is_some() {
            parts.push(Part::Declaration(top));
        } else {
            return Err(error(
                code::NOT_A_STYLESHEET,
                top,
                format!("this is not an XSLT stylesheet: its root is {}", tree.name(top)),
            ));
        }
        Ok(Self { url, parsed, declarations: Vec::new(), top, parts })
    }

    /// How many sites [`Module::compile`] may use.
    pub(super) fn site_bound(&self) -> u32 {
        self.parsed.tree.id_bound() as u32
    }

    /// Compiles the declarations, with sites from `site` on. Those that `earlier` has in the same
    /// words are taken over, so that whatever ran them need not run again.
    pub(super) fn compile(
        &mut self,
        aliases: &[Alias],
        mut site: Site,
        earlier: Option<&Self>,
    ) -> Result<()> {
        let mut reusable: FxHashMap<u64, Vec<&Declaration>> = FxHashMap::default();
        for (module, declaration) in
            earlier.iter().flat_map(|m| m.declarations.iter().rev().map(move |d| (m, d)))
        {
            reusable.entry(module.fingerprint(declaration.node)).or_default().push(declaration);
        }
        let mut declarations = Vec::new();
        for part in &self.parts {
            let &Part::Declaration(node) = part else { continue };
            let same = earlier.and_then(|_| reusable.get_mut(&self.fingerprint(node))?.pop());
            declarations.push(match same {
                Some(same) => Declaration { node, ..same.clone() },
                None => {
                    let declaration =
                        translate::compile(&self.parsed, self.top, node, aliases, site)?;
                    site.0 += declaration.site_count;
                    declaration
                }
            });
        }
        self.declarations = declarations;
        Ok(())
    }

    /// A digest of all that compiling a declaration depends on within the module.
    fn fingerprint(&self, declaration: NodeId) -> u64 {
        let tree: &Tree = &self.parsed.tree;
        let mut hasher = DefaultHasher::new();
        for node in tree.attributes(self.top).chain(tree.subtree_nodes(declaration)) {
            let shape = (
                tree.first_child(node).is_some(),
                node != declaration && tree.next_sibling(node).is_some(),
            );
            (tree.kind(node), tree.name(node), tree.scope(node), tree.text(node), shape)
                .hash(&mut hasher);
        }
        tree.scope(self.top).hash(&mut hasher);
        hasher.finish()
    }
}
