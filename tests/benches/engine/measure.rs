//! Timings inside this process, in seconds.

use std::time::Instant;

use recto_engine::{
    Edit, Mode, NodeId, NodeKind, Options, Parameter, Result, Stylesheet, Transformation, Tree,
};
use recto_xslt::Footprint;

/// A document under a stylesheet.
pub struct Subject {
    pub sheet: Stylesheet,
    pub source: Tree,
}

/// A transformation that follows edits, and its client's copy of the source.
pub struct Live {
    transformation: Transformation,
    source: Tree,
    rng: fastrand::Rng,
}

impl Subject {
    /// A batch run, and reading each share of a lazy result's nodes from its start. They take
    /// turns, so that a busy machine slows all alike, and the best time of each counts.
    pub fn batch_and_lazy<const N: usize>(
        &self,
        shares: [f64; N],
    ) -> Result<(f64, [(f64, f64); N])> {
        let mut batch = f64::MAX;
        let mut lazy = shares.map(|share| (share, f64::MAX));
        let started = Instant::now();
        for _ in (0..15).take_while(|&round| round < 3 || started.elapsed().as_secs() < 10) {
            let mut whole = self.start(Mode::Batch);
            batch = batch.min(timed(|| whole.update())?);
            let nodes =
                whole.outputs().take(1).flat_map(|main| main.tree.descendants(NodeId::ROOT));
            let nodes = nodes.count() as f64;
            for (share, best) in &mut lazy {
                let mut partial = self.start(Mode::OnDemand);
                *best = best.min(timed(|| read(&mut partial, (nodes * *share) as usize))?);
            }
        }
        Ok((batch, lazy))
    }

    pub fn live(&self) -> Result<Live> {
        self.follow(Mode::Live)
    }

    /// Repeats the first titled division, which renumbers all the others. Gives the time to the
    /// first patches and to the last.
    pub fn far_effects(&self) -> Result<(f64, f64)> {
        let Live { mut transformation, mut source, .. } = self.follow(Mode::Lazy)?;
        let is_division = |&node: &NodeId| {
            ["chapter", "section", "sect1", "refsect1"].contains(&source.name(node).local())
        };
        let Some(first) = source.descendants(NodeId::ROOT).find(is_division) else {
            return Ok((0.0, 0.0));
        };
        let parent = source.parent(first).unwrap_or(NodeId::ROOT);
        let subtree = source.subtree(first);
        let edit = Edit::Insert { parent, before: Some(first), subtree: source.adopt(subtree) };
        let started = Instant::now();
        transformation.edit(&[edit]);
        while transformation.update()?.patches.is_empty() && !transformation.is_complete() {}
        let shown = started.elapsed().as_secs_f64();
        complete(&mut transformation)?;
        Ok((shown, started.elapsed().as_secs_f64()))
    }

    fn follow(&self, mode: Mode) -> Result<Live> {
        let mut transformation = self.start(mode);
        complete(&mut transformation)?;
        Ok(Live { transformation, source: self.source.clone(), rng: fastrand::Rng::with_seed(1) })
    }

    fn start(&self, mode: Mode) -> Transformation {
        let mut options = Options::default();
        options.mode = mode;
        options.parameters.push(("section.autolabel".into(), Parameter::String("1".into())));
        Transformation::new(vec![self.sheet.clone()], self.source.clone(), options)
    }
}

impl Live {
    /// The median time to add a letter to a random paragraph.
    pub fn keystroke(&mut self) -> Result<f64> {
        self.typing_in("para")
    }

    /// The median time to add a letter to a random element of this name.
    pub fn typing_in(&mut self, element: &str) -> Result<f64> {
        let texts = self.texts_in(element);
        let mut times = Vec::new();
        for _ in 0..1001 {
            let Some(&node) = self.rng.choice(&texts) else { return Ok(0.0) };
            let text = format!("{}x", self.source.text(node)).into();
            times.push(timed(|| self.apply(&Edit::Text { node, text }))?);
        }
        times.sort_by(f64::total_cmp);
        Ok(times[times.len() / 2])
    }

    /// Types in paragraphs and removes them, and takes each edit back.
    pub fn edit_and_undo(&mut self, count: usize) -> Result<()> {
        let texts = self.texts_in("para");
        for round in 0..count {
            let Some(&node) = self.rng.choice(&texts) else { break };
            let inverse =
                self.apply(&match self.source.parent(node).filter(|_| round % 10 == 0) {
                    Some(paragraph) => Edit::Remove { node: paragraph },
                    None => Edit::Text { node, text: round.to_string().into() },
                })?;
            self.apply(&inverse)?;
        }
        Ok(())
    }

    pub fn footprint(&self) -> Footprint {
        self.transformation.footprint()
    }

    fn apply(&mut self, edit: &Edit) -> Result<Edit> {
        self.transformation.edit(std::slice::from_ref(edit));
        self.transformation.update()?;
        Ok(self.source.apply(edit))
    }

    fn texts_in(&self, element: &str) -> Vec<NodeId> {
        let tree = &self.source;
        let elements = tree.descendants(NodeId::ROOT).filter(|&e| tree.name(e).local() == element);
        let texts = elements.filter_map(|element| tree.first_child(element));
        texts.filter(|&node| tree.kind(node) == NodeKind::Text).collect()
    }
}

/// Visits the first `count` nodes of the result in document order.
fn read(transformation: &mut Transformation, count: usize) -> Result<()> {
    let mut next = Some(NodeId::ROOT);
    for _ in 0..=count {
        let Some(node) = next else { break };
        next = transformation.expand(node)?.next_within(node, NodeId::ROOT);
    }
    Ok(())
}

fn complete(transformation: &mut Transformation) -> Result<()> {
    while !transformation.is_complete() {
        transformation.update()?;
    }
    Ok(())
}

fn timed<T>(work: impl FnOnce() -> Result<T>) -> Result<f64> {
    let started = Instant::now();
    work().map(|_| started.elapsed().as_secs_f64())
}
