//! Work that follows a changing input on a thread, one run at a time, so typing never waits.

use egui::Context;
use recto_session::{AsyncMemo, Promise, contain};

use crate::session::waker;

/// It has no output for an input on which the work panicked.
pub struct BackgroundJob<Input, Output>(AsyncMemo<Input, (Input, Option<Output>)>);

impl<Input, Output> Default for BackgroundJob<Input, Output> {
    fn default() -> Self {
        Self(AsyncMemo::default())
    }
}

impl<Input, Output> BackgroundJob<Input, Output>
where
    Input: Clone + PartialEq + Send + Sync + 'static,
    Output: Send + Sync + 'static,
{
    /// Sees to it that `input` gets its output. Returns whether a new output has just arrived.
    pub fn ask(&mut self, ctx: &Context, input: &Input, work: fn(&Input) -> Output) -> bool {
        let has_news = self.0.refresh(input, || {
            let input = input.clone();
            Some(Promise::compute(&waker(ctx), move || {
                let output = contain("the example", || work(&input)).ok();
                (input, output)
            }))
        });
        if has_news {
            ctx.request_repaint();
        }
        has_news
    }

    pub fn is_busy(&self) -> bool {
        self.0.is_waiting()
    }

    pub fn has_panicked(&self) -> bool {
        matches!(self.0.latest(), Some((_, None)))
    }

    /// The last output with its input, which may be out of date.
    pub fn latest(&self) -> Option<(&Input, &Output)> {
        self.0.latest().and_then(|(input, output)| Some((input, output.as_ref()?)))
    }

    pub fn answer_to(&self, input: &Input) -> Option<&Output> {
        self.latest().filter(|(done, _)| *done == input).map(|(_, output)| output)
    }
}
