use fastrand::Rng;

use super::random::{random_selection, setting};
use super::*;

fn article(body: &str) -> String {
    format!("<article>\n  <title>Title</title>\n{body}</article>\n")
}

/// Wrapped at 40 columns, with the tags on lines of their own.
fn padded(lines: &[&str]) -> String {
    let text: String = lines.iter().map(|line| format!("    {line}\n")).collect();
    article(&format!("  <para>\n{}  </para>\n", text.replace("    \n", "\n")))
}

const LINES: [&str; 3] =
    ["One two three four five six seven of", "nine ten. Eleven twelve thirteen and", "so on."];

fn first_line(line: &str) -> String {
    padded(&[line, LINES[1], LINES[2]])
}

#[test]
fn typing_wraps_the_edited_line_and_leaves_the_others() {
    check_with(
        &first_line("One two‸ three four five six seven of"),
        |desk| desk.keys(" and a good many further words that need a line of their own"),
        &padded(&[
            "One two and a good many further",
            "words that need a line of their own‸",
            "three four five six seven of",
            LINES[1],
            LINES[2],
        ]),
    );
}

#[test]
fn what_a_replacement_pushes_out_starts_the_next_line_if_that_has_room() {
    let replaced = |text: &str, by: &str| {
        let mut desk = Desk::new(&first_line("‸One two three four five six seven of"));
        let query = crate::Query { text: text.into(), ..Default::default() };
        desk.run(Command::ReplaceAll { query, replacement: by.to_owned().into() });
        desk.saved("main.xml")
    };
    let moved_down = [LINES[0], "nine ten. Eleventh twelve thirteen", "and so on."];
    assert_eq!(replaced("Eleven", "Eleventh"), padded(&moved_down));
    let on_its_own = ["One two three fourth five six seven", "of", LINES[1], LINES[2]];
    assert_eq!(replaced("four", "fourth"), padded(&on_its_own));
}

#[test]
fn deleting_what_overflowed_gives_the_file_back() {
    let before = first_line("One two‸ three four five six seven of");
    let mut desk = Desk::new(&before);
    desk.keys("xx");
    assert_ne!(desk.document.text().lines().count(), before.lines().count());
    desk.run(Command::Backspace).run(Command::Backspace);
    assert_eq!(desk.marked(), before);
}

#[test]
fn a_space_at_the_end_of_a_line_waits_for_its_word() {
    let mut desk = Desk::new(&padded(&[LINES[0], LINES[1], "so on.‸"]));
    assert_eq!(desk.keys(" ").saved("main.xml"), padded(&LINES));
    desk.run(Command::Toggle(Inline::Code)).keys("x y").run(Command::Backspace);
    let last = "so on. <literal>x ‸</literal>";
    assert_eq!(desk.marked(), padded(&[LINES[0], LINES[1], last]));
    check_with(
        &padded(&[LINES[0], LINES[1], "so on‸"]),
        |desk| desk.keys(" a").run(Command::Backspace).keys("b ").run(Command::Backspace).keys("c"),
        &padded(&[LINES[0], LINES[1], "so on bc‸"]),
    );
}

#[test]
fn a_split_leaves_no_blanks_and_backspace_mends_it() {
    let before = padded(&[LINES[0], "nine ten. ‸Eleven twelve thirteen and", LINES[2]]);
    let halves = "nine ten.\n  </para>\n  <para>\n    ‸Eleven twelve thirteen and";
    check(&before, Command::Enter, &padded(&[LINES[0], halves, LINES[2]]));
    check_with(&before, |desk| desk.run(Command::Enter).run(Command::Backspace), &before);
}

#[test]
fn deleting_across_paragraphs_keeps_the_space_that_a_line_break_stood_for() {
    let note = |body| format!("<note>{body}</note>");
    let deleting = |before, after| check(&note(before), Command::DeleteSelection, &note(after));
    deleting("<para>a«b</para><para>c»\n d</para>", "<para>a‸ d</para>");
    deleting("<para>a\n  «b</para><para>c»d</para>", "<para>a ‸d</para>");
}

#[test]
fn an_empty_paragraph_is_indented_by_its_first_word() {
    let mut desk = Desk::new(&padded(&[LINES[0], LINES[1], "so on.‸"]));
    let with_second = |line| padded(&[LINES[0], LINES[1], "so on.\n  </para>\n  <para>", line]);
    assert_eq!(desk.run(Command::Enter).marked(), with_second("").replace("\n\n", "\n‸\n"));
    assert_eq!(desk.keys("New text").marked(), with_second("New text‸"));
}

#[test]
fn new_lines_hang_as_the_file_has_them() {
    let item = |text: &str| {
        let model = "<para>One two three four five six and\n     seven eight nine ten eleven twelve\n     thirteen.</para>";
        article(&format!("  {model}\n  <para>{text}</para>\n")).replace('\n', "\r\n")
    };
    check_with(
        &item("‸"),
        |desk| desk.keys("Some words that do not fit on one line"),
        &item("Some words that do not fit on\n     one line‸"),
    );
}

#[test]
fn a_new_line_is_not_indented_like_one_that_starts_in_markup() {
    for [first, second] in [
        ["One two three four five six seven of", "  <quote>nine</quote> ten‸ eleven of"],
        ["One two three four five <quote>seven", "  nine</quote> ten eleven‸ twelve of"],
    ] {
        let longer = second.replace("‸ ", " more‸\n    ");
        check_with(
            &padded(&[first, second, LINES[1], LINES[2]]),
            |desk| desk.keys(" more"),
            &padded(&[first, &longer, LINES[1], LINES[2]]),
        );
    }
}

#[test]
fn one_sentence_a_line_is_kept_and_so_is_no_wrapping() {
    let sentences = |last| padded(&["First one.", "Second one.", "Third one.", last]);
    check_with(
        &sentences("Last.‸"),
        |desk| desk.keys(" Another, e.g. This, is long but stays on the one line that it has. End"),
        &sentences(
            "Last.\n    Another, e.g. This, is long but stays on the one line that it has.\n    End‸",
        ),
    );
    let long = "word ".repeat(40);
    let unwrapped = |end: &str| article(&format!("  <para>{long}{end}</para>\n"));
    check_with(&unwrapped("‸"), |desk| desk.keys("and more"), &unwrapped("and more‸"));
}

#[test]
fn code_and_rows_are_not_broken() {
    let beside =
        |block: &str| padded(&LINES).replace("</article>", &format!("  {block}\n</article>"));
    let long = "a b c d e f g h i j k l m n o p q r s t u v w x y z ";
    for block in [
        "<screen>‸</screen>",
        "<para><command>‸</command></para>",
        "<informaltable><tgroup cols='2'><tbody>\n<row><entry>‸</entry><entry>b</entry></row>\n</tbody></tgroup></informaltable>",
    ] {
        let after = block.replace('‸', &format!("{long}‸"));
        check_with(&beside(block), |desk| desk.keys(long), &beside(&after));
    }
}

#[test]
fn wrapping_can_be_switched_off_or_given_a_width() {
    let typed_with = |wrapping| {
        let mut desk = Desk::new(&first_line("One‸ two three four five six seven of"));
        let circumstances = Circumstances { wrapping, ..Circumstances::default() };
        desk.perform_in(desk.selection, &typed(" more"), circumstances).unwrap();
        desk.marked()
    };
    assert_eq!(typed_with(Wrapping::Off), first_line("One more‸ two three four five six seven of"));
    assert_eq!(
        typed_with(Wrapping::At(30)),
        first_line("One more‸ two three four\n    five six seven of")
    );
}

#[test]
fn a_section_changes_its_depth_as_a_whole() {
    let second = |indent: &str| {
        "<section>\n  <title>B‸</title>\n  <!-- a\n       b -->\n  <para>See <xref\n  linkend='a'/>.</para>\n\n  <screen>x\n y</screen>\n</section>\n"
            .split_inclusive('\n')
            .map(|line| if line == "\n" || line.starts_with(" y") { line.into() } else { format!("{indent}{line}") })
            .collect::<String>()
    };
    let first = "  <section id='a'>\n    <title>A</title>\n    <para>a</para>\n";
    let beside = article(&format!("{first}  </section>\n{}", second("  ")));
    let inside = article(&format!("{first}{}  </section>\n", second("    ")));
    check(&beside, Command::DemoteSection, &inside);
    check(&inside, Command::PromoteSection, &beside);
}

#[test]
fn tabs_that_stand_for_eight_spaces_are_shifted_by_columns() {
    let first = "<article>\n      <section>\n\t<title>A</title>\n\t<para>a</para>\n";
    check(
        &format!(
            "{first}      </section>\n      <section>\n\t<title>B‸</title>\n\t<para>b</para>\n      </section>\n</article>"
        ),
        Command::DemoteSection,
        &format!(
            "{first}\t<section>\n\t  <title>B‸</title>\n\t  <para>b</para>\n\t</section>\n      </section>\n</article>"
        ),
    );
}

#[test]
fn new_lines_have_a_tab_for_eight_spaces_where_their_neighbours_do() {
    let section = |content: &str| {
        let list = "<itemizedlist>\n\t<listitem><para>a</para></listitem>\n      </itemizedlist>";
        let section = format!("<section>\n      <title>A</title>\n      {list}\n      {content}");
        padded(&LINES).replace("</article>", &format!("    {section}\n    </section>\n</article>"))
    };
    check(
        &section("<para>b‸</para>"),
        Command::Insert("note".into()),
        &section("<para>b</para>\n      <note>\n\t<para>‸</para>\n      </note>"),
    );
}

#[test]
fn two_spaces_after_a_sentence_outlast_a_line_break_that_comes_and_goes() {
    let model = "<para>One two.  Three four five six of\n  seven eight nine ten eleven twelve and\n  more.</para>";
    let item = |text: &str| article(&format!("  {model}\n  <para>{text}</para>\n"));
    check_with(
        &item("Some words are here.‸"),
        |desk| desk.keys("  Others follow"),
        &item("Some words are here.  Others\n  follow‸"),
    );
}

/// An article whose paragraphs are filled to `width`.
fn wrapped_article(random: &mut Rng, width: usize) -> String {
    let is_padded = random.bool();
    let step = " ".repeat(random.usize(1..3));
    let mut paragraph = |depth: usize| {
        let indent = step.repeat(depth);
        let inner = if is_padded { step.repeat(depth + 1) } else { indent.clone() };
        let mut text = format!(
            "{indent}<para>{}",
            if is_padded { format!("\n{inner}") } else { String::new() }
        );
        let count = random.usize(12..50);
        for index in 0..count {
            let words = [
                "a",
                "the",
                "wrapped",
                "line,",
                "naïve",
                "&amp;",
                "&name;",
                "<emphasis>it</emphasis>",
                "paragraph",
            ];
            let end = if index + 1 == count && !is_padded { "</para>" } else { "" };
            let word = format!("{}{end}", random.choice(words).unwrap());
            let column = text.rsplit('\n').next().unwrap().chars().count();
            match index {
                0 => {}
                _ if column + 1 + word.chars().count() > width => text += &format!("\n{inner}"),
                _ => text += " ",
            }
            text += &word;
        }
        text + &if is_padded { format!("\n{indent}</para>\n") } else { "\n".into() }
    };
    let line = |depth: usize, text: &str| format!("{}{text}\n", step.repeat(depth));
    let mut xml = "<!DOCTYPE article [<!ENTITY name 'Recto'>]>\n<article>\n".to_owned();
    xml += &(line(1, "<title>T</title>") + &paragraph(1));
    for _ in 0..3 {
        xml += &(line(1, "<section>") + &line(2, "<title>S</title>") + &paragraph(2));
        xml += &(line(2, "<itemizedlist>") + &line(3, "<listitem>") + &paragraph(4));
        xml += &(line(3, "</listitem>") + &line(2, "</itemizedlist>") + &paragraph(2));
        xml += &(line(2, "<screen>$ a  b\n  c</screen>") + &line(1, "</section>"));
    }
    xml + "</article>\n"
}

/// The document, with the white space that DocBook ignores reduced to single spaces.
fn meaning(desk: &Desk) -> String {
    let tree = desk.tree();
    let structure = model::Structure::new(tree, desk.author.schema());
    let describe = |node: NodeId| match tree.kind(node) {
        NodeKind::Text if structure.is_verbatim(node) => tree.text(node).to_owned(),
        NodeKind::Text => {
            format!("[{}]", tree.text(node)).split_ascii_whitespace().collect::<Vec<_>>().join(" ")
        }
        _ => format!("<{} {}>", structure.name(node), tree.ancestors(node).count()),
    };
    tree.descendants(NodeId::ROOT).map(describe).collect()
}

/// Where the selection is, in terms that white space does not change.
fn same_selection(from: &Desk, to: &Desk) -> Selection {
    let twin = |node: NodeId| {
        let index = from.tree().descendants_or_self(NodeId::ROOT).position(|n| n == node);
        to.tree().descendants_or_self(NodeId::ROOT).nth(index.unwrap()).unwrap()
    };
    let boundaries = |text: &str| -> Vec<usize> {
        let is_inside_space = |at: usize| {
            at > 0
                && at < text.len()
                && text.as_bytes()[at - 1..=at].iter().all(u8::is_ascii_whitespace)
        };
        (0..=text.len()).filter(|&at| text.is_char_boundary(at) && !is_inside_space(at)).collect()
    };
    let position = |position| match position {
        Position::Text { node, offset } => {
            let index = boundaries(from.tree().text(node)).partition_point(|&at| at < offset);
            Position::Text {
                node: twin(node),
                offset: boundaries(to.tree().text(twin(node)))[index],
            }
        }
        Position::Between { parent, before } => {
            Position::Between { parent: twin(parent), before: before.map(twin) }
        }
    };
    Selection { anchor: position(from.selection.anchor), focus: position(from.selection.focus) }
}

/// What `git diff --check` would complain of, and the lines of paragraphs that could be shorter.
fn untidy_lines(desk: &Desk, width: usize) -> Vec<String> {
    let tree = desk.tree();
    let structure = model::Structure::new(tree, desk.author.schema());
    let mut untidy = Vec::new();
    for node in tree.descendants(NodeId::ROOT).filter(|&node| !structure.is_verbatim(node)) {
        if tree.kind(node) == NodeKind::Text && tree.text(node).contains(" \n") {
            untidy.push(format!("{:?}", tree.text(node)));
        }
    }
    for paragraph in tree.descendants(NodeId::ROOT).filter(|&node| structure.name(node) == "para") {
        let lines = desk.document.lines_of(paragraph).unwrap();
        for space in lines.spaces.iter().filter(|space| tree.parent(space.node) == Some(paragraph))
        {
            let (before, after) = lines.text.split_at(space.written.start);
            let before = before.rsplit('\n').next().unwrap();
            let after = after.lines().next().unwrap_or("");
            let is_word = |c: char| c.is_alphabetic();
            let is_breakable = before.ends_with(is_word) && after.trim_start().starts_with(is_word);
            // A line that is shared with another block is left to the author.
            let is_shared = after
                .split_once("</para>")
                .is_some_and(|(_, rest)| rest.replace("</", "").contains('<'));
            if is_breakable && !is_shared && before.chars().count() + after.chars().count() > width
            {
                untidy.push(format!("{before}{after}"));
            }
        }
    }
    untidy
}

#[test]
fn random_writing_keeps_a_wrapped_file_tidy_and_its_meaning_whole() {
    for seed in 0..setting("RECTO_SEEDS", 12) {
        let mut random = Rng::with_seed(seed);
        let width = random.choice([60, 72, 80]).unwrap();
        let original = wrapped_article(&mut random, width);
        let mut desk = Desk::new(&original);
        // The same commands in a copy that is never wrapped show what wrapping has changed.
        let mut plain = Desk::new(&original);
        let unwrapped = Circumstances { wrapping: Wrapping::Off, ..Circumstances::default() };
        for step in 0..setting("RECTO_STEPS", 30) {
            plain.selection = random_selection(&mut random, plain.tree());
            if random.u8(..4) > 0 && matches!(plain.selection.focus, Position::Text { .. }) {
                plain.selection = Selection::caret(plain.selection.focus);
            }
            desk.selection = same_selection(&plain, &desk);
            plain.selection = same_selection(&desk, &plain);
            let restructuring = [
                Command::Enter,
                Command::Backspace,
                Command::Tab,
                Command::DemoteSection,
                Command::PromoteSection,
                Command::MoveSectionDown,
                Command::Toggle(Inline::Strong),
                Command::Admonition("note".into()),
                Command::List(ListKind::Ordered),
                Command::Footnote,
            ];
            let commands: Vec<Command> = match random.u8(..3) {
                0 => vec![random.choice(restructuring).unwrap()],
                _ => "and then some more words, typed one key at a time"
                    .chars()
                    .take(random.usize(1..50))
                    .map(|c| typed(&c.to_string()))
                    .collect(),
            };
            let context =
                format!("seed {seed}, step {step}, {:?} in\n{}", commands[0], desk.marked());
            for command in commands {
                let expected = plain.perform_in(plain.selection, &command, unwrapped).is_ok();
                assert_eq!(desk.perform(&command).is_ok(), expected, "{context}");
            }
            assert!(
                meaning(&desk) == meaning(&plain),
                "{context}\n{}\n{}",
                desk.marked(),
                plain.marked()
            );
            assert_eq!(untidy_lines(&desk, width), [""; 0], "{context}\n{}", desk.document.text());
        }
        while desk.author.undo(&mut desk.document).is_some() {}
        assert_eq!(desk.document.text(), original);
    }
}
