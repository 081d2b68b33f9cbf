//! Random commands on valid documents: each result is valid, and undo restores every byte.
//!
//! `RECTO_DOCUMENTS` names further documents to try, as a path list; they are never saved.
//! `RECTO_SEEDS` and `RECTO_STEPS` make the run longer.

use fastrand::Rng;

use super::Command::*;
use super::*;
use crate::model::Structure;
use crate::table::grid::{Grid, TABLE_GROUP};

pub const BODY: &str = r#"
  <title>Title</title>
  <para id="first">One <emphasis>two <literal>thrée</literal></emphasis> &amp; &name;<footnote><para>Note</para></footnote>
    four<!-- c --><indexterm><primary>i</primary></indexterm> <xref linkend="second"/>.</para>
  <section id="second">
    <title>Two</title>
    <para>
      Padded <![CDATA[<text>]]>
      <orderedlist><listitem><para>inside</para></listitem></orderedlist>
    </para>

    <itemizedlist>
      <listitem><para>a</para></listitem>
      <listitem>
        <para>b</para>
        <screen>$ ls
 x</screen>
      </listitem>
    </itemizedlist>
    <table>
      <title>Table</title>
      <tgroup cols="3">
        <colspec colname="a"/><colspec colnum="3" colname="c"/>
        <spanspec spanname="all" namest="a" nameend="c"/>
        <thead><row><entry spanname="all">head</entry></row></thead>
        <tbody>
          <row><entry morerows="1">a</entry><entry><para>b</para></entry><entry/></row>
          <row><entry colname="c">c</entry></row>
        </tbody>
      </tgroup>
    </table>
    <section><title>Inner</title><note><para>n</para></note></section>
  </section>
  <section>
    <title>Three</title>
    <variablelist><varlistentry><term>t</term><listitem><simpara>d</simpara></listitem></varlistentry></variablelist>
  </section>
"#;

const HTML: &str = "<p>a <b>b</b><ol><li>c<ul><li>d</ul></ol><table><tr><td rowspan=2>e<td>f<tr><td>g</table><h2>h</h2><a href='x:y'>i</a>";

pub fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn random_commands_keep_a_document_valid_and_undo_restores_it() {
    let four = format!("<!DOCTYPE article [<!ENTITY name 'Recto'>]>\n<article>{BODY}</article>\n");
    let five = four.replace("<article>", &format!("<article{FIVE}>")).replace(" id=", " xml:id=");
    let numbered = four
        .replace("\n    <section>", "<sect2>")
        .replace("</note></section>", "</note></sect2>")
        .replace("section", "sect1");
    let book = four
        .replace("<article>", "<book><title>Book</title><chapter>")
        .replace("</article>", "</chapter></book>")
        .replace("DOCTYPE article", "DOCTYPE book");
    for seed in 0..setting("RECTO_SEEDS", 12) {
        for xml in [&four, &five, &book, &numbered.replace('\n', "\r\n")] {
            let mut desk = Desk::new(xml);
            assert_eq!(desk.problems(), [""; 0]);
            exercise(&mut desk.document, &mut desk.author, seed);
        }
    }
    for path in std::env::var_os("RECTO_DOCUMENTS").iter().flat_map(std::env::split_paths) {
        let loader = Loader::new().with_xinclude(true);
        let mut document = Document::open(&file_url(&path).unwrap(), &loader).unwrap();
        let mut author = Author::new(Schema::for_document(&document, &loader).unwrap());
        (0..setting("RECTO_SEEDS", 12)).for_each(|seed| exercise(&mut document, &mut author, seed));
    }
}

fn exercise(document: &mut Document, author: &mut Author, seed: u64) {
    let mut random = Rng::with_seed(seed);
    let schema = author.schema().clone();
    document.take_edits();
    let mut validator = Validator::new(schema.clone(), document.tree());
    let mut overview = Overview::new(document.tree());
    let mut followed = document.tree().clone();
    let original =
        (document.text(), document.tree().subtree(document.tree().document_element().unwrap()));
    // Deleting a target leaves the references to it for the author to decide about.
    let faults = |validator: &Validator, tree: &Tree, with_references: bool| -> Vec<String> {
        let messages = validator.problems(tree).into_iter().map(|problem| problem.message);
        messages.filter(|message| with_references || !message.contains("missing ID")).collect()
    };
    let was_valid = faults(&validator, document.tree(), true).is_empty();
    let mut selection = Selection::caret(first_position(document.tree()));
    let mut clipboard = Clipboard::default();
    let mut refused = 0;
    let steps = setting("RECTO_STEPS", 60);
    for step in 0..steps {
        // A DocBook 4 book may lose all its parts, and then there is nothing left to select.
        if document
            .tree()
            .descendants(NodeId::ROOT)
            .filter(|&n| document.tree().is_element(n))
            .count()
            == 1
        {
            break;
        }
        if random.u8(..3) > 0 {
            selection = random_selection(&mut random, document.tree());
        }
        if random.u8(..4) == 0 && !selection.is_caret(document.tree()) {
            clipboard = copy(document, selection);
        }
        let command = random_command(&mut random, document.tree(), author, selection, &clipboard);
        let removes = !selection.is_caret(document.tree())
            || matches!(
                command,
                Backspace | Delete | BackspaceWord | DeleteWord | Remove(_) | Paste(_) | Table(_)
            );
        let broken = faults(&validator, document.tree(), true).len();
        let words = |tree: &Tree| {
            let mut letters: Vec<char> =
                tree.string_value(NodeId::ROOT).chars().filter(|c| c.is_alphanumeric()).collect();
            letters.sort_unstable();
            letters
        };
        let letters = keeps_text(&command, selection.is_caret(document.tree()))
            .then(|| words(document.tree()));
        let place = document.location(selection.ordered(document.tree()).0.node());
        // A further document may have included files, and all that reaches them is agreed to.
        let files = document.files();
        let circumstances = Circumstances { agreed_files: &files, ..Circumstances::default() };
        let outcome = author.perform(document, selection, &command, circumstances);
        let context =
            format!("seed {seed}, step {step}: {command:?} at {place:?} in {}", document.url());
        let edits = document.take_edits();
        validator.update(document.tree(), &edits);
        edits.iter().for_each(|edit| overview.apply(&mut followed, edit));
        assert_eq!(overview, Overview::new(document.tree()), "{context}");
        match outcome {
            Ok(Outcome::Done { selection: new, .. }) => selection = new,
            Ok(Outcome::NeedsConsent(_)) => panic!("{context}: asked again"),
            Err(error) if error.message().contains("cannot be joined") => refused += 1,
            Err(error) => {
                assert!(
                    !matches!(command, Type(_) | Enter | Backspace | Delete | DeleteSelection),
                    "{context}: {error}"
                );
                refused += 1;
            }
        }
        let tree = document.tree();
        assert!(selection.is_in(tree), "{context}");
        assert!(letters.is_none_or(|letters| letters == words(tree)), "{context}: text changed");
        if was_valid {
            assert_eq!(faults(&validator, tree, false), [""; 0], "{context}");
            assert!(
                removes || faults(&validator, tree, true).len() <= broken,
                "{context}: broke a reference"
            );
        }
        if matches!(command, Table(_)) {
            assert_sound_grid(
                Structure::new(tree, &schema),
                selection.focus.node(),
                !edits.is_empty() && command != Table(TableCommand::DeleteTable),
                &context,
            );
        }
    }
    assert!(refused < steps / 2, "seed {seed}: {refused} of {steps} commands were refused");
    while author.undo(document).is_some() {}
    assert!(!document.is_modified());
    assert!(
        original
            == (
                document.text(),
                document.tree().subtree(document.tree().document_element().unwrap())
            )
    );
}

/// Whether a command only rearranges the text.
fn keeps_text(command: &Command, is_caret: bool) -> bool {
    match command {
        Enter | SoftEnter | Tab => is_caret,
        Table(command) => !matches!(
            command,
            TableCommand::DeleteRow | TableCommand::DeleteColumn | TableCommand::DeleteTable
        ),
        _ => matches!(
            command,
            ShiftTab
                | Toggle(_)
                | List(_)
                | Admonition(_)
                | Listing
                | Unwrap(_)
                | Condition { .. }
                | Footnote
                | PromoteSection
                | DemoteSection
                | MoveSectionUp
                | MoveSectionDown
                | InsertSection
                | MakeHeading
                | MakeSubheading
                | SpellOutEntity
        ),
    }
}

fn assert_sound_grid(structure: Structure, node: NodeId, was_edited: bool, context: &str) {
    let Some(group) = structure.enclosing(node, TABLE_GROUP).filter(|_| was_edited) else {
        return;
    };
    let grid = Grid::read(structure, group);
    assert_eq!(
        structure.tree.attribute(group, "cols"),
        Some(grid.width().to_string().as_str()),
        "{context}"
    );
    let covered: usize = grid.cells.iter().map(|cell| cell.rows.len() * cell.columns.len()).sum();
    assert_eq!(
        covered + grid.holes().len(),
        grid.width() * grid.rows.len(),
        "{context}: cells overlap"
    );
    for entry in grid.cells.iter().map(|cell| cell.entry) {
        for name in ["colname", "namest", "nameend"]
            .into_iter()
            .filter_map(|a| structure.tree.attribute(entry, a))
        {
            assert!(
                grid.columns
                    .iter()
                    .flatten()
                    .any(|&spec| structure.tree.attribute(spec, "colname") == Some(name)),
                "{context}"
            );
        }
    }
}

/// Places that a page can give: in text that shows, or in an empty element. Or one whole element.
pub fn random_selection(random: &mut Rng, tree: &Tree) -> Selection {
    let schema = Schema::builtin_for(tree);
    let structure = Structure::new(tree, &schema);
    let nodes: Vec<NodeId> = tree.descendants(tree.document_element().unwrap()).collect();
    let position = |random: &mut Rng, index: usize| {
        let mut onward = nodes.iter().cycle().skip(index).take(nodes.len());
        let found = onward.find_map(|&node| match tree.kind(node) {
            NodeKind::Text if structure.has_running_text(structure.parent(node)) => {
                let text = tree.text(node);
                let offset = [0, text.len(), text.floor_char_boundary(random.usize(..text.len()))]
                    [random.usize(..3)];
                Some(Position::Text { node, offset })
            }
            NodeKind::Element
                if tree.first_child(node).is_none() && structure.has_running_text(node) =>
            {
                Some(Position::start_of(tree, node))
            }
            _ => None,
        });
        found.unwrap_or_else(|| first_position(tree))
    };
    let index = random.usize(..nodes.len());
    let anchor = position(random, index);
    match random.u8(..10) {
        0 => tree
            .ancestors(nodes[index])
            .filter(|&e| structure.parent(e) != NodeId::ROOT)
            .take(2)
            .last()
            .map_or(Selection::caret(anchor), |e| Selection::of_node(tree, e)),
        reach @ 1..=4 => Selection {
            anchor,
            focus: position(random, (index + usize::from(reach - 1).pow(3)).min(nodes.len() - 1)),
        },
        _ => Selection::caret(anchor),
    }
}

pub fn random_command(
    random: &mut Rng,
    tree: &Tree,
    author: &Author,
    selection: Selection,
    clipboard: &Clipboard,
) -> Command {
    use TableCommand::*;
    let element = tree
        .ancestors_or_self(selection.focus.element(tree))
        .take(random.usize(1..4))
        .filter(|&e| tree.is_element(e))
        .last();
    let element = element.unwrap_or_else(|| tree.document_element().unwrap());
    let in_table =
        tree.ancestors_or_self(selection.focus.node()).any(|e| tree.name(e).local() == "entry");
    if in_table && random.bool() {
        let all = [
            RowAbove,
            RowBelow,
            ColumnBefore,
            ColumnAfter,
            DeleteRow,
            DeleteColumn,
            MergeCells,
            MergeRight,
            MergeDown,
            SplitCell,
        ];
        return Table(random.choice(all).unwrap());
    }
    let styles = [Inline::Emphasis, Inline::Strong, Inline::Code, Inline::Link, Inline::Subscript];
    match random.u8(..32) {
        0..=2 => typed(random.choice(["x", " ", "é<&", "]]>"]).unwrap()),
        3..=5 => Enter,
        6..=8 => Backspace,
        9 | 10 => Delete,
        11 => random.choice([SoftEnter, BackspaceWord, DeleteWord, DeleteSelection]).unwrap(),
        12 | 13 => random.choice([Tab, ShiftTab]).unwrap(),
        14 | 15 => Toggle(random.choice(styles).unwrap()),
        16 => random.choice(author.wrappers(tree, selection)).map_or(Enter, Wrap),
        17 | 18 => random.choice(author.insertable(tree, selection)).map_or(Enter, Insert),
        19 | 20 => random
            .choice([
                InsertSection,
                InsertSubsection,
                MakeHeading,
                MakeSubheading,
                PromoteSection,
                DemoteSection,
                MoveSectionUp,
                MoveSectionDown,
            ])
            .unwrap(),
        21 | 22 => List(
            random.choice([ListKind::Itemized, ListKind::Ordered, ListKind::Variable]).unwrap(),
        ),
        23 => {
            random.choice([Admonition("note".into()), Admonition("tip".into()), Listing]).unwrap()
        }
        24 => random
            .choice([
                Footnote,
                Figure { file: "a.png".into(), title: "F".into(), description: "D".into() },
                InsertTable {
                    rows: 2,
                    columns: 2,
                    title: random.clone().choice(["", "T"]).unwrap().into(),
                },
            ])
            .unwrap(),
        25 => CrossReference(random.choice(targets(tree)).map_or(element, |target| target.node)),
        26 => random
            .choice([
                Remove(element),
                Unwrap(element),
                SetId(element, format!("i{}", random.clone().u8(..))),
            ])
            .unwrap(),
        27 => {
            let term = IndexTerm { primary: "p".into(), secondary: "s".into() };
            let condition =
                Condition { name: "os".into(), value: random.bool().then(|| "mac".into()) };
            random
                .choice([
                    term,
                    condition,
                    InsertComment("c".into()),
                    InsertRemark("r".into()),
                    Link("x:y".into()),
                    SpellOutEntity,
                ])
                .unwrap()
        }
        28 => Paste(Clipboard {
            text: "one\n\ntwo".into(),
            html: random.bool().then(|| HTML.into()),
            fragment: None,
        }),
        29 => {
            random.choice(author.renames(tree, element)).map_or(Enter, |name| Rename(element, name))
        }
        _ => Paste(clipboard.clone()),
    }
}
