//! How the engine's time and memory grow with the document, and what laziness saves.

mod measure;
mod plot;
mod process;
mod scale;

use std::path::PathBuf;

use clap::Parser;
use recto_engine::{Loader, Stylesheet, Tree, Url};
use recto_tests::generated::book;

use measure::Subject;

type Outcome<T = ()> = Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Arguments {
    /// The stylesheet: a path, a URI from a catalog, or a bundled one
    #[arg(long, default_value = "builtin:article")]
    sheet: String,
    /// Only draw edit time against size, beside xsltproc, into this SVG file
    #[arg(long)]
    plot: Option<PathBuf>,
    /// Leave out the document at ten times its size
    #[arg(long)]
    no_scaling: bool,
    /// The documents, which are not changed. Without any, a book is generated
    files: Vec<String>,
    /// Cargo passes this
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() -> Outcome {
    let arguments = Arguments::parse();
    let loader = Loader::new().with_xinclude(true);
    let sheet = Stylesheet::load(&loader.resolve(&arguments.sheet, None)?, &loader)?;
    let generate = |chapters| -> Outcome<Tree> {
        Ok(loader.parse(&book(chapters), &Url::parse("file:///generated.xml")?)?.tree)
    };
    let subject = |source| Subject { sheet: sheet.clone(), source };
    if let Some(path) = arguments.plot {
        let sizes =
            [1, 3, 10, 30, 100].map(|chapters| plot::Size::of(&subject(generate(chapters)?)));
        let sizes = sizes.into_iter().collect::<Outcome<Vec<_>>>()?;
        return Ok(std::fs::write(path, plot::draw(&sizes))?);
    }
    if arguments.files.is_empty() {
        report("A generated book of 20 chapters", &subject(generate(20)?), !arguments.no_scaling)?;
    }
    for file in &arguments.files {
        let source = loader.read(&loader.resolve(file, None)?)?.tree;
        report(file, &subject(source), !arguments.no_scaling)?;
    }
    Ok(())
}

fn report(title: &str, subject: &Subject, scales: bool) -> Outcome {
    println!("{title}");
    let line = |name: &str, figure: String| println!("  {name:<36}{figure}");
    let (batch, shares) = subject.batch_and_lazy([0.01, 0.1, 0.5, 1.0])?;
    line("batch", format!("{:.1} ms", batch * 1e3));
    for (share, time) in shares {
        let name = format!("the first {}% of a lazy result", share * 100.0);
        line(&name, format!("{:.1}% of batch", time / batch * 100.0));
    }

    let mut live = subject.live()?;
    let keystroke = live.keystroke()?;
    let before = live.footprint();
    line("keystroke", format!("{:.1} µs", keystroke * 1e6));
    let share = before.record_bytes as f64 / before.tree_bytes as f64;
    line("record", format!("{share:.2} × the source and result trees, {} units", before.units));
    for edits in [5_000, 10_000] {
        live.edit_and_undo(5_000)?;
        let growth = live.footprint().record_bytes as f64 / before.record_bytes as f64;
        line(&format!("record after {edits} edits and undos"), format!("{growth:.3} ×"));
    }
    let (first, all) = subject.far_effects()?;
    line(
        "a new first division",
        format!("shows in {:.1} ms, ends in {:.1} ms", first * 1e3, all * 1e3),
    );

    if scales {
        let large =
            Subject { sheet: subject.sheet.clone(), source: scale::repeated(&subject.source, 10) };
        line("at 10 × the size, batch", format!("{:.1} ×", large.batch_and_lazy([])?.0 / batch));
        let memory = process::peak_memory(&large)? / process::peak_memory(subject)?;
        line("at 10 × the size, batch memory", format!("{memory:.1} ×"));
        line(
            "at 10 × the size, keystroke",
            format!("{:.2} ×", large.live()?.keystroke()? / keystroke),
        );
    }
    Ok(())
}
