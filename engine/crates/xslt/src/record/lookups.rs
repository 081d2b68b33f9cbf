//! Reads of the stylesheet. Looking a declaration up is a read like any other, so that an edit to
//! the stylesheet reruns only the units that used what changed.

use rustc_hash::FxHashMap;

use super::reads::Read;
use crate::compile::RuleKey;
use recto_tree::ExpandedName;
use recto_xpath::TreeId;

/// A lookup in the stylesheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lookup {
    /// Which rule matches.
    Rules(RuleKey),
    /// Which imported rule matches.
    ImportedRules(RuleKey),
    Template(ExpandedName),
    Global(ExpandedName),
    EagerGlobals,
    Key(ExpandedName),
    AttributeSet(ExpandedName),
    Function(ExpandedName),
    DecimalFormat(ExpandedName),
    /// A tree that `document()` gave.
    Document(TreeId),
    /// The index for the selector with this number.
    Selector(u32),
}

/// Numbers the lookups that were made, by stage.
#[derive(Default)]
pub(super) struct Lookups {
    table: FxHashMap<(u8, Lookup), Numbered>,
}

struct Numbered {
    number: u32,
    /// Where on the stack of reads it was last pushed.
    pushed_at: usize,
}

impl Lookups {
    /// Pushes the read, unless it is already among those from `floor` up.
    #[inline]
    pub fn record(&mut self, stage: u8, lookup: Lookup, reads: &mut Vec<Read>, floor: usize) {
        let number = self.table.len() as u32;
        let known = self.table.entry((stage, lookup)).or_insert(Numbered { number, pushed_at: 0 });
        let read = Read::declaration(known.number);
        if known.pushed_at < floor || reads.get(known.pushed_at) != Some(&read) {
            known.pushed_at = reads.len();
            reads.push(read);
        }
    }

    pub fn number(&self, stage: u8, lookup: Lookup) -> Option<u32> {
        Some(self.table.get(&(stage, lookup))?.number)
    }

    pub fn made_in(&self, stage: u8) -> impl Iterator<Item = Lookup> {
        self.table.keys().filter(move |key| key.0 == stage).map(|key| key.1)
    }
}
