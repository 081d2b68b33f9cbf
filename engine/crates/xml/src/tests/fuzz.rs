//! Damaged input must be read or refused, never crash. `RECTO_FUZZ_SECONDS` makes each test longer.

use fastrand::Rng;

use super::random::{FILES, random_edit};
use super::reading::CATALOG;
use super::recovery::{COUNTERS, Editor, count, crash_after};
use super::{Folder, for_seeds, loader, outline};
use crate::Document;

const DTD: &str = "<?xml encoding='UTF-8'?><!-- c --><?pi?><!ENTITY % on 'INCLUDE'><!ENTITY % names 'b | c'>\
    <![%on;[<!ELEMENT a (#PCDATA | %names;)*><![IGNORE[ <![ x [ ]]> ]]>]]><!ELEMENT b ((c, a?)+ | b*)><!ELEMENT c EMPTY>\
    <!ENTITY e 'x &f; &#60;b/>'><!ENTITY f \"é %names;\"><!ENTITY % file PUBLIC 'p' 'none'>%file;\
    <!NOTATION n SYSTEM 'n'><!ENTITY u SYSTEM 'u' NDATA n>\
    <!ATTLIST a id ID #IMPLIED k (x|y) 'x' t NOTATION (n) #IMPLIED xmlns:p CDATA #FIXED 'urn:&f;'>";

const TOKENS: &[&str] = &[
    "<",
    ">",
    "&",
    ";",
    "%",
    "'",
    "\"",
    "[",
    "]",
    "]]>",
    "<![",
    "<!",
    "<!--",
    "-->",
    "<?",
    "?>",
    "</",
    "/>",
    "(",
    ")",
    "|",
    "=",
    ":",
    "#",
    " ",
    "\r",
    "\n",
    "é",
    "\u{FEFF}",
    "\0",
    "&#x",
    "&e;",
    "&name;",
    "&twice;",
    "%on;",
    "xmlns",
    "xml:base='",
    "<?xml ",
    "<![CDATA[",
    "<!DOCTYPE a",
    "../",
    "^",
    "<_->",
    "</_->",
];

fn damage(original: &[u8], random: &mut Rng) -> Vec<u8> {
    let mut bytes = original.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=bytes.len());
        let end = (start + random.usize(..3) * random.usize(..8)).min(bytes.len());
        let copied = random.usize(..original.len());
        let replacement = match random.u8(..10) {
            0 => vec![random.u8(..)],
            1..4 => original[copied..].iter().take(random.usize(..40)).copied().collect(),
            4 | 5 => Vec::new(),
            _ => TOKENS[random.usize(..TOKENS.len())].into(),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

#[test]
fn damaged_dtds_are_read_or_refused_with_a_place() {
    let folder = Folder::new(&[
        ("main.xml", "<!DOCTYPE a SYSTEM 'a.dtd'><a id='&f;'>&e;</a>"),
        ("a.dtd", DTD),
    ]);
    assert!(folder.read().is_ok());
    for_seeds(1500, |random| {
        let loader = loader();
        loader.set_draft(&folder.url("a.dtd"), Some(damage(DTD.as_bytes(), random)));
        match loader.read(&folder.url("main.xml")) {
            Ok(parsed) => assert!(outline(&parsed.tree).contains("a[@id=")),
            Err(error) => assert!(error.location().is_some(), "{error}"),
        }
    });
}

#[test]
fn damaged_documents_are_refused_with_a_place_or_kept_exactly() {
    let folder = Folder::new(FILES);
    for_seeds(600, |random| {
        let name = FILES[random.usize(..FILES.len()) * random.usize(..2)].0;
        let loader = loader();
        let url = folder.url(name);
        let bytes = damage(&folder.bytes(name), random);
        loader.set_draft(&url, Some(bytes.clone()));
        let mut document = match Document::open(&folder.url("main.xml"), &loader) {
            Ok(document) => document,
            Err(error) => return assert!(error.location().is_some(), "{error}"),
        };
        if let (Some(kept), Ok(text)) = (document.text_of(&url), crate::decode(&bytes, &url)) {
            assert_eq!(kept, text);
        }
        if random_edit(&mut document, random).is_ok() {
            let texts = document.unsaved_texts().map(|(url, _, text)| (url, text)).collect();
            let reopened = Document::with_unsaved(document.url(), &loader, texts).unwrap();
            assert_eq!(outline(reopened.tree()), outline(document.tree()));
        }
    });
}

#[test]
fn damaged_catalogs_map_only_to_files_that_exist() {
    let folder = Folder::new(&[("é f/a.dtd", "")]);
    for_seeds(500, |random| {
        folder.write("catalog.xml", damage(CATALOG.as_bytes(), random));
        let loader = loader().with_catalogs(&[folder.url("catalog.xml")]);
        for reference in ["urn:system", "urn:x/sub/a.dtd", "urn:y/end"] {
            let url = loader.resolve(reference, None).unwrap();
            assert!(url.as_str() == reference || loader.bytes(&url).is_ok());
        }
    });
}

#[test]
fn damaged_journals_give_a_state_that_the_author_had() {
    let folder = Folder::new(COUNTERS);
    let path = crash_after(&folder, 12);
    let journal = std::fs::read(&path).unwrap();
    for_seeds(300, |random| {
        let damaged = damage(&journal, random);
        let intact = journal.iter().zip(&damaged).take_while(|(left, right)| left == right);
        let records = intact.filter(|(byte, _)| **byte == b'\n').count().saturating_sub(1) as u32;
        std::fs::write(&path, &damaged).unwrap();
        let editor = Editor::open(&folder.path(""), "main.xml");
        assert!((records..=12).contains(&count(&editor.document)));
    });
}
