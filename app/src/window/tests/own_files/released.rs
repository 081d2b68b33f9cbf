//! The files that earlier releases stored still open whole.
//!
//! `version-1` has a sample of each format. If `RECTO_RELEASED` names a folder of releases, the
//! `stored` folder of each is read too. It holds what that release wrote, laid out like the samples.

use std::path::Path;

use recto_design::infer::{Example, HandPairs, Pairing, Refinement, Target};
use recto_engine::{Loader, Options, Stylesheet, Transformation};
use recto_xml::{Document, file_url, stable_hash};
use similar::{ChangeTag, TextDiff};

use super::*;
use crate::window::settings::UserSettings;
use crate::window::settings::layout::{Pane, Workspace};
use crate::window::settings::preferences::{Preferences, Switch};

/// Where the documents were when the settings and journals were written.
const ORIGINAL_FOLDER: &str = "/tmp/recto-stored";

/// Where each folder of stored files goes in a test's home folder.
const PLACES: [(&str, &str); 4] = [
    ("recto-stored", "documents"),
    ("by-example", "by-example"),
    ("home/.config/recto", "config"),
    ("home/.local/state/recto", "state"),
];

const IN_VERSION_1: &str = r#"
recent: atlas.xml, tarns.xml
caret: The Wharfe‸ runs east.
window: Light, [900.0, 700.0], zoom 1.25, page zoom 0.75, Designer
switches: [Flash, Comments]
words: {"Wharfe"}
Author panes: [Outline]
Designer panes: [XPath]
presentation House: ["house.xsl"], {"toc.depth": "1"}, Desktop
presentation Plain: ["builtin:outline"], {}, Fit
atlas.xml -<para>The Wharfe runs east.</para>
atlas.xml +<para>The Wharfe runs south.</para>
house.xsl +  <!-- to do -->
tarns.xml -<para>The water is cold.</para>
tarns.xml +<para>The water is glacé.</para>
draft fell.xml: 58 bytes, comment high
draft fell.html: 13 bytes
draft moor.xml: 46 bytes
draft pairs: add ["/fell[1]/top[1]"], remove [], without ["melt"]
pairs: add ["/ferry[1]/returns[1]"], remove ["/ferry[1]/leaves[1]"]
inferred with the pairs: Iona
"#;

const IN_AF608AD: &str = r#"
recent: book.xml
caret: The apple is red and zorpy‸.
window: Dark, [1280.0, 820.0], zoom 1, page zoom 1.1, Author
switches: [Spelling, Conditions]
words: {"stylesheet", "stylesheets", "zorpy"}
Author panes: [Outline, Source, Attributes, Problems]
Designer panes: [Problems, Stylesheet, Inspector, Parameters, Html, XPath, Profiler, Analysis]
presentation Web: ["layer.xsl"], {"number.depth": "0"}, Fit
presentation Pocket: ["copy.xsl", "builtin:outline"], {}, Phone
book.xml -<para>The apple is red and zorpy.</para>
book.xml +<para>The quince is red and zorpy.</para>
layer.xsl +<!-- unsaved -->
one.xml -<para>The pear is green.</para>
one.xml +<para>The medlar is green.</para>
two.ent -<para>The plum is blue.</para>
two.ent +<para>The damson is blue.</para>
draft source.xml: 786 bytes, comment kept
draft target.html: 617 bytes
draft other.xml: 695 bytes
draft pairs: add [], remove [], without []
pairs: add ["/trips[1]/trip[1]/who[1]", "/trips[1]/trip[1]/to[1]", "/trips[1]/trip[2]/who[1]", "/trips[1]/trip[2]/to[1]"], remove []
inferred with the pairs: CydEly
"#;

#[test]
fn the_samples_of_version_1_are_read_whole() {
    let samples =
        Path::new(env!("CARGO_MANIFEST_DIR")).join("src/window/tests/own_files/version-1");
    assert_eq!(read_everything(&samples), IN_VERSION_1.trim());
}

#[test]
fn what_each_release_stored_is_read_whole() {
    let Some(releases) = std::env::var_os("RECTO_RELEASED") else { return };
    let releases = fs::read_dir(releases).unwrap().map(|entry| entry.unwrap().path());
    let releases: Vec<PathBuf> = releases.filter(|release| release.is_dir()).collect();
    assert!(releases.iter().any(|release| release.ends_with("af608ad")));
    for release in releases {
        // Reading has assertions of its own, which hold for a release that is not listed here yet.
        let content = read_everything(&release.join("stored"));
        if release.ends_with("af608ad") {
            assert_eq!(content, IN_AF608AD.trim());
        }
    }
}

/// Opens a copy of the stored files as their owner would, and describes what was found in them.
fn read_everything(stored: &Path) -> String {
    let home = tempfile::tempdir().unwrap();
    install(stored, home.path());
    let (settings, failure) = UserSettings::open(&home.path().join("config/settings.ron"));
    assert_eq!(failure, None);
    let preferences = settings.preferences;
    let mut lines = describe_settings(&preferences);

    let documents = files_in(&home.path().join("documents"));
    let before: Vec<String> =
        documents.iter().map(|path| fs::read_to_string(path).unwrap()).collect();
    let mut user = User::launch(home, Some(preferences.recent[0].clone()));
    assert!(user.sees("Discard Them") && user.sees("Show Them"));
    assert!(!user.sees("were not read") && !user.sees("set aside"));
    for presentation in user.session().presentations().iter() {
        assert_eq!(presentation.failure(), None);
        let config = &presentation.config;
        lines.push(format!(
            "presentation {}: {:?}, {:?}, {:?}",
            config.name,
            Vec::from_iter(config.stages()),
            config.parameters,
            config.viewport
        ));
    }

    user.chord(CTRL, Key::S);
    for (path, before) in documents.iter().zip(&before) {
        let after = fs::read_to_string(path).unwrap();
        let difference = TextDiff::from_lines(before, &after);
        let changes = difference.iter_all_changes().filter(|line| line.tag() != ChangeTag::Equal);
        lines
            .extend(changes.map(|line| {
                format!("{} {}{}", name_of(path), line.tag(), line.value().trim_end())
            }));
    }
    user.chord(CTRL, Key::W);
    assert_eq!(files_in(&user.home.path().join("state/journals")), [] as [PathBuf; 0]);

    lines.extend(describe_draft(user.click("Stylesheet from Example")));
    lines.extend(describe_pairs(&user.home.path().join("by-example")));
    lines.join("\n")
}

fn describe_settings(preferences: &Preferences) -> Vec<String> {
    let Preferences { appearance, window_size, window_zoom, page_zoom, workspace, .. } =
        preferences;
    let main = &preferences.recent[0];
    let document = Document::open(&file_url(main).unwrap(), &Loader::new()).unwrap();
    let Some(Position::Text { node, offset }) = preferences.places[main].find(document.tree())
    else {
        panic!("the caret's place is lost")
    };
    let (before, after) = document.tree().text(node).split_at(offset);
    let switches = [Switch::Flash, Switch::Spelling, Switch::Comments, Switch::Conditions];
    let switches = Vec::from_iter(switches.into_iter().filter(|&it| preferences.is_on(it)));
    let panes = |workspace: Workspace| {
        let shown = Pane::optional().filter(|&pane| preferences.layouts.get(workspace).has(pane));
        format!("{workspace:?} panes: {:?}", Vec::from_iter(shown))
    };
    let recent = Vec::from_iter(preferences.recent.iter().map(|path| name_of(path)));
    vec![
        format!("recent: {}", recent.join(", ")),
        format!("caret: {before}‸{after}"),
        format!(
            "window: {appearance:?}, {window_size:?}, zoom {window_zoom}, page zoom {page_zoom}, {workspace:?}"
        ),
        format!("switches: {switches:?}"),
        format!("words: {:?}", preferences.words),
        panes(Workspace::Author),
        panes(Workspace::Designer),
    ]
}

fn describe_draft(user: &User) -> Vec<String> {
    let Screen::Example(workspace) = user.window.state().screen() else { panic!() };
    assert_eq!(workspace.why_unkept(), None);
    workspace.stylesheet().unwrap();
    let draft = workspace.draft();
    let texts = draft.examples.iter().flat_map(|example| [&example.source, &example.target]);
    let mut lines = Vec::new();
    for file in texts.chain([&draft.other]) {
        let comments = file.text.split("<!--").skip(1).filter_map(|rest| rest.split("-->").next());
        let comments = String::from_iter(comments.map(|text| format!(", comment {}", text.trim())));
        lines.push(format!("draft {}: {} bytes{comments}", name_of(&file.path), file.text.len()));
    }
    lines.push(format!("draft pairs: {}, without {:?}", sources_of(&draft.pairs), draft.without));
    lines
}

fn describe_pairs(folder: &Path) -> Vec<String> {
    let loader = Loader::new();
    let url = |name: &str| file_url(&folder.join(name)).unwrap();
    let text = fs::read_to_string(folder.join("pairs.ron")).unwrap();
    let pairs = HandPairs::from_ron(&text, "pairs.ron").unwrap();
    let examples = [Example {
        source: loader.read(&url("source.xml")).unwrap(),
        target: Target::read(&url("target.html"), &loader).unwrap(),
    }];
    let derivation = Pairing::new(&examples, &pairs, &loader).unwrap().derive(&Refinement::ALL);
    fs::write(folder.join("inferred.xsl"), derivation.unwrap().stylesheet()).unwrap();
    let stylesheet = Stylesheet::load(&url("inferred.xsl"), &loader).unwrap();
    let other = loader.read(&url("other.xml")).unwrap().tree;
    let mut transformation = Transformation::new(vec![stylesheet], other, Options::default());
    transformation.update().unwrap();
    let result = transformation.outputs().next().unwrap().tree.string_value(NodeId::ROOT);
    vec![
        format!("pairs: {}", sources_of(&pairs)),
        format!("inferred with the pairs: {}", result.trim()),
    ]
}

fn sources_of(pairs: &HandPairs) -> String {
    let [add, remove] = [&pairs.add, &pairs.remove]
        .map(|list| Vec::from_iter(list.iter().map(|pair| &pair.source)));
    format!("add {add:?}, remove {remove:?}")
}

/// Copies the stored files, and changes in them only the name of the documents' folder.
fn install(stored: &Path, home: &Path) {
    let documents = home.join("documents");
    let main_urls = |folder: &str| {
        let names = files_in(&stored.join("recto-stored")).into_iter().map(|path| name_of(&path));
        Vec::from_iter(
            names
                .flat_map(|name| ["", "#stylesheets"].map(|kind| format!("{folder}/{name}{kind}"))),
        )
    };
    let old_url = format!("file://{ORIGINAL_FOLDER}");
    let new_url = file_url(&documents).unwrap().to_string();
    let hash = |text: &str| format!("{:016x}", stable_hash(text.as_bytes()));

    for path in files_in(stored) {
        let mut name = name_of(&path);
        if name == "README" || name == ".gitattributes" {
            continue;
        }
        let mut text = fs::read_to_string(&path).unwrap();
        if name.ends_with(".journal") {
            // A journal's name, and each of its records, starts with a hash.
            let mut renamings = main_urls(&old_url).into_iter().zip(main_urls(&new_url));
            let (old, new) = renamings.find(|(old, _)| name.starts_with(&hash(old))).unwrap();
            name = name.replace(&hash(&old), &hash(&new));
            let (header, records) = text.split_once('\n').unwrap();
            let relocated = records.lines().map(|record| {
                let (checksum, json) = record.split_once(' ').unwrap();
                assert_eq!(checksum, hash(json));
                let json = json.replace(&old_url, &new_url);
                format!("{} {json}\n", hash(&json))
            });
            text = format!("{header}\n{}", String::from_iter(relocated));
        } else if name == "settings.ron" {
            text = text.replace(ORIGINAL_FOLDER, &documents.to_string_lossy().replace('\\', "/"));
        }
        let target = PLACES.iter().find_map(|(from, to)| {
            Some(home.join(to).join(path.strip_prefix(stored.join(from)).ok()?))
        });
        let target = target.unwrap_or_else(|| panic!("no test reads {}", path.display()));
        recto_session::stored::write_bytes(&target.with_file_name(name), text.as_bytes()).unwrap();
    }
}

/// The files at any depth, sorted.
fn files_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let mut files: Vec<PathBuf> =
        paths.flat_map(|path| if path.is_dir() { files_in(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

fn name_of(path: &Path) -> String {
    recto_session::stored::file_name(path)
}
