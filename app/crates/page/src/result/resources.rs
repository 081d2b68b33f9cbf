//! Finds and reads the style sheets, images and fonts of a page. Nothing comes from a network.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use encoding_rs::{Encoding, UTF_8};
use recto_xml::Loader;
use rustc_hash::FxHashMap;
use url::Url;

use super::Omission;
use super::css::{self, CssFacts, CssUses};

/// The scheme of the addresses that a result's own documents are given.
const RESULT_SCHEME: &str = "result";

/// No image or style sheet of a document is larger; a file that is would exhaust memory.
const LARGEST_FILE: u64 = 64 << 20;

/// The files that a page was made from. What it refers to is looked for beside them.
#[derive(Clone)]
pub struct PageInputs {
    pub document: Option<Url>,
    pub stylesheet: Option<Url>,
    pub loader: Loader,
}

pub struct Resources {
    inputs: PageInputs,
    /// Blitz shares the resources, so what changes is behind a lock.
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// The text documents of the result, by address.
    generated: FxHashMap<Url, String>,
    /// The folders of the stylesheet's modules, and then the folders around those.
    folders: Vec<Url>,
    /// Of the page on screen.
    is_quirks: bool,
    facts: CssFacts,
    omissions: BTreeSet<Omission>,
}

/// The address of the result document that is written to `href`.
pub fn address(href: Option<&str>) -> Url {
    let top = Url::parse(&format!("{RESULT_SCHEME}:/")).expect("the address is well-formed");
    href.and_then(|href| top.join(href).ok()).unwrap_or(top)
}

impl Resources {
    pub fn new(inputs: PageInputs) -> Self {
        let resources = Self { inputs, state: Mutex::default() };
        resources.set_modules(&[]);
        resources
    }

    /// What references inside a `style` element resolve against.
    pub fn base(&self) -> Url {
        let document = self.inputs.document.clone();
        document.filter(|url| !url.cannot_be_a_base()).unwrap_or_else(|| address(None))
    }

    pub fn set_generated(&self, address: Url, text: String) {
        self.state().generated.insert(address, text);
    }

    /// Names the files of the stylesheet, and says whether that changes where to look.
    pub fn set_modules(&self, modules: &[Url]) -> bool {
        let modules = || self.inputs.stylesheet.iter().chain(modules);
        let beside = modules().map(|url| url.join("."));
        let mut folders = Vec::new();
        for folder in beside.chain(modules().map(|url| url.join(".."))).flatten() {
            if !folders.contains(&folder) {
                folders.push(folder);
            }
        }
        std::mem::replace(&mut self.state().folders, folders.clone()) != folders
    }

    /// Forgets what was learnt of the last page.
    pub fn start_page(&self, is_quirks: bool) {
        let mut state = self.state();
        state.is_quirks = is_quirks;
        state.facts = CssFacts::default();
        state.omissions.clear();
    }

    pub fn is_quirks(&self) -> bool {
        self.state().is_quirks
    }

    /// Some of the page's CSS, as Blitz needs it.
    pub fn adapt_css(&self, text: &str) -> String {
        let State { is_quirks, facts, .. } = &mut *self.state();
        css::adapt(text, *is_quirks, facts)
    }

    pub fn css_uses(&self) -> CssUses {
        self.state().facts.uses
    }

    /// What the page has asked for in vain.
    pub fn omissions(&self) -> Vec<Omission> {
        let state = self.state();
        let lacking = state.facts.lacking.iter().map(|&feature| Omission::Css(feature));
        Vec::from_iter(state.omissions.iter().cloned().chain(lacking).collect::<BTreeSet<_>>())
    }

    pub fn note_omissions(&self, more: impl IntoIterator<Item = Omission>) {
        self.state().omissions.extend(more);
    }

    /// Where `reference` in the result document at `page` can be read: among the result's other
    /// documents, beside the source, beside or above a module of the stylesheet, or in Recto. An
    /// image may also be with a part of the source, or in one of the project's folders.
    pub fn locate(&self, page: &Url, reference: &str) -> Option<Url> {
        let PageInputs { document, loader, .. } = &self.inputs;
        let folders = self.state().folders.clone();
        let bundled = Url::parse("builtin:/").ok();
        ([page].into_iter().chain(document).chain(&folders).chain(&bundled))
            .filter_map(|base| base.join(reference.trim()).ok())
            .find(|url| self.exists(url))
            .or_else(|| loader.find_image(reference.trim(), document.as_ref()?))
    }

    /// The content at `url`, with CSS as UTF-8.
    pub fn read(&self, url: &Url) -> Option<Vec<u8>> {
        if let Some(text) = self.generated(url) {
            return Some(text.into_bytes());
        }
        let bytes = match url.scheme() {
            "data" => data_url::DataUrl::process(url.as_str()).ok()?.decode_to_vec().ok()?.0,
            RESULT_SCHEME => return self.read(&self.locate(url, &format!(".{}", url.path()))?),
            "file" => {
                plain_file(url).and_then(|_| self.inputs.loader.bytes(url).ok())?.into_owned()
            }
            "builtin" => self.inputs.loader.bytes(url).ok()?.into_owned(),
            _ => return None,
        };
        let is_css = url.path().to_ascii_lowercase().ends_with(".css");
        Some(if is_css { decode_css(&bytes).into_bytes() } else { bytes })
    }

    fn generated(&self, url: &Url) -> Option<String> {
        self.state().generated.get(url).cloned()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn exists(&self, url: &Url) -> bool {
        self.generated(url).is_some()
            || match url.scheme() {
                "data" => true,
                "file" => plain_file(url).is_some(),
                "builtin" => self.inputs.loader.bytes(url).is_ok(),
                _ => false,
            }
    }
}

/// The path of an ordinary file on this machine: not a network share, a device or a pipe.
fn plain_file(url: &Url) -> Option<std::path::PathBuf> {
    if url.host().is_some() || url.path().starts_with("//") {
        return None;
    }
    let path = url.to_file_path().ok()?;
    let metadata = path.metadata().ok()?;
    (metadata.is_file() && metadata.len() <= LARGEST_FILE).then_some(path)
}

/// Decodes by the byte-order mark, else by `@charset`, else as UTF-8.
fn decode_css(bytes: &[u8]) -> String {
    let declared = (bytes.strip_prefix(b"@charset \""))
        .and_then(|rest| Encoding::for_label(rest.split(|&byte| byte == b'"').next()?));
    declared.map_or(UTF_8, Encoding::output_encoding).decode(bytes).0.into_owned()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn resources(folder: &std::path::Path) -> Resources {
        let url = |name: &str| Url::from_file_path(folder.join(name)).ok();
        let document = url("text/book.xml");
        let stylesheet = url("xsl/html/main.xsl");
        Resources::new(PageInputs { document, stylesheet, loader: Loader::new() })
    }

    fn read(resources: &Resources, reference: &str) -> Option<String> {
        let bytes = resources.read(&resources.locate(&address(None), reference)?)?;
        String::from_utf8(bytes).ok()
    }

    #[test]
    fn the_result_comes_first_then_the_document_then_the_stylesheet() {
        let folder = tempfile::tempdir().unwrap();
        std::fs::create_dir_all(folder.path().join("text")).unwrap();
        std::fs::create_dir_all(folder.path().join("xsl/html")).unwrap();
        std::fs::create_dir_all(folder.path().join("stock/html")).unwrap();
        let resources = resources(folder.path());
        let imported = Url::from_file_path(folder.path().join("stock/html/docbook.xsl")).unwrap();
        assert!(resources.set_modules(&[imported]));
        for place in ["stock", "xsl", "stock/html", "xsl/html", "text"] {
            std::fs::write(folder.path().join(place).join("a b.css"), place).unwrap();
            assert_eq!(read(&resources, "a%20b.css").as_deref(), Some(place));
        }
        resources.set_generated(address(Some("a b.css")), "result".into());
        assert_eq!(read(&resources, "a%20b.css").as_deref(), Some("result"));
    }

    #[test]
    fn only_local_files_and_inline_data_are_read() {
        let folder = tempfile::tempdir().unwrap();
        let resources = resources(folder.path());
        for reference in ["https://example.invalid/a.css", "//example.invalid/a.css", ".."] {
            assert_eq!(read(&resources, reference), None, "{reference}");
        }
        assert_eq!(read(&resources, "data:text/css;base64,cHt9").as_deref(), Some("p{}"));
    }

    #[test]
    fn css_is_decoded_by_its_mark_or_its_declaration() {
        assert_eq!(decode_css(b"\xff\xfe\xe9\x00"), "é");
        assert_eq!(decode_css(b"@charset \"latin1\";\xe9"), "@charset \"latin1\";é");
    }
}
