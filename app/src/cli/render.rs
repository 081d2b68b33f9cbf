//! `recto render`: a picture of the page, as the editor draws it.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};
use image::{ExtendedColorType, ImageFormat};
use recto_page::{Media, PageInputs, Snapshot, SnapshotRequest, Word};
use recto_project::{publish, take_messages};
use recto_xml::unwritable;
use recto_xslt::{OutputId, Transformation};
use serde_json::json;
use url::Url;

use super::common::failure::{Failure, Outcome, Status};
use super::common::input::{load_both, read_document};
use super::common::project::{PageChoice, Plan};
use super::common::report;

/// Draw the page as the editor does, into a PNG picture
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    /// The document, or - for standard input
    file: String,
    /// The PNG file to write: the whole page, cut at 16000 pixels
    #[arg(short, long, value_name = "PICTURE")]
    output: PathBuf,
    /// The width of the viewport, in CSS pixels
    #[arg(long, value_name = "PIXELS", default_value_t = 1000)]
    #[arg(value_parser = value_parser!(u16).range(1..=8000))]
    width: u16,
    /// The height of the viewport, in CSS pixels
    #[arg(long, value_name = "PIXELS", default_value_t = 800)]
    #[arg(value_parser = value_parser!(u16).range(1..=16000))]
    height: u16,
    /// What `prefers-color-scheme` is
    #[arg(long, value_name = "SCHEME", value_enum, default_value_t = Scheme::Light)]
    color_scheme: Scheme,
    /// Which `@media` rules apply. The page is not cut into sheets for print
    #[arg(long, value_name = "MEDIUM", value_enum, default_value_t = Medium::Screen)]
    media: Medium,
    /// Which of the files that `publish` would write
    #[arg(long, value_name = "NAME", default_value = "index.html")]
    page: String,
    /// Also write each word with its box, as JSON
    #[arg(long, value_name = "FILE")]
    words: Option<PathBuf>,
    #[command(flatten)]
    choice: PageChoice,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Scheme {
    Light,
    Dark,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Medium {
    Screen,
    Print,
}

const EXAMPLES: &str = "\
Examples:
  recto render guide.xml -o guide.png
  recto render guide.xml --stylesheet custom.xsl --width 400 -o phone.png
  recto render book.xml --stringparam split 1 --page intro.html --words intro.json -o intro.png";

/// How many names of pages an error lists.
const LISTED_PAGES: usize = 8;

impl Arguments {
    pub fn run(self) -> Outcome {
        let plan = self.choice.plan(&self.file)?;
        self.render(&plan).map_err(|failure| plan.explain(failure))
    }

    fn render(&self, plan: &Plan) -> Outcome {
        let loader = &plan.loader;
        let stylesheets = plan.stylesheets.iter();
        let (stages, document) = load_both(loader, stylesheets, &self.file, read_document)?;
        plan.warn(&document.warnings);
        let is_whole = publish::first_omission(&document.warnings).is_none();
        let page_loader = loader.clone().with_images_around(document.files());
        let mut read = document.files().to_vec();
        let mut transformation = Transformation::new(stages, document.tree, plan.options.clone());
        let ran = transformation.update().map(drop);
        take_messages(&mut transformation).iter().for_each(report::warning);
        ran.map_err(Failure::processing)?;
        read.extend(transformation.files());
        let mut written = std::iter::once(&self.output).chain(&self.words);
        written.try_for_each(|path| refuse_to_replace(path, &read))?;

        let request = SnapshotRequest {
            output: self.find_page(&transformation)?,
            viewport: [self.width, self.height],
            media: Media {
                is_dark: self.color_scheme == Scheme::Dark,
                is_print: self.media == Medium::Print,
            },
            with_words: self.words.is_some(),
        };
        let inputs = PageInputs {
            document: transformation.source().properties.url.as_deref().cloned(),
            stylesheet: loader.resolve(&plan.stylesheets[0], None).ok(),
            loader: page_loader,
        };
        let snapshot = Snapshot::of(&transformation, inputs, request)
            .ok_or_else(|| Failure::new(Status::Processing, "the page cannot be laid out"))?;
        write(&self.output, &png(&snapshot)?)?;
        if let Some(path) = &self.words {
            write(path, words_as_json(&snapshot.words).as_bytes())?;
        }
        if is_whole {
            Ok(())
        } else {
            Err(Failure::new(Status::Document, "The picture lacks a part of the document."))
        }
    }

    fn find_page(&self, transformation: &Transformation) -> Outcome<OutputId> {
        let pages: Vec<(OutputId, &str)> = (transformation.outputs())
            .filter_map(|output| Some((output.id, publish::name_of(&output)?)))
            .map(|(id, name)| (id, name.trim_start_matches("./")))
            .collect();
        let found = pages.iter().find(|(_, name)| *name == self.page.trim_start_matches("./"));
        found.map(|(id, _)| *id).ok_or_else(|| {
            let names: Vec<&str> = pages.iter().take(LISTED_PAGES).map(|(_, name)| *name).collect();
            let others = match pages.len() {
                0 => "the stylesheet made no page".to_owned(),
                1..=LISTED_PAGES => format!("--page can be {}", names.join(", ")),
                all => format!("--page can be {} or {} more", names.join(", "), all - names.len()),
            };
            Failure::new(Status::General, format!("there is no {}: {others}", self.page))
        })
    }
}

/// A slip on the command line must not turn the author's document into a picture.
fn refuse_to_replace(path: &Path, read: &[Url]) -> Outcome {
    let Ok(target) = path.canonicalize() else { return Ok(()) };
    let mut paths = read.iter().filter_map(|url| url.to_file_path().ok()?.canonicalize().ok());
    if paths.any(|path| path == target) {
        let message = format!("{} is an input, so it is not written over", path.display());
        return Err(Failure::new(Status::Write, message));
    }
    Ok(())
}

fn png(snapshot: &Snapshot) -> Outcome<Vec<u8>> {
    let [width, height] = snapshot.image.size.map(|length| length as u32);
    let pixels = snapshot.image.pixels.iter();
    let samples: Vec<u8> = pixels.flat_map(|pixel| [pixel.r(), pixel.g(), pixel.b()]).collect();
    let mut bytes = std::io::Cursor::new(Vec::new());
    let colours = ExtendedColorType::Rgb8;
    image::write_buffer_with_format(&mut bytes, &samples, width, height, colours, ImageFormat::Png)
        .map_err(|error| Failure::new(Status::Write, format!("cannot make a PNG: {error}")))?;
    Ok(bytes.into_inner())
}

/// One word a line, so that two runs can be compared with `diff`.
fn words_as_json(words: &[Word]) -> String {
    let round = |value: f32| (f64::from(value) * 100.0).round() / 100.0;
    let lines = words.iter().map(|Word { text, bounds }| {
        let word = json!({
            "text": text,
            "x": round(bounds.left()),
            "y": round(bounds.top()),
            "width": round(bounds.width()),
            "height": round(bounds.height()),
        });
        format!("\n{word}")
    });
    format!("[{}\n]\n", lines.collect::<Vec<String>>().join(","))
}

fn write(path: &Path, bytes: &[u8]) -> Outcome {
    let folder = path.parent().map_or(Ok(()), std::fs::create_dir_all);
    let written = folder.and_then(|()| std::fs::write(path, bytes));
    written.map_err(|error| Failure::write(unwritable(path, &error)))
}
