//! What each unit read, indexed back from the thing read to its readers.
//!
//! A unit has one entry for each *subject* that it read. The questions that it asked of one node
//! share an entry, as an interned set; so do all the declarations that it used. Subjects are
//! hashed, and a collision can only make a unit run again in vain.
//!
//! A node with many children is *crowded*: each of them may ask it something, and an edit to one
//! should not go through all those entries. So there each question is a subject of its own.

use std::hash::{BuildHasher, Hash};
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::unit::UnitId;
use crate::fragment::mix;
use recto_tree::{ExpandedName, NodeId};
use recto_xpath::{Class, Node, Question, TreeId};

/// One read, while its unit is still running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Read {
    subject: u64,
    code: QuestionCode,
}

/// A question as a number: its kind in the top four bits, then its name or class.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct QuestionCode(u32);

/// The entries of one unit.
#[derive(Clone, Copy)]
pub struct ReadList(u32);

const NONE: u32 = u32::MAX;
const KIND_SHIFT: u32 = 28;

impl QuestionCode {
    /// The subject alone says what was read.
    const WHOLE: Self = Self(NONE);

    const ATTRIBUTE: u32 = 0;
    const ATTRIBUTES: u32 = 1;
    const INHERITED: u32 = 2;
    const CHILDREN: u32 = 3;
    const PRECEDING_SIBLINGS: u32 = 4;
    const FOLLOWING_SIBLINGS: u32 = 5;
    const PREVIOUS_SIBLING: u32 = 6;
    const NEXT_SIBLING: u32 = 7;
    const DESCENDANTS: u32 = 8;
    const TEXT: u32 = 9;
    const SUBTREE: u32 = 10;

    /// Kinds from this on get a subject of their own: many units ask them of the same node, and
    /// every edit below that node has to look them up.
    const FIRST_WIDE: u32 = Self::DESCENDANTS;

    /// This attribute on any ancestor.
    pub fn inherited(name: ExpandedName) -> Self {
        Self(Self::INHERITED << KIND_SHIFT | name.index())
    }

    /// The code for this attribute on any ancestor, if this asks for one attribute.
    pub fn as_inherited(self) -> Option<Self> {
        (self.kind() == Self::ATTRIBUTE).then_some(Self(Self::INHERITED << KIND_SHIFT | self.0))
    }

    pub fn is_about_siblings(self) -> bool {
        matches!(self.kind(), Self::PRECEDING_SIBLINGS..=Self::NEXT_SIBLING)
    }

    fn kind(self) -> u32 {
        self.0 >> KIND_SHIFT
    }
}

impl From<Question> for QuestionCode {
    #[inline]
    fn from(question: Question) -> Self {
        let class = |class| match class {
            Class::Any => 0,
            Class::Element => 1,
            Class::Text => 2,
            Class::Other => 3,
            Class::Named(name) => 4 + name.index(),
        };
        let (kind, detail) = match question {
            Question::Attribute(name) => (Self::ATTRIBUTE, name.index()),
            Question::Attributes => (Self::ATTRIBUTES, 0),
            Question::Children(of) => (Self::CHILDREN, class(of)),
            Question::PrecedingSiblings(of) => (Self::PRECEDING_SIBLINGS, class(of)),
            Question::FollowingSiblings(of) => (Self::FOLLOWING_SIBLINGS, class(of)),
            Question::PreviousSibling(of) => (Self::PREVIOUS_SIBLING, class(of)),
            Question::NextSibling(of) => (Self::NEXT_SIBLING, class(of)),
            Question::Descendants(of) => (Self::DESCENDANTS, class(of)),
            Question::Text => (Self::TEXT, 0),
            Question::Subtree => (Self::SUBTREE, 0),
        };
        Self(kind << KIND_SHIFT | detail)
    }
}

impl Read {
    #[inline]
    pub fn node(node: Node, code: impl Into<QuestionCode>) -> Self {
        let subject = u64::from(node.tree.0) << 32 | node.id.index() as u64;
        let code = code.into();
        match code.kind() < QuestionCode::FIRST_WIDE {
            true => Self { subject, code },
            false => Self { subject: mix(subject, code.0.into()), code: QuestionCode::WHOLE },
        }
    }

    /// What a unit put out.
    pub fn output(unit: UnitId) -> Self {
        Self::whole((0, unit))
    }

    /// The value of a top-level variable that depends on a document.
    pub fn global(stage: u8, name: ExpandedName) -> Self {
        Self::whole((1, stage, name))
    }

    /// The nodes with one value of a key.
    pub fn key(key: impl Hash, value: &str) -> Self {
        Self::whole((2, key, value))
    }

    /// Which version of its output a constructed element shows.
    pub fn version(element: Node) -> Self {
        Self::whole((3, element))
    }

    /// The part of a list that comes before a node, where `list` is the read of all of it.
    pub(super) fn before(list: Self, node: NodeId) -> Self {
        Self::whole((4, list, node))
    }

    /// Something in the stylesheet, by its number in the table of those used.
    #[inline]
    pub(super) fn declaration(number: u32) -> Self {
        Self { subject: u64::MAX, code: QuestionCode(number) }
    }

    /// The node that was asked, if this is one of the questions that share an entry.
    pub(super) fn asked(self) -> Option<Node> {
        let tree = TreeId((self.subject >> 32) as u32);
        let id = NodeId::from_index(self.subject as u32);
        (self.code != QuestionCode::WHOLE && !self.is_declaration()).then(|| Node::new(tree, id))
    }

    /// Whether this asks about one or all of an element's attributes.
    pub fn is_about_attributes_of(self, element: Node) -> bool {
        self.asked() == Some(element)
            && matches!(self.code.kind(), QuestionCode::ATTRIBUTE | QuestionCode::ATTRIBUTES)
    }

    pub(super) fn code(self) -> QuestionCode {
        self.code
    }

    pub fn is_declaration(self) -> bool {
        self.subject == u64::MAX
    }

    fn whole(subject: impl Hash) -> Self {
        Self { subject: mix(FxBuildHasher.hash_one(subject), 1), code: QuestionCode::WHOLE }
    }

    /// The same read with a subject of its own.
    fn apart(self) -> Self {
        Self { subject: mix(self.subject, self.code.0.into()), ..self }
    }

    fn hashed(self) -> u32 {
        mix(self.subject, 2) as u32
    }
}

impl Default for ReadList {
    fn default() -> Self {
        Self(NONE)
    }
}

#[derive(Clone, Copy)]
struct Entry {
    subject: u32,
    set: u32,
    unit: UnitId,
    /// The other entries with this subject.
    previous: u32,
    next: u32,
    /// The unit's next entry, or the next free one.
    sibling: u32,
}

#[derive(Default)]
pub struct ReadIndex {
    entries: Vec<Entry>,
    free: ReadList,
    heads: FxHashMap<u32, u32>,
    sets: Vec<Rc<[QuestionCode]>>,
    set_numbers: FxHashMap<Rc<[QuestionCode]>, u32>,
    /// Every code in a set: an edit need not look for the readers of any other.
    asked: FxHashSet<QuestionCode>,
    has_crowded_nodes: bool,
}

impl ReadIndex {
    /// Enters a unit's reads, which are sorted and distinct.
    pub fn link(
        &mut self,
        unit: UnitId,
        reads: &[Read],
        is_crowded: impl Fn(Node) -> bool,
    ) -> ReadList {
        let mut list = NONE;
        let mut codes = Vec::new();
        for group in reads.chunk_by(|a, b| a.subject == b.subject) {
            if group[0].asked().is_some_and(&is_crowded) {
                self.has_crowded_nodes = true;
                group
                    .iter()
                    .for_each(|read| list = self.add(unit, read.apart(), &[read.code], list));
            } else {
                codes.clear();
                codes.extend(group.iter().map(|read| read.code));
                list = self.add(unit, group[0], &codes, list);
            }
        }
        ReadList(list)
    }

    /// Enters the questions about the subject of `read`, before the unit's other entries.
    #[inline]
    fn add(&mut self, unit: UnitId, read: Read, codes: &[QuestionCode], sibling: u32) -> u32 {
        let subject = read.hashed();
        let set = self.intern(codes);
        let index = if self.free.0 == NONE { self.entries.len() as u32 } else { self.free.0 };
        let next = self.heads.insert(subject, index).unwrap_or(NONE);
        let entry = Entry { subject, set, unit, previous: NONE, next, sibling };
        // `NONE` is past the end, so `get_mut` also finds the end of a list.
        match self.entries.get_mut(index as usize) {
            Some(free) => self.free.0 = std::mem::replace(free, entry).sibling,
            None => self.entries.push(entry),
        }
        if let Some(next) = self.entries.get_mut(next as usize) {
            next.previous = index;
        }
        index
    }

    pub fn unlink(&mut self, ReadList(mut index): ReadList) {
        while let Some(&Entry { subject, previous, next, sibling, .. }) =
            self.entries.get(index as usize)
        {
            if let Some(next) = self.entries.get_mut(next as usize) {
                next.previous = previous;
            }
            match self.entries.get_mut(previous as usize) {
                Some(previous) => previous.next = next,
                None if next == NONE => _ = self.heads.remove(&subject),
                None => _ = self.heads.insert(subject, next),
            }
            self.entries[index as usize].sibling = std::mem::replace(&mut self.free.0, index);
            index = sibling;
        }
    }

    pub fn was_ever_asked(&self, code: QuestionCode) -> bool {
        self.asked.contains(&code)
    }

    /// Visits the units that made this read, and says how many entries that took going through.
    #[inline]
    pub fn for_each_reader(&self, read: Read, mut visit: impl FnMut(UnitId)) -> usize {
        let mut length = 0;
        // The node may have been crowded when some asked, and not when others did.
        let apart = (self.has_crowded_nodes && read.asked().is_some()).then(|| read.apart());
        for entry in [read].into_iter().chain(apart).flat_map(|read| self.entries_of(read)) {
            length += 1;
            if self.sets[entry.set as usize].binary_search(&read.code).is_ok() {
                visit(entry.unit);
            }
        }
        length
    }

    /// The units that used any of these declarations, each with the first that it used.
    pub fn users(&self, numbers: &[u32]) -> Vec<(UnitId, u32)> {
        let first = |set: &[QuestionCode]| {
            numbers.iter().copied().find(|&number| set.binary_search(&QuestionCode(number)).is_ok())
        };
        // Many units share a set, so each set is searched once.
        let mut by_set = vec![None; self.sets.len()];
        let entries = self.entries_of(Read::declaration(0)).filter(|_| !numbers.is_empty());
        entries
            .filter_map(|entry| {
                let set = entry.set as usize;
                Some((entry.unit, (*by_set[set].get_or_insert_with(|| first(&self.sets[set])))?))
            })
            .collect()
    }

    pub fn bytes(&self) -> usize {
        // 56 and 16 bytes are about what a set and a head take in their tables.
        let sets: usize = self.sets.iter().map(|set| size_of_val(&**set) + 56).sum();
        size_of_val(&*self.entries) + self.heads.len() * 16 + sets
    }

    fn entries_of(&self, read: Read) -> impl Iterator<Item = &Entry> {
        let entry = |index: u32| self.entries.get(index as usize);
        let first = self.heads.get(&read.hashed()).copied().and_then(entry);
        std::iter::successors(first, move |earlier| entry(earlier.next))
    }

    fn intern(&mut self, codes: &[QuestionCode]) -> u32 {
        if let Some(&number) = self.set_numbers.get(codes) {
            return number;
        }
        let set = Rc::<[QuestionCode]>::from(codes);
        let number = self.sets.len() as u32;
        self.asked.extend(codes);
        self.sets.push(set.clone());
        self.set_numbers.insert(set, number);
        number
    }
}
