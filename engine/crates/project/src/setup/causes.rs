//! Tells the files that are missing from the problems that only follow from them.

use recto_tree::{Diagnostic, ErrorKind, MissingFile, NodeId, NodeKind, Tree, code, is_blank};
use rustc_hash::FxHashSet;

/// So many missing images of one folder are still named one by one.
const FEW_IMAGES: usize = 3;

/// Where a document lacks something, as `Parsed::gaps` and `Document::gaps` give it.
pub struct Gaps<'a> {
    pub tree: &'a Tree,
    pub nodes: FxHashSet<NodeId>,
}

/// The problems, with each missing file named once and its effects counted in its message.
///
/// `is_wanted` picks the problems of a part of the document. A missing file is kept wherever it is
/// named, if a wanted problem follows from it.
pub fn name_causes(
    problems: Vec<Diagnostic>,
    gaps: Option<&Gaps>,
    is_wanted: impl Fn(&Diagnostic) -> bool,
) -> Vec<Diagnostic> {
    // The editor comes here after every edit, and mostly nothing is missing.
    if problems.iter().all(|problem| problem.missing.is_none())
        && gaps.is_none_or(|gaps| gaps.nodes.is_empty())
    {
        return problems.into_iter().filter(is_wanted).collect();
    }
    let causes = Causes::among(&problems, gaps);
    let mut effects: Vec<Vec<usize>> = vec![Vec::new(); problems.len()];
    let mut is_listed = vec![false; problems.len()];
    for (index, problem) in problems.iter().enumerate().filter(|(_, problem)| is_wanted(problem)) {
        match causes.verdict(index, problem) {
            Verdict::Own => is_listed[index] = true,
            Verdict::Repeats => {}
            Verdict::Follows(cause) => effects[cause].push(index),
        }
    }
    // Without its DTD, no part of a document has been checked.
    causes.grammar.into_iter().for_each(|cause| is_listed[cause] = true);
    let listed = (0..problems.len()).filter(|&at| is_listed[at] || !effects[at].is_empty());
    let with_effects = |index: usize| {
        let mut problem = problems[index].clone();
        if let Some(&first) = effects[index].first() {
            problem.message += &summary(&problem, effects[index].len());
            problem.notes.push(format!("the next is {}", problems[first]));
        }
        problem
    };
    listed.map(with_effects).collect()
}

enum Verdict {
    Own,
    /// It says again what another problem has said of the same place.
    Repeats,
    /// It may well be mended with the problem at this index.
    Follows(usize),
}

/// The first of the problems that name each kind of missing file, by index.
struct Causes<'a> {
    problems: &'a [Diagnostic],
    gaps: Option<&'a Gaps<'a>>,
    /// All that name a missing file.
    missing: Vec<usize>,
    /// A DTD or a module of one.
    grammar: Option<usize>,
    /// That, or a file of entities.
    declarations: Option<usize>,
    /// An included file or an external entity.
    part: Option<usize>,
    /// Whether what is missing may be whole elements, with IDs.
    lacks_elements: bool,
}

impl<'a> Causes<'a> {
    fn among(problems: &'a [Diagnostic], gaps: Option<&'a Gaps>) -> Self {
        let missing: Vec<usize> =
            (0..problems.len()).filter(|&index| problems[index].missing.is_some()).collect();
        let first = |is_kind: fn(&Diagnostic, &MissingFile) -> bool| {
            missing.iter().copied().find(|&index| {
                let problem = &problems[index];
                problem.missing.as_deref().is_some_and(|file| is_kind(problem, file))
            })
        };
        Self {
            grammar: first(|_, file| is_grammar(file)),
            declarations: first(|_, file| file.has_declarations),
            part: first(|problem, _| problem.code == code::MISSING_PART),
            lacks_elements: gaps.is_some_and(Gaps::may_lack_elements),
            problems,
            gaps,
            missing,
        }
    }

    fn verdict(&self, index: usize, problem: &Diagnostic) -> Verdict {
        let is_undeclared = problem.kind == ErrorKind::Syntax
            && ([code::UNDECLARED_ENTITY, code::UNDECLARED_PREFIX].contains(&problem.code)
                || problem.message.starts_with("the parameter entity"));
        let cause = match self.gaps.zip(problem.node) {
            _ if problem.missing.is_some() => self.first_alike(problem).filter(|&at| at != index),
            _ if is_undeclared => self.declarations,
            Some((gaps, node)) if problem.kind == ErrorKind::Validity => {
                if gaps.is_in_failed_include(node) {
                    return Verdict::Repeats;
                }
                let is_effect = gaps.explains(problem, node)
                    || (problem.code == code::MISSING_ID && self.lacks_elements);
                self.grammar.or(self.part.or(self.declarations).filter(|_| is_effect))
            }
            _ => None,
        };
        cause.map_or(Verdict::Own, Verdict::Follows)
    }

    /// The first problem that is about the same file, or about the same folder of images.
    fn first_alike(&self, problem: &Diagnostic) -> Option<usize> {
        let file = problem.missing.as_deref()?;
        let is_image = problem.code == code::MISSING_ASSET;
        let folder =
            |file: &'_ MissingFile| file.address.rsplit_once('/').unzip().0.map(String::from);
        let mut alike = self.missing.iter().copied().filter(|&index| {
            let other = &self.problems[index];
            other.missing.as_deref().is_some_and(|known| match &file.public_id {
                _ if is_image => other.code == problem.code && folder(known) == folder(file),
                // Files in different folders name one DTD by different addresses.
                Some(_) => known.public_id == file.public_id,
                None => known.address == file.address,
            })
        });
        let first = alike.next();
        first.filter(|_| !is_image || alike.nth(FEW_IMAGES - 1).is_some())
    }
}

impl Gaps<'_> {
    fn is_failed_include(&self, node: NodeId) -> bool {
        self.nodes.contains(&node) && self.tree.name(node).uri().ends_with("/XInclude")
    }

    /// An include that fails stays in the tree, where no schema expects it.
    fn is_in_failed_include(&self, node: NodeId) -> bool {
        self.tree.ancestors_or_self(node).any(|outer| self.is_failed_include(outer))
    }

    /// Whether a problem is of a kind that an empty place at its node can cause.
    fn explains(&self, problem: &Diagnostic, node: NodeId) -> bool {
        let is_in_gap = self.tree.parent(node).is_some_and(|parent| self.nodes.contains(&parent));
        match problem.code {
            code::MISSING_CONTENT => self.nodes.contains(&node) || is_in_gap,
            code::MISPLACED_ELEMENT | code::ATTRIBUTE_VALUE | code::MISSING_ID => is_in_gap,
            _ => false,
        }
    }

    /// An entity in the middle of a sentence is a word, and one among elements is more of them.
    fn may_lack_elements(&self) -> bool {
        let tree = self.tree;
        let is_text = |node| tree.kind(node) == NodeKind::Text && !is_blank(tree.text(node));
        let is_own_element = |node| tree.is_element(node) && !self.is_failed_include(node);
        self.nodes.iter().any(|&gap| match self.is_failed_include(gap) {
            true => tree.attribute(gap, "parse") != Some("text"),
            false => tree.children(gap).any(is_own_element) && !tree.children(gap).any(is_text),
        })
    }
}

fn is_grammar(file: &MissingFile) -> bool {
    let public = file.public_id.as_deref().unwrap_or_default();
    let is_named_so = [".dtd", ".mod"].iter().any(|ending| file.address.ends_with(ending));
    file.has_declarations
        && (is_named_so || public.contains("//DTD ") || public.contains("//ELEMENTS "))
}

fn summary(cause: &Diagnostic, effects: usize) -> String {
    match effects {
        _ if cause.code == code::MISSING_ASSET => format!(", nor {effects} more of that folder"),
        1 => " (1 more problem may follow from this)".into(),
        _ => format!(" ({effects} more problems may follow from this)"),
    }
}
