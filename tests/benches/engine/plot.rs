//! The manual's plot of edit time against document size, on logarithmic axes.

use crate::measure::Subject;
use crate::{Outcome, process};

const SERIES: [(&str, &str); 4] = [
    ("libxslt, any edit", "#b3372f"),
    ("Recto, whole run", "#6b7280"),
    ("Recto, title", "#2f855a"),
    ("Recto, keystroke", "#1f5fbf"),
];
const SIZES: [(f64, &str); 3] = [(1e5, "100 KB"), (1e6, "1 MB"), (3e6, "3 MB")];
const TIMES: [&str; 8] = ["10 µs", "0.1 ms", "1 ms", "10 ms", "0.1 s", "1 s", "10 s", "100 s"];

/// One document, with the seconds of each of [`SERIES`].
pub struct Size {
    bytes: f64,
    times: [f64; 4],
}

impl Size {
    pub fn of(subject: &Subject) -> Outcome<Self> {
        let mut live = subject.live()?;
        let bytes = process::source_text(subject)?.len() as f64;
        let peer = process::libxslt_time(subject)?;
        let batch = subject.batch_and_lazy([])?.0;
        let times = [peer, batch, live.typing_in("title")?, live.keystroke()?];
        println!("{bytes:>9} bytes: {times:.6?}");
        Ok(Self { bytes, times })
    }
}

pub fn draw(sizes: &[Size]) -> String {
    let x = |bytes: f64| 70.0 + (bytes.log10() - 4.3) * 195.0;
    let y = |seconds: f64| 330.0 - (seconds.log10() + 5.0) * 44.0;
    let text = |x: f64, y: f64, anchor: &str, colour: &str, text: &str| {
        format!("<text x='{x:.0}' y='{y:.0}' text-anchor='{anchor}' fill='{colour}'>{text}</text>")
    };
    let mut parts = vec![
        "<svg xmlns='http://www.w3.org/2000/svg' width='660' height='380' font-family='sans-serif' \
         font-size='13'>\n<rect width='660' height='380' fill='white'/>"
            .to_owned(),
    ];
    for (power, label) in (-5..).zip(TIMES) {
        let y = y(10f64.powi(power));
        parts.push(format!("<path d='M70 {y:.0}H510' stroke='#e2e2e2'/>"));
        parts.push(text(62.0, y + 4.0, "end", "#333", label));
    }
    for (bytes, label) in SIZES {
        parts.push(format!("<path d='M{:.0} 22V336' stroke='#e2e2e2'/>", x(bytes)));
        parts.push(text(x(bytes), 356.0, "middle", "#333", label));
    }
    for (series, (label, colour)) in SERIES.into_iter().enumerate() {
        let points = sizes.iter().map(|size| (x(size.bytes), y(size.times[series])));
        let line: String = points.clone().map(|(x, y)| format!("{x:.0},{y:.0} ")).collect();
        parts.push(format!(
            "<polyline points='{line}' fill='none' stroke='{colour}' stroke-width='2'/>"
        ));
        let dot =
            |(x, y): (f64, f64)| format!("<circle cx='{x:.0}' cy='{y:.0}' r='3' fill='{colour}'/>");
        parts.extend(points.clone().map(dot));
        parts.extend(
            points
                .clone()
                .next_back()
                .map(|(x, y)| text(x + 12.0, y + 4.0, "start", colour, label)),
        );
    }
    parts.join("\n") + "\n</svg>\n"
}
