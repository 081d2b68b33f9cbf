//! Opening a file within its book, and setting up a project from what fails.

use super::*;

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";
const SVG: &str = "<svg xmlns='http://www.w3.org/2000/svg' width='9' height='9'/>";

/// A repository in a home folder.
fn repository(files: &[(&str, &str)]) -> TempDir {
    let home = tempfile::tempdir().unwrap();
    for (name, text) in files.iter().chain(&[(".git/HEAD", "")]) {
        let path = home.path().join("repo").join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text.replace("XI", XI)).unwrap();
    }
    home
}

fn open(home: TempDir, name: &str) -> User {
    let file = home.path().join("repo").join(name);
    User::launch(home, Some(file))
}

fn sheet(body: &str) -> String {
    format!("<p xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>{body}</p>")
}

impl User {
    fn checked(&mut self) -> Vec<String> {
        self.settle().wait_until(|user| user.session().check_results().is_some());
        self.session().problems().iter().map(|problem| problem.message.clone()).collect()
    }

    fn click_when_seen(&mut self, label: &str) -> &mut Self {
        self.wait_until(|user| user.sees(label)).settle().click(label)
    }

    fn quit(self) -> TempDir {
        self.home
    }
}

#[test]
fn a_chapter_opens_in_its_book_with_the_caret_in_it() {
    let book = "<!DOCTYPE book [<!ENTITY product 'Tea'><!ENTITY one SYSTEM 'one.xml'>
        <!ENTITY two SYSTEM 'two.xml'>]><book><title>Book</title>&one;&two;</book>";
    let two = "<chapter><title>Two</title><para>&product; <xref linkend='one'/></para></chapter>";
    let one = "<chapter id='one'><chapterinfo><date>2020</date></chapterinfo><title>One</title><para>First</para></chapter>";
    let mut user =
        open(repository(&[("book.xml", book), ("one.xml", one), ("two.xml", two)]), "two.xml");
    assert!(user.session().path().ends_with("book.xml"));
    assert_eq!(user.checked(), [""; 0]);
    user.write("Part ").chord(CTRL, Key::S);
    assert_eq!(user.text_in("repo/two.xml"), two.replace("Two", "Part Two"));

    // The book has a tab, and its other chapter goes there.
    let path = user.home.path().join("repo/one.xml");
    user.chord(CTRL, Key::O).write(path.to_str().unwrap()).press(Key::Enter).write("Part ");
    assert!(user.page_text(0).contains("Part One") && user.page_text(0).contains("Part Two"));
    user.chord(CTRL, Key::S).chord(CTRL, Key::W);
    assert!(user.window.state().session().is_none());
}

#[test]
fn of_several_books_one_is_asked_for_once() {
    let book =
        "<book XI><title>B</title><xi:include href='one.xml'/><xi:include href='two.xml'/></book>";
    let chapter = "<chapter><title>C</title><para>P</para></chapter>";
    let files = [("a.xml", book), ("b.xml", book), ("one.xml", chapter), ("two.xml", chapter)];
    let mut user = open(repository(&files), "one.xml");
    assert!(user.sees("Open one.xml in which book?"));
    user.write("b.xml").press(Key::Enter);
    assert!(user.session().path().ends_with("b.xml"));

    let mut user = open(user.quit(), "two.xml");
    assert!(user.session().path().ends_with("b.xml"));
    assert_eq!(user.home.path().join("repo").read_dir().unwrap().count(), files.len() + 1);
    user.command("Open in Another Book").click_when_seen("On Its Own");
    assert!(open(user.quit(), "two.xml").session().path().ends_with("two.xml"));
}

#[test]
fn a_missing_file_and_parameter_are_mended_by_buttons_and_saved_on_request() {
    let article = "<!DOCTYPE article [<!ENTITY % e SYSTEM 'made.ent'>%e;]>
        <article><title>T</title><para>&a; &a; &a;</para></article>";
    let mut user = open(
        repository(&[
            ("man/a.xml", article),
            ("man/b.xml", article),
            ("man/web.xsl", &sheet("<xsl:value-of select='concat(., $release)'/>")),
            ("build/made.ent", "<!ENTITY a 'Tea'>"),
        ]),
        "man/a.xml",
    );
    let [problem] = &user.checked()[..] else { panic!("not one problem") };
    assert!(problem.contains("made.ent") && problem.contains("3 more problems"), "{problem}");
    user.write("Unsaved ").click_when_seen("Look in build");
    assert_eq!(user.checked(), [""; 0]);
    assert!(user.page_text(0).contains("Unsaved T") && user.page_text(0).contains("Tea Tea Tea"));

    user.command("Choose Stylesheet").write("web.xsl").press(Key::Enter);
    user.click_when_seen("Give It a Value…").write("7").press(Key::Enter);
    assert!(user.page_text(0).ends_with("Tea7"));
    assert!(!user.home.path().join("repo/recto.ron").exists());
    assert!(!user.chord(CTRL, Key::S).click("Save in recto.ron").sees("Save in recto.ron"));
    assert_eq!(open(user.quit(), "man/b.xml").page_text(0), "TTea Tea Tea7");
}

#[test]
fn a_document_that_is_saved_into_a_project_gets_its_settings() {
    let home = repository(&[("recto.ron", r#"(version: 1, parameters: {"a": "A"})"#)]);
    let path = home.path().join("repo/new.xml");
    let mut user = User::launch(home, None);
    user.chord(CTRL, Key::N).chord(CTRL, Key::S).chord(CTRL, Key::A);
    user.write(path.to_str().unwrap()).press(Key::Enter);
    assert_eq!(user.session().path(), path);
    assert_eq!(user.session().presentation().parameters().count(), 1);
}

#[test]
fn a_pasted_command_becomes_the_presentation() {
    let command = "$(XSLTPROC) $(FLAGS) \\\n\t  --param n '1 + 1' $<";
    let makefile = format!("FLAGS = --stringparam v '$(VERSION)'\nhtml: web.xsl\n\t{command}\n");
    let web = sheet("<xsl:value-of select='concat($v, \"/\", $n)'/>");
    let files = [("a.xml", ARTICLE), ("Makefile", &makefile), ("web.xsl", &web)];
    let mut user = open(repository(&files), "a.xml");
    user.command("Paste xsltproc").burst(&[Event::Paste(command.into())]).press(Key::Enter);
    assert!(user.sees("VERSION"));
    user.write("11.5").press(Key::Enter);
    assert_eq!(user.session().presentations().len(), 1);
    assert_eq!(user.page_text(0), "11.5/2");
}

#[test]
fn the_command_line_overrides_the_project_which_is_followed_on_disk() {
    let settings = r#"(version: 1, parameters: {"a": "A", "b": "B", "c": "C"},
        presentations: [(stylesheet: "web.xsl", parameters: {"b": "own", "c": "own"})])"#;
    let home = repository(&[
        ("recto.ron", settings),
        ("web.xsl", &sheet("<xsl:value-of select='concat($a, $b, $c, .)'/>")),
        ("doc/book.xml", "<book XI><xi:include href='one.xml'/></book>"),
        ("far/one.xml", "<chapter>!</chapter>"),
    ]);
    let path = |name: &str| home.path().join("repo").join(name);
    let launch = Launch {
        file: Some(path("far/one.xml")),
        main: Some(path("doc/book.xml")),
        search_path: vec![path("far")],
        expressions: [("c".into(), "1 + 2".into())].into(),
        ..Launch::default()
    };
    let file = path("recto.ron");
    let mut user = User { window: User::launched(home.path(), launch), home };
    assert_eq!(user.settle().page_text(0), "Aown3!");
    std::fs::write(&file, settings.replace("\"A\"", "\"New\"")).unwrap();
    user.wait_until(|user| user.page_text(0) == "Newown3!");
}

#[test]
fn a_new_figure_names_its_image_as_the_stylesheet_expects() {
    let plain = sheet("<xsl:value-of select='.'/><img src='{//@fileref}'/>");
    for (settings, fileref) in
        [("", "../art/pic.svg"), ("(stylesheet: \"plain.xsl\")", "art/pic.svg")]
    {
        let home = repository(&[
            ("recto.ron", &format!("(version: 1, presentations: [{settings}])")),
            ("plain.xsl", &plain),
            ("main.xml", "<book XI><title>B</title><xi:include href='parts/one.xml'/></book>"),
            ("parts/one.xml", "<chapter><title>C</title><para>Text</para></chapter>"),
            ("art/pic.svg", SVG),
        ]);
        let image = home.path().join("repo/art/pic.svg");
        let mut user = open(home, "parts/one.xml");
        user.find("Text").press(Key::ArrowRight).chord(CTRL | Modifiers::SHIFT, Key::G);
        user.write(image.to_str().unwrap()).press(Key::Enter);
        user.wait_until(|user| user.sees("Figure of pic.svg")).settle().press(Key::Enter);
        user.chord(CTRL, Key::S);
        assert!(user.text_in("repo/parts/one.xml").contains(&format!("fileref=\"{fileref}\"")));
        assert_eq!(user.session().loader().missed_images(), [""; 0]);
    }
}

#[test]
fn a_folder_of_images_is_offered_when_the_page_misses_one() {
    let article = "<article><title>T</title><mediaobject><imageobject>
        <imagedata fileref='pic.svg'/></imageobject></mediaobject></article>";
    let mut user =
        open(repository(&[("xml/a.xml", article), ("art/src/pic.svg", SVG)]), "xml/a.xml");
    user.click_when_seen("Look in art/src");
    assert_eq!(user.session().project().settings.image_folders, ["art/src"]);
    assert_eq!(user.session().loader().missed_images(), [""; 0]);
}

#[test]
fn the_problems_pane_corrects_a_slip_as_one_undo_step() {
    let wrong = ARTICLE.replace("nectar", "<emphasys>nectar</emphasys>");
    let mut user = User::editing(&wrong);
    user.click_when_seen("Problems (1)").click("Fix");
    assert_eq!(user.source(), wrong.replace("emphasys", "emphasis"));
    user.command("Undo");
    assert_eq!(user.source(), wrong);
}

#[test]
fn a_chapter_whose_book_is_not_found_says_how_to_name_it() {
    let user = open(repository(&[("one.xml", "<chapter>&product;</chapter>")]), "one.xml");
    assert!(user.sees("list the book under “main” in recto.ron"));
}
