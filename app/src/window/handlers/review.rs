//! Stepping through the changes since a commit, and reverting one.

use recto_engine::Result;
use recto_session::{Comparison, refusal};

use super::edit::EditHandler;
use crate::session::Session;
use crate::window::commands::action::EditAction;
use crate::window::commands::review::ReviewAction;
use crate::window::panes::review::at_selection;
use crate::window::workbench::reveal_selection;

impl EditHandler<'_> {
    pub fn run_review(&mut self, action: ReviewAction) -> Result<()> {
        let workbench = self.screen.workbench_mut()?;
        let review = workbench.review_mut();
        review.is_open = action != ReviewAction::Toggle || !review.is_open;
        match action {
            ReviewAction::Toggle => {}
            ReviewAction::Since(revision) => review.revision = revision,
            ReviewAction::Next => step(workbench.session_mut(), true)?,
            ReviewAction::Previous => step(workbench.session_mut(), false)?,
            ReviewAction::Revert => {
                let session = workbench.session();
                let index =
                    at_selection(session).ok_or_else(|| refusal("There is no change here"))?;
                let (selection, command) =
                    comparison(session)?.reverting(index, session.document())?;
                self.run_edit(EditAction::At(selection, command))?;
            }
        }
        Ok(())
    }
}

/// Selects the next or the previous change. After the last comes the first.
fn step(session: &mut Session, is_forward: bool) -> Result<()> {
    let tree = session.tree();
    let all = comparison(session)?.differences();
    let caret = session.selection().ordered(tree).0;
    let earlier = all.iter().filter(|difference| {
        difference.selection.is_in(tree) && difference.selection.anchor.compare(caret, tree).is_lt()
    });
    let index = match at_selection(session) {
        Some(current) if is_forward => current + 1,
        Some(current) => current + all.len() - 1,
        None if is_forward => earlier.count(),
        None => (earlier.count() + all.len()).saturating_sub(1),
    };
    let next = index.checked_rem(all.len()).map(|index| all[index].selection);
    let next =
        next.filter(|next| next.is_in(tree)).ok_or_else(|| refusal("There are no changes"))?;
    session.select(next);
    reveal_selection(session);
    Ok(())
}

fn comparison(session: &Session) -> Result<&Comparison> {
    let comparison = session.comparison().filter(|comparison| comparison.generation() > 0);
    let comparison = comparison.ok_or_else(|| refusal("The changes are still being found"))?;
    comparison.failure().map_or(Ok(comparison), |error| Err(error.clone()))
}
