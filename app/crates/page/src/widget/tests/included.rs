//! The marks on text from other files.

use recto_author::{Command, Selection};
use recto_xslt::{Mode, Options};

use super::{Window, sections, table};
use crate::file_at;

const XI: &str = "xmlns:xi='http://www.w3.org/2001/XInclude'";

/// Shows only text, and makes all of its elements in the template of the root.
const PLAIN_SHEET: &str = "<html xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
    <body><xsl:for-each select='//para'><p><xsl:value-of select='.'/></p></xsl:for-each></body></html>";

impl Window {
    /// An article that can use the entity `&word;` and the `files`.
    fn including(sheet: &str, content: &str, files: &[(&str, &str)]) -> Self {
        let xml = format!(
            "<!DOCTYPE article [<!ENTITY word SYSTEM 'word.ent'><!ENTITY own 'internal'>]>\
             <article {XI}><title>Top</title>{content}</article>"
        );
        let mut options = Options::default();
        options.mode = Mode::Live;
        let files = [files, &[("word.ent", "shared"), ("plain.xsl", PLAIN_SHEET)]].concat();
        let mut window = Self::with_files(sheet, &xml, &files, options);
        window.send([]);
        window
    }

    /// Each mark as its kind, depth and file.
    fn regions(&self) -> Vec<String> {
        let regions = self.0.state().page.included.regions.iter();
        let kind = |has_bracket| if has_bracket { "bracket" } else { "ticks" };
        regions.map(|it| format!("{} {} {}", kind(it.has_bracket()), it.depth, it.name)).collect()
    }

    /// Which of `texts` lie in the mark at `index`.
    fn inside<'a>(&self, index: usize, texts: &[&'a str]) -> Vec<&'a str> {
        let page = &self.0.state().page;
        let segments = &page.included.regions[index].segments;
        let holds =
            |text| segments.iter().any(|it| page.to_screen(it.rect).contains(self.shown(text)));
        texts.iter().copied().filter(|text| holds(text)).collect()
    }
}

#[test]
fn blocks_and_words_are_marked_under_any_stylesheet() {
    let part = format!(
        "<blockquote {XI}><para>First.</para><xi:include href='inner.xml' xpointer='p'/>\
         <para>Last.</para></blockquote>"
    );
    let inner = "<x><para xml:id='p'>Deep.</para><para>Unused.</para></x>";
    for sheet in ["builtin:article", "file:///plain.xsl"] {
        let window = Window::including(
            sheet,
            "<para>Before &word; &own;.</para>\n<xi:include href='sub/a%20b.xml'/>\n<para>After.</para>",
            &[("sub/a b.xml", &part), ("sub/inner.xml", inner)],
        );
        assert_eq!(
            window.regions(),
            ["ticks 0 word.ent", "bracket 0 sub/a b.xml", "bracket 1 sub/inner.xml"]
        );
        let texts = ["Before", "shared", "internal", "First", "Deep", "Last", "After"];
        assert_eq!(window.inside(0, &texts), ["shared"]);
        assert_eq!(window.inside(1, &texts), ["First", "Deep", "Last"]);
        assert_eq!(window.inside(2, &texts), ["Deep"]);
    }
}

#[test]
fn text_files_pictures_and_cells_are_marked_and_fallbacks_are_not() {
    let content = format!(
        "<programlisting>own\n<xi:include href='a.c' parse='text'/>tail</programlisting>\
         <xi:include href='picture.xml'/>{}\
         <xi:include href='none.xml'><xi:fallback><para>Instead.</para></xi:fallback></xi:include>",
        table(&[&["left", "&word;"]])
    );
    let picture = "<mediaobject><imageobject><imagedata fileref='none.png' width='40' depth='40'/>\
                   </imageobject></mediaobject>";
    let files = [("a.c", "int a;\nint b;\n"), ("picture.xml", picture)];
    let window = Window::including("builtin:article", &content, &files);
    assert_eq!(window.regions(), ["bracket 0 a.c", "bracket 0 picture.xml", "ticks 0 word.ent"]);
    assert_eq!(window.inside(0, &["own", "int a", "int b", "tail"]), ["int a", "int b"]);
}

#[test]
fn one_file_twice_has_two_marks_and_the_contents_have_none() {
    let include = "<xi:include href='s.xml'/>".repeat(4);
    let section = "<section><title>Part</title><para>Text.</para></section>";
    let mut window = Window::including("builtin:article", &include, &[("s.xml", section)]);
    window.editor().zoom = 0.4;
    window.send([]);
    assert_eq!(window.regions(), ["bracket 0 s.xml"; 4]);
}

#[test]
fn a_long_file_is_followed_only_across_the_screen() {
    let long = format!("<section><title>Long</title>{}</section>", sections(30));
    let files = [("long.xml", &*long)];
    let mut window = Window::including("builtin:article", "<xi:include href='long.xml'/>", &files);
    window.place_caret("Text 15.‸3");
    assert_eq!(window.regions(), ["bracket 0 long.xml"]);
    let page = &window.editor().page;
    let region = &page.included.regions[0];
    let visible = page.preview.visible();
    assert!(region.bounds.top() < visible.top() && region.bounds.bottom() > visible.bottom());
    assert!(region.segments.len() < 30, "{}", region.segments.len());
}

#[test]
fn the_marks_follow_typing() {
    let mut window = Window::including("builtin:article", "<para>One &word; two.</para>", &[]);
    window.editor().delay = 2;
    window.place_caret("On‸e").write("xxxxxxxx").place_caret("sha‸red").write("yyyyyyyy");
    assert_eq!(window.inside(0, &["xxxxxxxx", "yyyyyyyy", "red", "two"]), ["yyyyyyyy", "red"]);
}

#[test]
fn the_file_that_is_named_is_the_one_that_typing_changes() {
    for place in ["One ‸", "One s‸", "shared‸ two", "shared ‸two", "‸code", "code‸"] {
        let content = "<para>One &word; two.</para>\
                       <programlisting><xi:include href='a.c' parse='text'/></programlisting>";
        let mut window = Window::including("builtin:article", content, &[("a.c", "code")]);
        let position = window.position(place);
        let editor = window.editor();
        let named = file_at(&editor.document, position).clone();
        let revision = editor.document.revision();
        editor.selection = Some(Selection::caret(position));
        editor.run(&Command::Type("x".into()));
        let changed = editor.document.files_changed_since(revision);
        assert_eq!(changed, [named], "{place}");
    }
}
