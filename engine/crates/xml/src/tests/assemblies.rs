//! Assemblies, read as the documents that they describe and edited through those.

use super::{Folder, find, loader};
use crate::{Document, IncludedFiles, Point, SaveBatch};
use recto_tree::{NodeId, Tree, code};

pub(super) const FILES: &[(&str, &str)] = &[
    (
        "main.xml",
        "<?xml-model href='assembly.rng'?><assembly DB version='5.2' xml:lang='en'>\n<resources>\
         <resource xml:id='one' href='one.xml'/><resource xml:id='two' href='sub/two.xml'/>\
         <resource xml:id='part' href='one.xml#p'/><resource xml:id='meta' href='meta.xml'/>\
         </resources>\n<structure renderas='article' xml:id='s'>\n\
         <merge resourceref='meta'><title>Guide</title></merge>\n\
         <module resourceref='one' os='linux'> <output renderas='chapter'/> <merge><title>First</title></merge> \
         <module resourceref='two' xml:id='new'/> </module>\n\
         <module renderas='appendix'><merge><title>More</title></merge><module resourceref='part'/>\
         <module resourceref='two' contentonly='true' omittitles='true'/></module>\n\
         </structure></assembly>",
    ),
    (
        "one.xml",
        "<!-- c --><topic DB type='task'> <title>One</title> <info><subtitle>Sub</subtitle></info> \
         <para xml:id='p'>Text</para></topic>",
    ),
    ("sub/two.xml", "<topic DB xml:id='two'><title>Two</title><para>Other</para></topic>"),
    ("meta.xml", "<info DB><title>Hidden</title><date>2025</date></info>"),
];

/// The outline without the namespace, and without blank text.
fn outline(tree: &Tree) -> String {
    let text = super::outline(tree).replace(&format!("{{{}}}", crate::DOCBOOK_NAMESPACE), "");
    text.replace(r#" "\n""#, "").replace(r#" " ""#, "").replace(r#"[" " "#, "[")
}

fn element(document: &Document, name: &str, index: usize) -> NodeId {
    find(document, &format!("(//*[local-name()='{name}'])[{index}]"))
}

fn with_structure(structure: &str) -> Folder {
    let (head, _) = FILES[0].1.split_once("<structure").unwrap();
    let main = format!("{head}{structure}</assembly>");
    Folder::new(&[FILES, &[("main.xml", &main)]].concat())
}

#[test]
fn an_assembly_is_read_as_the_document_that_it_describes() {
    let folder = Folder::new(FILES);
    let parsed = folder.read().unwrap();
    let expected = "article[@xml:id=s# @xml:lang=en @version=5.2 \
        info[title[\"Guide\"] date[\"2025\"]] \
        chapter[@os=linux info[title[\"First\"] subtitle[\"Sub\"]] para[@xml:id=p# \"Text\"] \
        section[@xml:id=new# @xml:base=sub/two.xml title[\"Two\"] para[\"Other\"]]] \
        appendix[info[title[\"More\"]] para[@xml:id=p# \"Text\"] para[@xml:base=sub/two.xml \"Other\"]]]";
    assert_eq!(outline(&parsed.tree), expected);
    assert_eq!(parsed.warnings, []);
    assert_eq!(parsed.files().len(), FILES.len());
    let raw = loader().with_assemblies(false).read(&folder.url("main.xml")).unwrap();
    assert!(outline(&raw.tree).starts_with("<?xml-model href='assembly.rng'?> assembly["));
}

#[test]
fn a_structure_may_be_a_resource_and_may_be_chosen() {
    let folder = with_structure(
        "<structure resourceref='two' defaultformat='b'><output outputformat='a' renderas='part'/>\
         <output outputformat='c;b' renderas='article'/></structure>\n\
         <structure xml:id='other'><module resourceref='one' omittitles='1'/></structure>",
    );
    let first = folder.read().unwrap();
    assert!(outline(&first.tree).starts_with("article[@xml:id=two# "), "{}", outline(&first.tree));
    assert!(first.warnings[0].message().ends_with("--stringparam structure.id other"));
    let read = |id| loader().with_structure(Some(id)).read(&folder.url("main.xml"));
    let other = read("other").unwrap();
    let expected =
        "book[@xml:id=other# @xml:lang=en @version=5.2 section[info[] para[@xml:id=p# \"Text\"]]]";
    assert_eq!((outline(&other.tree), other.warnings), (expected.into(), vec![]));
    assert!(read("none").err().unwrap().message().contains("no structure with the ID \"none\""));
}

#[test]
fn what_is_missing_or_not_supported_is_reported_at_its_place() {
    for (content, code, part) in [
        ("<module resourceref='onee'/>", code::MISSING_PART, "did you mean \"one\"?"),
        ("<module/>", code::MISSING_PART, "needs resourceref or renderas"),
        ("<module resourceref='one' renderas='a b'/>", code::MISSING_PART, "names no DocBook"),
        ("<merge resourceref='part'/>", code::MISSING_PART, "has no <info>"),
        ("<filterout os='mac'/>", code::UNSUPPORTED, "<filterout>"),
        ("<output transform='t'/>", code::UNSUPPORTED, "transform"),
        ("<output suppress='true'/>", code::UNSUPPORTED, "suppress"),
        ("</structure><transforms/><structure>", code::UNSUPPORTED, "<transforms>"),
    ] {
        let parsed = with_structure(&format!("<structure>\n{content}</structure>")).read().unwrap();
        let warning = parsed.warnings.first().unwrap_or_else(|| panic!("{content}"));
        assert!(warning.message().contains(part), "{warning}");
        assert_eq!((warning.diagnostic().code, warning.location().unwrap().line), (code, 4));
    }
    assert_eq!(
        with_structure("").read().unwrap().warnings[0].message(),
        "the assembly has no structure"
    );
}

#[test]
fn typing_goes_to_the_file_that_has_the_text() {
    for (text, file) in [
        ("Guide", "main.xml"),
        ("2025", "meta.xml"),
        ("First", "main.xml"),
        ("Sub", "one.xml"),
        ("Text", "one.xml"),
        ("Other", "sub/two.xml"),
    ] {
        let folder = Folder::new(FILES);
        let before = folder.text(file);
        let mut document = folder.open();
        document.splice(find(&document, &format!("//text()[.='{text}']")), 0..0, "!").unwrap();
        assert_eq!(document.save().unwrap(), [folder.url(file)]);
        assert_eq!(folder.text(file), before.replace(&format!(">{text}<"), &format!(">!{text}<")));
        assert_eq!(outline(document.tree()), outline(&folder.read().unwrap().tree));
    }
}

#[test]
fn new_content_goes_into_the_topic_and_modules_move_in_the_assembly() {
    let folder = Folder::new(FILES);
    let mut document = folder.open();
    let after = |document: &Document, name, index| {
        Point::after(document.tree(), element(document, name, index))
    };
    document.insert_xml(after(&document, "para", 1), "<note/>").unwrap();
    document.insert_xml(after(&document, "info", 2), "<tip/>").unwrap();
    document.remove(element(&document, "subtitle", 1)).unwrap();
    assert_eq!(document.modified_files(), [folder.url("one.xml")]);
    let topic = document.text_of(&folder.url("one.xml")).unwrap();
    assert!(
        topic.ends_with("<info></info><tip/> <para xml:id='p'>Text</para><note/></topic>"),
        "{topic}"
    );
    document.save().unwrap();

    let appendix = element(&document, "appendix", 1);
    document.move_node(element(&document, "section", 1), Point::Before(appendix)).unwrap();
    document.remove(element(&document, "chapter", 1)).unwrap();
    assert_eq!(document.modified_files(), [folder.url("main.xml")]);
    let expected =
        "</merge>\n\n<module resourceref='two' xml:id='new'/><module renderas='appendix'>";
    assert!(document.text().contains(expected), "{}", document.text());
}

#[test]
fn an_edit_that_no_file_can_hold_is_refused_with_the_reason() {
    let mut document = Folder::new(FILES).open();
    let [article, chapter, section, para] =
        ["article", "chapter", "section", "para"].map(|name| element(&document, name, 1));
    let refusals = [
        (document.insert_xml(Point::Before(chapter), "<para/>").map(drop), "between the modules"),
        (document.insert_text(Point::End(article), "text"), "between the modules"),
        (document.move_node(para, Point::Before(chapter)), "between the modules"),
        (document.move_node(section, Point::End(para)), "only among other modules"),
        (document.insert_xml(Point::Before(para), "<title/>").map(drop), "would not show that"),
        (document.rename(section, "sect1"), "the assembly makes this <section>"),
        (document.unwrap(chapter), "the assembly makes this <chapter>"),
        (document.set_attribute(section, "xml:id", Some("x")), "decided by the assembly"),
        (document.remove(article), "must keep its structure"),
    ];
    for (outcome, reason) in refusals {
        let refusal = outcome.expect_err(reason);
        assert!(refusal.message().contains(reason), "{refusal} lacks {reason}");
    }
    assert!(!document.is_modified());
}

#[test]
fn changes_from_outside_to_any_file_show() {
    let folder = Folder::new(FILES);
    let mut document = folder.open();
    for (file, old, new) in [
        ("meta.xml", "2025", "2026"),
        ("one.xml", "Sub", "Under"),
        ("main.xml", "href='sub/two.xml'", "href='late.xml'"),
        ("main.xml", "'chapter'", "'preface'"),
    ] {
        folder.write(file, folder.text(file).replace(old, new));
        document.follow_disk();
        assert_eq!(outline(document.tree()), outline(&folder.read().unwrap().tree));
    }
    assert_eq!(document.problems().len(), 2);
    folder.write("late.xml", folder.bytes("sub/two.xml"));
    document.follow_disk();
    assert_eq!(document.problems(), []);
    assert_eq!(outline(document.tree()), outline(&folder.read().unwrap().tree));
}

#[test]
fn an_assembly_that_is_saved_elsewhere_still_finds_its_topics() {
    let folder = Folder::new(FILES);
    let mut document = folder.open();
    let copy = folder.url("sub/copy.xml");
    let plan = document.plan_save_as(&copy, IncludedFiles::Share).unwrap();
    document.save_by_plan(&plan, SaveBatch::default()).unwrap();
    let parsed = loader().read(&copy).unwrap();
    assert_eq!(parsed.warnings, []);
    assert_eq!(outline(&parsed.tree), outline(document.tree()));
}
