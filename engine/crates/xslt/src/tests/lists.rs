//! Among many siblings, the work follows the change.

use super::*;

const SIZES: [usize; 2] = [500, 2500];

/// `content` is that of the rule for the list.
fn open(content: &str, rules: &str, entries: usize) -> Bench {
    let entry = |n: usize| format!("<e g='{}'><t>w{}</t></e>\n", n % 7, n * 7919 % 10_007);
    let source = format!("<list>{}</list>", (0..entries).map(entry).collect::<String>());
    let sheet = format!(
        "<xsl:template match='list'><ul>{content}</ul></xsl:template>
         <xsl:template match='e' priority='-1'><li><xsl:value-of select='t'/></li></xsl:template>{rules}"
    );
    Bench::new(&sheet, &source)
}

/// The steps and the bookkeeping of an update, whose result is then checked.
fn work_after(bench: &mut Bench, edit: Edit) -> u64 {
    let work = |bench: &Bench| WORK.get() as u64 + bench.live.steps();
    let before = work(bench);
    bench.edit(edit);
    bench.update().unwrap();
    let spent = work(bench) - before;
    bench.check();
    spent
}

/// Inserts an entry, changes it, moves it and removes it, at this share of the way down the list.
fn work_of_edits(bench: &mut Bench, share: f64) -> u64 {
    let list = bench.node("/list");
    let before = bench.node(&format!("/list/e[round(last() * {share}) - 3]"));
    let insertion = bench.insertion(list, Some(before), "<e g='1'><t>new</t></e>");
    let mut work = work_after(bench, insertion);
    let node = bench.source.previous_sibling(before).unwrap();
    let text = bench.source.last_descendant_or_self(node);
    work += work_after(bench, Edit::Text { node: text, text: "w5".into() });
    let before = bench.source.next_sibling(before);
    work += work_after(bench, Edit::Move { node, parent: list, before });
    work + work_after(bench, Edit::Remove { node })
}

/// Old segments are still gone over, so the work may grow by a small part of a step for each entry.
fn assert_follows_the_change(content: &str, rules: &str, share: f64) {
    let [small, large] = SIZES.map(|size| work_of_edits(&mut open(content, rules, size), share));
    let added = (SIZES[1] - SIZES[0]) as u64;
    assert!(large < small + 2 * added, "{small}, then {large}: {content}{rules}");
}

#[test]
fn a_list_of_calls_is_patched() {
    for content in [
        "<xsl:apply-templates/>",
        "<xsl:apply-templates select='@*|e|other'/>",
        "<xsl:apply-templates select='e[@g != 3]'/>",
        "<xsl:apply-templates select='*[position() > 1]'/>",
        "<xsl:for-each select='e/t'><b><xsl:value-of select='.'/></b></xsl:for-each>",
        "<xsl:if test='not(e/t/@none)'><xsl:apply-templates select='.//e'/></xsl:if>",
        "<xsl:variable name='g' select='2'/><xsl:copy-of select='e[@g != $g]'/>",
        "<xsl:variable name='v'><xsl:copy-of select='.'/></xsl:variable><xsl:apply-templates select='exsl:node-set($v)/*/*'/>",
    ] {
        assert_follows_the_change(content, "", 0.1);
    }
}

#[test]
fn only_the_answer_about_a_place_in_the_list_counts() {
    for test in [
        "position() = 1",
        "position() != last()",
        "last() - 1 > position() and last() > 2",
        "following-sibling::e",
        "preceding-sibling::*[1]/@g = @g",
    ] {
        let rule = format!(
            "<xsl:template match='e'><li><xsl:if test='{test}'>*</xsl:if></li></xsl:template>"
        );
        assert_follows_the_change("<xsl:apply-templates/>", &rule, 0.5);
    }
    let rules = "<xsl:template match='e[1]|e[last()]'><hr/></xsl:template>";
    assert_follows_the_change("<xsl:apply-templates/>", rules, 0.5);
}

#[test]
fn a_number_that_a_template_does_not_use_is_not_worked_out() {
    let rules = "<xsl:template match='e'><li><xsl:call-template name='hook'>
          <xsl:with-param name='n'><xsl:number/></xsl:with-param></xsl:call-template></li></xsl:template>
        <xsl:template name='hook'><xsl:param name='n'/></xsl:template>";
    assert_follows_the_change("<xsl:apply-templates/>", rules, 0.1);
}

#[test]
fn a_call_that_comes_to_read_its_position_has_the_true_one() {
    let rule = "<xsl:template match='e'><xsl:if test='@show'><xsl:value-of select='concat(position(), \"/\", last())'/></xsl:if></xsl:template>";
    let mut bench = open("<xsl:apply-templates select='e'/>", rule, 500);
    bench.insert_before("//e", "<e/>");
    let edit = bench.attribute(bench.node("//e[400]"), Name::plain("show"), Some(""));
    bench.edit(edit);
    bench.check();
    assert_eq!(bench.result(), "<ul>400/501</ul>");
    bench.insert_before("//e", "<e/>");
    assert_eq!(bench.result(), "<ul>401/502</ul>");
}

#[test]
fn sorted_and_grouped_lists_are_patched() {
    assert_follows_the_change(
        "<xsl:apply-templates select='e'><xsl:sort select='t'/></xsl:apply-templates>",
        "",
        0.5,
    );
    let grouped = "<xsl:for-each select='//e[generate-id() = generate-id(key(\"g\", @g)[1])]'><xsl:sort select='@g'/>
        <ol><xsl:apply-templates select='key(\"g\", @g)'><xsl:sort select='t'/></xsl:apply-templates></ol></xsl:for-each>";
    assert_follows_the_change(grouped, "<xsl:key name='g' match='e' use='@g'/>", 0.5);
}

const COUNTS: [&str; 8] = [
    "<xsl:value-of select='count(preceding::e)'/>",
    "<xsl:value-of select='count(preceding::e[@g != 3])'/>",
    "<xsl:variable name='v' select='preceding::*[@g]'/><xsl:value-of select='count($v)'/>",
    "<xsl:value-of select='count(preceding-sibling::e[t != \"w5\"])'/>",
    "<xsl:number level='any'/>",
    "<xsl:number level='any' count='list/e[@g > 0]'/>",
    "<xsl:number count='e[@g > 0]'/>",
    "<xsl:number level='multiple' count='*'/>",
];

fn numbered(count: &str) -> String {
    format!("<xsl:template match='e'><li><xsl:number value='1'/>{count}</li></xsl:template>")
}

#[test]
fn counting_backwards_takes_linear_work_and_a_linear_record() {
    for count in COUNTS {
        let [small, large] = SIZES.map(|size| {
            let bench = open("<xsl:apply-templates/>", &numbered(count), size);
            [bench.live.steps(), bench.live.footprint().record_bytes as u64]
        });
        assert!(
            large[0] < 6 * small[0] && large[1] < 6 * small[1],
            "{small:?}, then {large:?}: {count}"
        );
    }
}

#[test]
fn a_change_near_the_end_renumbers_only_what_follows() {
    for count in COUNTS {
        let mut bench = open("<xsl:apply-templates/>", &numbered(count), 500);
        let update = bench.insert_before("//e[last() - 4]", "<e g='1'><t>new</t></e>");
        assert!(update.units_run < 30, "{}: {count}", update.units_run);
    }
}

#[test]
fn insertions_leave_no_trail_of_short_segments() {
    let mut bench = open("<xsl:apply-templates select='e'/>", "", 300);
    let list = bench.node("/list");
    for _ in 0..300 {
        let edit = bench.insertion(list, None, "<e g='1'><t>new</t></e>");
        bench.edit(edit);
        bench.update().unwrap();
    }
    bench.check();
    let mut fresh = bench.fresh(Mode::Live);
    fresh.update().unwrap();
    assert!(bench.live.footprint().units <= fresh.footprint().units + 3);
}

#[test]
fn a_variable_that_fails_counts_only_if_a_predicate_gets_as_far_as_using_it() {
    let content =
        "<xsl:variable name='v'><half/><xsl:copy-of select='key(\"none\", 1)'/></xsl:variable>
        <xsl:value-of select='count(e[@g or $v])'/>";
    let mut bench = open(content, "", 500);
    assert_eq!(bench.result(), "<ul>500</ul>");
    bench.insert_before("//e[250]", "<e/>");
    assert!(bench.update().is_err());
}
