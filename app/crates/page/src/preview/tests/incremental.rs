//! After any edits and scrolling, the page has the pixels of one that is made afresh.

use std::ops::Range;

use super::*;

/// For `main`, which holds two `div`s.
const LAYOUTS: [&str; 6] = [
    "",
    "main { display: table; width: 100% } main > div { display: table-cell }",
    "main { display: flex } main > div { flex: 1 0 120px; display: flex; flex-direction: column }",
    "main { display: grid; grid-template-columns: auto 1fr; gap: 8px }",
    "main { display: flex; flex-wrap: wrap } main > div { display: grid; flex: auto }",
    "html, body { height: 100%; margin: 0 } main { height: 100%; overflow: auto } \
     ol { position: sticky; top: 0; background: white }",
];

const PSEUDO: &str = "p.lead::first-letter { font-size: 24px } p.lead::first-line { color: blue } \
                      .lead ::marker { color: red } p:nth-child(odd) { background: #eee }";

const PIECES: [&str; 18] = [
    "<u style='padding:0 4px;background:tan'>zero <b>nought</b></u>",
    "<p>one <b>two</b> three, and enough further words to be broken over some lines</p>",
    "<em style='border:1px solid'>four</em>",
    "<ol type='i'><li>five</li><li value='7'>six</li></ol>",
    "<table border='1'><caption>seven</caption><tr><td>a</td><td>b</td></tr></table>",
    "<pre>\neight\tnine</pre>",
    "<div>ten<p>eleven</p></div>",
    "<style>.marked { color: red }</style>",
    "<p>thirteen<div>fourteen</div>fifteen</p>",
    "<p style='height:150px'>sixteen</p>",
    "<img src='absent.png' alt='twelve'/>",
    "<math><mfrac><mi>a</mi><mn>17</mn></mfrac></math>",
    "<span style='display:inline-block;padding:5px'><div>eighteen</div><div>and more</div></span>",
    "<p class='lead'>Nineteen <i style='font-variant:small-caps'>Or So</i>, in a few lines</p>",
    "<table style='border-collapse:collapse;border:2px solid'><tr><td style='border:1px solid'>\
     twenty, which wraps</td><td width='30%'>c</td></tr></table>",
    "<ul class='lead'><li>twenty-one</li></ul>",
    "<p><b>twenty-two<div>in bold</div></b></p>",
    "<p><ruby>twenty-three<rt>note</rt></ruby></p>",
];

#[test]
fn random_patches_and_scrolling_paint_what_a_fresh_page_paints() {
    // `SEEDS=100..500` tries others.
    let asked = std::env::var("SEEDS").ok().and_then(|seeds| {
        let (start, end) = seeds.split_once("..")?;
        Some(start.parse().ok()?..end.parse().ok()?)
    });
    // Seed 24 has an inline block that is alone in a cell.
    let usual = (0..2 * LAYOUTS.len()).chain([24]);
    for seed in asked.map_or_else(|| Vec::from_iter(usual), |seeds: Range<usize>| seeds.collect()) {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let css = LAYOUTS[seed % LAYOUTS.len()];
        let column = format!("<div><section>{0}{0}</section></div>", PIECES[1]);
        let mut shown = Shown::new(&format!(
            "<html><head><style>{css} {PSEUDO}</style></head>\
             <body><main>{column}{column}</main><p style='height:20px'/></body></html>"
        ));
        for step in 0..30 {
            edit_at_random(&mut shown, &mut random);
            if random.bool() {
                shown.scroll_to(random.f32() * 300.0);
            }
            let mut fresh = Shown::of(shown.tree.subtree(shown.all("html")[0]));
            fresh.scroll_to(shown.preview.visible().top());
            assert_eq!(
                shown.preview.page_size(),
                fresh.preview.page_size(),
                "seed {seed}, step {step}"
            );
            assert_eq!(
                shown.preview.visible(),
                fresh.preview.visible(),
                "seed {seed}, step {step}"
            );
            assert_eq!(shown.lines(), fresh.lines(), "seed {seed}, step {step}");
            let difference = difference(shown.pixels(), fresh.pixels());
            assert_eq!(difference, None, "seed {seed}, step {step}: {:?}", shown.lines());
        }
    }
}

#[test]
fn a_longer_word_in_a_flex_item_leaves_the_other_paragraphs_as_they_are() {
    let mut shown = Shown::new(&format!(
        "<div><style>{}</style><main><div><article>{1}{1}</article></div></main></div>",
        LAYOUTS[2], PIECES[1]
    ));
    let before = shown.texts();
    let node = shown.tree.first_child(shown.all("p")[0]).unwrap();
    shown.patch(Edit::Text { node, text: "extraordinarily-wide_name ".into() });
    assert!(shown.texts().ends_with(&before[before.len() / 2..]), "{:?}", shown.texts());
}

/// The box around the pixels in which two pictures differ.
fn difference(a: &ColorImage, b: &ColorImage) -> Option<Rect> {
    // A strip is drawn at other coordinates than the whole, so an edge can be rounded the other way.
    let differs = |a: Color32, b: Color32| a != b && (0..4).any(|at| a[at].abs_diff(b[at]) > 1);
    let differing = (0..a.pixels.len()).filter(|&index| differs(a.pixels[index], b.pixels[index]));
    let points =
        differing.map(|index| pos2((index % a.width()) as f32, (index / a.width()) as f32));
    points.map(Rect::from_pos).reduce(Rect::union)
}

fn edit_at_random(shown: &mut Shown, random: &mut fastrand::Rng) {
    let tree = &shown.tree;
    let top = *random.choice(&shown.all("section")).unwrap();
    let nodes: Vec<NodeId> = tree.descendants_or_self(top).collect();
    let node = nodes[random.usize(..nodes.len())];
    let holders = nodes.iter().filter(|&&n| matches!(tag(tree, n), "section" | "div" | "td" | "p"));
    let parent = *random.choice(holders.collect::<Vec<_>>()).unwrap();
    let before = tree.children(parent).nth(random.usize(..3));
    let is_loose = node != top && !tag(tree, node).starts_with(['t', 'c', 'l']);
    match random.u8(..6) {
        0 if node != top => shown.patch(Edit::Remove { node }),
        1 if is_loose && !tree.is_within(parent, node) && before != Some(node) => {
            shown.patch(Edit::Move { node, parent, before });
        }
        2 | 3 if tree.kind(node) == NodeKind::Text => {
            let text = format!("a {} word ", "long".repeat(random.usize(1..6)));
            shown.patch(Edit::Text { node, text: text.into() });
        }
        2 | 3 => {
            let id = shown.tree.reserve_id();
            let value =
                Some(AttributeValue { id, before: None, text: "marked".into(), is_id: false });
            shown.patch(Edit::Attribute { element: node, name: Name::plain("class"), value });
        }
        _ => shown.insert(parent, before, parse(PIECES[random.usize(..PIECES.len())])),
    }
}
