//! The dependency graph of cells. A change spreads along it from the instructions that read the
//! source, through variables, parameters and positions, to other instructions.

use std::collections::VecDeque;

/// Cells by number. The first `instructions` of them are instructions, and the rest only pass a
/// change on.
#[derive(Clone, Debug, Default)]
pub struct DependencyGraph {
    pub instructions: usize,
    /// For each cell, the cells that depend on it.
    pub dependents: Vec<Vec<usize>>,
}

impl DependencyGraph {
    /// The instructions that a change in `starts` may reach, in order.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let masks = self.spread(starts.into_iter().map(|cell| (cell, 1)));
        (0..self.instructions).filter(|&instruction| masks[instruction] != 0).collect()
    }

    /// The instructions among `starts`, and those that depend directly on the other starts, in
    /// order.
    pub fn nearest(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let through = |cell: usize| {
            if cell < self.instructions { vec![cell] } else { self.dependents[cell].clone() }
        };
        let mut found: Vec<usize> =
            starts.into_iter().flat_map(through).filter(|&cell| cell < self.instructions).collect();
        found.sort_unstable();
        found.dedup();
        found
    }

    /// For each list of starts: how many instructions it reaches, and how many of those are
    /// `marked`. One walk of the graph serves 128 lists, with a bit for each.
    pub fn count(&self, lists: &[Vec<usize>], marked: &[bool]) -> Vec<(usize, usize)> {
        let mut counts = vec![(0, 0); lists.len()];
        for (lists, counts) in
            lists.chunks(u128::BITS as usize).zip(counts.chunks_mut(u128::BITS as usize))
        {
            let starts = lists
                .iter()
                .enumerate()
                .flat_map(|(bit, list)| list.iter().map(move |&cell| (cell, 1 << bit)));
            // Many instructions have the same mask, so they are counted by mask before its bits are
            // gone through.
            let mut by_mask = rustc_hash::FxHashMap::<u128, (usize, usize)>::default();
            for (mask, &is_marked) in
                self.spread(starts).into_iter().zip(marked).filter(|(mask, _)| *mask != 0)
            {
                let count = by_mask.entry(mask).or_default();
                *count = (count.0 + 1, count.1 + usize::from(is_marked));
            }
            for (mask, (all, marked)) in by_mask {
                for (_, count) in
                    counts.iter_mut().enumerate().filter(|(bit, _)| mask >> bit & 1 == 1)
                {
                    *count = (count.0 + all, count.1 + marked);
                }
            }
        }
        counts
    }

    /// For each cell, the union of the masks of the starts that reach it.
    fn spread(&self, starts: impl Iterator<Item = (usize, u128)>) -> Vec<u128> {
        let mut masks = vec![0; self.dependents.len()];
        let mut is_queued = vec![false; self.dependents.len()];
        let mut queue = VecDeque::new();
        for (cell, mask) in starts {
            masks[cell] |= mask;
            queue.push_back(cell);
        }
        while let Some(cell) = queue.pop_front() {
            is_queued[cell] = false;
            for &dependent in &self.dependents[cell] {
                if masks[cell] & !masks[dependent] != 0 {
                    masks[dependent] |= masks[cell];
                    queue.extend(
                        (!std::mem::replace(&mut is_queued[dependent], true)).then_some(dependent),
                    );
                }
            }
        }
        masks
    }
}
