//! Times each bulk edit on documents of 1,000 and of 10,000 entries, and fails unless it is linear.
//!
//! An edit's time is the processor time of all threads until nothing is left to do: the command,
//! the journal, validation, the transformation, and the frames that show the result.

use std::time::Duration;

use recto::session::Session;
use recto_author::{Clipboard, Command, Position, Query, Selection, copy};
use recto_engine::{NodeId, NodeKind, Result};

use crate::failure;
use crate::threads::Usage;
use crate::window::Window;

const SIZES: [usize; 2] = [1_000, 10_000];
const MOST_GROWTH: f64 = 13.0;
const MOST_TIME: Duration = Duration::from_secs(1);

/// Each entry has this word once.
const WORD: &str = "river";

/// A document with many entries. `#` in an entry stands for its number.
struct Case {
    name: &'static str,
    open: &'static str,
    entry: &'static str,
    close: &'static str,
}

const CASES: &[Case] = &[
    Case {
        name: "glossary entries",
        open: "<glossary><title>Terms</title>\n",
        entry: "<glossentry><glossterm>term #</glossterm><glossdef><para>A river.</para></glossdef></glossentry>\n",
        close: "</glossary>",
    },
    Case {
        name: "paragraphs with IDs",
        open: "",
        entry: "  <!-- # -->\n  <para xml:id='p#'>The river\n  <link linkend='p#'>flows</link>.</para>\n",
        close: "",
    },
    Case {
        name: "list items",
        open: "<itemizedlist>\n",
        entry: "  <listitem><para>The river #</para></listitem>\n",
        close: "</itemizedlist>",
    },
    Case {
        name: "table rows",
        open: "<informaltable><tgroup cols='2'><tbody>\n",
        entry: "<row><entry>#</entry><entry>river</entry></row>\n",
        close: "</tbody></tgroup></informaltable>",
    },
    Case {
        name: "lines in a listing",
        open: "<programlisting>",
        entry: "  let x# = river &amp; stone;\n",
        close: "</programlisting>",
    },
    Case {
        name: "sections",
        open: "",
        entry: "<section><title>Part #</title><para>A river.</para></section>\n",
        close: "",
    },
];

/// A window, and what each edit in it has cost.
struct Trial {
    window: Window,
    costs: Vec<(String, Usage)>,
}

/// Runs the cases that have `filter` in their names. The best of the `runs` counts, since another
/// program can only ever slow one down.
pub fn run(filter: &str, sheet: &str, runs: usize) -> Result<()> {
    let mut misses = 0;
    for case in CASES.iter().filter(|case| case.name.contains(filter)) {
        let small = least_costs(case, SIZES[0], sheet, runs)?;
        let large = least_costs(case, SIZES[1], sheet, runs)?;
        println!("{:<22}{:>34}{:>34}", case.name, "all threads", "the window's thread");
        for ((edit, small), (_, large)) in small.iter().zip(&large) {
            let is_miss =
                large.all > MOST_TIME || large.all.div_duration_f64(small.all) > MOST_GROWTH;
            let verdict = if is_miss { "  too slow" } else { "" };
            let all = growth(small.all, large.all);
            println!("  {edit:<20}{all:>34}{:>34}{verdict}", growth(small.own, large.own));
            misses += usize::from(is_miss);
        }
    }
    if misses == 0 { Ok(()) } else { Err(failure(&format!("{misses} edits are too slow"))) }
}

fn growth(small: Duration, large: Duration) -> String {
    let factor = large.div_duration_f64(small);
    format!("{:>5} ms {:>6} ms {factor:>5.1}×", small.as_millis(), large.as_millis())
}

fn least_costs(case: &Case, size: usize, sheet: &str, runs: usize) -> Result<Vec<(String, Usage)>> {
    let folder = tempfile::tempdir().map_err(|error| failure(&error.to_string()))?;
    let file = folder.path().join("bulk.xml");
    std::fs::write(&file, case.document(size)).map_err(|error| failure(&error.to_string()))?;
    let mut trial = Trial { window: Window::open(&file, sheet)?.0, costs: Vec::new() };
    let mut least = trial.run()?;
    for _ in 1..runs {
        for ((_, least), (_, cost)) in least.iter_mut().zip(trial.run()?) {
            *least = least.min(cost);
        }
    }
    Ok(least)
}

impl Case {
    fn document(&self, size: usize) -> String {
        let entries: String = (0..size).map(|n| self.entry.replace('#', &n.to_string())).collect();
        format!(
            "<article xmlns='http://docbook.org/ns/docbook' version='5.0'><title>Bulk</title>\n\
             <para>Start</para>\n{}{entries}{}</article>",
            self.open, self.close
        )
    }
}

impl Trial {
    /// Makes each edit, and leaves the document as it was.
    fn run(&mut self) -> Result<Vec<(String, Usage)>> {
        // From inside the first entry to inside the last, so that no one element holds the rest.
        let words = occurrences(self.window.session_mut()?);
        let entries = Selection { anchor: words[0], focus: words[words.len() - 1] };
        let mut clipboard = Clipboard::default();
        self.select(entries)?;
        self.time("copy", |session| {
            clipboard = copy(session.document(), entries);
            Ok(())
        })?;
        self.time_command("cut", |session| {
            std::hint::black_box(copy(session.document(), entries));
            session.run(&Command::Cut)
        })?;
        self.select(entries)?;
        self.time_command("delete", |session| session.run(&Command::DeleteSelection))?;
        self.select(Selection::caret(entries.anchor))?;
        self.time_command("paste", |session| session.run(&Command::Paste(clipboard)))?;
        let query = Query { text: WORD.into(), ..Query::default() };
        let replace = Command::ReplaceAll { query, replacement: "brook".to_owned().into() };
        self.time_command("replace all", |session| session.run(&replace))?;
        Ok(std::mem::take(&mut self.costs))
    }

    fn select(&mut self, selection: Selection) -> Result<()> {
        self.window.session_mut()?.select(selection);
        self.window.come_to_rest()
    }

    /// Times a command, its undo and its redo, and takes it back.
    fn time_command(
        &mut self,
        name: &str,
        command: impl FnOnce(&mut Session) -> Result<()>,
    ) -> Result<()> {
        let before = occurrences(self.window.session_mut()?).len();
        self.time(name, command)?;
        if occurrences(self.window.session_mut()?).len().abs_diff(before) + 2 < before {
            return Err(failure(&format!("{name} did not reach all the entries")));
        }
        self.time(&format!("{name}, undo"), |session| session.undo())?;
        self.time(&format!("{name}, redo"), |session| session.redo())?;
        self.window.session_mut()?.undo()?;
        self.window.come_to_rest()
    }

    fn time(&mut self, name: &str, edit: impl FnOnce(&mut Session) -> Result<()>) -> Result<()> {
        let before = Usage::now()?;
        edit(self.window.session_mut()?)?;
        self.window.come_to_rest()?;
        self.costs.push((name.to_owned(), Usage::now()?.since(before)));
        Ok(())
    }
}

/// The place before each [`WORD`].
fn occurrences(session: &Session) -> Vec<Position> {
    let tree = session.tree();
    let texts = tree.descendants(NodeId::ROOT).filter(|&node| tree.kind(node) == NodeKind::Text);
    let in_text = |node| {
        tree.text(node).match_indices(WORD).map(move |(offset, _)| Position::Text { node, offset })
    };
    texts.flat_map(in_text).collect()
}
