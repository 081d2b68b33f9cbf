//! How a transformation is to run.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use recto_tree::Name;

/// The settings of a [`Transformation`](crate::Transformation). Start from `Options::default()`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// When the result is computed, and whether it follows edits.
    pub mode: Mode,
    /// Values for top-level parameters, in every stage. A name may be written `{uri}local`.
    pub parameters: Vec<(String, Parameter)>,
    /// How deeply templates may call each other.
    pub max_depth: u32,
    /// While this is set, an update stops early with an error. The next one carries on.
    pub cancel: Arc<AtomicBool>,
    /// Whether updates say where each result node came from.
    #[doc(hidden)]
    pub provenance: bool,
    /// Whether each template is timed.
    #[doc(hidden)]
    pub profile: bool,
    /// Makes `math:random()` give the same numbers in each run on the thread that starts it.
    #[doc(hidden)]
    pub random_seed: Option<u64>,
    /// The fewest steps of its own that make a call a unit. A lower value makes the record larger, and
    /// a higher one makes each edit rerun more. The scheduler's other thresholds are multiples of it.
    #[doc(hidden)]
    pub granularity: u64,
}

/// When the result is computed, and whether it follows edits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Mode {
    /// All at once, with no patches. This is the fastest. After an edit everything runs again.
    #[default]
    Batch,
    /// Like `Batch`, but each part of the result is computed when it is first asked for.
    OnDemand,
    /// All at once. After an edit, only what depends on it runs again, and gives patches.
    Live,
    /// Like `Live`, but each update takes only a moment: it adds the next stretch of the result, or
    /// passes on some of an edit's effects, the nearest first.
    Lazy,
}

/// The value given to a top-level parameter.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parameter {
    /// A string.
    String(String),
    /// An XPath expression, evaluated at the root of the source.
    Expression(String),
}

impl Options {
    /// With no more children than this, walking them is quicker than any table.
    #[inline]
    pub(crate) fn many_children(&self) -> usize {
        self.granularity.min(128) as usize
    }

    /// The value that was last given for a parameter.
    pub(crate) fn parameter(&self, name: Name) -> Option<&Parameter> {
        self.parameters.iter().rfind(|(given, _)| is_called(name, given)).map(|(_, value)| value)
    }
}

/// Whether a parameter's name as a caller gave it means `name`.
pub(crate) fn is_called(name: Name, given: &str) -> bool {
    match given.strip_prefix('{').and_then(|rest| rest.split_once('}')) {
        Some((uri, local)) => name.is(uri, local),
        None => given == name.qualified(),
    }
}

impl Default for Options {
    fn default() -> Self {
        Self {
            mode: Mode::default(),
            parameters: Vec::new(),
            max_depth: 3000,
            cancel: Arc::default(),
            provenance: false,
            profile: false,
            random_seed: None,
            granularity: 300,
        }
    }
}
