//! What can be asked of the comparison with a commit.

use super::action::Action;

#[derive(Clone, Debug, PartialEq)]
pub enum ReviewAction {
    /// Starts or ends the review.
    Toggle,
    /// Reviews the changes since what git calls this.
    Since(String),
    Next,
    Previous,
    /// Reverts the change at the selection.
    Revert,
}

impl From<ReviewAction> for Action {
    fn from(action: ReviewAction) -> Self {
        Self::Review(action)
    }
}
