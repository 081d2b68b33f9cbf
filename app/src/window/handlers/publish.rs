//! File > Publish, and Page > Open Page in Browser.

use std::path::{Path, PathBuf};

use recto_engine::Result;
use recto_project::publish::{self, Report};
use recto_session::stored::io_error;
use recto_session::{options_with, refusal};
use recto_ui::widgets::counted;
use tempfile::TempDir;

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
    pub browser_folder: &'a mut Option<TempDir>,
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
        self.write_site(folder, |folder, report| Finished::Publishing { folder, report })
    }

    pub fn open_in_browser(&mut self) -> Result<()> {
        let parent = match &mut *self.browser_folder {
            Some(parent) => parent,
            none => none.insert(private_folder()?),
        };
        // A folder for each time, so that no page of another document or an older state is in it.
        let folder = tempfile::tempdir_in(&parent);
        let folder = folder.map_err(|error| io_error("write", parent.path(), &error))?.keep();
        let shown = self.screen.session()?.presentation().page.shown_href();
        let page = shown.map(|href| folder.join(href));
        self.write_site(folder, |_, report| Finished::Previewing { page, report })
    }

    /// Gives the action that shows `page`, or else the first page of the site.
    pub fn finish_previewing(
        &mut self,
        page: Option<PathBuf>,
        report: Result<Report>,
    ) -> Result<FileAction> {
        self.messages.clear_notice();
        let report = report?;
        let page = page.filter(|page| report.files.contains(page)).or(report.start);
        let page = page.ok_or_else(|| refusal("The stylesheet made no page to open"))?;
        Ok(FileAction::OpenSite(recto_xml::file_url(&page)?))
    }

    /// Publishes the document and the stylesheets as they are in the window, saved or not.
    fn write_site(
        &mut self,
        folder: PathBuf,
        finished: impl FnOnce(PathBuf, Result<Report>) -> Finished + Send + 'static,
    ) -> Result<()> {
        let session = self.screen.session()?;
        let presentation = session.presentation();
        let stages = presentation.stages(session.document(), session.loader())?;
        let source = session.tree().clone();
        let loader = session.loader().clone();
        let files = session.document().files();
        let parameters: Vec<_> = presentation.parameters().collect();
        self.messages.notify(Notice::info("Publishing…"));
        self.background.spawn(move || {
            let options = options_with(parameters);
            let report = publish::publish(source, &files, &stages, options, &loader, &folder);
            finished(folder, report)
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

/// A temporary folder that other users cannot read, since it will hold unpublished text.
fn private_folder() -> Result<TempDir> {
    let mut builder = tempfile::Builder::new();
    #[cfg(unix)]
    builder.permissions(std::os::unix::fs::PermissionsExt::from_mode(0o700));
    let made = builder.prefix("recto-").tempdir();
    made.map_err(|error| io_error("write", &std::env::temp_dir(), &error))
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
