//! File > Publish.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_project::publish::{self, Report};
use recto_session::options_with;
use recto_ui::widgets::counted;

use super::background::Background;
use super::background::Finished;
use crate::window::commands::action::{Action, FileAction};
use crate::window::dialogs::{Dialog, Question};
use crate::window::messages::Messages;
use crate::window::messages::{Banner, Notice};
use crate::window::screens::Screen;

pub struct PublishHandler<'a> {
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub background: &'a Background,
}

impl PublishHandler<'_> {
    /// Publishes, or asks first if the site would lack a part of the document.
    pub fn publish_if_whole(&mut self, folder: PathBuf) -> Result<()> {
        let problems = self.screen.session()?.document().problems();
        let Some(omission) = publish::first_omission(&problems) else {
            return self.publish(folder);
        };
        let question = Question::new(format!("The site would lack it.\n\n{omission}"))
            .answer("Cancel", Action::CloseDialog)
            .answer("Publish Anyway", FileAction::PublishAnyway(folder));
        self.messages.open_dialog(Dialog::new("A part of the document is missing", question));
        Ok(())
    }

    pub fn publish(&mut self, folder: PathBuf) -> Result<()> {
        let session = self.screen.session()?;
        let presentation = session.presentation();
        let stages = presentation.stages(session.document(), session.loader())?;
        let source = session.tree().clone();
        let loader = session.loader().clone();
        let files = session.document().files();
        let parameters = presentation.config.parameters.clone();
        self.messages.notify(Notice::info("Publishing…"));
        self.background.spawn(move || {
            let options = options_with(parameters);
            let report = publish::publish(source, &files, &stages, options, &loader, &folder);
            Finished::Publishing { folder, report }
        })
    }

    pub fn finish_publishing(&mut self, folder: PathBuf, report: Result<Report>) -> Result<()> {
        self.messages.clear_notice();
        let report = report?;
        log::info!("published {} files to {}", report.files.len(), folder.display());
        self.messages.open_banner(summary(report, &folder));
        if let Ok(workbench) = self.screen.workbench_mut() {
            workbench.set_published_to(folder);
        }
        Ok(())
    }
}

fn summary(report: Report, folder: &Path) -> Banner {
    let files = counted(report.files.len(), "file", "files");
    let mut text = format!("Published {files} to {}.", folder.display());
    if let Some(first) = report.warnings.first() {
        let warnings = counted(report.warnings.len(), "warning", "warnings");
        text += &format!(" {warnings}, the first: {first}");
    }
    let banner = Banner::info(text);
    match report.start.and_then(|page| recto_xml::file_url(&page).ok()) {
        Some(page) => banner.with_button("Open in Browser", FileAction::OpenSite(page)),
        None => banner,
    }
}
