//! Random commands on a document of many files. An included file changes only if the whole
//! selection lay inside it or the author agreed, and undo restores every byte of every file.

use std::collections::BTreeMap;

use fastrand::Rng;
use recto_xml::Url;

use super::Command::*;
use super::random::{random_command, random_selection, setting};
use super::*;
use crate::model::Direction::{Backward, Forward};
use crate::model::{StablePoint, StableSpan};

const MAIN: &str = r#"<!DOCTYPE article [
<!ENTITY name "Recto">
<!ENTITY version SYSTEM "version.ent">
<!ENTITY blocks SYSTEM "blocks.ent">
<!ENTITY rows SYSTEM "rows.ent">
]>
<article xmlns:xi="http://www.w3.org/2001/XInclude">
  <title>Title</title>
  <para>One &name; &version; two<!-- c --> <xi:include href="date.txt" parse="text"/></para>
  <xi:include href="warning.xml"/>
  <para>Three<indexterm><primary>i</primary></indexterm>.</para>
  <programlisting><xi:include href="hello.c" parse="text"/></programlisting>
  &blocks;
  <itemizedlist>
    <listitem>
      <para>a</para>
      <xi:include href="since.xml" xpointer="element(/1/2)"/>
    </listitem>
    <listitem><para>b</para></listitem>
    <xi:include href="items.xml" xpointer="xpointer(/itemizedlist/listitem)"/>
  </itemizedlist>
  <informaltable><tgroup cols="2"><tbody>
    <row><entry>c</entry><entry>d</entry></row>
    &rows;
  </tbody></tgroup></informaltable>
  <section>
    <title>Here</title>
    <para>e</para>
  </section>
  <xi:include href="parts/there.xml"/>
</article>
"#;

const THERE: &str = r#"<section xmlns:xi="http://www.w3.org/2001/XInclude">
  <title>There</title>
  <para>f <emphasis>g</emphasis></para>
  <xi:include href="tip.xml"/>
  <section><title>Inner</title><para>h</para></section>
</section>
"#;

const FILES: [(&str, &str); 10] = [
    ("version.ent", "version <literal>1.2</literal>"),
    ("date.txt", "May 2024"),
    ("warning.xml", "<!-- Licence -->\n<para>Shared warning.</para>\n"),
    ("hello.c", "int main(void) {\n  return 0;\n}\n"),
    ("blocks.ent", "\n<para>First block.</para>\n<para>Second block.</para>\n"),
    ("since.xml", "<section>\n  <title>S</title>\n  <para>Since 250.</para>\n</section>\n"),
    (
        "items.xml",
        "<itemizedlist>\n<listitem><para>x</para></listitem>\n<listitem><para>y</para></listitem>\n</itemizedlist>",
    ),
    ("rows.ent", "<row><entry>r</entry><entry>s</entry></row>\n"),
    ("parts/there.xml", THERE),
    ("parts/tip.xml", "<tip><para>Tip one.</para><para>Tip two.</para></tip>\n"),
];

/// How often each kind of thing happened, so that a run in which nothing did cannot pass.
#[derive(Debug, Default)]
struct Counts {
    edits_inside: usize,
    edits_across: usize,
    questions: usize,
}

#[test]
fn an_included_file_changes_only_from_inside_or_by_consent() {
    let seeds = setting("RECTO_SEEDS", 120);
    let mut counts = Counts::default();
    for seed in 0..seeds {
        let mut desk = Desk::with_files(MAIN, &FILES);
        let original = texts(&desk.document);
        let mut random = Rng::with_seed(seed);
        let mut clipboard = Clipboard::default();
        // Short runs, since a few long deletions leave no include to test.
        for step in 0..12 {
            if desk.tree().descendants(NodeId::ROOT).count() < 20 {
                break;
            } else if random.u8(..4) > 0 {
                desk.selection = random_selection(&mut random, desk.tree());
            }
            if random.u8(..3) == 0 && !desk.selection.is_caret(desk.tree()) {
                clipboard = copy(&desk.document, desk.selection);
            }
            let command = choose_command(&mut random, &mut desk, &clipboard);
            let context =
                format!("seed {seed}, step {step}: {command:?}\n{}", desk.document.text());
            check_step(&mut desk, &command, random.bool(), &mut counts, &context);
        }
        while desk.author.undo(&mut desk.document).is_some() {}
        assert_eq!(texts(&desk.document), original, "seed {seed}");
        assert!(!desk.document.is_modified(), "seed {seed}");
    }
    let least = counts.edits_inside.min(counts.edits_across).min(counts.questions);
    assert!(least as u64 >= seeds / 4, "{counts:?}");
}

/// A command that names a node is given as the window gives it: with that node selected.
fn choose_command(random: &mut Rng, desk: &mut Desk, clipboard: &Clipboard) -> Command {
    let tree = desk.document.tree();
    let elements: Vec<NodeId> =
        tree.descendants(NodeId::ROOT).filter(|&n| tree.is_element(n)).collect();
    let command = match random.u8(..12) {
        0 => Cut,
        1 => {
            let [node, target] = [(); 2].map(|()| elements[random.usize(1..elements.len())]);
            Move { node, parent: tree.parent(target).unwrap(), before: Some(target) }
        }
        _ => random_command(random, tree, &desk.author, desk.selection, clipboard),
    };
    match command {
        Remove(node) | Move { node, .. } => desk.selection = Selection::of_node(tree, node),
        Unwrap(node) | Rename(node, _) | SetId(node, _) => {
            desk.selection = Selection::caret(Position::start_of(tree, node));
        }
        _ => {}
    }
    command
}

fn check_step(
    desk: &mut Desk,
    command: &Command,
    agrees: bool,
    counts: &mut Counts,
    context: &str,
) {
    let before = texts(&desk.document);
    let around = files_around(&desk.document, desk.selection);
    let shown = files_in(&desk.document, StableSpan::of(desk.tree(), desk.selection));
    let is_own_deletion = is_range_in_main_file(&desk.document, desk.selection)
        && matches!(command, Type(_) | Backspace | Delete | DeleteSelection);
    let hidden = hidden_markup_count(&desk.document);
    let outcome = desk.perform(command);
    if is_own_deletion {
        // It covers each include that it reaches, so there is nothing to ask or to refuse.
        let Ok(Outcome::Done { notices, .. }) = &outcome else { panic!("{context}: {outcome:?}") };
        assert!(hidden_markup_count(&desk.document) == hidden || !notices.is_empty(), "{context}");
    }
    let changed = changed_files(&before, &desk.document);
    match outcome {
        Err(_) => assert_eq!(changed, [], "{context}"),
        Ok(Outcome::Done { .. }) => {
            // Text that crossed an edge would have changed the files on both sides of it.
            assert!(changed.len() <= 1, "{context}: {changed:?}");
            assert!(changed.iter().all(|file| around.contains(file)), "{context}: {changed:?}");
            counts.edits_inside +=
                changed.iter().filter(|&file| file != desk.document.url()).count();
            counts.edits_across += usize::from(!changed.is_empty() && shown.len() > 1);
        }
        Ok(Outcome::NeedsConsent(crossing)) => {
            assert_eq!(changed, [], "{context}");
            counts.questions += 1;
            if agrees {
                desk.agree(&crossing);
                let mut promised = before;
                promised
                    .extend(crossing.changes.into_iter().map(|change| (change.file, change.after)));
                assert_eq!(texts(&desk.document), promised, "{context}");
            }
        }
    }
    assert!(desk.selection.is_in(desk.tree()), "{context}");
}

/// Whether a selection runs from text to text, both of which are written wholly in the main file.
fn is_range_in_main_file(document: &Document, selection: Selection) -> bool {
    let is_in_main = |position| {
        let Position::Text { node, .. } = position else { return false };
        let mut runs = document.inclusion_runs(node).into_iter();
        runs.all(|(_, inclusion)| inclusion == document.inclusion_of(NodeId::ROOT))
    };
    !selection.is_caret(document.tree())
        && is_in_main(selection.anchor)
        && is_in_main(selection.focus)
}

fn hidden_markup_count(document: &Document) -> usize {
    let text = document.text();
    ["<!--", "<indexterm", "<remark"].iter().map(|start| text.matches(start).count()).sum()
}

fn texts(document: &Document) -> BTreeMap<Url, String> {
    let names = FILES.iter().map(|&(name, _)| name).chain(["main.xml"]);
    let files = names.map(|name| document.url().join(name).unwrap());
    files.map(|file| (file.clone(), document.text_of(&file).unwrap())).collect()
}

fn changed_files(before: &BTreeMap<Url, String>, document: &Document) -> Vec<Url> {
    let now = texts(document).into_iter();
    now.filter(|(file, text)| before[file] != *text).map(|(file, _)| file).collect()
}

/// The files that the selected text is written in.
fn files_in(document: &Document, span: StableSpan) -> Vec<Url> {
    let mut files: Vec<Url> =
        span.texts(document.tree()).map(|(text, _)| document.file_of(text).clone()).collect();
    files.dedup();
    files
}

/// The files in which both ends of a selection lie, each end counting for what it touches.
fn files_around(document: &Document, selection: Selection) -> Vec<Url> {
    let tree = document.tree();
    let touched = |position: Position| -> Vec<Url> {
        let point = StablePoint::of(tree, position);
        let mut inclusions = vec![document.inclusion_of(point.parent)];
        let runs = point.text_node(tree).into_iter().flat_map(|text| document.inclusion_runs(text));
        let reached = runs.filter(|(run, _)| run.start <= point.offset && point.offset <= run.end);
        inclusions.extend(reached.map(|(_, inclusion)| inclusion));
        for (text, neighbour) in [Backward, Forward].map(|side| point.toward(tree, side)) {
            inclusions
                .extend(neighbour.filter(|_| text.is_empty()).map(|n| document.inclusion_of(n)));
        }
        let all = inclusions.into_iter().flat_map(|inner| document.enclosing_inclusions(inner));
        all.map(|inclusion| document.inclusion_file(inclusion).clone()).collect()
    };
    let mut files = touched(selection.anchor);
    files.retain(|file| touched(selection.focus).contains(file));
    files
}
