//! What `validate`, `publish` and `render` take from a document's project.

use std::path::{Path, PathBuf};

use clap::Args;
use recto_engine::{Diagnostic, Error};
use recto_project::setup::{Adviser, Need, Remedy, name_causes};
use recto_project::{
    DEFAULT_STYLESHEET, LocalSetup, PresentationConfig, Project, wants_raw_assembly,
};
use recto_tree::code;
use recto_xml::{Loader, file_url};
use recto_xslt::{Options, Parameter};

use super::failure::{Failure, Outcome, Status, tell};
use super::report;
use super::settings::Settings;

/// The options that say which page to make.
#[derive(Args)]
pub struct PageChoice {
    /// The stylesheet: a path, a URI in an XML catalog, or builtin:article, :outline or :slides
    /// [default: the first presentation in recto.ron, or builtin:article]
    #[arg(long, value_name = "SHEET")]
    stylesheet: Option<String>,
    /// The presentation of this name, from the document's own file of them or from recto.ron
    #[arg(long, value_name = "NAME", conflicts_with = "stylesheet")]
    presentation: Option<String>,
    /// Give the stylesheet an assembly as it is written, not the document that it describes
    #[arg(long)]
    no_assemble: bool,
    #[command(flatten)]
    settings: Settings,
}

/// How to make a document's page: the command line's options on top of the project's.
pub struct Plan {
    pub loader: Loader,
    pub stylesheets: Vec<String>,
    pub options: Options,
    project: Project,
    document: PathBuf,
}

impl PageChoice {
    pub fn plan(&self, file: &str) -> Outcome<Plan> {
        let document = PathBuf::from(file);
        let project = project_of(&document, self.settings.search_path())?;
        let loader = project.loader(&document).with_external_dtd(self.settings.reads_dtd());
        let mut options = self.settings.options();
        let mut parameters: Vec<_> = project.parameters().collect();
        let mut stylesheets = Vec::new();
        if let Some(config) = self.presentation_of(&project, &document)? {
            let base = file_url(&document).map_err(Failure::document)?;
            for stage in config.stages() {
                let url = loader.resolve(stage, Some(&base));
                stylesheets.push(url.map_err(Failure::unreadable_stylesheet)?.into());
            }
            parameters.extend(config.all_parameters());
        } else {
            stylesheets.push(self.stylesheet.as_deref().unwrap_or(DEFAULT_STYLESHEET).into());
        }
        stylesheets.extend(self.settings.then.iter().cloned());
        // Of two values for one name, the later counts.
        options.parameters.splice(..0, parameters);
        // DocBook XSL's own name for this choice, so that a project's settings serve both.
        let structure = options.parameters.iter().rfind(|(name, _)| name == "structure.id");
        let structure = match structure {
            Some((_, Parameter::String(id))) if !id.is_empty() => Some(id.as_str()),
            _ => None,
        };
        let url_of = |name: &str| loader.resolve(name, None).ok();
        let first_stage = url_of(file).zip(url_of(&stylesheets[0]));
        let is_raw = self.no_assemble
            || first_stage.is_some_and(|(file, sheet)| wants_raw_assembly(&loader, &file, &sheet));
        let loader = loader.with_assemblies(!is_raw).with_structure(structure);
        Ok(Plan { loader, stylesheets, options, project, document })
    }

    fn presentation_of(
        &self,
        project: &Project,
        document: &Path,
    ) -> Outcome<Option<PresentationConfig>> {
        let shared = project.presentations(document);
        let Some(name) = &self.presentation else {
            return Ok(shared.into_iter().next().filter(|_| self.stylesheet.is_none()));
        };
        let mut all = PresentationConfig::load_all(document).map_err(Failure::general)?;
        all.extend(shared);
        let titles: Vec<String> = all.iter().map(PresentationConfig::title).collect();
        let index = titles.iter().position(|title| title == name).ok_or_else(|| {
            let others = match titles.is_empty() {
                true => "none has been saved".into(),
                false => format!("--presentation can be {}", titles.join(", ")),
            };
            Failure::new(Status::General, format!("there is no presentation {name}: {others}"))
        })?;
        Ok(Some(all.swap_remove(index)))
    }
}

impl Plan {
    /// Prints warnings, with each missing file once, and what may mend them.
    pub fn warn(&self, warnings: &[Error]) {
        let all: Vec<Diagnostic> = warnings.iter().cloned().map(Diagnostic::from).collect();
        for cause in name_causes(all.clone(), None, |_| true) {
            report::warning(&cause.into());
        }
        advise(&self.project, &self.document, &all);
    }

    /// Prints why the command has failed, and what may mend that.
    pub fn explain(&self, failure: Failure) -> Failure {
        // An error without a place is about the command line itself.
        let cause = failure.error().filter(|error| error.location().is_some()).cloned();
        let failure = failure.reported();
        let Some(cause) = cause.map(Diagnostic::from) else { return failure };
        if cause.code == code::UNDECLARED_ENTITY
            && let Some(book) = self.project.books_of(&self.document).first()
        {
            tell(format!("help: this file is a part of {}: name that instead", shown(book)));
        }
        advise(&self.project, &self.document, &[cause]);
        failure
    }
}

/// The project of a file, with folders that are searched before its own.
pub fn project_of(file: &Path, search_path: Vec<PathBuf>) -> Outcome<Project> {
    let mut project = Project::around(file);
    project.local = LocalSetup { search_path, ..LocalSetup::of_user() };
    project.problem().cloned().map_or(Ok(project), |problem| Err(Failure::general(problem)))
}

/// Says on standard error how the project may get what the problems show it to lack.
pub fn advise(project: &Project, document: &Path, problems: &[Diagnostic]) {
    let adviser = Adviser::new(project, document);
    let file = shown(project.file());
    for need in Need::all_of(problems) {
        let advice = adviser.advise(&need);
        let remedy = advice.remedies.first();
        let help = match (&need, remedy) {
            (Need::Parameter(name), _) => Some(format!(
                "if {name} is a parameter, give it with --stringparam {name} VALUE, or in {file}"
            )),
            (_, Some(Remedy::DocBookXsl { folder, .. })) => {
                Some(format!("set XML_CATALOG_FILES to {}", shown(&folder.join("catalog.xml"))))
            }
            (Need::DocBookXsl(_), None) => Some(format!(
                "{} Install it, or set XML_CATALOG_FILES to the catalog.xml in its folder.",
                need.describe()
            )),
            _ => (remedy.and_then(|remedy| remedy.setting(project)))
                .map(|setting| format!("{} In {file}, try {setting}", need.describe()))
                .or(advice.explanation.map(|how| format!("{} {how}", need.describe()))),
        };
        help.into_iter().for_each(|help| tell(format!("help: {help}")));
    }
}

/// A path, from the working folder if it is inside that.
pub fn shown(path: &Path) -> String {
    report::relative(&path.to_string_lossy()).into()
}
