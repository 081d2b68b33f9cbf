//! How often an inferred stylesheet fits a second document, and how inference time grows.
//!
//! `cargo bench --bench infer -- SEED` shows one trial in full.

use std::time::{Duration, Instant};

use recto_design::infer::{self, HandPairs, Refinement};
use recto_engine::Result;
use recto_tests::by_example::Trial;
use recto_xml::Loader;

const TRIALS: u64 = 300;

fn main() -> Result<()> {
    if let Some(seed) = std::env::args().find_map(|argument| argument.parse().ok()) {
        return show(&Trial::random(seed));
    }
    let mut misses = Vec::new();
    for seed in 0..TRIALS {
        let trial = Trial::random(seed);
        if trial.difference(trial.infer()?.stylesheet(), &trial.unseen)?.is_some() {
            misses.push(seed);
        }
    }
    println!(
        "second document fits: {} of {TRIALS}; missed seeds: {misses:?}",
        TRIALS - misses.len() as u64
    );
    let small = time(100)?;
    let large = time(1000)?;
    println!(
        "100 items: {small:.1?}; 1,000 items: {large:.1?}; ratio {:.1}",
        large.div_duration_f64(small)
    );
    Ok(())
}

fn show(trial: &Trial) -> Result<()> {
    let derivation = trial.infer()?;
    println!("{}\n{}\n{}", trial.templates, trial.seen, derivation.stylesheet());
    derivation.warnings.iter().for_each(|warning| println!("{warning}"));
    println!(
        "{}",
        trial.difference(derivation.stylesheet(), &trial.unseen)?.unwrap_or("it fits".into())
    );
    Ok(())
}

/// The best of three inferences from a catalogue of so many items, checks included.
fn time(items: usize) -> Result<Duration> {
    let item = |n: usize| {
        let note = if n.is_multiple_of(3) {
            format!("<note>Batch {}</note>", n % 7)
        } else {
            String::new()
        };
        format!(r#"<item id="i{n}"><name>Part {n}</name><count>{}</count>{note}</item>"#, n % 10)
    };
    let trial = Trial {
        templates: r#"<xsl:template match="/"><table><xsl:apply-templates select="stock/item"/></table></xsl:template>
            <xsl:template match="item"><tr id="{@id}"><td><xsl:value-of select="name"/></td><td><xsl:value-of select="count"/> left</td>
            <xsl:if test="note"><td><xsl:value-of select="note"/></td></xsl:if></tr></xsl:template>"#
            .into(),
        seen: format!("<stock>{}</stock>", (0..items).map(item).collect::<String>()),
        unseen: format!("<stock>{}</stock>", item(5001)),
    };
    let examples = [trial.example()?];
    let mut best = Duration::MAX;
    for _ in 0..3 {
        let start = Instant::now();
        let derivation =
            infer::infer(&examples, &HandPairs::default(), &Refinement::ALL, &Loader::new())?;
        best = best.min(start.elapsed());
        assert_eq!(trial.difference(derivation.stylesheet(), &trial.unseen)?, None);
    }
    Ok(best)
}
