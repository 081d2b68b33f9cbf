//! Dropping the selection, and resizing an image.

use super::*;

/// Drops the selection before the last occurrence of `target` in the text.
fn drop_before<'a>(desk: &'a mut Desk, target: &str, is_copy: bool) -> &'a mut Desk {
    let tree = desk.tree();
    let found = tree
        .descendants(NodeId::ROOT)
        .filter_map(|node| Some(Position::Text { node, offset: tree.text(node).rfind(target)? }));
    let to = found.last().unwrap();
    desk.run(Command::Drop { to, is_copy })
}

#[test]
fn dropped_text_moves_with_its_markup_in_one_step() {
    for (before, after) in [
        ("<para>«one »two X</para>", "<para>two one ‸X</para>"),
        ("<para>X one «two»</para>", "<para>two‸X one </para>"),
        (
            "<para>a «<phrase id='p'>b</phrase><anchor id='q'/> c» X</para>",
            "<para>a  <phrase id='p'>b</phrase><anchor id='q'/> c‸X</para>",
        ),
        ("<para>a«b</para><para>c»d X</para>", "<para>ad b</para><para>c‸X</para>"),
    ] {
        let article = |content| format!("<article><title>T</title>{content}</article>");
        check_with(&article(before), |desk| drop_before(desk, "X", false), &article(after));
    }
}

#[test]
fn a_copy_leaves_the_original_and_a_drop_inside_it_is_refused() {
    check_with(
        "<para>«one »two X</para>",
        |desk| drop_before(desk, "X", true),
        "<para>one two one ‸X</para>",
    );
    let mut desk = Desk::new("<para>«one» two</para>");
    let to = desk.selection.focus;
    assert!(desk.try_run(&Command::Drop { to, is_copy: false }).is_err());
}

#[test]
fn an_image_keeps_the_units_of_its_size() {
    for (before, after) in [
        ("", " width=\"150px\""),
        (" width=\"80%\"", " width=\"60%\""),
        (
            " contentwidth=\"3in\" contentdepth=\"1.5in\"",
            " contentwidth=\"2.25in\" contentdepth=\"1.13in\"",
        ),
        (" scale=\"50\"", " scale=\"38\""),
    ] {
        let graphic = |size| format!("<para>a<inlinegraphic fileref=\"a.png\"{size}/></para>");
        let mut desk = Desk::new(&graphic(before));
        let image = desk.element("inlinegraphic");
        desk.run(Command::ResizeImage { image, from: 200, to: 150 });
        assert_eq!(desk.document.text(), graphic(after));
    }
}
