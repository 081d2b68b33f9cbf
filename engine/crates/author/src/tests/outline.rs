//! The outline's numbers, and moves in it.

use super::*;

fn titled(name: &str, title: &str, inside: &str) -> String {
    let end = name.split(' ').next().unwrap();
    let body = if end == "book" || end == "part" { "" } else { "<para>p</para>" };
    format!("<{name}><title>{title}</title>{body}{inside}</{end}>")
}

fn outline(desk: &Desk) -> String {
    let headings = Overview::new(desk.tree()).headings;
    let numbers = outline_numbers(desk.tree(), &headings);
    let entries = headings.iter().zip(numbers).map(|(it, number)| format!("{number}{}", it.title));
    entries.collect::<Vec<_>>().join(" ")
}

#[test]
fn an_outline_is_numbered_as_a_book_is() {
    let sections =
        titled("section", "s", &titled("section", "t", "")) + &titled("section", "u", "");
    let parts = [
        titled("preface", "p", ""),
        titled("part", "q", &titled("chapter", "c", "")),
        titled("part", "r", &titled("chapter", "d", &sections)),
        titled("appendix", "a", &titled("section", "v", "")),
        titled("appendix label='X'", "b", &titled("section", "w", "")),
    ];
    let desk = Desk::new(&titled("book", "k", &parts.concat()));
    assert_eq!(outline(&desk), "k p Iq 1c IIr 2d 2.1s 2.1.1t 2.2u Aa A.1v Xb X.1w");
}

#[test]
fn a_section_is_placed_beside_or_inside_another_at_the_level_that_fits() {
    use Placement::{After, Before, Inside};
    let first = titled("sect1", "a", &titled("sect2", "b", "")) + &titled("sect1", "c", "");
    let chapters = [
        titled("chapter", "x", &first),
        titled("chapter", "y", &titled("sect1", "d", "")),
        titled("appendix", "z", ""),
    ];
    let book = titled("book", "k", &chapters.concat());
    for (moved, placement, target, expected) in [
        ("c", Before, "a", Some("k 1x 1.1c 1.2a 1.2.1b 2y 2.1d Az")),
        ("a", Inside, "d", Some("k 1x 1.1c 2y 2.1d 2.1.1a 2.1.1.1b Az")),
        ("b", After, "d", Some("k 1x 1.1a 1.2c 2y 2.1d 2.2b Az")),
        ("a", After, "y", Some("k 1x 1.1c 2y 2.1d 3a 3.1b Az")),
        ("y", Before, "c", Some("k 1x 1.1a 1.1.1b 1.2y 1.2.1d 1.3c Az")),
        ("z", Before, "y", Some("k 1x 1.1a 1.1.1b 1.2c Az 2y 2.1d")),
        ("x", Inside, "k", Some("k 1y 1.1d 2x 2.1a 2.1.1b 2.2c Az")),
        ("a", After, "b", None),
        ("a", Before, "k", None),
    ] {
        let mut desk = Desk::new(&book);
        let headings = Overview::new(desk.tree()).headings;
        let node = |title| headings.iter().find(|it| it.title == title).unwrap().node;
        let command =
            Command::PlaceSection { section: node(moved), target: node(target), placement };
        let result = desk.try_run(&command).ok().map(|()| outline(&desk));
        assert_eq!(result.as_deref(), expected, "{moved} {placement:?} {target}");
        assert_eq!(desk.problems(), Vec::<String>::new());
        desk.document.undo();
        assert_eq!(desk.document.text(), book);
    }
}

#[test]
fn an_included_chapter_is_placed_by_moving_its_include() {
    let include = "<include xmlns='http://www.w3.org/2001/XInclude' href='x.xml'/>";
    let book = titled("book", "k", &(include.to_owned() + &titled("chapter", "y", "")));
    let mut desk = Desk::with_files(&book, &[("x.xml", &titled("chapter", "x", ""))]);
    let headings = Overview::new(desk.tree()).headings;
    let [section, target] = [1, 2].map(|index| headings[index].node);
    desk.run(Command::PlaceSection { section, target, placement: Placement::After });
    assert_eq!((outline(&desk), desk.modified()), ("k 1y 2x".into(), vec!["main.xml".into()]));
}
