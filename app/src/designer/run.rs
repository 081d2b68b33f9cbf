//! The one place where the designer's actions are carried out.

use recto_design::sources::definition::{self, Definition};
use recto_design::sources::{Buffer, Place};
use recto_engine::{NodeId, Result};
use recto_session::refusal;
use recto_ui::dialogs::Dialog;
use recto_xslt::{OutputId, Provenance};

use super::{DesignAction, DesignPane, Designer, pickers};
use crate::session::Session;

/// What the window should bring up after an action.
pub enum BringUp {
    Nothing,
    Pane(DesignPane),
    Dialog(Dialog<DesignAction>),
}

impl Designer {
    pub fn run(&mut self, action: DesignAction, session: &mut Session) -> Result<BringUp> {
        self.load_sources(session);
        match action {
            DesignAction::Inspect => {
                session.presentation_mut().clicked = Some(self.chosen_output(session)?);
                return Ok(BringUp::Pane(DesignPane::Inspector));
            }
            DesignAction::InspectNode(output, node) => {
                session.presentation_mut().clicked = Some((output, node));
                session.presentation_mut().page.reveal_result(output, node);
                return Ok(BringUp::Nothing);
            }
            DesignAction::Evaluate => {
                self.panes.xpath.wants_focus = true;
                return Ok(BringUp::Pane(DesignPane::XPath));
            }
            DesignAction::Profile(is_on) => {
                profile(session, is_on);
                return Ok(BringUp::Pane(DesignPane::Profiler));
            }
            DesignAction::ListFiles => {
                return Ok(BringUp::Dialog(pickers::file(&self.files.sources)));
            }
            DesignAction::ListTemplates => {
                let dialog = pickers::declaration(&self.files.sources, self.caret()?.file);
                return Ok(BringUp::Dialog(dialog));
            }
            DesignAction::GoToDefinition => return self.go_to_definition(session),
            DesignAction::FollowDisk => {
                return self.files.follow_disk(session).map(|()| BringUp::Nothing);
            }
            DesignAction::Peek(location) => {
                if self.files.sources.buffers[self.caret()?.file].is_installed {
                    self.files
                        .sources
                        .place_of(&location)
                        .into_iter()
                        .for_each(|place| self.panes.stylesheet.peek(place));
                }
                return Ok(BringUp::Nothing);
            }
            DesignAction::Type(file, text) => {
                self.files.sources.buffers[file].type_text(text);
                return self.files.pass_on(file, session).map(|()| BringUp::Nothing);
            }
            DesignAction::OverrideOutput => {
                let (output, node) = self.chosen_output(session)?;
                let presentation = session.presentation();
                if let Some(&Provenance::Element { site, .. }) =
                    presentation.page.provenance(output, node)
                {
                    self.to_override =
                        presentation.ask(move |running| running.describe(site).location);
                }
                return Ok(BringUp::Nothing);
            }

            DesignAction::FocusText => self.panes.stylesheet.resume(self.caret()?.range),
            DesignAction::Select(range) => self.panes.stylesheet.resume(range),
            DesignAction::Show(place) => self.panes.stylesheet.go_to(place),
            DesignAction::ShowLocation(location) => match self.files.sources.place_of(&location) {
                Some(place) => self.panes.stylesheet.go_to(place),
                None => return Ok(BringUp::Nothing),
            },
            DesignAction::ShowFile(file) => self.panes.stylesheet.return_to(file),
            DesignAction::GoBack => self.panes.stylesheet.go_back(),
            DesignAction::Find { replace } => {
                let Place { file, range } = self.caret()?;
                let selected =
                    self.files.sources.buffers[file].text().get(range).unwrap_or_default();
                self.panes.stylesheet.search.open(selected, replace);
            }
            DesignAction::FindNext { forward } => self.panes.stylesheet.search.step(forward),
            DesignAction::Send(event) => self.panes.stylesheet.send(event, self.caret()?.range),
            DesignAction::UndoOrRedo { forward } => {
                let file = self.caret()?.file;
                if let Some(offset) = self.files.sources.buffers[file].travel(forward) {
                    self.panes.stylesheet.resume(offset..offset);
                    self.files.pass_on(file, session)?;
                }
            }
            DesignAction::Revert | DesignAction::KeepEdits => {
                let file = self.caret()?.file;
                self.files.sources.buffers[file].resolve(action == DesignAction::KeepEdits)?;
                self.files.pass_on(file, session)?;
            }
            DesignAction::Override(Some(place)) => self.override_at(&place, session)?,
            DesignAction::Override(None) => self.override_at(&self.caret()?, session)?,
            DesignAction::OverrideAt(location) => {
                let place = location.and_then(|location| self.files.sources.place_of(&location));
                self.override_at(
                    &place.ok_or_else(|| refusal("A built-in rule made this"))?,
                    session,
                )?;
            }
            DesignAction::WriteParameters => self.write_parameters(session)?,
            DesignAction::Unpack => self.unpack(session)?,
            DesignAction::AddCss(rule) => self.add_css(rule.as_deref(), session)?,
        }
        Ok(BringUp::Pane(DesignPane::Stylesheet))
    }

    /// Whether there is anything for an action to do.
    pub fn is_enabled(&self, action: &DesignAction, session: &Session) -> bool {
        let buffer = self
            .panes
            .stylesheet
            .caret
            .as_ref()
            .map(|caret| &self.files.sources.buffers[caret.file]);
        match *action {
            DesignAction::UndoOrRedo { forward } => {
                buffer.is_some_and(|buffer| buffer.can_travel(forward))
            }
            DesignAction::Revert => buffer.is_some_and(Buffer::is_modified),
            DesignAction::GoBack => self.panes.stylesheet.can_go_back(),
            DesignAction::FindNext { .. } => self.panes.stylesheet.search.is_open,
            DesignAction::WriteParameters => !session.presentation().config.parameters.is_empty(),
            _ => true,
        }
    }

    fn caret(&self) -> Result<Place> {
        self.panes
            .stylesheet
            .caret
            .clone()
            .ok_or_else(|| refusal("The stylesheet could not be read"))
    }

    /// The element that was clicked, or once the caret has moved on, the one at the caret.
    fn chosen_output(&self, session: &Session) -> Result<(OutputId, NodeId)> {
        let presentation = session.presentation();
        let clicked = presentation
            .clicked
            .filter(|&clicked| self.last_click == Some((clicked, session.selection())));
        let element = clicked.and_then(|(output, node)| {
            let result = presentation.page.result(output).filter(|result| result.contains(node))?;
            Some((output, result.ancestors_or_self(node).find(|&node| result.is_element(node))?))
        });
        element.map_or_else(|| output_at_caret(session), Ok)
    }

    fn go_to_definition(&mut self, session: &Session) -> Result<BringUp> {
        let Place { file, range } = self.caret()?;
        let offset = self.files.sources.buffers[file].text().floor_char_boundary(range.start);
        match definition::find(&mut self.files.sources, file, offset, session.loader()) {
            Some(Definition::Place(place)) => self.panes.stylesheet.go_to(place),
            Some(Definition::Mode(mode)) => {
                return Ok(BringUp::Dialog(pickers::rule(&self.files.sources, &mode)));
            }
            None => return Err(refusal("There is no name with a definition at the caret")),
        }
        Ok(BringUp::Pane(DesignPane::Stylesheet))
    }
}

/// The whole run can be timed only by running it again.
fn profile(session: &mut Session, is_on: bool) {
    session.presentation_mut().profile = is_on;
    if is_on {
        return session.restart(session.presentations().active());
    }
    session.presentation().ask(|transformation| transformation.set_profiling(false));
}

/// The first element in the page that was made for the current element, or else for an ancestor.
/// If the last click was on output for that element, it says which.
fn output_at_caret(session: &Session) -> Result<(OutputId, NodeId)> {
    let presentation = session.presentation();
    let page = &presentation.page;
    let output = presentation.page.shown();
    let is_for = |node, element| matches!(page.provenance(output, node), Some(Provenance::Element { source, .. }) if *source == Some(element));
    let found = page.result(output).and_then(|result| {
        let clicked =
            presentation.clicked.filter(|&(id, node)| id == output && result.contains(node));
        session.tree().ancestors_or_self(session.current_element()).find_map(|element| {
            let near = clicked.into_iter().flat_map(|(_, node)| result.ancestors_or_self(node));
            near.chain(result.descendants(NodeId::ROOT)).find(|&node| is_for(node, element))
        })
    });
    found.map(|node| (output, node)).ok_or_else(|| refusal("Click something in the page first"))
}
