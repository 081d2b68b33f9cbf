use super::*;

fn facts_of(css: &str) -> CssFacts {
    let mut facts = CssFacts::default();
    adapt(css, false, &mut facts);
    facts
}

fn adapted(css: &str, is_quirks: bool) -> String {
    adapt(css, is_quirks, &mut CssFacts::default())
}

#[test]
fn ordinary_rules_are_left_as_they_are() {
    for css in [
        "p.A > b[c=';{'],#d{e:url(f;g);width:3}",
        "@media (min-width:3px){a:hover{color:red}}",
        "@keyframes k{0%{top:1}50.5%{top:2}}",
        "@import url(a.css);",
    ] {
        assert_eq!(adapted(css, false), css);
    }
}

#[test]
fn quirks_mode_supplies_units_and_hashes() {
    assert_eq!(
        adapted("margin:0 4;border-top-color:ff0000;line-height:2;color:rgb(100,0,0)", true),
        "margin:0px 4px;border-top-color:#ff0000;line-height:2;color:rgb(100,0,0)"
    );
}

#[test]
fn the_reach_of_selectors_covers_all_their_formulas() {
    let reach = |css| facts_of(css).uses.siblings.map(|it| (it.exact, it.period));
    assert_eq!(reach("a b{top:calc(1px + 2px)}"), None);
    assert_eq!(reach("a+b{}"), Some((3, 1)));
    assert_eq!(reach("a:nth-child(even),b:not(:nth-of-type(3n + 7)){}"), Some((7, 6)));
}

#[test]
fn any_text_can_be_rewritten() {
    let pieces =
        "a|:|::marker|:nth-child(|:lang(|(|)|[|]|{|}|;|,| |*|.|#a|@media|\"|\\|é|+|content";
    let pieces: Vec<&str> = pieces.split('|').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..3000 {
        let css: String = (0..10).map(|_| pieces[random.usize(..pieces.len())]).collect();
        let count = |text: &str| text.matches('é').count();
        assert!(count(&adapted(&css, random.bool())) >= count(&css), "{css}");
    }
}
