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
