//! Asking for a path, and what happens with it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use recto_author::{Command, Overview};
use recto_engine::Result;
use recto_project::{ImageBase, base_of};
use recto_session::stored::Folders;
use recto_session::stored::{self, file_name, file_name_for};
use recto_session::{options_with, refusal};
use recto_ui::dialogs::{PathKind, PathPrompt};

use super::background::Background;
use super::background::Finished;
use crate::window::commands::action::Queue;
use crate::window::commands::action::{FileAction, PathPurpose, PresentAction};
use crate::window::commands::setup::SetupPath;
use crate::window::dialogs::{Dialog, Form, Question, including};
use crate::window::input::clipboard::SystemClipboard;
use crate::window::input::os_window::OsWindow;
use crate::window::messages::Messages;
use crate::window::routing::Keyboard;
use crate::window::screens::Screen;
use crate::window::settings::UserSettings;

/// Nobody cancels a dialog this fast, so a quicker "no file" means that none was shown.
const QUICKEST_CANCEL: Duration = Duration::from_millis(900);

/// Keys wait so long for the stylesheet to show how it takes an image's address.
const LONGEST_TRIAL: Duration = Duration::from_secs(5);

const DOCUMENTS: &[&str] = &["xml", "XML", "dbk", "docbook", "sgml"];
const STYLESHEETS: &[&str] = &["xsl", "xslt"];
const TEXTS: &[&str] = &["xml", "xsl", "xslt", "ent", "css"];
const IMAGES: &[&str] = &["png", "jpg", "jpeg", "gif", "svg", "webp"];

pub struct PathHandler<'a> {
    pub folders: &'a Folders,
    pub settings: &'a mut UserSettings,
    pub screen: &'a mut Screen,
    pub messages: &'a mut Messages,
    pub background: &'a Background,
    pub keyboard: &'a mut Keyboard,
    pub clipboard: &'a mut SystemClipboard,
    pub os_window: &'a mut OsWindow,
    pub next: &'a mut Queue,
}

impl PathHandler<'_> {
    pub fn choose(&mut self, purpose: PathPurpose) -> Result<()> {
        let (title, kind, filter) = match purpose {
            PathPurpose::Open => ("Open", PathKind::Existing, ("DocBook", DOCUMENTS)),
            PathPurpose::OpenFolder => ("Open Folder", PathKind::Folder, ("", &[][..])),
            PathPurpose::SaveAs { .. } => ("Save As", PathKind::New, ("DocBook", DOCUMENTS)),
            PathPurpose::Copy(_) => ("Save a Copy", PathKind::New, ("XML and CSS", TEXTS)),
            PathPurpose::Publish => ("Publish to a Folder", PathKind::Folder, ("", &[][..])),
            PathPurpose::PastedImage => ("Save the Image", PathKind::New, ("PNG", &["png"][..])),
            PathPurpose::Image => ("Choose an Image", PathKind::Existing, ("Images", IMAGES)),
            PathPurpose::Include => ("Include a File", PathKind::Existing, ("DocBook", DOCUMENTS)),
            PathPurpose::Stylesheet | PathPurpose::Stage(_) => {
                ("Choose a Stylesheet", PathKind::Existing, ("XSLT", STYLESHEETS))
            }
            PathPurpose::Setup(SetupPath::Catalog) => (
                SetupPath::Catalog.dialog_title(),
                PathKind::Existing,
                ("Catalogs", &["xml", "cat"][..]),
            ),
            PathPurpose::Setup(ref folder) => {
                (folder.dialog_title(), PathKind::Folder, ("", &[][..]))
            }
            PathPurpose::Example(file) => {
                let kind = file.new_name().map_or(PathKind::Existing, |_| PathKind::New);
                (file.dialog_title(), kind, file.filter())
            }
        };
        let published_to = self.screen.workbench().ok().and_then(|open| open.published_to());
        let (folder, name) = match (kind, published_to) {
            _ if matches!(purpose, PathPurpose::Setup(_)) => {
                (self.starting_folder(), String::new())
            }
            _ if purpose == PathPurpose::OpenFolder => (self.starting_folder(), String::new()),
            (PathKind::Existing, _) => (self.starting_folder(), String::new()),
            (PathKind::New, _) => (self.starting_folder(), self.suggested_name(&purpose)?),
            (PathKind::Folder, None) => (self.starting_folder(), "site".into()),
            (PathKind::Folder, Some(site)) => {
                (site.parent().unwrap_or(site).into(), file_name(site))
            }
        };
        if !self.os_window.has_file_dialogs() {
            let submit = move |path| FileAction::Chosen(purpose.clone(), path).into();
            self.messages
                .open_dialog(Dialog::new(title, PathPrompt::new(kind, folder, &name, submit)));
            return Ok(());
        }
        // It keeps keys out of the document while the desktop's own dialog is up.
        let waiting = Question::new("Choose in the desktop’s file dialog.")
            .answer("Type the Path Instead", FileAction::TypePath(purpose.clone()));
        self.messages.open_dialog(Dialog::new(format!("{title}…"), waiting));
        self.keyboard.hold_for(QUICKEST_CANCEL);
        let ask = move || {
            let started = Instant::now();
            let dialog = rfd::FileDialog::new().set_title(title).set_directory(folder);
            let filtered =
                dialog.clone().add_filter(filter.0, filter.1).add_filter("All files", &["*"]);
            let path = match kind {
                PathKind::Existing => filtered.pick_file(),
                PathKind::New => filtered.set_file_name(name).save_file(),
                PathKind::Folder => dialog.set_can_create_directories(true).pick_folder(),
            };
            Finished::FileDialog { purpose, path, elapsed: started.elapsed() }
        };
        self.background.spawn(ask)
    }

    /// Asks without the desktop's file dialog, from now on.
    pub fn type_path(&mut self, purpose: PathPurpose) -> Result<()> {
        self.os_window.give_up_file_dialogs();
        self.choose(purpose)
    }

    pub fn finish_file_dialog(
        &mut self,
        purpose: PathPurpose,
        path: Option<PathBuf>,
        elapsed: Duration,
    ) {
        self.keyboard.release();
        // The user has chosen to type the path meanwhile, and that dialog must stay.
        if !self.os_window.has_file_dialogs() {
            return;
        }
        self.messages.close_dialog();
        match path {
            Some(path) => self.next.push(FileAction::Chosen(purpose, path)),
            None if elapsed < QUICKEST_CANCEL => self.next.push(FileAction::TypePath(purpose)),
            None => {}
        }
    }

    /// Writes the clipboard's image to a file, and goes on to insert that.
    pub fn save_pasted_image(&mut self, path: &Path) -> Result<()> {
        let image = self.clipboard.image();
        let image = image.ok_or_else(|| refusal("The clipboard no longer has an image"))?;
        let mut png = std::io::Cursor::new(Vec::new());
        image
            .write_to(&mut png, image::ImageFormat::Png)
            .map_err(|error| refusal(error.to_string()))?;
        stored::write_bytes(path, png.get_ref())?;
        self.ask_for_figure(path)
    }

    /// In an included file of another folder, the image is named as the document's others are, or
    /// else as the stylesheet expects.
    pub fn ask_for_figure(&mut self, image: &Path) -> Result<()> {
        require_file(image)?;
        let session = self.screen.session()?;
        let known = match self.image_origin(ImageBase::OwnFile)?
            == self.image_origin(ImageBase::MainDocument)?
        {
            true => Some(ImageBase::OwnFile),
            false => ImageBase::of_document(session.tree()),
        };
        if let Some(base) = known {
            return self.show_figure_form(image, base);
        }
        let image = image.to_owned();
        let loader = session.loader().clone();
        let document = session.document().url().clone();
        let stages = session.presentation().stages(session.document(), &loader)?;
        let options = options_with(session.presentation().parameters());
        let top = session.tree().document_element();
        let namespace = top.map_or("", |top| session.tree().name(top).uri());
        self.keyboard.hold_for(LONGEST_TRIAL);
        self.background.spawn(move || {
            // A stylesheet that fails on the trial says nothing, and XInclude's own rule holds.
            let base = ImageBase::of_stylesheets(&stages, options, &loader, &document, namespace);
            Finished::TryingImages { image, base: base.unwrap_or(ImageBase::OwnFile) }
        })
    }

    pub fn show_figure_form(&mut self, image: &Path, base: ImageBase) -> Result<()> {
        self.keyboard.release();
        let file = reference_between(&self.image_origin(base)?, image, self.folders);
        let submit = move |[title, description]: [String; 2]| {
            Ok(Command::Figure { file: file.clone(), title, description })
        };
        let fields = [("Title", ""), ("Description, for those who cannot see it", "")];
        let form = Form::new(fields, "Insert", submit)
            .with_note("With no title, the image stands alone and has no number.");
        self.messages.open_dialog(Dialog::new(format!("Figure of {}", file_name(image)), form));
        Ok(())
    }

    pub fn ask_what_to_include(&mut self, path: &Path) -> Result<()> {
        require_file(path)?;
        let dialog =
            including::part_of(self.screen.session()?.document(), recto_xml::file_url(path)?);
        self.messages.open_dialog(dialog);
        Ok(())
    }

    pub fn use_stylesheet(&mut self, path: &Path) -> Result<()> {
        require_file(path)?;
        let reference = self.reference_to(path)?;
        self.next.push(PresentAction::Stylesheet(reference));
        Ok(())
    }

    /// Adds a stage to the active presentation's pipeline, at this index.
    pub fn add_stage(&mut self, index: usize, path: &Path) -> Result<()> {
        require_file(path)?;
        let mut stages: Vec<_> =
            self.screen.session()?.presentation().config.stages().cloned().collect();
        stages.insert(index.min(stages.len()), self.reference_to(path)?);
        self.next.push(PresentAction::Stages(stages));
        Ok(())
    }

    /// Takes a dropped file for what its extension suggests.
    pub fn dropped(&mut self, path: PathBuf) {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let purpose = match extension.as_str() {
            _ if path.is_dir() => PathPurpose::OpenFolder,
            extension if let Screen::Example(workspace) = &*self.screen => {
                PathPurpose::Example(workspace.role_of(extension))
            }
            _ if self.screen.session().ok().is_none() => PathPurpose::Open,
            extension if IMAGES.contains(&extension) => PathPurpose::Image,
            extension if STYLESHEETS.contains(&extension) => PathPurpose::Stylesheet,
            _ => PathPurpose::Open,
        };
        self.next.push(FileAction::Chosen(purpose, path));
    }

    fn reference_to(&self, path: &Path) -> Result<String> {
        Ok(reference_between(self.screen.session()?.path(), path, self.folders))
    }

    /// A file in the folder from which an image is named at the caret.
    fn image_origin(&self, base: ImageBase) -> Result<PathBuf> {
        let session = self.screen.session()?;
        let own = base_of(session.tree(), session.current_element())
            .filter(|_| base == ImageBase::OwnFile);
        // Any name will do: only the folder of this file matters.
        let file = own.and_then(|own| recto_xml::local_path(&own.join("_").ok()?));
        Ok(file.unwrap_or_else(|| session.path().with_file_name("_")))
    }

    /// A new document is named after its title.
    fn suggested_name(&self, purpose: &PathPurpose) -> Result<String> {
        match purpose {
            PathPurpose::Example(file) => return Ok(file.new_name().unwrap_or_default().into()),
            PathPurpose::Copy(file) => {
                return Ok(format!("copy-of-{}", stored::file_name_in(file)));
            }
            PathPurpose::PastedImage => return Ok("image.png".into()),
            _ => {}
        }
        let session = self.screen.session()?;
        let titled = || file_name_for(&Overview::new(session.tree()).headings.first()?.title);
        Ok(self
            .screen
            .is_draft(self.folders)
            .then(titled)
            .flatten()
            .unwrap_or_else(|| file_name(session.path())))
    }

    fn starting_folder(&self) -> PathBuf {
        let open = self.screen.session().ok().map(|session| session.path());
        let is_ours = |path: &&Path| {
            path.starts_with(&self.folders.drafts) || path.starts_with(&self.folders.samples)
        };
        let recent = self.settings.preferences.recent.iter().map(PathBuf::as_path);
        let nearby = open.into_iter().chain(recent).find(|path| !is_ours(path));
        // The document's own folder may have been renamed or removed.
        let folder = nearby.and_then(|path| path.ancestors().skip(1).find(|outer| outer.is_dir()));
        let folder = folder.map(PathBuf::from);
        folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default()
    }
}

/// How a document names a file: from its own folder, so that both can move together.
pub fn reference_between(document: &Path, file: &Path, folders: &Folders) -> String {
    // A draft will be saved somewhere else, so it has no folder to start from.
    let folder = document.parent().filter(|folder| *folder != folders.drafts);
    stored::reference(folder, file)
}

fn require_file(path: &Path) -> Result<()> {
    match path.is_file() {
        true => Ok(()),
        false => Err(refusal(format!("There is no file {}", path.display()))),
    }
}
