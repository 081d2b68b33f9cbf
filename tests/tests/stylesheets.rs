//! What the bundled stylesheets make of DocBook, and what their parameters change.

use recto_engine::{NodeId, Tree};
use recto_tree::Scope;
use recto_xml::{Loader, file_url};
use recto_xslt::{Options, Parameter, Stylesheet, Transformation};

const DOCBOOK_5: &str = "http://docbook.org/ns/docbook";
const TOUR: &str = include_str!("../../samples/tour.xml");
const HANDBOOK: &str = include_str!("../../samples/handbook.xml");
const SOURDOUGH: &str = include_str!("../../samples/sourdough.xml");

/// The result documents by file name.
struct Site(Vec<(String, Tree)>);

impl Site {
    fn new(sheet: &str, source: &str, parameters: &[(&str, &str)]) -> Self {
        let run = || {
            let loader = Loader::new().with_catalogs(&[]);
            let stylesheet =
                Stylesheet::load(&loader.resolve(sheet, None).unwrap(), &loader).unwrap();
            let source =
                loader.parse(source, &file_url("test.xml".as_ref()).unwrap()).unwrap().tree;
            let parameters = parameters
                .iter()
                .map(|&(name, value)| (name.into(), Parameter::String(value.into())));
            let mut options = Options::default();
            options.parameters = parameters.collect();
            let mut transformation = Transformation::new(vec![stylesheet], source, options);
            transformation.update().unwrap();
            assert_eq!(transformation.messages(), []);
            let pages = transformation.outputs();
            Self(
                pages
                    .map(|page| (page.href.unwrap_or("index.html").into(), page.tree.clone()))
                    .collect(),
            )
        };
        std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().stack_size(recto_xslt::STACK_BYTES);
            thread.spawn_scoped(scope, run).unwrap().join().unwrap()
        })
    }

    /// The text of each node that `path` selects in the first page, with bars between.
    fn text(&self, path: &str) -> String {
        texts(&self.0[0].1, path).join("|")
    }

    fn dead_links(&self) -> Vec<String> {
        let links = self.0.iter().flat_map(|(name, page)| {
            texts(page, "//a/@href").into_iter().map(move |href| (name, href))
        });
        let is_dead = |(from, href): &(&String, String)| {
            let (file, id) = href.split_once('#').unwrap_or((href, ""));
            let page =
                self.0.iter().find(|(name, _)| name == if file.is_empty() { from } else { file });
            !href.contains(':')
                && page.is_none_or(|(_, page)| {
                    !id.is_empty() && texts(page, &format!("//*[@id='{id}']")).len() != 1
                })
        };
        links.filter(is_dead).map(|(_, href)| href).collect()
    }
}

fn texts(tree: &Tree, path: &str) -> Vec<String> {
    let nodes = recto_xpath::select(tree, NodeId::ROOT, path, Scope::EMPTY).unwrap();
    nodes
        .into_iter()
        .map(|node| tree.string_value(node).split_whitespace().collect::<Vec<_>>().join(" "))
        .collect()
}

/// Checks the page of a DocBook 4 document, and of the same one in DocBook 5's namespace.
#[track_caller]
fn check(source: &str, parameters: &[(&str, &str)], expected: &[(&str, &str)]) {
    let (name, rest) = source.split_at(source.find([' ', '>']).unwrap());
    let five = format!("{name} xmlns='{DOCBOOK_5}'{rest}")
        .replace(" id=", " xml:id=")
        .replace(" lang=", " xml:lang=");
    for source in [source, &five] {
        let site = Site::new("builtin:article", source, parameters);
        for (path, text) in expected {
            assert_eq!(site.text(path), *text, "{path} in {source}");
        }
    }
}

const HEADINGS: &str = "//*[@class='heading']";
const NESTED: &str = "<article><title>T</title>
    <section><title>A</title><section id='b'><title>B</title><section><title>C</title></section></section></section>
    <appendix><title>D</title><section><title>E</title><para><xref linkend='b'/></para></section></appendix></article>";

#[test]
fn sections_are_numbered_listed_and_referred_to() {
    check(
        NESTED,
        &[],
        &[
            (HEADINGS, "T|1 A|1.1 B|1.1.1 C|Appendix A D|A.1 E"),
            ("//nav//a", "1 A|1.1 B|A D|A.1 E"),
            ("//p/a", "Section 1.1, “B”"),
            ("//h4", "1.1.1 C"),
        ],
    );
}

#[test]
fn parameters_set_the_depth_of_numbers_and_contents() {
    check(
        NESTED,
        &[("number.depth", "1"), ("toc.depth", "3")],
        &[("//nav//a", "1 A|B|C|A D|A.1 E"), ("//p/a", "“B”")],
    );
    check(
        NESTED,
        &[("number.depth", "0"), ("toc.depth", "0")],
        &[(HEADINGS, "T|A|B|C|D|E"), ("//nav", "")],
    );
    check(NESTED, &[("css", "mine.css")], &[("//link/@href", "article.css|mine.css")]);
}

#[test]
fn chapters_count_through_parts_and_figures_within_chapters() {
    let chapter = "<chapter><title>C</title><figure><title>F</title></figure></chapter>";
    let book = format!(
        "<book><title>B</title><part><title>P</title>{chapter}</part><part><title>Q</title>{chapter}</part></book>"
    );
    check(
        &book,
        &[],
        &[
            (HEADINGS, "B|Part I P|Chapter 1 C|Part II Q|Chapter 2 C"),
            ("//figcaption", "Figure 1.1 F|Figure 2.1 F"),
        ],
    );
}

#[test]
fn filtered_text_leaves_no_trace_in_numbers_contents_notes_or_index() {
    let section = |os, name| {
        format!(
            "<section os='{os}' id='{name}'><title>{name}</title><para><footnote><para>{name}</para></footnote><indexterm><primary>{name}</primary></indexterm></para></section>"
        )
    };
    let source = format!(
        "<article><title>T<phrase os='mac'>!</phrase></title><para><xref linkend='m'/></para>{}{}<index/></article>",
        section("mac", "m"),
        section("bsd;linux", "l")
    );
    check(
        &source,
        &[("profile.os", "linux;hurd")],
        &[
            ("//title", "T"),
            ("//nav//a", "1 l|Index"),
            ("//footer/div/*", "1|l"),
            ("//div[@class='entry']", "l, 1"),
            ("//a[@class='broken']", "[m]"),
        ],
    );
    check(
        &source,
        &[("show.conditions", "1")],
        &[("//@data-conditions", "os: mac|os: mac|os: bsd;linux")],
    );
}

#[test]
fn marks_show_only_when_asked_for() {
    let source = "<para>a<remark>r</remark><!--c--><?p d?><indexterm><primary>i</primary></indexterm></para>";
    check(source, &[], &[("//p", "a")]);
    check(source, &[("show.remarks", "1")], &[("//p/*", "r")]);
    check(source, &[("show.comments", "1")], &[("//p/*", "c|p d")]);
    check(source, &[("show.indexterms", "1")], &[("//p/*", "i")]);
}

#[test]
fn cells_span_skip_columns_and_take_their_columns_alignment() {
    let table = "<informaltable><tgroup cols='4'>
        <colspec colname='a'/><colspec colname='b'/><colspec colnum='4' colname='d' align='right'/>
        <spanspec spanname='s' namest='a' nameend='b'/><tbody>
        <row><entry spanname='s' morerows='1'>1</entry><entry>2</entry><entry>3</entry></row>
        <row><entry colname='d'>4</entry></row>
        <row><entry namest='b' nameend='d'>5</entry></row>
        <row><entry>6</entry><entry>7</entry></row></tbody></tgroup></informaltable>";
    check(
        table,
        &[],
        &[
            ("//td", "1|2|3||4||5|6|7||"),
            ("//@colspan", "2|3"),
            ("//@rowspan", "2"),
            ("//td[@class='right']", "3|4"),
        ],
    );
}

#[test]
fn an_image_without_an_extension_takes_that_of_its_format() {
    let images = "<imageobject><imagedata fileref='../cover' format='PNG'/>
        <imagedata fileref='b.gif' format='PNG'/></imageobject>";
    check(images, &[], &[("//img/@src", "../cover.png|b.gif")]);
}

#[test]
fn lists_continue_and_callouts_find_their_marks() {
    let item = "<listitem><para/></listitem>";
    let source = format!(
        "<section><orderedlist>{item}{item}</orderedlist><orderedlist continuation='continues' numeration='upperroman'>{item}</orderedlist>
        <screen>a<co id='x'/>b<co id='y'/></screen><calloutlist><callout arearefs='y x'><para/></callout></calloutlist></section>"
    );
    check(&source, &[], &[("//ol/@*", "1|I|3"), ("//pre", "a1b2"), ("//a[@class='co']", "2|1")]);
}

#[test]
fn empty_and_unknown_elements_have_a_place_in_the_page() {
    let source = "<section><title/><para/><novel><title>n</title><para>o<odd>p</odd></para></novel>
        <para>q<screen>r</screen></para></section>";
    check(
        source,
        &[],
        &[("//h1/@class", "heading"), ("//p", "|n|op"), ("//div[@class='para']", "qr")],
    );
}

#[test]
fn generated_words_and_direction_follow_the_language() {
    let source = "<section lang='de_AT'><note/><tip lang='ja'/><tip lang='xx'/><para><quote>a<quote>b</quote></quote></para></section>";
    check(
        source,
        &[],
        &[("//aside", "Hinweis|ヒント|Tip"), ("//article/p", "„a‚b‘“"), ("/html/@*", "de-AT|ltr")],
    );
    check("<section lang='he'><note/></section>", &[], &[("/html/@dir", "rtl")]);
    check("<section><title>مقدمة</title></section>", &[], &[("/html/@dir", "rtl")]);
}

#[test]
fn nothing_in_a_document_becomes_a_script() {
    let links = [
        "javascript:a()",
        " JavaScript:a()",
        "java&#9;script:a()",
        "data:text/html,a",
        "https://example.org/",
        "a/b:c",
    ];
    let links: String = links.map(|href| format!("<link x:href='{href}'>l</link>")).concat();
    let source = format!(
        "<section xmlns:x='http://www.w3.org/1999/xlink'><para>{links}&lt;script></para>
        <informaltable><tr onclick='a()'><td style='b'>c</td></tr></informaltable>
        <svg xmlns='http://www.w3.org/2000/svg' onload='a()'><script>a()</script><use x:href='javascript:a()'/></svg></section>"
    );
    check(
        &source,
        &[],
        &[
            ("//body//@href", "https://example.org/|a/b:c"),
            ("//p", "llllll<script>"),
            ("//*[local-name()='script'] | //@*[starts-with(name(), 'on')] | //@style", ""),
        ],
    );
}

#[test]
fn a_split_book_has_a_page_for_each_chapter_in_reading_order() {
    let site = Site::new("builtin:article", HANDBOOK, &[("split", "1")]);
    let mut order = vec!["index.html".to_owned()];
    while let Some(next) = site
        .0
        .iter()
        .find(|(name, _)| Some(name) == order.last())
        .and_then(|(_, page)| texts(page, "//a[@rel='next']/@href").pop())
    {
        order.push(next);
    }
    let expected = "index preface pipes counting commands uniq 5-bibliography 6-index";
    assert_eq!(order.join(" ").replace(".html", ""), expected);
    assert_eq!(site.0.len(), order.len());
}

#[test]
fn an_id_cannot_name_a_file_outside_the_site_or_another_page() {
    let chapters =
        ["../up", "index", "twin", "twin"].map(|id| format!("<chapter id='{id}'/>")).concat();
    let site = Site::new("builtin:article", &format!("<book>{chapters}</book>"), &[("split", "1")]);
    let mut names: Vec<_> = site.0.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(
        names,
        ["1-chapter.html", "2-chapter.html", "4-chapter.html", "index.html", "twin.html"]
    );
}

#[test]
fn every_link_in_the_samples_leads_somewhere() {
    for sample in [TOUR, HANDBOOK, SOURDOUGH] {
        for (sheet, split) in
            [("builtin:article", "0"), ("builtin:article", "1"), ("builtin:slides", "0")]
        {
            let site = Site::new(sheet, sample, &[("split", split)]);
            assert_eq!(site.dead_links(), [""; 0], "{sheet} with split={split}");
            assert_eq!(site.text("//a[@class='broken']"), "");
        }
    }
}

#[test]
fn the_outline_has_headings_to_a_depth_and_a_summary() {
    let source = NESTED.replacen(
        "<title>T</title>",
        "<articleinfo><title>T</title><corpauthor>O</corpauthor><date>2001</date></articleinfo>",
        1,
    );
    let site = Site::new("builtin:outline", &source, &[("toc.depth", "2")]);
    assert_eq!(site.text(HEADINGS), "1 A|1.1 B|Appendix A D|A.1 E");
    assert_eq!(site.text("//h1 | //dt | //dd"), "T|Authors|O|Sections|4|Date|2001");
}

#[test]
fn each_section_has_a_slide_of_its_own() {
    let site = Site::new("builtin:slides", NESTED, &[]);
    assert_eq!(site.text("//main/section/*[@class='heading']"), "T|A|B|C|D|E");
    assert_eq!(site.text("//section//section"), "");
}
