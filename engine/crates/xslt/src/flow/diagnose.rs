//! Turns a run's failures and messages into diagnostics.
//!
//! The stack of templates is gathered while an error unwinds, so a run that succeeds keeps none.

use super::effects::Message;
use super::frame::Frame;
use super::transformation::Transformation;
use crate::compile::{Site, advice};
use recto_tree::{Diagnostic, Error, ErrorKind, Severity};

impl Frame<'_> {
    /// Notes that `error` came out of the instruction at `site`.
    #[cold]
    pub fn locate(&self, mut error: Error, site: Site) -> Error {
        let sheet = &self.machine.stages[usize::from(self.context.stage)].sheet;
        if error.location().is_none() {
            error = advice::at_instruction(error, sheet, site);
        }
        // Cancelling is how the editor ends most long runs, and nobody reads that stack.
        if error.kind() == ErrorKind::Cancelled {
            return error;
        }
        error.in_call(self.context.path, || {
            let (_, template, _) = self.machine.declaration_of(self.staged(site));
            (template, sheet.location(site))
        })
    }
}

impl Transformation {
    /// A message or warning with its code, and the place of the instruction that gave it.
    pub fn diagnostic(&self, message: &Message) -> Diagnostic {
        let severity = if message.is_warning { Severity::Warning } else { Severity::Message };
        Error::new(ErrorKind::Transform, &message.text)
            .with_severity(severity)
            .with_code(message.code)
            .at(self.describe(message.site).location)
            .on_node(message.source)
            .into()
    }
}
