//! Finds the elements that lack something because a file or a declaration is missing.

use rustc_hash::FxHashSet;

use super::store::Store;
use super::syntax::{Kind, PieceId};
use recto_tree::code;

impl Store {
    /// The includes that failed, and the elements that hold one or an entity that was not expanded.
    pub fn gaps(&self) -> FxHashSet<PieceId> {
        let mut gaps = FxHashSet::default();
        for problem in self.problems.values() {
            let instance = problem.instance;
            let code = problem.error.diagnostic().code;
            let is_gap = code == code::MISSING_PART || code == code::UNDECLARED_ENTITY;
            if !is_gap || self.source_holding(instance.piece).is_none() {
                continue;
            }
            let is_element = self.syntax[instance.piece].kind == Kind::Element;
            if is_element {
                gaps.insert(instance.piece);
            }
            // An entity in an attribute's value takes nothing from the element around.
            if !is_element || code == code::MISSING_PART {
                gaps.extend(self.enclosing(instance).next().map(|outer| outer.piece));
            }
        }
        gaps
    }
}
