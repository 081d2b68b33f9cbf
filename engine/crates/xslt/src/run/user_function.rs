//! Calling a `func:function`.

use super::context::{BodyCall, Context, FocusReads};
use super::frame::{Frame, run_body};
use super::runtime::Runtime;
use crate::compile::{Program, Site, UserFunction};
use crate::fragment::{Argument, Item, Value, mix};
use recto_tree::{Error, ErrorKind, Result};
use recto_xpath::Focus;

/// What a function gave.
pub struct Returned {
    pub value: Value,
    pub focus_reads: FocusReads,
}

/// Runs a function's body. The transient trees that its value points into are left to the caller.
pub fn run_function(
    mut runtime: Runtime<'_>,
    program: &Program,
    call: BodyCall<'_>,
) -> Result<Returned> {
    let start = runtime.output().len();
    let transient = runtime.transient_count();
    runtime.function_results().push(None);
    let outcome = run_body(runtime.reborrow(), program, call);
    let value = runtime.function_results().pop().flatten().unwrap_or_else(|| Value::string(""));
    if outcome.is_err() || !runtime.holds_transient(&value) {
        runtime.release_transient(transient);
    }
    let focus_reads = outcome?;
    let mut output = runtime.output().split_off(start);
    while let Some(item) = output.pop() {
        let Item::Hole(unit) = item else {
            let name =
                runtime.pipeline().declaration_of(call.body.site.in_stage(call.context.stage));
            let message = format!("{} makes output outside func:result", name.label);
            return Err(Error::new(ErrorKind::Expression, message));
        };
        output.extend_from_slice(&runtime.look_into(unit)?.unwrap_or_default());
    }
    Ok(Returned { value, focus_reads })
}

impl Frame<'_> {
    pub(super) fn call_function(
        &mut self,
        function: &UserFunction,
        arguments: &[Argument],
        focus: Focus,
    ) -> Result<Value> {
        // Inside a predicate the function has that focus. Outside one, it shares the template's.
        let shares_focus = focus.position == 0;
        // A path says which node it is for. Only calls of functions have a path of this form.
        let place = self.runtime.identity(focus.node.tree) ^ focus.node.id.index() as u64;
        let path = mix(self.fresh_identity(focus), place.wrapping_add(focus.node.namespace.into()));
        let mut context = Context {
            node: focus.node,
            path,
            is_direct: false,
            ..self.inner_context(Site::default())
        };
        if !shares_focus {
            context.place_in_segment = 0;
            context =
                Context { position: focus.position, size: focus.size, shares_focus, ..context };
        }
        let call = BodyCall { body: &function.body, context, arguments };
        let returned = self.runtime.call_function(self.program, call)?;
        if shares_focus {
            self.focus_reads = self.focus_reads.or(returned.focus_reads);
        }
        Ok(returned.value)
    }
}
