//! Every look at a tree that can change is recorded.

use super::*;

/// With a granularity of 1 every call is a unit, and a temporary tree of a few steps is transient.
fn with_units(loader: Loader, declarations: &str, source: &str) -> Bench {
    let options = Options { granularity: 1, ..options(Mode::Live) };
    let mut bench = Bench::with(loader, &[declarations], source, options);
    bench.check();
    bench
}

#[cfg(debug_assertions)]
mod audit {
    use recto_xpath::{Class, Host, Node, Question};

    use super::*;
    use crate::forest::SOURCE;
    use crate::machine::Machine;
    use crate::run::{BUILT_IN, Context, Frame};

    /// Gives `look` a running call, as an instruction or a function would have, and an element.
    fn in_a_call(machine: &mut Machine, look: impl FnOnce(&mut Frame<'_>, Node)) {
        let element = Node::new(SOURCE, machine.forest[SOURCE].tree().document_element().unwrap());
        let program = machine.pipeline.program(0).clone();
        machine.scheduler().unrecorded(|machine| {
            let context = Context::start(0, element, 0);
            look(&mut Frame::enter(machine.runtime(), &program, &BUILT_IN, context), element)
        });
    }

    fn live() -> Box<Machine> {
        Bench::new("", "<a k='1'><b/>text</a>").live.machine
    }

    fn named(name: &str) -> Class {
        Class::Named(Name::plain(name).expanded())
    }

    #[test]
    fn a_look_that_was_asked_for_is_allowed() {
        in_a_call(&mut live(), |frame, a| {
            frame.ask(a, Question::Children(named("b"))).unwrap();
            let b = frame.tree(SOURCE).first_child(a.id, named("b")).unwrap();
            frame.ask(a, Question::Subtree).unwrap();
            let text = frame.tree(SOURCE).next_sibling(b, Class::Any).unwrap();
            assert_eq!(frame.tree(SOURCE).text(text), "text");
        });
    }

    #[test]
    #[should_panic(expected = "an unrecorded read: Attribute")]
    fn a_look_without_a_question_is_caught() {
        in_a_call(&mut live(), |frame, a| {
            frame.tree(SOURCE).attribute_node(a.id, Name::plain("k").expanded());
        });
    }

    #[test]
    #[should_panic(expected = "an unrecorded read: Children(Any)")]
    fn a_look_at_more_than_was_asked_for_is_caught() {
        in_a_call(&mut live(), |frame, a| {
            frame.ask(a, Question::Children(named("b"))).unwrap();
            frame.tree(SOURCE).first_child(a.id, Class::Any);
        });
    }

    #[test]
    #[should_panic(expected = "an unrecorded read: Attributes")]
    fn a_look_that_only_the_caller_asked_for_is_caught() {
        let mut machine = live();
        machine.runtime().ask(Node::new(SOURCE, NodeId::ROOT), Question::Subtree).unwrap();
        in_a_call(&mut machine, |frame, a| _ = frame.tree(SOURCE).first_attribute(a.id));
    }
}

#[test]
fn two_templates_that_share_a_temporary_tree_both_follow_it() {
    let value = "<xsl:value-of select='exsl:node-set($v)/x/y'/>";
    let call = "<xsl:call-template name='inner'><xsl:with-param name='v' select='$v'/></xsl:call-template>";
    let make_tree = "<xsl:if test='exsl:node-set($v)'/>";
    // Whichever of the two looks first fills the tree for the other.
    for uses in [format!("{value}{call}"), format!("{make_tree}{call}{value}")] {
        let sheet = format!(
            "<xsl:template match='a'>
               <xsl:variable name='v'><x><xsl:apply-templates/></x></xsl:variable>{uses}
             </xsl:template>
             <xsl:template match='b'><y><xsl:value-of select='.'/></y></xsl:template>
             <xsl:template name='inner'><xsl:param name='v'/>{value}</xsl:template>"
        );
        let mut bench = with_units(Loader::new(), &sheet, "<a><b>old</b></a>");
        bench.set_text("//b/text()", "new");
        assert_eq!(bench.result(), "newnew");
    }
}

#[test]
fn a_global_has_no_nodes_in_the_trees_of_its_first_user() {
    let sheet = "<func:function name='f:nodes'><xsl:param name='v'/><func:result select='exsl:node-set($v)'/></func:function>
        <xsl:variable name='fragment'><x>kept</x></xsl:variable>
        <xsl:variable name='first' select='concat(f:nodes($fragment), $second, //b)'/>
        <xsl:variable name='second' select='f:nodes($fragment)/x'/>
        <xsl:template match='/'><xsl:value-of select='concat($second, //b)'/></xsl:template>";
    let mut bench = Bench::new(sheet, "<b>1</b>");
    // Each edit evaluates `$first` again, and drops the trees that it had.
    bench.set_text("//b/text()", "2");
    bench.set_text("//b/text()", "3");
    assert_eq!(bench.result(), "kept3");
}

#[test]
fn a_key_in_another_document_follows_a_parameter() {
    let loader = Loader::new();
    loader.set_draft(&url("words.xml"), Some(b"<w><t en='one' fr='un'/></w>".to_vec()));
    let sheet = "<xsl:param name='lang' select='\"en\"'/>
        <func:function name='f:lang'><func:result select='$lang'/></func:function>
        <xsl:key name='word' match='t' use='@*[name() = f:lang()]'/>
        <xsl:template match='a'>
          <xsl:for-each select='document(\"words.xml\")'><xsl:value-of select='count(key(\"word\", \"un\"))'/></xsl:for-each>
        </xsl:template>";
    let mut bench = with_units(loader, sheet, "<r><a/><a/></r>");
    assert_eq!(bench.result(), "00");
    bench.set_parameter("lang", "fr");
    bench.check();
    assert_eq!(bench.result(), "11");
}

#[test]
fn a_key_in_a_temporary_tree_follows_a_parameter() {
    let words = "<xsl:variable name='v'><t en='one' fr='un'/></xsl:variable>";
    let held_by_a_global = format!(
        "<func:function name='f:words'>{words}<func:result select='exsl:node-set($v)'/></func:function>
         <xsl:variable name='words' select='f:words()'/>
         <xsl:template match='a'><xsl:apply-templates select='$words' mode='count'/></xsl:template>"
    );
    let shared_by_templates = format!(
        "<xsl:template match='r'>{words}
           <xsl:variable name='alias' select='$v'/><xsl:if test='exsl:node-set($alias)/none'/>
           <xsl:apply-templates><xsl:with-param name='words' select='$v'/></xsl:apply-templates>
         </xsl:template>
         <xsl:template match='a'><xsl:param name='words'/>
           <xsl:apply-templates select='exsl:node-set($words)' mode='count'/></xsl:template>"
    );
    for users in [held_by_a_global, shared_by_templates] {
        let sheet = format!(
            "<xsl:param name='lang' select='\"en\"'/>
             <func:function name='f:lang'><func:result select='$lang'/></func:function>
             <xsl:key name='word' match='t' use='@*[name() = f:lang()]'/>
             <xsl:template match='/' mode='count'><xsl:value-of select='count(key(\"word\", \"un\"))'/></xsl:template>
             {users}"
        );
        let mut bench = with_units(Loader::new(), &sheet, "<r><a/><a/></r>");
        assert_eq!(bench.result(), "00");
        for (lang, expected) in [("fr", "11"), ("en", "00")] {
            bench.set_parameter("lang", lang);
            bench.check();
            assert_eq!(bench.result(), expected);
        }
    }
}

#[test]
fn the_namespace_axis_sees_what_was_copied_into_an_element_not_yet_looked_into() {
    let sheet = "<xsl:template match='a'>
          <xsl:variable name='v'><x><xsl:copy-of select='namespace::n'/></x></xsl:variable>
          <xsl:value-of select='exsl:node-set($v)/x/namespace::n'/>
        </xsl:template>";
    assert_eq!(Bench::new(sheet, "<a xmlns:n='urn:n'/>").result(), "urn:n");
}

#[test]
fn text_that_passes_through_a_kept_tree_follows_its_instruction() {
    let sheet = |select: &str| {
        format!(
            "<xsl:variable name='v'><x><xsl:apply-templates select='/a'/></x></xsl:variable>
             <xsl:template match='/'><xsl:apply-templates select='exsl:node-set($v)/x'/></xsl:template>
             <xsl:template match='a'><xsl:value-of select='{select}'/></xsl:template>"
        )
    };
    let mut bench = with_units(Loader::new(), &sheet("2"), "<a/>");
    bench.restyle(0, &sheet("1 + 1"));
    bench.check();
    let text = bench.mirrors[&OutputId::MAIN].first_child(NodeId::ROOT).unwrap();
    let Some(Origin::Generated { site, .. }) = bench.live.origin(OutputId::MAIN, text, 0) else {
        panic!("the text has no instruction");
    };
    assert_eq!(bench.live.describe(site).instruction, "xsl:value-of");
}
