//! What single elements and their attributes become.

use super::*;

#[test]
fn a_key_is_called_after_its_function() {
    let keys = "<keycombo><keycap function='control'/><keycap function='alt'/><keycap>T</keycap></keycombo>";
    let source = format!(
        "<article><title>{keys}</title><para>Press {keys}, then <keycap function='enter'/>.</para>
        <para lang='de'><shortcut><keycap function='control'/><keycap function='shift'>⇧</keycap></shortcut></para>
        <para><keycap function='other' otherfunction='Fn'/></para></article>"
    );
    check(
        &source,
        &[],
        &[("//p", "Press Ctrl+Alt+T, then Enter.|(Strg+⇧)|Fn"), ("//title", "Ctrl+Alt+T")],
    );
}

#[test]
fn a_reference_follows_its_xrefstyle() {
    let cases = [
        ("s", "select: labelnumber", "1"),
        ("s", "select: title", "Setup"),
        ("s", "select:label title nopage", "Section 1: Setup"),
        ("s", "select: labelname quotedtitle", "Section, “Setup”"),
        ("s", "template: part %n", "part 1"),
        ("s", "template:%t (%s)%p, 100%% of %o", "Setup (Sub), 100% of T"),
        ("s", "house-style", "Section 1, “Setup”"),
        ("s", "select: page", "Section 1, “Setup”"),
        ("p", "select: labelnumber", "1"),
        ("f", "select: label quotedtitle", "Figure 1, “F”"),
    ];
    let xrefs = cases.map(|(id, style, _)| format!("<xref linkend='{id}' xrefstyle='{style}'/>"));
    let source = format!(
        "<article><title>T</title><para>{}</para><section id='s'><title>Setup</title>
        <subtitle>Sub</subtitle><para id='p'/><figure id='f'><title>F</title></figure></section></article>",
        xrefs.concat()
    );
    check(&source, &[], &[("//a[@class='xref']", &cases.map(|case| case.2).join("|"))]);
}

#[test]
fn danger_grammars_and_credits_are_shown() {
    check_5(
        "<danger><para>Mains.</para></danger><productionset>
        <production xml:id='a'><lhs>sum</lhs><rhs><nonterminal def='#b'/> plus</rhs><rhs>none</rhs></production>
        <production xml:id='b'><lhs>term</lhs><rhs>digit</rhs><constraint linkend='c'/></production>
        <productionrecap linkend='b'/></productionset><constraintdef xml:id='c'><title>Small</title></constraintdef>
        <mediaobject><info><othercredit><orgname>Photo Ltd</orgname></othercredit></info>
        <imageobject><imagedata fileref='p.svg'/></imageobject></mediaobject>",
        &[
            ("//aside[@class='admonition danger']/p", "Danger|Mains."),
            ("//tr", "[1]sum ::= term plus| none|[2]term ::= digit[Small]|[2]term ::= digit"),
            ("//tr//@href", "#b|#c|#b"),
            ("//div[@class='credit']", "Photo Ltd"),
        ],
    );
}

#[test]
fn a_group_takes_one_number_and_its_members_letters() {
    let figure = |id| format!("<figure xml:id='{id}'><title>{id}</title></figure>");
    let [a, b, c, d] = ["a", "b", "c", "d"].map(figure);
    check_5(
        &format!(
            "{a}<formalgroup><title>G</title>{b}{c}</formalgroup>{d}<para><xref linkend='c'/></para>"
        ),
        &[("//figcaption", "Figure 1 a|Figure 2 G|(a) b|(b) c|Figure 3 d"), ("//p", "Figure 2b")],
    );
}

#[test]
fn declarations_get_their_punctuation() {
    check_5(
        "<enumsynopsis><enumname>E</enumname><enumitem><enumidentifier>A</enumidentifier>
          <enumvalue>1</enumvalue></enumitem></enumsynopsis>
        <unionsynopsis><unionname>U</unionname><union><type>a</type><type>b</type></union></unionsynopsis>
        <typedefsynopsis><modifier>int</modifier><typedefname>T</typedefname></typedefsynopsis>
        <macroprototype><macrodef><macroname>M</macroname></macrodef><varargs/></macroprototype>
        <constructorsynopsis><modifier>new</modifier><void/></constructorsynopsis>
        <packagesynopsis><package>p</package><classsynopsis><ooclass><classname>C</classname></ooclass>
          <template><templatename>K</templatename></template><template><templatename>V</templatename></template>
        </classsynopsis></packagesynopsis>
        <methodsynopsis><type class='union'><type>a</type><type>b</type></type><methodname>m</methodname>
          <templatename>T</templatename><group><methodparam><parameter>x</parameter></methodparam>
          <methodparam><parameter>y</parameter></methodparam></group>
          <exceptionname>A</exceptionname><exceptionname>B</exceptionname></methodsynopsis>",
        &[(
            "//article/div",
            "enum E {A = 1, }|union U {a | b}|typedef int T;|M(…)|new();|package p {C<K, V> {}}|\
             a|b m<T>([x, y]) throws A, B;",
        )],
    );
}

#[test]
fn lines_are_numbered_beside_the_listing_and_go_on() {
    let source =
        "<section><screen linenumbering='numbered' startinglinenumber='9'>\na\n\nb\n  </screen>
        <screen>c</screen><screen linenumbering='numbered' continuation='continues'>d\ne</screen>
        <screen linenumbering='numbered'/></section>";
    check(
        source,
        &[],
        &[
            ("//pre[@class='line-numbers']", "9 10 11|12 13|1"),
            ("//pre[@class='screen']", "a b|c|d e|"),
        ],
    );
}

#[test]
fn listings_are_coloured_up_to_a_length() {
    let source = "<programlisting language='c'>if (a) /* <co id='c'/> b */</programlisting>";
    let text = ("//pre", "if (a) /* 1 b */");
    check(source, &[], &[text, ("//pre/*/@class", "hl-keyword|hl-comment|co|hl-comment")]);
    check(source, &[("highlight.limit", "9")], &[text, ("//pre/*/@class", "co")]);
}

#[test]
fn media_are_chosen_for_the_screen_and_marked() {
    check_5(
        "<mediaobject><imageobject outputformat='print'><imagedata fileref='a.png'/></imageobject>
          <imageobject><imagedata fileref='b.png'/></imageobject></mediaobject>
        <mediaobject><alt>A clip</alt><videoobject><videodata fileref='c.webm' width='50%'>
          <multimediaparam name='poster' value='d.png'/><multimediaparam name='onplay' value='a()'/></videodata>
          <videodata fileref='c.mp4'/></videoobject></mediaobject>
        <imageobjectco><areaspec><area coords='0,1000 2000,4000'/></areaspec></imageobjectco>",
        &[
            ("//@src", "b.png|c.webm|c.mp4"),
            ("//video/@*", "controls|A clip|width: 50%|d.png"),
            ("//span[@class='co']/@style", "left: 10%; bottom: 25%"),
        ],
    );
}

#[test]
fn small_marks_say_what_their_attributes_do() {
    check_5(
        "<para><productname class='registered'>P</productname> <productname>Q</productname>
          <citebiblioid class='doi'>10.1/a</citebiblioid> <biblioref linkend='b' units='pages' begin='3' end='5'/></para>
        <orderedlist><listitem><orderedlist inheritnum='inherit'><listitem/></orderedlist></listitem></orderedlist>
        <procedure><step performance='optional'/></procedure><bibliomixed xml:id='b'/>
        <toc/><toc><tocentry linkend='b'>Mine</tocentry></toc>",
        &[
            ("//p", "P® Q DOI 10.1/a [1], pages 3–5|Optional"),
            ("//p//@href", "https://doi.org/10.1/a|#b"),
            ("//li/@style", "list-style-type: \"1.a. \""),
            ("//nav", "Mine"),
        ],
    );
}
