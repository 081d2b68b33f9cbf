//! What no grammar can see in a CALS table: whether its cells fit its columns and rows.
//!
//! The rules are those of OASIS Technical Memorandum 9502. Stylesheets make do with such a table,
//! so its faults are warnings.

use rustc_hash::FxHashMap;

use super::message::warning;
use crate::DOCBOOK_NAMESPACE;
use recto_tree::{Diagnostic, Error, Fix, NodeId, Subject, Tree, code};

/// Whether an element lays out rows in columns of its own.
pub fn is_grid(tree: &Tree, node: NodeId) -> bool {
    matches!(docbook_name(tree, node), "tgroup" | "entrytbl")
}

/// The grids whose layout can depend on an element's name and attributes.
pub fn grids_around(tree: &Tree, element: NodeId) -> impl Iterator<Item = NodeId> {
    let is_part = move |&node: &NodeId| {
        let name = docbook_name(tree, node);
        is_grid(tree, node)
            || matches!(
                name,
                "colspec" | "spanspec" | "thead" | "tbody" | "tfoot" | "row" | "entry"
            )
    };
    tree.ancestors_or_self(element).take_while(is_part).filter(move |&node| is_grid(tree, node))
}

/// The grids whose layout can depend on which children an element has.
pub fn grids_around_children(tree: &Tree, parent: NodeId) -> impl Iterator<Item = NodeId> {
    let is_cell = docbook_name(tree, parent) == "entry";
    grids_around(tree, parent).filter(move |_| !is_cell)
}

pub fn check(tree: &Tree, grid: NodeId) -> Vec<Diagnostic> {
    let mut checker = Checker {
        tree,
        // A count that is not a number is for the grammar to report.
        column_count: number(tree, grid, "cols").filter(|&count| count > 0).unwrap_or(u64::MAX),
        columns: columns(tree, grid),
        spans: FxHashMap::default(),
        problems: Vec::new(),
    };
    for span in children_named(tree, grid, &["spanspec"]) {
        let columns = checker.range(span);
        checker.spans.insert(tree.attribute(span, "spanname").unwrap_or_default().trim(), columns);
    }
    let shared = checker.columns.clone();
    for section in children_named(tree, grid, &["thead", "tbody", "tfoot"]) {
        // A head or foot may name its columns anew.
        checker.columns.clone_from(&shared);
        checker.columns.extend(columns(tree, section));
        checker.check_section(section);
    }
    checker.problems.into_iter().map(Diagnostic::from).collect()
}

/// The first and the last of some columns, which count from 1.
#[derive(Clone, Copy)]
struct Columns {
    first: u64,
    last: u64,
}

/// A cell that reaches the row that is being checked.
struct Cell {
    columns: Columns,
    last_row: u64,
}

struct Checker<'t> {
    tree: &'t Tree,
    column_count: u64,
    columns: FxHashMap<&'t str, u64>,
    /// `None` for a span whose fault has been reported.
    spans: FxHashMap<&'t str, Option<Columns>>,
    problems: Vec<Error>,
}

impl Checker<'_> {
    fn check_section(&mut self, section: NodeId) {
        let tree = self.tree;
        let row_count = children_named(tree, section, &["row"]).count() as u64;
        let mut cells: Vec<Cell> = Vec::new();
        for (index, row) in (0..).zip(children_named(tree, section, &["row"])) {
            cells.retain(|cell| cell.last_row >= index);
            let mut next = 1;
            let mut has_misfit = false;
            for entry in children_named(tree, row, &["entry", "entrytbl"]) {
                let columns = self.named_columns(entry).unwrap_or_else(|| first_free(&cells, next));
                next = columns.last + 1;
                let last_row = index + self.more_rows(entry, row_count - index - 1);
                match self.misfit(entry, columns, &cells) {
                    None => cells.push(Cell { columns, last_row }),
                    // The rest of the row is then most likely out of place for the same reason.
                    Some(_) if has_misfit => {}
                    Some(message) => {
                        has_misfit = true;
                        self.problems.push(warning(code::TABLE_STRUCTURE, entry, message));
                    }
                }
            }
        }
    }

    fn misfit(&self, entry: NodeId, columns: Columns, cells: &[Cell]) -> Option<String> {
        let name = self.tree.name(entry);
        if columns.last > self.column_count {
            let Columns { last, .. } = columns;
            let count = self.column_count;
            return Some(format!(
                "<{name}> reaches column {last}, but the table has cols=\"{count}\""
            ));
        }
        let other = cells.iter().find(|cell| cell.columns.overlaps(columns))?;
        let column = columns.first.max(other.columns.first);
        Some(format!("<{name}> overlaps another cell in column {column}"))
    }

    /// How many of the rows below a cell it covers.
    fn more_rows(&mut self, entry: NodeId, rows_below: u64) -> u64 {
        let wanted = number(self.tree, entry, "morerows").unwrap_or(0);
        if wanted > rows_below {
            let message = format!(
                "morerows=\"{wanted}\" reaches past the last row; it can be at most {rows_below}"
            );
            self.problems.push(self.about_attribute(entry, "morerows", message));
        }
        wanted.min(rows_below)
    }

    /// The columns that a cell asks for by name, if they exist.
    fn named_columns(&mut self, entry: NodeId) -> Option<Columns> {
        let Some(name) = self.tree.attribute(entry, "spanname") else { return self.range(entry) };
        let span = self.spans.get(name.trim()).copied();
        if span.is_none() {
            let known = self.spans.keys().copied();
            self.problems.push(self.unknown_name(entry, "spanname", "spanspec", known));
        }
        span.flatten()
    }

    /// The columns from `namest`, or else `colname`, to `nameend`.
    fn range(&mut self, element: NodeId) -> Option<Columns> {
        let [start, only, end] =
            ["namest", "colname", "nameend"].map(|attribute| self.column(element, attribute));
        let first = start.or(only)?;
        let last = end.unwrap_or(first);
        if last < first {
            let message = format!("the span starts in column {first}, but ends in column {last}");
            self.problems.push(self.about_attribute(element, "nameend", message));
        }
        Some(Columns { first, last: last.max(first) })
    }

    fn column(&mut self, element: NodeId, attribute: &str) -> Option<u64> {
        let column = self.columns.get(self.tree.attribute(element, attribute)?.trim()).copied();
        if column.is_none() {
            let known = self.columns.keys().copied();
            self.problems.push(self.unknown_name(element, attribute, "colspec", known));
        }
        column
    }

    fn unknown_name<'k>(
        &self,
        element: NodeId,
        attribute: &str,
        declaration: &str,
        known: impl Iterator<Item = &'k str>,
    ) -> Error {
        let name = self.tree.attribute(element, attribute).unwrap_or_default();
        let message = format!("{attribute}=\"{name}\" names no <{declaration}> of this table");
        // Names such as c1 and c2 are all one slip apart, so a fix needs to be the only one.
        let fixes: Vec<Fix> = known.filter_map(|known| Fix::of_spelling(name, [known])).collect();
        (self.about_attribute(element, attribute, message).about(Subject::Word(name.into())))
            .with_fix(fixes.first().filter(|_| fixes.len() == 1).cloned())
    }

    fn about_attribute(&self, element: NodeId, name: &str, message: String) -> Error {
        let attribute =
            self.tree.attributes(element).find(|&node| self.tree.name(node).is("", name));
        warning(code::TABLE_STRUCTURE, attribute.unwrap_or(element), message)
    }
}

impl Columns {
    fn overlaps(self, other: Self) -> bool {
        self.first <= other.last && other.first <= self.last
    }
}

/// The first column from `column` on that no cell covers.
fn first_free(cells: &[Cell], mut column: u64) -> Columns {
    loop {
        let here = Columns { first: column, last: column };
        match cells.iter().find(|cell| cell.columns.overlaps(here)) {
            Some(cell) => column = cell.columns.last + 1,
            None => return here,
        }
    }
}

/// The number of each column that the children of `parent` name.
fn columns(tree: &Tree, parent: NodeId) -> FxHashMap<&str, u64> {
    let mut columns = FxHashMap::default();
    let mut column = 0;
    for colspec in children_named(tree, parent, &["colspec"]) {
        column = number(tree, colspec, "colnum").unwrap_or(column + 1);
        columns.extend(tree.attribute(colspec, "colname").map(|name| (name.trim(), column)));
    }
    columns
}

/// It has 32 bits, so that no sum of such numbers overflows.
fn number(tree: &Tree, element: NodeId, attribute: &str) -> Option<u64> {
    tree.attribute(element, attribute)?.trim().parse::<u32>().ok().map(u64::from)
}

fn children_named(tree: &Tree, parent: NodeId, names: &[&str]) -> impl Iterator<Item = NodeId> {
    tree.children(parent).filter(move |&child| names.contains(&docbook_name(tree, child)))
}

/// The name of an element of DocBook 4 or 5. For any other node it is empty.
fn docbook_name(tree: &Tree, node: NodeId) -> &'static str {
    let name = tree.name(node);
    let is_docbook = name.uri().is_empty() || name.uri() == DOCBOOK_NAMESPACE;
    if is_docbook && tree.is_element(node) { name.local() } else { "" }
}
