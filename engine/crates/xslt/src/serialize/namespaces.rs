//! Start tags, with the namespace declarations that their names need.

use super::escape;
use recto_tree::{Binding, Name, NodeId, Scope, Tree, XML_NAMESPACE};

/// The declarations on the elements that are open.
#[derive(Default)]
pub struct Namespaces {
    bindings: Vec<Binding>,
    open: Vec<Open>,
}

struct Open {
    /// The name as it was written.
    name: Name,
    /// How many of the bindings come from outside the element.
    inherited: usize,
    /// A scope that is known to be wholly declared here, which children need not check again.
    declared: Scope,
}

impl Namespaces {
    /// Writes a start tag up to its `>`. `write_attribute` is given each name as it must be spelled.
    pub fn start_tag(
        &mut self,
        out: &mut String,
        tree: &Tree,
        element: NodeId,
        mut write_attribute: impl FnMut(&mut String, Name, &str),
    ) {
        let inherited = self.bindings.len();
        let name = self.declare_element(tree.name(element), tree.scope(element));
        for attribute in tree.attributes(element) {
            self.declare_attribute(tree.name(attribute));
        }
        out.push('<');
        *out += name.qualified();
        for &(prefix, uri) in &self.bindings[inherited..] {
            out.extend([" xmlns", if prefix.is_empty() { "" } else { ":" }, prefix, "=\""]);
            escape::xml_attribute(out, uri);
            out.push('"');
        }
        for attribute in tree.attributes(element) {
            let name = self.declare_attribute(tree.name(attribute));
            out.push(' ');
            *out += name.qualified();
            write_attribute(out, name, tree.text(attribute));
        }
    }

    /// Leaves the innermost element, and gives the name for its end tag.
    pub fn end(&mut self) -> &'static str {
        let Some(open) = self.open.pop() else { return "" };
        self.bindings.truncate(open.inherited);
        open.name.qualified()
    }

    fn declare_element(&mut self, name: Name, scope: Scope) -> Name {
        let name = legal(name);
        let inherited = self.bindings.len();
        let mut declared = scope;
        let own = (name.prefix(), name.uri());
        let is_new = self.uri(own.0) != own.1;
        if is_new || self.open.last().is_none_or(|outer| outer.declared != scope) {
            for &binding in scope.bindings() {
                if binding.0 == own.0 && binding.1 != own.1 {
                    declared = Scope::EMPTY;
                } else {
                    self.declare(binding);
                }
            }
            self.declare(own);
        }
        self.open.push(Open { name, inherited, declared });
        name
    }

    /// The name to write. A prefix that is bound is never bound again, so a second call with the
    /// same name declares nothing.
    #[inline]
    fn declare_attribute(&mut self, name: Name) -> Name {
        let name = legal(name);
        let prefix = name.prefix();
        let uri = name.uri();
        if uri.is_empty() || !prefix.is_empty() && self.uri(prefix) == uri {
            return name;
        }
        let mut in_scope = self.bindings.iter().map(|binding| binding.0);
        let prefix = if !prefix.is_empty() && self.uri(prefix).is_empty() {
            prefix.to_owned()
        } else if let Some(known) = in_scope.find(|p| !p.is_empty() && self.uri(p) == uri) {
            known.to_owned()
        } else {
            let mut invented = (1..).map(|number| format!("ns_{number}"));
            invented.find(|prefix| self.uri(prefix).is_empty()).unwrap_or_default()
        };
        let name = Name::new(&prefix, name.local(), uri);
        self.declare((name.prefix(), uri));
        name
    }

    fn declare(&mut self, binding: Binding) {
        if self.uri(binding.0) != binding.1 {
            self.bindings.push(binding);
        }
    }

    /// What `prefix` is bound to, or an empty string.
    #[inline]
    fn uri(&self, prefix: &str) -> &'static str {
        match self.bindings.iter().rev().find(|binding| binding.0 == prefix) {
            Some(binding) => binding.1,
            None if prefix == "xml" => XML_NAMESPACE,
            None => "",
        }
    }
}

/// The name with a prefix that XML allows for its namespace.
#[inline]
fn legal(name: Name) -> Name {
    match (name.prefix(), name.uri()) {
        ("", "") | ("xml", XML_NAMESPACE) => name,
        (_, XML_NAMESPACE) => Name::xml(name.local()),
        (_, "") | ("xml" | "xmlns", _) => Name::new("", name.local(), name.uri()),
        _ => name,
    }
}
