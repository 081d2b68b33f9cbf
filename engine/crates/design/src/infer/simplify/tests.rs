use super::*;
use crate::infer::check::unsaved;
use recto_xml::Loader;

type Simplification = fn(&mut Module, Setting) -> bool;

/// Reads declarations in which `x:` is XSLT.
fn module(declarations: &str) -> Module {
    let text =
        format!(r#"<x:stylesheet version="1.0" xmlns:x="{XSLT}">{declarations}</x:stylesheet>"#);
    Module::from_tree(&Loader::new().parse(&text, &unsaved().unwrap()).unwrap().tree).unwrap()
}

#[track_caller]
fn assert_gives(simplify: Simplification, before: &str, after: &str) {
    let mut main = module(before);
    assert!(simplify(&mut main, Setting::default()));
    assert_eq!(main.to_text(), module(after).to_text());
}

#[track_caller]
fn assert_keeps(simplify: Simplification, declarations: &str, imported: &str) {
    let mut main = module(declarations);
    assert!(
        !simplify(&mut main, Setting { others: &[module(imported)], sources: None }),
        "{}",
        main.to_text()
    );
}

#[test]
fn braces_escapes_text_and_leaves_what_a_template_cannot_say() {
    assert_gives(
        braces,
        "<x:template name='t'><a><x:attribute name='b'>{<x:value-of select='c'/></x:attribute>d</a></x:template>",
        "<x:template name='t'><a b='{{{c}'>d</a></x:template>",
    );
    assert_keeps(
        braces,
        "<x:template name='t'><a b=''><x:attribute name='b'>c</x:attribute></a></x:template>",
        "",
    );
    assert_keeps(braces, "<x:template name='t'><a>b<x:attribute name='c'/></a></x:template>", "");
    assert_keeps(braces, "<x:template name='t'><a><x:attribute name='{b}'/></a></x:template>", "");
}

#[test]
fn melt_does_not_move_a_rule_past_a_rival() {
    let first = "<x:template match='a'>1</x:template>";
    let last = "<x:template match='b[c]'>1</x:template>";
    assert_gives(melt, &format!("{first}{last}"), "<x:template match='a | b[c]'>1</x:template>");
    assert_keeps(melt, &format!("{first}<x:template match='*[d]'>2</x:template>{last}"), "");
}

#[test]
fn orphan_stays_where_it_hides_another_rule() {
    let rule = "<x:template match='a'><x:apply-templates/></x:template>";
    assert_gives(orphan, rule, "");
    assert_keeps(orphan, rule, "<x:template match='*'/>");
    assert_keeps(orphan, "<x:template match='text()'><x:apply-templates/></x:template>", "");
}

#[test]
fn mode_stays_where_another_rule_could_be_met() {
    let rules = "<x:template match='/'><x:apply-templates select='a' mode='m'/></x:template><x:template match='b' mode='m'/>";
    assert_gives(mode, rules, &rules.replace(" mode='m'", ""));
    assert_keeps(mode, rules, "<x:template match='text()'/>");
    assert_keeps(mode, rules, "<x:template match='c' mode='m'/>");
}

#[test]
fn join_renames_references_but_no_strings_and_minds_other_modules() {
    let twins = "<x:variable name='a' select='1'/><x:variable name='b' select='1'/>";
    assert_gives(
        join,
        &format!("{twins}<x:template name='t'><p q='{{$b + $bb}}'/></x:template>"),
        "<x:variable name='a' select='1'/><x:template name='t'><p q='{$a + $bb}'/></x:template>",
    );
    assert_keeps(join, twins, "<x:variable name='c' select='$b'/>");
    assert_keeps(
        join,
        &format!("{twins}<x:template name='t'><x:param name='a'/></x:template>"),
        "",
    );
    assert_keeps(join, "<x:param name='a' select='1'/><x:param name='b' select='1'/>", "");
}

#[test]
fn extract_finds_a_free_name() {
    let taken = "<x:param name='read-it-all'/>";
    let use_ = "<x:value-of select='$read-it-all-2'/>";
    assert_gives(
        extract,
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
    assert_gives(context, &body("/a", "count(./b)"), &body("a", "count(b)"));
    assert_keeps(context, "<x:template match='a'><x:value-of select='/a/b'/></x:template>", "");
}
