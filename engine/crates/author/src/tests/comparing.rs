use fastrand::Rng;

use super::random::{random_command, random_selection, setting};
use super::*;

fn differences(old: &Desk, new: &Desk) -> Vec<Difference> {
    Comparer::new(old.tree().clone(), new.tree().clone()).differences()
}

/// Each difference as `-gone+new`, or by its kind.
fn described(old: &str, new: &str) -> Vec<String> {
    let new = Desk::new(&format!("<article>{new}</article>"));
    let describe = |difference: Difference| {
        let texts = difference.inserted_text(new.tree()).into_iter();
        let inserted: String = texts.map(|(node, range)| &new.tree().text(node)[range]).collect();
        match difference.kind {
            DifferenceKind::Tag(element) => format!("<{}>", new.tree().name(element).local()),
            _ => format!("-{}+{inserted}", difference.deleted_text),
        }
    };
    differences(&Desk::new(&format!("<article>{old}</article>")), &new)
        .into_iter()
        .map(describe)
        .collect()
}

fn revert(desk: &mut Desk, old: &Desk, difference: &Difference) {
    let (selection, restoration) = difference.restoration(&desk.document, &old.document);
    desk.selection = selection;
    desk.run(Command::Restore(restoration));
}

#[test]
fn words_blocks_and_tags_differ_but_line_breaks_do_not() {
    let check = |old, new, expected: &[&str]| assert_eq!(described(old, new), expected);
    check("<para>a b c</para>", "\n <para>\n  a\n  b c\n </para>", &[]);
    check("<screen>a b</screen>", "<screen>a  b</screen>", &["- +  "]);
    check(
        "<para>One two, three four five.</para>",
        "<para>One 2, 3 4 five.</para>",
        &["-two+2", "-three four+3 4"],
    );
    check(
        "<para>a <literal>b c</literal></para>",
        "<para>a <literal>b d</literal></para>",
        &["-c+d"],
    );
    check("<para>a b</para>", "<para>a <emphasis>b</emphasis></para>", &["-+b"]);
    check(
        "<para>a b c</para><para>x</para>",
        "<para>new</para><para>a b d</para>",
        &["-+new", "-c+d", "-x+"],
    );
    check("<note><para>a</para></note>", "<tip role='r'><para>a</para></tip>", &["<tip>"]);
}

#[test]
fn reverting_gives_the_lines_back() {
    let original = "<!DOCTYPE article [<!ENTITY p 'P'>]>\n<article>\n  <title>T</title>\n  <para>One two three four five six and\n  seven &p; nine ten eleven twelve of a\n  kind.</para>\n\n  <note>\n    <para>&p; n</para>\n  </note>\n\n  <para>Last</para>\n</article>\n";
    let old = Desk::new(original);
    let mut desk = Desk::new(&original.replace("two", "two‸"));
    desk.keys(" and many more words than fit on a line");
    desk.run(Command::Remove(desk.element("note")));
    desk.run(Command::SetAttribute {
        element: desk.element("title"),
        name: "role".into(),
        value: Some("r".into()),
    });
    for remaining in (1..=3).rev() {
        let found = differences(&old, &desk);
        assert_eq!(found.len(), remaining);
        revert(&mut desk, &old, &found[0]);
    }
    assert_eq!(desk.document.text(), original);
}

#[test]
fn after_random_commands_the_differences_are_those_of_a_fresh_comparison_and_can_all_be_reverted() {
    let original = format!(
        "<!DOCTYPE article [<!ENTITY name 'Recto'>]>\n<article>{}</article>",
        super::random::BODY
    );
    let old = Desk::new(&original);
    for seed in 0..setting("RECTO_SEEDS", 20) {
        let mut random = Rng::with_seed(seed);
        let mut desk = Desk::new(&original);
        desk.document.take_edits();
        let mut comparer = Comparer::new(old.tree().clone(), desk.tree().clone());
        let mut follow = |desk: &mut Desk| {
            desk.document.take_edits().iter().for_each(|edit| comparer.apply(edit));
            let found = comparer.differences();
            assert_eq!(found, differences(&old, desk), "seed {seed}");
            found
        };
        for _ in 0..6 {
            desk.selection = random_selection(&mut random, desk.tree());
            let command = random_command(
                &mut random,
                desk.tree(),
                &desk.author,
                desk.selection,
                &Clipboard::default(),
            );
            desk.try_run(&command).ok();
            follow(&mut desk);
        }
        for round in 0.. {
            let Some(difference) = random.choice(follow(&mut desk)) else { break };
            assert!(round < 100, "seed {seed}: {difference:?} stays in\n{}", desk.document.text());
            revert(&mut desk, &old, &difference);
        }
        let words =
            |desk: &Desk| desk.tree().string_value(NodeId::ROOT).replace(char::is_whitespace, "");
        assert_eq!(words(&desk), words(&old), "seed {seed}");
    }
}
