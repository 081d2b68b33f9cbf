//! Divisions, numbers, filters, languages and pages, and the outline and the slides.

use super::*;

const TOUR: &str = include_str!("../../../samples/tour.xml");
const HANDBOOK: &str = include_str!("../../../samples/handbook.xml");
const SOURDOUGH: &str = include_str!("../../../samples/sourdough.xml");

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
    let revised = "<para revisionflag='added'>a</para>";
    check(revised, &[], &[("//p/@*", "")]);
    check(revised, &[("show.revisions", "1")], &[("//p/@data-revisionflag", "added")]);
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
    let site = Site::new("builtin:article", HANDBOOK, &[("split", "1"), ("search", "0")]);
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
    let chapters = ["../up", "index", "twin", "twin", "search"]
        .map(|id| format!("<chapter id='{id}'/>"))
        .concat();
    let site = Site::new("builtin:article", &format!("<book>{chapters}</book>"), &[("split", "1")]);
    let mut names: Vec<_> = site.0.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    assert_eq!(
        names.join(" ").replace(".html", ""),
        "0-search 1-chapter 2-chapter 4-chapter index search twin"
    );
}

#[test]
fn the_search_page_has_the_text_that_readers_see_and_where_it_is() {
    let book = "<book><title>B</title><part id='p'><title>P</title><chapter id='c'><title>C</title>
        <para>a <literal>b</literal><phrase os='mac'>secret</phrase><remark>secret</remark>\
        <footnote><para>c</para></footnote><screen>d</screen></para><para os='mac'>secret</para>
        <section id='s'><title>S</title><para>e</para></section></chapter></part></book>";
    let site = Site::new("builtin:article", book, &[("split", "1"), ("profile.os", "bsd")]);
    assert_eq!(
        texts(site.page("search.html"), "//div[@class='searched']/div//@*").join("|"),
        "B|index.html|I P|p.html|1 C|c.html|a b|c|d|1.1 S|c.html#s|e"
    );
    assert_eq!(texts(site.page("c.html"), "//nav[@class='trail']/a/@href"), ["p.html"]);
    assert_eq!(texts(site.page("c.html"), "//nav[1]/a[@class='search']/@href"), ["search.html"]);
}

#[test]
fn each_effectivity_attribute_filters() {
    let names = "arch audience condition conformance os outputformat revision security userlevel \
        vendor wordsize";
    for name in names.split(' ') {
        let source =
            format!("<para>a<phrase {name}='x'>b</phrase><phrase {name}='y;z'>c</phrase></para>");
        check(&source, &[(&format!("profile.{name}"), "z")], &[("//p", "ac")]);
    }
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
