use url::Url;

use super::*;

const PEOPLE: &str = "<all><one><home>Oslo</home><work>Oslo</work></one><one><home>Rome</home><work>Rome</work></one></all>";
const TOWNS: &str = "<ul><li>Oslo</li><li>Rome</li></ul>";

fn example(source: &str, target: &str) -> Example {
    let loader = Loader::new();
    let url = Url::parse("file:///example.xml").unwrap();
    Example {
        source: loader.parse(source, &url).unwrap(),
        target: Target::parse(target, &url, &loader).unwrap(),
    }
}

fn inferred(examples: &[Example]) -> Result<Derivation> {
    infer(examples, &HandPairs::default(), &Refinement::ALL, &Loader::new())
}

#[track_caller]
fn assert_fits(derivation: &Derivation, source: &str, target: &str) {
    let unseen = example(source, target);
    let text = derivation.stylesheet();
    assert_eq!(check_examples(text, &[unseen], &Loader::new()), Ok(()), "{text}");
}

#[test]
fn one_pair_made_by_hand_corrects_its_column() {
    let hand = r#"(version: 1, add: [(source: "/all/one[1]/work", target: "/ul/li[1]")])"#;
    let hand = HandPairs::from_ron(hand, "pairs.ron").unwrap();
    assert_eq!(HandPairs::from_ron(&hand.to_ron(), "pairs.ron").unwrap(), hand);
    let examples = [example(PEOPLE, TOWNS)];
    let unseen = "<all><one><home>A</home><work>B</work></one></all>";
    assert_fits(&inferred(&examples).unwrap(), unseen, "<ul><li>A</li></ul>");
    assert_fits(
        &infer(&examples, &hand, &Refinement::ALL, &Loader::new()).unwrap(),
        unseen,
        "<ul><li>B</li></ul>",
    );
}

#[test]
fn a_removed_pair_leaves_a_literal() {
    let examples = [example("<a><b>Menu</b><c>Soup</c></a>", "<p><i>Menu</i>Soup</p>")];
    let mut hand = HandPairs::default();
    let mut pairs = Pairing::new(&examples, &hand, &Loader::new()).unwrap().pairs();
    hand.remove.push(pairs.remove(0).paths);
    let derivation = infer(&examples, &hand, &Refinement::ALL, &Loader::new()).unwrap();
    assert_fits(&derivation, "<a><b>x</b><c>Fish</c></a>", "<p><i>Menu</i>Fish</p>");
}

#[test]
fn a_bad_pairs_file_says_where_and_why() {
    let message = |text| HandPairs::from_ron(text, "p.ron").unwrap_err().to_string();
    assert!(message("(version: 2, more: 1)").contains("version 2"));
    assert!(message("(version: 1,\n add: [3])").starts_with("p.ron:2:"));
}

#[test]
fn examples_complete_each_other() {
    let first = example("<a><name>Ida</name><note>new</note></a>", "<p>Ida<i>new</i></p>");
    let derivation = inferred(&[first, example("<a><name>Bo</name></a>", "<p>Bo</p>")]).unwrap();
    assert_fits(&derivation, "<a><name>Cy</name></a>", "<p>Cy</p>");
    assert_fits(&derivation, "<a><name>Di</name><note>old</note></a>", "<p>Di<i>old</i></p>");
}

#[test]
fn html_may_leave_out_end_tags_and_quotes() {
    let target = "<!DOCTYPE html><meta charset=utf-8><ul class=towns><li>Oslo&nbsp;<br><li>Rome&nbsp;<br></ul>";
    let derivation = inferred(&[example(PEOPLE, target)]).unwrap();
    assert!(derivation.stylesheet().contains(r#"method="html""#));
    assert_fits(
        &derivation,
        "<all><one><home>A</home></one></all>",
        "<ul class='towns'><li>A&#160;<br/></li></ul>",
    );
}

#[test]
fn html_is_read_in_the_encoding_that_its_meta_names() {
    let decode = |bytes: &[u8]| Target::decode(bytes, &Url::parse("file:///old.html").unwrap());
    assert!(decode(b"<META charset='windows-1252'><p>Caf\xe9").unwrap().ends_with("Café"));
    assert!(decode(b"<meta charset=utf-8><p>Caf\xe9").is_err());
}

#[test]
fn what_cannot_be_explained_is_named() {
    let message = |examples: &[Example]| inferred(examples).unwrap_err().to_string();
    let unrelated = message(&[example(PEOPLE, "<p>\nGood morning</p>")]);
    assert!(
        unrelated.contains("nothing in common") && unrelated.contains("“Good morning”"),
        "{unrelated}"
    );
    let twins = message(&[example(PEOPLE, TOWNS), example(PEOPLE, &TOWNS.replace("ul", "ol"))]);
    assert!(twins.contains("<ol> in place of <ul>"), "{twins}");
    let clash = message(&[
        example("<a><b>Oslo</b></a>", "<p><i>Oslo</i></p>"),
        example("<a><b>Rome</b></a>", "<p><u>Rome</u></p>"),
    ]);
    assert!(
        clash.contains("contradict") && clash.contains("<i>") && clash.contains("<u>"),
        "{clash}"
    );

    let stylesheet = format!("<x:text xmlns:x='{}'>Oslo</x:text>", xslt::model::XSLT);
    assert!(message(&[example(PEOPLE, &stylesheet)]).contains("cannot be a stylesheet"));

    let source = "<a><b>Oslo</b><b>Rome</b><b>Bern</b></a>";
    let slip =
        inferred(&[example(source, "<ul><li>Oslo</li><li>Rome</li><li>Bren</li></ul>")]).unwrap();
    assert!(slip.warnings[0].message().contains("/a/b[3] is left out"), "{}", slip.warnings[0]);
    let derivation = inferred(&[example(
        source,
        "<ul><li>Oslo<i>N</i></li><li>Rome<i>I</i></li><li>Bern<i>CH</i></li></ul>",
    )])
    .unwrap();
    assert!(derivation.warnings[0].message().contains("li/i"), "{}", derivation.warnings[0]);
}

#[test]
fn a_value_that_items_of_two_parents_have_is_no_heading_of_a_group() {
    let source =
        "<a><b><c k='p'>One</c><c k='q'>Two</c><c k='r'>Six</c></b><b><c k='s'>Ten</c></b></a>";
    let target = "<o><i k='r'>Six</i> <i k='s'>Ten</i></o>";
    assert_fits(&inferred(&[example(source, target)]).unwrap(), source, target);
}

#[test]
fn every_step_can_be_left_out_and_they_can_run_backwards() {
    let examples = [example(
        PEOPLE,
        "<ul><li id='Oslo'>Resident of Oslo</li><li id='Rome'>Resident of Rome</li></ul>",
    )];
    let without = |index| {
        Refinement::ALL
            .into_iter()
            .enumerate()
            .filter(|(at, _)| *at != index)
            .map(|(_, step)| step)
            .collect()
    };
    let orders = (0..Refinement::ALL.len())
        .map(without)
        .chain([Refinement::ALL.into_iter().rev().collect::<Vec<_>>()]);
    for order in orders {
        let derivation = infer(&examples, &HandPairs::default(), &order, &Loader::new()).unwrap();
        assert!(derivation.steps[1..].iter().all(|step| step.fault.is_none()), "{order:?}");
        assert!(
            derivation.steps[1..]
                .iter()
                .all(|step| order.iter().any(|known| known.name() == step.name))
        );
    }
}

#[test]
fn a_refinement_of_ones_own_stands_only_if_the_example_still_holds() {
    let folder = tempfile::tempdir().unwrap();
    let own = |name: &str, rule: &str| {
        let text = format!(
            r#"<x:stylesheet version="1.0" xmlns:x="{}">{rule}
               <x:template match="@* | node()"><x:copy><x:apply-templates select="@* | node()"/></x:copy></x:template></x:stylesheet>"#,
            xslt::model::XSLT
        );
        std::fs::write(folder.path().join(name), text).unwrap();
        Refinement::Own(Url::from_file_path(folder.path().join(name)).unwrap())
    };
    let mut order = Refinement::ALL.to_vec();
    order.extend([
        own("good.xsl", "<x:template match='x:output'/>"),
        own("bad.xsl", "<x:template match='li'/>"),
    ]);
    let derivation =
        infer(&[example(PEOPLE, TOWNS)], &HandPairs::default(), &order, &Loader::new()).unwrap();
    assert!(
        !derivation.stylesheet().contains("xsl:output") && derivation.stylesheet().contains("<li>")
    );
    let [warning] = derivation.warnings.as_slice() else { panic!("{:?}", derivation.warnings) };
    assert!(warning.message().contains("bad.xsl was taken back"));
}
