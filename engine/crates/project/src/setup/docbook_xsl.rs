//! The addresses of DocBook XSL, and its folders.

use std::fmt;
use std::path::Path;

const SOURCEFORGE: &str = "docbook.sourceforge.net/release/";
const CDN: &str = "cdn.docbook.org/release/";

/// The file by which a folder is known as DocBook XSL.
pub const LANDMARK: &str = "html/docbook.xsl";

/// A customization layer works with only one of the two.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Edition {
    Plain,
    Namespaced,
}

impl Edition {
    pub fn of_release(release: &str) -> Self {
        // The name `xsl` passed to the namespaced edition when the releases moved.
        let is_namespaced = release.contains("/xsl-ns/") || release.contains(&format!("{CDN}xsl/"));
        if is_namespaced { Self::Namespaced } else { Self::Plain }
    }

    /// `None` if the folder is not DocBook XSL.
    pub fn of_folder(folder: &Path) -> Option<Self> {
        let text = std::fs::read_to_string(folder.join(LANDMARK)).ok()?;
        let is_namespaced = text.contains("xmlns:d=");
        let edition = if is_namespaced { Self::Namespaced } else { Self::Plain };
        folder.join("common/l10n.xsl").is_file().then_some(edition)
    }

    /// What the addresses of its current release start with.
    pub fn releases(self) -> Vec<String> {
        let names = match self {
            Self::Plain => [(SOURCEFORGE, "xsl"), (CDN, "xsl-nons")],
            Self::Namespaced => [(SOURCEFORGE, "xsl-ns"), (CDN, "xsl")],
        };
        let in_both_schemes = |(site, name): (&'static str, &'static str)| {
            ["http", "https"].map(|scheme| format!("{scheme}://{site}{name}/current/"))
        };
        names.into_iter().flat_map(in_both_schemes).collect()
    }
}

impl fmt::Display for Edition {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Plain => "DocBook XSL for DocBook 4",
            Self::Namespaced => "DocBook XSL for DocBook 5",
        })
    }
}

/// If an address is in a release of DocBook XSL, the part up to that release's folder.
pub fn release_of(address: &str) -> Option<&str> {
    let (_, rest) = [SOURCEFORGE, CDN].iter().find_map(|site| address.split_once(site))?;
    let [name, _version, file] = rest.splitn(3, '/').collect::<Vec<_>>()[..] else { return None };
    ["xsl", "xsl-ns", "xsl-nons"].contains(&name).then(|| &address[..address.len() - file.len()])
}
