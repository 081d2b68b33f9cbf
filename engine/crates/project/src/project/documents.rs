//! Finds a project's main documents by name, for links between them.

use std::panic::AssertUnwindSafe;
use std::path::Path;
use std::sync::OnceLock;

use recto_xml::file_url;
use url::Url;

use super::Project;
use super::folders::normal;

/// The finder for links that start in `document`. Most documents have none, so the project's files
/// are read only when it is first asked.
pub fn finder(project: &Project, document: &Path) -> impl Fn(&str) -> Option<Url> + use<> {
    // It is only read, so a panic cannot leave it broken.
    let project = AssertUnwindSafe(project.clone());
    let named = OnceLock::new();
    let document = normal(document);
    move |name| {
        let named = named.get_or_init(|| Project::index(&project).names(&document));
        file_url(named.get(name)?).ok()
    }
}
