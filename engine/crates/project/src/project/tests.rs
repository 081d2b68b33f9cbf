use super::*;
use crate::testing::Files;

const FULL: &str = r#"(
    version: 1,
    main: ["doc/book.xml"],
    catalogs: ["share/house.xml"],
    search_path: ["build"],
    image_folders: ["art/png"],
    parameters: {"release": "7"},
    presentations: [(name: "Web", stylesheet: "xsl/web.xsl", then: ["builtin:outline"])],
    schemas: [(schema: "house.rng", under: "doc"), (schema: "all.sch")],
    line_width: 72,
    word_list: "words.txt",
)"#;

fn catalog(name: &str, uri: &str) -> String {
    format!("<catalog xmlns='{CATALOG_NAMESPACE}'><uri name='{name}' uri='{uri}'/></catalog>")
}

#[test]
fn the_root_is_where_recto_ron_is_or_else_the_repository_or_else_the_folder() {
    let files = Files::new(&[("a/b/c/d.xml", "")]);
    let root = || Project::around(&files.path("a/b/c/../c/d.xml")).root().to_owned();
    assert_eq!(root(), files.path("a/b/c"));
    files.write("a/.git/HEAD", "");
    files.write("a/b/c/.git", "gitdir: ../../.git/modules/c");
    files.write("recto.ron", "(version: 1)");
    assert_eq!(root(), files.path("a"));
    assert_eq!(Project::open(&files.path("a/b/c")).root(), files.path("a/b/c"));
    files.write("a/b/recto.ron", "(version: 1)");
    assert_eq!(root(), files.path("a/b"));
    assert_eq!(Project::open(&files.path("a/b/c")).root(), files.path("a/b"));
}

#[test]
fn every_setting_is_read_and_written_back() {
    let files = Files::new(&[("recto.ron", FULL)]);
    let mut project = Project::open(files.root());
    assert_eq!(project.problem(), None);
    assert_eq!(project.settings.line_width, Some(72));
    assert_eq!(project.word_list(), Some(files.path("words.txt")));
    assert_eq!(project.schemas(&files.path("doc/book.xml")), ["../house.rng", "../all.sch"]);
    assert_eq!(project.schemas(&files.path("documents.xml")), ["all.sch"]);

    let book = files.path("doc/book.xml");
    let configs = project.presentations(&book);
    assert_eq!(Vec::from_iter(configs[0].stages()), ["../xsl/web.xsl", "builtin:outline"]);
    project.set_presentations(&book, configs);
    assert!(!project.is_changed());

    project.settings.parameters.insert("url".into(), "http://example.org/\"".into());
    assert!(project.is_changed());
    assert_eq!(std::fs::read_to_string(project.file()).unwrap(), FULL);
    project.save().unwrap();
    assert!(!project.is_changed());
    assert_eq!(Project::open(files.root()).settings, project.settings);
    project.save().unwrap();
}

#[test]
fn a_bad_file_is_refused_with_its_place_and_is_not_written_over() {
    for (text, line, part) in [
        ("(version: 1,\n catalog: [])", 2, "catalog"),
        ("(version: 1,\n\n build: \"make\")", 3, "build"),
        ("(version: 1,\n search_path: [\"a\",\n  \"/usr/share\"])", 3, "relative"),
        ("(version: 1,\n word_list: \"C:\\\\words\")", 2, "relative"),
        ("(version: 1, presentations: [\n(stylesheet: \"file:///a.xsl\")])", 2, "relative"),
        ("(version: 2, more: 1)", 1, "newer"),
        ("(main: [])", 1, "version"),
    ] {
        let files = Files::new(&[("recto.ron", text)]);
        let mut project = Project::open(files.root());
        let problem = project.problem().unwrap();
        assert_eq!(problem.location().unwrap().line, line, "{problem}");
        assert!(problem.message().contains(part), "{problem}");
        assert!(matches!(project.save(), Err(NotWritten::WouldLose(_))), "{text}");
    }
}

#[test]
fn saving_asks_before_it_drops_comments() {
    let files = Files::new(&[("recto.ron", "(version: 1) // Ask Ann first.")]);
    let mut project = Project::open(files.root());
    assert!(matches!(project.save(), Err(NotWritten::WouldLose(_))));
    project.save_over().unwrap();
    project.save().unwrap();
}

#[test]
fn the_loader_has_the_listed_catalogs_the_nearest_one_and_the_search_path() {
    let files = Files::repository(&[
        ("recto.ron", FULL),
        ("share/house.xml", &catalog("urn:a", "a.xml")),
        ("share/a.xml", ""),
        ("catalog.xml", &catalog("urn:b", "b.xml")),
        ("b.xml", ""),
        ("doc/catalog.xml", "<catalog><item>Spades</item></catalog>"),
        ("build/version.ent", ""),
    ]);
    let book = files.path("doc/book.xml");
    let loader = Project::around(&book).loader(&book);
    let base = file_url(&book).unwrap();
    let find = |name| loader.resolve(name, Some(&base)).unwrap().to_file_path().unwrap();
    let found = ["urn:a", "urn:b", "version.ent"].map(find);
    assert_eq!(files.names(&found), ["share/a.xml", "b.xml", "build/version.ent"]);
}

#[test]
fn paths_are_named_from_the_root() {
    let files = Files::new(&[("a/x.xml", "")]);
    let project = Project::open(&files.path("a"));
    for (path, relative) in [("a", "."), ("a/b c/d", "b c/d"), ("tools/x", "../tools/x")] {
        assert_eq!(project.relative(&files.path(path)).unwrap(), relative);
        assert_eq!(project.path(relative), files.path(path));
    }
}

#[test]
fn stylesheets_are_offered_from_their_usual_folders_and_from_beside_the_catalogs() {
    let files = Files::repository(&[
        ("recto.ron", r#"(version: 1, catalogs: ["share/catalog.xml", "doc/catalog.xml"])"#),
        ("share/house.xsl", ""),
        ("stylesheets/web.xsl", ""),
        ("doc/beside.xsl", ""),
        ("tests/other.xsl", ""),
    ]);
    let choices = Project::open(files.root()).stylesheet_choices(&files.path("doc/book.xml"));
    let references = Vec::from_iter(choices.iter().map(|choice| &choice.reference));
    assert_eq!(references, ["../share/house.xsl", "../stylesheets/web.xsl"]);
}
