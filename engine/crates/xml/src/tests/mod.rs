//! What the tests of reading, editing and saving share.

mod assemblies;
mod catalogs;
mod conformance;
mod editing;
mod fuzz;
mod including;
mod interleaving;
mod merging;
mod missing;
mod outside;
mod random;
mod reading;
mod recovery;
mod saving;

use std::fmt::Write;
use std::fs;
use std::path::PathBuf;

use url::Url;

use crate::{Document, Loader, Parsed, file_url};
use recto_tree::Result;
use recto_tree::{NodeId, NodeKind, Scope, Tree};

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// A temporary folder whose document is `main.xml`.
struct Folder(tempfile::TempDir);

impl Folder {
    /// `XI` and ` DB` in a text stand for the declarations of XInclude's and DocBook's namespaces.
    fn new(files: &[(&str, &str)]) -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for (name, text) in files {
            let docbook = format!(" xmlns='{}'", crate::DOCBOOK_NAMESPACE);
            folder.write(name, text.replace("XI", XI).replace(" DB", &docbook));
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn url(&self, name: &str) -> Url {
        file_url(&self.path(name)).unwrap()
    }

    fn write(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn bytes(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn text(&self, name: &str) -> String {
        String::from_utf8(self.bytes(name)).unwrap().replace(XI, "XI")
    }

    fn read(&self) -> Result<Parsed> {
        loader().read(&self.url("main.xml"))
    }

    fn open(&self) -> Document {
        Document::open(&self.url("main.xml"), &loader()).unwrap()
    }
}

/// Runs `case` on the first `count` seeds, and on more until `RECTO_FUZZ_SECONDS` have passed.
fn for_seeds(count: u64, case: impl Fn(&mut fastrand::Rng)) {
    let seconds = std::env::var("RECTO_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let started = std::time::Instant::now();
    let mut seed = 0;
    while seed < count || started.elapsed().as_secs() < seconds {
        let run = std::panic::AssertUnwindSafe(|| case(&mut fastrand::Rng::with_seed(seed)));
        assert!(std::panic::catch_unwind(run).is_ok(), "seed {seed} failed");
        seed += 1;
    }
    println!("{seed} cases");
}

fn loader() -> Loader {
    Loader::new().with_catalogs(&[]).with_xinclude(true).with_assemblies(true)
}

fn find(document: &Document, path: &str) -> NodeId {
    recto_xpath::select(document.tree(), NodeId::ROOT, path, Scope::EMPTY).unwrap()[0]
}

/// The tree in a short form: `a[@id=x "text" {urn:n}b[]]`, with `#` after an ID.
fn outline(tree: &Tree) -> String {
    let mut text = String::new();
    outline_children(tree, NodeId::ROOT, &mut text);
    text
}

fn outline_children(tree: &Tree, parent: NodeId, text: &mut String) {
    for (index, node) in tree.attributes(parent).chain(tree.children(parent)).enumerate() {
        let name = tree.name(node);
        let value = tree.text(node);
        text.push_str(if index > 0 { " " } else { "" });
        let _ = match tree.kind(node) {
            NodeKind::Attribute => {
                write!(text, "@{name}={value}{}", if tree.is_id(node) { "#" } else { "" })
            }
            NodeKind::Text => write!(text, "{value:?}"),
            NodeKind::Comment => write!(text, "<!--{value}-->"),
            NodeKind::Instruction => write!(text, "<?{name} {value}?>"),
            _ if name.uri().is_empty() => write!(text, "{name}["),
            _ => write!(text, "{{{}}}{}[", name.uri(), name.local()),
        };
        if tree.is_element(node) {
            outline_children(tree, node, text);
            text.push(']');
        }
    }
}
