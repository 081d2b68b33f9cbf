//! Work that follows a changing input on a thread, one run at a time, so typing never waits.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{Receiver, TryRecvError, channel};

use egui::Context;

pub struct Job<Input, Output> {
    running: Option<Receiver<(Input, Option<Output>)>>,
    /// The last input that was finished, with no output if the work met a fault.
    done: Option<(Input, Option<Output>)>,
}

impl<Input, Output> Default for Job<Input, Output> {
    fn default() -> Self {
        Self { running: None, done: None }
    }
}

impl<Input: Clone + PartialEq + Send + 'static, Output: Send + 'static> Job<Input, Output> {
    /// Sees to it that `input` gets its output. Returns whether a new output has just arrived.
    pub fn ask(&mut self, ctx: &Context, input: &Input, work: fn(&Input) -> Output) -> bool {
        let has_news = match self.running.as_ref().map(Receiver::try_recv) {
            Some(Err(TryRecvError::Empty)) => return false,
            Some(Ok(done)) => {
                self.done = Some(done);
                ctx.request_repaint();
                true
            }
            _ => false,
        };
        self.running = None;
        if self.done.as_ref().is_none_or(|(done, _)| done != input) {
            let ((sender, receiver), ctx, own) = (channel(), ctx.clone(), input.clone());
            let run = move || {
                let output = catch_unwind(AssertUnwindSafe(|| work(&own))).ok();
                sender.send((own, output)).ok();
                ctx.request_repaint();
            };
            match std::thread::Builder::new().stack_size(recto_engine::flow::STACK_BYTES).spawn(run)
            {
                Ok(_) => self.running = Some(receiver),
                Err(_) => self.done = Some((input.clone(), None)),
            }
        }
        has_news
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }

    pub fn has_failed(&self) -> bool {
        matches!(self.done, Some((_, None)))
    }

    /// The last output with its input, which may be out of date.
    pub fn latest(&self) -> Option<(&Input, &Output)> {
        self.done.as_ref().and_then(|(input, output)| Some((input, output.as_ref()?)))
    }

    pub fn answer_to(&self, input: &Input) -> Option<&Output> {
        self.latest().filter(|(done, _)| *done == input).map(|(_, output)| output)
    }
}
