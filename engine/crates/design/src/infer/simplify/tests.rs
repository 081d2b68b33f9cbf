use super::*;
use crate::infer::check::unsaved;
use recto_xml::Loader;

type Simplification = fn(&mut Module, Environment) -> bool;

/// Reads declarations in which `x:` is XSLT.
fn module(declarations: &str) -> Module {
    let text =
        format!(r#"<x:stylesheet version="1.0" xmlns:x="{XSLT}">{declarations}</x:stylesheet>"#);
    Module::from_tree(&Loader::new().parse(&text, &unsaved().unwrap()).unwrap().tree).unwrap()
}

#[track_caller]
fn assert_gives(simplify: Simplification, before: &str, after: &str) {
    let mut main = module(before);
    assert!(simplify(&mut main, Environment::default()));
    assert_eq!(main.to_text(), module(after).to_text());
}

#[track_caller]
fn assert_keeps(simplify: Simplification, declarations: &str, imported: &str) {
    let mut main = module(declarations);
    assert!(
        !simplify(&mut main, Environment { others: &[module(imported)], sources: None }),
        "{}",
        main.to_text()
    );
}

#[test]
fn braces_escapes_text_and_leaves_what_a_template_cannot_say() {
    assert_gives(
        use_value_templates,
        "<x:template name='t'><a><x:attribute name='b'>{<x:value-of select='c'/></x:attribute>d</a></x:template>",
        "<x:template name='t'><a b='{{{c}'>d</a></x:template>",
    );
    assert_keeps(
        use_value_templates,
        "<x:template name='t'><a b=''><x:attribute name='b'>c</x:attribute></a></x:template>",
        "",
    );
    assert_keeps(
        use_value_templates,
        "<x:template name='t'><a>b<x:attribute name='c'/></a></x:template>",
        "",
    );
    assert_keeps(
        use_value_templates,
        "<x:template name='t'><a><x:attribute name='{b}'/></a></x:template>",
        "",
    );
}

#[test]
fn melt_does_not_move_a_rule_past_a_rival() {
    let first = "<x:template match='a'>1</x:template>";
    let last = "<x:template match='b[c]'>1</x:template>";
    assert_gives(
        merge_rules,
        &format!("{first}{last}"),
        "<x:template match='a | b[c]'>1</x:template>",
    );
    assert_keeps(merge_rules, &format!("{first}<x:template match='*[d]'>2</x:template>{last}"), "");
}

#[test]
fn orphan_stays_where_it_hides_another_rule() {
    let rule = "<x:template match='a'><x:apply-templates/></x:template>";
    assert_gives(remove_redundant_rules, rule, "");
    assert_keeps(remove_redundant_rules, rule, "<x:template match='*'/>");
    assert_keeps(
        remove_redundant_rules,
        "<x:template match='text()'><x:apply-templates/></x:template>",
        "",
    );
}

#[test]
fn mode_stays_where_another_rule_could_be_met() {
    let rules = "<x:template match='/'><x:apply-templates select='a' mode='m'/></x:template><x:template match='b' mode='m'/>";
    assert_gives(remove_redundant_modes, rules, &rules.replace(" mode='m'", ""));
    assert_keeps(remove_redundant_modes, rules, "<x:template match='text()'/>");
    assert_keeps(remove_redundant_modes, rules, "<x:template match='c' mode='m'/>");
}

#[test]
fn join_renames_references_but_no_strings_and_minds_other_modules() {
    let duplicates = "<x:variable name='a' select='1'/><x:variable name='b' select='1'/>";
    assert_gives(
        merge_variables,
        &format!("{duplicates}<x:template name='t'><p q='{{$b + $bb}}'/></x:template>"),
        "<x:variable name='a' select='1'/><x:template name='t'><p q='{$a + $bb}'/></x:template>",
    );
    assert_keeps(merge_variables, duplicates, "<x:variable name='c' select='$b'/>");
    assert_keeps(
        merge_variables,
        &format!("{duplicates}<x:template name='t'><x:param name='a'/></x:template>"),
        "",
    );
    assert_keeps(
        merge_variables,
        "<x:param name='a' select='1'/><x:param name='b' select='1'/>",
        "",
    );
}

#[test]
fn extract_finds_a_free_name() {
    let taken = "<x:param name='read-it-all'/>";
    let use_ = "<x:value-of select='$read-it-all-2'/>";
    assert_gives(
        extract_phrases,
        &format!(
            "{taken}<x:template name='t'><a>Read it all!</a><x:text>Read it all!</x:text></x:template>"
        ),
        &format!(
            r#"{taken}<x:variable name='read-it-all-2' select="'Read it all!'"/><x:template name='t'><a>{use_}</a>{use_}</x:template>"#
        ),
    );
}

#[test]
fn context_drops_only_what_repeats_the_context() {
    let body = |a: &str, b: &str| {
        format!(
            "<x:template match='/'><x:for-each select='{a} | c /d[/e]'><p q='{{/f}}'/></x:for-each><p q='{{{b}}}'/></x:template>"
        )
    };
    assert_gives(hoist_common_steps, &body("/a", "count(./b)"), &body("a", "count(b)"));
    assert_keeps(
        hoist_common_steps,
        "<x:template match='a'><x:value-of select='/a/b'/></x:template>",
        "",
    );
}
