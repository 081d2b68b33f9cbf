//! Finding text in all the documents of a project.

use std::path::PathBuf;

use recto_author::{MatchContext, Position, Query, Search, Selection};
use recto_engine::{Error, Result};
use recto_xml::Document;
use rustc_hash::FxHashSet;
use url::Url;

use super::reading::{Reader, Scope};
use super::task::{Reporter, Task};
use crate::support::waker::Waker;

/// Nobody reads a longer list.
const MOST_HITS: usize = 5000;

/// A search under way, or finished. A match in a file that several documents include is listed once.
pub struct ProjectSearch {
    pub query: Query,
    /// Those of one file follow each other, unless another document shows more of it.
    pub hits: Vec<Hit>,
    /// The documents that could not be searched.
    pub failures: Vec<Error>,
    task: Task<Result<Vec<Hit>>>,
}

/// One match.
#[derive(Clone, Debug, PartialEq)]
pub struct Hit {
    /// The main document in which it was found, and its index among the matches there.
    pub document: PathBuf,
    pub index: usize,
    /// The real path of the file that it is written in.
    pub file: PathBuf,
    pub line: u32,
    pub context: MatchContext,
}

/// Where a match is written.
pub struct MatchPlace<'a> {
    pub file: &'a Url,
    pub line: u32,
    key: PlaceKey,
}

/// Tells a match from the others in its file, in whichever document it is found.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct PlaceKey {
    /// Those of the start of its node, or of its file if the node starts in another.
    line: u32,
    column: u32,
    offset: usize,
}

impl ProjectSearch {
    pub fn start(scope: Scope, query: Query, waker: &Waker) -> Result<Self> {
        let search = Search::new(&query)?;
        let task = Task::start(waker, move |reporter| search_all(scope, &search, reporter));
        Ok(Self { query, hits: Vec::new(), failures: Vec::new(), task })
    }

    pub fn poll(&mut self) {
        while let Some(news) = self.task.next_report() {
            match news.flatten() {
                Ok(hits) => self.hits.extend(hits),
                Err(error) => self.failures.push(error),
            }
        }
    }

    pub fn is_finished(&self) -> bool {
        self.task.is_finished()
    }

    /// Whether the search stopped because the list is long enough.
    pub fn is_cut_short(&self) -> bool {
        self.hits.len() >= MOST_HITS
    }
}

impl Hit {
    /// Its index among the matches of its document, which may have been edited since.
    pub fn find_among(&self, document: &Document, matches: &[Selection]) -> Option<usize> {
        let mut indices: Vec<usize> = (0..matches.len()).collect();
        indices.sort_by_key(|index| index.abs_diff(self.index));
        let is_same =
            |&&index: &&usize| MatchContext::of(document.tree(), matches[index]) == self.context;
        indices.iter().find(is_same).or(indices.first()).copied()
    }
}

impl<'a> MatchPlace<'a> {
    pub fn of(document: &'a Document, found: Selection) -> Self {
        let node = found.anchor.node();
        let offset = if let Position::Text { offset, .. } = found.anchor { offset } else { 0 };
        // A text node may run on into an included file, or into an entity's.
        let origins = document.text_origins(node);
        let origin = origins.iter().find(|origin| origin.range.contains(&offset));
        let file = origin.map_or(document.file_of(node), |origin| origin.file);
        let in_file = origins.iter().find(|origin| origin.file == file);
        let start = in_file.map_or(0, |origin| origin.range.start);
        let location = document.location(node).filter(|_| start == 0);
        let (line, column) = location.map_or((1, 1), |place| (place.line, place.column));
        let breaks = document.tree().text(node)[start..offset].matches('\n').count() as u32;
        Self { file, line: line + breaks, key: PlaceKey { line, column, offset: offset - start } }
    }
}

fn search_all(scope: Scope, search: &Search, reporter: &Reporter<Result<Vec<Hit>>>) -> Result<()> {
    let mut reader = Reader::new(scope);
    let mut seen = FxHashSet::default();
    for path in reader.main_documents() {
        let room = MOST_HITS - seen.len();
        if room == 0 {
            break;
        }
        let hits = reader.read(&path).map(|document| {
            let hit = |(index, found)| {
                let MatchPlace { file, line, key } = MatchPlace::of(&document, found);
                let file = reader.real_path(file);
                seen.insert((file.clone(), key)).then(|| {
                    let context = MatchContext::of(document.tree(), found);
                    Hit { document: path.clone(), index, file, line, context }
                })
            };
            search.matches(&document).into_iter().enumerate().filter_map(hit).take(room).collect()
        });
        reporter.report(hits)?;
    }
    Ok(())
}
