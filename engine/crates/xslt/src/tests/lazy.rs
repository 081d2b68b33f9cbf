//! Results that are computed in parts, and pipelines.

use std::sync::atomic::Ordering;

use super::*;
use recto_tree::ErrorKind;

const ENDLESS: &str = "<xsl:template match='/' name='twig'>
    <twig><xsl:call-template name='twig'/><xsl:call-template name='twig'/></twig>
  </xsl:template>";

const COPY: &str =
    "<xsl:template match='*'><xsl:copy><xsl:apply-templates/></xsl:copy></xsl:template>";

fn wide(parts: usize) -> String {
    format!("<r>{}</r>", format!("<s>{}</s>", "<p>text</p>".repeat(200)).repeat(parts))
}

#[test]
fn an_endless_result_can_be_read_in_any_direction() {
    let mut live = Bench::with(Loader::new(), &[ENDLESS], "<r/>", options(Mode::OnDemand)).live;
    live.update().unwrap();
    let mut node = NodeId::ROOT;
    for level in 0..200 {
        let tree = live.expand(node).unwrap();
        node = tree.children(node).nth(level % 2).unwrap();
        assert_eq!(tree.name(node).local(), "twig");
    }
}

#[test]
fn reading_part_of_a_result_costs_part_of_the_run() {
    let bench = Bench::with(Loader::new(), &[COPY], &wide(500), options(Mode::OnDemand));
    let mut batch = bench.fresh(Mode::Batch);
    let mut lazy = bench.live;
    batch.update().unwrap();
    let top = lazy.expand(NodeId::ROOT).unwrap().document_element().unwrap();
    let last = lazy.expand(top).unwrap().last_child(top).unwrap();
    assert_eq!(lazy.expand(last).unwrap().children(last).count(), 200);
    assert!(lazy.steps() * 3 < batch.steps());
}

#[test]
fn a_stage_computes_only_what_the_next_one_reads() {
    let top = "<xsl:template match='*'>
        <xsl:copy><xsl:apply-templates select='*[count(ancestor::*) &lt; 10]'/></xsl:copy>
      </xsl:template>";
    let mut bench = Bench::with(Loader::new(), &[ENDLESS, top], "<r/>", options(Mode::Live));
    bench.check();
    assert_eq!(bench.result().matches("<twig>").count(), 1023);
}

#[test]
fn a_lazy_result_grows_from_its_start_and_takes_edits_meanwhile() {
    let mut bench = Bench::with(Loader::new(), &[COPY], &wide(500), options(Mode::Lazy));
    bench.update().unwrap();
    assert!(
        bench.result().starts_with("<r><s><p>text</p>") && bench.result().ends_with("<s></s></r>")
    );
    assert!(bench.live.progress() < 0.5);
    bench.edit(Edit::Text { node: bench.node("//text()"), text: "new".into() });
    assert_eq!(bench.update().unwrap().patches.len(), 1);
    assert!(!bench.live.is_complete());
    bench.check();
}

#[test]
fn the_part_in_view_is_computed_first() {
    let mut bench = Bench::with(Loader::new(), &[COPY], &wide(500), options(Mode::Lazy));
    let node = bench.node("//s[400]/p[150]/text()");
    bench.edit(Edit::Text { node, text: "wanted".into() });
    bench.update().unwrap();
    bench.update().unwrap();
    assert!(bench.result().contains("<p>wanted</p>") && bench.live.progress() < 0.6);
    bench.check();
}

#[test]
fn far_effects_wait_for_near_ones_and_for_typing() {
    let numbered = format!(
        "{COPY}<xsl:template match='p'><p><xsl:number level='any' format='1 '/><xsl:apply-templates/></p></xsl:template>"
    );
    let mut bench = Bench::with(Loader::new(), &[numbered], &wide(100), options(Mode::Lazy));
    bench.check();
    let edit = bench.insertion(bench.node("//s[10]"), Some(bench.node("//s[10]/p")), "<p>new</p>");
    bench.edit(edit);
    bench.update().unwrap();
    assert!(bench.result().contains("<p>1801 new</p><p>1802 text</p>"));
    bench.edit(Edit::Text { node: bench.node("//s[99]/p/text()"), text: "typed".into() });
    bench.update().unwrap();
    assert!(bench.result().contains("<p>19602 typed</p>") && !bench.live.is_complete());
    bench.check();
}

#[test]
fn a_keystroke_is_one_patch_at_the_end_of_a_pipeline() {
    let mut bench = Bench::with(Loader::new(), &[COPY; 3], &wide(20), options(Mode::Live));
    bench.check();
    let update = bench.set_text("//s[7]/p[9]/text()", "new");
    assert_eq!((update.units_run, update.patches.len()), (3, 1));
}

#[test]
fn a_stopped_update_carries_on() {
    let mut bench = Bench::with(Loader::new(), &[COPY], &wide(20), options(Mode::Live));
    bench.options.cancel.store(true, Ordering::Relaxed);
    assert_eq!(bench.update().unwrap_err().kind(), ErrorKind::Cancelled);
    bench.options.cancel.store(false, Ordering::Relaxed);
    bench.check();
}
