//! How soon the window shows a document, and how soon it shows a key press or a bulk edit.
//!
//! The whole window runs, with its threads and panes, up to the triangles and textures that it
//! would hand to the GPU. Every figure is compared with another from the same run.

mod bulk;
#[path = "../../../tests/src/generated.rs"]
mod generated;
mod threads;
mod window;

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::{Duration, Instant};

use clap::Parser;
use recto_engine::Error;
use window::Window;

/// Typed again and again. It is long enough to wrap, which moves all the lines below it.
const SENTENCE: &str = "the page follows every key and this is how long that takes ";

/// Where in a document the typing is done, as shares of its paragraphs.
const PLACES: [f32; 3] = [0.25, 0.5, 0.75];

#[derive(Parser)]
struct Arguments {
    /// The stylesheet: a path, a URI from a catalog, or a bundled one
    #[arg(long, default_value = "builtin:article")]
    sheet: String,
    /// The documents, which are not changed. Without any, books of three sizes are generated
    files: Vec<PathBuf>,
    /// Time bulk edits instead, in the generated documents whose names have this in them
    #[arg(long, num_args = 0..=1, default_missing_value = "", value_name = "NAME")]
    bulk: Option<String>,
    /// How often to make each bulk edit
    #[arg(long, default_value_t = 3)]
    runs: usize,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

/// Times of one kind.
#[derive(Default)]
struct Samples(Vec<Duration>);

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let Arguments { sheet, mut files, bulk, runs, .. } = Arguments::parse();
    if let Some(filter) = bulk {
        return Ok(bulk::run(&filter, &sheet, runs)?);
    }
    let folder = tempfile::tempdir()?;
    let generate = |chapters: usize| {
        let path = folder.path().join(format!("{chapters}-chapters.xml"));
        std::fs::write(&path, generated::book(chapters)).map(|()| path)
    };
    if files.is_empty() {
        files = [4, 40, 400].into_iter().map(generate).collect::<Result<_, _>>()?;
    }
    let mut short = Window::open(&generate(0)?, &sheet)?.0;
    for file in files {
        let full = transform(&file, &sheet)?;
        let (mut window, opening) = Window::open(&file, &sheet)?;
        let [mut keys, mut repaints, mut short_keys, mut marked_keys] =
            [(); 4].map(|()| Samples::default());
        let mut source_keys = Samples::default();
        for place in PLACES {
            window.place_caret(place)?;
            short.place_caret(place)?;
            // In turns, so that a busy machine slows all three alike.
            for key in SENTENCE.chars() {
                keys.0.push(window.press(key)?);
                repaints.0.push(window.repaint());
                short_keys.0.push(short.press(key)?);
            }
            window.toggle_markup();
            for key in SENTENCE.chars() {
                marked_keys.0.push(window.press(key)?);
            }
            window.open_source_text();
            for key in SENTENCE.chars() {
                source_keys.0.push(window.press(key)?);
            }
            window.close_source_text();
            window.toggle_markup();
        }
        let key = keys.quantile(0.5);
        let first = opening.first_screen;
        println!("{}", file.display());
        report("recto transform", full, &[]);
        report("first screen", first, &[(full, "transform")]);
        report("whole page", opening.whole_page, &[(full, "transform")]);
        let peers = [(repaints.quantile(0.5), "a repaint"), (short_keys.quantile(0.5), "short")];
        report("plain repaint", peers[0].0, &[]);
        report("key press in a short article", peers[1].0, &[]);
        report("key press, median", key, &peers);
        report("with markup shown, median", marked_keys.quantile(0.5), &[(key, "without")]);
        report("and source text, median", source_keys.quantile(0.5), &[(key, "without")]);
        let peers = [peers[0], (short_keys.quantile(0.95), "short")];
        report("key press, 95th percentile", keys.quantile(0.95), &peers);
    }
    Ok(())
}

impl Samples {
    fn quantile(&mut self, share: f64) -> Duration {
        self.0.sort_unstable();
        self.0[(share * (self.0.len() - 1) as f64) as usize]
    }
}

fn report(name: &str, time: Duration, peers: &[(Duration, &str)]) {
    let mut line = format!("  {name:<30}{:>10.2} ms", time.as_secs_f64() * 1e3);
    for (peer, label) in peers {
        let _ = write!(line, "  {:.2} × {label}", time.div_duration_f64(*peer));
    }
    println!("{line}");
}

/// The time that the command line takes for the whole result.
fn transform(file: &Path, sheet: &str) -> Result<Duration, Box<dyn std::error::Error>> {
    let mut command = Command::new(env!("CARGO_BIN_EXE_recto"));
    command.args(["transform", "--xinclude", "--nowrite", sheet]).arg(file);
    let started = Instant::now();
    let output = command.output()?;
    if !output.status.success() {
        return Err(failure(&String::from_utf8_lossy(&output.stderr)).into());
    }
    Ok(started.elapsed())
}

fn failure(message: &str) -> Error {
    recto_session::refusal(message)
}
