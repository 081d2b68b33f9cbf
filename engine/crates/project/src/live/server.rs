//! One conversation: the files being edited, their one history, and the result that follows them.

use std::io::{self, Write};
use std::path::Path;

use url::Url;

use super::reply::ReplyWriter;
use super::request::{Action, Request, past_end, refusal};
use super::source_edit;
use crate::take_messages;
use recto_tree::{Error, Result};
use recto_tree::{NodeId, NodeKind};
use recto_xml::{Document, Loader, SaveBatch};
use recto_xslt::{Mode, Options, Origin, OutputId, Parameter, Stylesheet, Transformation, Update};

/// The engine's side of `recto live`.
pub struct Server {
    /// The source, then each stylesheet module that a request has named.
    files: Vec<Document>,
    loader: Loader,
    parameters: Vec<(String, Parameter)>,
    done: Vec<Step>,
    undone: Vec<Step>,
    transformation: Transformation,
    /// Why the stylesheet does not compile as it now stands.
    compile_error: Option<Error>,
    /// Why the last update failed, if it did.
    failure: Option<Error>,
    /// Why `save` is refused, if it is.
    save_refusal: Option<&'static str>,
}

/// One step of the history.
enum Step {
    /// A step in the history of the file with this index.
    Edit(usize),
    /// A parameter, and the value that undoing or redoing the step gives it.
    Parameter(String, Option<Parameter>),
}

/// The index of the source among the files.
const SOURCE: usize = 0;

impl Server {
    /// A server that has not run yet. `loader` reads the stylesheet modules that are edited.
    pub fn new(
        source: Document,
        stages: Vec<Stylesheet>,
        mut options: Options,
        loader: Loader,
    ) -> Self {
        options.mode = Mode::Live;
        Self {
            parameters: options.parameters.clone(),
            transformation: Transformation::new(stages, source.tree().clone(), options),
            files: vec![source],
            loader,
            done: Vec::new(),
            undone: Vec::new(),
            compile_error: None,
            failure: None,
            save_refusal: None,
        }
    }

    /// Makes `save` an error with this message.
    pub fn forbid_saving(&mut self, reason: &'static str) {
        self.save_refusal = Some(reason);
    }

    /// Brings the result up to date.
    pub fn update(&mut self) -> Result<Update> {
        self.compile_error.clone().map_or_else(|| self.transformation.update(), Err)
    }

    /// Writes the first reply, which builds the whole result, from the first update.
    pub fn open(&mut self, update: Result<Update>, out: &mut dyn Write) -> io::Result<()> {
        let mut json = ReplyWriter::new(out);
        self.report(update, &mut json);
        json.finish()
    }

    /// Carries out the request on one line, and writes the line that answers it.
    pub fn answer(&mut self, request: &[u8], out: &mut dyn Write) -> io::Result<()> {
        let mut json = ReplyWriter::new(out);
        if let Err(error) = Request::parse(request).and_then(|r| self.execute(r, &mut json)) {
            json.raw(r#"{"error":"#).value(&error.to_string());
        }
        json.finish()
    }

    /// The transformation, as of the last reply.
    pub fn transformation(&self) -> &Transformation {
        &self.transformation
    }

    /// Why the result is not up to date, if it is not.
    pub fn failure(&self) -> Option<&Error> {
        self.failure.as_ref()
    }

    /// Writes all of the reply but its closing brace, or on an error nothing.
    fn execute(&mut self, request: Request, json: &mut ReplyWriter) -> Result<()> {
        match request.action {
            Action::Origin { id, at } => return self.origin(NodeId::from_index(id), at, json),
            Action::Save => return self.save(json),
            Action::Undo => {
                let step = self.done.pop().ok_or_else(|| refusal("there is nothing to undo"))?;
                let step = self.reverse(step, Document::undo);
                self.undone.push(step);
            }
            Action::Redo => {
                let step = self.undone.pop().ok_or_else(|| refusal("there is nothing to redo"))?;
                let step = self.reverse(step, Document::redo);
                self.done.push(step);
            }
            Action::Param { name, value } => {
                let step = self.set_parameter(name, value.map(Parameter::String));
                self.record(step);
            }
            edit => {
                let file = request.sheet.map_or(Ok(SOURCE), |sheet| self.module(&sheet))?;
                source_edit::apply(&mut self.files[file], &edit)?;
                self.forward_edits(file);
                self.record(Step::Edit(file));
            }
        }
        let update = self.update();
        self.report(update, json);
        Ok(())
    }

    fn record(&mut self, step: Step) {
        self.done.push(step);
        self.undone.clear();
    }

    /// Undoes or redoes a step, and gives the step that reverses this.
    fn reverse<T>(&mut self, step: Step, undo_or_redo: fn(&mut Document) -> T) -> Step {
        match step {
            Step::Edit(file) => {
                undo_or_redo(&mut self.files[file]);
                self.forward_edits(file);
                step
            }
            Step::Parameter(name, value) => self.set_parameter(name, value),
        }
    }

    fn set_parameter(&mut self, name: String, value: Option<Parameter>) -> Step {
        let old = self.parameters.extract_if(.., |(known, _)| *known == name).last();
        self.parameters.extend(value.clone().map(|value| (name.clone(), value)));
        self.transformation.set_parameter(&name, value);
        Step::Parameter(name, old.map(|(_, value)| value))
    }

    /// Tells the transformation of the latest edits to a file.
    fn forward_edits(&mut self, file: usize) {
        let edits = self.files[file].take_edits();
        if file == SOURCE {
            return self.transformation.edit(&edits);
        }
        // The edit may import a module that was edited earlier, and is read from its file again.
        let in_use = self.transformation.modules();
        let unused = self.files[1..].iter().filter(|module| !in_use.contains(module.url()));
        for module in std::iter::once(&self.files[file]).chain(unused) {
            self.compile_error =
                self.transformation.replace_module(module.url(), module.snapshot()).err();
        }
    }

    /// The index of the module that `sheet` names, which is opened when it is first named.
    fn module(&mut self, sheet: &str) -> Result<usize> {
        let named = self.loader.resolve(sheet, None)?;
        let mut open = self.files.iter().enumerate().skip(1);
        if let Some((index, _)) = open.find(|(_, file)| is_same_file(file.url(), &named)) {
            return Ok(index);
        }
        let modules = self.transformation.modules();
        let url = modules.iter().find(|url| **url == named);
        let url = url.or_else(|| modules.iter().find(|url| is_same_file(url, &named)));
        let url = url.ok_or_else(|| refusal(format!("{sheet} is no module of the stylesheet")))?;
        self.files.push(Document::open(url, &self.loader.for_modules())?);
        Ok(self.files.len() - 1)
    }

    /// Writes the patches and messages of an update.
    fn report(&mut self, update: Result<Update>, json: &mut ReplyWriter) {
        let mut messages = take_messages(&mut self.transformation);
        self.failure = update.as_ref().err().cloned();
        json.raw(r#"{"patches":"#);
        match update {
            Ok(update) => {
                let main = update.patches.iter().filter(|(output, _)| *output == OutputId::MAIN);
                json.patches(main.map(|(_, edit)| edit));
                json.raw(r#","units":"#).value(&update.units_run);
            }
            Err(error) => {
                json.raw(r#"[],"failed":true"#);
                messages.push(error);
            }
        }
        if !messages.is_empty() {
            let lines: Vec<String> = messages.iter().map(Error::to_string).collect();
            json.raw(r#","messages":"#).value(&lines);
        }
    }

    fn save(&mut self, json: &mut ReplyWriter) -> Result<()> {
        self.save_refusal.map_or(Ok(()), |reason| Err(refusal(reason)))?;
        let mut changed: Vec<_> = self.files.iter_mut().filter(|file| file.is_modified()).collect();
        if let Some(file) = changed.iter().find(|file| file.url().scheme() != "file") {
            return Err(refusal(format!("{} is not a file that can be saved", file.url())));
        }
        let mut batch = SaveBatch::default();
        let staged = changed.iter().map(|file| file.stage_save(&mut batch));
        let staged: Vec<_> = staged.collect::<Result<_>>()?;
        let written = batch.commit()?;
        for (file, staged) in changed.iter_mut().zip(staged) {
            file.finish_save(staged);
        }
        let names: Vec<String> = written.iter().map(|path| path.display().to_string()).collect();
        json.raw(r#"{"patches":[],"saved":"#).value(&names);
        Ok(())
    }

    fn origin(&mut self, node: NodeId, at: usize, json: &mut ReplyWriter) -> Result<()> {
        let result = self.transformation.outputs().next().map(|main| main.tree);
        let text = result
            .filter(|result| result.contains(node) && result.kind(node) == NodeKind::Text)
            .ok_or_else(|| refusal(format!("the result has no text node {}", node.index())))?
            .text(node);
        let (byte, _) = text.char_indices().nth(at).ok_or_else(|| past_end(text))?;
        json.raw(r#"{"patches":[],"origin":"#);
        match self.source_of(node, byte) {
            Some((path, at)) => {
                json.raw(r#"{"node":"#).value(&path).raw(r#","at":"#).value(&at).raw("}")
            }
            None => json.raw("null"),
        };
        Ok(())
    }

    /// The path and character offset at which a byte of result text was written.
    fn source_of(&mut self, node: NodeId, byte: usize) -> Option<(String, usize)> {
        let Origin::Source { node, offset } =
            self.transformation.origin(OutputId::MAIN, node, byte)?
        else {
            return None;
        };
        let source = Some(self.files[SOURCE].tree()).filter(|source| source.contains(node))?;
        Some((recto_xpath::path_of(source, node), source.text(node).get(..offset)?.chars().count()))
    }
}

fn is_same_file(a: &Url, b: &Url) -> bool {
    let real = |url: &Url| Path::canonicalize(&url.to_file_path().ok()?).ok();
    a == b || real(a).is_some_and(|path| Some(path) == real(b))
}
