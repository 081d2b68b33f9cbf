//! `recto explain`.

use crate::sandbox::{Sandbox, sheet};

fn list() -> Sandbox {
    let templates =
        "<xsl:template match='/'><xsl:apply-templates select='list/item'/></xsl:template>
        <xsl:template match='item'><xsl:value-of select='@price'/></xsl:template>
        <xsl:template name='spare'/>";
    Sandbox::new(&[("list.xsl", &sheet(templates))])
}

#[test]
fn each_format_has_the_graph() {
    let run =
        |format| list().run(&format!("explain list.xsl --format {format}")).succeeded().stdout;
    let text = run("text");
    assert!(text.contains("→ match=\"item\"  (list.xsl:3)"), "{text}");
    assert!(text.ends_with("name=\"spare\"  (list.xsl:4)"), "{text}");
    assert!(run("dot").contains("t0 -> t1;"));
    let json: serde_json::Value = serde_json::from_str(&run("json")).unwrap();
    assert_eq!((&json["version"], &json["calls"][0]["templates"][0]), (&1.into(), &1.into()));
}

#[test]
fn one_kind_of_edit_can_be_asked_about() {
    let answer = list().run("explain list.xsl --edit item/@price").succeeded().stdout;
    assert!(answer.starts_with("changing @price in item: low cost, 1 instruction"), "{answer}");
    list().run("explain list.xsl --edit a[1]").assert_failed(1, "no kind of edit");
}
