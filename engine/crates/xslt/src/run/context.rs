//! The inputs of a body: its dynamic context and its arguments.

use std::sync::Arc;

use crate::compile::{Body, Level, Site};
use crate::fragment::Argument;
use recto_tree::ExpandedName;
use recto_xpath::{FocusNumber, Node};

/// A call about to be made.
#[derive(Clone, Copy)]
pub struct BodyCall<'a> {
    pub body: &'a Arc<Body>,
    pub context: Context,
    pub arguments: &'a [Argument],
}

#[derive(Clone, Copy, Debug)]
pub struct Context {
    pub node: Node,
    pub position: u32,
    pub size: u32,
    pub rule: Option<CurrentRule>,
    /// A hash of the calls that led here. No other call has it, and it stays when this one runs again.
    pub path: u64,
    pub depth: u32,
    pub stage: u8,
    /// The position and size are the caller's own.
    pub shares_focus: bool,
    /// The output goes straight to the stage's result.
    pub is_direct: bool,
    /// If the focus is that of a call in a segment, the call's place there, from 1. Otherwise 0.
    pub place_in_segment: u8,
}

/// What `xsl:apply-imports` needs to know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CurrentRule {
    pub mode: ExpandedName,
    pub level: Level,
}

/// How much of the focus was read. Only that much of it is an input of a unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FocusReads {
    pub node: bool,
    /// For each [`FocusNumber`], the value from which all looked alike: so 0 if it was not read.
    caps: [u8; 3],
}

/// The cap of a number that was read whole.
const UNCAPPED: u8 = u8::MAX;

const FOCUS_NUMBERS: [FocusNumber; 3] =
    [FocusNumber::Position, FocusNumber::Size, FocusNumber::Following];

impl FocusReads {
    pub const ALL: Self = Self { node: true, caps: [UNCAPPED; 3] };

    #[inline]
    pub fn of_node(node: bool) -> Self {
        Self { node, caps: [0; 3] }
    }

    /// Reads a number of the focus with this position and size, up to `cap`.
    pub fn read(&mut self, number: FocusNumber, cap: usize, place: [usize; 2]) -> usize {
        let known = &mut self.caps[number as usize];
        *known = (*known).max(cap.try_into().unwrap_or(UNCAPPED));
        value_of(number, place).min(cap)
    }

    #[inline]
    pub fn has_numbers(self) -> bool {
        self.caps != [0; 3]
    }

    /// Whether two positions with their sizes give the same answers to all that was read.
    #[inline]
    pub fn are_same(self, was: [usize; 2], is: [usize; 2]) -> bool {
        FOCUS_NUMBERS.into_iter().zip(self.caps).all(|(number, cap)| {
            let cap = if cap == UNCAPPED { usize::MAX } else { cap.into() };
            value_of(number, was).min(cap) == value_of(number, is).min(cap)
        })
    }

    /// Whether more of the position or the size is read now than before.
    pub fn adds_inputs_to(self, earlier: Self) -> bool {
        self.or(earlier).caps != earlier.caps
    }

    #[inline]
    #[must_use]
    pub fn or(self, other: Self) -> Self {
        let cap = |index: usize| self.caps[index].max(other.caps[index]);
        Self { node: self.node | other.node, caps: [cap(0), cap(1), cap(2)] }
    }
}

#[inline]
fn value_of(number: FocusNumber, [position, size]: [usize; 2]) -> usize {
    match number {
        FocusNumber::Position => position,
        FocusNumber::Size => size,
        FocusNumber::Following => size.saturating_sub(position),
    }
}

impl Context {
    /// The context of a stage's first rule, of its globals, and of keys.
    pub fn start(stage: u8, node: Node, path: u64) -> Self {
        Self {
            node,
            position: 1,
            size: 1,
            rule: None,
            path,
            depth: 0,
            stage,
            shares_focus: false,
            is_direct: false,
            place_in_segment: 0,
        }
    }

    /// The position and the size.
    #[inline]
    pub fn place_in_list(&self) -> [usize; 2] {
        [self.position as usize, self.size as usize]
    }
}

impl<'a> BodyCall<'a> {
    /// The arguments that the body has parameters for. The built-in rule passes on all.
    pub fn inputs(self) -> impl Iterator<Item = &'a Argument> + Clone {
        let body = self.body;
        self.arguments.iter().filter(move |(name, _)| {
            body.site == Site::default()
                || body.parameters.iter().any(|parameter| parameter.0 == *name)
        })
    }

    /// Every node among its inputs.
    pub fn nodes(self) -> impl Iterator<Item = Node> {
        self.inputs().flat_map(|(_, value)| value.nodes()).copied().chain([self.context.node])
    }
}
