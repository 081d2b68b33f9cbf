//! The built-in versions of DocBook.

use super::*;

/// An element in DocBook's namespace.
fn docbook(name: &str, attributes: &str, content: &str) -> String {
    format!("<{name} xmlns='{DOCBOOK_NAMESPACE}' {attributes}>{content}</{name}>")
}

#[test]
fn the_version_and_the_root_choose_the_schema() {
    for (root, attributes, title) in [
        ("article", "version='5.0'", "DocBook 5.0"),
        ("article", "version='5.0-extension house-5.2'", "DocBook 5.0"),
        ("article", "version='5.1'", "DocBook 5.1"),
        ("article", "version=' 5.1CR3'", "DocBook 5.1"),
        ("article", "version='5.2'", "DocBook 5.2"),
        ("article", "version='5.2.1'", "DocBook 5.2"),
        ("article", "version='5.2-variant x'", "DocBook 5.2"),
        ("article", "version='5.10'", "DocBook 5.2"),
        ("article", "", "DocBook 5.2"),
        ("nonsense", "", "DocBook 5.2"),
        ("topic", "version='5.0'", "DocBook 5.0"),
        ("assembly", "version='5.0'", "DocBook Assembly 5.1"),
        ("assembly", "version='5.1'", "DocBook Assembly 5.1"),
        ("assembly", "version='5.2'", "DocBook Assembly 5.2"),
        ("module", "", "DocBook Assembly 5.2"),
    ] {
        let (_, schema) = load(&docbook(root, attributes, ""), &[]);
        assert_eq!(schema.unwrap().title(), title, "<{root} {attributes}>");
    }
}

#[test]
fn each_version_has_its_own_elements_and_attributes() {
    let since_5_1 = "<para outputformat='html'/>";
    let since_5_2 = [
        "<info><meta name='owner' content='docs'/></info><para/>",
        "<para><type class='union'><type>int</type><type>null</type></type></para>",
        "<danger><para/></danger>",
        "<para xmlns:t='http://docbook.org/ns/transclusion' t:idfixup='auto'/>",
        "<para xmlns:its='http://www.w3.org/2005/11/its' its:translate='no'/>",
    ];
    let valid_in = |body: &str| {
        ["5.0", "5.1", "5.2"].map(|version| {
            let version = format!("version='{version}'");
            messages(&docbook("article", &version, &format!("<title/>{body}"))).is_empty()
        })
    };
    assert_eq!(valid_in(since_5_1), [false, true, true]);
    for body in since_5_2 {
        assert_eq!(valid_in(body), [false, false, true], "{body}");
    }
    let wrong_fixup = "<para xmlns:t='http://docbook.org/ns/transclusion' t:idfixup='all'/>";
    assert_eq!(valid_in(wrong_fixup), [false; 3]);
}

#[test]
fn an_element_of_a_later_version_says_so() {
    assert_eq!(
        messages(&docbook("para", "version='5.1'", "<danger><para/></danger>")),
        ["<danger> is not an element of DocBook 5.1; DocBook 5.2 has it"]
    );
}

#[test]
fn any_element_may_be_the_root_and_its_content_is_checked() {
    for version in ["version='5.0'", "version='5.1'", "version='5.2'", ""] {
        for (root, content) in [("listitem", "<para/>"), ("row", "<entry/>"), ("phrase", "a")] {
            assert_eq!(messages(&docbook(root, version, content)), [""; 0], "{root} {version}");
        }
    }
    let topic = docbook("topic", "version='5.1'", "<title/><listitem><para/></listitem>");
    let [message] = &messages(&topic)[..] else { panic!("not one problem") };
    assert!(message.starts_with("<listitem> is not allowed in <topic>"), "{message}");
}

#[test]
fn an_assembly_is_held_to_its_own_schema() {
    let assembly = |module: &str| {
        let resources = "<resources><resource xml:id='a' href='a.xml'/></resources>";
        messages(&docbook("assembly", "", &format!("{resources}<structure>{module}</structure>")))
    };
    assert_eq!(assembly("<module resourceref='a'><merge><title/></merge></module>"), [""; 0]);
    assert_eq!(
        assembly("<module resourceref='gone'/>"),
        ["resourceref refers to the missing ID \"gone\""]
    );
    assert_eq!(assembly("<module><para/></module>").len(), 1);
}

#[test]
fn every_element_of_the_latest_docbook_can_be_filled_in() {
    let schema = Schema::latest_docbook();
    let mut can_be_made: Vec<String> = (0..schema.definitions.len())
        .filter_map(|definition| Some(schema.skeleton_of(definition)?.name))
        .collect();
    can_be_made.sort();
    can_be_made.dedup();
    assert_eq!(can_be_made, schema.element_names());
    assert!(can_be_made.contains(&"danger".into()) && !can_be_made.contains(&"module".into()));
}
