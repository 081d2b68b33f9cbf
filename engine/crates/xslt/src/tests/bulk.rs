//! A batch of edits to one list of siblings takes work in line with its size.

use super::*;

/// Each rule reads something that every entry of the list shares, or that an edit to one shifts.
const GLOSSARY: &str = "
<xsl:key name='by-name' match='entry' use='name()'/>
<xsl:template match='list'>
  <dl n='{count(//entry)} {count(key(\"by-name\", \"entry\"))}'><xsl:apply-templates/></dl>
</xsl:template>
<xsl:template match='entry'>
  <dt in='{../@role}' last='{not(following-sibling::entry)}'><xsl:number/><xsl:value-of select='.'/></dt>
</xsl:template>";

fn list(entries: usize) -> Bench {
    let source = format!("<list role='r'>{}</list>", "<entry>term</entry>".repeat(entries));
    let options = Options { granularity: 4, ..options(Mode::Live) };
    let mut bench = Bench::with(Loader::new(), &[GLOSSARY], &source, options);
    bench.update().unwrap();
    bench
}

/// Checks that `change` and the update after it take about four times the work at four times the
/// size. Quadratic work would take sixteen.
fn assert_linear(change: impl Fn(&mut Bench, &[NodeId])) {
    let [small, large] = [250, 1000].map(|size| {
        let mut bench = list(size);
        let entries: Vec<_> = bench.source.children(bench.node("/list")).collect();
        let work = |bench: &Bench| WORK.get() as u64 + bench.live.steps();
        let before = work(&bench);
        change(&mut bench, &entries);
        bench.update().unwrap();
        let spent = work(&bench) - before;
        bench.check();
        spent
    });
    assert!(large <= 5 * small, "{small}, then {large}");
}

fn insert_before(bench: &mut Bench, before: NodeId) -> NodeId {
    let edit =
        bench.insertion(bench.source.parent(before).unwrap(), Some(before), "<entry>new</entry>");
    bench.edit(edit);
    bench.source.previous_sibling(before).unwrap()
}

#[test]
fn removing_siblings_from_either_end() {
    let remove = |bench: &mut Bench, &node: &NodeId| _ = bench.edit(Edit::Remove { node });
    assert_linear(|bench, entries| entries[1..].iter().for_each(|node| remove(bench, node)));
    assert_linear(|bench, entries| entries[1..].iter().rev().for_each(|node| remove(bench, node)));
}

#[test]
fn inserting_siblings_in_either_order() {
    assert_linear(|bench, entries| {
        entries.iter().for_each(|_| _ = insert_before(bench, entries[9]))
    });
    assert_linear(|bench, entries| {
        entries.iter().fold(entries[9], |before, _| insert_before(bench, before));
    });
}

#[test]
fn changing_every_sibling() {
    assert_linear(|bench, entries| {
        for &entry in entries {
            let node = bench.source.first_child(entry).unwrap();
            bench.edit(Edit::Text { node, text: "other".into() });
        }
    });
}

#[test]
fn reversing_the_siblings() {
    assert_linear(|bench, entries| {
        let parent = bench.node("/list");
        for &node in entries.iter().rev() {
            bench.edit(Edit::Move { node, parent, before: None });
        }
    });
}

/// A complete lazy result in which every entry has just been changed.
fn lazy_list_with_all_changed(entries: usize) -> Bench {
    let rules = "<xsl:template match='list'><dl><xsl:apply-templates/></dl></xsl:template>
        <xsl:template match='entry'><dt><xsl:value-of select='.'/></dt></xsl:template>";
    let source = format!("<list>{}</list>", "<entry>term</entry>".repeat(entries));
    let options = Options { granularity: 1, ..options(Mode::Lazy) };
    let mut bench = Bench::with(Loader::new(), &[rules], &source, options);
    bench.check();
    for entry in bench.source.children(bench.node("/list")).collect::<Vec<_>>() {
        let node = bench.source.first_child(entry).unwrap();
        bench.edit(Edit::Text { node, text: "other".into() });
    }
    bench
}

#[test]
fn catching_up_in_slices_does_not_pass_over_the_list_for_each() {
    let entries = 2000;
    let mut bench = lazy_list_with_all_changed(entries);
    let first = bench.node("/list/entry");
    let before = WORK.get();
    let mut slices = 0;
    while !bench.live.is_complete() {
        // This keeps the slices short.
        bench.live.look_at(first);
        bench.update().unwrap();
        slices += 1;
    }
    let work = WORK.get() - before;
    assert!(slices > 10 && work < 8 * entries, "{work} in {slices} slices");
    bench.check();
}

#[test]
fn a_longer_list_takes_no_more_slices() {
    let [small, large] = [500, 2000].map(|entries| {
        let mut bench = lazy_list_with_all_changed(entries);
        let mut slices = 0;
        while !bench.live.is_complete() {
            bench.update().unwrap();
            slices += 1;
        }
        bench.check();
        slices
    });
    assert!(1 < large && large <= small + 1, "{small}, then {large}");
}

#[test]
fn a_key_press_while_catching_up_is_answered_in_a_short_slice() {
    let mut bench = lazy_list_with_all_changed(2000);
    let first = bench.update().unwrap().units_run;
    bench.edit(Edit::Text { node: bench.node("//entry[1500]/text()"), text: "typed".into() });
    let answer = bench.update().unwrap().units_run;
    assert!(bench.result().contains("<dt>typed</dt>"));
    let later = bench.update().unwrap().units_run;
    assert!(answer < 2 * first && later > 10 * answer, "{first}, {answer}, then {later}");
    bench.check();
}
